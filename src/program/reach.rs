//! What a goal may lead to, among the clauses that have been read so far.
//!
//! Predicates are told apart by their written names only, so those of several modules count as one.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::{Mention, Role, library_roles, mentions};
use super::rule::qualified;
use super::{Builtin, Clause, Loader, Owned, Pack, Program, Unit, library};
use crate::term::{Functor, Symbol, Term};

/// Each with its module.
type Rules = Vec<(Symbol, Arc<Clause>)>;

/// The definitions so far. They are indexed only once a goal needs that.
#[derive(Default)]
pub struct Known {
    /// For each predicate that is defined.
    rules: Option<FxHashMap<Functor, Rules>>,
    /// With the packs that goals have mentioned.
    library: Option<Program>,
}

#[derive(Default)]
pub struct Reach {
    /// All that it may call or inspect.
    pub mentioned: FxHashSet<Functor>,
    /// The predicates whose clauses it may change.
    pub changed: Vec<Owned>,
    /// It may change clauses, global variables or records.
    changes_database: bool,
    /// It may change operators or flags.
    pub changes_syntax: bool,
    /// Something that it may call which writes, halts or uses up input, and something that only reads a file.
    pub effect: Option<Functor>,
    pub look: Option<Functor>,
    /// Something that it may call which is not the library's, and has no clauses yet.
    pub undefined: Option<Functor>,
    /// Some of its goals show only at run time.
    pub has_unknown_goal: bool,
    /// So do some of the predicates that it inspects, or that it changes.
    pub sees_any: bool,
    pub changes_any: bool,
}

impl Reach {
    pub fn changed_modules(&self) -> impl Iterator<Item = Symbol> {
        self.changed.iter().map(|(module, _)| *module)
    }

    pub fn changes_program(&self) -> bool {
        self.changes_database || self.changes_syntax
    }

    pub fn has_effect(&self) -> bool {
        self.effect.or(self.look).is_some() || self.has_unknown_goal
    }
}

impl Known {
    pub fn note(&mut self, clause: &Arc<Clause>, module: Symbol) {
        if let (Some(rules), Some(functor)) = (&mut self.rules, clause.head.functor()) {
            let own = rules.entry(functor.as_written()).or_default();
            own.extend((clause.body != Term::TRUE).then(|| (module, clause.clone())));
        }
    }

    pub fn defines(&self, functor: Functor) -> bool {
        self.rules.as_ref().is_some_and(|rules| rules.contains_key(&functor))
    }
}

impl Loader<'_> {
    /// What `goal` may do as a goal of `unit`.
    pub(super) fn reach(&mut self, goal: &Term, unit: &Unit) -> Reach {
        let mut known = std::mem::take(&mut self.known);
        if known.rules.is_none() {
            known.rules = Some(FxHashMap::default());
            for unit in self.so_far(unit) {
                unit.clauses.iter().for_each(|clause| known.note(clause, unit.home()));
            }
        }
        let reach = known.reach(qualified(unit.home(), goal.clone()));
        self.known = known;
        reach
    }
}

impl Known {
    fn reach(&mut self, goal: Term) -> Reach {
        let (rules, mut reach) = (self.rules.get_or_insert_default(), Reach::default());
        let library = self.library.get_or_insert_with(|| library::program().clone());
        let mut todo = vec![(Symbol::USER, goal)];
        while let Some((module, body)) = todo.pop() {
            let roles = |functor| {
                if rules.contains_key(&functor) {
                    return None;
                }
                library.link_packs(Pack::exporting(functor).as_slice());
                library_roles(library, functor)
            };
            for Mention { module, functor, role, .. } in mentions(&body, Role::Goal(0), module, roles) {
                let changes = matches!(role, Role::Asserted | Role::Removed | Role::Redeclared);
                reach.changed.extend(functor.filter(|_| changes).map(|functor| (module, functor)));
                let Some(functor) = functor else {
                    reach.has_unknown_goal |= role.is_called();
                    reach.changes_any |= changes;
                    reach.sees_any |= !changes;
                    continue;
                };
                if role.is_called() && !rules.contains_key(&functor) {
                    let name = functor.name.name();
                    reach.changes_database |= changes_database(functor);
                    reach.changes_syntax |= matches!(name, "op" | "set_prolog_flag" | "create_prolog_flag");
                    reach.sees_any |= matches!(name, "listing" | "run_tests");
                    let first = if only_looks(functor) { &mut reach.look } else { &mut reach.effect };
                    *first = first.or(is_effect(functor).then_some(functor));
                    let is_undefined = !library::is_common(functor) && Pack::exporting(functor).is_none();
                    reach.undefined = reach.undefined.or(is_undefined.then_some(functor));
                    let hooks = hooks_of(functor).iter().map(|&(name, arity)| Functor::named(name, arity));
                    todo.extend(hooks.map(|hook| (module, Term::most_general(hook))));
                }
                if reach.mentioned.insert(functor) {
                    let own = rules.get(&functor).into_iter().flatten();
                    todo.extend(own.map(|(module, rule)| (*module, rule.body.clone())));
                }
            }
        }
        reach
    }
}

/// The user's predicates that the library's `functor` calls by name.
fn hooks_of(functor: Functor) -> &'static [(&'static str, usize)] {
    match functor.spelling() {
        ("$expand_goals", 3) => &[("goal_expansion", 2), ("goal_expansion", 4)],
        ("expand_term", 2) => &[("term_expansion", 2)],
        ("put_attr", 3) => &[("attr_unify_hook", 2), ("attribute_goals", 3)],
        ("main", 0) => &[("main", 1)],
        _ => &[],
    }
}

fn changes_database(functor: Functor) -> bool {
    matches!(
        functor.spelling(),
        ("assert" | "asserta" | "assertz" | "abolish", 1 | 2)
            | ("retract" | "retractall" | "erase" | "nb_delete" | "dynamic" | "set_random", 1)
            | ("nb_setval" | "nb_linkval" | "recorda" | "recordz" | "set_flag", 2)
            | ("flag" | "recorda" | "recordz", 3)
    )
}

/// Whether it does no more than read, if the stream that it is given or opens is a file to be read.
fn only_looks(functor: Functor) -> bool {
    let (name, arity) = functor.spelling();
    ["read_file_to_", "read_line_to_", "exists_"].iter().any(|start| name.starts_with(start))
        || matches!(name, "open" | "close" | "getenv" | "lines" | "phrase_from_file" | "read_string")
        || matches!(
            (name, arity),
            ("read" | "get_char" | "get_code", 2) | ("read_term", 3) | ("at_end_of_stream", 1)
        )
}

fn is_effect(functor: Functor) -> bool {
    let is_of_input = matches!(Builtin::named(functor), Some(Builtin::Input(_)))
        || Pack::exporting(functor)
            .is_some_and(|pack| pack.name.starts_with("input") || pack.name == "files");
    is_of_input
        || matches!(
            functor.spelling(),
            (
                "write" | "writeln" | "writeq" | "write_canonical" | "print" | "format" | "writef" | "tab",
                1 | 2
            ) | ("nl" | "halt" | "listing", 0 | 1)
                | ("put_char" | "portray_clause" | "write_term" | "print_message" | "time" | "sleep", _)
        )
}
