//! The hooks `term_expansion/2` and `goal_expansion/2`, and their forms with positions.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::directive::Property;
use super::evaluation::Evaluated;
use super::reach::Reach;
use super::rule::qualified;
use super::{Clause, GoalDirective, Loader, Purpose, Unit};
use crate::syntax::source::{Place, Source, Span};
use crate::term::{Functor, Symbol, Term};

#[derive(Default)]
pub struct Hooks {
    /// For each clause of a hook: its predicate, its module, and the terms that it applies to.
    clauses: Vec<(Functor, Symbol, Term)>,
    has_read_earlier: bool,
}

const NAMES: [&str; 2] = ["term_expansion", "goal_expansion"];

/// The terms that hooks are given before and after those of a file.
pub const EDGES: [&str; 2] = ["begin_of_file", "end_of_file"];

/// Any file may add clauses to these.
pub fn is_hook(functor: Functor) -> bool {
    matches!(functor.arity, 2 | 4) && NAMES.contains(&functor.name.name())
}

impl Hooks {
    pub fn note(&mut self, clause: &Clause, unit: &Unit) {
        let Some(functor) = clause.head.functor() else { return };
        let (module, name) = unit.owner_of(functor.name);
        if is_hook(Functor { name, ..functor }) {
            self.clauses.push((Functor { name, ..functor }, module, clause.head.args()[0].clone()));
        }
    }

    /// The hooks `name` of `module` that may apply to `term`, as closures that take two more arguments.
    fn of(&self, name: &str, module: Symbol, term: &Term) -> impl Iterator<Item = Term> {
        let applies = move |&arity: &u32| {
            let mut own =
                self.clauses.iter().filter(|hook| hook.1 == module && hook.0.spelling() == (name, arity));
            own.any(|hook| may_unify(&hook.2, term))
        };
        [4, 2].into_iter().filter(applies).map(move |arity| match qualified(module, Term::atom(name)) {
            hook if arity == 4 => Term::named("$without_positions", [hook]),
            hook => hook,
        })
    }
}

fn may_unify(left: &Term, right: &Term) -> bool {
    let mut todo = vec![(left, right)];
    while let Some(pair) = todo.pop() {
        match pair {
            (Term::Var(_), _) | (_, Term::Var(_)) => {}
            (left, right) if left.same_root(right) => todo.extend(left.args().iter().zip(right.args())),
            _ => return false,
        }
    }
    true
}

/// The module's own hooks come first, then those of `user`.
fn modules_with_hooks(unit: &Unit) -> impl Iterator<Item = Symbol> + use<> {
    unit.loaded_into.filter(|&module| module != Symbol::USER).into_iter().chain([Symbol::USER])
}

/// `term` with its variables numbered from 0, and names for them.
fn named_afresh(term: &Term) -> (Term, Vec<Symbol>) {
    let mut numbers: FxHashMap<u32, u32> = FxHashMap::default();
    let term = term.map_variables(|variable| {
        let next = numbers.len() as u32;
        Term::Var(*numbers.entry(variable).or_insert(next))
    });
    (term, (1..=numbers.len()).map(|number| Symbol::new(&format!("V{number}"))).collect())
}

impl Loader<'_> {
    /// A hook that a directive may assert may apply to any later term.
    pub(super) fn expect_hooks(&mut self, reach: &Reach, place: &Place, unit: &mut Unit) {
        for &(module, hook) in reach.changed.iter().filter(|(_, functor)| is_hook(*functor)) {
            unit.declare(Property::Dynamic, Some(module), hook, place);
            self.hooks.clauses.push((hook, module, Term::Var(0)));
            self.linked.outdate();
        }
    }

    pub(super) fn expand_and_add(&mut self, term: Term, names: Vec<Symbol>, place: &Place, unit: &mut Unit) {
        match self.expand(&term, place, unit) {
            None => self.add(term, names, place, unit),
            Some(terms) => self.add_expanded(&terms, place, unit),
        }
    }

    /// `edge` is one of the `EDGES`, at `offset`.
    pub(super) fn expand_edge(&mut self, edge: &str, offset: usize, source: &Arc<Source>, unit: &mut Unit) {
        let place = Place { source: source.clone(), span: Span::at(offset) };
        if let Some(terms) = self.expand(&Term::atom(edge), &place, unit) {
            self.add_expanded(&terms, &place, unit);
        }
    }

    fn add_expanded(&mut self, terms: &[Term], place: &Place, unit: &mut Unit) {
        for term in terms.iter().filter(|&term| !EDGES.map(Term::atom).contains(term)) {
            let (term, names) = named_afresh(term);
            self.add(term, names, place, unit);
        }
    }

    /// What stands in for `term`, if any hook applies.
    fn expand(&mut self, term: &Term, place: &Place, unit: &mut Unit) -> Option<Vec<Term>> {
        if !std::mem::replace(&mut self.hooks.has_read_earlier, true) {
            for unit in &self.earlier {
                unit.clauses.iter().for_each(|clause| self.hooks.note(clause, unit));
            }
        }
        if self.hooks.clauses.is_empty() {
            return None;
        }
        let (mut terms, mut has_changed) = (vec![term.clone()], false);
        for module in modules_with_hooks(unit) {
            for term in std::mem::take(&mut terms) {
                let result = term.variable_bound();
                let call = |hook| Term::apply(Symbol::CALL, [hook, term.clone(), Term::Var(result)]);
                let goals: Vec<Term> = self.hooks.of(NAMES[0], module, &term).map(call).collect();
                let expanded =
                    goals.into_iter().find_map(|goal| match self.run_hook(goal, result, place, unit) {
                        Evaluated::Holds(expanded) => Some(expanded),
                        Evaluated::Fails => None,
                        Evaluated::Raises | Evaluated::Ends => Some(Term::NIL),
                    });
                has_changed |= expanded.is_some();
                match expanded.as_ref().map(Term::elements) {
                    Some((listed, &Term::Atom(Symbol::NIL))) => terms.extend(listed.into_iter().cloned()),
                    _ => terms.push(expanded.unwrap_or(term)),
                }
            }
        }
        has_changed.then_some(terms)
    }

    /// `None` if a hook raises an error.
    pub(super) fn expand_goals(&mut self, clause: Clause, unit: &mut Unit) -> Option<Clause> {
        if self.hooks.clauses.is_empty() || clause.body == Term::TRUE {
            return Some(clause);
        }
        let hooks_for = |term: &Term| -> Vec<Term> {
            modules_with_hooks(unit).flat_map(|module| self.hooks.of(NAMES[1], module, term)).collect()
        };
        if clause.body.subterms().all(|part| part.functor().is_none() || hooks_for(part).is_empty()) {
            return Some(clause);
        }
        // A hook may bind variables that the head has too.
        let whole = Term::apply(Symbol::NECK, [clause.head.clone(), clause.body.clone()]);
        let (result, hooks) =
            (whole.variable_bound(), Term::list(hooks_for(&Term::Var(0)).into_iter(), Term::NIL));
        let goal = Term::named("$expand_goals", [hooks, whole.clone(), Term::Var(result)]);
        let Evaluated::Holds(expanded) = self.run_hook(goal, result, &clause.place, unit) else {
            return None;
        };
        let (expanded, names) = named_afresh(&expanded);
        if expanded == named_afresh(&whole).0 {
            return Some(clause);
        }
        let [head, body] = [0, 1].map(|part| expanded.args()[part].clone());
        Some(Clause { head, body, names: names.into(), ..clause })
    }

    /// For the goal of a directive.
    pub(super) fn expand_goal(&mut self, body: Term, place: &Place, unit: &mut Unit) -> Term {
        let clause = Clause { head: Term::TRUE, body, names: Box::default(), place: place.clone() };
        self.expand_goals(clause, unit).map_or(Term::TRUE, |clause| clause.body)
    }

    fn run_hook(&mut self, goal: Term, result: u32, place: &Place, unit: &mut Unit) -> Evaluated {
        let reach = self.reach(&goal, unit);
        let goal = GoalDirective::new(goal, Purpose::Expansion(result), place, unit);
        self.evaluate(&GoalDirective { module: Symbol::USER, ..goal }, reach, unit)
    }
}
