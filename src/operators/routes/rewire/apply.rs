//! Writes an exchange of edges into the tour, or into a chromosome.

use super::Rewire;
use crate::operators::routes::network::Network;
use crate::operators::routes::smooth_max::SmoothMax;
use crate::operators::routes::tour::{Port, Tour, node_of};
use crate::population::{Chromosome, ChromosomeMut, Gene};

impl Rewire {
    /// After a `trace` with no subtour: makes the change.
    pub fn apply(&mut self, network: &Network, tour: &mut Tour, balance: &mut SmoothMax) {
        let mut stretches = std::mem::take(&mut self.stretches);
        stretches.clear();
        for index in 0..self.paths.len() {
            let first = stretches.len();
            let entries = &self.entries[self.paths[index].entries.clone()];
            stretches.extend(
                entries
                    .iter()
                    .filter_map(|&entry| self.cities_of(network, tour, entry)),
            );
            self.paths[index].entries = first..stretches.len();
        }
        stretches
            .as_flattened()
            .iter()
            .for_each(|&port| tour.cut_at(port));
        for path in &self.paths {
            tour.reroute(
                network,
                path.salesman as usize,
                &stretches[path.entries.clone()],
            );
            debug_assert_eq!(path.length, tour.lengths[path.salesman as usize]);
        }
        self.stretches = stretches;
        tour.flatten_if_worn(network);
        balance.update(
            self.paths.iter().map(|path| path.salesman as usize),
            &tour.lengths,
        );
    }

    /// After a `trace` with no subtour: writes the new routes by copying stretches of `base`, from
    /// which the tour has just been loaded. `firsts` has where each of its routes begins, and then
    /// its length.
    pub fn write<G: Gene>(
        &self,
        (base, firsts): (Chromosome<'_, G>, &[usize]),
        child: &mut ChromosomeMut<'_, G>,
    ) {
        let mut written = 0;
        for (salesman, count) in child.counts.iter_mut().enumerate() {
            let began = written;
            let mut append = |stretch: &[G], is_reversed: bool| {
                let slots = &mut child.genes[written..][..stretch.len()];
                slots.copy_from_slice(stretch);
                if is_reversed {
                    slots.reverse();
                }
                written += stretch.len();
            };
            let cities = |route: usize| &base.genes[firsts[route]..firsts[route + 1]];
            match self
                .paths
                .iter()
                .find(|path| path.salesman as usize == salesman)
            {
                None => append(cities(salesman), false),
                Some(path) => {
                    for &entry in &self.entries[path.entries.clone()] {
                        let end = self.overlay[entry as usize].piece_end as usize;
                        let piece = &self.pieces[end / 2];
                        let route = cities(piece.route() as usize);
                        // A start has the rank 0, and an end the one after the last city's.
                        let [low, high] = piece.keys.map(|key| key as u32 as usize);
                        append(
                            &route[low.saturating_sub(1)..high.min(route.len())],
                            end & 1 == 1,
                        );
                    }
                }
            }
            *count = G::of(written - began);
        }
    }

    /// The piece that `entry` leads into, without its terminal. None if that is all of it.
    fn cities_of(&self, network: &Network, tour: &Tour, entry: Port) -> Option<[Port; 2]> {
        let end = self.overlay[entry as usize].piece_end as usize;
        let exit = self.pieces[end / 2].ends[!end & 1];
        let is_terminal = |port: Port| network.is_terminal(node_of(port));
        let inward = |port: Port| {
            if is_terminal(port) {
                tour.mate(port ^ 1)
            } else {
                port
            }
        };
        (!is_terminal(entry) || !is_terminal(exit)).then(|| [inward(entry), inward(exit)])
    }
}
