//! Searches in rational mode and in tables give their answers, or end and say why.

use crate::support::{FROM, Folder, assert_mentions, expect_with, rational};

fn run(program: &str, flags: &[&str], goal: &str) -> String {
    let args =
        [&["run", "p.pl", "--loop-search=5000", "--call-limit=20000", "-n1", "-q", goal], flags].concat();
    let run = Folder::with(&[("p.pl", program)]).run(&args);
    run.out + &run.err
}

#[test]
fn a_goal_has_the_same_outcome_however_it_is_reached() {
    let program = ":- coinductive wins/1. move(a, b). move(b, a). wins(X) :- move(X, Y), \\+ wins(Y).";
    expect_with(program, "wins(X)  ==>  X = a | X = b", &rational());
    assert_mentions(&run(program, &["--rational"], "wins(a), wins(b)"), &["true.", "undecided"]);
}

#[test]
fn cofacts_give_each_answer_once_to_any_caller() {
    expect_with(
        ":- cofact(top([N|_], N)). top([N|L], M) :- top(L, K), M is max(N, K).
        :- cofact(meets(_, _)). meets(X, [X|L]) :- meets(X, L). meets(X, [_|L]) :- meets(X, L).",
        "_L = [3,1,3|_L], findall(_M, top(_L, _M), Ms)  ==>  Ms = [3]
        _L = [1,1|_L], aggregate_all(count, meets(1, _L), N)  ==>  N = 1
        _L = [2,2|_L], findall(_M, (member(_, [a,b]), top(_L, _M)), Ms)  ==>  Ms = [2, 2]",
        &rational(),
    );
}

#[test]
fn a_knot_with_no_cycle_goes_on_as_a_stream() {
    let program = "
        weave([X|Xs], Ys, [X|Zs]) :- weave(Ys, Xs, Zs).
        flip([0|Xs], [1|Ys]) :- flip(Xs, Ys).
        flip([1|Xs], [0|Ys]) :- flip(Xs, Ys).
        morse(M) :- M = [0|T], flip(M, I), weave(I, T, T).";
    assert_mentions(&run(program, &["--rational"], "morse(_S), take(6, _S, L)"), &["L = [0, 1, 1, 0, 1, 0]"]);
    assert_mentions(&run(program, &["--rational"], "_M = [0|T], flip(_M, T)"), &["T = [1, 0|T]"]);
}

#[test]
fn a_query_that_starts_again_writes_nothing_twice() {
    assert!(run(FROM, &["--rational"], "write(a), from(0, _S), write(b)").starts_with("ab\n"));
    let loud = "loud(N, [N|T]) :- write(x), M is N + 1, loud(M, T).";
    let refused = run(loud, &["--rational"], "loud(0, _S), write(b)");
    assert!(!refused.contains("xb") && refused.contains("would have to start again"), "{refused}");
}

#[test]
fn a_type_that_grows_through_a_table_of_fields_gets_its_lemma() {
    let program = "
        :- coinductive sends/1.
        sends(int).
        sends(option(T)) :- sends(T).
        sends(record(Name)) :- fields(Name, Fields), maplist(sends, Fields).
        fields(nest(T), [T, record(nest(option(T)))]).";
    assert_mentions(&run(program, &["--rational"], "sends(record(nest(int)))"), &["true.", "by the lemma"]);
    assert_mentions(&run(program, &["--rational"], "sends(record(nest(file)))"), &["false."]);
}

#[test]
fn an_endless_search_names_its_predicate() {
    let even = ":- coinductive even/1.
        even(d(s(N), M)) :- even(d(N, s(M))).
        even(d(z, M)) :- even(d(s(M), z)).";
    assert_mentions(&run(even, &["--rational"], "even(d(z, z))"), &["error: even/1"]);
    let automata = "
        arc(often, q0, a, q1). arc(often, q0, b, q0). arc(often, q1, a, q1). arc(often, q1, b, q0).
        arc(seldom, p0, a, p0). arc(seldom, p0, b, p0). arc(seldom, p0, b, p1). arc(seldom, p1, b, p1).
        final(q1). final(p1).
        :- coinductive accepts/3.
        :- inductive seeks/3.
        accepts(M, Q, [X|W]) :- arc(M, Q, X, R), seeks(M, R, W).
        seeks(M, Q, W) :- final(Q), accepts(M, Q, W).
        seeks(M, Q, [X|W]) :- \\+ final(Q), arc(M, Q, X, R), seeks(M, R, W).";
    let both = run(automata, &["--rational"], "accepts(often, q0, W), accepts(seldom, p0, W)");
    assert_mentions(&both, &["false.", "undecided"]);
}

#[test]
fn the_library_ends_on_cyclic_terms() {
    expect_with(
        ":- use_module(library(clpfd)).",
        "_X = f(_X), sub_term(a, _X)  ==>
        _X = f(_X, a), sub_term(a, _X)  ==>  true
        _X = f(_X), occurrences_of_term(a, _X, _)  ==>  ! acyclic
        _X = f(_X), mapsubterms(==, _X, _)  ==>  ! acyclic
        _X = 1 + _X, _ #= _X  ==>  ! acyclic
        _X = (1 #/\\ _X), _ #<==> _X  ==>  ! acyclic",
        &rational(),
    );
}

#[test]
fn a_table_holds_an_element_of_a_stream() {
    crate::support::expect(&format!("{FROM}:- table t/1. t(X) :- from(3, [X|_])."), "t(X)  ==>  X = 3");
}

#[test]
fn a_table_that_cannot_complete_is_an_error_that_names_it() {
    let program = "
        :- use_module(library(clpfd)).
        :- table triangle/2, ones//0, trail(_, _, lattice(either/3)), debt(min).
        triangle(0, 0).
        triangle(N, T) :- N #> 0, M #= N - 1, T #= S + N, S #>= 0, triangle(M, S).
        ones --> [].
        ones --> [1], ones.
        either(A, B, or(A, B)).
        link(1, 2). link(2, 1).
        trail(X, X, [X]).
        trail(X, Y, [Z|P]) :- trail(X, Z, P), link(Z, Y).
        debt(0).
        debt(N) :- debt(M), N is M - 1.";
    assert_mentions(&run(program, &[], "triangle(N, 15)"), &["triangle/2", "constraints"]);
    assert_mentions(&run(program, &["--search=fair"], "phrase(ones, L)"), &["ones/2", "fair search"]);
    assert_mentions(&run(program, &[], "trail(1, 2, T)"), &["trail/3", "keeps replacing"]);
    assert_mentions(&run(program, &[], "debt(N)"), &["debt/1", "keeps replacing"]);
}
