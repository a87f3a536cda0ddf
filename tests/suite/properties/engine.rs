//! Runs a generated query on the engine, and survives whatever the engine does with it.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use corecur::{Options, Solution};

use super::term::Term;
use crate::support::session;

/// The variable whose value is the answer of a generated query.
pub const ANSWER: &str = "Answer";

const MEMORY_BYTES: usize = 64 << 20;
/// No generated query has as many answers and approximations.
const MOST_RESULTS: usize = 5000;
/// Not a measure of speed: without it, a query that never returns would not be named.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Clone, PartialEq, Debug)]
pub enum Ending {
    Exhausted,
    Error(String),
    TooManyResults,
    Panic(String),
    /// The query is still running, so the test should stop.
    Hang,
}

/// What a query did, apart from its approximations and pending goals.
pub struct Transcript {
    /// The text of each answer, with its variables named in order.
    pub answers: Vec<String>,
    /// What was written before each answer, and then before the ending.
    pub output: Vec<String>,
    pub ending: Ending,
    /// Some answer had pending goals, and some result said that a budget ended its search.
    pub has_pending: bool,
    pub is_undecided: bool,
}

impl Transcript {
    pub fn only(ending: Ending) -> Transcript {
        Transcript {
            answers: Vec::new(),
            output: vec![String::new()],
            ending,
            has_pending: false,
            is_undecided: false,
        }
    }
}

fn transcribe(program: &str, goal: &str, mut options: Options) -> Transcript {
    options.set_memory_limit(MEMORY_BYTES);
    let mut query = session(program).query_with(goal, &options).unwrap();
    let (mut answers, mut output, mut ending) = (Vec::new(), Vec::new(), Ending::TooManyResults);
    let mut has_pending = false;
    for _ in 0..MOST_RESULTS {
        match query.next() {
            Some(Ok(Solution::Approximation(_))) => {}
            Some(Ok(answer)) => {
                has_pending |= matches!(&answer, Solution::Answer(own) if !own.pending().is_empty());
                let value = answer.bindings().get(ANSWER).unwrap_or_else(|| "_".into());
                answers.push(Term::parse(&value).canonical().to_string());
                output.push(query.take_output());
            }
            last => {
                ending = match last {
                    Some(Err(corecur::Error::Run(error))) => Ending::Error(error.message().into()),
                    Some(Err(other)) => Ending::Error(other.to_string()),
                    _ => Ending::Exhausted,
                };
                break;
            }
        }
    }
    output.push(query.take_output());
    Transcript { answers, output, ending, has_pending, is_undecided: !query.undecided().is_empty() }
}

pub fn run(program: &str, goal: &str, options: Options) -> Transcript {
    let (program, goal, (sender, receiver)) = (program.to_owned(), goal.to_owned(), mpsc::channel());
    let thread = std::thread::spawn(move || _ = sender.send(transcribe(&program, &goal, options)));
    match receiver.recv_timeout(PATIENCE) {
        Ok(transcript) => transcript,
        Err(RecvTimeoutError::Timeout) => Transcript::only(Ending::Hang),
        Err(RecvTimeoutError::Disconnected) => {
            let payload = thread.join().unwrap_err();
            let literal = payload.downcast_ref::<&str>().map(|message| message.to_string());
            Transcript::only(Ending::Panic(literal.or(payload.downcast_ref().cloned()).unwrap_or_default()))
        }
    }
}
