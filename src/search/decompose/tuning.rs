//! The tuned numbers of the decomposition, with what they trade.

/// Up to this many cities the problem is one subproblem. Larger ones gain more from two threads on
/// one solution than from two solutions.
pub const WHOLE_CITIES: usize = 230;
/// So it is up to this many, if it has too few routes to share out.
pub const MOST_WHOLE_CITIES: usize = 2600;
pub const LEAST_ROUTES_TO_SHARE: usize = 14;
/// The most cities in a subproblem. A larger one has fewer borders, and a table that misses the
/// cache.
pub const SUBPROBLEM_CITIES: usize = 600;
/// With only a few sweeps in a generation, the tables must be cheaper.
pub const SMALL_SUBPROBLEM_CITIES: usize = 300;
pub const SWEEPS_FOR_LARGE_SUBPROBLEMS: f64 = 5.0;
/// The plain search needs no table of costs, and gains more from larger ones.
pub const TOUR_SUBPROBLEM_CITIES: usize = 2500;
/// With fewer sweeps in a generation, its neighbour lists cost more than the sharing gains.
pub const LEAST_SUBPROBLEM_SWEEPS: usize = 2;
/// A route of more cities than the second is cut into sub-routes of about the first.
pub const SUB_ROUTE_CITIES: usize = 60;
pub const MOST_UNCUT_CITIES: usize = 2 * SUB_ROUTE_CITIES;
/// The share by which the duration of a route in sub-routes may grow in a generation.
pub const SUB_ROUTE_SLACK: f64 = 0.02;
/// The same while unassigned cities must find a place.
pub const GROWING_SLACK: f64 = 4.0;
/// The idle salesmen that a subproblem gets beyond one for each unserved city.
pub const SPARE_SALESMEN: usize = 6;
/// How often an unserved city tries its luck far from its neighbours.
pub const STRAYING: f64 = 0.4;
