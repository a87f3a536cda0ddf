//! Tells the clauses of a predicate apart by their given arguments: by heads, guards or cuts.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Work;
use crate::analysis::order::{self, EQUAL, GREATER, LESS, Orders};
use crate::program::builtin::varies;
use crate::program::{ArgumentSet, Body, Builtin, Clause, Goal, Predicate, positions};
use crate::term::{Symbol, Term};

/// A comparison that a clause needs.
struct Guard {
    arithmetic: bool,
    sides: [Term; 2],
    accepted: Orders,
}

/// What decides whether a clause applies. Its variables differ from those of every other clause.
struct Selector {
    given: Term,
    guards: Vec<Guard>,
    /// Whether it reaches a cut, or fails, on the given arguments alone.
    commits: bool,
}

/// Shows that at most one clause applies to any call whose `given` arguments are ground.
pub fn clauses_exclude_one_another(predicate: &Predicate, given: ArgumentSet, budget: &Work) -> Option<()> {
    let mut keys = FxHashSet::default();
    let has_own_key = |clause| {
        // A term hashes by its root, so a key spells out every subterm.
        let key: Vec<&Term> = arguments(clause, given).flat_map(Term::subterms).collect();
        key.iter().all(|term| term.is_ground()) && keys.insert(key)
    };
    if predicate.clauses.iter().map(|clause| &**clause).all(has_own_key) {
        return Some(());
    }
    let (mut earlier, mut first_variable) = (Vec::new(), 0);
    for (number, clause) in predicate.clauses.iter().enumerate() {
        let selector = selector(clause, predicate.body(number), given, first_variable);
        first_variable += clause.head.variable_bound();
        earlier.iter().try_for_each(|other| excludes(budget, other, &selector)?.then_some(()))?;
        earlier.extend((!selector.commits).then_some(selector));
    }
    Some(())
}

fn selector(clause: &Clause, body: &Body, given: ArgumentSet, first_variable: u32) -> Selector {
    let renamed = |term: &Term| term.shifted(first_variable);
    let ground: FxHashSet<u32> = arguments(clause, given).flat_map(Term::variables).collect();
    let is_ground = |term: &Term| term.variables().all(|variable| ground.contains(&variable));
    let tests: Vec<Body> = body.conjuncts().take_while(|goal| is_ground(goal.term())).collect();
    let mut seen = FxHashSet::default();
    let takes_any_output = arguments(clause, !given)
        .all(|arg| matches!(arg, Term::Var(variable) if !is_ground(arg) && seen.insert(variable)));
    Selector {
        given: renamed(&Term::apply(Symbol::CURLY, arguments(clause, given).cloned())),
        guards: tests.iter().filter_map(|test| guard(test, renamed)).collect(),
        commits: takes_any_output && tests.iter().any(Body::is_cut),
    }
}

fn guard(test: &Body, renamed: impl Fn(&Term) -> Term) -> Option<Guard> {
    let (test, negated) =
        if let Goal::Not(test) = test.goal() { (test, true) } else { (test.clone(), false) };
    let (builtin, test) = (test.builtin()?, test.call()?);
    let [left, right] = test.args() else { return None };
    let accepted = if builtin == Builtin::Unify { EQUAL } else { order::accepted_by(builtin)? };
    // NaN is in no order, so it passes both `\+ X < Y` and `\+ X >= Y`.
    (!builtin.is_comparison() || !negated && !varies(test)).then(|| Guard {
        arithmetic: builtin.is_comparison(),
        sides: [left, right].map(renamed),
        accepted: if negated { (LESS | EQUAL | GREATER) ^ accepted } else { accepted },
    })
}

fn excludes(budget: &Work, first: &Selector, second: &Selector) -> Option<bool> {
    let mut overlap = Overlap { bindings: FxHashMap::default(), budget };
    if !overlap.equate(&first.given, &second.given, true)? {
        return Some(true);
    }
    for guard in first.guards.iter().chain(&second.guards) {
        let [left, right] = &guard.sides;
        let mut possible = guard.accepted & overlap.possible_orders(guard)?;
        for other in second.guards.iter().filter(|other| other.arithmetic == guard.arithmetic) {
            let [a, b] = &other.sides;
            for (a, b, accepted) in [(a, b, other.accepted), (b, a, order::mirrored(other.accepted))] {
                if overlap.equate(left, a, false)? && overlap.equate(right, b, false)? {
                    possible &= accepted;
                }
            }
        }
        if possible == 0 {
            return Some(true);
        }
    }
    Some(false)
}

/// The calls that fit two heads. There is no occurs check, as given terms may be cyclic.
struct Overlap<'b> {
    bindings: FxHashMap<u32, Term>,
    budget: &'b Work,
}

impl Overlap<'_> {
    fn root(&self, term: &Term) -> Term {
        let value = |term: &&Term| self.bindings.get(&term.as_var()?);
        std::iter::successors(Some(term), value).last().unwrap_or(term).clone()
    }

    /// Whether the two are identical, or can be made so if it `may_bind`.
    fn equate(&mut self, left: &Term, right: &Term, may_bind: bool) -> Option<bool> {
        let mut todo = vec![(left.clone(), right.clone())];
        while let Some((left, right)) = todo.pop() {
            self.budget.spend(1 + self.bindings.len()).ok()?;
            match (self.root(&left), self.root(&right)) {
                (a, b) if a.same_root(&b) => {
                    todo.extend(a.args().iter().cloned().zip(b.args().iter().cloned()))
                }
                (Term::Var(variable), value) | (value, Term::Var(variable)) if may_bind => {
                    self.bindings.insert(variable, value);
                }
                _ => return Some(false),
            }
        }
        Some(true)
    }

    fn possible_orders(&mut self, guard: &Guard) -> Option<Orders> {
        Some(match guard.sides.each_ref().map(|side| self.root(side)) {
            [Term::Int(a), Term::Int(b)] => order::between((a.into(), a.into()), (b.into(), b.into())),
            // NaN differs from itself in arithmetic.
            _ if guard.arithmetic && guard.accepted == LESS | GREATER => guard.accepted,
            [left, right] if self.equate(&left, &right, false)? => EQUAL,
            _ => guard.accepted,
        })
    }
}

pub fn arguments(clause: &Clause, set: ArgumentSet) -> impl Iterator<Item = &Term> {
    positions(set).map_while(|position| clause.head.args().get(position))
}
