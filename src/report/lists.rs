//! Each route's stops in order, and the unserved, on the dispatcher's page.

use super::Picture;
use super::cards::Cards;
use super::palette::colour;
use crate::error::counted;
use crate::escape::markup;
use crate::model::Route;
use crate::problem::Problem;
use crate::write::totals;
use std::fmt::Write;

/// With more, a route's cards are text until it is opened, since a browser would take seconds over them.
const MAX_OPEN_NODES: usize = 1500;
/// More would make the page too large to open.
const MAX_LISTED_NODES: usize = 50_000;
/// With more, the unserved are folded away, so that they do not push the map out of sight.
const MAX_OPEN_UNSERVED: usize = 5;

pub(super) fn totals(problem: &Problem, salesman: usize, route: &Route) -> String {
    let all = totals::of_route(problem, salesman, route);
    let told = all[1..].iter().filter(|own| !own.cell.is_empty());
    let told = told.map(|own| {
        format!(
            "<span><i>{}</i> {}</span> ",
            markup(&own.title),
            own.cell.rounded()
        )
    });
    format!(r#"<p class="totals">{}</p>"#, String::from_iter(told))
}

/// The cards hold no `<script` and no comment, since users' text is escaped.
fn list(cards: String, is_deferred: bool) -> String {
    match is_deferred {
        true => format!(r#"<ol class="stops"><script type="text/plain">{cards}</script></ol>"#),
        false => format!(r#"<ol class="stops">{cards}</ol>"#),
    }
}

pub(super) fn unserved(picture: &Picture<'_>, cards: &Cards<'_>) -> String {
    let (cities, model) = (picture.solution.unserved(), &picture.problem.model);
    if cities.is_empty() {
        return String::new();
    }
    let reasons = cities
        .iter()
        .zip(picture.solution.reasons_in(model))
        .take(MAX_LISTED_NODES);
    let all = reasons.map(|(&city, reason)| cards.of_unserved(city, &reason.text));
    format!(
        "\n<details id=\"unserved\" class=\"overall listing\" data-name=\"Unserved\"{}><summary><h2>{} unserved</h2></summary>{}</details>",
        if cities.len() <= MAX_OPEN_UNSERVED {
            " open"
        } else {
            ""
        },
        counted(cities.len(), "stop is", "stops are"),
        list(all.collect(), cities.len() > MAX_OPEN_NODES)
    )
}

pub(super) fn routes(picture: &Picture<'_>, cards: &Cards<'_>) -> String {
    let (problem, nodes) = (picture.problem, picture.problem.instance().len());
    if nodes > MAX_LISTED_NODES {
        return r#"<p class="hint">There are too many stops to list here; <code>-o FILE.csv</code> has them.</p>"#.to_owned();
    }
    let mut out = String::new();
    for (index, (route, salesman)) in picture
        .solution
        .routes()
        .iter()
        .zip(problem.fleet())
        .enumerate()
    {
        let _ = write!(
            out,
            "\n<details class=\"route listing{}\" data-name=\"{name}\"{}><summary><h2 style=\"border-color:{}\"><bdi>{name}</bdi></h2></summary>{}{}</details>",
            if route.size() == 0 { " idle" } else { "" },
            if nodes > MAX_OPEN_NODES || route.size() == 0 {
                ""
            } else {
                " open"
            },
            colour(index),
            totals(problem, index, route),
            list(cards.of_route(index, route), nodes > MAX_OPEN_NODES),
            name = markup(&salesman.name),
        );
    }
    out
}
