//! Seeded rich problems in whole numbers, and a plain reading of their rules to hold the solver against.

use mtsp::{Instance, Measure, Objective, Options, Position, Problem, Random, Salesman, Stop};

/// The rules, as bits.
pub const WINDOWS: usize = 1;
pub const BREAKS: usize = 1 << 1;
pub const SETUPS: usize = 1 << 2;
pub const RELEASES: usize = 1 << 3;
pub const POSITIONS: usize = 1 << 4;
pub const PICKUPS: usize = 1 << 5;
pub const PAIRS: usize = 1 << 6;
pub const RELOADS: usize = 1 << 7;
pub const PRIORITIES: usize = 1 << 8;
pub const PRIZES: usize = 1 << 9;
pub const COSTS: usize = 1 << 10;
pub const LIMITS: usize = 1 << 11;
pub const PROFILES: usize = 1 << 12;
pub const ALL: usize = (1 << 13) - 1;

const DEPOTS: usize = 2;
const NO_LIMIT: i64 = 1 << 40;

#[derive(Clone, Default)]
struct Order {
    service: i64,
    setup: i64,
    windows: Vec<[i64; 2]>,
    release: i64,
    position: Option<Position>,
    demand: i64,
    pickup: i64,
    deliver_to: Option<usize>,
    pickup_from: Option<usize>,
    priority: i64,
    prize: i64,
}

struct Van {
    start: usize,
    end: Option<usize>,
    capacity: i64,
    shift: [i64; 2],
    /// Its length and its window.
    lunch: Option<[i64; 3]>,
    reloads: Vec<usize>,
    reload_time: i64,
    max_travel: i64,
    max_stops: usize,
    /// Fixed, for a unit of distance and for a minute.
    rates: [i64; 3],
    profile: usize,
}

pub struct Day {
    rules: usize,
    /// For each profile. They are asymmetric, and far from the triangle inequality.
    matrices: [Vec<Vec<i64>>; 2],
    orders: Vec<Order>,
    vans: Vec<Van>,
    objective: Objective,
    counts_duration: bool,
}

/// The priorities lost, the stops left out that have no prize, and the value.
pub type Standing = (i64, usize, i64);

/// Each rule alone, each two together, and all at once.
pub fn rule_sets() -> impl Iterator<Item = usize> {
    let bits = ALL.count_ones();
    let twos = (0..bits).flat_map(|one| (0..=one).map(move |other| 1 << one | 1 << other));
    twos.chain([ALL, ALL, ALL, ALL - PRIORITIES, ALL - PRIZES - COSTS])
}

impl Day {
    pub fn new(cities: usize, salesmen: usize, rules: usize, random: &mut Random) -> Self {
        let has = |rule: usize| rules & rule != 0;
        let mut whole = |limit: i64| random.below(limit as usize) as i64;
        let (nodes, share) = (DEPOTS + cities, cities.div_ceil(salesmen) as i64);
        let day = 30 + 14 * share;
        let matrices = [(); 2].map(|()| {
            let mut row =
                |from| Vec::from_iter((0..nodes).map(|to| i64::from(from != to) * (1 + whole(14))));
            Vec::from_iter((0..nodes).map(&mut row))
        });
        let has_loads = has(PICKUPS | PAIRS | RELOADS | PRIORITIES);
        let mut orders = vec![Order::default(); nodes];
        for order in &mut orders[DEPOTS..] {
            let mut sometimes = |rule: usize, limit: i64| {
                i64::from(has(rule) && whole(2) == 0) * (1 + whole(limit))
            };
            (order.setup, order.release) = (sometimes(SETUPS, 6), sometimes(RELEASES, day / 3));
            (order.pickup, order.priority) = (sometimes(PICKUPS, 9), sometimes(PRIORITIES, 5));
            order.prize = i64::from(order.priority == 0) * sometimes(PRIZES, 30);
            (order.service, order.demand) = (whole(5), i64::from(has_loads) * whole(9));
            if has(WINDOWS) && whole(4) > 0 {
                let [first, second] = [whole(day / 3), day / 2 + whole(day / 3)];
                order.windows = vec![
                    [first, first + whole(day / 6)],
                    [second, second + whole(day / 3)],
                ];
            }
            if has(POSITIONS) && whole(1 + share) == 0 {
                order.position = Some([Position::First, Position::Last][whole(2) as usize]);
            }
        }
        for pickup in (DEPOTS..nodes - 1).step_by(3).filter(|_| has(PAIRS)) {
            let Order {
                priority, prize, ..
            } = orders[pickup];
            (orders[pickup].deliver_to, orders[pickup].pickup) = (Some(pickup + 1), 1 + whole(6));
            orders[pickup]
                .position
                .take_if(|own| *own == Position::Last);
            let delivery = &mut orders[pickup + 1];
            (delivery.pickup_from, delivery.priority, delivery.prize) =
                (Some(pickup), priority, prize);
            delivery.position = None;
        }
        let is_timed = has(WINDOWS | BREAKS | RELEASES);
        let van = |index: usize| {
            let opens = day / 5 + whole(day / 5);
            let room = if has(RELOADS | PRIORITIES) { 2 } else { 6 };
            Van {
                start: index % DEPOTS,
                end: Some(index % DEPOTS).filter(|_| whole(4) > 0),
                capacity: if has_loads {
                    room * share + 4 + whole(6)
                } else {
                    NO_LIMIT
                },
                shift: if is_timed {
                    [whole(5), day + whole(day)]
                } else {
                    [0, NO_LIMIT]
                },
                lunch: has(BREAKS).then(|| [2 + whole(9), opens, opens + 2 + whole(12)]),
                reloads: Vec::from_iter(
                    (0..DEPOTS).filter(|&own| has(RELOADS) && (own == 0 || whole(3) == 0)),
                ),
                reload_time: i64::from(has(RELOADS)) * whole(5),
                max_travel: if has(LIMITS) {
                    8 + 4 * share + whole(20)
                } else {
                    NO_LIMIT
                },
                max_stops: if has(LIMITS) {
                    (share + whole(2)) as usize
                } else {
                    cities
                },
                rates: [whole(30), 1 + whole(3), whole(3)],
                profile: usize::from(has(PROFILES)) * (index % 2),
            }
        };
        let vans = Vec::from_iter((0..salesmen).map(van));
        let objective = match has(COSTS | PRIZES) {
            true => Objective::Cost,
            false => [Objective::MinMax, Objective::MinSum][whole(2) as usize],
        };
        Self {
            rules,
            matrices,
            orders,
            vans,
            objective,
            counts_duration: whole(4) > 0,
        }
    }

    fn has(&self, rule: usize) -> bool {
        self.rules & rule != 0
    }

    pub fn options(&self) -> Options {
        let measure = [Measure::Travel, Measure::Duration][usize::from(self.counts_duration)];
        let options = Options::new().objective(self.objective).measure(measure);
        options.min_cities(0).allow_unserved(self.has(PRIORITIES))
    }

    fn stop(&self, node: usize) -> Stop {
        let order = &self.orders[node];
        let mut stop = Stop::new(format!("s{node}"))
            .service(order.service as f64)
            .setup(order.setup as f64)
            .release(order.release as f64)
            .priority(order.priority as f64)
            .prize(order.prize as f64);
        if self.vans[0].capacity < NO_LIMIT {
            stop = stop.demand(order.demand as f64).pickup(order.pickup as f64);
        }
        if let [first, second] = order.windows[..] {
            stop = stop
                .window(first[0] as f64, first[1] as f64)
                .or_window(second[0] as f64, second[1] as f64);
        }
        if let Some(position) = order.position {
            stop = stop.position(position);
        }
        match order.deliver_to {
            Some(target) => stop.deliver_to(format!("s{target}")),
            None => stop,
        }
    }

    fn salesman(&self, van: &Van) -> Salesman {
        let mut salesman = Salesman::between(Some(van.start), van.end);
        if van.capacity < NO_LIMIT {
            salesman = salesman.capacity(van.capacity as f64);
        }
        if van.shift[1] < NO_LIMIT {
            salesman = salesman.shift(van.shift[0] as f64, van.shift[1] as f64);
        }
        if let Some([length, opens, closes]) = van.lunch {
            salesman = salesman.break_within(length as f64, opens as f64, closes as f64);
        }
        for &depot in &van.reloads {
            salesman = salesman
                .reload_at(depot)
                .reload_time(van.reload_time as f64);
        }
        if self.has(LIMITS) {
            // With no speed, a unit of distance is a unit of travel.
            let limit = [Salesman::max_distance, Salesman::max_travel_time][van.start];
            salesman = limit(salesman, van.max_travel as f64).max_stops(van.max_stops);
        }
        if self.has(COSTS) {
            let [fixed, distance, minute] = van.rates.map(|rate| rate as f64);
            salesman = salesman
                .fixed_cost(fixed)
                .cost_per_km(distance)
                .cost_per_hour(60.0 * minute);
        }
        if van.profile == 1 {
            salesman.profile("bike")
        } else {
            salesman
        }
    }

    pub fn problem(&self) -> mtsp::Result<Problem> {
        let stops = Vec::from_iter((0..self.orders.len()).map(|node| self.stop(node)));
        let matrix = |profile: usize| {
            let cells = self.matrices[profile].iter().flatten();
            Instance::from_matrix(Vec::from_iter(cells.map(|&cell| cell as f64)))
        };
        let fleet = self.vans.iter().map(|van| self.salesman(van));
        let mut instance = Instance::from_stops(&stops)?
            .with_fleet(fleet)
            .with_matrix(matrix(0)?)?;
        if self.has(PROFILES) {
            instance = instance.with_profile("bike", matrix(1)?)?;
        }
        Problem::new(instance, &self.options())
    }

    /// Whether the loads fit and the pairs are in order.
    fn may_carry(&self, van: &Van, trip: &[usize]) -> bool {
        let mut load: i64 = trip.iter().map(|&city| self.orders[city].demand).sum();
        !trip.is_empty()
            && load <= van.capacity
            && trip.iter().enumerate().all(|(place, &city)| {
                let order = &self.orders[city];
                load += order.pickup
                    - order.demand
                    - order.pickup_from.map_or(0, |own| self.orders[own].pickup);
                load <= van.capacity
                    && order
                        .deliver_to
                        .is_none_or(|own| trip[place..].contains(&own))
                    && order
                        .pickup_from
                        .is_none_or(|own| trip[..place].contains(&own))
            })
    }

    /// When he is done, if he leaves then and has lunch on the way to this place.
    fn end_of(
        &self,
        van: &Van,
        stops: &[usize],
        departure: i64,
        lunch_place: usize,
    ) -> Option<i64> {
        let release = |place: usize| {
            let trip = stops[place + 1..]
                .iter()
                .take_while(|&&node| node >= DEPOTS);
            trip.map(|&city| self.orders[city].release)
                .max()
                .unwrap_or(0)
        };
        let mut time = Some(departure).filter(|&own| own >= release(0))?;
        for place in 1..stops.len() {
            let (order, left) = (&self.orders[stops[place]], time);
            time += self.matrices[van.profile][stops[place - 1]][stops[place]];
            if let Some([length, opens, closes]) = van.lunch.filter(|_| place == lunch_place) {
                time = time.max(opens) + Some(length).filter(|_| left <= closes)?;
            }
            time += order.setup;
            if !order.windows.is_empty() {
                time = time.max(order.windows.iter().find(|own| time <= own[1])?[0]);
            }
            time += order.service;
            if stops[place] < DEPOTS && place + 1 < stops.len() {
                time = (time + van.reload_time).max(release(place));
            }
        }
        // With no end to go to, he may still owe his lunch.
        if let Some([length, opens, closes]) = van.lunch.filter(|_| lunch_place == stops.len()) {
            time =
                time.max(opens) + Some(length).filter(|_| time <= closes && van.end.is_none())?;
        }
        (time <= van.shift[1]).then_some(time)
    }

    /// It tries every minute to leave at. A lunch that he misses by leaving late is no gain.
    fn duration(&self, van: &Van, stops: &[usize]) -> Option<i64> {
        let latest = if van.shift[1] < NO_LIMIT {
            van.shift[1]
        } else {
            0
        };
        let days = (van.shift[0]..=latest).flat_map(|departure| {
            let may_be_due = van.lunch.is_some_and(|[_, opens, _]| departure <= opens);
            let places = 0..=usize::from(may_be_due) * stops.len();
            places.filter_map(move |place| {
                let end = self.end_of(van, stops, departure, place)?;
                let missed = match van.lunch.filter(|_| place == 0) {
                    Some([length, opens, _]) if departure > opens => length,
                    Some([.., closes]) if end >= closes => return None,
                    _ => 0,
                };
                Some((end - departure + missed, end, end - departure))
            })
        });
        days.min().map(|day| day.2)
    }

    /// The length and the cost of a route that keeps the rules. Its nodes may have reloads.
    pub fn route(&self, salesman: usize, nodes: &[usize]) -> Option<[i64; 2]> {
        let van = &self.vans[salesman];
        if nodes.is_empty() {
            return Some([0, 0]);
        }
        let stops = [&[van.start], nodes, van.end.as_slice()].concat();
        let travel: i64 = stops
            .windows(2)
            .map(|arc| self.matrices[van.profile][arc[0]][arc[1]])
            .sum();
        let is_in_place = |(place, &node): (usize, &usize)| match self.orders[node].position {
            Some(Position::First) => place == 0,
            Some(_) => place + 1 == nodes.len(),
            None => node >= DEPOTS || van.reloads.contains(&node),
        };
        let is_allowed = travel <= van.max_travel
            && nodes.iter().filter(|&&node| node >= DEPOTS).count() <= van.max_stops
            && nodes.iter().enumerate().all(is_in_place)
            && nodes
                .split(|&node| node < DEPOTS)
                .all(|trip| self.may_carry(van, trip));
        let duration = is_allowed.then(|| self.duration(van, &stops))??;
        let [fixed, distance, minute] = if self.has(COSTS) {
            van.rates
        } else {
            [0, 1, 0]
        };
        let length = if self.counts_duration {
            duration
        } else {
            travel
        };
        Some([length, fixed + distance * travel + minute * duration])
    }

    fn value_of(&self, [length, cost]: [i64; 2]) -> i64 {
        if self.objective == Objective::Cost {
            cost
        } else {
            length
        }
    }

    fn standing_of(&self, values: &[i64], unserved: &[usize]) -> Option<Standing> {
        let out = || unserved.iter().map(|&city| &self.orders[city]);
        let missing = out().filter(|own| own.prize == 0).count();
        let value = match self.objective {
            Objective::MinMax => *values.iter().max()?,
            _ => values.iter().sum::<i64>() + out().map(|own| own.prize).sum::<i64>(),
        };
        (missing == 0 || self.has(PRIORITIES))
            .then(|| (out().map(|own| own.priority).sum(), missing, value))
    }

    /// None if the routes break a rule.
    pub fn standing(&self, routes: &[Vec<usize>]) -> Option<Standing> {
        let value = |(salesman, nodes): (usize, &Vec<usize>)| {
            Some(self.value_of(self.route(salesman, nodes)?))
        };
        let values: Option<Vec<i64>> = routes.iter().enumerate().map(value).collect();
        let visits = |city: &usize| routes.iter().flatten().filter(|&own| own == city).count();
        let cities = DEPOTS..self.orders.len();
        assert!(cities.clone().all(|city| visits(&city) <= 1));
        self.standing_of(
            &values?,
            &Vec::from_iter(cities.filter(|city| visits(city) == 0)),
        )
    }

    /// Notes the least value of each set of cities, over all routes that begin with these nodes.
    fn try_routes(
        &self,
        salesman: usize,
        nodes: &mut Vec<usize>,
        set: usize,
        least: &mut [Option<i64>],
    ) {
        if let Some(route) = self.route(salesman, nodes) {
            least[set] = Some(least[set].unwrap_or(i64::MAX).min(self.value_of(route)));
        }
        let may_reload = nodes.last().is_some_and(|&last| last >= DEPOTS);
        for node in 0..self.orders.len() {
            let bit = node.checked_sub(DEPOTS).map_or(0, |city| 1 << city);
            if set & bit == 0
                && (bit > 0 || (may_reload && self.vans[salesman].reloads.contains(&node)))
            {
                nodes.push(node);
                self.try_routes(salesman, nodes, set | bit, least);
                nodes.pop();
            }
        }
    }

    pub fn brute_force(&self) -> Option<Standing> {
        let (cities, salesmen) = (self.orders.len() - DEPOTS, self.vans.len());
        let mut least = vec![vec![None; 1 << cities]; salesmen];
        for (salesman, least) in least.iter_mut().enumerate() {
            self.try_routes(salesman, &mut Vec::new(), 0, least);
        }
        let share = |code: usize| {
            let owned = move |owner: usize| {
                (0..cities).filter(move |&city| {
                    code / (salesmen + 1).pow(city as u32) % (salesmen + 1) == owner
                })
            };
            let value =
                |owner: usize| least[owner][owned(owner).map(|city| 1 << city).sum::<usize>()];
            let values: Option<Vec<i64>> = (0..salesmen).map(value).collect();
            self.standing_of(
                &values?,
                &Vec::from_iter(owned(salesmen).map(|city| city + DEPOTS)),
            )
        };
        (0..(salesmen + 1).pow(cities as u32))
            .filter_map(share)
            .min()
    }
}
