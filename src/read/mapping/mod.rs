//! Which column of a table plays which role, in which unit. It is the one way from cells to meaning,
//! for stops, fleets and lists of arcs alike.

mod account;
pub(super) mod choices;
pub(crate) mod headers;
mod kinds;
mod reading;
pub(super) mod roles;
pub(super) mod schedule;
pub(super) mod totals;

use super::Hints;
use super::table::{Row, Table};
use super::values::units::ColumnUnit;
use super::values::words::is_blank;
use crate::error::Error;
use choices::{Choice, Part};
use headers::plain;
use itertools::Itertools;
use roles::{Certainty, Kind, Role, Subject};
use std::cmp::Reverse;

/// The header under which the Python package passes the numbers or labels of a frame's rows.
pub(crate) const FRAME_INDEX: &str = "__index__";
/// A title or notes may take this many rows above the header.
const MAX_TITLE_ROWS: usize = 30;
/// A column is judged by this many of its filled cells.
const SAMPLE: usize = 200;

#[derive(Clone, Debug, Default)]
pub(crate) struct Column {
    /// Its header, or `column 3`.
    pub title: String,
    pub role: Option<(Role, Certainty)>,
    /// The kind of load, or the skill that its yes stands for.
    pub name: String,
    pub unit: Option<ColumnUnit>,
    /// Whether a flag gave the unit.
    pub is_unit_given: bool,
    pub is_ignored: bool,
    /// It is in use, though it has no role to list.
    pub is_set_aside: bool,
    /// The first few, as they were read.
    values: Vec<String>,
    faults: usize,
}

pub(crate) struct Mapping<'a> {
    pub table: &'a Table,
    pub hints: &'a Hints,
    pub part: Part,
    subject: Subject,
    /// None for rows with no header.
    pub header: Option<Row<'a>>,
    pub body: &'a [Row<'a>],
    /// Those of the body that count, once a reader has chosen them.
    pub rows: Vec<Row<'a>>,
    pub columns: Vec<Column>,
    pub warnings: Vec<String>,
    /// Each with its line.
    faults: Vec<(usize, Error)>,
}

impl<'a> Mapping<'a> {
    /// The columns under `rows[0]`, or else those of `width` with no header. None has a role yet.
    pub fn unassigned(
        rows: &'a [Row<'a>],
        width: Option<usize>,
        (part, subject): (Part, Subject),
        hints: &'a Hints,
    ) -> Self {
        let header = width.is_none().then_some(rows[0]);
        let column = |index: usize| {
            let title = match header.map_or("", |header| header.cell(index)) {
                "" => format!("column {}", index + 1),
                title => title.to_owned(),
            };
            Column {
                is_ignored: hints.ignores(&title),
                title,
                ..Column::default()
            }
        };
        Self {
            table: rows[0].table,
            hints,
            part,
            subject,
            header,
            body: &rows[usize::from(header.is_some())..],
            rows: Vec::new(),
            columns: (0..width.unwrap_or(rows[0].len())).map(column).collect(),
            warnings: Vec::new(),
            faults: Vec::new(),
        }
    }

    /// The one search for a header. It is the first row that `assign` accepts, unless a later one
    /// that it accepts names more roles.
    pub fn under_header(
        rows: &'a [Row<'a>],
        scope: (Part, Subject),
        hints: &'a Hints,
        assign: impl Fn(&mut Self) -> bool,
    ) -> Option<Self> {
        let candidate = |index: usize| {
            let mut mapping = Self::unassigned(&rows[index..], None, scope, hints);
            mapping.assign_chosen();
            assign(&mut mapping).then_some(mapping)
        };
        let candidates = (0..rows.len().min(MAX_TITLE_ROWS)).filter_map(candidate);
        candidates.min_by_key(|mapping| Reverse(mapping.roles().count()))
    }

    /// The column that a flag calls so.
    pub fn named(&self, given: &str) -> Option<usize> {
        let titles = || self.columns.iter().map(|column| column.title.as_str());
        let is_alike = |title: &str| !plain(given).is_empty() && plain(title) == plain(given);
        titles()
            .position(|title| title == given.trim())
            .or_else(|| titles().position(is_alike))
    }

    /// The choices among these that are about this table, with their roles.
    pub fn own(&self, choices: Vec<Choice>) -> Vec<(Choice, Role, String)> {
        let own = choices.into_iter().filter_map(|choice| {
            let (role, name) = choice.role_in(self.part, self.subject)?;
            Some((choice, role, name))
        });
        own.sorted_by_key(|own| own.0.part == Some(self.part) && self.part != Part::Stops)
            .collect()
    }

    pub fn assign_chosen(&mut self) {
        for (choice, mut role, name) in self.own(self.hints.chosen_columns()) {
            let listed = choice.value.split(',').filter(|_| role.is_many());
            let named = self.named(&choice.value).map(|only| vec![only]);
            let named = named.unwrap_or_else(|| listed.filter_map(|own| self.named(own)).collect());
            for index in named {
                // One column that is named for both ends holds both.
                role = match (self.role(index), role) {
                    (Some(Role::Latitude), Role::Longitude) => Role::Point,
                    (Some(Role::Earliest), Role::Latest) => Role::Window,
                    (Some(Role::Start), Role::End) => Role::Home,
                    _ => role,
                };
                if self.columns[index].is_ignored {
                    continue;
                }
                if !role.is_many() {
                    self.release(role);
                }
                self.take(index, role, Certainty::Given);
                if !name.is_empty() {
                    self.columns[index].name.clone_from(&name);
                }
            }
        }
    }

    /// Gives these roles, as far as they are open, to the free columns whose headers and cells fit
    /// best.
    pub fn assign(&mut self, roles: impl IntoIterator<Item = Role>) {
        for role in roles {
            if self.column(role).is_some() && role.kind() != Kind::List {
                continue;
            }
            let mut candidates = Vec::new();
            for index in self.free() {
                let Some((certainty, rank)) = self.rank(index, role) else {
                    continue;
                };
                let [fitting, filled] = self.fitting(index, role.kind());
                let fits = match certainty {
                    _ if role.kind() == Kind::DepotMark => fitting > 0 && fitting < self.body.len(),
                    Certainty::Vague => fitting == filled && filled > 0,
                    _ if role.kind() == Kind::Load => 2 * fitting > filled,
                    _ => 2 * fitting > filled || filled == 0,
                };
                // `Load type` is no demand if it holds no amounts.
                let is_bare = || {
                    headers::load_kind(&self.columns[index].title, role)
                        .name
                        .is_empty()
                };
                if fits
                    || (certainty == Certainty::Clear && (role.kind() != Kind::Load || is_bare()))
                {
                    let is_weak = !fits || (filled == 0 && role.kind() != Kind::Text);
                    candidates.push((is_weak, certainty, rank, index));
                }
            }
            let best = candidates.iter().copied().min();
            let chosen = if role.is_many() {
                candidates
            } else {
                Vec::from_iter(best)
            };
            for (_, certainty, _, index) in chosen {
                self.take(index, role, certainty);
            }
        }
    }

    /// The same for all roles of the table but these.
    pub fn assign_all_but(&mut self, is_left_out: impl Fn(Role) -> bool) {
        // Beside `deliver_from`, `deliver_to` is the end of a window.
        let has_other_end = self.named("deliver_from").is_some();
        let is_left_out =
            |role: Role| is_left_out(role) || (role == Role::DeliverTo && has_other_end);
        self.assign(Role::all_of(self.subject).filter(|&role| !is_left_out(role)));
        // A bare `open` or `to` is a time if the other end is there too, or the cells are clock times.
        for [role, other] in [
            [Role::Earliest, Role::Latest],
            [Role::Latest, Role::Earliest],
        ] {
            let is_vague = self.certainty(role) == Some(Certainty::Vague);
            let is_lone = self.column(other).is_none();
            if is_vague
                && is_lone
                && self
                    .column(role)
                    .is_some_and(|own| !self.has_clock_times(own))
            {
                self.release(role);
            }
        }
    }

    pub fn rank(&self, index: usize, role: Role) -> Option<(Certainty, usize)> {
        let keys = headers::keys(self.header?.cell(index), role);
        keys.iter().filter_map(|key| role.rank(key)).min()
    }

    /// The first cells of a column that state something.
    pub fn sample(&self, index: usize) -> impl Iterator<Item = Row<'a>> + Clone + use<'a> {
        let rows = self.body.iter().copied();
        rows.filter(move |row| !is_blank(row.cell(index)))
            .take(SAMPLE)
    }

    pub fn take(&mut self, index: usize, role: Role, certainty: Certainty) {
        let (name, unit) = headers::name_and_unit(&self.columns[index].title, role);
        let column = &mut self.columns[index];
        (column.role, column.name, column.unit) = (Some((role, certainty)), name, unit);
    }

    pub fn release(&mut self, role: Role) {
        for index in self.all_of(role) {
            self.columns[index].role = None;
        }
    }

    /// The columns that are neither ignored nor in use.
    pub fn free(&self) -> Vec<usize> {
        let is_free = |own: &Column| own.role.is_none() && !own.is_ignored && !own.is_set_aside;
        self.columns.iter().positions(is_free).collect()
    }

    pub fn roles(&self) -> impl Iterator<Item = Role> {
        self.columns
            .iter()
            .filter_map(|column| Some(column.role?.0))
    }

    pub fn role(&self, index: usize) -> Option<Role> {
        Some(self.columns[index].role?.0)
    }

    pub fn column(&self, role: Role) -> Option<usize> {
        (0..self.columns.len()).find(|&index| self.role(index) == Some(role))
    }

    pub fn all_of(&self, role: Role) -> Vec<usize> {
        Vec::from_iter((0..self.columns.len()).filter(|&index| self.role(index) == Some(role)))
    }

    /// Both columns, if both roles have one.
    pub fn pair(&self, [first, second]: [Role; 2]) -> Option<[usize; 2]> {
        Some([self.column(first)?, self.column(second)?])
    }

    pub fn certainty(&self, role: Role) -> Option<Certainty> {
        Some(self.columns[self.column(role)?].role?.1)
    }

    pub fn title(&self, index: usize) -> &str {
        &self.columns[index].title
    }
}
