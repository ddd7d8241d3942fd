//! The tuned numbers of the plain search alone, with what they trade. `anneal/tuning.rs` has the
//! rest.
//!
//! Temperatures, slacks and most smoothings are multiples of the network's unit. A pair of values
//! is the first and the last of a phase; or, where the name says `BY_COUPLING`, those with no
//! coupling between the routes and with the most.

pub use crate::operators::tuning::{
    LEAST_TOTAL_WEIGHT, MANY_CITIES, MAX_ROUTE_PER_CITY, SURE_GAIN, TOTAL_WEIGHT_PER_GAP,
};
pub use crate::search::anneal::tuning::*;

// The rounds.

/// How a round departs from the first. The best solution under a soft maximum is often not the best
/// under the true one, so a budget that is more than one round can use tries several.
#[derive(Clone, Copy)]
pub struct Style {
    /// Scales every smoothing.
    pub smoothing: f64,
    /// The weight of the total. More keeps short routes from taking over cities; less leaves them
    /// untidy.
    pub total_weight: f64,
    pub temperature: f64,
    /// Fewer members anneal, each this many times as long.
    pub patience: f64,
}

pub const USUAL_STYLE: Style = Style {
    smoothing: 1.0,
    total_weight: 0.035,
    temperature: 1.0,
    patience: 1.0,
};
pub const OTHER_STYLES: [Style; 4] = [
    Style {
        smoothing: 0.3,
        total_weight: 0.05,
        temperature: 0.7,
        patience: 6.0,
    },
    Style {
        smoothing: 0.03,
        total_weight: 0.004,
        temperature: 1.0,
        patience: 2.0,
    },
    Style {
        smoothing: 0.4,
        total_weight: 0.01,
        temperature: 2.5,
        patience: 1.0,
    },
    Style {
        smoothing: 0.1,
        total_weight: 0.02,
        temperature: 1.5,
        patience: 6.0,
    },
];

/// How the kind of problem scales every style, and what it makes of crossover.
pub struct ProblemStyle {
    pub temperature: f64,
    pub patience: f64,
    pub mutation_rate: f64,
    /// The first price of entropy. It falls to 0, so the population converges as the crossing ends.
    pub diversity_price: f64,
}

pub const USUAL_PROBLEM: ProblemStyle = ProblemStyle {
    temperature: 1.0,
    patience: 1.0,
    mutation_rate: 0.5,
    diversity_price: 0.04,
};
/// Under min-sum with caps, long and hot annealing leads every member to one layout, and seldom the
/// best. The caps also forbid most cycles, so mutation does more of the work, and variety must last
/// longer.
pub const SHARED_TOTAL: ProblemStyle = ProblemStyle {
    temperature: 0.45,
    patience: 1.5,
    mutation_rate: 1.0,
    diversity_price: 0.15,
};
/// With no stretch to reverse, an order changes more slowly.
pub const ASYMMETRIC_PATIENCE: f64 = 4.0;

// Coupling: how much depends on the layout of the routes, which only annealing changes.

/// It is full when this share of a route goes into getting to its cities and back.
pub const FULL_COUPLING_AT: f64 = 0.4;
/// Also that of min-sum with no bounds on cities, where one salesman takes nearly all.
pub const LEAST_COUPLING: f64 = 0.1;
/// With several depots the routes keep apart, but their borders still decide.
pub const MANY_DEPOTS_COUPLING: f64 = 0.8;

// The cost.

/// Scales the smoothing of annealing and crossing. Long routes are balanced cheaply later, and
/// until then gain from any shorter total.
pub const SMOOTHING_BY_COUPLING: [f64; 2] = [6.0, 0.8];
/// No smoothing may be more than this share of the way to the bound, lest the longest route lose
/// more than is left to gain. A descent learns no multipliers, and so gets less: the first of its
/// pair, or the second times the gap's share of the route, since a wide gap is mostly a loose
/// bound.
pub const SMOOTHING_PER_GAP: f64 = 1.0;
pub const DESCENT_SMOOTHING_PER_GAP: [f64; 2] = [0.1, 3.0];
/// The most that a multiplier moves in a generation. Faster balances sooner, and overshoots.
pub const ANNEAL_LEARNING: f64 = 0.12;
pub const CROSS_LEARNING: f64 = 0.05;
pub const POLISH_LEARNING: f64 = 0.3;

// Start.

/// The most of a round's time that goes into building members: the candidates for annealing, or a
/// whole population that is crossed at once.
pub const CANDIDATES_TIME: f64 = 0.14;
pub const POPULATION_TIME: f64 = 0.3;
/// Initial solutions that are later than this share of the round leave its phases cut short.
pub const LATEST_CONSTRUCTION: f64 = 0.95;
/// Soft enough for the descent to mend the order, and sharp enough to keep the routes even.
pub const START_SMOOTHING: f64 = 40.0;

// Anneal.

/// Where in the round it ends.
pub const ANNEAL_END_BY_COUPLING: [f64; 2] = [0.1, 0.4];
/// One tour has no layout to settle, and gains from temperature only in a long run.
pub const LEAST_SWEEPS_TO_ANNEAL_ONE_TOUR: f64 = 750.0;
/// The annealed members are the sweeps over this, to a power under 1: so a longer run has more,
/// and anneals each longer.
pub const MEMBER_SWEEPS_BY_COUPLING: [f64; 2] = [2.0, 50.0];
pub const MEMBER_POWER: f64 = 0.8;
/// Annealing starts with this many times those, since a bad layout shows early.
pub const CANDIDATES_PER_MEMBER: usize = 3;
/// By this share of the phase, only those are left.
pub const ANNEAL_THINNING: f64 = 0.4;
/// Enough to move the borders between routes far.
pub const ANNEAL_TEMPERATURE_BY_COUPLING: [f64; 2] = [1.2, 4.0];
/// Crossover mends what this last temperature leaves. Without it, annealing ends just above the
/// polish.
pub const TEMPERATURE_BEFORE_CROSS: f64 = 0.5;
pub const TEMPERATURE_BEFORE_POLISH: f64 = 1.5;

/// Large enough for cities to change hands.
pub const ANNEAL_SMOOTHING: [f64; 2] = [6.8, 3.4];
/// See `Annealing` for these two.
pub const ANNEAL_EVENNESS: f64 = 0.5;
pub const ANNEAL_BORDER_SHARE: f64 = 0.3;

// Spread.

pub const SPREAD_SHARE: f64 = 0.03;
/// The most of the time left that goes into building the members.
pub const SPREAD_TIME: f64 = 0.3;
/// The population is this times the root of the sweeps. A larger one ends better, if it has time to
/// converge.
pub const SIZE_PER_ROOT_SWEEP: f64 = 2.4;
/// One tour spends nearly all its time on crossover.
pub const ONE_TOUR_SIZE_PER_ROOT_SWEEP: f64 = 4.0;
/// From `MANY_CITIES` on, members cost much memory and add little.
pub const HUGE_SIZE_PER_ROOT_SWEEP: f64 = 1.0;
pub const LEAST_SIZE: usize = 4;
pub const MAX_SIZE: f64 = 300.0;
/// The rest are new starts, which bring edges that no initial solution has.
pub const DESCENDANT_SHARE: f64 = 0.6;
/// The repair of a copy hardly minds the balance.
pub const REPAIR_SMOOTHING: f64 = 100.0;
pub const SPREAD_SMOOTHING: f64 = 10.0;
pub const SPREAD_TEMPERATURE: f64 = 0.3;
pub const COOLING_LEVELS: usize = 6;
/// A population that is too large for the time must still leave some for the last phase.
pub const SPREAD_DEADLINE: f64 = 0.7;

// Cross.

/// Where in the round it ends. Rival routes need a longer polish.
pub const CROSS_END_BY_COUPLING: [f64; 2] = [0.95, 0.66];

/// As a share of the mean route. Under a sharp maximum nearly every exchange between routes would
/// lose.
pub const CROSS_SMOOTHING: [f64; 2] = [0.16, 0.014];
/// How much longer a cycle may make the total, for the sake of balance.
pub const CYCLE_SLACK: f64 = 0.7;
/// A mutation is a little cool annealing at the borders, which crossover does not move.
pub const UNANNEALED_MUTATION_RATE: f64 = 0.03;
pub const MUTATION_STEPS_PER_CITY: f64 = 0.012;
pub const LEAST_MUTATION_STEPS: usize = 2;
pub const MUTATION_TEMPERATURE: f64 = 0.03;
pub const MUTATION_BORDER_SHARE: f64 = 0.8;

// Polish.

/// The finalists are this times the root of the sweeps. By this share of the phase, one is left for
/// each thread.
pub const FINALISTS_PER_ROOT_SWEEP: f64 = 0.35;
pub const POLISH_THINNING: f64 = 0.55;
/// Warm enough to trade cities at the borders, and too cool to undo the crossover's order.
pub const POLISH_TEMPERATURE_BY_COUPLING: [f64; 2] = [0.052, 0.16];
pub const LAST_POLISH_TEMPERATURE: f64 = 0.007;
pub const SWEEPS_FOR_FULL_POLISH_TEMPERATURE: f64 = 300.0;
/// The first is a share of the mean route. The last is all but the true maximum.
pub const POLISH_SMOOTHING: [f64; 2] = [0.02, 0.04];
pub const POLISH_EVENNESS: f64 = 0.6;
pub const POLISH_BORDER_SHARE: f64 = 0.7;

// Squeeze.

/// Where so many routes tie that more cities are pushed out, each step is slow and all are in vain.
pub const MOST_UNASSIGNED: usize = 100;
/// What each step adds to the price of a city that is out. More wanders off from a good layout.
pub const ABSENCE_GROWTH: f64 = 0.25;
/// The share of the steps that ruin round such a city. The others make room farther away.
pub const NEAR_UNASSIGNED_SHARE: f64 = 0.4;

/// What a city that is forced in pays for each unit beyond the limit.
pub const FORCED_OVERRUN_PRICE: f64 = 0.1;

// Tidy.

/// The share of a min-max run that is kept for shortening the total, and more for each share of
/// squeezing, which lets all routes grow to the limit.
pub const CLOSING_SHARE: f64 = 0.015;
pub const CLOSING_PER_SQUEEZE: f64 = 0.1;
/// Its slices are those of a phase of this share, so that there are few.
pub const TIDY_SLICE_SHARE: f64 = 0.15;

/// Once the longest route is optimal, a generation takes at most one of so many parts of a round.
pub const TIDY_PARTS: f64 = 200.0;
/// Too small to buy any of the total with the longest route.
pub const TIDY_TOTAL_WEIGHT: f64 = 1e-5;
pub const TIDY_SMOOTHING: f64 = 0.003;

// The moves.

/// A batch is long enough to repay loading the routes, and short enough for the moves to mix.
pub const CITIES_PER_BATCH_STEP: usize = 2;
pub const LEAST_BATCH_STEPS: usize = 20;
/// A longer run of near cities finds more of its data in the cache, and spreads the steps less
/// evenly.
pub const CITIES_PER_NEARBY_STEP: usize = 2000;
pub const MOST_NEARBY_STEPS: usize = 32;

/// An exchange costs more on a larger problem, so those for each step are this over the cities.
pub const EXCHANGE_BUDGET: f64 = 500.0;

/// With asymmetric costs they are the only way to move a long stretch.
pub const ASYMMETRIC_EXCHANGES_PER_STEP: [f64; 2] = [0.15, 1.0];
/// How much longer a chain of exchanges may get on its way: at no temperature, and for each unit of
/// threshold.
pub const EXCHANGE_SLACK: f64 = 0.3;
pub const EXCHANGE_SLACK_PER_TEMPERATURE: f64 = 1.5;

/// Short routes get shorter strings, and more of them.
pub const LEAST_LONGEST_STRING: usize = 3;
pub const MOST_STRINGS: usize = 6;

/// A city is at a border if one of this many neighbours is on another route.
pub const BORDER_NEIGHBOURS: usize = 4;

/// A city is also tried in this many gaps and long arcs.
pub const MAX_EXTRA_ARCS: usize = 12;
/// This share of the steps looks at some long arcs, and tries the best.
pub const LONG_ARC_SHARE: f64 = 0.7;
pub const LONG_ARCS_SEEN: usize = 64;
pub const LONG_ARCS_TRIED: usize = 2;
/// The odds of putting cities back farthest first, nearest first and at random, as in SISR.
pub const INSERTION_ORDER_ODDS: [usize; 3] = [2, 1, 4];
