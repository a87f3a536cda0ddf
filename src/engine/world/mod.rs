//! What outlasts a query: the database, global variables, operators, open files, the random generator and the clocks.

pub mod database;
pub mod files;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;

use crate::host::Host;
use crate::syntax::Dialect;

#[derive(Clone)]
pub struct World {
    pub host: &'static dyn Host,
    /// By the host's steady clock.
    started: f64,
    pub database: database::Database,
    /// What text is read and written by.
    pub dialect: Dialect,
    pub files: files::Files,
    /// What Ctrl-C sets. Only work that cannot pause by itself looks at it.
    pub interrupt: Arc<AtomicBool>,
    pub random: fastrand::Rng,
    /// What each clock of `statistics/2` showed when it was last read.
    pub laps: FxHashMap<&'static str, i64>,
}

impl World {
    pub fn new(host: &'static dyn Host) -> World {
        let (database, dialect, files, laps, interrupt) = Default::default();
        let (started, random) = (host.steady_time(), fastrand::Rng::with_seed(host.seed()));
        World { host, started, database, dialect, files, interrupt, random, laps }
    }

    pub fn elapsed(&self) -> f64 {
        self.host.steady_time() - self.started
    }

    pub fn cpu_time(&self) -> f64 {
        self.host.cpu_time().unwrap_or_else(|| self.elapsed())
    }

    pub fn bytes(&self) -> usize {
        self.database.bytes() + self.files.bytes()
    }
}
