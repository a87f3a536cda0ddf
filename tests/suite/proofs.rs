//! `:why` and `tree --rational`.

use crate::support::{FROM, Folder, assert_mentions, corecur};

const PROGRAM: &str = ":- coinductive bits/1, safe/1, eq/1.
bits([0|T]) :- bits(T).
bits([1|T]) :- bits(T).
safe(S) :- \\+ bad(S), forall(edge(S, T), safe(T)).
edge(a, b). edge(a, c). edge(b, c). edge(c, a).
bad(d).
eq(int).
eq(pair(A, B)) :- eq(A), eq(B).
eq(perfect(A)) :- eq(A), eq(perfect(pair(A, A))).
:- cofact(top([N|_], N)).
top([N|L], M) :- top(L, K), M is max(N, K).
two(X, Z) :- maplist(edge, [X, Y], [Y, Z]).
";

/// What `:why` adds after `goal`.
fn why(flags: &[&str], goal: &str) -> String {
    let folder = Folder::with(&[("p.pl", &format!("{PROGRAM}{FROM}"))]);
    let run = |input: String| folder.feed(&[&["p.pl"], flags].concat(), &input);
    let (before, after) = (run(format!("{goal}.\n")), run(format!("{goal}.\n:why\n")));
    after.out[before.out.len()..].to_owned() + &after.err[before.err.len()..]
}

#[test]
fn a_derivation_marks_its_loops() {
    let expected = "\
bits(L)   #1   % clause 1, p.pl:2
└─ bits(_S1)   % clause 2, p.pl:3
   └─ bits(L)   [loop: #1]
% where L = [0|_S1], _S1 = [1|L]
";
    assert_eq!(why(&["--rational"], "L = [0, 1|L], bits(L)"), expected);
}

#[test]
fn a_derivation_keeps_the_cases_of_forall_and_says_what_is_known() {
    let expected = r"safe(a)   #1   % clause 1, p.pl:4
├─ \+bad(a)   % no proof
├─ safe(b)   % clause 1, p.pl:4
│  ├─ \+bad(b)   % no proof
│  └─ safe(c)   #2   % clause 1, p.pl:4
│     ├─ \+bad(c)   % no proof
│     └─ safe(a)   [loop: #1]
└─ safe(c)   [proved before: #2]
";
    assert_eq!(why(&["--rational"], "safe(a)"), expected);
}

#[test]
fn lemmas_and_cofacts_are_marked() {
    let by_lemma = why(&["--rational"], "eq(perfect(int))");
    assert_mentions(&by_lemma, &["eq(perfect(int))   [lemma]   % eq(perfect(A)) :- eq(A)\n└─ eq(int)"]);
    assert_mentions(
        &why(&["--rational"], "L = [1, 2|L], top(L, M)"),
        &["[co-fact]", "finite proof", "[loop: #"],
    );
}

#[test]
fn the_model_checker_explains_its_counterexample() {
    let goal = "check(lock, always(if(waits(1), eventually(inside(1)))), Result)";
    let drawn = corecur(&["tree", "examples/rational/mutex.pl", "--rational", "-q", goal]).out;
    assert_mentions(&drawn, &["run(lock, idle-idle, ", "[loop: #1]", "% no proof", "Result = fails_on(·)"]);
}

#[test]
fn the_default_mode_explains_its_last_answer_and_its_streams() {
    let expected = "two(c, c)   % clause 1, p.pl:12\n├─ edge(c, a)   % clause 4, p.pl:5\n└─ edge(a, c)   % clause 2, p.pl:5\n";
    assert_eq!(why(&[], "two(X, Z)"), expected);
    assert_mentions(
        &why(&[], "from(0, _S), take(2, _S, L)"),
        &["from(0, [0, 1|", "   └─ from(2, _A)   [pending]"],
    );
    assert_mentions(&why(&["--search", "fair"], "two(b, Z)"), &["two(b, a)"]);
}

#[test]
fn a_query_that_needs_more_of_the_library_is_explained_too() {
    assert_mentions(&why(&[], "dif(X, a), edge(X, a).\ndif(X, b), edge(X, a)"), &["edge(c, a)   % clause 4"]);
}

#[test]
fn what_cannot_be_explained_says_why() {
    assert_mentions(&why(&[], "bad(a)"), &["no answer to explain"]);
    assert_mentions(&why(&[], "X is 1 + 2"), &["built-ins"]);
    assert_mentions(&why(&[], "assertz(met), bad(d)"), &["cannot be explained", "database"]);
}

#[test]
fn a_cyclic_answer_is_drawn_as_a_graph() {
    let folder = Folder::with(&[("p.pl", PROGRAM)]);
    let draw = |goal, format| folder.run(&["tree", "p.pl", "--rational", "-q", goal, "--format", format]);
    let goal = "L = [0, 1|L], bits(L)";
    assert_mentions(&draw(goal, "text").out, &["L = [0|·]   #1\n└─ _S1 = [1|·]\n   └─ L   [loop: #1]"]);
    assert_mentions(
        &draw(goal, "dot").out,
        &["t0n2 -> t0n0 [arrowhead=normal", "t1n2 -> t1n0 [arrowhead=normal"],
    );
    let svg = draw(goal, "svg").out;
    let curves = |node: &roxmltree::Node| node.attribute("d").is_some_and(|path| path.contains('C'));
    assert_eq!(roxmltree::Document::parse(&svg).unwrap().descendants().filter(curves).count(), 2);

    let none = draw("safe(d)", "text");
    assert_eq!((none.status, &none.out[..]), (1, ""));
    assert_mentions(&none.err, &["no answer"]);
}
