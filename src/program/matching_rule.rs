//! Rules written `Head, Guard => Body`, whose heads match a goal without binding it.
//!
//! `p([X|_]) => q(X)` is read as `p(A) :- nonvar(A), A = [X|_], !, q(X)`. The tests demand as much of a stream
//! as the pattern needs, and every analysis sees what really runs.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::directive::Property;
use super::rule::Rule;
use super::{ArgumentSet, Clause, Mode, Predicate, Unit};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Place;
use crate::term::{Functor, Substitution, Symbol, Term};

/// What some rules ask of a goal.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Matching {
    /// The arguments for which there is a pattern.
    reads: ArgumentSet,
    /// Every goal matches.
    is_total: bool,
}

/// The head and the body of the clause for a rule. `fresh` supplies the added variables.
pub fn translate(
    head: &Term,
    guard: &Term,
    body: &Term,
    fresh: &mut dyn FnMut() -> Term,
) -> (Term, Term, Matching) {
    let mut matcher = Matcher { seen: FxHashSet::default(), todo: VecDeque::new(), goals: Vec::new(), fresh };
    let plain = matcher.outline(head);
    matcher.finish();
    // As in SWI-Prolog, a guard that starts with `Argument = Pattern` goes on matching.
    let mut tests = guard.operands(Symbol::COMMA).filter(|test| **test != Term::TRUE).peekable();
    while let Some((Symbol::UNIFY, [left, right])) = tests.peek().and_then(|test| test.parts()) {
        let (argument, pattern) = if left.is_var() { (left, right) } else { (right, left) };
        if !plain.args().contains(argument) || pattern.is_var() {
            break;
        }
        matcher.todo.push_back((argument.clone(), pattern));
        matcher.finish();
        tests.next();
    }
    let mut goals = matcher.goals;
    let is_tested = |arg: &Term| goals.iter().any(|goal| goal.args()[0] == *arg);
    let tested = plain.args().iter().zip(0..ArgumentSet::BITS).filter(|(arg, _)| is_tested(arg));
    let reads = tested.fold(0, |reads, (_, position)| reads | 1 << position);
    goals.extend(tests.cloned());
    let is_total = goals.is_empty();
    goals.extend((!is_total).then_some(Term::Atom(Symbol::CUT)));
    goals.extend((*body != Term::TRUE).then(|| body.clone()));
    (plain, Term::conjunction(goals.into_iter()), Matching { reads, is_total })
}

struct Matcher<'t, 'f> {
    seen: FxHashSet<u32>,
    /// Variables, each with the pattern that its value must be an instance of.
    todo: VecDeque<(Term, &'t Term)>,
    goals: Vec<Term>,
    fresh: &'f mut dyn FnMut() -> Term,
}

impl<'t> Matcher<'t, '_> {
    /// `pattern` with a new variable for each argument.
    fn outline(&mut self, pattern: &'t Term) -> Term {
        let Some((name, args)) = pattern.parts() else { return pattern.clone() };
        let slot = |arg: &'t Term| match arg {
            Term::Var(variable) if self.seen.insert(*variable) => arg.clone(),
            _ => {
                let slot = (self.fresh)();
                self.todo.push_back((slot.clone(), arg));
                slot
            }
        };
        Term::apply(name, args.iter().map(slot))
    }

    fn finish(&mut self) {
        while let Some((slot, pattern)) = self.todo.pop_front() {
            if let Term::Compound(_) = pattern {
                let outline = self.outline(pattern);
                self.goals.push(Term::named("nonvar", [slot.clone()]));
                self.goals.push(Term::apply(Symbol::UNIFY, [slot, outline]));
            } else {
                self.goals.push(Term::named("==", [slot, pattern.clone()]));
            }
        }
    }
}

/// The predicates of one unit that are written with `=>`, each with the place of its last rule.
#[derive(Clone, Default)]
pub struct MatchingRules(FxHashMap<Functor, (Matching, Place)>);

impl Unit {
    /// Notes `rule`, or says why it cannot follow the clauses so far.
    pub(super) fn admit(&mut self, rule: &Rule) -> Result<(), Diagnostic> {
        let Some(functor) = rule.clause.head.functor() else { return Ok(()) };
        let so_far = match (self.matching_rules.0.get(&functor), rule.matching) {
            (None, None) => return Ok(()),
            (None, Some(first)) if !self.has_clauses_of(functor) => first,
            (Some((earlier, _)), Some(_)) if earlier.is_total => {
                let message = format!("an earlier rule matches every call of {functor}; this one is ignored");
                return Err(Diagnostic::warning(message));
            }
            (Some((earlier, _)), Some(next)) => Matching { reads: earlier.reads | next.reads, ..next },
            _ => {
                return Err(Diagnostic::error(format!("{functor} has both rules with => and other clauses"))
                    .with_help("write all of them one way; with =>, a fact is `Head => true`"));
            }
        };
        self.matching_rules.0.insert(functor, (so_far, rule.clause.place.clone()));
        Ok(())
    }

    pub(super) fn declare_matching_rules(&mut self) {
        for (functor, (matching, place)) in std::mem::take(&mut self.matching_rules).0 {
            self.declare(Property::Matches(matching), None, functor, &place);
        }
    }
}

impl Matching {
    /// Completes `predicate`, unless a later file has replaced the rules that end at `place`.
    pub fn complete(self, predicate: &mut Predicate, place: &Place) -> bool {
        let is_last = |last: &Arc<Clause>| Arc::ptr_eq(&last.place.source, &place.source);
        if !predicate.clauses.last().is_some_and(is_last) {
            return false;
        }
        if self.reads != 0 {
            predicate.declared_mode.get_or_insert(Mode { reads: self.reads, ..Mode::default() });
        }
        if !self.is_total {
            predicate.clauses.push(Arc::new(no_match(predicate.functor, place)));
        }
        true
    }
}

fn no_match(functor: Functor, place: &Place) -> Clause {
    let written = functor.as_written();
    let formal = Term::named("existence_error", [Term::atom("matching_rule"), Term::most_general(written)]);
    let context = Term::named("context", [Term::indicator(written), Term::Var(functor.arity)]);
    Clause {
        head: Term::most_general(functor),
        body: Term::named("throw", [Term::apply(Symbol::ERROR, [formal, context])]),
        names: (0..=functor.arity).map(|number| Symbol::new(&format!("A{number}"))).collect(),
        place: place.clone(),
    }
}

/// Whether `clause` only says that no rule matches, which is no way out of a recursion that anybody meant.
pub fn is_no_match(clause: &Clause) -> bool {
    matches!(clause.body.at(&[0, 0, 0]), Some(Term::Atom(kind)) if kind.name() == "matching_rule")
        && matches!(clause.body.spelt(), ("throw", [_]))
}

/// The clause with its patterns back in its head. Rewriting only matches, so there the two are the same.
pub fn with_patterns(clause: &Arc<Clause>) -> Arc<Clause> {
    /// Each pattern that is put back costs a copy of the clause.
    const MOST_PATTERNS: usize = 64;
    let (mut head, mut body) = (clause.head.clone(), clause.body.clone());
    let is = |goal: &Term, name: &str| goal.spelt().0 == name;
    for _ in 0..MOST_PATTERNS {
        let Some((Symbol::COMMA, [first, rest])) = body.parts() else { break };
        let (equation, rest) = match rest.parts() {
            Some((Symbol::COMMA, [next, rest])) if is(first, "nonvar") && is(next, "=") => (next, rest),
            _ if is(first, "==") => (first, rest),
            _ => break,
        };
        let [Term::Var(slot), pattern] = equation.args() else { break };
        if first.args().first() != Some(&Term::Var(*slot)) || pattern.mentions(*slot) {
            break;
        }
        let binding = Substitution::single(*slot, pattern.clone());
        (head, body) = (binding.apply(&head), binding.apply(rest));
    }
    Arc::new(Clause { head, body, ..Clause::clone(clause) })
}
