//! What the user asks of the outputs. It plays no part in the routes.

use super::Instance;
use super::carried::Carried;
use crate::error::{Result, closest, invalid};

#[derive(Clone, Debug, Default)]
pub(crate) struct Presentation {
    /// Headers, or several with commas between them. With none, all that play no part are shown.
    pub columns: Vec<String>,
    /// In minutes.
    pub eta_window: Option<f64>,
    /// A URL with `{z}`, `{x}` and `{y}`.
    pub tiles: Option<String>,
    pub tiles_credit: Option<String>,
}

fn is_same(header: &str, wanted: &str) -> bool {
    header.trim().to_lowercase() == wanted.trim().to_lowercase()
}

impl Instance {
    /// The columns of the input that the outputs show.
    pub(crate) fn shown_columns(&self) -> Result<Vec<&Carried>> {
        if self.presentation.columns.is_empty() {
            return Ok(self.carried().collect());
        }
        // The id, the name and the place are shown in any case.
        let tables = self
            .input
            .all()
            .flat_map(|own| &own.readings)
            .map(|own| &own.header[..]);
        let headers = Vec::from_iter(self.columns.iter().map(|own| &own.header[..]).chain(tables));
        let list = self.presentation.columns.join(",");
        let (mut rest, mut shown) = (&list[..], Vec::new());
        while !rest.trim().is_empty() {
            // A header may hold a comma.
            let ends = rest.match_indices(',').map(|own| own.0).chain([rest.len()]);
            let Some(end) = ends
                .rev()
                .find(|&end| headers.iter().any(|own| is_same(own, &rest[..end])))
            else {
                let wanted = rest.split(',').next().unwrap_or(rest).trim();
                let help = closest(wanted, headers.iter().copied())
                    .map_or("`mtsp inspect` lists them".to_owned(), |meant| {
                        format!("did you mean `{meant}`?")
                    });
                return Err(
                    invalid!("--columns: {} has no column `{wanted}`", self.name).with_help(help),
                );
            };
            shown.extend(
                self.columns
                    .iter()
                    .find(|own| is_same(&own.header, &rest[..end])),
            );
            rest = rest.get(end + 1..).unwrap_or_default();
        }
        Ok(shown)
    }
}
