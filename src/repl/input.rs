//! Splits what was typed, pasted or piped into commands and queries.

use std::path::PathBuf;

use strum::{EnumIter, IntoEnumIterator, IntoStaticStr};

use crate::program::nearest;
use crate::syntax::{Lexeme, lexemes};
use Command::{List, Load, More, Quit, Reload};

/// An abbreviation means the first command that it fits.
#[derive(Clone, Copy, PartialEq, EnumIter, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Command {
    Load,
    Reload,
    List,
    Check,
    Flow,
    Coinductive,
    Inductive,
    More,
    Why,
    Tree,
    Trace,
    Set,
    Help,
    Quit,
}

/// Each command with its name.
pub fn commands() -> impl Iterator<Item = (&'static str, Command)> {
    Command::iter().map(|command| (command.into(), command))
}

pub fn is_command(text: &str) -> bool {
    text.trim_start().strip_prefix(':').is_some_and(|rest| !rest.starts_with('-'))
}

/// The command that `line` names, and its arguments without a final full stop.
pub fn parse_command(line: &str) -> Result<(Command, &str), String> {
    let line = line.trim()[1..].trim_start();
    let line = line.strip_suffix('.').filter(|rest| !rest.ends_with(['.', '/'])).unwrap_or(line);
    let (name, arguments) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let name = if name.is_empty() || name == "?" { "help" } else { name };
    if let Some((_, command)) = commands().find(|(known, _)| known.starts_with(name)) {
        return Ok((command, arguments.trim()));
    }
    let others = [("exit", Quit), ("halt", Quit), ("consult", Load), ("make", Reload), ("listing", List)];
    Err(match nearest(name, commands().chain(others).chain([("next", More)])).map(<&str>::from) {
        Some(near) => format!("unknown command :{name}; did you mean :{near}?"),
        None => format!("unknown command :{name}; :help lists them"),
    })
}

/// Removes the first whole command or query from `pending`. Comments before it are dropped.
pub fn take_entry(pending: &mut String) -> Option<String> {
    let start = lexemes(pending)
        .find(|(lexeme, _)| *lexeme != Lexeme::Comment)
        .map_or(pending.len(), |(_, span)| span.start);
    pending.drain(..start);
    let is_end = |lexeme: &Lexeme, end: usize| match lexeme {
        Lexeme::UnclosedQuote(_) => pending[..end].trim_end().ends_with('.'),
        other => *other == Lexeme::FullStop,
    };
    let end = match is_command(pending) {
        true => pending.find('\n')?,
        false => lexemes(pending).find(|(lexeme, span)| is_end(lexeme, span.end))?.1.end,
    };
    Some(pending.drain(..end).collect())
}

/// File names apart by spaces, where quotes or a backslash keep a space in a name. `~/` is the home directory.
pub fn file_names(arguments: &str) -> Vec<PathBuf> {
    let (mut names, mut quote, mut characters) = (vec![String::new()], None, arguments.chars().peekable());
    while let Some(c) = characters.next() {
        let last = names.len() - 1;
        match c {
            _ if quote == Some(c) => quote = None,
            '\'' | '"' if quote.is_none() && names[last].is_empty() => quote = Some(c),
            '\\' if characters.peek().is_some_and(|next| !next.is_alphanumeric()) => {
                names[last].extend(characters.next())
            }
            _ if c.is_whitespace() && quote.is_none() => names.push(String::new()),
            _ => names[last].push(c),
        }
    }
    names.iter().filter(|name| !name.is_empty()).map(|name| expand_home(name)).collect()
}

pub fn expand_home(name: &str) -> PathBuf {
    name.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or(name.into())
}
