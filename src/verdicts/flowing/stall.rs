//! The loop behind a stall, and its mend.

use super::network::KnownWiring;
use super::{MOST_CHECKED_STEPS, fate};
use crate::check::flow::{self, Feedback, Part};
use crate::check::{Question, Work};
use crate::engine::Stall;
use crate::term::{Symbol, Term};
use crate::verdicts::dry_run::{self, RunEnd, WORK_PER_STEP};
use crate::verdicts::{Checked, Holds, Mend, Reason, Ruling, Summary};

const MOST_RESULTS: u64 = 200;
const MOST_GOALS: usize = 8;

/// The ruling on a query, if a short run of it stalls.
pub fn find(checked: &Checked, query: &Question, work: &Work) -> Option<Ruling> {
    let steps = (work.left() / 4 / WORK_PER_STEP).min(MOST_CHECKED_STEPS);
    let run = dry_run::run(checked, query, steps, MOST_RESULTS, work);
    let RunEnd::Stall(stall) = run.end else { return None };
    Some(stalled(checked, query, stall, work))
}

/// The ruling on a query that was run, and stalled.
pub fn stalled(checked: &Checked, query: &Question, stall: Box<Stall>, work: &Work) -> Ruling {
    let (program, summary) = (&checked.program, Summary::Stalls(stall));
    let mut ruling = Ruling { ends: Holds::Unknown, ..Ruling::endless(query, query, Holds::No, summary) };
    let picture = KnownWiring::of(program, query, work);
    let loops = picture.stalling_loops(work);
    let Some((finding, _, step)) = picture.step() else { return ruling };
    let place_of = |form: usize| fate::place(program, &finding.system.forms[form]);
    let Some(first) = loops.first() else {
        ruling.blame(finding.idlers.first().and_then(|&idler| place_of(idler)));
        return ruling;
    };
    let nodes = picture.wiring.nodes.iter().zip(picture.members(&loops[..1])).filter(|node| node.1);
    let network = picture.network(program, nodes.clone().take(MOST_GOALS));
    ruling.reasons.push(Reason::Loop { network, has_more: nodes.clone().count() > MOST_GOALS });
    ruling.blame(nodes.filter_map(|(node, _)| Some(node.site.as_ref()?.clause.place.clone())));
    ruling.blame(first.calls.iter().filter_map(|&call| place_of(step.calls[call].form)));
    Ruling { mend: mend(&picture, first, work), ..ruling }
}

fn mend(picture: &KnownWiring, losing: &Feedback, work: &Work) -> Option<Mend> {
    let (finding, step, _) = picture.step()?;
    let (call, count) = flow::cure(finding, step, losing, work)?;
    let node =
        picture.wiring.nodes.iter().find(|node| matches!(node.part, Part::Call(own) if own == call))?;
    let stream = Term::Var(*node.builds.first()? as u32);
    let (name, args) = node.goal.parts()?;
    let output = args.iter().rposition(|arg| *arg == stream)?;
    let is_new = |name: &&str| picture.wiring.names.iter().all(|known| known.name() != *name);
    let rest = ["Rest", "Later", "More"].into_iter().find(is_new)?;
    let mut args = args.to_vec();
    args[output] = Term::Var(picture.wiring.names.len() as u32);
    let names = picture.wiring.names.iter().copied().chain([Symbol::new(rest)]).collect();
    Some(Mend::Prefix { count: count as usize, stream, goal: Term::apply(name, args), names })
}
