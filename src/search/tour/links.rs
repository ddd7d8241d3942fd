//! Routes as linked lists, for taking cities out and putting them back. Changes can be undone.

use crate::costs::Costs;
use crate::operators::routes::network::Network;
use crate::operators::routes::tour::{Tour, node_of};
use crate::simd::reserve_large;

/// The route of a city that is on none.
pub const OUT: u32 = u32::MAX;
const COARSE_UNIT: f64 = 1e3;

#[derive(Clone, Copy, Default)]
pub struct Link {
    /// x and y of this node and of the next, on the network's projection.
    pub ends: [f32; 4],
    pub next: u32,
    pub previous: u32,
    pub route: u32,
    /// The travel to `next`.
    pub step: u32,
}

/// A changed route, as it was.
#[derive(Clone, Copy)]
pub struct Touched {
    pub route: usize,
    pub length: i64,
    pub size: usize,
}

#[derive(Default)]
pub struct Links {
    pub nodes: Vec<Link>,
    pub lengths: Vec<i64>,
    pub sizes: Vec<usize>,
    pub touched: Vec<Touched>,
    /// The changed nodes, as they were.
    pub journal: Vec<(u32, Link)>,
    /// With coarse costs many routes tie, and the search must be able to drift among them.
    accepts_ties: bool,
}

impl Links {
    pub fn load(&mut self, network: &Network, tour: &Tour) {
        self.lengths.clone_from(&tour.lengths);
        self.sizes.clone_from(&tour.sizes);
        self.accepts_ties =
            matches!(*network.problem.costs, Costs::Matrix(_)) || network.unit < COARSE_UNIT;
        self.nodes.clear();
        reserve_large(&mut self.nodes, network.len());
        self.nodes.extend((0..network.len() as u32).map(|node| {
            let position = tour.locate(2 * node + 1);
            let forward = 2 * node + u32::from(position.faces_end);
            let joint = tour.joint(forward);
            let next = node_of(joint.mate);
            let [x, y] = network.projection.point(node);
            let [next_x, next_y] = network.projection.point(next);
            Link {
                ends: [x, y, next_x, next_y],
                next,
                previous: node_of(tour.mate(forward ^ 1)),
                route: position.route,
                step: joint.travel,
            }
        }));
        self.keep();
    }

    pub fn store(&self, network: &Network, tour: &mut Tour) {
        tour.trace(network, |node| self.next(node));
        debug_assert_eq!((&self.lengths, &self.sizes), (&tour.lengths, &tour.sizes));
    }

    #[inline(always)]
    pub fn touched_routes(&self) -> impl Iterator<Item = usize> {
        self.touched.iter().map(|touched| touched.route)
    }

    /// The travel that a city would add after `anchor`.
    #[inline(always)]
    pub fn detour(&self, network: &Network, anchor: u32, city: u32) -> i64 {
        let (link, travel) = (self.at(anchor), &network.travel);
        travel.between(anchor, city) + travel.between(city, link.next) - i64::from(link.step)
    }

    /// A node's successor, and the travel to it.
    #[inline(always)]
    pub fn next(&self, node: u32) -> (u32, u32) {
        let link = &self.nodes[node as usize];
        (link.next, link.step)
    }

    #[inline(always)]
    pub fn at(&self, node: u32) -> Link {
        self.nodes[node as usize]
    }

    #[inline(always)]
    fn edit(&mut self, node: u32) -> &mut Link {
        let link = &mut self.nodes[node as usize];
        self.journal.push((node, *link));
        link
    }

    #[inline(always)]
    fn connect_to(&mut self, anchor: u32, next: u32, [x, y]: [f32; 2], cost: i64) {
        let link = self.edit(anchor);
        link.ends = [link.ends[0], link.ends[1], x, y];
        link.next = next;
        link.step = cost as u32;
    }

    #[inline(always)]
    fn touch(&mut self, route: usize) {
        if !self.touched.iter().any(|touched| touched.route == route) {
            self.touched.push(Touched {
                route,
                length: self.lengths[route],
                size: self.sizes[route],
            });
        }
    }

    /// Takes out up to `count` cities after `anchor`, and adds them to `removed`.
    #[inline(always)]
    pub fn remove_after(
        &mut self,
        network: &Network,
        anchor: u32,
        count: usize,
        removed: &mut Vec<u32>,
    ) {
        let Link {
            mut next,
            route,
            step,
            ..
        } = self.at(anchor);
        self.touch(route as usize);
        let mut saved = i64::from(step);
        let mut taken = 0;
        while taken < count && !network.is_terminal(next) {
            removed.push(next);
            saved += network.travel.service(next);
            let link = self.edit(next);
            link.route = OUT;
            next = link.next;
            saved += i64::from(link.step);
            taken += 1;
        }
        let bridge = network.travel.between(anchor, next);
        let link = self.edit(next);
        link.previous = anchor;
        let [x, y, ..] = link.ends;
        self.connect_to(anchor, next, [x, y], bridge);
        self.lengths[route as usize] += bridge - saved;
        self.sizes[route as usize] -= taken;
    }

    /// Lets `undo` take out again a city that is on no route now.
    pub fn note_unassigned(&mut self, city: u32) {
        self.edit(city);
    }

    /// Puts `city` after `anchor`, and returns the travel into and out of it.
    #[inline(always)]
    pub fn insert_after(&mut self, network: &Network, anchor: u32, city: u32) -> [i64; 2] {
        let Link {
            next, route, step, ..
        } = self.at(anchor);
        self.touch(route as usize);
        let into = network.travel.between(anchor, city);
        let out_of = network.travel.between(city, next);
        let [x, y, ..] = self.at(city).ends;
        let [.., next_x, next_y] = self.at(anchor).ends;
        self.connect_to(anchor, city, [x, y], into);
        self.edit(next).previous = city;
        // The city is in the journal since it was taken out.
        self.nodes[city as usize] = Link {
            ends: [x, y, next_x, next_y],
            next,
            previous: anchor,
            route,
            step: out_of as u32,
        };
        self.lengths[route as usize] +=
            into + out_of - i64::from(step) + network.travel.service(city);
        self.sizes[route as usize] += 1;
        [into, out_of]
    }

    /// Whether the routes differ from those that `undo` would give.
    pub fn has_changed(&self) -> bool {
        let has_moved = |(entry, &(node, link)): (usize, &(u32, Link))| {
            link.next != self.at(node).next
                && self.journal[..entry]
                    .iter()
                    .all(|earlier| earlier.0 != node)
        };
        self.touched
            .iter()
            .any(|touched| touched.length != self.lengths[touched.route])
            || (self.accepts_ties && self.journal.iter().enumerate().any(has_moved))
    }

    pub fn keep(&mut self) {
        self.journal.clear();
        self.touched.clear();
    }

    pub fn undo(&mut self) {
        self.journal
            .iter()
            .rev()
            .for_each(|&(node, link)| self.nodes[node as usize] = link);
        for touched in &self.touched {
            self.lengths[touched.route] = touched.length;
            self.sizes[touched.route] = touched.size;
        }
    }
}
