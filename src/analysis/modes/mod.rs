//! Mode inference: what each predicate reads and what it builds.
//!
//! Modes steer the order of work and never decide an answer, so these rules may guess.

mod direction;
mod extent;
pub(super) mod path;
mod structure;

use std::ops::Range;
use std::sync::Arc;

use crate::program::{Components, Extent, Kind, Mode, Modes, Origin, Predicate, PredicateId, Program};
use path::ClausePath;

/// Predicates that call one another, with the paths through their clauses.
struct Group<'p> {
    program: &'p Program,
    members: &'p [PredicateId],
    paths: &'p [Vec<ClausePath>],
    modes: Vec<Modes>,
}

impl<'p> Group<'p> {
    fn member(&self, predicate: PredicateId) -> Option<usize> {
        self.members.binary_search(&predicate).ok()
    }

    fn predicate(&self, member: usize) -> &'p Predicate {
        &self.program.predicates[self.members[member]]
    }

    fn declared(&self, member: usize) -> Mode {
        self.predicate(member).declared_mode.unwrap_or_default()
    }

    fn paths_of(&self, member: usize) -> &'p [ClausePath] {
        &self.paths[self.members[member]]
    }

    fn modes_of(&self, predicate: PredicateId) -> &Modes {
        self.member(predicate)
            .map_or_else(|| &self.program.predicates[predicate].modes, |member| &self.modes[member])
    }

    fn recurs(&self, path: &ClausePath) -> bool {
        path.calls().any(|(callee, _)| self.member(callee).is_some())
    }

    /// Applies `update` to every member until its modes stay the same.
    fn until_stable(&mut self, update: impl Fn(&mut Self, usize) -> bool) {
        let is_recursive = self.paths_of(0).iter().any(|path| self.recurs(path));
        while (0..self.members.len()).fold(false, |changed, member| update(self, member) | changed)
            && is_recursive
        {}
    }
}

/// Finds the modes of `predicates`. Those that they call outside the range have theirs already.
pub fn infer(program: &mut Program, predicates: Range<PredicateId>) {
    let mut paths: Vec<Vec<ClausePath>> = vec![Vec::new(); program.predicates.len()];
    // What stands in for a tabled predicate only calls the library.
    let is_plain =
        |own: &Predicate| own.origin == Origin::User || own.origin == Origin::Library && own.table.is_none();
    for id in predicates.clone().filter(|&id| is_plain(&program.predicates[id])) {
        paths[id] = path::through(program, &program.predicates[id]);
    }
    let callees = |paths: &Vec<ClausePath>| {
        paths.iter().flat_map(ClausePath::calls).map(|(callee, _)| callee).collect()
    };
    let components = Components::new(paths.iter().map(callees).collect());
    for members in components.members.iter().filter(|members| predicates.contains(&members[0])) {
        let is_recursive = components.recursive[members[0]];
        let mut group =
            Group { program, members, paths: &paths, modes: vec![Modes::default(); members.len()] };
        if group.predicate(0).origin == Origin::Core {
            group.modes[0] = by_convention(group.predicate(0));
        } else if is_plain(group.predicate(0)) {
            structure::find(&mut group);
            direction::find(&mut group);
            extent::find(&mut group, is_recursive);
        }
        for (modes, &id) in std::mem::take(&mut group.modes).into_iter().zip(members) {
            let predicate = Arc::make_mut(&mut program.predicates[id]);
            (predicate.modes, predicate.is_recursive, predicate.component) =
                (modes, is_recursive, members[0]);
        }
    }
}

/// For a predicate whose helpers hide that it has no way out.
pub fn note_endless(program: &mut Program, id: PredicateId) {
    let predicate = Arc::make_mut(&mut program.predicates[id]);
    let extent = if predicate.modes.inputs() == 0 { Extent::Endless } else { Extent::Follows };
    (predicate.modes.exits, predicate.modes.extent, predicate.is_recursive) = (Vec::new(), extent, true);
}

/// A built-in computes its last argument from the others.
fn by_convention(predicate: &Predicate) -> Modes {
    let all = predicate.arguments();
    let last = if all > 1 { all & !(all >> 1) } else { 0 };
    let builds = predicate.declared_mode.map_or(last, |mode| mode.builds);
    let walks = if predicate.kind == Kind::Coinductive { builds } else { 0 };
    Modes { builds, walks, tests: all & !builds, ..Modes::default() }
}
