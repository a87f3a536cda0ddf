//! Reading lines: from a pipe, or from a terminal with history, completion and colour.

use std::borrow::Cow;
use std::io::{self, BufRead};
use std::path::PathBuf;
use std::sync::Arc;

use colored::Color;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Context, Editor};

use super::input::{COMMANDS, Command, is_command, parse_command};
use super::settings;
use crate::program::Program;
use crate::render::Paint;
use crate::syntax::{Lexeme, decode, lexemes, quote_atom};

const HISTORY_ENTRIES: usize = 5000;
/// Colouring runs at every key, so a long paste goes without.
const LONGEST_COLOURED: usize = 4000;

pub enum Line {
    Text(String),
    /// Ctrl-C.
    Cancelled,
    End,
}

pub enum Lines {
    Piped,
    Terminal { editor: Box<Editor<Assistant, FileHistory>>, history: Option<PathBuf> },
}

/// `CORECUR_HISTORY`, or else the platform's place for an application's state.
fn history_path() -> Option<PathBuf> {
    if let Some(chosen) = std::env::var_os("CORECUR_HISTORY") {
        return Some(PathBuf::from(chosen)).filter(|path| !path.as_os_str().is_empty());
    }
    let directories = directories::ProjectDirs::from("", "", "corecur")?;
    Some(directories.state_dir().unwrap_or(directories.data_local_dir()).join("history"))
}

impl Lines {
    pub fn terminal(paint: Paint) -> anyhow::Result<Lines> {
        let colours = if paint.0 { ColorMode::Enabled } else { ColorMode::Disabled };
        let config = Config::builder()
            .max_history_size(HISTORY_ENTRIES)?
            .completion_type(CompletionType::List)
            .color_mode(colours);
        let mut editor = Editor::with_config(config.build())?;
        editor.set_helper(Some(Assistant {
            program: Arc::default(),
            files: FilenameCompleter::new(),
            paint,
            shows_partner: true.into(),
        }));
        // A history that exists but cannot be read is left alone, not overwritten.
        let history = history_path().filter(|path| !path.exists() || editor.load_history(path).is_ok());
        Ok(Lines::Terminal { editor: Box::new(editor), history })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Lines::Terminal { .. })
    }

    pub fn read(&mut self, prompt: &str, program: &Arc<Program>) -> anyhow::Result<Line> {
        let Lines::Terminal { editor, .. } = self else {
            let mut bytes = Vec::new();
            let is_end = io::stdin().lock().read_until(b'\n', &mut bytes)? == 0;
            return Ok(if is_end {
                Line::End
            } else {
                Line::Text(decode(&bytes).trim_end_matches('\n').to_owned())
            });
        };
        editor.helper_mut().into_iter().for_each(|assistant| assistant.program = program.clone());
        match editor.readline(prompt) {
            Ok(text) => Ok(Line::Text(text)),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Ok(Line::Cancelled)
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Adds `entry` to the history, and saves it at once, so that no way of leaving loses it.
    pub fn remember(&mut self, entry: &str) {
        let Lines::Terminal { editor, history } = self else { return };
        if editor.add_history_entry(entry.trim()).is_ok_and(|is_new| is_new)
            && let Some(path) = history
        {
            // Without a writable place the history lasts for this run only.
            let _ = path.parent().map(std::fs::create_dir_all);
            let _ = editor.append_history(path);
        }
    }
}

pub struct Assistant {
    program: Arc<Program>,
    files: FilenameCompleter,
    paint: Paint,
    /// Off for the last drawing of a line, which stays on the screen.
    shows_partner: std::cell::Cell<bool>,
}

impl rustyline::Helper for Assistant {}
impl rustyline::validate::Validator for Assistant {}
impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..position];
        let start = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let words =
            |words: &[&str]| words.iter().map(|&word| (word.to_owned(), word.to_owned())).collect::<Vec<_>>();
        let command = is_command(before).then(|| parse_command(&before[..start]).ok()).flatten();
        let mut options = match command {
            _ if before[..start].trim() == ":" => words(&COMMANDS.map(|(name, _)| name)),
            Some((Command::Load, _)) => return self.files.complete_path(line, position),
            Some((Command::Set, "")) => words(&settings::NAMES.map(|(name, _)| name)),
            Some((Command::Set, "show")) => words(&["full", "mgu", "last"]),
            Some((Command::Set | Command::Trace, _)) => words(&["on", "off"]),
            _ => match file_name_start(before) {
                Some(name) => {
                    return self
                        .files
                        .complete_path(&before[name..], position - name)
                        .map(|(at, paths)| (name + at, paths));
                }
                None => self.predicates(&before[start..]),
            },
        };
        options.retain(|(word, _)| word.starts_with(&before[start..]));
        options.sort();
        Ok((start, options.into_iter().map(|(replacement, display)| Pair { display, replacement }).collect()))
    }
}

/// Where the file name starts, if `before` is an unfinished `consult('...` or `['...`.
fn file_name_start(before: &str) -> Option<usize> {
    let rest = before.trim_start();
    let name = rest.strip_prefix("consult(").or(rest.strip_prefix('['))?.trim_start_matches(['\'', '"']);
    (!name.contains([')', ']', '\'', '"', ','])).then_some(before.len() - name.len())
}

impl Assistant {
    /// Names with their indicators: the user's if any starts with `prefix`, or else the built-in ones.
    fn predicates(&self, prefix: &str) -> Vec<(String, String)> {
        let own =
            self.program.predicates[self.program.user_predicates()].iter().map(|predicate| predicate.functor);
        let mut functors: Vec<_> = own.filter(|functor| functor.name.name().starts_with(prefix)).collect();
        if functors.is_empty() && !prefix.is_empty() {
            functors.extend(self.program.callable());
        }
        functors.into_iter().map(|functor| (quote_atom(functor.name.name()), functor.to_string())).collect()
    }
}

/// The bracket that pairs with the one just before or under the cursor.
fn partner(line: &str, cursor: usize) -> Option<usize> {
    let (mut open, mut pairs) = (Vec::new(), Vec::new());
    for (lexeme, span) in lexemes(line) {
        match lexeme {
            Lexeme::Punctuation('(' | '[' | '{') => open.push(span.start),
            Lexeme::Punctuation(')' | ']' | '}') => pairs.extend(
                open.pop().into_iter().flat_map(|opener| [(opener, span.start), (span.start, opener)]),
            ),
            _ => {}
        }
    }
    [cursor.wrapping_sub(1), cursor]
        .into_iter()
        .find_map(|at| pairs.iter().find(|pair| pair.0 == at))
        .map(|pair| pair.1)
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        if line.len() > LONGEST_COLOURED {
            return line.into();
        }
        if is_command(line) {
            let (name, arguments) = line.split_at(line.find(' ').unwrap_or(line.len()));
            return (self.paint.bold(name) + arguments).into();
        }
        let (partner, mut coloured, mut done) =
            (partner(line, cursor).filter(|_| self.shows_partner.get()), String::new(), 0);
        for (lexeme, span) in lexemes(line) {
            let text = &line[span.start..span.end];
            coloured += &line[done..span.start];
            coloured += &match lexeme {
                _ if partner == Some(span.start) => self.paint.marked(text),
                Lexeme::Variable => self.paint.colour(text, Color::Cyan),
                Lexeme::Number(_) => self.paint.colour(text, Color::Magenta),
                Lexeme::Quoted(..) | Lexeme::UnclosedQuote(_) => self.paint.colour(text, Color::Green),
                Lexeme::Comment | Lexeme::UnclosedComment => self.paint.dim(text),
                Lexeme::BadLiteral(_) | Lexeme::Stray(_) => self.paint.colour(text, Color::Red),
                Lexeme::Name if line[span.end..].starts_with('(') => self.paint.bold(text),
                _ => text.to_owned(),
            };
            done = span.end;
        }
        (coloured + &line[done..]).into()
    }

    fn highlight_char(&self, line: &str, _cursor: usize, kind: CmdKind) -> bool {
        self.shows_partner.set(kind != CmdKind::ForcedRefresh);
        self.paint.0 && line.len() <= LONGEST_COLOURED
    }
}
