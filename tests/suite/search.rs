//! Fair search.

use corecur::{Options, Solution};

use crate::support::{FROM, Folder, assert_mentions, expect_with, results_with, session};

const PROGRAM: &str = "
    nat(0).
    nat(s(N)) :- nat(N).
    down(s(N)) :- down(N).
    down(0).
    bits([0|T]) :- bits(T).
    bits([1|T]) :- bits(T).
    sum(A + x) --> sum(A), [+, x].
    sum(x) --> [x].
    spin :- spin.
    spin :- fail.
    pick(1) :- spin.
    pick(2).
    count(0) :- !.
    count(N) :- M is N - 1, count(M).
    word([]).
    word([X|T]) :- word(T), member(X, [a, b, c]).\n";

fn fair() -> Options {
    let mut options = Options::default();
    options.fair = true;
    options
}

#[test]
fn it_reaches_what_depth_first_search_does_not() {
    let table = r"
        nat(X), nat(Y), X == s(s(0)), Y == s(0)  ==>  X = s(s(0)), Y = s(0) ...
        down(X)  ==>  X = 0 | X = s(0) ...
        between(1, inf, X), between(1, inf, Y), X - Y =:= 2, Y > 1  ==>  X = 4, Y = 2 ...
        pick(X)  ==>  X = 2 ...
        phrase(sum(T), [x, +, x])  ==>  T = x+x ...
        bits(_L), nth1(6, _L, 1)  ==>  ? true ...
        member(N, [3000, 1]), count(N), word(W), N > 1, W == [c, b, c, a]  ==>  N = 3000, W = [c, b, c, a] ...";
    expect_with(PROGRAM, table, &fair());
}

#[test]
#[cfg_attr(feature = "gc-stress", ignore = "too long to collect after every call")]
fn a_finite_search_has_the_same_answers() {
    let session = session(PROGRAM);
    for goal in [
        "member(X, [a, b, a, c, d, e, f, g, a]), count(20)",
        "permutation([1, 2, 3, 4], P), \\+ P = [1|_]",
        "once(( between(1, inf, N), N * N > 500 )), findall(_X, between(1, N, _X), L)",
        "between(1, 9, N), ( count(N), N > 4 -> Size = large ; Size = small )",
        "catch(( count(50), throw(ball) ), B, true)",
        "count(300000)",
    ] {
        let [mut depth, mut fair] =
            [Options::default(), fair()].map(|options| results_with(&session, goal, 99, &options));
        depth.sort();
        fair.sort();
        assert_eq!(fair, depth, "{goal}");
    }
}

#[test]
fn a_stream_goes_on_and_a_cyclic_answer_comes_once() {
    expect_with(FROM, "from(0, S)  ==>  ~ S = [0|_A] | ~ S = [0, 1|_B] | ~ S = [0, 1, 2|_C] ...", &fair());
    let mut options = fair();
    options.rational = true;
    let mut found = results_with(&session(PROGRAM), "bits(L)", 12, &options);
    assert!(found.contains(&"L = [0, 1|L]".to_owned()), "{found:?}");
    found.sort();
    found.dedup();
    assert_eq!(found.len(), 12);
}

#[test]
#[cfg_attr(feature = "gc-stress", ignore = "too long to collect after every call")]
fn what_rests_on_a_cut_off_is_undecided() {
    let Some(Ok(Solution::Answer(answer))) =
        session(PROGRAM).query_with("once(down(X))", &fair()).unwrap().next()
    else {
        panic!("an answer was due")
    };
    assert_mentions(&answer.undecided().concat(), &["may not be the first"]);
    expect_with(PROGRAM, "\\+ down(_)  ==>", &fair());

    let folder = Folder::with(&[("p.pl", PROGRAM)]);
    let run = |goal| folder.run(&["run", "p.pl", "--search", "fair", "--loop-search=1000", "-q", goal]).out;
    assert_mentions(&run("\\+ spin"), &["true.\n% undecided: fair search stopped", "20,000 steps"]);
    assert_mentions(&run("pick(X)"), &["X = 2.\n% no more answers\n% undecided: fair search stopped"]);
    assert!(run("write(go), nl, pick(X), write(X), nl").starts_with("go\n2\nX = 2.\n% no more"));
}

#[test]
#[cfg_attr(feature = "gc-stress", ignore = "too long to collect after every call")]
fn an_error_suggests_it_only_where_it_helps() {
    let folder = Folder::with(&[
        ("p.pl", PROGRAM),
        ("deep.pl", "deep(N) :- M is N + 1, deep(M), N > 0.\ndeep(-1) :- fail."),
    ]);
    let remarks = |file, goal| folder.run(&["run", file, "--memory-limit=8", "-q", goal]).err;
    assert_mentions(&remarks("p.pl", "phrase(sum(T), [x, +, x])"), &["--search fair"]);
    assert_mentions(&remarks("p.pl", "bits(_L), member(1, _L)"), &["out of memory", "--search fair"]);
    assert!(!remarks("deep.pl", "deep(0)").contains("fair"));
    assert_mentions(
        &folder.feed(&["p.pl"], ":set search fair\nonce(pick(2)).\n:set search wide\n").err,
        &["depth or fair"],
    );
}
