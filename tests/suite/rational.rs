//! Rational mode.

use corecur::Solution;

use crate::support::{FROM, Folder, assert_mentions, expect_with, rational, results_with, session};

const CYCLES: &str = ":- coinductive bits/1, loop/1, either/1.
    bits([0|T]) :- bits(T).
    bits([1|T]) :- bits(T).
    loop(X) :- loop(X).
    either([a|T]) :- either(T).
    either([a,a|T]) :- either(T).
    ring(N, N, L, [1|L]) :- !.
    ring(I, N, L, [0|T]) :- J is I + 1, ring(J, N, L, T).\n";

#[test]
fn cyclic_terms_work_with_the_built_ins() {
    let table = r"
        X = f(X), Y = f(f(Y)), X = Y, X == Y, compare(O, X, Y)  ==>  X = f(X), Y = f(Y), O = (=)
        _X = [a|_X], _Y = [a, b|_Y], _X \= _Y, _X @< _Y, cyclic_term(_X), ground(_X), \+ is_list(_X)  ==>  true
        _X = f(_X, _V), copy_term(_X, C), term_variables(C, Vs)  ==>  C = f(C, _A), Vs = [_A]
        findall(_X, ( member(_A, [a, b]), _X = [_A|_X] ), L)  ==>  L = [_S1, _S2], _S1 = [a|_S1], _S2 = [b|_S2]
        _X = [a|_X], _Y = [a, a|_Y], sort([_X, _Y], [Z])  ==>  Z = [a|Z]
        _X = f(_X), catch(throw(_X), B, true)  ==>  B = f(B)
        _X = [a|_X], format(atom(A), '~w', [_X])  ==>  A = '@([a|_S1],[_S1=[a|_S1]])'
        _X = [a|_X], length(_X, _)  ==>  ! expected list
        _X = 1 + _X, _ is _X  ==>  ! expected expression
        _X = call(_X), _X  ==>  ! cyclic term";
    expect_with("", table, &rational());
}

#[test]
fn cycles_print_in_their_smallest_form_and_paste_back() {
    let session = session("");
    for (goal, smallest) in [
        ("L = [0, 1, 0, 1|L]", "L = [0, 1|L]"),
        ("L = [1|_T], _T = [0, 1|_T]", "L = [1, 0|L]"),
        ("X = g(_C, _D), _C = [a|_C], _D = [a, a|_D]", "X = g(_S1, _S1), _S1 = [a|_S1]"),
        ("X = f(Y), Y = h(Y, Y)", "X = f(Y), Y = h(Y, Y)"),
        ("T = n(_U, T), _U = n(T, _U)", "T = n(T, T)"),
    ] {
        assert_eq!(results_with(&session, goal, 2, &rational()), [smallest]);
        assert_eq!(results_with(&session, &format!("{goal}, {smallest}"), 2, &rational()), [smallest]);
    }
}

#[test]
fn equal_answers_are_given_once() {
    expect_with(CYCLES, "either(L)  ==>  L = [a|L]", &rational());
}

#[test]
#[cfg_attr(feature = "gc-stress", ignore = "too long to collect after every call")]
fn a_long_cycle_closes_although_its_parts_look_alike() {
    let found = results_with(&session(CYCLES), "ring(0, 100000, L, L), bits(L)", 2, &rational());
    assert_eq!(found, [format!("L = [{}1|L]", "0, ".repeat(100_000))]);
}

#[test]
fn an_answer_says_whether_its_loops_are_certified() {
    let session = session(CYCLES);
    let productive = |goal| match session.query_with(goal, &rational()).unwrap().next() {
        Some(Ok(Solution::Answer(answer))) => answer.productive(),
        other => panic!("{other:?}"),
    };
    assert_eq!(["bits(L)", "bits(L), loop(X)", "L = [0|L]"].map(productive), [Some(true), Some(false), None]);

    let folder = Folder::with(&[("cycles.pl", CYCLES)]);
    assert_mentions(
        &folder.run(&["run", "cycles.pl", "--rational", "-q", "loop(X)"]).out,
        &["loop/1, which is not known to be productive"],
    );
    assert_eq!(
        folder.run(&["run", "cycles.pl", "--rational", "-q", "loop(X)", "--format=json"]).json()[0]["productive"],
        false
    );
}

#[test]
fn a_query_that_closes_no_loop_says_so_and_streams() {
    let run = Folder::with(&[("from.pl", FROM)]).run(&[
        "run",
        "from.pl",
        "--rational",
        "--loop-search=500",
        "-q",
        "from(0, S)",
        "-n2",
    ]);
    assert_eq!(run.out, "S = [0|_A]\nS = [0, 1|_B]\n");
    assert_mentions(&run.err, &["no loop closed within the budget of 500 steps"]);
}

#[test]
fn failures_that_another_mode_or_order_would_avoid_get_a_hint() {
    let folder = Folder::with(&[("cycles.pl", CYCLES)]);
    let remarks = |goal, flags: &[&str]| folder.run(&[&["run", "cycles.pl", "-q", goal], flags].concat()).err;
    assert_mentions(&remarks("L = [0, 1|L], bits(L)", &[]), &["--rational"]);
    assert!(!remarks("L = [2|L], bits(L)", &[]).contains("--rational"));
    assert_mentions(
        &remarks("bits(L), L = [2|_]", &["--rational", "--loop-search=999"]),
        &["not every cycle"],
    );
}
