//! When a salesman is where.

use super::Model;
use super::duty::Break;
use super::rules::{ALWAYS, Vehicle, Window, lenient, window_at};
use super::task::Handling;
use super::visit::{Activity, Visit};

/// A departure this share later is past a window's end, for all its tolerance.
const JUST_AFTER: f64 = 1e-9;

/// The choices that settle all times of a route.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Timetable {
    pub departure: f64,
    /// The first of his breaks that is due.
    pub first_break: usize,
    /// For each break from that one on, the place of the stop that he is on his way to.
    pub break_legs: Vec<usize>,
}

/// One salesman's stops, with the start and the end where he has them.
pub(super) struct Course<'a> {
    model: &'a Model,
    vehicle: &'a Vehicle,
    stops: &'a [usize],
    /// Empty, or for each stop when the trip that begins there may leave.
    releases: Vec<f64>,
    /// The visits that are fixed, and the stops among them.
    past: Vec<Visit>,
    passed: usize,
}

/// A salesman on his way, by one choice of where he takes his breaks.
#[derive(Clone)]
struct Progress {
    time: f64,
    /// Since the last stop.
    driven: f64,
    waited: f64,
    /// How much later he could have left, and still be in the same windows.
    may_delay: f64,
    /// By how much he has missed windows. A break with too much on board counts as a miss.
    lateness: f64,
    break_legs: Vec<usize>,
}

impl From<f64> for Timetable {
    fn from(departure: f64) -> Self {
        Self {
            departure,
            ..Self::default()
        }
    }
}

impl Progress {
    fn from(departure: f64) -> Self {
        Self {
            time: departure,
            driven: 0.0,
            waited: 0.0,
            may_delay: f64::INFINITY,
            lateness: 0.0,
            break_legs: Vec::new(),
        }
    }

    /// Waits for the window, and returns for how long. Travel that he could have put off is slack.
    fn enter(&mut self, [opens, closes]: Window) -> f64 {
        let wait = (opens - self.time).max(0.0);
        self.time = self.time.max(opens);
        self.waited += wait;
        let slack = self.waited + self.driven + closes - self.time;
        self.may_delay = self.may_delay.min(slack);
        self.lateness += (self.time - lenient(closes)).max(0.0);
        wait
    }

    fn beats(&self, other: &Self) -> bool {
        (self.lateness, self.time, -self.may_delay) < (other.lateness, other.time, -other.may_delay)
    }
}

impl<'a> Course<'a> {
    pub fn new(model: &'a Model, salesman: usize, stops: &'a [usize]) -> Self {
        let mut releases = Vec::new();
        if !model.rules.tasks.is_empty() {
            let mut latest: f64 = 0.0;
            for &node in stops.iter().rev() {
                latest = latest.max(model.rules.task(node).release);
                releases.push(latest);
                latest *= f64::from(model.is_city[node]);
            }
            releases.reverse();
        }
        let vehicle = &model.fleet[salesman];
        let past = vehicle
            .duty
            .past
            .as_ref()
            .and_then(|own| own.along(model, vehicle, stops));
        let past = past.unwrap_or_default();
        Self {
            model,
            vehicle,
            stops,
            releases,
            passed: past.iter().filter(|own| !own.is_break()).count(),
            past,
        }
    }

    /// When he can go on from his last fixed visit, if he has any.
    pub fn free_at(&self) -> Option<f64> {
        let (last, now) = (self.past.last()?, self.vehicle.duty.past.as_ref()?.now);
        Some(match last.activity {
            _ if self.passed == self.stops.len() => last.departure,
            Activity::Reload => last.departure.max(now).max(self.release(self.passed - 1)),
            _ => last.departure.max(now),
        })
    }

    /// That of a day that has begun, with all the time that he waits in it.
    fn resumed(&self, from: f64, on_board: &[Vec<f64>]) -> (Timetable, f64) {
        let departure = self.past[0].arrival;
        let first_break =
            self.vehicle
                .duty
                .breaks_behind(departure, self.past.len() - self.passed, from);
        let end = self.soonest_end(from, &self.vehicle.duty.breaks[first_break..], on_board);
        let busy: f64 = self
            .past
            .iter()
            .map(|own| own.travel + own.setup + own.service)
            .sum();
        let timetable = Timetable {
            departure,
            first_break,
            break_legs: end.break_legs,
        };
        (timetable, from - departure - busy + end.waited)
    }

    fn release(&self, place: usize) -> f64 {
        self.releases.get(place).copied().unwrap_or(0.0)
    }

    /// The way to the stop at this place. Before the first and after the last there is none.
    fn leg(&self, place: usize) -> f64 {
        match (place.checked_sub(1), self.stops.get(place)) {
            (Some(before), Some(&node)) => {
                self.model.travel(self.vehicle, self.stops[before], node)
            }
            _ => 0.0,
        }
    }

    /// Whether he is at work on the way to this place.
    fn has_leg(&self, place: usize) -> bool {
        let Vehicle { start, end, .. } = self.vehicle;
        (place > 0 || start.is_none()) && (place < self.stops.len() || end.is_none())
    }

    /// He drives on until the break's window opens, and waits only if he gets there sooner.
    fn take_break(&self, progress: &mut Progress, place: usize, pause: &Break) -> Visit {
        let window = window_at(&pause.windows, progress.time);
        let travel = (window[0] - progress.time).min(self.leg(place) - progress.driven);
        let travel = travel.max(0.0);
        progress.driven += travel;
        progress.time += travel;
        let arrival = progress.time;
        let wait = progress.enter(window);
        let start = progress.time;
        progress.time += pause.duration;
        Visit {
            travel,
            arrival,
            wait,
            start,
            service: pause.duration,
            departure: progress.time,
            ..Visit::at(self.stops[place.saturating_sub(1)], Activity::Break)
        }
    }

    fn visit(&self, progress: &mut Progress, place: usize) -> Visit {
        let (model, duty, node) = (self.model, &self.vehicle.duty, self.stops[place]);
        let travel = self.leg(place) - std::mem::take(&mut progress.driven);
        progress.time += travel;
        let arrival = progress.time;
        let is_on_the_way = self.has_leg(place) && self.has_leg(place + 1);
        let (activity, setup, service, wait);
        if is_on_the_way && !model.is_city[node] {
            let [opens, closes] = duty.reload_at(node).map_or(ALWAYS, |own| own.hours);
            (activity, setup, service) = (Activity::Reload, 0.0, duty.reload_time);
            wait = progress.enter([opens.max(self.release(place) - service), closes]);
        } else {
            let before = place.checked_sub(1).map(|before| self.stops[before]);
            Handling { setup, service } = model.handling(duty.vehicle_type, before, node);
            let within_window = f64::from(model.rules.is_setup_in_window) * setup;
            progress.time += setup - within_window;
            wait = progress.enter(window_at(model.rules.windows_of(node), progress.time));
            progress.time += within_window;
            activity = Activity::Stop;
        }
        let start = progress.time;
        progress.time += service;
        Visit {
            travel,
            arrival,
            wait,
            setup,
            start,
            service,
            departure: progress.time,
            ..Visit::at(node, activity)
        }
    }

    /// The visits without their loads.
    pub fn visits(mut self, timetable: &'a Timetable) -> impl Iterator<Item = Visit> {
        let mut progress = Progress::from(self.free_at().unwrap_or(timetable.departure));
        let due = &self.vehicle.duty.breaks[timetable.first_break.min(self.breaks().len())..];
        let mut breaks = timetable.break_legs.iter().zip(due).peekable();
        let (mut place, mut past) = (self.passed, std::mem::take(&mut self.past).into_iter());
        std::iter::from_fn(move || {
            if let Some(fixed) = past.next() {
                return Some(fixed);
            }
            if let Some((_, pause)) = breaks.next_if(|&(&leg, _)| leg == place) {
                return Some(self.take_break(&mut progress, place, pause));
            }
            place += 1;
            (place <= self.stops.len()).then(|| self.visit(&mut progress, place - 1))
        })
    }

    /// He who serves nobody takes none.
    fn breaks(&self) -> &'a [Break] {
        let is_idle = || !self.stops.iter().any(|&node| self.model.is_city[node]);
        match &self.vehicle.duty.breaks[..] {
            [_, ..] if is_idle() => &[],
            breaks => breaks,
        }
    }

    /// The soonest end from this departure. It keeps the best progress for each number of breaks.
    fn soonest_end(&self, departure: f64, due: &[Break], on_board: &[Vec<f64>]) -> Progress {
        let mut best: Vec<Option<Progress>> = vec![None; due.len() + 1];
        best[0] = Some(Progress::from(departure));
        for place in self.passed..=self.stops.len() {
            let arrive = |progress: &mut Progress| {
                if place < self.stops.len() {
                    self.visit(progress, place);
                }
            };
            for taken in (0..best.len()).rev() {
                let Some(mut resting) = best[taken].clone() else {
                    continue;
                };
                best[taken].iter_mut().for_each(arrive);
                let choices = if self.has_leg(place) { due.len() } else { 0 };
                for (index, pause) in due[..choices].iter().enumerate().skip(taken) {
                    self.take_break(&mut resting, place, pause);
                    resting.break_legs.push(place);
                    let loads = on_board.get(place).into_iter().flatten();
                    let is_over = |(load, most): (&f64, &f64)| *load > lenient(*most);
                    resting.lateness += f64::from(loads.zip(&pause.max_loads).any(is_over));
                    let mut rested = resting.clone();
                    arrive(&mut rested);
                    if best[index + 1].as_ref().is_none_or(|own| rested.beats(own)) {
                        best[index + 1] = Some(rested);
                    }
                }
            }
        }
        let is_done = |own: &Progress| {
            let mut left = due[own.break_legs.len()..].iter();
            left.all(|pause| own.time <= lenient(pause.excused[1]))
        };
        let ends = best.into_iter().flatten().filter(is_done).map(|mut own| {
            own.enter([0.0, self.vehicle.shift[1]]);
            own
        });
        let soonest = ends.reduce(|best, own| if own.beats(&best) { own } else { best });
        soonest.unwrap_or(Progress::from(departure))
    }

    /// VROOM's choice: he ends as soon as he can, and leaves as late as that allows. His breaks lie on
    /// these legs, or else where that is soonest.
    pub fn ending_soonest(self, breaks: Option<(usize, Vec<usize>)>) -> Timetable {
        let (model, vehicle, stops) = (self.model, self.vehicle, self.stops);
        let best = || {
            (
                0,
                self.soonest_end(vehicle.shift[0], self.breaks(), &model.on_board(stops))
                    .break_legs,
            )
        };
        let (first_break, break_legs) = breaks.unwrap_or_else(best);
        let soonest = Timetable {
            departure: vehicle.shift[0],
            first_break,
            break_legs,
        };
        let visits = Vec::from_iter(self.visits(&soonest));
        let mut breaks = vehicle.duty.breaks[first_break..][..soonest.break_legs.len()]
            .iter()
            .rev();
        // Going back: when he must be there, and how much of the leg to it can still lie in a wait.
        let (mut time, mut way) = (visits.last().map_or(0.0, |last| last.departure), 0.0);
        for (index, visit) in visits.iter().enumerate().rev() {
            let windows = match visit.is_break() {
                true => breaks.next().map_or(&[][..], |own| &own.windows),
                false => model.rules.windows_of(visit.node),
            };
            let driven = if visit.is_break() {
                0.0
            } else {
                std::mem::take(&mut way)
            };
            let latest = time - driven - visit.setup - visit.service;
            let open = windows.iter().rfind(|own| own[0] <= lenient(latest));
            time = open.map_or(latest, |own| latest.min(own[1]));
            way = (way - (latest - time)).max(0.0);
            if !visit.is_break() {
                let rests = visits[..index]
                    .iter()
                    .rev()
                    .take_while(|own| own.is_break());
                way = visit.travel + rests.map(|own| own.travel).sum::<f64>();
            }
        }
        Timetable {
            departure: (time - way).max(soonest.departure),
            ..soonest
        }
    }

    /// He leaves at the earliest time that makes his day shortest. A break that he would miss by
    /// leaving late counts all the same, so he never leaves late just to miss it. Returns the
    /// time that he then still waits too.
    pub fn timetable(&self) -> (Timetable, f64) {
        let (vehicle, breaks) = (self.vehicle, self.breaks());
        let on_board = match breaks.iter().any(|own| !own.max_loads.is_empty()) {
            true => self.model.on_board(self.stops),
            false => Vec::new(),
        };
        if let Some(from) = self.free_at() {
            return self.resumed(from, &on_board);
        }
        let has_choices = !breaks.is_empty() || !self.model.rules.tasks.is_empty();
        let mut best: Option<([f64; 3], Timetable, f64)> = None;
        let mut from = vehicle.shift[0].max(self.release(0));
        loop {
            let first_break = breaks.partition_point(|own| own.excused[0] <= from);
            let (missed, due) = breaks.split_at(first_break);
            let end = self.soonest_end(from, due, &on_board);
            let may_delay = end.may_delay.min(vehicle.latest_departure - from);
            let delay = may_delay.min(end.waited).max(0.0);
            let (departure, wait) = (from + delay, end.waited - delay);
            let day = end.time - departure + missed.iter().map(|own| own.duration).sum::<f64>();
            let (key, margin) = ([end.lateness, day, end.time], JUST_AFTER * end.time);
            let is_better = |[lateness, known, done]: [f64; 3]| {
                let is_as_soon = day <= known + margin && end.time <= done + margin;
                end.lateness < lateness
                    || end.lateness == 0.0 && (day < known - margin || is_as_soon)
            };
            if best.as_ref().is_none_or(|known| is_better(known.0)) {
                let timetable = Timetable {
                    departure,
                    first_break,
                    break_legs: end.break_legs,
                };
                best = Some((key, timetable, wait));
            }
            from = due.first().map_or(f64::INFINITY, |own| own.excused[0]);
            if has_choices && end.lateness == 0.0 && wait > margin {
                from = from.min(departure + margin);
            }
            if from.is_infinite() || from > vehicle.latest_departure {
                return best.map(|(_, own, wait)| (own, wait)).unwrap_or_default();
            }
        }
    }
}
