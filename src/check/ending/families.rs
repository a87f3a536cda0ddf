//! Queries that run for ever without repeating themselves, from the witnesses against observability.

use crate::check::certificate::{Evidence, Family};
use crate::check::{Analysis, Finding, Given, Question};
use crate::program::Program;
use crate::term::{Substitution, Symbol, Term};

/// A ground query of the form `question` that starts a family. A rewriting is Prolog's own way if each of its
/// steps is to the first goal of a clause, and no clause that it could try cuts or raises an error.
pub fn family_member(program: &Program, analysis: &Analysis, question: &Question) -> Option<Question> {
    let (id, horn) = (program.callee(&question.goal)?, &analysis.horn);
    let predicate = program.user_predicates().contains(&id).then(|| id - program.user_predicates().start)?;
    let Finding::Infinite(witnesses) = analysis.finding(predicate) else { return None };
    let is_first_goal = |rule: u32| {
        let rule = &horn.rules[rule as usize];
        let clause = &horn.clauses[rule.clause];
        clause.source.body.operands(Symbol::COMMA).next() == Some(&rule.goal)
            && rule.goal.variables().all(|variable| clause.head.mentions(variable))
    };
    let is_prologs = |family: &Family| {
        family.moves.iter().flat_map(|step| family.rules_of(step)).copied().all(is_first_goal)
    };
    let mut witnesses = witnesses.iter().map(|&witness| &analysis.observability.witnesses[witness]);
    let atom = &witnesses.find(|own| matches!(&own.evidence, Evidence::Family(own) if is_prologs(own)))?.atom;
    let values = Substitution::matching(&question.goal, &atom.map_variables(|_| Term::Int(0)))?;
    (!question.given.contains(&Given::Unbound) && program.is_pure(&question.goal))
        .then(|| question.instance(program, |variable| values.get(variable as u32).cloned()))
}
