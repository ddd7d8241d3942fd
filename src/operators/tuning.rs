//! The tuned numbers of the operators that work on routes, with what they trade.

// The network.

/// The length of a city's list. More find rarer moves, and take longer to build.
pub const NEIGHBOURS: usize = 16;
/// From this size on the lists are most of the memory, and the time is too short for rare moves.
pub const MANY_CITIES: usize = 250_000;
pub const FEW_NEIGHBOURS: usize = 9;

/// Up to this many nodes, asymmetric costs are measured from the cheapest assignment's prices.
pub const MOST_ASSIGNED_NODES: usize = 1000;

/// The unit is the mean gap between the nearest neighbour and this one. Asymmetric costs rise
/// faster down a list of neighbours.
pub const SYMMETRIC_UNIT_RANK: usize = 8;
pub const ASYMMETRIC_UNIT_RANK: usize = 3;
/// An arc is long if it costs more than the way to this neighbour.
pub const REACH_RANK: usize = 12;

// The smooth maximum.

/// Near the lower bound one route decides, and the total must not outweigh a gain on it.
pub const TOTAL_WEIGHT_PER_GAP: f64 = 0.1;
pub const LEAST_TOTAL_WEIGHT: f64 = 1e-4;
/// A mean route counts as no longer than this for each city, lest a forbidden arc set the scale.
pub const MAX_ROUTE_PER_CITY: f64 = 100.0;

// Initial solutions.

/// The share by which an edge's cost may be raised, so that greedy tours differ and still are good.
pub const START_NOISE: f64 = 0.5;
/// The edges of each city that the greedy tour considers in a round.
pub const GREEDY_CANDIDATES: usize = 6;
/// Sectors suit routes of equal length. A split suits min-sum, and some clusters.
pub const MIN_MAX_SECTOR_SHARE: f64 = 0.8;
pub const MIN_SUM_SECTOR_SHARE: f64 = 0.1;
/// Under min-max the first few are all by sectors, since a large problem can afford no more.
pub const FIRST_SECTOR_STARTS: usize = 2;
/// A cell of a sector is this many times as deep as it is wide.
pub const CELL_DEPTH: f64 = 2.0;
/// How much a sector's depth counts beside its work. Fitted to routes through uniform points.
pub const DEPTH_WEIGHT: f64 = 0.85;
/// A tour through uniform points is this much longer than the edges to their two nearest.
pub const TOUR_PER_NEAR_EDGE: f64 = 1.14;
pub const SECTOR_BISECTIONS: usize = 12;
/// No sector spans a gap of more radians, such as the outside of a depot on the rim.
pub const WIDE_GAP: f32 = 1.0;
/// A copy is changed in windows along its routes, which keeps its layout. This share is built anew
/// greedily in long windows, with more noise than at the start; the rest is shuffled in short ones.
pub const REBUILT_SHARE: f64 = 0.7;
pub const LONGEST_REBUILT_WINDOW: usize = 2000;
pub const WINDOW_NOISE: f64 = 0.8;
pub const LONGEST_SHUFFLED_WINDOW: usize = 50;

// Edge exchange.

/// A descent takes only a change under this, so that rounding cannot make it go round in circles.
pub const SURE_GAIN: f64 = -1e-3;
/// The most edges in an exchange, and the neighbours that are tried for each edge in turn.
pub const EXCHANGE_DEPTH: usize = 3;
pub const ASYMMETRIC_EXCHANGE_DEPTH: usize = 4;
pub const BREADTH: [usize; 4] = [10, 5, 3, 2];
/// And those that are tried from the far end of the list.
pub const FAR_BREADTH: [usize; 4] = [3, 3, 0, 0];
/// Or's own limit.
pub const LONGEST_OR_OPT_STRING: usize = 3;

// Edge assembly.

/// The neighbours that a subtour may be joined to, and how much dearer than the best so far a first
/// edge may be.
pub const MERGE_NEIGHBOURS: usize = 16;
pub const MERGE_SLACK: f64 = 0.1;
/// The cities at each end of a piece of a subtour at which a merge is looked for.
pub const MERGE_REACH: usize = 20;
