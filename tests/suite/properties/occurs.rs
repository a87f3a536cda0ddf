//! The occurs check remembers large terms. Through bindings, changes in place and backtracking, it must still
//! refuse just the bindings that would close a cycle.

use fastrand::Rng;

use super::rounds;
use crate::support::{results, session};

const LENGTH: usize = 200;

const PROGRAM: &str = "
    run([], _, []).
    run([undone(Steps)|Others], List, [Inner|Outcomes]) :-
        !, findall(Own, run(Steps, List, Own), [Inner]), run(Others, List, Outcomes).
    run([Step|Others], List, [Outcome|Outcomes]) :-
        ( step(Step, List) -> Outcome = yes ; Outcome = no ), run(Others, List, Outcomes).
    step(bind(I, Part), List) :- nth0(I, List, Variable), part(Part, List, Term), Variable = box(Term, _).
    step(change(I, Part), List) :- nth0(I, List, Box), part(Part, List, Term), setarg(1, Box, Term).
    part(element(I), List, Element) :- nth0(I, List, Element).
    part(suffix(0), List, List) :- !.
    part(suffix(I), [_|Rest], Suffix) :- J is I - 1, part(suffix(J), Rest, Suffix).";

/// For each element that is bound, the elements that its box holds.
type Boxes = Vec<Option<std::ops::Range<usize>>>;

fn leads_to(boxes: &Boxes, from: std::ops::Range<usize>, sought: usize) -> bool {
    let (mut todo, mut seen): (Vec<usize>, _) = (from.collect(), [false; LENGTH]);
    while let Some(element) = todo.pop() {
        if !std::mem::replace(&mut seen[element], true) {
            todo.extend(boxes[element].clone().unwrap_or_default());
        }
    }
    seen[sought]
}

/// A list of steps, and the list of their outcomes.
fn steps(rng: &mut Rng, boxes: &mut Boxes, count: usize) -> (String, String) {
    let (mut goals, mut outcomes) = (Vec::new(), Vec::new());
    for _ in 0..count {
        if rng.usize(..10) == 0 {
            let (inner, outcome) = steps(rng, &mut boxes.clone(), count / 4);
            goals.push(format!("undone({inner})"));
            outcomes.push(outcome);
            continue;
        }
        let (element, other) = (rng.usize(..LENGTH), rng.usize(..LENGTH));
        let (part, held) = match rng.usize(..3) {
            0 => (format!("element({other})"), other..other + 1),
            _ => (format!("suffix({other})"), other..LENGTH),
        };
        let closes_cycle = leads_to(boxes, held.clone(), element);
        match (&boxes[element], closes_cycle) {
            (None, _) => goals.push(format!("bind({element}, {part})")),
            (Some(_), false) => goals.push(format!("change({element}, {part})")),
            (Some(_), true) => continue,
        }
        outcomes.push(if closes_cycle { "no" } else { "yes" }.to_owned());
        if !closes_cycle {
            boxes[element] = Some(held);
        }
    }
    (format!("[{}]", goals.join(", ")), format!("[{}]", outcomes.join(", ")))
}

#[test]
fn only_bindings_that_close_a_cycle_are_refused() {
    let session = session(PROGRAM);
    for mut rng in rounds(if cfg!(feature = "gc-stress") { 3 } else { 60 }) {
        let (steps, outcomes) = steps(&mut rng, &mut vec![None; LENGTH], 80);
        let goal =
            format!("length(_L, {LENGTH}), once(run({steps}, _L, _Outcomes)), _Outcomes == {outcomes}");
        assert_eq!(results(&session, &goal, 1), ["true"], "{goal}");
    }
}
