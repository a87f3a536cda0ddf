//! Verdicts, their reasons and their warnings.

use corecur::Observable::{No, Unknown, Yes};
use corecur::{Kind, Observable, Session};

use crate::support::{Folder, assert_mentions, corecur, session};

fn verdicts(program: &str) -> Vec<Observable> {
    session(program).check().predicates.iter().map(|predicate| predicate.observable).collect()
}

#[test]
fn each_method_of_proof() {
    for program in [
        "ack(s(M), 0) :- ack(M, s(0)).\nack(s(M), s(N)) :- ack(s(M), N), ack(M, _).",
        "swap(s(X), Y) :- swap(Y, X).",
        "inside(c(s(X), Y)) :- inside(c(X, s(Y))).",
        "rotate(n(n(A, B), C)) :- rotate(n(A, n(B, C))).",
        "fewer(a(X)) :- fewer(b(b(X))).\nfewer(b(X)) :- fewer(X).",
        "shift(a, B, C) :- shift(B, C, b).",
        "p(s(X), Y, Z) :- p(Z, X, X).\np(X, s(Y), s(Z)) :- p(Y, Y, Z).",
        "fresh(X, X) :- fresh(X, _).",
    ] {
        assert_eq!(verdicts(program), [Yes], "{program}");
    }
}

#[test]
fn rewriting_that_never_ends_and_never_loops() {
    for program in [
        "p(s(X), Y) :- p(X, s(Y)).\np(0, Y) :- p(s(Y), 0).",
        "p([X|Xs], Ys) :- p(Xs, [X|Ys]).\np([], Ys) :- p([z|Ys], []).",
        "p(N, s(s(C))) :- p(N, C).\np(N, 0) :- p(s(s(N)), s(s(N))).",
        "p(N, t(C, C)) :- p(N, C).\np(N, leaf) :- p(t(N, N), N).",
    ] {
        assert_eq!(verdicts(program), [No], "{program}");
    }
    assert_ne!(verdicts("p(s(s(X)), Y) :- p(X, s(Y)).\np(0, s(Y)) :- p(Y, 0)."), [No]);
}

#[test]
fn each_predicate_gets_its_own_verdict() {
    let program = "bad(a) :- bad(a).\nbad(b).\nsafe :- bad(b).\nunsafe(X) :- between(1, 2, _), \\+ bad(X).\nnat(s(X)) :- nat(X).";
    assert_eq!(verdicts(program), [No, Yes, No, Yes]);
    assert_eq!(session(program).check().predicates[2].witness.as_deref(), Some("unsafe(a)"));
}

#[test]
fn calls_through_closures() {
    assert_eq!(verdicts("apply(G) :- call(G).\nuser :- apply(true).\nother(x)."), [Unknown, Unknown, Yes]);
    assert_eq!(verdicts("tree(node(Children)) :- maplist(tree, Children)."), [Yes]);
    assert_eq!(verdicts("spin(X) :- maplist(spin, [X])."), [No]);
    assert_eq!(verdicts("spin(X) :- findall(X, call(spin, X), _)."), [No]);
    assert_eq!(verdicts("spin(L) :- phrase(rule, L).\nrule --> {spin([])}."), [No, No]);
    assert_eq!(session("powers([1|T]) :- map(succ, [1|T], T).").check().productive, Some(true));
}

#[test]
fn kinds_are_inferred_unless_declared() {
    let program = ":- inductive c/1.\n:- coinductive((d/1, e/1)).
        a([x|T]) :- a(T).
        b(X) :- ( X = [] ; X = [_|T], b(T) ).
        c([x|T]) :- c(T).
        d([]). d([x|T]) :- d(T).
        e([x|T]) :- e(T).
        f([]) :- throw(empty). f([_|T]) :- f(T).";
    let coinductive: Vec<bool> = session(program)
        .check()
        .predicates
        .iter()
        .map(|predicate| predicate.kind == Kind::Coinductive)
        .collect();
    assert_eq!(coinductive, [true, false, false, true, true, false]);
}

#[test]
fn large_automata_are_decided() {
    let ring: String =
        (0..2000).map(|state| format!("q{state}([a|T]) :- q{}(T).\n", (state + 1) % 2000)).collect();
    let table: String = (0..2000)
        .map(|state| format!("run({state}, [{}|T]) :- run({}, T).\n", state % 3, (state * 7 + 1) % 2000))
        .collect();
    for program in [ring, table] {
        let report = session(&program).check();
        assert_eq!((report.guarded, report.productive), (Some(true), Some(true)));
    }
    assert_eq!(
        session(&(0..2000).map(|n| format!("p{n}(X) :- p{}(X).\n", (n + 1) % 2000)).collect::<String>())
            .check()
            .observable,
        No
    );
}

#[test]
fn warnings_about_declarations() {
    let warnings = |program| {
        Session::new()
            .consult_text("test.pl", program)
            .unwrap()
            .iter()
            .map(ToString::to_string)
            .collect::<String>()
    };
    assert_mentions(
        &warnings(":- coinductive p/1.\np(X) :- p(X)."),
        &["p/1 is declared coinductive but is not productive", "test.pl:1:16"],
    );
    let mixed = ":- coinductive p/1.\np([a|T]) :- q(T).\nq([]).\nq([b|T]) :- p(T).";
    assert_mentions(&warnings(mixed), &["through the inductive q/1 and the coinductive p/1"]);
    assert_mentions(
        &warnings(":- coinductive p/2.\np(a)."),
        &["p/2 is declared but has no clauses", "there is p/1"],
    );
}

#[test]
fn explanations_teach() {
    let explained = |file| corecur(&["check", "--explain", file]).out;
    assert_mentions(&explained("examples/from.pl"), &["the size of argument 2 shrinks"]);
    assert_mentions(
        &explained("examples/paper/progress.pl"),
        &[
            "grows(A) rewrites for ever",
            "→ grows(f(f(A)))",
            "| grows(X) :- grows(f(X)).",
            "No constructor guards the call grows(f(X))",
        ],
    );
    assert_mentions(
        &explained("examples/checker/reloading_timer.pl"),
        &["GC3 accepts it, but is wrong here", "loop of 9 steps"],
    );
    assert_mentions(&explained("examples/checker/runs_dry.pl"), &["every derivation ends"]);
    assert_mentions(&explained("examples/checker/never_loops.pl"), &["No atom ever comes back"]);
}

#[test]
fn check_reports_each_file_in_order_with_the_worst_status() {
    let folder = Folder::with(&[
        ("good.pl", "from(X, scons(X, Y)) :- from(s(X), Y)."),
        ("loop.pl", "\np(X) :- p(X)."),
        ("broken.pl", "p(."),
    ]);
    assert_eq!(
        [&["good.pl"][..], &["good.pl", "loop.pl"], &["broken.pl", "loop.pl"]]
            .map(|files| folder.run(&[&["check"], files].concat()).status),
        [0, 1, 2]
    );
    let reports = folder.run(&["check", "--format=json", "loop.pl", "missing.pl", "good.pl"]).json();
    assert_eq!(
        reports.iter().map(|report| &report["file"]).collect::<Vec<_>>(),
        ["loop.pl", "missing.pl", "good.pl"]
    );
    assert_eq!(
        (&reports[0]["witness"], &reports[0]["unguarded_loop"][1]["line"]),
        (&"p(A)".into(), &2.into())
    );
    assert_eq!(
        reports[2]["invariants"][0],
        serde_json::json!({"predicate": "from/2", "clause": 0, "pattern": "scons(X,Y)", "position": [1]})
    );
    assert_mentions(
        &folder.run(&["check", "--explain", "loop.pl"]).out,
        &["unguarded, not observable, in p/1", "line 2: it comes round", "loop.pl:2 | p(X) :- p(X)."],
    );
}

#[test]
fn a_check_searches_further_than_a_consult() {
    let ring: String =
        (0..100).map(|number| format!("p{number}(X) :- p{}(X).\n", (number + 1) % 100)).collect();
    assert_eq!(session(&ring).check().guarded, Some(false));
    let folder = Folder::with(&[("ring.pl", &ring)]);
    assert_mentions(&folder.run(&["run", "ring.pl", "-q", "true"]).err, &["guardedness unknown"]);
    assert_mentions(&folder.run(&["check", "ring.pl"]).out, &["unguarded"]);
}
