//! Plans the rest of a day again, and joins it to what is done.

use super::{NO_TIMES_HELP, Solver};
use crate::error::{Error, ErrorCode, Result, bail, closest, counted, invalid};
use crate::model::plan::Plan;
use crate::model::replan::{Earlier, Replanned, Rest};
use crate::model::{Model, Reason, Solution, listed};
use crate::options::Options;
use crate::outcome::{Outcome, Revision};
use crate::problem::Problem;
use crate::read::saved::Saved;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

/// The share of the time that a further search gets, after one that overloaded a van.
const RETRY_SHARE: f64 = 0.2;

/// A plan whose day has begun, and what has happened to it beside new and cancelled stops.
#[derive(Clone, Debug)]
pub struct Replan {
    plan: PathBuf,
    now: f64,
    withdrawn: Vec<String>,
    margin: Option<f64>,
}

impl Replan {
    /// A saved plan, and the time in [minutes from midnight](crate::minutes_of_day).
    pub fn new(plan: impl Into<PathBuf>, now: f64) -> Self {
        Self {
            plan: plan.into(),
            now,
            withdrawn: Vec::new(),
            margin: None,
        }
    }

    /// This salesman begins no further stop.
    #[must_use]
    pub fn withdraw(mut self, name: impl Into<String>) -> Self {
        self.withdrawn.push(name.into());
        self
    }

    /// Each stop of the plan is served within so many minutes of its time.
    #[must_use]
    pub fn keep_times(mut self, minutes: f64) -> Self {
        self.margin = Some(minutes);
        self
    }

    /// The fleet's names of those who are withdrawn, now or before.
    fn withdrawn_in(&self, model: &Model, before: &Replanned) -> Result<Vec<String>> {
        let names = || model.fleet.iter().map(|own| &own.name);
        let mut all = before.withdrawn.clone();
        for wanted in &self.withdrawn {
            let is_alike = |name: &&String| name.to_lowercase() == wanted.trim().to_lowercase();
            let name = names()
                .find(|name| *name == wanted)
                .or(names().find(is_alike));
            all.push(name.cloned().ok_or_else(|| {
                let meant =
                    closest(wanted, names().map(String::as_str)).unwrap_or(&model.fleet[0].name);
                invalid!("--withdraw: the fleet has no `{wanted}`")
                    .with_help(format!("give a name such as `{meant}`"))
            })?);
        }
        Ok(all)
    }

    /// The earlier plan, and the whole day with its past.
    fn day(&self, problem: &Problem) -> Result<(Saved, Earlier, Problem)> {
        let model = &problem.model;
        if !model.has_times_of_day() {
            return Err(invalid!("replanning needs times of day").with_help(NO_TIMES_HELP));
        } else if model.wants_fewest {
            bail!("replanning keeps the salesmen of the plan, and takes no --salesmen auto");
        } else if model.lengths.priorities.is_some() {
            bail!("replanning takes no --priorities");
        } else if [Some(self.now), self.margin]
            .into_iter()
            .flatten()
            .any(|own| !(0.0..1e12).contains(&own))
        {
            bail!("--now and --keep-times take 0 or more minutes");
        }
        let saved = Saved::read(&self.plan)?;
        let (earlier, before) = (
            saved.to_earlier(problem)?,
            saved.replanned().unwrap_or_default(),
        );
        let origin = problem
            .instance()
            .input
            .vroom
            .as_ref()
            .map_or(0.0, |own| own.origin / 60.0);
        let now = model.of_minutes(if self.now >= origin {
            self.now - origin
        } else {
            self.now
        });
        if now < before.now {
            bail!(
                "--now is before {}, when {} was made",
                model.moment(before.now),
                self.plan.display()
            );
        }
        let withdrawn = self.withdrawn_in(model, &before)?;
        let mut state =
            earlier.state_at(model, now, withdrawn, &before, &problem.delivered_loads())?;
        if let Some(margin) = self.margin {
            earlier.promise(model, model.of_minutes(margin), &before, &mut state);
        }
        let day = problem.begun(state)?;
        Ok((saved, earlier, day))
    }
}

impl Solver<'_> {
    /// Keeps what an earlier plan has done or begun, and plans the rest from where each salesman is.
    /// The outcome has the whole day.
    pub fn replan(mut self, replan: &Replan) -> Result<Outcome> {
        if self.options.initial.is_some() || self.controls.checkpoint.is_some() {
            bail!("replanning starts from its plan, and takes no --initial or --checkpoint");
        }
        let (saved, earlier, mut day) = replan.day(self.problem)?;
        let warnings = [saved.warnings, notes(&day, &earlier)].concat();
        self.controls.warn(&warnings);
        let (mut options, mut without_reloads) = (self.options.clone(), Vec::new());
        let promised = earlier.promises_to_keep(&day.model);
        let (rest, mut outcome, routes) = loop {
            let rest = Rest::of(
                &day.model,
                &day.delivered_loads(),
                &without_reloads,
                &promised,
            )?;
            let outcome = self.plan_rest(&day, &rest, &earlier, &options)?;
            let routes = rest.joined(&day.model, outcome.solution.city_lists());
            // The search does not see the room that goods take if they stay on board past a reload.
            let is_broken = |&own: &usize| {
                !without_reloads.contains(&own) && !day.model.allows(own, &routes[own])
            };
            let broken = Vec::from_iter((0..routes.len()).filter(is_broken));
            if broken.is_empty() {
                break (rest, outcome, routes);
            }
            without_reloads.extend(broken);
            options.limits.time =
                Some(RETRY_SHARE * self.options.limits.time.unwrap_or(outcome.run.seconds));
            self.controls.start = Instant::now();
        };
        let reasons = reasons(&day.model, &rest, &outcome.solution);
        if let Some(state) = &mut Arc::make_mut(&mut day.model.rules).replanned {
            state.reasons.extend(
                reasons
                    .into_iter()
                    .map(|(city, own)| (self.problem.model.ids[city].clone(), own)),
            );
        }
        outcome.solution = Solution::new(&day, &routes).map_err(|error| {
            let help = "--allow-unserved leaves out what can no longer be served";
            error
                .within("no valid day was found")
                .with_code(ErrorCode::NoSolutionFound)
                .with_help(help)
        })?;
        // Those were of the rest alone.
        (outcome.lower_bound, outcome.convergence, outcome.population) =
            (0.0, Default::default(), None);
        let changes = earlier.changes(&day.model, &outcome.solution);
        outcome.changed_hands = Some(changes.iter().filter(|own| own.kind == "moved").count());
        outcome.warnings.splice(..0, warnings);
        outcome.revision = Revision {
            changes: Some(changes),
            day: Some(day),
            ..Revision::default()
        };
        Ok(outcome)
    }

    /// It begins with what is left of the earlier routes.
    fn plan_rest(
        &mut self,
        day: &Problem,
        rest: &Rest,
        earlier: &Earlier,
        options: &Options,
    ) -> Result<Outcome> {
        let model = &rest.model;
        let lost = Vec::from_iter(
            rest.stranded
                .iter()
                .map(|own| own.0)
                .filter(|&own| !day.model.is_optional(own)),
        );
        if !lost.is_empty() && !model.rules.allows_unserved {
            let cause = format!(
                "what was picked up for {} lies with a salesman who cannot go on",
                listed(&model.ids, &lost)
            );
            return Err(Error::new(ErrorCode::Infeasible, cause)
                .with_help("give --allow-unserved, or take those stops out"));
        } else if model.cities.is_empty() || model.fleet.is_empty() {
            let idle = Solution::measure(model, model.fleet.iter().map(|_| [].into_iter()));
            return Ok(Outcome::without_run(idle));
        }
        let left = |&row: &usize| {
            let route = earlier.routes.iter().find(|own| own.index == Some(row));
            let fixed = day.fleet()[row]
                .duty
                .past
                .as_ref()
                .map_or(0, |own| own.stops().count());
            let stops = Vec::from_iter(route.into_iter().flat_map(|own| own.stops().skip(fixed)));
            let trips = stops.split_inclusive(|&node| !day.model.is_city[node]);
            let trips = trips.map(|trip| {
                Vec::from_iter(
                    trip.iter()
                        .copied()
                        .filter(|&own| model.is_city[own] || !day.model.is_city[own]),
                )
            });
            let mut nodes = Vec::from_iter(
                trips
                    .filter(|trip| trip.first().is_some_and(|&own| model.is_city[own]))
                    .flatten(),
            );
            nodes.pop_if(|last| !model.is_city[*last]);
            nodes
        };
        let problem = day.remodelled(model.clone())?;
        let mut solver = Solver::bare(&problem, options);
        solver.plan = Some(Plan::new(rest.rows.iter().map(left).collect()));
        solver.controls = self.controls.lend();
        solver.run()
    }
}

/// What the dispatcher should know of the past.
fn notes(day: &Problem, earlier: &Earlier) -> Vec<String> {
    let (model, mut notes) = (&day.model, Vec::new());
    let Some(state) = &model.rules.replanned else {
        return notes;
    };
    let instance = day.instance();
    let is_by_row =
        !instance.input.part.is_empty() && instance.input.columns.iter().all(|own| own.0 != "id");
    let is_counted =
        |node: usize| model.ids[node].strip_prefix(instance.label(node)) == Some(" (1)");
    if is_by_row || (0..model.ids.len()).any(is_counted) {
        notes.push(
            "some stops have no id of their own, and are known by their order in the file, so they are mistaken for \
             each other if a row is taken out or put between; plan with --column id=HEADER"
                .to_owned(),
        );
    }
    let entries = earlier.routes.iter().flat_map(|own| &own.entries);
    let gone = entries.filter(|own| own.node.is_none() && !own.is_break);
    let done = gone
        .filter(|own| own.times.is_some_and(|own| own[1] < state.now))
        .count();
    if done > 0 {
        let stops = counted(done, "stop is", "stops are");
        notes.push(format!(
            "{stops} done by now and no longer listed, and so left out of the day"
        ));
    }
    for route in earlier
        .routes
        .iter()
        .filter(|own| state.withdrawn.contains(&own.salesman))
    {
        let ahead = route.stops().skip(state.count_fixed(&route.salesman));
        let on_trip = ahead.take_while(|&node| model.is_city[node]);
        let needy = Vec::from_iter(on_trip.filter(|&node| model.rules.task(node).goods.is_some()));
        notes.extend((!needy.is_empty()).then(|| {
            let (stops, name) = (listed(&model.ids, &needy), &route.salesman);
            format!("the goods for {stops} stay with {name}, so others fetch new ones from a depot")
        }));
    }
    notes
}

/// They are found in the rest of the day, which knows where each salesman is.
fn reasons(day: &Model, rest: &Rest, solution: &Solution) -> Vec<(usize, Reason)> {
    let stranded = rest.stranded.iter().map(|&(city, salesman)| {
        let name = &day.fleet[salesman].name;
        (
            city,
            Reason::new(
                "withdrawn",
                format!(
                    "its pickup lies with {name}, who cannot go on; a new pickup would let it in"
                ),
            ),
        )
    });
    let reasons = match rest.model.fleet.is_empty() {
        true => vec![
            Reason::new(
                "shift",
                "nobody is at work any more; a later shift would let it in"
            );
            solution.unserved().len()
        ],
        false => solution.reasons_in(&rest.model),
    };
    solution
        .unserved()
        .iter()
        .copied()
        .zip(reasons)
        .chain(stranded)
        .collect()
}
