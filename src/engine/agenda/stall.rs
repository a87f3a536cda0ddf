//! Says in the user's terms which element is needed to compute itself.

use super::goal::{self, Goal};
use super::step;
use crate::engine::store::Cell;
use crate::engine::vm::Vm;
use crate::program::is_private;
use crate::term::Functor;

/// The longest loop that is spelled out.
const MOST_GOALS: usize = 6;

/// `subjects` are variables of the query, each with the predicate that it is first given to. Once a collection
/// has run there are none, and elements are not counted, as the starts of the streams may be gone.
pub fn describe(vm: &Vm, variable: usize, subjects: Option<&[(Cell, Functor)]>) -> String {
    let (heap, producer) = (&vm.heap, goal::producer(&vm.heap, variable));
    let running: Vec<(Goal, usize)> = step::running(vm).collect();
    let length =
        running.iter().position(|&(goal, _)| Some(goal) == producer).map_or(running.len(), |at| at + 1);
    let named = |&(goal, _): &(Goal, usize)| {
        let procedure = vm.code.procedure(goal.procedure(heap));
        let predicate = &procedure.predicate;
        let line = predicate
            .clauses
            .iter()
            .rfind(|_| procedure.is_users())
            .map(|clause| clause.place.file_and_line());
        let line = line.map(|line| format!(" ({line})")).unwrap_or_default();
        (!is_private(predicate.functor)).then(|| (predicate.functor, format!("{}{line}", predicate.functor)))
    };
    // From the goal whose output is needed to the one that needs it.
    let mut circle: Vec<(Functor, String)> = running[..length].iter().rev().filter_map(named).collect();
    circle.dedup();
    let wanted = running.iter().rev().map(|&(_, frame)| step::outputs_in(vm, frame));
    let mut ends = wanted.filter_map(|outputs| heap.open_end(outputs, usize::MAX)).chain([variable]);
    let subject = subjects.and_then(|subjects| {
        ends.find_map(|end| {
            subjects.iter().find_map(|&(stream, name)| Some((name, heap.cells_before(stream, end)?)))
        })
    });
    let needed = subjects.map(|_| heap.longest_list_before(variable));
    let who = subject.map(|subject| subject.0).or(circle.first().map(|goal| goal.0));
    let who = who.map_or("a stream".into(), |who| who.to_string());
    let after = match subject.map(|subject| subject.1).or(needed) {
        Some(0) => " before its first element".into(),
        Some(1) => " after 1 element".into(),
        Some(count) => format!(" after {count} elements"),
        None => String::new(),
    };
    let element = needed.map_or("its next element".into(), |count| format!("element {}", count + 1));
    let reason = match &circle[..] {
        [] => format!("{element} is needed to compute itself"),
        [only] => format!("{} needs {element} to compute it", only.1),
        [first, others @ ..] => {
            let mut waited_for: Vec<&str> = others.iter().take(MOST_GOALS).map(|goal| &goal.1[..]).collect();
            waited_for.extend((others.len() > MOST_GOALS).then_some("more goals"));
            format!(
                "to compute {element}, {} waits for {}, which needs that element",
                first.1,
                waited_for.join(", which waits for ")
            )
        }
    };
    format!("{who} stalls{after}: {reason}")
}
