//! CVRPLIB's solutions: a line `Route #k:` with the customers of each route, and a line `Cost`.
//! The depots are numbered from 0, and the other nodes after them in their order.

use crate::error::{Error, Result, invalid};
use crate::model::fleet::MAX_SALESMEN;
use crate::model::rules::Rule;
use crate::model::{Objective, Solution};
use crate::problem::Problem;
use crate::read::source::excerpt;
use itertools::Itertools;

#[derive(Debug, Default)]
pub(crate) struct Sol {
    pub routes: Vec<Vec<usize>>,
    /// With half of its last digit, by which it may be off.
    pub cost: Option<(f64, f64)>,
    pub version: Option<f64>,
}

fn after<'a>(line: &'a str, word: &str) -> Option<&'a str> {
    let (first, rest) = line.trim().split_at_checked(word.len())?;
    first
        .eq_ignore_ascii_case(word)
        .then(|| rest.trim_start_matches([' ', '\t', ':', '#']))
}

/// The node that has each number.
pub(crate) fn numbered_nodes(problem: &Problem) -> Result<Vec<usize>> {
    if problem.fleet().iter().any(|own| own.start.is_none()) {
        return Err(
            invalid!("a .sol file has routes from depots, and this fleet has free starts")
                .with_help("use a .json or .csv file"),
        );
    }
    let nodes = 0..problem.instance().len();
    Ok(nodes
        .sorted_by_key(|&node| problem.model.is_city[node])
        .collect())
}

/// What the line `Cost` tells.
pub(crate) fn cost_of(solution: &Solution) -> f64 {
    match solution.objective {
        Objective::Cost => solution.cost(),
        _ => solution.total(),
    }
}

impl Sol {
    /// None for a file of another kind.
    pub fn parse(file: &str, text: &str) -> Result<Option<Self>> {
        let route = |line| {
            after(line, "route")?
                .split_once(':')
                .and_then(|(number, rest)| Some((number.trim().parse::<usize>().ok()?, rest)))
        };
        let first = text.lines().find(|line| !line.trim().is_empty());
        let first = first.unwrap_or_default();
        if route(first).is_none()
            && ["cost ", "instance name"]
                .iter()
                .all(|word| after(first, word).is_none())
        {
            return Ok(None);
        }
        let mut sol = Self::default();
        for (line, number) in text.lines().zip(1..) {
            let invalid = |cause: String| Error::at_line(file, number, cause);
            if let Some((place, customers)) = route(line) {
                if !(sol.routes.len() + 1..=MAX_SALESMEN).contains(&place) {
                    return Err(invalid(format!("route {place} is out of order")));
                }
                let read = |word: &str| {
                    word.parse()
                        .map_err(|_| invalid(format!("`{}` is not a customer", excerpt(word))))
                };
                sol.routes.resize(place - 1, Vec::new());
                let customers = customers.split_whitespace().map(read);
                sol.routes.push(customers.try_collect()?);
            } else if let Some(cost) = after(line, "cost") {
                let decimals = cost
                    .split_once('.')
                    .map_or(0, |(_, decimals)| decimals.len());
                let value = cost.parse().map_err(|_| {
                    invalid(format!("the cost `{}` is not a number", excerpt(cost)))
                })?;
                sol.cost = Some((value, 0.5 * 0.1f64.powi(decimals.min(20) as i32)));
            } else if let Some(version) = after(line, "format_version") {
                sol.version = version.parse().ok();
            } else if after(line, "route").is_some() {
                return Err(invalid(
                    "expected a line such as `Route #1: 3 5 2`".to_owned(),
                ));
            }
        }
        Ok(Some(sol))
    }

    /// Its cost, unless that is the solution's. Others publish theirs times a power of ten, with each
    /// arc rounded after that.
    pub fn misstated_cost(&self, solution: &Solution) -> Option<f64> {
        let ((stated, leeway), measured) = (self.cost?, cost_of(solution));
        let arcs = solution
            .routes()
            .iter()
            .map(|own| own.stops().len() - 1)
            .sum::<usize>();
        let is_scaled = |power: i32| {
            let rounding = if power > 0 { 0.5 * arcs as f64 } else { 0.0 };
            (stated - measured * 10f64.powi(power)).abs() <= rounding.max(leeway)
        };
        let is_theirs = self.version.is_none() && [-2, 1, 2, 3].into_iter().any(is_scaled);
        ((stated - measured).abs() > leeway && !is_theirs).then_some(stated)
    }

    /// The cities of each route. Salesmen after the last that is listed stay at home.
    pub fn cities(&self, file: &str, problem: &Problem) -> Result<Vec<Vec<usize>>> {
        let (numbered, has_reloads) = (numbered_nodes(problem)?, problem.model.has(Rule::Reloads));
        let node = |&customer: &usize| match numbered.get(customer) {
            Some(&node) if problem.model.is_city[node] || has_reloads => Ok(node),
            Some(_) => Err(invalid!(
                "{file}: a route goes back to the depot, and nobody may reload"
            )),
            None => Err(invalid!("{file}: there is no customer {customer}")),
        };
        let nodes = |route: &Vec<usize>| route.iter().map(node).try_collect();
        let mut routes: Vec<Vec<usize>> = self.routes.iter().map(nodes).try_collect()?;
        if !problem.model.omits_idle {
            routes.resize(routes.len().max(problem.salesmen()), Vec::new());
        }
        Ok(routes)
    }
}
