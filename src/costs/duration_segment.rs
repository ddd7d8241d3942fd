//! The summary of a segment of a route in time, after Vidal, Crainic, Gendreau and Prins.
//!
//! A salesman who is late is set back to the end of the window, and the time that he is set back
//! is his time warp. Joining is associative, so a route can be summed up in any grouping.

/// Stands for no latest time, and for no limit.
pub(crate) const FOREVER: i64 = 1 << 61;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct DurationSegment {
    /// The least travel, service and waiting.
    pub duration: i64,
    pub time_warp: i64,
    /// The times between which it can begin with that duration and that time warp.
    pub earliest: i64,
    pub latest: i64,
}

impl DurationSegment {
    #[inline(always)]
    pub fn stay(duration: i64, earliest: i64, latest: i64) -> Self {
        Self {
            duration,
            time_warp: 0,
            earliest,
            latest,
        }
    }

    /// This segment, then some travel, and then the next.
    #[inline(always)]
    pub fn then(self, travel: i64, next: Self) -> Self {
        let lead = self.duration - self.time_warp + travel;
        let wait = (next.earliest - lead - self.latest).max(0);
        let time_warp = (self.earliest + lead - next.latest).max(0);
        Self {
            duration: self.duration + travel + wait + next.duration,
            time_warp: self.time_warp + time_warp + next.time_warp,
            earliest: (next.earliest - lead).max(self.earliest) - wait,
            latest: (next.latest - lead).min(self.latest) + time_warp,
        }
    }

    /// The soonest that it can end.
    #[inline(always)]
    pub fn end(self) -> i64 {
        self.earliest + self.duration - self.time_warp
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn a_route_sums_up_alike_wherever_it_is_cut() {
        let random = &mut Random::new(1, 0, 0);
        for _ in 0..2000 {
            let stays = [(); 6].map(|()| {
                let earliest = random.below(60) as i64;
                let latest = [earliest + random.below(30) as i64, FOREVER][random.below(2)];
                DurationSegment::stay(random.below(9) as i64, earliest, latest)
            });
            let sum = |part: &[DurationSegment]| {
                part.iter().copied().reduce(|a, b| a.then(5, b)).unwrap()
            };
            for cut in 1..stays.len() {
                assert_eq!(sum(&stays[..cut]).then(5, sum(&stays[cut..])), sum(&stays));
            }
        }
    }
}
