//! Ways to run corecur.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use corecur::{Options, Session, Solution};
use serde_json::Value;

pub const FROM: &str = "from(N, [N|T]) :- M is N + 1, from(M, T).\n";

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn session(program: &str) -> Session {
    let mut session = Session::new();
    session.consult_text("test.pl", program).unwrap_or_else(|error| panic!("{error}"));
    session
}

pub fn rational() -> Options {
    let mut options = Options::default();
    options.rational = true;
    options
}

/// Up to `count` results: `~` marks an approximation, `?` an answer with pending goals, `!` an error.
pub fn results_with(session: &Session, goal: &str, count: usize, options: &Options) -> Vec<String> {
    let query = session.query_with(goal, options).unwrap_or_else(|error| panic!("{error}"));
    let describe = |result| match result {
        Ok(Solution::Answer(answer)) if !answer.pending().is_empty() => {
            format!("? {}", Solution::Answer(answer).bindings())
        }
        Ok(solution @ Solution::Answer(_)) => solution.bindings().to_string(),
        Ok(approximation) => format!("~ {}", approximation.bindings()),
        Err(corecur::Error::Run(error)) => format!("! {}", error.message()),
        Err(other) => format!("! {other}"),
    };
    query.take(count).map(describe).collect()
}

pub fn results(session: &Session, goal: &str, count: usize) -> Vec<String> {
    results_with(session, goal, count, &Options::default())
}

/// Checks lines of the form `goal  ==>  result | result`. A query's results end where the line does,
/// unless it ends in `...`. An expected error is a part of the message.
pub fn expect_with(program: &str, table: &str, options: &Options) {
    let session = session(program);
    for (goal, expected) in table.lines().filter_map(|line| line.split_once("  ==>")) {
        let (expected, goes_on) =
            expected.strip_suffix("...").map_or((expected, false), |start| (start, true));
        let expected: Vec<&str> =
            expected.split(" | ").map(str::trim).filter(|result| !result.is_empty()).collect();
        let found = results_with(&session, goal, expected.len() + usize::from(!goes_on), options);
        let agrees = |(found, expected): (&String, &&str)| match expected.strip_prefix("! ") {
            Some(part) => found.starts_with("! ") && found.contains(part),
            None => found == expected,
        };
        assert!(
            found.len() == expected.len() && found.iter().zip(&expected).all(agrees),
            "{goal}\nexpected {expected:?}\n   found {found:?}"
        );
    }
}

pub fn expect(program: &str, table: &str) {
    expect_with(program, table, &Options::default());
}

pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Outcome {
    pub fn json(&self) -> Vec<Value> {
        self.out
            .lines()
            .map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("not JSON: {line}")))
            .collect()
    }
}

/// A folder to run the command in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn run(&self, args: &[&str]) -> Outcome {
        self.feed(args, "")
    }

    pub fn feed(&self, args: &[&str], input: &str) -> Outcome {
        corecur_in(self.path(), args, input)
    }
}

pub fn command(folder: &Path, args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_corecur"));
    command
        .args(args)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn corecur_in(folder: &Path, args: &[&str], input: &str) -> Outcome {
    let mut child = command(folder, args).spawn().unwrap();
    // The command may end without reading its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome {
        status: output.status.code().expect("killed by a signal"),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

/// Runs the command in the project's own folder.
pub fn corecur(args: &[&str]) -> Outcome {
    corecur_in(&project(""), args, "")
}

pub fn programs_under(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
        .into_iter()
        .flat_map(|path| if path.is_dir() { programs_under(&path) } else { vec![path] })
        .collect()
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "expected `{part}` in:\n{text}");
    }
}
