//! The files of the MILS and HGA solvers: a line `name EUC_2D [nodes] salesmen`, then `id x y`.

use super::{Content, File, tsplib};
use crate::error::Result;

pub(super) fn read(file: &File<'_>) -> Result<Option<Content>> {
    let text = file.text.trim_start();
    let (first, body) = text.split_once('\n').unwrap_or((text, ""));
    let is_count = |word: &&str| word.parse::<usize>().is_ok();
    let words: Vec<&str> = first.split_whitespace().take(5).collect();
    let [name, kind, ref counts @ ..] = words[..] else {
        return Ok(None);
    };
    if tsplib::metric_named(kind).is_none()
        || !(1..=2).contains(&counts.len())
        || !counts.iter().all(is_count)
    {
        return Ok(None);
    }
    let is_node = |row: &&str| row.starts_with(|first: char| first.is_ascii_digit());
    let rows = body.lines().map(str::trim_start).filter(is_node).count();
    let mut fields = vec![("NAME", name), ("EDGE_WEIGHT_TYPE", kind)];
    match *counts {
        [nodes, salesmen] => fields.extend([("DIMENSION", nodes), ("SALESMEN", salesmen)]),
        // There cannot be as many salesmen as nodes.
        [count] if count == rows.to_string() => fields.push(("DIMENSION", count)),
        _ => fields.push(("SALESMEN", counts[0])),
    }
    let line = 1 + file.text[..file.text.len() - text.len()]
        .matches('\n')
        .count();
    tsplib::read_bare(file, "a file of MILS or HGA", line, &fields, body)
        .map(|instance| Some(instance.into()))
}
