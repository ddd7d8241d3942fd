//! What each stop is called.

use crate::instance::numbered;
use crate::read::mapping::choices::Part;
use crate::read::mapping::roles::{Certainty, Role};
use crate::read::mapping::{FRAME_INDEX, Mapping};
use crate::read::source::excerpt;
use crate::read::values::numbers::looks_numeric;
use std::collections::HashMap;

/// Only the clear names serve as ids: stored solutions know rows under the others by their numbers.
fn is_name(mapping: &Mapping<'_>, index: usize) -> bool {
    mapping
        .rank(index, Role::Name)
        .is_some_and(|own| own.0 == Certainty::Clear)
}

/// With no column of ids, that of the orders, of the names or of a frame's index serves.
pub(super) fn assign(mapping: &mut Mapping<'_>) {
    // Among stops, `depot_id` would tell which depot serves each.
    for (role, header) in [(Role::Id, "depot id"), (Role::Name, "depot name")] {
        if let (Part::Depots, None, Some(index)) =
            (mapping.part, mapping.column(role), mapping.named(header))
        {
            mapping.take(index, role, Certainty::Clear);
        }
    }
    let name = mapping
        .column(Role::Name)
        .filter(|&index| is_name(mapping, index));
    let index = mapping
        .named(FRAME_INDEX)
        .filter(|&own| mapping.title(own) == FRAME_INDEX);
    let stand_in = mapping.column(Role::Order).or(name).or(index);
    if let (None, Some(index)) = (mapping.column(Role::Id), stand_in) {
        mapping.take(index, Role::Id, Certainty::Usual);
    }
    mapping.release(Role::Order);
}

/// The ids and the names. A name that serves as an id gets a number where it repeats.
pub(super) fn read(mapping: &mut Mapping<'_>) -> (Vec<String>, Option<Vec<String>>) {
    let rows = mapping.rows.clone();
    let cells = |index: usize| Vec::from_iter(rows.iter().map(|row| row.cell(index).to_owned()));
    let mut labels = mapping
        .column(Role::Name)
        .or(mapping.column(Role::Site))
        .map(cells);
    let Some(column) = mapping.column(Role::Id) else {
        return (numbered(1, rows.len()), labels);
    };
    let mut ids = cells(column);
    let mut firsts: HashMap<&str, usize> = HashMap::with_capacity(ids.len());
    let mut clashes = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let first = *firsts.entry(row.cell(column)).or_insert(index);
        if row.cell(column).is_empty() || first != index {
            clashes.push([first, index]);
        }
    }
    let word = mapping.table.row_word;
    let error = |[first, index]: [usize; 2]| match rows[index].cell(column) {
        "" => rows[index].error("the id is missing"),
        id => rows[index].error(format!(
            "the id `{}` is used on {word} {} too",
            excerpt(id),
            rows[first].line
        )),
    };
    let has_names = || mapping.header.is_none() && !ids.iter().all(|id| looks_numeric(id));
    if clashes.is_empty() {
        return (ids, labels);
    }
    if !(is_name(mapping, column) || has_names() || mapping.table.geometry.is_some()) {
        let title = mapping.title(column);
        let other_way = mapping
            .header
            .map(|_| format!(", or leave the column out with --ignore '{title}'"));
        let help = format!(
            "give each stop an id of its own{}",
            other_way.unwrap_or_default()
        );
        for clash in clashes {
            mapping.fault(rows[clash[1]], column, || error(clash).with_help(&help));
        }
        return (ids, labels);
    }
    labels.get_or_insert_with(|| ids.clone());
    let mut repeated = clashes.concat();
    repeated.sort_unstable();
    repeated.dedup();
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for &index in &repeated {
        let name = rows[index].cell(column);
        let count = counts.entry(name).or_default();
        let mut candidates = (0..).map(|attempt| {
            *count += 1;
            match name.is_empty() && attempt == 0 {
                true => (index + 1).to_string(),
                false => format!("{name} ({count})").trim_start().to_owned(),
            }
        });
        ids[index] = candidates
            .find(|id| !firsts.contains_key(id.as_str()))
            .unwrap_or_default();
    }
    mapping.warnings.push(format!(
        "{}; each row is still a stop of its own, under an id such as `{}`",
        error(clashes[0]).message(),
        excerpt(&ids[repeated[repeated.len() - 1]])
    ));
    (ids, labels)
}
