//! Which text a goal comes from. Grammar rules, modules and the analyses all change a body after it is read.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::modules::{Role, library_roles, mentions};
use super::rule::unqualified;
use super::{Body, Program};
use crate::syntax::Written;
use crate::syntax::source::Place;
use crate::term::{Functor, Symbol, Term};

/// A goal is told from so many of its namesakes, by so many of its parts.
const MOST_COMPARED: usize = 16;

impl Program {
    /// The goals and closures of a rule as they are written, by what they call.
    fn written_goals<'w>(&self, rule: &'w Written) -> FxHashMap<Functor, VecDeque<&'w Term>> {
        let mut goals: FxHashMap<_, VecDeque<_>> = FxHashMap::default();
        let Some((neck, [head, body])) = unqualified(&rule.term).parts() else { return goals };
        let role = if neck == Symbol::GRAMMAR_RULE { Role::Grammar } else { Role::Goal(0) };
        for part in head.operands(Symbol::COMMA).skip(1).chain([body]) {
            for found in mentions(part, role, Symbol::USER, |functor| library_roles(self, functor)) {
                let called = found.functor.filter(|_| found.role.is_called());
                called.into_iter().for_each(|called| goals.entry(called).or_default().push_back(found.term));
            }
        }
        goals
    }

    /// The name in the first call of `functor` by the clause at `place`, or else as near to that as can be told.
    pub fn place_of_call(&self, functor: Functor, place: &Place) -> Place {
        let of = |rule: Written| match self.written_goals(&rule).get(&functor.as_written()) {
            Some(calls) => Some(rule.places(calls[0])[1].clone()),
            None => rule.first_named(functor.name),
        };
        Written::at(place).and_then(of).unwrap_or_else(|| place.clone())
    }
}

impl Body {
    /// Each of its goals that is written in `rule`, its clause, with the part of that which it comes from.
    /// [`Written::places`] finds that part and its arguments in the text.
    pub fn as_written<'w>(
        &self,
        program: &Program,
        rule: &'w Written,
    ) -> impl Iterator<Item = (Body, &'w Term)> {
        let mut unclaimed = program.written_goals(rule);
        self.parts().filter_map(move |part| {
            let goal = part.call().unwrap_or(part.term());
            let namesakes = unclaimed.get_mut(&goal.functor()?.as_written())?;
            let likeness = |&at: &usize| {
                let [own, written] =
                    [goal, namesakes[at]].map(|term| term.args().iter().flat_map(Term::subterms));
                own.zip(written).take(MOST_COMPARED).filter(|(own, written)| own.same_root(written)).count()
            };
            let likest = (0..namesakes.len().min(MOST_COMPARED)).rev().max_by_key(likeness)?;
            Some((part, namesakes.remove(likest)?))
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_call_and_argument_is_found_in_the_text() {
        let mut session = crate::Session::new();
        let text = ":- op(200, xf, ++). p(X) --> /* q */ {maplist(q, X, X), \\+ q((a ; b) ++, - 1)}, r([X]), r(f(-1)).";
        session.consult_text("test.pl", text).unwrap();
        let (program, own) = (&session.checked.program, &session.checked.predicates()[0]);
        let rule = super::Written::at(&own.clauses[0].place).unwrap();
        let calls = own.body(0).as_written(program, &rule).filter(|(goal, _)| goal.call().is_some());
        let parts = calls.flat_map(|(_, call)| [call].into_iter().chain(call.args()));
        let texts: Vec<String> = parts.map(|part| rule.places(part)[0].text().to_owned()).collect();
        let expected = "maplist(q, X, X)|q|X|X|q((a ; b) ++, - 1)|(a ; b) ++|- 1|r([X])|[X]|r(f(-1))|f(-1)";
        assert_eq!(texts.join("|"), expected);
    }
}
