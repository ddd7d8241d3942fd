//! Scores a chromosome under constraints. Its twin is `shaders/constrained.wgsl`.

use crate::costs::constraints::Constraints;
use crate::costs::matrix::FORBIDDEN;
use crate::population::Gene;
use crate::population::violations::{
    FORBIDDEN_ARCS, LATENESS, OVERLENGTH, OVERLOADS, SIZE, UNSERVED, UNSKILLED,
};
use crate::problem::Problem;

/// Writes the lengths, the longest, the total and the violations. `arc_into` gives the travel to a
/// gene from the one before it.
#[inline(always)]
pub(super) fn score<G: Gene, C: Gene>(
    problem: &Problem,
    constraints: &Constraints,
    (genes, counts): (&[G], &[C]),
    arc_into: impl Fn(usize) -> u32,
    out: &mut [u64],
) {
    let (lengths, violations) = out.split_at_mut(counts.len() + 2);
    violations.fill(0);
    let bounds = problem.bounds();
    let mut first = 0;
    for (salesman, count) in counts.iter().map(|count| count.index()).enumerate() {
        let route = &genes[first..first + count];
        let terms = &constraints.salesmen[salesman];
        let [start, end] = problem.terminals()[salesman];
        let mut travel = 0;
        let mut service = 0;
        let mut segment = terms.shift();
        let mut ticks_of = |arc: u32| {
            violations[FORBIDDEN_ARCS] += u64::from(arc == FORBIDDEN);
            let ticks = i64::from(arc) * i64::from(terms.pace);
            travel += ticks;
            ticks
        };
        let mut unskilled = 0;
        for (place, city) in route.iter().enumerate() {
            let stop = &constraints.stops[city.index()];
            let ticks = ticks_of(if place == 0 {
                constraints.travel.get(start, city.node())
            } else {
                arc_into(first + place)
            });
            service += stop.service;
            if constraints.is_timed {
                segment = segment.then(ticks, stop.stay());
            }
            unskilled +=
                u64::from(constraints.has_skills && !constraints.may_serve(salesman, stop));
        }
        let last = route.last().map_or(start, |city| city.node());
        segment = segment.then(ticks_of(constraints.travel.get(last, end)), terms.shift());
        let length = match (constraints.counts_duration, constraints.is_timed) {
            (true, true) => segment.duration,
            (true, false) => travel + service,
            (false, _) => travel,
        };
        lengths[salesman] = length as u64;
        violations[SIZE] += count.abs_diff(count.clamp(bounds.min, bounds.max)) as u64;
        violations[UNSKILLED] += unskilled;
        violations[LATENESS] += segment.time_warp as u64;
        violations[OVERLENGTH] += (length - terms.max_length).max(0) as u64;
        for (kind, capacity) in constraints.capacities_of(salesman).iter().enumerate() {
            let demand = |city: &G| constraints.demands[city.index() * constraints.loads() + kind];
            violations[OVERLOADS + kind] +=
                (route.iter().map(demand).sum::<i64>() - capacity).max(0) as u64;
        }
        first += count;
    }
    violations[UNSERVED] = (genes.len() - first) as u64;
    super::reference::write_score(lengths);
}
