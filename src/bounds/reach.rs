//! Proofs that forbidden arcs leave no solution.

use crate::costs::Costs;
use crate::costs::matrix::FORBIDDEN;
use crate::error::counted;
use crate::problem::Problem;

/// Why there can be no solution, where a short argument shows it.
pub(super) fn obstacle(problem: &Problem) -> Option<String> {
    if !matches!(&*problem.costs, Costs::Matrix(matrix) if matrix.cells.contains(&FORBIDDEN)) {
        return None;
    }
    let id = |node: u32| &problem.instance().ids[node as usize];
    for (side, missing) in [
        (0, "no way leads from a start to"),
        (1, "no way leads to an end from"),
    ] {
        let has_arc = |near: u32, far: u32| match side {
            0 => problem.cost(near, far) != FORBIDDEN,
            _ => problem.cost(far, near) != FORBIDDEN,
        };
        let mut ends: Vec<u32> = problem.terminals().iter().map(|ends| ends[side]).collect();
        ends.sort_unstable();
        for shared in ends
            .chunk_by(|a, b| a == b)
            .filter(|_| problem.min_cities() > 0)
        {
            let ways = problem
                .cities()
                .iter()
                .filter(|&&city| has_arc(shared[0], city))
                .count();
            if ways < shared.len() {
                let direction = if side == 0 { "out of" } else { "into" };
                return Some(format!(
                    "`{}` has {} {direction} it for {}",
                    id(shared[0]),
                    counted(ways, "way", "ways"),
                    counted(shared.len(), "salesman", "salesmen")
                ));
            }
        }
        ends.dedup();
        let mut unreached = problem.cities().to_vec();
        while let Some(near) = ends.pop() {
            ends.extend(unreached.extract_if(.., |&mut far| has_arc(near, far)));
        }
        if !unreached.is_empty() {
            let named: Vec<String> = unreached
                .iter()
                .take(5)
                .map(|&city| format!("`{}`", id(city)))
                .collect();
            let others = if unreached.len() > 5 {
                format!(" and {} more", unreached.len() - 5)
            } else {
                String::new()
            };
            return Some(format!("{missing} {}{others}", named.join(", ")));
        }
    }
    None
}
