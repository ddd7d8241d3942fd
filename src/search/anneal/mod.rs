//! The one annealer: its schedule, its acceptance, its ruin and its cost. Each kind of route brings
//! its own moves.

pub mod multipliers;
pub mod ruin;
pub mod schedule;
pub mod squeeze;
pub mod tuning;

use crate::engine::Clock;
use crate::random::Random;

/// The steps between two looks at the clock, where steps are not grouped for another reason.
pub const BATCH: usize = 64;

#[derive(Clone, Copy)]
pub struct Temperature(pub f64);

impl Temperature {
    /// A step is accepted if it raises the cost by less than this, which is Metropolis's rule.
    #[inline]
    pub fn threshold(self, random: &mut Random) -> f64 {
        -self.0 * (1.0 - random.unit()).ln()
    }
}

/// So many steps, from the first temperature to the last.
pub struct Cooling {
    pub steps: usize,
    /// The steps that share one temperature.
    pub batch: usize,
    pub unit: f64,
    pub temperatures: [f64; 2],
}

impl Cooling {
    /// Has the routes make each batch of steps, while there is time.
    pub fn run(&self, clock: &Clock<'_>, mut make_steps: impl FnMut(usize, Temperature)) {
        for done in (0..self.steps).step_by(self.batch) {
            if clock.has_run_out() {
                return;
            }
            let level = schedule::fade(self.temperatures, done as f64 / self.steps as f64);
            let steps = self.batch.min(self.steps - done);
            make_steps(steps, Temperature(self.unit * level));
        }
    }
}
