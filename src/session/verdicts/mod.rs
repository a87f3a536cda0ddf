//! Will it end, will it flow? Puts the proofs, the witnesses and trial runs together.

mod flowing;
mod ruling;
mod trial;

use super::Checked;
use crate::check::{Given, Question, Work, surely_ends};
use trial::End;

pub use ruling::{Holds, Network, NetworkGoal, Overview, Ruling};

/// How hard to try.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Effort {
    /// A few milliseconds: for a consult, and before a query at the prompt.
    Instant,
    /// Up to about a second: the user has asked.
    Thorough,
}

impl Checked {
    pub fn rule(&self, question: &Question, effort: Effort) -> Ruling {
        let work = Work::new(if effort == Effort::Instant { 100_000 } else { 20_000_000 });
        let mut ruling = Ruling::unknown(question, "may or may not end".into());
        if let Some(found) = flowing::rule(self, question, &work) {
            ruling = found;
        }
        let end = (question.is_concrete() && ruling.flows != Holds::Yes)
            .then(|| trial::run(self, question, work.left() / 20, 20_000).end);
        match end {
            Some(End::Stall(_)) => {
                ruling = Ruling::unknown(question, "stalls".into());
                (ruling.ends, ruling.flows, ruling.witness) = (Holds::Yes, Holds::No, Some(question.clone()));
                flowing::explain_stall(self, &mut ruling, &work);
                ruling
            }
            _ if matches!(end, Some(End::Exhausted | End::Error))
                || surely_ends(&self.program, question, &work) =>
            {
                Ruling { ends: Holds::Yes, flows: Holds::Yes, ..Ruling::unknown(question, "ends".into()) }
            }
            _ => ruling,
        }
    }

    /// For each of the user's predicates. It is worked out when first asked for.
    pub fn overviews(&self) -> &[Overview] {
        self.overviews.get_or_init(|| {
            let overview = |id: usize| {
                let functor = self.program.predicates[id].functor;
                let question = Question::of_mode(functor, vec![Given::Anything; functor.arity as usize]);
                let (ruling, rate) =
                    (self.rule(&question, Effort::Instant), flowing::rate(self, id, &Work::new(100_000)));
                match ruling.flows {
                    Holds::Yes => Overview { modes: vec![ruling], rate, ..Overview::default() },
                    _ => Overview { trouble: Some(ruling), rate, ..Overview::default() },
                }
            };
            self.program.user_predicates().map(overview).collect()
        })
    }

    pub fn network(&self, question: &Question) -> Network {
        let stalls = matches!(trial::run(self, question, 1_000_000, 20_000).end, End::Stall(_));
        flowing::network(self, question, stalls, &Work::new(20_000_000))
    }
}
