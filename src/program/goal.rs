//! What a term means as a goal.

use super::{Origin, Program, translate_body};
use crate::term::{Functor, Symbol, Term};

/// A goal with its control construct told apart, and shorthands such as `once/1` expanded.
pub enum Goal {
    True,
    Fail,
    Cut,
    And(Term, Term),
    Or(Term, Term),
    /// `soft` is `*->`, which keeps the condition's other solutions.
    If {
        condition: Term,
        then: Term,
        otherwise: Term,
        soft: bool,
    },
    Not(Term),
    /// A construct under `call/1`, whose cuts are local to it.
    Opaque(Term),
    FindAll {
        template: Term,
        goal: Term,
        results: Term,
    },
    Catch {
        goal: Term,
        catcher: Term,
        recovery: Term,
    },
    /// A call whose target shows only at run time, with its extra arguments.
    Meta(Term, Vec<Term>),
    Call(Term),
}

/// A call that a body makes, inside whatever control constructs.
pub struct Call {
    /// `None` where the target shows only at run time.
    pub goal: Option<Term>,
    /// Under `\+` or `findall/3`, so the body can succeed although this does not.
    pub enclosed: bool,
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

impl Program {
    /// What `goal` comes to, if it is a call of phrase/2,3 on a known grammar body.
    pub(super) fn phrase_goal(
        &self,
        goal: &Term,
        origin: Origin,
        fresh: &mut dyn FnMut() -> Term,
    ) -> Option<Term> {
        let (name, [body, list, rest @ ..]) = goal.parts()? else { return None };
        if name.name() != "phrase"
            || rest.len() > 1
            || matches!(body, Term::Var(_))
            || origin == Origin::User && self.user.contains_key(&goal.functor()?)
        {
            return None;
        }
        translate_body(body, list.clone(), rest.first().cloned().unwrap_or(Term::NIL), fresh).ok()
    }

    pub fn goal(&self, term: &Term, origin: Origin) -> Goal {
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

    /// The calls of `body`, left to right.
    pub fn calls(&self, body: &Term, origin: Origin) -> Vec<Call> {
        let mut calls = Vec::new();
        if *body == Term::TRUE {
            return calls;
        }
        let mut todo = vec![(body.clone(), false)];
        while let Some((term, enclosed)) = todo.pop() {
            match self.goal(&term, origin) {
                Goal::True | Goal::Fail | Goal::Cut => {}
                Goal::And(first, second)
                | Goal::Or(first, second)
                | Goal::Catch { goal: first, recovery: second, .. } => {
                    todo.extend([(second, enclosed), (first, enclosed)]);
                }
                Goal::If { condition, then, otherwise, .. } => {
                    todo.extend([(otherwise, enclosed), (then, enclosed), (condition, enclosed)]);
                }
                Goal::Opaque(goal) => todo.push((goal, enclosed)),
                Goal::Not(goal) | Goal::FindAll { goal, .. } => todo.push((goal, true)),
                Goal::Meta(..) => calls.push(Call { goal: None, enclosed }),
                Goal::Call(goal) => calls.push(Call { goal: Some(goal), enclosed }),
            }
        }
        calls
    }
}
