//! When `--backend auto` tries a GPU, and when it keeps it.

/// A smaller batch is scored on the CPU before a GPU could answer.
const SMALLEST_BATCH_WORDS: usize = 1 << 20;
/// About as much scoring on the CPU as it takes to start a GPU.
const WORDS_BEFORE_TRIAL: usize = 1 << 30;
/// The GPU must take at most this share of the CPU's time, since noise should not decide.
const MARGIN: f64 = 0.9;

pub(super) struct Trial {
    pub device: Option<usize>,
    words_left: usize,
}

impl Trial {
    pub fn new(device: Option<usize>) -> Self {
        Self {
            device,
            words_left: WORDS_BEFORE_TRIAL,
        }
    }

    /// Counts in a batch that the CPU has scored.
    pub fn is_due_after(&mut self, words: usize) -> bool {
        if words >= SMALLEST_BATCH_WORDS {
            self.words_left = self.words_left.saturating_sub(words);
        }
        self.words_left == 0
    }
}

/// `seconds` scores the population on the GPU or the CPU, and gives None if that fails. Each goes
/// twice, since a first pass also allocates. The CPU goes last, so that its scores stay.
pub(super) fn gpu_wins(mut seconds: impl FnMut(bool) -> Option<f64>) -> bool {
    let mut best_of_two = |on_gpu: bool| Some(seconds(on_gpu)?.min(seconds(on_gpu)?));
    best_of_two(true)
        .zip(best_of_two(false))
        .is_some_and(|(gpu, cpu)| gpu <= MARGIN * cpu)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_job_never_tries_a_gpu() {
        let mut trial = Trial::new(None);
        assert!((0..1_000_000).all(|_| !trial.is_due_after(50 * 1006)));
        assert!(!trial.is_due_after(65_536 * 1006));
    }

    #[test]
    fn a_long_job_with_a_big_population_tries_one() {
        let mut trial = Trial::new(None);
        assert!((0..20).any(|_| trial.is_due_after(65_536 * 1006)));
    }

    #[test]
    fn the_gpu_is_kept_only_when_it_is_clearly_faster() {
        let wins = |gpu: [Option<f64>; 2]| {
            let mut gpu = gpu.into_iter();
            gpu_wins(|on_gpu| {
                if on_gpu {
                    gpu.next().unwrap()
                } else {
                    Some(1.0)
                }
            })
        };
        assert!(
            wins([Some(5.0), Some(0.3)]),
            "a slow first pass is forgiven"
        );
        assert!(!wins([Some(0.98), Some(0.98)]));
        assert!(!wins([Some(3.0), Some(3.0)]));
        assert!(!wins([Some(0.1), None]), "a failure counts as a loss");
    }
}
