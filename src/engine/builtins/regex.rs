//! Matching a text against a regular expression.

mod perl;

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use fancy_regex::{Regex, RegexBuilder};
use rustc_hash::FxHashMap;

use super::text::{Accepts, Form};
use super::{Attempt, Context, unsupported};
use crate::engine::store::Cell;
use crate::term::Symbol;
use perl::Refusal;

const MOST_KEPT: usize = 64;
const MOST_BACKTRACKS: usize = 100_000_000;

struct Compiled {
    regex: Regex,
    repeats_nothing: bool,
}

/// Compiling takes far longer than most matches, so recent patterns are kept.
fn compiled(pattern: &str) -> Result<Arc<Compiled>, Refusal> {
    static KEPT: LazyLock<Mutex<FxHashMap<String, Arc<Compiled>>>> = LazyLock::new(Mutex::default);
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(regex) = kept.get(pattern) {
        return Ok(regex.clone());
    }
    let translated = perl::translate(pattern)?;
    let regex = RegexBuilder::new(&translated).backtrack_limit(MOST_BACKTRACKS).build();
    let regex = regex.map_err(|error| match error {
        fancy_regex::Error::ParseError(_, why) => Refusal::Malformed(why.to_string()),
        other => Refusal::Malformed(other.to_string()),
    })?;
    if kept.len() == MOST_KEPT {
        kept.clear();
    }
    Ok(kept
        .entry(pattern.into())
        .or_insert(Compiled { regex, repeats_nothing: perl::repeats_nothing(&translated) }.into())
        .clone())
}

impl Context<'_> {
    /// Cuts `text` at the first `most` matches of `pattern`. The list starts and ends with text that is not
    /// matched. Between two such texts is a match: a list of `Key-String`, by each group's number and name.
    /// A `most` of 0 asks only whether there is any match.
    pub(super) fn regex_pieces(&mut self, pattern: Cell, text: Cell, most: Cell) -> Attempt<Cell> {
        let pattern = self.text(pattern, Accepts::Anything, "text")?;
        let (text, most) = (self.text(text, Accepts::Anything, "text")?, self.natural(most)?);
        let compiled = compiled(&pattern).map_err(|refusal| match refusal {
            Refusal::Malformed(why) => self.error("syntax_error", &[&why], None),
            Refusal::Missing(feature) => unsupported(&format!("{feature} in a regular expression")),
        })?;
        if most > 0 && compiled.repeats_nothing {
            return Err(unsupported("replacing or splitting by a repeated group that can match no text"));
        }
        let regex = &compiled.regex;
        self.charge(pattern.len() + text.len() / 4);
        let (mut pieces, mut done) = (Vec::new(), 0);
        for captures in regex.captures_iter(&*text).take(most.max(1)) {
            let captures = captures.map_err(|_| self.error("resource_error", &["match_limit"], None))?;
            let mut groups = Vec::new();
            for (number, (group, name)) in captures.iter().zip(regex.capture_names()).enumerate() {
                let string = self.text_as(Form::String, group.map_or("", |group| group.as_str()))?;
                let keys = [Cell::index(number)].into_iter().chain(name.map(Symbol::new).map(Cell::atom));
                groups.extend(keys.map(|key| self.heap.named("-", &[key, string])));
            }
            let whole = captures.get(0).map_or(done..done, |whole| whole.range());
            pieces.push(self.text_as(Form::String, &text[done..whole.start.max(done)])?);
            pieces.push(self.heap.list(&groups, Cell::NIL));
            done = whole.end;
        }
        pieces.push(self.text_as(Form::String, &text[done..])?);
        Ok(self.heap.list(&pieces, Cell::NIL))
    }
}
