//! What each stop is called.

use super::Reader;
use crate::error::Result;
use crate::instance::numbered;
use crate::read::meaning::layout::Layout;
use crate::read::source::excerpt;
use std::collections::HashMap;

impl Reader<'_> {
    /// The ids and the names. A name that serves as an id gets a number where it repeats.
    pub(super) fn ids(&mut self) -> Result<(Vec<String>, Option<Vec<String>>)> {
        let Layout {
            id,
            label,
            has_loose_ids,
            ..
        } = *self.layout;
        let cells = |column: usize| {
            self.rows
                .iter()
                .map(|row| row.cell(column).to_owned())
                .collect::<Vec<_>>()
        };
        let mut labels = label.map(cells);
        let Some(column) = id else {
            return Ok((numbered(1, self.rows.len()), labels));
        };
        let mut ids = cells(column);
        let mut firsts: HashMap<&str, usize> = HashMap::with_capacity(ids.len());
        let mut repeated = vec![false; ids.len()];
        let mut first_error = None;
        for (index, &row) in self.rows.iter().enumerate() {
            let id = row.cell(column);
            let first = *firsts.entry(id).or_insert(index);
            if id.is_empty() || first != index {
                repeated[first] = true;
                repeated[index] = true;
                first_error.get_or_insert_with(|| match id {
                    "" => row.error("the id is missing"),
                    _ => row.error(format!(
                        "the id `{}` is used on {} {} too",
                        excerpt(id),
                        self.table.row_word,
                        self.rows[first].line
                    )),
                });
            }
        }
        let Some(error) = first_error else {
            return Ok((ids, labels));
        };
        if !has_loose_ids {
            let title = self.layout.columns.as_ref().map(|columns| {
                format!(
                    ", or leave the column out with --ignore '{}'",
                    columns.title(column)
                )
            });
            return Err(error.with_help(format!(
                "give each stop an id of its own{}",
                title.unwrap_or_default()
            )));
        }
        labels.get_or_insert_with(|| ids.clone());
        let mut counts: HashMap<&str, usize> = HashMap::new();
        for (index, row) in self
            .rows
            .iter()
            .enumerate()
            .filter(|(index, _)| repeated[*index])
        {
            let name = row.cell(column);
            let count = counts.entry(name).or_default();
            let mut candidates = (0..).map(|attempt| {
                *count += 1;
                if name.is_empty() && attempt == 0 {
                    (index + 1).to_string()
                } else {
                    format!("{name} ({count})").trim_start().to_owned()
                }
            });
            ids[index] = candidates
                .find(|id| !firsts.contains_key(id.as_str()))
                .unwrap_or_default();
        }
        let example = repeated
            .iter()
            .rposition(|&is_repeated| is_repeated)
            .map_or("", |index| &ids[index]);
        self.warnings.push(format!(
            "{}; each row is still a stop of its own, under an id such as `{}`",
            error.message(),
            excerpt(example)
        ));
        Ok((ids, labels))
    }
}
