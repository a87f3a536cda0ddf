//! Whether a query ends: proofs that every query of a form does, and witnesses that one does not. Nothing
//! leaves this module before its verifier has passed it.

mod families;
mod functions;
mod generalise;
mod graph;
mod polyhedron;
mod proposals;
mod ranking;
mod recurrence;
mod regions;
mod simplex;

use super::ending_certificate::{Proof, Step};
use super::model::measures::Norm;
use super::model::symbolic::{ClauseId, Clauses, Filter, Obstacle, Precision};
use super::verify::proves_ending;
use super::{Question, Work};
use crate::program::Program;
use graph::Graph;
use ranking::{QUICK_TACTICS, Ranker};

pub use families::family_member;
pub use proposals::proposals;
pub use recurrence::{Loop, recurrence};

/// The branching and the unfoldings of each attempt.
const LEVELS: [(u32, usize); 6] = [(8, 0), (64, 0), (32, 1), (128, 2), (512, 3), (1, 0)];

/// Which attempts to make.
#[derive(Clone, Copy, PartialEq)]
pub enum Search {
    /// One, with the common tactics.
    Quick,
    /// The first, with all tactics.
    First,
    /// The others.
    Further,
}

/// Why there is no proof.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Doubt {
    Obstacle(Obstacle),
    /// Nothing was found that the recursion through this clause lowers.
    Unranked(Option<ClauseId>),
}

pub struct Proved {
    pub proof: Proof,
    /// For each call that the proof numbers: the node that makes it, and the clause.
    pub calls: Vec<(usize, Option<ClauseId>)>,
}

impl Proved {
    pub fn needs_integers(&self) -> bool {
        self.proof.steps.iter().any(|step| match step {
            Step::Rank { lens, .. } | Step::Separate { lens: Some(lens), .. } => {
                lens.view.contains(&Norm::Value)
            }
            Step::Separate { .. } => false,
        })
    }
}

pub fn prove(
    clauses: &Clauses<'_>,
    question: &Question,
    search: Search,
    work: &Work,
) -> Result<Proved, Doubt> {
    let levels = if search == Search::Further { &LEVELS[1..] } else { &LEVELS[..1] };
    let mut first_doubt = None;
    for (number, &(branching, unfoldings)) in levels.iter().enumerate() {
        let share = work.left() / (levels.len() - number).min(3) as u64;
        let precision = Precision { branching, unfoldings, ..Precision::default() };
        match work.lend(share, |work| at_level(clauses, question, precision, search, work)) {
            Err(doubt) => first_doubt = first_doubt.or(Some(doubt)),
            proved => return proved,
        }
    }
    Err(first_doubt.unwrap_or(Doubt::Obstacle(Obstacle::Spent)))
}

/// With no filter, and then with those that the open arguments suggest.
fn at_level(
    clauses: &Clauses<'_>,
    question: &Question,
    precision: Precision,
    search: Search,
    work: &Work,
) -> Result<Proved, Doubt> {
    let graph = Graph::of(clauses, question, precision.clone(), work).map_err(Doubt::Obstacle)?;
    let doubt = match rank(clauses, question, &graph, search, work) {
        Err(doubt) => doubt,
        proved => return proved,
    };
    let open = (!graph.open_arguments.is_empty()).then(|| Filter::These(graph.open_arguments.clone()));
    for filter in open
        .into_iter()
        .chain((search != Search::Quick || graph.has_open_lists()).then_some(Filter::AllButLast))
    {
        if let Ok(graph) = Graph::of(clauses, question, Precision { filter, ..precision.clone() }, work)
            && let proved @ Ok(_) = rank(clauses, question, &graph, search, work)
        {
            return proved;
        }
    }
    Err(doubt)
}

fn rank(
    clauses: &Clauses<'_>,
    question: &Question,
    graph: &Graph,
    search: Search,
    work: &Work,
) -> Result<Proved, Doubt> {
    let (mut ranker, spent) = (Ranker::new(graph, work), Doubt::Obstacle(Obstacle::Spent));
    if !ranker.run(if search == Search::Quick { QUICK_TACTICS } else { usize::MAX }).map_err(|_| spent)? {
        let stuck = ranker.groups.last().into_iter().flatten();
        return Err(Doubt::Unranked(stuck.filter_map(|&call| ranker.calls[call].clause).next()));
    }
    let proof = Proof { cover: graph.cover(), knowledge: ranker.knowledge, steps: ranker.steps };
    if !proves_ending(clauses, question, &proof, work) {
        return Err(spent);
    }
    Ok(Proved { proof, calls: ranker.calls.iter().map(|call| (call.from, call.clause)).collect() })
}

/// Whether every query of this form is proved to end, and to leave no goal pending. `are_integers` says
/// that its ground arguments are.
pub fn surely_ends(program: &Program, question: &Question, are_integers: bool, work: &Work) -> bool {
    let clauses = Clauses::new(program);
    // Other arguments come from the program, whose numbers need not be integers.
    let is_for_them = |proved: &Proved| are_integers || !proved.needs_integers() || !clauses.has_fractions();
    prove(&clauses, question, Search::Quick, work)
        .is_ok_and(|proved| !proved.proof.cover.precision.is_lazy && is_for_them(&proved))
}
