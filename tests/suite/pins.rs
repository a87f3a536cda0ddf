//! Every verdict on the project's own programs is pinned in `tests/pins.tsv`, so that none is lost unnoticed.
//!
//! `UPDATE_PINS=1 cargo test pins` writes the table anew.

use std::collections::BTreeSet;
use std::path::Path;

use corecur::{Holds, QueryReport, Session};
use serde_json::json;

use crate::support::{assert_mentions, command, programs_under, project, session};

const TABLE: &str = "tests/pins.tsv";
const FOLDERS: [&str; 3] = ["examples", "tests/cases", "benches/programs/ordinary"];

fn on_query(report: &QueryReport) -> String {
    format!("{}\tends {}, flows {}", report.goal, json!(report.ends), json!(report.flows))
}

/// `p(+,+,-)` for `p/3`.
fn usual_mode(predicate: &str) -> String {
    match predicate.rsplit_once('/').map(|(name, arity)| (name, arity.parse::<usize>().unwrap())).unwrap() {
        (name, 0) => name.to_owned(),
        (name, arity) => format!("{name}({}-)", "+,".repeat(arity - 1)),
    }
}

/// What a consult finds, and what asking finds for a predicate with no mode and for the goals of an example.
fn verdicts_on(path: &Path) -> Vec<String> {
    let mut session = Session::new();
    session.consult(path).unwrap_or_else(|error| panic!("{error}"));
    let mut rows = Vec::new();
    for own in session.check().predicates {
        let (kind, observable) = (json!(own.kind), json!(own.observable));
        let (guarded, live) = (json!(own.guarded), json!(own.live));
        rows.push(format!(
            "{}\t{kind}, observable {observable}, guarded {guarded}, live {live}",
            own.predicate
        ));
        rows.extend(own.modes.iter().map(on_query));
        let asked = own.modes.is_empty().then(|| session.check_mode(&usual_mode(&own.predicate)).unwrap());
        rows.extend(asked.as_ref().map(on_query));
    }
    let text = std::fs::read_to_string(path).unwrap();
    let goals = text.lines().filter_map(|line| line.strip_prefix("%   ?- "));
    rows.extend(goals.map(|goal| on_query(&session.check_query(goal).unwrap())));
    rows
}

#[test]
#[cfg_attr(feature = "gc-stress", ignore = "a run for a verdict then stops at other steps")]
fn the_verdicts_are_as_pinned() {
    let mut table = String::new();
    let paths = FOLDERS.into_iter().flat_map(|folder| programs_under(&project(folder)));
    for path in paths.filter(|path| path.extension().is_some_and(|own| own != "toml")) {
        let name = path.strip_prefix(project("")).unwrap().display().to_string().replace('\\', "/");
        table.extend(verdicts_on(&path).iter().map(|row| format!("{name}\t{}\n", row.replace('"', ""))));
    }
    if std::env::var_os("UPDATE_PINS").is_some() {
        std::fs::write(project(TABLE), &table).unwrap();
    }
    let pinned = std::fs::read_to_string(project(TABLE)).unwrap();
    let [pinned, found]: [BTreeSet<&str>; 2] = [&pinned, &table].map(|text| text.lines().collect());
    let (lost, new) = (Vec::from_iter(pinned.difference(&found)), Vec::from_iter(found.difference(&pinned)));
    assert!(
        lost.is_empty() && new.is_empty(),
        "lost: {lost:#?}\nnew: {new:#?}\nIf that is meant, run `UPDATE_PINS=1 cargo test pins`."
    );
}

#[test]
fn the_number_of_threads_changes_no_verdict() {
    let programs = programs_under(&project("benches/programs/ordinary"));
    let args: Vec<&str> =
        ["check", "--explain"].into_iter().chain(programs.iter().flat_map(|own| own.to_str())).collect();
    let [alone, together] = ["1", "7"]
        .map(|threads| command(&project(""), &args).env("RAYON_NUM_THREADS", threads).output().unwrap());
    assert_mentions(&String::from_utf8_lossy(&alone.stdout), &["ends: yes"]);
    assert!(alone == together);
}

/// If only their calls were counted, these runs would take hours.
#[test]
fn a_run_for_a_verdict_pays_for_its_dear_steps() {
    for program in [
        "p :- l([], []). l(A, B) :- compare(_, A, B), l([a|A], [a|B]).",
        "p :- l([]). l(A) :- \\+ \\+ term_to_atom(A, _), l([a|A]).",
        "p :- l(1). l(E) :- E > 0, l(E + 1).",
    ] {
        assert_ne!(session(program).check_query("p").unwrap().ends, Holds::Yes, "{program}");
    }
}
