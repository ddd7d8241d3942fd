//! A k-d tree for the nearest points, over all directions or within one quadrant.
//!
//! The tree is the order of the points itself: each range is split at its middle. Splitting by
//! count keeps it balanced when many points share a place.

const LEAF: usize = 12;
/// A range of fewer points is not worth another thread.
const SHARED_RANGE: usize = 4096;

#[derive(Clone, Copy)]
struct Entry {
    point: [i32; 3],
    node: u32,
}

#[derive(Clone, Copy, Default)]
struct Bounds {
    low: [i32; 3],
    high: [i32; 3],
}

pub(crate) struct KdTree {
    entries: Vec<Entry>,
    /// The bounds of a range, then those within its first half, then those within its second.
    bounds: Vec<Bounds>,
}

/// The nearest nodes so far, nearest first, with their squared distances.
pub(crate) type Found = Vec<(i64, u32)>;

struct Query {
    point: [i32; 3],
    window: Bounds,
    count: usize,
}

impl KdTree {
    pub fn new(points: impl Iterator<Item = (u32, [i32; 3])>) -> Self {
        let mut entries: Vec<Entry> = points.map(|(node, point)| Entry { point, node }).collect();
        let mut bounds =
            vec![Bounds::default(); entries.len().div_ceil(LEAF).next_power_of_two() * 2];
        split(&mut entries, &mut bounds);
        Self { entries, bounds }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Names each node by its index in `nodes`.
    pub fn renumber(&mut self) {
        for (entry, index) in self.entries.iter_mut().zip(0..) {
            entry.node = index;
        }
    }

    /// The nodes, with those that are close in space close in the order.
    pub fn nodes(&self) -> impl Iterator<Item = u32> {
        self.entries.iter().map(|entry| entry.node)
    }

    pub fn nearest(&self, point: [i32; 3], count: usize, found: &mut Found) {
        self.run(
            Query {
                point,
                window: Bounds {
                    low: [0; 3],
                    high: [i32::MAX; 3],
                },
                count,
            },
            found,
        );
    }

    /// The quadrants are numbered 0 to 3, and none holds the point itself.
    pub fn nearest_in_quadrant(
        &self,
        point: [i32; 3],
        quadrant: usize,
        count: usize,
        found: &mut Found,
    ) {
        let [x, y, _] = point;
        let far = i32::MAX;
        let (low, high) = match quadrant {
            0 => ([x + 1, y, 0], [far, far, far]),
            1 => ([0, y + 1, 0], [x, far, far]),
            2 => ([0, 0, 0], [x - 1, y, far]),
            _ => ([x, 0, 0], [far, y - 1, far]),
        };
        self.run(
            Query {
                point,
                window: Bounds { low, high },
                count,
            },
            found,
        );
    }

    fn run(&self, query: Query, found: &mut Found) {
        found.clear();
        query.search(&self.entries, &self.bounds, found);
    }
}

/// The quadrant round `centre` that holds `point`, unless they differ only in height.
pub(crate) fn quadrant_of(centre: [i32; 3], point: [i32; 3]) -> Option<usize> {
    match (
        (point[0] - centre[0]).signum(),
        (point[1] - centre[1]).signum(),
    ) {
        (0, 0) => None,
        (1, 0..) => Some(0),
        (_, 1) => Some(1),
        (-1, _) => Some(2),
        _ => Some(3),
    }
}

fn split(entries: &mut [Entry], bounds: &mut [Bounds]) {
    let mut own = Bounds {
        low: [i32::MAX; 3],
        high: [0; 3],
    };
    for entry in entries.iter() {
        for axis in 0..3 {
            own.low[axis] = own.low[axis].min(entry.point[axis]);
            own.high[axis] = own.high[axis].max(entry.point[axis]);
        }
    }
    bounds[0] = own;
    let count = entries.len();
    if count <= LEAF {
        return;
    }
    let axis = (0..3)
        .max_by_key(|&axis| own.high[axis] - own.low[axis])
        .unwrap_or(0);
    entries.select_nth_unstable_by_key(count / 2, |entry| (entry.point[axis], entry.node));
    let (first, second) = entries.split_at_mut(count / 2);
    let within = &mut bounds[1..];
    let (first_bounds, second_bounds) = within.split_at_mut(within.len() / 2);
    if count < SHARED_RANGE {
        split(first, first_bounds);
        split(second, second_bounds);
    } else {
        rayon::join(
            || split(first, first_bounds),
            || split(second, second_bounds),
        );
    }
}

impl Query {
    fn search(&self, entries: &[Entry], bounds: &[Bounds], found: &mut Found) {
        if entries.len() <= LEAF {
            return self.scan(entries, found);
        }
        let (first, second) = entries.split_at(entries.len() / 2);
        let within = &bounds[1..];
        let (first_bounds, second_bounds) = within.split_at(within.len() / 2);
        let mut halves = [
            (self.distance_to(first_bounds[0]), first, first_bounds),
            (self.distance_to(second_bounds[0]), second, second_bounds),
        ];
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (distance, entries, bounds) in halves {
            if distance < self.reach(found) {
                self.search(entries, bounds, found);
            }
        }
    }

    fn scan(&self, entries: &[Entry], found: &mut Found) {
        let Bounds { low, high } = self.window;
        for &Entry { point, node } in entries {
            let gap = |axis: usize| i64::from(point[axis] - self.point[axis]);
            let distance = gap(0).pow(2) + gap(1).pow(2) + gap(2).pow(2);
            let is_within = |axis: usize| (low[axis]..=high[axis]).contains(&point[axis]);
            if distance < self.reach(found) && is_within(0) && is_within(1) {
                if found.len() < self.count {
                    found.push((distance, node));
                }
                let mut place = found.len() - 1;
                while place > 0 && found[place - 1].0 > distance {
                    found[place] = found[place - 1];
                    place -= 1;
                }
                found[place] = (distance, node);
            }
        }
    }

    /// The squared distance that a point must beat.
    #[inline]
    fn reach(&self, found: &Found) -> i64 {
        found
            .get(self.count - 1)
            .map_or(i64::MAX, |farthest| farthest.0)
    }

    /// The squared distance to the part of `bounds` inside the window.
    #[inline]
    fn distance_to(&self, bounds: Bounds) -> i64 {
        let mut squared = 0;
        let mut outside = false;
        for axis in 0..3 {
            let low = bounds.low[axis].max(self.window.low[axis]);
            let high = bounds.high[axis].min(self.window.high[axis]);
            outside |= low > high;
            let gap = i64::from((low - self.point[axis]).max(self.point[axis] - high).max(0));
            squared += gap * gap;
        }
        if outside { i64::MAX } else { squared }
    }
}
