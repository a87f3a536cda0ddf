//! `corecur run` with no query.

use crate::support::{Folder, Outcome, assert_mentions};

fn script(text: &str, arguments: &[&str]) -> Outcome {
    Folder::with(&[("script.pl", text)]).run(&[&["run", "script.pl"], arguments].concat())
}

#[test]
fn goals_run_in_order_and_only_what_they_write_is_printed() {
    let text = "
        :- initialization(main, main).
        :- initialization(say(after)).
        say(X) :- write(X), nl.
        :- assertz(word(first)), word(W), say(W).
        word(second).
        :- findall(W, word(W), Ws), say(Ws).
        main :- say(main).";
    let run = script(text, &[]);
    assert_eq!((run.status, &*run.out, &*run.err), (0, "first\n[first,second]\nafter\nmain\n", ""));
}

#[test]
fn nothing_else_runs_them() {
    let text =
        ":- write(loud). :- initialization((tell('made.txt'), told)). :- assertz(p), tell('made.txt').";
    let folder = Folder::with(&[("script.pl", text)]);
    for args in [&["run", "script.pl", "-q", "true"][..], &["check", "script.pl"], &["script.pl"]] {
        let run = folder.run(args);
        assert!(!run.out.contains("loud") && !folder.path().join("made.txt").exists(), "{args:?}");
        assert_mentions(&run.err, &["is not run"]);
    }
}

#[test]
fn the_status_says_how_it_went() {
    for (text, status, out) in [
        (":- fail. :- write(on).", 1, "on"),
        (":- initialization(fail).", 1, ""),
        (":- fail. :- halt. :- write(on).", 1, ""),
        (":- write(a), halt. :- write(b).", 0, "a"),
        (":- initialization(halt(7)).", 7, ""),
        (":- X is 1 / 0, write(X).", 3, ""),
        (":- write(a). broken(", 2, ""),
    ] {
        let run = script(text, &[]);
        assert_eq!((run.status, &*run.out), (status, out), "{text}\n{}", run.err);
    }
    assert_mentions(&script("p.\n:- \\+ p.", &[]).err, &["this goal failed", "script.pl:2"]);
    assert_mentions(&script("p.", &[]).err, &["nothing was run"]);
    assert_eq!(script("p.", &["--all"]).status, 2);
}

#[test]
fn a_script_gets_its_arguments() {
    let text = ":- initialization(main, main).\nmain(Arguments) :- writeq(Arguments).";
    assert_eq!(script(text, &["--", "a", "-1"]).out, "[a,'-1']");
    let marked = format!("#!/usr/bin/env -S corecur run\n{text}");
    assert_eq!(script(&marked, &["-5", "--", "--help"]).out, "['-5',--,'--help']");
    assert_eq!(script(&marked, &["-q", "halt(9)"]).out, "['-q','halt(9)']");
    assert_eq!(script(&marked, &["--", "-c"]).out, "['-c']");
    let folder = Folder::with(&[("script.pl", &marked)]);
    assert_eq!(folder.run(&["run", "--call-limit", "9", "script.pl", "-n"]).out, "['-n']");
    assert_eq!(folder.run(&["run", "-q", "main([a])", "script.pl", "-n1"]).out, "[a]\ntrue.\n");
    assert_eq!(script(":- current_prolog_flag(argv, A), write(A).", &[]).out, "[]");
}

#[test]
fn a_module_runs_its_own_goals_on_standard_input() {
    let folder = Folder::with(&[
        ("top.pl", ":- use_module(part). :- initialization(main).\nmain :- read(X), write(X)."),
        ("part.pl", ":- module(part, []). :- initialization(main).\nmain :- read(X), Y is X + 1, write(Y)."),
    ]);
    assert_eq!(folder.feed(&["run", "top.pl"], "1. x.\n").out, "2x");
}
