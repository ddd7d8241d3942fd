//! The tables that go with the stops: in a file of their own, or on a sheet that is called so.

use super::source::Source;
use super::table::Table;
use super::values::words::is_one_of;
use super::{Hints, formats};
use crate::error::Result;
use std::path::PathBuf;

/// A kind of table, and what its sheet is usually called.
pub(super) struct Companion(pub &'static str, &'static str);

pub(super) const SITES: Companion = Companion(
    "the sites",
    "sites customers locations addresses stores shops clients kunden standorte",
);
pub(super) const DEPOTS: Companion = Companion(
    "the depots",
    "depot depots warehouse warehouses hub hubs lager",
);
pub(super) const FLEET: Companion = Companion(
    "a fleet",
    "fleet vehicles drivers vans trucks salesmen technicians fahrzeuge fahrer",
);

impl Companion {
    pub fn is_sheet(&self, table: &Table) -> bool {
        table
            .sheet
            .as_ref()
            .is_some_and(|name| is_one_of(name.trim(), self.1))
    }

    /// Another sheet of this table's workbook that is called so.
    pub fn beside<'a>(&self, table: &'a Table) -> Option<&'a String> {
        let mut others = table
            .sheets
            .iter()
            .filter(|&name| Some(name) != table.sheet.as_ref());
        others.find(|name| is_one_of(name.trim(), self.1))
    }

    /// The sheet with this name; or else all tables, the likeliest first.
    pub fn tables(&self, source: &Source, sheet: Option<&String>) -> Result<Vec<Table>> {
        let hints = Hints {
            sheet: sheet.cloned(),
            ..Hints::default()
        };
        let mut tables = formats::tables_with(source, self.0, &hints)?;
        tables.sort_by_key(|table| !self.is_sheet(table));
        Ok(tables)
    }

    /// The table that the user named, by a file or as a sheet of `source`.
    pub fn given(
        &self,
        source: &Source,
        file: &Option<PathBuf>,
        sheet: &Option<String>,
    ) -> Result<Option<Table>> {
        let tables = match (file, sheet) {
            (None, None) => return Ok(None),
            (Some(file), _) => self.tables(&Source::read(file)?, sheet.as_ref())?,
            (None, Some(_)) => self.tables(source, sheet.as_ref())?,
        };
        Ok(tables.into_iter().next())
    }
}
