//! A goal with a base clause waits only once it has used up what is there of its streams. Until then it runs
//! as in Prolog.

use crate::check::flow::system::{Form, FormCall, Pace, Step, System};
use crate::program::{Components, Mark, Predicate, Program};

fn predicate<'p>(program: &'p Program, form: &Form) -> Option<&'p Predicate> {
    form.pattern.predicate.map(|id| &*program.predicates[id])
}

/// One that may never use up its input, as it puts back all that it takes.
pub fn runaway<'p>(program: &'p Program, system: &System) -> Option<&'p Predicate> {
    let components = Components::new(system.callees());
    let is_runaway = |&(id, form): &(usize, &Form)| {
        let goes_on = |step: &Step| {
            let mut recursions =
                step.calls.iter().filter(|call| components.of[call.form] == components.of[id]);
            recursions.any(|call| !uses_up(form, call) && !has_to_wait(program, system, step, call))
        };
        form.pattern.pace == Pace::Waits
            && form.inputs > 0
            && predicate(program, form).is_some_and(|own| own.mark != Mark::Waits)
            && form.steps.iter().any(goes_on)
    };
    predicate(program, system.forms.iter().enumerate().find(is_runaway)?.1)
}

/// Whether the call is given the form's own inputs, each once at most, and less of them in all.
fn uses_up(form: &Form, call: &FormCall) -> bool {
    let ends = || call.inputs.iter().flatten();
    let is_own_once =
        |stream: usize| stream < form.inputs && ends().filter(|end| end.0 == stream).count() == 1;
    ends().all(|&(stream, cells)| is_own_once(stream) && cells <= 0) && ends().any(|end| end.1 < 0)
}

/// Whether the call reads what a coinductive goal of the same step has yet to start on.
fn has_to_wait(program: &Program, system: &System, step: &Step, call: &FormCall) -> bool {
    let is_unstarted = |stream: usize| {
        let is_lazy = |source: &FormCall| {
            predicate(program, &system.forms[source.form]).is_some_and(|own| own.mark == Mark::Waits)
        };
        step.reads.iter().all(|read| read.0 != stream)
            && step.calls.iter().any(|source| source.first_output == stream && is_lazy(source))
    };
    call.inputs.iter().any(|input| matches!(input[..], [(stream, 0)] if is_unstarted(stream)))
}
