//! Finds clauses whose comparisons rule out all later clauses, as `K mod H =\= 0` rules out
//! `K mod H =:= 0`. They need leave no choice point, so a stream written without cuts runs in flat memory.

use crate::engine::code::{Outcomes, Path, Supplied};
use crate::program::Predicate;
use crate::program::builtin::varies;
use crate::term::Term;

const MOST_LATER_CLAUSES: usize = 8;
const MOST_NODES: usize = 64;

/// The parts of the goal that the caller must have supplied for clause `number` to rule out the rest.
pub fn supplied_parts(predicate: &Predicate, number: usize) -> Option<Box<[Supplied]>> {
    let later = number + 1..predicate.clauses.len();
    let mut bodies = predicate.clauses[number..].iter().map(|clause| &clause.body);
    if later.is_empty() || later.len() > MOST_LATER_CLAUSES || bodies.all(|body| *body == Term::TRUE) {
        return None;
    }
    let own = Guarded::of(predicate, number);
    let (mut supplied, mut tests_decide) = (Vec::new(), false);
    for other in later {
        let other = Guarded::of(predicate, other);
        let by_tests = own.contradicts(&other);
        tests_decide |= by_tests.is_some();
        let in_full = by_tests.is_some();
        let paths = by_tests.or_else(|| own.clashes_with(&other))?;
        supplied.extend(paths.into_iter().map(|path| Supplied { path, in_full }));
    }
    supplied.sort();
    supplied.dedup();
    tests_decide.then(|| supplied.into())
}

/// The outer parts of a head, and the comparisons that follow it at once.
struct Guarded<'c> {
    parts: Vec<(Path, &'c Term)>,
    /// With whether each compares numbers, not terms.
    tests: Vec<(Outcomes, Term, Term, bool)>,
}

impl<'c> Guarded<'c> {
    fn of(predicate: &'c Predicate, number: usize) -> Guarded<'c> {
        let mut parts = vec![(Path::new(), &predicate.clauses[number].head)];
        for next in 0..MOST_NODES {
            let Some((path, term)) = parts.get(next).cloned() else { break };
            let args = term.args().iter().zip(0..MOST_NODES as u32);
            parts.extend(args.map(|(arg, index)| (path.iter().copied().chain([index]).collect(), arg)));
        }
        let tests = predicate.body(number).conjuncts().take(8).map_while(|goal| {
            let (test, goal) = (goal.builtin().filter(|builtin| builtin.is_test())?, goal.call()?);
            let [left, right] = goal.args() else { return None };
            (goal.size() <= MOST_NODES && !varies(goal))
                .then(|| (Outcomes::of(test), left.clone(), right.clone(), test.is_comparison()))
        });
        Guarded { parts: parts.split_off(1), tests: tests.collect() }
    }

    fn part(&self, path: &Path) -> Option<&Term> {
        self.parts.iter().find(|part| part.0 == *path).map(|part| part.1)
    }

    /// The first place at which its part and that of `other` pass `test`.
    fn place_where(&self, other: &Guarded<'_>, test: impl Fn(&Term, &Term) -> bool) -> Option<Path> {
        let passes =
            |(path, mine): &&(Path, &Term)| other.part(path).is_some_and(|theirs| test(mine, theirs));
        self.parts.iter().find(passes).map(|part| part.0.clone())
    }

    /// The parts compared, if a test of `other` must fail once this head and its tests have passed.
    fn contradicts(&self, other: &Guarded<'_>) -> Option<Vec<Path>> {
        let refutes = |theirs: Outcomes, left: &Term, right: &Term, of_numbers: bool| {
            let mut opposed =
                self.tests.iter().filter(|test| test.0.0 & theirs.0 == 0 && test.3 == of_numbers);
            let same_sides = opposed.find_map(|(_, one, another, _)| {
                Some([self.same_value(one, other, left)?, self.same_value(another, other, right)?].concat())
            });
            same_sides.or_else(|| Some(vec![self.constant_failing(other, theirs, [left, right])?]))
        };
        other.tests.iter().find_map(|&(theirs, ref left, ref right, of_numbers)| {
            refutes(theirs, left, right, of_numbers)
                .or_else(|| refutes(theirs.mirrored(), right, left, of_numbers))
        })
    }

    /// The parts that `mine` reads, if `theirs` is the same expression over the same parts.
    fn same_value(&self, mine: &Term, other: &Guarded<'_>, theirs: &Term) -> Option<Vec<Path>> {
        let mut paths = Vec::new();
        for (mine, theirs) in mine.subterms().zip(theirs.subterms()) {
            if mine.is_var() && theirs.is_var() {
                paths.push(self.place_where(other, |own, others| own == mine && others == theirs)?);
            } else if !mine.same_root(theirs) {
                return None;
            }
        }
        Some(paths)
    }

    /// As for the head `count(0)` against the test `N > 0`.
    fn constant_failing(&self, other: &Guarded<'_>, test: Outcomes, sides: [&Term; 2]) -> Option<Path> {
        let [variable @ Term::Var(_), Term::Int(bound)] = sides else { return None };
        let fails = |part: &Term| matches!(part, Term::Int(value) if !test.accept(Some(value.cmp(bound))));
        self.place_where(other, |mine, theirs| fails(mine) && theirs == variable)
    }

    fn clashes_with(&self, other: &Guarded<'_>) -> Option<Vec<Path>> {
        let differs =
            |mine: &Term, theirs: &Term| !mine.is_var() && !theirs.is_var() && !mine.same_root(theirs);
        Some(vec![self.place_where(other, differs)?])
    }
}
