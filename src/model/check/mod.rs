//! Holds routes against the user's own figures in `f64`, with a function for each rule. It shares
//! no code with the integer rules that the search keeps.

mod past;
mod rich;

use super::rules::{Rule, Vehicle, lenient};
use super::visit::figure;
use super::{Activity, Model, Route, Visit};
use crate::error::counted;

/// One salesman's route, with its times and loads.
struct Schedule<'a> {
    model: &'a Model,
    vehicle: &'a Vehicle,
    route: &'a Route,
    visits: Vec<Visit>,
}

struct Violation {
    /// The visit at which it happens. Those of the whole route come after the last.
    position: usize,
    text: String,
}

impl Schedule<'_> {
    /// In the order in which the salesman meets them.
    fn violations(&self) -> Vec<Violation> {
        let of_rule = |rule| match rule {
            Rule::Skills => self.skills(),
            Rule::TimeWindows => self.time_windows(),
            Rule::Capacity => self.capacity(),
            Rule::MaxLength => Vec::from_iter(self.max_length()),
            // The windows and the capacity take these in.
            Rule::SeveralWindows | Rule::Pickups => Vec::new(),
            Rule::Breaks => self.breaks(),
            Rule::Releases => Vec::from_iter(self.release()),
            Rule::Positions => self.positions(),
            Rule::Pairs => self.pairs(),
            Rule::Reloads => self.reloads(),
            Rule::TravelLimits => self.travel_limits(),
            // `violations` looks at these for the whole solution.
            Rule::RouteSize | Rule::ForbiddenArcs | Rule::OptionalStops | Rule::Prizes => {
                Vec::new()
            }
            // These change how a route is measured, and cannot be broken.
            Rule::Speeds | Rule::FreeStart | Rule::Setups | Rule::Profiles => Vec::new(),
            Rule::Priorities | Rule::Costs => Vec::new(),
        };
        let mut found = Vec::from_iter(Rule::all().flat_map(of_rule));
        self.heed_past(&mut found);
        found.sort_by_key(|violation| violation.position);
        found
    }

    /// Asks of each visit but the breaks, with the id of its node, what is wrong with it.
    fn at_visits(
        &self,
        check: impl Fn(&Visit, &str) -> Option<String>,
    ) -> impl Iterator<Item = Violation> {
        let visits = self.visits.iter().enumerate();
        visits
            .filter(|own| !own.1.is_break())
            .filter_map(move |(position, visit)| {
                let text = check(visit, &self.model.ids[visit.node])?;
                Some(Violation { position, text })
            })
    }

    fn at_end(&self, check: impl Fn(&Visit, &str) -> Option<String>) -> Option<Violation> {
        let (last, position) = (self.visits.last()?, self.visits.len());
        let text = check(last, &self.model.ids[last.node])?;
        Some(Violation { position, text })
    }

    fn skills(&self) -> Vec<Violation> {
        let name = &self.vehicle.name;
        let lacking = self.at_visits(|visit, id| {
            let skill = self.model.rules.lacking(self.vehicle, visit.node)?;
            Some(format!(
                "`{id}` requires the skill `{skill}`, which salesman {name} lacks"
            ))
        });
        lacking.collect()
    }

    fn time_windows(&self) -> Vec<Violation> {
        let name = &self.vehicle.name;
        let if_late = |time: f64, latest: f64| {
            (time > lenient(latest)).then(|| [time, latest].map(|time| self.model.moment(time)))
        };
        let late = self.at_visits(|visit, id| {
            let rules = &self.model.rules;
            let begin = visit.start - f64::from(rules.is_setup_in_window) * visit.setup;
            let [start, latest] = if_late(begin, rules.window(visit.node)[1])?;
            let has_rested = self
                .visits
                .iter()
                .any(|own| own.is_break() && own.start <= begin);
            let rest = if has_rested { ", after his break" } else { "" };
            Some(format!(
                "salesman {name} reaches `{id}` at {start}{rest}, and its window closes at {latest}"
            ))
        });
        let overtime = self.at_end(|last, id| {
            let [end, latest] = if_late(last.departure, self.vehicle.shift[1])?;
            Some(format!(
                "salesman {name} is done at `{id}` at {end}, and his shift ends at {latest}"
            ))
        });
        late.chain(overtime).collect()
    }

    fn capacity(&self) -> Vec<Violation> {
        let has_trips = self
            .visits
            .iter()
            .any(|own| own.activity == Activity::Reload);
        let overload = |(kind, &capacity): (usize, &f64)| {
            if has_trips || !self.model.rules.loads[kind].pickups.is_empty() {
                return self.peak_load(kind, capacity);
            }
            let is_over = |visit: &Visit| visit.loads[kind] > lenient(capacity);
            let position = self.visits.iter().position(is_over)?;
            let text = format!(
                "salesman {} passes his capacity of {} at `{}`: his route has a {} of {}",
                self.vehicle.name,
                figure(capacity),
                self.model.ids[self.visits[position].node],
                self.model.rules.loads[kind].title(),
                figure(self.visits.last()?.loads[kind])
            );
            Some(Violation { position, text })
        };
        let capacities = self.vehicle.capacities.iter().enumerate();
        capacities.filter_map(overload).collect()
    }

    fn max_length(&self) -> Option<Violation> {
        let (name, limit) = (&self.vehicle.name, self.vehicle.max_length);
        self.at_end(|_, id| {
            (self.route.length() > lenient(limit)).then(|| {
                let [length, limit] = [self.route.length(), limit].map(figure);
                format!(
                    "the route of salesman {name} to `{id}` is {length} long, and the longest \
                     allowed is {limit}"
                )
            })
        })
    }
}

impl Model {
    fn route_size(&self, vehicle: &Vehicle, cities: usize) -> Option<String> {
        let (extreme, limit) = match cities {
            few if few < self.bounds.min => ("fewest", self.bounds.min),
            many if many > self.bounds.max => ("most", self.bounds.max),
            _ => return None,
        };
        let (name, size) = (&vehicle.name, counted(cities, "city", "cities"));
        Some(format!(
            "salesman {name} visits {size}, and the {extreme} allowed is {limit}"
        ))
    }

    /// Each forbidden arc in use, as "`a` to `b`".
    pub fn forbidden_arcs(&self, routes: &[Route]) -> Vec<String> {
        let routes = routes.iter().zip(self.fleet.iter());
        let blocked = routes.filter(|(route, _)| route.length().is_infinite());
        blocked
            .flat_map(|(route, vehicle)| {
                let is_forbidden = move |arc: &&[usize]| {
                    (self.lengths.arc(arc[0], arc[1]) + self.travel(vehicle, arc[0], arc[1]))
                        .is_infinite()
                };
                route.stops().windows(2).filter(is_forbidden)
            })
            .map(|arc| format!("`{}` to `{}`", self.ids[arc[0]], self.ids[arc[1]]))
            .collect()
    }

    /// Each city is visited once, unless it is optional, and a depot only to reload.
    fn coverage(&self, routes: &[Vec<usize>]) -> impl Iterator<Item = String> {
        let mut visits = vec![0u32; self.ids.len()];
        for (route, vehicle) in routes.iter().zip(self.fleet.iter()) {
            let cities = route
                .iter()
                .filter(|&&node| vehicle.duty.reload_at(node).is_none());
            cities.for_each(|&node| visits[node] += 1);
        }
        let nodes = self.ids.iter().enumerate();
        nodes.filter_map(move |(node, id)| match (self.is_city[node], visits[node]) {
            (true, 1) | (false, 0) => None,
            (true, 0) if self.rules.allows_unserved || self.is_optional(node) => None,
            (true, 0) => Some(format!("city `{id}` is not visited")),
            (true, visits) => Some(format!("city `{id}` is visited {visits} times")),
            (false, _) if self.has(Rule::Reloads) => Some(format!(
                "`{id}` is a depot, and is visited by a salesman who may not reload there"
            )),
            (false, _) => Some(format!("`{id}` is a depot, and is visited as a city")),
        })
    }

    fn violations_along(&self, salesman: usize, route: &Route) -> Vec<Violation> {
        let schedule = Schedule {
            model: self,
            vehicle: &self.fleet[salesman],
            route,
            visits: self.visits(salesman, route).collect(),
        };
        schedule.violations()
    }

    /// Whether the salesman may visit these cities in this order, though they be too few.
    pub fn allows(&self, salesman: usize, cities: &[usize]) -> bool {
        let route = Route::measure(self, salesman, cities.iter().copied());
        self.allows_route(salesman, &route)
    }

    pub fn allows_route(&self, salesman: usize, route: &Route) -> bool {
        let duty = &self.fleet[salesman].duty;
        let may_visit = |&node: &usize| self.is_city[node] || duty.reload_at(node).is_some();
        route.cities().iter().all(may_visit)
            && route.size() <= self.bounds.max
            && route.length().is_finite()
            && self.violations_along(salesman, route).is_empty()
    }

    /// The first thing that keeps him from these cities in this order.
    pub fn first_violation(&self, salesman: usize, cities: &[usize]) -> Option<String> {
        let route = Route::measure(self, salesman, cities.iter().copied());
        if route.length().is_infinite() {
            return Some("a way is forbidden".to_owned());
        }
        let first = self.violations_along(salesman, &route).into_iter().next();
        let size = || self.route_size(&self.fleet[salesman], route.size().max(self.bounds.min));
        first.map(|own| own.text).or_else(size)
    }

    /// Whether a solution can have so many routes.
    pub fn takes_routes(&self, routes: usize) -> bool {
        routes == self.fleet.len() || (self.omits_idle && routes < self.fleet.len())
    }

    /// Everything that keeps these lists of cities from being a solution.
    pub fn violations(&self, cities: &[Vec<usize>]) -> Vec<String> {
        if !self.takes_routes(cities.len()) {
            let routes = counted(cities.len(), "route", "routes");
            let team = counted(self.fleet.len(), "salesman", "salesmen");
            return vec![format!("the solution has {routes} for {team}")];
        }
        let mut nodes = cities.iter().flatten();
        if let Some(node) = nodes.find(|&&node| node >= self.ids.len()) {
            return vec![format!("there is no node with index {node}")];
        }
        let measure =
            |salesman: usize| Route::measure(self, salesman, cities[salesman].iter().copied());
        let routes = Vec::from_iter((0..cities.len()).map(measure));
        let mut found = Vec::new();
        for (vehicle, route) in self.fleet.iter().zip(&routes) {
            found.extend(self.route_size(vehicle, route.size()));
        }
        found.extend(self.coverage(cities));
        for arc in self.forbidden_arcs(&routes) {
            found.push(format!("the arc from {arc} is forbidden"));
        }
        let is_constrained = self.is_constrained();
        for (salesman, route) in routes.iter().enumerate() {
            if is_constrained && route.length().is_finite() {
                let along = self.violations_along(salesman, route);
                found.extend(along.into_iter().map(|violation| violation.text));
            }
        }
        found
    }
}
