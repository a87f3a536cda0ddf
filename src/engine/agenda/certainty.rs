//! Which pending goals provably never fail. Their arguments are described to the proof in `program`.

use rustc_hash::FxHashMap;

use super::goal::{self, Goal};
use crate::analysis::{Shape, Sign, Totality};
use crate::engine::budget::limit::SHAPE_CELLS;
use crate::engine::store::Cell;
use crate::engine::store::number::Number;
use crate::engine::vm::Vm;

/// How far a description follows the nesting of a term, and a chain of producers that it has not met yet.
const MOST_LEVELS: usize = 4;
const MOST_PRODUCERS: usize = 100;

#[derive(Default)]
pub struct Certainty(Totality);

impl Certainty {
    /// Those of `goals` that may fail or throw. They are oldest first, which puts most producers before their readers.
    pub fn in_doubt<'s>(&'s mut self, vm: &'s mut Vm, goals: Vec<Goal>) -> impl Iterator<Item = Goal> {
        let mut survey = Survey { vm, totality: &mut self.0, shapes: FxHashMap::default(), cells_left: 0 };
        goals.into_iter().filter(move |&goal| {
            survey.cells_left = survey.vm.limits.scaled(SHAPE_CELLS) as usize;
            !survey.is_idle_copy(goal) && survey.outcome(goal, 0).is_none()
        })
    }

    pub fn holds(&mut self, vm: &mut Vm, goal: Goal) -> bool {
        self.in_doubt(vm, vec![goal]).next().is_none()
    }
}

struct Survey<'s> {
    vm: &'s mut Vm,
    totality: &'s mut Totality,
    /// What each goal makes of its arguments. It is `None` while that is being found, so a loop proves nothing.
    shapes: FxHashMap<Goal, Option<Vec<Shape>>>,
    cells_left: usize,
}

/// The goal that is being described, and the variables of its own that it has been seen to hold.
struct Subject {
    goal: Goal,
    chain: usize,
    own: Vec<usize>,
}

impl Survey<'_> {
    /// A copy of a stream that nothing has a stake in can fail only if the original does.
    fn is_idle_copy(&mut self, goal: Goal) -> bool {
        let Vm { code, heap, .. } = &*self.vm;
        let copy = goal
            .term(heap)
            .filter(|_| goal.is_copy(code, heap))
            .map(|term| heap.value_at(term.payload() + 2));
        let subject = &mut Subject { goal, chain: 0, own: Vec::new() };
        copy.is_some_and(|copy| copy.is_ref() && self.variable(copy.payload(), subject) == Some(Shape::Free))
    }

    fn outcome(&mut self, goal: Goal, chain: usize) -> Option<Vec<Shape>> {
        if let Some(known) = self.shapes.get(&goal) {
            return known.clone();
        }
        self.shapes.insert(goal, None);
        let term = goal.term(&self.vm.heap).filter(|_| chain < MOST_PRODUCERS)?;
        let mut subject = Subject { goal, chain, own: Vec::new() };
        let arguments = self.vm.heap.arguments(term);
        let shapes: Vec<Shape> = arguments
            .map(|address| self.shape(self.vm.heap.value_at(address), &mut subject, 0))
            .collect::<Option<_>>()?;
        let (program, procedure) = (&self.vm.code.program, goal.procedure(&self.vm.heap) as usize);
        let outcome = match self.vm.code.procedures[procedure].predicate.is_input() {
            true => Some(vec![Shape::Any; shapes.len()]),
            false => self.totality.never_fails(program, procedure, &shapes),
        };
        self.shapes.insert(goal, outcome.clone());
        outcome
    }

    /// `None` if the goal holds one of its own variables twice, and so may feed on itself.
    fn shape(&mut self, term: Cell, subject: &mut Subject, level: usize) -> Option<Shape> {
        let heap = &self.vm.heap;
        self.cells_left = self.cells_left.checked_sub(1)?;
        if term.is_ref() {
            return self.variable(term.payload(), subject);
        }
        if term.is_number() {
            return Some(sign(&heap.number(term)).map_or(Shape::Any, Shape::Integer));
        }
        let Some(functor) = heap.functor(term) else { return Some(Shape::Any) };
        if level == MOST_LEVELS {
            let is_own = |heap: &_, variable| goal::producer(heap, variable) == Some(subject.goal);
            return self.vm.heap.find_variable(term, is_own).is_none().then_some(Shape::Any);
        }
        let end = heap.open_end(term, self.cells_left).filter(|_| term.is_list());
        if end.is_some_and(|end| goal::producer(heap, end).is_some_and(|producer| producer != subject.goal)) {
            return self.stream(term, subject, level);
        }
        let arguments = heap
            .arguments(term)
            .map(|address| self.shape(self.vm.heap.value_at(address), subject, level + 1));
        Some(Shape::Closure(functor, arguments.collect::<Option<_>>()?))
    }

    /// A list that another goal is still producing.
    fn stream(&mut self, mut list: Cell, subject: &mut Subject, level: usize) -> Option<Shape> {
        let mut elements = Vec::new();
        while list.is_list() {
            elements.push(self.shape(self.vm.heap.value_at(list.payload()), subject, level + 1)?);
            list = self.vm.heap.value_at(list.payload() + 1);
        }
        Some(match self.shape(list, subject, level + 1)? {
            Shape::Stream(later) if !elements.contains(&Shape::Free) => {
                Shape::Stream(Box::new(elements.iter().fold(*later, |all, element| all.join(element))))
            }
            _ => Shape::Any,
        })
    }

    fn variable(&mut self, variable: usize, subject: &mut Subject) -> Option<Shape> {
        // Binding one with delays may run anything.
        let heap = Some(&self.vm.heap).filter(|heap| !heap.has_delays(variable))?;
        let Some(producer) = goal::producer(heap, variable) else { return Some(Shape::Any) };
        if producer == subject.goal {
            let is_new = !subject.own.contains(&variable);
            subject.own.push(variable);
            return is_new
                .then(|| if heap.watchers(variable).next().is_none() { Shape::Free } else { Shape::Any });
        }
        let mut arguments = heap.arguments(producer.term(heap)?).enumerate();
        let place = arguments.find_map(|(position, address)| {
            Some((position, heap.cells_before(heap.value_at(address), variable)?))
        });
        let Some((mut shapes, (position, cells))) = self.outcome(producer, subject.chain + 1).zip(place)
        else {
            return Some(Shape::Any);
        };
        // The producer may have handed over some cells of that argument already.
        Some((0..cells).fold(shapes.swap_remove(position), |whole, _| match whole {
            Shape::Stream(_) => whole,
            Shape::Closure(_, parts) => parts.last().cloned().unwrap_or(Shape::Any),
            _ => Shape::Any,
        }))
    }
}

/// `None` for a float.
pub(super) fn sign(number: &Number) -> Option<Sign> {
    match number {
        Number::Int(value) => Some(Sign::of(*value)),
        Number::Big(value) => Some(if *value > 0.into() { Sign::Positive } else { Sign::Any }),
        Number::Float(_) => None,
    }
}
