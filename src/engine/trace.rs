//! Reports each step of a traced query.

use super::code::{Code, Pc};
use super::machine::{Event, Machine, Next, Notice};
use super::store::Cell;
use crate::term::{Substitution, Term};

pub enum Traced {
    /// `goal` was resolved with a clause, numbered from 1. An empty mgu makes it a rewriting step.
    Step {
        goal: Term,
        clause: usize,
        mgu: Vec<(u32, Term)>,
    },
    Pending(Term),
    LoopClosed(Term),
}

impl Machine {
    fn current_goal(&mut self, code: &Code, pc: Pc) -> Term {
        let goal =
            code.clause_at(pc).map_or(Cell::NIL, |clause| self.call_as_term(code, clause.procedure as u32));
        self.plain_term(goal)
    }

    pub(super) fn trace_goal(&mut self, code: &Code, pc: Pc) {
        if self.run_aheads.is_empty() {
            self.traced_goal = self.current_goal(code, pc);
        }
    }

    pub(super) fn trace_step(&mut self, code: &Code, pc: Pc) -> Next {
        if !self.run_aheads.is_empty() {
            return Next::Run(pc + 1);
        }
        let (goal, instance) =
            (std::mem::replace(&mut self.traced_goal, Term::NIL), self.current_goal(code, pc));
        let bindings = Substitution::matching(&goal, &instance).unwrap_or_default();

        let bound = goal
            .distinct_variables()
            .into_iter()
            .filter_map(|variable| Some((variable, bindings.get(variable)?.clone())));
        let mgu = bound.filter(|(variable, value)| *value != Term::Var(*variable)).collect();
        self.report(Traced::Step {
            goal,
            clause: code.clause_at(pc).map_or(0, |clause| code.number_of(clause)),
            mgu,
        });
        self.stop(Event::Working, Next::Run(pc + 1))
    }

    pub(super) fn trace_suspension(&mut self, goal: Cell) {
        self.report(Traced::Pending(self.plain_term(goal)));
    }

    pub(super) fn trace_loop(&mut self, goal: Cell) {
        self.report(Traced::LoopClosed(self.plain_term(goal)));
    }

    fn report(&mut self, step: Traced) {
        if self.run_aheads.is_empty() {
            self.notices.push(Notice::Trace(step));
        }
    }
}
