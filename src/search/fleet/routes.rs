//! The sub-routes of a subproblem as linked lists, with their totals. Changes can be undone.

use super::map::Map;
use crate::costs::ticks::FOREVER;
use crate::rules::{Limits, Resource, Rules, Segment, Totals, slot};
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
    /// The weight of the arc to `next`.
    pub step: u32,
    /// Rises along a route.
    pub label: u64,
}

/// What lies strictly between two nodes of a route.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub before: u32,
    pub after: u32,
}

#[derive(Clone, Copy)]
pub(super) struct RouteStatistics {
    /// With the waiting that counts. It holds once the route is settled.
    pub length: i64,
    /// The prefixes hold up to this span, and the suffixes after it.
    pub stale: Span,
    pub totals: Totals,
}

impl RouteStatistics {
    /// The waiting that counts.
    #[inline(always)]
    pub fn wait(&self) -> i64 {
        self.length - self.totals.busy()
    }
}

/// A changed route, as it was.
pub(super) struct Touched {
    pub route: usize,
    pub stats: RouteStatistics,
    changed: Span,
}

pub(super) struct Routes<'a> {
    pub map: &'a Map,
    pub rules: &'a Rules,
    pub sub_routes: &'a [SubRoute],
    pub links: Vec<Link>,
    pub stats: Vec<RouteStatistics>,
    pub touched: Vec<Touched>,
    /// A limit on the length of every route, beside its own.
    pub ceiling: i64,
    /// For each node, the segment from its route's start, and the one to its end.
    pub prefixes: Vec<Segment>,
    pub suffixes: Vec<Segment>,
    journal: Vec<(u32, Link)>,
    /// Whether some labels have come too close.
    is_crowded: bool,
}

impl<'a> Routes<'a> {
    pub fn new(map: &'a Map, sub_routes: &'a [SubRoute]) -> Self {
        let rules = &map.rules;
        let nowhere = |site| Link {
            site,
            route: sub_routes.len() as u32,
            ..Link::default()
        };
        let mut segments = vec![Segment::default(); map.cities];
        segments.extend(
            sub_routes
                .iter()
                .flat_map(|own| rules.ordered().terminals(&own.limits)),
        );
        let mut routes = Self {
            map,
            rules,
            sub_routes,
            links: (0..map.cities as u32).map(nowhere).collect(),
            stats: Vec::new(),
            touched: Vec::new(),
            ceiling: FOREVER,
            prefixes: segments.clone(),
            suffixes: segments,
            journal: Vec::new(),
            is_crowded: false,
        };
        for (route, own) in sub_routes.iter().enumerate() {
            let [before, after] = routes.ends(route);
            for (place, label) in own.terminals.into_iter().zip([0, u64::MAX]) {
                let site = map.site_of_terminal(place);
                routes.links.push(Link {
                    next: after,
                    previous: before,
                    route: route as u32,
                    site,
                    next_site: site,
                    step: 0,
                    label,
                });
            }
            routes.stats.push(RouteStatistics {
                length: 0,
                stale: Span { before, after },
                totals: rules.initial_totals(&own.limits),
            });
            let cities = Vec::from_iter(own.cities.iter().map(|&place| map.site_of_city(place)));
            routes.insert_after(before, &cities);
            routes.settle(route);
            routes.keep();
        }
        routes
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.sub_routes.len()
    }

    #[inline(always)]
    pub fn limits(&self, route: usize) -> &'a Limits {
        &self.sub_routes[route].limits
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
        Some(self.at(node).route as usize).filter(|&route| route < self.len())
    }

    pub fn cities_of(&self, route: usize) -> impl Iterator<Item = u32> + Clone {
        let [start, _] = self.ends(route);
        let nodes = std::iter::successors(Some(start), |&node| Some(self.at(node).next));
        nodes.skip(1).take_while(|&node| self.is_city(node))
    }

    #[inline(always)]
    pub fn size(&self, route: usize) -> usize {
        self.stats[route].totals.size()
    }

    /// The cities that a route lacks.
    #[inline(always)]
    pub fn shortfall(&self, route: usize) -> usize {
        self.limits(route)
            .min_cities
            .saturating_sub(self.size(route))
    }

    /// The service of a city, if it counts.
    #[inline(always)]
    pub fn service(&self, city: u32) -> i64 {
        self.rules.length.service(city)
    }

    #[inline(always)]
    pub fn max_length(&self, route: usize) -> i64 {
        self.limits(route).max_length.min(self.ceiling)
    }

    pub fn lengths(&self) -> impl Iterator<Item = i64> {
        self.stats.iter().map(|stats| stats.length)
    }

    pub fn longest(&self) -> i64 {
        self.lengths().max().unwrap_or(0)
    }

    #[inline(always)]
    pub fn touched_routes(&self) -> impl Iterator<Item = usize> {
        self.touched.iter().map(|touched| touched.route)
    }

    #[inline(always)]
    pub fn is_touched(&self, route: usize) -> bool {
        self.touched_routes().any(|touched| touched == route)
    }

    /// Brings a route's length up to date.
    #[inline(always)]
    pub fn settle(&mut self, route: usize) {
        let whole = self.whole_if(self.rules.counts_waits(), route);
        self.stats[route].length = self.rules.length(&self.stats[route].totals, whole);
    }

    /// Reports by how much a settled route breaks each rule, apart from the cities that it lacks.
    /// Even taking a city out can make one late or too long, where a detour is quicker than the
    /// direct way.
    #[inline(always)]
    fn for_each_excess(&mut self, route: usize, mut report: impl FnMut(usize, i64)) {
        let whole = self.whole_if(self.rules.heeds_order(), route);
        let (stats, limits) = (&self.stats[route], self.limits(route));
        self.rules.for_each_excess(
            &stats.totals,
            whole,
            limits,
            #[inline(always)]
            |slot, excess| match slot {
                slot::SIZE => report(slot, excess - self.shortfall(route) as i64),
                slot::LENGTH => report(slot, excess.max(stats.length - self.ceiling)),
                _ => report(slot, excess),
            },
        );
    }

    #[inline(always)]
    pub fn for_each_soft_excess(&mut self, route: usize, mut report: impl FnMut(usize, i64)) {
        self.for_each_excess(
            route,
            #[inline(always)]
            |slot, excess| {
                if slot::is_soft(slot) {
                    report(slot, excess)
                }
            },
        );
    }

    /// Counts what is wrong with a settled route, and has no penalty.
    pub fn violations(&mut self, route: usize, has_penalties: bool) -> usize {
        let mut is_broken = false;
        self.for_each_excess(route, |slot, excess| {
            is_broken |= excess > 0 && !(has_penalties && slot::is_soft(slot));
        });
        // No number of missing cities is as bad as any other violation.
        let other = self.links.len() + self.limits(route).min_cities;
        self.shortfall(route) + usize::from(is_broken) * other
    }

    /// Notes a change that is about to be made.
    #[inline(always)]
    fn touch(&mut self, route: usize, changed: Span) {
        match self.touched.iter().position(|known| known.route == route) {
            Some(index) => {
                self.touched[index].changed = self.hull(self.touched[index].changed, changed)
            }
            None => self.touched.push(Touched {
                route,
                stats: self.stats[route],
                changed,
            }),
        }
        self.stats[route].stale = self.hull(self.stats[route].stale, changed);
    }

    /// The least span that holds both.
    #[inline(always)]
    fn hull(&self, one: Span, other: Span) -> Span {
        let label = |node: &u32| self.at(*node).label;
        Span {
            before: std::cmp::min_by_key(other.before, one.before, label),
            after: std::cmp::max_by_key(one.after, other.after, label),
        }
    }

    #[inline(always)]
    fn edit(&mut self, node: u32) -> &mut Link {
        let link = &mut self.links[node as usize];
        self.journal.push((node, *link));
        link
    }

    /// Counts a city in or out, by the sign.
    #[inline(always)]
    fn count_city(&mut self, route: usize, city: u32, sign: i64) {
        let (limits, totals) = (self.limits(route), &mut self.stats[route].totals);
        self.rules.count_city(totals, city, sign, limits);
    }

    /// The same for the arc out of a node.
    #[inline(always)]
    fn count_arc(&mut self, route: usize, from: u32, sign: i64) {
        let edge = self.limits(route).edge(self.at(from).step);
        self.rules
            .count_edge(&mut self.stats[route].totals, edge, sign);
    }

    /// Both nodes must be in the journal.
    #[inline(always)]
    fn connect(&mut self, route: usize, from: u32, next: u32) {
        let next_site = self.at(next).site;
        let link = &mut self.links[from as usize];
        link.step = self.map.between(link.site, next_site) as u32;
        (link.next, link.next_site) = (next, next_site);
        self.links[next as usize].previous = from;
        self.count_arc(route, from, 1);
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
        let mut after = self.at(anchor).next;
        while self.is_city(after) {
            let city = after;
            removed.push(city);
            after = self.at(city).next;
            if is_last(city) {
                break;
            }
        }
        let (route, before) = (self.at(anchor).route as usize, anchor);
        self.touch(route, Span { before, after });
        for &city in &removed[first..] {
            self.count_arc(route, city, -1);
            self.count_city(route, city, -1);
            self.edit(city).route = self.len() as u32;
        }
        self.edit(before);
        self.edit(after);
        self.count_arc(route, before, -1);
        self.connect(route, before, after);
    }

    /// Puts cities that are out after `anchor`.
    #[inline(always)]
    pub fn insert_after(&mut self, anchor: u32, cities: &[u32]) {
        let link = *self.edit(anchor);
        let (route, mut before, after) = (link.route as usize, anchor, link.next);
        let room = self.edit(after).label - link.label;
        let gap = match cities {
            // The usual case needs no division.
            [_] => room / 2,
            _ => room / (cities.len() as u64 + 1),
        };
        self.is_crowded |= gap < LEAST_GAP;
        self.touch(route, Span { before, after });
        self.count_arc(route, before, -1);
        for (&city, place) in cities.iter().zip(1..) {
            let own = self.edit(city);
            (own.route, own.label) = (link.route, link.label + place * gap);
            self.count_city(route, city, 1);
            self.connect(route, before, city);
            before = city;
        }
        self.connect(route, before, after);
    }

    fn spread_labels(&mut self, route: usize) {
        let size = self.size(route) as u64;
        let [mut node, _] = self.ends(route);
        for place in 1..=size {
            node = self.at(node).next;
            self.links[node as usize].label = place * (u64::MAX / (size + 1));
        }
    }

    pub fn keep(&mut self) {
        if std::mem::take(&mut self.is_crowded) {
            for index in 0..self.touched.len() {
                self.spread_labels(self.touched[index].route);
            }
        }
        self.journal.clear();
        self.touched.clear();
    }

    /// The touched routes stay listed until `keep`.
    pub fn undo(&mut self) {
        for touched in &self.touched {
            let stale = self.hull(self.stats[touched.route].stale, touched.changed);
            self.stats[touched.route] = touched.stats;
            self.stats[touched.route].stale = stale;
        }
        for &(node, link) in self.journal.iter().rev() {
            self.links[node as usize] = link;
        }
        self.is_crowded = false;
    }
}
