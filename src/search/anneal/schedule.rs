//! Turns a run's budget into rounds, slices and temperatures.

use super::tuning::*;
use crate::engine::{Limits, Stage, StopRule};
use crate::problem::Problem;
use crate::search::Settings;

/// Keep absurd budgets finite.
const MAX_STEPS: f64 = 1e13;
const MAX_ROUNDS: f64 = 1e6;
/// The lanes of a run by generations, which must not depend on the number of threads.
const FIXED_LANES: usize = 2;

/// What stays the same for a whole run.
pub struct Budget {
    kind: Kind,
    cities: f64,
    /// None when only a target or a stall ends the run.
    pub steps: Option<f64>,
    pub is_by_time: bool,
    is_by_evaluations: bool,
    /// The shares of the run at which its short first rounds end.
    previews: Vec<f64>,
    /// The rounds after them, all of one length.
    rounds: f64,
    /// Sizes are multiples of this, so that no thread waits.
    pub lanes: usize,
    /// The share of the run that is kept back after the last round.
    pub closing: f64,
}

/// One cooling from start to end, and where a run is in it.
#[derive(Clone, Copy, Default)]
pub struct Round {
    pub number: u32,
    /// Its number among the rounds after the previews. None for a preview.
    pub full_number: Option<u32>,
    /// From 0 to 1.
    pub progress: f64,
    /// How far the closing of the run is, once it has begun.
    pub closing: Option<f64>,
    /// Those of all members together.
    pub steps: f64,
}

/// The rule of a run for which the user gives none.
pub fn own_stop_rule(problem: &Problem) -> StopRule {
    let cities = problem.cities().len();
    let generations = (GENERATIONS_PER_CITY * cities).max(LEAST_GENERATIONS) as u64;
    StopRule {
        seconds: Some(DEFAULT_SECONDS),
        generations: (cities <= SMALL_CITIES).then_some(generations),
        ..StopRule::default()
    }
}

impl Budget {
    pub fn new(kind: Kind, cities: usize, rule: StopRule, settings: Settings) -> Self {
        let cities = cities as f64;
        let lanes = match rule.seconds.is_some() && !rule.is_by_count() {
            true => rayon::current_num_threads(),
            false => FIXED_LANES,
        };
        let by_count = counted_steps(kind, cities, [rule.generations, rule.evaluations]);
        let by_time = rule
            .seconds
            .map(|seconds| seconds * STEPS_PER_THREAD_SECOND * lanes as f64);
        let limits = by_count.into_iter().chain(by_time);
        let steps = limits.map(|steps| steps.min(MAX_STEPS)).reduce(f64::min);
        let most_rounds = match rule.generations {
            _ if settings.has_initial || settings.population.is_some() => 1.0,
            Some(count) => MAX_ROUNDS.min((count / LEAST_ROUND_GENERATIONS.of(kind)) as f64),
            None => MAX_ROUNDS,
        };
        let round_steps = ROUND_SWEEPS_PER_CITY.of(kind) * cities * cities;
        let rounds = steps.unwrap_or(0.0) / round_steps.max(LEAST_ROUND_STEPS.of(kind));
        let mut budget = Self {
            kind,
            cities,
            steps,
            is_by_time: by_time.is_some() && steps != by_count,
            is_by_evaluations: rule.evaluations.is_some()
                && by_count == counted_steps(kind, cities, [None, rule.evaluations]),
            previews: Vec::new(),
            rounds: rounds.min(most_rounds).floor().max(1.0),
            lanes,
            closing: 0.0,
        };
        if let Some(steps) = steps.filter(|_| !settings.has_initial) {
            budget.previews = budget.preview_ends(steps / cities, rule);
        }
        budget
    }

    /// A miniature, and in a long run by time a few rounds that each take several times as long as
    /// the last.
    fn preview_ends(&self, sweeps: f64, rule: StopRule) -> Vec<f64> {
        let kind = self.kind;
        let seconds = rule.seconds.filter(|_| self.is_by_time).unwrap_or(0.0);
        let mut ends: Vec<f64> = (1..=MOST_PREVIEWS.of(kind))
            .map(|power| PREVIEW_SHARE.of(kind).powi(power))
            .filter(|share| share * seconds >= LEAST_PREVIEW_SECONDS.of(kind))
            .filter(|share| share * sweeps >= LEAST_PREVIEW_SWEEPS.of(kind))
            .filter(|share| share * self.rounds < 1.0)
            .collect();
        let miniature = MINIATURE_SWEEPS.of(kind) / sweeps;
        let is_enough = |count: u64| count as f64 * miniature >= LEAST_MINIATURE_GENERATIONS;
        if rule.generations.is_none_or(is_enough)
            && miniature <= MAX_MINIATURE_SHARE * ends.last().unwrap_or(&1.0)
        {
            ends.push(miniature);
        }
        ends.reverse();
        ends
    }

    pub fn round(&self, stage: &Stage<'_>) -> Round {
        let (Some(steps), Some(progress)) = (self.steps, stage.progress) else {
            let position = stage.generation + FIRST_ROUND_GENERATIONS;
            let number = (position / FIRST_ROUND_GENERATIONS).ilog2();
            let length = (FIRST_ROUND_GENERATIONS << number) as f64;
            let steps = length * steps_per_generation(self.kind, self.cities);
            return self.full_round(number, position as f64 / length - 1.0, steps);
        };
        let is_closing = self.closing > 0.0 && progress > 1.0 - self.closing;
        let closing = is_closing.then(|| 1.0 - (1.0 - progress) / self.closing);
        let progress = (progress / (1.0 - self.closing)).min(1.0);
        let mut begin = 0.0;
        for (&end, number) in self.previews.iter().zip(0..) {
            if progress < end {
                return Round {
                    number,
                    progress: (progress - begin) / (end - begin),
                    steps: steps * (end - begin),
                    ..Round::default()
                };
            }
            begin = end;
        }
        let position = self.rounds * (progress - begin) / (1.0 - begin);
        let done = position.floor().min(self.rounds - 1.0);
        let steps = steps * (1.0 - begin) / self.rounds;
        let round = self.full_round(done as u32, position - done, steps);
        Round { closing, ..round }
    }

    fn full_round(&self, number: u32, progress: f64, steps: f64) -> Round {
        Round {
            number: self.previews.len() as u32 + number,
            full_number: Some(number),
            progress,
            closing: None,
            steps,
        }
    }

    /// No round of the run is longer.
    pub fn longest_round(&self) -> Round {
        self.full_round(0, 0.0, self.steps.unwrap_or(0.0) / self.rounds)
    }

    /// The steps of all children in one generation, in a phase of this many steps.
    pub fn slice(&self, steps: f64) -> f64 {
        match self.is_by_time {
            true => steps / SLICES,
            // Each child then gets the shortest slice, so all evaluations are worth the same.
            false if self.is_by_evaluations => 0.0,
            false => steps_per_generation(self.kind, self.cities).min(steps),
        }
    }

    /// As many of these steps as one slice may have.
    pub fn within_slice(&self, steps: f64) -> f64 {
        let [fewest, most] = SLICE_SWEEPS.of(self.kind);
        steps.clamp(fewest * self.cities, most * self.cities)
    }

    /// What so many steps are taken to last, in a run by time.
    pub fn seconds_of(&self, steps: f64) -> Option<f64> {
        let speed = STEPS_PER_THREAD_SECOND * self.lanes as f64;
        self.is_by_time.then(|| steps / speed)
    }

    /// The nearest number of members that leaves no thread waiting.
    pub fn in_lanes(&self, members: f64) -> usize {
        self.lanes * (members / self.lanes as f64).round().max(1.0) as usize
    }

    /// What the temperature is multiplied by, for a member that has so many sweeps to cool in.
    pub fn temperature_factor(&self, sweeps: f64) -> f64 {
        let kind = self.kind;
        let share = sweeps / SWEEPS_FOR_FULL_TEMPERATURE.of(kind);
        let share = share.clamp(LEAST_SWEEP_SHARE.of(kind), 1.0);
        share.powf(TEMPERATURE_POWER.of(kind))
    }

    /// Whether, at this share of the cooling, a state that beats the best of the run is kept.
    pub fn keeps_records(&self, share: f64) -> bool {
        share >= RECORDS_FROM.of(self.kind)
            || self.cities <= EARLY_RECORD_CITIES.of(self.kind) as f64
    }
}

/// Goes from one value to the other by equal factors.
pub fn fade([from, to]: [f64; 2], share: f64) -> f64 {
    from * (to / from).powf(share.clamp(0.0, 1.0))
}

/// What a run by count usually takes on two cores.
pub fn usual_seconds(cities: usize, limits: &Limits) -> f64 {
    let counts = [limits.generations, limits.evaluations];
    let steps = counted_steps(Kind::Tour, cities as f64, counts).unwrap_or(0.0);
    steps / (FIXED_LANES as f64 * STEPS_PER_THREAD_SECOND)
}

/// The steps that so many generations or evaluations are worth, whichever is less.
fn counted_steps(kind: Kind, cities: f64, counts: [Option<u64>; 2]) -> Option<f64> {
    let [fewest_sweeps, _] = SLICE_SWEEPS.of(kind);
    let worths = [steps_per_generation(kind, cities), fewest_sweeps * cities];
    let steps = counts.into_iter().zip(worths);
    steps
        .filter_map(|(count, worth)| Some(count? as f64 * worth))
        .reduce(f64::min)
}

fn steps_per_generation(kind: Kind, cities: f64) -> f64 {
    (SWEEPS_PER_GENERATION.of(kind) * cities).max(LEAST_STEPS_PER_GENERATION.of(kind))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds_of_previews(kind: Kind, seconds: f64, cities: usize) -> Vec<f64> {
        let rule = StopRule {
            seconds: Some(seconds),
            ..StopRule::default()
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build();
        let budget = pool
            .unwrap()
            .install(|| Budget::new(kind, cities, rule, Settings::default()));
        Vec::from_iter(budget.previews.iter().map(|share| share * seconds))
    }

    #[test]
    fn a_long_run_has_an_answer_within_a_sixth_of_its_time() {
        for cities in [1000, 10_000, 100_000, 300_000] {
            let ends = seconds_of_previews(Kind::Tour, 60.0, cities);
            assert!(
                ends.is_sorted() && ends.last().is_some_and(|end| (5.0..10.0).contains(end)),
                "{cities}: {ends:?}"
            );
        }
        assert_eq!(seconds_of_previews(Kind::Fleet, 60.0, 1000), [2.4]);
    }

    #[test]
    fn a_short_run_on_a_large_problem_has_one_round() {
        for kind in [Kind::Tour, Kind::Fleet] {
            assert!(seconds_of_previews(kind, 10.0, 100_000).is_empty());
        }
    }
}
