//! The reach of each cut: the steps after which it may still be met.

use super::flatten::{Construct, Step};

/// For each step, whether a cut at that place would have a successor: one that prunes to the same mark,
/// on some path that starts with this step.
pub fn cuts_ahead(steps: &[Step]) -> Vec<bool> {
    if !steps.iter().any(|step| matches!(step, Step::Cut)) {
        return vec![false; steps.len()];
    }
    let mut open = Vec::new();
    let closing: Vec<Option<Construct>> = steps
        .iter()
        .map(|step| match step {
            Step::Open { construct, .. } => {
                open.push(*construct);
                None
            }
            Step::Close => open.pop(),
            _ => None,
        })
        .collect();

    struct Enclosing {
        construct: Construct,
        after: bool,
        in_branches: bool,
    }
    let (mut ahead, mut is_ahead, mut enclosing) = (vec![false; steps.len()], false, Vec::new());
    for (position, step) in steps.iter().enumerate().rev() {
        if let Some(construct) = closing[position] {
            enclosing.push(Enclosing { construct, after: is_ahead, in_branches: false });
        }
        is_ahead = match (step, enclosing.last_mut()) {
            (Step::Cut, _) => true,
            (Step::Close, Some(around)) => around.after && around.construct.passes_cuts(),
            (Step::Else, Some(around)) => {
                around.in_branches |= is_ahead;
                around.after && around.construct.passes_cuts()
            }
            // The cuts of a condition are its own.
            (Step::Then, Some(around)) => {
                around.in_branches |= is_ahead;
                false
            }
            (Step::Open { construct, .. }, Some(around)) => {
                let within = around.in_branches || is_ahead && *construct == Construct::Or;
                let is_ahead = around.after || within && construct.passes_cuts();
                enclosing.pop();
                is_ahead
            }
            _ => is_ahead,
        };
        ahead[position] = is_ahead;
    }
    ahead
}
