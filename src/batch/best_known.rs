//! A table of best known values. Only the summary sees them, never the search.

use crate::error::Result;
use crate::problem::Problem;
use crate::read::formats;
use crate::read::mapping::headers::column;
use crate::read::source::Source;
use crate::read::values::numbers::small_number;
use std::path::Path;

pub(super) struct BestKnown(Vec<Known>);

struct Known {
    instance: String,
    /// Each of these is empty when it holds for any.
    salesmen: String,
    objective: String,
    value: f64,
}

/// A file's name up to its first dot.
pub(super) fn stem(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .split('.')
        .next()
        .unwrap_or_default()
        .to_owned()
}

impl BestKnown {
    pub fn read(path: &Path) -> Result<Self> {
        let tables = formats::tables(&Source::read(path)?, "a table of best known values")?;
        let rows = tables[0].rows();
        let header = rows[0];
        let Some((instance, best)) =
            column(header, &["instance", "file"]).zip(column(header, &["best", "bestknown"]))
        else {
            return Err(header
                .error("a table of best known values needs the columns `instance` and `best`"));
        };
        let rows = rows[1..].iter().map(|&row| {
            let optional = |name: &str| {
                column(header, &[name])
                    .map_or("", |column| row.cell(column))
                    .to_owned()
            };
            let value = small_number(row, best, "the best value")?;
            if !(value > 0.0 && value.is_finite()) {
                return Err(row.error(format!("the best value {value} is not a number above 0")));
            }
            Ok(Known {
                instance: stem(Path::new(row.cell(instance))),
                salesmen: optional("salesmen"),
                objective: optional("objective"),
                value,
            })
        });
        rows.collect::<Result<_>>().map(Self)
    }

    pub fn find(&self, instance: &Path, problem: &Problem) -> Option<f64> {
        let instance = stem(instance);
        let salesmen = problem.salesmen().to_string();
        let objective = problem.objective().to_string();
        let fits = |wanted: &str, actual: &str| wanted.is_empty() || wanted == actual;
        let found = self.0.iter().find(|known| {
            known.instance == instance
                && fits(&known.salesmen, &salesmen)
                && fits(&known.objective, &objective)
        });
        found.map(|known| known.value)
    }
}
