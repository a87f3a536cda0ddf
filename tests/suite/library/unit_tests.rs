//! `library(plunit)`.

use crate::support::{Folder, Outcome, assert_mentions};

fn run(program: &str, goal: &str) -> Outcome {
    Folder::with(&[("p.pl", program)]).run(&["run", "p.pl", "-q", goal])
}

#[track_caller]
fn assert_counts(program: &str, counts: &str) -> String {
    let outcome = run(program, "run_tests");
    assert!(outcome.out.contains(counts), "{}{}", outcome.out, outcome.err);
    assert_eq!(outcome.status, i32::from(!counts.contains(" 0 failed")));
    outcome.out
}

fn block(options: &str, tests: &str) -> String {
    format!(":- begin_tests(b, {options}).\n{tests}\n:- end_tests(b).\n")
}

#[test]
fn these_pass() {
    let tests = "test(a, exception(oops)) :- throw(oops).
        test(b, error(formal, context)) :- throw(error(formal, context)).
        test(c, [nondet, true]) :- member(_, [1, 2]).
        test(d, set(X == [1, 2])) :- member(X, [2, 1, 2]).
        test(e, [forall(member(X, [1, 2])), condition(X == 1)]) :- X == 1.
        test(f, [setup(X = 1), cleanup(write(X-Y))]) :- Y = 2.
        test(g, fixme(later)) :- write(tried), fail.";
    assert_mentions(&assert_counts(&block("[]", tests), "6 passed, 0 failed, 2 skipped"), &["1-2tried"]);
}

#[test]
fn these_fail() {
    let tests = "test(a, exception(oops)) :- true.
        test(b, throws(f(1))) :- throw(f(_)).
        test(c, [fail, setup(fail)]) :- fail.
        test(d, [throws(oops), setup(throw(oops))]) :- true.
        test(e, condition(throw(oops))) :- true.
        test(f, all(X == [1])) :- member(X, [1, 2]).
        test(g, forall(throw(oops))) :- true.";
    assert_counts(&block("[]", tests), "0 passed, 7 failed, 0 skipped");
}

#[test]
fn an_undecided_test_has_not_passed() {
    let streams = "hopeful(N, [N|T]) :- N * N =\\= 99999999999999, M is N + 1, hopeful(M, T).\nones([1|T]) :- ones(T).\n";
    let tests = "test(a) :- hopeful(1, _).\ntest(b) :- ones([1, 1|_]).\ntest(c) :- hopeful(1, _).";
    let folder = Folder::with(&[("p.pl", &(streams.to_owned() + &block("[]", tests)))]);
    let outcome = folder.run(&["run", "p.pl", "--run-ahead", "100", "-q", "run_tests"]);
    assert_mentions(&outcome.out, &["test a of b: undecided", "1 passed, 2 failed"]);
}

#[test]
fn a_block_has_a_setup_a_cleanup_and_a_condition() {
    let tests = "test(a) :- write(a).\ntest(b) :- write(b).";
    let out = assert_counts(&block("[setup(write(<)), cleanup(write(>))]", tests), "2 passed, 0 failed");
    assert!(out.starts_with("<ab>"), "{out}");
    assert_counts(&block("[condition(fail)]", tests), "0 passed, 0 failed, 2 skipped");
    assert_counts(&block("[setup(fail)]", tests), "0 passed, 1 failed");
}

#[test]
fn helpers_are_private_and_a_block_sees_its_module() {
    let program = ":- module(m, []).
        own(1).
        last(_, mine).
        :- begin_tests(one).
        :- dynamic noted/1.
        :- table path/1.
        path(X) :- path(X) ; own(X).
        helper(1).
        only_here.
        test(a, all(X == [1])) :- helper(X), path(X), last([], mine), assertz(noted(X)), noted(X).
        :- end_tests(one).
        :- begin_tests(two).
        helper(2).
        test(a, all(X == [2])) :- helper(X).
        test(b, error(existence_error(procedure, _))) :- only_here.
        :- end_tests(two).";
    assert_counts(program, "3 passed, 0 failed");
    assert_counts(&program.replace(":- module(m, []).", ""), "3 passed, 0 failed");
}

#[test]
fn what_is_unknown_is_an_error() {
    for (options, test, goal, error) in [
        ("[]", "test(a).", "run_tests(nosuch)", "existence_error(unit_test, nosuch)"),
        ("[]", "test(a).", "run_tests(b:nosuch)", "existence_error(unit_test, b:nosuch)"),
        ("[]", "test(a, foo(1)).", "run_tests", "domain_error(test_option, foo(1))"),
        ("[fail]", "test(a).", "run_tests", "domain_error(test_option, fail)"),
        ("[]", "test(a, [fail, 1 == 1]).", "run_tests", "domain_error(compatible_test_options"),
    ] {
        assert_mentions(
            &run(&block(options, test), &format!("catch({goal}, error(E, _), true)")).out,
            &[error],
        );
    }
}

#[test]
fn a_failed_assertion_fails_its_test_though_it_is_caught() {
    crate::support::expect(
        ":- begin_tests(a).
        test(caught) :- catch(assertion(1 =:= 2), _, true).
        test(expected, throws(_)) :- assertion(1 =:= 2).
        test(holds) :- assertion(1 =:= 1).
        :- end_tests(a).",
        "\\+ run_tests(a:caught), \\+ run_tests(a:expected), run_tests(a:holds)  ==>  true",
    );
}
