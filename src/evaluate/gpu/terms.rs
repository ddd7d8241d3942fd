//! The figures of the rules in one buffer. `shaders/constrained.wgsl` gets each offset by name.

use crate::model::Model;
use crate::model::rules::Rule;
use crate::rules::{Constraints, slot};

/// Columns that are not named follow the one before them.
pub(super) type Column<'a> = (Option<&'static str>, Box<dyn Fn(usize) -> i64 + 'a>);

#[derive(Default)]
pub(super) struct Terms {
    pub words: Vec<i64>,
    /// The shader's overrides.
    pub constants: Vec<(&'static str, f64)>,
}

pub(super) fn column<'a>(name: &'static str, cell: impl Fn(usize) -> i64 + 'a) -> Column<'a> {
    (Some(name), Box::new(cell))
}

/// So many neighbouring columns. `cell` gets the index of the column, and then the row.
pub(super) fn columns<'a>(
    name: &'static str,
    count: usize,
    cell: impl Fn(usize, usize) -> i64 + Clone + 'a,
) -> impl Iterator<Item = Column<'a>> {
    (0..count).map(move |index| -> Column<'a> {
        let cell = cell.clone();
        (
            (index == 0).then_some(name),
            Box::new(move |row| cell(index, row)),
        )
    })
}

impl Terms {
    pub fn new(model: &Model, constraints: &Constraints) -> Self {
        let Constraints {
            rules,
            limits,
            travel,
            rich,
            ..
        } = constraints;
        let mut terms = Self::default();
        let (times, skills) = (&rules.time.stops, &rules.skills);
        let mut stops = vec![column("SERVICE", |city| times[city].duration)];
        let mut salesmen = vec![
            column("PACE", |own| limits[own].pace),
            column("MAX_LENGTH", |own| limits[own].max_length),
        ];
        if let Some(rich) = rich {
            stops = terms.of_rich_stops(rich);
            salesmen.extend(terms.of_rich_salesmen(rich, limits, travel));
        }
        for rule in model.binding_rules() {
            match rule {
                // A rich problem has its own columns for these two, and for all that make it rich.
                Rule::TimeWindows | Rule::Capacity if rich.is_some() => {}
                // The shape, the table of costs and the columns above serve these.
                Rule::RouteSize
                | Rule::ForbiddenArcs
                | Rule::OptionalStops
                | Rule::Speeds
                | Rule::MaxLength
                | Rule::FreeStart => {}
                Rule::SeveralWindows
                | Rule::Breaks
                | Rule::Setups
                | Rule::Releases
                | Rule::Positions
                | Rule::Pickups
                | Rule::Pairs
                | Rule::Reloads
                | Rule::Priorities
                | Rule::Prizes
                | Rule::Costs
                | Rule::TravelLimits
                | Rule::Profiles => {}
                Rule::Skills => {
                    terms.set("HAS_SKILLS", 1);
                    terms.set("ABLE", terms.words.len());
                    terms
                        .words
                        .extend(skills.able.iter().map(|&bits| i64::from(bits)));
                    stops.push(column("PINNED_TO", |city| skills.stops[city].pin.into()));
                    stops.push(column("REQUIRED", |city| skills.stops[city].offset.into()));
                    salesmen.push(column("PIN", |own| limits[own].skills.pin.into()));
                    salesmen.push(column("SKILLS", |own| limits[own].skills.offset.into()));
                }
                Rule::TimeWindows => {
                    terms.set("TIMED", 1);
                    stops.push(column("OPENS", |city| times[city].earliest));
                    stops.push(column("CLOSES", |city| times[city].latest));
                    salesmen.push(column("LEAVES", |own| limits[own].shift[0].earliest));
                    salesmen.push(column("LEAVES_BY", |own| limits[own].shift[0].latest));
                    salesmen.push(column("RETURNS", |own| limits[own].shift[1].latest));
                }
                Rule::Capacity => {
                    terms.set("LOADS", rules.loads.len());
                    let (loads, kinds) = (&rules.loads, rules.loads.len());
                    stops.extend(columns("DEMANDS", kinds, |kind, node| {
                        loads[kind].demands.get(node).copied().unwrap_or(0)
                    }));
                    salesmen.extend(columns("CAPACITIES", kinds, |kind, own| {
                        limits[own].capacities[kind]
                    }));
                }
            }
        }
        terms.add_table("STOP_PITCH", model.is_city.len(), &stops);
        terms.add_table("SALESMAN_PITCH", limits.len(), &salesmen);
        terms.set("COUNTS_DURATION", rules.length.counts_duration.into());
        terms.set("UNSERVED", slot::UNSERVED);
        terms.set("SIZE", slot::SIZE);
        terms.set("UNSKILLED", slot::UNSKILLED);
        terms.set("FORBIDDEN_ARCS", slot::FORBIDDEN_ARCS);
        terms.set("LATENESS", slot::LATENESS);
        terms.set("OVERLENGTH", slot::LENGTH);
        terms.set("OVERLOADS", slot::LOADS);
        terms
    }

    pub fn set(&mut self, name: &'static str, value: usize) {
        self.constants.push((name, value as f64));
    }

    /// Row by row, so that one stop's figures lie together.
    fn add_table(&mut self, pitch: &'static str, rows: usize, columns: &[Column<'_>]) {
        self.set(pitch, columns.len());
        for ((name, _), offset) in columns.iter().zip(self.words.len()..) {
            self.constants
                .extend(name.map(|name| (name, offset as f64)));
        }
        for row in 0..rows {
            self.words.extend(columns.iter().map(|(_, cell)| cell(row)));
        }
    }
}
