//! Reads a step off the store, once a branch has come to its end.

use super::general::number;
use super::store::{Pending, Store, Variable};
use crate::check::flow::system::{DoubtKind, Pace, Pattern, Sort, Supply};
use crate::program::{ArgumentSet, Program, positions};
use crate::term::Term;

/// A step whose calls are still to be given their forms.
pub struct Draft {
    pub reads: Vec<(usize, i64)>,
    pub calls: Vec<(Pattern, Vec<Supply>)>,
    pub outputs: Vec<Supply>,
    pub fails: bool,
}

impl Store<'_> {
    /// Whether the call has done some of its work in this step.
    pub fn has_run(&self, call: &Pending) -> bool {
        call.pace != Pace::Waits || roots(call).any(|root| self.reads[root] > 0)
    }

    /// `inputs` counts those of the form. Without `outputs`, the branch has failed, and only the calls that
    /// it may have set going are kept.
    pub fn draft(&mut self, program: &Program, inputs: usize, outputs: Option<&[Term]>) -> Draft {
        let is_endless = |end: &Term| matches!(self.variable(self.end(end).0), Some(Variable::Stream(..)));
        if outputs.is_some() && !self.awaited.iter().all(is_endless) {
            self.doubt(DoubtKind::LeftOpen);
        }
        let has_run = self.calls.iter().any(|call| self.has_run(call));
        let is_kept = |call: &&Pending| {
            outputs.is_some() || has_run && (call.pace != Pace::Waits || self.is_complete(call.first_root))
        };
        let calls: Vec<Pending> = self.calls.iter().filter(is_kept).cloned().collect();
        let streams: Vec<usize> = (0..inputs).chain(calls.iter().flat_map(roots)).collect();
        let read =
            |(stream, &root): (usize, &usize)| (self.reads[root] > 0).then(|| (stream, self.reads[root]));
        Draft {
            fails: outputs.is_none(),
            reads: streams.iter().enumerate().filter_map(read).collect(),
            calls: calls.iter().map(|call| self.pattern(program, call, &streams)).collect(),
            outputs: outputs.unwrap_or_default().iter().map(|output| self.supply(output, &streams)).collect(),
        }
    }

    fn pattern(&mut self, program: &Program, call: &Pending, streams: &[usize]) -> (Pattern, Vec<Supply>) {
        let callee = &program.predicates[call.predicate];
        let (mut seen, mut sorts, mut supplies, mut read) =
            (Vec::new(), Vec::new(), Vec::new(), 0 as ArgumentSet);
        let (mut args, mut has_source) = (Vec::new(), true);
        self.site.clone_from(&call.site);
        for (position, arg) in call.goal.args().iter().enumerate() {
            let is_output = positions(call.outputs).any(|output| output == position);
            if is_output || self.sort(arg) == Sort::Stream {
                if !is_output {
                    supplies.push(self.supply(arg, streams));
                    read |= 1_u64.checked_shl(position as u32).unwrap_or(0);
                }
                seen.push(u32::MAX);
                sorts.push(if is_output { Sort::Open } else { Sort::Stream });
                args.push(Term::Var(sorts.len() as u32 - 1));
                continue;
            }
            has_source &= call.pace != Pace::Waits
                || positions(callee.modes.inputs()).all(|input| input != position)
                || !self.is_free(self.end(arg).0);
            args.push(self.resolve(arg, |variable| {
                let number = number(&mut seen, variable);
                sorts.resize(
                    seen.len(),
                    match self.variables[variable as usize] {
                        Variable::Data(sort) => sort,
                        _ if call.pace != Pace::Waits => Sort::Open,
                        _ => Sort::Idle,
                    },
                );
                Term::Var(number)
            }));
        }
        if !has_source || call.needs_stream && read & callee.modes.inputs() == 0 {
            self.doubt(DoubtKind::NoSource(callee.functor));
        } else if call.needs_stream {
            self.followers.push((callee.functor, callee.modes.exits.iter().any(|ended| ended & read == 0)));
        }
        let goal = Term::apply(callee.functor.name, args);
        (
            Pattern { goal, sorts, predicate: Some(call.predicate), pace: call.pace, is_widened: false },
            supplies,
        )
    }

    /// How deep `term` is, as a stream. `streams` holds the root of each stream of the step.
    pub fn supply(&mut self, term: &Term, streams: &[usize]) -> Supply {
        let (mut todo, mut ends) = (vec![(term.clone(), 0)], Vec::new());
        while let Some((term, cells)) = todo.pop().filter(|_| self.afford(4)) {
            let term = self.walk(&term).clone();
            match (self.variable(&term), term.functor()) {
                (Some(Variable::Stream(position, _)), _) => ends.push((*position, cells)),
                (Some(Variable::Data(Sort::Integer | Sort::Ground)), _) | (None, None) => {
                    self.cells.note_any_term()
                }
                (Some(_), _) => self.doubt(DoubtKind::LeftOpen),
                (None, Some(functor)) => {
                    // A cell with an unread element is there no sooner than the cell which that comes from.
                    let mut sort = |arg: &Term| match self.variable(arg) {
                        Some(&Variable::Unread(position, sort)) => {
                            ends.push((position, cells));
                            sort
                        }
                        _ => self.sort(arg),
                    };
                    let sorts = term.args().iter().map(&mut sort).collect();
                    let parts = term.args().iter().zip(self.cells.note(functor, sorts));
                    todo.extend(
                        parts.filter(|part| part.1 == Sort::Stream).map(|part| (part.0.clone(), cells + 1)),
                    );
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

fn roots(call: &Pending) -> std::ops::Range<usize> {
    call.first_root..call.first_root + call.outputs.count_ones() as usize
}
