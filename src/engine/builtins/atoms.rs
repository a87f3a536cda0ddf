//! Built-ins that measure, join and cut atoms and strings.

use super::text::{Accepts, Form, Text};
use super::{Attempt, Context};
use crate::engine::store::Cell;

impl Context<'_> {
    /// The two terms that `atom_length(text, length)` unifies.
    pub(super) fn text_length(
        &mut self,
        text: Cell,
        accepts: Accepts,
        length: Cell,
    ) -> Attempt<(Cell, Cell)> {
        let count = self.text(text, accepts, "text")?.chars().count();
        self.integer_if_bound(length)?;
        Ok((length, Cell::index(count)))
    }

    fn atomic_text_if_bound(&mut self, term: Cell) -> Attempt<Option<Text>> {
        if term.is_ref() { Ok(None) } else { self.text(term, Accepts::Atomic, "atomic").map(Some) }
    }

    /// `atom_concat/3`, where it has at most one solution.
    pub(super) fn concat(&mut self, form: Form, left: Cell, right: Cell, whole: Cell) -> Attempt<bool> {
        let start = self.inspect(left).and_then(|left| self.atomic_text_if_bound(left))?;
        let end = self.inspect(right).and_then(|right| self.atomic_text_if_bound(right))?;
        let all = self.atomic_text_if_bound(whole)?;
        let (result, text) = match (&start, &end, &all) {
            (Some(start), Some(end), Some(all)) => return Ok(all.strip_prefix(&**start) == Some(end)),
            (Some(start), Some(end), None) => return self.unify_text(whole, form, &[&**start, end].concat()),
            (Some(start), None, Some(all)) => (right, all.strip_prefix(&**start)),
            (None, Some(end), Some(all)) => (left, all.strip_suffix(&**end)),
            _ => {
                self.inspect(whole)?;
                return self.require(if start.is_none() { left } else { right }).map(|_| false);
            }
        };
        text.map_or(Ok(false), |text| self.unify_text(result, form, text))
    }

    /// The two terms that `atomic_list_concat/2,3` unifies. It splits `whole` if `parts` is open.
    pub(super) fn atomic_list_concat(
        &mut self,
        parts: Cell,
        separator: Option<Cell>,
        whole: Cell,
    ) -> Attempt<(Cell, Cell)> {
        let between =
            separator.map_or(Ok("".into()), |separator| self.text(separator, Accepts::Atomic, "text"))?;
        let (length, end) = self.skip_list(parts)?;
        if end.is_list() {
            return Err(self.type_error("list", parts));
        }
        let (mut texts, mut open) = (Vec::with_capacity(length), end.is_ref().then_some(end));
        for part in self.elements(parts).collect::<Vec<_>>() {
            match self.inspect(part)? {
                part if part.is_ref() => open = Some(part),
                part => texts.push(self.text(part, Accepts::Atomic, "text")?),
            }
        }
        self.list_start(end)?;
        if let Some(variable) = open {
            match separator {
                Some(separator) if between.is_empty() => {
                    return Err(self.domain_error("non_empty_atom", separator));
                }
                Some(_) if !self.inspect(whole)?.is_ref() => {
                    let text = self.text(whole, Accepts::Atomic, "atomic")?;
                    return Ok((parts, self.text_list(Form::Atom, text.split(&*between))?));
                }
                _ => self.require(variable)?,
            };
        }
        self.afford(texts.iter().map(|text| 2 * (text.len() + between.len())).sum())?;
        Ok((whole, self.text_as(Form::Atom, &texts.join(&between))?))
    }

    /// The length of the text of `sub_atom/5`, once those of its `counts` that are given prove to be counts.
    pub(super) fn sub_size(&mut self, form: Form, text: Cell, counts: &[Cell]) -> Attempt<Cell> {
        let text = self.text(text, Accepts::Atomic, form.type_name())?;
        for &count in counts {
            if !self.inspect(count)?.is_ref() {
                self.size(count)?;
            }
        }
        Ok(Cell::index(text.chars().count()))
    }

    /// The places where `part` starts in `text`, or only the one that `before` or `after` gives.
    pub(super) fn occurrences(
        &mut self,
        form: Form,
        text: Cell,
        part: Cell,
        before: Cell,
        after: Cell,
    ) -> Attempt<Cell> {
        let text = self.text(text, Accepts::Atomic, form.type_name())?;
        let part = self.text(part, Accepts::Atomic, form.type_name())?;
        let (first, count) = match (before.is_int(), after.is_int()) {
            (true, _) => (before.payload(), 1),
            (_, true) => (text.chars().count().saturating_sub(part.chars().count() + after.payload()), 1),
            _ => (0, usize::MAX),
        };
        let starts = text.char_indices().map(|(byte, _)| byte).chain([text.len()]).enumerate();
        let found = starts.skip(first).take(count).filter(|&(_, byte)| text[byte..].starts_with(&*part));
        let places: Vec<Cell> = found.map(|(place, _)| Cell::index(place)).collect();
        self.afford(places.len() * 2 * size_of::<Cell>())?;
        Ok(self.heap.list(&places, Cell::NIL))
    }

    pub(super) fn slice(&mut self, form: Form, text: Cell, before: Cell, length: Cell) -> Attempt<Cell> {
        let (before, length) = (self.size(before)?, self.size(length)?);
        let text = self.text(text, Accepts::Atomic, form.type_name())?;
        self.text_as(form, &text.chars().skip(before).take(length).collect::<String>())
    }

    fn text_list<'t>(&mut self, form: Form, parts: impl Iterator<Item = &'t str>) -> Attempt<Cell> {
        let items: Vec<Cell> = parts.map(|part| self.text_as(form, part)).collect::<Attempt<_>>()?;
        Ok(self.heap.list(&items, Cell::NIL))
    }

    /// The two terms that `split_string/4` unifies.
    pub(super) fn split_string(
        &mut self,
        whole: Cell,
        separators: Cell,
        padding: Cell,
        result: Cell,
    ) -> Attempt<(Cell, Cell)> {
        let mut read = |term| self.text(term, Accepts::Text, "text");
        let (text, separators, padding) = (read(whole)?, read(separators)?, read(padding)?);
        self.list_start(result)?;
        let is_padding = |c: char| padding.contains(c);
        let mut rest = Some(text.trim_matches(is_padding));
        let fields = std::iter::from_fn(|| {
            let start = rest.take()?;
            let end = start.find(|c| separators.contains(c)).unwrap_or(start.len());
            // Separators that also pad act as one where they are adjacent.
            rest = start[end..].chars().next().map(|separator| match is_padding(separator) {
                true => start[end..].trim_start_matches(is_padding),
                false => &start[end + separator.len_utf8()..],
            });
            Some(start[..end].trim_matches(is_padding))
        });
        Ok((result, self.text_list(Form::String, fields)?))
    }
}
