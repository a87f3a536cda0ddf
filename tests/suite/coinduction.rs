//! Rational mode: inductive loops, longer cycles, goals that are proved once, co-facts and templates.

use corecur::{Session, Solution};

use crate::support::{Folder, assert_mentions, expect_with, rational, session};

const WORDS: &str = ":- coinductive bits/1, flips/1, often/2, conat/1.
    bits([0|T]) :- bits(T).
    bits([1|T]) :- bits(T).
    flips([A, B|T]) :- A \\== B, flips([B|T]).
    conat(0).
    conat(s(N)) :- conat(N).
    after(X, [X|T], T).
    after(X, [_|T], Rest) :- after(X, T, Rest).
    often(X, L) :- after(X, L, Rest), often(X, Rest).
    ring(N, N, L, [1|L]) :- !.
    ring(I, N, L, [0|T]) :- J is I + 1, ring(J, N, L, T).\n";

/// What the first answer rests on, or else the end of the answers.
fn doubts(session: &Session, goal: &str) -> String {
    let mut query = session.query_with(goal, &rational()).unwrap();
    match query.next() {
        Some(Ok(Solution::Answer(answer))) => answer.undecided().join("; "),
        None => query.undecided().join("; "),
        other => panic!("{goal}: {other:?}"),
    }
}

#[test]
fn inductive_goals_end_on_cyclic_terms() {
    let table = r"
        _L = [1, 2|_L], member(3, _L)  ==>
        _L = [1, 2|_L], \+ memberchk(3, _L), memberchk(2, _L)  ==>  true
        _L = [_, 2|_L], \+ append(_, [3, 3|_], _L)  ==>  true
        _L = [1, 2|_L], member(X, _L), X > 2  ==>
        _L = [1, 2|_L], member(X, _L)  ==>  X = 1 | X = 2 | X = 1 | X = 2 | X = 1 ...
        _L = [1, 2|_L], findall(_X, limit(5, member(_X, _L)), Xs)  ==>  Xs = [1, 2, 1, 2, 1]
        _L = [1, 0|_L], findall(_X, member(_X, _L), Xs), bits(_L)  ==>  Xs = [1, 0]
        _L = [1|_L], bits(_L), findall(x, member(1, [1, 1]), Xs)  ==>  Xs = [x, x]
        _C = [1, 2|_C], often(X, [0|_C])  ==>  X = 1 | X = 2
        _L = [1, 2|_L], maplist(integer, _L)  ==>
        _L = [1, 2|_L], maplist(succ, _L, M), maplist(succ, _L, M)  ==>  M = [2, 3|M]";
    expect_with(WORDS, table, &rational());
}

#[test]
#[cfg_attr(feature = "gc-stress", ignore = "too long to collect after every call")]
fn a_long_inductive_loop_is_noticed() {
    expect_with(WORDS, "ring(0, 9000, _L, _L), \\+ member(2, _L), often(1, _L)  ==>  true", &rational());
}

#[test]
fn a_loop_that_acts_or_tests_its_variables_runs_as_in_prolog() {
    let program = ":- dynamic left/1. left(3).
        tick :- retract(left(N)), N > 0, !, M is N - 1, assertz(left(M)), tick.
        tick.
        down :- b_getval(n, N), ( N =:= 0 -> true ; M is N - 1, b_setval(n, M), down ).
        bump(C) :- arg(1, C, N), ( N =:= 3 -> true ; M is N + 1, setarg(1, C, M), bump(C) ).
        late(X) :- var(X), !, X = 1, late(X).
        late(1).
        echo(N) :- N > 0, write(N), M is N - 1, echo(M).
        some(_).
        some(X) :- some(X), X = 1.";
    let table = r"
        tick, \+ left(_)  ==>  true
        b_setval(n, 3), down  ==>  true
        C = c(0), bump(C)  ==>  C = c(3)
        late(X)  ==>  X = 1
        with_output_to(atom(A), ( \+ echo(2), \+ echo(2) ))  ==>  A = '2121'
        some(X), nonvar(X)  ==>  X = 1 ...";
    expect_with(program, table, &rational());
}

#[test]
fn a_repeat_that_may_hide_answers_is_unfolded_or_reported() {
    let session = session(
        "edge(a, b). edge(b, c). edge(c, a).
        path(X, Z) :- path(X, Y), edge(Y, Z).
        path(X, Y) :- edge(X, Y).
        wins(X) :- edge(X, Y), \\+ wins(Y).",
    );
    assert_eq!(doubts(&session, "path(a, Y), Y == a"), "");
    assert_eq!(doubts(&session, "path(d, _)"), "");
    assert_mentions(&doubts(&session, "findall(_Y, path(a, _Y), Ys)"), &["path/2", "other answers"]);
    assert_mentions(&doubts(&session, "wins(a)"), &["wins/1", "negation"]);
}

#[test]
fn longer_cycles_are_found_where_the_basic_ones_give_no_answer() {
    let table = r"
        bits(L)  ==>  L = [0|L] | L = [1|L]
        bits(L), L = [0, 1, 1, 0, 1|L]  ==>  L = [0, 1, 1, 0, 1|L]
        conat(s(s(X))), X = 0  ==>  X = 0
        \+ ( bits(_L), flips(_L) )  ==>
        ( bits(L), flips(L) -> R = found ; R = none )  ==>  L = [0, 1|L], R = found
        bits(L), flips(L), !, findall(_M, bits(_M), Ms)  ==>  L = [0, 1|L], Ms = [_S1, _S2], _S1 = [0|_S1], _S2 = [1|_S2]
        catch(( bits(L), flips(L) ), _, fail)  ==>  L = [0, 1|L] ...
        first(L)  ==>  L = [0, 1|L]";
    let program = format!("{WORDS} first(L) :- ( bits(L), flips(L), ! ; L = none ).");
    expect_with(&program, table, &rational());
    for goal in ["\\+ ( bits(_L), flips(_L) )", "first(L)", "once(( bits(L), flips(L) ))"] {
        assert_eq!(doubts(&session(&program), goal), "", "{goal}");
    }
}

#[test]
#[cfg_attr(feature = "gc-stress", ignore = "too long to collect after every call")]
fn a_search_for_cycles_stops_at_its_limit_and_repeats_no_effect() {
    let folder = Folder::with(&[("words.pl", WORDS)]);
    let run =
        |goal| folder.run(&["run", "words.pl", "--rational", "--loop-search=2000", "-n1", "-q", goal]).out;
    assert_mentions(&run("bits(L), L = [2|_]"), &["false.", "undecided: no cycle of bits/1", "2,000 steps"]);
    assert_mentions(&run("\\+ ( bits(L), L = [2|_] )"), &["true.", "undecided: no cycle of bits/1"]);
    assert_mentions(&run("L = [1|L], append(_, [X|_], L), X > 1"), &["undecided"]);
    assert!(run("write(a), bits(L), flips(L), write(b), nl").starts_with("ab\nL = [0, 1|L]"));
    assert_mentions(
        &run("flag(n, N, N + 1), bits(L), flips(L)"),
        &["false.", "undecided: only the basic cycles"],
    );
}

const MACHINES: &str = ":- coinductive sub/2, safe/2, same/2.
    sub(nat, int).
    sub(pair(A, B), pair(C, D)) :- sub(A, C), sub(B, D).
    tower(0, T, T).
    tower(N, T, pair(S, S)) :- N > 0, M is N - 1, tower(M, T, S).
    safe(Bad, I) :- ( var(I) -> I = 1 ; true ), forall(between(1, 40, J), safe(Bad, J)), I \\== Bad.
    meets(Bad, Bad).
    meets(Bad, _) :- between(1, 40, J), meets(Bad, J).
    same(s(O, A, B), s(O, C, D)) :- same(A, C), same(B, D).
    machine(N, First) :- functor(Ss, states, N), wire(N, N, Ss), arg(1, Ss, First).
    wire(0, _, _) :- !.
    wire(I, N, Ss) :-
        J is I mod N + 1, K is 7 * I mod N + 1, O is I // N,
        arg(I, Ss, s(O, A, B)), arg(J, Ss, A), arg(K, Ss, B), H is I - 1, wire(H, N, Ss).\n";

#[test]
fn each_goal_is_proved_once() {
    let table = r"
        tower(60, nat, _S), tower(60, int, _T), sub(_S, _T), \+ sub(_T, _S)  ==>  true
        safe(-1, _), safe(0, 1), \+ safe(40, 1), \+ safe(2, 1)  ==>  true
        \+ meets(0, 1), meets(40, 1), fail  ==>
        machine(500, _A), machine(500, _B), same(_A, _B), machine(499, _C), \+ same(_A, _C)  ==>  true";
    expect_with(MACHINES, table, &rational());
    assert_eq!(doubts(&session(MACHINES), "safe(40, 1)"), "");
}

#[test]
fn what_was_proved_is_forgotten_when_the_database_changes() {
    let program = ":- coinductive calm/1. :- dynamic alarm/1.
        calm(N) :- \\+ alarm(N), M is (N + 1) mod 3, calm(M).";
    expect_with(
        program,
        "calm(0), assertz(alarm(2)), \\+ calm(0), retract(alarm(2)), calm(0)  ==>  true",
        &rational(),
    );
}

#[test]
fn cofacts_choose_among_the_solutions_of_a_loop() {
    let program = ":- cofact(top([N|_], N)).
        top([N], N).
        top([N|L], M) :- top(L, K), M is max(N, K).
        :- cofact(low([N|_], N)).
        low([N|L], M) :- low(L, K), lesser(N, K, M).
        lesser(A, B, A) :- A < B, !.
        lesser(_, B, B).
        :- cofact(hops(_, inf)).
        hops(goal, 0).
        hops(at(Left, Right), N) :- hops(Left, A), hops(Right, B), M is min(A, B), next(M, N).
        next(M, inf) :- M =:= inf, !.
        next(M, N) :- N is M + 1.
        :- cofact(parity(_, 0)). :- cofact(parity(_, 1)).
        parity([_|L], P) :- parity(L, Q), P is 1 - Q.
        :- cofact((lively([X|_]) :- memberchk(X, [go]))).
        lively([X|L]) :- member(X, [stop, go]), lively(L).";
    let table = r"
        _L = [1, 3, 2|_L], top(_L, M)  ==>  M = 3
        _L = [1, 3, 2|_L], between(0, 9, M), top([0|_L], M)  ==>  M = 3
        _L = [1|_L], top([5|_L], M), top([4, 6], N)  ==>  M = 5, N = 6
        numlist(1, 25, _Ns), append(_Ns, _L, _L), top(_L, M)  ==>  M = 25
        _L = [3, 1, 2|_L], low(_L, M)  ==>  M = 1
        _A = at(_A, _B), _B = at(_A, goal), _C = at(_C, _C), hops(_A, N), hops(_C, M)  ==>  N = 2, M = inf ...
        _L = [a|_L], setof(_P, parity(_L, _P), Ps)  ==>  Ps = [0, 1]
        _S = [stop|_S], _G = [stop, go|_G], \+ lively([go|_S]), lively(_G)  ==>  true
        lively(L)  ==>  L = [go|L] ...";
    expect_with(program, table, &rational());
    assert_eq!(doubts(&session(program), "_L = [1, 3, 2|_L], top(_L, 9)"), "");
}

#[test]
fn a_template_leaves_arguments_out_of_the_loop() {
    let program = ":- coinductive tick(+, -), walk(+, +, -).
        tick([t|T], N) :- M is N + 1, tick(T, M).
        walk(S, [S|T], Seen) :- N is (S + 1) mod 3, walk(N, T, [S|Seen]).";
    expect_with(program, "tick(L, 0)  ==>  L = [t|L]\n walk(0, L, [])  ==>  L = [0, 1, 2|L]", &rational());
}

#[test]
fn declarations_that_are_not_ours_get_advice() {
    let folder = Folder::with(&[
        ("hook.pl", ":- coinductive p/1.\np([a|T]) :- p(T).\ncoinductive_success_hook(p(_)) :- fail.\n"),
        ("number.pl", ":- cofact(3).\n"),
        ("template.pl", ":- coinductive p(+, x).\n"),
    ]);
    assert_mentions(
        &folder.run(&["check", "hook.pl"]).err,
        &["coinductive_success_hook", ":- cofact(", "inductive"],
    );
    for (file, advice) in [("number.pl", "expected a head or a clause"), ("template.pl", "name/arity")] {
        let run = folder.run(&["check", file]);
        assert_eq!(run.status, 2);
        assert_mentions(&run.err, &[advice]);
    }
}
