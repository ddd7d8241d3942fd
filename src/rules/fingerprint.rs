//! The user's figures for all rules, by which a checkpoint knows its problem.

use super::{capacity, max_length, profiles, skills, speeds, time_windows};
use crate::model::Model;
use crate::model::rules::{Rule, Vehicle};
use crate::model::task::Task;

/// The parts, in the order of released checkpoints. A new rule adds to `last`, and only if it
/// binds.
#[derive(Default)]
pub(super) struct Fingerprint {
    pub text: String,
    pub first: Vec<f64>,
    pub for_each_vehicle: Vec<fn(&Vehicle) -> f64>,
    pub last: Vec<f64>,
}

pub(crate) fn fingerprint(model: &Model) -> Vec<u8> {
    let mut out = Fingerprint::default();
    for rule in Rule::all() {
        match rule {
            // The fingerprint of the plain problem holds these.
            Rule::RouteSize | Rule::ForbiddenArcs | Rule::FreeStart => {}
            Rule::OptionalStops => out.text += &model.rules.allows_unserved.to_string(),
            Rule::Skills => skills::fingerprint(model, &mut out),
            Rule::TimeWindows => time_windows::fingerprint(model, &mut out),
            Rule::Speeds => speeds::fingerprint(&mut out),
            Rule::Capacity => capacity::fingerprint(model, &mut out),
            Rule::MaxLength => max_length::fingerprint(&mut out),
            // The tasks and the duties hold these.
            Rule::SeveralWindows
            | Rule::Breaks
            | Rule::Setups
            | Rule::Releases
            | Rule::Positions => {}
            Rule::Pairs
            | Rule::Reloads
            | Rule::Priorities
            | Rule::Prizes
            | Rule::Costs
            | Rule::TravelLimits => {}
            Rule::Pickups => out
                .last
                .extend(model.rules.loads.iter().flat_map(|own| &own.pickups)),
            Rule::Profiles => profiles::fingerprint(model, &mut out),
        }
    }
    if model.is_rich() {
        out.last
            .extend(model.rules.tasks.iter().flat_map(Task::figures));
        out.last
            .extend(model.fleet.iter().flat_map(|own| own.duty.figures()));
    }
    let figures = &out.for_each_vehicle;
    let of_vehicle = |vehicle| figures.iter().map(move |figure| figure(vehicle));
    let of_fleet = model.fleet.iter().flat_map(of_vehicle);
    let numbers = out.first.into_iter().chain(of_fleet).chain(out.last);
    let bytes = out.text.bytes().chain(numbers.flat_map(f64::to_le_bytes));
    bytes.collect()
}
