//! The random generator and the clocks.

use std::time::{Instant, SystemTime, UNIX_EPOCH};

use rustc_hash::FxHashMap;

#[derive(Clone)]
pub struct System {
    pub random: fastrand::Rng,
    /// What each clock of `statistics/2` showed when it was last read.
    pub laps: FxHashMap<&'static str, i64>,
    started: Instant,
}

impl Default for System {
    fn default() -> System {
        System { random: fastrand::Rng::new(), laps: FxHashMap::default(), started: Instant::now() }
    }
}

/// All in seconds.
impl System {
    pub fn elapsed(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn cpu_time(&self) -> f64 {
        cpu_time::ProcessTime::try_now()
            .map_or_else(|_| self.elapsed(), |time| time.as_duration().as_secs_f64())
    }

    /// Since 1970.
    pub fn time(&self) -> f64 {
        SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
    }
}
