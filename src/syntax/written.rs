//! Where each part of a clause is written. Loading keeps no positions: the clause is read again when one is wanted.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::Reader;
use super::source::{Place, Span};
use crate::term::{Symbol, Term};

/// No text can spell it.
static MARK: LazyLock<Symbol> = LazyLock::new(|| Symbol::ANONYMOUS.twin());

/// `term` with the span of all of it, and that of its name.
pub(super) fn marked(term: Term, whole: Span, name: Span) -> Term {
    let offsets = [whole.start, whole.end, name.start, name.end].map(|offset| Term::Int(offset as i64));
    Term::apply(*MARK, offsets.into_iter().chain([term]))
}

pub(super) fn unmarked(term: &Term) -> Option<(&Term, [Span; 2])> {
    let (_, [offsets @ .., term]) = term.parts().filter(|(name, _)| *name == *MARK)? else { return None };
    let at = |index: usize| if let Term::Int(offset) = offsets[index] { offset as usize } else { 0 };
    Some((term, [0, 2].map(|first| Span { start: at(first), end: at(first + 1) })))
}

/// A clause or a directive as it stands in its text. Its parts are told apart by their addresses.
pub struct Written {
    pub term: Box<Term>,
    place: Place,
    spans: FxHashMap<*const Term, [Span; 2]>,
}

impl Written {
    /// `None` if no term is written at `place`, as for a clause that corecur has made.
    pub fn at(place: &Place) -> Option<Written> {
        let dialect = place.source.dialect_at(place.span.start);
        let read = |marks| Reader::at(&place.source.text, place.span.start, marks).read(&dialect)?.ok();
        let (term, with_marks, mut spans) =
            (Box::new(read(false)?.term), read(true)?.term, FxHashMap::default());
        let mut todo = vec![(&*term, &with_marks, [place.span; 2])];
        while let Some((part, twin, own)) = todo.pop() {
            if let Some((inside, own)) = unmarked(twin) {
                todo.push((part, inside, own));
            } else {
                spans.insert(part as *const Term, own);
                todo.extend(part.args().iter().zip(twin.args()).map(|(part, twin)| (part, twin, own)));
            }
        }
        Some(Written { term, place: place.clone(), spans })
    }

    /// All of `part`, which is borrowed from `term`, and its name. A cell inside a list has those of the list.
    pub fn places(&self, part: &Term) -> [Place; 2] {
        self.spans[&(part as *const Term)].map(|span| self.place.with_span(span))
    }

    /// The name of the first part that is called `name`.
    pub fn first_named(&self, name: Symbol) -> Option<Place> {
        let is_it = |part: &&Term| part.parts().is_some_and(|(own, _)| own.name() == name.name());
        self.term.subterms().find(is_it).map(|part| self.places(part)[1].clone())
    }
}
