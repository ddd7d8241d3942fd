//! Writes a result in the format that a file's extension asks for.

use super::escape::{cell, to_csv};
use super::result::FORMAT_VERSION;
use super::tour;
use crate::error::{Error, Result};
use crate::files::{ensure_writable, write_file};
use crate::model::Solution;
use crate::outcome::Outcome;
use crate::problem::Problem;
use crate::read::formats::tsplib::tour::ensure_expressible;
use serde_json::{Value, json};
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Json,
    Csv,
    GeoJson,
    Tour,
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn format_of(path: &Path, problem: &Problem) -> Result<Format> {
    match extension(path).as_str() {
        "json" => Ok(Format::Json),
        "csv" => Ok(Format::Csv),
        "geojson" if problem.instance().positions().is_some() => Ok(Format::GeoJson),
        "geojson" => {
            Err(Error::input("GeoJSON needs coordinates, and this instance has none")
                .with_help("use a .json or .csv file"))
        }
        "tour" => ensure_expressible(problem).map(|_| Format::Tour),
        _ => Err(Error::input(format!("cannot tell the format of {}", path.display()))
            .with_help("end its name in .json, .csv, .geojson or .tour")),
    }
}

/// Fails before the search if `save` would fail after it.
pub(crate) fn ensure_savable(path: &Path, problem: &Problem) -> Result<()> {
    format_of(path, problem).and_then(|_| ensure_writable(path))
}

impl Problem {
    /// What the user should know about saving a result to this file, such as planar points in GeoJSON.
    pub fn save_warning(&self, path: impl AsRef<Path>) -> Option<String> {
        let (metric, _) = self.instance().positions()?;
        let cause = "these points lie in a plane, and a map will take GeoJSON's x and y for longitude and latitude";
        (format_of(path.as_ref(), self).ok()? == Format::GeoJson && !metric.is_geographic())
            .then(|| format!("{}: {cause}", path.as_ref().display()))
    }
}

impl Outcome {
    /// Writes the result as `.json`, `.csv`, `.geojson` or `.tour`, by the file's extension.
    pub fn save(&self, problem: &Problem, path: impl AsRef<Path>) -> Result<()> {
        self.solution().ensure_fits(&problem.model)?;
        let text = match format_of(path.as_ref(), problem)? {
            Format::Json => self.to_json(problem)?,
            Format::Csv => visits(problem, self.solution()),
            Format::GeoJson => geojson(problem, self.solution()).to_string() + "\n",
            Format::Tour => tour::write(problem, self.solution())?,
        };
        write_file(path.as_ref(), text.as_bytes())
    }

    /// Writes best, mean and diversity by generation as CSV, if the [`Solver`](crate::Solver) kept them.
    pub fn save_history(&self, path: impl AsRef<Path>) -> Result<()> {
        let header = ["generation", "best", "mean", "diversity", "seconds", "format_version"].map(String::from);
        let rows = self.history.iter().map(|row| {
            let (generation, version) = (row.generation.to_string(), FORMAT_VERSION.to_string());
            [
                generation,
                row.best.to_string(),
                row.mean.to_string(),
                format!("{:.6}", row.diversity),
                format!("{:.6}", row.seconds),
                version,
            ]
        });
        write_file(path.as_ref(), to_csv([header].into_iter().chain(rows)).as_bytes())
    }
}

/// The way to each stop from the start, with the service at the stops before it.
fn arrivals<'a>(problem: &'a Problem, stops: &'a [usize]) -> impl Iterator<Item = f64> + 'a {
    let mut elapsed = 0.0;
    [0.0].into_iter().chain(stops.windows(2).map(move |arc| {
        elapsed += problem.lengths().service(arc[0]) + problem.lengths().travel(arc[0], arc[1]);
        elapsed
    }))
}

fn visits(problem: &Problem, solution: &Solution) -> String {
    let instance = problem.instance();
    let header = ["salesman", "order", "id", "arrival", "unit", "name", "format_version"].map(String::from);
    let rows = solution.routes().iter().zip(problem.fleet()).flat_map(|(route, salesman)| {
        route.stops().iter().zip(arrivals(problem, route.stops())).enumerate().map(move |(order, (&node, arrival))| {
            let [salesman, id, name] =
                [&salesman.name[..], &instance.ids[node], instance.label(node)].map(|text| cell(text).into_owned());
            [
                salesman,
                order.to_string(),
                id,
                arrival.to_string(),
                problem.lengths().travel_unit().to_owned(),
                name,
                FORMAT_VERSION.to_string(),
            ]
        })
    });
    to_csv([header].into_iter().chain(rows))
}

fn geojson(problem: &Problem, solution: &Solution) -> Value {
    let instance = problem.instance();
    let Some((metric, points)) = instance.positions() else { return Value::Null };
    let position = |node: usize| match metric.degrees(points[node]) {
        [latitude, longitude] if metric.is_geographic() => {
            [if longitude > 180.0 { longitude - 360.0 } else { longitude }, latitude]
        }
        plane => plane,
    };
    let (mut lines, mut stops) = (Vec::new(), Vec::new());
    for (route, salesman) in solution.routes().iter().zip(problem.fleet()) {
        let mut line: Vec<[f64; 2]> = route.stops().iter().map(|&node| position(node)).collect();
        // A line needs two positions, even for a salesman who stays at home.
        line.resize(line.len().max(2), line[0]);
        let geometry = match &cut_at_antimeridian(&line)[..] {
            parts @ [_, _, ..] if metric.is_geographic() => json!({"type": "MultiLineString", "coordinates": parts}),
            _ => json!({"type": "LineString", "coordinates": line}),
        };
        let ids: Vec<&str> = route.stops().iter().map(|&node| instance.ids[node].as_str()).collect();
        let properties = json!({"salesman": salesman.name, "stops": ids, "length": route.length(), "unit": problem.lengths().unit()});
        lines.push(json!({"type": "Feature", "geometry": geometry, "properties": properties}));
        for (order, (&node, arrival)) in route.stops().iter().zip(arrivals(problem, route.stops())).enumerate() {
            let properties = json!({"id": ids[order], "name": instance.label(node), "salesman": salesman.name, "order": order, "arrival": arrival});
            stops.push(json!({"type": "Feature", "geometry": {"type": "Point", "coordinates": position(node)}, "properties": properties}));
        }
    }
    lines.append(&mut stops);
    json!({"type": "FeatureCollection", "format_version": FORMAT_VERSION, "features": lines})
}

/// RFC 7946 asks for this, or maps draw the line the long way round the globe.
fn cut_at_antimeridian(line: &[[f64; 2]]) -> Vec<Vec<[f64; 2]>> {
    let (mut parts, mut part) = (Vec::new(), vec![line[0]]);
    for pair in line.windows(2) {
        let ([from_x, from_y], [to_x, to_y]) = (pair[0], pair[1]);
        if (to_x - from_x).abs() > 180.0 {
            let edge = 180f64.copysign(from_x);
            let share = (edge - from_x).abs() / (360.0 - (to_x - from_x).abs()).max(f64::MIN_POSITIVE);
            let latitude = from_y + share * (to_y - from_y);
            part.push([edge, latitude]);
            parts.push(std::mem::replace(&mut part, vec![[-edge, latitude]]));
        }
        part.push(pair[1]);
    }
    parts.push(part);
    parts
}
