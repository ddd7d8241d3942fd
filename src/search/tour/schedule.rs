//! Turns the budget and the shape of the problem into sizes, shares of the run and temperatures.

use super::routes::network::Network;
use super::tuning::*;
use crate::engine::{Stage, StopRule};
use crate::model::Objective;
use crate::problem::Problem;
use crate::search::Settings;
use crate::search::anneal::squeeze::squeeze_share;

/// Keep absurd budgets finite.
const MAX_STEPS: f64 = 1e13;
const MAX_ROUNDS: f64 = 1e6;
/// The lanes of a run by generations, which must not depend on the number of threads.
pub const FIXED_LANES: usize = 2;

impl Style {
    /// The usual one is the best on most instances, and so has the drafts and every other round.
    fn of_round(number: u32) -> Self {
        match number % 2 {
            0 => USUAL_STYLE,
            _ => OTHER_STYLES[number as usize / 2 % OTHER_STYLES.len()],
        }
    }
}

/// What stays the same for a whole run.
pub struct Budget {
    problem: Problem,
    cities: f64,
    /// None when only a target or a stall ends the run.
    steps: Option<f64>,
    pub is_by_time: bool,
    /// These scale those of every style.
    temperature: f64,
    patience: f64,
    /// The shares of the run at which its short first rounds end.
    drafts: Vec<f64>,
    /// The rounds after them, all of one length.
    rounds: f64,
    /// Sizes are multiples of this, so that no thread waits.
    pub lanes: usize,
    /// The share of the run that is kept for shortening the total of the best solution.
    closing: f64,
    /// From 0 to 1: how much depends on the layout of the routes, which only annealing changes,
    /// and not on the order within them.
    coupling: f64,

    /// Whether it is min-sum, and bounds on cities make the routes share the work.
    is_shared_total: bool,
    population: Option<usize>,
    may_cross: bool,
}

/// One pass through all phases. Temperatures are in the network's unit.
pub struct Round {
    pub number: u32,
    pub style: Style,
    /// How far the round is, from 0 to 1.
    pub progress: f64,
    /// How far the closing of the run is, once it has begun.
    pub closing: Option<f64>,
    pub steps: f64,
    /// The members at the start, and at the end of the annealing.
    pub candidates: usize,
    pub initial_solutions: usize,
    pub size: usize,
    pub finalists: usize,
    /// Where the phases end.
    pub anneal_end: f64,
    pub spread_end: f64,
    pub cross_end: f64,
    pub polish_end: f64,
    pub anneal_temperature: [f64; 2],
    pub polish_temperature: [f64; 2],
    /// Scales the smoothing of annealing and crossing.
    pub smoothing: f64,
    pub mutation_rate: f64,
    pub diversity_price: f64,
}

impl Budget {
    pub fn new(network: &Network, rule: StopRule, settings: Settings) -> Self {
        let Settings {
            population,
            may_cross,
            has_initial,
            ..
        } = settings;
        let cities = network.problem.cities().len() as f64;
        let threads = rayon::current_num_threads();
        let by_count = rule
            .generations
            .map(|generations| generations as f64 * steps_per_generation(cities));
        let lanes = if rule.seconds.is_some() && by_count.is_none() {
            threads
        } else {
            FIXED_LANES
        };
        let by_time = rule
            .seconds
            .map(|seconds| seconds * STEPS_PER_THREAD_SECOND * lanes as f64);
        let steps = by_count
            .into_iter()
            .chain(by_time)
            .map(|steps| steps.min(MAX_STEPS))
            .reduce(f64::min);
        let rounds = (steps.unwrap_or(0.0)
            / (ROUND_SWEEPS_PER_CITY * cities * cities).max(LEAST_ROUND_STEPS))
        .min(MAX_ROUNDS);
        let rounds = rounds.min(
            rule.generations
                .map_or(rounds, |count| (count / LEAST_ROUND_GENERATIONS) as f64),
        );
        let coupling = coupling(network);
        let is_shared_total =
            network.problem.objective() == Objective::MinSum && coupling > LEAST_COUPLING;
        let rounds = if has_initial || population.is_some() {
            1.0
        } else {
            rounds.floor().max(1.0)
        };
        let is_by_time = by_time.is_some() && steps != by_count;
        let drafts = match steps {
            Some(steps) if !has_initial => drafts(steps / cities, rounds, rule, is_by_time),
            _ => Vec::new(),
        };
        Self {
            problem: network.problem.clone(),
            rounds,
            cities,
            temperature: if is_shared_total {
                MIN_SUM_TEMPERATURE
            } else {
                1.0
            },
            patience: if is_shared_total {
                MIN_SUM_PATIENCE
            } else {
                1.0
            } * if network.is_symmetric {
                1.0
            } else {
                ASYMMETRIC_PATIENCE
            },
            steps,
            is_by_time,
            drafts,
            lanes,
            closing: if network.is_balanced() {
                CLOSING_SHARE
                    + CLOSING_PER_SQUEEZE
                        * squeeze_share(&network.problem, steps.unwrap_or(0.0) / cities)
            } else {
                0.0
            },
            coupling,

            is_shared_total,
            population,
            may_cross,
        }
    }

    pub fn largest_size(&self) -> usize {
        self.round_of(
            self.drafts.len() as u32,
            0.0,
            self.steps.unwrap_or(0.0) / self.rounds,
        )
        .size
    }

    /// As many of `wanted` members as can be built in this share of the rest of the round. The
    /// user's own size is kept.
    pub fn affordable(&self, round: &Round, wanted: usize, share: f64, steps_each: f64) -> usize {
        if !self.is_by_time || self.population == Some(wanted) {
            return wanted;
        }
        let members = round.steps * (1.0 - round.progress) * share / steps_each.max(1.0);
        let turns = (members / self.lanes as f64).round() as usize;
        wanted.min(turns.max(1).saturating_mul(self.lanes).max(2))
    }

    /// The steps of all children in one generation, in a phase of this many steps.
    pub fn slice(&self, steps: f64) -> f64 {
        if self.is_by_time {
            steps / SLICES
        } else {
            steps_per_generation(self.cities).min(steps)
        }
    }

    /// What so many steps are taken to last, in a run by time.
    pub fn seconds_of(&self, steps: f64) -> Option<f64> {
        self.is_by_time
            .then(|| steps / (STEPS_PER_THREAD_SECOND * self.lanes as f64))
    }

    /// A number of members that falls from one size to the other as `share` goes from 0 to 1.
    pub fn thinned(&self, [from, to]: [usize; 2], share: f64) -> usize {
        let members = fade([from as f64, to.max(self.lanes) as f64], share);
        (self.lanes * (members / self.lanes as f64).round() as usize).min(from)
    }

    pub fn round(&self, stage: &Stage<'_>) -> Round {
        let (Some(steps), Some(progress)) = (self.steps, stage.progress) else {
            let position = stage.generation + FIRST_ROUND_GENERATIONS;
            let number = (position / FIRST_ROUND_GENERATIONS).ilog2();
            let length = (FIRST_ROUND_GENERATIONS << number) as f64;
            return self.round_of(
                number,
                position as f64 / length - 1.0,
                length * steps_per_generation(self.cities),
            );
        };
        let closing =
            (progress > 1.0 - self.closing).then(|| 1.0 - (1.0 - progress) / self.closing);
        let progress = (progress / (1.0 - self.closing)).min(1.0);
        let mut begin = 0.0;
        for (&end, number) in self.drafts.iter().zip(0..) {
            if progress < end {
                return self.round_of(
                    number,
                    (progress - begin) / (end - begin),
                    steps * (end - begin),
                );
            }
            begin = end;
        }
        let position = self.rounds * (progress - begin) / (1.0 - begin);
        let done = position.floor().min(self.rounds - 1.0);
        let number = self.drafts.len() as u32 + done as u32;
        Round {
            closing,
            ..self.round_of(number, position - done, steps * (1.0 - begin) / self.rounds)
        }
    }

    fn round_of(&self, number: u32, progress: f64, steps: f64) -> Round {
        let polish_end = 1.0 - squeeze_share(&self.problem, steps / self.cities);
        let sweeps = polish_end * steps / self.cities;
        let by_coupling = |[least, most]: [f64; 2]| least + (most - least) * self.coupling;
        let in_lanes = |size: f64| {
            self.lanes * (size.min(MAX_SIZE) / self.lanes as f64).round().max(1.0) as usize
        };
        let style = Style::of_round(number.saturating_sub(self.drafts.len() as u32));
        let temperature = style.temperature * self.temperature;
        let patience = style.patience * self.patience;
        let is_one_tour = self.coupling == 0.0;
        let is_draft = (number as usize) < self.drafts.len();
        let crosses = self.may_cross;
        let own_size = in_lanes(
            sweeps.sqrt()
                * if self.cities >= MANY_CITIES as f64 {
                    HUGE_SIZE_PER_ROOT_SWEEP
                } else if is_one_tour {
                    ONE_TOUR_SIZE_PER_ROOT_SWEEP
                } else {
                    SIZE_PER_ROOT_SWEEP
                },
        )
        .max(LEAST_SIZE);
        let size = self.population.filter(|_| !is_draft).unwrap_or(own_size);

        let cross_end = if is_one_tour {
            ONE_TOUR_CROSS_END
        } else {
            by_coupling(CROSS_END_BY_COUPLING)
        };
        let (anneal_end, spread_end) = match (crosses, is_one_tour) {
            (false, _) => (cross_end, cross_end),
            (true, true) if sweeps < LEAST_SWEEPS_TO_ANNEAL_ONE_TOUR => (0.0, 0.0),
            (true, _) => {
                let anneal_end = by_coupling(ANNEAL_END_BY_COUPLING);
                (anneal_end, anneal_end + SPREAD_SHARE)
            }
        };
        let initial_solutions = match anneal_end {
            0.0 => size,
            share => in_lanes(
                (sweeps * share / patience / by_coupling(INITIAL_SOLUTION_SWEEPS_BY_COUPLING))
                    .powf(INITIAL_SOLUTION_POWER),
            )
            .min(size),
        };
        let temperature_factor =
            (sweeps * anneal_end / initial_solutions as f64 / SWEEPS_FOR_FULL_TEMPERATURE)
                .clamp(LEAST_TEMPERATURE_FACTOR, 1.0)
                .powf(TEMPERATURE_FACTOR_POWER);
        let polish_temperature_factor = (sweeps / SWEEPS_FOR_FULL_POLISH_TEMPERATURE)
            .clamp(LEAST_TEMPERATURE_FACTOR, 1.0)
            .sqrt();
        let polish_temperature = [
            by_coupling(POLISH_TEMPERATURE_BY_COUPLING) * temperature * polish_temperature_factor,
            LAST_POLISH_TEMPERATURE * polish_temperature_factor,
        ];
        let last_temperature = if crosses {
            TEMPERATURE_BEFORE_CROSS * (self.temperature * temperature_factor).sqrt()
        } else {
            TEMPERATURE_BEFORE_POLISH * polish_temperature[0]
        };
        Round {
            number,
            style,
            progress,
            closing: None,
            steps,
            candidates: (initial_solutions * CANDIDATES_PER_INITIAL_SOLUTION).min(size),
            initial_solutions,
            size,
            finalists: in_lanes((sweeps / patience).sqrt() * FINALISTS_PER_ROOT_SWEEP).min(size),
            anneal_end: anneal_end * polish_end,
            spread_end: spread_end * polish_end,
            cross_end: cross_end * polish_end,
            polish_end,
            anneal_temperature: [
                by_coupling(ANNEAL_TEMPERATURE_BY_COUPLING) * temperature * temperature_factor,
                last_temperature,
            ],
            polish_temperature,
            smoothing: style.smoothing * fade(SMOOTHING_BY_COUPLING, self.coupling),
            mutation_rate: match anneal_end {
                0.0 => UNANNEALED_MUTATION_RATE,
                _ if self.is_shared_total => MIN_SUM_MUTATION_RATE,
                _ => MUTATION_RATE,
            },
            diversity_price: if self.is_shared_total {
                MIN_SUM_DIVERSITY_PRICE
            } else {
                DIVERSITY_PRICE
            },
        }
    }
}

/// Where the short rounds end that give an early answer: a miniature, and in a long run by time a
/// few that each take several times as long as the last.
fn drafts(sweeps: f64, rounds: f64, rule: StopRule, is_by_time: bool) -> Vec<f64> {
    let miniature = DRAFT_SWEEPS / sweeps;
    let has_room = rule
        .generations
        .is_none_or(|count| count as f64 * miniature >= LEAST_DRAFT_GENERATIONS);
    let seconds = rule.seconds.filter(|_| is_by_time).unwrap_or(0.0);
    let mut ends: Vec<f64> = (1..=MOST_PREVIEWS)
        .map(|power| PREVIEW_SHARE.powi(power))
        .filter(|share| {
            share * seconds >= LEAST_PREVIEW_SECONDS && share * sweeps >= LEAST_PREVIEW_SWEEPS
        })
        .filter(|share| share * rounds < 1.0)
        .collect();
    if has_room && miniature <= MAX_DRAFT_SHARE * ends.last().unwrap_or(&1.0) {
        ends.push(miniature);
    }
    ends.reverse();
    ends
}

/// Goes from one value to the other by equal factors.
pub fn fade([from, to]: [f64; 2], share: f64) -> f64 {
    from * (to / from).powf(share.clamp(0.0, 1.0))
}

/// What so many generations of `--generations` usually take on two cores.
pub(crate) fn usual_seconds(cities: usize, generations: u64) -> f64 {
    generations as f64 * steps_per_generation(cities as f64)
        / (FIXED_LANES as f64 * STEPS_PER_THREAD_SECOND)
}

fn steps_per_generation(cities: f64) -> f64 {
    (SWEEPS_PER_GENERATION * cities).max(LEAST_STEPS_PER_GENERATION)
}

/// Grows with the share of a route that goes into getting to its cities and back.
fn coupling(network: &Network) -> f64 {
    let problem = &network.problem;
    let cities = network.problem.cities();
    let is_free =
        problem.max_cities() + problem.salesmen() > cities.len() && problem.min_cities() <= 1;
    if problem.salesmen() == 1 {
        return 0.0;
    }
    if problem.objective() == Objective::MinSum {
        return if is_free { LEAST_COUPLING } else { 1.0 };
    }
    if !network.has_one_depot {
        return MANY_DEPOTS_COUPLING;
    }
    let sum = |cost: &dyn Fn(u32) -> f64| (0..cities.len() as u32).map(cost).sum::<f64>();
    let one_tour = sum(&|city| {
        network
            .after(city)
            .get(1)
            .map_or(0.0, |second| second.cost.into())
            + network.travel.service(city) as f64
    });
    let trips = sum(&|city| {
        (network.cost(network.start(0), city) + network.cost(city, network.end(0))) as f64
    });
    let trips = trips * problem.salesmen() as f64 / cities.len() as f64;
    (trips / (trips + one_tour + 1.0) / FULL_COUPLING_AT).clamp(LEAST_COUPLING, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds_of_drafts(seconds: f64, cities: f64) -> Vec<f64> {
        let rule = StopRule {
            seconds: Some(seconds),
            ..StopRule::default()
        };
        let sweeps = 2.0 * seconds * STEPS_PER_THREAD_SECOND / cities;
        drafts(sweeps, 1.0, rule, true)
            .iter()
            .map(|share| share * seconds)
            .collect()
    }

    #[test]
    fn a_long_run_has_an_answer_within_a_sixth_of_its_time() {
        for cities in [1e3, 1e4, 1e5, 3e5] {
            let ends = seconds_of_drafts(60.0, cities);
            assert!(ends.is_sorted() && ends.last().is_some_and(|end| (5.0..10.0).contains(end)));
        }
    }

    #[test]
    fn a_short_run_on_a_large_problem_has_one_round() {
        assert!(seconds_of_drafts(10.0, 1e5).is_empty());
    }
}
