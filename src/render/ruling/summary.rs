//! What a ruling says of its query, as the rest of a sentence. It names no line.

use std::fmt;

use itertools::Itertools;

use super::stall;
use crate::check::classes::Obstacle;
use crate::check::ending::Unproved;
use crate::check::flow::system::DoubtKind;
use crate::program::unsupported_feature;
use crate::render::in_prose;
use crate::render::rates::{condition, name};
use crate::verdicts::{Checked, Holds, Ruling, Runaway, Summary, Unseen};

const MOST_CONDITIONS: usize = 3;

pub fn summary(checked: &Checked, ruling: &Ruling) -> String {
    summary_of_several(checked, ruling, 1)
}

/// As it is said of `count` queries. Only those that flow are spoken of together.
pub fn summary_of_several(checked: &Checked, ruling: &Ruling, count: usize) -> String {
    let only_if = |holds: bool, words: &'static str| if holds { words } else { "" };
    let s = only_if(count == 1, "s");
    match &ruling.summary {
        &Summary::Ends { on_integers, may_stall } => {
            format!("end{s}{}{}", only_if(on_integers, " on integers"), only_if(may_stall, ", but may stall"))
        }
        Summary::Flows => format!("flow{s}"),
        Summary::Generates if ruling.flows == Holds::Yes => format!("flow{s}: its answers never end"),
        Summary::Generates => "has endless answers".into(),
        Summary::Loops(cause) if ruling.flows == Holds::No => {
            format!("searches for ever: {}", runaway(checked, cause))
        }
        Summary::Loops(cause) => format!("does not end: {}", runaway(checked, cause)),
        Summary::Stalls(found) => stall::phrase(found, false),
        Summary::ReadsForEver(reader) => {
            format!("never answers: {} reads to the end of a stream that has none", name(*reader))
        }
        Summary::IdlesForEver(idler) => {
            format!("runs for ever: {} goes round without building anything", name(*idler))
        }
        Summary::Reads(reader) => {
            format!("may or may not end: the data decides how far {} reads in a stream", name(*reader))
        }
        Summary::Filters { conditions, has_feedback } => {
            let all = conditions.iter().map(|own| condition(checked, own)).unique().take(MOST_CONDITIONS);
            let how_often = if *has_feedback { "often enough" } else { "infinitely often" };
            format!("flows if {} {how_often}", in_prose(all))
        }
        Summary::MayLose(members) => {
            let names = in_prose(members.iter().copied().map(name).unique());
            format!("may stall: the loop through {names} is not proved to give back more than it takes")
        }
        Summary::MayIdle(idler) => format!("may stall: {} is not proved to keep building", name(*idler)),
        Summary::MayNotFlow(None) => "may or may not flow".into(),
        Summary::MayNotFlow(Some(doubt)) => format!("may or may not flow: {}", against_flow(*doubt)),
        Summary::MayNotEnd(None) => "is not proved to end".into(),
        Summary::MayNotEnd(Some(doubt)) => against_ending(checked, *doubt),
    }
}

fn runaway(checked: &Checked, cause: &Runaway) -> String {
    match cause {
        Runaway::Counter { name, falls, base: Some(base) } => {
            format!("nothing stops {} {} {base}", name.name(), if *falls { "below" } else { "above" })
        }
        Runaway::Counter { name, falls, base: None } => {
            format!("nothing stops {} as it {}", name.name(), if *falls { "falls" } else { "rises" })
        }
        Runaway::LeftRecursion(functor) => format!("{functor} is left-recursive"),
        Runaway::SameCall(call) => format!("{} calls itself again", checked.show(call)),
        Runaway::Recursion(functor) => format!("each call of {functor} makes another"),
        Runaway::Library(functor) if functor.arity == 0 => format!("nothing stops {functor}"),
        Runaway::Library(functor) => format!("{functor} is given too little to stop it"),
        Runaway::Restarts => "an inner loop is started again and again, from higher up".into(),
    }
}

fn against_flow(doubt: DoubtKind) -> String {
    let of = |functor, words: &str| format!("{} {words}", name(Some(functor)));
    match doubt {
        DoubtKind::MayNotEnd(own) => of(own, "is not proved to end"),
        DoubtKind::Checks(own) => of(own, "is left to check or guess, and has no stream to build"),
        DoubtKind::NoSource(own) => format!("nothing builds the stream that {}", of(own, "reads")),
        DoubtKind::Inspects(own) => of(own, "looks at a term that may not be all there"),
        DoubtKind::Enumerates(own) => of(own, "may try every way in which its stream can end"),
        DoubtKind::UnknownGoal => format!("it calls {}", Unseen::Goal),
        DoubtKind::Uses(feature) => format!("that depends on {feature}"),
        DoubtKind::LeftOpen => "a part of a stream is left with no goal to build it".into(),
    }
}

fn against_ending(checked: &Checked, doubt: Unproved) -> String {
    let reason = match doubt {
        Unproved::Obstacle(Obstacle::UnknownGoal(_)) => return format!("depends on {}", Unseen::Goal),
        Unproved::Obstacle(Obstacle::Uses(feature, _)) => return format!("depends on {feature}"),
        Unproved::Unranked(Some((id, _))) => {
            format!("nothing was found that shrinks as {} recurs", checked.program.predicates[id].functor)
        }
        Unproved::Unranked(None) => "nothing was found that shrinks in the library's recursion".into(),
        Unproved::Obstacle(Obstacle::Unsupported(functor, _)) => {
            let feature = unsupported_feature(functor.name.name()).unwrap_or_default();
            format!("it calls {functor}, and corecur lacks {feature}")
        }
        Unproved::Obstacle(Obstacle::Waits) => "it may leave goals pending".into(),
        Unproved::Obstacle(Obstacle::Spent) => "the check ran out of its budget".into(),
    };
    format!("is not proved to end: {reason}")
}

impl fmt::Display for Unseen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Unseen::Goal => f.write_str("a goal that is known only at run time"),
            Unseen::Feature(feature) => feature.fmt(f),
        }
    }
}
