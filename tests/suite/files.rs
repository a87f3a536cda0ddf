//! Files as people save them, directives, and diagnostics.

use corecur::{Error, Session};

use crate::support::{Folder, assert_mentions, results, session};

fn errors(program: &str) -> Vec<String> {
    let Err(Error::Input(errors)) = Session::new().consult_text("test.pl", program) else {
        panic!("{program} loaded")
    };
    errors.iter().map(ToString::to_string).collect()
}

#[test]
fn every_encoding_gives_the_same_program() {
    let text = "% Größen\nname('é').\nname(b).\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let variants = [
        format!("\u{feff}{text}").into_bytes(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace(".\n", ".\u{a0}\n").replace('(', "(\u{a0}").into_bytes(),
        format!("#!/usr/bin/env corecur\n{text}").into_bytes(),
        text.trim_end().into(),
    ];
    let folder = Folder::with(&[]);
    for (number, bytes) in variants.iter().enumerate() {
        folder.write("saved.pl", bytes);
        let mut session = Session::new();
        assert!(session.consult(folder.path().join("saved.pl")).unwrap().is_empty(), "variant {number}");
        assert_eq!(results(&session, "name(X)", 3), ["X = é", "X = b"], "variant {number}");
    }
}

#[test]
fn a_stray_byte_changes_nothing_around_it() {
    let folder = Folder::with(&[]);
    for (bytes, name) in [
        (&b"% it\x92s\nname('\xc3\xa9')."[..], "é"),
        (b"name('\xc3\xa9'). % Gr\xf6\xdfe, caf\xe9", "é"),
        (b"% caf\xe9\nname('s\xc4\x85').", "są"),
        (b"\xef\xbb\xbfname('\xc3\xa9t\xe9').", "été"),
        // These are Windows-1252 throughout, although some of their bytes would pass for UTF-8.
        (b"name('\x84Fu\xdf\x93').", "„Fuß“"),
        (b"name('\xab\xa0caf\xe9\xa0\xbb').", "«\u{a0}café\u{a0}»"),
    ] {
        folder.write("saved.pl", bytes);
        assert_eq!(
            folder.run(&["run", "saved.pl", "-q", "name(_X), write(_X)"]).out,
            format!("{name}\ntrue.\n")
        );
    }
}

#[test]
fn every_syntax_error_is_reported_with_its_place() {
    let found = errors("ok.\nopen(a, b.\nok.\np(X) :- X = .\nquote('a).\nf(a b).\n3 :- ok.\nlast(x)");
    assert_eq!(found.len(), 6, "{found:#?}");
    assert_mentions(&found[0], &["test.pl:2:10", "2 | open(a, b.", "expected `)`, found the full stop"]);
    assert_mentions(&found[1], &["test.pl:4:13", "expected a term after `=`"]);
    assert_mentions(&found[2], &["test.pl:5:7", "expected a closing '"]);
    assert_mentions(&found[3], &["test.pl:6:5", "expected an operator"]);
    assert_mentions(&found[4], &["test.pl:7:1", "the head of a clause"]);
    assert_mentions(&found[5], &["test.pl:8:8", "expected a full stop"]);
    assert_mentions(&errors(&format!("p({}, ).", "a".repeat(500)))[0], &["test.pl:1:505"]);
}

#[test]
fn common_slips_are_named() {
    for (program, cause) in [
        ("p(‘a’).", "typographic quote"),
        ("p(“a”).", "typographic quote"),
        ("p(X) ← q(X).", "the arrow `←`"),
        ("p(X) <- q(X).", "write `:-`"),
        ("p(X) :- X is 2 − 1.", "write `-`"),
        ("p(X) :- X <= 1.", "`=<`"),
        ("p(a)\np(b).", "may lack its full stop"),
        ("p(X) :- X #= 1.", "constraints"),
        ("p(X) <=> q(X).", "Constraint Handling Rules"),
        (":- use_module(library(chr)).\nrule @ p <=> q.", "library(chr)"),
        ("p(point{x: 1}).", "dicts"),
        ("p(1r3).", "rational numbers"),
        ("/* p.", "expected */"),
    ] {
        assert_mentions(&errors(program)[0], &[cause]);
    }
}

#[test]
fn a_file_with_errors_changes_nothing() {
    let mut session = session("p(1).");
    assert!(session.consult_text("test.pl", ":- op(700, xfx, is_a).\np(2).\np(.").is_err());
    assert_eq!(results(&session, "p(X)", 3), ["X = 1"]);
    assert!(session.query("a is_a b").is_err());
    session.consult_text("test.pl", "p(3).").unwrap();
    assert_eq!(results(&session, "p(X)", 3), ["X = 3"]);
}

#[test]
fn directives_are_obeyed_accepted_or_warned_of() {
    let folder = Folder::with(&[
        (
            "app/main.pl",
            ":- module(main, [p/1, op(700, xfx, of)]).\n:- use_module(library(lists)).\n:- dynamic seen/1.\n:- discontiguous p/1.\n:- include('parts/more').\n:- ensure_loaded(helper).\np(a of b).\n:- initialization(main).\n:- write(hello).\n",
        ),
        ("app/parts/more.pl", "p(included).\n"),
        ("app/helper.pl", ":- ensure_loaded(main).\nhelper:q(loaded).\n"),
        ("self.pl", ":- include(self).\n"),
    ]);
    let run = folder.run(&["run", "app/main.pl", "-q", "findall(_X, (p(_X) ; q(_X) ; seen(_X)), L)", "-n1"]);
    assert_eq!(run.out, "L = [included, a of b, loaded].\n");
    assert_eq!(run.err.matches("warning").count(), 2, "{}", run.err);
    assert_mentions(&run.err, &["initialization goal is not run", "the directive write/1 is not run"]);
    assert_mentions(&folder.run(&["check", "self.pl"]).err, &["includes itself"]);
}

#[test]
fn a_later_file_replaces_a_predicate_unless_it_is_multifile() {
    let mut session = session(":- multifile both/1.\none(a).\nboth(a).");
    let warnings = session.consult_text("later.pl", "one(b).\nboth(b).").unwrap();
    assert_eq!(
        warnings.iter().map(|warning| warning.message()).collect::<Vec<_>>(),
        ["this replaces the definition of one/1 in test.pl"]
    );
    assert_eq!(results(&session, "one(X), both(Y)", 3), ["X = b, Y = a", "X = b, Y = b"]);
}

#[test]
fn warnings_do_not_bury_the_verdict() {
    let program: String = (0..100).map(|n| format!("p{n}(Lonely) :- missing{n}.\n")).collect();
    let run = Folder::with(&[("noisy.pl", &program)]).run(&["run", "noisy.pl", "-q", "true"]);
    assert_mentions(
        &run.err,
        &[
            "unknown predicate missing0/0",
            "singleton variable Lonely",
            "192 more warnings",
            "noisy.pl: 100 clauses",
        ],
    );
    assert!(run.err.lines().count() < 60);
}
