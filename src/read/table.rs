//! Rows of cells, whatever file they come from. All cells lie in one string.

use crate::error::{Error, Result, invalid};
use crate::instance::input::Input;
use crate::model::metric::Metric;
use crate::model::units::Unit;
use std::collections::HashMap;
use std::fmt::Display;

/// A sparse sheet or list of features can spread into a table far larger than its file.
const MAX_SPREAD_CELLS: usize = 50_000_000;
const MAX_SPREAD_BYTES: usize = 1 << 30;

/// What the file itself knows of a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    /// Its text has a decimal point and no mark for thousands, whatever the other cells have.
    Number,
    /// A formula that was saved without its value.
    Formula,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    /// The line, or the number of the feature.
    pub line: usize,
    pub table: &'a Table,
    first: usize,
    /// The cells up to the last that holds something.
    filled: usize,
    len: usize,
}

impl<'a> Row<'a> {
    /// Empty past the row's end.
    #[inline]
    pub fn cell(self, column: usize) -> &'a str {
        if column >= self.filled {
            return "";
        }
        let bounds = &self.table.bounds[self.first + column..];
        &self.table.text[bounds[0]..bounds[1]]
    }

    pub fn kind(self, column: usize) -> Kind {
        if column < self.filled {
            self.table.kinds[self.first + column]
        } else {
            Kind::Text
        }
    }

    /// The cell as people see it, and whether that is a plain number.
    pub fn shown(self, column: usize) -> (&'a str, bool) {
        let place = [self.line, column + self.table.margin];
        match self.table.shown.get(&place) {
            Some(text) => (text, false),
            None => (self.cell(column), self.kind(column) == Kind::Number),
        }
    }

    pub fn len(self) -> usize {
        self.len.max(self.table.least_width)
    }

    /// The length without the empty cells at the end.
    pub fn filled_len(self) -> usize {
        self.filled
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> + Clone {
        (0..self.filled).map(move |column| self.cell(column))
    }

    /// Such as "stops.csv, line 4".
    pub fn place(self) -> String {
        let table = self.table;
        format!("{}, {} {}", table.name(), table.row_word, self.line)
    }

    pub fn error(self, message: impl Display) -> Error {
        invalid!("{}: {message}", self.place())
    }

    /// The place of one cell, which in a joined table may lie in the other file.
    pub fn place_of(self, column: usize) -> String {
        let origin = self
            .table
            .origins
            .get(&self.line)
            .filter(|own| column >= own.0);
        origin.map_or_else(|| self.place(), |own| own.1.clone())
    }

    pub fn error_at(self, column: usize, message: impl Display) -> Error {
        invalid!("{}: {message}", self.place_of(column))
    }
}

/// The first two columns are coordinates that the format itself gives, under no header of the
/// user's.
#[derive(Clone, Copy)]
pub(crate) struct Geometry {
    pub metric: Metric,
    pub unit: Option<Unit>,
}

/// The rows that hold something.
pub(crate) struct Table {
    pub file: String,
    pub format: String,
    pub sheet: Option<String>,
    /// All visible sheets of its workbook.
    pub sheets: Vec<String>,
    pub is_hidden: bool,
    pub delimiter: Option<u8>,
    pub geometry: Option<Geometry>,
    /// What a row's `line` counts.
    pub row_word: &'static str,
    /// In a sheet every row is as long as the longest.
    pub least_width: usize,
    /// The ids that the first release gave the rows, where they may differ from today's.
    pub former_ids: Option<Vec<String>>,
    pub warnings: Vec<String>,
    /// By line and column, what a sheet shows of a cell where that is not its value's text.
    pub shown: HashMap<[usize; 2], String>,
    /// By line, the first column that comes from another table, and the place of its row there.
    pub origins: HashMap<usize, (usize, String)>,
    margin: usize,
    text: String,
    bounds: Vec<usize>,
    kinds: Vec<Kind>,
    /// For each row its line, the end of its cells in `kinds`, and its length.
    ends: Vec<[usize; 3]>,
}

impl Table {
    pub fn new(file: &str, format: &str, row_word: &'static str) -> Self {
        Self {
            file: file.to_owned(),
            format: format.to_owned(),
            sheet: None,
            sheets: Vec::new(),
            is_hidden: false,
            delimiter: None,
            geometry: None,
            row_word,
            least_width: 0,
            former_ids: None,
            warnings: Vec::new(),
            shown: HashMap::new(),
            origins: HashMap::new(),
            margin: 0,
            text: String::new(),
            bounds: vec![0],
            kinds: Vec::new(),
            ends: Vec::new(),
        }
    }

    /// Adds a cell to the row that is being built.
    #[inline]
    pub fn push(&mut self, cell: &str, kind: Kind) {
        self.text.push_str(cell.trim());
        self.bounds.push(self.text.len());
        self.kinds.push(kind);
    }

    /// The cells in the row that is being built.
    pub fn pushed(&self) -> usize {
        self.kinds.len() - self.ends.last().map_or(0, |end| end[1])
    }

    pub fn end_row(&mut self, line: usize) {
        let len = self.pushed();
        while self.pushed() > 0 && self.bounds[self.kinds.len() - 1] == self.text.len() {
            self.bounds.pop();
            self.kinds.pop();
        }
        if self.pushed() > 0 {
            self.ends.push([line, self.kinds.len(), len]);
        }
    }

    pub fn push_row<'c>(&mut self, line: usize, cells: impl IntoIterator<Item = &'c str>) {
        cells
            .into_iter()
            .for_each(|cell| self.push(cell, Kind::Text));
        self.end_row(line);
    }

    /// Fails once this table, with those before it from the same file, has grown past the limits.
    pub fn ensure_modest(&self, earlier: &[Table]) -> Result<()> {
        let sum = |size: fn(&Table) -> usize| earlier.iter().map(size).sum::<usize>() + size(self);
        if sum(|table| table.kinds.len()) <= MAX_SPREAD_CELLS
            && sum(|table| table.text.len()) <= MAX_SPREAD_BYTES
        {
            return Ok(());
        }
        Err(invalid!(
            "{} spreads past the limit of 50 million cells or 1 GiB of text",
            self.name()
        )
        .with_help("remove what is not needed, or save it as CSV"))
    }

    /// Leaves out the columns on the left that hold nothing, as a sheet may have them.
    pub fn drop_empty_margin(&mut self) {
        let blanks = |row: &Row<'_>| row.cells().take_while(|cell| cell.is_empty()).count();
        self.margin = self.rows().iter().map(blanks).min().unwrap_or(0);
        self.least_width = self.least_width.saturating_sub(self.margin);
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn rows(&self) -> Vec<Row<'_>> {
        let mut first = 0;
        let row = |&[line, end, len]: &[usize; 3]| {
            let first = std::mem::replace(&mut first, end) + self.margin;
            Row {
                line,
                table: self,
                first,
                filled: end - first,
                len: len - self.margin,
            }
        };
        self.ends.iter().map(row).collect()
    }

    /// The file, and the sheet if there is one.
    pub fn name(&self) -> String {
        match &self.sheet {
            Some(sheet) => format!("{}, sheet `{sheet}`", self.file),
            None => self.file.clone(),
        }
    }

    pub fn input(&self, content: String) -> Input {
        Input {
            sheet: self.sheet.clone(),
            ..Input::new(&self.file, &self.format, content)
        }
    }
}
