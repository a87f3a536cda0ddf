//! Results and reports as JSON, one object a line.

use serde::{Serialize, Serializer};

use super::report::{QueryReport, Report};
use crate::session::{Bindings, Solution};
use crate::syntax::{Style, TooLong};

/// An object whose keys keep their order.
struct Object(Vec<(String, String)>);

impl Serialize for Object {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum JsonLine<'a> {
    Approximation {
        index: u64,
        refines: u64,
        #[serde(skip_serializing_if = "Option::is_none")]
        bindings: Option<Object>,
        mgu: Object,
    },
    Answer {
        bindings: Object,
        pending: Vec<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        refines: Option<u64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        productive: Option<bool>,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        lemmas: &'a [String],
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        undecided: &'a [String],
    },
    Exhausted {
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        undecided: &'a [String],
    },
    Error {
        message: &'a str,
    },
}

fn line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string") + "\n"
}

fn object(bindings: &Bindings) -> Result<Object, TooLong> {
    let printer = &bindings.printer;
    let entry =
        |(own, value): &(u32, _)| Ok((printer.names.name(*own), printer.write(value, Style::COMPACT)?));
    bindings.equations.iter().map(entry).collect::<Result<_, _>>().map(Object)
}

/// An answer says what it refines only `after_approximations`.
pub fn solution(
    solution: &Solution,
    with_bindings: bool,
    after_approximations: bool,
) -> Result<String, TooLong> {
    let write = |goal| solution.bindings().printer.write(goal, Style::COMPACT);
    Ok(line(&match solution {
        Solution::Approximation(approximation) => JsonLine::Approximation {
            index: approximation.index,
            refines: approximation.refines,
            bindings: with_bindings.then(|| object(&approximation.bindings)).transpose()?,
            mgu: object(&approximation.mgu)?,
        },
        Solution::Answer(answer) => JsonLine::Answer {
            bindings: object(&answer.bindings)?,
            pending: answer.pending.iter().map(write).collect::<Result<_, _>>()?,
            refines: after_approximations.then_some(answer.refines),
            productive: answer.productive(),
            lemmas: &answer.lemmas,
            undecided: &answer.undecided,
        },
    }))
}

pub fn exhausted(undecided: &[String]) -> String {
    line(&JsonLine::Exhausted { undecided })
}

pub fn error(message: &str) -> String {
    line(&JsonLine::Error { message })
}

pub fn report(file: &str, report: &Report, query: Option<&QueryReport>, explanation: Option<&str>) -> String {
    #[derive(Serialize)]
    struct OfFile<'a> {
        file: &'a str,
        #[serde(flatten)]
        report: &'a Report,
        #[serde(skip_serializing_if = "Option::is_none")]
        query: Option<&'a QueryReport>,
        #[serde(skip_serializing_if = "Option::is_none")]
        explanation: Option<&'a str>,
    }
    line(&OfFile { file, report, query, explanation: explanation.map(str::trim) })
}

/// The line of `corecur check` for a file that could not be loaded.
pub fn unchecked(file: &str, message: &str) -> String {
    line(&Object(vec![("file".into(), file.into()), ("error".into(), message.into())]))
}
