//! Chains: rewriting steps composed by unification. Both kinds of proof are about these.

use smallvec::SmallVec;

use super::arena::{Arena, Id};
use super::horn::Horn;
use crate::term::Term;

/// Every instance of `head` rewrites to that instance of `goal`, by the rules of `path`.
#[derive(Clone)]
pub struct Chain {
    pub head: Id,
    pub goal: Id,
    /// Variables and fresh constants are numbered below this.
    pub variables: u32,
    /// Indices into `Horn::rules`.
    pub path: SmallVec<[u32; 4]>,
}

impl Chain {
    pub fn of_rule(arena: &mut Arena, horn: &Horn, rule: usize) -> Chain {
        let mut atoms = [arena.import(horn.head_of(rule)), arena.import(&horn.rules[rule].goal)];
        let in_head = arena.canonicalise(&mut [atoms[0]]);
        let variables = arena.canonicalise(&mut atoms);
        if variables > in_head {
            arena.substitute(&mut atoms, |arena, label| {
                Some(arena.fresh(label.as_var().filter(|&own| own >= in_head)?))
            });
        }
        Chain { head: atoms[0], goal: atoms[1], variables, path: smallvec::smallvec![rule as u32] }
    }

    /// A step that no rule spells out, in which the variables that only `goal` has may take any value.
    pub fn open(arena: &mut Arena, head: &Term, goal: &Term) -> Chain {
        let mut atoms = [arena.import(head), arena.import(goal)];
        let variables = arena.canonicalise(&mut atoms);
        Chain { head: atoms[0], goal: atoms[1], variables, path: SmallVec::new() }
    }

    /// This chain and then `next`, unless no atom can take both.
    pub fn then(&self, arena: &mut Arena, next: &Chain) -> Option<Chain> {
        if !arena.same_root(self.goal, next.head) {
            return None;
        }
        let mut renamed = [next.head, next.goal];
        arena.shift(&mut renamed, self.variables);
        let mgu = arena.unifier(self.goal, renamed[0])?;
        let mut atoms = [self.head, renamed[1]];
        arena.resolve(&mut atoms, &mgu);
        // The first atom cannot hold a constant that is made after it.
        if arena.has_fresh(atoms[0]) {
            return None;
        }
        let variables = arena.canonicalise(&mut atoms);
        arena.work += (self.path.len() + next.path.len()) as u64;
        let path = self.path.iter().chain(&next.path).copied().collect();
        Some(Chain { head: atoms[0], goal: atoms[1], variables, path })
    }
}
