//! One count of all work: a step is a call or a retry, and large built-in work is charged in steps.

/// The count depends only on the work done, never on when the alarm rings, so a deadline is exact.
#[derive(Default)]
pub struct Clock {
    /// Steps left before the alarm. A call that finds none left is not made.
    pub fuel: i64,
    alarm: u64,
}

impl Clock {
    #[inline(always)]
    pub fn now(&self) -> u64 {
        self.alarm.wrapping_add_signed(-self.fuel)
    }

    /// With the steps that so many cells `walked` are worth.
    pub fn effort(&self, walked: u64) -> u64 {
        self.now() + walked / 8
    }

    #[inline(always)]
    pub fn charge(&mut self, steps: usize) {
        self.fuel -= steps as i64;
    }

    pub fn set_alarm(&mut self, at: u64) {
        (self.fuel, self.alarm) = (at as i64 - self.now() as i64, at);
    }

    pub fn ring_by(&mut self, deadline: u64) {
        self.set_alarm(self.alarm.min(deadline));
    }
}
