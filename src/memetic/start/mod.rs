//! The first routes: greedy paths through sectors, or one greedy tour that is then cut up.

mod greedy_tour;
mod sectors;

pub(super) use sectors::Wheel;

use crate::evaluate::split::split_anyhow;
use crate::memetic::routes::network::Network;
use crate::memetic::tuning::{
    EVEN_SECTOR_SHARE, LONGEST_WINDOW, MIN_MAX_SECTOR_SHARE, MIN_SUM_SECTOR_SHARE, START_NOISE,
};
use crate::population::ChromosomeMut;
use crate::random::Random;
use greedy_tour::Greedy;

pub(super) fn construct(
    network: &Network,
    wheel: Option<&Wheel>,
    index: usize,
    random: &mut Random,
    child: &mut ChromosomeMut<'_>,
) {
    let mut greedy = Greedy::new(network, if index == 0 { 0.0 } else { START_NOISE });
    let sector_share = if network.is_balanced() { MIN_MAX_SECTOR_SHARE } else { MIN_SUM_SECTOR_SHARE };
    let wheel = wheel.filter(|_| random.chance(sector_share));
    if let Some(wheel) = wheel {
        let by_length = network.is_balanced() && !random.chance(EVEN_SECTOR_SHARE);
        wheel.share(network, by_length, &mut greedy, random, child);
    } else {
        child.genes.iter_mut().zip(0..).for_each(|(gene, city)| *gene = city);
        greedy.tour(child.genes, random);
        child.genes.rotate_left(random.below(network.cities()));
    }
    drop(greedy);
    child.genes.iter_mut().for_each(|gene| *gene = network.place(*gene));
    if wheel.is_none() {
        split_anyhow(&network.problem, child);
    }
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
