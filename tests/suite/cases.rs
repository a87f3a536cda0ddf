//! The programs of `tests/cases`, whose tables describe their own formats.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::support::{Folder, assert_mentions, corecur, programs_under, project};

fn table(kind: &str) -> Vec<Value> {
    let tables = programs_under(&project("tests/cases"));
    let rows = |path: &PathBuf| {
        let all: Value = toml::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
        all[kind].as_array().cloned().unwrap_or_default()
    };
    let all: Vec<Value> = tables
        .iter()
        .filter(|path| path.extension().is_some_and(|own| own == "toml"))
        .flat_map(rows)
        .collect();
    assert!(!all.is_empty(), "no case is a {kind}");
    all
}

fn file(case: &Value) -> String {
    format!("tests/cases/{}", case["file"].as_str().unwrap())
}

/// Without spaces, without the names of unnamed variables, and with the bindings in order.
fn canonical(mark: &str, mut bindings: Vec<String>) -> String {
    bindings.sort();
    let text = format!("{mark}{}", bindings.join(";")).replace(' ', "");
    let mut parts = text.split('_');
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |text, part| text + "_" + part.trim_start_matches(|c: char| c.is_ascii_uppercase()))
}

fn agrees(expected: &str, line: &Value) -> bool {
    let mark = match line["kind"].as_str().unwrap() {
        "exhausted" => return expected == if line.get("undecided").is_some() { "end?" } else { "end" },
        "error" => {
            return expected
                .strip_prefix("error: ")
                .is_some_and(|word| line["message"].as_str().unwrap().contains(word));
        }
        "approximation" => "~",
        _ if line["pending"] == json!([]) && line.get("undecided").is_none() => "=",
        _ => "?",
    };
    let found = line["bindings"]
        .as_object()
        .unwrap()
        .iter()
        .map(|(name, term)| format!("{name}={}", term.as_str().unwrap()));
    let wanted = expected[1..].split(", ").filter(|binding| !binding.is_empty()).map(str::to_owned);
    canonical(mark, found.collect()) == canonical(&expected[..1], wanted.collect())
}

fn texts(list: &Value) -> Vec<&str> {
    list.as_array().into_iter().flatten().map(|text| text.as_str().unwrap()).collect()
}

fn results(case: &Value, count: u64) -> Vec<Value> {
    let (file, count) = (file(case), case["last"].as_u64().unwrap_or(count).to_string());
    let mut args = vec!["run", &file, "-q", case["goal"].as_str().unwrap(), "-n", &count, "--format", "json"];
    args.extend(case.get("last").map(|_| "--show=last"));
    args.extend((case["group"] == "rational").then_some("--rational"));
    args.extend(texts(&case["flags"]));
    corecur(&args).json()
}

#[test]
fn queries_give_their_results() {
    for case in table("query").iter().filter(|case| case.get("answer").is_none()) {
        let allowed = case["either"].as_array().cloned().unwrap_or_else(|| vec![case["expect"].clone()]);
        let fits = |expected: Vec<&str>| {
            let lines = results(case, expected.len() as u64);
            lines.len() == expected.len() && expected.iter().zip(&lines).all(|(due, line)| agrees(due, line))
        };
        assert!(allowed.iter().map(texts).any(fits), "{case}\ngave {:?}", results(case, 3));
    }
}

#[test]
fn queries_give_their_first_answers() {
    for case in table("query") {
        let Some(answer) = case["answer"].as_str() else { continue };
        let first = results(&case, 30).into_iter().find(|line| line["kind"] != "approximation");
        let fits = |line: &Value| ["=", "?"].iter().any(|mark| agrees(&format!("{mark} {answer}"), line));
        assert!(first.as_ref().is_some_and(fits), "{case}\ngave {first:?}");
    }
}

#[test]
fn scripts_print_what_is_due() {
    for case in table("script") {
        let text = |field: &str| case[field].as_str().unwrap_or_default();
        let program = std::fs::read_to_string(project(&file(&case))).unwrap();
        let script = format!("{program}\n:- initialization(({})).\n", text("goal"));
        let run = Folder::with(&[("script.pl", &script)]).feed(&["run", "script.pl"], text("input"));
        let words: Vec<&str> = run.out.split_whitespace().collect();
        assert_eq!((run.status, &*words.join(" ")), (0, text("prints")), "{case}\n{}", run.err);
        assert_mentions(&run.err, &[text("says")]);
    }
}

#[test]
fn checks_give_their_verdicts() {
    for case in table("check") {
        let report = corecur(&["check", &file(&case), "--format", "json"]).json().remove(0);
        for field in ["guarded", "observable", "live", "productive"] {
            assert!(
                case.get(field).is_none_or(|expected| *expected == report[field]),
                "{case}\ngave {report}"
            );
        }
        if let Some(expected) = case["invariants"].as_array() {
            let describe = |found: &Value| {
                json!(format!(
                    "{} {} {}",
                    found["predicate"].as_str().unwrap(),
                    found["clause"],
                    found["position"]
                ))
            };
            let found: Vec<Value> = report["invariants"].as_array().unwrap().iter().map(describe).collect();
            assert!(
                found.len() == expected.len() && expected.iter().all(|one| found.contains(one)),
                "{case}\ngave {found:?}"
            );
        }
    }
}

#[test]
fn questions_get_their_verdicts() {
    for case in table("verdict") {
        let (flag, question) = case.get("goal").map_or(("--mode", &case["mode"]), |goal| ("-q", goal));
        let checked = corecur(&["check", &file(&case), flag, question.as_str().unwrap(), "--format", "json"]);
        let query = &checked.json()[0]["query"];
        for field in ["ends", "flows"] {
            let is_allowed = |allowed: &str| allowed.split(" or ").any(|verdict| query[field] == verdict);
            assert!(case[field].as_str().is_none_or(is_allowed), "{case}\ngave {query}");
        }
        assert_eq!(checked.status, i32::from(query["flows"] != "yes"), "{case}");
        let is_refuted = query["ends"] == "no" || query["flows"] == "no";
        assert_eq!(query["witness"].is_string(), is_refuted, "{case}\ngave {query}");
    }
}
