//! The loop behind a stall, and its mend.

use super::MOST_CHECKED_STEPS;
use super::network::Picture;
use super::words::{self, listed};
use crate::check::flow::{self, Loop, Node, Part};
use crate::check::{Question, Work};
use crate::engine::Cause;
use crate::session::Checked;
use crate::session::verdicts::trial::{self, End, WORK_PER_STEP};
use crate::session::verdicts::{Holds, Ruling};
use crate::syntax::Style;
use crate::syntax::source::Place;
use crate::term::{Symbol, Term};

const MOST_RESULTS: u64 = 200;
const MOST_GOALS: usize = 8;

/// The ruling on a query, if a short run of it stalls.
pub fn find(checked: &Checked, query: &Question, work: &Work) -> Option<Ruling> {
    let steps = (work.left() / 4 / WORK_PER_STEP).min(MOST_CHECKED_STEPS);
    let run = trial::paid(checked, query, steps, MOST_RESULTS, work);
    let End::Stall(fault) = run.end else { return None };
    let Cause::Stall(message) = fault.cause else { return None };
    let mut ruling =
        Ruling { flows: Holds::No, witness: Some(query.clone()), ..Ruling::unknown(query, message) };
    explain_stall(checked, &mut ruling, work);
    Some(ruling)
}

/// Adds the loop and a mend to the ruling on a query that was run, and stalled.
pub fn explain_stall(checked: &Checked, ruling: &mut Ruling, work: &Work) {
    ruling.summary = without_names_of_places(&ruling.summary);
    let picture = Picture::of(checked, ruling.witness.as_ref().unwrap_or(&ruling.question), work);
    let loops = picture.stalling_loops(work);
    let Some((finding, _, step)) = picture.step() else { return };
    let Some(first) = loops.first() else {
        let idler =
            finding.idlers.first().and_then(|&idler| words::place(checked, &finding.system.forms[idler]));
        ruling.places.extend(idler.filter(|_| ruling.places.is_empty()));
        return;
    };
    let members = picture.members(&loops[..1]);
    let nodes: Vec<&Node> = picture
        .wiring
        .nodes
        .iter()
        .zip(members)
        .filter_map(|(node, is_member)| is_member.then_some(node))
        .collect();
    let describe =
        |node: &&Node| format!("{} ({})", picture.text(checked, node), picture.rate(checked, node));
    let mut goals: Vec<String> = nodes.iter().take(MOST_GOALS).map(describe).collect();
    goals.extend((nodes.len() > MOST_GOALS).then(|| "more".into()));
    ruling.reasons.push(format!("The loop runs through {}.", listed(&goals)));
    let knots = nodes.iter().filter_map(|node| node.site.as_ref()).map(|site| site.clause.place.clone());
    let callees = first
        .calls
        .iter()
        .filter_map(|&call| words::place(checked, &finding.system.forms[step.calls[call].form]));
    let mut places = Vec::new();
    for place in knots.chain(callees).chain(std::mem::take(&mut ruling.places)) {
        if places.iter().all(|known: &Place| known.file_and_line() != place.file_and_line()) {
            places.push(place);
        }
    }
    ruling.places = places;
    ruling.mend = mend(checked, &picture, first, work);
}

/// The engine's text is "fibs/1 stalls after …: add/3 (file:line) needs …; fibs/1 is at file:line". A summary
/// follows its question, and names no line.
fn without_names_of_places(message: &str) -> String {
    let from_verb = message.find("stalls").map_or(message, |start| &message[start..]);
    let mut rest = from_verb
        .rsplit_once("; ")
        .filter(|(_, last)| last.contains(" is at "))
        .map_or(from_verb, |(first, _)| first);
    let mut summary = String::new();
    let ends_in_line =
        |text: &str| text.rsplit_once(':').is_some_and(|(_, line)| line.parse::<u32>().is_ok());
    while let Some((before, after)) = rest.split_once(" (")
        && let Some((close, _)) = after.match_indices(')').find(|&(close, _)| ends_in_line(&after[..close]))
    {
        summary.push_str(before);
        rest = &after[close + 1..];
    }
    summary + rest
}

fn mend(checked: &Checked, picture: &Picture, losing: &Loop, work: &Work) -> Option<String> {
    let (finding, step, _) = picture.step()?;
    let (call, count) = flow::cure(finding, step, losing, work)?;
    let node =
        picture.wiring.nodes.iter().find(|node| matches!(node.part, Part::Call(own) if own == call))?;
    let stream = Term::Var(*node.builds.first()? as u32);
    let (name, args) = node.goal.parts()?;
    let output = args.iter().rposition(|arg| *arg == stream)?;
    let is_new = |name: &&str| picture.wiring.names.iter().all(|known| known.name() != *name);
    let rest = ["Rest", "Later", "More"].into_iter().find(is_new)?;
    let hole = Term::Var(picture.wiring.names.len() as u32);
    let mended = Term::apply(
        name,
        args.iter().enumerate().map(|(at, arg)| if at == output { hole.clone() } else { arg.clone() }),
    );
    let names: Vec<_> = picture.wiring.names.iter().copied().chain([Symbol::new(rest)]).collect();
    let (stream, goal) =
        checked.writer(&names, Style::SPACED, |writer| (writer.show(&stream), writer.show(&mended)));
    let more = if count == 1 {
        "one more starting element".into()
    } else {
        format!("{count} more starting elements")
    };
    Some(format!(
        "give the loop {more}, as in {stream} = [{}|{rest}], {goal}",
        vec!["0"; count as usize].join(", ")
    ))
}
