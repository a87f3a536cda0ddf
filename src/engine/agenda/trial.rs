//! Work that has a deadline, and is undone when that passes. Its output is held back meanwhile, and its
//! changes to the world are taken back with it.

use crate::engine::code::{Pc, Routine};
use crate::engine::store::Cell;
use crate::engine::vm::{Fault, Next, OutputMark, Vm};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Pending goals run on before an answer, to see whether they fail or bind a visible variable.
    Answer,
    /// They run on before an effect or a commitment, to see whether they fail or throw. An error is the program's
    /// own unless it lies beyond what has been read of a stream.
    Settling { owns_errors: bool },
    /// One of them that provably ends runs to its end.
    Finishing,
    /// They have failed, and are asked whether they did so at the newest choice point too.
    Retreat,
    /// A goal that nothing visible waits for has a turn, so that it cannot hide a failure for ever.
    Turn,
    /// A step is asked whether it has a second solution.
    Alternatives,
    /// A call runs as in Prolog, to see whether it ends by itself.
    InTurn,
}

impl Kind {
    /// The program has not asked for this work.
    fn is_looking_ahead(self) -> bool {
        !matches!(self, Kind::InTurn | Kind::Finishing)
    }

    /// Whether the program is to get a ball that is thrown in it.
    fn lets_out(self, is_error: bool) -> bool {
        if let Kind::Settling { owns_errors } = self {
            owns_errors || !is_error
        } else {
            !self.is_looking_ahead()
        }
    }
}

pub enum Outcome {
    Proved,
    Refuted,
    /// The deadline has passed, or some other limit was reached.
    Undecided,
    /// It has come to something that could not be taken back, such as reading input.
    Barred,
    /// An error or a stall.
    Troubled(Box<Fault>),
}

struct Trial {
    kind: Kind,
    /// Of the choice point that undoes it, and whose routine acts on the outcome.
    height: usize,
    deadline: u64,
    output: OutputMark,
    effects: u64,
    /// It stays `Refuted` if that choice point is reached by failure.
    outcome: Outcome,
    /// A goal has branched in it that belongs outside the scope around it.
    has_foreign_branch: bool,
}

impl Trial {
    fn take_back(&self, vm: &mut Vm) {
        vm.output.rewind(self.output);
        vm.rewind_effects(self.effects);
    }
}

/// Innermost last.
#[derive(Default)]
pub struct Trials(Vec<Trial>);

impl Trials {
    /// Begins one in a frame of its own, which holds its `subject`.
    pub fn open(&mut self, vm: &mut Vm, kind: Kind, steps: u64, subject: Cell, return_to: Pc) {
        vm.open_routine([subject], return_to);
        self.begin(vm, kind, vm.choices.height(), steps);
        vm.push_choice(Routine::TrialOver.pc(), Routine::FRAME);
    }

    pub fn begin(&mut self, vm: &mut Vm, kind: Kind, height: usize, steps: u64) {
        let deadline = vm.clock.now().saturating_add(steps).min(i64::MAX as u64);
        vm.clock.ring_by(deadline);
        let (output, effects) = (vm.output.mark(), vm.effects.count());
        self.0.push(Trial {
            kind,
            height,
            deadline,
            output,
            effects,
            outcome: Outcome::Refuted,
            has_foreign_branch: false,
        });
        self.tell_output(vm);
    }

    fn tell_output(&self, vm: &mut Vm) {
        vm.output.provisional = self.0.first().map(|trial| trial.output);
        vm.output.is_looking_ahead = self.0.iter().any(|trial| trial.kind.is_looking_ahead());
    }

    pub fn innermost(&self) -> Option<Kind> {
        self.0.last().map(|trial| trial.kind)
    }

    /// The innermost, if the running frame is that of its choice point.
    pub fn innermost_of_frame(&self, vm: &Vm) -> Option<Kind> {
        let is_own =
            |trial: &&Trial| vm.choices.get(trial.height).is_some_and(|choice| choice.fp == vm.stack.fp);
        self.0.last().filter(is_own).map(|trial| trial.kind)
    }

    /// That of the outermost which the program has not asked for.
    pub fn height_of_look_ahead(&self) -> Option<usize> {
        self.0.iter().find(|trial| trial.kind.is_looking_ahead()).map(|trial| trial.height)
    }

    pub fn depth(&self) -> usize {
        self.0.len()
    }

    pub fn next_deadline(&self) -> u64 {
        self.0.iter().map(|trial| trial.deadline).min().unwrap_or(u64::MAX)
    }

    /// Whether the innermost has written or changed anything.
    pub fn has_effects(&self, vm: &Vm) -> bool {
        self.0.last().is_some_and(|trial| {
            trial.output.writes != vm.output.writes() || trial.effects != vm.effects.count()
        })
    }

    /// Whether the innermost has left choice points.
    pub fn has_branched(&self, vm: &Vm) -> bool {
        self.0.last().is_some_and(|trial| vm.choices.height() > trial.height + 1)
    }

    /// Whether a foreign goal that branches in the scope at `height` is only being run ahead. To take each
    /// such step outside the scope, and start that again, would never end.
    pub fn hold_foreign_branch(&mut self, height: usize) -> bool {
        let is_settling = |trial: &&mut Trial| matches!(trial.kind, Kind::Settling { .. } | Kind::Retreat);
        let trial = self.0.iter_mut().filter(|trial| trial.height >= height).find(is_settling);
        trial.map(|trial| trial.has_foreign_branch = true).is_some()
    }

    pub fn has_foreign_branch(&self) -> bool {
        self.0.last().is_some_and(|trial| trial.has_foreign_branch)
    }

    /// Ends the innermost, and lets its work stand.
    pub fn keep(&mut self, vm: &mut Vm) {
        if let Some(trial) = self.0.pop() {
            vm.choices.disarm(&mut vm.heap, trial.height);
        }
        self.tell_output(vm);
    }

    /// Ends the innermost, whose choice point has been reached.
    pub fn end(&mut self, vm: &mut Vm) -> (Kind, Outcome) {
        let trial = self.0.pop().expect("only a trial's choice point leads here");
        // A goal whose failure the program acts on has really written what it wrote.
        if !trial.kind.lets_out(false) || !matches!(trial.outcome, Outcome::Refuted) {
            trial.take_back(vm);
        }
        self.tell_output(vm);
        (trial.kind, trial.outcome)
    }

    fn abandon(&mut self, vm: &mut Vm, index: usize, outcome: Outcome) -> Next {
        self.0.truncate(index + 1);
        self.0[index].outcome = outcome;
        vm.discard_above(self.0[index].height + 1);
        Next::FAIL
    }

    pub fn abandon_innermost(&mut self, vm: &mut Vm, outcome: Outcome) -> Next {
        self.abandon(vm, self.0.len() - 1, outcome)
    }

    pub fn abandon_overdue(&mut self, vm: &mut Vm) -> Option<Next> {
        let index = self.0.iter().position(|trial| trial.deadline <= vm.clock.now())?;
        Some(self.abandon(vm, index, Outcome::Undecided))
    }

    /// Ends those that a ball passes on its way to the catch at `height`, or out of the query, and lets their work
    /// stand. It does nothing and gives `false` if one of them keeps the ball.
    pub fn let_ball_out(&mut self, vm: &mut Vm, height: Option<usize>, is_error: bool) -> bool {
        let outside = self.0.partition_point(|trial| Some(trial.height) < height);
        let gets_out = self.0[outside..].iter().all(|trial| trial.kind.lets_out(is_error));
        if gets_out {
            self.0.truncate(outside);
            self.tell_output(vm);
        }
        gets_out
    }

    pub fn abandon_look_ahead(&mut self, vm: &mut Vm, outcome: Outcome) -> Option<Next> {
        let index = self.0.iter().rposition(|trial| trial.kind.is_looking_ahead())?;
        Some(self.abandon(vm, index, outcome))
    }

    /// Forgets those that began at `height` or above, as the machine is going back past them.
    pub fn discard_above(&mut self, vm: &mut Vm, height: usize) {
        let kept = self.0.partition_point(|trial| trial.height < height);
        if let Some(unseen) = self.0.drain(kept..).find(|trial| trial.kind.is_looking_ahead()) {
            unseen.take_back(vm);
        }
        self.tell_output(vm);
    }
}
