//! The first step: from bytes to cells. A file's format is told by its content, not by its name.

mod delimited;
mod features;
mod foreign;
mod geojson;
mod gpx;
pub(crate) mod json;
mod kml;
mod li_lim;
mod mils;
mod mission;
pub(crate) mod routing;
pub(crate) mod sol;
mod solomon;
pub(crate) mod tsplib;
pub(crate) mod vroom;
#[cfg(feature = "spreadsheets")]
mod workbook;
mod xml;

use super::Hints;
use super::source::Source;
use super::table::Table;
use crate::error::{Result, bail, invalid};
use crate::instance::Instance;

/// What a file turned out to hold.
pub(super) enum Content {
    /// One, or one for each sheet. Their meaning is still to be found.
    Tables(Vec<Table>),
    /// The format leaves nothing to be guessed.
    Instance(Box<Instance>),
}

/// A file, with its text decoded. The text is empty if the file is binary.
struct File<'a> {
    source: &'a Source,
    name: &'a str,
    text: &'a str,
    hints: &'a Hints,
}

/// Gives None for a file of another format.
type Reader = fn(&File<'_>) -> Result<Option<Content>>;

/// These are tried on the bytes, and then those on the text. What none takes is delimited text.
const BINARY_READERS: &[Reader] = &[
    #[cfg(feature = "spreadsheets")]
    workbook::read,
    foreign::refuse_binary,
];
const TEXT_READERS: &[Reader] = &[
    json::read,
    xml::read,
    tsplib::read,
    li_lim::read,
    mils::read,
    solomon::read,
    mission::read,
    foreign::refuse_text,
];

impl From<Table> for Content {
    fn from(table: Table) -> Self {
        Self::Tables(vec![table])
    }
}

impl From<Instance> for Content {
    fn from(instance: Instance) -> Self {
        Self::Instance(Box::new(instance))
    }
}

fn first_of(readers: &[Reader], file: &File<'_>) -> Result<Option<Content>> {
    readers
        .iter()
        .find_map(|read| read(file).transpose())
        .transpose()
}

/// Tables come with at least one that has rows.
pub(super) fn open(source: &Source, hints: &Hints) -> Result<Content> {
    let file = File {
        source,
        name: &source.name,
        text: "",
        hints,
    };
    let mut content = match first_of(BINARY_READERS, &file)? {
        Some(content) => content,
        None => {
            let text = source.text()?;
            let file = File {
                text: &text,
                ..file
            };
            let mut content = first_of(TEXT_READERS, &file)?
                .map_or_else(|| delimited::read(&file).map(Content::from), Ok)?;
            if let Content::Tables(tables) = &mut content {
                tables[0].warnings.extend(source.encoding_warning());
            }
            content
        }
    };
    let is_sheet = |table: &Table| table.sheet.is_some();
    let has_sheets = matches!(&content, Content::Tables(tables) if tables.iter().all(is_sheet));
    if hints.sheet.is_some() && !has_sheets {
        bail!(
            "--sheet names a sheet, and {} is not a workbook",
            source.name
        );
    }
    if let Content::Tables(tables) = &mut content {
        tables.retain(|table| !table.is_empty());
        if tables.is_empty() {
            bail!("{} has no rows", source.name);
        }
    }
    Ok(content)
}

/// The tables of a file, the visible ones first. `what` says what it should be.
pub(crate) fn tables(source: &Source, what: &str) -> Result<Vec<Table>> {
    tables_with(source, what, &Hints::default())
}

pub(super) fn tables_with(source: &Source, what: &str, hints: &Hints) -> Result<Vec<Table>> {
    match open(source, hints)? {
        Content::Tables(tables) => Ok(tables),
        Content::Instance(_) => Err(invalid!("{} is an instance, not {what}", source.name)),
    }
}
