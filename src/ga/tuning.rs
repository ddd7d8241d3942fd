//! The tuned numbers of `--method ga`, with what they trade. Lengths are multiples of the network's
//! unit.

pub(crate) use crate::operators::tuning::{
    LEAST_TOTAL_WEIGHT, MAX_ROUTE_PER_CITY, SURE_GAIN, TOTAL_WEIGHT_PER_GAP,
};

// The defaults.

/// In a run by count, the population has about so many genes in all.
pub const DEFAULT_GENES: f64 = 3e5;
/// In a run by time it has so many for each second of each thread. That leaves 100 to 200
/// generations.
pub const DEFAULT_GENES_PER_SECOND: f64 = 3e4;
pub const DEFAULT_SIZES_BY_COUNT: [usize; 2] = [8, 300];
pub const DEFAULT_SIZES_BY_TIME: [usize; 2] = [8, 10_000];
/// Also the length of the schedule in a run that has no budget.
pub const DEFAULT_GENERATIONS: u64 = 100;
/// Mutation moves the borders between routes, which crossover hardly does.
pub const DEFAULT_MUTATION_RATE: f64 = 0.5;
/// As a share of the mean route. More lets the routes drift apart.
pub const DEFAULT_SMOOTHING: f64 = 0.03;

// The fitness.

/// Sharp enough that the members of the first population begin with even routes.
pub const CONSTRUCTION_SMOOTHING: f64 = 8.0;
pub const LAST_SMOOTHING: f64 = 0.1;
/// Too small to buy any of the total with the longest route.
pub const SHARP_SMOOTHING: f64 = 0.003;
/// No smoothing is more than this share of the way to the lower bound.
pub const SMOOTHING_PER_GAP: f64 = 0.3;
/// It keeps the shorter routes tidy.
pub const TOTAL_WEIGHT: f64 = 0.035;

// The operators.

/// How much longer a move between routes, or a cycle, may make the total for the sake of balance.
/// More takes much longer, and gains little.
pub const MOVE_SLACK: f64 = 1.0;
pub const CYCLE_SLACK: f64 = 0.4;
pub const LONGEST_DISPLACEMENT: usize = 30;
/// Some displacements break the bounds on cities, or change nothing.
pub const DISPLACEMENT_TRIES: usize = 8;

// Survival.

/// Over a run, culling takes this many times what would leave one line of descent.
pub const CULLING: f64 = 1.5;
pub const MOST_CULLED_SHARE: f64 = 0.5;
/// Survivors of clearing differ in more edges than this, counting those of both.
pub const CLEARING_RADIUS: u32 = 16;

// The pace of a run by time.

/// With fewer, selection has too little time to work.
pub const PACED_GENERATIONS: u64 = 64;
/// The most of the time that goes into the first population.
pub const CONSTRUCTION_SHARE: f64 = 0.25;
/// A first guess at what a cycle takes, with the local search that it causes.
pub const SECONDS_PER_CYCLE: f64 = 8e-6;
pub const FEWEST_CYCLES: f64 = 3.0;
/// With time for fewer cycles than this, displacements become rarer too.
pub const CYCLES_FOR_FULL_MUTATION: f64 = 30.0;

// A front.

/// The weights of the total beside m times the longest route. The operators take the last for
/// min-sum.
pub const TOTAL_WEIGHTS: [f64; 9] = [TOTAL_WEIGHT, 0.4, 1.0, 2.0, 4.0, 8.0, 16.0, 40.0, 1e4];
/// The weights of priority beside distance, each in its own unit.
pub const PRIORITY_ODDS: [f64; 9] = [1e-4, 0.02, 0.08, 0.3, 1.0, 3.3, 12.0, 50.0, 1e4];
/// More would fill a page, and tell no more.
pub const MOST_POINTS: usize = 100;

// The toolbox.

/// It knows no schedule, and works under the smoothing of this share of a run.
pub const TOOLBOX_PROGRESS: f64 = 0.5;

/// The local search pulls children to the ends of a front, so some are left as they are.
pub(crate) const DEFAULT_NSGA2_LOCAL_RATE: f64 = 0.6;
