//! When `--backend auto` tries a GPU, and when it keeps it. It compares real generations, with
//! their breeding, since that is what the GPU's work overlaps with.

/// A smaller batch is scored on the CPU before a GPU could answer.
const SMALLEST_BATCH_WORDS: usize = 1 << 20;
/// About as much scoring on the CPU as it takes to start a GPU.
const WORDS_BEFORE_TRIAL: usize = 1 << 30;
/// The best of this many generations counts on each side, since the first also allocates.
const TURNS: usize = 3;
/// The GPU must take at most this share of the CPU's time, since noise should not decide.
const MARGIN: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    GoOn,
    StartGpu,
    KeepGpu,
    LeaveGpu,
}

pub(super) struct Trial {
    pub device: Option<usize>,
    words_left: usize,
    /// Seconds for a word in the last generations on the CPU, and in those on the GPU.
    on_cpu: [f64; TURNS],
    on_gpu: Vec<f64>,
}

impl Trial {
    pub fn new(device: Option<usize>) -> Self {
        Self {
            device,
            words_left: WORDS_BEFORE_TRIAL,
            on_cpu: [f64::INFINITY; TURNS],
            on_gpu: Vec::new(),
        }
    }

    /// Counts in a generation that was bred and scored.
    pub fn after(&mut self, words: usize, seconds: f64) -> Step {
        let pace = seconds / words.max(1) as f64;
        if self.words_left > 0 {
            if words >= SMALLEST_BATCH_WORDS {
                self.words_left = self.words_left.saturating_sub(words);
                self.on_cpu.rotate_right(1);
                self.on_cpu[0] = pace;
            }
            return if self.words_left > 0 {
                Step::GoOn
            } else {
                Step::StartGpu
            };
        }
        self.on_gpu.push(pace);
        let best = |paces: &[f64]| paces.iter().copied().fold(f64::INFINITY, f64::min);
        match self.on_gpu.len() {
            ..TURNS => Step::GoOn,
            _ if best(&self.on_gpu) <= MARGIN * best(&self.on_cpu) => Step::KeepGpu,
            _ => Step::LeaveGpu,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BIG: usize = 65_536 * 1006;

    #[test]
    fn a_small_job_never_tries_a_gpu() {
        let mut trial = Trial::new(None);
        assert!((0..1_000_000).all(|_| trial.after(50 * 1006, 0.001) == Step::GoOn));
        assert_eq!(trial.after(BIG, 1.0), Step::GoOn);
    }

    #[test]
    fn the_gpu_is_kept_only_when_whole_generations_are_clearly_faster() {
        let verdict = |seconds: [f64; TURNS]| {
            let mut trial = Trial::new(None);
            assert!((0..20).any(|_| trial.after(BIG, 1.0) == Step::StartGpu));
            seconds.map(|seconds| trial.after(BIG, seconds))
        };
        assert_eq!(
            verdict([5.0, 0.3, 0.4]),
            [Step::GoOn, Step::GoOn, Step::KeepGpu]
        );
        assert_eq!(verdict([0.98; TURNS])[2], Step::LeaveGpu);
        assert_eq!(verdict([3.0; TURNS])[2], Step::LeaveGpu);
    }
}
