//! Steps through the results of a query on a terminal, one key at a time.

use std::io;
use std::time::{Duration, Instant};

use super::console::Console;
use super::keyboard::{Key, Keyboard};
use super::running::{Ending, Printed, Running, Show, Sink, too_long};
use super::settings::Settings;
use crate::render::results::{self, Standing};
use crate::render::shorten::shorten;
use crate::render::view::View;
use crate::session::{Error, Query, Reading, Solution};
use crate::syntax::TooLong;

const KEYS: &str = "[Enter] next  [;] another branch  [t] ten more  [a] all  [w] whole term  [.] stop";
const QUIET_FOR: Duration = Duration::from_secs(1);
const STATUS_EVERY: Duration = Duration::from_millis(100);
/// An answer of up to this many lines is never shortened.
const LINES_OF_AN_ANSWER: usize = 6;
const BYTES_PER_WRITE: usize = 4096;

/// A query that the user is stepping through, or has put aside.
pub struct Stepping {
    pub running: Running,
    view: View,
}

struct Terminal<'s> {
    keyboard: Keyboard,
    settings: &'s Settings,
    view: &'s mut View,
    /// When the search for the next result began, and when its count was last shown.
    began: Instant,
    counted: Instant,
    has_hinted: bool,
    stops_at_any_key: bool,
    /// Of the latest result.
    is_answer: bool,
    is_shortened: bool,
}

impl Stepping {
    pub fn new(query: Query) -> Stepping {
        Stepping { running: Running::new(query), view: View::default() }
    }

    /// Shows `count` results, then does as the keys say. `Ending::Enough` leaves the query to be resumed.
    pub fn interact(
        &mut self,
        count: u64,
        console: &mut Console,
        settings: &Settings,
        keys_are_known: &mut bool,
    ) -> io::Result<Ending> {
        let (keyboard, now) = (Keyboard::open()?, Instant::now());
        let mut terminal = Terminal {
            keyboard,
            settings,
            view: &mut self.view,
            began: now,
            counted: now,
            has_hinted: false,
            stops_at_any_key: false,
            is_answer: false,
            is_shortened: false,
        };
        console.is_raw = true;
        let ending = terminal.step(&mut self.running, count, console, keys_are_known);
        let flushed = console.end_line().and_then(|()| console.flush());
        console.is_raw = false;
        flushed.and(ending)
    }
}

impl Terminal<'_> {
    fn step(
        &mut self,
        running: &mut Running,
        mut count: u64,
        console: &mut Console,
        keys_are_known: &mut bool,
    ) -> io::Result<Ending> {
        loop {
            self.stops_at_any_key = count == u64::MAX;
            for remaining in (0..count).rev() {
                self.began = Instant::now();
                if let Some(ending) = running.find(console, self)? {
                    return Ok(ending);
                }
                let is_whole = self.settings.depth == 0 && self.settings.show != Show::Mgu;
                let solution = running.query.solution(Reading { bindings: is_whole, all_pending: false });
                let is_shown = self.settings.show != Show::Last
                    || remaining == 0
                    || self.stops_at_any_key
                    || running.query.is_at_last_answer();
                if let Solution::Approximation(approximation) = &solution {
                    self.view.add(approximation);
                }
                if is_shown && self.solution(console, &solution, &mut running.standing)?.is_err()
                    || self.keyboard.is_interrupted()
                {
                    return Ok(Ending::Failed(self.cause_of_stop()));
                }
                if running.query.is_at_last_answer()
                    || self.stops_at_any_key && self.keyboard.pressed()?.is_some()
                {
                    break;
                }
            }
            if running.query.is_at_last_answer() && !self.is_shortened {
                return Ok(Ending::Enough);
            }
            count = match self.next_request(running, console, keys_are_known)? {
                Ok(count) => count,
                Err(ending) => return Ok(ending),
            };
        }
    }

    fn cause_of_stop(&self) -> Error {
        if self.keyboard.is_interrupted() { Error::Interrupted } else { too_long() }
    }

    /// Reads keys until one asks for more results or ends the stepping.
    fn next_request(
        &mut self,
        running: &mut Running,
        console: &mut Console,
        keys_are_known: &mut bool,
    ) -> io::Result<Result<u64, Ending>> {
        loop {
            if !std::mem::replace(keys_are_known, true) {
                let keys =
                    if console.width() > KEYS.len() { KEYS.to_owned() } else { KEYS.replace("  ", " ") };
                console.line(&console.paint.dim(&keys))?;
            } else if self.is_answer {
                console.status(if self.is_shortened {
                    "[w] whole term  [;] next  [.] stop"
                } else {
                    "[;] next  [.] stop"
                })?;
            }
            console.flush()?;
            return Ok(Ok(match self.keyboard.wait()? {
                Key::Enter | Key::Char(' ' | 'n') => 1,
                Key::Char(';') if !self.is_answer && !running.query.has_alternatives() => {
                    console.line(
                        &console.paint.dim("% there is no other branch; Enter goes on with this one"),
                    )?;
                    continue;
                }
                Key::Char(';') => {
                    running.query.abandon_branch();
                    1
                }
                Key::Char('t') => 10,
                Key::Char('a') => u64::MAX,
                Key::Char('w') => match self.print_whole(
                    &running.query.solution(Reading { bindings: true, all_pending: false }),
                    console,
                )? {
                    Ok(()) if running.query.is_at_last_answer() => {
                        return Ok(Err(Ending::Enough));
                    }
                    Ok(()) => continue,
                    Err(_) => return Ok(Err(Ending::Failed(self.cause_of_stop()))),
                },
                Key::Char('.' | 'q') | Key::Leave => return Ok(Err(Ending::Enough)),
                Key::Interrupt => return Ok(Err(Ending::Failed(Error::Interrupted))),
                Key::Char(_) | Key::Other => {
                    *keys_are_known = false;
                    continue;
                }
            }));
        }
    }

    fn print_whole(&mut self, solution: &Solution, console: &mut Console) -> Printed {
        let (printer, is_interrupted) = (&solution.bindings().printer, || self.keyboard.is_interrupted());
        let write =
            &|term: &_, style| printer.writer(style, Some(&is_interrupted), |writer| writer.write(term));
        let text = results::in_full(solution, write, console.paint);
        self.is_shortened = false;
        match text {
            Ok(text) => {
                console.end_line()?;
                Ok(if self.write_until_interrupted(console, &(text + "\n"))? {
                    Ok(())
                } else {
                    Err(TooLong(String::new()))
                })
            }
            Err(too_long) => Ok(Err(too_long)),
        }
    }

    /// Returns whether all of `text` was written.
    fn write_until_interrupted(&self, console: &mut Console, mut text: &str) -> io::Result<bool> {
        while text.len() > BYTES_PER_WRITE {
            let end =
                (BYTES_PER_WRITE..text.len()).find(|&end| text.is_char_boundary(end)).unwrap_or(text.len());
            console.write(&text[..end])?;
            console.flush()?;
            text = &text[end..];
            if self.keyboard.is_interrupted() {
                return Ok(false);
            }
        }
        console.write(text).map(|()| true)
    }
}

impl Sink for Terminal<'_> {
    fn solution(&mut self, console: &mut Console, solution: &Solution, standing: &mut Standing) -> Printed {
        standing
            .note(solution, console.paint)
            .into_iter()
            .try_for_each(|withdrawal| console.line(&withdrawal))?;
        let (printer, depth, width) = (&solution.bindings().printer, self.settings.depth, console.width());
        (self.is_answer, self.is_shortened) = (matches!(solution, Solution::Answer(_)), false);
        let was_shortened = std::cell::Cell::new(false);
        let fitted = &|term: &_, style| {
            let whole = printer.writer(style, Some(&|| true), |writer| writer.write(term));
            was_shortened.set(
                was_shortened.get()
                    || !whole.as_ref().is_ok_and(|text| text.len() <= LINES_OF_AN_ANSWER * width),
            );
            if was_shortened.get() { printer.write(&shorten(term, depth), style) } else { whole }
        };
        let text = match solution {
            Solution::Approximation(next) if self.settings.show == Show::Mgu && depth == 0 => {
                results::equations(&next.mgu.equations, "↦", printer, &|term, style| {
                    printer.write(term, style)
                })
            }
            _ if depth == 0 => return self.print_whole(solution, console),
            Solution::Approximation(next) if self.settings.show == Show::Mgu => {
                results::equations(&next.mgu.equations, "↦", printer, fitted)
            }
            Solution::Approximation(next) => Ok(self.view.line(next, width, depth, console.paint)),
            Solution::Answer(answer) => results::answer(answer, fitted, console.paint),
        };
        self.is_shortened = was_shortened.get();
        text.map_or_else(
            |too_long| Ok(Err(too_long)),
            |text| console.line(&text).and_then(|()| console.flush()).map(Ok),
        )
    }

    fn output(&mut self, console: &mut Console, text: &str) -> io::Result<()> {
        self.write_until_interrupted(console, text).map(drop)
    }

    fn is_interrupted(&mut self, console: &mut Console, query: &Query) -> io::Result<bool> {
        let is_slow = self.began.elapsed() > QUIET_FOR;
        if is_slow && self.counted.elapsed() > STATUS_EVERY {
            if let Some(functor) =
                query.would_stream().filter(|_| !std::mem::replace(&mut self.has_hinted, true))
            {
                console.line(&format!(
                    "% {functor} is inductive and keeps going; `:coinductive {functor}` would stream it"
                ))?;
            }
            console.status(&format!("% running: {} steps so far; Ctrl-C stops", query.steps()))?;
            self.counted = Instant::now();
        }
        Ok(self.keyboard.is_interrupted()
            || is_slow && self.stops_at_any_key && self.keyboard.pressed()?.is_some())
    }
}
