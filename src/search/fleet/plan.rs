//! Plans one generation: how many members anneal, in how many subproblems, and at what temperature.

use super::annealing::{Aim, Annealing, Penalising};
use super::tuning::*;
use super::{FleetSearch, Origin};
use crate::engine::Stage;
use crate::population::Population;
use crate::search::anneal::schedule::fade;
use crate::search::anneal::squeeze::{SliceSchedule, squeeze_share};
use crate::search::decompose::count_subproblems;
use crate::search::shared_among_best;

impl FleetSearch {
    pub(super) fn plan_round(&mut self, population: &Population, stage: &Stage<'_>) {
        let (problem, memory, budget) = (&self.problem, &mut self.memory, &self.budget);
        let cities = problem.cities().len() as f64;
        let round = budget.round(stage);
        let seconds = budget.seconds_of(round.steps);
        // The rounds follow a guess at the speed, so that their number stays the same.
        let measured = seconds.zip(memory.speed);
        let steps = measured.map_or(round.steps, |(seconds, speed)| seconds * speed);
        let mut slice = budget.within_slice(budget.slice(steps)) / cities;
        let is_complete = memory.best.is_some_and(|best| best.defects().is_none());
        let subproblems = count_subproblems(problem, population.get(0), slice, self.is_small);
        if !is_complete && !problem.model.rules.allows_unserved && subproblems == 1 {
            return self.plan_completion(population, stage);
        }
        let now = Origin {
            round: round.number,
            progress: round.progress.min(LATEST_ORIGIN),
        };
        let origin = *memory.origin.get_or_insert(now);
        let spent = f64::from(origin.round == round.number) * origin.progress;
        let mut progress = ((round.progress - spent) / (1.0 - spent)).max(0.0);
        let mut sweeps = (1.0 - spent) * steps / cities;
        if stage.is_optimal {
            memory.tidy_generations += 1;
            (progress, slice) = (1.0, SWEEPS_PER_GENERATION.fleet);
        }
        if progress < SERVED_BY {
            memory.squeezes = is_complete;
        }
        if self.is_small && memory.squeezes && !stage.is_optimal {
            let factor = self.rich.as_ref().map_or(1.0, |_| RICH_SQUEEZE_FACTOR);
            let annealed = 1.0 - factor * squeeze_share(problem, sweeps);
            if progress > annealed {
                let sweeps = sweeps / budget.lanes as f64;
                let time_slice = memory.slices.next(progress, sweeps, seconds, stage.clock);
                self.subproblems = 1;
                self.annealing = Annealing {
                    insists: true,
                    aim: Aim::Squeeze(time_slice),
                    ..Annealing::default()
                };
                self.parents = shared_among_best(population, budget.lanes, budget.lanes);
                return;
            }
            progress /= annealed;
            sweeps *= annealed;
        }
        memory.slices = SliceSchedule::default();
        self.subproblems = subproblems;
        self.plan_anneal(population, progress, sweeps, slice);
        self.annealing.penalties = self.penalising(is_complete, stage.generation, progress);
    }

    /// While cities are left over, penalties and ejections take turns, since each finds plans that
    /// the other misses. After that, penalties pay only on small problems that are stiff.
    fn penalising(&self, is_complete: bool, generation: u64, progress: f64) -> Penalising {
        let is_stiff = self.problem.is_balanced() || self.memory.solved_late.is_some();
        let is_turn = match (self.problem.model.rules.allows_unserved, self.subproblems) {
            (true, _) => generation.is_multiple_of(PENALTY_TURNS) && progress < INSISTING_UNTIL,
            (false, 1) => !generation.is_multiple_of(PENALTY_TURNS),
            (false, _) => generation.is_multiple_of(2),
        };
        match is_complete {
            true if is_stiff && self.subproblems == 1 => Penalising::WhereComplete,
            false if is_turn => Penalising::WhereIncomplete,
            _ => Penalising::Never,
        }
    }

    /// Looks for any solution. What the penalties and the ejections learn ends with a slice, so the
    /// slices grow.
    fn plan_completion(&mut self, population: &Population, stage: &Stage<'_>) {
        let lanes = self.budget.lanes;
        let grown = FIRST_COMPLETION_SWEEPS * COMPLETION_GROWTH.powf(stage.generation as f64);
        let most = match stage.rule.is_by_count() {
            true => SWEEPS_PER_GENERATION.fleet * COUNTED_COMPLETION,
            false => MOST_COMPLETION_SWEEPS,
        };
        self.subproblems = 1;
        let penalties = self.penalising(false, stage.generation, 0.0);
        let share = match penalties {
            Penalising::Never => EJECTION_SHARE,
            _ => 1.0,
        };
        self.annealing = Annealing {
            sweeps: share * grown.min(most),
            temperatures: [COMPLETION_TEMPERATURE; 2],
            insists: true,
            penalties,
            aim: Aim::Complete,
            ..Annealing::default()
        };
        self.parents = shared_among_best(population, lanes, lanes);
    }

    /// `sweeps` and `slice` are what all members together have in the round and in this generation.
    fn plan_anneal(&mut self, population: &Population, progress: f64, sweeps: f64, slice: f64) {
        let (problem, budget) = (&self.problem, &self.budget);
        let [first, members] = [0.0, progress].map(|progress| self.members(sweeps, progress));
        let each = 2.0 * sweeps / (first + budget.lanes.min(first)) as f64;
        let ends = [progress, (progress + slice / sweeps).min(1.0)];
        let keeps_records = self.subproblems == 1 && budget.keeps_records(progress);
        self.annealing = Annealing {
            sweeps: slice / members as f64,
            temperatures: ends.map(|share| self.temperature(share, each)),
            smoothing: problem.is_balanced().then(|| self.smoothing_at(progress)),
            insists: !problem.model.rules.allows_unserved || progress < INSISTING_UNTIL,
            penalties: Penalising::Never,
            most_smoothing: self
                .gap()
                .filter(|_| self.subproblems >= MANY_SUBPROBLEMS)
                .map(|gap| SMOOTHING_PER_GAP * gap),
            objective: Some(problem.objective()),
            record: self.memory.best.filter(|_| keeps_records),
            aim: Aim::Anneal,
            progress: (!self.settings.has_initial).then_some(progress),
        };
        let contenders = if progress >= THINNING { 1 } else { members };
        self.parents = shared_among_best(population, contenders, members);
    }

    fn members(&self, sweeps: f64, progress: f64) -> usize {
        let (wanted, lanes) = (self.settings.population, self.budget.lanes);
        if self.subproblems > 1 {
            return wanted.unwrap_or((lanes / self.subproblems).max(1));
        }
        let affordable = sweeps / (MEMBER_SWEEPS_PER_CITY * self.problem.cities().len() as f64);
        let own = affordable.min(MOST_MEMBERS as f64).max(lanes as f64);
        let first = wanted.map_or(own, |wanted| wanted as f64);
        let now = fade([first, first.min(lanes as f64)], progress / THINNING);
        self.budget.in_lanes(now)
    }

    /// At this share of the round, for a member with so many sweeps in all.
    fn temperature(&self, share: f64, sweeps: f64) -> f64 {
        let factor = self.budget.temperature_factor(sweeps);
        let [first, last] = TEMPERATURE[usize::from(self.problem.is_balanced())];
        let cooling = fade(
            [first * factor, last * factor.sqrt()],
            share / (1.0 - QUENCH_SHARE),
        );
        let quench = fade([1.0, QUENCH], 1.0 - (1.0 - share) / QUENCH_SHARE);
        let mut opening = match self.settings.has_initial {
            true => SHELTERED_TEMPERATURE.fleet,
            false => self.settings.reheating.unwrap_or(1.0),
        };
        if self.problem.is_balanced() {
            let share = (sweeps / SWEEPS_FOR_MIN_MAX_TEMPERATURE).min(1.0);
            opening *= MIN_MAX_TEMPERATURE * share.powf(MIN_MAX_TEMPERATURE_POWER);
        }
        cooling * quench * fade([opening, 1.0], share)
    }

    /// The ticks by which the best solution lies above the bound.
    fn gap(&self) -> Option<f64> {
        let (value, _) = self
            .memory
            .best
            .filter(|best| best.defects().is_none())?
            .rank;
        Some((value as f64 - self.problem.bound_for(0) * self.constraints.scale).max(0.0))
    }

    fn smoothing_at(&self, progress: f64) -> f64 {
        let route = self.problem.cities().len() as f64 / self.problem.salesmen() as f64;
        let share = (route / CITIES_FOR_FULL_SMOOTHING).clamp(LEAST_ROUTE_SHARE, 1.0);
        let ends = [0, 1].map(|end| SMOOTHING[end] * share.powf(SMOOTHING_POWERS[end]));
        fade(ends, progress)
    }
}
