//! Loops that grow.

use corecur::Solution;

use crate::support::{Folder, assert_mentions, rational, session};

const CLASSES: &str = ":- coinductive eq/1, up/1, both/2.
    eq(int).
    eq(pair(A, B)) :- eq(A), eq(B).
    eq(perfect(A)) :- eq(A), eq(perfect(pair(A, A))).
    eq(late(A)) :- eq(late(late(A))), eq(A).
    eq(ping(A)) :- eq(A), eq(pong(pair(A, int))).
    eq(pong(A)) :- eq(ping(A)).
    eq(mu(F, A)) :- eq(app(F, mu(F), A)).
    eq(app(tree, mu(F), A)) :- eq(A), eq(mu(F, pair(A, A))).
    eq(pairs(A)) :- eq(pairs(pair(A, fun))), eq(A).
    up(X) :- up(s(X)).
    both(X, Y) :- X \\== Y, both(Y, X), up(X).\n";

fn lemmas(goal: &str) -> Option<Vec<String>> {
    let mut query = session(CLASSES).query_with(goal, &rational()).unwrap();
    match query.next() {
        Some(Ok(Solution::Answer(answer))) if answer.undecided().is_empty() => Some(answer.lemmas().to_vec()),
        None if query.undecided().is_empty() => None,
        other => panic!("{goal}: {other:?}"),
    }
}

#[test]
fn a_growing_loop_is_proved_by_a_lemma() {
    for (goal, lemma) in [
        ("eq(perfect(int))", "eq(perfect(A)) :- eq(A)"),
        ("eq(late(int))", "eq(late(A)) :- eq(A)"),
        ("eq(ping(int))", "eq(ping(A)) :- eq(A)"),
        ("eq(mu(tree, int))", "eq(mu(tree, A)) :- eq(A)"),
        ("both(a, b)", "up(A)"),
    ] {
        assert_eq!(lemmas(goal), Some(vec![lemma.to_owned()]), "{goal}");
    }
    assert_eq!(lemmas("eq(pair(perfect(late(int)), ping(int)))").unwrap().len(), 3);
    assert_eq!(lemmas("eq(pair(int, int))"), Some(Vec::new()));
}

#[test]
fn a_goal_fails_where_a_premise_that_it_needs_does() {
    for goal in ["eq(perfect(fun))", "eq(late(fun))", "eq(perfect(late(fun)))"] {
        assert_eq!(lemmas(goal), None, "{goal}");
    }
}

#[test]
fn the_lemma_is_shown_and_a_false_one_is_not_believed() {
    let folder = Folder::with(&[("eq.pl", CLASSES)]);
    let run = |goal, flag| folder.run(&["run", "eq.pl", "--rational", "--call-limit=3000", "-q", goal, flag]);
    assert_mentions(
        &run("eq(perfect(int))", "-n1").out,
        &["true.\n% by the lemma eq(perfect(A)) :- eq(A).\n"],
    );
    assert_eq!(run("eq(perfect(int))", "--format=json").json()[0]["lemmas"][0], "eq(perfect(A)) :- eq(A)");
    assert!(!run("eq(pairs(int))", "-n1").out.contains("true"));
}
