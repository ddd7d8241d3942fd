//! The first routes: greedy paths through sectors, or one greedy tour that is then cut up.

mod greedy_tour;
mod sectors;
pub(crate) mod sweep;

pub(crate) use sectors::{Admitted, PolarOrder};

use crate::evaluate::split::split_anyhow;
use crate::operators::routes::network::Network;
use crate::operators::tuning::{
    FIRST_SECTOR_STARTS, LONGEST_REBUILT_WINDOW, LONGEST_SHUFFLED_WINDOW, MIN_MAX_SECTOR_SHARE,
    MIN_SUM_SECTOR_SHARE, REBUILT_SHARE, START_NOISE, WINDOW_NOISE,
};
use crate::population::ChromosomeMut;
use crate::random::Random;
use greedy_tour::Greedy;

pub(crate) fn construct(
    network: &Network,
    polar_order: Option<&PolarOrder>,
    index: usize,
    random: &mut Random,
    child: &mut ChromosomeMut<'_>,
) {
    let mut greedy = Greedy::new(network, if index == 0 { 0.0 } else { START_NOISE });
    let sector_share = match network.problem.is_balanced() {
        true if index < FIRST_SECTOR_STARTS => 1.0,
        true => MIN_MAX_SECTOR_SHARE,
        false => MIN_SUM_SECTOR_SHARE,
    };
    let polar_order = polar_order.filter(|_| random.chance(sector_share));
    if let Some(polar_order) = polar_order {
        polar_order.share(network, &mut greedy, None, random, child);
    } else {
        child
            .genes
            .iter_mut()
            .zip(0..)
            .for_each(|(gene, city)| *gene = city);
        greedy.tour(child.genes, random);
        child.genes.rotate_left(random.below(network.cities()));
    }
    drop(greedy);
    child
        .genes
        .iter_mut()
        .for_each(|gene| *gene = network.place(*gene));
    if polar_order.is_none() {
        split_anyhow(&network.problem, child);
    }
}

/// Sectors in which each salesman has no more than he is `admitted`, as far as that serves all.
pub(crate) fn sectors_within(
    network: &Network,
    polar_order: &PolarOrder,
    admitted: Admitted<'_>,
    random: &mut Random,
    child: &mut ChromosomeMut<'_>,
) {
    polar_order.share(
        network,
        &mut Greedy::new(network, 0.0),
        Some(admitted),
        random,
        child,
    );
    child
        .genes
        .iter_mut()
        .for_each(|gene| *gene = network.place(*gene));
}

/// Changes each route in windows. A descent then gives other edges in the same layout.
pub(crate) fn vary(network: &Network, child: &mut ChromosomeMut<'_>, random: &mut Random) {
    if !random.chance(REBUILT_SHARE) {
        return in_windows(child, LONGEST_SHUFFLED_WINDOW, random, |window, random| {
            random.shuffle(window)
        });
    }
    let mut greedy = Greedy::new(network, WINDOW_NOISE);
    in_windows(child, LONGEST_REBUILT_WINDOW, random, |window, random| {
        window
            .iter_mut()
            .for_each(|gene| *gene = network.node_at(*gene));
        greedy.path(window, [window[0], window[window.len() - 1]], random);
        window
            .iter_mut()
            .for_each(|gene| *gene = network.place(*gene));
    });
}

fn in_windows(
    child: &mut ChromosomeMut<'_>,
    longest: usize,
    random: &mut Random,
    mut change: impl FnMut(&mut [u32], &mut Random),
) {
    let mut rest = &mut child.genes[..];
    for &count in child.counts.iter() {
        let mut route;
        (route, rest) = rest.split_at_mut(count as usize);
        while !route.is_empty() {
            let window;
            (window, route) = route.split_at_mut(route.len().min(1 + random.below(longest)));
            change(window, random);
        }
    }
}
