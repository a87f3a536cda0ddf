//! Tables among streams, and among the work that the engine does ahead or gives up.

use crate::support::{FROM, Folder, expect};

#[test]
fn an_open_stream_is_an_error_and_a_finite_part_of_it_is_not() {
    expect(
        &format!(
            "{FROM}:- table total/2, counts/1, start/2, doomed/1.
            total([], 0).
            total([X | T], N) :- total(T, M), N is M + X.
            counts(S) :- from(0, S).
            start(N, L) :- from(0, S), take(N, S, L).
            dies(N, [N | T]) :- N < 5, M is N + 1, dies(M, T).
            doomed(1) :- dies(0, _).
            doomed(2)."
        ),
        "from(0, _S), total(_S, _)  ==> ! an open stream, which from/2 produces
        counts(_)  ==> ! an open stream
        from(1, _S), take(4, _S, _L), total(_L, N)  ==> ? N = 10
        start(3, L)  ==> L = [0, 1, 2]
        doomed(X)  ==> X = 2",
    );
}

#[test]
fn a_stream_may_call_tables() {
    expect(
        ":- table fib/2.
        fib(0, 0). fib(1, 1).
        fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, X), fib(B, Y), F is X + Y.
        fibs(N, [F | T]) :- fib(N, F), M is N + 1, fibs(M, T).",
        "fibs(0, _S), nth0(80, _S, X)  ==> ? X = 23416728348467685",
    );
}

#[test]
fn a_table_that_a_look_ahead_gave_up_starts_again() {
    expect(
        &format!(
            "{FROM}:- table upto/1.
            upto(0).
            upto(N) :- upto(M), M < 30000, N is M + 1.
            sizes([N | T]) :- aggregate_all(count, upto(_), N), sizes(T).
            later([0 | T]) :- sizes(T)."
        ),
        "later(S)  ==> ~ S = [0|_A] | ~ S = [0, 30001|_B] ...
        sizes(_), member(X, [1, 2]), ( X = 1 -> N = 0 ; aggregate_all(count, upto(_), N) )  ==> ? X = 1, N = 0 | ? X = 2, N = 30001",
    );
}

#[test]
fn looking_ahead_leaves_no_table_that_could_be_told_apart() {
    let program = ":- table level/1, noisy/1.
        :- dynamic now/1.
        now(1).
        level(X) :- now(X).
        noisy(X) :- write(ran), nl, X = 1.
        levels([X | T]) :- level(X), levels(T).
        noises([X | T]) :- noisy(X), noises(T).
        change :- retract(now(1)), assertz(now(2)).";
    expect(program, "levels(_), ( X = 0 ; change, level(X) )  ==> ? X = 0 | ? X = 2");
    let folder = Folder::with(&[("t.pl", program)]);
    let run = folder.run(&["run", "t.pl", "-q", "noises(_), ( X = 0 ; noisy(X) )"]);
    assert_eq!(run.out.matches("ran").count(), 1, "{}", run.out);
}
