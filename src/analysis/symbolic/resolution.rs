//! Unification, and the clauses that a call may run.

use smallvec::SmallVec;

use super::{Call, Domain, Run, Site, Task};
use crate::program::Origin;
use crate::term::Term;

/// What comes of unifying an unknown term with another term.
pub enum Meeting {
    Holds,
    Fails,
    /// The unknown term has been looked into, and this is to be unified in its place.
    Opened(Term),
}

impl From<bool> for Meeting {
    fn from(holds: bool) -> Meeting {
        if holds { Meeting::Holds } else { Meeting::Fails }
    }
}

impl<D: Domain> Run<'_, D> {
    pub fn is_free(&self, term: &Term) -> bool {
        self.store.unknown(term) == Some(&D::FREE)
    }

    /// With the occurs check, and from left to right as the engine reads a head. What it has bound stays bound
    /// if it fails.
    #[must_use]
    pub fn unify(&mut self, left: &Term, right: &Term) -> bool {
        let mut todo: SmallVec<[(Term, Term); 8]> = smallvec::smallvec![(left.clone(), right.clone())];
        while let Some((left, right)) = todo.pop().filter(|_| self.store.work.affords(2)) {
            let (left, right) = (self.store.root(&left), self.store.root(&right));
            if left.same_root(right) {
                todo.extend(left.args().iter().cloned().zip(right.args().iter().cloned()).rev());
                continue;
            }
            // A free variable gives way to any other, and of two the younger.
            let rank = |term: &Term| term.as_var().map(|variable| self.is_free(term).then_some(variable));
            let (first, other) = if rank(left) < rank(right) { (right, left) } else { (left, right) };
            let (&Term::Var(variable), other) = (first, other.clone()) else { return false };
            let occurs =
                || !other.args().is_empty() && self.store.leaves(&other).any(|leaf| leaf == variable);
            if self.is_free(first) && !occurs() {
                self.store.bind(variable, other);
                continue;
            }
            match D::meet(self, variable, &other) {
                Meeting::Holds => {}
                Meeting::Fails => return false,
                Meeting::Opened(value) => todo.push((value, other)),
            }
        }
        true
    }

    /// Runs the clauses of `call`. The sites of their goals will have this `tag`.
    pub fn enter(&mut self, mut call: Call, tag: usize) {
        call.site.tag = tag;
        self.then(Task::Clauses(call, 0));
    }

    /// The numbers of the clauses, from `first` on, to which the roots of its arguments leave `call` a chance.
    pub fn candidates(&self, call: &Call, first: usize) -> impl Iterator<Item = usize> {
        let clauses = &self.program.predicates[call.predicate].clauses;
        let fits = |(arg, own): (&Term, &Term)| match (self.store.root(arg), own) {
            (Term::Var(_), _) | (_, Term::Var(_)) => true,
            (arg, own) => arg.same_root(own),
        };
        (first..clauses.len())
            .take_while(|_| self.store.work.affords(1))
            .filter(move |&number| call.goal.args().iter().zip(clauses[number].head.args()).all(fits))
    }

    pub(super) fn try_clause(&mut self, call: Call, first: usize) -> bool {
        let predicate = &self.program.predicates[call.predicate];
        let from = |first: usize| match D::SKIPS_CLASHES {
            true => self.candidates(&call, first).next(),
            false => (first < predicate.clauses.len()).then_some(first),
        };
        let Some(number) = from(first) else { return false };
        let (barrier, id, origin) = (self.height(), (call.predicate, number), predicate.origin);
        if let Some(later) = from(number + 1) {
            self.offer(Some(Task::Clauses(call.clone(), later)));
        }
        let is_rule = predicate.clauses[number].body != Term::TRUE;
        let planned = is_rule.then(|| self.domain.planned(id)).flatten();
        let (clause, body) = match &planned {
            Some(planned) => (&planned.clause, &planned.body),
            None => (&predicate.clauses[number], predicate.body(number)),
        };
        let base = self.store.reserve(clause.names.iter().map(|_| D::FREE));
        self.site = match origin {
            Origin::User => {
                Site { origin, base, barrier, clause: Some((id, base)), entry: None, ..call.site }
            }
            _ => Site { origin, base, barrier, entry: Some(call.entry()), ..call.site },
        };
        let matches = self.unify(&call.goal, &self.store.renamed(&clause.head, base));
        if matches && is_rule {
            self.then(Task::Goal(body.clone(), self.site));
        }
        D::tried(self, matches)
    }
}
