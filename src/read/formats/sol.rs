//! CVRPLIB's solutions: a line `Route #k:` with the customers of each route, and a line `Cost`.
//! The depot is 0, and the other nodes are numbered from 1 in their order.

use super::tsplib::tour::ensure_expressible;
use crate::error::{Error, Result, invalid};
use crate::model::fleet::MAX_SALESMEN;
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
        if route(first).is_none() && after(first, "cost ").is_none() {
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

    /// The cities of each route. Salesmen after the last that is listed stay at home.
    pub fn cities(&self, file: &str, problem: &Problem) -> Result<Vec<Vec<usize>>> {
        let depot = ensure_expressible(problem)?;
        let node = |&customer: &usize| match customer {
            0 => Err(invalid!(
                "{file}: a route goes back to the depot, and reloading is not modelled"
            )),
            _ if customer >= problem.instance().len() => {
                Err(invalid!("{file}: there is no customer {customer}"))
            }
            _ => Ok(customer - usize::from(customer <= depot)),
        };
        let nodes = |route: &Vec<usize>| route.iter().map(node).try_collect();
        let mut routes: Vec<Vec<usize>> = self.routes.iter().map(nodes).try_collect()?;
        if !problem.model.omits_idle {
            routes.resize(routes.len().max(problem.salesmen()), Vec::new());
        }
        Ok(routes)
    }
}
