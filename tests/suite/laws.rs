//! The four laws, by example. `tests/cases/laws.toml` has more, and `properties` tries them at random.

use crate::support::{FROM, Folder, assert_mentions, expect};

const ADD: &str = "add([X|Xs], [Y|Ys], [Z|Zs]) :- Z is X + Y, add(Xs, Ys, Zs).\n";

fn printed(program: &str, goal: &str) -> String {
    let script = format!("{FROM}{program}\n:- initialization(({goal})).");
    let run = Folder::with(&[("script.pl", &script)]).run(&["run", "script.pl"]);
    assert_eq!(run.status, 0, "{goal}\n{}", run.err);
    run.out
}

#[test]
fn the_manual_s_examples_hold() {
    let upto = "upto(N, [N|T]) :- N < 3, M is N + 1, upto(M, T).";
    assert_eq!(printed(upto, "upto(0, S), writeln(yes) ; writeln(no)"), "no\n");
    expect(
        &format!(
            "{FROM}{ADD}fibs([0,1|T]) :- fibs(F), fibs([_|G]), add(F, G, T).
            stuck(S) :- S = [0|T], add(S, T, T)."
        ),
        "from(0, _S), maplist([I,X]>>nth0(I, _S, X), [1,2,3], L)  ==>  ? L = [1, 2, 3]
        from(0, _S), length(_S, N)  ==>  ! this needs all of a stream
        from(0, _S), catch(length(_S, N), _, true)  ==>  ! this needs all of a stream
        from(0, _S), catch(throw(ball(_S)), _, true)  ==>  ! this needs all of a stream
        fibs(_S), nth0(80, _S, X)  ==>  ? X = 23416728348467685
        stuck(_S), nth0(1, _S, X)  ==>  ! stalls",
    );
}

#[test]
fn only_an_endless_stream_is_written_in_part() {
    let cut = printed("", "from(0, S), print(S)");
    assert!(cut.starts_with("[0,1,2,") && cut.ends_with("|<and so on>]"), "{cut}");
    let whole = printed("", "from(0, S), take_while([X]>>(X < 5000), S, L), print(L)");
    assert!(whole.ends_with(",4998,4999]"), "{whole}");
}

#[test]
fn an_unread_goal_that_can_neither_end_nor_act_waits() {
    let program = "odd(X) :- gcd(X, 2) =:= 1.";
    assert_eq!(printed(program, "from(0, S), filter(odd, S, _), take(2, S, L), print(L)"), "[0,1]");
}

#[test]
fn an_effect_in_a_scope_settles_a_branching_stream_from_outside() {
    let program = "wary(N, [N|T]) :- gcd(N * N + 1, 1000003) =:= 1, ( M is N + 1 ; M = 0 ), wary(M, T).";
    assert_eq!(printed(program, "wary(0, S), once((write(a), S = [_, X|_])), print(X)"), "a1");
}

#[test]
fn a_goal_that_is_left_to_its_reader_does_not_see_a_later_change() {
    let program = ":- dynamic seen/1. new(X) :- \\+ seen(X). scaled(X, Y) :- nb_getval(rate, R), Y is R * X.";
    let lines = "open_string(\"a\\nb\", In), lines(In, L)";
    assert_eq!(
        printed(program, &format!("{lines}, include(new, L, R), assertz(seen(\"a\")), write(R)")),
        "[a,b]"
    );
    let twice = "lazy_findall(X, between(1, 2, X), L), nb_setval(rate, 2), maplist(scaled, L, A), nb_setval(rate, 10), \
        maplist(scaled, L, B), write(A-B)";
    assert_eq!(printed(program, twice), "[2,4]-[10,20]");
}

#[test]
fn a_stream_that_names_itself_through_a_helper_is_shared() {
    let program = "
        primes([2|Ps]) :- from(3, Ns), include(is_prime, Ns, Ps).
        is_prime(N) :- primes(Ps), no_divisor(Ps, N).
        no_divisor([P|Ps], N) :- ( P * P > N -> true ; N mod P =\\= 0, no_divisor(Ps, N) ).";
    let script = format!("{FROM}{program}\n:- primes(Ps), nth1(300, Ps, P), print(P).");
    let run = Folder::with(&[("script.pl", &script)]).run(&["run", "script.pl"]);
    assert!(run.out == "1987" && !run.err.contains("stalls"), "{}{}", run.out, run.err);
}

#[test]
fn a_knot_is_seen_through_grammar_bodies() {
    let program = "
        sums(_, []) --> [].
        sums(A, [X|Xs]) --> { Z is A + X }, [Z], sums(Z, Xs).
        twice([]) --> [].
        twice([X|Xs]) --> [X, X], twice(Xs).
        knot(S) :- S = [1|T], phrase(twice(S), U), phrase(sums(0, U), V), phrase(twice(V), T).";
    assert_eq!(printed(program, "knot(S), take(7, S, L), print(L)"), "[1,1,1,2,2,3,3]");
}

#[test]
fn a_catcher_that_holds_a_stream_lets_another_ball_pass() {
    let goal = |first| {
        format!("from(0, S), catch(catch(throw(b([{first}|_])), b(S), write(inner)), _, write(outer))")
    };
    assert_eq!([0, 1].map(|first| printed("", &goal(first))), ["inner", "outer"]);
}

#[test]
fn a_producer_that_fails_takes_back_no_effect_that_comes_before_it() {
    let program = ":- dynamic n/1.
        rise(N, [N|T]) :- N < 3, M is N + 1, rise(M, T).
        p :- assertz(n(_)), retract(n(C)), write(before), rise(0, S), [0, C|_] = S, write(after).";
    assert_eq!(printed(program, "( p ; true ), \\+ n(_)"), "before");
}

#[test]
fn asserted_rules_are_as_others_and_may_come_and_go() {
    expect(
        "",
        "assertz((g(_N, [_N|_T]) :- _M is _N + 1, g(_M, _T))), g(0, _S), nth0(3000, _S, X)  ==>  ? X = 3000
        assertz((p(_X) :- _X = 1)), p(A), retract((p(_) :- _)), assertz((p(_Y) :- _Y = 2)), p(B)  ==>  A = 1, B = 2
        assertz((q :- r)), assertz((r :- true, true)), q, retract((r :- _)), \\+ q  ==>  true
        assertz((s(_X) :- _X > 0)), s(1), abolish(s/1), assertz((s(_Y) :- _Y < 0)), \\+ s(1), s(-1)  ==>  true
        forall(between(1, 2000, _I), (retractall(v(_)), assertz((v(_X) :- _X is _I + 1)), v(_J), _J =:= _I + 1))  ==>  true",
    );
}

#[test]
fn a_tree_that_names_itself_is_shared() {
    let program = "
        plus_trees(t(A, L, R), t(B, M, S), t(C, N, T)) :- C is A + B, plus_trees(L, M, N), plus_trees(R, S, T).
        powers(t(1, L, R)) :- powers(P), plus_trees(P, P, L), plus_trees(P, P, R).
        left(0, t(X, _, _), X) :- !.
        left(N, t(_, L, _), X) :- M is N - 1, left(M, L, X).";
    assert_eq!(printed(program, "powers(T), left(40, T, X), print(X)"), "1099511627776");
}

#[test]
fn a_script_names_the_goal_that_it_rests_on() {
    let text = "wary(N, [N|T]) :- gcd(N * N + 1, 1000003) =:= 1, M is N + 1, wary(M, T).\n:- wary(1, [X|_]), print(X).";
    let run = Folder::with(&[("script.pl", text)]).run(&["run", "script.pl"]);
    assert_eq!((run.status, &*run.out), (0, "1"));
    assert_mentions(&run.err, &["wary(", "taken to hold"]);
}
