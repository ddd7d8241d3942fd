//! The tuned numbers of the moves on a rich problem, with what they trade. `fleet/tuning.rs` has the
//! rest.

pub use crate::search::decompose::tuning::STRAYING;
pub use crate::search::fleet::tuning::*;

/// The steps between two looks at the clock. One on a long route with breaks can take a millisecond.
pub const BATCH: usize = 16;
pub const TEMPERATURE_FACTOR: f64 = 1.0;
/// With only fixed costs, a usual arc costs this share of the least of them.
pub const TIE_SHARE: f64 = 1e-4;

// The ruin.

/// The neighbours that it may spread to.
pub const NEIGHBOURS: usize = 64;
/// The share of the ruins that begin with a whole trip, if it has no more stops than this.
pub const WHOLE_TRIP_SHARE: f64 = 0.05;
pub const LONGEST_TRIP_REMOVED: usize = 20;
/// Of the ruins for an unassigned job, the share that look for its time and not for its place.
pub const BY_TIME_SHARE: f64 = 0.3;
/// The share of the ruined routes on which two trips are joined, if they can be.
pub const JOIN_TRIPS_SHARE: f64 = 0.5;
/// The share of the steps in which a ruined route goes to another salesman.
pub const CHANGE_OF_SALESMAN_SHARE: f64 = 0.2;

// The insertion.

/// A job is tried on the routes of so many neighbours, and on those that were ruined.
pub const NEAR_ROUTE_NEIGHBOURS: usize = 16;
/// With more cities, a first solution tries the far routes only where no near one will do.
pub const MOST_THOROUGH_CITIES: usize = 1500;
/// The places on one route that the rules' own score is asked about: in a usual step, and for a job
/// that was unassigned. It ends after so many that keep the rules.
pub const MOST_WALKS: [usize; 2] = [6, 30];
pub const MOST_SOUND_WALKS: usize = 2;
/// The share of the steps in which a reload may cut a trip in two.
pub const SPLIT_TRIP_SHARE: f64 = 0.3;

// Prizes and priorities.

/// The most jobs with prizes that try to come in, and the odds of each near one.
pub const OPTIONAL_TRIED: usize = 16;
pub const OPTIONAL_ODDS: [f64; 2] = [1.0, 0.4];
/// The share of the steps in which a job may cost more than its prize, and by how many usual arcs on
/// average.
pub const DARING_SHARE: f64 = 0.5;
pub const DARING: f64 = 1.0;
/// The share of the steps that put the jobs back by their priorities and prizes.
pub const BY_WORTH_SHARE: f64 = 0.5;
/// What the least priority weighs beside a city, while the search may serve less for a time.
pub const PRIORITY_WEIGHT: f64 = 2.0;

// The exchanges.

/// For each ruin.
pub const EXCHANGES: usize = 2;
/// The shares that move a trip, and that let two salesmen swap their routes.
pub const TRIP_SHARE: f64 = 0.2;
pub const SWAP_SHARE: f64 = 0.1;
