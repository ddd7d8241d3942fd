//! Sequential edge exchange in the manner of Lin and Kernighan, within and between routes.
//! Two edges give 2-opt and tail swaps; three give Or-opt and the rest of 3-opt.

use crate::operators::routes::network::Network;
use crate::operators::routes::rewire::Rewire;
use crate::operators::routes::smooth_max::SmoothMax;
use crate::operators::routes::tour::{Port, Tour, node_of};
use crate::operators::tuning::{ASYMMETRIC_EXCHANGE_DEPTH, BREADTH, EXCHANGE_DEPTH, FAR_BREADTH};
use std::collections::VecDeque;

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
    pub balance: &'a mut SmoothMax,
    pub rewire: &'a mut Rewire,
    /// An exchange is made when it changes the cost by less than this.
    pub threshold: f64,
    /// How much longer the total may get, for the sake of balance.
    pub slack: i64,
    /// Whether cities may change hands.
    pub may_trade: bool,
}

impl Exchange {
    pub fn enqueue(&mut self, network: &Network, node: u32) {
        self.is_queued.resize(network.len(), false);
        if !std::mem::replace(&mut self.is_queued[node as usize], true) {
            self.queue.push_back(node);
        }
    }

    /// Makes the exchanges that `find` finds round the queued nodes until there is none, or
    /// `may_go_on` fails.
    pub fn descend<'a>(
        &mut self,
        attempt: &mut Attempt<'a>,
        mut find: impl FnMut(&mut Attempt<'a>, u32) -> bool,
        mut may_go_on: impl FnMut() -> bool,
    ) {
        let mut turns = 0u32;
        let mut is_open = true;
        while let Some(node) = self.queue.pop_front() {
            self.is_queued[node as usize] = false;
            turns += 1;
            is_open = is_open && (!turns.is_multiple_of(64) || may_go_on());
            if is_open && find(attempt, node) {
                attempt
                    .rewire
                    .removed()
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
        let sides = 1 + u32::from(self.network.is_symmetric);
        (0..sides).map(|side| 2 * node + 1 - side).any(|port| {
            let joint = self.tour.joint(port);
            let mut chain = [[joint.mate, port]; BREADTH.len() + 1];
            joint.mate != port && self.extend(&mut chain, 1, joint.travel.into())
        })
    }

    pub fn apply(&mut self) {
        self.rewire.apply(self.network, self.tour, self.balance);
    }

    /// `chain` holds the removed edges, as the ports by which the cycle enters and leaves each.
    fn extend(
        &mut self,
        chain: &mut [[Port; 2]; BREADTH.len() + 1],
        edges: usize,
        gain: i64,
    ) -> bool {
        let network = self.network;
        let depth = if network.is_symmetric {
            EXCHANGE_DEPTH
        } else {
            ASYMMETRIC_EXCHANGE_DEPTH
        };
        let origin = node_of(chain[0][0]);
        let [previous, loose] = chain[edges - 1].map(node_of);
        let list = network.after(loose);
        let (near, rest) = list.split_at(list.len().min(BREADTH[edges - 1]));
        // The end of a list leads to other clusters. Only the gain of a long edge reaches it.
        let far = &rest[rest.len().saturating_sub(FAR_BREADTH[edges - 1])..];
        for neighbour in near.iter().chain(far) {
            let gain = gain - i64::from(neighbour.cost);
            if gain <= -self.slack {
                break;
            }
            let is_foreign = || self.tour.route_of(neighbour.city) != self.tour.route_of(origin);
            if neighbour.city == previous || (!self.may_trade && is_foreign()) {
                continue;
            }
            // With asymmetric costs an arc may only enter by the even port, so nothing is reversed.
            for port in 2 * neighbour.city..2 * neighbour.city + 1 + u32::from(network.is_symmetric)
            {
                if chain[..edges]
                    .iter()
                    .any(|edge| edge[0] == port || edge[1] == port)
                {
                    continue;
                }
                let joint = self.tour.joint(port);
                chain[edges] = [port, joint.mate];
                let gain = gain + i64::from(joint.travel);
                let next_loose = node_of(joint.mate);
                if next_loose != origin
                    && gain - network.travel.between(next_loose, origin) > -self.slack
                    && self.closes(&chain[..=edges])
                {
                    return true;
                }
                if edges + 1 < depth && self.extend(chain, edges + 1, gain) {
                    return true;
                }
            }
        }
        false
    }

    pub(super) fn closes(&mut self, chain: &[[Port; 2]]) -> bool {
        self.rewire.clear(self.network);
        let mut left = chain[chain.len() - 1][1];
        for edge in chain {
            self.rewire.join(self.network, self.tour, left, edge[0]);
            left = edge[1];
        }
        self.is_under_threshold()
    }

    /// Whether the joins in `rewire` give routes, and change the cost by less than the threshold.
    #[inline]
    pub(super) fn is_under_threshold(&mut self) -> bool {
        self.rewire.trace(self.network, self.tour)
            && self
                .rewire
                .price(self.network, self.tour, self.balance)
                .is_some_and(|change| change < self.threshold)
    }
}
