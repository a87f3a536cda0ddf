//! Input that is very deep, very long or without end. The tests of the library run on threads with
//! small stacks, so any walk that recursed on depth would overflow.
#![cfg(not(feature = "gc-stress"))]

use crate::support::{Folder, assert_mentions, expect, results, session};

const DEPTH: usize = 1_000_000;

#[test]
fn a_term_a_million_deep() {
    let deep = |leaf: &str| format!("{}{leaf}{}", "s(".repeat(DEPTH), ")".repeat(DEPTH));
    let session = session(&format!("deep({}).\nopen(X, {}).", deep("0"), deep("X")));
    let goal = "deep(T), open(_X, _U), copy_term(_U, _V), _U @> _X, T = _U, T == _U, _V \\== T";
    assert!(results(&session, goal, 1) == [format!("T = {}", deep("0"))]);
}

#[test]
fn other_shapes_of_depth() {
    let size = DEPTH / 10;
    let program = format!(
        "sum(X) :- X is 0{}.\nbrackets({}a{}).\nlists({}{}).\nsigns({}a).\nrule --> []{}.\nnot :- {}true.",
        "+1".repeat(size),
        "(".repeat(size),
        ")".repeat(size),
        "[".repeat(size),
        "]".repeat(size),
        "- ".repeat(size),
        ", [a]".repeat(size),
        "\\+ ".repeat(size),
    );
    let goal = "sum(X), brackets(B), lists(_L), signs(_S), term_to_atom(_L-_S, _), phrase(rule, _R), length(_R, N), not";
    assert_eq!(results(&session(&program), goal, 1), [format!("X = {size}, B = a, N = {size}")]);
}

#[test]
fn a_list_a_million_long() {
    let items = vec!["7"; DEPTH].join(", ");
    let goal = "long(L), length(L, N), msort(L, _S), _S == L, findall(L, true, [_C]), sum_list(_C, 7000000)";
    assert!(
        results(&session(&format!("long([{items}]).")), goal, 1) == [format!("L = [{items}], N = {DEPTH}")]
    );
}

#[test]
fn a_body_of_100_000_goals_and_a_chain_of_as_many_conditions() {
    let steps: String = (0..100_000).map(|n| format!("next(X{n}, X{}), ", n + 1)).collect();
    let conditions: String = (0..100_000).map(|n| format!("N = {n} -> R = r{n} ; ")).collect();
    let program = format!(
        "next(X, Y) :- Y is X + 1.\nlong(X0, R) :- {steps}R = X100000.\npick(N, R) :- ( {conditions}R = none )."
    );
    expect(&program, "long(0, R), pick(99999, P)  ==>  R = 100000, P = r99999");
}

#[test]
fn a_file_of_200_000_facts() {
    let facts: String = (0..200_000).map(|n| format!("row({n}, k({})).\n", n + 1)).collect();
    expect(&facts, "aggregate_all(count, ( row(_N, _), row(_, k(_N)) ), C)  ==>  C = 199999");
}

#[test]
fn runaway_queries_meet_a_limit_and_the_repl_lives_on() {
    let program = ":- inductive deep/1, wide/1, more/0.
        deep(N) :- deep(s(N)), true, deep(N).
        wide(L) :- wide([L|L]).
        more :- ( more ; true ).
        text(A) :- atom_concat(A, A, B), ( text(B) ; true ).
        shared(0, a) :- !.
        shared(N, f(T, T)) :- M is N - 1, shared(M, T).";
    let folder = Folder::with(&[("runaway.pl", program)]);
    for (goal, message) in [
        ("deep(0)", "out of memory: the limit is 16 MiB"),
        ("catch(wide(a), _, true)", "out of memory"),
        ("more", "out of memory"),
        ("text(a)", "out of memory"),
        ("findall(X, between(1, inf, X), _)", "out of memory"),
        ("functor(_, f, 100000000000)", "out of memory"),
        ("X is 9^9^9^9", "size limit"),
        ("X is 1 << (1 << 40)", "size limit"),
        ("shared(60, T)", "too large to print"),
    ] {
        let run = folder.run(&["run", "runaway.pl", "--memory-limit=16", "-q", goal]);
        assert_eq!(run.status, 3, "{goal}");
        assert_mentions(&run.err, &[message]);
        let repl = folder.feed(&["runaway.pl", "--memory-limit=16"], &format!("{goal}.\nshared(1, T).\n"));
        assert_eq!((repl.status, repl.out.lines().next()), (0, Some("T = f(a, a).")), "{goal}");
    }
    expect(program, "shared(60, _A), shared(60, _B), _A == _B, _A = _B, copy_term(_A-_, _)  ==>  true");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let folder =
        Folder::with(&[("escape.pl", "p('\u{1b}[2J\u{7}', Lonely).\n'\u{1b}q'(X) :- '\u{1b}q'(X).")]);
    for format in ["text", "json"] {
        let run = folder.run(&["run", "escape.pl", "-q", "p(X, _)", "--format", format]);
        assert!(run.out.contains("x1B") && !(run.out + &run.err).contains(['\u{1b}', '\u{7}']));
    }
}
