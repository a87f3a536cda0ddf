//! The goals of a query, with its wrappers unfolded, and the streams between them.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::domain::{Streams, Variable};
use crate::analysis::symbolic::{Run, Store};
use crate::check::flow::system::{ClauseCopy, Pace, Sort, Subject};
use crate::program::{ArgumentSet, is_in, positions};
use crate::term::{Symbol, Term};

#[derive(Clone, Debug)]
pub enum Part {
    /// The call with this number in the query's step.
    Call(usize),
    /// Puts so many cells in front of a stream, or takes them off if the number is negative.
    Tie(i64),
    /// Reads at once, or checks.
    Reader,
}

#[derive(Clone, Debug)]
pub struct WiredGoal {
    pub part: Part,
    /// Its variables are the streams, then the other `names`.
    pub goal: Term,
    pub reads: Vec<usize>,
    pub builds: Vec<usize>,
    pub site: Option<ClauseCopy>,
}

#[derive(Clone, Default, Debug)]
pub struct Wiring {
    pub names: Vec<Symbol>,
    pub streams: usize,
    pub shown: Vec<usize>,
    pub nodes: Vec<WiredGoal>,
}

/// Streams are told apart by their values, as a call's argument may be no variable.
struct WiringBuilder<'d, 's> {
    store: &'d Store<'s, Variable>,
    /// The values of the streams, then the other variables.
    values: IndexSet<Term, FxBuildHasher>,
}

impl Wiring {
    /// `names` are those of the query's variables.
    pub(super) fn of(run: &Run<'_, Streams<'_>>, shown: &[Term], names: &[Symbol]) -> Wiring {
        let (store, step) = (&run.store, &run.domain.step);
        let mut drawing = WiringBuilder { store, values: IndexSet::default() };
        let calls = step.calls.iter().enumerate().filter(|(_, call)| call.pace == Pace::Waits);
        let goals = calls.clone().map(|(_, call)| &call.goal).chain(&step.readers);
        let shown: Vec<usize> = shown.iter().map(|stream| drawing.number(stream)).collect();
        for arg in goals.flat_map(Term::args).filter(|arg| store.sort(arg) == Sort::Stream) {
            drawing.number(arg);
        }
        let streams = drawing.values.len();
        let mut nodes: Vec<WiredGoal> =
            (0..streams).filter_map(|stream| drawing.tie(stream, streams)).collect();
        for (number, call) in calls {
            let builds =
                positions(call.outputs).map(|output| drawing.number(&call.goal.args()[output])).collect();
            let node = drawing.node(Part::Call(number), &call.goal, streams, call.outputs);
            nodes.push(WiredGoal { builds, site: run.clause_at(&call.site), ..node });
        }
        for goal in &step.readers {
            let mut node = drawing.node(Part::Reader, goal, streams, 0);
            // What drop/3 leaves over is its own to give.
            if let Some(rest) = node.reads.last().copied().filter(|_| node.reads.len() > 1)
                && let Some(tie) =
                    nodes.iter().position(|tie| matches!(tie.part, Part::Tie(..0)) && tie.builds == [rest])
            {
                node.part = nodes.remove(tie).part;
                node.builds.extend(node.reads.pop());
            }
            nodes.push(node);
        }
        let heads = step.tests.iter().filter(|test| matches!(test.subject, Subject::Head));
        let clauses =
            heads.filter_map(|test| test.site.as_ref()).map(|site| (&site.clause.names[..], site.base));
        let named =
            [(names, 0)].into_iter().chain(clauses).flat_map(|(own, base)| own.iter().copied().zip(base..));
        Wiring { names: drawing.names(named, streams), streams, shown, nodes }
    }
}

impl WiringBuilder<'_, '_> {
    /// `term` in full, with each cell that was matched early put back as the stream that it is.
    fn value(&self, term: &Term) -> Term {
        let whole = self.store.resolve(term);
        let owner = |part: &Term| match self.store.unknown(part) {
            Some(Variable::Unread(at, _)) => {
                self.store.variables().find(|&own| self.store.position(&Term::Var(own)) == Some(*at))
            }
            _ => None,
        };
        let visit = |term: &Term, args: &mut [Term]| {
            term.args().first().and_then(owner).map_or_else(|| term.rebuilt(args), Term::Var)
        };
        whole.fold(|term| !term.is_ground(), visit)
    }

    fn number(&mut self, term: &Term) -> usize {
        self.values.insert_full(self.value(term)).0
    }

    /// `term` with a variable for each part that is one of the first `streams` values.
    fn abbreviate(&mut self, term: &Term, streams: usize) -> Term {
        let (value, known) = (self.value(term), self.values.iter().take(streams).cloned().collect_vec());
        let visit = |term: &Term, args: &mut [Term]| match args.is_empty() && !term.is_ground() {
            true => Term::Var(self.number(term) as u32),
            false => term.rebuilt(args),
        };
        value.fold(|term| !term.is_ground() && !known.contains(term), visit)
    }

    fn node(&mut self, part: Part, goal: &Term, streams: usize, outputs: ArgumentSet) -> WiredGoal {
        let goal = self.abbreviate(goal, streams);
        let inputs =
            (0..).zip(goal.args()).filter(|arg| !is_in(outputs, arg.0)).flat_map(|arg| arg.1.variables());
        let reads = inputs.map(|own| own as usize).filter(|&own| own < streams).dedup().collect();
        WiredGoal { part, goal, reads, builds: Vec::new(), site: None }
    }

    /// The unification that defines a stream, unless a call does.
    fn tie(&mut self, stream: usize, streams: usize) -> Option<WiredGoal> {
        let (value, own) = (self.values[stream].clone(), Term::Var(stream as u32));
        let (whole, front, cells, reads) = if let Some((name, args)) = value.parts() {
            let front = Term::apply(name, args.iter().map(|arg| self.abbreviate(arg, streams)));
            let cells = front.spine().count() as i64 - 1;
            let parts = front.distinct_variables().into_iter().map(|part| part as usize);
            let reads = parts.filter(|&part| part < streams).collect();
            (own, front, cells, reads)
        } else {
            let at = self.store.position(&value)?;
            let before =
                (0..streams).filter_map(|other| Some((self.store.position(&self.values[other])?, other)));
            let (from, source) = before
                .filter(|(other, _)| other.root == at.root && other.depth < at.depth)
                .max_by_key(|(other, _)| other.depth)?;
            let skipped = vec![Term::Var(u32::MAX); (at.depth - from.depth).min(8) as usize];
            (
                Term::Var(source as u32),
                Term::list(skipped.into_iter(), own),
                from.depth - at.depth,
                vec![source],
            )
        };
        let goal = Term::apply(Symbol::UNIFY, [whole, front]);
        Some(WiredGoal { part: Part::Tie(cells), goal, reads, builds: vec![stream], site: None })
    }

    /// The first name that the program has for each value, with a number where two would be the same.
    fn names(&self, named: impl Iterator<Item = (Symbol, u32)>, streams: usize) -> Vec<Symbol> {
        let named =
            named.filter(|(name, _)| *name != Symbol::ANONYMOUS).take_while(|_| self.store.work.affords(8));
        let named: Vec<(Symbol, Term)> =
            named.map(|(name, variable)| (name, self.value(&Term::Var(variable)))).collect();
        let mut names: Vec<Symbol> = Vec::new();
        for (number, value) in self.values.iter().enumerate() {
            let unnamed = if number < streams { "S" } else { "X" };
            let stem = named.iter().find(|known| known.1 == *value).map_or(unnamed, |known| known.0.name());
            let numbered = (2..).map(|number| format!("{stem}_{number}"));
            let mut candidates =
                std::iter::once(stem.to_owned()).chain(numbered).map(|name| Symbol::new(&name));
            let is_taken = |name: &Symbol| {
                names.contains(name)
                    || !named.iter().any(|known| known.0 == *name && known.1 == *value)
                        && named.iter().any(|known| known.0 == *name && self.values.contains(&known.1))
            };
            names.extend(candidates.find(|name| !is_taken(name)));
        }
        names
    }
}
