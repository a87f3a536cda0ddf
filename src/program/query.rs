//! What a query's goal says about its own variables.

use super::goal::has_part;
use super::{Origin, Program};
use crate::term::{Functor, Symbol, Term};

/// The body that runs `goal`. One with a number among its goals is an error before any of it runs.
pub fn query_body(goal: &Term) -> Term {
    let is_uncallable = |part: &Term| part.functor().is_none() && part.is_ground();
    if has_part(goal, is_uncallable) { Term::apply(Symbol::CALL, [goal.clone()]) } else { goal.clone() }
}

/// For each variable, whether answers show it. `_X` is hidden, as is one that only lambdas use, in copies.
pub fn visible_variables(goal: &Term, names: &[Symbol]) -> Vec<bool> {
    let (mut is_visible, mut todo) = (vec![false; names.len()], vec![goal]);
    while let Some(term) = todo.pop() {
        match (term, term.parts()) {
            (Term::Var(variable), _) => {
                is_visible[*variable as usize] = !names[*variable as usize].name().starts_with('_')
            }
            (_, Some((Symbol::LAMBDA, [parameters, _, extra @ ..]))) if is_parameter_list(parameters) => {
                let free = parameters.parts().filter(|(name, _)| *name == Symbol::SLASH);
                todo.extend(free.map(|(_, args)| &args[0]).into_iter().chain(extra));
            }
            _ if !term.is_ground() => todo.extend(term.args()),
            _ => {}
        }
    }
    is_visible
}

/// `X >> 1` is arithmetic.
fn is_parameter_list(term: &Term) -> bool {
    let list = if let Some((Symbol::SLASH, [_, list])) = term.parts() { list } else { term };
    matches!(list.parts(), Some((Symbol::CONS, [_, _]) | (Symbol::NIL, [])))
}

impl Program {
    /// Each variable that is an argument of one of the user's predicates, with that predicate, in order.
    pub fn first_mentions(&self, goal: &Term) -> impl Iterator<Item = (u32, Functor)> {
        let (mut mentions, body) = (Vec::new(), self.lower(goal, Origin::User));
        for call in body.calls() {
            let Some(id) = call.callee().filter(|id| self.user_predicates().contains(id)) else { continue };
            let variables = call.call().into_iter().flat_map(Term::args).filter_map(Term::as_var);
            mentions.extend(variables.map(|own| (own, self.predicates[id].functor)));
        }
        mentions.into_iter()
    }
}
