//! Which variables of a goal on finite data are ground whenever it succeeds.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::features::Feature;
use crate::check::{Given, Question, Work};
use crate::program::{ArgumentSet, Builtin, Goal, Origin, PredicateId, Program, Target, positions};
use crate::term::{Symbol, Term};

/// Calls and constructs nest, on the native stack, to at most this depth.
const MOST_NESTED: usize = 48;

/// Sets of arguments. If those of one set are ground, all are once the built-in has succeeded.
pub fn keeps_ground(builtin: Builtin) -> Option<&'static [&'static [usize]]> {
    use Builtin as B;
    Some(match builtin {
        _ if builtin.is_comparison() => &[&[]],
        B::Is | B::Succ | B::Plus | B::Atom | B::Number | B::Integer | B::Float | B::String | B::Atomic => {
            &[&[]]
        }
        B::AtomLength | B::StringLength | B::CharCode | B::AtomChars | B::AtomCodes | B::StringChars => {
            &[&[]]
        }
        B::StringCodes | B::Name | B::AtomString | B::NumberChars | B::NumberCodes | B::AtomNumber => &[&[]],
        B::UpcaseAtom | B::DowncaseAtom | B::Concat | B::Join | B::JoinWith | B::SplitString => &[&[]],
        B::Unify | B::Univ | B::Identical | B::Keysort | B::UnifyWithOccursCheck => &[&[0], &[1]],
        B::Functor | B::CopyTerm | B::SkipList | B::TermToAtom => &[&[0]],
        B::Arg | B::SkipCells => &[&[0, 1]],
        B::Compare => &[&[1, 2]],
        B::Sort => &[&[0, 1, 2]],
        _ => return None,
    })
}

/// For each variable of the question.
pub fn grounds(program: &Program, question: &Question, work: &Work) -> Vec<bool> {
    let mut analysis = Analysis {
        program,
        work,
        known: FxHashMap::default(),
        seen: FxHashSet::default(),
        has_changed: false,
    };
    loop {
        let mut ground: Vec<bool> = question.given.iter().map(|&given| given == Given::Ground).collect();
        let before = ground.clone();
        analysis.body(&question.goal, Origin::User, &mut ground, 0);
        analysis.seen.clear();
        if work.spend(1).is_err() {
            return before;
        }
        if !std::mem::take(&mut analysis.has_changed) {
            return ground;
        }
    }
}

/// A predicate, its ground arguments, and its first argument if that is a closure without arguments.
type Key = (PredicateId, ArgumentSet, Option<Symbol>);

/// Starts from the hope that every call grounds everything, and takes back what a clause does not bear out.
struct Analysis<'a> {
    program: &'a Program,
    work: &'a Work,
    known: FxHashMap<Key, ArgumentSet>,
    /// The calls that have been looked at in this round.
    seen: FxHashSet<Key>,
    has_changed: bool,
}

fn is_ground(term: &Term, ground: &[bool]) -> bool {
    term.variables().all(|variable| ground[variable as usize])
}

fn make_ground(term: &Term, ground: &mut [bool]) {
    term.variables().for_each(|variable| ground[variable as usize] = true);
}

fn ground_arguments(goal: &Term, ground: &[bool]) -> ArgumentSet {
    let args = goal.args().iter().take(ArgumentSet::BITS as usize).enumerate();
    args.filter(|(_, arg)| is_ground(arg, ground)).map(|(position, _)| 1 << position).sum()
}

impl Analysis<'_> {
    /// A conjunction is gone through twice, as a unification may come before what grounds its other side.
    fn body(&mut self, body: &Term, origin: Origin, ground: &mut Vec<bool>, depth: usize) {
        let goals = || body.operands(Symbol::COMMA);
        goals().for_each(|goal| self.goal(goal, origin, ground, depth));
        let is_unification =
            |goal: &&Term| self.program.target(goal, origin) == Target::Builtin(Builtin::Unify);
        goals().filter(is_unification).for_each(|goal| self.goal(goal, origin, ground, depth));
    }

    fn goal(&mut self, goal: &Term, origin: Origin, ground: &mut Vec<bool>, depth: usize) {
        if depth > MOST_NESTED || self.work.spend(8 + goal.size().min(64)).is_err() {
            return;
        }
        let construct = self.program.goal(goal, origin);
        let mut either = |first: &Term, second: &Term| {
            let mut other = ground.clone();
            self.body(first, origin, ground, depth + 1);
            self.body(second, origin, &mut other, depth + 1);
            ground.iter_mut().zip(other).for_each(|(one, other)| *one &= other);
        };
        match construct {
            Goal::Or(first, second) => either(&first, &second),
            Goal::If { condition, then, otherwise, .. } => {
                either(&Term::apply(Symbol::COMMA, [condition, then]), &otherwise)
            }
            Goal::Catch { goal, recovery, .. } => either(&goal, &recovery),
            Goal::Fail => ground.fill(true),
            Goal::Opaque(inner) => self.body(&inner, origin, ground, depth + 1),
            Goal::FindAll { template, goal, results } => {
                let mut inner = ground.clone();
                self.body(&goal, origin, &mut inner, depth + 1);
                if is_ground(&template, &inner) {
                    make_ground(&results, ground);
                }
            }
            Goal::Call(goal) => self.call(&goal, origin, ground, depth),
            Goal::True | Goal::Cut | Goal::And(..) | Goal::Not(_) | Goal::Meta(..) => {}
        }
    }

    fn call(&mut self, goal: &Term, origin: Origin, ground: &mut [bool], depth: usize) {
        let given = ground_arguments(goal, ground);
        let is_given = |set: &&[usize]| set.iter().all(|position| given >> position & 1 == 1);
        match self.program.target(goal, origin) {
            _ if Feature::of_call(self.program, goal, origin).is_some() => {}
            Target::Undefined | Target::Builtin(Builtin::Throw) => ground.fill(true),
            Target::Builtin(builtin)
                if keeps_ground(builtin).is_some_and(|sets| sets.iter().any(is_given)) =>
            {
                make_ground(goal, ground)
            }
            Target::Builtin(_) => {}
            Target::Predicate(id) => {
                let callee = &self.program.predicates[id];
                let closure = goal.args().first().filter(|_| !callee.meta_arguments.is_empty());
                let closure = closure
                    .and_then(|closure| if let Term::Atom(name) = closure { Some(*name) } else { None });
                let after = self.predicate((id, given, closure), depth)
                    & ArgumentSet::MAX
                        .checked_shl(callee.functor.arity)
                        .map_or(ArgumentSet::MAX, |beyond| !beyond);
                positions(after).for_each(|position| make_ground(&goal.args()[position], ground));
            }
        }
    }

    fn predicate(&mut self, key @ (id, given, closure): Key, depth: usize) -> ArgumentSet {
        let hoped = *self.known.entry(key).or_insert(ArgumentSet::MAX);
        if !self.seen.insert(key) {
            return hoped;
        }
        let (predicate, mut found) = (&self.program.predicates[id], hoped);
        for clause in predicate.clauses.iter().take_while(|_| self.work.spend(4).is_ok()) {
            let mut ground = vec![false; clause.names.len()];
            positions(given).for_each(|position| make_ground(&clause.head.args()[position], &mut ground));
            // The closure's name means the user's predicate first, so the library's clause is read as the user's.
            let (body, origin) = match (closure, clause.head.args().first()) {
                (Some(name), Some(&Term::Var(own))) if self.is_unshadowed(&clause.body) => {
                    let put = |variable| if variable == own { Term::Atom(name) } else { Term::Var(variable) };
                    (clause.body.map_variables(put), Origin::User)
                }
                _ => (clause.body.clone(), predicate.origin),
            };
            self.body(&body, origin, &mut ground, depth + 1);
            found &= ground_arguments(&clause.head, &ground);
        }
        self.has_changed |= self.known.insert(key, found) != Some(found);
        found
    }

    /// Whether each call of a clause of the library's means the same in the user's code.
    fn is_unshadowed(&self, body: &Term) -> bool {
        let mut goals = self.program.calls(body, Origin::Library).into_iter().filter_map(|call| call.goal);
        goals.all(|goal| {
            self.program.target(&goal, Origin::User) == self.program.target(&goal, Origin::Library)
        })
    }
}
