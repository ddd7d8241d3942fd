//! The segments from a route's start to each node, and from each node to its end.
//!
//! A change spoils those beyond it, and they are summed again only when they are asked for. So a
//! step pays for a long route once, and for each further change nearby only the way from the last.

use super::routes::Routes;
use crate::rules::{Resource, Segment};

impl Routes<'_> {
    /// From the start to a node that is no end.
    #[inline(always)]
    pub fn prefix(&mut self, node: u32) -> Segment {
        let route = self.at(node).route as usize;
        let (rule, limits) = (self.rules.ordered(), self.limits(route));
        let mut last = self.stats[route].stale.before;
        if self.at(last).label < self.at(node).label {
            let mut sum = self.prefixes[last as usize];
            while last != node {
                let edge = limits.edge(self.at(last).step);
                last = self.at(last).next;
                sum = rule.join(sum, edge, rule.visit(last, limits));
                self.prefixes[last as usize] = sum;
            }
            self.stats[route].stale.before = node;
        }
        self.prefixes[node as usize]
    }

    /// From a node that is no start to the end.
    #[inline(always)]
    pub fn suffix(&mut self, node: u32) -> Segment {
        let route = self.at(node).route as usize;
        let (rule, limits) = (self.rules.ordered(), self.limits(route));
        let mut first = self.stats[route].stale.after;
        if self.at(first).label > self.at(node).label {
            let mut sum = self.suffixes[first as usize];
            while first != node {
                first = self.at(first).previous;
                let edge = limits.edge(self.at(first).step);
                sum = rule.join(rule.visit(first, limits), edge, sum);
                self.suffixes[first as usize] = sum;
            }
            self.stats[route].stale.after = node;
        }
        self.suffixes[node as usize]
    }

    /// That of a whole route; or an empty one, which breaks no rule and has no length.
    #[inline(always)]
    pub fn whole_if(&mut self, is_needed: bool, route: usize) -> Segment {
        match is_needed {
            true => self.whole(route),
            false => Segment::default(),
        }
    }

    fn whole(&mut self, route: usize) -> Segment {
        let last = self.stats[route].stale.before;
        let head = self.prefix(last);
        self.closed(head, self.at(last).step, self.at(last).next)
    }

    /// The prefix of `anchor`, and then over an arc of this weight a city that is out.
    #[inline(always)]
    pub fn extended(&mut self, anchor: u32, weight: u32, city: u32) -> Segment {
        let rule = self.rules.ordered();
        let limits = self.limits(self.at(anchor).route as usize);
        rule.join(
            self.prefix(anchor),
            limits.edge(weight),
            rule.visit(city, limits),
        )
    }

    /// A segment, and then over an arc of this weight the suffix of `next`.
    #[inline(always)]
    pub fn closed(&mut self, head: Segment, weight: u32, next: u32) -> Segment {
        let edge = self.limits(self.at(next).route as usize).edge(weight);
        self.rules.ordered().join(head, edge, self.suffix(next))
    }
}
