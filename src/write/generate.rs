//! Seeded instances and priority matrices, as text.

use crate::escape::to_csv;
use crate::random::Random;
use std::fmt::Write;

/// The side of the square that the points lie in.
const SIDE: f64 = 1_000_000.0;

/// Whole coordinates, uniform in a square or in normal clusters. The first point is the centre.
pub(crate) fn points(nodes: usize, clusters: Option<usize>, seed: u64) -> Vec<[i64; 2]> {
    let mut random = Random::new(seed, 0, 0);
    let centres: Vec<[f64; 2]> = (0..clusters.unwrap_or(0))
        .map(|_| [(); 2].map(|()| SIDE * (0.1 + 0.8 * random.unit())))
        .collect();
    let spread = SIDE / 8.0 / (centres.len().max(1) as f64).sqrt();
    let mut point = || match centres.get(random.below(centres.len())) {
        // A sum of twelve uniform numbers is nearly normal, and the same on every machine.
        Some(centre) => centre
            .map(|middle| middle + spread * ((0..12).map(|_| random.unit()).sum::<f64>() - 6.0)),
        None => [(); 2].map(|()| SIDE * random.unit()),
    };
    (0..nodes)
        .map(|node| if node == 0 { [SIDE / 2.0; 2] } else { point() }.map(|part| part as i64))
        .collect()
}

pub(crate) fn points_as_tsplib(name: &str, comment: &str, points: &[[i64; 2]]) -> String {
    let mut text = format!(
        "NAME : {name}\nCOMMENT : {comment}\nTYPE : TSP\nDIMENSION : {}\n\
         EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n",
        points.len()
    );
    for ([x, y], id) in points.iter().zip(1..) {
        let _ = writeln!(text, "{id} {x} {y}");
    }
    text + "EOF\n"
}

pub(crate) fn points_as_csv(points: &[[i64; 2]]) -> String {
    let rows = points
        .iter()
        .zip(1..)
        .map(|(&[x, y], id)| [id, x, y].map(|number| number.to_string()));
    to_csv([["id", "x", "y"].map(String::from)].into_iter().chain(rows))
}

/// A symmetric matrix of whole numbers from 1 to `highest`, as CSV.
pub(crate) fn priorities(nodes: usize, highest: usize, seed: u64) -> String {
    let priority = |a: usize, b: usize| {
        if a == b {
            0
        } else {
            Random::new(seed, a.min(b) as u64, a.max(b) as u64).between(1, highest)
        }
    };
    to_csv((0..nodes).map(|from| (0..nodes).map(move |to| priority(from, to).to_string())))
}
