//! Compiles a program, a query, and the control constructs that are called at run time.

mod body;
mod constraints;
mod cuts;
mod exclusion;
mod explained;
mod facts;
mod flatten;
mod searches;
mod terms;

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use super::{
    Advice, Alternative, Candidates, ClauseCode, Code, Helper, Instruction, NO_CLAUSE, Pc, Procedure,
    ProcedureId, Quick, Routine, Rows, frame,
};
use crate::analysis::{self, Planned, plan};
use crate::engine::store::{Cell, Heap};
use crate::program::builtin::Search;
use crate::program::{Builtin, Origin, Pack, Predicate, PredicateId, Program, Target};
use crate::term::{Functor, Symbol, Term};
use terms::Emitter;

/// What a program is compiled for.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Variant {
    /// It reports each step through a clause of the user's.
    pub is_traced: bool,
    /// Coinductive goals do not wait, as in rational mode.
    pub runs_at_once: bool,
    /// Its searches may be cut off, as in rational mode and fair search.
    pub searches: bool,
    pub is_fair: bool,
    /// A delay may be waiting for a unification, so none is moved.
    pub has_delays: bool,
    /// It notes the derivation of each answer.
    pub explains: bool,
}

/// Whether `goal` mentions a built-in that changes a term in place.
pub fn changes_terms(goal: &Term) -> bool {
    static NAMES: LazyLock<[Symbol; 3]> =
        LazyLock::new(|| ["setarg", "nb_setarg", "nb_linkarg"].map(Symbol::new));
    goal.subterms().filter_map(Term::functor).any(|functor| NAMES.contains(&functor.name))
}

fn any_changes_terms(predicates: &[Arc<Predicate>]) -> bool {
    let mut clauses = predicates.iter().flat_map(|predicate| &predicate.clauses);
    clauses.any(|clause| clause.body != Term::TRUE && changes_terms(&clause.body))
}

/// `is_changed` says that a query is to change the program's terms in place.
pub fn compile(
    program: &Arc<Program>,
    advise: &dyn Fn(PredicateId) -> Advice,
    variant: Variant,
    is_changed: bool,
) -> Code {
    let Variant { is_traced, runs_at_once, searches, is_fair, has_delays, explains } = variant;
    let unmoved = has_delays.then(|| analysis::without_moves(program)).flatten().map(Arc::new);
    let program = unmoved.as_ref().unwrap_or(program);
    let id_of = |functor, origin| match program.resolve(functor, origin) {
        Target::Predicate(id) => Some(id as ProcedureId),
        _ => None,
    };
    let functors = program.predicates.iter().map(|predicate| predicate.functor);
    let by_functor = functors.filter_map(|functor| Some((functor, id_of(functor, Origin::User)?)));
    let mut code = Code {
        program: program.clone(),
        instructions: Routine::ALL.map(|(routine, _)| routine.instruction()).to_vec(),
        quick: vec![Quick::Fail],
        alternatives: vec![Alternative { candidates: Candidates::NONE, frame: 0 }],
        procedures: Vec::new(),
        clauses: Vec::new(),
        owners: vec![NO_CLAUSE; Routine::ALL.len()],
        lifetimes: Vec::new(),
        scopes: Vec::new(),
        unifications: Vec::new(),
        asserted: FxHashMap::default(),
        constants: Heap::default(),
        by_functor: Arc::new(by_functor.collect()),
        constructs: FxHashMap::default(),
        helpers: Helper::NAMES.map(|(name, arity)| {
            id_of(Functor::named(name, arity), Origin::Core).expect("the library defines every helper")
        }),
        hooks: FxHashMap::default(),
        is_traced: is_traced || explains,
        runs_at_once,
        searches,
        is_fair,
        closes_loops: searches && (runs_at_once || !is_fair),
        explains,
        builds_anew: false,
    };
    let users = program.user_predicates();
    let packs = program.first_of_packs()..users.start;
    let of_packs = any_changes_terms(&program.predicates[packs.clone()]);
    let of_users = is_changed || any_changes_terms(&program.predicates[users]);
    for (id, predicate) in program.predicates.iter().enumerate() {
        let is_users = predicate.origin == Origin::User;
        code.builds_anew = if is_users { of_users } else { of_packs && packs.contains(&id) };
        code.add(predicate, if is_users { advise(id) } else { Advice::default() }, is_traced && is_users);
    }
    code.builds_anew = of_users;
    code
}

impl Code {
    /// A procedure that runs `goal`, and takes its variables as arguments. Its caller may read some of them.
    pub fn add_goal(&mut self, goal: Term, is_read: &[bool]) -> ProcedureId {
        let id =
            self.add(&Arc::new(analysis::of_query(&self.program, goal, is_read)), Advice::default(), false);
        self.procedures[id as usize].is_anonymous = true;
        id
    }

    /// Adds and compiles those of `packs` that its program lacks.
    pub fn add_packs(&mut self, packs: &[&'static Pack]) {
        if packs.is_empty() {
            return;
        }
        let first = self.procedures.len();
        analysis::add_packs(self.program_to_extend(), packs);
        let program = self.program.clone();
        let of_users =
            std::mem::replace(&mut self.builds_anew, any_changes_terms(&program.predicates[first..]));
        for (predicate, id) in program.predicates.iter().zip(0..).skip(first) {
            Arc::make_mut(&mut self.by_functor).entry(predicate.functor).or_insert(id);
            self.add(predicate, Advice::default(), false);
        }
        self.builds_anew = of_users;
    }

    /// A predicate that is added to it gets the number of the next procedure.
    pub(super) fn program_to_extend(&mut self) -> &mut Program {
        let program = Arc::make_mut(&mut self.program);
        let anonymous = self.procedures[program.predicates.len()..].iter();
        program.predicates.extend(anonymous.map(|procedure| procedure.predicate.clone()));
        program.analysed = program.predicates.len();
        program
    }

    /// The procedure for control constructs with the `functors`. `goal` spells one with a variable for each
    /// argument of its goals, and counts those.
    pub fn construct(&mut self, functors: &[Cell], goal: impl FnOnce() -> (Term, usize)) -> ProcedureId {
        self.constructs.get(functors).copied().unwrap_or_else(|| {
            let (goal, variables) = goal();
            let id = self.add_goal(goal, &vec![true; variables]);
            self.constructs.insert(functors.into(), id);
            id
        })
    }

    pub(super) fn add(&mut self, predicate: &Arc<Predicate>, advice: Advice, is_traced: bool) -> ProcedureId {
        let (program, id, entry) =
            (self.program.clone(), self.procedures.len() as ProcedureId, self.instructions.len() as Pc);
        self.instructions.push(Instruction::Select { procedure: id });
        self.owners.push(NO_CLAUSE);
        let (first, mut largest_frame) =
            (self.clauses.len() as u32, frame::HEADER + predicate.functor.arity as usize);
        let is_table = !is_traced && !self.explains && facts::is_table(predicate);
        if is_table {
            largest_frame = self.add_table(predicate, id);
        }
        for (number, source) in predicate.clauses.iter().enumerate().take_while(|_| !is_table) {
            let (start, first_lifetime, first_scope) =
                (self.instructions.len() as Pc, self.lifetimes.len() as u32, self.scopes.len() as u32);
            let Planned { clause, mut body, has_knot, .. } =
                plan(&program, predicate, number, self.runs_at_once);
            let (origin, is_last) = (predicate.origin, number + 1 == predicate.clauses.len());
            if self.explains && origin == Origin::User {
                body = program.lower(&explained::with_negations_noted(&body), origin);
            }
            let mut steps = flatten::flatten(&program, &body, origin);
            if self.explains && predicate.is_explained() {
                explained::note_entry(&clause.head, &mut steps);
            }
            if has_knot && self.runs_at_once {
                steps.insert(0, flatten::Step::of_builtin(Builtin::Search(Search::Knot), None));
            }
            if self.searches {
                steps = searches::mark(steps, is_last, self.is_fair);
            }
            let context = body::Context {
                program: &program,
                id,
                predicate,
                source: &clause,
                supplied: exclusion::supplied_parts(predicate, number),
                is_last,
                is_traced,
            };
            let (body, frame) = body::compile_clause(Emitter::new(self, &clause, &steps), context, &steps);
            self.owners.resize(self.instructions.len(), self.clauses.len() as u32);
            self.clauses.push(ClauseCode {
                start,
                body,
                procedure: id,
                number: number as u32 + 1,
                frame,
                lifetimes: first_lifetime..self.lifetimes.len() as u32,
                scopes: first_scope..self.scopes.len() as u32,
                source: source.clone(),
            });
            largest_frame = largest_frame.max(frame as usize);
        }
        let clauses = first..self.clauses.len() as u32;
        let rows = is_table.then(|| Box::new(Rows::new(&predicate.clauses)));
        let procedure = Procedure::new(predicate, advice, entry, clauses, largest_frame, self.closes_loops);
        self.procedures.push(Procedure { rows, ..procedure });
        id
    }
}
