//! Asking whether a goal or a mode ends and flows: on the command line, at the prompt and from Rust.

use corecur::{Error, Holds};

use crate::support::{
    FROM, Folder, Outcome, assert_mentions, corecur, corecur_in, project, results, session,
};

const ORDINARY: &str = "tests/cases/verdicts/ordinary.pl";
const STREAMS: &str = "tests/cases/verdicts/streams.pl";

fn repl(file: &str, input: &str) -> Outcome {
    corecur_in(&project(""), &[file], input)
}

#[test]
fn the_files_of_a_question_are_one_program() {
    let folder = Folder::with(&[("from.pl", FROM), ("nats.pl", "nats(S) :- from(0, S).")]);
    let checked = folder.run(&["check", "from.pl", "nats.pl", "-q", "nats(S).", "--format=json"]);
    let [report] = &checked.json()[..] else { panic!("{}", checked.out) };
    assert_eq!((checked.status, &*checked.err), (0, ""));
    assert_eq!(["goal", "ends", "flows"].map(|field| &report["query"][field]), ["nats(S)", "no", "yes"]);
    assert_eq!(report["predicates"][1]["modes"][0]["goal"], "nats(-)");
    assert!(folder.run(&["check", "from.pl", "--format=json"]).json()[0].get("query").is_none());
}

#[test]
fn a_bad_question_is_an_error() {
    for (flag, question, message) in [
        ("--mode", "app(+,x,-)", "expected +, - or ?"),
        ("--mode", "app(+,?", "expected `,` or `)`"),
        ("--mode", "app/3", "malformed mode"),
        ("--mode", "app(+,+,-), app(+,+,-)", "expected nothing more"),
        ("--mode", "", "the name of a predicate"),
        ("--mode", "app(+,-)", "unknown predicate app/2; did you mean app/3?"),
        ("-q", "fact(3, F), fcat(F, G)", "did you mean fact/2?"),
        ("-q", "fact(3,", "syntax error"),
    ] {
        let checked = corecur(&["check", ORDINARY, flag, question, "--format=json"]);
        assert_eq!(checked.status, 2, "{question}");
        assert_mentions(&checked.err, &[message]);
        assert_mentions(checked.json()[0]["error"].as_str().unwrap(), &[message]);
    }
    assert_eq!(corecur(&["check", ORDINARY, "-q", "true", "--mode", "true"]).status, 2);
}

#[test]
fn any_name_has_modes() {
    let session = session(":- op(700, xfx, <~).\n:- op(200, xfy, ?).\nX <~ X.\n'two words'(_).\nmain.");
    for mode in ["<~(+,?)", "'two words'(-)", "main", "=..(+,-)"] {
        let report = session.check_mode(mode).unwrap();
        assert_eq!((&*report.goal, report.ends), (mode, Holds::Yes));
    }
    assert!(matches!(session.check_mode("main(+)"), Err(Error::Input(_))));
}

#[test]
fn a_witness_shows_its_fault_when_it_is_run() {
    let session = session(&std::fs::read_to_string(project(STREAMS)).unwrap());
    let report = session.check_mode("starved(-)").unwrap();
    assert_eq!(report.flows, Holds::No);
    assert_mentions(&report.reason, &["stalls after 7 elements", "test.pl:"]);
    assert_mentions(results(&session, &report.witness.unwrap(), 20).last().unwrap(), &["stalls after 7"]);

    let checked = corecur(&["check", ORDINARY, "--mode", "careless(+,-)", "--format=json"]).json();
    let witness = checked[0]["query"]["witness"].as_str().unwrap();
    let run = corecur(&["run", ORDINARY, "-q", witness, "--memory-limit=8"]);
    assert_mentions(&run.err, &["the limit is 8 MiB"]);
}

#[test]
fn checking_has_no_effects() {
    let folder = Folder::with(&[("loud.pl", "main :- write(lo), write(ud), nl, halt(7).")]);
    let checked = folder.run(&["check", "loud.pl", "-q", "main"]);
    assert_eq!((checked.status, &*checked.err), (0, ""));
    assert!(
        checked.out.starts_with("main   ends: yes") && !checked.out.contains("\nloud"),
        "{}",
        checked.out
    );
}

#[test]
fn the_prompt_tells_predicates_goals_and_modes_apart() {
    for (question, answer) in [
        ("fact", "fact/2 is inductive"),
        ("fact/2, app/3", "\napp/3 is inductive"),
        ("fact(3, F).", "fact(3, F)   ends: yes   flows: yes"),
        ("app(?,?,+)", "app(?, ?, +)   ends: yes   flows: yes"),
        ("app(X, [a], Z)", "app(X, [a], Z)   ends: no   flows: yes"),
        ("true", "true   ends: yes"),
    ] {
        assert_mentions(&repl(ORDINARY, &format!(":check {question}\n")).out, &[answer]);
    }
    let mistaken = repl(ORDINARY, ":check app(+,?\n:check fcat(3, F)\n:check app(+, X, Y)\nfact(3, F).\n");
    assert_mentions(&mistaken.err, &["malformed mode", "did you mean fact/2?", "this is read as a goal"]);
    assert_mentions(&mistaken.out, &["F = 6"]);
}

#[test]
fn reasons_quote_the_clause_to_blame() {
    let clause = "ordinary.pl:8 | careless(N, F) :- M is N - 1";
    assert_mentions(&repl(ORDINARY, ":check careless(3, F)\n").out, &["searches for ever", clause]);
    assert_mentions(&corecur(&["check", "--explain", ORDINARY]).out, &["searches for ever", clause]);
    assert_mentions(&repl(STREAMS, ":check stuck\n").out, &["stalls after 1 element", "| stuck(S) :-"]);
}

#[test]
fn the_prompt_warns_of_a_hopeless_query_and_runs_it() {
    let warning = "warning: this query searches for ever";
    let hopeless = repl(ORDINARY, ":set memory_limit 8\ncareless(3, F).\n");
    assert_mentions(&hopeless.err, &[warning, "ordinary.pl:8"]);
    assert!(hopeless.out.starts_with("F = 6"), "{}", hopeless.out);
    for input in ["fact(3, F).", "app(X, [a], Z).", ":set rational on\n:set memory_limit 8\ncareless(3, F)."]
    {
        assert!(!repl(ORDINARY, input).err.contains(warning), "{input}");
    }
}
