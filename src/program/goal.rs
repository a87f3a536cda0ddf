//! What a term means as a goal.

use super::{Origin, PredicateId, Program, translate_body};
use crate::term::{Functor, Substitution, Symbol, Term};

/// A goal with its control construct told apart, and shorthands such as `once/1` expanded. `G` holds the goals
/// inside it.
#[derive(Clone, Debug)]
pub enum Goal<G = Term> {
    True,
    Fail,
    Cut,
    And(G, G),
    Or(G, G),
    /// `soft` is `*->`, which keeps the condition's other solutions.
    If {
        condition: G,
        then: G,
        otherwise: G,
        soft: bool,
    },
    Not(G),
    /// A construct under `call/1`, whose cuts are local to it.
    Opaque(G),
    FindAll {
        template: Term,
        goal: G,
        results: Term,
    },
    Catch {
        goal: G,
        catcher: Term,
        recovery: G,
    },
    /// A call whose target shows only at run time, with its extra arguments.
    Meta(Term, Vec<Term>),
    Call(Term),
}

impl<G> Goal<G> {
    /// The same goal, with each of those inside it replaced, from left to right.
    pub(super) fn map<H>(self, mut replace: impl FnMut(G) -> H) -> Goal<H> {
        match self {
            Goal::True => Goal::True,
            Goal::Fail => Goal::Fail,
            Goal::Cut => Goal::Cut,
            Goal::And(first, second) => Goal::And(replace(first), replace(second)),
            Goal::Or(first, second) => Goal::Or(replace(first), replace(second)),
            Goal::If { condition, then, otherwise, soft } => {
                let [condition, then, otherwise] = [condition, then, otherwise].map(replace);
                Goal::If { condition, then, otherwise, soft }
            }
            Goal::Not(goal) => Goal::Not(replace(goal)),
            Goal::Opaque(goal) => Goal::Opaque(replace(goal)),
            Goal::FindAll { template, goal, results } => {
                Goal::FindAll { template, goal: replace(goal), results }
            }
            Goal::Catch { goal, catcher, recovery } => {
                Goal::Catch { goal: replace(goal), catcher, recovery: replace(recovery) }
            }
            Goal::Meta(closure, extra) => Goal::Meta(closure, extra),
            Goal::Call(call) => Goal::Call(call),
        }
    }
}

const FAIL: Term = Term::Atom(Symbol::FAIL);

/// Whether the compiler gives `functor` its meaning, so that no clause can define it.
pub fn is_control(functor: Functor) -> bool {
    matches!(
        functor.spelling(),
        ("true" | "fail" | "false" | "!", 0)
            | ("\\+", 1)
            | ("," | ";" | "|" | "->" | "*->" | ":", 2)
            | ("findall" | "catch", 3)
            | ("call", 1..)
    )
}

/// Whether the arguments of `functor` are goals of the same body.
pub fn is_connective(functor: Functor) -> bool {
    matches!(functor.spelling(), ("," | ";" | "|" | "->" | "*->", 2) | ("\\+", 1))
}

/// Whether one of the goals that the connectives of `body` join passes `test`.
pub(super) fn has_part(body: &Term, test: fn(&Term) -> bool) -> bool {
    body.fold(
        |term| term.functor().is_some_and(is_connective),
        |term, parts: &mut [bool]| parts.contains(&true) || test(term),
    )
}

fn is_nameless(goal: &Term) -> bool {
    goal.functor().is_none()
}

/// The body that calls the argument of a predicate. A variable among its goals is replaced first, so it may
/// be a cut of this body, or the first part of an if-then-else.
fn called(argument: &Term) -> Term {
    if !is_nameless(argument) && has_part(argument, is_nameless) {
        Term::apply(Symbol::CALL, [argument.clone()])
    } else {
        argument.clone()
    }
}

/// The goal that `'>>'(Parameters, Body, Arguments...)` comes to, if its parameters fit without binding anything.
pub fn applied_lambda(call: &Term) -> Option<Term> {
    let (Symbol::LAMBDA, [parameters, body, arguments @ ..]) = call.parts()? else { return None };
    let (parameters, _) = parameters.operands(Symbol::SLASH).last()?.elements();
    let (bound, extra) = arguments.split_at_checked(parameters.len())?;
    let parameters = Term::apply(Symbol::COMMA, parameters.into_iter().cloned());
    let passing = Substitution::matching(&parameters, &Term::apply(Symbol::COMMA, bound.iter().cloned()))?;
    Some(Term::apply(Symbol::CALL, std::iter::once(passing.apply(body)).chain(extra.iter().cloned())))
}

impl Program {
    /// What `goal` comes to, if it is a call of phrase/2,3 on a known grammar body.
    pub fn phrase_goal(&self, goal: &Term, origin: Origin, fresh: &mut dyn FnMut() -> Term) -> Option<Term> {
        let (name, [body, list, rest @ ..]) = goal.parts()? else { return None };
        if name.name() != "phrase"
            || rest.len() > 1
            || body.is_var()
            || origin == Origin::User && self.user.contains_key(&goal.functor()?)
        {
            return None;
        }
        translate_body(body, list.clone(), rest.first().cloned().unwrap_or(Term::NIL), fresh).ok()
    }

    pub(super) fn goal(&self, term: &Term, origin: Origin) -> Goal {
        let (mut term, mut opaque) = (term.clone(), false);
        loop {
            term = match term.parts() {
                // Linking has resolved all those that could be resolved before they run.
                Some(_) if self.needs_module(&term) => return Goal::Meta(term, Vec::new()),
                Some((Symbol::COLON, [_module, goal])) => goal.clone(),
                Some((Symbol::CALL, [closure, extra @ ..])) => {
                    opaque = true;
                    if self.needs_module(closure) {
                        return Goal::Meta(closure.clone(), extra.to_vec());
                    }
                    let unqualified = closure.operands(Symbol::COLON).last().unwrap_or(closure);
                    match unqualified.extended(extra) {
                        Some(goal) if !has_part(&goal, is_nameless) => goal,
                        _ => return Goal::Meta(closure.clone(), extra.to_vec()),
                    }
                }
                Some(_) => break,
                None => return Goal::Meta(term, Vec::new()),
            };
        }
        match self.construct(&term, origin) {
            Goal::Cut | Goal::And(..) | Goal::Or(..) | Goal::If { .. } if opaque => Goal::Opaque(term),
            goal => goal,
        }
    }

    fn needs_module(&self, goal: &Term) -> bool {
        match goal.parts() {
            Some((Symbol::COLON, [Term::Atom(module), _])) => self.heeds(*module),
            Some((Symbol::COLON, [_, _])) => true,
            _ => false,
        }
    }

    fn construct(&self, term: &Term, origin: Origin) -> Goal {
        let branch = |condition: &Term, then: &Term, otherwise: &Term, arrow: Symbol| Goal::If {
            condition: condition.clone(),
            then: then.clone(),
            otherwise: otherwise.clone(),
            soft: arrow == Symbol::SOFT_IF,
        };
        let Some(functor) = term.functor() else { return Goal::Meta(term.clone(), Vec::new()) };
        if origin == Origin::User && self.user.contains_key(&functor) {
            return Goal::Call(term.clone());
        }
        match (functor.name.name(), term.args()) {
            ("true", []) => Goal::True,
            ("fail" | "false", []) => Goal::Fail,
            ("!", []) => Goal::Cut,
            (",", [left, right]) => Goal::And(left.clone(), right.clone()),
            (";" | "|", [left, right]) => match left.parts() {
                Some((arrow @ (Symbol::IF | Symbol::SOFT_IF), [condition, then])) => {
                    branch(condition, then, right, arrow)
                }
                _ => Goal::Or(left.clone(), right.clone()),
            },
            ("->" | "*->", [condition, then]) => branch(condition, then, &FAIL, functor.name),
            ("\\+", [goal]) => Goal::Not(goal.clone()),
            ("not", [goal]) => Goal::Not(called(goal)),
            ("once", [goal]) => branch(&called(goal), &Term::TRUE, &FAIL, Symbol::IF),
            ("ignore", [goal]) => branch(&called(goal), &Term::TRUE, &Term::TRUE, Symbol::IF),
            ("forall", [condition, action]) => Goal::Not(Term::apply(
                Symbol::COMMA,
                [called(condition), Term::apply(Symbol::NOT, [called(action)])],
            )),
            ("\\=", sides @ [_, _]) if !self.user.contains_key(&Functor::new(Symbol::UNIFY, 2)) => {
                Goal::Not(Term::apply(Symbol::UNIFY, sides.iter().cloned()))
            }
            ("findall", [template, goal, results]) => {
                Goal::FindAll { template: template.clone(), goal: called(goal), results: results.clone() }
            }
            ("catch", [goal, catcher, recovery]) => {
                Goal::Catch { goal: called(goal), catcher: catcher.clone(), recovery: called(recovery) }
            }
            _ => Goal::Call(term.clone()),
        }
    }

    /// The predicate that `atom` is a call of in the user's code.
    pub fn callee(&self, atom: &Term) -> Option<PredicateId> {
        self.target(atom, Origin::User).predicate()
    }
}
