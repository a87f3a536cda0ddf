//! Streams in any order and style, and what is said when they cannot flow.

use corecur::Options;

use crate::support::{Folder, assert_mentions, expect, expect_with, rational};

const ADD: &str = "add([X|Xs], [Y|Ys], [Z|Zs]) :- Z is X + Y, add(Xs, Ys, Zs).\n";

fn with_little_memory() -> Options {
    let mut options = Options::default();
    options.set_memory_limit(4 << 20);
    options
}

#[test]
fn a_stall_comes_after_its_elements_and_names_the_lines() {
    let folder = Folder::with(&[("stuck.pl", &format!("{ADD}stuck(S) :- S = [0|T], add(S, T, T).\n"))]);
    let run = folder.run(&["run", "stuck.pl", "-q", "stuck(S)"]);
    assert_eq!(run.out, "S = [0|_A]\n");
    assert_mentions(
        &run.err,
        &["stuck/1 stalls after 1 element: add/3 (stuck.pl:1) needs element 2", "stuck.pl:2"],
    );
}

#[test]
#[cfg_attr(feature = "gc-stress", ignore = "fills the memory with live data")]
fn goals_that_wait_for_ever_new_goals_are_said_to() {
    let program = format!("{ADD}echo(N, [0|T]) :- M is N + 1, echo(M, S), S = [_|R], add(S, R, T).");
    let table = "echo(0, S)  ==>  ~ S = [0|_A] | ! was waiting for an element from yet another goal";
    expect_with(&program, table, &with_little_memory());
}

#[test]
#[cfg_attr(feature = "gc-stress", ignore = "fills the memory with live data")]
fn a_list_that_fills_the_memory_streams_instead() {
    let program = "range(I, N, []) :- I > N.\nrange(I, N, [I|T]) :- I =< N, J is I + 1, range(J, N, T).";
    let table = "
        range(1, 3, S)  ==>  S = [1, 2, 3]
        range(1, inf, S)  ==>  ~ S = [1|_A] | ~ S = [1, 2|_B] ...";
    expect_with(program, table, &with_little_memory());
}

#[test]
fn a_mode_says_which_way_a_relation_flows() {
    let program = ":- mode same(+, -).
        same([X|Xs], [X|Ys]) :- same(Xs, Ys).
        ones([1|T]) :- ones(T).
        setting(mode).";
    expect(
        program,
        "
        same(_A, _B), ones(_A), take(2, _B, L)  ==>  ? L = [1, 1]
        setting(X), X == mode  ==>  X = mode
        ",
    );
}

#[test]
fn a_cyclic_list_may_be_tied_after_its_consumer() {
    let table = "
        L = [1, 2|L], add(L, L, D)  ==>  L = [1, 2|L], D = [2, 4|D] ...
        add(L, L, D), L = [1, 2|L]  ==>  L = [1, 2|L], D = [2, 4|D] ...
        add(A, B, D), A = [1|B], B = [2|A]  ==>  A = [1, 2|A], B = [2, 1|B], D = [3|D] ...
        _L = [1, 2|_L], maplist(succ, _L, D)  ==>  D = [2, 3|D] ...
        maplist(succ, _L, D), _L = [1, 2|_L]  ==>  D = [2, 3|D] ...";
    expect_with(ADD, table, &rational());
}

#[test]
fn a_unification_hides_no_error_of_the_arithmetic_before_it() {
    let program = "
        ratio(X, Y, R) :- Z is X / Y, R = ok(Z).
        ratio(_, _, none).
        inverse(X, Y) :- Y is 1 / X.
        inverses([], []).
        inverses([X|Xs], L) :- inverse(X, Y), inverses(Xs, T), L = [Y|T].
        doubles([], []).
        doubles(A, B) :- Y is X * 2, doubles(Xs, Ys), A = [X|Xs], B = [Y|Ys].
        from(N, [N|T]) :- M is N + 1, from(M, T).";
    let table = "
        ratio(4, 2, none)  ==>  true
        ratio(1, 0, none)  ==>  ! zero
        inverses([0], [])  ==>  ! zero
        from(1, _S), inverses(_S, [A, B|_])  ==>  ? A = 1, B = 0.5 ...
        doubles([1, 2], L)  ==>  L = [2, 4]";
    expect(program, table);
}
