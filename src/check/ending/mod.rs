//! Whether a query ends.

use super::{Question, Work};
use crate::program::{Origin, Program, Target};

/// Whether every query of this form is proved to end, and to leave no goal pending.
pub fn surely_ends(program: &Program, question: &Question, work: &Work) -> bool {
    let mut todo = vec![(question.goal.clone(), Origin::User)];
    while let Some((body, origin)) = todo.pop() {
        for call in program.calls(&body, origin) {
            let (Some(goal), Ok(())) = (call.goal, work.spend(10)) else { return false };
            if let Target::Predicate(id) = program.target(&goal, origin) {
                let callee = &program.predicates[id];
                if callee.is_recursive {
                    return false;
                }
                todo.extend(callee.clauses.iter().map(|clause| (clause.body.clone(), callee.origin)));
            }
        }
    }
    true
}
