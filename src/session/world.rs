//! The world that the queries of one session share.

use std::sync::{Arc, Mutex, PoisonError};

use crate::engine::{Event, Machine, World};

/// The world is made when it is first needed, and is away while a machine runs in it.
#[derive(Default)]
pub struct SharedWorld(Arc<Mutex<Option<Box<World>>>>);

/// A world of its own, as it is now.
impl Clone for SharedWorld {
    fn clone(&self) -> SharedWorld {
        SharedWorld(Arc::new(Mutex::new(Some(Box::new(self.with(|world| world.clone()))))))
    }
}

impl SharedWorld {
    /// The same world.
    pub fn shared(&self) -> SharedWorld {
        SharedWorld(self.0.clone())
    }

    pub fn with<T>(&self, act: impl FnOnce(&mut World) -> T) -> T {
        act(self.0.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_default())
    }

    pub fn give_up(&self, machine: &mut Machine) {
        machine.give_up(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner));
    }

    pub fn poll(&self, machine: &mut Machine) -> Event {
        let mut world = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        world.get_or_insert_default();
        machine.poll_in(&mut world)
    }
}
