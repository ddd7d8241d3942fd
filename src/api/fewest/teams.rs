//! Which salesmen of a fleet are worth trying together.

use crate::model::Model;
use crate::model::rules::{Rule, lenient};
use std::cmp::Reverse;

/// With more different teams of one size than this, only those near the best so far are tried.
const MOST_TEAMS: usize = 200;
/// The exact solver takes next to no time for so few cities.
const TINY_CITIES: usize = 10;
const MOST_TINY_TEAMS: usize = 5000;
const NEAR_TEAMS: usize = 12;

/// A team is a list of the fleet's rows, ascending.
pub(super) struct FleetMix<'a> {
    model: &'a Model,
    /// The rows of each kind of salesman.
    kinds: Vec<Vec<usize>>,
    /// All rows, with those who can do most first.
    ranked: Vec<usize>,
}

fn sorted(rows: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut rows = Vec::from_iter(rows);
    rows.sort_unstable();
    rows
}

impl<'a> FleetMix<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (firsts, kind_of) = model.kinds_of_salesmen();
        let mut kinds = vec![Vec::new(); firsts.len()];
        kind_of
            .iter()
            .enumerate()
            .for_each(|(row, &kind)| kinds[kind].push(row));
        let strength = |&row: &usize| {
            let salesman = &model.fleet[row];
            let able = model
                .cities
                .iter()
                .filter(|&&city| model.rules.lacking(salesman, city as usize).is_none())
                .count();
            let reach = salesman
                .max_length
                .min(salesman.shift[1] - salesman.shift[0])
                * salesman.speed_factor;
            // The bits of numbers that are not negative rise with them.
            let figures = [&salesman.capacities[..], &[reach, salesman.speed_factor]].concat();
            (able, Vec::from_iter(figures.into_iter().map(f64::to_bits)))
        };
        let strengths: Vec<_> = firsts.iter().map(strength).collect();
        // Among equals the kinds take turns, since they may differ in their depots.
        let mut ranked = Vec::from_iter(0..kind_of.len());
        ranked.sort_by_key(|&row| {
            (
                Reverse(&strengths[kind_of[row]]),
                kinds[kind_of[row]].partition_point(|&other| other < row),
            )
        });
        Self {
            model,
            kinds,
            ranked,
        }
    }

    /// The most that can be at work.
    pub fn most(&self) -> usize {
        self.ranked.len().min(
            self.model
                .cities
                .len()
                .checked_div(self.model.bounds.min)
                .unwrap_or(usize::MAX),
        )
    }

    pub fn kinds(&self) -> &[Vec<usize>] {
        &self.kinds
    }

    /// Whether the two have as many of each kind.
    pub fn are_alike(&self, one: &[usize], other: &[usize]) -> bool {
        let among = |team: &[usize], kind: &[usize]| {
            kind.iter()
                .filter(|row| team.binary_search(row).is_ok())
                .count()
        };
        self.kinds
            .iter()
            .all(|kind| among(one, kind) == among(other, kind))
    }

    pub fn strongest(&self, size: usize) -> Vec<usize> {
        sorted(self.ranked[..size].iter().copied())
    }

    /// Whether no team of this size has room for the loads.
    pub fn lacks_room(&self, size: usize) -> bool {
        let mut loads = self.model.rules.loads.iter().enumerate();
        !self.model.has(Rule::Reloads)
            && loads.any(|(kind, load)| {
                let mut capacities = Vec::from_iter(self.model.capacities(kind));
                capacities.sort_unstable_by(|a, b| b.total_cmp(a));
                load.demands.iter().sum::<f64>() > lenient(lenient(capacities[..size].iter().sum()))
            })
    }

    /// Teams of this size, with those first that keep most of the cities where they are; and
    /// whether any other team is like one of these. `held` is the number of cities of each row.
    pub fn teams(&self, size: usize, held: &[usize]) -> (Vec<Vec<usize>>, bool) {
        let by_cities = |rows: &[usize]| {
            let mut rows = rows.to_vec();
            rows.sort_by_key(|&row| Reverse(held[row]));
            rows
        };
        let most = if self.model.cities.len() <= TINY_CITIES {
            MOST_TINY_TEAMS
        } else {
            MOST_TEAMS
        };
        let mut spare = held.len();
        let mut teams = vec![Vec::new()];
        for kind in self.kinds.iter().map(|kind| by_cities(kind)) {
            spare -= kind.len();
            let grown = teams.iter().flat_map(|team: &Vec<usize>| {
                let (kind, lacking) = (&kind, size - team.len());
                (lacking.saturating_sub(spare)..=lacking.min(kind.len()))
                    .map(move |count| [team, &kind[..count]].concat())
            });
            teams = grown.take(most + 1).collect();
        }
        let are_all = teams.len() <= most;
        if !are_all {
            let busiest = by_cities(&self.ranked);
            let without = |left: usize| [&busiest[..left], &busiest[left + 1..=size]].concat();
            teams = (0..=size)
                .filter(|_| size < busiest.len())
                .rev()
                .take(NEAR_TEAMS)
                .map(without)
                .chain([self.strongest(size)])
                .collect();
        }
        teams.sort_by_key(|team| Reverse(team.iter().map(|&row| held[row]).sum::<usize>()));
        (teams.into_iter().map(sorted).collect(), are_all)
    }
}
