//! A trip leaves its depot no sooner than the goods of all its stops are released.

use crate::costs::ticks::up;
use crate::model::Model;
use crate::model::rules::Rule;

#[derive(Debug)]
pub(crate) struct Releases {
    pub binds: bool,
    pub times: Vec<i64>,
}

impl Releases {
    pub(super) fn new(model: &Model, scale: f64) -> Self {
        let time = |node| up(model.rules.task(node).release, scale);
        Self {
            binds: model.has(Rule::Releases),
            times: (0..model.is_city.len()).map(time).collect(),
        }
    }

    /// When a trip with these cities may leave.
    #[inline]
    pub fn of_trip(&self, cities: impl Iterator<Item = u32>) -> i64 {
        match self.binds {
            true => cities
                .map(|city| self.times[city as usize])
                .max()
                .unwrap_or(0),
            false => 0,
        }
    }
}
