//! The commonest steps of all: a head demands the next element of a stream, and its producer hands the rest on
//! to a new call. These do what `step` and `waiting` would do, on the registers of the instruction loop, and
//! give `None` without having done anything wherever a scope, a watcher or a choice point has a say.

use super::goal::{Goal, NEWEST, RUNNING, State, Task};
use super::lineage::{Course, Lineage};
use super::scope::SCOPE;
use super::step::{DRY_STEPS, OUTER_GOAL, OUTER_SCOPE, OUTER_WOKEN, OUTPUTS, PURPOSE, Purpose};
use crate::engine::code::{Gates, Near, Pc, Procedure, ProcedureId, RELAYED_ARGUMENTS, Routine, frame};
use crate::engine::store::{Cell, Packed, Unbound, View, WOKEN, tag};
use crate::engine::vm::{Frame, Next, Registers, Relay};

pub struct PlainSteps;

impl Relay for PlainSteps {
    #[inline(always)]
    fn instruction(registers: &mut Registers<'_>, pc: Pc) -> Option<Result<Pc, Next>> {
        let slot = registers.code.quick.get(pc as usize)?.taken_apart()?;
        let (input, clause) =
            (registers.heap.view.resolve(registers.slot(slot)).err()?, registers.code.clause_at(pc)?);
        let return_to = if pc < clause.body { registers.is_free().then_some(clause.start)? } else { pc };
        let size = registers.code.procedure(clause.procedure).frame;
        let id = open(registers, input, size, return_to)?;
        Some(descend(registers, id))
    }

    #[inline(always)]
    fn call(registers: &mut Registers<'_>, id: ProcedureId) -> Option<Result<Pc, Next>> {
        (*registers.fuel > 0).then_some(())?;
        let next = pass_on(registers, id)?;
        *registers.fuel -= 1;
        Some(next)
    }
}

#[inline(always)]
fn pass_on(registers: &mut Registers<'_>, id: ProcedureId) -> Option<Result<Pc, Next>> {
    let (callee, view) = (registers.code.procedure(id), registers.heap.view);
    let slot = callee.relayed.filter(|_| !callee.gates.meet(Gates::ENDLESS.and(Gates::READER).others()))?;
    let output = view.resolve(registers.slot(slot)).err()?;
    for input in callee.watched.iter() {
        let needs_no_watching = match view.resolve(registers.slot(input as Near)) {
            Ok(value) => value.is_list(),
            Err(unbound) => producer(view, unbound).is_some() && !view.is_only_owed(unbound.state),
        };
        needs_no_watching.then_some(())?;
    }
    if output.state.is_plain_variable() {
        suspend(registers, id, callee, output).map(Ok)
    } else {
        go_on_in_place(registers, id, output)
    }
}

/// The goal that is to bind a variable which carries nothing else.
#[inline(always)]
fn producer(view: View<'_>, unbound: Unbound) -> Option<Goal> {
    let goal = Goal::unpack(Cell::tagged(tag::STRUCT, unbound.state.payload()));
    let [header, state, ..] = goal.places(view)?;
    (header.get() == Goal::HEADER && state.get() != State::Finished.pack()).then_some(goal)
}

/// The running goal, the frame that its step returns to, and its procedure.
#[inline(always)]
fn running<'v>(registers: &Registers<'v>) -> Option<(Goal, usize, &'v Frame, ProcedureId)> {
    let goal = RUNNING.get_in(registers.heap.view)?;
    let [_, state, _, task, _] = goal.places(registers.heap.view)?;
    let fp = state.get().is_int().then(|| state.get().payload())?;
    Some((goal, fp, registers.frame_at(fp)?, Task::unpack(task.get()).procedure))
}

/// Whether `lineage` belongs to the scope in hand, and waits.
#[inline(always)]
fn is_at_home(view: View<'_>, lineage: Cell) -> Option<()> {
    let [_, owner, course] = view.run(Lineage::unpack(lineage).address(), 3)?.first_chunk()?;
    (owner.get() == SCOPE.get_in(view).pack() && course.get() != Course::InTurn.pack()).then_some(())
}

/// Starts a step of the producer of `input`, above the running frame of `size`.
#[inline(always)]
fn open(registers: &mut Registers<'_>, input: Unbound, size: usize, return_to: Pc) -> Option<ProcedureId> {
    let view = registers.heap.view;
    let goal = producer(view, input)?;
    let [_, term, _, task, lineage] = goal.places(view)?;
    let (term, task, outer) = (term.get(), Task::unpack(task.get()), RUNNING.get_in(view));
    let output = registers.code.procedure(task.procedure).relayed?;
    is_at_home(view, lineage.get())?;
    let is_plain = term.is_compound()
        && WOKEN.get_in(view) == Cell::NIL
        && (outer.is_none() || !view.deref(OUTPUTS.get_in(running(registers)?.2)).is_compound());
    is_plain.then_some(())?;
    let args = view.run(term.payload() + 1, RELAYED_ARGUMENTS)?;
    let (fp, step) = registers.open_through(Routine::EndStep, size, return_to)?;
    for (position, arg) in args.iter().enumerate() {
        registers.set_slot((frame::HEADER + position) as Near, arg.get());
    }
    OUTER_SCOPE.set_in(step, SCOPE.get_in(view));
    OUTER_GOAL.set_in(step, outer);
    OUTER_WOKEN.set_in(step, Cell::NIL);
    OUTPUTS.set_in(step, registers.slot(output));
    DRY_STEPS.set_in(step, task.dry_steps);
    PURPOSE.set_in(step, Purpose::Demand);
    goal.set_state_in(&mut registers.heap, State::Running(fp));
    RUNNING.set_in(&mut registers.heap, Some(goal));
    Some(task.procedure)
}

/// Goes to the clauses of the call in the running frame, or of the first producer in its pipeline.
#[inline(always)]
fn descend(registers: &mut Registers<'_>, mut id: ProcedureId) -> Result<Pc, Next> {
    while let Procedure { first_read: Some(first), entry, frame, .. } = *registers.code.procedure(id)
        && let Err(input) = registers.heap.view.resolve(registers.slot(first as Near))
        && let Some(source) = open(registers, input, frame, entry)
    {
        id = source;
    }
    registers.select(id).ok_or(Next::select(id))
}

/// Makes the call in the running frame the producer of `output`, and returns from it.
#[inline(always)]
fn suspend(
    registers: &mut Registers<'_>,
    id: ProcedureId,
    callee: &Procedure,
    output: Unbound,
) -> Option<Pc> {
    let (view, length) = (registers.heap.view, 1 + callee.arity.min(RELAYED_ARGUMENTS));
    let lineage = RUNNING.get_in(view)?.places(view)?[4].get();
    is_at_home(view, lineage)?;
    let (start, places) = registers.heap.spare(1 + RELAYED_ARGUMENTS + Goal::PLACES)?;
    places[0].set(callee.header);
    for position in 0..RELAYED_ARGUMENTS {
        places[1 + position].set(registers.slot((frame::HEADER + position) as Near));
    }
    let [header, state, older, task, own_lineage] = places[length..].first_chunk()?;
    header.set(Goal::HEADER);
    state.set(Cell::tagged(tag::STRUCT, start));
    older.set(NEWEST.get_in(view).pack());
    task.set(Task::of(id).pack());
    own_lineage.set(lineage);
    let (heap, address) = (&mut registers.heap, start + length);
    *heap.top = address + Goal::PLACES;
    NEWEST.set_in(heap, Some(Goal::unpack(Cell::tagged(tag::STRUCT, address))));
    heap.set(output.variable.payload(), Cell::tagged(tag::VAR, address));
    let return_to = registers.leave();
    Some(if return_to == Routine::EndStep.pc() { end(registers, id).unwrap_or(return_to) } else { return_to })
}

/// The running frame is that of `Routine::EndStep`. The step has left a call of the certified `successor`.
#[inline(always)]
fn end(registers: &mut Registers<'_>, successor: ProcedureId) -> Option<Pc> {
    let (view, step) = (registers.heap.view, registers.frame);
    let goal = RUNNING.get_in(view)?;
    let [_, _, _, task, _] = goal.places(view)?;
    let procedure = Task::unpack(task.get()).procedure;
    let is_plain = (procedure == successor || !registers.code.procedure(procedure).advice.is_uncertified)
        && WOKEN.get_in(view) == Cell::NIL
        && OUTER_WOKEN.get_in(step) == Cell::NIL
        && OUTER_SCOPE.get_in(step).pack() == SCOPE.get_in(view).pack();
    is_plain.then_some(())?;
    goal.set_state_in(&mut registers.heap, State::Finished);
    RUNNING.set_in(&mut registers.heap, OUTER_GOAL.get_in(step));
    Some(registers.leave())
}

/// A demanded step that has produced nothing calls itself last, as when a filter rejects.
#[inline(always)]
fn go_on_in_place(
    registers: &mut Registers<'_>,
    id: ProcedureId,
    output: Unbound,
) -> Option<Result<Pc, Next>> {
    let (_, fp, step, procedure) = running(registers)?;
    let is_same_step = procedure == id
        && registers.caller() == (Routine::EndStep.pc(), fp)
        && PURPOSE.get_in(step) == Purpose::Demand
        && registers.heap.view.deref(OUTPUTS.get_in(step)) == output.variable;
    is_same_step.then_some(())?;
    DRY_STEPS.set_in(step, DRY_STEPS.get_in(step).saturating_add(1));
    Some(descend(registers, id))
}
