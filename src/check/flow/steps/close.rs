//! Reads a step off the store, once a branch has come to its end.

use super::domain::{Pending, Streams, Variable};
use crate::analysis::symbolic::Run;
use crate::check::flow::system::{DoubtKind, FormPattern, Pace, Sort, Supply};
use crate::program::{ArgumentSet, Extent, Mark, Predicate};
use crate::term::Term;

/// A step whose calls are still to be given their forms.
pub struct Draft {
    pub reads: Vec<(usize, i64)>,
    pub calls: Vec<(FormPattern, Vec<Supply>)>,
    pub outputs: Vec<Supply>,
    pub fails: bool,
}

impl Run<'_, Streams<'_>> {
    /// Whether some call has done a part of its work in this step.
    pub(super) fn has_run_a_call(&self) -> bool {
        let step = &self.domain.step;
        step.calls.iter().any(|own| own.pace != Pace::Waits || own.roots().any(|root| step.reads[root] > 0))
    }

    /// `inputs` counts those of the form. Without `outputs`, the branch has failed, and only the calls that
    /// it may have set going are kept.
    pub(super) fn draft(&mut self, inputs: usize, outputs: Option<&[Term]>) -> Draft {
        let is_endless = |end: &Term| self.store.position(self.store.end(end).0).is_some();
        if outputs.is_some() && !self.domain.step.awaited.iter().all(is_endless) {
            self.doubt(DoubtKind::LeftOpen);
        }
        let (has_run, step) = (self.has_run_a_call(), &self.domain.step);
        let is_kept = |call: &&Pending| {
            outputs.is_some() || has_run && (call.pace != Pace::Waits || self.is_complete(call.first_root))
        };
        let calls: Vec<Pending> = step.calls.iter().filter(is_kept).cloned().collect();
        let streams: Vec<usize> = (0..inputs).chain(calls.iter().flat_map(Pending::roots)).collect();
        Draft {
            fails: outputs.is_none(),
            reads: (0..).zip(streams.iter().map(|&root| step.reads[root])).filter(|own| own.1 > 0).collect(),
            calls: calls.iter().map(|call| self.pattern(call, &streams)).collect(),
            outputs: outputs.unwrap_or_default().iter().map(|output| self.supply(output, &streams)).collect(),
        }
    }

    fn pattern(&mut self, call: &Pending, streams: &[usize]) -> (FormPattern, Vec<Supply>) {
        let callee = &self.program.predicates[call.predicate];
        let (mut args, mut supplies, mut read) = (call.goal.args().to_vec(), Vec::new(), 0 as ArgumentSet);
        let (modes, mut has_source) = (&callee.modes, true);
        self.site = call.site;
        for (position, arg) in args.iter_mut().enumerate() {
            let own = ArgumentSet::checked_shl(1, position as u32).unwrap_or(0);
            if call.outputs & own != 0 {
                *arg = self.store.fresh(Variable::Data(Sort::Open));
            } else if self.store.sort(arg) == Sort::Stream {
                supplies.push(self.supply(arg, streams));
                (*arg, read) = (self.store.fresh(Variable::Data(Sort::Stream)), read | own);
            } else if call.pace == Pace::Waits && modes.inputs() & own != 0 {
                has_source &= !self.is_free(self.store.end(arg).0);
            }
        }
        if !has_source || call.needs_stream && read & modes.inputs() == 0 {
            self.doubt(DoubtKind::NoSource(callee.functor));
        }
        let goal = Term::apply(callee.functor.name, args);
        self.domain.notes.has_followers |= call.needs_stream;
        if call.needs_stream || call.pace == Pace::Waits && !self.is_own_recursion(callee) {
            self.allow_for_turn(call, &goal, read);
        }
        let (goal, variables) = self.store.canonical(&goal);
        let sort = |variable: u32| match *self.store.stands_for(variable) {
            Variable::Data(sort) => sort,
            _ if call.pace != Pace::Waits => Sort::Open,
            _ => Sort::Idle,
        };
        let sorts = variables.into_iter().map(sort).collect();
        (FormPattern { pace: call.pace, ..FormPattern::waiting(Some(call.predicate), goal, sorts) }, supplies)
    }

    /// A call that could end may first run in its turn, as in Prolog. It has streams in the arguments `read`.
    fn allow_for_turn(&mut self, call: &Pending, goal: &Term, read: ArgumentSet) {
        let Predicate { functor, mark, modes, effects, .. } = &*self.program.predicates[call.predicate];
        let (has_exit, may_act) =
            (!modes.exits.is_empty(), effects.acts || effects.throws || effects.calls_closure);
        let walks_data = modes.extent == Extent::Follows && read & modes.inputs() == 0;
        if *mark == Mark::Waits && walks_data && (has_exit || effects.acts) {
            if !self.ends_in_turn(call.predicate, goal) {
                self.doubt(DoubtKind::MayNotEnd(*functor));
            }
        } else if call.needs_stream || *mark == Mark::Waits && has_exit && may_act {
            self.domain.notes.tried.push((*functor, modes.exits.iter().any(|ended| ended & read == 0)));
        }
    }

    /// How deep `term` is, as a stream. `streams` holds the root of each stream of the step.
    fn supply(&mut self, term: &Term, streams: &[usize]) -> Supply {
        let (mut todo, mut ends) = (vec![(term.clone(), 0)], Vec::new());
        while let Some((term, cells)) = todo.pop().filter(|_| self.store.work.affords(4)) {
            let term = self.store.root(&term).clone();
            match (self.store.unknown(&term), term.functor()) {
                (Some(Variable::Stream(position, _)), _) => ends.push((*position, cells)),
                (Some(Variable::Data(Sort::Integer | Sort::Ground)), _) | (None, None) => {
                    self.domain.notes.cells.note_any_term()
                }
                (Some(_), _) => self.doubt(DoubtKind::LeftOpen),
                (None, Some(functor)) => {
                    // A cell with an unread element is there no sooner than the cell which that comes from.
                    let mut sort = |arg: &Term| match self.store.unknown(arg) {
                        Some(&Variable::Unread(position, sort)) => {
                            ends.push((position, cells));
                            sort
                        }
                        _ => self.store.sort(arg),
                    };
                    let sorts = term.args().iter().map(&mut sort).collect();
                    let parts = term.args().iter().zip(self.domain.notes.cells.note(functor, sorts));
                    let streams = parts.filter(|part| part.1 == Sort::Stream);
                    todo.extend(streams.map(|part| (part.0.clone(), cells + 1)));
                }
            }
        }
        let mut supply = Supply::new();
        for (position, cells) in ends {
            match streams.iter().position(|&root| root == position.root) {
                Some(stream) => supply.push((stream, cells - position.depth)),
                None => self.doubt(DoubtKind::LeftOpen),
            }
        }
        supply.sort_unstable();
        supply.dedup_by_key(|end| end.0);
        supply
    }
}
