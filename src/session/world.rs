//! The world that the queries of one session share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Session;
use crate::engine::{Event, Machine, Seal, World};
use crate::host::Host;
use crate::program::{ASSERTED, Clause, Origin, Unit};
use crate::term::Functor;

/// A larger predicate is not worth linking again after each query that changes it.
const MOST_LEARNT_CLAUSES: usize = 1000;

/// The world is made when it is first needed, and is away while a machine runs in it.
pub struct SharedWorld {
    pub host: &'static dyn Host,
    world: Arc<Mutex<Option<Box<World>>>>,
}

/// A world of its own, as it is now.
impl Clone for SharedWorld {
    fn clone(&self) -> SharedWorld {
        let world = Box::new(self.with(|world| world.clone()));
        SharedWorld { host: self.host, world: Arc::new(Mutex::new(Some(world))) }
    }
}

impl SharedWorld {
    pub fn new(host: &'static dyn Host) -> SharedWorld {
        SharedWorld { host, world: Arc::default() }
    }

    /// The same world.
    pub fn shared(&self) -> SharedWorld {
        SharedWorld { host: self.host, world: self.world.clone() }
    }

    fn lock(&self) -> MutexGuard<'_, Option<Box<World>>> {
        let mut world = self.world.lock().unwrap_or_else(PoisonError::into_inner);
        world.get_or_insert_with(|| Box::new(World::new(self.host)));
        world
    }

    pub fn with<T>(&self, act: impl FnOnce(&mut World) -> T) -> T {
        act(self.lock().as_mut().expect("locking makes it"))
    }

    pub fn give_up(&self, machine: &mut Machine) {
        machine.give_up(&mut self.lock());
    }

    pub fn poll(&self, machine: &mut Machine) -> Event {
        machine.poll_in(&mut self.lock())
    }
}

impl Session {
    /// Whether a file that is still open holds text that cannot be written.
    pub(crate) fn has_unwritten_text(&self) -> bool {
        self.world.with(|world| world.files.table.has_unwritten_text())
    }

    /// Makes the standard streams current again, and gives whether they were not.
    pub(crate) fn select_standard_streams(&self) -> bool {
        self.world.with(|world| world.files.table.select_standard())
    }

    /// From now on its queries can reach no file.
    pub(crate) fn seal(&self) {
        self.world.with(|world| world.files.seal = Seal::Everything);
    }

    /// Puts the rules that have been linked back into the database, where a consult can reset or rename them.
    pub(super) fn unlearn_rules(&mut self) {
        let (learnt, program) = (self.learnt_clauses(), &self.checked.program);
        self.units.retain(|unit| unit.name != ASSERTED);
        self.world.with(|world| {
            let changed: Vec<Functor> = world.database.changed().collect();
            for functor in learnt.iter().filter_map(|clause| clause.head.functor()).chain(changed) {
                let id = program.resolve_to_clauses(functor).predicate();
                world.database.take_over(functor, id.map(|id| &program.predicates[id]));
            }
        });
    }

    /// Links the predicates whose rules have changed, so that the checker sees them and no query compiles them again.
    pub(crate) fn learn_rules(&mut self) {
        let changed = self.world.with(|world| world.database.take_changed_rules(MOST_LEARNT_CLAUSES));
        if changed.is_empty() && self.dialect() == self.checked.program.dialect {
            return;
        }
        let mut clauses = self.learnt_clauses();
        clauses.retain(|clause| changed.iter().all(|(functor, _)| clause.head.functor() != Some(*functor)));
        clauses.extend(
            changed.iter().flat_map(|(_, own)| own).map(|own| self.checked.program.asserted_clause(own)),
        );
        let files = self.units.iter().filter(|unit| unit.name != ASSERTED).cloned();
        let units = files.chain([Arc::new(Unit::of_dynamic(clauses))]).collect();
        // Only an interrupt prevents it.
        if self.rebuild(units, self.chosen.clone()).is_err() {
            return;
        }
        let program = &self.checked.program;
        for (functor, _) in changed {
            let Some(id) = program.resolve(functor, Origin::User).predicate() else { continue };
            self.world.with(|world| world.database.set_unchanged(functor, program.predicates[id].clone()));
        }
    }

    fn learnt_clauses(&self) -> Vec<Arc<Clause>> {
        self.units.iter().filter(|unit| unit.name == ASSERTED).flat_map(|unit| unit.clauses.clone()).collect()
    }
}
