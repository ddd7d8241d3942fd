//! The first routes: a greedy tour through all cities, cut up in one of several ways.

mod greedy_tour;

use crate::evaluate::split::split_anyhow;
use crate::memetic::routes::network::Network;
use crate::memetic::tuning::{
    LONGEST_WINDOW, MIN_MAX_SECTOR_SHARE, MIN_SUM_SECTOR_SHARE, START_NOISE, WIDE_GAP,
};
use crate::model::Objective;
use crate::population::ChromosomeMut;
use crate::random::Random;
use greedy_tour::greedy_tour;
use rayon::prelude::*;

pub(super) fn construct(
    network: &Network,
    bearings: &[f32],
    index: usize,
    random: &mut Random,
    child: &mut ChromosomeMut<'_>,
) {
    greedy_tour(
        network,
        if index == 0 { 0.0 } else { START_NOISE },
        random,
        child.genes,
    );
    let shift = random.below(child.genes.len());
    child.genes.rotate_left(shift);
    let sector_share = if network.problem.objective() == Objective::MinMax {
        MIN_MAX_SECTOR_SHARE
    } else {
        MIN_SUM_SECTOR_SHARE
    };
    if !bearings.is_empty() && random.chance(sector_share) {
        into_sectors(network, bearings, random, child);
    } else {
        split_anyhow(&network.problem, child);
    }
}

/// The direction of each place from the depot. Empty where sectors make no sense.
pub(super) fn bearings(network: &Network) -> Vec<f32> {
    let has_sectors = network.salesmen() > 1 && network.has_one_depot;
    let Some(map) = has_sectors
        .then(|| network.problem.instance().map())
        .flatten()
    else {
        return Vec::new();
    };
    let [x, y] = map[network.place(network.start(0)) as usize];
    map.par_iter()
        .map(|point| (point[1] - y).atan2(point[0] - x) as f32)
        .collect()
}

/// Gives each salesman a sector round the depot, in the order of the tour.
fn into_sectors(
    network: &Network,
    bearings: &[f32],
    random: &mut Random,
    child: &mut ChromosomeMut<'_>,
) {
    let depot = network.place(network.start(0));
    let mut by_angle: Vec<(f32, u32, u32)> = (child.genes.iter().zip(0..))
        .map(|(&city, rank)| (bearings[city as usize], rank, city))
        .collect();
    by_angle.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let gap = |index: usize| {
        (by_angle[index].0 - by_angle[(index + by_angle.len() - 1) % by_angle.len()].0)
            .rem_euclid(std::f32::consts::TAU)
    };
    let widest = (0..by_angle.len())
        .max_by(|&a, &b| gap(a).total_cmp(&gap(b)))
        .unwrap_or(0);
    let first = if gap(widest) > WIDE_GAP {
        widest
    } else {
        random.below(by_angle.len())
    };
    by_angle.rotate_left(first);
    child.share_evenly();
    let mut rest = &mut by_angle[..];
    for &count in child.counts.iter() {
        let sector;
        (sector, rest) = rest.split_at_mut(count as usize);
        sector.sort_unstable_by_key(|entry| entry.1);
        let nearest =
            (0..sector.len()).min_by_key(|&index| network.problem.cost(depot, sector[index].2));
        sector.rotate_left(nearest.unwrap_or(0));
    }
    child
        .genes
        .iter_mut()
        .zip(&by_angle)
        .for_each(|(gene, entry)| *gene = entry.2);
}

/// Shuffles each route in short windows. A descent then gives other edges in the same layout.
pub(super) fn shuffle_windows(child: &mut ChromosomeMut<'_>, random: &mut Random) {
    let mut rest = &mut child.genes[..];
    for &count in child.counts.iter() {
        let mut route;
        (route, rest) = rest.split_at_mut(count as usize);
        while !route.is_empty() {
            let window;
            (window, route) = route.split_at_mut(route.len().min(1 + random.below(LONGEST_WINDOW)));
            random.shuffle(window);
        }
    }
}
