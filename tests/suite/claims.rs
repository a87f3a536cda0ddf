//! A result that rests on something unproved says so, in the library, in text and in JSON.

use corecur::Solution;

use crate::support::{Folder, assert_mentions, session};

/// Whether this ends is the Collatz problem for the multiplier 5, so no analysis can tell.
const WANDER: &str = "wander(N, [N|T]) :- N =\\= 1, next(N, M), wander(M, T).
    next(N, M) :- ( N mod 2 =:= 0 -> M is N // 2 ; M is 5 * N + 1 ).\n";

#[test]
fn the_library_tells_an_undecided_result_from_a_proved_one() {
    let session = session(WANDER);
    let reasons_of_answer = |goal| match session.query(goal).unwrap().next().unwrap().unwrap() {
        Solution::Answer(answer) => answer.undecided().to_vec(),
        Solution::Approximation(_) => panic!("{goal} has no visible stream"),
    };
    assert_mentions(&reasons_of_answer("findall(x, wander(7, _), [x])")[0], &["wander(7,", "taken to hold"]);
    assert!(reasons_of_answer("\\+ wander(3, _)").is_empty());

    let reasons_of_end = |goal| {
        let mut query = session.query(goal).unwrap();
        assert!(query.next().is_none(), "{goal}");
        query.undecided()
    };
    assert_mentions(&reasons_of_end("\\+ wander(7, _)")[0], &["wander(7,", "taken to hold"]);
    assert!(reasons_of_end("wander(3, _)").is_empty());
}

#[test]
fn the_command_prints_the_reason_and_keeps_its_exit_status() {
    let folder = Folder::with(&[("wander.pl", WANDER)]);
    let run = |goal, format| folder.run(&["run", "wander.pl", "-q", goal, format]);
    let (text, proved) = (run("\\+ wander(7, _)", "--format=text"), run("wander(3, _)", "--format=text"));
    assert_mentions(&text.out, &["false", "% undecided: wander(7,"]);
    assert!(!proved.out.contains("undecided"), "{}", proved.out);
    assert_eq!(text.status, proved.status);

    let end = &run("\\+ wander(7, _)", "--format=json").json()[0];
    assert_eq!(end["kind"], "exhausted");
    assert_mentions(end["undecided"][0].as_str().unwrap(), &["wander(7,"]);
    assert_eq!(run("wander(3, _)", "--format=json").out, "{\"kind\":\"exhausted\"}\n");
}

#[test]
fn without_running_ahead_a_doomed_goal_is_left_pending() {
    let folder = Folder::with(&[("wander.pl", WANDER)]);
    let run = folder.run(&["run", "wander.pl", "-q", "wander(3, _)", "--format=json", "--run-ahead=0"]);
    assert_mentions(run.json()[0]["pending"][0].as_str().unwrap(), &["wander("]);
}
