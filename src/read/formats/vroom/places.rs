//! Where the jobs and the vehicles of VROOM's input are, and the costs between them.

use super::entry::Entry;
use crate::error::Result;
use crate::instance::Instance;
use crate::instance::join::reordered;
use crate::instance::profiles::NamedProfile;
use crate::instance::vroom::Vroom;
use crate::instance::{check_cost, ensure_points_fit};
use crate::model::metric::{Metric, Point};
use crate::model::profile::{EdgeWeights, ensure_matrix_fits};
use crate::model::units::Unit;
use crate::read::Hints;
use itertools::Itertools;
use serde_json::Value;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Location {
    row: Option<usize>,
    point: Option<Point>,
}

/// Those of the profiles in use. There are none if the file has none.
pub(super) struct Matrices(Vec<Tables>);

/// The last two may be empty.
#[derive(Default)]
struct Tables {
    profile: String,
    seconds: Vec<f64>,
    metres: Vec<f64>,
    costs: Vec<f64>,
}

fn square(owner: &Entry<'_>, key: &str) -> Result<Vec<f64>> {
    let rows = owner.get(key, "a list of rows of numbers")?;
    let rows: Vec<Vec<f64>> = rows.unwrap_or_default();
    for (index, row) in rows.iter().enumerate() {
        let invalid = |cause: String| owner.error(format!("`{key}[{index}]`: {cause}"));
        if row.len() != rows.len() {
            return Err(invalid(format!(
                "it has {} cells, and there are {} rows",
                row.len(),
                rows.len()
            )));
        }
        row.iter()
            .try_for_each(|&cost| check_cost(cost).map(drop).map_err(invalid))?;
    }
    Ok(rows.concat())
}

impl Matrices {
    pub fn read<'a>(
        file: &str,
        root: &Entry<'_>,
        profiles: impl Iterator<Item = &'a String>,
    ) -> Result<Self> {
        let all = root.raw("matrices");
        let is_old = all.is_null() || all.as_object().is_some_and(|all| all.is_empty());
        if !is_old && !root.raw("matrix").is_null() {
            return Err(root.error("there are both `matrix` and `matrices`"));
        }
        let mut read: Vec<Tables> = Vec::new();
        for profile in profiles {
            let mut own = Tables {
                profile: profile.clone(),
                ..Tables::default()
            };
            if is_old && read.is_empty() {
                own.seconds = square(root, "matrix")?;
                read.extend((!own.seconds.is_empty()).then_some(own));
                continue;
            } else if all[profile]["durations"] == Value::Null {
                return Err(root.error(format!(
                    "`matrices` has no `durations` for the profile `{profile}`"
                )));
            }
            let entry = Entry::new(
                format!("{file}, `matrices`"),
                &all[profile],
                &["durations", "distances", "costs"],
            )?;
            (own.seconds, own.metres, own.costs) = (
                square(&entry, "durations")?,
                square(&entry, "distances")?,
                square(&entry, "costs")?,
            );
            let size = read.first().unwrap_or(&own).seconds.len();
            if own.seconds.len() != size
                || [&own.metres, &own.costs]
                    .iter()
                    .any(|other| ![0, size].contains(&other.len()))
            {
                return Err(entry.error("`durations`, `distances` and `costs` differ in size"));
            }
            read.push(own);
        }
        Ok(Self(read))
    }

    /// Those of the first profile.
    fn seconds(&self) -> &[f64] {
        self.0.first().map_or(&[], |own| &own.seconds)
    }

    fn is_empty(&self) -> bool {
        self.seconds().is_empty()
    }

    pub fn has_costs(&self, profile: &str) -> bool {
        self.0
            .iter()
            .any(|own| own.profile == profile && !own.costs.is_empty())
    }

    /// The place under `key` and its index, if there is one.
    pub fn place(&self, entry: &Entry<'_>, key: &str) -> Result<Option<Location>> {
        let index = format!("{key}_index");
        let size = self.seconds().len().isqrt();
        let row = entry.whole(&index)?.map(|row| row as usize);
        let point: Option<[f64; 2]> = entry.get(key, "a longitude and a latitude")?;
        let cause = match (row, point) {
            (None, None) => return Ok(None),
            (_, Some([east, north])) if east.abs() > 180.0 || north.abs() > 90.0 => {
                format!("`{key}` is not a longitude and a latitude")
            }
            (None, _) if size > 0 => format!("there is no `{index}`, which the matrix needs"),
            (_, None) if size == 0 => format!("there is no `{key}`, and no matrix for `{index}`"),
            (Some(row), _) if size > 0 && row >= size => {
                format!("`{index}` is {row}, and the matrix has {size} rows")
            }
            _ => {
                return Ok(Some(Location {
                    row: row.filter(|_| size > 0),
                    point: point.map(|[east, north]| [north, east, 0.0]),
                }));
            }
        };
        Err(entry.error(cause))
    }

    /// The seconds of a simple round of all these places; 0 if there is no matrix.
    pub fn nearest_neighbour_tour(&self, places: &[Location]) -> f64 {
        let size = self.seconds().len().isqrt();
        let mut left = Vec::from_iter(places.iter().filter_map(|place| place.row).unique());
        let Some(&first) = left.first() else {
            return 0.0;
        };
        let (mut here, mut total) = (first, 0.0);
        let cost = |from: usize, to: usize| self.seconds()[from * size + to];
        let nearest = |here: usize, left: &[usize]| {
            let costs = left.iter().map(|&to| cost(here, to));
            costs.position_min_by(f64::total_cmp)
        };
        while let Some(next) = nearest(here, &left).map(|index| left.swap_remove(index)) {
            total += cost(std::mem::replace(&mut here, next), next);
        }
        total + cost(here, first)
    }

    /// The nodes at these places. `facts` gets their rows.
    pub fn into_instance(
        self,
        name: &str,
        ids: Vec<String>,
        places: &[Location],
        facts: &mut Vroom,
    ) -> Result<Instance> {
        let points: Option<Vec<Point>> = places.iter().map(|place| place.point).collect();
        facts.locations = places
            .iter()
            .map(|place| place.point.map(|own| [own[0], own[1]]))
            .collect();
        if self.is_empty() {
            ensure_points_fit(places.len())?;
            let points = EdgeWeights::Points(Metric::Haversine, points.unwrap_or_default().into());
            return Ok(Instance::assemble(name, ids, points));
        }
        ensure_matrix_fits(places.len())?;
        facts.rows = places.iter().filter_map(|place| place.row).collect();
        let between_rows = |cells: Vec<f64>| reordered(&Arc::new(cells), &facts.rows, true);
        let if_any = |cells: Vec<f64>| (!cells.is_empty()).then(|| between_rows(cells));
        let profiles = Vec::from_iter(self.0.into_iter().map(|own| NamedProfile {
            name: own.profile,
            cells: between_rows(own.seconds),
            unit: Some(Unit::Seconds),
            metres: if_any(own.metres),
            tolls: if_any(own.costs),
            roads: None,
        }));
        let weights = EdgeWeights::Matrix(profiles[0].cells.clone());
        Ok(Instance {
            unit: Some(Unit::Seconds),
            display: points.map(|points| (Metric::Haversine, points.into())),
            profiles,
            ..Instance::assemble(name, ids, weights)
        })
    }

    /// Fails if nothing tells the travel times.
    pub fn ensure_times(&self, root: &Entry<'_>, hints: &Hints) -> Result<()> {
        if !self.is_empty() || hints.has_roads || hints.has_matrix || hints.speed.is_some() {
            return Ok(());
        }
        Err(root
            .error("it has locations and no matrix, so the travel times are not known")
            .with_help("give a routing server with --roads, or --speed for straight lines"))
    }
}
