//! The warnings that rest on the productivity check.

use crate::check::Finding;
use crate::engine::Limits;
use crate::program::{Kind, Predicate, PredicateId};
use crate::syntax::Written;
use crate::syntax::diagnostic::Diagnostic;
use crate::verdicts::Checked;

impl Checked {
    /// Why `predicate` is not known to be observable, if it is not.
    fn doubt(&self, predicate: usize) -> Option<String> {
        Some(match self.analysis.finding(predicate) {
            Finding::Finite(_) => return None,
            Finding::Undecided => "the checker found neither a proof nor an endless rewriting".into(),
            Finding::Opaque(place) => {
                format!("it calls a goal that is known only at run time ({})", place.file_and_line())
            }
            Finding::Infinite(witnesses) => {
                let start = self.show(self.witness(predicate)?);
                match self.analysis.witness_steps(witnesses[0], 1).first() {
                    Some((rule, next)) => {
                        let clause = &self.analysis.horn.clauses[self.analysis.horn.rules[*rule].clause];
                        let (next, line) = (self.show(next), clause.source.place.file_and_line());
                        format!("it can loop as {start} → {next} → … ({line})")
                    }
                    None => format!("{start} rewrites for ever"),
                }
            }
        })
    }

    /// Those of a consult.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let (predicates, mut warnings) = (self.predicates(), Vec::new());
        // One with co-facts is meant for rational mode, where its loops need build nothing.
        let is_stream =
            |predicate: &Predicate| predicate.kind == Kind::Coinductive && predicate.cofacts.is_empty();
        for (number, predicate) in predicates.iter().enumerate().filter(|(_, predicate)| is_stream(predicate))
        {
            let (Some(place), functor) = (&predicate.declared_at, predicate.functor) else { continue };
            let (problem, reason) = match (self.verdict(number).productive(), self.doubt(number)) {
                (Some(false), reason) => {
                    ("is not productive", reason.unwrap_or("all of its own derivations end".into()))
                }
                (None, Some(reason)) => ("is not known to be productive", reason),
                _ => continue,
            };
            let warning = Diagnostic::warning(format!("{functor} is declared coinductive but {problem}"));
            let name = Written::at(place).and_then(|directive| directive.first_named(functor.name));
            warnings.push(warning.at(name.as_ref().unwrap_or(place)).with_help(reason));
        }
        warnings
            .extend(self.analysis.components.members.iter().filter_map(|members| self.mixed_cycle(members)));
        warnings
    }

    /// A warning if the `members` of a cycle mix the two kinds, or may have been meant to, and nobody has said how.
    fn mixed_cycle(&self, members: &[usize]) -> Option<Diagnostic> {
        let (predicates, calls) = (self.predicates(), &self.analysis.components.successors);
        let members = || members.iter().filter_map(|&number| Some((number, predicates.get(number)?)));
        let coinductive = |is_declared: bool| {
            members().filter(move |(_, own)| {
                own.kind == Kind::Coinductive && own.declared_at.is_some() == is_declared
            })
        };
        let (_, other) =
            coinductive(true).chain(coinductive(false)).next().filter(|first| first.1.cofacts.is_empty())?;
        let inductive = members().find(|(_, own)| own.kind == Kind::Inductive && own.declared_at.is_none());
        let loops_apart = || coinductive(false).find(|(number, _)| calls[*number].contains(number));
        let (_, own) = inductive.or_else(|| loops_apart().filter(|_| other.declared_at.is_some()))?;
        let (name, other) = (own.functor, other.functor);
        let warning = match own.kind {
            Kind::Inductive => Diagnostic::warning(format!(
                "a cycle runs through the inductive {name} and the coinductive {other}"
            ))
            .with_help(format!(
                "a loop holds if it passes {other}; if that is meant, say `:- inductive {name}.`"
            )),
            Kind::Coinductive => {
                Diagnostic::warning(format!("{name} is coinductive too, as it only leads on to {other}"))
                    .with_help(format!("if its own loop must come to an end, say `:- inductive {name}.`"))
            }
        };
        Some(Diagnostic { place: own.clauses.first().map(|clause| clause.place.clone()), ..warning })
    }

    /// For a query that comes to a predicate. `None` if only the engine doubts it.
    pub fn uncertified(&self, id: PredicateId, limits: &Limits) -> Option<Diagnostic> {
        let doubt = self.doubt(id - self.program.user_predicates().start)?;
        let message =
            format!("{} is not certified as productive: {doubt}", self.program.predicates[id].functor);
        let limit = limits.unobserved_calls;
        let help =
            format!("it runs lazily, and stops with an error after {limit} calls that produce nothing");
        Some(Diagnostic::warning(message).with_help(help))
    }
}
