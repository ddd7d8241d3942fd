//! Solomon's own text files, and Gehring and Homberger's: a name, the fleet under `VEHICLE`, and a
//! row of seven numbers for each node under `CUSTOMER`.

use super::{Content, File};
use crate::error::{Error, Result, bail, counted};
use crate::instance::input::Input;
use crate::instance::{Instance, Stop};

pub(super) fn read(file: &File<'_>) -> Result<Option<Content>> {
    let lines = (1..).zip(file.text.lines().map(str::trim));
    let lines = lines.filter(|(_, row)| !row.is_empty());
    let opens = |word: &str| {
        let mut first = lines.clone().take(6);
        first.any(|(_, row)| row.split_whitespace().next() == Some(word))
    };
    if !opens("VEHICLE") || !(opens("CUSTOMER") || opens("CUST")) {
        return Ok(None);
    }
    let numbers = |row: &str| -> Vec<f64> {
        let words = row.split_whitespace();
        words.filter_map(|word| word.parse().ok()).collect()
    };
    let is_node = |row: &str| row.starts_with(|first: char| first.is_ascii_digit());
    let mut rows = lines
        .clone()
        .skip_while(|own| !own.1.starts_with("VEHICLE"));
    let head = rows.by_ref().take_while(|own| !own.1.starts_with("CUST"));
    let fleet = Vec::from_iter(head.flat_map(|(_, row)| numbers(row)));
    let (salesmen, capacity) = match fleet[..] {
        [count, capacity] if count >= 1.0 && count.fract() == 0.0 && capacity >= 0.0 => {
            (count as usize, capacity)
        }
        _ => bail!("{}: VEHICLE needs a number and a capacity", file.name),
    };
    let mut stops = Vec::new();
    for (line, row) in rows.skip_while(|(_, row)| !is_node(row)) {
        let [id, x, y, demand, ready, due, service] = numbers(row)[..] else {
            let cause = "expected a number, x, y, a demand, two times and a service time";
            return Err(Error::at_line(file.name, line, cause));
        };
        let stop = Stop::new(id.to_string()).at(x, y);
        stops.push(match file.hints.vrp {
            true => stop.demand(demand).window(ready, due).service(service),
            false => stop,
        });
    }
    let mut instance = Instance::from_stops(&stops).map_err(|error| error.within(file.name))?;
    instance.name = file.source.stem();
    let content = counted(stops.len(), "node", "nodes");
    instance.input = Input::new(file.name, "a file of Solomon's", content);
    instance.defaults.depot = Some(0);
    if file.hints.vrp {
        instance.defaults.salesmen = Some(salesmen);
        instance.defaults.capacity = Some(capacity);
        instance.defaults.may_use_fewer = true;
    } else {
        instance.warnings.push(format!(
            "{}: not honoured: the vehicles, demands, windows and service times; --vrp honours a \
             file's constraints",
            file.name
        ));
    }
    Ok(Some(instance.into()))
}
