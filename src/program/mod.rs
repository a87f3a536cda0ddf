//! A program: clauses and declarations read from files, linked with the library.

mod body;
pub mod builtin;
mod call_graph;
mod conditional;
mod directive;
mod evaluation;
mod expansion;
mod findings;
mod goal;
mod goal_directive;
mod grammar_rule;
mod import;
mod library;
mod link;
mod lint;
mod load;
mod matching_rule;
mod modules;
mod places;
mod query;
mod reach;
mod rule;
mod tabling;
mod test_block;
mod unit;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::syntax::Dialect;
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

pub use body::Body;
pub use builtin::{Builtin, unsupported_feature};
pub use call_graph::Components;
pub use evaluation::{Evaluated, Evaluator, Owned};
pub use findings::{Effects, Extent, Mark, Mode, Modes, Strength, Tests};
pub use goal::{Goal, applied_lambda, is_connective, is_control};
pub use goal_directive::{GoalDirective, ONLY_IN_SCRIPTS, Purpose};
pub use grammar_rule::translate_body;
pub use import::slashed;
pub use library::{ASSERTED, Pack, program as library};
pub use link::link;
pub use lint::{nearest, undefined_calls, unknown_predicate};
pub use load::Loader;
pub use matching_rule::{is_no_match, with_patterns};
pub use query::{query_body, visible_variables};
pub use tabling::Tabling;
pub use unit::Unit;

/// An index into [`Program::predicates`].
pub type PredicateId = usize;

#[derive(Clone, Debug)]
pub struct Clause {
    pub head: Term,
    pub body: Term,
    /// The name of each variable, by its number.
    pub names: Box<[Symbol]>,
    pub place: Place,
}

/// How the goals of a predicate run.
#[derive(Clone, Copy, PartialEq, Eq, Debug, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// At once, as in Prolog.
    Inductive,
    /// Lazily, one substitution step at a time.
    Coinductive,
}

/// Where a predicate is defined. Code outside `User` calls the library's definitions first, so a
/// user's own `append/3` cannot break the library.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Origin {
    User,
    Library,
    /// A core built-in that happens to be written in Prolog.
    Core,
}

/// A set of argument positions, one bit each. Positions from 64 on are never members.
pub type ArgumentSet = u64;

#[inline(always)]
pub fn positions(mut set: ArgumentSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let next = Some(set.trailing_zeros() as usize).filter(|_| set != 0)?;
        set &= set - 1;
        Some(next)
    })
}

pub fn set_of(positions: impl Iterator<Item = usize>) -> ArgumentSet {
    positions.fold(0, |set, position| set | ArgumentSet::checked_shl(1, position as u32).unwrap_or(0))
}

pub fn is_in(set: ArgumentSet, position: usize) -> bool {
    set.checked_shr(position as u32).is_some_and(|rest| rest & 1 == 1)
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub functor: Functor,
    pub origin: Origin,
    /// As they run: with unifications moved into the heads where that keeps their meaning, and streams shared.
    pub clauses: Vec<Arc<Clause>>,
    /// Theirs, resolved. A table of facts has none.
    bodies: Vec<Body>,
    /// The clauses as the paper's checker is to see them, if that differs.
    pub checked_as: Option<Vec<Arc<Clause>>>,
    /// The clauses as they were read, if any has been changed since.
    pub written_as: Option<Vec<Arc<Clause>>>,
    /// It runs as a network in which its own stream is shared.
    pub is_shared: bool,
    /// Its rules are written with `=>`.
    pub only_matches: bool,
    /// Its clauses may change while it runs, so nothing may be concluded from them.
    pub is_dynamic: bool,
    pub table: Option<Tabling>,
    /// Its tables follow the changes to the dynamic predicates that are marked so too.
    pub is_incremental: bool,
    /// It is declared `det`.
    pub is_deterministic: bool,
    pub kind: Kind,
    /// Its `kind` has been chosen, and is not to be inferred.
    pub is_declared: bool,
    /// The directive that did so, if one did.
    pub declared_at: Option<Place>,
    /// The arguments that play no part in closing a loop.
    pub uncompared: ArgumentSet,
    /// Each as `Head :- Body`.
    pub cofacts: Vec<Term>,
    pub declared_mode: Option<Mode>,
    pub modes: Modes,
    pub effects: Effects,
    /// That of its calls, unless their place says more.
    pub mark: Mark,
    pub is_recursive: bool,
    /// The first of the predicates that it calls and is called by.
    pub component: PredicateId,
    /// For the library: its `meta_predicate` declaration, one entry an argument.
    pub meta_arguments: Vec<Term>,
}

impl Predicate {
    pub fn new(functor: Functor, origin: Origin) -> Predicate {
        Predicate {
            functor,
            origin,
            clauses: Vec::new(),
            bodies: Vec::new(),
            is_shared: false,
            only_matches: false,
            is_declared: false,
            effects: Effects::default(),
            mark: Mark::Now,
            checked_as: None,
            written_as: None,
            is_dynamic: false,
            table: None,
            is_incremental: false,
            is_deterministic: false,
            kind: Kind::Inductive,
            declared_at: None,
            uncompared: 0,
            cofacts: Vec::new(),
            declared_mode: None,
            modes: Modes::default(),
            is_recursive: false,
            component: PredicateId::MAX,
            meta_arguments: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn recurs_with(&self, other: &Predicate) -> bool {
        self.is_recursive && self.component == other.component
    }

    /// The resolved body of the clause with this number.
    pub fn body(&self, number: usize) -> &Body {
        self.bodies.get(number).unwrap_or_else(|| Body::of_fact())
    }

    /// Its clauses with their resolved bodies, unless it has only facts.
    pub fn rules(&self) -> impl Iterator<Item = (&Arc<Clause>, &Body)> {
        self.clauses.iter().zip(&self.bodies)
    }

    /// For the same clauses, marked.
    pub fn set_bodies(&mut self, bodies: Vec<Body>) {
        self.bodies = bodies;
    }

    pub fn callees(&self) -> impl Iterator<Item = PredicateId> {
        self.bodies.iter().flat_map(Body::callees)
    }

    pub fn checked_clauses(&self) -> &[Arc<Clause>] {
        self.checked_as.as_ref().unwrap_or(&self.clauses)
    }

    pub fn written_clauses(&self) -> &[Arc<Clause>] {
        self.written_as.as_ref().unwrap_or(&self.clauses)
    }

    /// Whether its clauses say all that a call of it does.
    pub fn is_plain(&self) -> bool {
        !self.is_dynamic && self.table.is_none()
    }

    /// Whether it is one of the library's that gives input as a stream, which never fails.
    pub fn is_input(&self) -> bool {
        self.origin != Origin::User && self.effects.reads_input
    }

    /// Whether a derivation shows its calls.
    pub fn is_explained(&self) -> bool {
        match self.functor.spelling() {
            ("$justified", 3) => true,
            ("$goal", _) => false,
            _ => self.origin == Origin::User || self.table.is_some(),
        }
    }

    /// Whether some clause has no pattern in its head for a stream that it builds.
    pub fn builds_in_body(&self) -> bool {
        let is_never_matched =
            |output: usize| self.clauses.iter().all(|own| own.head.args()[output].is_var());
        positions(self.modes.outputs()).any(is_never_matched)
    }

    pub fn arguments(&self) -> ArgumentSet {
        ArgumentSet::MAX.checked_shl(self.functor.arity).map_or(ArgumentSet::MAX, |beyond| !beyond)
    }

    /// The arguments that it does not build.
    pub fn reads(&self) -> ArgumentSet {
        self.arguments() & !self.modes.builds
    }

    /// Its one clause, if a call of it is no more than a unification.
    pub fn only_fact(&self) -> Option<&Clause> {
        let [only] = &self.clauses[..] else { return None };
        let is_undeclared = self.declared_mode.is_none() && !self.is_deterministic && self.is_plain();
        (only.body == Term::TRUE && self.kind == Kind::Inductive && is_undeclared).then_some(only)
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Target {
    Predicate(PredicateId),
    Builtin(Builtin),
    Undefined,
}

impl Target {
    pub fn predicate(self) -> Option<PredicateId> {
        if let Target::Predicate(id) = self { Some(id) } else { None }
    }
}

#[derive(Clone, Default)]
pub struct Program {
    /// The library's predicates, the user's in the order of their first clauses, then what a query has added.
    pub predicates: Vec<Arc<Predicate>>,
    pub dialect: Dialect,
    library: FxHashMap<Functor, PredicateId>,
    user: FxHashMap<Functor, PredicateId>,
    /// Those whose clauses a running query has changed.
    asserted: FxHashMap<Functor, PredicateId>,
    packs: Vec<&'static Pack>,
    /// `None` unless what some name means depends on the module that uses it.
    modules: Option<Arc<modules::Modules>>,
    module_names: Vec<Symbol>,
    /// The module of each predicate that is linked under its written name.
    plain_owners: Arc<FxHashMap<Functor, Symbol>>,
    first_of_packs: PredicateId,
    first_of_user: PredicateId,
    /// How many of the predicates have been analysed.
    pub analysed: usize,
}

impl Program {
    pub fn user_predicates(&self) -> Range<PredicateId> {
        self.first_of_user..self.first_of_user + self.user.len()
    }

    /// Resolves the clauses of the predicate `id`, which are new or have changed.
    pub fn lower_clauses(&mut self, id: PredicateId) {
        let Predicate { clauses, origin, .. } = &*self.predicates[id];
        if clauses.iter().any(|clause| clause.body != Term::TRUE) {
            let bodies = clauses.iter().map(|clause| self.lower(&clause.body, *origin)).collect();
            Arc::make_mut(&mut self.predicates[id]).bodies = bodies;
        } else if !self.predicates[id].bodies.is_empty() {
            Arc::make_mut(&mut self.predicates[id]).bodies.clear();
        }
    }

    /// Makes the predicate `id` run as `clauses`, and returns those that it ran as before.
    pub fn replace_clauses(&mut self, id: PredicateId, clauses: Vec<Arc<Clause>>) -> Vec<Arc<Clause>> {
        let predicate = Arc::make_mut(&mut self.predicates[id]);
        let earlier = std::mem::replace(&mut predicate.clauses, clauses);
        predicate.written_as.get_or_insert_with(|| earlier.clone());
        self.lower_clauses(id);
        earlier
    }

    /// What a call of `functor` means in code from `origin`.
    pub fn resolve(&self, functor: Functor, origin: Origin) -> Target {
        let in_user = || self.user.get(&functor).copied().map(Target::Predicate);
        let provided = || {
            let builtin = Builtin::named(functor).map(Target::Builtin);
            builtin.or_else(|| self.library.get(&functor).copied().map(Target::Predicate))
        };
        // The helpers of a pack are passed as closures, which are called as the user's code would.
        let is_of_pack = |found| matches!(found, Target::Predicate(id) if id >= self.first_of_packs);
        let is_visible = |&found: &Target| !is_private(functor) || is_of_pack(found) || is_planned(functor);
        let found = match origin {
            Origin::User => in_user().or_else(|| provided().filter(is_visible)),
            _ => provided().or_else(in_user),
        };
        found.unwrap_or(Target::Undefined)
    }

    /// What the callable term `goal` calls in code from `origin`.
    pub fn target(&self, goal: &Term, origin: Origin) -> Target {
        let Some(functor) = goal.functor() else { return Target::Undefined };
        match self.asserted.get(&functor).filter(|_| origin == Origin::User) {
            Some(&id) => Target::Predicate(id),
            None => self.resolve(functor, origin),
        }
    }

    /// The name of everything that a query may call, the user's predicates first.
    pub fn callable(&self) -> impl Iterator<Item = Functor> {
        let defined = self.predicates.iter().rev().map(|predicate| predicate.functor);
        let packs = Pack::all().iter().filter(|pack| !pack.must_be_asked_for() && !self.packs.contains(pack));
        defined
            .chain(Builtin::all())
            .chain(packs.flat_map(Pack::exports).copied())
            .filter(|functor| !is_private(*functor) && functor.name.owner().is_none())
    }
}

/// Whether `functor` is one of the library's own helpers, which programs cannot call.
pub fn is_private(functor: Functor) -> bool {
    functor.name.name().strip_prefix('$').is_some_and(|rest| !rest.is_empty())
}

/// Whether an analysis or the engine puts calls of `functor` among the user's goals.
fn is_planned(functor: Functor) -> bool {
    matches!(functor.spelling(), ("$later", 3) | ("$is_open" | "$are_unfinished" | "$has_run", 1))
        || matches!(functor.spelling(), ("$one_of" | "$for_each", 2) | ("$justified", 3))
        || matches!(functor.spelling(), ("$share" | "$share_term" | "$keep_stream" | "$kept_stream", 2))
}
