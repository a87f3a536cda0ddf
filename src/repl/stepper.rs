//! Steps through the results of a query on a terminal, one key at a time.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::console::Console;
use super::device::{self, Key};
use super::formatting::{self, IsAbandoned};
use super::keyboard::Keyboard;
use super::running::{Ending, Printed, Running, Show, Sink, cut_short};
use super::settings::Settings;
use crate::engine::Reader;
use crate::render::Paint;
use crate::render::results::{self, Standing};
use crate::render::shorten::shorten;
use crate::render::view::TermView;
use crate::session::{Detail, Error, Query, Solution};
use crate::syntax::TooLong;

const KEYS: &str = "[Enter] next  [;] another branch  [t] ten more  [a] all  [w] whole term  [.] stop";
const QUIET_FOR: Duration = Duration::from_secs(1);
const STATUS_EVERY: Duration = Duration::from_millis(100);
/// On a dumb terminal each status takes a new line.
const DUMB_STATUS_EVERY: Duration = Duration::from_secs(10);
/// An answer of up to this many lines is never shortened.
const LINES_OF_AN_ANSWER: usize = 6;
const BYTES_PER_WRITE: usize = 4096;
/// A filter that has rejected fewer elements than this is not what keeps the query busy.
const FEW_READS: u32 = 1000;

/// A query that the user is stepping through, or has put aside.
pub struct Stepping {
    pub running: Running,
    /// Shared with the thread that formats a large result.
    view: Arc<Mutex<TermView>>,
}

struct Stepper<'s, 'k> {
    keyboard: Keyboard<'k>,
    settings: &'s Settings,
    view: &'s Arc<Mutex<TermView>>,
    keys_are_known: &'s mut bool,
    /// When the search for the next result began, and when its count was last shown.
    began: Instant,
    counted: Instant,
    has_hinted: bool,
    stops_at_any_key: bool,
    /// Of the latest result.
    is_answer: bool,
    is_shortened: bool,
}

fn locked(view: &Mutex<TermView>) -> MutexGuard<'_, TermView> {
    view.lock().expect("a panic ends the query that owns the view")
}

/// What a result must fit into.
struct Fit {
    view: Arc<Mutex<TermView>>,
    show: Show,
    depth: usize,
    width: usize,
    paint: Paint,
}

impl Fit {
    /// The text of `solution`, and whether a term in it was shortened.
    fn text(&self, solution: &Solution, is_abandoned: IsAbandoned<'_>) -> Result<(String, bool), TooLong> {
        let (printer, is_shortened) = (&solution.bindings().printer, std::cell::Cell::new(false));
        let fitted = &|term: &_, style| {
            if !is_shortened.get()
                && let Ok(whole) = printer.writer(style, Some(&|| true), |writer| writer.write(term))
                && whole.len() <= LINES_OF_AN_ANSWER * self.width
            {
                return Ok(whole);
            }
            is_shortened.set(true);
            printer.writer(style, Some(is_abandoned), |writer| writer.write(&shorten(term, self.depth)))
        };
        let text = match solution {
            Solution::Approximation(next) if self.show != Show::Mgu => {
                locked(&self.view).line(next, self.width, self.depth, self.paint)
            }
            _ => results::solution(solution, true, fitted, self.paint)?,
        };
        Ok((text, is_shortened.get()))
    }
}

impl Stepping {
    pub fn new(query: Query) -> Stepping {
        Stepping { running: Running::new(query), view: Arc::default() }
    }

    /// Shows `count` results, then does as the keys say. `Ending::Enough` leaves the query to be resumed.
    pub fn interact(
        &mut self,
        count: u64,
        keyboard: Keyboard<'_>,
        console: &mut Console,
        settings: &Settings,
        keys_are_known: &mut bool,
    ) -> io::Result<Ending> {
        let now = Instant::now();
        let mut stepper = Stepper {
            keyboard,
            settings,
            view: &self.view,
            keys_are_known,
            began: now,
            counted: now,
            has_hinted: false,
            stops_at_any_key: false,
            is_answer: false,
            is_shortened: false,
        };
        let ending = stepper.step(&mut self.running, count, console);
        console.end_line().and_then(|()| console.flush()).and(ending)
    }
}

impl Stepper<'_, '_> {
    fn step(&mut self, running: &mut Running, mut count: u64, console: &mut Console) -> io::Result<Ending> {
        loop {
            self.stops_at_any_key = count == u64::MAX;
            for remaining in (0..count).rev() {
                self.began = Instant::now();
                if let Some(ending) = running.find(console, self)? {
                    return Ok(ending);
                }
                let is_whole = self.settings.depth == 0 && self.settings.show != Show::Mgu;
                let solution = running.query.solution(Detail { bindings: is_whole, all_pending: false });
                let is_shown = self.settings.show != Show::Last
                    || remaining == 0
                    || self.stops_at_any_key
                    || running.query.is_at_last_answer();
                if self.add_to_view(&solution).is_err()
                    || is_shown && self.solution(console, &solution, &mut running.standing)?.is_err()
                    || self.keyboard.is_interrupted()
                {
                    return Ok(cut_short(self.keyboard.is_interrupted()));
                }
                if running.query.is_at_last_answer() || self.stops_at_any_key && self.keyboard.is_pressed()? {
                    break;
                }
            }
            if running.query.is_at_last_answer() && !self.is_shortened {
                return Ok(Ending::Enough);
            }
            count = match self.next_request(running, console)? {
                Ok(count) => count,
                Err(ending) => return Ok(ending),
            };
        }
    }

    /// Reads keys until one asks for a number of results, or ends the stepping.
    fn next_request(
        &mut self,
        running: &mut Running,
        console: &mut Console,
    ) -> io::Result<Result<u64, Ending>> {
        loop {
            if !std::mem::replace(self.keys_are_known, true) {
                let keys =
                    if console.width() > KEYS.len() { KEYS.to_owned() } else { KEYS.replace("  ", " ") };
                console.line(&console.paint.dim(&keys))?;
            } else if self.is_answer {
                let whole = if self.is_shortened { "[w] whole term  " } else { "" };
                console.status(&format!("{whole}[;] next  [.] stop"))?;
            }
            console.flush()?;
            match self.keyboard.wait()? {
                Key::Enter | Key::Char(' ' | 'n') => return Ok(Ok(1)),
                Key::Char(';') if !self.is_answer && !running.query.has_alternatives() => console
                    .line(&console.paint.dim("% there is no other branch; Enter goes on with this one"))?,
                Key::Char(';') => {
                    running.query.abandon_branch();
                    return Ok(Ok(1));
                }
                Key::Char('t') => return Ok(Ok(10)),
                Key::Char('a') => return Ok(Ok(u64::MAX)),
                Key::Char('w') => {
                    let whole = running.query.solution(Detail { bindings: true, all_pending: false });
                    if self.print_whole(&whole, Show::Full, console)?.is_err() {
                        return Ok(Err(cut_short(self.keyboard.is_interrupted())));
                    } else if running.query.is_at_last_answer() {
                        return Ok(Err(Ending::Enough));
                    }
                }
                Key::Char('.' | 'q') | Key::Leave => return Ok(Err(Ending::Enough)),
                Key::Interrupt => return Ok(Err(Ending::Failed(Error::Interrupted))),
                Key::Char(_) | Key::Backspace | Key::Other => *self.keys_are_known = false,
            }
        }
    }

    fn print_whole(&mut self, solution: &Solution, show: Show, console: &mut Console) -> Printed {
        self.is_shortened = false;
        self.print(formatting::whole(solution, show, console.paint, Some(self.keyboard.interrupt)), console)
    }

    fn print(&self, text: Result<String, TooLong>, console: &mut Console) -> Printed {
        let text = match text {
            Ok(text) => text + "\n",
            Err(too_long) => return Ok(Err(too_long)),
        };
        console.end_line()?;
        let is_complete = self.write_until_interrupted(console, &text)?;
        console.flush()?;
        Ok(if is_complete { Ok(()) } else { Err(TooLong(String::new())) })
    }

    fn add_to_view(&self, solution: &Solution) -> Result<(), TooLong> {
        if matches!(solution, Solution::Answer(_)) {
            return Ok(());
        }
        let view = self.view.clone();
        formatting::unless_interrupted(solution, Some(self.keyboard.interrupt), move |solution, _| {
            if let Solution::Approximation(approximation) = solution {
                locked(&view).add(approximation);
            }
            Ok(())
        })
    }

    /// Returns whether all of `text` was written.
    fn write_until_interrupted(&self, console: &mut Console, mut text: &str) -> io::Result<bool> {
        while text.len() > BYTES_PER_WRITE {
            let (start, rest) = text.split_at(text.ceil_char_boundary(BYTES_PER_WRITE));
            console.write(start).and_then(|()| console.flush())?;
            text = rest;
            if self.keyboard.is_interrupted() {
                return Ok(false);
            }
        }
        console.write(text).map(|()| true)
    }
}

impl Sink for Stepper<'_, '_> {
    fn solution(&mut self, console: &mut Console, solution: &Solution, standing: &mut Standing) -> Printed {
        standing.note(solution, console.paint).iter().try_for_each(|line| console.line(line))?;
        let (show, depth) = (self.settings.show, self.settings.depth);
        self.is_answer = matches!(solution, Solution::Answer(_));
        if depth == 0 {
            return self.print_whole(solution, show, console);
        }
        let fit = Fit { view: self.view.clone(), show, depth, width: console.width(), paint: console.paint };
        let interrupt = Some(self.keyboard.interrupt);
        let fitted =
            formatting::unless_interrupted(solution, interrupt, move |own, stop| fit.text(own, stop));
        self.is_shortened = matches!(fitted, Ok((_, true)));
        self.print(fitted.map(|(text, _)| text), console)
    }

    fn output(&mut self, console: &mut Console, text: &str) -> io::Result<()> {
        self.write_until_interrupted(console, text).map(drop)
    }

    fn resume(&mut self) {
        self.began = Instant::now();
    }

    fn is_interrupted(&mut self, console: &mut Console, query: &Query) -> io::Result<bool> {
        let is_slow = self.began.elapsed() > QUIET_FOR;
        let pause = if device::is_dumb() { DUMB_STATUS_EVERY } else { STATUS_EVERY };
        if is_slow && (self.counted <= self.began || self.counted.elapsed() > pause) {
            if let Some(own) = query.would_stream().filter(|_| !std::mem::replace(&mut self.has_hinted, true))
            {
                let hint =
                    format!("% {own} is inductive and keeps going; `:coinductive {own}` would stream it");
                console.line(&hint)?;
            }
            console.status(&match query.busiest_reader().filter(|reader| reader.steps >= FEW_READS) {
                Some(Reader { predicate, steps }) => {
                    format!("% {predicate} has read {steps} elements without giving one; Ctrl-C stops")
                }
                None => format!("% running: {} steps so far; Ctrl-C stops", query.steps()),
            })?;
            self.counted = Instant::now();
        }
        Ok(self.keyboard.is_interrupted()
            || is_slow && self.stops_at_any_key && self.keyboard.is_pressed()?)
    }
}
