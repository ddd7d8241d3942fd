//! A tour through some cities, by taking the cheapest edges that keep it a set of paths.

use crate::costs::Costs;
use crate::costs::kdtree::{Found, KdTree};
use crate::costs::neighbours::Neighbour;
use crate::costs::tree::DisjointSets;
use crate::operators::routes::network::Network;
use crate::operators::tuning::GREEDY_CANDIDATES;
use crate::random::Random;
use crate::simd::{filled_large, reserve_large};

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

/// Builds tours through sets of cities that do not overlap.
pub struct Greedy<'a> {
    network: &'a Network,
    /// Each edge's cost is raised by a random share of up to this, so that tours differ.
    noise: f64,
    paths: Paths,
    /// The cities of the current set that are not yet written.
    is_open: Vec<bool>,
    edges: Vec<(f32, u32, u32)>,
}

impl<'a> Greedy<'a> {
    pub fn new(network: &'a Network, noise: f64) -> Self {
        Self {
            network,
            noise,
            paths: Paths {
                sides: filled_large([NONE; 2], network.cities()),
                sets: DisjointSets::new(network.cities()),
                is_symmetric: network.is_symmetric,
            },
            is_open: vec![false; network.cities()],
            edges: Vec::new(),
        }
    }

    /// Puts the cities in the order of a short path from `first` to `last`.
    pub fn path(&mut self, cities: &mut [u32], [first, last]: [u32; 2], random: &mut Random) {
        self.paths.try_join(last, first);
        self.tour(cities, random);
        cities.rotate_left(cities.iter().position(|&city| city == first).unwrap_or(0));
        if cities.get(1) == Some(&last) {
            cities[1..].reverse();
        }
    }

    /// Puts the cities in the order of a short round trip.
    pub fn tour(&mut self, cities: &mut [u32], random: &mut Random) {
        cities
            .iter()
            .for_each(|&city| self.is_open[city as usize] = true);
        let mut loose = cities.to_vec();
        self.list_near_edges(cities);
        for round in 0.. {
            let Self {
                edges,
                paths,
                noise,
                ..
            } = self;
            edges
                .iter_mut()
                .for_each(|edge| edge.0 *= 1.0 + (*noise * random.unit()) as f32);
            edges.sort_unstable_by_key(|edge| edge.0.to_bits());
            edges
                .drain(..)
                .for_each(|(_, from, to)| paths.try_join(from, to));
            let before = loose.len();
            loose.retain(|&city| paths.is_loose(city));
            // Where many cities share a place, a round joins few of them.
            if loose.len() <= 2 || (round > 0 && 20 * loose.len() > 19 * before) {
                break;
            }
            edges_among(self.network, paths, &loose, edges);
        }
        self.write(&loose, cities);
    }

    fn list_near_edges(&mut self, cities: &[u32]) {
        let network = self.network;
        reserve_large(&mut self.edges, cities.len() * GREEDY_CANDIDATES);
        for &city in cities {
            let is_listed_there = |other: &Neighbour| {
                let last = network.after(other.city).get(GREEDY_CANDIDATES - 1);
                network.is_symmetric
                    && other.city < city
                    && last.is_some_and(|last| other.cost < last.cost)
            };
            let others = network.after(city).iter().take(GREEDY_CANDIDATES);
            let usable =
                others.filter(|other| self.is_open[other.city as usize] && !is_listed_there(other));
            self.edges
                .extend(usable.map(|other| (other.cost as f32, city, other.city)));
        }
    }

    /// Writes the paths one after another.
    fn write(&mut self, loose: &[u32], cities: &mut [u32]) {
        let mut slots = cities.iter_mut();
        for &first in loose {
            if !self.paths.is_symmetric && self.paths.sides[first as usize][0] != NONE {
                continue;
            }
            let mut previous = NONE;
            let mut city = first;
            while city != NONE && std::mem::take(&mut self.is_open[city as usize]) {
                slots.next().into_iter().for_each(|slot| *slot = city);
                let sides = self.paths.sides[city as usize];
                (previous, city) = (city, sides[usize::from(sides[0] == previous)]);
            }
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
