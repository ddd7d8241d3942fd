//! Turns subgradients into steps.
//!
//! A multiplier that moves alone gets nowhere if its whole cluster must move. So each cluster of
//! the spanning tree and each ring round the depots takes a step of its own, in proportion to the
//! gap round it, and of a size that follows its own recent slopes (as in Kingma and Ba's Adam).

use super::forest::Merge;

const RINGS: usize = 24;
/// A lone city's gap counts as at least this share of the median one.
const LEAST_GAP: f64 = 0.5;
/// A wider gap is a forbidden arc.
const WIDEST_GAP: f64 = (1u64 << 31) as f64;
/// How much of the mean slope and of the mean square is kept from one step to the next.
const MOMENTUM: f32 = 0.7;
const MEMORY: f32 = 0.95;
/// Keeps slopes that are next to nothing from taking whole steps.
const LEAST_SQUARE: f32 = 0.1;

/// The sets of nodes that move together.
pub struct Shapes {
    cities: usize,
    /// For each city and each merge but the last, the merge that takes it in.
    parents: Vec<u32>,
    /// For each cluster, each other node and each ring.
    gaps: Vec<f32>,
    /// For each city, its ring and how far out it lies in that.
    places: Vec<(usize, f32)>,
}

/// The history of one kind of multiplier.
pub struct StepHistory {
    slopes: Vec<f32>,
    means: Vec<f32>,
    squares: Vec<f32>,
    /// How far the cities, the clusters and the rings go, for their gaps.
    reach: [f32; 3],
}

impl Shapes {
    pub fn new(merges: &[Merge], depths: &[f64]) -> Self {
        let cities = merges.len() + 1;
        let mut heights: Vec<f64> = merges
            .iter()
            .map(|merge| merge.height)
            .filter(|height| (1e-9..WIDEST_GAP).contains(height))
            .collect();
        heights.sort_unstable_by(f64::total_cmp);
        let usual = heights.get(heights.len() / 2).copied().unwrap_or(1.0);
        let mut parents = vec![0; 2 * cities - 2];
        let mut gaps = vec![0.0; 2 * cities - 1];
        for (merge, number) in merges.iter().zip(cities as u32..) {
            for part in merge.parts.map(|part| part as usize) {
                let gap = match part.checked_sub(cities) {
                    _ if merge.height >= WIDEST_GAP => usual,
                    Some(below) => merge.height - merges[below].height,
                    None => merge.height.max(LEAST_GAP * usual),
                };
                (parents[part], gaps[part]) = (number, gap as f32);
            }
        }
        let depths = || {
            depths[..cities]
                .iter()
                .map(|&depth| if depth < WIDEST_GAP { depth } else { 0.0 })
        };
        let width = (depths().fold(usual, f64::max) / RINGS as f64) * 1.000_001;
        gaps.resize(gaps.len() + RINGS, width as f32);
        let places =
            depths().map(|depth| ((depth / width) as usize, (depth / width).fract() as f32));
        Self {
            cities,
            parents,
            gaps,
            places: places.collect(),
        }
    }

    /// The step of a start.
    pub fn ring_width(&self) -> f64 {
        self.gaps[self.gaps.len() - 1].into()
    }
}

impl StepHistory {
    pub fn new(shapes: &Shapes, reach: [f32; 3]) -> Self {
        let zeros = || vec![0.0; shapes.gaps.len()];
        Self {
            slopes: zeros(),
            means: zeros(),
            squares: zeros(),
            reach,
        }
    }

    /// From each city's slope to its step.
    pub fn step(
        &mut self,
        shapes: &Shapes,
        slopes: impl Iterator<Item = f64>,
        size: f32,
    ) -> &[f32] {
        let (cities, rings) = (shapes.cities, shapes.gaps.len() - RINGS);
        let has_rings = self.reach[2] > 0.0;
        self.slopes[cities..].fill(0.0);
        self.slopes[..cities]
            .iter_mut()
            .zip(slopes)
            .for_each(|(own, slope)| *own = slope as f32);
        for (cluster, &parent) in shapes.parents.iter().enumerate() {
            self.slopes[parent as usize] += self.slopes[cluster];
        }
        if has_rings {
            // A ring lifts the cities beyond it fully, and those within it by how far out they lie.
            let mut within = [0.0; RINGS];
            for (city, &(ring, share)) in shapes.places.iter().enumerate() {
                within[ring] += self.slopes[city];
                self.slopes[rings + ring] += share * self.slopes[city];
            }
            (0..RINGS).rev().fold(0.0, |beyond, ring| {
                self.slopes[rings + ring] += beyond;
                beyond + within[ring]
            });
        }
        for (range, reach) in [0..cities, cities..rings, rings..rings + RINGS]
            .into_iter()
            .zip(self.reach)
        {
            let history = self.means[range.clone()]
                .iter_mut()
                .zip(&mut self.squares[range.clone()]);
            for ((slope, gap), (mean, square)) in self.slopes[range.clone()]
                .iter_mut()
                .zip(&shapes.gaps[range])
                .zip(history)
            {
                // The constants keep a history that fades from ending in slow subnormal numbers.
                *mean = MOMENTUM * *mean + (1.0 - MOMENTUM) * *slope + 1e-20;
                *square = MEMORY * *square + (1.0 - MEMORY) * (*slope * *slope + LEAST_SQUARE);
                *slope = size * reach * gap * *mean / square.sqrt();
            }
        }
        for (cluster, &parent) in shapes.parents.iter().enumerate().rev() {
            self.slopes[cluster] += self.slopes[parent as usize];
        }
        if has_rings {
            let mut inside = [0.0; RINGS];
            (1..RINGS)
                .for_each(|ring| inside[ring] = inside[ring - 1] + self.slopes[rings + ring - 1]);
            for (city, &(ring, share)) in shapes.places.iter().enumerate() {
                self.slopes[city] += inside[ring] + share * self.slopes[rings + ring];
            }
        }
        &self.slopes[..cities]
    }
}
