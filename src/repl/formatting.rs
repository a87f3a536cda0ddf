//! Turns results into text without keeping Ctrl-C waiting.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};

use super::device::WAKE_EVERY;
use super::running::Show;
use crate::render::{Paint, results};
use crate::session::Solution;
use crate::syntax::TooLong;
use crate::term::Term;

/// A term with no more nodes than this, and no number of more words, is formatted within milliseconds.
const MOST_LIGHT_NODES: usize = 5000;
const MOST_LIGHT_WORDS: usize = 200;

/// Whether the text is no longer wanted.
pub type IsAbandoned<'a> = &'a dyn Fn() -> bool;

fn is_heavy(solution: &Solution) -> bool {
    let (mgu, pending) = match solution {
        Solution::Approximation(next) => (&next.mgu.equations[..], &[][..]),
        Solution::Answer(answer) => (&[][..], &answer.pending[..]),
    };
    let is_long_number =
        |part: &Term| matches!(part, Term::Big(value) if value.as_sign_words().1.len() > MOST_LIGHT_WORDS);
    let values = solution.bindings().equations.iter().chain(mgu).map(|(_, value)| value);
    values.chain(pending).any(|term| term.size() > MOST_LIGHT_NODES || term.subterms().any(is_long_number))
}

/// What `format` makes of `solution`, unless `interrupt` is set first. A large result gets a thread that
/// can be left behind, because nothing can stop the conversion of one huge number.
pub fn unless_interrupted<T: Send + 'static>(
    solution: &Solution,
    interrupt: Option<&AtomicBool>,
    format: impl FnOnce(&Solution, IsAbandoned<'_>) -> Result<T, TooLong> + Send + 'static,
) -> Result<T, TooLong> {
    let Some(interrupt) = interrupt.filter(|_| is_heavy(solution)) else {
        return format(solution, &|| false);
    };
    let (solution, abandoned, (sender, receiver)) =
        (solution.clone(), Arc::new(AtomicBool::new(false)), mpsc::channel());
    let noticed = abandoned.clone();
    let worker =
        std::thread::spawn(move || drop(sender.send(format(&solution, &|| noticed.load(Ordering::Relaxed)))));
    loop {
        match receiver.recv_timeout(WAKE_EVERY) {
            Ok(formatted) => return formatted,
            Err(RecvTimeoutError::Timeout) if interrupt.load(Ordering::Relaxed) => {
                abandoned.store(true, Ordering::Relaxed);
                return Err(TooLong(String::new()));
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(worker.join().expect_err("only a panic sends nothing"))
            }
        }
    }
}

/// The text of `solution`, never shortened.
pub fn whole(
    solution: &Solution,
    show: Show,
    paint: Paint,
    interrupt: Option<&AtomicBool>,
) -> Result<String, TooLong> {
    unless_interrupted(solution, interrupt, move |solution, is_abandoned| {
        let printer = &solution.bindings().printer;
        let write = &|term: &_, style| printer.writer(style, Some(is_abandoned), |writer| writer.write(term));
        results::solution(solution, show == Show::Mgu, write, paint)
    })
}
