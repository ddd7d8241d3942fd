//! Holds all that is kept up step by step against a recount. Debug builds do so after each batch.

use super::routes::Routes;
use super::workspace::Workspace;
use crate::rules::{Path, Resource};

impl Routes<'_> {
    /// Panics unless the route's totals, length and fresh segments are what its cities give.
    pub fn recount(&self, route: usize) {
        let ([start, end], limits) = (self.ends(route), self.limits(route));
        let weight =
            |from: u32, to: u32| self.map.between(self.at(from).site, self.at(to).site) as u32;
        let visits = self
            .cities_of(route)
            .map(|city| (weight(self.at(city).previous, city), city));
        let closing = weight(self.at(end).previous, end);
        let (totals, whole) = self.rules.summarise(&Path {
            visits,
            closing,
            limits,
        });
        let stats = &self.stats[route];
        assert_eq!(stats.totals, totals);
        assert_eq!(stats.length, self.rules.length(&totals, whole));

        let rule = self.rules.ordered();
        let [mut prefix, mut suffix] = rule.terminals(limits);
        let mut node = start;
        while node != stats.stale.before {
            let next = self.at(node).next;
            prefix = rule.join(
                prefix,
                limits.edge(weight(node, next)),
                rule.visit(next, limits),
            );
            assert_eq!(self.prefixes[next as usize], prefix);
            node = next;
        }
        node = end;
        while node != stats.stale.after {
            let previous = self.at(node).previous;
            let edge = limits.edge(weight(previous, node));
            suffix = rule.join(rule.visit(previous, limits), edge, suffix);
            assert_eq!(self.suffixes[previous as usize], suffix);
            node = previous;
        }
    }
}

impl Workspace<'_> {
    pub fn recount_if_debugging(&mut self) {
        if cfg!(debug_assertions) {
            (0..self.routes.len()).for_each(|route| self.routes.recount(route));
            self.cost.recount(&mut self.routes);
        }
    }
}
