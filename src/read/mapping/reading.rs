//! Reads the cells of a column, and gathers every fault on the way.

use super::Mapping;
use super::roles::{Kind, Role};
use crate::error::{Error, Result, invalid};
use crate::instance::input::SHOWN_VALUES;
use crate::instance::needs::LoadKind;
use crate::instance::stop::amount_error;
use crate::model::units::Unit;
use crate::model::visit::figure;
use crate::read::DecimalMark;
use crate::read::source::excerpt;
use crate::read::table::Row;
use crate::read::values::durations;
use crate::read::values::numbers::{Style, split_amount, unreadable};
use crate::read::values::units::ColumnUnit;
use crate::read::values::words::{self, is_blank, yes_or_no};
use itertools::{Itertools, iproduct};

/// The faults of one column that are spelt out. The rest are counted.
pub(super) const MAX_FAULTS: usize = 50;

impl<'a> Mapping<'a> {
    /// Notes a fault of a cell. `error` is called only if the fault will be told.
    pub fn fault(&mut self, row: Row<'_>, index: usize, error: impl FnOnce() -> Error) {
        self.columns[index].faults += 1;
        if self.columns[index].faults <= MAX_FAULTS {
            self.faults.push((row.line, error()));
        }
    }

    /// Notes a fault of the whole table.
    pub fn refuse(&mut self, error: Error) {
        self.faults.push((0, error));
    }

    /// Adds a row to those that count, unless it is the header again.
    pub fn admit(&mut self, row: Row<'a>) {
        let (cells, width) = (row.filled_len(), self.columns.len());
        if cells > width {
            self.fault(row, width - 1, || {
                row.error(format!(
                    "the row has {cells} cells, and the table has {width} columns"
                ))
                .with_help("put quotes round a name or a number that holds the delimiter")
            });
        } else if self
            .header
            .is_none_or(|header| !row.cells().eq(header.cells()))
        {
            self.rows.push(row);
        }
    }

    pub fn load_kind(&self, index: usize) -> LoadKind {
        let column = &self.columns[index];
        LoadKind {
            name: column.name.clone(),
            title: column.title.clone(),
            unit: column.unit.and_then(ColumnUnit::of_load),
            is_foreign: self
                .role(index)
                .and_then(|own| self.rank(index, own))
                .is_none(),
        }
    }

    pub fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// The faults that `read` notes, kept apart, since they may turn out not to matter.
    pub fn tentatively<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> Result<T> {
        let before = self.faults.len();
        let value = read(self);
        Error::if_any(self.faults.drain(before..).map(|fault| fault.1)).map(|()| value)
    }

    /// The one form of a warning about a cell that could mean two things.
    pub fn doubt(&self, row: Row<'_>, index: usize, reading: &str) -> String {
        let (cell, title) = (excerpt(row.cell(index)), excerpt(self.title(index)));
        format!(
            "{}: `{cell}` under `{title}` is read as {reading}",
            row.place_of(index)
        )
    }

    /// The error for a cell that is not of its column's kind.
    pub fn misfit(&self, row: Row<'_>, index: usize, kind: Kind) -> Error {
        let title = self.title(index);
        let error = unreadable(row, index, &format!("`{title}`"), kind.described().0);
        match error.help() {
            None => error.with_help(format!(
                "correct it, or leave the column out with --ignore '{title}'"
            )),
            Some(_) => error,
        }
    }

    /// What `read` makes of each row's cell: None for one that is blank or at fault. `show` is how
    /// `mtsp inspect` prints a value.
    pub fn read<T>(
        &mut self,
        index: usize,
        show: impl Fn(&T) -> String,
        mut read: impl FnMut(&Self, Row<'a>) -> Result<T>,
    ) -> Vec<Option<T>> {
        let mut values = Vec::with_capacity(self.rows.len());
        for place in 0..self.rows.len() {
            let row = self.rows[place];
            let value = (!is_blank(row.cell(index))).then(|| read(self, row));
            values.push(
                value.and_then(|own| own.map_err(|error| self.fault(row, index, || error)).ok()),
            );
        }
        self.show(index, values.iter().flatten().map(show));
        values
    }

    pub fn show(&mut self, index: usize, values: impl Iterator<Item = String>) {
        self.columns[index].values = values.take(SHOWN_VALUES).collect();
    }

    /// Takes the units that flags give.
    pub fn apply_chosen_units(&mut self) {
        for (choice, role, name) in self.own(self.hints.chosen_units()) {
            let Some(unit) = role.kind().unit_named(choice.value.trim()) else {
                let (flag, value, name) = (choice.flag, &choice.value, role.name());
                let help = format!("its units are {}", role.kind().described().1);
                self.refuse(invalid!("{flag}: `{value}` is no unit of {name}").with_help(help));
                continue;
            };
            for index in self.all_of(role) {
                let column = &mut self.columns[index];
                if name.is_empty() || name == column.name {
                    (column.unit, column.is_unit_given) = (Some(unit), true);
                }
            }
        }
    }

    /// How these columns write their numbers. Degrees hold no thousands, so their mark is decimal.
    pub fn style(&mut self, indices: &[usize]) -> Style {
        let degrees = self
            .column(Role::Latitude)
            .or(self.column(Role::StartLatitude));
        let cells = degrees
            .into_iter()
            .flat_map(|own| self.sample(own).map(move |row| row.cell(own)));
        let known = cells.flat_map(str::bytes).find_map(|sign| match sign {
            b'.' => Some(DecimalMark::Point),
            b',' => Some(DecimalMark::Comma),
            _ => None,
        });
        let cells = iproduct!(self.rows.iter().copied(), indices.iter().copied());
        let given = self.hints.decimal_mark;
        let style = Style::decide(self.table, cells, given, known, &mut self.warnings);
        style
            .map_err(|error| self.refuse(error))
            .unwrap_or(Style::EITHER)
    }

    /// Loads, speeds or plain numbers. A cell such as `1.2 t` is brought into its column's unit,
    /// which is that of the first such cell if nothing else gives one.
    pub fn amounts(
        &mut self,
        index: usize,
        check: impl Fn(f64) -> Option<Error>,
    ) -> Vec<Option<f64>> {
        let (style, kind) = (
            self.style(&[index]),
            self.role(index).map_or(Kind::Number, Role::kind),
        );
        let in_cell = |row: Row<'_>| kind.unit_named(split_amount(row.cell(index)).1);
        if self.columns[index].unit.is_none() {
            let units = self
                .rows
                .iter()
                .copied()
                .filter_map(in_cell)
                .dedup()
                .take(2)
                .collect_vec();
            let is_bare = |row: &Row<'_>| style.parse(*row, index).is_some_and(|own| own != 0.0);
            let bare = self.rows.iter().copied().find(is_bare);
            if let Some((row, unit)) = bare.zip(units.first()) {
                let reading = format!(
                    "{}, as in the first cell with a unit; --unit settles that",
                    unit.name()
                );
                self.warnings.push(self.doubt(row, index, &reading));
            }
            self.columns[index].unit = units.first().copied();
        }
        let unit = self.columns[index].unit;
        self.read(
            index,
            |&own| figure(own),
            |mapping, row| {
                let with_unit = || {
                    let number = style.parse_text(split_amount(row.cell(index)).0)?;
                    match (in_cell(row)?, unit?) {
                        (ColumnUnit::Load(from), ColumnUnit::Load(to)) => from.convert(number, to),
                        (ColumnUnit::Speed(_, from), ColumnUnit::Speed(_, to)) => {
                            Some(number * from / to)
                        }
                        _ => None,
                    }
                };
                let amount = style.parse(row, index).or_else(with_unit);
                let amount = amount.ok_or_else(|| mapping.misfit(row, index, kind))?;
                check(amount).map_or(Ok(amount), |error| Err(error.within(row.place_of(index))))
            },
        )
    }

    /// The amounts of a role's column, of which none may be negative. Empty if it has no column.
    pub fn figures(&mut self, role: Role) -> Vec<Option<f64>> {
        let what = role.name().replace('_', " ");
        let check = |amount: f64| amount_error(&what, amount).map(Error::input);
        self.column(role)
            .map_or(Vec::new(), |index| self.amounts(index, check))
    }

    /// The spans of time in each cell of a role's column, in minutes. A bare number has the column's
    /// unit, if it has one. Empty if the role has no column.
    pub fn minutes(&mut self, role: Role, may_be_several: bool) -> Vec<Option<Vec<f64>>> {
        let Some(index) = self.column(role) else {
            return Vec::new();
        };
        let style = self.style(&[index]);
        let unit = self.columns[index]
            .unit
            .and_then(ColumnUnit::of_length)
            .unwrap_or(Unit::Minutes);
        let show = |own: &Vec<f64>| own.iter().map(|&own| figure(own) + " min").join(" and ");
        self.read(index, show, |mapping, row| {
            let bare = |number: f64| unit.convert(number, Unit::Minutes);
            let of_text = |text: &str| {
                style
                    .parse_text(text)
                    .map(bare)
                    .or_else(|| durations::minutes(text, Unit::Hours))
            };
            let one = style
                .parse(row, index)
                .map(bare)
                .or_else(|| of_text(row.cell(index)));
            let several = || {
                words::list(row.cell(index))
                    .iter()
                    .map(|own| of_text(own))
                    .collect()
            };
            let times: Option<Vec<f64>> = one
                .map(|own| vec![own])
                .or_else(|| may_be_several.then(several)?);
            let times = times.ok_or_else(|| mapping.misfit(row, index, Kind::Duration))?;
            let cause = times.iter().find_map(|&time| amount_error("time", time));
            cause.map_or(Ok(times), |cause| Err(row.error_at(index, cause)))
        })
    }

    /// A blank is the opposite of what the other cells say. Beside both yes and no it is a fault.
    pub fn answers(&mut self, index: usize) -> Vec<bool> {
        let answer = |mapping: &Self, row: Row<'_>| {
            yes_or_no(row.cell(index)).ok_or_else(|| mapping.misfit(row, index, Kind::YesNo))
        };
        let answers = self.read(
            index,
            |&own| if own { "yes" } else { "no" }.to_owned(),
            answer,
        );
        let [has_yes, has_no] = [true, false].map(|own| answers.contains(&Some(own)));
        for row in self.rows.clone() {
            if has_yes && has_no && is_blank(row.cell(index)) {
                let error = self.misfit(row, index, Kind::YesNo);
                self.fault(row, index, || error);
            }
        }
        let blank = if self.role(index) == Some(Role::Available) {
            !has_yes
        } else {
            false
        };
        answers
            .into_iter()
            .map(|own| own.unwrap_or(blank))
            .collect()
    }

    /// For each row the skills in all columns of this role. Where a column has a name and holds
    /// yes and no, a yes stands for that name.
    pub fn skills(&mut self, role: Role) -> Vec<Vec<String>> {
        let mut all = Vec::new();
        for index in self.all_of(role) {
            let name = self.columns[index].name.clone();
            let [fitting, filled] = self.fitting(index, Kind::YesNo);
            let is_answered = !name.is_empty() && fitting == filled;
            let lists = self.read(
                index,
                |own: &Vec<String>| own.join("; "),
                |mapping, row| match (is_answered, yes_or_no(row.cell(index))) {
                    (false, _) => Ok(words::list(row.cell(index))),
                    (true, Some(is_yes)) => Ok(Vec::from_iter(is_yes.then(|| name.clone()))),
                    (true, None) => Err(mapping.misfit(row, index, Kind::YesNo)),
                },
            );
            all.resize(lists.len(), Vec::new());
            all.iter_mut()
                .zip(lists)
                .for_each(|(own, list)| own.extend(list.into_iter().flatten()));
        }
        all
    }
}
