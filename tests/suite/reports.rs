//! The report on a consult.

use crate::support::{FROM, Folder, assert_mentions};

const FACT: &str = "fact(0, 1).\nfact(N, F) :- N > 0, M is N - 1, fact(M, G), F is N * G.\n";
const CARELESS: &str = "careless(0, 1).\ncareless(N, F) :- M is N - 1, careless(M, G), F is N * G.\n";
const ADD: &str = "add([A|As], [B|Bs], [C|Cs]) :- C is A + B, add(As, Bs, Cs).\n";

fn report(program: &str) -> String {
    Folder::with(&[("test.pl", program)]).feed(&["test.pl"], "").err
}

#[test]
fn trouble_comes_first() {
    let report = report(&[FACT, ADD, FROM, CARELESS, "stuck(S) :- S = [0|T], add(S, T, T)."].concat());
    let lines: Vec<&str> = report.lines().collect();
    let first_words: Vec<&str> = lines.iter().map(|line| line.split_whitespace().next().unwrap()).collect();
    assert_eq!(
        first_words,
        ["test.pl:", "careless/2", "stuck/1", "from/2", "add/3", "fact/2", "Productivity"]
    );
    assert_mentions(lines[1], &["searches for ever", "(line 6)"]);
    assert_mentions(lines[2], &["stalls after 1 element", "(line 7)"]);
    assert_mentions(lines[4], &["argument 3"]);
    assert_mentions(
        lines[6],
        &["unguarded, not observable, in fact/2 and careless/2. :check fact/2 says why."],
    );
}

#[test]
fn a_correct_file_gets_a_calm_report() {
    let report = report("app([], L, L).\napp([H|T], L, [H|R]) :- app(T, L, R).\nred(rose).\nblue(violet).");
    assert_eq!(
        report,
        "test.pl: 4 clauses
  app/3  app(+, ?, ?) and app(?, ?, +) end
  red/1 and blue/1 always end.
  Productivity check: guarded, productive.
"
    );
}

#[test]
fn grammar_rules_are_judged_as_parsers() {
    let grammar = r#"
        sum(V) --> product(P), more(P, V).
        more(A, V) --> "+", product(P), { B is A + P }, more(B, V).
        more(V, V) --> [].
        product(V) --> factor(F), "*", product(P), { V is F * P }.
        product(V) --> factor(V).
        factor(V) --> "(", sum(V), ")".
        factor(V) --> [D], { code_type(D, digit), V is D - 48 }.
        items --> items, [item] | [].
        tree(nil) --> [].
        tree(t(L, V, R)) --> tree(L), [V], tree(R)."#;
    let report = report(grammar);
    assert_mentions(&report, &["sum(?, +, ?) ends", "more(?, ?, +, ?) ends", "factor(?, +, ?) ends"]);
    assert_mentions(&report, &["items([], ", "items/2 is left-recursive", "tree(+, ?, ?) ends"]);
}

#[test]
fn generators_and_closures_are_no_trouble() {
    let program = "up(N, N).\nup(N, M) :- K is N + 1, up(K, M).\ntwice(G) :- G, G.\nnever(G) :- \\+ G.\n";
    assert_mentions(
        &report(program),
        &["up/2  up(0, M) has endless answers\n", "twice/1 and never/1 depend on a goal that is known only"],
    );
}

#[test]
fn hundreds_of_predicates_get_a_summary_that_keeps_the_trouble() {
    let walks: String = (0..300).map(|n| format!("walk{n}([]).\nwalk{n}([_|T]) :- walk{n}(T).\n")).collect();
    let folder = Folder::with(&[("test.pl", &format!("{CARELESS}{walks}"))]);
    let report = folder.feed(&["test.pl"], "").err;
    assert_mentions(&report, &["602 clauses", "careless/2  careless(", "300 more predicates: ", " ending"]);
    assert_eq!(report.lines().count(), 4, "{report}");
    assert_eq!(folder.run(&["check", "test.pl"]).out.lines().count(), 303);
    assert_mentions(&folder.feed(&["test.pl"], ":check walk299\n").out, &["walk299(+)   ends: yes"]);
}

#[test]
fn each_file_reports_on_its_own_predicates() {
    let folder = Folder::with(&[("from.pl", FROM), ("fact.pl", FACT)]);
    let report = folder.feed(&["from.pl", "fact.pl"], "").err;
    let (first, second) = report.split_once("fact.pl: 2 clauses\n").unwrap();
    assert!(first.contains("from/2") && first.contains("guarded, productive") && !first.contains("fact/2"));
    assert!(second.contains("fact/2") && !second.contains("from/2"), "{report}");
}
