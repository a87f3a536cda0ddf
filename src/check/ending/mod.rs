//! Whether a query ends: proofs that every query of a form does, and witnesses that one does not. Nothing
//! leaves this module before its verifier has passed it.

mod exhaustion;
mod families;
mod functions;
mod graph;
mod polyhedron;
mod proposals;
mod ranking;
mod recurrence;
mod regions;
mod simplex;

use std::collections::BTreeSet;

use super::ending_certificate::{Proof, RankingStep};
use super::model::classes::{ClauseId, Clauses, Filter, Inquiry, Obstacle, Precision, ROOT};
use super::model::measures::Norm;
use super::verify::proves_ending;
use super::{Given, Question, Work};
use crate::program::{PredicateId, Program};
use crate::term::Term;
use graph::ClassGraph;
use ranking::{QUICK_TACTICS, Ranker};

pub use exhaustion::is_finite;
pub use families::family_member;
pub use proposals::proposals;
pub use recurrence::{EndlessLoop, recurrence};

/// The branching and the unfoldings of each attempt.
const LEVELS: [(u32, usize); 6] = [(8, 0), (64, 0), (32, 1), (128, 2), (512, 3), (1, 0)];

/// Which attempts to make.
#[derive(Clone, Copy, PartialEq)]
pub enum Attempts {
    /// One, with the common tactics.
    Quick,
    /// The first, with all tactics.
    First,
    /// The others.
    Further,
}

/// Why there is no proof.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Unproved {
    Obstacle(Obstacle),
    /// Nothing was found that the recursion through this clause lowers.
    Unranked(Option<ClauseId>),
}

impl From<Obstacle> for Unproved {
    fn from(obstacle: Obstacle) -> Unproved {
        Unproved::Obstacle(obstacle)
    }
}

pub struct Proved {
    pub proof: Proof,
    /// For each call that the proof numbers: the node that makes it, and the clause.
    pub calls: Vec<(usize, Option<ClauseId>)>,
    /// The question's unbound variables that an answer may leave less than ground.
    pub loose: BTreeSet<u32>,
}

impl Proved {
    pub fn needs_integers(&self) -> bool {
        self.proof.steps.iter().any(|step| match step {
            RankingStep::Rank { lens, .. } | RankingStep::Separate { lens: Some(lens), .. } => {
                lens.view.contains(&Norm::Value)
            }
            RankingStep::Separate { .. } => false,
        })
    }
}

pub fn prove(inquiry: Inquiry<'_>, search: Attempts) -> Result<Proved, Unproved> {
    let levels = if search == Attempts::Further { &LEVELS[1..] } else { &LEVELS[..1] };
    let mut first_doubt = None;
    for (number, &(branching, unfoldings)) in levels.iter().enumerate() {
        let share = inquiry.work.left() / (levels.len() - number).min(3) as u64;
        let precision = Precision { branching, unfoldings, ..Precision::default() };
        match inquiry.lend(share, |inquiry| at_level(inquiry, precision, search)) {
            Err(doubt) => first_doubt = first_doubt.or(Some(doubt)),
            proved => return proved,
        }
    }
    Err(first_doubt.unwrap_or(Unproved::Obstacle(Obstacle::Spent)))
}

/// With no filter, and then with those that the open arguments suggest.
fn at_level(inquiry: Inquiry<'_>, precision: Precision, search: Attempts) -> Result<Proved, Unproved> {
    let graph_with = |filter| ClassGraph::of(inquiry, Precision { filter, ..precision.clone() }, search);
    let graph = graph_with(Filter::Nothing)?;
    rank(inquiry, &graph, search).or_else(|doubt| {
        let open = (!graph.open_arguments.is_empty()).then(|| Filter::These(graph.open_arguments.clone()));
        let all = (search != Attempts::Quick || graph.has_open_lists()).then_some(Filter::AllButLast);
        let mut graphs = open.into_iter().chain(all).flat_map(graph_with);
        graphs.find_map(|graph| rank(inquiry, &graph, search).ok()).ok_or(doubt)
    })
}

fn rank(inquiry: Inquiry<'_>, graph: &ClassGraph, search: Attempts) -> Result<Proved, Unproved> {
    let (mut ranker, spent) = (Ranker::new(graph, inquiry.work), Unproved::Obstacle(Obstacle::Spent));
    if !ranker.run(if search == Attempts::Quick { QUICK_TACTICS } else { usize::MAX }).map_err(|_| spent)? {
        let stuck = ranker.groups.last().into_iter().flatten();
        return Err(Unproved::Unranked(stuck.filter_map(|&call| ranker.calls[call].clause).next()));
    }
    let proof = Proof { cover: graph.cover(), knowledge: ranker.knowledge, steps: ranker.steps };
    if !proves_ending(inquiry, &proof) {
        return Err(spent);
    }
    let calls = ranker.calls.iter().map(|call| (call.from, call.clause)).collect();
    Ok(Proved { proof, calls, loose: graph.paths[ROOT].loose.clone() })
}

/// The proof that every query of this form ends, and leaves no goal pending. `are_integers` says that its ground
/// arguments are.
pub fn surely_ends(inquiry: Inquiry<'_>, are_integers: bool) -> Option<Proved> {
    // Other arguments come from the program, whose numbers need not be integers.
    let is_for_them =
        |own: &Proved| are_integers || !own.needs_integers() || !inquiry.clauses.has_fractions();
    let proved = prove(inquiry, Attempts::Quick).ok();
    proved.filter(|proved| !proved.proof.cover.precision.is_lazy && is_for_them(proved))
}

/// As in [`Proved`], whether or not the question ends.
pub fn loose_variables(inquiry: Inquiry<'_>) -> Option<BTreeSet<u32>> {
    Some(ClassGraph::of(inquiry, Precision::default(), Attempts::First).ok()?.paths.swap_remove(ROOT).loose)
}

/// Whether the whole search for `goal`, a call of `predicate`, is proved to end if nothing waits and everything
/// runs as in Prolog. An error counts as an end.
///
/// `given` says what each variable of `goal` stands for, by its number. None may hold a stream, a cycle or a delay.
/// A counter and its bound have to be spelt out, as [`Given::Ground`] may be a float here.
pub fn ends_in_turn(
    program: &Program,
    predicate: PredicateId,
    goal: Term,
    given: Vec<Given>,
    work: &Work,
) -> bool {
    let question = Question { pending: Some(predicate), ..Question::of_form(goal, given) };
    prove(Clauses::new(program).ask(&question, work), Attempts::Quick).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Session;
    use crate::program::{Origin, Target};

    const LOOPS: &str = "
        below(N, Max, [N|T]) :- ( N >= Max -> throw(hit) ; true ), M is N + 1, below(M, Max, T).
        count(N, Max) :- N < Max, M is N + 1, count(M, Max).
        less(N) :- N < 1000000, M is N + 1, less(M).
        other(N) :- N =\\= 1000000, M is N + 1, other(M).
        after(N, [N|T]) :- M is N + 1, ( M =:= 1000000000000 -> fail ; write(M) ), after(M, T).
        until(N, Max) :- N =\\= Max, M is N + 1, until(M, Max).
        cut(1000000) :- !.
        cut(N) :- M is N + 1, cut(M).
        leaps(N) :- N =\\= 1000001, M is N + 2, leaps(M).
        walk([X|Xs]) :- X > 0, walk(Xs).
        both(N, Max, L) :- N < Max, walk(L), M is N + 1, both(M, Max, L).
        from(N, [N|T]) :- M is N + 1, from(M, T).
        first(N, X) :- from(N, [X|_]).
        append(A, B, C) :- append(A, B, C).";

    /// Whether the goal in the body of a new clause ends. `given` is for its variables.
    fn ends(goal: &str, given: &[Given]) -> bool {
        let mut session = Session::new();
        session.consult_text("test.pl", &format!("goal :- {goal}.{LOOPS}")).unwrap();
        let program = &session.checked.program;
        let body = program.predicates[program.user_predicates().start].body(0);
        ends_in_turn(program, body.callee().unwrap(), body.term().clone(), given.to_vec(), &Work::new(60_000))
    }

    #[test]
    fn a_counter_ends_if_it_is_sure_to_meet_its_bound() {
        for goal in ["count(0, 5000000)", "less(0)", "other(0)", "other(-7)", "until(0, 1000000)", "cut(3)"] {
            assert!(ends(goal, &[]), "{goal}");
        }
        assert!(ends("below(0, 700000, S)", &[Given::Unbound]) && ends("after(0, S)", &[Given::Unbound]));
        for goal in ["other(1000001)", "until(5, 4)", "leaps(0)", "other(0.5)", "count(0, inf)", "cut(0.0)"] {
            assert!(!ends(goal, &[]), "{goal}");
        }
        assert!(!ends("count(0, Max)", &[Given::Ground]));
    }

    #[test]
    fn a_walk_ends_on_a_closed_list_of_any_length() {
        assert!(ends("walk([1, 2.5])", &[]));
        assert!(ends("walk(L)", &[Given::Ground]) && ends("both(0, 1000000, L)", &[Given::Ground]));
    }

    #[test]
    fn a_stream_that_does_not_wait_does_not_end() {
        assert!(!ends("from(0, S)", &[Given::Unbound]) && !ends("first(0, X)", &[Given::Unbound]));
    }

    #[test]
    fn the_predicate_counts_and_not_its_name() {
        let mut session = Session::new();
        session.consult_text("test.pl", LOOPS).unwrap();
        let (program, goal) = (&session.checked.program, Term::named("append", (0..3).map(Term::Var)));
        let given = [Given::Ground, Given::Ground, Given::Unbound];
        let ends = |origin| match program.target(&goal, origin) {
            Target::Predicate(id) => {
                ends_in_turn(program, id, goal.clone(), given.into(), &Work::new(60_000))
            }
            target => panic!("{target:?}"),
        };
        assert_eq!([Origin::Library, Origin::User].map(ends), [true, false]);
    }
}
