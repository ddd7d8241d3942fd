//! The travel between the places of one subproblem as a table, and each city's neighbours.

use super::tuning::{INSERTION_NEIGHBOURS, RUIN_NEIGHBOURS, UNIT_RANK, WAIT_WEIGHT};
use crate::costs::matrix::FORBIDDEN;
use crate::rules::{Constraints, Rules};

/// The cities are numbered from 0, and the terminals after them. Such a number is a site.
pub(super) struct Map {
    pub cities: usize,
    /// The problem's node at each site. The terminals ascend.
    pub places: Vec<u32>,
    /// The cities' nodes, ascending, each with its site.
    sites: Vec<(u32, u32)>,
    pub rules: Rules,
    pub is_symmetric: bool,
    /// The mean way to a near neighbour.
    pub spacing: f64,
    outgoing: Vec<u32>,
    /// The same by columns. Empty if it is symmetric.
    incoming: Vec<u32>,
    around: Lists,
    /// Empty if the nearest are the best in both directions.
    before: Lists,
    after: Lists,
}

#[derive(Default)]
struct Lists {
    sites: Vec<u32>,
    width: usize,
}

impl Lists {
    /// For each city the others with the least `distance`.
    fn by(cities: usize, width: usize, distance: impl Fn(usize, usize) -> u64) -> Self {
        let width = width.min(cities.saturating_sub(1));
        let mut sites = Vec::with_capacity(cities * width);
        let mut row = Vec::new();
        for city in (0..cities).filter(|_| width > 0) {
            // Ties go to the next numbers, or all would list the same few.
            let key = |other: usize| {
                distance(city, other).min(1 << 47) << 16
                    | u64::from(other.wrapping_sub(city) as u16)
            };
            row.clear();
            row.extend((0..cities).map(key));
            row.swap_remove(city);
            row.select_nth_unstable(width - 1);
            row[..width].sort_unstable();
            sites.extend(
                row[..width]
                    .iter()
                    .map(|&key| u32::from((key as u16).wrapping_add(city as u16))),
            );
        }
        Self { sites, width }
    }

    #[inline(always)]
    fn of(&self, city: u32) -> &[u32] {
        &self.sites[city as usize * self.width..][..self.width]
    }
}

impl Map {
    /// A map for building alone needs no neighbours.
    pub fn new(
        constraints: &Constraints,
        cities: Vec<u32>,
        mut terminals: Vec<u32>,
        has_neighbours: bool,
    ) -> Self {
        terminals.sort_unstable();
        terminals.dedup();
        let mut sites: Vec<(u32, u32)> = cities.iter().copied().zip(0..).collect();
        sites.sort_unstable();
        let places = [&cities[..], &terminals].concat();
        let size = places.len();
        let is_symmetric = constraints.travel.is_symmetric();
        let mut outgoing = vec![0; size * size];
        let mut incoming = vec![0; if is_symmetric { 0 } else { size * size }];
        for (from, &origin) in places.iter().enumerate() {
            for (to, &goal) in
                places
                    .iter()
                    .enumerate()
                    .take(if is_symmetric { from } else { size })
            {
                let cost = constraints.travel.get(origin, goal);
                outgoing[from * size + to] = cost;
                let mirror = if is_symmetric {
                    &mut outgoing
                } else {
                    &mut incoming
                };
                mirror[to * size + from] = cost;
            }
        }
        let mut rules = constraints.rules.select(&cities);
        if outgoing.contains(&FORBIDDEN) {
            // A route can then take a forbidden arc for a while, without being ages late.
            let allowed = outgoing.iter().filter(|&&weight| weight < FORBIDDEN);
            rules.arcs.weight = allowed.max().map_or(1, |longest| longest + 1);
            let weights = outgoing.iter_mut().chain(&mut incoming);
            weights.for_each(|weight| *weight = rules.arcs.weight.min(*weight));
        }
        let mut map = Self {
            cities: cities.len(),
            rules,
            places,
            sites,
            is_symmetric,
            spacing: 0.0,
            outgoing,
            incoming,
            around: Lists::default(),
            before: Lists::default(),
            after: Lists::default(),
        };
        if has_neighbours {
            map.list_neighbours(constraints);
        }
        map
    }

    fn list_neighbours(&mut self, constraints: &Constraints) {
        let cities = self.cities;
        self.around = Lists::by(cities, RUIN_NEIGHBOURS, |city, other| {
            u64::from(self.row(city as u32)[other].min(self.column(city as u32)[other]))
        });
        let near = |city: u32| {
            let ways = self
                .around(city)
                .iter()
                .take(UNIT_RANK)
                .map(|&other| self.between(city, other).min(self.between(other, city)));
            ways.rev()
                .find(|&way| way < self.rules.arcs.weight.into())
                .unwrap_or(0) as f64
        };
        self.spacing = (0..cities as u32).map(near).sum::<f64>() / cities.max(1) as f64;
        if self.is_symmetric && !self.rules.heeds_order() && !self.rules.tells_salesmen_apart() {
            return;
        }
        let paces = constraints.limits.iter().map(|limits| limits.pace);
        let pace = paces.min().unwrap_or(1);
        let proximity = |weight: u32, from: usize, to: usize| {
            let wait = self
                .rules
                .least_wait([from as u32, to as u32], pace * i64::from(weight));
            let price = |wait: i64| (WAIT_WEIGHT / pace as f64 * wait as f64) as u64;
            wait.map_or(u64::MAX, |wait| u64::from(weight) + price(wait))
        };
        let after = |city, other| proximity(self.row(city as u32)[other], city, other);
        let before = |city, other| proximity(self.column(city as u32)[other], other, city);
        (self.after, self.before) = (
            Lists::by(cities, INSERTION_NEIGHBOURS.fleet, after),
            Lists::by(cities, INSERTION_NEIGHBOURS.fleet, before),
        );
    }

    pub fn site_of_city(&self, place: u32) -> u32 {
        self.sites[self.sites.partition_point(|site| site.0 < place)].1
    }

    pub fn site_of_terminal(&self, place: u32) -> u32 {
        (self.cities + self.places[self.cities..].partition_point(|&other| other < place)) as u32
    }

    #[inline(always)]
    pub fn between(&self, from: u32, to: u32) -> i64 {
        self.outgoing[from as usize * self.places.len() + to as usize].into()
    }

    /// The travel from a site to each.
    #[inline(always)]
    pub fn row(&self, site: u32) -> &[u32] {
        &self.outgoing[site as usize * self.places.len()..][..self.places.len()]
    }

    /// The travel from each site to this one.
    #[inline(always)]
    pub fn column(&self, site: u32) -> &[u32] {
        let table = if self.is_symmetric {
            &self.outgoing
        } else {
            &self.incoming
        };
        &table[site as usize * self.places.len()..][..self.places.len()]
    }

    /// The nearest cities, whatever their windows.
    #[inline(always)]
    pub fn around(&self, city: u32) -> &[u32] {
        self.around.of(city)
    }

    /// The cities that are best to come from, and those that are best to go to.
    #[inline(always)]
    pub fn partners(&self, city: u32) -> [&[u32]; 2] {
        match self.after.width {
            0 => [&self.around(city)[..self.around.width.min(INSERTION_NEIGHBOURS.fleet)]; 2],
            _ => [self.before.of(city), self.after.of(city)],
        }
    }
}
