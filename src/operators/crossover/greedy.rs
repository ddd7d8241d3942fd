//! The crossover of Shaturia and others: inherit one route, and insert the rest greedily.

use crate::evaluate::reference::route_cost;
use crate::model::Objective;
use crate::operators::Scratch;
use crate::population::{Chromosome, ChromosomeMut, Gene};
use crate::problem::Problem;

/// Keeps the route of `salesman` in `base`. Each other city, in the order of `second`, goes where
/// it does the objective least harm. Gives up, with the child unwritten, when `may_go_on` fails.
pub(crate) fn greedy_crossover<G: Gene>(
    problem: &Problem,
    (base, salesman): (Chromosome<'_, G>, usize),
    second: Chromosome<'_, G>,
    child: &mut ChromosomeMut<'_, G>,
    scratch: &mut Scratch<G>,
    may_go_on: impl Fn() -> bool,
) -> bool {
    let Scratch {
        taken,
        buffer,
        routes,
        lengths,
        ..
    } = scratch;
    routes.resize_with(problem.salesmen(), Vec::new);
    routes.iter_mut().for_each(Vec::clear);
    let inherited = base.routes().nth(salesman).unwrap_or_default();
    routes[salesman].extend(inherited.iter().map(|city| city.node()));
    lengths.clear();
    lengths.extend(
        routes
            .iter()
            .zip(problem.terminals())
            .map(|(route, &ends)| route_cost(problem, route, ends)),
    );
    taken.clear();
    taken.mark_all(inherited);

    let others = taken.others(second.genes, buffer);
    let bounds = problem.bounds();
    let mut missing = bounds.min * (routes.len() - 1);
    for (index, city) in others.iter().map(|city| city.node()).enumerate() {
        if index % 64 == 63 && !may_go_on() {
            return false;
        }
        let full = if missing == others.len() - index {
            bounds.min
        } else {
            bounds.max
        };
        let longest = lengths.iter().copied().max().unwrap_or(0) as i64;
        let places = (0..routes.len())
            .filter(|&route| routes[route].len() < full)
            .map(|route| {
                let (extra, place) =
                    cheapest_place(problem, &routes[route], problem.terminals()[route], city);
                let harm = if problem.objective() == Objective::MinMax {
                    longest.max(lengths[route] as i64 + extra)
                } else {
                    0
                };
                (harm, extra, route, place)
            });
        let Some((_, extra, route, place)) = places.min() else {
            return false;
        };
        missing -= usize::from(routes[route].len() < bounds.min);
        routes[route].insert(place, city);
        lengths[route] = lengths[route].saturating_add_signed(extra);
    }
    child.copy_routes(routes);
    true
}

fn cheapest_place(
    problem: &Problem,
    route: &[u32],
    [start, end]: [u32; 2],
    city: u32,
) -> (i64, usize) {
    let cost = |from, to| i64::from(problem.cost(from, to));
    let arcs = [start]
        .into_iter()
        .chain(route.iter().copied())
        .zip(route.iter().copied().chain([end]));
    arcs.map(|(from, to)| cost(from, city) + cost(city, to) - cost(from, to))
        .zip(0..)
        .min()
        .unwrap_or_default()
}
