//! `library(lazy_lists)`.

use crate::support::{FROM, Folder, expect};

const PROGRAM: &str = "
    loud(X) :- between(1, inf, X), write(X).
    next(S, T, S) :- S < 3, T is S + 1, write(S).
    bits([0|T]) :- bits(T).
    bits([1|T]) :- bits(T).
    glances(0) :- !.
    glances(N) :- lazy_findall(X, between(N, inf, X), L), L = [N|_], M is N - 1, glances(M).
    nested(X) :- lazy_findall(Y, nested(Y), [X|_]).
    written(Goal, Text) :- with_output_to(atom(Text), \\+ \\+ Goal).
";

fn check(table: &str) {
    expect(&format!("{FROM}{PROGRAM}"), table);
}

#[test]
fn solutions_are_a_stream() {
    check(
        r"
        lazy_findall(_X, between(1, inf, _X), L)  ==>  ~ L = [1|_A] | ~ L = [1, 2|_B] ...
        lazy_findall(_X, between(1, inf, _X), _L), maplist(succ, _L, _M), take(3, _M, F)  ==>  ? F = [2, 3, 4]
        lazy_findall(_X, member(_X, [a, b]), _L), lazy_list_length(_L, N)  ==>  N = 2
        dif(_X, 2), lazy_findall(_X, member(_X, [1, 2, 3]), _L), msort(_L, M)  ==>  ? M = [1, 3]
        ",
    );
}

#[test]
fn each_element_is_computed_once_and_only_when_it_is_read() {
    check(
        r"
        written((lazy_findall(_X, loud(_X), _L), write(a), ( nth1(2, _L, _), write(b), fail ; nth1(3, _L, 3) )), W)  ==>  W = a12b3
        written((lazy_findall(2, _X, loud(_X), _L), _L = [_|_], write(a), _L = [_, _, _|_]), W)  ==>  W = '12a34'
        written((lazy_list(next, 0, _L), write(a), \+ _L = [_, x|_], write(b), _L = [0, 1, 2]), W)  ==>  W = a01b2
        ",
    );
}

#[test]
fn the_goal_may_read_streams_and_the_database() {
    check(
        r"
        from(0, _S), lazy_findall(_X, (member(_X, _S), _X mod 2 =:= 1), _L), take(3, _L, F)  ==>  ? F = [1, 3, 5]
        lazy_findall(_X, (from(0, _S), member(_X, _S)), _L), take(2, _L, F)  ==>  ? F = [0, 1]
        lazy_findall(_X, between(1, inf, _X), _L), lazy_findall(_Y-a, member(_Y, _L), _M), take(2, _M, F)  ==>  ? F = [1-a, 2-a]
        lazy_findall(_X, (member(_X, [1, 2]), assertz(seen(_X))), _L), _L = [_|_], findall(_Y, seen(_Y), S)  ==>  ? S = [1]
        bits(_S), lazy_findall(_X, member(_X, _S), _L), take(1, _L, F)  ==>  ? F = [0] | ! a stream that backtracking changes
        ",
    );
}

#[test]
fn an_error_reaches_the_reader() {
    check(
        r"
        lazy_findall(_X, (_X = 1 ; throw(oops)), _L), _L = [A|_T], catch(_T = [_|_], E, true)  ==>  ? A = 1, E = oops
        nested(_)  ==>  ! nested more than
        ",
    );
}

#[test]
fn streams_are_read_in_slices() {
    check(
        r#"
        open_string("a\nb\n", _S), lazy_list(lazy_read_lines(_S, [as(atom)]), _L), lazy_list_materialize(_L), L = _L  ==>  L = [a, b]
        open_string("1. 2. 3.", _S), lazy_list(lazy_read_terms(_S, [chunk(2)]), _L), _L = [A|_], read(_S, B)  ==>  ? A = 1, B = 3
        open_string("abc", _S), lazy_list(lazy_get_codes(_S, 2), _L), _L = [A|_], get_char(_S, B)  ==>  ? A = 97, B = c
        "#,
    );
}

#[test]
fn a_list_that_is_left_unfinished_is_freed_and_cleans_up() {
    let folder = Folder::with(&[("p.pl", PROGRAM)]);
    let run = folder.run(&["run", "p.pl", "--memory-limit", "200", "-q", "glances(1000)"]);
    assert_eq!(run.status, 0, "{}", run.err);
    let goal = "lazy_findall(_X, call_cleanup(member(_X, [1, 2]), writeln(cleaned)), _L), _L = [_|_]";
    assert_eq!(folder.run(&["run", "p.pl", "-q", goal]).out.matches("cleaned\n").count(), 1);
}
