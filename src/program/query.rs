//! What a query's goal says about its own variables.

use super::goal::has_part;
use super::{Origin, Program, Target};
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
            (_, Some((name, [parameters, _, extra @ ..])))
                if name.name() == ">>" && is_parameter_list(parameters) =>
            {
                todo.extend(
                    parameters
                        .args()
                        .first()
                        .filter(|_| parameters.parts().is_some_and(|(name, _)| name == Symbol::SLASH)),
                );
                todo.extend(extra);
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
        let calls = self.calls(goal, Origin::User).into_iter().filter_map(|call| call.goal);
        let is_users = |call: &Term| matches!(self.target(call, Origin::User), Target::Predicate(id) if self.user_predicates().contains(&id));
        calls.filter(is_users).flat_map(|call| {
            let variables = call
                .args()
                .iter()
                .filter_map(|arg| if let Term::Var(variable) = arg { Some(*variable) } else { None });
            variables
                .zip(std::iter::repeat_n(call.functor(), call.args().len()).flatten())
                .collect::<Vec<_>>()
        })
    }
}
