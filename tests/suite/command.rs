//! `corecur run` and the rest of the command line.

use std::io::{BufRead, BufReader};

use crate::support::{FROM, Folder, assert_mentions, command, corecur};

fn folder() -> Folder {
    let upto =
        ":- coinductive upto/3.\nupto(I, N, [I|T]) :- I < N, J is I + 1, upto(J, N, T).\nupto(N, N, []).\n";
    Folder::with(&[
        ("from.pl", FROM),
        ("upto.pl", upto),
        ("broken.pl", "p(."),
        ("dry.pl", "dry(N, [N|T]) :- N < 300, M is N + 1, dry(M, T)."),
    ])
}

#[test]
fn the_report_goes_to_standard_error_and_results_to_standard_output() {
    let run = corecur(&["run", "examples/from.pl", "-q", "from(0, S)", "-n", "2"]);
    assert_eq!(run.err, "examples/from.pl: 1 clause, guarded, productive\n");
    assert_eq!(run.out, "S = scons(0, _A)\nS = scons(0, scons(s(0), _B))\n");
}

#[test]
fn json_lines_have_their_fixed_form() {
    let json = |goal, flags: &[&str]| {
        folder().run(&[&["run", "from.pl", "--format=json", "-q", goal], flags].concat()).out
    };
    let second =
        r#"{"kind":"approximation","index":2,"refines":1,"bindings":{"S":"[0,1|_B]"},"mgu":{"_A":"[1|_B]"}}"#;
    assert_eq!(json("from(0, S).", &["-n2", "--show=last"]), format!("{second}\n"));
    assert_eq!(
        json("from(0, S)", &["-n1", "--show=mgu"]),
        "{\"kind\":\"approximation\",\"index\":1,\"refines\":0,\"mgu\":{\"S\":\"[0|_A]\"}}\n"
    );
    let answer = r#"{"kind":"answer","bindings":{"X":"73"},"pending":["from(74,_A)"]}"#;
    assert_eq!(
        json("from(73, _S), _S = [X|_], write(aside)", &[]),
        format!("{answer}\n{{\"kind\":\"exhausted\"}}\n")
    );
    assert_eq!(json("throw(up)", &[]), "{\"kind\":\"error\",\"message\":\"unhandled exception: up\"}\n");
    assert_eq!(json("from(0, S)", &[]).lines().count(), 10);
}

#[test]
fn exit_statuses() {
    let folder = folder();
    let status = |args: &[&str]| folder.run(&[&["run"], args].concat()).status;
    assert_eq!(status(&["from.pl", "-q", "from(0, S)"]), 0);
    assert_eq!(status(&["from.pl", "-q", "member(X, [a])", "--all"]), 0);
    assert_eq!(status(&["dry.pl", "-q", "dry(298, S)"]), 1);
    assert_eq!(status(&["from.pl", "-q", "from(0,"]), 2);
    assert_eq!(status(&["broken.pl", "-q", "true"]), 2);
    assert_eq!(status(&["missing.pl", "-q", "true"]), 2);
    assert_eq!(status(&["from.pl", "-q", "true", "-n", "2", "--all"]), 2);
    assert_eq!(status(&["from.pl", "-q", "X is 1 / 0"]), 3);
    assert_eq!(status(&["from.pl", "-q", "halt(7)"]), 7);
}

#[test]
fn show_last_finds_the_last_result_of_a_stream_that_gives_out() {
    let lines =
        folder().run(&["run", "dry.pl", "-q", "dry(0, S)", "--all", "--show=last", "--format=json"]).json();
    assert_eq!((lines.len(), &lines[0]["index"], &lines[1]["kind"]), (2, &300.into(), &"exhausted".into()));
}

#[test]
fn show_mgu_keeps_no_stream_and_still_gives_whole_answers() {
    let long = folder().run(&[
        "run",
        "from.pl",
        "-q",
        "from(0, S)",
        "-n",
        "200000",
        "--show=mgu",
        "--memory-limit=2",
    ]);
    assert_eq!((long.status, long.out.lines().count()), (0, 200_000));
    let lines = folder()
        .run(&["run", "upto.pl", "-q", "upto(0, 1500, L)", "--all", "--show=mgu", "--format=json"])
        .json();
    let numbers: Vec<String> = (0..1500).map(|number| number.to_string()).collect();
    assert_eq!(
        (lines.len(), &lines[1500]["bindings"]["L"]),
        (1502, &format!("[{}]", numbers.join(",")).into())
    );
}

#[test]
fn a_result_comes_out_before_a_long_search_and_a_closed_pipe_ends_quietly() {
    let folder = folder();
    let first_line = |goal| {
        let mut child = command(folder.path(), &["run", "from.pl", "-q", goal, "--all"]).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        (line, child)
    };
    let (line, mut searching) = first_line("X = 1 ; repeat, fail");
    searching.kill().and_then(|()| searching.wait()).unwrap();
    assert_eq!(line, "X = 1.");
    let ended = first_line("from(0, S)").1.wait_with_output().unwrap();
    assert!(ended.status.success() && !String::from_utf8_lossy(&ended.stderr).contains("error"));
}

#[test]
fn completions_and_help() {
    for shell in ["bash", "zsh", "fish"] {
        assert_mentions(&corecur(&["completions", shell]).out, &["rational", "explain"]);
    }
    assert_mentions(&corecur(&["run", "--help"]).out, &["--memory-limit", "--show"]);
}

#[test]
fn a_closed_pipe_does_not_turn_a_failure_into_a_success() {
    let folder = Folder::with(&[("from.pl", FROM), ("loops.pl", "p :- p.\n")]);
    let mut many = vec!["check"];
    many.extend(["from.pl"; 100].iter().chain(&["loops.pl"]));
    for (arguments, status) in [
        (&["check", "from.pl"][..], 0),
        (&["check", "loops.pl"], 1),
        (&many, 1),
        (&["check", "from.pl", "missing.pl", "--format", "json"], 2),
        (&["run", "-q", "fail"], 1),
        (&["run", "-q", "write(a), throw(b)"], 3),
        (&["run", "-q", "write(a), halt(5)"], 5),
    ] {
        let (_, closed) = std::io::pipe().unwrap();
        let ended = command(folder.path(), arguments).stdout(closed).output().unwrap();
        assert_eq!(ended.status.code(), Some(status), "{arguments:?}");
    }
}
