//! Cuts an order of the cities into routes that keep the rules.

use crate::costs::ticks::FOREVER;
use crate::population::Chromosome;
use crate::problem::Problem;
use crate::rules::{Constraints, Resource, Segment, Totals, slot};

const BISECTIONS: usize = 12;

/// A route that grows at its end.
#[derive(Clone, Copy)]
struct Prefix<'a> {
    constraints: &'a Constraints,
    salesman: usize,
    /// Its last node, and the end that is to follow.
    nodes: [u32; 2],
    totals: Totals,
    segment: Segment,
    /// With the way to the end.
    length: i64,
}

impl<'a> Prefix<'a> {
    fn empty(problem: &Problem, constraints: &'a Constraints, salesman: usize) -> Self {
        let (rules, limits) = (&constraints.rules, &constraints.limits[salesman]);
        Self {
            constraints,
            salesman,
            nodes: problem.terminals()[salesman],
            totals: rules.initial_totals(limits),
            segment: rules.ordered().terminals(limits)[0],
            length: 0,
        }
    }

    /// None if it would break a rule by going to the city and then to its end.
    fn extended(mut self, city: u32) -> Option<Self> {
        let Constraints { travel, rules, .. } = self.constraints;
        let (limits, rule, [last, end]) = (
            &self.constraints.limits[self.salesman],
            rules.ordered(),
            self.nodes,
        );
        let [into, closing] =
            [travel.get(last, city), travel.get(city, end)].map(|own| limits.edge(own));
        rules.count_city(&mut self.totals, city, 1, limits);
        rules.count_edge(&mut self.totals, into, 1);
        self.segment = rule.join(self.segment, into, rule.visit(city, limits));
        let (mut totals, mut is_broken) = (self.totals, self.totals.size() > limits.max_cities);
        rules.count_edge(&mut totals, closing, 1);
        let whole = match rules.heeds_order() {
            true => rule.join(self.segment, closing, rule.terminals(limits)[1]),
            false => Segment::default(),
        };
        // It may still be too short.
        rules.for_each_excess(&totals, whole, limits, |slot, excess| {
            is_broken |= slot != slot::SIZE && excess > 0
        });
        (self.nodes, self.length) = ([city, end], rules.length(&totals, whole));
        (!is_broken).then_some(self)
    }
}

/// Each salesman in turn takes the next cities, as far as the rules let him. Under min-max a limit
/// on the length is lowered for as long as they still take all. The rest are left out.
pub(super) fn split(problem: &Problem, constraints: &Constraints, order: &[u32]) -> Vec<Vec<u32>> {
    let fill = |limit: i64| {
        let (mut rest, mut longest, mut routes) = (order, 0, Vec::new());
        for salesman in 0..problem.salesmen() {
            let reserved = (problem.salesmen() - salesman - 1) * problem.min_cities();
            let mut prefix = Prefix::empty(problem, constraints, salesman);
            for &city in &rest[..rest.len().saturating_sub(reserved)] {
                let is_short = prefix.totals.size() < problem.min_cities();
                match prefix
                    .extended(city)
                    .filter(|own| own.length <= limit || is_short)
                {
                    Some(longer) => prefix = longer,
                    None => break,
                }
            }
            let route;
            (route, rest) = rest.split_at(prefix.totals.size());
            longest = longest.max(prefix.length);
            routes.push(route);
        }
        (routes, rest.is_empty().then_some(longest))
    };
    let (mut routes, longest) = fill(FOREVER);
    if let Some(mut high) = longest.filter(|_| problem.is_balanced()) {
        let mut low = high / (2 * problem.salesmen() as i64);
        for _ in 0..BISECTIONS {
            let middle = low.midpoint(high);
            match fill(middle) {
                (shorter, Some(_)) => (routes, high) = (shorter, middle),
                (_, None) => low = middle,
            }
        }
    }
    routes.into_iter().map(<[u32]>::to_vec).collect()
}

/// Each route without the cities at which it would break a rule.
pub(super) fn trimmed(
    problem: &Problem,
    constraints: &Constraints,
    member: Chromosome<'_>,
) -> Vec<Vec<u32>> {
    let trimmed = |(salesman, cities): (usize, &[u32])| {
        let mut prefix = Prefix::empty(problem, constraints, salesman);
        let fits = |city: &u32| {
            prefix
                .extended(*city)
                .map(|longer| prefix = longer)
                .is_some()
        };
        cities.iter().copied().filter(fits).collect()
    };
    member.routes().enumerate().map(trimmed).collect()
}

/// How many of the first of these cities the salesman has room for, in whatever order.
pub(super) fn admitted(
    constraints: &Constraints,
    salesman: usize,
    cities: impl Iterator<Item = u32>,
) -> usize {
    let (rules, limits) = (&constraints.rules, &constraints.limits[salesman]);
    let mut totals = rules.initial_totals(limits);
    let fits = |&city: &u32| {
        let fits = rules.admits(&totals, city, limits);
        rules.count_city(&mut totals, city, 1, limits);
        fits
    };
    cities.take_while(fits).count()
}
