//! String removal, after Christiaens and Vanden Berghe's SISR.

use super::tuning::{Kind, LONG_ROUTE, MOST_REMOVED, SPLIT_GROWTH, SPLIT_SHARE};
use crate::random::Random;

/// Routes as linked lists.
pub trait Strings {
    const KIND: Kind;

    /// The route of a city and its size. None if the city is out.
    fn route_at(&self, city: u32) -> Option<(usize, usize)>;

    fn is_ruined(&self, route: usize) -> bool;

    /// None at the end of a route.
    fn next_city(&self, node: u32) -> Option<u32>;

    /// A start comes before itself.
    fn previous(&self, node: u32) -> u32;

    /// Takes out up to `count` cities, and adds them to `removed`.
    fn remove_string(&mut self, anchor: u32, count: usize, removed: &mut Vec<u32>);
}

pub struct Ruin<'a> {
    /// The most cities in a string, and the most strings.
    pub longest: usize,
    pub most_strings: f64,
    pub removed: &'a mut Vec<u32>,
    /// The nodes after which cities were taken out.
    pub gaps: &'a mut Vec<u32>,
    pub random: &'a mut Random,
}

impl Ruin<'_> {
    /// Takes out strings through the first few of these cities.
    #[inline(always)]
    pub fn through<R: Strings>(mut self, cities: impl Iterator<Item = u32>, routes: &mut R) {
        let mut strings = 1 + (self.random.unit() * self.most_strings) as usize;
        for city in cities {
            let Some((route, size)) = routes.route_at(city) else {
                continue;
            };
            if size < LONG_ROUTE.of(R::KIND) && routes.is_ruined(route) {
                continue;
            }
            self.remove_string(routes, city, size);
            strings -= 1;
            if strings == 0 || self.removed.len() + self.longest > MOST_REMOVED.of(R::KIND) {
                break;
            }
        }
    }

    /// Takes out a string that holds the city, or two with a few cities between them.
    #[inline(always)]
    fn remove_string<R: Strings>(&mut self, routes: &mut R, city: u32, size: usize) {
        let (random, split_share) = (&mut *self.random, SPLIT_SHARE.of(R::KIND));
        let count = 1 + random.below(self.longest.min(size));
        let mut spared = 0;
        if split_share > 0.0 && count > 1 && count < size && random.chance(split_share) {
            spared = 1;
            while count + spared < size && random.chance(SPLIT_GROWTH) {
                spared += 1;
            }
        }
        // The string reaches as far forward as it can, and the rest of the way back.
        let (mut behind, mut last) = (count + spared, city);
        for _ in 0..random.below(behind) {
            let Some(next) = routes.next_city(last) else {
                break;
            };
            (behind, last) = (behind - 1, next);
        }
        let mut anchor = (0..behind).fold(city, |node, _| routes.previous(node));
        let first = match spared {
            0 => count,
            _ => 1 + random.below(count - 1),
        };
        for part in [first, count - first] {
            if part == 0 || routes.next_city(anchor).is_none() {
                return;
            }
            routes.remove_string(anchor, part, self.removed);
            self.gaps.push(anchor);
            anchor = (0..spared).fold(anchor, |node, _| routes.next_city(node).unwrap_or(node));
        }
    }
}
