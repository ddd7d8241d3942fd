//! The routes of a subproblem as linked lists, with their loads and times. Changes can be
//! undone.
//!
//! Each node has the segment from its route's start and the one to its end. A change spoils
//! those beyond it, and they are summed again only when they are asked for. So a step pays for a
//! long route once, and for each further change nearby only the way from the last.

use super::map::Map;
use crate::costs::constraints::Constraints;
use crate::costs::duration_segment::{DurationSegment, FOREVER};
use crate::costs::matrix::FORBIDDEN;
use crate::search::decompose::SubRoute;

/// With this much between neighbouring labels, a step can halve any gap once for each city.
const LEAST_GAP: u64 = 1 << 38;

/// The cities are the first nodes. Then each route has a start and an end.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub next: u32,
    pub previous: u32,
    /// The number of routes, for a city that is on none.
    pub route: u32,
    pub site: u32,
    pub next_site: u32,
    /// The travel to `next`.
    pub step: u32,
    /// Rises along a route.
    pub label: u64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct RouteStatistics {
    /// His ticks for a unit of travel.
    pub pace: i64,
    /// Travel and the service that counts, in ticks.
    pub busy: i64,
    /// With the waiting that counts. It holds once the route is settled.
    pub length: i64,
    pub size: usize,
    forbidden: i32,
    /// The last node whose segment from the start holds, and the first whose segment to the end
    /// does.
    fresh: [u32; 2],
}

/// A changed route, as it was.
#[derive(Clone, Copy)]
pub(super) struct Touched {
    pub route: usize,
    pub stats: RouteStatistics,
    /// The route is as it was up to the first of these nodes, and from the second on.
    intact: [u32; 2],
}

pub(super) struct Routes<'a> {
    pub map: &'a Map,
    pub constraints: &'a Constraints,
    pub sub_routes: &'a [SubRoute],
    pub links: Vec<Link>,
    pub stats: Vec<RouteStatistics>,
    /// Route by route, the room for each kind of load.
    pub residual_capacities: Vec<i64>,
    pub touched: Vec<Touched>,
    pub counts_waits: bool,
    /// A limit on the length of every route, beside its own.
    pub ceiling: i64,
    segments: Vec<[DurationSegment; 2]>,
    journal: Vec<(u32, Link)>,
    former_residual_capacities: Vec<i64>,
    is_crowded: bool,
}

impl<'a> Routes<'a> {
    pub fn new(map: &'a Map, constraints: &'a Constraints, sub_routes: &'a [SubRoute]) -> Self {
        let nowhere = |site| Link {
            site,
            route: sub_routes.len() as u32,
            ..Link::default()
        };
        let mut routes = Self {
            map,
            constraints,
            sub_routes,
            links: (0..map.cities as u32).map(nowhere).collect(),
            stats: Vec::new(),
            residual_capacities: sub_routes
                .iter()
                .flat_map(|route| &route.capacities)
                .copied()
                .collect(),
            touched: Vec::new(),
            counts_waits: constraints.is_timed && constraints.counts_duration,
            ceiling: FOREVER,
            segments: vec![Default::default(); map.cities],
            journal: Vec::new(),
            former_residual_capacities: Vec::new(),
            is_crowded: false,
        };
        for (index, route) in sub_routes.iter().enumerate() {
            let [start, end] = routes.ends(index);
            let [site, next_site] = route.terminals.map(|place| map.site_of_terminal(place));
            let step = map.between(site, next_site) as u32;
            let link = Link {
                next: end,
                previous: start,
                route: index as u32,
                site,
                next_site,
                step,
                label: 0,
            };
            routes.links.extend([
                link,
                Link {
                    site: next_site,
                    label: u64::MAX,
                    ..link
                },
            ]);
            routes.segments.extend(route.stays.map(|stay| [stay; 2]));
            let pace = i64::from(constraints.salesmen[route.salesman].pace);
            routes.stats.push(RouteStatistics {
                pace,
                busy: pace * i64::from(step)
                    + if constraints.counts_duration {
                        route.stays[1].duration
                    } else {
                        0
                    },
                forbidden: (step == FORBIDDEN).into(),
                fresh: [start, end],
                ..RouteStatistics::default()
            });
            let cities: Vec<u32> = route
                .cities
                .iter()
                .map(|&place| map.site_of_city(place))
                .collect();
            routes.insert_after(start, &cities);
            routes.settle(index);
            routes.keep();
        }
        routes
    }

    #[inline(always)]
    pub fn ends(&self, route: usize) -> [u32; 2] {
        let start = (self.map.cities + 2 * route) as u32;
        [start, start + 1]
    }

    #[inline(always)]
    pub fn at(&self, node: u32) -> &Link {
        &self.links[node as usize]
    }

    #[inline(always)]
    pub fn is_city(&self, node: u32) -> bool {
        (node as usize) < self.map.cities
    }

    /// None for a city that is out.
    #[inline(always)]
    pub fn route_of(&self, node: u32) -> Option<usize> {
        Some(self.at(node).route as usize).filter(|&route| route < self.sub_routes.len())
    }

    pub fn cities_of(&self, route: usize) -> impl Iterator<Item = u32> {
        let nodes =
            std::iter::successors(Some(self.ends(route)[0]), |&node| Some(self.at(node).next));
        nodes.skip(1).take_while(|&node| self.is_city(node))
    }

    /// The service of a city, if it counts.
    #[inline(always)]
    pub fn service(&self, city: u32) -> i64 {
        if self.constraints.counts_duration {
            self.map.stops[city as usize].service
        } else {
            0
        }
    }

    #[inline(always)]
    pub fn demands(&self, city: u32) -> &'a [i64] {
        let loads = self.constraints.loads();
        &self.map.demands[city as usize * loads..][..loads]
    }

    #[inline(always)]
    pub fn residual_capacities_of(&self, route: usize) -> &[i64] {
        let loads = self.constraints.loads();
        &self.residual_capacities[route * loads..][..loads]
    }

    #[inline(always)]
    pub fn max_length(&self, route: usize) -> i64 {
        self.sub_routes[route].max_length.min(self.ceiling)
    }

    pub fn longest(&self) -> i64 {
        self.stats
            .iter()
            .map(|stats| stats.length)
            .max()
            .unwrap_or(0)
    }

    #[inline(always)]
    pub fn may_serve(&self, route: usize, city: u32) -> bool {
        !self.constraints.has_skills
            || self.constraints.may_serve(
                self.sub_routes[route].salesman,
                &self.map.stops[city as usize],
            )
    }

    /// The segment from the start to a node that is no end.
    #[inline(always)]
    pub fn up_to(&mut self, node: u32) -> DurationSegment {
        let Link { route, label, .. } = *self.at(node);
        let RouteStatistics {
            pace,
            fresh: [mut last, _],
            ..
        } = self.stats[route as usize];
        if self.at(last).label < label {
            let mut sum = self.segments[last as usize][0];
            while last != node {
                let link = self.at(last);
                last = link.next;
                sum = sum.then(
                    pace * i64::from(link.step),
                    self.map.stops[last as usize].stay(),
                );
                self.segments[last as usize][0] = sum;
            }
            self.stats[route as usize].fresh[0] = node;
        }
        self.segments[node as usize][0]
    }

    /// The segment from a node that is no start to the end.
    #[inline(always)]
    pub fn on_from(&mut self, node: u32) -> DurationSegment {
        let Link { route, label, .. } = *self.at(node);
        let RouteStatistics {
            pace,
            fresh: [_, mut first],
            ..
        } = self.stats[route as usize];
        if self.at(first).label > label {
            let mut sum = self.segments[first as usize][1];
            while first != node {
                first = self.at(first).previous;
                sum = self.map.stops[first as usize]
                    .stay()
                    .then(pace * i64::from(self.at(first).step), sum);
                self.segments[first as usize][1] = sum;
            }
            self.stats[route as usize].fresh[1] = node;
        }
        self.segments[node as usize][1]
    }

    fn whole(&mut self, route: usize) -> DurationSegment {
        let RouteStatistics {
            pace,
            fresh: [last, _],
            ..
        } = self.stats[route];
        let Link { next, step, .. } = *self.at(last);
        self.up_to(last)
            .then(pace * i64::from(step), self.on_from(next))
    }

    /// Brings a route's length up to date.
    #[inline(always)]
    pub fn settle(&mut self, route: usize) {
        self.stats[route].length = if self.counts_waits {
            self.whole(route).duration
        } else {
            self.stats[route].busy
        };
    }

    /// Counts what is wrong with a settled route. Even taking a city out can make one late or
    /// too long, where a detour is quicker than the direct way.
    pub fn violations(&mut self, route: usize) -> usize {
        let RouteStatistics {
            length,
            size,
            forbidden,
            ..
        } = self.stats[route];
        let [fewest, most] = self.sub_routes[route].sizes;
        let is_broken = forbidden > 0
            || length > self.max_length(route)
            || size > most
            || self
                .residual_capacities_of(route)
                .iter()
                .any(|&room| room < 0)
            || (self.constraints.is_timed && self.whole(route).time_warp > 0);
        // No number of missing cities is as bad.
        fewest.saturating_sub(size) + usize::from(is_broken) * (self.links.len() + fewest)
    }

    /// Notes that what lies between these two nodes changes.
    #[inline(always)]
    fn touch(&mut self, route: usize, [before, after]: [u32; 2]) {
        let index = self
            .touched
            .iter()
            .position(|touched| touched.route == route)
            .unwrap_or_else(|| {
                self.touched.push(Touched {
                    route,
                    stats: self.stats[route],
                    intact: [before, after],
                });
                let loads = self.constraints.loads();
                self.former_residual_capacities.extend(
                    self.residual_capacities[route * loads..][..loads]
                        .iter()
                        .copied(),
                );
                self.touched.len() - 1
            });
        self.touched[index].intact = self.outermost(self.touched[index].intact, [before, after]);
        self.stats[route].fresh = self.outermost(self.stats[route].fresh, [before, after]);
    }

    #[inline(always)]
    fn outermost(&self, one: [u32; 2], other: [u32; 2]) -> [u32; 2] {
        let label = |node: u32| self.at(node).label;
        [
            if label(one[0]) < label(other[0]) {
                one[0]
            } else {
                other[0]
            },
            if label(one[1]) > label(other[1]) {
                one[1]
            } else {
                other[1]
            },
        ]
    }

    #[inline(always)]
    fn edit(&mut self, node: u32) -> &mut Link {
        let link = &mut self.links[node as usize];
        self.journal.push((node, *link));
        link
    }

    /// Counts a city in or out, by the sign.
    #[inline(always)]
    fn count(&mut self, route: usize, city: u32, sign: i64) {
        self.stats[route].busy += sign * self.service(city);
        self.stats[route].size = self.stats[route].size.wrapping_add_signed(sign as isize);
        let demands = self.demands(city);
        for (room, demand) in self.residual_capacities[route * demands.len()..]
            .iter_mut()
            .zip(demands)
        {
            *room -= sign * demand;
        }
    }

    #[inline(always)]
    fn count_step(&mut self, route: usize, step: u32, sign: i64) {
        let stats = &mut self.stats[route];
        stats.busy += sign * stats.pace * i64::from(step);
        stats.forbidden += sign as i32 * i32::from(step == FORBIDDEN);
    }

    /// Both nodes must be in the journal.
    #[inline(always)]
    fn connect(&mut self, route: usize, from: u32, next: u32) {
        let next_site = self.at(next).site;
        let step = self.map.between(self.at(from).site, next_site) as u32;
        let link = &mut self.links[from as usize];
        *link = Link {
            next,
            next_site,
            step,
            ..*link
        };
        self.links[next as usize].previous = from;
        self.count_step(route, step, 1);
    }

    /// Takes out the cities after `anchor` until `is_last` or the end, and adds them to `removed`.
    #[inline(always)]
    pub fn remove_after(
        &mut self,
        anchor: u32,
        mut is_last: impl FnMut(u32) -> bool,
        removed: &mut Vec<u32>,
    ) {
        let first = removed.len();
        let mut next = self.at(anchor).next;
        while self.is_city(next) {
            removed.push(next);
            if is_last(std::mem::replace(
                &mut next,
                self.links[removed[removed.len() - 1] as usize].next,
            )) {
                break;
            }
        }
        let route = self.at(anchor).route as usize;
        self.touch(route, [anchor, next]);
        for &city in &removed[first..] {
            self.count_step(route, self.at(city).step, -1);
            self.count(route, city, -1);
            self.edit(city).route = self.sub_routes.len() as u32;
        }
        let step = self.edit(anchor).step;
        self.count_step(route, step, -1);
        self.edit(next);
        self.connect(route, anchor, next);
    }

    /// Puts cities that are out after `anchor`.
    #[inline(always)]
    pub fn insert_after(&mut self, anchor: u32, cities: &[u32]) {
        let Link {
            next,
            route,
            step,
            mut label,
            ..
        } = *self.edit(anchor);
        let gap = self.edit(next).label - label;
        let gap = if cities.len() == 1 {
            gap / 2
        } else {
            gap / (cities.len() as u64 + 1)
        };
        self.is_crowded |= gap < LEAST_GAP;
        self.touch(route as usize, [anchor, next]);
        self.count_step(route as usize, step, -1);
        let mut last = anchor;
        for &city in cities {
            label += gap;
            let link = self.edit(city);
            *link = Link {
                route,
                label,
                ..*link
            };
            self.count(route as usize, city, 1);
            self.connect(route as usize, last, city);
            last = city;
        }
        self.connect(route as usize, last, next);
    }

    pub fn keep(&mut self) {
        for index in 0..self.touched.len() * usize::from(std::mem::take(&mut self.is_crowded)) {
            let route = self.touched[index].route;
            let gap = u64::MAX / (self.stats[route].size as u64 + 1);
            let mut node = self.ends(route)[0];
            for place in 1..=self.stats[route].size as u64 {
                node = self.at(node).next;
                self.links[node as usize].label = place * gap;
            }
        }
        self.journal.clear();
        self.touched.clear();
        self.former_residual_capacities.clear();
    }

    /// The touched routes stay listed until `keep`.
    pub fn undo(&mut self) {
        let loads = self.constraints.loads();
        for (index, touched) in self.touched.iter().enumerate() {
            let fresh = self.outermost(self.stats[touched.route].fresh, touched.intact);
            self.stats[touched.route] = RouteStatistics {
                fresh,
                ..touched.stats
            };
            for kind in 0..loads {
                self.residual_capacities[touched.route * loads + kind] =
                    self.former_residual_capacities[index * loads + kind];
            }
        }
        self.journal
            .iter()
            .rev()
            .for_each(|&(node, link)| self.links[node as usize] = link);
        self.is_crowded = false;
    }
}
