//! How much work a bound may take.

use std::time::Instant;

pub(crate) struct Effort {
    pub(super) seconds: f64,
    /// None where work is counted in the seconds that it usually takes, so that the bound repeats.
    start: Option<Instant>,
    counted: f64,
}

impl Effort {
    /// From now on.
    pub fn by_clock(seconds: f64) -> Self {
        Self {
            start: Some(Instant::now()),
            ..Self::repeatable(seconds)
        }
    }

    pub fn repeatable(seconds: f64) -> Self {
        Self {
            seconds,
            start: None,
            counted: 0.0,
        }
    }

    /// What is left, for work that runs beside other work.
    pub(super) fn rest(&self) -> Self {
        Self {
            seconds: (self.seconds - self.spent()).max(0.0),
            start: self.start.map(|_| Instant::now()),
            counted: 0.0,
        }
    }

    pub(super) fn spent(&self) -> f64 {
        self.start
            .map_or(self.counted, |start| start.elapsed().as_secs_f64())
    }

    pub(super) fn count(&mut self, usual_seconds: f64) {
        self.counted += usual_seconds;
    }

    /// The parts into which work is cut, on which a result may depend.
    pub(super) fn lanes(&self) -> usize {
        self.start.map_or(2, |_| rayon::current_num_threads())
    }
}
