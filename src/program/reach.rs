//! What a goal may lead to, among the clauses that have been read so far.
//!
//! Predicates are told apart by their written names only, so those of several modules count as one.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::directive::Property;
use super::modules::{Mention, Role, library_roles, mentions};
use super::rule::qualified;
use super::{Builtin, Clause, Loader, Pack, Program, Unit, library};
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
    /// The predicates whose clauses it may change, each with its module.
    pub changed: Vec<(Symbol, Functor)>,
    /// It may change clauses, global variables or records.
    pub changes_database: bool,
    /// Something that it may call which reads, writes or halts.
    pub effect: Option<Functor>,
    /// Some of its goals show only at run time.
    pub has_unknown_goal: bool,
    /// So do some of the predicates that it inspects or changes.
    pub has_unknown_head: bool,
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

impl Loader {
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

    /// The units so far that declare `functor` dynamic.
    pub(super) fn declarers_of<'l>(
        &'l self,
        functor: Functor,
        unit: &'l Unit,
    ) -> impl Iterator<Item = &'l Unit> {
        self.so_far(unit).filter(move |unit| {
            unit.declarations.iter().any(|declaration| {
                declaration.property == Property::Dynamic
                    && declaration.arity.is_none_or(|arity| arity == functor.arity)
                    && unit.owner_of(declaration.name).1 == functor.name
            })
        })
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
            for Mention { module, functor, role, .. } in mentions(&body, module, roles) {
                let Some(functor) = functor else {
                    reach.has_unknown_goal |= role.is_called();
                    reach.has_unknown_head |= !role.is_called();
                    continue;
                };
                if matches!(role, Role::Asserted | Role::Removed | Role::Redeclared) {
                    reach.changed.push((module, functor));
                }
                if role.is_called() && !rules.contains_key(&functor) {
                    reach.changes_database |= changes_database(functor);
                    reach.effect = reach.effect.or(Some(functor).filter(|&functor| is_effect(functor)));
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

fn changes_database(functor: Functor) -> bool {
    matches!(
        functor.spelling(),
        ("assert" | "asserta" | "assertz" | "abolish", 1 | 2)
            | ("retract" | "retractall" | "erase" | "nb_delete", 1)
            | ("nb_setval" | "recorda" | "recordz" | "set_flag", 2)
            | ("flag" | "recorda" | "recordz", 3)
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
