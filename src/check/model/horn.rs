//! The program as the checker sees it: heads and the calls under them. Built-ins and the library are
//! leaves, except that a library predicate which calls a closure is copied for each closure.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::features::{Feature, may_gain_rules};
use crate::analysis::symbolic::renumber;
use crate::program::{
    Body, Clause, Components, Origin, Pack, PredicateId, Program, Target, applied_lambda, translate_body,
};
use crate::syntax::source::{Place, Source};
use crate::term::{Substitution, Symbol, Term};

/// Closures can nest without end; beyond this many copies their targets count as unknown.
const MOST_COPIES: usize = 10_000;
const LARGEST_CLOSURE: usize = 200;

pub struct HornPredicate {
    pub clauses: Range<usize>,
    pub rules: Range<usize>,
    /// A clause that calls something which rewriting cannot follow.
    pub opaque_call: Option<Place>,
    /// What that is, unless it is a goal that shows only at run time.
    pub feature: Option<Feature>,
}

pub struct HornClause {
    pub predicate: usize,
    /// Within its predicate, from 0.
    pub number: usize,
    pub head: Term,
    pub rules: Range<usize>,
    pub source: Arc<Clause>,
}

/// One step of rewriting: from the head of a clause to one of its calls.
pub struct Rule {
    pub clause: usize,
    pub goal: Term,
    pub callee: usize,
}

pub struct Horn {
    /// The user's predicates in their order, then the copies of library predicates.
    pub predicates: Vec<HornPredicate>,
    pub clauses: Vec<HornClause>,
    pub rules: Vec<Rule>,
}

impl Horn {
    pub fn of(program: &Program) -> Horn {
        let horn = Horn { predicates: Vec::new(), clauses: Vec::new(), rules: Vec::new() };
        let (copies, may_gain_rules) = (IndexMap::default(), may_gain_rules(program));
        let mut builder =
            HornBuilder { program, horn, copies, next_variable: 0, may_gain_rules, feature: None };
        for id in program.user_predicates() {
            builder.add(id, None);
        }
        let mut copied = 0;
        while let Some(((original, closure), name)) =
            builder.copies.get_index(copied).map(|(key, name)| (key.clone(), *name))
        {
            builder.add(original, Some((name, &closure)));
            copied += 1;
        }
        builder.horn
    }

    pub fn head_of(&self, rule: usize) -> &Term {
        &self.clauses[self.rules[rule].clause].head
    }

    pub fn caller_of(&self, rule: usize) -> usize {
        self.clauses[self.rules[rule].clause].predicate
    }

    pub fn components(&self) -> Components {
        let callees = |predicate: &HornPredicate| {
            self.rules[predicate.rules.clone()].iter().map(|rule| rule.callee).collect()
        };
        Components::new(self.predicates.iter().map(callees).collect())
    }
}

/// A clause of the copy called `name`, whose first argument is fixed as `closure`.
fn specialise(clause: &Clause, (name, closure): (Symbol, &Term)) -> Option<(Term, Term)> {
    let fixed =
        Substitution::matching(clause.head.args().first()?, &closure.shifted(clause.names.len() as u32))?;
    Some((Term::apply(name, fixed.apply(&clause.head).args().iter().cloned()), fixed.apply(&clause.body)))
}

struct HornBuilder<'p> {
    program: &'p Program,
    horn: Horn,
    /// The name for each library predicate with a closure, whose variables are numbered in order of appearance.
    copies: IndexMap<(PredicateId, Term), Symbol, FxBuildHasher>,
    next_variable: u32,
    may_gain_rules: bool,
    /// The first that the present predicate has met.
    feature: Option<Feature>,
}

impl HornBuilder<'_> {
    fn add(&mut self, id: PredicateId, copy: Option<(Symbol, &Term)>) {
        let (program, own) = (self.program, &self.program.predicates[id]);
        let (first_clause, first_rule) = (self.horn.clauses.len(), self.horn.rules.len());
        let mut opaque_call = None;
        let sources = own.checked_clauses();
        // Rewriting ends at a table of facts, which may be large.
        let has_rules = sources.iter().any(|source| source.body != Term::TRUE);
        for (number, source) in sources.iter().enumerate().take_while(|_| has_rules) {
            let (head, body) = match copy.map(|copy| specialise(source, copy)) {
                Some(None) => continue,
                Some(Some((head, body))) => (head, program.lower(&body, Origin::User)),
                None if own.checked_as.is_some() => {
                    (source.head.clone(), program.lower(&source.body, Origin::User))
                }
                None => (source.head.clone(), own.body(number).clone()),
            };
            let rules_start = self.horn.rules.len();
            self.next_variable = (source.names.len() + LARGEST_CLOSURE) as u32;
            if !self.add_rules(&body, own.origin) {
                opaque_call = opaque_call.or_else(|| Some(source.place.clone()));
            }
            let (predicate, rules) = (self.horn.predicates.len(), rules_start..self.horn.rules.len());
            self.horn.clauses.push(HornClause { predicate, number, head, rules, source: source.clone() });
        }
        let (clauses, rules) = (first_clause..self.horn.clauses.len(), first_rule..self.horn.rules.len());
        let mut feature = self.feature.take();
        if let Some(own_feature) =
            Feature::of_predicate(self.program, own).filter(|&own| self.hides_rewriting(own))
        {
            let declared = || Place {
                source: Source::new("the database", format!(":- dynamic {}.", own.functor)),
                span: Default::default(),
            };
            let place = own.clauses.first().map_or_else(declared, |clause| clause.place.clone());
            (opaque_call, feature) = (Some(place), Some(own_feature));
        }
        self.horn.predicates.push(HornPredicate { clauses, rules, opaque_call, feature });
    }

    /// Other features are leaves, as all built-ins are. So are facts, whenever they are asserted.
    fn hides_rewriting(&self, feature: Feature) -> bool {
        feature == Feature::Tables || feature == Feature::Dynamic && self.may_gain_rules
    }

    /// The feature that keeps rewriting from following `call`, if one does.
    fn obstacle(&self, call: &Body) -> Option<Feature> {
        let feature = Feature::of_call(self.program, call)?;
        let hides = match call.target() {
            Target::Predicate(id) if self.program.predicates[id].origin == Origin::User => false,
            // Its goal is run by a later binding, as is the hook of an attribute.
            Target::Predicate(id) if feature == Feature::Delays => {
                !self.program.predicates[id].meta_arguments.is_empty()
            }
            _ => feature == Feature::Delays || self.hides_rewriting(feature),
        };
        hides.then_some(feature)
    }

    /// Adds a rule for each call in `body`, and returns whether all of their targets are known.
    fn add_rules(&mut self, body: &Body, origin: Origin) -> bool {
        let users = self.program.user_predicates();
        let mut all_known = true;
        let mut todo: Vec<Body> = body.calls().collect();
        todo.reverse();
        while let Some(call) = todo.pop() {
            let Some((goal, functor)) = call.call().and_then(|goal| Some((goal.clone(), goal.functor()?)))
            else {
                all_known = false;
                continue;
            };
            if let Some(feature) = self.obstacle(&call) {
                (all_known, self.feature) = (false, self.feature.or(Some(feature)));
                continue;
            }
            // A library clause calls its own helpers, which take the closure, or else the closure.
            let target = match (self.program.resolve(functor, origin), call.callee()) {
                (Target::Predicate(id), _) if !self.program.predicates[id].meta_arguments.is_empty() => id,
                (_, Some(id)) => id,
                _ => continue,
            };
            if users.contains(&target) {
                self.add_rule(goal, target - users.start);
                continue;
            }
            let inside =
                self.goals_inside(&goal, target).map(|inside| self.program.lower(&inside, Origin::User));
            all_known &= inside.is_some();
            todo.extend(Vec::from_iter(inside.iter().flat_map(Body::calls)).into_iter().rev());
        }
        all_known
    }

    /// What a call of the library goes on to call directly, or `None` if that cannot be told.
    fn goals_inside(&mut self, goal: &Term, id: PredicateId) -> Option<Term> {
        if let Some((Symbol::LAMBDA, [_, _, ..])) = goal.parts() {
            return applied_lambda(goal);
        }
        // These lambdas take their goal apart themselves, and so declare none.
        let callee = &self.program.predicates[id];
        if Pack::exporting(callee.functor).is_some_and(|pack| pack.name == "caret_lambdas") {
            return None;
        }
        let (mut inside, is_phrase) = (Vec::new(), callee.functor.name == Symbol::PHRASE);
        for (mode, argument) in callee.meta_arguments.iter().zip(goal.args()) {
            match mode {
                Term::Int(0) => inside.push(argument.clone()),
                Term::Int(_) => self.call_copy(goal, id)?,
                Term::Atom(Symbol::CARET) => inside.extend(argument.operands(Symbol::CARET).last().cloned()),
                Term::Atom(name) if name.name() == "//" && is_phrase && argument.functor().is_some() => {
                    let (start, end) =
                        (goal.args()[1].clone(), goal.args().get(2).cloned().unwrap_or(Term::NIL));
                    inside.push(translate_body(argument, start, end, &mut || self.new_variable()).ok()?);
                }
                Term::Atom(name) if name.name() == "//" && (!is_phrase || !argument.is_ground()) => {
                    return None;
                }
                _ => {}
            }
        }
        Some(Term::conjunction(inside.into_iter()))
    }

    fn new_variable(&mut self) -> Term {
        self.next_variable += 1;
        Term::Var(self.next_variable - 1)
    }

    fn call_copy(&mut self, goal: &Term, original: PredicateId) -> Option<()> {
        let given = goal.args().first().filter(|closure| closure.functor().is_some())?;
        if given.size() > LARGEST_CLOSURE {
            return None;
        }
        let mut met = Vec::new();
        let closure = given.map_variables(|variable| renumber(&mut met, variable));
        let copy = Some(self.copies.entry((original, closure))).filter(|copy| copy.index() < MOST_COPIES)?;
        let callee = self.program.user_predicates().len() + copy.index();
        let name = *copy.or_insert_with(|| self.program.predicates[original].functor.name.twin());
        self.add_rule(Term::apply(name, goal.args().iter().cloned()), callee);
        Some(())
    }

    fn add_rule(&mut self, goal: Term, callee: usize) {
        self.horn.rules.push(Rule { clause: self.horn.clauses.len(), goal, callee });
    }
}
