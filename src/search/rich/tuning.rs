//! The tuned numbers of the moves on a rich problem, with what they trade. `fleet/tuning.rs` has the
//! rest.

pub use crate::search::decompose::tuning::STRAYING;
pub use crate::search::fleet::tuning::*;

/// The steps between two looks at the clock. One on a long route with breaks can take a millisecond.
pub const BATCH: usize = 16;
/// With only fixed costs, a usual arc costs this share of the least of them.
pub const TIE_SHARE: f64 = 1e-4;

#[derive(Clone, Copy)]
pub struct Tuning {
    /// At the start and the end of a cooling.
    pub temperature_factors: [f64; 2],
    /// SISR's size of a ruin.
    pub mean_removed: f64,
    /// The share of the ruins that begin with a whole trip.
    pub whole_trip_share: f64,
    /// The share of the ruined routes on which two trips are joined, if they can be.
    pub join_trips_share: f64,
    /// The share of the steps in which a reload may cut a trip in two.
    pub split_trip_share: f64,
}

pub const USUAL: Tuning = Tuning {
    temperature_factors: [1.5, 1.2],
    mean_removed: 10.0,
    whole_trip_share: 0.1,
    join_trips_share: 0.5,
    split_trip_share: 0.25,
};
/// Which salesmen leave and which stops are served changes only in large steps.
pub const FOR_CHOICES: Tuning = Tuning {
    temperature_factors: [4.5, 2.2],
    mean_removed: 14.0,
    ..USUAL
};
pub const FOR_MIN_MAX: Tuning = Tuning {
    temperature_factors: [0.7, 0.9],
    mean_removed: 9.0,
    ..USUAL
};
/// Min-max with reloads and no windows. Trips change hands freely there, so small, cool steps do.
pub const FOR_BALANCED_TRIPS: Tuning = Tuning {
    temperature_factors: [0.3, 1.1],
    mean_removed: 6.0,
    whole_trip_share: 0.25,
    join_trips_share: 0.2,
    split_trip_share: 1.0,
};
/// A trip's way to its depot makes the usual arc long, and the usual smoothing would hide the longest
/// route.
pub const SMOOTHING_FACTOR: f64 = 0.4;
/// Up to this share of a cooling, part of a fixed cost is paid by how full the vehicle is.
pub const SPREAD_UNTIL: f64 = 0.6;

// The ruin.

/// The neighbours that it may spread to.
pub const NEIGHBOURS: usize = 64;
/// The most stops of a trip that is removed whole.
pub const LONGEST_TRIP_REMOVED: usize = 20;
/// Of the ruins for an unassigned job, the share that look for its time and not for its place.
pub const BY_TIME_SHARE: f64 = 0.3;
/// The share of the steps in which a ruined route goes to another salesman.
pub const CHANGE_OF_SALESMAN_SHARE: f64 = 0.5;
/// The share in which a ruined trip changes hands. It is swapped for one nearby; or, in these shares, for
/// one anywhere and for none.
pub const RUINED_TRIP_SHARE: f64 = 0.45;
pub const FAR_TRIP_SHARE: f64 = 0.4;
pub const HAND_OVER_SHARE: f64 = 0.05;

// The insertion.

/// A job is tried on the routes of so many neighbours, and on those that were ruined.
pub const NEAR_ROUTE_NEIGHBOURS: usize = 20;
/// The share of the steps in which the idle salesmen are tried too, and of those that give one a job
/// at any price.
pub const SPARE_SHARE: f64 = 0.3;
pub const OPENING_SHARE: f64 = 0.08;
/// With more cities, a first solution tries the far routes only where no near one will do.
pub const MOST_THOROUGH_CITIES: usize = 1500;
/// The places on one route that the rules' own score is asked about: in a usual step, and for a job
/// that was unassigned. It ends after so many that keep the rules.
pub const MOST_WALKS: [usize; 2] = [6, 30];
pub const MOST_SOUND_WALKS: usize = 2;

// Prizes and priorities.

/// The most jobs with prizes that try to come in, and the odds of each near one.
pub const OPTIONAL_TRIED: usize = 10;
pub const OPTIONAL_ODDS: [f64; 2] = [1.0, 0.4];
/// The share of the steps in which a job may cost more than its prize, and by how many usual arcs on
/// average.
pub const DARING_SHARE: f64 = 0.5;
pub const DARING: f64 = 1.0;
/// The share in which the first comes in at any price.
pub const FORCED_OPTIONAL_SHARE: f64 = 0.1;
/// The share in which each that comes in brings a few of its neighbours, up to so many in all.
pub const GROWTH_SHARE: f64 = 0.3;
pub const GROWTH_FOR_EACH: usize = 3;
pub const MOST_GROWTH: usize = 20;
/// The share in which any string of a ruined route may be dropped, and the most stops in it.
pub const DROP_ALL_SHARE: f64 = 0.02;
pub const LONGEST_DROPPED: usize = 60;
/// A route that is given up seldom comes back. So the prizes count this much more at first, and
/// their true amount from this share of a cooling on.
pub const PRIZE_BONUS: f64 = 0.33;
pub const PRIZE_BONUS_UNTIL: f64 = 0.8;
/// The share of the steps that put the jobs back by their priorities and prizes.
pub const BY_WORTH_SHARE: f64 = 0.3;
/// What the least priority weighs beside a city, while the search may serve less for a time.
pub const PRIORITY_WEIGHT: f64 = 2.0;

// The exchanges.

/// For each ruin.
pub const EXCHANGES: usize = 2;
/// The shares that move a trip, and that let two salesmen swap their routes.
pub const TRIP_SHARE: f64 = 0.3;
pub const SWAP_SHARE: f64 = 0.08;
/// Of the swaps of tails, the share that end with the trips.
pub const WITHIN_TRIPS_SHARE: f64 = 0.8;
