//! `cargo bench --bench checker [-- FOLDER]`: times the checker on a large generated program, and on
//! every program under FOLDER, which by default is `examples`. A program with a `%query:` comment, as those
//! of the Termination Problem Database have, is also asked whether that query ends.

mod measure;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use measure::{Measured, best_of, best_of_each, corecur};

const RUNS: usize = 21;

/// Ten clauses of the usual kinds, under names numbered `n`.
fn ten_clauses(n: usize) -> String {
    let earlier = n.saturating_sub(1);
    format!(
        "from{n}(N, [N|T]) :- M is N + {n}, from{n}(M, T).
         join{n}([], L, L).
         join{n}([H|T], L, [H|R]) :- join{n}(T, L, R).
         ping{n}([ping|T]) :- pong{n}(T).
         pong{n}([pong{n}|T]) :- ping{n}(T).
         edge{n}(a{n}, b, {n}).
         edge{n}(b, c{n}, {earlier}).
         edge{n}(c{n}, a{n}, 0).
         path{n}(A, C, W) :- edge{n}(A, B, U), edge{earlier}(B, C, V), W is U + V.
         main{n}(X) :- from{n}(0, S), join{earlier}([X], S, _), path{n}(X, _, _).\n"
    )
}

fn programs_under(folder: &Path, found: &mut Vec<PathBuf>) -> Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            programs_under(&path, found)?;
        } else if path.extension().is_some_and(|extension| extension == "pl" || extension == "logic") {
            found.push(path);
        }
    }
    Ok(())
}

/// `app(+,?,?)` for the comment `%query: app(i,o,o).`
fn mode_in(text: &str) -> Option<String> {
    let after = |line| str::strip_prefix(line, '%')?.trim_start().strip_prefix("query:");
    let query = text.lines().find_map(after)?.trim().trim_end_matches('.');
    let Some((name, arguments)) = query.split_once('(') else { return Some(query.into()) };
    let sign = |argument: &str| if argument.trim().starts_with(['i', 'g', 'b']) { "+" } else { "?" };
    Some(format!("{name}({})", arguments.split(',').map(sign).collect::<Vec<_>>().join(",")))
}

/// A line for each folder directly under `folder`.
fn termination(folder: &Path, files: &[PathBuf]) -> Result<()> {
    let mut by_folder: BTreeMap<PathBuf, Vec<Measured>> = BTreeMap::new();
    for file in files {
        let Some(mode) = mode_in(&String::from_utf8_lossy(&std::fs::read(file)?)) else { continue };
        let asked = best_of(2, corecur("check", std::slice::from_ref(file), &["--mode", &mode]))?;
        let group = file.parent().unwrap_or(folder).strip_prefix(folder)?.iter().take(1).collect();
        by_folder.entry(group).or_default().push(asked);
    }
    for (group, mut runs) in by_folder {
        runs.sort_by(|one, other| one.seconds.total_cmp(&other.seconds));
        let count = |verdict| runs.iter().filter(|run| run.output.contains(verdict)).count();
        println!(
            "{}: of {} queries, {} end and {} do not; median {:.0} ms, slowest {:.0} ms, {:.1} s in all",
            group.display(),
            runs.len(),
            count("   ends: yes"),
            count("   ends: no"),
            runs[runs.len() / 2].seconds * 1e3,
            runs[runs.len() - 1].seconds * 1e3,
            runs.iter().map(|run| run.seconds).sum::<f64>()
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (sound, broken) = (scratch.path().join("sound.pl"), scratch.path().join("broken.pl"));
    let text: String = (0..1000).map(ten_clauses).collect();
    std::fs::write(&sound, &text)?;
    // A file with a syntax error is read to its end and not checked, which gives the time to parse.
    std::fs::write(&broken, text + "(.")?;
    let measured = best_of_each(RUNS, &mut [broken, sound].map(|file| corecur("check", &[file], &[])))?;
    let (parsed, checked) = (&measured[0], &measured[1]);
    ensure!(
        checked.output.contains("10000 clauses\n") && checked.output.contains("(+, -) flows"),
        "unexpected verdict: {}",
        checked.output
    );
    let (parse, check) = (parsed.seconds * 1e3, (checked.seconds - parsed.seconds) * 1e3);
    println!(
        "10,000 clauses: {parse:.0} ms to parse, {check:.0} ms more to link, check and report; {:.0} MB",
        checked.megabytes
    );

    let [empty, small] = ["empty.pl", "small.pl"].map(|name| scratch.path().join(name));
    std::fs::write(&empty, "")?;
    std::fs::write(&small, (0..10).map(ten_clauses).collect::<String>())?;
    let measured = best_of_each(RUNS, &mut [empty, small].map(|file| corecur("check", &[file], &[])))?;
    let more = (measured[1].seconds - measured[0].seconds) * 1e3;
    println!(
        "100 clauses: {more:.0} ms more than an empty file, which takes {:.0} ms",
        measured[0].seconds * 1e3
    );

    let given = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let folder = given.map_or_else(|| Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"), PathBuf::from);
    let mut files = Vec::new();
    programs_under(&folder, &mut files)?;
    let together = best_of(3, corecur("check", &files, &[]))?;
    let mut slowest = (0.0, Path::new(""));
    for file in &files {
        let seconds = best_of(2, corecur("check", std::slice::from_ref(file), &[]))?.seconds;
        slowest = if seconds > slowest.0 { (seconds, file) } else { slowest };
    }
    println!(
        "{} files: {:.2} s together; the slowest, {}, takes {:.3} s",
        files.len(),
        together.seconds,
        slowest.1.display(),
        slowest.0
    );
    termination(&folder, &files)
}
