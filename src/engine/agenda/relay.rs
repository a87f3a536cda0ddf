//! The commonest steps of all, taken without leaving the instruction loop: a head demands the next element of
//! a stream, and its producer hands the rest on to a new call. They do what `step` and `waiting` would do, and
//! leave it to those wherever a scope, a watcher or a choice point has a say.

use super::goal::{Goal, NEWEST, RUNNING, State, Task};
use super::scope::SCOPE;
use super::step::{DRY_STEPS, OUTER_GOAL, OUTER_SCOPE, OUTER_WOKEN, OUTPUTS, PURPOSE, Purpose};
use crate::engine::code::{Pc, Procedure, ProcedureId, Routine, Slot, frame};
use crate::engine::store::{Cell, Packed, Unbound, View, WOKEN, tag};
use crate::engine::vm::{Frame, Registers, Relay};

pub struct Steps;

impl Relay for Steps {
    #[inline(never)]
    fn demand(mut registers: Registers<'_>, input: Unbound, pc: Pc) -> Option<Pc> {
        let start = registers.code.clause_at(pc).filter(|clause| pc < clause.body).map(|clause| clause.start);
        if start.is_some() {
            registers.is_free()?
        } else {
            registers.settled()?
        }
        let procedure = open(&mut registers, input, start.unwrap_or(pc))?;
        registers.take_back_head();
        Some(descend(&mut registers, procedure))
    }

    #[inline(never)]
    fn pass_on(mut registers: Registers<'_>, id: ProcedureId) -> Option<Pc> {
        let (callee, view) = (registers.code.procedure(id), registers.heap.view);
        let output = view.resolve(slot(&registers, callee.outputs.only()?)).err()?;
        for input in callee.watched.iter() {
            match view.resolve(slot(&registers, input)) {
                Ok(value) => value.is_list().then_some(())?,
                Err(unbound) => {
                    producer(view, unbound).filter(|&goal| Some(goal) != RUNNING.get_in(view)).map(drop)?
                }
            }
        }
        if output.state.is_plain_variable() {
            suspend(&mut registers, id, output)
        } else {
            go_on_in_place(&mut registers, id, output)
        }
    }
}

#[inline(always)]
fn slot(registers: &Registers<'_>, slot: Slot) -> Cell {
    registers.slot(slot as u8)
}

/// The goal that is to bind a variable which carries nothing else.
#[inline(always)]
fn producer(view: View<'_>, unbound: Unbound) -> Option<Goal> {
    let goal = Goal::unpack(Cell::tagged(tag::STRUCT, unbound.state.payload()));
    let [header, state, ..] = goal.places(view)?;
    (header.get() == Goal::HEADER && state.get() != State::Finished.pack()).then_some(goal)
}

/// The frame that the step of the running goal returns to, and what that goal is for.
#[inline(always)]
fn running<'v>(registers: &Registers<'v>) -> Option<(Goal, usize, &'v Frame, ProcedureId)> {
    let goal = RUNNING.get_in(registers.heap.view)?;
    let [_, state, _, task, _] = goal.places(registers.heap.view)?;
    let State::Running(fp) = State::unpack(state.get()) else { return None };
    Some((goal, fp, registers.frame_at(fp)?, Task::unpack(task.get()).procedure))
}

/// Starts a step of the producer of `input`.
#[inline(always)]
fn open(registers: &mut Registers<'_>, input: Unbound, return_to: Pc) -> Option<ProcedureId> {
    let view = registers.heap.view;
    let goal = producer(view, input)?;
    let [_, term, _, task, owner] = goal.places(view)?;
    let (term, task, outer) = (term.get(), Task::unpack(task.get()), RUNNING.get_in(view));
    let callee = registers.code.procedure(task.procedure);
    let is_plain = term.is_compound()
        && callee.is_relayed
        && owner.get() == SCOPE.get_in(view).pack()
        && WOKEN.get_in(view) == Cell::NIL
        && (outer.is_none() || !view.deref(OUTPUTS.get_in(running(registers)?.2)).is_compound());
    let args = view.run(term.payload() + 1, callee.arity).filter(|_| is_plain)?;
    let output = args.get(callee.outputs.only()? as usize - frame::HEADER)?.get();
    let locals =
        [owner.get(), outer.pack(), Cell::NIL, output, task.dry_steps.pack(), Purpose::Demand.pack()];
    let fp = registers.open_through(Routine::EndStep, locals, args, return_to)?;
    registers.heap.set(goal.address() + 1, State::Running(fp).pack());
    RUNNING.set_in(&mut registers.heap, Some(goal));
    Some(task.procedure)
}

/// Goes to the first clause of the call in the running frame, or of the first producer in its pipeline.
#[inline(always)]
fn descend(registers: &mut Registers<'_>, mut id: ProcedureId) -> Pc {
    loop {
        let Procedure { first_read, entry, .. } = *registers.code.procedure(id);
        if let Some(first) = first_read
            && let Err(input) = registers.heap.view.resolve(slot(registers, first))
            && let Some(source) = open(registers, input, entry)
        {
            id = source;
        } else {
            return registers.select(id).unwrap_or(entry);
        }
    }
}

/// Makes the call in the running frame the producer of `output`, and returns from it.
#[inline(always)]
fn suspend(registers: &mut Registers<'_>, id: ProcedureId, output: Unbound) -> Option<Pc> {
    let (callee, view) = (registers.code.procedure(id), registers.heap.view);
    let (start, places) = registers.heap.spare(1 + callee.arity + Goal::PLACES)?;
    let (term, record) = places.split_last_chunk::<{ Goal::PLACES }>()?;
    term[0].set(Cell::header(callee.predicate.functor));
    for position in 0..callee.arity as u8 {
        term[1 + usize::from(position)].set(registers.slot(frame::HEADER as u8 + position));
    }
    let task = Task { procedure: id, runs_backwards: false, dry_steps: 0 };
    let fields = [
        Goal::HEADER,
        Cell::tagged(tag::STRUCT, start),
        NEWEST.get_in(view).pack(),
        task.pack(),
        SCOPE.get_in(view).pack(),
    ];
    record.iter().zip(fields).for_each(|(place, field)| place.set(field));
    let (heap, address) = (&mut registers.heap, start + term.len());
    *heap.top = start + places.len();
    NEWEST.set_in(heap, Some(Goal::unpack(Cell::tagged(tag::STRUCT, address))));
    heap.set(output.variable.payload(), Cell::tagged(tag::VAR, address));
    let return_to = registers.leave();
    Some(if return_to == Routine::EndStep.pc() { end(registers).unwrap_or(return_to) } else { return_to })
}

#[inline(always)]
fn end(registers: &mut Registers<'_>) -> Option<Pc> {
    let (view, (goal, _, frame, procedure)) = (registers.heap.view, running(registers)?);
    let is_plain = registers.code.procedure(procedure).is_relayed
        && WOKEN.get_in(view) == Cell::NIL
        && OUTER_WOKEN.get_in(frame) == Cell::NIL
        && OUTER_SCOPE.get_in(frame) == SCOPE.get_in(view);
    is_plain.then_some(())?;
    registers.heap.set(goal.address() + 1, State::Finished.pack());
    RUNNING.set_in(&mut registers.heap, OUTER_GOAL.get_in(frame));
    Some(registers.leave())
}

/// A demanded step that has produced nothing calls itself last, as when a filter rejects.
#[inline(always)]
fn go_on_in_place(registers: &mut Registers<'_>, id: ProcedureId, output: Unbound) -> Option<Pc> {
    let (_, fp, frame, procedure) = running(registers)?;
    let is_same_step = procedure == id
        && registers.caller() == (Routine::EndStep.pc(), fp)
        && PURPOSE.get_in(frame) == Purpose::Demand
        && registers.heap.view.deref(OUTPUTS.get_in(frame)) == output.variable;
    is_same_step.then_some(())?;
    DRY_STEPS.set_in(frame, DRY_STEPS.get_in(frame).saturating_add(1));
    Some(descend(registers, id))
}
