//! Prices every edge, which turns the value of a forest over a few of them into a proof.

use super::forest::{Edge, Forest, Merge};
use super::terms::{Price, Terms, priced};
use rayon::prelude::*;

/// The edges that each city keeps.
const KEPT: usize = 6;
/// An edge stays for this many pricings after it was last in a tree.
const OLDEST: u32 = 20;

/// Fewer rows are not worth a thread, or a look at the clock.
const LEAST_ROWS: usize = 64;

#[derive(Clone, Copy)]
struct Candidate {
    reduced_cost: f64,
    other: usize,
}

/// For each city, the edges that lie least above the height at which their cities are merged.
struct Nearest {
    lists: Vec<[Candidate; KEPT]>,
    /// The last of each list.
    bars: Vec<f64>,
}

impl Nearest {
    fn new(cities: usize) -> Self {
        Self {
            lists: (0..cities)
                .map(|other| {
                    [Candidate {
                        reduced_cost: f64::INFINITY,
                        other,
                    }; KEPT]
                })
                .collect(),
            bars: vec![f64::INFINITY; cities],
        }
    }

    #[inline(always)]
    fn offer(&mut self, city: usize, edge: Candidate) {
        if edge.reduced_cost < self.bars[city] {
            self.insert(city, edge);
        }
    }

    #[inline(never)]
    fn insert(&mut self, city: usize, edge: Candidate) {
        let list = &mut self.lists[city];
        let mut rank = KEPT - 1;
        while rank > 0 && list[rank - 1].reduced_cost > edge.reduced_cost {
            list[rank] = list[rank - 1];
            rank -= 1;
        }
        list[rank] = edge;
        self.bars[city] = list[KEPT - 1].reduced_cost;
    }

    fn join(mut self, other: Self) -> Self {
        for (city, list) in other.lists.into_iter().enumerate() {
            list.into_iter().for_each(|edge| self.offer(city, edge));
        }
        self
    }
}

/// The cities in an order in which each cluster is a stretch, and the height at which each is
/// merged with the next.
fn in_line(merges: &[Merge]) -> (Vec<usize>, Vec<f64>) {
    let cities = merges.len() + 1;
    let (mut line, mut heights) = (Vec::new(), Vec::new());
    let mut open = vec![(2 * cities - 2, f64::INFINITY)];
    while let Some((cluster, after)) = open.pop() {
        match cluster.checked_sub(cities).map(|merge| &merges[merge]) {
            Some(merge) => open.extend([
                (merge.parts[1] as usize, after),
                (merge.parts[0] as usize, merge.height),
            ]),
            None => {
                line.push(cluster);
                heights.push(after);
            }
        }
    }
    (line, heights)
}

/// Returns the most by which a forest over all edges can be cheaper than the last one, and gives
/// the forest the edges that come nearest to entering it. None if `may_go_on` ends it.
///
/// An edge gains at most what it lies under the height at which its cities are merged, and in a
/// forest each edge leads to a city of its own.
pub fn price_all<C: Fn(usize, usize) -> f64 + Sync>(
    terms: &Terms<C>,
    prices: &[Price],
    forest: &mut Forest,
    lanes: usize,
    may_go_on: &(dyn Fn() -> bool + Sync),
) -> Option<f64> {
    let (line, heights) = in_line(&forest.merges);
    let lined: Vec<Price> = line.iter().map(|&city| prices[city]).collect();
    let shares = lanes.min(line.len().div_ceil(LEAST_ROWS));
    let price_share = |share: usize| {
        let mut nearest = Nearest::new(line.len());
        let mut costs = vec![[0.0; 2]; line.len()];
        for place in (share..line.len()).step_by(shares) {
            if place / shares % LEAST_ROWS == 0 && !may_go_on() {
                return None;
            }
            let (city, own, later) = (line[place], &lined[place], place + 1);
            for (costs, &other) in costs[later..].iter_mut().zip(&line[later..]) {
                let there = (terms.cost)(city, other);
                *costs = [
                    there,
                    if terms.is_symmetric {
                        there
                    } else {
                        (terms.cost)(other, city)
                    },
                ];
            }
            let mut height = f64::MIN;
            let row = lined[later..]
                .iter()
                .zip(&costs[later..])
                .zip(&heights[place..]);
            for (((price, costs), &step), other) in row.zip(later..) {
                height = if height < step { step } else { height };
                let there = priced(own, price, costs[0]);
                let back = || priced(price, own, costs[1]);
                let least = if terms.is_mirrored() {
                    there
                } else {
                    there.min(back())
                };
                let edge_to = |other| Candidate {
                    reduced_cost: least - height,
                    other,
                };
                nearest.offer(place, edge_to(other));
                nearest.offer(other, edge_to(place));
            }
        }
        Some(nearest)
    };
    let nearest = (0..shares)
        .into_par_iter()
        .map(price_share)
        .try_reduce_with(|all, share| Some(all.join(share)))??;
    let line = &line;
    let pairs = nearest.lists.iter().zip(line).flat_map(|(list, &city)| {
        list.iter()
            .map(move |edge| [city as u32, line[edge.other] as u32])
    });
    add_edges(terms, &mut forest.edges, pairs);
    let gains = nearest.lists.iter().map(|list| -list[0].reduced_cost);
    Some(gains.map(|gain| gain.max(0.0)).sum())
}

/// Adds an edge for each pair that has none, and drops those that have long been of no use.
pub fn add_edges<C: Fn(usize, usize) -> f64>(
    terms: &Terms<C>,
    edges: &mut Vec<Edge>,
    pairs: impl Iterator<Item = [u32; 2]>,
) {
    edges.iter_mut().for_each(|edge| edge.age += 1);
    edges.retain(|edge| edge.age <= OLDEST);
    edges.extend(pairs.filter(|[a, b]| a != b).map(|[a, b]| Edge {
        age: OLDEST,
        ..Edge::new(terms, [a.min(b), a.max(b)])
    }));
    edges.par_sort_unstable_by_key(|edge| {
        let [one, other] = edge.ends.map(u64::from);
        (one << 32 | other, edge.age)
    });
    edges.dedup_by_key(|edge| edge.ends);
}
