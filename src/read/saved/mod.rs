//! Reads a solution back from any format that we write, and checks it against a problem.

pub(crate) mod earlier;
pub(crate) mod tables;
mod vroom;

use crate::read::formats::sol::{self, Sol};
use crate::read::formats::tsplib::{is_tsplib, tour};
use crate::read::formats::{self, json::parse};
use itertools::Itertools;
use itertools::izip;
use serde::de::DeserializeOwned;
use std::cell::LazyCell;

use crate::read::source::{Source, excerpt};

use crate::error::{Result, bail, invalid};
use crate::escape::cell;
use crate::files::FORMAT_VERSION;
use crate::instance::{Instance, Settings};
use crate::model::replan::{Entry, Replanned};
use crate::model::{Objective, Solution};
use crate::problem::Problem;
use serde_json::Value;
use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

/// A stated length may be off by this share, for the digits lost in writing it.
const STATED_TOLERANCE: f64 = 1e-6;

/// A route as a file lists it.
#[derive(Clone, Debug, Default)]
struct Listed {
    salesman: Option<String>,
    /// Their ids.
    stops: Vec<String>,
    length: Option<f64>,
    /// Empty, or the stops and the breaks with their times.
    entries: Vec<Entry>,
}

#[derive(Debug)]
enum Routes {
    Listed(Vec<Listed>),
    /// The cities alone, and only of the salesmen who have some.
    Bare(Vec<Listed>),
    Tour(String),
    Sol(Sol),
}

#[derive(Debug)]
pub(crate) struct Saved {
    file: String,
    routes: Routes,
    /// The whole document, if it is JSON. A table has its options alone.
    pub facts: Value,
    /// How changes by hand were understood.
    pub warnings: Vec<String>,
    /// Whether the times are minutes, and not in the unit of the lengths.
    has_minutes: bool,
}

impl Saved {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&Source::read(path)?)
    }

    pub fn parse(source: &Source) -> Result<Self> {
        let file = source.name.clone();
        // A workbook is a ZIP archive.
        let text = if source.bytes.starts_with(b"PK\x03\x04") {
            "".into()
        } else {
            source.text()?
        };
        let (mut facts, mut warnings, mut has_minutes) = (Value::Null, Vec::new(), false);
        let routes = if text.trim_start().starts_with('{') {
            facts = parse(&file, &text)?;
            routes_in_json(&facts).map_err(|error| error.within(&file))?
        } else if let Some(sol) = Sol::parse(&file, &text)? {
            ensure_known_version(sol.version).map_err(|error| error.within(&file))?;
            Routes::Sol(sol)
        } else if is_tsplib(&text) {
            Routes::Tour(text.into_owned())
        } else {
            let routes;
            tables::Sheets {
                routes,
                facts,
                warnings,
                has_minutes,
            } = tables::read(&formats::tables(source, "a solution")?)?;
            Routes::Listed(routes)
        };
        Ok(Self {
            file,
            routes,
            facts,
            warnings,
            has_minutes,
        })
    }

    fn count_salesmen(&self, instance: &Instance) -> Result<usize> {
        let count = match &self.routes {
            Routes::Listed(routes) => routes.len(),
            Routes::Bare(routes) => self.fact("salesmen").unwrap_or(routes.len()),
            Routes::Sol(sol) => sol.routes.len(),
            Routes::Tour(text) => tour::count_routes(&self.file, text, instance.len())?,
        };
        Ok(count.max(1))
    }

    /// The problem that the routes belong to. Where the fewest salesmen were to be found, it has those
    /// whom the file has. Where the day was planned again, it has its past.
    pub fn narrow(&self, problem: Problem) -> Result<Problem> {
        if let Some(state) = self
            .replanned()
            .filter(|_| problem.model.rules.replanned.is_none())
        {
            return problem.begun(state);
        } else if !problem.model.wants_fewest {
            return Ok(problem);
        }
        let instance = problem.instance();
        let rows: Vec<usize> = match self.to_plan(&problem.model, instance)? {
            Some(plan) => plan
                .routes
                .iter()
                .positions(|route| !route.is_empty())
                .collect(),
            None => (0..self.count_salesmen(instance)?.min(problem.salesmen())).collect(),
        };
        if rows.is_empty() {
            bail!("{} has no route of anyone in the fleet", self.file);
        }
        problem.narrowed(&rows)
    }

    /// Takes from the file what the flags leave open: the salesmen, the objective, the rounding and
    /// the measure.
    pub fn complete(&self, wanted: &mut Settings, instance: &Instance) -> Result<()> {
        if wanted.salesmen.is_none() && instance.fleet.is_none() && !wanted.vrp {
            wanted.salesmen = Some(self.count_salesmen(instance)?.into());
        }
        wanted.objective = wanted.objective.or(self.fact("objective"));
        wanted.measure = wanted.measure.or(self.fact("measure"));
        wanted.rounding = wanted.rounding.or(self.fact("rounding"));
        Ok(())
    }

    pub fn replanned(&self) -> Option<Replanned> {
        self.fact("replan")
    }

    /// The file of the instance, as it was named when the plan was made.
    pub fn instance_file(&self) -> Option<&str> {
        self.facts["input"]["file"].as_str()
    }

    pub fn fact<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        T::deserialize(&self.facts[key]).ok()
    }

    /// The routes as far as they can be measured, and all that is wrong with them.
    pub fn examine(&self, problem: &Problem) -> Result<(Option<Solution>, Vec<String>)> {
        let is_sound = |(solution, violations): &(Option<Solution>, Vec<String>)| {
            let is_as_stated = |solution| self.misstatements(solution).is_empty();
            violations.is_empty() && solution.as_ref().is_some_and(is_as_stated)
        };
        let examined = self.examine_by(problem.instance().ids(), problem)?;
        let former_ids = problem.instance().input.former_ids.as_deref();
        let former_ids = former_ids.filter(|_| !is_sound(&examined));
        let again = former_ids.and_then(|ids| self.examine_by(ids, problem).ok());
        Ok(again.filter(is_sound).unwrap_or(examined))
    }

    fn examine_by(
        &self,
        ids: &[String],
        problem: &Problem,
    ) -> Result<(Option<Solution>, Vec<String>)> {
        let mut found = Vec::new();
        let cities = match &self.routes {
            Routes::Sol(sol) => sol.cities(&self.file, problem)?,
            Routes::Tour(text) => tour::read(&self.file, text, ids, problem)?,
            Routes::Listed(routes) => cities_of(routes, ids, problem, &mut found),
            Routes::Bare(routes) => {
                let routes = vroom::completed(routes, ids, problem, &mut found);
                cities_of(&routes, ids, problem, &mut found)
            }
        };
        found.extend(problem.model.violations(&cities));
        let routes = cities.iter().map(|route| route.iter().copied());
        let can_measure = problem.model.takes_routes(cities.len());
        let solution = can_measure.then(|| Solution::measure(&problem.model, routes));
        Ok((solution, found))
    }

    /// The figures in the file that differ from the measured ones.
    pub fn misstatements(&self, solution: &Solution) -> Vec<String> {
        let mut wrong = Vec::new();
        let mut compare = |what: &str, stated: Option<f64>, measured: f64| {
            let is_off = |stated: &f64| (stated - measured).abs() > STATED_TOLERANCE * measured;
            if let Some(stated) = stated.filter(is_off) {
                wrong.push(format!(
                    "{what} is stated as {stated}, and measures {measured}"
                ));
            }
        };
        let (longest, total) = (solution.longest(), solution.total());
        compare("the longest route", self.fact("longest"), longest);
        compare("the total", self.fact("total"), total);
        if let Routes::Sol(sol) = &self.routes {
            compare(
                "the cost",
                sol.misstated_cost(solution),
                sol::cost_of(solution),
            );
        }
        if let Some(objective) = self.fact("objective") {
            let value = match objective {
                Objective::MinMax => longest,
                Objective::MinSum => total,
                Objective::Cost => solution.cost(),
            };
            compare("the value", self.fact("value"), value);
        }
        if let Routes::Listed(routes) = &self.routes {
            for (number, listed, route) in izip!(1.., routes, solution.routes()) {
                compare(&format!("route {number}"), listed.length, route.length());
            }
        }
        wrong
    }

    pub fn to_solution(&self, problem: &Problem) -> Result<Solution> {
        match self.examine(problem)? {
            (Some(solution), violations) if violations.is_empty() => Ok(solution),
            (_, violations) => {
                let first = violations.first().map_or("", String::as_str);
                Err(invalid!("{}: {first}", self.file).with_help(
                    "give the problem's flags as they were for this solution; `mtsp \
                     check` lists every violation",
                ))
            }
        }
    }
}

fn ensure_known_version(version: Option<f64>) -> Result<()> {
    match version {
        Some(version) if version > FORMAT_VERSION as f64 => Err(invalid!(
            "format_version {version} is newer than this release knows"
        )
        .with_help("use a later release of mtsp")),
        _ => Ok(()),
    }
}

/// An id, which may be written as a number.
fn id(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}

fn routes_in_json(document: &Value) -> Result<Routes> {
    ensure_known_version(document["format_version"].as_f64())?;
    if let Some(routes) = vroom::routes_in(document)? {
        return Ok(Routes::Bare(routes));
    }
    let lists = ["routes", "features"].map(|key| document[key].as_array());
    let routes: Vec<&Value> = match lists {
        [Some(routes), _] => routes.iter().collect(),
        [_, Some(features)] => features
            .iter()
            .map(|feature| &feature["properties"])
            .filter(|route| route["stops"].is_array())
            .collect(),
        _ if document["points"].is_array() => {
            return Err(invalid!("this is a whole front")
                .with_help("`mtsp front -o FILE` saves its points as results"));
        }
        _ => bail!("there is no list of `routes`"),
    };

    let read = |(route, number): (&Value, usize)| match route["stops"].as_array() {
        Some(stops) => Ok(Listed {
            salesman: route.get("salesman").map(id),
            stops: stops.iter().map(id).collect(),
            length: route["length"].as_f64(),
            entries: Vec::from_iter(route["visits"].as_array().into_iter().flatten().map(
                |visit| {
                    Entry {
                        id: id(&visit["id"]),
                        node: None,
                        is_break: visit["type"] == "break",
                        is_end: false,
                        times: visit["arrival"]
                            .as_f64()
                            .zip(visit["start"].as_f64())
                            .map(Into::into),
                    }
                },
            )),
        }),
        None => Err(invalid!("route {number} has no list of `stops`")),
    };
    let routes = routes.into_iter().zip(1..).map(read);
    Ok(Routes::Listed(routes.try_collect()?))
}

/// A table has no row for a salesman with no start, no city and no end.
fn with_the_absent<'a>(routes: &'a [Listed], problem: &Problem) -> Cow<'a, [Listed]> {
    if routes.len() >= problem.salesmen() {
        return routes.into();
    }
    let mut listed = routes.iter().peekable();
    let all = problem.fleet().iter().map_while(|salesman| {
        let own = listed.next_if(|route| route.salesman.as_ref() == Some(&salesman.name));
        let has_no_place = salesman.start.or(salesman.end).is_none();
        own.cloned().or_else(|| has_no_place.then(Listed::default))
    });
    let all: Vec<Listed> = all.collect();
    if all.len() == problem.salesmen() && listed.next().is_none() {
        all.into()
    } else {
        routes.into()
    }
}

/// Finds a node by its id, or by that id as a CSV file spells it, or after its type in VROOM's output.
fn finder(ids: &[String]) -> impl Fn(&str) -> Option<usize> {
    let nodes: HashMap<&str, usize> = ids.iter().map(String::as_str).zip(0..).collect();
    let spell = |id: &String| cell(id).trim_start_matches('\'').to_owned();
    let spelt_out: LazyCell<HashMap<String, usize>, _> =
        LazyCell::new(move || ids.iter().map(spell).zip(0..).collect());
    move |id| {
        let bare = || {
            nodes.get(
                id.strip_prefix("pickup ")
                    .or(id.strip_prefix("delivery "))?,
            )
        };
        nodes
            .get(id)
            .or_else(|| spelt_out.get(id))
            .or_else(bare)
            .copied()
    }
}

fn cities_of(
    routes: &[Listed],
    ids: &[String],
    problem: &Problem,
    violations: &mut Vec<String>,
) -> Vec<Vec<usize>> {
    let node_of = finder(ids);
    let mut lists = Vec::new();
    for (index, Listed { stops, .. }) in with_the_absent(routes, problem).iter().enumerate() {
        let mut report = |cause: String| violations.push(format!("route {} {cause}", index + 1));
        for id in stops.iter().filter(|id| node_of(id).is_none()) {
            report(format!(
                "stops at `{}`, which is not in the instance",
                excerpt(id)
            ));
        }
        let mut stops: Vec<usize> = stops.iter().filter_map(|id| node_of(id)).collect();
        if let Some(salesman) = problem.fleet().get(index) {
            match salesman.start {
                Some(start) if stops.first() == Some(&start) => drop(stops.remove(0)),
                Some(start) => report(format!("does not start at `{}`", ids[start])),
                None => {}
            }
            if let Some(end) = salesman.end
                && stops.pop_if(|last| *last == end).is_none()
            {
                report(format!("does not end at `{}`", ids[end]));
            }
        }
        lists.push(stops);
    }
    lists
}

impl Solution {
    /// Reads and checks a solution in any format that [`Outcome::save`](crate::Outcome::save)
    /// writes.
    pub fn read(problem: &Problem, path: impl AsRef<Path>) -> Result<Self> {
        let saved = Saved::read(path.as_ref())?;
        saved.to_solution(&saved.narrow(problem.clone())?)
    }
}
