//! What can bring a predicate to an end.

use super::path::{Path, Step, Variables, only};
use super::structure::tails;
use super::{Group, Span, Strength, set_of};
use crate::program::{ArgumentSet, Kind, PredicateId, positions};
use crate::term::Term;

/// Clauses are compared in pairs, so a predicate with more has no traps.
const MOST_CLAUSES: usize = 24;
const COMPARED_DEPTH: usize = 3;
const MOST_VISITS: usize = 1000;

pub(super) fn find(group: &mut Group<'_>, is_recursive: bool) {
    let members = 0..group.members.len();
    for member in members.clone() {
        let ways_out = group.paths_of(member).iter().filter(|path| path.is_partial || !group.recurs(path));
        let mut exits: Vec<ArgumentSet> = ways_out.map(ended_arguments).collect();
        exits.sort_unstable();
        exits.dedup();
        group.flows[member].exits = exits;
    }
    let has_way_out = group.flows.iter().any(|flow| !flow.exits.is_empty());
    let ends_by_itself =
        group.flows.iter().any(|flow| flow.exits.iter().any(|ended| ended & flow.inputs() == 0));
    for member in members {
        let flow = &mut group.flows[member];
        if group.members.len() > 1 && has_way_out {
            flow.exits.push(if ends_by_itself { 0 } else { flow.inputs() });
        }
        let (predicate, flow) = (group.predicate(member), &group.flows[member]);
        let is_lazy = predicate.kind == Kind::Coinductive;
        let span = match flow.inputs() {
            _ if flow.outputs() == 0 || flow.strength == Strength::Guess => Span::Ends,
            _ if !is_recursive => span_of_helper(group, member),
            0 if is_lazy => Span::Endless,
            1.. if is_lazy || !ends_by_itself => Span::Follows,
            _ => Span::Ends,
        };
        let counts_down =
            ends_by_itself && group.paths_of(member).iter().any(|path| counts_down(group, member, path));
        let gives_first =
            is_lazy && matches!(group.paths_of(member), [only] if gives_first(only, flow.outputs()));
        let traps = if has_way_out
            && is_recursive
            && !is_lazy
            && predicate.declared_at.is_none()
            && flow.outputs() != 0
            && flow.inputs() == 0
        {
            traps(group, member)
        } else {
            Vec::new()
        };
        let flow = &mut group.flows[member];
        (flow.span, flow.counts_down, flow.gives_first, flow.traps) = (span, counts_down, gives_first, traps);
    }
}

fn ended_arguments(path: &Path) -> ArgumentSet {
    let args = if path.is_partial { &[] } else { path.head.args() };
    set_of((0..args.len()).filter(|&position| path.tail(&args[position]).is_none()))
}

fn span_of_helper(group: &Group<'_>, member: usize) -> Span {
    let flow = &group.flows[member];
    let of_path = |path: &Path| {
        let args = path.head.args();
        let given = positions(flow.inputs())
            .filter_map(|input| path.tail(&args[input]))
            .fold(0, |all, rest| all | only(rest));
        let mut sources = Sources { group, path, given, visits_left: MOST_VISITS };
        positions(flow.outputs()).map(|output| sources.span(&args[output], 0)).max()
    };
    group.paths_of(member).iter().filter_map(of_path).min().unwrap_or(Span::Ends)
}

/// Follows a list back through the calls that build it.
struct Sources<'s> {
    group: &'s Group<'s>,
    path: &'s Path,
    given: Variables,
    visits_left: usize,
}

impl Sources<'_> {
    /// `readers` are the lists that are being followed back to this one.
    fn span(&mut self, list: &Term, readers: Variables) -> Span {
        let (group, path) = (self.group, self.path);
        let rests = tails(group, path, list, |flow, whole| flow.builds >> whole & 1 == 1);
        if rests & self.given != 0 {
            return Span::Follows;
        }
        if rests & readers != 0 {
            return Span::Endless;
        }
        let Some(fewer) = self.visits_left.checked_sub(1) else { return Span::Ends };
        self.visits_left = fewer;
        let of_call = |(callee, args): (PredicateId, &[Term])| {
            let flow = group.flow_of(callee);
            let gives =
                |position: usize| path.tail(&args[position]).is_some_and(|rest| rests & only(rest) != 0);
            let sources = match flow.left_over() {
                _ if flow.span == Span::Endless && positions(flow.outputs()).any(gives) => {
                    return Some(Span::Endless);
                }
                _ if flow.span == Span::Follows && positions(flow.outputs()).any(gives) => flow.inputs(),
                Some((whole, rest)) if gives(rest) => 1 << whole,
                _ => return None,
            };
            positions(sources).map(|source| self.span(&args[source], readers | rests)).min()
        };
        path.calls().filter_map(of_call).max().unwrap_or(Span::Ends)
    }
}

fn counts_down(group: &Group<'_>, member: usize, path: &Path) -> bool {
    let mut own_calls = path.calls().filter(|&(callee, _)| group.member(callee) == Some(member));
    let is_counter = |position: usize| {
        let is_matched = |path: &Path| path.value(&path.head.args()[position]).is_number();
        let is_compared = |path: &Path| {
            let counter = path.leaves(&path.head.args()[position]);
            path.steps.iter().any(|step| matches!(step, Step::Test(test) if path.leaves(test) == counter))
        };
        group.paths_of(member).iter().any(|path| is_matched(path) || is_compared(path))
    };
    own_calls.any(|(_, args)| {
        args.iter().zip(path.head.args()).enumerate().any(|(position, (next, own))| {
            path.free(own).is_some_and(|own| path.decremented(next) == Some(own)) && is_counter(position)
        })
    })
}

fn gives_first(path: &Path, outputs: ArgumentSet) -> bool {
    let args = path.head.args();
    let at_hand = args.iter().filter_map(|arg| path.free(arg)).fold(0, |all, variable| all | only(variable));
    positions(outputs).map(|output| &args[output]).any(|output| {
        path.free(output).is_none()
            && path.leaves(output) & !at_hand & !path.tail(output).map_or(0, only) == 0
    })
}

/// The clauses that cannot fail, and whose recursive calls match only others of their kind.
fn traps(group: &Group<'_>, member: usize) -> Vec<usize> {
    let (paths, clauses) = (group.paths_of(member), group.predicate(member).clauses.len());
    let only_recurs = |path: &Path| {
        path.steps.iter().all(|step| match step {
            Step::Call(callee, _) => group.member(*callee) == Some(member),
            step => matches!(step, Step::Compute { .. }),
        })
    };
    let mut traps: Vec<usize> = (0..clauses).filter(|_| clauses <= MOST_CLAUSES).collect();
    loop {
        let stays_trapped = |path: &Path| {
            let is_trapped = |args: &[Term]| {
                let matches = |other: &&Path| {
                    !args
                        .iter()
                        .zip(other.head.args())
                        .any(|(mine, theirs)| path.clashes(mine, other, theirs, COMPARED_DEPTH))
                };
                let mut matching = paths.iter().filter(matches).peekable();
                matching.peek().is_some() && matching.all(|other| traps.contains(&other.clause))
            };
            !path.is_partial && only_recurs(path) && path.calls().any(|(_, args)| is_trapped(args))
        };
        let is_trap = |&clause: &usize| {
            let mut own = paths.iter().filter(|path| path.clause == clause).peekable();
            own.peek().is_some() && own.all(stays_trapped)
        };
        let kept: Vec<usize> = traps.iter().copied().filter(is_trap).collect();
        if kept.len() == traps.len() {
            return kept;
        }
        traps = kept;
    }
}
