//! A stream that names itself is computed once, as in Haskell. `nats([0|T]) :- nats(N), next(N, T).` runs as
//! `nats([0|T]) :- '$share'([0|T], N), next(N, T).` Streams that name one another become one clause.

use std::ops::Range;
use std::sync::Arc;

use super::determinism::is_deterministic;
use crate::program::{
    Body, Clause, Components, Extent, Kind, Origin, Predicate, PredicateId, Program, Strength, is_in,
    positions, set_of,
};
use crate::term::{Substitution, Symbol, Term};

pub fn share_streams(program: &mut Program, new: Range<PredicateId>, components: &Components) {
    for members in components.cycles().filter(|members| new.contains(&members[0])) {
        let has_one_stream = |&id: &PredicateId| stream_of(&program.predicates[id]).is_some();
        let reads_own = |&id: &PredicateId| reads_own_stream(program, &program.predicates[id]);
        if !members.iter().all(has_one_stream) || !members.iter().any(reads_own) {
            continue;
        }
        let shared: Vec<_> =
            members.iter().filter_map(|&id| Some((id, shared(program, id, members)?))).collect();
        for (id, clause) in shared {
            let stream = stream_of(&program.predicates[id]).map_or(0, |position| 1 << position);
            let named = program.replace_clauses(id, vec![Arc::new(clause)]);
            let predicate = Arc::make_mut(&mut program.predicates[id]);
            let modes = &mut predicate.modes;
            if modes.builds == 0 {
                (modes.builds, modes.walks, modes.guesses) = (stream, stream, 0);
                (modes.strength, modes.extent) = (Strength::Sure, Extent::Endless);
            }
            predicate.checked_as.get_or_insert(named);
            predicate.is_shared = true;
        }
    }
}

/// The position of its output, if it is one equation for a stream without effects.
fn stream_of(predicate: &Predicate) -> Option<usize> {
    let (modes, effects) = (&predicate.modes, predicate.effects);
    let [clause] = &predicate.clauses[..] else { return None };
    // Where only facts such as tail/2 define the rest, the stream passes for one that is read.
    let has_start = |&position: &usize| {
        let (elements, rest) = clause.head.args()[position].elements();
        !elements.is_empty() && elements.iter().all(|own| own.is_ground()) && rest.is_var()
    };
    let started = set_of(positions(predicate.arguments()).filter(has_start));
    let builds = if modes.builds == 0 { started } else { modes.builds };
    let is_equation = predicate.kind == Kind::Coinductive && predicate.is_plain();
    (is_equation && builds.is_power_of_two() && !effects.acts && !effects.reads_input)
        .then(|| builds.trailing_zeros() as usize)
}

/// Whether a recursive call gives anything but the rest of the output, as it does in `ones([1|T]) :- ones(T).`
fn reads_own_stream(program: &Program, predicate: &Predicate) -> bool {
    let goals: Vec<Body> = predicate.body(0).conjuncts().collect();
    let recurs = |goal: &Body| goal.callee().is_some_and(|id| program.predicates[id].recurs_with(predicate));
    let reads = |goal: &Body, stream: &Term| {
        let is_passed_on = |position: usize| {
            let modes = goal.callee().map(|id| &program.predicates[id].modes);
            modes.is_some_and(|own| {
                own.endings().any(|(whole, rest)| rest == position && is_in(own.builds, whole))
            })
        };
        let mut args = goal.term().args().iter().enumerate();
        args.any(|(at, arg)| stream.variables().any(|own| arg.mentions(own)) && !is_passed_on(at))
    };
    goals.iter().filter(|goal| recurs(goal)).any(|goal| {
        let output =
            goal.callee().and_then(|id| goal.call()?.args().get(stream_of(&program.predicates[id])?));
        output.is_some_and(|stream| {
            !stream.is_var() || goals.iter().any(|goal| !recurs(goal) && reads(goal, stream))
        })
    })
}

/// Its variables are its own.
fn is_lambda(term: &Term) -> bool {
    matches!(term.parts(), Some((Symbol::LAMBDA, [_, _])))
}

/// A call or a head as its inputs, and its stream.
fn split(program: &Program, id: PredicateId, atom: &Term) -> Option<(Term, Term)> {
    let (mut inputs, predicate) = (atom.args().to_vec(), &program.predicates[id]);
    let stream = inputs.remove(stream_of(predicate)?);
    Some((Term::apply(predicate.functor.name, inputs), stream))
}

/// The clause of `id` as one network, unless no call in it is repeated or it may have several solutions.
fn shared(program: &Program, id: PredicateId, members: &[PredicateId]) -> Option<Clause> {
    let (predicate, mut is_repeated) = (&program.predicates[id], false);
    let own = &predicate.clauses[0];
    let is_list = |&id: &PredicateId| {
        let stream = split(program, id, &program.predicates[id].clauses[0].head);
        matches!(stream.as_ref().and_then(|split| split.1.parts()), Some((Symbol::CONS, [_, _])))
    };
    let share = if members.iter().any(is_list) { "$share" } else { "$share_term" };
    let (mut names, mut goals) = (own.names.to_vec(), Vec::new());
    let mut defined = vec![(id, split(program, id, &own.head)?)];
    let mut todo: Vec<Term> = own.body.operands(Symbol::COMMA).cloned().collect();
    let given: Vec<u32> = defined[0].1.0.variables().collect();
    todo.reverse();
    while let Some(goal) = todo.pop() {
        let Some(callee) = program.callee(&goal).filter(|callee| members.contains(callee)) else {
            goals.push(goal);
            continue;
        };
        let (inputs, stream) = split(program, callee, &goal)?;
        if let Some((_, (known, whole))) = defined.iter().find(|known| known.0 == callee) {
            // One with other inputs is a stream of its own.
            (*known == inputs).then_some(())?;
            goals.push(Term::named(share, [whole.clone(), stream]));
            is_repeated = true;
            continue;
        }
        let (clause, first) = (&program.predicates[callee].clauses[0], names.len() as u32);
        let (formal, whole) = split(program, callee, &clause.head.shifted(first))?;
        let passing = Substitution::matching(&formal, &inputs)?;
        names.extend(&clause.names);
        goals.push(Term::named(share, [passing.apply(&whole), stream]));
        defined.push((callee, (inputs, passing.apply(&whole))));
        let body = passing.apply(&clause.body.shifted(first));
        todo.extend(body.operands(Symbol::COMMA).cloned().collect::<Vec<_>>().into_iter().rev());
    }
    // Each goal has one solution for the streams that it reads, and between them they define every element.
    let (mut mentioned, body) = (given.clone(), Term::conjunction(goals.into_iter()));
    for goal in program.lower(&body, Origin::User).conjuncts() {
        let (call, callee) = (goal.call()?, goal.callee().map(|id| &program.predicates[id]));
        if callee.is_some_and(|callee| callee.functor.name.name() == share) {
            mentioned.extend(call.args()[1].variables());
            continue;
        }
        let reads = callee.map_or(if call.args().len() == 2 { 0b10 } else { 0 }, |callee| callee.reads());
        let read = positions(reads).map(|position| &call.args()[position]).filter(|arg| !is_lambda(arg));
        is_deterministic(program, &goal, read.flat_map(Term::variables).chain(given.clone())).then_some(())?;
        mentioned.extend(call.variables());
    }
    let is_defined =
        defined.iter().flat_map(|known| known.1.1.variables()).all(|own| mentioned.contains(&own));
    (is_repeated && is_defined).then(|| Clause { body, names: names.into(), ..Clause::clone(own) })
}
