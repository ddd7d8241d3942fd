//! Exact integer costs from coordinates, with no matrix.
//!
//! The points are put on an integer grid, and a cost is the distance there, rounded up. Rounding
//! up keeps the triangle inequality, and any back end can compute it exactly.

use super::bend::Bend;
use super::kdtree::KdTree;
use crate::model::Rounding;
use crate::model::lengths::Lengths;
use crate::model::metric::{EARTH_RADIUS_KM, Metric, Point, bounding_box};
use crate::model::profile::EdgeWeights;

/// Distances stay under 2^23, where a correctly rounded `f32` root is off by less than 1.
const MAX_DISTANCE: f64 = ((1 << 23) - 16) as f64;
/// Keeps the scale finite.
const MAX_POWER: f64 = 1000.0;
/// Up to here a matrix for the globe stays in the cache, and it is more exact.
const FEW_PLACES: usize = 256;
const MAX_HALF_SERVICE: f64 = (1 << 29) as f64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Norm {
    Euclidean = 1,
    Manhattan = 2,
    Maximum = 3,
}

/// TSPLIB's rounding on the grid: a Euclidean cost is `(ceil(sqrt(d² + nudge)) + bias) >> shift`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GridRounding {
    pub nudge: u32,
    pub bias: u32,
    pub shift: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    /// x, y, z and half the service time of each node.
    pub nodes: Vec<[i32; 4]>,
    /// x and y alone, when the norm is Euclidean and nothing else counts. Otherwise empty.
    pub plane: Vec<[i32; 2]>,
    pub norm: Norm,
    pub rounding: GridRounding,
    /// On the globe, unless the places are so near that a chord is as long as its arc.
    pub bend: Option<Bend>,
    /// Cost of one unit of length.
    pub scale: f64,
    /// The most by which a cost can exceed its length times the scale.
    pub slack: f64,
    /// Whether the costs follow the metric and its rounding, and do not just come close.
    pub is_faithful: bool,
}

impl Grid {
    pub fn new(lengths: &Lengths) -> Option<Self> {
        let (EdgeWeights::Points(metric, points), None) =
            (&lengths.profile.weights, &lengths.priorities)
        else {
            return None;
        };
        let pace = lengths.profile.pace.unwrap_or(1.0);
        let points: Vec<Point> = points
            .iter()
            .map(|&point| metric.embed(point).map(|part| part * pace))
            .collect();
        let norm = match metric {
            Metric::Manhattan => Norm::Manhattan,
            Metric::Maximum => Norm::Maximum,
            _ => Norm::Euclidean,
        };
        let (low, high) = bounding_box(points.iter().copied());
        let widest = if norm == Norm::Manhattan {
            Metric::Manhattan
        } else {
            Metric::Euclidean
        };
        let most_service = (0..points.len())
            .map(|node| lengths.service(node))
            .fold(0.0, f64::max);
        let room = (MAX_DISTANCE / widest.distance(low, high, Rounding::None))
            .min(2.0 * MAX_HALF_SERVICE / most_service);
        // A power of two keeps whole coordinates exact.
        let is_point = low == high && most_service == 0.0;
        let power = if is_point {
            1
        } else {
            room.log2().floor().min(MAX_POWER) as i32
        };
        let scale = 2f64.powi(power);

        let mut on_grid = true;
        let mut nodes = Vec::with_capacity(points.len());
        for (node, point) in points.iter().enumerate() {
            // The unchecked cast in `root` relies on this limit, whatever the scale.
            let [x, y, z] =
                [0, 1, 2].map(|axis| ((point[axis] - low[axis]) * scale).min(MAX_DISTANCE));
            on_grid &= [x, y, z].iter().all(|part| part.fract() == 0.0);
            nodes.push(
                [x, y, z, lengths.service(node) * scale / 2.0].map(|part| part.round() as i32),
            );
        }
        let longest = widest.distance(low, high, Rounding::None) * scale;
        let on_globe = Bend::new(longest, 2.0 * EARTH_RADIUS_KM * pace * scale)
            .filter(|_| *metric == Metric::Haversine);
        let bend = on_globe.filter(|bend| bend.cubic > 0);
        let is_flat = norm == Norm::Euclidean
            && bend.is_none()
            && nodes.iter().all(|node| node[2] == 0 && node[3] == 0);
        let plane = if is_flat {
            nodes.iter().map(|node| [node[0], node[1]]).collect()
        } else {
            Vec::new()
        };

        let to_nearest = metric.heeds_rounding() && lengths.profile.rounding == Rounding::Tsplib;
        // The most by which the rounding shortens a distance.
        let cut = match lengths.profile.rounding {
            Rounding::Tsplib if metric.heeds_rounding() => 0.5,
            Rounding::Dimacs if metric.heeds_rounding() => 0.1,
            _ => 0.0,
        };
        let mut grid = Self {
            nodes,
            plane,
            norm,
            rounding: GridRounding::default(),
            bend,
            scale,
            slack: 4.0 + scale * pace * cut + bend.map_or(0.0, |bend| bend.error),
            is_faithful: (metric.heeds_rounding() && cut == 0.0)
                || (on_globe.is_some() && points.len() > FEW_PLACES),
        };
        let can_round =
            on_grid && is_flat && lengths.profile.pace.is_none() && (1..30).contains(&power);
        if can_round && (to_nearest || *metric == Metric::Ceiling) {
            let shift = power as u32;
            let (nudge, bias) = if to_nearest {
                (1, (1 << (shift - 1)) - 1)
            } else {
                (0, (1 << shift) - 1)
            };
            grid = Self {
                rounding: GridRounding { nudge, bias, shift },
                scale: 1.0,
                slack: 0.0,
                is_faithful: true,
                ..grid
            };
        }
        Some(grid)
    }

    #[inline]
    pub fn point(&self, node: u32) -> [i32; 3] {
        let [x, y, z, _] = self.nodes[node as usize];
        [x, y, z]
    }

    pub fn tree_of(&self, nodes: &[u32]) -> KdTree {
        KdTree::new(nodes.iter().map(|&node| (node, self.point(node))))
    }

    #[inline]
    pub fn cost(&self, from: usize, to: usize) -> u32 {
        match (self.plane.get(from), self.plane.get(to)) {
            (Some(&a), Some(&b)) => self.rounding.plane_cost(a, b),
            _ => self.general_cost(from, to),
        }
    }

    fn general_cost(&self, from: usize, to: usize) -> u32 {
        match (self.nodes.get(from), self.nodes.get(to)) {
            _ if from == to => 0,
            (Some(a), Some(b)) => {
                let [dx, dy, dz] = [0, 1, 2].map(|axis| i64::from(a[axis] - b[axis]).abs());
                let distance = match self.norm {
                    Norm::Euclidean => {
                        let chord = self.rounding.root(dx * dx + dy * dy + dz * dz);
                        self.bend.map_or(chord, |bend| bend.arc_over(chord))
                    }
                    Norm::Manhattan => (dx + dy + dz) as u32,
                    Norm::Maximum => dx.max(dy).max(dz) as u32,
                };
                distance + (a[3] + b[3]) as u32
            }
            // One of the two is the open end.
            (Some(node), None) | (None, Some(node)) => node[3] as u32,
            (None, None) => 0,
        }
    }
}

impl GridRounding {
    #[inline]
    pub fn plane_cost(self, a: [i32; 2], b: [i32; 2]) -> u32 {
        let dx = i64::from(a[0] - b[0]);
        let dy = i64::from(a[1] - b[1]);
        self.root(dx * dx + dy * dy)
    }

    #[inline]
    pub fn space_cost(self, a: [i32; 3], b: [i32; 3]) -> u32 {
        let gap = |axis: usize| i64::from(a[axis] - b[axis]);
        self.root(gap(0).pow(2) + gap(1).pow(2) + gap(2).pow(2))
    }

    #[inline]
    fn root(self, squared: i64) -> u32 {
        // Under 2^23, a root that is not whole lies at least 2^-24 from a whole number.
        const JUST_UNDER_ONE: f64 = 1.0 - 1.0 / (1u64 << 26) as f64;
        let root = ((squared + i64::from(self.nudge)) as f64).sqrt() + JUST_UNDER_ONE;
        debug_assert!(root.is_finite());
        // SAFETY: `Grid::new` keeps each coordinate within 23 bits, so three squared differences
        // sum to a number that is not negative and whose root fits. The checked cast is measurable
        // in the search's innermost loop.
        let root = unsafe { root.to_int_unchecked::<i64>() } as u32;
        (root + self.bias) >> self.shift
    }
}
