//! Shares a round among the phases, and sizes each by the budget and the shape of the problem.

use super::Memetic;
use super::tuning::*;
use crate::model::Objective;
use crate::operators::routes::network::Network;
use crate::search::anneal::schedule::{Round, fade};
use crate::search::anneal::squeeze::squeeze_share;

impl Style {
    /// The usual one is the best on most instances, and so has the previews and every other round.
    fn of(round: &Round) -> Self {
        match round.full_number.unwrap_or(0) as usize {
            number if number % 2 == 0 => USUAL_STYLE,
            number => OTHER_STYLES[number / 2 % OTHER_STYLES.len()],
        }
    }
}

/// One round's phases. Temperatures are in the network's unit.
pub struct Phases {
    pub round: Round,
    pub style: Style,
    /// The members at the start, and at the end of the annealing.
    pub candidates: usize,
    pub annealed: usize,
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

impl Memetic {
    pub(super) fn phases(&self, round: Round) -> Phases {
        let (problem, coupling) = (&self.network.problem, self.coupling);
        let cities = problem.cities().len();
        let polish_end = 1.0 - squeeze_share(problem, round.steps / cities as f64);
        let sweeps = polish_end * round.steps / cities as f64;
        let by_coupling = |[least, most]: [f64; 2]| least + (most - least) * coupling;
        let in_lanes = |size: f64| self.budget.in_lanes(size.min(MAX_SIZE));
        let is_one_tour = coupling == 0.0;
        // Bounds on cities make the routes of a min-sum problem share the work.
        let is_shared_total = problem.objective() == Objective::MinSum && coupling > LEAST_COUPLING;
        let own = match is_shared_total {
            true => SHARED_TOTAL,
            false => USUAL_PROBLEM,
        };
        let style = Style::of(&round);
        let temperature = style.temperature * own.temperature;
        let patience = style.patience
            * match self.network.is_symmetric {
                true => own.patience,
                false => own.patience * ASYMMETRIC_PATIENCE,
            };
        let per_root_sweep = match cities {
            MANY_CITIES.. => HUGE_SIZE_PER_ROOT_SWEEP,
            _ if is_one_tour => ONE_TOUR_SIZE_PER_ROOT_SWEEP,
            _ => SIZE_PER_ROOT_SWEEP,
        };
        let wanted = round.full_number.and(self.settings.population);
        let size = wanted.unwrap_or(in_lanes(sweeps.sqrt() * per_root_sweep).max(LEAST_SIZE));

        let cross_end = by_coupling(CROSS_END_BY_COUPLING);
        let (anneal_end, spread_end) = match by_coupling(ANNEAL_END_BY_COUPLING) {
            _ if !self.settings.may_cross => (cross_end, cross_end),
            _ if is_one_tour && sweeps < LEAST_SWEEPS_TO_ANNEAL_ONE_TOUR => (0.0, 0.0),
            end => (end, end + SPREAD_SHARE),
        };
        let affordable = sweeps * anneal_end / patience / by_coupling(MEMBER_SWEEPS_BY_COUPLING);
        let annealed = match anneal_end {
            0.0 => size,
            _ => in_lanes(affordable.powf(MEMBER_POWER)).min(size),
        };
        let anneal_factor = self
            .budget
            .temperature_factor(sweeps * anneal_end / annealed as f64);
        let polish_share = sweeps / SWEEPS_FOR_FULL_POLISH_TEMPERATURE;
        let polish_factor = polish_share.clamp(LEAST_SWEEP_SHARE.tour, 1.0).sqrt();
        let polish_from = by_coupling(POLISH_TEMPERATURE_BY_COUPLING) * temperature * polish_factor;
        let anneal_from = by_coupling(ANNEAL_TEMPERATURE_BY_COUPLING) * temperature * anneal_factor;
        let anneal_to = match self.settings.may_cross {
            true => TEMPERATURE_BEFORE_CROSS * (own.temperature * anneal_factor).sqrt(),
            false => TEMPERATURE_BEFORE_POLISH * polish_from,
        };
        Phases {
            round,
            style,
            candidates: (annealed * CANDIDATES_PER_MEMBER).min(size),
            annealed,
            size,
            finalists: in_lanes((sweeps / patience).sqrt() * FINALISTS_PER_ROOT_SWEEP).min(size),
            anneal_end: anneal_end * polish_end,
            spread_end: spread_end * polish_end,
            cross_end: cross_end * polish_end,
            polish_end,
            anneal_temperature: [anneal_from, anneal_to],
            polish_temperature: [polish_from, LAST_POLISH_TEMPERATURE * polish_factor],
            smoothing: style.smoothing * fade(SMOOTHING_BY_COUPLING, coupling),
            mutation_rate: match anneal_end {
                0.0 => UNANNEALED_MUTATION_RATE,
                _ => own.mutation_rate,
            },
            diversity_price: own.diversity_price,
        }
    }
}

/// From 0 to 1: how much depends on the layout of the routes, and not on the order within them.
/// It grows with the share of a route that goes into getting to its cities and back.
pub(super) fn coupling(network: &Network) -> f64 {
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
