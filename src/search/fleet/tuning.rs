//! Every tuned number of the search under constraints, with what it trades.
//!
//! Temperatures and smoothings are multiples of a subproblem's unit. A sweep is one step of ruin
//! and recreate for each city. A pair of values is the first and the last of a round.

use crate::rules::InsertionOrder;

#[derive(Clone, Copy)]
pub enum Order {
    Random,
    Farthest,
    Nearest,
    ByRule(InsertionOrder),
}

// The schedule.

/// A guess, until the first generation has been timed.
pub const STEPS_PER_THREAD_SECOND: f64 = 2e5;
/// The generations of a round by time. More follow the clock closer, and build more tables.
pub const SLICES: f64 = 100.0;
/// A generation with fewer sweeps is mostly the building of tables; one with more is deaf to
/// Ctrl-C.
pub const SLICE_SWEEPS: [f64; 2] = [1.0, 400.0];
/// What a generation of `--generations` is worth.
pub const SWEEPS_PER_GENERATION: f64 = 8.0;
/// Past this many sweeps for each city, a new round gains more than a longer one.
pub const ROUND_SWEEPS_PER_CITY: f64 = 200.0;
pub const LEAST_ROUND_GENERATIONS: f64 = 100.0;
/// A long run by time first spends this share on a round of its own, for whoever stops it early.
pub const PREVIEW_SHARE: f64 = 0.04;
pub const LEAST_PREVIEW_SECONDS: f64 = 1.0;
/// A round begins with a member for each time that it has these sweeps for each city.
pub const MEMBER_SWEEPS_PER_CITY: f64 = 6.0;
pub const MOST_MEMBERS: f64 = 24.0;
/// By this share of the round, one member is left for each thread.
pub const THINNING: f64 = 0.97;
/// Hot enough to change the layout of the routes, and then cool enough to settle their order.
pub const TEMPERATURE: [f64; 2] = [1.8, 0.15];
/// Under min-max the layout is stiffer, since a route can hardly gain without another's loss.
pub const MIN_MAX_TEMPERATURE: f64 = 15.0;
/// What is heated must have time to cool: a member with fewer sweeps gets less temperature, by this
/// power.
pub const SWEEPS_FOR_FULL_TEMPERATURE: f64 = 3000.0;
pub const TEMPERATURE_FACTOR_POWER: f64 = 0.35;
/// The last share of a round, in which the temperature falls to this much of the last.
pub const QUENCH_SHARE: f64 = 0.1;
pub const QUENCH: f64 = 0.1;
/// The user's own solution keeps more of its layout.
pub const SHELTERED_TEMPERATURE: f64 = 0.2;
/// From this share on, a state that beats the best of the run is kept in place of the last one.
pub const RECORDS_FROM: f64 = 0.6;
/// So few cities pass through their best state while they are still hot.
pub const EARLY_RECORD_CITIES: usize = 40;
/// Where cities may stay unserved, the hard ones are favoured only up to this share. After it the
/// objective chooses among them.
pub const INSISTING_UNTIL: f64 = 0.4;

// The cost, for min-max. `routes/smooth_max.rs` explains it.

pub const SMOOTHING: [f64; 2] = [20.0, 9.0];
/// Beside a route of fewer cities those would be so large that they hide the longest. They shrink
/// with its share of this many, to these powers, down to the least share.
pub const CITIES_FOR_FULL_SMOOTHING: f64 = 25.0;
pub const SMOOTHING_POWERS: [f64; 2] = [1.5, 3.0];
pub const LEAST_ROUTE_SHARE: f64 = 0.3;
pub const TOTAL_WEIGHT: f64 = 0.05;
pub const LEARNING: f64 = 0.2;

// The squeeze, for min-max. `../tuning.rs` has its share of a round.

pub const SQUEEZE_TEMPERATURE: f64 = 0.5;
/// A round squeezes if all cities are served by this share of it. A later solution needs the rest
/// of the round to cool.
pub const SERVED_BY: f64 = 0.25;
/// After a gain the total is shortened again, in so many sweeps.
pub const TIDY_SWEEPS: f64 = 30.0;
pub const TIDY_TEMPERATURE: [f64; 2] = [0.2, 0.02];

// The moves.

/// The neighbours that a ruin may spread to, and those beside which a city is tried.
pub const RUIN_NEIGHBOURS: usize = 48;
pub const INSERTION_NEIGHBOURS: usize = 8;
/// The unit is the geometric mean of a route's mean arc and the way to this neighbour.
pub const UNIT_RANK: usize = 4;
/// What a minute of waiting adds to the way to a neighbour (Vidal and others).
pub const WAIT_WEIGHT: f64 = 0.2;
/// SISR's two sizes, the first for min-sum and min-max. A larger ruin escapes more, and is accepted
/// less often.
pub const MEAN_REMOVED: [f64; 2] = [10.0, 14.0];
pub const LONGEST_STRING: usize = 10;
/// With the unserved that are tried, fewer than the halvings that the labels of `routes.rs` allow.
pub const MOST_REMOVED: usize = 33;
/// How often a string is split by cities that stay, and how often one more of them stays.
pub const SPLIT_SHARE: f64 = 0.5;
pub const SPLIT_GROWTH: f64 = 0.5;
/// A route of more cities may lose several strings in one step.
pub const LONG_ROUTE: usize = 40;
/// If the routes with room have at most this many places, a city is tried in all of them. So it is
/// in this share of the steps anyway, since a route that passes on a long arc has no neighbour
/// here. The second share is for min-max, where a far route with slack is often the cheapest.
pub const FEW_PLACES: usize = 40;
pub const THOROUGH_SHARE: [f64; 2] = [0.03, 0.4];
/// In this share it is tried on the first and last arc of every route, and not only of the ruined.
pub const ENDS_SHARE: f64 = 0.3;
/// A place is passed over once in this many times, so that the same ruin can end differently.
pub const BLINK_ODDS: usize = 100;
/// A small problem has few ruins, so there the odds are one for each of this many cities.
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
/// The share of those that force the first one in, and the most cities that it may push out.
pub const FORCED_SHARE: f64 = 0.3;
pub const MOST_FORCED_OUT: usize = 25;
/// What each failure to serve a city adds to the price of leaving it, and the failures after which
/// two others may be left in its place.
pub const FAILURE_PRICE: f64 = 0.3;
pub const PATIENCE: i64 = 60;
/// The exchanges for each step, on short routes and on long ones, and the neighbours that each
/// tries.
pub const EXCHANGES_PER_STEP: [f64; 2] = [2.0, 10.0];
pub const EXCHANGE_BREADTH: usize = 6;
