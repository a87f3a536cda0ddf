//! What can bring a predicate to an end.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Group;
use super::path::{Action, ClausePath, Variables, only};
use super::structure::tails;
use crate::program::{ArgumentSet, Extent, Kind, PredicateId, Strength, positions, set_of};
use crate::term::Term;

const MOST_VISITS: usize = 1000;

pub(super) fn find(group: &mut Group<'_>, is_recursive: bool) {
    let members = 0..group.members.len();
    for member in members.clone() {
        let ways_out = group.paths_of(member).iter().filter(|path| path.is_partial || !group.recurs(path));
        group.modes[member].exits = ways_out.map(ended_arguments).sorted_unstable().dedup().collect();
    }
    let has_way_out = group.modes.iter().any(|modes| !modes.exits.is_empty());
    let ends_by_itself =
        group.modes.iter().any(|modes| modes.exits.iter().any(|ended| ended & modes.inputs() == 0));
    for member in members {
        let modes = &mut group.modes[member];
        if group.members.len() > 1 && has_way_out {
            modes.exits.push(if ends_by_itself { 0 } else { modes.inputs() });
        }
        let (predicate, modes) = (group.predicate(member), &group.modes[member]);
        let is_lazy = predicate.kind == Kind::Coinductive;
        let extent = match modes.inputs() {
            _ if modes.outputs() == 0 || modes.strength == Strength::Guess => Extent::Ends,
            _ if !is_recursive => extent_of_helper(group, member),
            0 if is_lazy => Extent::Endless,
            1.. if is_lazy || !ends_by_itself => Extent::Follows,
            _ => Extent::Ends,
        };
        let counts_down =
            ends_by_itself && group.paths_of(member).iter().any(|path| counts_down(group, member, path));
        let gives_first = is_lazy && gives_first(group, member);
        let modes = &mut group.modes[member];
        (modes.extent, modes.counts_down, modes.gives_first) = (extent, counts_down, gives_first);
    }
}

fn ended_arguments(path: &ClausePath) -> ArgumentSet {
    let args = if path.is_partial { &[] } else { path.head.args() };
    set_of((0..args.len()).filter(|&position| path.tail(&args[position]).is_none()))
}

fn extent_of_helper(group: &Group<'_>, member: usize) -> Extent {
    let modes = &group.modes[member];
    let of_path = |path: &ClausePath| {
        let args = path.head.args();
        let given = path.tails(args, modes.inputs());
        let mut sources = Sources { group, path, given, visits_left: MOST_VISITS };
        positions(modes.outputs()).map(|output| sources.extent(&args[output], 0)).max()
    };
    group.paths_of(member).iter().filter_map(of_path).min().unwrap_or(Extent::Ends)
}

/// Follows a list back through the calls that build it.
struct Sources<'s> {
    group: &'s Group<'s>,
    path: &'s ClausePath,
    given: Variables,
    visits_left: usize,
}

impl Sources<'_> {
    /// `readers` are the lists that are being followed back to this one.
    fn extent(&mut self, list: &Term, readers: Variables) -> Extent {
        let (group, path) = (self.group, self.path);
        let rests = tails(group, path, list, |modes, whole| modes.builds >> whole & 1 == 1);
        if rests & self.given != 0 {
            return Extent::Follows;
        }
        if rests & readers != 0 {
            return Extent::Endless;
        }
        let Some(fewer) = self.visits_left.checked_sub(1) else { return Extent::Ends };
        self.visits_left = fewer;
        let of_call = |(callee, args): (PredicateId, &[Term])| {
            let modes = group.modes_of(callee);
            let gives =
                |position: usize| path.tail(&args[position]).is_some_and(|rest| rests & only(rest) != 0);
            let extent = if positions(modes.outputs()).any(gives) { modes.extent } else { Extent::Ends };
            let sources = match modes.left_over() {
                _ if extent == Extent::Endless => return Some(extent),
                _ if extent == Extent::Follows => modes.inputs(),
                Some((whole, rest)) if gives(rest) => 1 << whole,
                _ => return None,
            };
            positions(sources).map(|source| self.extent(&args[source], readers | rests)).min()
        };
        path.calls().filter_map(of_call).max().unwrap_or(Extent::Ends)
    }
}

fn counts_down(group: &Group<'_>, member: usize, path: &ClausePath) -> bool {
    let mut own_calls = path.calls().filter(|&(callee, _)| group.member(callee) == Some(member));
    let is_counter = |position: usize| {
        let is_matched = |path: &ClausePath| path.value(&path.head.args()[position]).is_number();
        let is_compared = |path: &ClausePath| {
            let counter = path.leaves(&path.head.args()[position]);
            path.steps.iter().any(|step| matches!(step, Action::Test(test) if path.leaves(test) == counter))
        };
        group.paths_of(member).iter().any(|path| is_matched(path) || is_compared(path))
    };
    own_calls.any(|(_, args)| {
        args.iter().zip(path.head.args()).enumerate().any(|(position, (next, own))| {
            path.free(own).is_some_and(|own| path.decremented(next) == Some(own)) && is_counter(position)
        })
    })
}

/// Whether the clause is chosen without a look at the inputs, and some clause reads a cell that the first element
/// in its head does not need.
fn gives_first(group: &Group<'_>, member: usize) -> bool {
    let (predicate, modes) = (group.predicate(member), &group.modes[member]);
    let reads_in_body = |path: &ClausePath| {
        let is_rest = |arg: &Term| {
            let mut inputs = positions(modes.inputs()).map(|input| path.tail(&path.head.args()[input]));
            path.tail(arg).is_some() && inputs.any(|rest| rest == path.tail(arg))
        };
        let is_helper =
            |callee| group.member(callee).is_none() && group.modes_of(callee).extent == Extent::Ends;
        let takes_more =
            |input: usize| path.length(&path.head.args()[input]) >= path.head.args()[input].spine().count();
        positions(modes.inputs()).any(takes_more)
            || path.calls().any(|(callee, args)| is_helper(callee) && args.iter().any(is_rest))
    };
    let reads_in_body = group.paths_of(member).iter().any(reads_in_body);
    let heads = || predicate.clauses.iter().map(|clause| clause.head.args());
    let tells_apart = |position: usize| {
        let mut met = FxHashSet::default();
        heads().all(|args| args[position].is_ground() && met.insert(&args[position]))
    };
    let can_give = |args: &[Term], output: usize| {
        let Some((_, element)) = args[output].args().split_last() else { return false };
        let needed: Vec<u32> = element.iter().flat_map(Term::variables).collect();
        let is_given = |&variable: &u32| {
            positions(predicate.arguments() & !modes.builds & !modes.outputs())
                .any(|at| args[at].mentions(variable))
        };
        let is_spare = |input: usize| {
            let last = args[input].spine().filter(|cell| !cell.args().is_empty()).last();
            last.is_some_and(|cell| !needed.iter().any(|&variable| cell.mentions(variable)))
        };
        needed.iter().all(is_given) && (reads_in_body || positions(modes.inputs()).any(is_spare))
    };
    (predicate.clauses.len() == 1
        || positions(predicate.arguments() & !modes.walks & !modes.builds).any(tells_apart))
        && modes.outputs().is_power_of_two()
        && heads().any(|args| can_give(args, modes.outputs().trailing_zeros() as usize))
}
