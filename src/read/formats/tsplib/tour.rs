//! Tours. As in LKH-3, m routes are one tour of n + m - 1 nodes, where those above n are the depot.

use super::document::Document;
use crate::error::{Result, invalid};
use crate::instance::exact_number;
use crate::model::rules::{Rule, Vehicle};
use crate::problem::Problem;
use crate::read::source::excerpt;

/// The number of each node: its id if the ids are 1 to n, as in TSPLIB, or else its place from 1.
pub(crate) fn numbers(ids: &[String]) -> Vec<usize> {
    let own = |id: &String| exact_number(id).filter(|number| (1..=ids.len()).contains(number));
    let own: Option<Vec<usize>> = ids.iter().map(own).collect();
    own.unwrap_or_else(|| (1..=ids.len()).collect())
}

pub(crate) fn ensure_expressible(problem: &Problem) -> Result<usize> {
    if problem.model.has(Rule::Reloads) || problem.model.has(Rule::Prizes) {
        return Err(invalid!(
            "a TSPLIB tour visits each node once, and so cannot hold reloads or prizes"
        )
        .with_help("use a .json, .csv or .sol file"));
    }
    let depot = problem.fleet()[0].start;
    let is_at_depot = |salesman: &Vehicle| {
        salesman.start == depot && (salesman.end.is_none() || salesman.end == depot)
    };
    match depot.filter(|_| problem.fleet().iter().all(is_at_depot)) {
        Some(depot) => Ok(depot),
        None => Err(invalid!(
            "a TSPLIB tour has one depot, \
             and this fleet has several, or free starts"
        )
        .with_help("use a .json or .csv file")),
    }
}

/// The nodes of the tour, from 0. Those past the instance's last are copies of the depot.
fn read_nodes(file: &str, text: &str, nodes: usize) -> Result<Vec<usize>> {
    let document = Document::parse(file, text)?;
    let section = document
        .section("TOUR_SECTION")
        .ok_or_else(|| invalid!("{file}: there is no TOUR_SECTION"))?;
    let words = section.words().take_while(|&(_, word)| word != "-1");
    let parse = |(line, word): (usize, &str)| {
        word.parse()
            .map_err(|_| document.error(line, format!("`{}` is not a node", excerpt(word))))
    };
    let tour = words.map(parse).collect::<Result<Vec<usize>>>()?;
    let first = usize::from(!tour.contains(&0));
    let size = tour.len().max(nodes);
    match tour.iter().find(|&&number| number - first >= size) {
        Some(number) => Err(invalid!("{file}: there is no node {number}")),
        None => Ok(tour.into_iter().map(|number| number - first).collect()),
    }
}

pub(crate) fn count_routes(file: &str, text: &str, nodes: usize) -> Result<usize> {
    let tour = read_nodes(file, text, nodes)?;
    Ok(1 + tour.iter().filter(|&&node| node >= nodes).count())
}

/// The cities of each route.
pub(crate) fn read(
    file: &str,
    text: &str,
    ids: &[String],
    problem: &Problem,
) -> Result<Vec<Vec<usize>>> {
    let depot = ensure_expressible(problem)?;
    let numbers = numbers(ids);
    let mut nodes = vec![0; numbers.len()];
    for (node, number) in numbers.iter().enumerate() {
        nodes[number - 1] = node;
    }
    let mut tour = read_nodes(file, text, nodes.len())?;
    let first = tour.iter().position(|&number| number + 1 == numbers[depot]);
    tour.rotate_left(first.unwrap_or(0));
    let node = |number: usize| nodes.get(number).copied().unwrap_or(depot);
    let visits: Vec<usize> = tour.into_iter().map(node).collect();
    let routes = visits.split(|&node| node == depot).skip(1);
    Ok(routes.map(<[usize]>::to_vec).collect())
}
