//! Horn lemmas for coinductive loops that grow (Fu, Komendantskaya, Schrijvers and Pond, 2016).
//!
//! A goal is rewritten until a descendant embeds it. What the two have in common is the head of a lemma, which
//! is rewritten in turn with its variables as constants. The goals at which that gets stuck are its premises.

mod embedding;

use super::model::generalise::common_part;
use super::question::letter;
use super::verify::lemma::{by_clause, horn_clauses, implies, is_coinductive, proves};
use crate::program::{Origin, Predicate, Program, Target};
use crate::syntax::{Style, Writer};
use crate::term::{Substitution, Term};
use embedding::embeds;

/// The nodes of goals that one search reads, and the most that one goal or one branch may have.
const WORK: usize = 200_000;
const LARGEST_GOAL: usize = 400;
const LONGEST_BRANCH: usize = 64;
const MOST_LEMMAS: usize = 12;
const MOST_PREMISES: usize = 12;

/// `head :- premises` holds of all ground terms.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub head: Term,
    pub premises: Vec<Term>,
    /// The head holds only if the premises do.
    pub is_exact: bool,
}

/// How the next goal of a proof is dealt with. Goals are taken depth first.
#[derive(Clone, Copy)]
pub enum LemmaStep {
    Clause(usize),
    Lemma(usize),
    Premise,
}

impl Lemma {
    pub fn text(&self, program: &Program) -> String {
        let name_variable = &|variable: u32| letter(variable).name().to_owned();
        let writer = Writer::new(&program.dialect, Style { priority: 999, ..Style::SPACED }, name_variable);
        let premises: Vec<String> = self.premises.iter().map(|premise| writer.show(premise)).collect();
        let neck = if premises.is_empty() { "" } else { " :- " };
        format!("{}{neck}{}", writer.show(&self.head), premises.join(", "))
    }
}

/// Verified lemmas for the loops that grow from the ground `goal`.
pub fn find(program: &Program, goal: &Term) -> Option<Vec<Lemma>> {
    let mut finder = Finder { program, lemmas: Vec::new(), path: Vec::new(), steps: Vec::new(), work: WORK };
    let proofs = loop {
        match finder.prove_all(goal) {
            Ok(proofs) => break proofs,
            Err(Stop::Revised) => {}
            Err(_) => return None,
        }
    };
    let mut lemmas = proves(program, &finder.lemmas, &proofs).then_some(finder.lemmas)?;
    // A loop that does not grow closes by itself.
    lemmas.retain(|lemma| !lemma.head.is_ground());
    lemmas.iter_mut().for_each(|lemma| lemma.is_exact = implies(program, &lemma.head, &lemma.premises));
    (!lemmas.is_empty()).then_some(lemmas)
}

#[derive(PartialEq)]
enum Stop {
    /// No clause proves the goal, and it cannot be a premise.
    Stuck,
    /// There is a new lemma or premise, so all proofs start again.
    Revised,
    Spent,
}

struct Finder<'p> {
    program: &'p Program,
    lemmas: Vec<Lemma>,
    /// The goals being proved, each with its clause, or with `None` for a lemma.
    path: Vec<(Term, Option<usize>)>,
    steps: Vec<LemmaStep>,
    work: usize,
}

impl Finder<'_> {
    fn prove_all(&mut self, goal: &Term) -> Result<Vec<Vec<LemmaStep>>, Stop> {
        self.path.clear();
        if self.prove(goal, None) == Err(Stop::Revised) {
            return Err(Stop::Revised);
        }
        let count = self.lemmas.len();
        let proof = |number: usize| {
            (self.path, self.steps) = Default::default();
            self.prove(&self.lemmas[number].head.clone(), Some(number))
                .map(|()| std::mem::take(&mut self.steps))
        };
        (0..count).map(proof).collect()
    }

    /// With no `owner`, this only looks for loops.
    fn prove(&mut self, goal: &Term, owner: Option<usize>) -> Result<(), Stop> {
        self.work = self.work.checked_sub(goal.size()).ok_or(Stop::Spent)?;
        if goal.size() > LARGEST_GOAL || self.path.len() > LONGEST_BRANCH {
            return Err(Stop::Spent);
        }
        let is_guarded = !self.path.is_empty() || owner.is_none();
        if is_guarded && owner.is_some_and(|owner| self.lemmas[owner].premises.contains(goal)) {
            self.steps.push(LemmaStep::Premise);
            return Ok(());
        }
        let fits =
            |(number, lemma): (usize, &Lemma)| Some((number, Substitution::matching(&lemma.head, goal)?));
        if let Some((number, values)) = self.lemmas.iter().enumerate().find_map(fits).filter(|_| is_guarded) {
            let premises = self.lemmas[number].premises.iter().map(|premise| values.apply(premise)).collect();
            return self.descend(goal, LemmaStep::Lemma(number), premises, owner);
        }
        for number in 0..horn_clauses(self.program, goal).map_or(0, |clauses| clauses.len()) {
            let Some(goals) = by_clause(self.program, goal, number) else { continue };
            self.watch_for_growth(goal, number)?;
            match self.descend(goal, LemmaStep::Clause(number), goals, owner) {
                Err(Stop::Stuck) => {}
                outcome => return outcome,
            }
        }
        let is_open = !goal.is_ground() || horn_clauses(self.program, goal).is_none();
        match owner.filter(|_| is_guarded && is_open && self.may_be_premise(goal)) {
            Some(owner) if self.lemmas[owner].premises.len() == MOST_PREMISES => Err(Stop::Spent),
            Some(owner) => {
                self.lemmas[owner].premises.push(goal.clone());
                Err(Stop::Revised)
            }
            None if owner.is_none() => Ok(()),
            None => Err(Stop::Stuck),
        }
    }

    fn descend(
        &mut self,
        goal: &Term,
        step: LemmaStep,
        goals: Vec<Term>,
        owner: Option<usize>,
    ) -> Result<(), Stop> {
        let before = self.steps.len();
        self.steps.push(step);
        self.path
            .push((goal.clone(), if let LemmaStep::Clause(number) = step { Some(number) } else { None }));
        let outcome = goals.iter().try_for_each(|goal| self.prove(goal, owner));
        self.path.pop();
        outcome.inspect_err(|_| self.steps.truncate(before))
    }

    fn watch_for_growth(&mut self, goal: &Term, clause: usize) -> Result<(), Stop> {
        let comparisons = self.path.iter().map(|(earlier, _)| earlier.size() * goal.size());
        self.work = self.work.checked_sub(comparisons.sum::<usize>() / 16).ok_or(Stop::Spent)?;
        let is_coinductive = is_coinductive(self.program, goal);
        let grows_from = |(earlier, used): &&(Term, Option<usize>)| {
            is_coinductive && *used == Some(clause) && earlier.same_root(goal) && embeds(earlier, goal)
        };
        let Some((earlier, _)) = self.path.iter().find(grows_from) else { return Ok(()) };
        if self.lemmas.len() == MOST_LEMMAS {
            return Err(Stop::Spent);
        }
        let head = common_part(earlier, goal, |_| usize::MAX).0;
        self.lemmas.push(Lemma { head, premises: Vec::new(), is_exact: false });
        Err(Stop::Revised)
    }

    /// A lemma runs its premises fewer times than the clauses would, so none may be there for its effect.
    fn may_be_premise(&self, goal: &Term) -> bool {
        match self.program.target(goal, Origin::User) {
            Target::Builtin(builtin) => builtin.is_test() || builtin.is_logical(),
            Target::Predicate(id) => {
                let Predicate { origin, functor, .. } = *self.program.predicates[id];
                origin == Origin::User || matches!(functor.spelling(), ("\\=" | "member" | "memberchk", 2))
            }
            Target::Undefined => false,
        }
    }
}
