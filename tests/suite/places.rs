//! What a warning or an error underlines.

use corecur::{Error, Session};

use crate::support::{Folder, assert_mentions, session};

/// `program` without its `§`, and the line and column of that.
fn unmarked(program: &str) -> (String, Option<(usize, usize)>) {
    let before: Vec<&str> = program.split_once('§').unwrap().0.split('\n').collect();
    (program.replace('§', ""), Some((before.len(), before[before.len() - 1].chars().count() + 1)))
}

#[test]
fn a_warning_is_at_the_name_that_it_is_about() {
    for program in [
        "p :- /* gone */ true, % gone\n §gone.",
        "p :- write('gone'), X = gone, atom(X), \\+ §gone.",
        "gone(X) :- §gone(X, X).",
        "p(L) :- findall(gone(X), §gone(X), L).",
        "p --> [gone], {atom(gone)}, §gone.",
        "p(X), X == gone => §gone.",
        "p(X) :- call(§gone, X).",
        ":- op(700, xfx, ===>).\np(X) :- X §===> 1.\n:- op(0, xfx, ===>).",
        ":- module(m, [p/0]).\n:- op(200, fy, gone).\np :- X = gone a, §gone X.",
        "p([X|T]) :- X = 1, T = [_|U], §gone(X), p(U).",
        ":- coinductive /* p */ q/1, §p/1.\np(X) :- p(X).\nq([a|T]) :- q(T).",
        "coinductive : q, §p\np(X) :- p(X).\nq([a|T]) :- q(T).",
    ] {
        let (text, place) = unmarked(program);
        let warnings = Session::new().consult_text("test.pl", &text).unwrap();
        assert_eq!(Vec::from_iter(warnings.iter().map(|own| own.line_and_column())), [place], "{program}");
    }
}

#[test]
fn an_error_is_at_the_call_that_raised_it() {
    for program in [
        "p :- % this is wrong\n _ §is a.",
        "p :- X = atom_length, atom(X), §atom_length(_, _).",
        "p :- X = gone, maplist(§gone, [X]).",
        "p :- G = §gone(1), G.",
    ] {
        let (text, place) = unmarked(program);
        let Some(Err(Error::Run(error))) = session(&text).query("p").unwrap().next() else {
            panic!("{program}")
        };
        assert_eq!(error.line_and_column(), place, "{program}");
    }
}

#[test]
fn many_warnings_of_one_kind_do_not_hide_another() {
    let declared =
        (0..9).map(|number| format!(":- coinductive p{number}/1.\np{number}(X) :- p{number}(X).\n"));
    let folder = Folder::with(&[("many.pl", &(declared.collect::<String>() + "q :- gone."))]);
    assert_mentions(&folder.run(&["check", "many.pl"]).err, &["unknown predicate gone/0", "5 more warnings"]);
}
