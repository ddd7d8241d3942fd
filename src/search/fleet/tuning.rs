//! The tuned numbers of the search under constraints alone, with what they trade.
//! `anneal/tuning.rs` has the rest. A pair of values is the first and the last of a round.

pub use crate::search::anneal::tuning::*;

use crate::rules::InsertionOrder;

#[derive(Clone, Copy)]
pub enum Order {
    Random,
    Farthest,
    Nearest,
    ByRule(InsertionOrder),
}

// The schedule.

/// A round begins with a member for each time that it has these sweeps for each city.
pub const MEMBER_SWEEPS_PER_CITY: f64 = 10.0;
pub const MOST_MEMBERS: usize = 24;
/// By this share of the round, one member is left for each thread.
pub const THINNING: f64 = 0.97;
/// Hot enough to change the layout of the routes, and then cool enough to settle their order. The
/// first pair is for min-sum, and the second for min-max.
pub const TEMPERATURE: [[f64; 2]; 2] = [[1.3, 0.09], [1.8, 0.15]];
/// Under min-max the layout is stiffer, since a route can hardly gain without another's loss.
pub const MIN_MAX_TEMPERATURE: f64 = 15.0;
/// With fewer sweeps that factor falls by this power of their share, or a good start would be lost.
pub const SWEEPS_FOR_MIN_MAX_TEMPERATURE: f64 = 600.0;
pub const MIN_MAX_TEMPERATURE_POWER: f64 = 1.5;

/// The last share of a round, in which the temperature falls to this much of the last.
pub const QUENCH_SHARE: f64 = 0.1;
pub const QUENCH: f64 = 0.1;

/// Where cities may stay unserved, the hard ones are favoured only up to this share. After it the
/// objective chooses among them.
pub const INSISTING_UNTIL: f64 = 0.4;

/// A cooling that begins late in a round still gets the rest of it.
pub const LATEST_ORIGIN: f64 = 0.99;

// Until there is a solution.

/// With no stop flag, the run gives up after this long.
pub const PATIENT_SECONDS: f64 = 30.0;
/// One generation in so many has ejections, and the others penalties. It is the other way round
/// where cities may stay unserved.
pub const PENALTY_TURNS: u64 = 4;
/// Their generation is this much shorter.
pub const EJECTION_SHARE: f64 = 0.5;
/// The sweeps of a member in one generation.
pub const FIRST_COMPLETION_SWEEPS: f64 = 10.0;
pub const COMPLETION_GROWTH: f64 = 1.5;
pub const MOST_COMPLETION_SWEEPS: f64 = 1000.0;
/// In a run by count, such a generation may take so many usual ones.
pub const COUNTED_COMPLETION: f64 = 10.0;
pub const COMPLETION_TEMPERATURE: f64 = 2.0;

// The cost, for min-max. `anneal/smooth_max.rs` explains it.

pub const SMOOTHING: [f64; 2] = [20.0, 9.0];
/// Beside a route of fewer cities those would be so large that they hide the longest. They shrink
/// with its share of this many, to these powers, down to the least share.
pub const CITIES_FOR_FULL_SMOOTHING: f64 = 25.0;
pub const SMOOTHING_POWERS: [f64; 2] = [1.5, 3.0];
pub const LEAST_ROUTE_SHARE: f64 = 0.3;
/// With this many subproblems, a run has too few generations for the multipliers to balance the routes.
pub const MANY_SUBPROBLEMS: usize = 8;
/// Then no smoothing is more than this share of the way to the bound, down to this share of the unit.
pub const SMOOTHING_PER_GAP: f64 = 0.1;
pub const LEAST_SMOOTHING: f64 = 0.1;
/// And a subproblem whose routes are this share shorter than the longest is annealed e times less
/// often, down to the least odds.
pub const SLACK_TO_SKIP: f64 = 0.03;
pub const LEAST_ODDS: f64 = 0.1;
pub const TOTAL_WEIGHT: f64 = 0.05;
pub const LEARNING: f64 = 0.2;

// The squeeze, for min-max.

/// A round squeezes if all cities are served by this share of it. A later solution needs the rest
/// of the round to cool.
pub const SERVED_BY: f64 = 0.25;
/// The steps on a rich problem are slower, and the cooling needs more of the round.
pub const RICH_SQUEEZE_FACTOR: f64 = 0.5;

// The moves.

/// The neighbours that a ruin may spread to.
pub const RUIN_NEIGHBOURS: usize = 48;

/// What a minute of waiting adds to the way to a neighbour (Vidal and others).
pub const WAIT_WEIGHT: f64 = 0.2;
/// SISR's two sizes, the first for min-sum and min-max. A larger ruin escapes more, and is accepted
/// less often.
pub const MEAN_REMOVED: [f64; 2] = [10.0, 14.0];

/// If the routes with room have at most this many places, a city is tried in all of them. So it is
/// in this share of the steps anyway, since a route that passes on a long arc has no neighbour
/// here. The second share is for min-max, where a far route with slack is often the cheapest.
pub const FEW_PLACES: usize = 40;
pub const THOROUGH_SHARE: [f64; 2] = [0.03, 0.4];
/// In this share it is tried on the first and last arc of every route, and not only of the ruined.
pub const ENDS_SHARE: f64 = 0.3;

/// The share of the steps that open a new route.
pub const OPENING_SHARE: f64 = 0.05;

/// A small problem has few ruins, so there the odds of a blink are one for each of this many
/// cities.
pub const CITIES_PER_BLINK: usize = 2;
/// The orders in which cities are put back, with their odds.
pub const ORDER_ODDS: [(Order, usize); 7] = [
    (Order::Random, 4),
    (Order::ByRule(InsertionOrder::LargestDemand), 4),
    (Order::Farthest, 2),
    (Order::Nearest, 1),
    (Order::ByRule(InsertionOrder::NarrowestWindow), 2),
    (Order::ByRule(InsertionOrder::EarliestOpening), 2),
    (Order::ByRule(InsertionOrder::LatestClosing), 2),
];
/// The share of the steps that try unserved cities, and how many at most.
pub const UNASSIGNED_SHARE: f64 = 0.5;
pub const UNASSIGNED_TRIED: usize = 3;

/// The most cities that a city may push out when it is forced in.
pub const MOST_FORCED_OUT: usize = 25;
/// What each failure to serve a city adds to the price of leaving it, and the failures after which
/// two others may be left in its place.
pub const FAILURE_PRICE: f64 = 0.3;
pub const PATIENCE: i64 = 60;

/// The neighbours that an exchange tries.
pub const EXCHANGE_BREADTH: usize = 6;

/// The neighbour whose distance sets the unit.
pub const UNIT_RANK: usize = 4;

// The penalties. A weight of 1 makes a usual city's worth of a rule cost a usual arc.

pub const FIRST_PENALTY: f64 = 10.0;
pub const PENALTY_RANGE: [f64; 2] = [0.1, 1e5];
/// The factors after each batch, for a rule that is broken and for one that is kept. Their
/// logarithms set the share of the time for which a route breaks a rule that binds it.
pub const ADAPTATION: [f64; 2] = [1.2, 0.98];
/// A slice that ends with a rule broken gets up to this share of its steps more, in which the
/// weights only rise.
pub const REPAIR_SHARE: f64 = 0.2;
pub const REPAIR_RISE: f64 = 2.0;
/// The share of the ruins that begin on a route that breaks a rule, if there is one.
pub const FOCUS_SHARE: f64 = 0.3;
/// Of those, the share that take a few cities from anywhere, and how many at most. Loads and times
/// tie together cities that lie far apart.
pub const SCATTER_SHARE: f64 = 0.5;
pub const MOST_SCATTERED: usize = 5;

// Repacking.

/// The sets of cities that it may look at for each batch of steps, and in one step.
pub const PACKING_BUDGET: i64 = 3000;
pub const MOST_PACKING_BUDGET: i64 = 400_000;
/// The fewest and the most cities; but in this share of the steps all of the routes', if they are few.
pub const REPACKED_CITIES: [usize; 2] = [8, 24];
pub const WHOLE_REPACKING_SHARE: f64 = 0.1;
pub const MOST_REPACKED_ROUTES: usize = 6;

// The plain search, for rules that seldom bind.

/// It goes on if one of its first solutions breaks the rules by no more than this share of the
/// cities' worth, and until half of its children are rejected so many times in a row.
pub const CLOSE_SHARE: f64 = 0.02;
pub const MOST_STRIKES: u32 = 5;
/// With more cities on a route, a split of its solution beats a sweep.
pub const LONG_SPLIT_ROUTE: usize = 1000;
