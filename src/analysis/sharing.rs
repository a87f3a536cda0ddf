//! A stream that names itself is computed once, as in Haskell. `nats([0|T]) :- nats(N), next(N, T).` runs as
//! `nats([0|T]) :- '$share'([0|T], N), next(N, T).` Streams that name one another become one clause.
//! One that names itself from inside a helper is kept in a global variable, where the helper finds it.

use std::ops::Range;
use std::sync::Arc;

use super::determinism::is_deterministic;
use super::recursions;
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
            let modes = &mut replace(program, id, clause).modes;
            if modes.builds == 0 {
                (modes.builds, modes.walks, modes.guesses) = (stream, stream, 0);
                (modes.strength, modes.extent) = (Strength::Sure, Extent::Endless);
            }
        }
    }
}

/// For a stream with no inputs, such as `primes/1`, whose test for a prime calls `primes/1` again.
pub fn share_through_helpers(program: &mut Program, new: Range<PredicateId>) {
    let is_constant = |&id: &PredicateId| {
        let own = &program.predicates[id];
        let is_pure = !own.effects.acts && !own.effects.reads_input && !own.effects.reads_state;
        let has_start =
            matches!(&own.clauses[..], [only] if matches!(only.head.args(), [stream] if has_start(stream)));
        has_start
            && is_pure
            && own.is_plain()
            && !own.is_shared
            && !own.is_declared
            && own.modes.extent == Extent::Endless
    };
    let constants: Vec<PredicateId> = new.filter(is_constant).collect();
    let groups = if constants.is_empty() { Vec::new() } else { recursions(program) };
    for id in constants {
        let predicate = &program.predicates[id];
        let is_helper = |other: PredicateId| {
            other != id
                && groups[other].group.is_some()
                && groups[other].group == groups[id].group
                && program.predicates[other].rules().any(|(clause, body)| keeps_to_itself(clause, body, id))
        };
        if !program.user_predicates().any(is_helper) || !has_one_solution(program, predicate.body(0), &[]) {
            continue;
        }
        let own = &predicate.clauses[0];
        let [whole, copy] = [0, 1].map(|added| Term::Var(own.names.len() as u32 + added));
        let named =
            |goal| Term::named(goal, [Term::atom(&format!("$stream {}", predicate.functor)), whole.clone()]);
        let start = Term::apply(Symbol::UNIFY, [whole.clone(), own.head.args()[0].clone()]);
        let begin = Term::conjunction([start, named("$keep_stream"), own.body.clone()].into_iter());
        let found = Term::named("->", [named("$kept_stream"), Term::TRUE]);
        let goals = [Term::named(";", [found, begin]), Term::named("$share", [whole.clone(), copy.clone()])];
        let clause = Clause {
            head: Term::apply(predicate.functor.name, [copy]),
            body: Term::conjunction(goals.into_iter()),
            names: own.names.iter().copied().chain([Symbol::ANONYMOUS; 2]).collect(),
            ..Clause::clone(own)
        };
        replace(program, id, clause);
    }
}

/// Whether `body` calls the stream `id` for its own use, and not to pass it on as the rest of another.
fn keeps_to_itself(clause: &Clause, body: &Body, id: PredicateId) -> bool {
    let mut calls = body.calls().filter(|call| call.callee() == Some(id));
    calls.any(|call| call.term().variables().all(|own| !clause.head.mentions(own)))
}

fn replace(program: &mut Program, id: PredicateId, clause: Clause) -> &mut Predicate {
    let named = program.replace_clauses(id, vec![Arc::new(clause)]);
    let predicate = Arc::make_mut(&mut program.predicates[id]);
    predicate.checked_as.get_or_insert(named);
    predicate.is_shared = true;
    predicate
}

/// Whether `list` is some given elements and an open rest.
fn has_start(list: &Term) -> bool {
    let (elements, rest) = list.elements();
    !elements.is_empty() && elements.iter().all(|own| own.is_ground()) && rest.is_var()
}

/// Whether each goal of `body` has one solution for the streams that it reads.
fn has_one_solution(program: &Program, body: &Body, given: &[u32]) -> bool {
    body.conjuncts().all(|goal| {
        let (Some(call), callee) = (goal.call(), goal.callee().map(|id| &program.predicates[id])) else {
            return false;
        };
        let reads = callee.map_or(if call.args().len() == 2 { 0b10 } else { 0 }, |callee| callee.reads());
        let read = positions(reads).map(|position| &call.args()[position]).filter(|arg| !is_lambda(arg));
        is_copy(call)
            || is_deterministic(program, &goal, read.flat_map(Term::variables).chain(given.iter().copied()))
    })
}

fn is_copy(goal: &Term) -> bool {
    goal.functor().is_some_and(|own| matches!(own.spelling(), ("$share" | "$share_term", 2)))
}

/// The position of its output, if it is one equation for a stream without effects.
fn stream_of(predicate: &Predicate) -> Option<usize> {
    let (modes, effects) = (&predicate.modes, predicate.effects);
    let [clause] = &predicate.clauses[..] else { return None };
    // Where only facts such as tail/2 define the rest, the stream passes for one that is read.
    let started =
        set_of(positions(predicate.arguments()).filter(|&position| has_start(&clause.head.args()[position])));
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
    // Between them the goals define every element.
    let body = Term::conjunction(goals.into_iter());
    has_one_solution(program, &program.lower(&body, Origin::User), &given).then_some(())?;
    let built = body.operands(Symbol::COMMA).map(|goal| if is_copy(goal) { &goal.args()[1] } else { goal });
    let mentioned: Vec<u32> = built.flat_map(Term::variables).chain(given).collect();
    let is_defined =
        defined.iter().flat_map(|known| known.1.1.variables()).all(|own| mentioned.contains(&own));
    (is_repeated && is_defined).then(|| Clause { body, names: names.into(), ..Clause::clone(own) })
}
