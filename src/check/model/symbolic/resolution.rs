//! The clauses that a call may run, and whether the engine would run them at once.

use super::Class;
use super::run::{Call, Run, Site, Task};
use crate::check::Spent;
use crate::program::{Kind, Origin, positions};
use crate::term::Term;

impl Run<'_> {
    /// Whether the roots of the arguments leave `head` a chance.
    fn may_match(&self, goal: &Term, head: &Term) -> bool {
        goal.args().iter().zip(head.args()).all(|(arg, own)| match (self.store.root(arg), own) {
            (Term::Var(_), _) | (_, Term::Var(_)) => true,
            (arg, own) => arg.same_root(own),
        })
    }

    /// The numbers of the clauses that `call` may run.
    fn candidates(&self, call: &Call, first: usize) -> impl Iterator<Item = usize> {
        let clauses = &self.clauses.program.predicates[call.predicate].clauses;
        (first..clauses.len())
            .take_while(|_| self.store.work.spend(1).is_ok())
            .filter(|&number| self.may_match(&call.goal, &clauses[number].head))
    }

    pub(super) fn try_clause(&mut self, call: Call, first: usize) -> Result<(), Spent> {
        let (Some(number), later) = ({
            let mut candidates = self.candidates(&call, first);
            (candidates.next(), candidates.next())
        }) else {
            self.fail();
            return self.store.work.spend(0);
        };
        let (barrier, origin) = (self.choices.len(), self.clauses.program.predicates[call.predicate].origin);
        if let Some(later) = later {
            self.push_choice([Task::Clauses(call.clone(), later)]);
        }
        let clauses = self.clauses.of(call.predicate);
        let first = self.store.reserve(clauses[number].names.iter().map(|_| Class::Free));
        self.unify(&call.goal, &self.store.renamed(&clauses[number].head, first)?)?;
        if !self.has_failed && clauses[number].body != Term::TRUE {
            let clause = if origin == Origin::User { Some((call.predicate, number)) } else { call.clause };
            let site = Site {
                origin,
                barrier,
                clause,
                entry: (origin != Origin::User).then_some(call.entry),
                tag: call.tag,
            };
            self.then(Task::Goal(self.store.renamed(&clauses[number].body, first)?, site));
        }
        Ok(())
    }

    /// Counts the clauses of `call` into this path's branching, unless that would pass `most`.
    pub fn affords(&mut self, call: &Call, most: u32) -> bool {
        let count = self.candidates(call, 0).take(most as usize + 1).count() as u32;
        let branching = self.progress.branching.saturating_mul(count);
        let affords = count <= 1 || branching <= most;
        self.progress.branching = if affords { branching } else { self.progress.branching };
        affords
    }

    /// Whether the engine may leave `call` pending.
    pub fn may_wait(&self, call: &Call) -> Result<bool, Spent> {
        let predicate = &self.clauses.program.predicates[call.predicate];
        let is_trap = |clause: usize| predicate.modes.traps.contains(&clause);
        let is_gated = predicate.kind == Kind::Coinductive
            || !predicate.modes.traps.is_empty() && self.candidates(call, 0).any(is_trap);
        if !(is_gated || self.is_lazy && predicate.is_recursive) {
            return Ok(false);
        }
        let classes: Vec<Class> =
            call.goal.args().iter().map(|arg| self.store.class_of(arg)).collect::<Result<_, _>>()?;
        // It is rewritten at once if it has no output to build, and no head could bind anything.
        let may_bind = |head: &Term| {
            let is_alone = |own: &Term| matches!(own, Term::Var(variable) if head.variables().filter(|other| other == variable).count() == 1);
            head.args().iter().zip(&classes).any(|(own, &class)| class > Class::Ground && !is_alone(own))
        };
        Ok(classes.iter().any(|&class| class > Class::Ground)
            && (self.is_lazy
                || positions(predicate.modes.outputs()).any(|output| classes[output] > Class::Rigid)
                || self.candidates(call, 0).any(|clause| may_bind(&predicate.clauses[clause].head))))
    }
}
