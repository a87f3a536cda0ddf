//! Whether a goal has left an alternative.

use super::{Attempt, Context};
use crate::engine::code::{Routine, frame};
use crate::engine::store::{Cell, tag};
use crate::engine::vm::Choice;
use crate::program::Clause;
use crate::term::{Symbol, Term};

impl Context<'_> {
    /// Removes the choice point that made them `count`, if no later one has an alternative.
    pub(super) fn drop_choice(&mut self, count: Cell) -> Attempt<()> {
        let count = self.size(count)?;
        if count > 0 && self.choices.above(count).iter().all(|choice| self.is_spent(choice)) {
            (count - 1..self.choices.height())
                .rev()
                .for_each(|newest| self.choices.disarm(self.heap, newest));
        }
        Ok(())
    }

    /// The index looks only at the roots of the arguments, so it leaves clauses that SWI-Prolog's would not.
    fn is_spent(&self, choice: &Choice) -> bool {
        match self.code.clauses_from(choice.resume) {
            Some(clauses) => clauses.iter().all(|clause| self.clashes(choice, &clause.source)),
            None => choice.resume == Routine::Fail.pc(),
        }
    }

    /// Whether the head of `clause`, or a unification that starts its body, differs in some symbol from the call
    /// as that was when `choice` was made.
    fn clashes(&self, choice: &Choice, clause: &Clause) -> bool {
        let (heap, since) = (&*self.heap, choice.trail_top);
        let args = (frame::HEADER as u32..).map(|slot| self.stack.slot_in(choice.fp, slot));
        let mut todo: Vec<(&Term, Cell)> = clause.head.args().iter().zip(args).collect();
        for goal in clause.body.operands(Symbol::COMMA) {
            let Some((Symbol::UNIFY, [left, pattern])) = goal.parts() else { break };
            todo.extend(todo.iter().find(|own| own.0 == left).map(|own| (pattern, own.1)));
        }
        while let Some((pattern, part)) = todo.pop() {
            let fits = match *pattern {
                Term::Var(_) | Term::Big(_) | Term::Float(_) => true,
                _ if part.is_ref() => {
                    let (address, value) = (part.payload(), heap.load(part.payload()));
                    let was_bound = value != part && heap.last_change([address; 2], since) == since;
                    todo.extend(was_bound.then_some((pattern, value)));
                    true
                }
                Term::Atom(name) => part == Cell::atom(name),
                Term::Text(text) => part == Cell::tagged(tag::TEXT, text.id() as usize),
                Term::Int(value) => Cell::small_int(value).is_none_or(|own| own == part),
                Term::Compound(_) => {
                    let inner = |at| if part.is_known_ground() { heap.load(at) } else { Cell::reference(at) };
                    todo.extend(pattern.args().iter().zip(heap.arguments(part).map(inner)));
                    part.is_compound() && heap.functor(part) == pattern.functor()
                }
            };
            if !fits {
                return true;
            }
        }
        false
    }
}
