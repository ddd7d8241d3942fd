//! Seeded problems with constraints, and a plain reading of their rules to hold the solver against.

use mtsp::{Instance, Measure, Objective, Options, Problem, Random, Salesman, Stop};

/// The constraints, as bits.
pub const LOADS: usize = 1;
pub const WINDOWS: usize = 2;
pub const SKILLS: usize = 4;
pub const SPEEDS: usize = 8;
pub const LIMITS: usize = 16;
pub const FREE_ENDS: usize = 32;
pub const UNSERVED: usize = 64;
pub const ALL: usize = 127;
const DEPOTS: usize = 2;

pub struct Van {
    ends: [Option<usize>; 2],
    capacities: [f64; 2],
    factor: f64,
    shift: [f64; 2],
    max_length: f64,
    has_lift: bool,
}

pub struct Ruled {
    /// Whole numbers. Without points they are asymmetric, and far from the triangle inequality.
    costs: Vec<Vec<f64>>,
    points: Option<Vec<[f64; 2]>>,
    service: Vec<f64>,
    demands: Vec<[f64; 2]>,
    windows: Vec<[f64; 2]>,
    /// None, the lift, or a salesman's number.
    needs: Vec<Option<usize>>,
    pub vans: Vec<Van>,
    counts_duration: bool,
    pub is_min_max: bool,
    pub min_cities: usize,
    pub allows_unserved: bool,
}

const LIFT: usize = usize::MAX;

impl Ruled {
    /// `room` widens every limit.
    pub fn new(
        cities: usize,
        salesmen: usize,
        rules: usize,
        room: f64,
        random: &mut Random,
    ) -> Self {
        let has = |rule: usize| rules & rule != 0;
        let depots = DEPOTS.min(salesmen);
        let nodes = depots + cities;
        let share = cities as f64 / salesmen as f64;
        let day = (room * (70.0 + 40.0 * share.sqrt() + 5.0 * share)).round();
        let mut whole = |limit: f64| random.below(limit as usize) as f64;
        let points = (nodes > 400 || whole(2.0) == 0.0).then(|| {
            Vec::from_iter(
                (0..nodes)
                    .map(|_| [whole(40.0), whole(40.0)].map(|part| part + whole(100.0) / 100.0)),
            )
        });
        let costs = (0..nodes * usize::from(points.is_none()))
            .map(|from| {
                (0..nodes)
                    .map(|to| if from == to { 0.0 } else { 1.0 + whole(40.0) })
                    .collect()
            })
            .collect();
        let is_city = |node: usize| node >= depots;
        let service = (0..nodes)
            .map(|node| if is_city(node) { whole(6.0) } else { 0.0 })
            .collect();
        let demands = (0..nodes)
            .map(|node| {
                [(); 2].map(|()| {
                    if is_city(node) && has(LOADS) {
                        whole(10.0)
                    } else {
                        0.0
                    }
                })
            })
            .collect();
        let windows = (0..nodes)
            .map(
                |node| match is_city(node) && has(WINDOWS) && whole(3.0) > 0.0 {
                    true => {
                        let opens = whole(0.6 * day);
                        [opens, opens + (0.2 * day).round() + whole(0.3 * day)]
                    }
                    false => [0.0, f64::INFINITY],
                },
            )
            .collect();
        let needs = (0..nodes)
            .map(|node| match whole(6.0) {
                0.0 if is_city(node) && has(SKILLS) => Some(LIFT),
                1.0 if is_city(node) && has(SKILLS) => Some(whole(salesmen as f64) as usize),
                _ => None,
            })
            .collect();
        let vans = (0..salesmen)
            .map(|index| {
                let is_free = has(FREE_ENDS) && index >= depots.min(salesmen - 1);
                let start = Some(index % depots)
                    .filter(|_| !is_free || whole(2.0) == 0.0 || index < depots);
                Van {
                    ends: [
                        start,
                        Some(whole(depots as f64) as usize)
                            .filter(|_| !has(FREE_ENDS) || whole(2.0) == 0.0),
                    ],
                    capacities: [(); 2].map(|()| {
                        if has(LOADS) {
                            (room * 5.0 * share).round() + whole(8.0)
                        } else {
                            f64::INFINITY
                        }
                    }),
                    factor: if has(SPEEDS) {
                        [1.0, 0.5, 2.0, 0.8][whole(4.0) as usize]
                    } else {
                        1.0
                    },
                    shift: if has(WINDOWS) {
                        [whole(10.0), day + whole(40.0)]
                    } else {
                        [0.0, f64::INFINITY]
                    },
                    max_length: if has(LIMITS) {
                        (0.7 * day).round() + whole(30.0)
                    } else {
                        f64::INFINITY
                    },
                    has_lift: index % 2 == 0,
                }
            })
            .collect();
        Self {
            costs,
            points,
            service,
            demands,
            windows,
            needs,
            vans,
            counts_duration: whole(3.0) > 0.0,
            is_min_max: whole(2.0) == 0.0,
            min_cities: whole(2.0) as usize,
            allows_unserved: has(UNSERVED),
        }
    }

    /// Draws a random plan, and then each of these rules so close round it that nothing is spare.
    /// Returns the plan too.
    pub fn planted(
        cities: usize,
        salesmen: usize,
        rules: usize,
        random: &mut Random,
    ) -> (Self, Vec<Vec<usize>>) {
        let mut ruled = Self::new(cities, salesmen, rules & (SPEEDS | FREE_ENDS), 1.0, random);
        let mut routes = vec![Vec::new(); salesmen];
        for (place, city) in ruled.cities().into_iter().enumerate() {
            routes[if place < salesmen {
                place
            } else {
                random.below(salesmen)
            }]
            .push(city);
        }
        for (salesman, route) in routes.iter().enumerate() {
            let (mut last, mut time) = (ruled.vans[salesman].ends[0], 0.0);
            for &city in route {
                time +=
                    last.map_or(0.0, |last| ruled.travel(last, city)) / ruled.vans[salesman].factor;
                if rules & WINDOWS != 0 && random.chance(0.6) {
                    let [before, after] = [(); 2].map(|()| random.below(15) as f64);
                    ruled.windows[city] =
                        [(time.floor() - before).max(0.0), time.ceil() + 1.0 + after];
                }
                if rules & SKILLS != 0 && random.chance(0.4) {
                    let needs_lift = ruled.vans[salesman].has_lift && random.chance(0.8);
                    ruled.needs[city] = Some(if needs_lift { LIFT } else { salesman });
                }
                ruled.demands[city] = [(); 2].map(|()| 1.0 + random.below(90) as f64);
                (last, time) = (Some(city), time + ruled.service[city]);
            }
            if rules & LOADS != 0 {
                let load = |kind: usize| route.iter().map(|&city| ruled.demands[city][kind]).sum();
                ruled.vans[salesman].capacities = [0, 1].map(load);
            }
            if rules & WINDOWS != 0 {
                ruled.vans[salesman].shift = [0.0, time.ceil() + 200.0];
            }
        }
        for (salesman, route) in routes.iter().enumerate().filter(|_| rules & LIMITS != 0) {
            ruled.vans[salesman].max_length = ruled.length(salesman, route).unwrap().ceil() + 1.0;
        }
        (ruled, routes)
    }

    pub fn cities(&self) -> Vec<usize> {
        (DEPOTS.min(self.vans.len())..self.service.len()).collect()
    }

    pub fn options(&self) -> Options {
        Options::new()
            .objective(if self.is_min_max {
                Objective::MinMax
            } else {
                Objective::MinSum
            })
            .measure(if self.counts_duration {
                Measure::Duration
            } else {
                Measure::Travel
            })
            .min_cities(self.min_cities)
            .allow_unserved(self.allows_unserved)
    }

    pub fn problem(&self) -> Problem {
        Problem::new(self.instance(), &self.options()).unwrap()
    }

    pub fn instance(&self) -> Instance {
        let stops: Vec<Stop> = (0..self.service.len())
            .map(|node| {
                let [earliest, latest] = self.windows[node];
                let mut stop = Stop::new(format!("s{node}"))
                    .service(self.service[node])
                    .window(earliest, latest);
                if self.vans[0].capacities[0].is_finite() {
                    stop = stop
                        .demand_of("weight", self.demands[node][0])
                        .demand_of("volume", self.demands[node][1]);
                }
                if let Some(points) = &self.points {
                    stop = stop.at(points[node][0], points[node][1]);
                }
                match self.needs[node] {
                    Some(LIFT) => stop.requires("lift"),
                    Some(van) => stop.requires(format!("van{van}")),
                    None => stop,
                }
            })
            .collect();
        let fleet = self.vans.iter().enumerate().map(|(index, van)| {
            let mut salesman = Salesman::between(van.ends[0], van.ends[1])
                .named(format!("van{index}"))
                .speed_factor(van.factor)
                .shift(van.shift[0], van.shift[1])
                .max_length(van.max_length);
            if van.capacities[0].is_finite() {
                salesman = salesman
                    .capacity_of("weight", van.capacities[0])
                    .capacity_of("volume", van.capacities[1]);
            }
            if van.has_lift {
                salesman.skill("Lift")
            } else {
                salesman
            }
        });
        let mut instance = Instance::from_stops(&stops).unwrap().with_fleet(fleet);
        if self.points.is_none() {
            instance = instance
                .with_matrix(Instance::from_matrix(self.costs.concat()).unwrap())
                .unwrap();
        }
        instance
    }

    fn travel(&self, from: usize, to: usize) -> f64 {
        self.points.as_ref().map_or_else(
            || self.costs[from][to],
            |points| (points[from][0] - points[to][0]).hypot(points[from][1] - points[to][1]),
        )
    }

    /// The length of a route that keeps the rules.
    pub fn length(&self, salesman: usize, cities: &[usize]) -> Option<f64> {
        let van = &self.vans[salesman];
        let may = |&city: &usize| {
            self.needs[city].is_none_or(|need| need == salesman || (need == LIFT && van.has_lift))
        };
        let fits = |kind: usize| {
            cities
                .iter()
                .map(|&city| self.demands[city][kind])
                .sum::<f64>()
                <= van.capacities[kind]
        };
        if !cities.iter().all(may) || !fits(0) || !fits(1) || cities.len() < self.min_cities {
            return None;
        }
        let stops: Vec<usize> = van.ends[0]
            .into_iter()
            .chain(cities.iter().copied())
            .chain(van.ends[1])
            .collect();
        let leg =
            |place: usize| self.travel(stops[place.saturating_sub(1)], stops[place]) / van.factor;
        let end_after = |departure: f64| {
            let end = (0..stops.len()).try_fold(departure, |time, place| {
                let start = (time + leg(place)).max(self.windows[stops[place]][0]);
                (start <= self.windows[stops[place]][1] + 1e-9)
                    .then(|| start + self.service[stops[place]])
            });
            end.filter(|&end| end <= van.shift[1] + 1e-9)
        };
        end_after(van.shift[0])?;
        // Leaving later never makes a route longer, so bisection finds the best departure.
        let [mut early, mut late] = [van.shift[0], van.shift[1].min(1e5)];
        for _ in 0..if van.shift[1].is_finite() && self.counts_duration {
            45
        } else {
            0
        } {
            let middle = (early + late) / 2.0;
            *if end_after(middle).is_some() {
                &mut early
            } else {
                &mut late
            } = middle;
        }
        let length = if self.counts_duration {
            end_after(early)? - early
        } else {
            (0..stops.len()).map(leg).sum()
        };
        (length <= van.max_length + 1e-7).then_some(length)
    }

    /// The value of routes that keep the rules.
    pub fn value(&self, routes: &[Vec<usize>]) -> Option<f64> {
        routes
            .iter()
            .enumerate()
            .try_fold(0.0, |value, (salesman, cities)| {
                Some(self.combine(value, self.length(salesman, cities)?))
            })
    }

    pub fn combine(&self, value: f64, length: f64) -> f64 {
        if self.is_min_max {
            value.max(length)
        } else {
            value + length
        }
    }

    /// The fewest unserved cities and the best value with them.
    pub fn brute_force(&self) -> Option<(usize, f64)> {
        let values = self.shares().map(|(unserved, routes)| {
            (
                unserved,
                routes
                    .iter()
                    .fold(0.0, |value, route| self.combine(value, route.1)),
            )
        });
        values
            .filter(|share| share.1.is_finite())
            .min_by(|a, b| a.partial_cmp(b).unwrap())
    }

    /// Every share of the cities, each in its best order: the unserved, and for each van whether it
    /// is busy, and its length. That is infinite if it breaks a rule.
    pub fn shares(&self) -> impl Iterator<Item = (usize, Vec<(bool, f64)>)> {
        fn orders(
            route: &mut Vec<usize>,
            cities: &[usize],
            taken: usize,
            visit: &mut impl FnMut(&[usize], usize),
        ) {
            visit(route, taken);
            for next in (0..cities.len()).filter(|next| taken >> next & 1 == 0) {
                route.push(cities[next]);
                orders(route, cities, taken | 1 << next, visit);
                route.pop();
            }
        }
        let cities = self.cities();
        let shortest: Vec<Vec<f64>> = (0..self.vans.len())
            .map(|salesman| {
                let mut shortest = vec![f64::INFINITY; 1 << cities.len()];
                orders(&mut Vec::new(), &cities, 0, &mut |route, taken| {
                    shortest[taken] =
                        shortest[taken].min(self.length(salesman, route).unwrap_or(f64::INFINITY));
                });
                shortest
            })
            .collect();
        let owners = self.vans.len() + usize::from(self.allows_unserved);
        let count = owners.pow(cities.len() as u32);
        let share = move |mut code: usize| {
            let mut subsets = vec![0usize; self.vans.len() + 1];
            for city in 0..cities.len() {
                subsets[code % owners] |= 1 << city;
                code /= owners;
            }
            let routes = shortest
                .iter()
                .zip(&subsets)
                .map(|(own, &subset)| (subset > 0, own[subset]));
            (
                subsets[self.vans.len()].count_ones() as usize,
                routes.collect(),
            )
        };
        (0..count).map(share)
    }
}
