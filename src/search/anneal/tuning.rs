//! The tuned numbers that both kinds of route have, with what they trade.
//!
//! Work is counted in steps of ruin and recreate, and a sweep is one step for each city.
//! Temperatures are multiples of a usual difference between near arcs, the unit.

/// A tour is quick to reverse and to splice, and a fleet's routes know their rules.
#[derive(Clone, Copy)]
pub enum Kind {
    Tour,
    Fleet,
}

pub struct ByKind<T> {
    pub tour: T,
    pub fleet: T,
}

const fn by_kind<T>(tour: T, fleet: T) -> ByKind<T> {
    ByKind { tour, fleet }
}

impl<T: Copy> ByKind<T> {
    #[inline(always)]
    pub fn of(&self, kind: Kind) -> T {
        match kind {
            Kind::Tour => self.tour,
            Kind::Fleet => self.fleet,
        }
    }
}

// The budget.

pub const DEFAULT_SECONDS: f64 = 10.0;
/// With no stop flag, a problem up to this size gets a fixed amount of work, since it needs far
/// less than the time.
pub const SMALL_CITIES: usize = 300;
pub const GENERATIONS_PER_CITY: usize = 8;
pub const LEAST_GENERATIONS: usize = 300;
/// A guess. The schedule follows the clock, so a wrong one only changes the size of the slices.
pub const STEPS_PER_THREAD_SECOND: f64 = 2e5;
/// What a generation of `--generations` is worth.
pub const SWEEPS_PER_GENERATION: ByKind<f64> = by_kind(4.0, 8.0);
pub const LEAST_STEPS_PER_GENERATION: ByKind<f64> = by_kind(400.0, 0.0);
/// The generations into which a run by time cuts its annealing. More follow the clock closer, and
/// wait more.
pub const SLICES: f64 = 100.0;
/// The sweeps in one slice. Fewer are mostly loading; more leave the run deaf to its clock.
pub const SLICE_SWEEPS: ByKind<[f64; 2]> = by_kind([0.125, 50.0], [1.0, 400.0]);

// The rounds.

/// The first round of a run that has no budget. Each later one is twice as long.
pub const FIRST_ROUND_GENERATIONS: u64 = 100;
/// Past this many sweeps for each city, a new round gains more than a longer one.
pub const ROUND_SWEEPS_PER_CITY: ByKind<f64> = by_kind(6.0, 200.0);
pub const LEAST_ROUND_STEPS: ByKind<f64> = by_kind(3e5, 0.0);
pub const LEAST_ROUND_GENERATIONS: ByKind<u64> = by_kind(150, 100);
/// A long run by time has an answer ready after this share of it, and after that share of that, for
/// whoever stops it early. Those rounds cost the last one as much of its time.
pub const PREVIEW_SHARE: ByKind<f64> = by_kind(0.14, 0.04);
pub const MOST_PREVIEWS: ByKind<i32> = by_kind(6, 1);
pub const LEAST_PREVIEW_SECONDS: ByKind<f64> = by_kind(3.0, 1.0);
/// With less, the start of the long round is as good.
pub const LEAST_PREVIEW_SWEEPS: ByKind<f64> = by_kind(5.0, 100.0);
/// Before those comes a miniature, which often meets the bound. Under constraints it seldom would.
pub const MINIATURE_SWEEPS: ByKind<f64> = by_kind(100.0, f64::INFINITY);
pub const MAX_MINIATURE_SHARE: f64 = 0.04;
pub const LEAST_MINIATURE_GENERATIONS: f64 = 20.0;

// The temperature.

/// What is heated must have time to cool. A member with fewer sweeps gets a lower temperature, by
/// this power of its share of them.
pub const SWEEPS_FOR_FULL_TEMPERATURE: ByKind<f64> = by_kind(30.0, 3000.0);
pub const TEMPERATURE_POWER: ByKind<f64> = by_kind(0.7, 0.35);
pub const LEAST_SWEEP_SHARE: ByKind<f64> = by_kind(0.02, 1e-6);
/// The user's own solution keeps its layout. A fleet's is a share of the usual temperature.
pub const SHELTERED_TEMPERATURE: ByKind<f64> = by_kind(0.02, 0.2);
/// From this share of the cooling on, a state that beats the best of the run is kept in place of
/// the last one. That ends the drift of annealing, which a problem of so few cities does not need.
pub const RECORDS_FROM: ByKind<f64> = by_kind(0.7, 0.6);
pub const EARLY_RECORD_CITIES: ByKind<usize> = by_kind(1000, 40);
/// A route with slack keeps this much weight, and so is soon noticed when it becomes the longest.
pub const MULTIPLIER_FLOOR: f32 = -5.0;

// The squeeze.

/// Its share of a min-max round, with routes of up to the first of these many cities. It falls to
/// none at the second, and with fewer sweeps than the last.
pub const SQUEEZE_SHARE: f64 = 0.4;
pub const SQUEEZED_ROUTE_CITIES: [f64; 2] = [20.0, 120.0];
pub const SWEEPS_FOR_FULL_SQUEEZE: f64 = 500.0;
/// A child's sweeps in one time slice. Fewer end before the prices have told the hard cities apart.
pub const TIME_SLICE_SWEEPS: f64 = 500.0;
pub const SQUEEZE_TEMPERATURE: ByKind<f64> = by_kind(0.2, 0.5);
/// Of the steps that try an unassigned city, the share that force it in.
pub const FORCED_SHARE: ByKind<f64> = by_kind(0.35, 0.3);
/// The total is shortened for so many generations once the longest route is optimal, and after a
/// squeeze.
pub const TIDY_GENERATIONS: u32 = 10;
pub const TIDY_SWEEPS: ByKind<usize> = by_kind(10, 30);
pub const TIDY_TEMPERATURE: ByKind<[f64; 2]> = by_kind([0.2, 0.01], [0.2, 0.02]);

// Ruin and recreate.

/// A larger ruin escapes more, and is accepted less often.
pub const LONGEST_STRING: usize = 10;
/// A fleet's, with the unassigned that are tried, stay under the halvings that its labels allow.
pub const MOST_REMOVED: ByKind<usize> = by_kind(40, 33);
/// A route of fewer cities loses only one string in a step.
pub const LONG_ROUTE: ByKind<usize> = by_kind(0, 40);
/// How often a string is split by cities that stay, and how often one more of them stays.
pub const SPLIT_SHARE: ByKind<f64> = by_kind(0.0, 0.5);
pub const SPLIT_GROWTH: f64 = 0.5;
/// A city is tried on both sides of this many neighbours.
pub const INSERTION_NEIGHBOURS: ByKind<usize> = by_kind(6, 8);
/// A place is passed over once in this many times, so that the same ruin can end differently.
pub const BLINK_ODDS: ByKind<usize> = by_kind(50, 100);
/// The fewest and the most edge exchanges for each step.
pub const EXCHANGES_PER_STEP: ByKind<[f64; 2]> = by_kind([0.15, 0.3], [2.0, 10.0]);
