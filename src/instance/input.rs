//! An account of how the user's input was understood.

use super::vroom::Vroom;
use crate::model::units::Unit;
use serde::{Serialize, Serializer};
use std::fmt;
use std::sync::Arc;

/// At most this many of the unused columns are named in a line.
const MAX_LISTED: usize = 12;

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
    /// The roles that a reader gave to a column with an unclear header. Such a column is left, and
    /// not refused, if it cannot be counted.
    #[serde(skip)]
    pub guessed: Vec<&'static str>,
    /// The ids that stored solutions may use, where the first release gave the nodes others.
    #[serde(skip)]
    pub former_ids: Option<Vec<String>>,
    #[serde(skip)]
    pub vroom: Option<Arc<Vroom>>,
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
        &self.left[before..]
    }

    /// A line for each file.
    pub fn lines(&self) -> Vec<String> {
        let others = self
            .fleet
            .iter()
            .chain(&self.priorities)
            .chain(&self.matrix)
            .chain(&self.roads)
            .map(|other| other.to_string());
        [self.to_string()].into_iter().chain(others).collect()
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
