//! Generators: goals whose choice points must outlast the query's backtracking, so each has a machine of its own.
//!
//! The two exchange copies of terms. `library/lazy_lists.pl` says what those mean.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{Event, Flow, Machine, Setup, report};
use crate::engine::agenda::{Caveat, Ground, Standing};
use crate::engine::builtins::{Context, Interrupt};
use crate::engine::code::Pc;
use crate::engine::store::{Cell, Frozen};
use crate::engine::vm::{Next, Vm};
use crate::engine::world::World;
use crate::program::builtin::Generator;
use crate::term::{Functor, Term};

const HANDLE: &str = "$generator";
/// Each level takes some of the process's own stack.
const MOST_NESTED: usize = 16;

#[derive(Default)]
pub struct Generators {
    running: BTreeMap<usize, Machine>,
    started: usize,
    /// For a machine that is a generator itself: in how many it stands, and its messages.
    depth: usize,
    sent: Option<Frozen>,
    received: Option<Frozen>,
}

impl Generators {
    pub fn owe_cleanup(&self) -> bool {
        self.running.values().any(Machine::owes_cleanup)
    }

    /// Just after a collection, ends those that nothing can resume. A cleanup waits for the end of the query.
    pub fn let_go(&mut self, vm: &mut Vm) {
        if !self.running.is_empty() {
            let handles = vm.heap.structures(Cell::header(Functor::named(HANDLE, 1)));
            let live: FxHashSet<usize> = handles.map(|handle| number(vm, handle)).collect();
            vm.generator_bytes -= self
                .running
                .extract_if(.., |own, machine| !live.contains(own) && !machine.owes_cleanup())
                .map(|own| own.1.bytes())
                .sum::<usize>();
        }
    }
}

fn number(vm: &Vm, handle: Cell) -> usize {
    vm.heap.value_at(handle.payload() + 1).payload()
}

impl Machine {
    fn bytes(&self) -> usize {
        self.vm.memory_in_use() + self.vm.code.bytes()
    }

    #[inline(never)]
    pub(super) fn generator_builtin(&mut self, pc: Pc, builtin: Generator, args: &[Cell]) -> Flow {
        let Machine { vm, generators, .. } = self;
        if vm.output.provisional.is_some() {
            return self.interrupted(pc, Interrupt::Barred, None);
        }
        // Nothing takes this back, so the work cannot be done again unseen.
        vm.effects.note(vm.has_streams.then_some(|_: &mut World| {}));
        let (result, value) = match builtin {
            Generator::New if generators.depth == MOST_NESTED => {
                let why = format!("calls of lazy_findall are nested more than {MOST_NESTED} deep");
                return self.interrupted(pc, Interrupt::Limit(why.into()), None);
            }
            Generator::New => {
                let setup = Setup { is_script: true, ..Setup::new(self.rational.strategy, vm.limits) };
                let mut machine =
                    Machine::new(vm.code.copy_from(&vm.heap), &Term::atom("$generate"), &[], &setup);
                (machine.generators.depth, generators.started) =
                    (generators.depth + 1, generators.started + 1);
                vm.generator_bytes += machine.bytes();
                vm.clock.charge(machine.bytes() / 256);
                generators.running.insert(generators.started, machine);
                (args[0], vm.heap.named(HANDLE, &[Cell::index(generators.started)]))
            }
            Generator::Resume => match self.resume_generator(pc, args[0], args[1]) {
                Ok(message) => (args[2], self.vm.heap.thaw::<1>(&message)[0]),
                Err(flow) => return flow,
            },
            Generator::Send => {
                generators.sent = Some(vm.heap.freeze(args));
                return report(Event::Working, Next::run(pc + 1));
            }
            Generator::Receive => {
                let Some(message) = generators.received.take() else { return Ok(Next::FAIL) };
                (args[0], vm.heap.thaw::<1>(&message)[0])
            }
        };
        if self.vm.heap.unify(result, value) { self.go_on(pc) } else { Ok(Next::FAIL) }
    }

    /// For a query that has ended: runs the cleanups that they owe.
    pub(super) fn stop_generators(&mut self) {
        for (_, mut machine) in self.generators.running.extract_if(.., |_, machine| machine.owes_cleanup()) {
            machine.give_up(&mut self.vm.effects.world);
            while let Event::Working = machine.poll_in(&mut self.vm.effects.world) {}
            _ = Context::new(&mut self.vm, &mut self.supply).relay(&mut machine.vm.output);
        }
    }

    /// Gives a generator `message` and a turn. The error is how to go on if it has sent nothing back yet.
    fn resume_generator(&mut self, pc: Pc, handle: Cell, message: Cell) -> Result<Frozen, Flow> {
        let Machine { vm, generators, agenda, supply, .. } = self;
        let machine = generators.running.get_mut(&number(vm, handle)).ok_or(Ok(Next::FAIL))?;
        let (bytes, steps, doubts) = (machine.bytes(), machine.steps(), machine.agenda.caveats.doubts);
        machine.generators.received = Some(vm.heap.freeze(&[message]));
        let event = machine.poll_in(&mut vm.effects.world);
        vm.code.doubt_asserted(None);
        vm.clock.charge((machine.steps() - steps) as usize);
        let relayed = Context::new(vm, supply).relay(&mut machine.vm.output);
        vm.generator_bytes = vm.generator_bytes + machine.bytes() - bytes;
        if let Some(doubt) = machine.all_caveats().filter_map(Caveat::sentence).last()
            && machine.agenda.caveats.doubts > doubts
        {
            let ground = Ground::StillGoing(vm.code.procedure_at(pc).unwrap_or_default());
            agenda.caveats.raise_at(vm, Standing::FOR_GOOD, ground, |_| Caveat::Undecided(doubt.into()));
        }
        let interrupt = match event {
            _ if let Err(interrupt) = relayed => interrupt,
            Event::Working if let Some(message) = machine.generators.sent.take() => return Ok(message),
            Event::Working => Interrupt::Pause,
            Event::Halt(status) => Interrupt::Halt(status),
            Event::Fault(_) => return Err(self.end(event)),
            _ => Interrupt::Limit("the goal of lazy_findall has stalled, or closes no loop".into()),
        };
        Err(self.interrupted(pc, interrupt, None))
    }
}
