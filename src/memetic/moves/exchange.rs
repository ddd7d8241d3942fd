//! Sequential edge exchange in the manner of Lin and Kernighan, within and between routes.
//! Two edges give 2-opt and tail swaps; three give Or-opt and the rest of 3-opt.

use super::{Move, Spell, Stroll};
use crate::memetic::routes::balance::Balance;
use crate::memetic::routes::network::Network;
use crate::memetic::routes::rewire::{Port, Rewire, edge_at, facing, node_at};
use crate::memetic::routes::tour::Tour;
use crate::memetic::tuning::{
    BREADTH, EXCHANGE_BUDGET, EXCHANGE_DEPTH, EXCHANGE_SLACK, EXCHANGE_SLACK_PER_HEAT,
    MOST_EXCHANGES_PER_STEP,
};
use std::collections::VecDeque;

/// Exchanges from random nodes, each made if its change is under the heat's threshold.
pub(super) struct Exchanges;

impl Move for Exchanges {
    fn make(&mut self, spell: &mut Spell<'_>) {
        let Spell {
            network,
            tour,
            balance,
            rewire,
            heat,
            warmth,
            random,
            clock,
            ..
        } = spell;
        let per_step =
            (EXCHANGE_BUDGET / network.problem.cities().len() as f64).min(MOST_EXCHANGES_PER_STEP);
        let mut attempt = Attempt {
            network,
            tour,
            balance,
            rewire,
            depth: EXCHANGE_DEPTH,
            threshold: 0.0,
            slack: 0,
        };
        let mut stroll = Stroll::default();
        for turn in 0..(heat.steps as f64 * per_step) as usize {
            let node = stroll.next(&attempt.tour.order, random);
            attempt.threshold = heat.threshold(random);
            attempt.slack = (attempt.threshold * EXCHANGE_SLACK_PER_HEAT
                + EXCHANGE_SLACK * network.unit) as i64;
            attempt.threshold *= warmth[attempt.tour.route[node as usize] as usize];
            if attempt.find_from(node) {
                attempt.apply();
            }
            if turn % 64 == 63 && clock.has_run_out() {
                break;
            }
        }
    }
}

#[derive(Default)]
pub struct Exchange {
    /// Nodes near which something has changed.
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
}

/// One search for a cycle of edges that leave and enter in turn.
pub struct Attempt<'a> {
    pub network: &'a Network,
    pub tour: &'a mut Tour,
    pub balance: &'a mut Balance,
    pub rewire: &'a mut Rewire,
    /// The most edges in one exchange, from 2 to 5.
    pub depth: usize,
    /// An exchange is made when it changes the cost by less than this.
    pub threshold: f64,
    /// How much longer the total may get, for the sake of balance.
    pub slack: i64,
}

impl Exchange {
    pub fn enqueue(&mut self, network: &Network, node: u32) {
        self.is_queued.resize(network.len(), false);
        if !std::mem::replace(&mut self.is_queued[node as usize], true) {
            self.queue.push_back(node);
        }
    }

    /// Makes improving exchanges round the queued nodes until there is none, or `may_go_on` fails.
    pub fn descend(&mut self, attempt: &mut Attempt<'_>, mut may_go_on: impl FnMut() -> bool) {
        let mut turns = 0u32;
        let mut is_open = true;
        while let Some(node) = self.queue.pop_front() {
            self.is_queued[node as usize] = false;
            turns += 1;
            is_open = is_open && (!turns.is_multiple_of(64) || may_go_on());
            if is_open && attempt.find_from(node) {
                attempt
                    .rewire
                    .edges(attempt.tour)
                    .0
                    .flatten()
                    .for_each(|node| self.enqueue(attempt.network, node));
                attempt.apply();
            }
        }
    }
}

impl Attempt<'_> {
    /// Looks for an exchange that removes an edge at `node`, and leaves it in `rewire`.
    pub fn find_from(&mut self, node: u32) -> bool {
        let position = self.tour.position[node as usize];
        let route = self.tour.route[node as usize] as usize;
        let has_right = node != self.network.end(route);
        let has_left = node != self.network.start(route) && self.network.is_symmetric;
        [(has_right, 2 * position + 1), (has_left, 2 * position)]
            .into_iter()
            .any(|(exists, port)| {
                let mut chain = [0; BREADTH.len() + 1];
                chain[0] = if exists { facing(port) } else { return false };
                self.extend(&mut chain, 1, self.tour.step(edge_at(port)))
            })
    }

    pub fn apply(&mut self) {
        self.rewire.apply(self.network, self.tour, self.balance);
    }

    /// `chain` holds the port by which the cycle enters each removed edge. It leaves by the facing
    /// one.
    fn extend(&mut self, chain: &mut [Port; BREADTH.len() + 1], edges: usize, gain: i64) -> bool {
        let network = self.network;
        let origin = node_at(self.tour, chain[0]);
        let loose = node_at(self.tour, facing(chain[edges - 1]));
        for neighbour in network.after(loose).iter().take(BREADTH[edges - 1]) {
            let gain = gain - i64::from(neighbour.cost);
            if gain <= -self.slack {
                break;
            }
            let left = 2 * self.tour.position[neighbour.city as usize];
            // With asymmetric costs an arc may only enter from the left, so nothing is reversed.
            for port in left..=left + Port::from(network.is_symmetric) {
                let is_taken = |&other: &Port| edge_at(other) == edge_at(port);
                if left / 2 == chain[edges - 1] / 2 || chain[..edges].iter().any(is_taken) {
                    continue;
                }
                chain[edges] = port;
                let gain = gain + self.tour.step(edge_at(port));
                let next_loose = node_at(self.tour, facing(port));
                if next_loose != origin
                    && gain - network.cost(next_loose, origin) > -self.slack
                    && self.closes(&chain[..=edges])
                {
                    return true;
                }
                if edges + 1 < self.depth && self.extend(chain, edges + 1, gain) {
                    return true;
                }
            }
        }
        false
    }

    fn closes(&mut self, chain: &[Port]) -> bool {
        self.rewire.clear(self.tour);
        for (index, &port) in chain.iter().enumerate() {
            self.rewire
                .join(facing(port), chain[(index + 1) % chain.len()]);
        }
        self.rewire.trace(self.network, self.tour)
            && self
                .rewire
                .price(self.network, self.tour, self.balance)
                .is_some_and(|change| change < self.threshold)
    }
}
