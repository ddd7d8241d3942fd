//! Turns the budget into rounds, members, steps and temperatures.

use super::tuning::*;
use crate::engine::{Stage, StopRule};
use crate::search::tour::schedule::{FIXED_LANES, fade};
use crate::search::tour::tuning::FIRST_ROUND_GENERATIONS;

pub(super) struct Budget {
    cities: f64,
    rule: StopRule,
    pub is_by_time: bool,
    pub lanes: usize,
}

/// Where a run is in its round.
pub(super) struct Round {
    pub progress: f64,
    /// The sweeps of all members in the round, and in this generation.
    pub sweeps: f64,
    pub slice: f64,
    /// What the round takes, in a run by time.
    pub seconds: Option<f64>,
}

impl Budget {
    pub fn new(cities: usize, rule: StopRule) -> Self {
        let is_by_time = rule.seconds.is_some() && rule.generations.is_none();
        let lanes = if is_by_time {
            rayon::current_num_threads()
        } else {
            FIXED_LANES
        };
        Self {
            cities: cities as f64,
            rule,
            is_by_time,
            lanes,
        }
    }

    /// `speed` is the steps a second of all threads together, if that has been measured.
    pub fn round(&self, stage: &Stage<'_>, speed: Option<f64>) -> Round {
        let Some(progress) = stage.progress else {
            let position = stage.generation + FIRST_ROUND_GENERATIONS;
            let number = (position / FIRST_ROUND_GENERATIONS).ilog2();
            let length = (FIRST_ROUND_GENERATIONS << number) as f64;
            return Round {
                progress: position as f64 / length - 1.0,
                sweeps: length * SWEEPS_PER_GENERATION,
                slice: SWEEPS_PER_GENERATION,
                seconds: None,
            };
        };
        let seconds = self.rule.seconds.filter(|_| self.is_by_time);
        let guess = STEPS_PER_THREAD_SECOND * self.lanes as f64;
        let generations = self.rule.generations.unwrap_or(u64::MAX) as f64;
        let sweeps_at = |speed: f64| {
            seconds.map_or(generations * SWEEPS_PER_GENERATION, |seconds| {
                seconds * speed / self.cities
            })
        };
        // The rounds follow the guess, so that their number stays the same.
        let rounds = (sweeps_at(guess) / (ROUND_SWEEPS_PER_CITY * self.cities))
            .min(generations / LEAST_ROUND_GENERATIONS)
            .clamp(1.0, 1e6)
            .floor();
        let has_preview = rounds == 1.0
            && seconds.is_some_and(|seconds| PREVIEW_SHARE * seconds >= LEAST_PREVIEW_SECONDS)
            && PREVIEW_SHARE * sweeps_at(guess) >= SLICES;
        let (begin, share) = match has_preview {
            true if progress < PREVIEW_SHARE => (0.0, PREVIEW_SHARE),
            true => (PREVIEW_SHARE, 1.0 - PREVIEW_SHARE),
            false => (
                (progress * rounds).floor().min(rounds - 1.0) / rounds,
                1.0 / rounds,
            ),
        };
        let sweeps = (share * sweeps_at(speed.unwrap_or(guess))).min(1e12);
        let progress = (progress - begin) / share;
        let slice = match self.is_by_time {
            true => (sweeps / SLICES).clamp(SLICE_SWEEPS[0], SLICE_SWEEPS[1]),
            false => SWEEPS_PER_GENERATION,
        };
        Round {
            progress,
            sweeps,
            slice,
            seconds: seconds.map(|seconds| share * seconds),
        }
    }

    /// The members of a problem that is one subproblem, now and at the start of the round.
    pub fn members(&self, round: &Round, wanted: Option<usize>) -> [usize; 2] {
        let lanes = self.lanes as f64;
        let own = (round.sweeps / (MEMBER_SWEEPS_PER_CITY * self.cities))
            .min(MOST_MEMBERS)
            .max(lanes);
        let first = wanted.map_or(own, |wanted| wanted as f64);
        let in_lanes = |members: f64| self.lanes * (members / lanes).round().max(1.0) as usize;
        [
            fade([first, lanes.min(first)], round.progress / THINNING),
            first,
        ]
        .map(in_lanes)
    }
}

impl Round {
    /// For routes of so many cities.
    pub fn smoothing(&self, route: f64) -> f64 {
        let share = (route / CITIES_FOR_FULL_SMOOTHING).clamp(LEAST_ROUTE_SHARE, 1.0);
        let ends = [0, 1].map(|end| SMOOTHING[end] * share.powf(SMOOTHING_POWERS[end]));
        fade(ends, self.progress)
    }

    /// The temperature at this share of the round, for a member with so many sweeps in all.
    pub fn temperature(share: f64, sweeps: f64) -> f64 {
        let temperature_factor = (sweeps / SWEEPS_FOR_FULL_TEMPERATURE)
            .clamp(1e-6, 1.0)
            .powf(TEMPERATURE_FACTOR_POWER);
        let cooling = fade(
            [
                TEMPERATURE[0] * temperature_factor,
                TEMPERATURE[1] * temperature_factor.sqrt(),
            ],
            share / (1.0 - QUENCH_SHARE),
        );
        cooling * fade([1.0, QUENCH], 1.0 - (1.0 - share) / QUENCH_SHARE)
    }
}
