//! The goals that run while a file is read: `term_expansion/2`, `goal_expansion/2` and conditions.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::reach::Reach;
use super::rule::qualified;
use super::{Clause, GoalDirective, Loader, Unit};
use crate::syntax::Dialect;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Place, Source, Span};
use crate::term::{Functor, Symbol, Term};

/// Runs goals for the loader, where nothing that they do can be seen.
pub trait Evaluator {
    /// The goals that follow are for the program of `units`.
    fn prepare(&mut self, units: &[Arc<Unit>], dialect: Dialect);

    /// The value of the variable `result` in the first answer to `goal`, or else what went wrong.
    fn solve(&mut self, goal: &Term, result: u32) -> Result<Option<Term>, String>;
}

#[derive(Default)]
pub struct Hooks {
    /// For each clause of a hook: its name, its module, and the terms that it applies to.
    clauses: Vec<(Symbol, Symbol, Term)>,
    has_read_earlier: bool,
    /// What the hooks lead to, if the evaluator has all of that.
    prepared: Option<Reach>,
    /// The number of the first goal directive that the evaluator has not run.
    next_directive: usize,
    may_assert: bool,
    has_warned: bool,
}

const NAMES: [&str; 2] = ["term_expansion", "goal_expansion"];

impl Hooks {
    pub fn note(&mut self, clause: &Clause, unit: &Unit) {
        let Some(functor) = clause.head.functor() else { return };
        let (module, name) = unit.owner_of(functor.name);
        if self.prepared.as_ref().is_some_and(|reach| reach.may_use(Functor { name, ..functor })) {
            self.outdate();
        }
        if functor.arity == 2 && NAMES.contains(&name.name()) {
            self.clauses.push((name, module, clause.head.args()[0].clone()));
        }
    }

    pub fn outdate(&mut self) {
        self.prepared = None;
    }

    /// The hook `name` of `module`, if it has one that may apply to one of `terms`.
    fn of<'t>(&self, name: &str, module: Symbol, mut terms: impl Iterator<Item = &'t Term>) -> Option<Term> {
        let own = || self.clauses.iter().filter(|hook| hook.1 == module && hook.0.name() == name);
        own().next()?;
        let applies = terms.any(|term| own().any(|hook| may_unify(&hook.2, term)));
        applies.then(|| qualified(module, Term::atom(name)))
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

impl Reach {
    fn may_use(&self, functor: Functor) -> bool {
        self.has_unknown_goal || self.has_unknown_head || self.mentioned.contains(&functor)
    }
}

/// The module's own hooks come first, then those of `user`.
fn modules_with_hooks(unit: &Unit) -> impl Iterator<Item = Symbol> + use<> {
    unit.loaded_into.filter(|&module| module != Symbol::USER).into_iter().chain([Symbol::USER])
}

fn unused_variable(term: &Term) -> u32 {
    term.variables().max().map_or(0, |last| last + 1)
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

impl Loader {
    pub(super) fn expand_and_add(&mut self, term: Term, names: Vec<Symbol>, place: &Place, unit: &mut Unit) {
        match self.expand(&term, place, unit) {
            None => self.add(term, names, place, unit),
            Some(terms) => self.add_expanded(&terms, place, unit),
        }
    }

    pub(super) fn expand_end_of_file(&mut self, source: &Arc<Source>, unit: &mut Unit) {
        let place = Place { source: source.clone(), span: Span::at(source.text.trim_end().len()) };
        if let Some(terms) = self.expand(&Term::atom("end_of_file"), &place, unit) {
            self.add_expanded(&terms, &place, unit);
        }
    }

    fn add_expanded(&mut self, terms: &[Term], place: &Place, unit: &mut Unit) {
        for term in terms.iter().filter(|&term| *term != Term::atom("end_of_file")) {
            let (term, names) = named_afresh(term);
            self.add(term, names, place, unit);
        }
    }

    /// What stands in for `term`, if any hook applies.
    fn expand(&mut self, term: &Term, place: &Place, unit: &Unit) -> Option<Vec<Term>> {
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
                let hook = self.hooks.of(NAMES[0], module, [&term].into_iter());
                let result = unused_variable(&term);
                let goal =
                    hook.map(|hook| Term::apply(Symbol::CALL, [hook, term.clone(), Term::Var(result)]));
                let expanded = goal.and_then(|goal| self.run_hook(&goal, result, place, unit));
                has_changed |= expanded.is_some();
                match expanded.as_ref().map(Term::elements) {
                    Some((listed, &Term::Atom(Symbol::NIL))) => terms.extend(listed.into_iter().cloned()),
                    _ => terms.push(expanded.unwrap_or(term)),
                }
            }
        }
        has_changed.then_some(terms)
    }

    pub(super) fn expand_goals(&mut self, clause: Clause, unit: &Unit) -> Clause {
        if self.hooks.clauses.is_empty() || clause.body == Term::TRUE {
            return clause;
        }
        let all: Vec<Term> = modules_with_hooks(unit)
            .filter_map(|module| self.hooks.of(NAMES[1], module, [&Term::Var(0)].into_iter()))
            .collect();
        let callable = || clause.body.subterms().filter(|part| part.functor().is_some());
        if !modules_with_hooks(unit).any(|module| self.hooks.of(NAMES[1], module, callable()).is_some()) {
            return clause;
        }
        // A hook may bind variables that the head has too.
        let (result, hooks) = (clause.names.len() as u32, Term::list(all.into_iter(), Term::NIL));
        let whole = Term::apply(Symbol::NECK, [clause.head.clone(), clause.body.clone()]);
        let goal = Term::named("$expand_goals", [hooks, whole.clone(), Term::Var(result)]);
        let Some(expanded) = self.run_hook(&goal, result, &clause.place, unit) else { return clause };
        match named_afresh(&expanded) {
            (expanded, _) if expanded == named_afresh(&whole).0 => clause,
            (expanded, names) => Clause {
                head: expanded.args()[0].clone(),
                body: expanded.args()[1].clone(),
                names: names.into(),
                ..clause
            },
        }
    }

    fn run_hook(&mut self, goal: &Term, result: u32, place: &Place, unit: &Unit) -> Option<Term> {
        if self.hooks.prepared.is_none() {
            let hooks = NAMES.map(|name| Term::named(name, [Term::Var(0), Term::Var(1)]));
            let hooks = Term::conjunction(hooks.into_iter());
            let own = self.reach(&hooks, unit);
            self.hooks.may_assert = !own.changed.is_empty() || own.changes_database && own.has_unknown_head;
            self.hooks.prepared = Some(self.prepare(hooks, unit));
        }
        let outcome = self.evaluator.as_mut()?.solve(goal, result);
        if self.hooks.may_assert && !std::mem::replace(&mut self.hooks.has_warned, true) {
            let warning =
                Diagnostic::warning("what an expansion asserts lasts only while the files are read");
            self.diagnostics.push(warning.at(place).with_help("let it expand to the clauses instead"));
        }
        outcome.unwrap_or_else(|reason| {
            let message =
                format!("this is loaded as it is written, since its expansion ran into trouble: {reason}");
            self.diagnostics.push(Diagnostic::warning(message).at(place));
            None
        })
    }

    pub(super) fn holds(&mut self, condition: &Term, unit: &Unit) -> Result<bool, String> {
        self.hooks.outdate();
        self.prepare(condition.clone(), unit);
        let evaluator = self.evaluator.as_mut().ok_or("no goal can be run here")?;
        let goal = qualified(unit.home(), condition.clone());
        evaluator.solve(&goal, unused_variable(condition)).map(|answer| answer.is_some())
    }

    /// Gives the evaluator as much of the program as `goal` needs, with the database as the directives leave it.
    fn prepare(&mut self, goal: Term, unit: &Unit) -> Reach {
        let of_this_consult =
            self.units.iter().chain(&self.waiting).chain([unit]).flat_map(|unit| &unit.goals);
        let mut due: Vec<GoalDirective> = of_this_consult
            .filter(|directive| directive.is_of_database && directive.number >= self.hooks.next_directive)
            .cloned()
            .collect();
        due.sort_by_key(|directive| directive.number);
        self.hooks.next_directive = due.last().map_or(self.hooks.next_directive, |last| last.number + 1);
        self.directives.close();
        let due: Vec<Term> = due.into_iter().map(|due| qualified(due.module, due.goal)).collect();

        let reach = self.reach(&Term::conjunction(due.iter().cloned().chain([goal])), unit);
        let needed = |unit: &Unit| {
            let mut unit = unit.clone();
            unit.clauses
                .retain(|clause| clause.head.functor().is_some_and(|head| reach.may_use(head.as_written())));
            Arc::new(unit)
        };
        let units: Vec<Arc<Unit>> = self.so_far(unit).map(needed).collect();
        if let Some(evaluator) = &mut self.evaluator {
            evaluator.prepare(&units, self.dialect.clone());
            // What goes wrong with these is reported when they run in earnest.
            due.iter().for_each(|goal| drop(evaluator.solve(goal, unused_variable(goal))));
        }
        reach
    }
}
