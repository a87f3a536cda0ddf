//! From a term that was read to a clause.

use super::grammar_rule::translate_rule;
use super::matching_rule::{self, Matching};
use super::{Clause, Unit};
use crate::syntax::source::Place;
use crate::term::{Symbol, Term};

pub struct Rule {
    pub clause: Clause,
    /// If it was written with `=>`.
    pub matching: Option<Matching>,
}

impl Rule {
    pub fn of(term: &Term, mut names: Vec<Symbol>, place: &Place, unit: &mut Unit) -> Result<Rule, String> {
        let written = names.len();
        let mut fresh = |letter: char| {
            names.push(Symbol::new(&format!("{letter}{}", names.len() - written)));
            Term::Var(names.len() as u32 - 1)
        };
        let (of_clause, term) = split_module(term);
        let (of_head, head, body, matching) = match term.parts() {
            Some((Symbol::NECK, [head, body])) => {
                let (module, head) = split_module(head);
                (module, head.clone(), body.clone(), None)
            }
            Some((Symbol::GRAMMAR_RULE, [head, body])) => {
                let (module, head) = split_module(head);
                let (head, body) = translate_rule(head, body, &mut || fresh('S'))?;
                let (inner, head) = split_module(&head);
                (inner.or(module), head.clone(), body, None)
            }
            Some((Symbol::MATCHING_RULE, [left, body])) => {
                let (head, guard) = match left.parts() {
                    Some((Symbol::COMMA, [head, guard])) => (head, guard),
                    _ => (left, &Term::TRUE),
                };
                let (module, head) = split_module(head);
                let (head, body, matching) = matching_rule::translate(head, guard, body, &mut || fresh('A'));
                (module, head, body, Some(matching))
            }
            _ => (None, term.clone(), Term::TRUE, None),
        };
        let head = match head.parts() {
            None if head.is_var() => Err("the head of a clause cannot be a variable"),
            None => Err("the head of a clause must be an atom or a compound"),
            Some((Symbol::COMMA, [_, _])) => {
                Err("a comma cannot join clauses; end each with a full stop, or write :- after the head")
            }
            _ if body.operands(Symbol::COMMA).any(|goal| goal.functor().is_none() && goal.is_ground()) => {
                Err("a number or a string cannot be a goal")
            }
            Some((name, _)) => Ok(match unit.name_in(of_head.or(of_clause), name) {
                same if same == name => head.clone(),
                other => head.with_name(other),
            }),
        }?;
        let body = qualified_if(of_clause.filter(|_| body != Term::TRUE), with_plain_cuts(&head, body));
        Ok(Rule { clause: Clause { head, body, names: names.into(), place: place.clone() }, matching })
    }
}

/// `$` is a cut that also says that what follows is deterministic.
fn with_plain_cuts(head: &Term, body: Term) -> Term {
    let is_marked =
        |goal: &Term| matches!(goal, Term::Atom(name) if *name != Symbol::TRUE && name.name() == "$");
    let Some((mark, own)) = body.operands(Symbol::COMMA).position(is_marked).zip(head.functor()) else {
        return body;
    };
    let plain = |goal: &Term| if is_marked(goal) { Term::Atom(Symbol::CUT) } else { goal.clone() };
    let mut goals: Vec<Term> = body.operands(Symbol::COMMA).map(plain).collect();
    let rest = Term::conjunction(goals.split_off(mark + 1).into_iter());
    goals.push(Term::named("$guarded", [rest, Term::indicator(own.as_written())]));
    Term::conjunction(goals.into_iter())
}

/// The innermost module that qualifies `term`, and what it qualifies.
pub fn split_module(mut term: &Term) -> (Option<Symbol>, &Term) {
    let mut module = None;
    while let Some((Symbol::COLON, [Term::Atom(name), inner])) = term.parts() {
        (module, term) = (Some(*name), inner);
    }
    (module, term)
}

pub fn unqualified(term: &Term) -> &Term {
    split_module(term).1
}

pub fn qualified(module: Symbol, term: Term) -> Term {
    Term::apply(Symbol::COLON, [Term::Atom(module), term])
}

pub fn qualified_if(module: Option<Symbol>, term: Term) -> Term {
    if let Some(module) = module { qualified(module, term) } else { term }
}

pub fn is_qualified(term: &Term) -> bool {
    matches!(term.parts(), Some((Symbol::COLON, [_, _])))
}
