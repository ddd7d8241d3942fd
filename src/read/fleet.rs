//! A fleet file: `name,start,end`, with a row for each salesman.

use super::source::Source;
use super::table::Table;
use crate::error::{Error, Result};
use crate::problem::Instance;
use crate::problem::fleet::Salesman;
use std::collections::HashMap;

const NAME: &[&str] = &["name", "salesman", "driver", "vehicle", "id"];
const START: &[&str] = &["start", "from", "startid"];
const END: &[&str] = &["end", "to", "endid", "finish"];

pub(crate) fn read(source: &Source, instance: &Instance) -> Result<Vec<Salesman>> {
    let table = Table::read(source)?;
    let header =
        table.rows.iter().enumerate().find_map(|(index, row)| Some((index, row, row.column(START)?, row.column(END)?)));
    let Some((index, header, start, end)) = header else {
        return Err(table
            .fault(&table.rows[0], "a fleet file needs the header name,start,end")
            .with_help("leave an end empty for an open route"));
    };
    let (name, nodes) = (header.column(NAME), instance.index_by_id());
    let mut lines = HashMap::new();
    let mut fleet = Vec::new();
    for (row, number) in table.rows[index + 1..].iter().zip(1usize..) {
        if row.filled_len() > header.len() {
            return Err(table
                .fault(row, format!("the row has {} cells, and the header has {}", row.filled_len(), header.len())));
        }
        let node = |column: usize| match row.cell(column) {
            "" => Ok(None),
            id => nodes.get(id).map_or_else(|| instance.find(id), |&node| Ok(node)).map(Some),
        };
        let located = |column| node(column).map_err(|error| error.within(format!("{}, line {}", table.file, row.line)));
        let name = name
            .map(|column| row.cell(column))
            .filter(|name| !name.is_empty())
            .map_or_else(|| number.to_string(), str::to_owned);
        if let Some(first) = lines.insert(name.clone(), row.line) {
            return Err(table.fault(row, format!("the name `{name}` is used on line {first} too")));
        }
        fleet.push(Salesman {
            name,
            start: located(start)?.ok_or_else(|| table.fault(row, "the start is missing"))?,
            end: located(end)?,
        });
    }
    if fleet.is_empty() {
        return Err(Error::input(format!("{} lists no salesman", table.file)));
    }
    Ok(fleet)
}
