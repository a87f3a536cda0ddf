//! Incremental tables, all of which are forgotten when any incremental dynamic predicate has changed.

use super::{Status, Tables};
use crate::engine::code::Procedure;
use crate::engine::world::database::{Database, Generation};
use crate::term::Functor;

#[derive(Default)]
pub struct Incremental {
    tabled: Vec<Functor>,
    /// Each with the version that the tables rest on.
    dynamic: Vec<(Functor, Option<Generation>)>,
}

impl Incremental {
    pub fn note(&mut self, procedures: &[Procedure]) {
        for predicate in procedures.iter().map(|own| &own.predicate).filter(|own| own.is_incremental) {
            self.tabled.extend(predicate.table.as_ref().map(|_| predicate.functor));
            self.dynamic.extend(predicate.is_dynamic.then_some((predicate.functor, Some(0))));
        }
    }
}

impl Tables {
    /// Whether there has been a change since this was last asked.
    pub fn notices_change(&mut self, database: &mut Database) -> bool {
        self.incremental.dynamic.iter_mut().fold(false, |has_changed, (functor, seen)| {
            let now =
                database.known(*functor).map_or(Some(0), |own| (!own.is_abolished).then_some(own.changed_at));
            has_changed | (std::mem::replace(seen, now) != now)
        })
    }

    /// If some `are_being_read`, their answers stay. The error is a predicate whose table is still being computed.
    pub fn forget_incremental(&mut self, are_being_read: bool) -> Result<(), Functor> {
        for id in 0..self.tables.len() {
            let (functor, table) = (self.functor(id), &mut self.tables[id]);
            match table.status {
                _ if !self.incremental.tabled.contains(&functor) => {}
                Status::Void => {}
                Status::Incomplete(_) => return Err(functor),
                Status::Complete(_) if are_being_read => table.is_retired = true,
                Status::Complete(_) => {
                    self.spilled -= table.answers.bytes();
                    table.make_void();
                }
            }
        }
        Ok(())
    }
}
