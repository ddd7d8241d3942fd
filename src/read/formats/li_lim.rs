//! Li and Lim's text files of pairs: a line with the vehicles, their capacity and their speed, and a row
//! of nine numbers for each node.

use super::tsplib::pairs;
use super::{Content, File};
use crate::error::{Error, Result, counted};
use crate::instance::input::Input;
use crate::instance::{Instance, Stop};

pub(super) fn read(file: &File<'_>) -> Result<Option<Content>> {
    let numbers = |row: &str| {
        Option::<Vec<f64>>::from_iter(row.split_whitespace().map(|word| word.parse().ok()))
    };
    let lines = (1..)
        .zip(file.text.lines())
        .filter(|(_, row)| !row.trim().is_empty());
    let mut rows = lines
        .map(|(line, row)| (line, numbers(row).unwrap_or_default()))
        .peekable();
    let (Some((line, fleet)), Some((_, depot))) = (rows.next(), rows.peek()) else {
        return Ok(None);
    };
    let (&[salesmen, capacity, _], [0.0, _, _, 0.0, _, _, _, 0.0, 0.0]) = (&fleet[..], &depot[..])
    else {
        return Ok(None);
    };
    if salesmen < 1.0 || salesmen.fract() != 0.0 || capacity.is_nan() || capacity < 0.0 {
        return Err(Error::at_line(
            file.name,
            line,
            "expected a number of vehicles, a capacity and a speed",
        ));
    }
    let (mut stops, mut ends) = (Vec::new(), Vec::new());
    for (line, row) in rows {
        let [id, x, y, load, ready, due, service, pickup, delivery] = row[..] else {
            let cause = "expected a number, x, y, a load, two times, a service time, a pickup and a delivery";
            return Err(Error::at_line(file.name, line, cause));
        };
        let stop = Stop::new(id.to_string()).at(x, y);
        stops.push(if file.hints.vrp {
            stop.window(ready, due).service(service)
        } else {
            stop
        });
        ends.push((line, [load, pickup, delivery]));
    }
    let mut instance = Instance::from_stops(&stops).map_err(|error| error.within(file.name))?;
    instance.name = file.source.stem();
    instance.input = Input::new(
        file.name,
        "a file of Li and Lim's",
        counted(stops.len(), "node", "nodes"),
    );
    instance.defaults.depot = Some(0);
    if file.hints.vrp {
        pairs::link(&mut instance, ends.iter().map(|own| own.1))
            .map_err(|(node, cause)| Error::at_line(file.name, ends[node].0, cause))?;
        instance.defaults.salesmen = Some(salesmen as usize);
        instance.defaults.capacity = Some(capacity);
        instance.defaults.may_use_fewer = true;
    } else {
        instance.warnings.push(format!(
            "{}: not honoured: the vehicles, pairs, windows and service times; --vrp honours a file's constraints",
            file.name
        ));
    }
    Ok(Some(instance.into()))
}
