//! The examples and the documents say what corecur prints. These tests hold them to it.

use std::io::{Read, Write};

use crate::support::{Folder, command, corecur, programs_under, project};

#[test]
fn each_example_does_what_its_comment_says() {
    for path in programs_under(&project("examples")) {
        let (text, name) = (std::fs::read_to_string(&path).unwrap(), path.to_str().unwrap());
        let verdict = text
            .lines()
            .find_map(|line| line.strip_prefix("% Verdict: "))
            .expect("every example states its verdict");
        let checked = corecur(&["check", name]);
        let found = checked.out.lines().last().unwrap().strip_prefix("  Productivity check: ").unwrap();
        assert_eq!(found.split(", in ").next().unwrap().trim_end_matches('.'), verdict, "{name}");
        assert_eq!(checked.err.is_empty(), !text.contains("the checker warns"), "{name}: {}", checked.err);
        for transcript in text.split("%   ?- ").skip(1) {
            let (goal, rest) = transcript.split_once('\n').unwrap();
            let expected: String =
                rest.split_inclusive('\n').map_while(|line| line.strip_prefix("%   ")).collect();
            let count = expected
                .lines()
                .filter(|line| !line.starts_with('%') || *line == "% no more answers")
                .count()
                .to_string();
            let mut args = vec!["run", name, "-q", goal, "-n", &count];
            args.extend(path.parent().unwrap().ends_with("rational").then_some("--rational"));
            assert_eq!(corecur(&args).out, expected, "{name}: {goal}");
        }
    }
}

/// Standard output and standard error together, as a terminal would show them.
fn transcript(folder: &Folder, input: &str) -> String {
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut child =
        command(folder.path(), &[]).stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let mut text = String::new();
    reader.read_to_string(&mut text).unwrap();
    assert!(child.wait().unwrap().success());
    text
}

/// A `prolog` block whose first line is `% NAME` is saved under that name. Each `text` block is a run of
/// the REPL that continues the one before it, and a line `…` stands for any further output of an entry.
#[test]
fn the_tutorial_is_true() {
    let (folder, tutorial) =
        (Folder::with(&[]), std::fs::read_to_string(project("docs/tutorial.md")).unwrap());
    let (mut loading, mut entries) = (String::new(), 0);
    for block in tutorial.split("```").skip(1).step_by(2) {
        if let Some(program) = block.strip_prefix("prolog\n") {
            folder.write(program.lines().next().unwrap().strip_prefix("% ").unwrap(), program);
        }
        for entry in block.strip_prefix("text\n").unwrap_or("").split("?- ").skip(1) {
            let (input, expected) = entry.split_once('\n').unwrap();
            if input.starts_with(":load") {
                loading.clear();
            }
            let before = transcript(&folder, &loading);
            let found = transcript(&folder, &format!("{loading}{input}\n")).split_off(before.len());
            match expected.trim_end().strip_suffix("\n…") {
                Some(start) => assert!(found.starts_with(start), "{input}\n{found}"),
                None => assert_eq!(found.trim_end(), expected.trim_end(), "{input}"),
            }
            if [":load", ":set", ":coinductive"].iter().any(|command| input.starts_with(command)) {
                loading += &format!("{input}\n");
            }
            entries += 1;
        }
    }
    assert!(entries >= 10);
}

#[test]
fn the_pictures_are_current() {
    for (command, file, goal, picture) in [
        ("tree", "examples/from.pl", "from(X, scons(X, Y))", "docs/from.svg"),
        ("flow", "examples/feedback.pl", "stuck(S)", "docs/stuck.svg"),
    ] {
        let drawn = corecur(&[command, file, "-q", goal, "--format", "svg"]);
        assert_eq!(drawn.out, std::fs::read_to_string(project(picture)).unwrap(), "{picture}");
    }
}

#[test]
fn the_picture_of_an_answer_is_current() {
    let drawn = corecur(&[
        "tree",
        "examples/rational/decimals.pl",
        "--rational",
        "-q",
        "digits(1, 12, Digits)",
        "--format=svg",
    ]);
    assert_eq!(drawn.out, std::fs::read_to_string(project("docs/lasso.svg")).unwrap());
}

#[test]
fn the_report_in_the_readme_is_current() {
    let report = corecur(&["examples/feedback.pl"]).err;
    let readme = std::fs::read_to_string(project("README.md")).unwrap();
    assert!(readme.contains(&format!("feedback.pl\n{report}\n?- ")), "{report}");
}
