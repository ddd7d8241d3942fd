//! Answers a request as VROOM would: the least cost, with what does not fit in `unassigned`.

use super::Solver;
use crate::error::{Error, ErrorCode, Result, bail, invalid};
use crate::instance::Instance;
use crate::instance::server::{Address, Server};
use crate::instance::vroom::USUAL_PROFILE;
use crate::model::{Objective, Solution};
use crate::options::Options;
use crate::options::by_profile::ByProfile;
use crate::outcome::Outcome;
use crate::pool::with_threads;
use crate::problem::Problem;
use crate::read::formats::json::parse;
use crate::read::formats::vroom::{foreign, is_request, of_request};
use crate::read::source::excerpt;
use crate::write::vroom::{Detail, checked_reply, reply};
use itertools::Itertools;
use serde_json::{Value, json};
use std::sync::atomic::AtomicBool;
use std::time::Instant;

const NAME: &str = "the request";
/// With no limit, a search gets so long for 100 stops. VROOM takes longer, and its time grows faster.
const SECONDS_FOR_100: f64 = 0.2;
const GROWTH: f64 = 2.3;
const LEAST_SECONDS: f64 = 0.001;
/// VROOM's highest and usual level of exploration. Each lower one takes a sixth off the time.
const TOP_LEVEL: f64 = 5.0;
/// With less time, the exact solver would take longer than the search.
const SECONDS_FOR_EXACT: f64 = 0.05;
/// openrouteservice's name for the usual profile.
const USUAL_PROFILE_OF_ORS: &str = "driving-car";

/// What a request may ask for.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub stops: usize,
    pub vehicles: usize,
    pub seconds: f64,
}

/// One that has been read, and has asked no server yet.
pub(crate) struct Request {
    instance: Instance,
    options: Options,
    detail: Detail,
    is_check: bool,
    /// The servers that give shapes alone, since the request has its own times.
    for_shapes: ByProfile<Address>,
    warnings: Vec<String>,
}

impl Allowance {
    pub const ANY: Self = Self {
        stops: usize::MAX,
        vehicles: usize::MAX,
        seconds: f64::INFINITY,
    };
}

fn ensure_within(count: usize, most: usize, what: &str) -> Result<()> {
    match count > most {
        true => Err(Error::new(
            ErrorCode::TooLarge,
            format!("{NAME} has {count} {what}, and the limit is {most}"),
        )),
        false => Ok(()),
    }
}

/// The keys of `options`.
#[derive(Default)]
struct Wishes {
    geometry: bool,
    check: bool,
    seconds: Option<f64>,
    threads: Option<f64>,
    level: Option<f64>,
    objective: Option<Objective>,
}

impl Wishes {
    fn read(options: &Value, warnings: &mut Vec<String>) -> Result<Self> {
        let mut wishes = Self::default();
        let members = options.as_object().into_iter().flatten();
        if !options.is_null() && !options.is_object() {
            bail!("{NAME}: `options` is not an object");
        }
        for (key, value) in members.filter(|own| !own.1.is_null()) {
            let refusal = |kind: &str| invalid!("{NAME}, `options`: `{key}` is not {kind}");
            let switch = || {
                value
                    .as_bool()
                    .or(value.as_u64().map(|own| own > 0))
                    .ok_or_else(|| refusal("true or false"))
            };
            let number = |most: f64, kind: &str| {
                value
                    .as_f64()
                    .filter(|own| (0.0..=most).contains(own))
                    .map(Some)
                    .ok_or_else(|| refusal(kind))
            };
            match &key[..] {
                "g" => wishes.geometry = switch()?,
                "c" => wishes.check = switch()?,
                "l" => wishes.seconds = number(1e9, "a number of seconds")?,
                "t" => wishes.threads = number(1e9, "a number of threads")?,
                "x" => wishes.level = number(TOP_LEVEL, "a level from 0 to 5")?,
                "objective" => {
                    wishes.objective = serde::Deserialize::deserialize(value)
                        .map_err(|_| refusal("cost, minmax or minsum"))?
                }
                _ if strsim::osa_distance(&excerpt(key), "objective") <= 2 => {
                    bail!("{NAME}, `options`: did you mean `objective` by `{key}`?")
                }
                _ => warnings.push(format!("the option `{}` plays no part", excerpt(key))),
            }
        }
        Ok(wishes)
    }
}

impl Request {
    /// The options name the routing servers. Where they have a time or an objective, those hold.
    pub fn read(mut document: Value, options: &Options, allowance: Allowance) -> Result<Self> {
        if !is_request(&document) {
            bail!("{NAME} is not an object with `vehicles`, and with `jobs` or `shipments`");
        }
        let count = |key: &str| document[key].as_array().map_or(0, Vec::len);
        let stops = count("jobs") + 2 * count("shipments");
        ensure_within(stops, allowance.stops, "stops")?;
        ensure_within(count("vehicles"), allowance.vehicles, "vehicles")?;
        let mut warnings = Vec::from_iter(foreign::take_out(&mut document));
        let wishes = Wishes::read(&document["options"].take(), &mut warnings)?;
        if let Some(seconds) = wishes.seconds.filter(|&own| own > allowance.seconds) {
            bail!(
                "{NAME} asks for {seconds} s under `l`, and the limit is {}",
                allowance.seconds
            );
        }
        let mut instance = of_request([NAME; 2], &document, &options.hints())?;
        // They hold only for lengths, in which a vehicle with no job counts.
        instance.warnings.clear();

        let mut options = options.clone().allow_unserved(true);
        let level = (wishes.level.unwrap_or(TOP_LEVEL) + 1.0) / (TOP_LEVEL + 1.0);
        let usual =
            (level * SECONDS_FOR_100 * (stops as f64 / 100.0).powf(GROWTH)).min(allowance.seconds);
        let seconds = wishes.seconds.unwrap_or(usual).max(LEAST_SECONDS);
        options.limits.time = options
            .limits
            .time
            .or((!options.limits.is_by_count()).then_some(seconds));
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        options.threads = wishes
            .threads
            .map(|own| (own as usize).clamp(1, options.threads.unwrap_or(cores)))
            .or(options.threads);
        options.problem.objective = options
            .problem
            .objective
            .or(wishes.objective)
            .or(Some(cheapest(&instance, wishes.check)));
        let (servers, has_times) = (
            std::mem::take(&mut options.roads),
            !instance.profiles.is_empty(),
        );
        let mut for_shapes = ByProfile::default();
        let profiles = instance
            .fleet
            .iter()
            .flatten()
            .filter_map(|own| own.profile.as_deref());
        for profile in profiles.unique().filter(|_| !servers.is_empty()) {
            match (server_for(profile, &servers, &options.server), has_times) {
                (Some(address), false) => options.roads.set(profile, address.clone()),
                (Some(address), true) => for_shapes.set(profile, address.clone()),
                (None, false) => bail!(
                    "{NAME} has the profile `{}`, and no routing server is set for it",
                    excerpt(profile)
                ),
                (None, true) => {}
            }
        }
        if options.roads.is_empty() && has_times {
            options.server.profile = None;
        }
        Ok(Self {
            instance,
            options,
            detail: if wishes.geometry {
                Detail::Geometry
            } else {
                Detail::None
            },
            is_check: wishes.check,
            for_shapes,
            warnings,
        })
    }

    /// VROOM's reply.
    pub fn answer(self, interrupt: &AtomicBool) -> Result<Value> {
        with_threads(self.options.threads, || self.answer_in_pool(interrupt))
    }

    fn answer_in_pool(mut self, interrupt: &AtomicBool) -> Result<Value> {
        let (start, mut warnings) = (Instant::now(), std::mem::take(&mut self.warnings));
        for (profile, address) in self.for_shapes.iter() {
            self.instance
                .shape_by(profile, self.options.server.of(profile, address));
        }
        if self.options.roads.is_empty() {
            self.options.server = Server::default();
        }
        let mut problem = Problem::new(self.instance, &self.options)?;
        if self
            .options
            .limits
            .time
            .is_some_and(|seconds| seconds < SECONDS_FOR_EXACT)
        {
            problem = problem.leaving_all_to_the_search();
        }
        let loading = start.elapsed();
        let outcome = match self.is_check {
            true => Outcome::without_run(as_given(&problem)?),
            false => Solver::new(&problem, &self.options)?
                .interrupted_by(interrupt)
                .run()?,
        };
        let routing = Instant::now();
        if self.detail == Detail::Geometry {
            warnings.extend(outcome.fetch_roads(&problem)?);
            let lack = "`g` needs locations and a routing server, so there is no geometry";
            warnings.extend(problem.instance().roads.is_none().then(|| lack.to_owned()));
        }
        let routing = routing.elapsed();
        let mut reply =
            if self.is_check { checked_reply } else { reply }(&problem, &outcome, self.detail);
        let times = &mut reply["summary"]["computing_times"];
        (times["loading"], times["routing"]) =
            (json!(loading.as_millis()), json!(routing.as_millis()));
        warnings.extend([problem.warnings(), outcome.warnings()].concat());
        if !warnings.is_empty() {
            reply["warnings"] = json!(warnings);
        }
        Ok(reply)
    }
}

/// The total travel is the same thing where no cost is stated and nobody travels without a job, and
/// it is quicker to search.
fn cheapest(instance: &Instance, is_check: bool) -> Objective {
    let mut fleet = instance.fleet.iter().flatten();
    let is_idle_free = fleet.all(|own| own.start == own.end || own.start.and(own.end).is_none());
    match instance.defaults.has_usual_costs && is_idle_free && !is_check {
        true => Objective::MinSum,
        false => Objective::Cost,
    }
}

/// The one with no name serves cars, or any profile if it is Valhalla.
fn server_for<'a>(
    profile: &str,
    servers: &'a ByProfile<Address>,
    server: &Server,
) -> Option<&'a Address> {
    let named = |name: &str| {
        servers
            .iter()
            .find(|own| own.0.eq_ignore_ascii_case(name))
            .map(|own| own.1)
    };
    let is_usual = [USUAL_PROFILE, USUAL_PROFILE_OF_ORS].contains(&profile);
    let for_any = || {
        named("")
            .filter(|address| is_usual || crate::roads::has_costing(&server.of(profile, address)))
    };
    named(profile)
        .or(named(USUAL_PROFILE).filter(|_| is_usual))
        .or_else(for_any)
}

/// The routes under `steps`, whatever rules they break.
fn as_given(problem: &Problem) -> Result<Solution> {
    let facts = problem.instance().input.vroom.as_ref();
    let vehicles = Vec::from_iter(
        problem
            .fleet()
            .iter()
            .filter_map(|own| facts?.vehicles.get(&own.name)),
    );
    for own in &vehicles {
        if own.has_step_times {
            bail!(
                "vehicle {}: `service_at`, `service_after` and `service_before` are not supported; narrow the `time_windows`",
                own.id
            );
        } else if own
            .step_breaks
            .iter()
            .tuple_windows()
            .any(|(one, next)| one[0] + 1 != next[0])
        {
            bail!(
                "vehicle {}: the breaks among its `steps` must follow each other as under `breaks`",
                own.id
            );
        }
    }
    let solution = Solution::measure(
        &problem.model,
        vehicles.iter().map(|own| own.steps.iter().copied()),
    );
    match problem.model.forbidden_arcs(solution.routes()).first() {
        Some(arc) => Err(Error::new(
            ErrorCode::RoadServer,
            format!("there is no road from {arc}"),
        )),
        None => Ok(solution),
    }
}

pub(crate) fn document_of(text: &str) -> Result<Value> {
    parse(NAME, text.trim_start_matches('\u{feff}'))
}
