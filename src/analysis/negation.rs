//! Finds the predicates whose truth depends on itself, and those where it depends on their own failure.

use rustc_hash::FxHashSet;

use crate::program::{Body, Components, Goal, Origin, PredicateId, Program, translate_body};
use crate::term::{Symbol, Term};

#[derive(Clone, Copy, Default)]
pub struct Recursion {
    /// A number that it shares with those that it may call and be called by, in any way, if there are any.
    pub group: Option<usize>,
    /// One of them calls another in a negative place.
    pub is_negative: bool,
}

/// For each predicate.
pub fn recursions(program: &Program) -> Vec<Recursion> {
    let unknown = program.predicates.len();
    let mut graph =
        Dependencies { program, edges: Vec::new(), mentioned: FxHashSet::default(), todo: Vec::new() };
    for id in program.user_predicates() {
        let predicate = &program.predicates[id];
        for (number, (_, body)) in predicate.rules().enumerate() {
            graph.add_clause(id, body, number + 1 < predicate.clauses.len());
        }
    }
    // One more node stands for goals that show only at run time. It calls whatever a body names as data.
    let mut successors = vec![Vec::new(); unknown + 1];
    let is_mentioned = |&id: &PredicateId| graph.mentioned.contains(&program.predicates[id].functor.name);
    successors[unknown].extend(program.user_predicates().filter(is_mentioned));
    graph.edges.iter().for_each(|&(from, to, _)| successors[from].push(to));
    let Components { of, recursive, .. } = Components::new(successors);
    let loops =
        graph.edges.iter().filter(|&&(from, to, sense)| sense != Sense::Positive && of[from] == of[to]);
    let negative: FxHashSet<usize> = loops.map(|&(from, ..)| of[from]).collect();
    let recursion = |id: usize| Recursion {
        group: recursive[id].then_some(of[id]),
        is_negative: negative.contains(&of[id]),
    };
    (0..unknown).map(recursion).collect()
}

/// Whether more solutions of a goal give its clause more solutions, fewer, or either.
#[derive(Clone, Copy, PartialEq)]
pub enum Sense {
    Positive,
    Negative,
    Both,
}

impl Sense {
    /// By their numbers.
    pub const ALL: [Sense; 3] = [Sense::Positive, Sense::Negative, Sense::Both];
}

#[derive(Clone, Copy)]
struct CallContext {
    sense: Sense,
    /// Goals that the same cuts reach share this number.
    scope: usize,
    /// Whether a cut here prunes a later clause or branch.
    has_alternative: bool,
}

struct Dependencies<'p> {
    program: &'p Program,
    edges: Vec<(PredicateId, PredicateId, Sense)>,
    mentioned: FxHashSet<Symbol>,
    todo: Vec<(Body, CallContext)>,
}

impl Dependencies<'_> {
    /// Reads from right to left, so that a cut is met before the goals that it commits to.
    fn add_clause(&mut self, caller: PredicateId, body: &Body, has_alternative: bool) {
        let (mut cut_scopes, mut scopes) = (FxHashSet::default(), 0);
        self.todo.push((body.clone(), CallContext { sense: Sense::Positive, scope: 0, has_alternative }));
        while let Some((body, place)) = self.todo.pop() {
            let sense = if cut_scopes.contains(&place.scope) { Sense::Both } else { place.sense };
            let mut enclosed = |sense| {
                scopes += 1;
                CallContext { sense, scope: scopes, has_alternative: false }
            };
            match body.goal() {
                Goal::Cut if place.has_alternative => _ = cut_scopes.insert(place.scope),
                Goal::True | Goal::Fail | Goal::Cut => {}
                Goal::And(first, second) => self.todo.extend([(first, place), (second, place)]),
                Goal::Or(first, second) => {
                    self.todo
                        .extend([(first, CallContext { has_alternative: true, ..place }), (second, place)]);
                }
                Goal::If { condition, then, otherwise, .. } => {
                    let has_else = *otherwise.term() != Term::Atom(Symbol::FAIL);
                    let tested = if has_else { enclosed(Sense::Both) } else { place };
                    self.todo.extend([(condition, tested), (then, place), (otherwise, place)]);
                }
                Goal::Not(goal) => {
                    let opposite = match sense {
                        Sense::Positive => Sense::Negative,
                        Sense::Negative => Sense::Positive,
                        Sense::Both => Sense::Both,
                    };
                    self.todo.push((goal, enclosed(opposite)));
                }
                Goal::Opaque(goal) => self.todo.push((goal, enclosed(sense))),
                Goal::FindAll { goal, .. } => self.todo.push((goal, enclosed(Sense::Both))),
                Goal::Catch { goal, recovery, .. } => {
                    self.todo.extend([(goal, enclosed(sense)), (recovery, enclosed(sense))]);
                }
                Goal::Meta(..) => self.edges.push((caller, self.program.predicates.len(), sense)),
                Goal::Call(goal) => {
                    let mut goals = Vec::new();
                    match body.callee().map(|id| (id, &self.program.predicates[id])) {
                        Some((id, callee)) if callee.origin == Origin::User => {
                            self.edges.push((caller, id, sense))
                        }
                        Some((_, callee)) => goals = inner_goals(&goal, &callee.meta_arguments),
                        None => {}
                    }
                    if goals.is_empty() {
                        let data = goal.args().iter().flat_map(Term::subterms).filter_map(Term::functor);
                        self.mentioned.extend(data.map(|functor| functor.name));
                    }
                    let sense = if only_calls_its_closure(&goal) { sense } else { Sense::Both };
                    let bodies = goals.iter().map(|goal| self.program.lower(goal, Origin::User));
                    self.todo.extend(bodies.map(|body| (body, enclosed(sense))));
                }
            }
        }
    }
}

/// Whether a library goal fails where its closure does, rather than acting on the failure.
fn only_calls_its_closure(goal: &Term) -> bool {
    let names = ["maplist", "foldl", "map", "zip_with", "phrase", "time", "^", ">>", "catch_with_backtrace"];
    goal.functor().is_some_and(|functor| names.contains(&functor.name.name()))
}

/// The goals that a library goal makes of its arguments.
fn inner_goals(goal: &Term, meta_arguments: &[Term]) -> Vec<Term> {
    const SOME: Term = Term::Var(0);
    let called = |closure: &Term, extra: usize| {
        Term::apply(Symbol::CALL, std::iter::once(closure.clone()).chain(std::iter::repeat_n(SOME, extra)))
    };
    if let Some((Symbol::LAMBDA, [parameters, body, args @ ..])) = goal.parts() {
        let parameters = parameters.operands(Symbol::SLASH).last().map_or(0, |list| list.elements().0.len());
        return vec![called(body, args.len().saturating_sub(parameters))];
    }
    let goals = meta_arguments.iter().zip(goal.args()).filter_map(|(mode, arg)| match mode {
        Term::Int(extra) => Some(called(arg, *extra as usize)),
        Term::Atom(Symbol::CARET) => Some(arg.clone()),
        Term::Atom(name) if name.name() == "//" && arg.is_var() => Some(SOME),
        Term::Atom(name) if name.name() == "//" => translate_body(arg, SOME, SOME, &mut || SOME).ok(),
        _ => None,
    });
    goals.collect()
}
