//! The page of one driver, with his stops and nobody else's.

use super::cards::Cards;
use super::{lists, page};
use crate::escape::markup;
use crate::outcome::Outcome;
use crate::problem::Problem;

pub(super) fn render(problem: &Problem, outcome: &Outcome, salesman: usize) -> String {
    let route = &outcome.solution().routes()[salesman];
    let caution = outcome.violation_of(problem, salesman).map(|own| {
        format!(
            r#"<p class="caution">This route breaks a rule: {}</p>"#,
            markup(&own)
        )
    });
    let stops = match route.size() {
        0 => "<p>No stops.</p>".to_owned(),
        _ => format!(
            r#"<ol class="stops large">{}</ol>"#,
            Cards::of(problem).of_route(salesman, route)
        ),
    };
    let totals = lists::totals(problem, salesman, route);
    let body = format!("{totals}{}{stops}", caution.unwrap_or_default());
    page::document(&problem.fleet()[salesman].name, &body)
}
