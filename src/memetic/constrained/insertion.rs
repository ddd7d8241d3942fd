//! The cheapest place for a city that keeps the rules.

use super::ledger::Ledger;
use super::routes::Routes;
use super::tuning::{BLINK_ODDS, CITIES_PER_BLINK, FEW_PLACES};
use crate::costs::matrix::FORBIDDEN;
use crate::random::Random;

#[derive(Default)]
pub(super) struct Insertion {
    /// For each leg, a line under the price of a detour: its slope, and its value at 0. That is
    /// infinite where the city may not go, and in the last entry, which serves the cities that are
    /// out.
    lines: Vec<[f64; 2]>,
    open: Vec<usize>,
    /// Whether a leg's salesman can do just what the one before him can.
    is_twin: Vec<bool>,
    sizes: Vec<[usize; 2]>,
    /// What a leg with too few cities takes off the price.
    bonus: f64,
    /// The nodes after which cities were taken out.
    pub gaps: Vec<u32>,
}

/// The search for one city's place.
struct Quest<'r, 'a> {
    routes: &'r mut Routes<'a>,
    ledger: &'r Ledger,
    insertion: &'r Insertion,
    random: &'r mut Random,
    city: u32,
    from: &'a [u32],
    to: &'a [u32],
    blinks: bool,
    price: f64,
    anchor: Option<u32>,
}

impl Insertion {
    pub fn new(routes: &Routes<'_>) -> Self {
        let traits = |leg: usize| {
            let own = &routes.legs[leg];
            let name = routes.constraints.has_skills.then_some(leg);
            (
                own.terminals,
                own.stays,
                own.max_length,
                &own.capacities,
                routes.tallies[leg].pace,
                name,
            )
        };
        let pace = routes
            .tallies
            .iter()
            .map(|tally| tally.pace)
            .max()
            .unwrap_or(1);
        Self {
            lines: vec![[0.0, f64::INFINITY]; routes.legs.len() + 1],
            is_twin: (0..routes.legs.len())
                .map(|leg| leg > 0 && traits(leg) == traits(leg - 1))
                .collect(),
            sizes: routes.legs.iter().map(|leg| leg.sizes).collect(),
            bonus: 1e4 * f64::from(FORBIDDEN) * pace as f64,
            ..Self::default()
        }
    }

    /// Draws the lines, and returns the number of places on the legs that may take the city.
    #[inline(always)]
    fn admit(
        &mut self,
        routes: &Routes<'_>,
        ledger: &Ledger,
        city: u32,
        fills_short: bool,
    ) -> usize {
        let demands = routes.demands(city);
        let service = routes.service(city);
        let mut places = 0;
        let mut is_after_idle = false;
        let mut count = 0;
        self.open.resize(routes.legs.len(), 0);
        // Which legs have room is hard to foresee, so this loop does not branch on it.
        for (leg, (tally, [_, most])) in routes.tallies.iter().zip(&self.sizes).enumerate() {
            let is_idle = tally.size == 0;
            let is_spare =
                std::mem::replace(&mut is_after_idle, is_idle) & is_idle & self.is_twin[leg];
            let fits = match demands {
                [demand] => routes.rooms[leg] >= *demand,
                _ => routes
                    .rooms_of(leg)
                    .iter()
                    .zip(demands)
                    .all(|(room, demand)| room >= demand),
            };
            let is_open = fits & !is_spare & (tally.size < *most) & routes.may_serve(leg, city);
            self.lines[leg][1] = f64::INFINITY;
            self.open[count] = leg;
            count += usize::from(is_open);
        }
        self.open.truncate(count);
        for &leg in &self.open {
            let tally = &routes.tallies[leg];
            let [slope, least] = ledger.line(leg, tally, service);
            let bonus = if fills_short && tally.size < self.sizes[leg][0] {
                self.bonus
            } else {
                0.0
            };
            self.lines[leg] = [slope * tally.pace as f64, least - bonus];
            places += tally.size + 1;
        }
        places
    }

    /// The node after which the city costs least, if that is under `allowance`. With `fills_short`,
    /// a leg that has too few cities comes first.
    #[inline(always)]
    pub fn cheapest(
        &mut self,
        (routes, ledger): (&mut Routes<'_>, &Ledger),
        city: u32,
        allowance: f64,
        manner: Manner,
        random: &mut Random,
    ) -> Option<u32> {
        let places = self.admit(routes, ledger, city, manner.fills_short);
        let map = routes.map;
        let mut quest = Quest {
            routes,
            ledger,
            insertion: self,
            random,
            city,
            from: map.column(city),
            to: map.row(city),
            blinks: manner.blinks,
            price: allowance,
            anchor: None,
        };
        if places > FEW_PLACES && !manner.is_thorough {
            quest.try_near(manner);
            if quest.anchor.is_some() || !manner.insists {
                return quest.anchor;
            }
        }
        quest.try_all(manner.fills_short);
        quest.anchor
    }
}

#[derive(Clone, Copy)]
pub(super) struct Manner {
    /// Whether every place is tried: at once, or if none of the near ones will do.
    pub is_thorough: bool,
    pub insists: bool,
    pub tries_ends: bool,
    pub blinks: bool,
    pub fills_short: bool,
}

impl Quest<'_, '_> {
    #[inline(always)]
    fn try_near(
        &mut self,
        Manner {
            fills_short,
            tries_ends,
            ..
        }: Manner,
    ) {
        let [before, after] = self.routes.map.partners(self.city);
        for (&from, &to) in before.iter().zip(after) {
            self.try_after(from, fills_short);
            let link = self.routes.at(to);
            let is_served = (link.leg as usize) < self.routes.legs.len();
            self.try_after(
                std::hint::select_unpredictable(is_served, link.previous, to),
                fills_short,
            );
        }
        for &gap in &self.insertion.gaps {
            self.try_after(gap, fills_short);
        }
        for &leg in &self.insertion.open {
            let is_ruined = || self.routes.touched.iter().any(|touched| touched.leg == leg);
            if !tries_ends && self.routes.tallies[leg].size > 0 && !is_ruined() {
                continue;
            }
            let [start, end] = self.routes.ends(leg);
            self.try_after(start, fills_short);
            self.try_after(self.routes.at(end).previous, fills_short);
        }
    }

    #[inline(always)]
    fn try_all(&mut self, fills_short: bool) {
        for &leg in &self.insertion.open {
            let [mut anchor, end] = self.routes.ends(leg);
            while anchor != end {
                self.try_after(anchor, fills_short);
                anchor = self.routes.at(anchor).next;
            }
        }
    }

    #[inline(always)]
    fn try_after(&mut self, anchor: u32, fills_short: bool) {
        let link = self.routes.at(anchor);
        let arcs = [
            self.from[link.site as usize],
            self.to[link.next_site as usize],
        ];
        let detour = i64::from(arcs[0]) + i64::from(arcs[1]) - i64::from(link.step);
        let [slope, least] = self.insertion.lines[link.leg as usize];
        if least + slope * (detour as f64) < self.price {
            self.examine(anchor, arcs, detour, fills_short);
        }
    }

    #[inline(never)]
    fn examine(&mut self, anchor: u32, arcs: [u32; 2], detour: i64, fills_short: bool) {
        let routes = &mut *self.routes;
        let leg = routes.at(anchor).leg as usize;
        let tally = routes.tallies[leg];
        let busy = tally.busy + tally.pace * detour + routes.service(self.city);
        let mut length = busy;
        if routes.constraints.is_timed {
            let [into, out_of] = arcs.map(|arc| tally.pace * i64::from(arc));
            let stay = routes.map.stops[self.city as usize].stay();
            let head = routes.up_to(anchor);
            if head.end() + into > stay.latest {
                return;
            }
            let whole = head
                .then(into, stay)
                .then(out_of, routes.on_from(routes.at(anchor).next));
            if whole.warp > 0 {
                return;
            }
            if routes.counts_waits {
                length = whole.duration;
            }
        }
        let own = &routes.legs[leg];
        let bonus = if fills_short && tally.size < own.sizes[0] {
            self.insertion.bonus
        } else {
            0.0
        };
        let price = self.ledger.price(leg, &tally, length, busy) - bonus;
        let odds = BLINK_ODDS.min(1 + routes.map.cities / CITIES_PER_BLINK);
        let is_allowed = length <= routes.max_length(leg) && !arcs.contains(&FORBIDDEN);
        if price < self.price && is_allowed && !(self.blinks && self.random.below(odds.max(3)) == 0)
        {
            self.price = price;
            self.anchor = Some(anchor);
        }
    }
}
