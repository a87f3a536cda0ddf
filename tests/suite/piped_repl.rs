//! The REPL's commands, on piped input.

use crate::support::{FROM, Folder, Outcome, assert_mentions};

fn repl(input: &str) -> Outcome {
    let nat = "nat(0).\nnat(s(X)) :- nat(X).\n";
    let outcome =
        Folder::with(&[("from.pl", FROM), ("my nat.pl", nat), ("nat.pl", nat), ("broken.pl", "p(.")])
            .feed(&["from.pl"], input);
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    outcome
}

#[test]
fn a_query_prints_ten_results_and_more_goes_on() {
    let out = repl("from(0,\n  S).\n:more 2\n:more\n").out;
    assert_eq!(out.lines().count(), 22);
    assert_eq!(out.lines().nth(11), Some("S = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11|_L]"));
    assert_eq!(repl("X = 1. Y = 2.\n% a remark\nZ = 3").out, "X = 1.\nY = 2.\nZ = 3.\n");
}

#[test]
fn files_load_by_every_name() {
    for load in
        [":load 'my nat.pl'", ":load my\\ nat.pl", "consult('my nat').", "[nat].", "[nat, from].\nmake."]
    {
        assert_eq!(repl(&format!("{load}\nnat(s(0)).\n")).out, "true.\n", "{load}");
    }
}

#[test]
fn an_error_ends_nothing_and_loses_nothing() {
    let outcome = repl(
        ":load broken.pl\n:load missing.pl\nfrom(0, .\nX is a.\n:laod x\n:set depth deep\n:more\np :- q.\nfrom(0, _S), take(1, _S, L).\n",
    );
    assert_eq!(outcome.err.matches("\nerror: ").count(), 8, "{}", outcome.err);
    assert_mentions(
        &outcome.err,
        &[
            "broken.pl:1:3",
            "cannot read missing.pl",
            "did you mean :load?",
            "no query to go on with",
            "[user]",
        ],
    );
    assert!(outcome.out.starts_with("L = [0].\n"));
}

#[test]
fn quitting() {
    assert_eq!(repl(":quit\nX = 1.\n").out + &repl("halt.\nX = 1.\n").out, "");
}

#[test]
fn clauses_and_operators_can_be_typed() {
    let out = repl("op(700, xfx, likes).\n[user].\nann likes\n  logic.\nend_of_file.\nX likes Y.\n").out;
    assert_eq!(out, "true.\nX = ann, Y = logic.\n");
}

#[test]
fn list_check_and_help() {
    assert_mentions(&repl(":list\n").out, &[":- coinductive from/2.", FROM]);
    assert_mentions(&repl(":list append/3\n").out, &["append([], List, List)."]);
    assert_mentions(
        &repl(":check\n:check from\n").out,
        &["the program: 1 clause", "Productivity check: guarded, productive.", "argument 2 shrinks"],
    );
    assert_mentions(&repl(":check form\n").err, &["did you mean from/2?"]);
    assert_mentions(
        &repl(":help\n").out,
        &[":load", ":tree", ":flow", ":check MODE", ":coinductive", "[user]"],
    );
}

#[test]
fn the_kind_of_a_predicate_can_be_changed() {
    let out = repl("[nat].\n:coinductive nat/1\n:reload\nnat(X).\n:inductive nat\nnat(X).\n").out;
    assert_mentions(&out, &["X = 0.\nX = s(_A)\nX = s(0).\n", "X = 0.\nX = s(0).\n"]);
}

#[test]
fn settings_take_effect() {
    assert!(repl(":set show mgu\nfrom(0, S).\n").out.starts_with("S ↦ [0|_A]\n_A ↦ [1|_B]\n"));
    assert_eq!(repl(":set rational on\nL = [a, a|L].\n").out, "L = [a|L].\n");
    assert_mentions(
        &repl(":set memory_limit 2\n:set\n:inductive from\nfrom(0, S).\n").err,
        &["the limit is 2 MiB", "it would stream"],
    );
}

#[test]
fn the_trace_tells_the_two_kinds_of_step_apart() {
    let err = repl(":trace on\nfrom(0, [0|T]).\n").err;
    assert_mentions(
        &err,
        &[
            "rewriting    from(0, [0|T])  clause 1",
            "pending      from(1, T)",
            "substitution from(1, T)  clause 1, T ↦ [1|",
        ],
    );
}
