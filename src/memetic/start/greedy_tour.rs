//! One tour through all cities, by taking the cheapest edges that keep it a set of paths.

use crate::costs::Costs;
use crate::costs::kdtree::{Found, KdTree};
use crate::costs::neighbours::Neighbour;
use crate::costs::tree::DisjointSets;
use crate::memetic::routes::network::Network;
use crate::memetic::tuning::GREEDY_CANDIDATES;
use crate::random::Random;

const NONE: u32 = u32::MAX;

struct Paths {
    /// With asymmetric costs, the city before and the city after. Otherwise in any order.
    sides: Vec<[u32; 2]>,
    sets: DisjointSets,
    is_symmetric: bool,
}

impl Paths {
    fn is_loose(&self, city: u32) -> bool {
        self.sides[city as usize].contains(&NONE)
    }

    fn try_join(&mut self, from: u32, to: u32) {
        let free_side = |city: u32, side: usize| {
            let sides = self.sides[city as usize];
            [side, if self.is_symmetric { 1 - side } else { side }]
                .into_iter()
                .find(|&side| sides[side] == NONE)
        };
        if let (Some(out), Some(into)) = (free_side(from, 1), free_side(to, 0))
            && self.sets.join(from, to)
        {
            self.sides[from as usize][out] = to;
            self.sides[to as usize][into] = from;
        }
    }
}

/// Writes places. Each edge's cost is raised by a random share of up to `noise`, so that tours
/// differ.
pub fn greedy_tour(network: &Network, noise: f64, random: &mut Random, tour: &mut [u32]) {
    let cities = 0..network.cities() as u32;
    let mut paths = Paths {
        sides: vec![[NONE; 2]; network.len()],
        sets: DisjointSets::new(network.len()),
        is_symmetric: network.is_symmetric,
    };
    let mut edges: Vec<(f32, u32, u32)> = Vec::new();
    for city in cities.clone() {
        let is_listed_earlier = |other: &Neighbour| {
            let last = network.after(other.city).get(GREEDY_CANDIDATES - 1);
            network.is_symmetric
                && other.city < city
                && last.is_some_and(|last| other.cost < last.cost)
        };
        let others = network
            .after(city)
            .iter()
            .take(GREEDY_CANDIDATES)
            .filter(|other| !is_listed_earlier(other));
        edges.extend(others.map(|other| (other.cost as f32, city, other.city)));
    }
    let mut loose = Vec::from_iter(cities);
    loop {
        edges
            .iter_mut()
            .for_each(|edge| edge.0 *= 1.0 + (noise * random.unit()) as f32);
        edges.sort_unstable_by_key(|edge| edge.0.to_bits());
        edges
            .drain(..)
            .for_each(|(_, from, to)| paths.try_join(from, to));
        let before = loose.len();
        loose.retain(|&city| paths.is_loose(city));
        // Where many cities share a place, a round joins few of them.
        if loose.len() <= 2 || 20 * loose.len() > 19 * before {
            break;
        }
        edges_among(network, &paths, &loose, &mut edges);
    }
    let mut slots = tour.iter_mut();
    let mut is_written = vec![false; network.len()];
    for &first in loose
        .iter()
        .filter(|&&city| network.is_symmetric || paths.sides[city as usize][0] == NONE)
    {
        let mut previous = NONE;
        let mut city = first;
        while city != NONE && !std::mem::replace(&mut is_written[city as usize], true) {
            slots
                .next()
                .into_iter()
                .for_each(|slot| *slot = network.place(city));
            let sides = paths.sides[city as usize];
            (previous, city) = (
                city,
                if sides[0] == previous {
                    sides[1]
                } else {
                    sides[0]
                },
            );
        }
    }
}

/// The cheapest few edges from each loose end to the others.
fn edges_among(network: &Network, paths: &Paths, loose: &[u32], edges: &mut Vec<(f32, u32, u32)>) {
    let mut found = Found::new();
    let mut add = |city: u32, found: &Found| {
        edges.extend(
            found
                .iter()
                .take(GREEDY_CANDIDATES)
                .map(|&(_, other)| (network.travel.between(city, other) as f32, city, other)),
        );
    };
    if let Costs::Grid(grid) = &*network.problem.costs {
        let point = |city: u32| grid.point(network.place(city));
        let tree = KdTree::new(loose.iter().map(|&city| (city, point(city))));
        for city in tree.nodes() {
            tree.nearest(point(city), GREEDY_CANDIDATES, &mut found);
            add(city, &found);
        }
        return;
    }
    let can_enter = |&&city: &&u32| network.is_symmetric || paths.sides[city as usize][0] == NONE;
    for &city in loose {
        found.clear();
        found.extend(
            loose
                .iter()
                .filter(can_enter)
                .map(|&other| (network.travel.between(city, other), other)),
        );
        if found.len() > GREEDY_CANDIDATES {
            found.select_nth_unstable(GREEDY_CANDIDATES);
        }
        add(city, &found);
    }
}
