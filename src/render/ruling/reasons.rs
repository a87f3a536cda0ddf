//! The reasons for a ruling, and its mend.

use itertools::Itertools;

use crate::check::measures::Norm;
use crate::render::{in_prose, network, rates};
use crate::syntax::Style;
use crate::verdicts::{Checked, Mend, NetworkGoal, Quantity, Ranking, Reason};

pub fn sentence(checked: &Checked, reason: &Reason) -> String {
    String::from(match reason {
        Reason::NoRecursion => "It reaches no recursion.",
        Reason::Ran { to_error: false } => "It was run without its effects, until it had no more results.",
        Reason::Ran { to_error: true } => {
            "It was run without its effects, until it raised an error or halted."
        }
        Reason::MostGeneralEnds => {
            "It ends with no argument given, and in a pure program an argument can only shorten the search."
        }
        Reason::Exhausted => "Every path of its search was followed to its end.",
        Reason::Proved { has_cycles: true } => "No recursion that it reaches can go on for ever.",
        Reason::Proved { has_cycles: false } => "It reaches no recursion that can go on for ever.",
        Reason::IntegerArguments => "The proof is for arguments whose numbers are integers.",
        Reason::MayLeavePending => {
            "It may leave goals pending, and nothing shows that those do not wait for one another."
        }
        Reason::LoopsGain => "Each loop of streams gives back more than it takes, so it never runs short.",
        Reason::ShowsNoStream => "The query shows no stream, and reads only a finite part of each.",
        Reason::IntegerElements => "The proof takes the numbers to be integers.",
        Reason::FilterFeedsBack => {
            "A filter reads what comes of its own output, so it stalls if it rejects too much."
        }
        Reason::Shrinks(functor, measures) => {
            let measures = measures.iter().map(measure).join(" shrinks, or else ");
            return format!("As {functor} recurs, {measures} shrinks.");
        }
        Reason::LeadsTo(first, second) => {
            let (first, second) = (checked.show(first), checked.show(second));
            return format!("{first} leads to {second}, and every such call to another.");
        }
        Reason::Rate(own, rate) => {
            return format!("{} {}.", rates::name(*own), rates::in_full(checked, rate));
        }
        Reason::Loop { network, has_more } => {
            let describe = |goal: &NetworkGoal| {
                format!("{} ({})", network::goal_text(checked, network, goal), rates::in_brief(checked, goal))
            };
            let goals = network.goals.iter().map(describe).chain(has_more.then(|| "more".into()));
            return format!("The loop runs through {}.", in_prose(goals));
        }
    })
}

/// `the size of argument 1`, or `argument 2 - argument 1`.
fn measure(sum: &Ranking) -> String {
    if let [(..0, only)] = sum[..] {
        return format!("the distance from {} up to its limit", quantity(only));
    }
    let multiple = |(index, &(times, own)): (usize, &(i64, Quantity))| {
        let sign = [["", "-"], [" + ", " - "]][index.min(1)][usize::from(times < 0)];
        let factor = if times.abs() == 1 { String::new() } else { format!("{} × ", times.abs()) };
        format!("{sign}{factor}{}", quantity(own))
    };
    sum.iter().enumerate().map(multiple).collect()
}

fn quantity(Quantity { norm, position, is_all }: Quantity) -> String {
    let argument = format!("{}argument {}", if is_all { "" } else { "a part of " }, position + 1);
    match norm {
        Norm::Value => argument,
        Norm::Size | Norm::Skeleton => format!("the size of {argument}"),
        Norm::LENGTH => format!("the length of {argument}"),
        Norm::Depth(along) => format!("the depth of {argument} along each argument {}", along + 1),
    }
}

/// A phrase that starts with a verb.
pub fn mend(checked: &Checked, mend: &Mend) -> String {
    match mend {
        Mend::Guard { counter, falls, bound } => {
            let test = if *falls { ">" } else { "<" };
            format!("start the body of this clause with the guard {} {test} {bound}", counter.name())
        }
        Mend::ConsumeFirst => "put a goal that consumes some input before the recursive call".into(),
        Mend::TakeAPart => "give it a finite part of the stream, as take/3 does".into(),
        Mend::Prefix { count, stream, goal, names } => {
            let [stream, goal] =
                checked.writer(names, Style::SPACED, |own| [own.show(stream), own.show(goal)]);
            let (more, s) = if *count == 1 { ("one".into(), "") } else { (count.to_string(), "s") };
            let (elements, rest) = (vec!["0"; *count].join(", "), names[names.len() - 1].name());
            format!(
                "give the loop {more} more starting element{s}, as in {stream} = [{elements}|{rest}], {goal}"
            )
        }
    }
}
