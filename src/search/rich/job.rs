//! What the search removes and inserts: one stop, or a pickup with its delivery. A job goes by its
//! first city.

use crate::model::rules::MAX_LOADS;
use crate::rules::{Rich, shortage};

/// What a job adds to the load of one kind: on the legs before it, at most within it, after its first
/// city, and after it.
#[derive(Clone, Copy, Default)]
pub(super) struct AddedLoad {
    pub before: i64,
    pub within: i64,
    pub between: i64,
    pub after: i64,
}

pub(super) struct Job<'a> {
    pub cities: &'a [u32],
    pub release: i64,
    loads: [AddedLoad; MAX_LOADS],
    kinds: usize,
}

impl<'a> Job<'a> {
    pub fn new() -> Self {
        Self {
            cities: &[],
            release: 0,
            loads: [AddedLoad::default(); MAX_LOADS],
            kinds: 0,
        }
    }

    /// Becomes the job of this city.
    #[inline(always)]
    pub fn take(&mut self, rich: &'a Rich, city: u32) {
        self.cities = rich.pairs.job(city);
        self.release = rich.releases.of_trip(self.cities.iter().copied());
        self.kinds = rich.pickups.amounts.len();
        for (kind, load) in self.loads[..self.kinds].iter_mut().enumerate() {
            *load = AddedLoad::default();
            for (leg, on_board) in rich.pickups.on_board(kind, self.cities).enumerate() {
                match leg {
                    0 => load.before = on_board,
                    1 => load.between = on_board,
                    _ => {}
                }
                (load.within, load.after) = (load.within.max(on_board), on_board);
            }
        }
    }

    /// Of the first kind.
    #[inline(always)]
    pub fn demand(&self) -> i64 {
        self.loads[0].before
    }

    #[inline(always)]
    pub fn loads(&self) -> &[AddedLoad] {
        &self.loads[..self.kinds]
    }
}

/// The city by which this one's job goes.
#[inline(always)]
pub(super) fn job_of(rich: &Rich, city: u32) -> u32 {
    rich.pairs.job(city)[0]
}

/// What it costs to leave a job out.
#[inline(always)]
pub(super) fn prize_of(rich: &Rich, job: u32) -> i64 {
    let cities = rich.pairs.job(job).iter();
    cities.map(|&city| rich.prizes.amounts[city as usize]).sum()
}

/// What it counts before any cost. That is nothing if it has prizes alone.
#[inline(always)]
pub(super) fn shortage_of(rich: &Rich, job: u32) -> i64 {
    let of_city = |&city: &u32| {
        let (priority, is_required) = (
            rich.priorities.amounts[city as usize],
            rich.prizes.is_required[city as usize],
        );
        shortage(priority as u64, is_required.into()) as i64
    };
    rich.pairs.job(job).iter().map(of_city).sum()
}
