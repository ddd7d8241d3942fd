//! An account of how the user's input was understood.

use super::vroom::Vroom;
use crate::model::units::Unit;
use serde::{Serialize, Serializer};
use std::fmt;
use std::sync::Arc;

/// At most this many of the unused columns are named in a line.
const MAX_LISTED: usize = 12;
/// The values of a column that `mtsp inspect` shows.
pub(crate) const SHOWN_VALUES: usize = 3;

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Input {
    #[serde(skip_serializing_if = "String::is_empty")]
    pub file: String,
    pub format: String,
    pub sheet: Option<String>,
    /// What the input holds, such as "8 stops".
    pub content: String,
    /// Each role, with the header of the column that fills it.
    #[serde(serialize_with = "as_map")]
    pub columns: Vec<(&'static str, String)>,
    /// Each quantity, with the unit that it is given in.
    #[serde(serialize_with = "as_map")]
    pub units: Vec<(&'static str, &'static str)>,
    /// The columns that play no part.
    pub left: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fleet: Option<Box<Input>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub priorities: Option<Box<Input>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub matrix: Option<Box<Input>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub roads: Option<Box<Input>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sites: Option<Box<Input>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depots: Option<Box<Input>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub profiles: Vec<Input>,
    /// Which of the problem's tables it is, as a flag calls it. Empty for what is no table.
    #[serde(skip)]
    pub part: &'static str,
    #[serde(skip)]
    pub has_header: bool,
    /// The line of its header.
    #[serde(skip)]
    pub place: String,
    #[serde(skip)]
    pub readings: Vec<Reading>,
    #[serde(skip)]
    pub unused: Vec<Unused>,
    /// Why the depot may not be the one that was meant.
    #[serde(skip)]
    pub depot_doubt: Option<String>,
    /// A sheet of its workbook that is called as a fleet is.
    #[serde(skip)]
    pub fleet_sheet: Option<String>,
    /// The ids that stored solutions may use, where the first release gave the nodes others.
    #[serde(skip)]
    pub former_ids: Option<Vec<String>>,
    #[serde(skip)]
    pub vroom: Option<Arc<Vroom>>,
}

/// One column, as `mtsp inspect` shows it.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Reading {
    pub header: String,
    /// As `--column` calls it.
    pub role: Option<String>,
    pub unit: Option<&'static str>,
    pub values: Vec<String>,
}

/// A column that plays no part, but looks like a rule.
#[derive(Clone, Debug)]
pub(crate) struct Unused {
    pub header: String,
    /// What it holds, one of its cells, and the roles that it might play.
    pub what: String,
    pub example: String,
    pub roles: &'static str,
    /// If it holds yes and no: the skill that it may stand for, and each row's answer.
    pub skill: Option<(String, Vec<bool>)>,
}

/// A key that comes again gets a number.
fn as_map<S: Serializer>(pairs: &[(&str, impl Serialize)], out: S) -> Result<S::Ok, S::Error> {
    out.collect_map(pairs.iter().enumerate().map(|(index, (key, value))| {
        match pairs[..index]
            .iter()
            .filter(|earlier| earlier.0 == *key)
            .count()
        {
            0 => ((*key).to_owned(), value),
            repeats => (format!("{key} {}", repeats + 1), value),
        }
    }))
}

impl Input {
    pub fn new(file: &str, format: &str, content: String) -> Self {
        Self {
            file: file.to_owned(),
            format: format.to_owned(),
            content,
            ..Self::default()
        }
    }

    pub fn note_unit(&mut self, quantity: &'static str, unit: Option<Unit>) {
        self.units
            .push((quantity, unit.map_or("units", Unit::name)));
    }

    /// The columns with such a role and header were read, but cannot be counted. Returns their
    /// headers.
    pub fn leave(&mut self, is_left: impl Fn(&str, &str) -> bool) -> &[String] {
        let before = self.left.len();
        let left = self
            .columns
            .extract_if(.., |(role, header)| is_left(role, header));
        self.left.extend(left.map(|column| column.1));
        let is_left = |own: &&mut Reading| self.left[before..].contains(&own.header);
        for reading in self.readings.iter_mut().filter(is_left) {
            (reading.role, reading.unit) = (None, None);
        }
        &self.left[before..]
    }

    /// Gives this role to the unused columns of yes and no for which `skill` finds a skill. Returns
    /// each such skill with the answers.
    pub fn take_as_skills(
        &mut self,
        role: &'static str,
        skill: impl Fn(&str) -> Option<String>,
    ) -> Vec<(String, Vec<bool>)> {
        let found = |own: &Unused| skill(&own.skill.as_ref()?.0);
        let mut taken = Vec::new();
        for column in self.unused.extract_if(.., |own| found(own).is_some()) {
            let name = found(&column).unwrap_or_default();
            self.left.retain(|header| *header != column.header);
            let mut readings = self.readings.iter_mut();
            if let Some(reading) = readings.find(|own| own.header == column.header) {
                reading.role = Some(format!("{role}_{name}"));
            }
            self.columns.push((role, column.header));
            taken.extend(column.skill.map(|(_, marks)| (name, marks)));
        }
        taken
    }

    /// This account, and those of the files that go with it.
    pub fn all(&self) -> impl Iterator<Item = &Self> {
        let others = [
            &self.sites,
            &self.depots,
            &self.fleet,
            &self.priorities,
            &self.matrix,
            &self.roads,
        ];
        [self]
            .into_iter()
            .chain(others.into_iter().filter_map(Option::as_deref))
            .chain(&self.profiles)
    }

    pub fn names_starts(&self) -> bool {
        self.columns.iter().any(|own| own.0.starts_with("start"))
    }

    /// The file, and the sheet if there is one.
    pub fn name(&self) -> String {
        let sheet = self.sheet.iter().map(|sheet| format!(", sheet `{sheet}`"));
        [self.file.clone()].into_iter().chain(sheet).collect()
    }

    /// A line for each file.
    pub fn lines(&self) -> Vec<String> {
        self.all().map(Self::to_string).collect()
    }
}

impl fmt::Display for Input {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} as {}", self.file, self.format)?;
        if let Some(sheet) = &self.sheet {
            write!(out, ", sheet `{sheet}`")?;
        }
        write!(out, ": {}", self.content)?;
        let columns =
            self.columns
                .iter()
                .map(|(role, header)| match header.eq_ignore_ascii_case(role) {
                    true => format!("`{header}`"),
                    false => format!("`{header}` as {role}"),
                });
        let units = self
            .units
            .iter()
            .map(|(quantity, unit)| format!("{quantity} in {unit}"));
        let mut left: Vec<String> = self
            .left
            .iter()
            .take(MAX_LISTED)
            .map(|header| format!("`{header}`"))
            .collect();
        if self.left.len() > MAX_LISTED {
            left.push(format!("and {} more", self.left.len() - MAX_LISTED));
        }
        for (opening, items) in [
            ("used ", columns.collect()),
            ("", units.collect()),
            ("left ", left),
        ] {
            if !items.is_empty() {
                write!(out, "; {opening}{}", items.join(", "))?;
            }
        }
        Ok(())
    }
}
