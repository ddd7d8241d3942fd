//! Parts a solution into pieces that can be improved at the same time, and puts it together again.

use super::legs::Leg;
use super::tuning::{SPARE_SALESMEN, STRAYING};
use crate::costs::Costs;
use crate::costs::constraints::Constraints;
use crate::costs::kdtree::Found;
use crate::costs::skills::UNPINNED;
use crate::problem::Problem;
use crate::random::Random;
use rayon::prelude::*;

/// The legs or cities that are looked at for a city's place, where looking at all takes too long.
const SAMPLE: usize = 300;
const NEAREST: usize = 6;

/// Legs that lie near each other, and the unserved cities that they may take.
#[derive(Default)]
pub(super) struct Piece {
    pub legs: Vec<Leg>,
    pub absent: Vec<u32>,
}

impl Piece {
    pub fn cities(&self) -> impl Iterator<Item = u32> {
        self.legs
            .iter()
            .flat_map(|leg| &leg.cities)
            .chain(&self.absent)
            .copied()
    }
}

/// How to part a solution.
pub(super) struct Parting<'a> {
    pub problem: &'a Problem,
    pub constraints: &'a Constraints,
    /// The number of pieces, and the cities that one should have at most.
    pub count: usize,
    pub size: usize,
    /// Whether the unserved cities are new, and have not failed where they lie.
    pub is_growing: bool,
}

/// What is being parted.
struct Heap {
    busy: Vec<Leg>,
    idle: Vec<Leg>,
    absent: Vec<u32>,
}

impl Parting<'_> {
    /// Cities that no piece can take now are left out.
    pub fn part(&self, routes: Vec<Vec<u32>>, absent: Vec<u32>, random: &mut Random) -> Vec<Piece> {
        let Self {
            problem,
            constraints,
            ..
        } = *self;
        let served: usize = routes.iter().map(Vec::len).sum();
        let needs_time =
            self.is_growing || (!absent.is_empty() && !problem.model.rules.allows_unserved);
        let mut heap = Heap {
            busy: Vec::new(),
            idle: Vec::new(),
            absent,
        };
        let mut idle = Vec::new();
        for (salesman, cities) in routes.into_iter().enumerate() {
            let leg = |cities| Leg::whole(problem, constraints, salesman, cities);
            match cities.is_empty() {
                true => idle.push(salesman),
                false if self.count == 1 => heap.busy.push(leg(cities)),
                false => leg(cities).cut(constraints, needs_time, random, &mut heap.busy),
            }
        }
        random.shuffle(&mut idle);
        if problem.min_cities() == 0 && !constraints.has_skills {
            idle.truncate(heap.absent.len() + self.count * SPARE_SALESMEN);
        }
        heap.idle.extend(
            idle.into_iter()
                .map(|salesman| Leg::whole(problem, constraints, salesman, Vec::new())),
        );
        let mut homeless = Vec::new();
        if self.count > 1 && 2 * served >= heap.absent.len() {
            homeless = std::mem::take(&mut heap.absent);
        }
        let mut pieces = Vec::new();
        self.bisect(heap, self.count, random, &mut pieces);
        if pieces.len() > 1 {
            self.house(&mut pieces, homeless, random);
        } else {
            pieces[0].absent.append(&mut homeless);
        }
        for piece in &mut pieces {
            random.shuffle(&mut piece.absent);
            piece.absent.truncate(2 * self.size);
            // Those who are alike then stand together, and only the first idle one is tried.
            piece
                .legs
                .sort_by_key(|leg| (leg.cities.is_empty(), leg.salesman));
        }
        pieces
    }

    fn way(&self, one: u32, other: u32) -> i64 {
        self.constraints
            .travel
            .get(one, other)
            .min(self.constraints.travel.get(other, one))
            .into()
    }

    /// Parts by which of two far cities is nearer, which needs no coordinates.
    fn bisect(&self, mut heap: Heap, count: usize, random: &mut Random, pieces: &mut Vec<Piece>) {
        let mut any_city = || match random.below(heap.busy.len() + heap.absent.len()) {
            leg if leg < heap.busy.len() => {
                heap.busy[leg].cities[random.below(heap.busy[leg].cities.len())]
            }
            other => heap.absent[other - heap.busy.len()],
        };
        let legs = heap.busy.len() + heap.idle.len();
        if count < 2 || legs < 2 || heap.busy.len() + heap.absent.len() < 2 {
            heap.busy.append(&mut heap.idle);
            return pieces.push(Piece {
                legs: heap.busy,
                absent: heap.absent,
            });
        }
        let near = any_city();
        let far = [(); 3]
            .map(|()| any_city())
            .into_iter()
            .max_by_key(|&city| self.way(near, city))
            .unwrap_or(near);
        let side = |node: u32| self.way(near, node) - self.way(far, node);
        let side_of_leg = |leg: &Leg| {
            [1, 3, 5]
                .map(|sixth| side(leg.cities[leg.cities.len() * sixth / 6]))
                .iter()
                .sum::<i64>()
                / 3
        };
        heap.busy.sort_by_cached_key(side_of_leg);
        heap.idle.sort_by_cached_key(|leg| side(leg.terminals[0]));
        heap.absent.sort_by_cached_key(|&city| side(city));

        let count = count.min(legs);
        let share = |whole: usize| (whole * (count / 2) + count / 2) / count;
        let wanted = share(heap.busy.iter().map(|leg| leg.cities.len()).sum());
        let mut sum = 0;
        let fits = |leg: &&Leg| {
            sum += leg.cities.len();
            sum <= wanted + leg.cities.len() / 2
        };
        let busy = heap.busy.iter().take_while(fits).count();
        let busy = if heap.busy.len() > 1 {
            busy.clamp(1, heap.busy.len() - 1)
        } else {
            busy
        };
        let second = Heap {
            busy: heap.busy.split_off(busy),
            idle: heap.idle.split_off(share(heap.idle.len())),
            absent: heap.absent.split_off(share(heap.absent.len())),
        };
        self.bisect(heap, count / 2, random, pieces);
        self.bisect(second, count - count / 2, random, pieces);
    }

    /// Sends each homeless city, and each whose piece has nobody with its skills and its hours, to
    /// a near leg that may take it.
    fn house(&self, pieces: &mut [Piece], mut homeless: Vec<u32>, random: &mut Random) {
        let constraints = self.constraints;
        let may = |leg: &Leg, city: u32| {
            let stop = &constraints.stops[city as usize];
            let is_in_time =
                leg.stays[0].earliest <= stop.latest && stop.earliest <= leg.stays[1].latest;
            is_in_time && constraints.may_serve(leg.salesman, stop)
        };
        for Piece { legs, absent } in pieces.iter_mut() {
            homeless
                .extend(absent.extract_if(.., |&mut city| !legs.iter().any(|leg| may(leg, city))));
        }
        if homeless.is_empty() {
            return;
        }
        let mut legs: Vec<(usize, &Leg)> = pieces
            .iter()
            .enumerate()
            .flat_map(|(index, piece)| piece.legs.iter().map(move |leg| (index, leg)))
            .collect();
        legs.sort_by_key(|(_, leg)| leg.salesman);
        let mut leg_at = vec![0; self.problem.node_limit()];
        let mut served = Vec::new();
        for ((_, leg), index) in legs.iter().zip(0..) {
            leg.cities
                .iter()
                .for_each(|&city| leg_at[city as usize] = index);
            served.extend(&leg.cities);
        }
        let tree = match &*self.problem.costs {
            Costs::Grid(grid) if served.len().min(homeless.len()) > SAMPLE => {
                Some((grid, grid.tree_of(&served)))
            }
            _ => None,
        };
        let key = random.bits();
        let home_of = |found: &mut Found, &city: &u32| {
            let random = &mut Random::new(key, 0, city.into());
            let strays = !self.is_growing && random.chance(STRAYING);
            let leg_of = |other: u32| legs[leg_at[other as usize] as usize];
            let by_neighbour = match &tree {
                _ if strays => None,
                Some((grid, tree)) => {
                    tree.nearest(grid.point(city), NEAREST, found);
                    found
                        .iter()
                        .map(|near| near.1)
                        .find(|&other| may(leg_of(other).1, city))
                }
                None => served
                    .iter()
                    .copied()
                    .filter(|&other| may(leg_of(other).1, city))
                    .min_by_key(|&other| self.way(city, other)),
            };
            by_neighbour
                .map(leg_of)
                .or_else(|| {
                    let own = match constraints.stops[city as usize].pin {
                        UNPINNED => &legs[..],
                        pin => {
                            &legs[legs.partition_point(|leg| leg.1.salesman < pin as usize)
                                ..legs.partition_point(|leg| leg.1.salesman <= pin as usize)]
                        }
                    };
                    let first = random.below(own.len());
                    let mut able = own[first..]
                        .iter()
                        .chain(&own[..first])
                        .copied()
                        .filter(|(_, leg)| may(leg, city))
                        .take(SAMPLE);
                    let middle = |leg: &Leg| {
                        leg.cities
                            .get(leg.cities.len() / 2)
                            .copied()
                            .unwrap_or(leg.terminals[0])
                    };
                    if strays {
                        able.next()
                    } else {
                        able.min_by_key(|(_, leg)| self.way(city, middle(leg)))
                    }
                })
                .map(|(piece, _)| piece)
        };
        let homes: Vec<Option<usize>> = homeless.par_iter().map_init(Found::new, home_of).collect();
        for (city, home) in homeless.into_iter().zip(homes) {
            home.into_iter()
                .for_each(|piece| pieces[piece].absent.push(city));
        }
    }
}

/// The cities of each salesman.
pub(super) fn join(pieces: Vec<Piece>, salesmen: usize) -> Vec<Vec<u32>> {
    let mut legs: Vec<Leg> = pieces.into_iter().flat_map(|piece| piece.legs).collect();
    legs.sort_unstable_by_key(|leg| (leg.salesman, leg.order));
    let mut routes = vec![Vec::new(); salesmen];
    for leg in legs {
        routes[leg.salesman].extend(leg.cities);
        routes[leg.salesman].extend((leg.order + 1 < leg.siblings).then_some(leg.terminals[1]));
    }
    routes
}
