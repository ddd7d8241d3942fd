//! What a user may tell of a file that does not tell it itself.

use super::meaning::headers::plain;
use crate::choice::choice;
use crate::model::units::Unit;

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
    /// Each is a role, `=` and a header.
    pub fleet_column: Vec<String>,
    pub point_order: Option<PointOrder>,
    pub ignore: Vec<String>,
    pub sheet: Option<String>,
    pub service_unit: Option<Unit>,
    pub matrix_unit: Option<Unit>,
    pub decimal_mark: Option<DecimalMark>,
    /// The problem's speed, which decides between a file's distances and its durations.
    pub speed: Option<f64>,
    /// Whether the constraints of a VRPLIB file count, and whether the costs come from elsewhere.
    pub vrp: bool,
    pub has_matrix: bool,
    pub has_roads: bool,
}

impl Hints {
    /// Each flag that names a column, with its header.
    pub fn column_flags(&self) -> Vec<(&'static str, &str)> {
        let flags = [
            ("--id-column", &self.id_column),
            ("--x-column", &self.x_column),
            ("--y-column", &self.y_column),
            ("--z-column", &self.z_column),
            ("--lat-column", &self.lat_column),
            ("--lon-column", &self.lon_column),
            ("--point-column", &self.point_column),
            ("--service-column", &self.service_column),
            ("--earliest-column", &self.earliest_column),
            ("--latest-column", &self.latest_column),
            ("--requires-column", &self.requires_column),
        ];
        let single = flags.map(|(flag, header)| header.as_deref().map(|header| (flag, header)));
        let demands = self.demand_column.iter().map(String::as_str);
        let demands = demands.map(|header| ("--demand-column", header));
        single.into_iter().flatten().chain(demands).collect()
    }

    pub fn names_plane(&self) -> bool {
        self.x_column.is_some() || self.y_column.is_some()
    }

    pub fn names_globe(&self) -> bool {
        self.lat_column.is_some() || self.lon_column.is_some()
    }

    pub fn names_coordinates(&self) -> bool {
        self.names_plane() || self.names_globe() || self.point_column.is_some()
    }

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
