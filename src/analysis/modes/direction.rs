//! Which arguments are read. Each counts as built until some clause needs a value from it.

use itertools::Itertools;

use super::Group;
use super::path::{Action, ClausePath, Variables, each, only};
use crate::program::{ArgumentSet, Origin, Strength, positions, set_of};
use crate::term::Term;

/// Clauses are compared in pairs, so only the first are.
const MOST_COMPARED: usize = 24;
const COMPARED_DEPTH: usize = 3;

/// What a path does with its variables, apart from its recursive calls.
struct Usage<'p> {
    path: &'p ClausePath,
    /// The variables in each argument of the head.
    places: Vec<Variables>,
    computed: Variables,
    tested: Variables,
    /// What must come from the caller, unless it is computed.
    needed: Variables,
    passed_on: Variables,
}

impl<'p> Usage<'p> {
    fn of(group: &Group<'_>, path: &'p ClausePath) -> Usage<'p> {
        let (mut computed, mut tested, mut needed, mut passed_on) = (0, 0, 0, 0);
        let leaves = |args: &[Term], set: ArgumentSet| path.leaves_in(args, set);
        for step in &path.steps {
            match step {
                Action::Test(term) => tested |= path.leaves(term),
                Action::Inspect(Term::Var(subject)) => tested |= only(*subject),
                Action::Inspect(_) => {}
                Action::Compute { result, from } => {
                    tested |= path.leaves(from);
                    computed |= path.leaves(result) & !tested;
                }
                Action::Call(callee, goal) if group.member(*callee).is_some() => {
                    passed_on |= path.leaves(goal)
                }
                Action::Call(callee, goal) => {
                    let (callee, args) = (&group.program.predicates[*callee], goal.args());
                    let read = leaves(args, callee.reads());
                    let streams = path.tails(args, callee.modes.builds & callee.modes.walks);
                    computed |= streams | leaves(args, callee.modes.builds) & !read & !tested;
                    tested |= leaves(args, callee.modes.tests & !callee.modes.walks);
                    needed |= read | leaves(args, callee.modes.tests);
                }
            }
        }
        let places: Vec<Variables> =
            path.head.args().iter().take(ArgumentSet::BITS as usize).map(|arg| path.inside(arg)).collect();
        let (mut seen, mut shared) = (0, 0);
        for arg in path.head.args() {
            let leaves = path.leaves(arg);
            needed |= if path.free(arg).is_none() { leaves & !passed_on } else { 0 };
            (seen, shared) = (seen | leaves, shared | seen & leaves);
        }
        // A value that is tested and has no source comes from a call that runs backwards.
        let stray = tested & !computed & !seen & !passed_on;
        for (callee, args) in path.calls().filter(|&(callee, _)| stray != 0 && group.member(callee).is_none())
        {
            let modes = group.modes_of(callee);
            if leaves(args, modes.reversible()) & stray != 0 {
                let source = leaves(args, modes.outputs());
                (computed, tested) = (computed & !source, tested | source);
            }
        }
        Usage { path, places, computed, tested, needed: needed | tested | shared, passed_on }
    }

    fn holding(&self, variables: Variables) -> ArgumentSet {
        set_of((0..self.places.len()).filter(|&position| self.places[position] & variables != 0))
    }

    /// Whether the path does anything that could give the argument a value.
    fn may_build(&self, group: &Group<'_>, member: usize, position: usize) -> bool {
        let path = self.path;
        let Some(variable) = path.free(&path.head.args()[position]) else { return true };
        let is_kept = |(callee, args): (usize, &[Term])| {
            group.member(callee) == Some(member) && path.free(&args[position]) == Some(variable)
        };
        self.computed & only(variable) != 0
            || self.holding(only(variable)).count_ones() > 1
            || self.passed_on & only(variable) != 0 && !path.calls().any(is_kept)
    }

    /// For each value that no argument is yet known to supply, the arguments that could.
    fn unmet(&self, group: &Group<'_>, builds: ArgumentSet) -> impl Iterator<Item = (u32, ArgumentSet)> {
        let mut needed = self.needed;
        for (callee, args) in self.path.calls() {
            if let Some(member) = group.member(callee) {
                let read = group.predicate(member).arguments() & !group.modes[member].builds;
                needed |= self.path.leaves_in(args, read);
            }
        }
        let holders = each(needed & !self.computed).map(|variable| (variable, self.holding(only(variable))));
        holders.filter(move |&(_, holders)| holders != 0 && holders & !builds == 0)
    }
}

pub(super) fn find(group: &mut Group<'_>) {
    let members = 0..group.members.len();
    let usages: Vec<Vec<Usage<'_>>> = members
        .clone()
        .map(|member| group.paths_of(member).iter().map(|path| Usage::of(group, path)).collect())
        .collect();
    for member in members.clone() {
        let may_build =
            |&position: &usize| usages[member].iter().any(|usage| usage.may_build(group, member, position));
        let mode = group.declared(member);
        let builds = set_of(positions(group.predicate(member).arguments()).filter(may_build));
        group.modes[member].builds = builds & !mode.reads | mode.builds;
    }
    usages.iter().flatten().for_each(|usage| note_given_arguments(group, usage));
    // A choice is made only when nothing is forced, as that may make it needless.
    let rules = [forced, likeliest_source, chooses_clause];
    while rules.iter().any(|rule| {
        members.clone().fold(false, |changed, member| {
            let read = rule(group, member, &usages[member]);
            note_read(group, member, read) | changed
        })
    }) {}
    group.until_stable(|group, member| {
        let tests = usages[member].iter().fold(0, |all, usage| all | tested_arguments(group, usage));
        let modes = &mut group.modes[member];
        std::mem::replace(&mut modes.tests, tests & !modes.builds) != modes.tests
    });
    members.for_each(|member| rank(group, member, &usages[member]));
}

fn note_read(group: &mut Group<'_>, member: usize, read: ArgumentSet) -> bool {
    let lost = group.modes[member].builds & read & !group.declared(member).builds;
    group.modes[member].builds &= !lost;
    lost != 0
}

/// A recursive call reads what it is given a value for. A pattern with a new variable at its end is no value.
fn note_given_arguments(group: &mut Group<'_>, usage: &Usage<'_>) {
    let path = usage.path;
    let is_given = |arg: &Term| match (path.free(arg), path.tail(arg)) {
        (Some(variable), _) => usage.computed & only(variable) != 0,
        (None, Some(rest)) => usage.computed & only(rest) != 0 || usage.holding(path.leaves(arg)) != 0,
        (None, None) => true,
    };
    let is_handed_on =
        |arg: &Term| arg.is_var() && path.head.args().contains(arg) && path.tail(arg).is_none();
    for (callee, args) in path.calls() {
        if let Some(member) = group.member(callee) {
            let given = args.iter().positions(|arg| is_given(arg) && !is_handed_on(arg));
            note_read(group, member, set_of(given));
        }
    }
}

fn forced(group: &Group<'_>, member: usize, usages: &[Usage<'_>]) -> ArgumentSet {
    let unmet = usages.iter().flat_map(|usage| usage.unmet(group, group.modes[member].builds));
    unmet.filter(|(_, holders)| holders.count_ones() == 1).fold(0, |all, (_, holders)| all | holders)
}

/// A value comes from an argument that is just that value, or else from the first that holds it.
fn likeliest_source(group: &Group<'_>, member: usize, usages: &[Usage<'_>]) -> ArgumentSet {
    let (modes, declared) = (&group.modes[member], group.declared(member).builds);
    let candidates = usages.iter().flat_map(|usage| {
        usage.unmet(group, modes.builds).flat_map(move |(variable, holders)| {
            positions(holders & !declared).map(move |position| {
                let is_nested = usage.path.free(&usage.path.head.args()[position]) != Some(variable);
                (is_nested, modes.walks >> position & 1, position)
            })
        })
    });
    candidates.min().map_or(0, |(.., position)| 1 << position)
}

/// Where nothing that is read tells two clauses apart, the first argument that does is read.
fn chooses_clause(group: &Group<'_>, member: usize, usages: &[Usage<'_>]) -> ArgumentSet {
    let (builds, declared) = (group.modes[member].builds, group.declared(member).builds);
    let is_guarded = |usage: &Usage<'_>| usage.path.commits || usage.tested != 0;
    let usages = &usages[..usages.len().min(MOST_COMPARED)];
    let mut pairs =
        usages.iter().enumerate().flat_map(|(at, one)| usages[..at].iter().map(move |other| (one, other)));
    let chooser = pairs.find_map(|(one, other)| {
        let (mine, theirs) = (one.path.head.args(), other.path.head.args());
        let differs = |&at: &usize| one.path.clashes(&mine[at], other.path, &theirs[at], COMPARED_DEPTH);
        let differing = set_of((0..mine.len()).filter(differs));
        let is_open = differing & !builds == 0 && !is_guarded(one) && !is_guarded(other);
        positions(differing & !declared).next().filter(|_| is_open)
    });
    chooser.map_or(0, |position| 1 << position)
}

fn tested_arguments(group: &Group<'_>, usage: &Usage<'_>) -> ArgumentSet {
    let path = usage.path;
    let by_callees = path.calls().map(|(callee, args)| path.leaves_in(args, group.modes_of(callee).tests));
    usage.holding(by_callees.fold(usage.tested, |all, tested| all | tested) & !usage.computed)
}

/// A predicate that builds nothing that it walks may still make up the last such argument.
fn rank(group: &mut Group<'_>, member: usize, usages: &[Usage<'_>]) {
    let predicate = group.predicate(member);
    let (mode, modes) = (predicate.declared_mode.unwrap_or_default(), &mut group.modes[member]);
    if predicate.origin != Origin::User && modes.walks != 0 {
        // Whether a closure builds a list cannot be seen, so the library says where one may.
        modes.walks |= mode.builds & if predicate.meta_arguments.is_empty() { 0 } else { ArgumentSet::MAX };
    }
    let partly_computed = usages.iter().fold(0, |all, usage| all | usage.holding(usage.computed));
    let guessable =
        modes.walks & if modes.walks.count_ones() > 1 { !0 } else { !modes.tests | partly_computed };
    if modes.builds == 0 || modes.builds & modes.walks == 0 && modes.walks.count_ones() == 1 {
        modes.guesses = set_of(positions(guessable & !mode.reads).last().into_iter());
    }
    modes.strength = match (modes.guesses, modes.reversible() & !mode.reads) {
        (1.., _) => Strength::Guess,
        (0, 1..) => Strength::Likely,
        (0, 0) => Strength::Sure,
    };
}
