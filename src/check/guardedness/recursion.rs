//! The clauses of one strongly connected component, with the calls that stay inside it.

use smallvec::SmallVec;

use crate::check::model::arena::{Arena, Args, Id, Substitution};
use crate::check::model::horn::Horn;
use crate::check::model::index::HeadIndex;
use crate::program::Components;

pub struct LocalClause {
    /// Its index in [`Horn::clauses`].
    pub clause: usize,
    /// The head, then each call inside the component, with variables numbered from 0.
    pub atoms: SmallVec<[Id; 4]>,
    pub variables: u32,
}

impl LocalClause {
    pub fn head(&self) -> Id {
        self.atoms[0]
    }

    pub fn goals(&self) -> &[Id] {
        &self.atoms[1..]
    }

    /// A rewriting step: the goals under `matcher`. Variables that only they have are numbered from
    /// `unused`, which is moved past them.
    pub fn rewritten(
        &self,
        arena: &mut Arena,
        matcher: &Substitution,
        unused: &mut u32,
    ) -> SmallVec<[Id; 4]> {
        let mut goals = SmallVec::from_slice(self.goals());
        arena.substitute(&mut goals, |arena, label| {
            matcher.get(label.as_var()?).or_else(|| {
                *unused += 1;
                Some(arena.var(*unused - 1))
            })
        });
        goals
    }

    /// The mgu of `atom` and the head, whose variables are first numbered from `unused`.
    pub fn unifier(&self, arena: &mut Arena, atom: Id, unused: u32) -> Option<Substitution> {
        let clash = |(left, right): (Id, Id)| {
            arena.as_var(left).is_none() && arena.as_var(right).is_none() && !arena.same_root(left, right)
        };
        if arena.argument_pairs(atom, self.head()).any(clash) {
            return None;
        }
        let mut head = [self.head()];
        arena.shift(&mut head, unused);
        arena.unifier(atom, head[0])
    }
}

pub struct RecursiveCalls {
    pub clauses: Vec<LocalClause>,
    pub index: HeadIndex,
}

impl RecursiveCalls {
    pub fn new(arena: &mut Arena, horn: &Horn, components: &Components, component: usize) -> RecursiveCalls {
        let members = components.members[component].iter();
        let clauses: Vec<LocalClause> = members
            .flat_map(|&predicate| horn.predicates[predicate].clauses.clone())
            .map(|clause| {
                let rules = horn.rules[horn.clauses[clause].rules.clone()].iter();
                let goals =
                    rules.filter(|rule| components.of[rule.callee] == component).map(|rule| &rule.goal);
                let terms = std::iter::once(&horn.clauses[clause].head).chain(goals);
                let mut atoms: SmallVec<[Id; 4]> = terms.map(|term| arena.import(term)).collect();
                let variables = arena.canonicalise(&mut atoms);
                LocalClause { clause, atoms, variables }
            })
            .collect();
        let index = HeadIndex::new(arena, clauses.iter().map(LocalClause::head));
        RecursiveCalls { clauses, index }
    }

    /// Whether every call takes the rest of one list-like argument, which no other argument can reach.
    /// The two atoms of any loop then share that list's last tail, so all loops are guarded. This settles
    /// automata, whose observation subtrees grow exponentially with their clauses.
    pub fn consumes_one_spine(&self, arena: &mut Arena) -> bool {
        let Some(example) = self.clauses.iter().find(|clause| !clause.goals().is_empty()) else {
            return false;
        };
        let cells = SmallVec::<[Id; 4]>::from_slice(arena.args(example.head()));
        cells.into_iter().enumerate().take(16).any(|(argument, cell)| {
            (0..arena.args(cell).len().min(16)).any(|rest| {
                let spine = Spine { argument, cell, rest };
                self.clauses.iter().all(|clause| spine.is_consumed_by(arena, clause))
            })
        })
    }
}

/// In one argument, a chain of terms like `cell`, linked through their argument `rest`.
struct Spine {
    argument: usize,
    cell: Id,
    rest: usize,
}

impl Spine {
    fn is_consumed_by(&self, arena: &mut Arena, clause: &LocalClause) -> bool {
        let Some((length, tail)) = self.length_and_tail(arena, clause.head()) else { return false };
        clause.goals().iter().all(|&goal| {
            self.length_and_tail(arena, goal).is_some_and(|(shorter, same)| shorter < length && same == tail)
        })
    }

    /// `None` unless the tail is a constant, or a variable that `atom` has nowhere else.
    fn length_and_tail(&self, arena: &mut Arena, atom: Id) -> Option<(usize, Id)> {
        let mut beside = Args::from_slice(arena.args(atom));
        let (mut length, mut tail) =
            (0, (self.argument < beside.len()).then(|| beside.swap_remove(self.argument))?);
        while arena.same_root(tail, self.cell) {
            let first = beside.len();
            beside.extend_from_slice(arena.args(tail));
            (length, tail) = (length + 1, beside.swap_remove(first + self.rest));
        }
        let is_shared =
            arena.as_var(tail).is_some() && beside.into_iter().any(|part| arena.contains(part, tail));
        (arena.args(tail).is_empty() && !is_shared).then_some((length, tail))
    }
}
