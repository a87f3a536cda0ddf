//! `:- det`, `$` and incremental tables.

use crate::support::{FROM, Folder, expect};

const DETERMINISTIC: &str = "
    :- det((d/1, one/1, count/1, letter/1, digit//1, doubled/2)).
    d(1). d(2). d(2).
    one(1).
    count(0) :- !.
    count(N) :- M is N - 1, count(M).
    letter([a|_]). letter([b|_]).
    digit(1) --> [a].
    digit(2) --> [b].
    doubled([], []).
    doubled([X|Xs], [Y|Ys]) :- Y is 2 * X, doubled(Xs, Ys).
    two :- one(2).
    guarded(X) :- $, member(X, [1, 2]).
    raised(Goal, E) :- catch(Goal, error(E, _), true).
";

#[test]
fn failure_and_alternatives_are_errors() {
    expect(
        DETERMINISTIC,
        r"
        d(1)  ==>  true
        raised(d(3), E)  ==>  E = determinism_error(d/1, det, fail, property)
        raised(d(2), E)  ==>  E = determinism_error(d/1, det, nondet, property)
        raised(two, E)  ==>  E = determinism_error(one/1, det, fail, property)
        maplist(d, [1, 2])  ==>  ! d/1 left a choice point
        raised($(member(3, [1])), E)  ==>  E = determinism_error(member(3, [1]), det, fail, goal)
        $(member(_, [1, 2]))  ==>  ! left a choice point
        raised(guarded(3), E)  ==>  E = determinism_error(guarded/1, det, fail, guard)
        guarded(2)  ==>  true
        ",
    );
}

#[test]
fn clauses_that_differ_inside_an_argument_are_no_alternatives() {
    expect(
        DETERMINISTIC,
        r"
        letter([a]), phrase(digit(N), [a])  ==>  N = 1
        dif(N, 2), phrase(digit(N), [a])  ==>  N = 1
        letter([_])  ==>  ! left a choice point
        ",
    );
}

#[test]
fn a_deterministic_predicate_still_streams_and_loops_in_flat_memory() {
    let program = format!("{FROM}{DETERMINISTIC}");
    expect(&program, "from(1, _S), doubled(_S, _T), take(3, _T, L)  ==>  ? L = [2, 4, 6]");
    let run = Folder::with(&[("p.pl", &program)]).run(&[
        "run",
        "p.pl",
        "--memory-limit",
        "8",
        "-q",
        "count(300000)",
    ]);
    assert_eq!(run.status, 0, "{}", run.err);
}

#[test]
fn incremental_tables_follow_the_database() {
    expect(
        ":- table (near/1, both/1) as incremental, kept/1.
         :- dynamic([start/1], [incremental(true)]).
         :- dynamic other/1 as incremental.
         near(X) :- start(X).
         both(X) :- near(X) ; other(X).
         kept(X) :- flag(runs, X, X + 1).
         start(1).
         all(L) :- setof(X, both(X), L).",
        r"
        all(A), kept(K), assertz(start(2)), all(B), assertz(other(3)), all(C), retract(start(1)), all(D), kept(_J), _J == K  ==>  A = [1], K = 0, B = [1, 2], C = [1, 2, 3], D = [2, 3]
        findall(_N, (both(_X), _Y is _X + 10, assertz(other(_Y)), aggregate_all(count, both(_), _N)), L)  ==>  L = [3, 4]
        ",
    );
}
