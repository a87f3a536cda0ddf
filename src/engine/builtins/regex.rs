//! Matching a text against a regular expression.

use regex_lite::Regex;

use super::arguments::unsupported;
use super::text::{Accepts, Form};
use super::{Attempt, Context};
use crate::engine::store::Cell;
use crate::term::Symbol;

impl Context<'_> {
    /// Cuts `text` at the first `most` matches of `pattern`. The list starts and ends with text that is not
    /// matched. Between two such texts is a match: a list of `Key-String`, by each group's number and name.
    pub(super) fn regex_pieces(&mut self, pattern: Cell, text: Cell, most: Cell) -> Attempt<Cell> {
        let pattern = self.text(pattern, Accepts::Anything, "text")?;
        let (text, most) = (self.text(text, Accepts::Anything, "text")?, self.natural(most)?);
        // What is refused may be valid in Perl's syntax, so it is not the program's error.
        let regex = Regex::new(&pattern)
            .map_err(|error| unsupported(&format!("the regular expression {pattern:?}: {error}")))?;
        self.charge(pattern.len() + text.len() / 4);
        let (mut pieces, mut done) = (Vec::new(), 0);
        for captures in regex.captures_iter(&text).take(most) {
            let mut groups = Vec::new();
            for (number, (group, name)) in captures.iter().zip(regex.capture_names()).enumerate() {
                let string = self.text_as(Form::String, group.map_or("", |group| group.as_str()))?;
                let keys = [Cell::index(number)].into_iter().chain(name.map(Symbol::new).map(Cell::atom));
                groups.extend(keys.map(|key| self.heap.named("-", &[key, string])));
            }
            let whole = captures.get(0).map_or(done..done, |whole| whole.range());
            pieces.push(self.text_as(Form::String, &text[done..whole.start])?);
            pieces.push(self.heap.list(&groups, Cell::NIL));
            done = whole.end;
        }
        pieces.push(self.text_as(Form::String, &text[done..])?);
        Ok(self.heap.list(&pieces, Cell::NIL))
    }
}
