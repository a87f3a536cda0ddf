//! Compiles a program to instructions.

mod body;
mod exclusion;
mod flatten;
mod terms;

use std::num::NonZero;
use std::sync::Arc;

use super::code::{
    Advice, ClauseCode, Code, Constrained, Helper, Instruction, Mode, Pc, Procedure, Routine, Slot, frame,
};
use super::index::Index;
use super::store::Heap;
use crate::program::{ArgumentSet, Kind, Origin, Predicate, PredicateId, Program, Target};
use crate::term::{Functor, Term};
use terms::Emitter;

/// `traced` code reports each step through a clause of the user's.
pub fn compile(program: &Arc<Program>, advise: &dyn Fn(PredicateId) -> Advice, traced: bool) -> Code {
    let id_of = |functor, origin| match program.resolve(functor, origin) {
        Target::Predicate(id) => Some(id),
        _ => None,
    };
    let functors = program.predicates.iter().map(|predicate| predicate.functor);
    let mut code = Code {
        program: program.clone(),
        instructions: Routine::ALL.map(|(routine, _)| Instruction::Routine(routine)).to_vec(),
        procedures: Vec::new(),
        clauses: Vec::new(),
        lifetimes: Vec::new(),
        largest_frame: 0,
        constants: Heap::default(),
        by_functor: functors.filter_map(|functor| Some((functor, id_of(functor, Origin::User)?))).collect(),
        helpers: Helper::NAMES
            .map(|(name, arity)| id_of(Functor::named(name, arity), Origin::Core).unwrap_or(0)),
    };
    for id in 0..program.predicates.len() {
        let is_users = program.predicates[id].origin == Origin::User;
        let advice = if is_users { advise(id) } else { Advice::default() };
        add_procedure(&mut code, program, id, advice, traced);
    }
    code.largest_frame = code.procedures.iter().map(|procedure| procedure.frame).max().unwrap_or(0);
    code.constants.constants_end = code.constants.top();
    code
}

fn add_procedure(code: &mut Code, program: &Program, id: PredicateId, advice: Advice, traced: bool) {
    let predicate = &program.predicates[id];
    let arity = predicate.functor.arity as usize;
    let first_start = code.instructions.len() as Pc;
    let (mut starts, mut largest_frame) = (Vec::new(), frame::HEADER + arity);
    for (number, source) in predicate.clauses.iter().enumerate() {
        let (start, first_lifetime) = (code.instructions.len() as Pc, code.lifetimes.len());
        let supplied = exclusion::supplied_parts(program, predicate, number);
        let steps = flatten::flatten(program, &source.body, predicate.origin);
        let emitter = Emitter::new(code, source, &steps);
        let frame = body::compile_clause(
            emitter,
            body::Context {
                program,
                id,
                source,
                supplied,
                is_last: number + 1 == predicate.clauses.len(),
                traced: traced && predicate.origin == Origin::User,
            },
            &steps,
        );
        let lifetimes = first_lifetime..code.lifetimes.len();
        code.clauses.push(ClauseCode { start, procedure: id, frame, lifetimes, source: source.clone() });
        starts.push(start + 1);
        largest_frame = largest_frame.max(frame as usize);
    }
    let mode = match predicate.kind {
        Kind::Coinductive => Mode::Coinductive,
        Kind::Inductive if advice.constructs.is_empty() => Mode::Plain,
        Kind::Inductive => Mode::MaySpiral { output: common_output(&advice) },
    };
    let constrained = (mode == Mode::Coinductive && advice.doubt.is_none() && !traced)
        .then(|| constrained_arguments(predicate))
        .flatten();
    let (index, predicate) = (Index::new(starts, &predicate.clauses), predicate.clone());
    let is_constructed = |argument: usize| {
        advice.constructs.iter().all(|paths| paths.iter().any(|path| path[..] == [argument as u32]))
    };
    let enters_directly = match mode {
        Mode::MaySpiral { .. } => index.deciding_argument().is_some_and(is_constructed),
        _ => mode == Mode::Plain,
    };
    let first_read =
        code.instructions.get(first_start as usize + 1).and_then(|instruction| match *instruction {
            Instruction::GetList { slot, .. } | Instruction::GetStruct { slot, .. } => {
                Some((slot, first_start))
            }
            _ => None,
        });
    let needs = |slot: Slot| {
        predicate
            .clauses
            .iter()
            .all(|clause| !matches!(clause.head.args()[slot as usize - frame::HEADER], Term::Var(_)))
    };
    let first_read = first_read.filter(|&(slot, _)| mode == Mode::Coinductive && needs(slot));
    code.procedures.push(Procedure {
        mode,
        arity,
        frame: largest_frame,
        index,
        enters_directly,
        constrained,
        first_read,
        predicate,
        advice,
    });
}

/// An argument that every recursive clause constructs from its root.
fn common_output(advice: &Advice) -> Option<Slot> {
    let mut candidates = advice.constructs.first()?.iter().filter(|path| path.len() == 1);
    let common = candidates.find(|path| advice.constructs.iter().all(|paths| paths.contains(path)))?;
    Some(frame::HEADER as Slot + common[0])
}

/// For `Procedure::constrained`. A head that has one variable for two arguments constrains them in a
/// way that only a closer look can tell.
fn constrained_arguments(predicate: &Predicate) -> Option<Constrained> {
    let heads = || predicate.clauses.iter().map(|clause| clause.head.args());
    let is_variable = |arg: &Term| matches!(arg, Term::Var(_));
    let repeats =
        |args: &[Term]| args.iter().enumerate().any(|(at, arg)| is_variable(arg) && args[..at].contains(arg));
    let arity = predicate.functor.arity as usize;
    if arity > 16 || heads().any(repeats) {
        return None;
    }
    let in_heads: ArgumentSet =
        (0..arity).filter(|&at| heads().any(|args| !is_variable(&args[at]))).map(|at| 1 << at).sum();
    let mut slots =
        (0..arity).filter(|at| in_heads >> at & 1 == 1).map(|at| NonZero::new((frame::HEADER + at) as Slot));
    let is_plain = (1..=3).contains(&in_heads.count_ones()) && predicate.built_eventually & !in_heads == 0;
    is_plain.then(|| std::array::from_fn(|_| slots.next().flatten()))
}
