//! The rules that a chromosome breaks, as they follow its lengths, and how they rank it.

use super::{RICH_FIGURES, Rank, Score};
use crate::problem::Problem;
use crate::rules::{Constraints, slot};

/// A rank begins here if cities are unserved, and here if any other rule is broken.
const INCOMPLETE: u64 = 1 << 61;
const BROKEN: u64 = 1 << 62;
/// The bits of a rank that lie under the number of unserved cities.
const VALUE_BITS: u32 = 40;
/// What one violation of a usual size adds to a rank.
const USUAL_VIOLATION: f64 = (1u64 << 30) as f64;

impl Problem {
    /// What each of [`Score::violations`](crate::Score::violations) counts. A problem with no
    /// constraints has none.
    ///
    /// | Name | Sum over the routes |
    /// |---|---|
    /// | `unserved` | The cities after the last route |
    /// | `size` | The cities under the fewest or over the most |
    /// | `unskilled` | The visits by a salesman who lacks a skill |
    /// | `forbidden` | The forbidden arcs |
    /// | `lateness` | The time by which he must be set back to keep each window and his shift |
    /// | `length` | The length over his longest |
    /// | `load`, or `load_NAME` for each kind | The demand over his capacity |
    ///
    /// With breaks, pickups, reloads, costs or another rule of a rich problem, three more follow.
    ///
    /// | Name | Sum over the routes |
    /// |---|---|
    /// | `order` | The stops out of their position or their pair's order, and the reloads that are not allowed |
    /// | `distance` | The distance over his longest |
    /// | `travel` | The travel time over his longest |
    pub fn violation_names(&self) -> Vec<String> {
        let loads = self.model.rules.loads.iter().map(|load| load.key());
        let names = slot::NAMES
            .map(String::from)
            .into_iter()
            .chain(loads)
            .chain(slot::rich::NAMES.map(String::from));
        names.take(self.violation_count()).collect()
    }

    /// For each violation, what 1 of it stands for in the user's units.
    pub fn violation_units(&self) -> Vec<f64> {
        let Some(constraints) = &self.constraints else {
            return Vec::new();
        };
        let loads = constraints.rules.loads.iter().map(|load| 1.0 / load.scale);
        let rich = self
            .rich()
            .map(|own| [1.0, 1.0 / own.profiles[0].distance_scale, self.length_of(1)]);
        [1.0; slot::LATENESS]
            .into_iter()
            .chain([self.length_of(1); 2])
            .chain(loads)
            .chain(rich.into_iter().flatten())
            .collect()
    }

    #[inline]
    pub(crate) fn violation_count(&self) -> usize {
        self.constraints.as_ref().map_or(0, |constraints| {
            slot::LOADS
                + constraints.rules.loads.len()
                + constraints
                    .rich
                    .as_ref()
                    .map_or(0, |_| slot::rich::NAMES.len())
        })
    }

    /// The numbers in one chromosome's score.
    #[inline]
    pub(crate) fn score_stride(&self) -> usize {
        self.salesmen() + 2 + self.violation_count() + self.rich().map_or(0, |_| RICH_FIGURES)
    }
}

/// Puts chromosomes that keep the rules first, then those that only leave cities unserved, and the
/// rest in the order of how much they break.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Ranking {
    /// A usual size of each violation.
    pub units: Vec<u64>,
    /// The low bits of a value that must go for it to fit beside the unserved.
    shift: u32,
    /// The numbers after the violations.
    pub figures: usize,
}

impl Ranking {
    pub fn of(problem: &Problem) -> Self {
        problem
            .constraints
            .as_ref()
            .map_or_else(Self::default, |constraints| {
                Self::under(problem, constraints)
            })
    }

    fn under(problem: &Problem, constraints: &Constraints) -> Self {
        let (cities, rules) = (problem.cities(), &constraints.rules);
        let path = constraints.path(problem.terminals()[0], cities, &constraints.limits[0]);
        let time = path.visits.fold(0, |time: u64, (weight, city)| {
            let service = rules.time.stops[city as usize].duration;
            time.saturating_add((path.limits.edge(weight).duration + service) as u64)
        });
        let mean = |sum: u64| (sum / cities.len() as u64).max(1);
        let demands = rules.loads.iter().map(|load| &load.demands);
        let loads = demands.map(|demands| mean(demands.iter().sum::<i64>() as u64));
        let of_rich = problem.rich().map(|rich| {
            let ([start, _], profile) = (problem.terminals()[0], &rich.profiles[0]);
            let way = |&city: &u32| {
                profile.distance_and_toll(start, city, profile.travel.get(start, city))[0]
            };
            [
                1,
                mean(cities.iter().map(way).sum::<i64>() as u64),
                mean(time),
            ]
        });
        Self {
            figures: problem.rich().map_or(0, |_| RICH_FIGURES),
            units: [1; slot::LATENESS]
                .into_iter()
                .chain([mean(time); 2])
                .chain(loads)
                .chain(of_rich.into_iter().flatten())
                .collect(),
            shift: (time.max(1).ilog2() + 12).saturating_sub(VALUE_BITS),
        }
    }

    /// All violations together, in usual cities' worth.
    pub fn size(&self, violations: &[u64]) -> f64 {
        let sizes = violations.iter().zip(&self.units);
        sizes
            .map(|(&amount, &unit)| amount as f64 / unit as f64)
            .sum()
    }

    pub fn rank(&self, (value, tie): Rank, score: Score<'_>) -> Rank {
        let violations = score.violations();
        if violations[slot::UNSERVED + 1..]
            .iter()
            .any(|&amount| amount > 0)
        {
            let badness = (self.size(violations) * USUAL_VIOLATION) as u64;
            return (BROKEN + badness.min(BROKEN - 1), value);
        }
        match violations[slot::UNSERVED] {
            0 => (value, tie),
            _ if self.figures > 0 => (INCOMPLETE + score.shortage().unwrap_or(0), value),
            unserved => (
                INCOMPLETE
                    + (unserved << VALUE_BITS)
                    + (value >> self.shift).min((1 << VALUE_BITS) - 1),
                tie,
            ),
        }
    }
}
