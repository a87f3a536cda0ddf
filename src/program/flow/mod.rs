//! Which way data flows: what each predicate reads and what it builds.
//!
//! A flow steers the order of work and never decides an answer, so these rules may guess.

mod direction;
mod ending;
mod path;
mod structure;

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{ArgumentSet, Components, Kind, Origin, Predicate, PredicateId, Program, positions};
use path::Path;

/// How sure a goal is to build its outputs. Of two goals with the same output, the surer produces it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub enum Strength {
    /// A relation that was given its outputs and is left to find its inputs.
    Backwards,
    /// It accepts many values, and would try them in turn.
    Guess,
    /// It could as well be meant to run the other way.
    Likely,
    #[default]
    Sure,
}

/// How long a predicate goes on building its outputs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub enum Span {
    /// It may end by itself.
    #[default]
    Ends,
    /// For as long as its inputs last.
    Follows,
    Endless,
}

/// What a `mode` directive says: its `+` and its `-` arguments.
#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub struct Mode {
    pub reads: ArgumentSet,
    pub builds: ArgumentSet,
}

#[derive(Clone, PartialEq, Debug, Default)]
pub struct Flow {
    /// The arguments that it gives a value. It reads the others, or ignores them.
    pub builds: ArgumentSet,
    /// Those that it goes through piece by piece, whichever way.
    pub walks: ArgumentSet,
    /// Those that it reads with a test or with arithmetic, and so cannot guess.
    pub tests: ArgumentSet,
    /// What it only checks, and makes up where nothing else produces it.
    pub guesses: ArgumentSet,
    /// For each argument, those that it always ends in, as the third of append/3 ends in the second.
    pub ends_in: SmallVec<[ArgumentSet; 4]>,
    pub strength: Strength,
    pub span: Span,
    /// For each way out of its recursion, the arguments that must have come to an end.
    pub exits: Vec<ArgumentSet>,
    /// The clauses, from 0, that lead to no way out.
    pub traps: Vec<usize>,
    /// A counter ends it, however long its inputs are.
    pub counts_down: bool,
    /// It can give a piece of output before it looks at its input.
    pub gives_first: bool,
}

impl Flow {
    pub fn outputs(&self) -> ArgumentSet {
        self.builds & self.walks | self.guesses
    }

    pub fn inputs(&self) -> ArgumentSet {
        self.walks & !self.outputs()
    }

    /// The inputs that it could work out from its outputs.
    pub fn reversible(&self) -> ArgumentSet {
        self.inputs() & !self.tests
    }

    /// An argument that it reads, and one in which it gives what is left of that, as drop/3 does.
    pub fn left_over(&self) -> Option<(usize, usize)> {
        self.endings()
            .find(|&(whole, rest)| (self.walks & !self.builds) >> whole & self.builds >> rest & 1 == 1)
    }

    /// Each pair of an argument and one that it ends in.
    pub fn endings(&self) -> impl Iterator<Item = (usize, usize)> {
        self.ends_in
            .iter()
            .enumerate()
            .flat_map(|(whole, &rests)| positions(rests).map(move |rest| (whole, rest)))
    }
}

/// Predicates that call one another, with the paths through their clauses.
struct Group<'p> {
    program: &'p Program,
    members: &'p [PredicateId],
    paths: &'p [Vec<Path>],
    flows: Vec<Flow>,
}

impl<'p> Group<'p> {
    fn member(&self, predicate: PredicateId) -> Option<usize> {
        self.members.binary_search(&predicate).ok()
    }

    fn predicate(&self, member: usize) -> &'p Predicate {
        &self.program.predicates[self.members[member]]
    }

    fn paths_of(&self, member: usize) -> &'p [Path] {
        &self.paths[self.members[member]]
    }

    fn flow_of(&self, predicate: PredicateId) -> &Flow {
        self.member(predicate)
            .map_or_else(|| &self.program.predicates[predicate].flow, |member| &self.flows[member])
    }

    fn recurs(&self, path: &Path) -> bool {
        path.calls().any(|(callee, _)| self.member(callee).is_some())
    }

    /// Applies `update` to every member until no flow changes.
    fn until_stable(&mut self, update: impl Fn(&mut Self, usize) -> bool) {
        let is_recursive = self.paths_of(0).iter().any(|path| self.recurs(path));
        while (0..self.members.len()).fold(false, |changed, member| update(self, member) | changed)
            && is_recursive
        {}
    }
}

/// Finds the flows of `predicates`. Those that they call outside the range have theirs already.
pub fn infer(program: &mut Program, predicates: Range<PredicateId>) {
    let mut paths: Vec<Vec<Path>> = vec![Vec::new(); predicates.end];
    for id in predicates.clone().filter(|&id| program.predicates[id].origin != Origin::Core) {
        paths[id] = path::through(program, &program.predicates[id]);
    }
    let callees = |paths: &Vec<Path>| paths.iter().flat_map(Path::calls).map(|(callee, _)| callee).collect();
    let components = Components::new(paths.iter().map(callees).collect());
    for members in components.members.iter().filter(|members| predicates.contains(&members[0])) {
        let is_recursive = components.recursive[members[0]];
        let mut group =
            Group { program, members, paths: &paths, flows: vec![Flow::default(); members.len()] };
        if group.predicate(0).origin == Origin::Core {
            group.flows[0] = by_convention(group.predicate(0));
        } else {
            structure::find(&mut group);
            direction::find(&mut group);
            ending::find(&mut group, is_recursive);
        }
        for (flow, &id) in std::mem::take(&mut group.flows).into_iter().zip(members) {
            let predicate = Arc::make_mut(&mut program.predicates[id]);
            (predicate.flow, predicate.is_recursive, predicate.component) = (flow, is_recursive, members[0]);
        }
    }
}

/// A built-in computes its last argument from the others.
fn by_convention(predicate: &Predicate) -> Flow {
    let all = predicate.arguments();
    let last = if all > 1 { all & !(all >> 1) } else { 0 };
    let builds = predicate.mode.map_or(last, |mode| mode.builds);
    let walks = if predicate.kind == Kind::Coinductive { builds } else { 0 };
    Flow { builds, walks, tests: all & !builds, ..Flow::default() }
}

fn set_of(positions: impl Iterator<Item = usize>) -> ArgumentSet {
    positions
        .filter(|&position| position < ArgumentSet::BITS as usize)
        .fold(0, |set, position| set | 1 << position)
}
