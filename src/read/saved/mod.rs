//! Reads a solution back from any format that we write, and checks it against a problem.

pub(crate) mod earlier;
pub(crate) mod tables;
mod vroom;

use crate::read::formats::sol::Sol;
use crate::read::formats::tsplib::{is_tsplib, tour};
use crate::read::formats::{self, json::parse};

use crate::read::source::{Source, excerpt};

use crate::error::{Result, bail, invalid};
use crate::escape::cell;
use crate::files::FORMAT_VERSION;
use crate::instance::{Instance, Settings};
use crate::model::Solution;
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
    /// The whole document, if it is JSON.
    pub facts: Value,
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
        if text.trim_start().starts_with('{') {
            let facts = parse(&file, &text)?;
            let routes = routes_in_json(&facts).map_err(|error| error.within(&file))?;
            return Ok(Self {
                file,
                routes,
                facts,
            });
        }
        let routes = if let Some(sol) = Sol::parse(&file, &text)? {
            ensure_known_version(sol.version).map_err(|error| error.within(&file))?;
            Routes::Sol(sol)
        } else if is_tsplib(&text) {
            Routes::Tour(text.into_owned())
        } else {
            Routes::Listed(tables::routes_in(&formats::tables(source, "a solution")?)?)
        };
        Ok(Self {
            file,
            routes,
            facts: Value::Null,
        })
    }

    fn count_salesmen(&self, instance: &Instance) -> Result<usize> {
        let count = match &self.routes {
            Routes::Listed(routes) => routes.len(),
            Routes::Bare(routes) => self.facts["salesmen"]
                .as_u64()
                .map_or(routes.len(), |count| count as usize),
            Routes::Sol(sol) => sol.routes.len(),
            Routes::Tour(text) => tour::count_routes(&self.file, text, instance.len())?,
        };
        Ok(count.max(1))
    }

    /// Where the fewest salesmen were to be found, the problem with those whom the file has.
    pub fn narrow(&self, problem: Problem) -> Result<Problem> {
        if !problem.model.wants_fewest {
            return Ok(problem);
        }
        let rows: Vec<usize> = match self.to_plan(&problem.model, problem.instance())? {
            Some(plan) => (0..plan.routes.len())
                .filter(|&row| !plan.routes[row].is_empty())
                .collect(),
            None => (0..self
                .count_salesmen(problem.instance())?
                .min(problem.salesmen()))
                .collect(),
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
        wanted.objective = wanted
            .objective
            .or_else(|| serde_json::from_value(self.facts["objective"].clone()).ok());
        wanted.measure = wanted
            .measure
            .or_else(|| serde_json::from_value(self.facts["measure"].clone()).ok());
        wanted.rounding = wanted
            .rounding
            .or_else(|| serde_json::from_value(self.facts["rounding"].clone()).ok());
        Ok(())
    }

    /// The routes as far as they can be measured, and all that is wrong with them.
    pub fn examine(&self, problem: &Problem) -> Result<(Option<Solution>, Vec<String>)> {
        let is_sound = |(solution, violations): &(Option<Solution>, Vec<String>)| {
            violations.is_empty()
                && solution
                    .as_ref()
                    .is_some_and(|solution| self.misstatements(solution).is_empty())
        };
        let examined = self.examine_by(problem.instance().ids(), problem)?;
        let former_ids = problem
            .instance()
            .input
            .former_ids
            .as_deref()
            .filter(|_| !is_sound(&examined));
        Ok(former_ids
            .and_then(|ids| self.examine_by(ids, problem).ok())
            .filter(is_sound)
            .unwrap_or(examined))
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
            Routes::Bare(routes) => cities_of(
                &vroom::completed(routes, ids, problem, &mut found),
                ids,
                problem,
                &mut found,
            ),
        };
        found.extend(problem.model.violations(&cities));
        let routes = cities.iter().map(|route| route.iter().copied());
        Ok((
            problem
                .model
                .takes_routes(cities.len())
                .then(|| Solution::measure(&problem.model, routes)),
            found,
        ))
    }

    /// The figures in the file that differ from the measured ones.
    pub fn misstatements(&self, solution: &Solution) -> Vec<String> {
        let mut claims = vec![
            (
                "the longest route".to_owned(),
                self.facts["longest"].as_f64(),
                solution.longest(),
            ),
            (
                "the total".to_owned(),
                self.facts["total"].as_f64(),
                solution.total(),
            ),
        ];
        if let Routes::Sol(Sol {
            cost: Some((cost, leeway)),
            ..
        }) = self.routes
            && (cost - solution.total()).abs() > leeway
        {
            claims.push(("the cost".to_owned(), Some(cost), solution.total()));
        }
        let value = if self.facts["objective"] == "minsum" {
            solution.total()
        } else {
            solution.longest()
        };
        claims.push((
            "the value".to_owned(),
            self.facts["objective"]
                .as_str()
                .and(self.facts["value"].as_f64()),
            value,
        ));
        if let Routes::Listed(routes) = &self.routes {
            let lengths = routes.iter().zip(solution.routes()).zip(1..);
            claims.extend(lengths.map(|((listed, route), number)| {
                (format!("route {number}"), listed.length, route.length())
            }));
        }
        let is_off =
            |stated: &f64, measured: f64| (stated - measured).abs() > STATED_TOLERANCE * measured;
        let wrong = claims.into_iter().filter_map(|(what, stated, measured)| {
            Some((
                what,
                stated.filter(|stated| is_off(stated, measured))?,
                measured,
            ))
        });
        wrong
            .map(|(what, stated, measured)| {
                format!("{what} is stated as {stated}, and measures {measured}")
            })
            .collect()
    }

    pub fn to_solution(&self, problem: &Problem) -> Result<Solution> {
        match self.examine(problem)? {
            (Some(solution), violations) if violations.is_empty() => Ok(solution),
            (_, violations) => Err(invalid!(
                "{}: {}",
                self.file,
                violations.first().map_or("", String::as_str)
            )
            .with_help(
                "give the problem's flags as they were for this solution; `mtsp \
                    check` lists every violation",
            )),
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
    let routes: Vec<&Value> = match (
        document["routes"].as_array(),
        document["features"].as_array(),
    ) {
        (Some(routes), _) => routes.iter().collect(),
        (_, Some(features)) => features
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
        }),
        None => Err(invalid!("route {number} has no list of `stops`")),
    };
    routes
        .into_iter()
        .zip(1..)
        .map(read)
        .collect::<Result<_>>()
        .map(Routes::Listed)
}

/// A table has no row for a salesman with no start, no city and no end.
fn with_the_absent<'a>(routes: &'a [Listed], problem: &Problem) -> Cow<'a, [Listed]> {
    let mut listed = routes.iter().peekable();
    let all = problem.fleet().iter().map_while(|salesman| {
        let own = listed
            .next_if(|route| route.salesman.as_ref() == Some(&salesman.name))
            .cloned();
        own.or_else(|| {
            salesman
                .start
                .or(salesman.end)
                .is_none()
                .then(Listed::default)
        })
    });
    let all: Vec<Listed> = all
        .take(if routes.len() < problem.salesmen() {
            usize::MAX
        } else {
            0
        })
        .collect();
    if all.len() == problem.salesmen() && listed.next().is_none() {
        all.into()
    } else {
        routes.into()
    }
}

/// Finds a node by its id, or by that id as a CSV file spells it.
fn finder(ids: &[String]) -> impl Fn(&str) -> Option<usize> {
    let nodes: HashMap<&str, usize> = ids.iter().map(String::as_str).zip(0..).collect();
    let spelt_out = std::cell::LazyCell::new(move || {
        ids.iter()
            .map(|id| cell(id).trim_start_matches('\'').to_owned())
            .zip(0..)
            .collect::<HashMap<String, usize>>()
    });
    move |id| nodes.get(id).or_else(|| spelt_out.get(id)).copied()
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
        let mut find = |id: &String| {
            let node = node_of(id);
            violations.extend(node.is_none().then(|| {
                format!(
                    "route {} stops at `{}`, which is not in the instance",
                    index + 1,
                    excerpt(id)
                )
            }));
            node
        };
        let mut stops: Vec<usize> = stops.iter().filter_map(&mut find).collect();
        if let Some(salesman) = problem.fleet().get(index) {
            match salesman.start {
                Some(start) if stops.first() == Some(&start) => drop(stops.remove(0)),
                Some(start) => violations.push(format!(
                    "route {} does not start at `{}`",
                    index + 1,
                    ids[start]
                )),
                None => {}
            }
            if let Some(end) = salesman.end
                && stops.pop_if(|last| *last == end).is_none()
            {
                violations.push(format!(
                    "route {} does not end at `{}`",
                    index + 1,
                    ids[end]
                ));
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
