//! The segments of a tour's array, and how an exchange of edges cuts and moves them.

use super::{Port, Position, Tour, node_of};
use crate::operators::routes::network::Network;
use crate::simd::reserve_large;

/// Moving a segment takes about as long as writing one slot, and so does relabelling this many.
const LABELS_PER_MOVE: usize = 16;
/// The array is written anew after this much wear for each slot.
const WEAR_PER_SLOT: usize = 2;

/// Twice a segment's index, plus 0 for its low end or 1 for its high end.
type Gate = u32;

/// Slots that follow one another on a route, in either direction. A terminal has one of its own.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    // For the low end and the high end: the slot and its running sum, the gate that it is joined to
    // and the cost of that arc.
    slots: [u32; 2],
    sums: [i64; 2],
    beyond: [Gate; 2],
    gaps: [u32; 2],
    /// The end by which the route comes in, and the rank and the length there.
    entry: u32,
    rank: u32,
    sum: i64,
    route: u32,
}

impl Segment {
    #[inline(always)]
    fn size(&self) -> u32 {
        self.slots[1] - self.slots[0] + 1
    }

    #[inline(always)]
    fn length(&self) -> i64 {
        self.sums[1] - self.sums[0]
    }
}

impl Tour {
    #[inline(always)]
    pub fn locate(&self, port: Port) -> Position {
        let (slot, end) = self.slot_of(port);
        let segment = &self.segments[self.segment_of[slot] as usize];
        let entry = segment.entry as usize & 1;
        Position {
            route: segment.route,
            rank: segment.rank + segment.slots[entry].abs_diff(slot as u32),
            sum: segment.sum + (self.sums[slot] - segment.sums[entry]).abs(),
            faces_end: end != entry,
        }
    }

    /// A port's slot, and the end of the array that it faces.
    #[inline(always)]
    fn slot_of(&self, port: Port) -> (usize, usize) {
        let half = (self.slots[node_of(port) as usize] ^ (port & 1)) as usize;
        (half / 2, half & 1)
    }

    #[inline(always)]
    fn gate_of(&self, port: Port) -> Gate {
        let (slot, end) = self.slot_of(port);
        2 * self.segment_of[slot] + end as u32
    }

    /// Gives the slots of each segment of a route in turn, and whether it runs backwards.
    pub(super) fn for_each_run(
        &self,
        network: &Network,
        route: usize,
        mut visit: impl FnMut(&[Port], bool),
    ) {
        let last = self.gate_of(2 * network.end(route));
        let mut gate = self.gate_of(2 * network.start(route));
        loop {
            let segment = &self.segments[gate as usize / 2];
            visit(
                &self.order[segment.slots[0] as usize..=segment.slots[1] as usize],
                gate & 1 == 1,
            );
            if gate == last {
                return;
            }
            gate = segment.beyond[!gate as usize & 1];
        }
    }

    /// Derives all else from `order` and `joints`.
    pub(super) fn index(&mut self, network: &Network) {
        reserve_large(&mut self.sums, network.len());
        reserve_large(&mut self.slots, network.len());
        reserve_large(&mut self.segment_of, network.len());
        self.sums.resize(network.len(), 0);
        self.slots.resize(network.len(), 0);
        self.segment_of.resize(network.len(), 0);
        self.segments.clear();
        self.lengths.clear();
        self.sizes.clear();
        self.wear = 0;
        let mut sum = 0;
        for (slot, (&port, running)) in self.order.iter().zip(&mut self.sums).enumerate() {
            let joint = self.joints[port as usize];
            sum += i64::from(joint.travel)
                + network
                    .travel
                    .potentials(node_of(joint.mate), node_of(port));
            *running = sum;
            self.slots[node_of(port) as usize] = 2 * slot as u32 + (port & 1);
        }
        for route in 0..network.salesmen() {
            let [start, end] =
                [network.start(route), network.end(route)].map(|node| self.slot_of(2 * node).0);
            self.lengths.push(self.sums[end] - self.sums[start]);
            self.sizes.push(end - start - 1);
            for [low, high] in [[start, start], [start + 1, end - 1], [end, end]] {
                if low > high {
                    continue;
                }
                let index = self.segments.len() as u32;
                let gap = |from: usize, to: usize| (self.sums[to] - self.sums[from]) as u32;
                self.segments.push(Segment {
                    slots: [low as u32, high as u32],
                    sums: [self.sums[low], self.sums[high]],
                    beyond: [(2 * index).saturating_sub(1), 2 * index + 2],
                    gaps: [
                        gap(low.max(start + 1) - 1, low),
                        gap(high, end.min(high + 1)),
                    ],
                    entry: 0,
                    rank: (low - start) as u32,
                    sum: self.sums[low] - self.sums[start],
                    route: route as u32,
                });
                self.segment_of[low..=high].fill(index);
            }
        }
    }

    /// Writes the array anew, if the segments have cost enough.
    pub fn flatten_if_worn(&mut self, network: &Network) {
        if self.wear < WEAR_PER_SLOT * network.len() {
            return;
        }
        let mut order = std::mem::take(&mut self.spare_order);
        order.clear();
        reserve_large(&mut order, network.len());
        for route in 0..network.salesmen() {
            self.for_each_run(network, route, |run, is_reversed| match is_reversed {
                true => order.extend(run.iter().rev().map(|port| port ^ 1)),
                false => order.extend_from_slice(run),
            });
        }
        self.spare_order = std::mem::replace(&mut self.order, order);
        self.index(network);
    }

    /// Makes a segment end at this port. The routes stay as they are.
    pub fn cut_at(&mut self, port: Port) {
        let (slot, end) = self.slot_of(port);
        let index = self.segment_of[slot];
        let whole = self.segments[index as usize];
        if whole.slots[end] == slot as u32 {
            return;
        }
        // The slots on the two sides of the cut.
        let sides = [slot + end - 1, slot + end];
        let gap = (self.sums[sides[1]] - self.sums[sides[0]]) as u32;
        // Only the smaller part is relabelled.
        let small = usize::from(2 * (sides[1] as u32 - whole.slots[0]) > whole.size());
        let mut indices = [index; 2];
        indices[small] = self.segments.len() as u32;
        let mut parts = [whole; 2];
        for (half, part) in parts.iter_mut().enumerate() {
            let inner = 1 - half;
            part.slots[inner] = sides[half] as u32;
            part.sums[inner] = self.sums[sides[half]];
            part.beyond[inner] = 2 * indices[inner] + half as u32;
            part.gaps[inner] = gap;
        }
        let earlier = parts[whole.entry as usize];
        let later = &mut parts[1 - whole.entry as usize];
        later.rank += earlier.size();
        later.sum += earlier.length() + i64::from(gap);

        self.segments[index as usize] = parts[1 - small];
        self.segments.push(parts[small]);
        let outer = whole.beyond[small] as usize;
        self.segments[outer / 2].beyond[outer & 1] = 2 * indices[small] + small as u32;
        let [low, high] = parts[small].slots;
        self.segment_of[low as usize..=high as usize].fill(indices[small]);
        self.wear += parts[small].size() as usize / LABELS_PER_MOVE;
    }

    /// Gives a salesman these stretches of cities, each from the port by which it is entered to the
    /// port by which it is left. The tour must be cut at all ports of all new routes first, and is
    /// whole again once each salesman who lost a city has his new route.
    pub fn reroute(&mut self, network: &Network, salesman: usize, stretches: &[[Port; 2]]) {
        let end = 2 * network.end(salesman);
        let mut tail = 2 * network.start(salesman) + 1;
        let mut rank = 1;
        let mut sum = 0;
        for &[entry, exit] in stretches.iter().chain(&[[end, end + 1]]) {
            let travel = network.travel.between(node_of(tail), node_of(entry));
            let cost = travel + network.travel.potentials(node_of(tail), node_of(entry));
            self.connect(tail, entry, travel as u32);
            let gates = [self.gate_of(tail), self.gate_of(entry)];
            for (gate, other) in [(gates[0], gates[1]), (gates[1], gates[0])] {
                let segment = &mut self.segments[gate as usize / 2];
                segment.beyond[gate as usize & 1] = other;
                segment.gaps[gate as usize & 1] = cost as u32;
            }
            (rank, sum) = self.shift(
                [gates[1], self.gate_of(exit)],
                salesman as u32,
                rank,
                sum + cost,
            );
            tail = exit;
        }
        self.lengths[salesman] = sum;
        self.sizes[salesman] = rank as usize - 2;
    }

    /// Puts the segments between two gates at this place on a route. Returns the rank after them,
    /// and the length up to their last node.
    #[inline(always)]
    fn shift(
        &mut self,
        [mut gate, exit]: [Gate; 2],
        route: u32,
        mut rank: u32,
        mut sum: i64,
    ) -> (u32, i64) {
        let first = &self.segments[gate as usize / 2];
        if (first.route, first.entry, first.rank, first.sum) == (route, gate & 1, rank, sum) {
            let last = &self.segments[exit as usize / 2];
            return (last.rank + last.size(), last.sum + last.length());
        }
        loop {
            self.wear += 1;
            let segment = &mut self.segments[gate as usize / 2];
            segment.route = route;
            segment.entry = gate & 1;
            segment.rank = rank;
            segment.sum = sum;
            rank += segment.size();
            sum += segment.length();
            if gate ^ 1 == exit {
                return (rank, sum);
            }
            sum += i64::from(segment.gaps[!gate as usize & 1]);
            gate = segment.beyond[!gate as usize & 1];
        }
    }
}
