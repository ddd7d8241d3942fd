//! The columns of a table: which one fills which role, and whether those that are left matter.

use super::durations;
use super::headers::{plain, words};
use super::load_kind::unmodelled;
use super::numbers::looks_numeric;
use crate::error::Result;
use crate::instance::input::Input;
use crate::model::units::Unit;
use crate::read::Hints;
use crate::read::source::excerpt;
use crate::read::table::{Kind, Row};

/// The header under which the Python package passes the numbers or labels of a frame's rows.
pub(crate) const FRAME_INDEX: &str = "__index__";
/// A column is judged by this many of its filled cells.
const SAMPLE: usize = 200;

/// A column with one of these words in its header states a rule, whatever its cells are like.
const RULES: &[&str] = &[
    "window", "earliest", "latest", "opens", "closes", "opening", "deadline", "shift", "skill",
    "skills", "requires", "priority", "depot", "capacity", "speed",
];
/// Numbers under one of these words name or place something, and measure nothing that a route
/// depends on.
const HARMLESS: &[&str] = &[
    "id",
    "fid",
    "objectid",
    "no",
    "nr",
    "num",
    "number",
    "code",
    "ref",
    "reference",
    "index",
    "idx",
    "unnamed",
    "row",
    "seq",
    "zip",
    "zipcode",
    "postcode",
    "postal",
    "plz",
    "phone",
    "tel",
    "telephone",
    "mobile",
    "fax",
    "house",
    "year",
    "account",
    "order",
    "invoice",
    "x",
    "y",
    "z",
    "lat",
    "latitude",
    "lon",
    "lng",
    "long",
    "longitude",
    "alt",
    "altitude",
    "ele",
    "elevation",
    "accuracy",
    "name",
    "address",
    "geometry",
    "version",
];

pub(crate) struct Columns<'a> {
    pub header: Row<'a>,
    /// Each header in plain form. That of an ignored column is None.
    names: Vec<Option<String>>,
    roles: Vec<(&'static str, usize)>,
    /// Columns with a role, or that are spoken for in another way.
    is_taken: Vec<bool>,
}

impl<'a> Columns<'a> {
    pub fn new(header: Row<'a>, hints: &Hints) -> Self {
        let mut columns = Self {
            header,
            names: Vec::new(),
            roles: Vec::new(),
            is_taken: vec![false; header.len()],
        };
        let name = |column: usize| {
            (hints.ignore.is_empty() || !hints.ignores(&columns.title(column)))
                .then(|| plain(header.cell(column)))
        };
        columns.names = (0..header.len()).map(name).collect();
        columns
    }

    /// What to call a column.
    pub fn title(&self, column: usize) -> String {
        match self.header.cell(column) {
            "" => format!("column {}", column + 1),
            header => header.to_owned(),
        }
    }

    pub fn listed(&self) -> String {
        self.header
            .cells()
            .take(12)
            .map(|cell| format!("`{}`", excerpt(cell)))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// The columns that are neither ignored nor taken.
    pub fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len())
            .filter(|&column| self.names[column].is_some() && !self.is_taken[column])
    }

    /// The free columns under one of these plain names, in the order of the names.
    pub fn all_of(&self, names: &[&str]) -> Vec<usize> {
        names
            .iter()
            .flat_map(|name| {
                self.free()
                    .filter(move |&column| self.names[column].as_deref() == Some(name))
            })
            .collect()
    }

    pub fn find(&self, names: &[&str]) -> Option<usize> {
        self.all_of(names).first().copied()
    }

    /// The column that a flag names.
    pub fn named(&self, given: &str) -> Option<usize> {
        let exactly = (0..self.names.len()).find(|&column| self.title(column) == given.trim());
        exactly.or_else(|| {
            (0..self.names.len()).find(|&column| {
                !plain(given).is_empty() && plain(&self.title(column)) == plain(given)
            })
        })
    }

    /// The column that a flag names, which must be there; or else the first under one of `names`.
    pub fn choose(&self, given: &Option<String>, names: &[&str]) -> Result<Option<usize>> {
        let Some(given) = given else {
            return Ok(self.find(names));
        };
        let missing = || {
            self.header
                .error(format!("there is no column `{given}`"))
                .with_help(format!("the columns are {}", self.listed()))
        };
        self.named(given).ok_or_else(missing).map(Some)
    }

    pub fn take(&mut self, role: &'static str, column: Option<usize>) -> Option<usize> {
        self.roles.extend(column.map(|column| (role, column)));
        self.set_aside(column);
        column
    }

    pub fn has_roles(&self) -> bool {
        !self.roles.is_empty()
    }

    /// These columns are in use, though they have no role to list.
    pub fn set_aside(&mut self, columns: impl IntoIterator<Item = usize>) {
        for column in columns {
            self.is_taken
                .get_mut(column)
                .into_iter()
                .for_each(|is_taken| *is_taken = true);
        }
    }

    /// Lists the columns that are used and those that are left, and warns of those that seem to
    /// matter.
    pub fn account(&self, body: &[Row<'_>], input: &mut Input, warnings: &mut Vec<String>) {
        input.columns.extend(
            self.roles
                .iter()
                .map(|&(role, column)| (role, self.title(column))),
        );
        let mut is_filled = vec![false; self.names.len()];
        for &row in body {
            (0..row.filled_len().min(is_filled.len())).for_each(|column| {
                is_filled[column] = is_filled[column] || !row.cell(column).is_empty()
            });
        }
        let mut weighty = Vec::new();
        for (column, name) in self.names.iter().enumerate() {
            let header = self.header.cell(column);
            if self.is_taken[column]
                || header == FRAME_INDEX
                || (header.is_empty() && !is_filled[column])
            {
                continue;
            }
            input.left.push(self.title(column));
            if let Some(what) = unmodelled(header).filter(|_| name.is_some() && is_filled[column]) {
                warnings.push(format!(
                    "{}: {what} are not modelled, so `{header}` plays no part in the routes; \
                     --ignore '{header}' confirms that",
                    self.header.place()
                ));
            } else if name.is_some() && is_filled[column] && matters(header, body, column) {
                weighty.push(excerpt(&self.title(column)));
            }
        }
        if let Some(first) = weighty.first() {
            let listed = weighty
                .iter()
                .take(12)
                .map(|header| format!("`{header}`"))
                .collect::<Vec<_>>()
                .join(", ");
            let (subject, verb) = if weighty.len() == 1 {
                ("the column", "plays")
            } else {
                ("the columns", "play")
            };
            warnings.push(format!(
                "{}: {subject} {listed} may matter, but {verb} no part in the routes; \
                 --ignore '{first}' leaves one out without this warning",
                self.header.place()
            ));
        }
    }
}

/// Whether the column holds amounts, times or rules.
fn matters(header: &str, body: &[Row<'_>], column: usize) -> bool {
    let words = words(header);
    let has_word = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
    let cells: Vec<Row<'_>> = body
        .iter()
        .copied()
        .filter(|row| !row.cell(column).is_empty())
        .take(SAMPLE)
        .collect();
    let mostly = |test: &dyn Fn(&str) -> bool| {
        2 * cells.iter().filter(|row| test(row.cell(column))).count() > cells.len()
    };
    let is_time = |cell: &str| {
        let first = cell
            .split(['-', '–'])
            .next()
            .unwrap_or_default()
            .trim_end_matches(['a', 'A', 'p', 'P', 'm', 'M', ' ']);
        [cell, first]
            .iter()
            .any(|text| durations::minutes(text, Unit::Hours).is_some())
    };
    // A leading zero or a plus makes a code or a telephone number.
    let is_amount = |cell: &str| {
        looks_numeric(cell)
            && !cell.starts_with('+')
            && !(cell.starts_with('0') && cell[1..].starts_with(|next: char| next.is_ascii_digit()))
    };
    let has_formulas = cells.iter().any(|row| row.kind(column) == Kind::Formula);
    let is_zero = cells.iter().all(|row| row.cell(column) == "0");
    let is_harmless = (has_word(HARMLESS)
        && !has_word(&["of", "weight", "size", "quantity", "qty", "volume"]))
        || (header.is_empty() || header == "#") && column == 0;
    !is_zero
        && (has_word(RULES)
            || (!is_harmless && (mostly(&is_amount) || mostly(&is_time) || has_formulas)))
}
