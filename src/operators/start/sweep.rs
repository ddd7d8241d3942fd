//! GAL's start: the cities in the order of a polar sweep round the depot.

use crate::population::{ChromosomeMut, Gene, convert};
use crate::problem::Problem;
use crate::random::Random;

const NEAREST_NEIGHBOUR_SHARE: f64 = 0.01;

/// The cities clockwise round the depot.
pub(crate) struct Sweep(Vec<u32>);

impl Sweep {
    pub fn new(problem: &Problem, map: &[[f64; 2]]) -> Self {
        let [x, y] = map[problem.fleet()[0].start.unwrap_or(0)];
        let angle = |city: u32| (map[city as usize][1] - y).atan2(map[city as usize][0] - x);
        let mut angles = Vec::from_iter(problem.cities().iter().map(|&city| (angle(city), city)));
        angles.sort_by(|a, b| b.0.total_cmp(&a.0));
        Self(angles.into_iter().map(|(_, city)| city).collect())
    }

    /// Begins at a random city, and puts one random stretch in nearest-neighbour order.
    pub fn write<G: Gene>(
        &self,
        problem: &Problem,
        child: &mut ChromosomeMut<'_, G>,
        random: &mut Random,
    ) {
        child.share_evenly();
        convert(&self.0, child.genes);
        child.genes.rotate_left(random.below(self.0.len()));
        let length = (NEAREST_NEIGHBOUR_SHARE * self.0.len() as f64).ceil() as usize;
        let stretch = &mut child.genes[random.between(0, self.0.len() - length)..][..length];
        stretch.swap(0, random.below(length));
        for place in 1..length {
            let nearest = (place..length).min_by_key(|&other| {
                problem.cost(stretch[place - 1].node(), stretch[other].node())
            });
            stretch.swap(place, nearest.unwrap_or(place));
        }
    }
}
