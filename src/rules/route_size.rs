//! A route has no fewer and no more cities than the bounds allow.

use super::{Limits, Sum};

pub(super) struct RouteSize;

impl Sum for RouteSize {
    #[inline(always)]
    fn of_city(&self, _: u32, _: &Limits) -> i64 {
        1
    }

    #[inline(always)]
    fn excess(&self, cities: i64, limits: &Limits) -> i64 {
        (limits.min_cities as i64 - cities).max(0) + (cities - limits.max_cities as i64).max(0)
    }
}
