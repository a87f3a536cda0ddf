//! Marks the goals whose outcome a negation, a condition, a cut or findall/3 acts on. Where a search may be
//! cut off, each run of these is a search of its own, which has ended before that acts.

use super::cuts::cuts_ahead;
use super::flatten::{Construct, Step};
use crate::analysis::Sense;
use crate::program::Builtin;
use crate::program::builtin::Search;
use crate::term::Term;

/// What is known of the construct that a step opens, or of a call.
#[derive(Clone, Copy, Default)]
struct Item {
    searches: bool,
    /// It has a cut that prunes what is around it.
    cuts: bool,
    then_fails: bool,
    else_fails: bool,
}

/// A sequence of goals.
#[derive(Clone, Copy, Default)]
struct Level {
    /// How what is around it acts on its outcome.
    sense: Option<Sense>,
    /// All of it is within one search.
    is_covered: bool,
    is_searching: bool,
}

fn items(steps: &[Step]) -> Vec<Item> {
    let mut items = vec![Item::default(); steps.len()];
    // Each open construct, and whether a cut at this place is its own.
    let mut open: Vec<(usize, bool)> = Vec::new();
    for (position, step) in steps.iter().enumerate() {
        let fails = matches!(steps.get(position + 1), Some(Step::Fail));
        let mut inner = Item::default();
        match (step, open.last_mut()) {
            (Step::Open { construct, .. }, _) => open.push((position, *construct != Construct::Or)),
            (Step::Then, Some(around)) => (items[around.0].then_fails, around.1) = (fails, false),
            (Step::Else, Some(around)) => items[around.0].else_fails = fails,
            (Step::Close, _) => inner = open.pop().map_or(inner, |closed| items[closed.0]),
            (Step::Cut, _) => inner.cuts = true,
            (Step::Meta { .. }, _) => inner.searches = true,
            (Step::Call { .. }, _) => inner.searches = step.builtin().is_none(),
            _ => {}
        }
        items[position].searches = inner.searches && !matches!(step, Step::Close);
        if let Some(&(around, keeps_cuts)) = open.last() {
            items[around].searches |= inner.searches;
            items[around].cuts |= inner.cuts && !keeps_cuts;
        }
    }
    items
}

/// `is_last` says that no clause follows, so a cut outside all constructs turns no failure into a success.
pub fn mark(steps: Vec<Step>, is_last: bool, is_fair: bool) -> Vec<Step> {
    let (items, cuts_ahead) = (items(&steps), cuts_ahead(&steps));
    let call = |search, argument| Step::of_builtin(Builtin::Search(search), argument);
    // For each open construct, the sequence that it is in and what its branches start as.
    let (mut marked, mut level, mut around) = (Vec::new(), Level::default(), Vec::<(Level, Level)>::new());
    for ((step, item), is_cut_ahead) in steps.into_iter().zip(items).zip(cuts_ahead) {
        let ends_run =
            item.cuts || matches!(step, Step::Cut | Step::Then | Step::Else | Step::Close | Step::Gather(_));
        let of_cut = if is_last && around.is_empty() { Sense::Positive } else { Sense::Both };
        let sense = if is_cut_ahead { Some(of_cut) } else { level.sense };
        if ends_run && std::mem::take(&mut level.is_searching) {
            marked.push(call(Search::End, None));
        } else if let Some(sense) =
            sense.filter(|_| item.searches && !ends_run && !level.is_covered && !level.is_searching)
        {
            marked.push(call(Search::Begin, Some(Term::Int(sense as i64))));
            level.is_searching = true;
        }
        match &step {
            Step::Open { construct, .. } => {
                let branch = match construct.passes_cuts() {
                    true => Level {
                        is_covered: level.is_covered || level.is_searching,
                        is_searching: false,
                        ..level
                    },
                    false => Level::default(),
                };
                around.push((level, branch));
                let own = |sense| Level { sense: Some(sense), ..Level::default() };
                level = match construct {
                    Construct::If | Construct::SoftIf if item.else_fails => own(Sense::Positive),
                    Construct::If | Construct::SoftIf if item.then_fails => own(Sense::Negative),
                    Construct::If | Construct::SoftIf | Construct::FindAll => own(Sense::Both),
                    // An exception prunes the branches after it, so which come before it matters.
                    Construct::Catch if is_fair => own(Sense::Positive),
                    _ => branch,
                };
            }
            Step::Then | Step::Else => level = around.last().map_or(level, |around| around.1),
            Step::Close => level = around.pop().map_or(level, |around| around.0),
            _ => {}
        }
        marked.push(step);
    }
    marked
}
