//! One way through a clause, with its unifications done, so that where they were written does not matter.

use smallvec::SmallVec;

use crate::analysis::symbolic::lowered_by;
use crate::program::{
    ArgumentSet, Body, Builtin, Goal, Origin, Predicate, PredicateId, Program, Target, positions,
};
use crate::term::Term;

const MOST_PATHS: usize = 16;
const MOST_GOALS: usize = 256;
/// A table of facts is judged by its first rows.
const MOST_FACTS: usize = 24;

/// A set of a clause's variables, one bit each. Those beyond its width are never members.
pub type Variables = u128;

pub fn only(variable: u32) -> Variables {
    Variables::checked_shl(1, variable).unwrap_or(0)
}

pub fn each(mut set: Variables) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let next = Some(set.trailing_zeros()).filter(|_| set != 0)?;
        set &= set - 1;
        Some(next)
    })
}

#[derive(Clone)]
pub enum Action {
    Call(PredicateId, Term),
    /// It needs the values in this term.
    Test(Term),
    /// A condition matches this against a pattern.
    Inspect(Term),
    Compute {
        result: Term,
        from: Term,
    },
}

#[derive(Clone)]
pub struct ClausePath {
    pub clause: usize,
    pub head: Term,
    pub steps: Vec<Action>,
    /// It passes a cut or a condition.
    pub commits: bool,
    /// Some of it, or some other way through its clause, was not looked at.
    pub is_partial: bool,
    values: Vec<Option<Term>>,
}

/// The goals still to follow, last first, each with whether it is in a condition.
type Todo = SmallVec<[(Body, bool); 4]>;

pub fn through(program: &Program, predicate: &Predicate) -> Vec<ClausePath> {
    let (mut paths, most) =
        (Vec::new(), if predicate.rules().next().is_some() { usize::MAX } else { MOST_FACTS });
    for (number, clause) in predicate.clauses.iter().enumerate().take(most) {
        let (head, values) = (clause.head.clone(), vec![None; clause.names.len()]);
        let start =
            ClausePath { clause: number, head, steps: Vec::new(), commits: false, is_partial: false, values };
        let mut forks: Vec<(ClausePath, Todo)> =
            vec![(start, smallvec::smallvec![(predicate.body(number).clone(), false)])];
        for left in (0..MOST_PATHS).rev() {
            let Some((mut path, todo)) = forks.pop() else { break };
            if path.follow(program, predicate.origin, todo, &mut forks).is_some() {
                path.is_partial |= left == 0 && !forks.is_empty();
                paths.push(path);
            }
        }
    }
    paths
}

impl ClausePath {
    /// `None` if the path cannot succeed.
    fn follow(
        &mut self,
        program: &Program,
        origin: Origin,
        mut todo: Todo,
        forks: &mut Vec<(ClausePath, Todo)>,
    ) -> Option<()> {
        for _ in 0..MOST_GOALS {
            let Some((body, is_condition)) = todo.pop() else { return Some(()) };
            let mut fork = |path: &ClausePath, todo: &Todo, other: Body| {
                forks.push((path.clone(), todo.iter().cloned().chain([(other, is_condition)]).collect()));
            };
            match body.goal() {
                Goal::True => {}
                Goal::Fail => return None,
                Goal::Cut => self.commits = true,
                Goal::And(first, second) => todo.extend([(second, is_condition), (first, is_condition)]),
                Goal::Or(first, second) => {
                    fork(self, &todo, second);
                    todo.push((first, is_condition));
                }
                Goal::If { condition, then, otherwise, .. } => {
                    self.commits = true;
                    fork(self, &todo, otherwise);
                    todo.extend([(then, is_condition), (condition, true)]);
                }
                Goal::Not(goal) => self.steps.push(Action::Test(goal.term().clone())),
                Goal::Opaque(goal) | Goal::Catch { goal, .. } => todo.push((goal, is_condition)),
                Goal::FindAll { goal, results, .. } => {
                    self.steps.push(Action::Compute { result: results, from: goal.term().clone() })
                }
                Goal::Meta(closure, mut args) => {
                    let result = if args.len() > 1 { args.pop() } else { None };
                    let from = Term::list(args.into_iter(), closure);
                    self.steps.push(
                        result.map_or(Action::Test(from.clone()), |result| Action::Compute { result, from }),
                    );
                }
                Goal::Call(goal) => match program.phrase_goal(&goal, origin, &mut || self.fresh()) {
                    Some(body) => todo.push((program.lower(&body, origin), is_condition)),
                    None => self.call(program, body.target(), goal, is_condition)?,
                },
            }
        }
        self.is_partial = true;
        Some(())
    }

    fn call(&mut self, program: &Program, target: Target, goal: Term, is_condition: bool) -> Option<()> {
        let args = goal.args();
        let compute = |result: usize| {
            let others =
                args.iter().enumerate().filter(|other| other.0 != result).map(|other| other.1.clone());
            Action::Compute { result: args[result].clone(), from: Term::list(others, Term::NIL) }
        };
        let step = match target {
            Target::Undefined => return Some(()),
            Target::Predicate(callee) => match program.predicates[callee].only_fact() {
                Some(fact) => {
                    let first = self.values.len() as u32;
                    self.values.resize(self.values.len() + fact.names.len(), None);
                    return self.unify(&goal, &fact.head.shifted(first));
                }
                None => Action::Call(callee, goal),
            },
            Target::Builtin(Builtin::Throw) => return None,
            Target::Builtin(Builtin::Unify) if !is_condition => return self.unify(&args[0], &args[1]),
            Target::Builtin(Builtin::Unify) => match args {
                [Term::Var(one), Term::Var(other)] if self.has_met(*one) && self.has_met(*other) => {
                    Action::Test(goal)
                }
                [one @ Term::Var(_), other @ Term::Var(_)] => return self.unify(one, other),
                [subject @ Term::Var(_), pattern] | [pattern, subject] => {
                    self.unify(subject, pattern)?;
                    Action::Inspect(subject.clone())
                }
                _ => return Some(()),
            },
            Target::Builtin(builtin) if builtin.accepts_unbound() => return Some(()),
            Target::Builtin(Builtin::Is | Builtin::Compare) => compute(0),
            Target::Builtin(builtin) if builtin.is_test() || args.len() < 2 => Action::Test(goal),
            Target::Builtin(_) => compute(args.len() - 1),
        };
        self.steps.push(step);
        Some(())
    }

    fn has_met(&self, variable: u32) -> bool {
        let terms = self.steps.iter().map(
            |(Action::Call(_, term)
             | Action::Test(term)
             | Action::Inspect(term)
             | Action::Compute { result: term, .. })| term,
        );
        self.values[variable as usize].is_some()
            || terms.chain([&self.head]).any(|term| self.inside(term) & only(variable) != 0)
    }

    fn fresh(&mut self) -> Term {
        self.values.push(None);
        Term::Var(self.values.len() as u32 - 1)
    }

    /// There is no occurs check, so every walk over the values is bounded.
    fn unify(&mut self, left: &Term, right: &Term) -> Option<()> {
        let mut todo = vec![(left.clone(), right.clone())];
        for _ in 0..MOST_GOALS {
            let Some((left, right)) = todo.pop() else { break };
            match (self.value(&left), self.value(&right)) {
                (one, other) if one.same_root(other) => {
                    todo.extend(one.args().iter().cloned().zip(other.args().iter().cloned()))
                }
                (&Term::Var(variable), _) => self.values[variable as usize] = Some(right),
                (_, &Term::Var(variable)) => self.values[variable as usize] = Some(left),
                _ => return None,
            }
        }
        Some(())
    }

    pub fn calls(&self) -> impl Iterator<Item = (PredicateId, &[Term])> {
        self.steps.iter().filter_map(|step| match step {
            Action::Call(callee, goal) => Some((*callee, goal.args())),
            _ => None,
        })
    }

    /// `term` with the variables at its root replaced by their values.
    pub fn value<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while let Term::Var(variable) = term
            && let Some(value) = &self.values[*variable as usize]
        {
            term = value;
        }
        term
    }

    /// The variable without a value that `term` is.
    pub fn free(&self, term: &Term) -> Option<u32> {
        self.value(term).as_var()
    }

    /// `term`, its last argument, the last argument of that, and so on.
    fn spine<'t>(&'t self, term: &'t Term) -> impl Iterator<Item = &'t Term> {
        std::iter::successors(Some(self.value(term)), |term| Some(self.value(term.args().last()?)))
            .take(MOST_GOALS)
    }

    /// The variable that `term` ends in: the rest of a list, the `X` of `s(s(X))`.
    pub fn tail(&self, term: &Term) -> Option<u32> {
        self.free(self.spine(term).last()?)
    }

    /// Those that the arguments in `set` end in.
    pub fn tails(&self, args: &[Term], set: ArgumentSet) -> Variables {
        positions(set).filter_map(|at| self.tail(&args[at])).fold(0, |all, rest| all | only(rest))
    }

    /// How many cells come before the end of `term`.
    pub fn length(&self, term: &Term) -> usize {
        self.spine(term).count() - 1
    }

    /// The variables in `term` and in their values.
    pub fn inside(&self, term: &Term) -> Variables {
        let of = |term: &Term| term.variables().fold(0, |set, variable| set | only(variable));
        let (mut found, mut new) = (0, of(term));
        while new != 0 {
            found |= new;
            let values = each(new).filter_map(|variable| self.values[variable as usize].as_ref());
            new = values.fold(0, |set, value| set | of(value)) & !found;
        }
        found
    }

    /// Those of them that have no value.
    pub fn leaves(&self, term: &Term) -> Variables {
        each(self.inside(term)).filter(|&variable| self.values[variable as usize].is_none()).map(only).sum()
    }

    pub fn leaves_in(&self, args: &[Term], set: ArgumentSet) -> Variables {
        positions(set).fold(0, |all, at| all | self.leaves(&args[at]))
    }

    /// Whether `term` here and `theirs` on another path plainly cannot be the same.
    pub fn clashes(&self, term: &Term, other: &ClausePath, theirs: &Term, depth: usize) -> bool {
        match (self.value(term), other.value(theirs)) {
            (Term::Var(_), _) | (_, Term::Var(_)) => false,
            (mine, theirs) if !mine.same_root(theirs) => true,
            (mine, theirs) => {
                let mut pairs = mine.args().iter().zip(theirs.args());
                depth > 0 && pairs.any(|(mine, theirs)| self.clashes(mine, other, theirs, depth - 1))
            }
        }
    }

    /// The variable `N`, if this path computes `result` as `N - 1` or the like.
    pub fn decremented(&self, result: &Term) -> Option<u32> {
        self.steps.iter().find_map(|step| match step {
            Action::Compute { result: computed, from } if self.value(computed) == self.value(result) => {
                self.free(lowered_by(from.args().first()?)?)
            }
            _ => None,
        })
    }
}
