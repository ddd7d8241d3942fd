//! The best state that annealing has passed through. Keeping it costs no more than the changes do.

use crate::operators::routes::network::Network;
use crate::operators::routes::tour::Tour;
use crate::population::{Rank, rank_of};
use crate::search::tour::links::Links;

#[derive(Default)]
pub struct Record {
    /// What a state must beat. None if no record is kept.
    rank: Option<Rank>,
    is_beaten: bool,
    /// Each node's successor in the best state, and the travel to it.
    next: Vec<(u32, u32)>,
    /// The nodes that have changed since then, unless any may have.
    changed: Vec<u32>,
    is_stale: bool,
    longest: Longest,
    total: i64,
}

impl Record {
    pub fn reset(&mut self, rank: Option<Rank>) {
        self.rank = rank;
        self.is_beaten = false;
    }

    /// Takes in links that have just been loaded.
    pub fn watch(&mut self, links: &Links) {
        self.is_stale = true;
        self.changed.clear();
        self.longest = longest_of(&links.lengths);
        self.total = links.lengths.iter().sum();
    }

    /// Takes in a step that is about to be kept.
    #[inline]
    pub fn follow(&mut self, network: &Network, links: &Links) {
        let Some(best) = self.rank else { return };
        if links.lengths[self.longest.route] < self.longest.length {
            self.longest = longest_of(&links.lengths);
        }
        for touched in &links.touched {
            let length = links.lengths[touched.route];
            self.total += length - touched.length;
            if length > self.longest.length {
                self.longest = Longest {
                    route: touched.route,
                    length,
                };
            }
        }
        self.is_stale |= self.changed.len() > links.nodes.len();
        if !self.is_stale {
            self.changed
                .extend(links.journal.iter().map(|entry| entry.0));
        }
        let rank = rank(network, self.longest.length, self.total);
        if rank < best {
            self.rank = Some(rank);
            self.is_beaten = true;
            self.copy(links);
        }
    }

    fn copy(&mut self, links: &Links) {
        if std::mem::take(&mut self.is_stale) {
            self.next.clear();
            self.next
                .extend((0..links.nodes.len() as u32).map(|node| links.next(node)));
        }
        for node in self.changed.drain(..) {
            self.next[node as usize] = links.next(node);
        }
    }

    /// Puts the best state into the tour, if one has beaten the record.
    pub fn restore(&self, network: &Network, tour: &mut Tour) {
        if self.is_beaten {
            tour.trace(network, |node| self.next[node as usize]);
            let (longest, total) = (longest_of(&tour.lengths).length, tour.lengths.iter().sum());
            debug_assert_eq!(self.rank, Some(rank(network, longest, total)));
        }
    }
}

#[derive(Default)]
struct Longest {
    route: usize,
    length: i64,
}

fn longest_of(lengths: &[i64]) -> Longest {
    let route = (0..lengths.len()).max_by_key(|&route| lengths[route]);
    let route = route.unwrap_or(0);
    let length = lengths[route];
    Longest { route, length }
}

fn rank(network: &Network, longest: i64, total: i64) -> Rank {
    rank_of(network.problem.objective(), longest as u64, total as u64, 0)
}
