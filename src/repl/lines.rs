//! Reading lines: from a pipe, from a dumb terminal, or with the line editor.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, ColorMode, CompletionType, Config, Editor};

use super::assistant::Assistant;
use super::console::Console;
use super::device::{self, Line};
use super::history::HistoryFile;
use crate::engine::StandardInput;
use crate::host::Os;
use crate::program::Program;
use crate::render::Paint;
use crate::syntax::diagnostic::Diagnostic;

const HISTORY_ENTRIES: usize = 5000;

/// What Ctrl-C sets, once the prompt has taken charge of the terminal.
static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();

#[derive(Default)]
pub struct Lines {
    /// `None` for a pipe.
    terminal: Option<Box<Terminal>>,
    /// Text that was read along with the keys of a query. It comes before anything that is still unread.
    pub typed_ahead: String,
}

struct Terminal {
    editor: Editor<Assistant, FileHistory>,
    /// Otherwise the editor only keeps the history.
    can_edit: bool,
    history: HistoryFile,
    interrupt: Arc<AtomicBool>,
}

/// The editor's own way to suspend would not wait for the terminal to be handed back.
#[cfg(unix)]
impl rustyline::ConditionalEventHandler for device::Signals {
    fn handle(
        &self,
        _: &rustyline::Event,
        _: rustyline::RepeatCount,
        _: bool,
        _: &rustyline::EventContext<'_>,
    ) -> Option<rustyline::Cmd> {
        self.suspend();
        Some(rustyline::Cmd::Repaint)
    }
}

impl Lines {
    /// Takes charge of the terminal and its signals. Ctrl-C sets `interrupt`.
    pub fn terminal(paint: Paint, interrupt: Arc<AtomicBool>) -> anyhow::Result<Lines> {
        let is_redirected = !io::stdout().is_terminal();
        let config = Config::builder()
            .max_history_size(HISTORY_ENTRIES)?
            .completion_type(CompletionType::List)
            .color_mode(if paint.0 { ColorMode::Enabled } else { ColorMode::Disabled })
            .behavior(if is_redirected { Behavior::PreferTerm } else { Behavior::Stdio });
        let mut editor = Editor::with_config(config.build())?;
        editor.set_helper(Some(Assistant::new(paint)));
        #[cfg(unix)]
        editor.bind_sequence(
            rustyline::KeyEvent::ctrl('Z'),
            rustyline::EventHandler::Conditional(Box::new(device::Signals::watch()?)),
        );
        let pressed = INTERRUPT.get_or_init(|| interrupt.clone()).clone();
        ctrlc::set_handler(move || pressed.store(true, Ordering::Relaxed))?;
        let history = HistoryFile::load_into(editor.history_mut());
        let can_edit = !device::is_dumb() && (!is_redirected || device::can_be_opened());
        let terminal = Terminal { editor, can_edit, history, interrupt };
        Ok(Lines { terminal: Some(Box::new(terminal)), typed_ahead: String::new() })
    }

    pub fn is_terminal(&self) -> bool {
        self.terminal.is_some()
    }

    pub fn read(&mut self, prompt: &str, program: &Arc<Program>) -> anyhow::Result<Line> {
        let Some(terminal) = &mut self.terminal else { return Ok(read_piped()?) };
        // The rest of a line that was typed for one query is not for the next.
        StandardInput::discard();
        let typed = std::mem::take(&mut self.typed_ahead);
        if let Some((line, rest)) = typed.split_once('\n') {
            device::show(&format!("{prompt}{line}\n"));
            self.typed_ahead = rest.to_owned();
            return Ok(Line::Text(line.to_owned()));
        }
        if terminal.can_edit {
            terminal.edit(prompt, &typed, program)
        } else {
            terminal.read_plain(prompt, typed)
        }
    }

    /// Adds `entry` to the history, and saves it at once, so that no way of leaving loses it.
    pub fn remember(&mut self, entry: &str) {
        if let Some(terminal) = &mut self.terminal
            && terminal.editor.add_history_entry(entry.trim()).is_ok_and(|is_new| is_new)
        {
            terminal.history.save(terminal.editor.history_mut());
        }
    }

    pub fn take_warning(&mut self) -> Option<Diagnostic> {
        self.terminal.as_mut()?.history.warning.take()
    }
}

fn read_piped() -> io::Result<Line> {
    let bytes = StandardInput::read_line(&Os)?;
    Ok(if bytes.is_empty() { Line::End } else { Line::of(&bytes) })
}

/// Asks at the terminal for the line that a query is waiting for, if one is. `Some(false)` is Ctrl-C.
pub fn ask_for_input(console: &mut Console) -> io::Result<Option<bool>> {
    let Some(interrupt) = INTERRUPT.get().filter(|_| StandardInput::take_request()) else {
        return Ok(None);
    };
    let _lines = device::Mode::lines()?;
    // A line that the program has begun is its own prompt.
    if !console.hand_over_line()? {
        device::show(&StandardInput::prompt());
    }
    let line = device::read_plain_line(interrupt)?;
    match &line {
        Line::Text(text) => StandardInput::supply(&format!("{text}\n")),
        Line::End => StandardInput::supply_end(),
        Line::Cancelled => {}
    }
    if !matches!(line, Line::Text(_)) {
        device::show("\n");
    }
    Ok(Some(!matches!(line, Line::Cancelled)))
}

impl Terminal {
    fn edit(&mut self, prompt: &str, start: &str, program: &Arc<Program>) -> anyhow::Result<Line> {
        self.editor.helper_mut().into_iter().for_each(|assistant| assistant.program = program.clone());
        match self.editor.readline_with_initial(prompt, (start, "")) {
            Ok(text) => Ok(Line::Text(text)),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Ok(Line::Cancelled)
            }
            Err(error) => Err(error.into()),
        }
    }

    fn read_plain(&self, prompt: &str, start: String) -> anyhow::Result<Line> {
        device::show(&format!("{prompt}{start}"));
        Ok(match device::read_plain_line(&self.interrupt)? {
            Line::Text(rest) => Line::Text(start + &rest),
            unfinished => {
                device::show("\n");
                unfinished
            }
        })
    }
}
