//! What a user may tell of a file that does not tell it itself.

use super::mapping::headers::plain;
use crate::choice::choice;
use crate::instance::input::Input;
use crate::model::units::Unit;
use jiff::civil::Date;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

choice! {
    /// What separates the whole of a number from its fraction. The other mark separates thousands.
    DecimalMark {
        Point = "point",
        Comma = "comma",
    }
}

choice! {
    /// What the two numbers of a cell are.
    PointOrder {
        LatLon = "lat-lon",
        LonLat = "lon-lat",
        Xy = "x-y",
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    /// Each of these three is a role, `=` and a header or a unit.
    pub column: Vec<String>,
    pub fleet_column: Vec<String>,
    pub unit: Vec<String>,
    pub id_column: Option<String>,
    pub x_column: Option<String>,
    pub y_column: Option<String>,
    pub z_column: Option<String>,
    pub lat_column: Option<String>,
    pub lon_column: Option<String>,
    pub service_column: Option<String>,
    pub point_column: Option<String>,
    pub demand_column: Vec<String>,
    pub earliest_column: Option<String>,
    pub latest_column: Option<String>,
    pub requires_column: Option<String>,
    pub point_order: Option<PointOrder>,
    pub ignore: Vec<String>,
    pub sites: Option<PathBuf>,
    pub depots: Option<PathBuf>,
    pub sheet: Option<String>,
    pub sites_sheet: Option<String>,
    pub depots_sheet: Option<String>,
    pub fleet_sheet: Option<String>,
    pub day: Option<Date>,
    pub time_zone: Option<String>,
    pub service_unit: Option<Unit>,
    pub matrix_unit: Option<Unit>,
    pub decimal_mark: Option<DecimalMark>,
    /// The problem's speed, which decides between a file's distances and its durations.
    pub speed: Option<f64>,
    /// Whether the constraints of a VRPLIB file count, and whether the costs come from elsewhere.
    pub vrp: bool,
    pub has_matrix: bool,
    pub has_roads: bool,
    /// It gets the account of each table, even of one that is then refused.
    pub accounts: Option<Arc<Mutex<Vec<Input>>>>,
}

impl Hints {
    /// Whether --ignore names this header. A job file or Python gives several with commas between.
    pub fn ignores(&self, header: &str) -> bool {
        self.ignore.iter().any(|given| is_among(header, given))
    }
}

pub(crate) fn is_among(header: &str, list: &str) -> bool {
    let parts = |text: &str| -> Vec<String> {
        text.split(',')
            .map(|part| part.trim().to_lowercase())
            .collect()
    };
    let own = parts(header);
    let listed = parts(list);
    listed.windows(own.len()).any(|window| *window == own)
        || listed.iter().any(|part| {
            !part.contains(['(', '[']) && !plain(part).is_empty() && plain(part) == plain(header)
        })
}
