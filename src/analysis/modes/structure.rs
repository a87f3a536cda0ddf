//! Which arguments a recursion goes through piece by piece, whichever way the data goes.

use itertools::Itertools;

use super::Group;
use super::path::{ClausePath, Variables, only};
use crate::program::{ArgumentSet, Kind, Modes, positions, set_of};
use crate::term::Term;

pub(super) fn find(group: &mut Group<'_>) {
    let has_way_out =
        (0..group.members.len()).any(|member| group.paths_of(member).iter().any(|path| !group.recurs(path)));
    for member in (0..group.members.len()).filter(|_| has_way_out) {
        let all = group.predicate(member).arguments();
        group.modes[member].ends_in = positions(all).map(|position| all & !(1 << position)).collect();
    }
    group.until_stable(|group, member| {
        let mut ends_in = group.modes[member].ends_in.clone();
        for path in group.paths_of(member) {
            for (whole, rests) in ends_in.iter_mut().enumerate().filter(|(_, rests)| **rests != 0) {
                *rests &= endings(group, path, &path.head.args()[whole]);
            }
        }
        std::mem::replace(&mut group.modes[member].ends_in, ends_in.clone()) != ends_in
    });
    group.until_stable(|group, member| {
        let (predicate, paths) = (group.predicate(member), group.paths_of(member));
        let on_some_path = |test: &dyn Fn(&ClausePath, usize) -> bool| {
            set_of(positions(predicate.arguments()).filter(|&at| paths.iter().any(|path| test(path, at))))
        };
        let mut found = on_some_path(&|path, position| walks(group, path, position));
        if predicate.kind == Kind::Coinductive && found == 0 {
            // It has no recursion to go by, and waits to bind whatever it has a pattern for.
            found =
                on_some_path(&|path, position| !path.value(&path.head.args()[position]).args().is_empty());
        }
        let before = group.modes[member].walks;
        group.modes[member].walks |= found;
        group.modes[member].walks != before
    });
}

/// The variables that `term` ends in, also by way of calls such as append/3 whose argument `counts`.
pub(super) fn tails(
    group: &Group<'_>,
    path: &ClausePath,
    term: &Term,
    counts: fn(&Modes, usize) -> bool,
) -> Variables {
    let tail = |term: &Term| path.tail(term).map_or(0, only);
    let (mut found, mut before) = (tail(term), 0);
    while found != before {
        before = found;
        for (callee, args) in path.calls() {
            for (whole, rest) in group.modes_of(callee).endings() {
                if tail(&args[whole]) & found != 0 && counts(group.modes_of(callee), whole) {
                    found |= tail(&args[rest]);
                }
            }
        }
    }
    found
}

/// The arguments of the head that `whole` ends in.
fn endings(group: &Group<'_>, path: &ClausePath, whole: &Term) -> ArgumentSet {
    let tails = tails(group, path, whole, |_, _| true);
    let is_rest = |rest: &Term| match path.free(rest) {
        Some(variable) => tails & only(variable) != 0,
        None => path.value(rest) == path.value(whole),
    };
    set_of(path.head.args().iter().positions(is_rest))
}

/// Whether a proper part of the argument goes to the recursion, or its rest to something that walks that.
fn walks(group: &Group<'_>, path: &ClausePath, position: usize) -> bool {
    let argument = &path.head.args()[position];
    let tails = tails(group, path, argument, |_, _| true);
    let parts = (path.leaves(argument) | tails) & !path.free(argument).map_or(0, only);
    let is_given_whole =
        |variable: u32| path.head.args().iter().any(|other| path.free(other) == Some(variable));
    path.calls().any(|(callee, args)| {
        let is_part =
            |arg: &Term| path.free(arg).is_some_and(|part| parts & only(part) != 0 && !is_given_whole(part));
        let is_rest = |walked: usize| path.tail(&args[walked]).is_some_and(|rest| tails & only(rest) != 0);
        // As a window does, which puts back some of the cells that it has taken: `[X, Y|T]`, then `[Y|T]`.
        let slides = |arg: &Term| {
            path.tail(arg).is_some_and(|rest| path.tail(argument) == Some(rest))
                && (1..path.length(argument)).contains(&path.length(arg))
        };
        group.member(callee).is_some() && args.iter().any(|arg| is_part(arg) || slides(arg))
            || positions(group.modes_of(callee).walks).any(is_rest)
    })
}
