//! Definite clause grammars: `-->` rules as ordinary clauses.

use super::rule::{qualified_if, split_module};
use crate::term::{Symbol, Term};

/// The head and body for `head --> body`. `fresh` supplies the added variables.
pub fn translate_rule(
    head: &Term,
    body: &Term,
    fresh: &mut dyn FnMut() -> Term,
) -> Result<(Term, Term), String> {
    let (start, end) = (fresh(), fresh());
    let (head, body) = match head.parts() {
        Some((Symbol::COMMA, [head, pushback])) => {
            let middle = fresh();
            let parsed = translate_body(body, start.clone(), middle.clone(), fresh)?;
            (head, join(Symbol::COMMA, parsed, translate_body(pushback, end.clone(), middle, fresh)?))
        }
        _ => (head, translate_body(body, start.clone(), end.clone(), fresh)?),
    };
    let (module, head) = split_module(head);
    let head =
        head.extended(&[start, end]).ok_or("the head of a grammar rule must be an atom or a compound")?;
    Ok((qualified_if(module, head), body))
}

enum Task<'t> {
    Translate(&'t Term, Term, Term),
    Join(Symbol),
    /// Negates the last result, which consumes nothing.
    Negate(Term, Term),
}

/// The goal that holds if `body` describes the list `start` up to its tail `end`.
pub fn translate_body(
    body: &Term,
    start: Term,
    end: Term,
    fresh: &mut dyn FnMut() -> Term,
) -> Result<Term, String> {
    let mut todo = vec![Task::Translate(body, start, end)];
    let mut done: Vec<Term> = Vec::new();
    while let Some(task) = todo.pop() {
        let mut last = || done.pop().unwrap_or(Term::TRUE);
        let goal = match task {
            Task::Join(name) => {
                let right = last();
                join(name, last(), right)
            }
            Task::Negate(start, end) => {
                join(Symbol::COMMA, Term::apply(Symbol::NOT, [last()]), equal(start, end))
            }
            Task::Translate(body, start, end) => match body.parts() {
                Some((name @ (Symbol::COMMA | Symbol::IF | Symbol::SOFT_IF), [left, right])) => {
                    let middle = fresh();
                    let right = Task::Translate(right, middle.clone(), end);
                    todo.extend([Task::Join(name), right, Task::Translate(left, start, middle)]);
                    continue;
                }
                Some((Symbol::OR | Symbol::BAR, [left, right])) => {
                    let right = Task::Translate(right, start.clone(), end.clone());
                    todo.extend([Task::Join(Symbol::OR), right, Task::Translate(left, start, end)]);
                    continue;
                }
                Some((Symbol::COLON, [module, inner])) => {
                    done.push(module.clone());
                    todo.extend([Task::Join(Symbol::COLON), Task::Translate(inner, start, end)]);
                    continue;
                }
                Some((Symbol::NOT, [inner])) => {
                    todo.extend([Task::Negate(start.clone(), end), Task::Translate(inner, start, fresh())]);
                    continue;
                }
                _ => translate_simple(body, start, end)?,
            },
        };
        done.push(goal);
    }
    Ok(done.pop().unwrap_or(Term::TRUE))
}

fn translate_simple(body: &Term, start: Term, end: Term) -> Result<Term, String> {
    Ok(match (body, body.parts()) {
        (Term::Var(_), _) => Term::apply(Symbol::PHRASE, [body.clone(), start, end]),
        (Term::Text(text), _) => {
            equal(start, Term::list(text.name().chars().map(|c| Term::Int(c as i64)), end))
        }
        (_, Some((Symbol::NIL | Symbol::CURLY, []))) => equal(start, end),
        (_, Some((Symbol::CONS, [_, _]))) => match body.elements() {
            (terminals, &Term::Atom(Symbol::NIL)) => {
                equal(start, Term::list(terminals.into_iter().cloned(), end))
            }
            _ => return Err("the terminals of a grammar rule must be a proper list".into()),
        },
        (_, Some((Symbol::CURLY, [goal]))) => join(Symbol::COMMA, goal.clone(), equal(start, end)),
        (_, Some((Symbol::CUT, []))) => join(Symbol::COMMA, body.clone(), equal(start, end)),
        _ => body.extended(&[start, end]).ok_or("a number cannot stand in the body of a grammar rule")?,
    })
}

fn join(name: Symbol, left: Term, right: Term) -> Term {
    Term::apply(name, [left, right])
}

fn equal(left: Term, right: Term) -> Term {
    join(Symbol::UNIFY, left, right)
}
