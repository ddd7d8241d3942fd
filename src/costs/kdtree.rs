//! A k-d tree for the nearest points, over all directions or within one quadrant.
//!
//! The tree is the order of the points itself: each range is split at its middle. Splitting by
//! count keeps it balanced when many points share a place.

const LEAF: usize = 12;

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
    /// The bounds of range `i` of a binary heap, whose halves are `2i` and `2i + 1`.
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
        let entries: Vec<Entry> = points.map(|(node, point)| Entry { point, node }).collect();
        let bounds = vec![Bounds::default(); 2 * entries.len().div_ceil(LEAF).next_power_of_two()];
        let mut tree = Self { entries, bounds };
        tree.split(1, 0, tree.entries.len());
        tree
    }

    fn split(&mut self, cell: usize, start: usize, end: usize) {
        let entries = &mut self.entries[start..end];
        let mut bounds = Bounds {
            low: [i32::MAX; 3],
            high: [0; 3],
        };
        for entry in entries.iter() {
            bounds.low = [0, 1, 2].map(|axis| bounds.low[axis].min(entry.point[axis]));
            bounds.high = [0, 1, 2].map(|axis| bounds.high[axis].max(entry.point[axis]));
        }
        self.bounds[cell] = bounds;
        if entries.len() > LEAF {
            let axis = (0..3)
                .max_by_key(|&axis| bounds.high[axis] - bounds.low[axis])
                .unwrap_or(0);
            let half = entries.len() / 2;
            entries.select_nth_unstable_by_key(half, |entry| (entry.point[axis], entry.node));
            self.split(2 * cell, start, start + half);
            self.split(2 * cell + 1, start + half, end);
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
        self.search(&query, 1, 0, self.entries.len(), found);
    }

    fn search(&self, query: &Query, cell: usize, start: usize, end: usize, found: &mut Found) {
        let reach = |found: &Found| {
            found
                .get(query.count - 1)
                .map_or(i64::MAX, |farthest| farthest.0)
        };
        if end - start <= LEAF {
            for entry in &self.entries[start..end] {
                let distance = query.distance_to(Bounds {
                    low: entry.point,
                    high: entry.point,
                });
                if distance < reach(found) {
                    found.truncate(query.count - 1);
                    let place = found
                        .iter()
                        .rposition(|other| other.0 <= distance)
                        .map_or(0, |place| place + 1);
                    found.insert(place, (distance, entry.node));
                }
            }
            return;
        }
        let middle = start + (end - start) / 2;
        let mut halves = [(2 * cell, start, middle), (2 * cell + 1, middle, end)]
            .map(|(cell, start, end)| (query.distance_to(self.bounds[cell]), cell, start, end));
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (distance, cell, start, end) in halves {
            if distance < reach(found) {
                self.search(query, cell, start, end, found);
            }
        }
    }
}

impl Query {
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
