//! Finds some solution whose longest arc is short, to within a small factor.
//!
//! When costs span more magnitudes than an integer holds, only a solution can show which arcs are
//! too long to matter. A bound cannot: one node that is near to all others makes every tree cheap.

use crate::model::Model;
use crate::random::Random;

/// Each round asks for arcs this many times shorter than the last one's longest.
const SHRINKAGE: f64 = 3.0;
/// Moves in a round that may leave as many long arcs as before.
const PATIENCE: usize = 400;
const PAIRS_TRIED: usize = 200;

/// What a solution is like, apart from its impassable arcs.
#[derive(Clone, Copy)]
pub(super) struct Witness {
    pub impassable_arcs: usize,
    pub longest_arc: f64,
    pub total: f64,
}

/// A city, or the step from one salesman's end to the next one's start.
#[derive(Clone, Copy, PartialEq)]
struct Station {
    entry: u32,
    exit: u32,
    is_city: bool,
}

/// All routes as one ring.
struct Ring<'a> {
    model: &'a Model,
    /// An arc of this length or more stands for "no road".
    impassable: f64,
    stations: Vec<Station>,
    /// The length of the arc out of each station.
    steps: Vec<f64>,
    random: Random,
}

/// Gives up early once no arc is longer than `good_enough`.
pub(super) fn find(model: &Model, impassable: f64, good_enough: f64) -> Witness {
    let mut ring = Ring::by_nearest_neighbour(model, impassable);
    let mut best = ring.witness();
    let mut moves = 10 * PATIENCE + ring.steps.len() / 4;
    let mut fewest = usize::MAX;
    let mut patience = PATIENCE;
    while moves > 0 && patience > 0 && (best.impassable_arcs > 0 || best.longest_arc > good_enough)
    {
        let limit = if best.impassable_arcs > 0 {
            impassable
        } else {
            best.longest_arc / SHRINKAGE
        };
        let long: Vec<usize> = (0..ring.steps.len())
            .filter(|&place| ring.steps[place] >= limit)
            .collect();
        let now = ring.witness();
        if long.is_empty() || now.impassable_arcs < best.impassable_arcs {
            best = now;
            fewest = usize::MAX;
            patience = PATIENCE;
            continue;
        }
        patience = if long.len() < fewest {
            PATIENCE
        } else {
            patience - 1
        };
        fewest = fewest.min(long.len());
        moves -= 1;
        let place = long[ring.random.below(long.len())];
        ring.remove_arc(place, limit);
    }
    best
}

impl<'a> Ring<'a> {
    fn by_nearest_neighbour(model: &'a Model, impassable: f64) -> Self {
        let mut ring = Self {
            model,
            impassable,
            stations: Vec::new(),
            steps: Vec::new(),
            random: Random::new(0, 0, 0),
        };
        let mut left = model.cities.to_vec();
        for salesman in 0..model.terminals.len() {
            ring.stations.push(ring.handover(salesman));
            let mut here = model.terminals[salesman][0];
            for _ in 0..left.len() / (model.terminals.len() - salesman) {
                let ways = left
                    .iter()
                    .map(|&city| model.lengths.arc(here as usize, city as usize))
                    .enumerate();
                here = left.swap_remove(
                    ways.min_by(|a, b| a.1.total_cmp(&b.1))
                        .map_or(0, |nearest| nearest.0),
                );
                ring.stations.push(Station {
                    entry: here,
                    exit: here,
                    is_city: true,
                });
            }
        }
        let size = ring.stations.len();
        ring.steps = (0..size)
            .map(|place| ring.arc(place, (place + 1) % size))
            .collect();
        ring
    }

    fn handover(&self, salesman: usize) -> Station {
        let terminals = &self.model.terminals;
        let count = self.model.terminals.len();
        Station {
            entry: terminals[(salesman + count - 1) % count][1],
            exit: terminals[salesman % count][0],
            is_city: false,
        }
    }

    fn arc(&self, from: usize, to: usize) -> f64 {
        self.model.lengths.arc(
            self.stations[from].exit as usize,
            self.stations[to].entry as usize,
        )
    }

    fn witness(&self) -> Witness {
        let passable = || {
            self.steps
                .iter()
                .copied()
                .filter(|&step| step < self.impassable)
        };
        Witness {
            impassable_arcs: self.steps.len() - passable().count(),
            longest_arc: passable().fold(0.0, f64::max),
            total: passable().sum(),
        }
    }

    /// Swaps two stretches, which replaces three arcs and reverses none. Where that gains nothing
    /// it moves the long arc elsewhere, as Pósa's rotations do.
    fn remove_arc(&mut self, place: usize, limit: f64) {
        let size = self.stations.len();
        self.stations.rotate_left((place + 1) % size);
        self.steps.rotate_left((place + 1) % size);
        let cuts = [
            (1..size)
                .filter(|&cut| self.arc(size - 1, cut) < limit)
                .collect::<Vec<_>>(),
            (1..size)
                .filter(|&cut| self.arc(cut - 1, 0) < limit)
                .collect(),
        ];
        let mut choices = Vec::with_capacity(PAIRS_TRIED);
        for turn in 0..PAIRS_TRIED.min(size * size) {
            // Now and then a cut is taken blindly, in case no good one exists.
            let [first, second] = [0, 1].map(|side| match &cuts[side] {
                good if good.is_empty() || turn % 8 == side => 1 + self.random.below(size - 1),
                good => good[self.random.below(good.len())],
            });
            if first < second {
                let added = [
                    self.arc(first - 1, second),
                    self.arc(size - 1, first),
                    self.arc(second - 1, 0),
                ];
                let count = |arcs: &[f64]| arcs.iter().filter(|&&arc| arc >= limit).count();
                let kept = 2 - count(&[self.steps[first - 1], self.steps[second - 1]]);
                choices.push((count(&added) + kept, first, second, added));
            }
        }
        choices.sort_by_key(|choice| choice.0);
        for (_, first, second, added) in choices.into_iter().take(8) {
            self.stations[first..].rotate_left(second - first);
            if self.is_allowed() {
                self.steps[first..].rotate_left(second - first);
                [first - 1, first + size - second - 1, size - 1]
                    .into_iter()
                    .zip(added)
                    .for_each(|(place, arc)| self.steps[place] = arc);
                return;
            }
            self.stations[first..].rotate_right(second - first);
        }
    }

    /// Whether each salesman still has his own end, and a number of cities within the bounds.
    fn is_allowed(&self) -> bool {
        let places: Vec<usize> = (0..self.stations.len())
            .filter(|&place| !self.stations[place].is_city)
            .collect();
        let mut ends = Vec::with_capacity(places.len());
        for (index, &place) in places.iter().enumerate() {
            let next = places
                .get(index + 1)
                .copied()
                .unwrap_or(places[0] + self.stations.len());
            if !self.model.bounds.allows(next - place - 1) {
                return false;
            }
            ends.push([
                self.stations[place].exit,
                self.stations[next % self.stations.len()].entry,
            ]);
        }
        let mut wanted = self.model.terminals.to_vec();
        wanted.sort_unstable();
        ends.sort_unstable();
        ends == wanted
    }
}
