//! The rest of a day as a problem of its own, in the rules that every search knows.
//!
//! A salesman who is out starts from a node of his own, a city that he has done. Each arc from it is
//! longer by the day that he has behind him, so the balance counts whole days. He leaves it before the
//! goods at the depot are released, and so gets those only by a reload.

use crate::error::Result;
use crate::model::fleet::CityBounds;
use crate::model::lengths::Lengths;
use crate::model::profile::{Distances, EdgeWeights, Profile, ensure_matrix_fits};
use crate::model::rules::{ALWAYS, Rule, Rules, Vehicle, lenient};
use crate::model::task::{Goods, Task};
use crate::model::timetable::Course;
use crate::model::{Measure, Model, Objective, Position, Rounding, Route, Visit};
use itertools::{Itertools, iproduct};
use std::sync::Arc;

/// What tells a departure from a release, in minutes.
const MOMENT: f64 = 0.01;

pub(crate) struct Rest {
    pub model: Model,
    /// For each of its salesmen, his place in the whole fleet.
    pub rows: Vec<usize>,
    /// The stops that wait for a pickup which lies with a salesman who cannot go on.
    pub stranded: Vec<(usize, usize)>,
}

/// A salesman who is out, and can go on.
struct Driver {
    salesman: usize,
    visits: Vec<Visit>,
    /// Where he is, and the node that stands for that.
    place: usize,
    node: usize,
    free_at: f64,
    /// What each arc from that node takes longer.
    offset: f64,
}

impl Driver {
    fn of(day: &Model, salesman: usize) -> Option<Self> {
        let vehicle = &day.fleet[salesman];
        let past = vehicle.duty.past.as_ref()?;
        let (node, place) = (
            past.stops().filter(|&own| day.is_city[own]).last()?,
            past.stops().last()?,
        );
        // Any stop will do to tell that he goes on.
        let stops = Vec::from_iter(past.stops().chain([node]));
        let course = Course::new(day, salesman, &stops);
        let free_at = course.free_at()?;
        let home = vehicle
            .end
            .map_or(0.0, |end| day.travel(vehicle, place, end));
        let may_go_on = (day.is_city[place] || vehicle.duty.reload_at(place).is_some())
            && day.rules.task(node).position != Some(Position::Last)
            && free_at + home <= vehicle.shift[1];
        let driver = Self {
            salesman,
            visits: past.along(day, vehicle, &stops)?,
            place,
            node,
            free_at,
            offset: 0.0,
        };
        (may_go_on && driver.length(day) + home <= vehicle.max_length).then_some(driver)
    }

    fn travel(&self) -> f64 {
        self.visits.iter().map(|own| own.travel).sum()
    }

    fn duration(&self) -> f64 {
        self.free_at - self.visits[0].arrival
    }

    fn length(&self, day: &Model) -> f64 {
        match day.lengths.measure {
            Measure::Duration => self.duration(),
            Measure::Travel => self.travel(),
        }
    }

    fn stops(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.visits
            .iter()
            .filter(|own| !own.is_break())
            .map(|own| own.node)
    }

    /// What is left of him.
    fn vehicle(&self, day: &Model, is_delivered: &[bool], may_reload: bool) -> Vehicle {
        let mut own = day.fleet[self.salesman].clone();
        let (stops, departure) = (Vec::from_iter(self.stops()), self.free_at - self.offset);
        let km = day.metres(&own, &stops).unwrap_or(0.0) / 1000.0;
        (own.start, own.shift[0], own.latest_departure) = (Some(self.node), departure, departure);
        own.max_length += self.offset - self.length(day);
        let duty = &mut own.duty;
        (duty.past, duty.is_on_trip) = (None, day.is_city[self.place]);
        duty.max_distance = (duty.max_distance - km).max(0.0);
        duty.max_travel_time = (duty.max_travel_time + self.offset - self.travel()).max(0.0);
        duty.max_duration = (duty.max_duration + self.offset - self.duration()).max(0.0);
        let done = stops.iter().filter(|&&node| day.is_city[node]).count();
        let most = Some(day.bounds.max).filter(|&most| most < day.cities.len());
        let most = most
            .into_iter()
            .chain(Some(duty.max_stops).filter(|&own| own < usize::MAX))
            .min();
        duty.max_stops = most.map_or(usize::MAX, |most| most.saturating_sub(done));
        duty.rates.iter_mut().for_each(|rates| rates.fixed = 0.0);
        let behind = duty.breaks_behind(
            self.visits[0].arrival,
            self.visits.len() - stops.len(),
            self.free_at,
        );
        duty.breaks.drain(..behind);
        for pause in &mut duty.breaks {
            pause.windows.retain(|window| window[1] >= self.free_at);
            pause
                .windows
                .iter_mut()
                .for_each(|window| window[0] = window[0].max(self.free_at));
            pause.excused[0] = f64::INFINITY;
        }
        duty.breaks.retain(|pause| !pause.windows.is_empty());
        duty.reloads.retain(|_| may_reload);
        for ((capacity, load), &is_delivered) in own
            .capacities
            .iter_mut()
            .zip(&day.rules.loads)
            .zip(is_delivered)
        {
            let trip = self.stops().rev().take_while(|&node| day.is_city[node]);
            let collected = trip.filter(|&node| day.rules.task(node).deliver_to.is_none());
            let taken: f64 = collected
                .map(|node| {
                    if is_delivered {
                        load.pickup(node)
                    } else {
                        load.demands[node]
                    }
                })
                .sum();
            *capacity = (*capacity - taken).max(0.0);
        }
        own
    }
}

impl Rest {
    /// Those in `without_reloads` end with the trip that they are on. The `promised` stops come before all others.
    pub fn of(
        day: &Model,
        is_delivered: &[bool],
        without_reloads: &[usize],
        promised: &[usize],
    ) -> Result<Self> {
        ensure_matrix_fits(day.ids.len())?;
        let state = day.rules.replanned.clone().unwrap_or_default();
        let is_in = |&salesman: &usize| !state.withdrawn.contains(&day.fleet[salesman].name);
        let salesmen = (0..day.fleet.len()).filter(is_in);
        let mut drivers = Vec::from_iter(salesmen.clone().filter_map(|own| Driver::of(day, own)));
        let release = set_offsets(day, &mut drivers, state.now);
        let (mut rules, mut is_city) = ((*day.rules).clone(), day.is_city.to_vec());
        let stranded = take_out_past(day, &drivers, &mut rules, &mut is_city);
        let has_goods = hold_goods(day, &mut rules, state.now, release);
        for own in &drivers {
            rules.tasks[own.node].place = day.rules.task(own.place).place;
        }
        put_first(&mut rules, promised);
        rules.of_tasks = rules
            .tasks
            .iter()
            .flat_map(Rule::of_task)
            .unique()
            .collect();
        rules.replanned = None;

        let out = drivers.iter().map(|own| {
            let may_reload =
                !without_reloads.contains(&own.salesman) && (has_goods || day.has(Rule::Pickups));
            (own.salesman, own.vehicle(day, is_delivered, may_reload))
        });
        let may_leave = |&own: &usize| {
            let (vehicle, idle) = (&day.fleet[own], Route::measure(day, own, [].into_iter()));
            vehicle.duty.past.is_none()
                && vehicle.duty.max_stops > 0
                && vehicle.shift[0] + idle.length() <= lenient(vehicle.shift[1])
        };
        let at_home = salesmen
            .filter(may_leave)
            .map(|own| (own, day.fleet[own].clone()));
        let (rows, fleet): (Vec<usize>, Vec<Vehicle>) =
            out.chain(at_home).sorted_by_key(|own| own.0).unzip();
        let cities: Arc<[u32]> = day
            .cities
            .iter()
            .copied()
            .filter(|&own| is_city[own as usize])
            .collect();
        let ends =
            |own: &Vehicle| [own.start, own.end].map(|node| node.unwrap_or(day.ids.len()) as u32);
        let model = Model {
            lengths: Arc::new(Lengths {
                profile: with_drivers(&day.lengths.profile, day, &drivers),
                service_times: day.lengths.service_times.as_ref().map(|times| {
                    Vec::from_iter(
                        times
                            .iter()
                            .zip(&is_city)
                            .map(|(time, &counts)| time * f64::from(counts)),
                    )
                }),
                ..(*day.lengths).clone()
            }),
            profiles: day
                .profiles
                .iter()
                .map(|own| with_drivers(own, day, &drivers))
                .collect(),
            bounds: CityBounds {
                min: 0,
                max: day.bounds.max.min(cities.len()),
            },
            terminals: fleet.iter().map(ends).collect(),
            fleet: fleet.into(),
            cities,
            is_city: is_city.into(),
            rules: rules.into(),
            ..day.clone()
        };
        Ok(Self {
            model,
            rows,
            stranded,
        })
    }

    /// The nodes of each whole route between its start and its end: its past, and then one of these.
    pub fn joined(&self, day: &Model, routes: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
        let mut rests = vec![Vec::new(); day.fleet.len()];
        self.rows
            .iter()
            .zip(routes)
            .for_each(|(&row, own)| rests[row] = own);
        let whole = |(vehicle, rest): (&Vehicle, Vec<usize>)| {
            let past = vehicle.duty.past.iter().flat_map(|own| own.stops());
            let mut nodes = Vec::from_iter(past.skip(vehicle.start.is_some().into()));
            nodes.pop_if(|last| rest.is_empty() && Some(*last) == vehicle.end);
            [nodes, rest].concat()
        };
        day.fleet.iter().zip(rests).map(whole).collect()
    }
}

/// Returns the release time that keeps the goods at the depot from the trips that have begun.
fn set_offsets(day: &Model, drivers: &mut [Driver], now: f64) -> f64 {
    let moment = day.of_minutes(MOMENT);
    let wanted = |own: &Driver| {
        own.free_at - f64::from(day.objective == Objective::MinMax) * own.length(day)
    };
    let on_trip = |own: &Driver| wanted(own).min(now - 2.0 * moment).max(0.0);
    let departures = drivers
        .iter()
        .filter(|own| day.is_city[own.place])
        .map(on_trip);
    let release = departures
        .reduce(f64::max)
        .map_or(0.0, |last| last + moment);
    for own in drivers {
        let departure = match day.is_city[own.place] {
            true => on_trip(own),
            false => wanted(own).max(release + moment).min(own.free_at),
        };
        own.offset = own.free_at - departure;
    }
    release
}

/// What was picked up for a later stop becomes its demand, and stays with its salesman. Returns the
/// stops that can no longer get theirs, each with the salesman who has it.
fn take_out_past(
    day: &Model,
    drivers: &[Driver],
    rules: &mut Rules,
    is_city: &mut [bool],
) -> Vec<(usize, usize)> {
    let pasts = day
        .fleet
        .iter()
        .enumerate()
        .filter_map(|(salesman, own)| Some((salesman, own.duty.past.as_ref()?)));
    let done = Vec::from_iter(
        pasts.flat_map(|(salesman, past)| past.stops().map(move |node| (salesman, node))),
    );
    done.iter().for_each(|own| is_city[own.1] = false);
    let mut stranded = Vec::new();
    for &(salesman, node) in &done {
        let Some(target) = day.rules.task(node).deliver_to.filter(|&own| is_city[own]) else {
            continue;
        };
        if drivers.iter().all(|own| own.salesman != salesman) {
            let job = day.rules.job(target).into_iter();
            stranded.extend(
                job.filter(|&own| std::mem::take(&mut is_city[own]))
                    .map(|own| (own, salesman)),
            );
            continue;
        }
        rules
            .loads
            .iter_mut()
            .for_each(|load| load.demands[target] += load.pickup(node));
        rules.tasks[target].prize = 0.0;
        pin(rules, day, target, salesman);
    }
    for node in 0..day.ids.len() {
        let task = &mut rules.tasks[node];
        task.senders.retain(|&own| is_city[own]);
        task.deliver_to = task.deliver_to.filter(|&own| is_city[own]);
        if day.is_city[node] && !is_city[node] {
            *task = Task {
                place: task.place,
                ..Task::default()
            };
            rules
                .windows
                .get_mut(node)
                .into_iter()
                .for_each(|own| *own = ALWAYS);
            rules.skills.get_mut(node).into_iter().for_each(Vec::clear);
            for load in &mut rules.loads {
                load.demands[node] = 0.0;
                load.pickups
                    .get_mut(node)
                    .into_iter()
                    .for_each(|own| *own = 0.0);
            }
        }
    }
    stranded
}

/// No prize buys one of them out, and no number of other stops takes its place.
fn put_first(rules: &mut Rules, cities: &[usize]) {
    let all: f64 = rules.tasks.iter().map(|own| own.priority).sum();
    for &city in cities {
        rules.tasks[city].prize = 0.0;
        rules.tasks[city].priority += f64::from(rules.allows_unserved) * (all + 1.0);
    }
}

fn pin(rules: &mut Rules, day: &Model, city: usize, salesman: usize) {
    rules.skills.resize(day.is_city.len(), Vec::new());
    rules.skills[city].push(day.fleet[salesman].name.clone());
}

/// Returns whether some are still at the depot.
fn hold_goods(day: &Model, rules: &mut Rules, now: f64, release: f64) -> bool {
    let mut is_any_at_depot = false;
    for node in 0..day.ids.len() {
        let task = &mut rules.tasks[node];
        task.release *= f64::from(task.release > now);
        match task.goods.take() {
            Some(Goods::AtDepot) => {
                (task.release, is_any_at_depot) = (task.release.max(release), true)
            }
            Some(Goods::OnBoard { salesman, .. }) => {
                task.release = 0.0;
                pin(rules, day, node, salesman);
            }
            None => {}
        }
    }
    is_any_at_depot
}

/// The same as a matrix, in which each driver's node has the arcs from his place.
fn with_drivers(profile: &Profile, day: &Model, drivers: &[Driver]) -> Profile {
    let nodes = profile.nodes;
    let mut places = Vec::from_iter(0..nodes);
    drivers.iter().for_each(|own| places[own.node] = own.place);
    let table = |arc: &dyn Fn(usize, usize) -> f64| {
        Vec::from_iter(iproduct!(&places, 0..nodes).map(|(&from, to)| arc(from, to)))
    };
    let mut durations = table(&|from, to| profile.duration(from, to));
    for (own, to) in iproduct!(drivers, 0..nodes) {
        let is_too_late = day.rules.task(to).position == Some(Position::First);
        let offset = own.offset * day.fleet[own.salesman].speed_factor;
        durations[own.node * nodes + to] += if is_too_late { f64::INFINITY } else { offset };
    }
    let needs_distances = day.fleet.iter().any(|own| own.duty.heeds_distance());
    Profile {
        nodes,
        weights: EdgeWeights::Matrix(durations.into()),
        rounding: Rounding::None,
        pace: None,
        distances: match needs_distances {
            true => Distances::Matrix(
                table(&|from, to| profile.distance(from, to).unwrap_or(0.0)).into(),
            ),
            false => Distances::Unknown,
        },
        tolls: profile
            .tolls
            .as_ref()
            .map(|_| table(&|from, to| profile.toll(from, to)).into()),
    }
}
