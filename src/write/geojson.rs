//! A line for each route and a point for each visit, as GeoJSON.

use super::Format;

use crate::error::{Result, invalid};
use crate::files::FORMAT_VERSION;
use crate::model::Solution;
use crate::problem::Problem;
use serde_json::{Value, json};

pub(super) const FORMAT: Format = Format {
    name: "geojson",
    extension: "geojson",
    check,
    render: |problem, outcome| Ok(format!("{}\n", geojson(problem, outcome.solution())).into()),
    render_one: None,
};

const PLANAR: &str =
    "these points lie in a plane, and a map will take GeoJSON's x and y for longitude and latitude";

fn check(problem: &Problem) -> Result<Option<&'static str>> {
    match problem.instance().positions() {
        Some((metric, _)) => Ok((!metric.is_geographic()).then_some(PLANAR)),
        None => Err(
            invalid!("GeoJSON needs coordinates, and this instance has none")
                .with_help("use a .json or .csv file"),
        ),
    }
}

fn geojson(problem: &Problem, solution: &Solution) -> Value {
    let instance = problem.instance();
    let Some((metric, points)) = instance.positions() else {
        return Value::Null;
    };
    let east_first = |[latitude, longitude]: [f64; 2]| [longitude, latitude];
    let position = |node: usize| {
        instance
            .degrees(node)
            .map_or([points[node][0], points[node][1]], east_first)
    };
    let mut lines = Vec::new();
    let mut stops = Vec::new();
    let point = |node: usize, properties: Value| {
        json!({
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": position(node)},
            "properties": properties,
        })
    };
    for (index, (route, salesman)) in solution.routes().iter().zip(problem.fleet()).enumerate() {
        let mut line: Vec<[f64; 2]> = match metric.is_geographic() {
            true => Vec::from_iter(
                instance
                    .course(salesman, route.stops())
                    .into_iter()
                    .map(east_first),
            ),
            false => route.stops().iter().map(|&node| position(node)).collect(),
        };
        // A line needs two positions, even for a salesman who stays at home.
        line.extend(line.first().copied().filter(|_| line.len() == 1));
        let geometry = match &cut_at_antimeridian(&line)[..] {
            _ if line.is_empty() => Value::Null,
            parts @ [_, _, ..] if metric.is_geographic() => {
                json!({"type": "MultiLineString", "coordinates": parts})
            }
            _ => json!({"type": "LineString", "coordinates": line}),
        };
        let ids = instance.ids_of(route.stops());
        let mut properties = json!({
            "salesman": salesman.name,
            "stops": ids,
            "length": route.length(),
            "unit": problem.lengths().unit(),
        });
        if let Some(kilometres) = problem.kilometres(index, route.stops()) {
            properties["km"] = kilometres.into();
        }
        lines.push(json!({"type": "Feature", "geometry": geometry, "properties": properties}));
        for (order, visit) in problem
            .model
            .visits(index, route)
            .filter(|own| !own.is_break())
            .enumerate()
        {
            let mut properties = json!({
                "id": ids[order],
                "name": instance.label(visit.node),
                "salesman": salesman.name,
                "order": order,
                "arrival": visit.arrival,
            });
            if problem.constraints.is_some() {
                properties["wait"] = visit.wait.into();
                properties["start"] = visit.start.into();
            }
            for (load, &amount) in problem.model.rules.loads.iter().zip(&visit.loads) {
                properties[load.key()] = amount.into();
            }
            stops.push(point(visit.node, properties));
        }
    }
    for (&city, reason) in solution
        .unserved()
        .iter()
        .zip(solution.reasons_in(&problem.model))
    {
        let name = instance.label(city);
        let properties =
            json!({"id": instance.ids[city], "name": name, "unserved": true, "reason": reason});
        stops.push(point(city, properties));
    }
    lines.append(&mut stops);
    json!({"type": "FeatureCollection", "format_version": FORMAT_VERSION, "features": lines})
}

/// RFC 7946 asks for this, or maps draw the line the long way round the globe.
fn cut_at_antimeridian(line: &[[f64; 2]]) -> Vec<Vec<[f64; 2]>> {
    let mut parts = Vec::new();
    let mut part = Vec::from_iter(line.first().copied());
    for pair in line.windows(2) {
        let [from_x, from_y] = pair[0];
        let [to_x, to_y] = pair[1];
        if (to_x - from_x).abs() > 180.0 {
            let edge = 180f64.copysign(from_x);
            let share =
                (edge - from_x).abs() / (360.0 - (to_x - from_x).abs()).max(f64::MIN_POSITIVE);
            let latitude = from_y + share * (to_y - from_y);
            part.push([edge, latitude]);
            parts.push(std::mem::replace(&mut part, vec![[-edge, latitude]]));
        }
        part.push(pair[1]);
    }
    parts.push(part);
    parts
}
