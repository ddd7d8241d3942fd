//! Chooses which stops with prizes stay on a route, as a shortest path along it. After Vidal, Maculan,
//! Ochi and Penna.

use super::job::{prize_of, shortage_of};
use super::tuning::*;
use super::workspace::Workspace;

impl Workspace<'_> {
    /// Takes off the touched routes the strings that cost more than their prizes. It looks at the jobs
    /// that have just come in, or else at all.
    pub(super) fn drop_unprofitable(&mut self, looks_at_all: bool) {
        for touched in 0..self.plan.touched.len() {
            let index = self.plan.touched[touched];
            self.find_shortest_path(index, looks_at_all);
            let (mut place, before) = (self.labels.len() - 1, self.left.len());
            while place > 0 {
                let (_, previous) = self.labels[place];
                let skipped = &self.plan.routes[index].nodes[previous + 1..place];
                self.left.extend(skipped.iter().rev());
                place = previous;
            }
            if self.left.len() > before {
                for &city in &self.left[before..] {
                    self.plan.take_out(city);
                }
                self.settle(index);
            }
        }
    }

    /// Labels each node with the least cost up to it, and with the node before it on that path.
    fn find_shortest_path(&mut self, index: usize, looks_at_all: bool) {
        let (rich, route, vehicle) = (
            self.plan.rich,
            &self.plan.routes[index],
            &self.plan.vehicles[index],
        );
        let slope = self.cost.per_weight(index, route, vehicle);
        let service = self.cost.slopes(index, route, vehicle).service;
        self.labels.clear();
        self.labels.push((0.0, 0));
        // The nodes just before this one that may be left out.
        let mut optional = 0;
        for (place, &node) in route.nodes.iter().enumerate().skip(1) {
            let arc = slope * f64::from(route.weights[place - 1]);
            let mut best = (self.labels[place - 1].0 + arc, place - 1);
            let mut forgone = 0.0;
            for previous in (place - 1 - optional..place - 1).rev() {
                let skipped = route.nodes[previous + 1];
                forgone += self.prize_factor * prize_of(rich, skipped) as f64
                    - service * vehicle.service(skipped) as f64;
                let arc = slope * f64::from(vehicle.weight(route.nodes[previous], node));
                let cost = self.labels[previous].0 + arc + forgone;
                if cost < best.0 {
                    best = (cost, previous);
                }
            }
            self.labels.push(best);
            let may_go = vehicle.is_city(node)
                && (looks_at_all || self.tried.contains(&node))
                && rich.pairs.job(node).len() == 1
                && shortage_of(rich, node) == 0;
            optional = usize::from(may_go) * (optional + 1).min(LONGEST_DROPPED);
        }
    }
}
