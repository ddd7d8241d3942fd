//! Edge recombination as Lo and others give it for GAL.

use crate::operators::Scratch;
use crate::problem::Problem;
use crate::random::Random;

const NEAREST: usize = 5;

/// ERX: copies the first third of `first`. From each city it then goes by an edge of both
/// parents, or else of either, or else to the nearest free one of 5 neighbours, or else to any.
pub fn edge_recombination(
    problem: &Problem,
    first: &[u32],
    second: &[u32],
    child: &mut [u32],
    scratch: &mut Scratch,
    random: &mut Random,
) {
    let Scratch { taken, lookup, buffer, sides, .. } = scratch;
    let length = first.len();
    sides.resize(lookup.len(), [0; 4]);
    for (parent, offset) in [(first, 0), (second, 2)] {
        for (place, &city) in parent.iter().enumerate() {
            // At an end the city stands in for its missing neighbour, and is taken by then.
            sides[city as usize][offset..offset + 2]
                .copy_from_slice(&[parent[place.saturating_sub(1)], parent[(place + 1).min(length - 1)]]);
        }
    }
    let copied = (length / 3).max(1);
    child[..copied].copy_from_slice(&first[..copied]);
    taken.clear();
    taken.mark_all(&first[..copied]);
    // Holds every free city. Those taken since are dropped as the draws meet them.
    let mut pool = &mut buffer[..length - copied];
    pool.copy_from_slice(&first[copied..]);

    for place in copied..length {
        let here = child[place - 1];
        let [a, b, c, d] = sides[here as usize];
        let (mut options, mut count) = ([0; 5], 0);
        for city in [a, b] {
            options[count] = city;
            count += usize::from((city == c || city == d) & !taken.has(city));
        }
        if count == 0 {
            for city in [a, b, c, d] {
                options[count] = city;
                count += usize::from(!taken.has(city));
            }
        }
        let by_edge = (count > 0).then(|| options[if count > 1 { random.below(count) } else { 0 }]);
        let nearby =
            || problem.nearest().of(here).iter().take(NEAREST).map(|other| other.city).find(|&city| !taken.has(city));
        child[place] = by_edge.or_else(nearby).unwrap_or_else(|| {
            loop {
                pool.swap(0, random.below(pool.len()));
                let drawn = pool[0];
                pool = &mut std::mem::take(&mut pool)[1..];
                if !taken.has(drawn) {
                    break drawn;
                }
            }
        });
        taken.mark_all(&child[place..=place]);
    }
}
