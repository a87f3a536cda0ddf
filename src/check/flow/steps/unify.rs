//! Unification, which reads streams and asks the world about unknown data.

use super::store::{Position, Store, Variable};
use crate::check::flow::system::{DoubtKind, Sort};
use crate::term::{Functor, Symbol, Term};

impl Store<'_> {
    /// From left to right, as the engine reads a head. `are_equal` compares two unknown values.
    pub fn unify_with(
        &mut self,
        left: &Term,
        right: &Term,
        mut are_equal: impl FnMut(&mut Self, &Term, &Term) -> bool,
    ) -> bool {
        let mut todo = vec![(left.clone(), right.clone())];
        while let Some((left, right)) = todo.pop().filter(|_| self.afford(3)) {
            let (mut left, mut right) = (self.walk(&left).clone(), self.walk(&right).clone());
            if self.is_free(&right) || !matches!(left, Term::Var(_)) {
                std::mem::swap(&mut left, &mut right);
            }
            let Term::Var(variable) = left else {
                if !left.same_root(&right) {
                    return false;
                }
                todo.extend(left.args().iter().cloned().zip(right.args().iter().cloned()).rev());
                continue;
            };
            let holds = match (self.variables[variable as usize].clone(), self.variable(&right)) {
                _ if left.same_root(&right) => true,
                (Variable::Free, _) => {
                    let is_cyclic = self.leaves(&right).any(|leaf| leaf == variable);
                    if !is_cyclic {
                        self.bind(variable, right);
                    }
                    !is_cyclic
                }
                (Variable::Stream(position, _), None) => {
                    self.read(variable, position, &right).map(|cell| todo.push((cell, right))).is_some()
                }
                (Variable::Data(sort @ (Sort::Integer | Sort::Ground)), None) => {
                    self.take_apart(variable, sort, &right).map(|value| todo.push((value, right))).is_some()
                }
                (
                    Variable::Data(Sort::Integer | Sort::Ground),
                    Some(Variable::Data(Sort::Integer | Sort::Ground)),
                ) => are_equal(self, &left, &right),
                _ => {
                    self.doubt(DoubtKind::Inspects(Functor::new(Symbol::UNIFY, 2)));
                    true
                }
            };
            if !holds {
                return false;
            }
        }
        true
    }

    pub fn note_read(&mut self, Position { root, depth }: Position, cells: i64) {
        self.reads[root] = self.reads[root].max(depth + cells);
    }

    /// Whether `variable` has the root of `pattern`. `is_last` says, from the number of roots that it has
    /// refused, whether no other is left.
    fn has_root(&mut self, variable: u32, pattern: &Term, is_last: fn(&Self, usize) -> bool) -> bool {
        self.afford(self.refusals.len());
        let refused = || self.refusals.iter().filter(|refusal| refusal.0 == variable);
        if refused().any(|refusal| refusal.1.same_root(pattern)) {
            return false;
        }
        let has = is_last(self, refused().count()) || self.script.decide();
        if !has {
            self.refusals.push((variable, pattern.clone()));
        }
        has
    }

    /// The first cell of a stream, unless that is found not to be like `pattern`.
    fn read(&mut self, variable: u32, position: Position, pattern: &Term) -> Option<Term> {
        if !self.defers {
            self.note_read(position, 1);
        }
        if let Variable::Stream(_, Some(cell)) = &self.variables[variable as usize] {
            return Some(cell.clone());
        }
        let is_complete = !self.defers && self.is_complete(position.root);
        if !is_complete {
            self.has_read_early = true;
            self.cells.expect(pattern.functor());
        }
        let sorts = self.cells.arguments(pattern.functor())?;
        if !self.has_root(variable, pattern, |store, refused| store.cells.is_last(refused)) {
            return None;
        }
        let part = |sort| match sort {
            Sort::Stream => Variable::Stream(Position { depth: position.depth + 1, ..position }, None),
            _ if is_complete => Variable::Data(sort),
            _ => Variable::Unread(position, sort),
        };
        let cell = self.like(pattern, sorts.into_iter().map(part));
        self.variables[variable as usize] = Variable::Stream(position, Some(cell.clone()));
        Some(cell)
    }

    fn take_apart(&mut self, variable: u32, sort: Sort, pattern: &Term) -> Option<Term> {
        let is_possible = sort == Sort::Ground || matches!(pattern, Term::Int(_) | Term::Big(_));
        if !is_possible || !self.has_root(variable, pattern, |_, _| false) {
            return None;
        }
        let value = self.like(pattern, pattern.args().iter().map(|_| Variable::Data(Sort::Ground)));
        self.variables[variable as usize] = Variable::Bound(value.clone());
        Some(value)
    }

    fn like(&mut self, pattern: &Term, parts: impl Iterator<Item = Variable>) -> Term {
        match pattern {
            Term::Compound(compound) => Term::apply(compound.name, parts.map(|part| self.add(part))),
            atomic => atomic.clone(),
        }
    }
}
