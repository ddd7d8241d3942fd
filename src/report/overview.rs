//! What the dispatcher's page opens with: who finishes when, how full he is, and what has changed.

use super::Picture;
use super::numbers::{money, readable};
use super::palette::{colour, stroke};
use super::timeline::{ROW, Timeline};
use crate::error::counted;
use crate::escape::markup;
use crate::model::{Change, Route};
use crate::write::itinerary::moment;
use crate::write::totals;
use std::fmt::Write;

/// A row of the timeline is drawn so wide, and stretched to the page.
const WIDTH: f64 = 1000.0;
/// Past this share of the timeline, a label would be cut off on a phone.
const LAST_LABEL: f64 = 0.88;

/// A button for each salesman, which shows his route alone.
pub(super) fn salesmen(picture: &Picture<'_>) -> String {
    let timeline = Timeline::of(picture);
    let mut out = String::from(r#"<section id="choice">"#);
    if let Some(timeline) = &timeline {
        let tick = |(share, label): (f64, String)| {
            format!(r#"<span style="left:{:.1}%">{label}</span>"#, 100.0 * share)
        };
        let _ = write!(
            out,
            r#"<div class="axis"><div>{}</div></div>"#,
            String::from_iter(
                timeline
                    .ticks(7.0)
                    .filter(|own| own.0 < LAST_LABEL)
                    .map(tick)
            )
        );
    }
    out += r#"<div id="bars">"#;
    for (index, (route, salesman)) in picture
        .solution
        .routes()
        .iter()
        .zip(picture.problem.fleet())
        .enumerate()
    {
        let marks = match &timeline {
            Some(timeline) => timeline.row(index, [0.0, WIDTH], ROW / 2.0),
            None => {
                let width =
                    WIDTH * route.length() / picture.solution.longest().max(f64::MIN_POSITIVE);
                format!(
                    r#"<rect y="5" width="{width:.1}" height="12" fill="{}"/>"#,
                    colour(index)
                )
            }
        };
        let _ = write!(
            out,
            r#"
<button class="bar" aria-pressed="false"><svg width="26" height="8"><path {} stroke-width="3" d="M0 4h26"/></svg><bdi
class="name">{}</bdi><span class="figures">{}</span><svg class="track" viewBox="0 0 {WIDTH} {ROW}"
preserveAspectRatio="none">{marks}</svg></button>"#,
            stroke(index),
            markup(&salesman.name),
            figures(picture, index, route)
        );
    }
    let legend = timeline.map(|own| format!(r#"<p class="hint">{}</p>"#, own.legend()));
    format!("{out}</div>{}</section>", legend.unwrap_or_default())
}

fn figures(picture: &Picture<'_>, index: usize, route: &Route) -> String {
    let (problem, model) = (picture.problem, &picture.problem.model);
    let is_withdrawn = model
        .rules
        .replanned
        .as_ref()
        .is_some_and(|own| own.withdrawn.contains(&model.fleet[index].name));
    let last = model
        .has_times_of_day()
        .then(|| model.visits(index, route).last())
        .flatten();
    let done = match last {
        _ if is_withdrawn => "withdrawn".to_owned(),
        Some(_) if route.size() == 0 => "stays in".to_owned(),
        Some(last) => format!("ends {}", moment(model, last.departure).rounded()),
        None => readable(route.length()),
    };
    let fill = totals::fill(problem, index, route).map(|own| format!("{:.0}% full", 100.0 * own));
    let cost = model
        .has_costs()
        .then(|| format!("costs {}", money(route.cost().round())));
    let others = [Some(counted(route.size(), "stop", "stops")), fill, cost];
    let others = String::from_iter(
        others
            .into_iter()
            .flatten()
            .map(|own| format!(" <span>{own}</span>")),
    );
    format!("<b>{done}</b>{others}")
}

pub(super) fn violations(picture: &Picture<'_>) -> String {
    let violations = picture.outcome.revision.violations.iter();
    match String::from_iter(violations.map(|own| format!("<li>{}", markup(own)))) {
        items if items.is_empty() => items,
        items => {
            format!(r#"<div class="caution"><h2>This plan breaks rules</h2><ul>{items}</ul></div>"#)
        }
    }
}

/// Those since an earlier plan.
pub(super) fn changes(picture: &Picture<'_>) -> String {
    let sentences = Change::by_salesman(picture.outcome.changes(), &picture.problem.model);
    let item = |(name, told): (&String, String)| {
        format!("<li><b><bdi>{}</bdi></b> {}", markup(name), markup(&told))
    };
    match String::from_iter(sentences.into_iter().map(item)) {
        items if items.is_empty() => items,
        items => format!(
            r#"<details id="changes" class="overall" open><summary><h2>What has changed</h2></summary><ul>{items}</ul></details>"#
        ),
    }
}
