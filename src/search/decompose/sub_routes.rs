//! A sub-route is a route, or a part of a long one, with limits of its own. Whatever is done to the
//! sub-routes of a route within their limits, they join into a route that keeps the rules.

use super::tuning::{GROWING_SLACK, MOST_UNCUT_CITIES, SUB_ROUTE_CITIES, SUB_ROUTE_SLACK};
use crate::costs::ticks::FOREVER;
use crate::model::rules::Rule;
use crate::random::Random;
use crate::rules::{Constraints, Limits, TimeWindows, Totals, slot};

pub struct SubRoute {
    pub salesman: usize,
    /// Its place among the sub-routes of its route, and their number.
    pub order: usize,
    pub siblings: usize,
    /// The nodes at its ends. Within a route they are cities, which stay where they are.
    pub terminals: [u32; 2],
    pub cities: Vec<u32>,
    pub limits: Limits,
    /// The length of the whole route, if this is only a part.
    pub route_length: Option<i64>,
}

impl SubRoute {
    pub fn whole(salesman: usize, terminals: [u32; 2], cities: Vec<u32>, limits: Limits) -> Self {
        Self {
            salesman,
            order: 0,
            siblings: 1,
            terminals,
            cities,
            limits,
            route_length: None,
        }
    }

    fn totals(&self, constraints: &Constraints) -> Totals {
        let path = constraints.path(self.terminals, &self.cities, &self.limits);
        let (totals, _) = constraints.rules.summarise(&path);
        totals
    }

    /// The parts between the cities with these indices, each with the limits of the whole.
    fn parts(&self, cuts: &[usize], length: i64) -> Vec<Self> {
        let part = |order: usize| {
            let before = order.checked_sub(1).map(|before| cuts[before]);
            let after = cuts.get(order).copied();
            let node = |cut: Option<usize>, side: usize| {
                cut.map_or(self.terminals[side], |cut| self.cities[cut])
            };
            let range = before.map_or(0, |cut| cut + 1)..after.unwrap_or(self.cities.len());
            Self {
                salesman: self.salesman,
                order,
                siblings: cuts.len() + 1,
                terminals: [node(before, 0), node(after, 1)],
                cities: self.cities[range].to_vec(),
                limits: self.limits.clone(),
                route_length: Some(length),
            }
        };
        (0..=cuts.len()).map(part).collect()
    }

    /// Cuts a whole route at random places, if it is long. Each part gets an equal share of what
    /// the route has to spare. `is_growing` gives them the time to take many more cities.
    pub fn cut(
        self,
        constraints: &Constraints,
        is_growing: bool,
        random: &mut Random,
    ) -> Vec<Self> {
        let (size, rules) = (self.cities.len(), &constraints.rules);
        if size <= MOST_UNCUT_CITIES || constraints.rich.is_some() {
            return vec![self];
        }
        let first = SUB_ROUTE_CITIES / 2 + random.below(SUB_ROUTE_CITIES);
        let cuts = Vec::from_iter((first..size - SUB_ROUTE_CITIES / 4).step_by(SUB_ROUTE_CITIES));
        let path = constraints.path(self.terminals, &self.cities, &self.limits);
        let (totals, whole) = rules.summarise(&path);
        let length = rules.length(&totals, whole);
        let (slack, lead) = match is_growing {
            true => (GROWING_SLACK, random.unit()),
            false => (SUB_ROUTE_SLACK, 0.0),
        };
        let span = match rules.counts_waits() {
            true => TimeWindows::shift_round(whole, &self.limits, slack, lead),
            false => [self.limits.shift[0].earliest, self.limits.shift[1].latest],
        };
        let shifts = rules.time.split(path, &cuts, span);
        let mut parts = self.parts(&cuts, length);
        let turn = random.below(parts.len());
        for (part, shift) in parts.iter_mut().zip(shifts) {
            // The shares add up to the whole, however small it is.
            let rank = ((part.order + turn) % part.siblings) as i64;
            let share = |spare: i64| (spare + rank).div_euclid(part.siblings as i64);
            // The totals count the service at the part's end, which is in its shift.
            part.limits.shift = shift;
            let own = part.totals(constraints);
            let limits = &mut part.limits;
            for rule in Rule::all() {
                match rule {
                    Rule::RouteSize => {
                        for limit in [&mut limits.min_cities, &mut limits.max_cities] {
                            let spare = *limit as i64 - size as i64;
                            *limit = own.size().saturating_add_signed(share(spare) as isize);
                        }
                    }
                    Rule::Capacity => {
                        for (capacity, slot) in limits.capacities.iter_mut().zip(slot::LOADS..) {
                            *capacity += own.0[slot] + share(-totals.0[slot]);
                        }
                    }
                    // Where waiting counts, the shifts keep the length.
                    Rule::MaxLength if rules.counts_waits() => limits.max_length = FOREVER,
                    Rule::MaxLength => {
                        limits.max_length = own.busy() + share(limits.max_length - length)
                    }
                    // The shift is set above.
                    Rule::TimeWindows => {}
                    // These hold for a part just as for the whole.
                    Rule::ForbiddenArcs
                    | Rule::OptionalStops
                    | Rule::Skills
                    | Rule::Speeds
                    | Rule::FreeStart => {}
                    // The route of a rich problem stays whole.
                    Rule::SeveralWindows
                    | Rule::Breaks
                    | Rule::Setups
                    | Rule::Releases
                    | Rule::Positions
                    | Rule::Pickups
                    | Rule::Pairs
                    | Rule::Reloads
                    | Rule::Priorities
                    | Rule::Prizes
                    | Rule::Costs
                    | Rule::TravelLimits
                    | Rule::Profiles => {}
                }
            }
        }
        parts
    }
}
