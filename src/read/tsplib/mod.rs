//! TSPLIB instances and tours.

mod document;
pub(crate) mod tour;
mod weights;

pub(crate) use document::is_tsplib;

use super::source::excerpt;
use crate::error::{Error, Result};
use crate::problem::Instance;
use crate::problem::instance::{Distances, check_coordinate, ensure_points_fit, numbered};
use crate::problem::metric::{Metric, Point};
use document::{Document, Section};

pub(crate) fn read_instance(file: &str, stem: &str, text: &str) -> Result<Instance> {
    let document = Document::parse(file, text)?;
    if let Some((kind, line)) =
        document.word("TYPE").filter(|(kind, _)| ["TOUR", "HCP", "SOP"].contains(&kind.as_str()))
    {
        return Err(document.fault(line, format!("a file of TYPE {kind} is not a travelling salesman instance")));
    }
    let name = document.field("NAME").map(|field| field.value).filter(|name| !name.is_empty()).unwrap_or(stem);
    let name = name.strip_suffix(".tsp").unwrap_or(name);
    let mut warnings = Vec::new();
    let mut instance = match metric_of(&document, &mut warnings)? {
        Some((metric, axes)) => {
            let Some(section) = document.section("NODE_COORD_SECTION") else {
                document
                    .count("DIMENSION")?
                    .map(|(size, _)| ensure_points_fit(size))
                    .transpose()
                    .map_err(|error| error.within(file))?;
                return Err(Error::input(format!("{file}: there is no NODE_COORD_SECTION")));
            };
            let (ids, points) = read_points(&document, section, axes)?;
            Instance::assemble(name, ids, Distances::Points(metric, points))
        }
        None => {
            let (size, cells) = weights::read_matrix(&document)?;
            let section = document.section("DISPLAY_DATA_SECTION").or(document.section("NODE_COORD_SECTION"));
            let display = section.map(|section| read_points(&document, section, None)).transpose()?;
            let (ids, display) = display
                .map_or_else(|| (numbered(1, size), None), |(ids, points)| (ids, Some((Metric::Euclidean, points))));
            Instance { display, ..Instance::assemble(name, ids, Distances::Matrix(cells.into())) }
        }
    };
    instance.salesmen = document.count("SALESMEN")?.or(document.count("VEHICLES")?).map(|(count, _)| count);
    instance.depot = read_depot(&document, &instance, &mut warnings)?;
    warnings.extend(document.sections.iter().filter_map(|section| not_honoured(&section.name)));
    instance.warnings = warnings.into_iter().map(|warning| format!("{file}: {warning}")).collect();
    Ok(instance)
}

/// The metric and, if the file says, the number of axes. None for explicit weights.
fn metric_of(document: &Document<'_>, warnings: &mut Vec<String>) -> Result<Option<(Metric, Option<usize>)>> {
    let Some((kind, line)) = document.word("EDGE_WEIGHT_TYPE") else {
        if document.section("EDGE_WEIGHT_SECTION").is_some() {
            return Ok(None);
        }
        warnings.push("there is no EDGE_WEIGHT_TYPE, so distances are taken as Euclidean".to_owned());
        return Ok(Some((Metric::Euclidean, None)));
    };
    let metric = match kind.as_str() {
        "EXPLICIT" => return Ok(None),
        "EUC_2D" | "EUC_3D" => Metric::Euclidean,
        "MAN_2D" | "MAN_3D" => Metric::Manhattan,
        "MAX_2D" | "MAX_3D" => Metric::Maximum,
        "CEIL_2D" | "CEIL_3D" => Metric::Ceiling,
        "ATT" => Metric::Att,
        "GEO" => Metric::Geo,
        _ => {
            return Err(document
                .fault(line, format!("EDGE_WEIGHT_TYPE {} is not supported", excerpt(&kind)))
                .with_help(
                    "use EUC_2D, EUC_3D, MAN_2D, MAN_3D, MAX_2D, MAX_3D, CEIL_2D, ATT or GEO, or give EXPLICIT weights",
                ));
        }
    };
    Ok(Some((metric, Some(if kind.ends_with("3D") { 3 } else { 2 }))))
}

/// The ids and the points, in the order of the ids.
fn read_points(
    document: &Document<'_>,
    section: &Section<'_>,
    mut axes: Option<usize>,
) -> Result<(Vec<String>, Vec<Point>)> {
    let dimension = document.count("DIMENSION")?;
    if let Some((size, line)) = dimension {
        ensure_points_fit(size).map_err(|error| error.within(format!("{}, line {line}", document.file)))?;
    }
    let mut nodes: Vec<(u64, usize, Point)> = Vec::new();
    let mut words = Vec::new();
    for (line, row) in section.rows() {
        words.clear();
        words.extend(row.split_whitespace());
        let axes = *axes.get_or_insert(if words.len() == 4 { 3 } else { 2 });
        if words.len() != 1 + axes {
            return Err(
                document.fault(line, format!("expected an id and {axes} coordinates, found `{}`", excerpt(row.trim())))
            );
        }
        let id = words[0]
            .parse()
            .map_err(|_| document.fault(line, format!("the id `{}` is not a whole number", excerpt(words[0]))))?;
        let mut point = [0.0; 3];
        for (coordinate, word) in point.iter_mut().zip(&words[1..]) {
            *coordinate =
                check_coordinate(document.number(line, word)?).map_err(|cause| document.fault(line, cause))?;
        }
        nodes.push((id, line, point));
    }
    ensure_points_fit(nodes.len()).map_err(|error| error.within(document.file))?;
    nodes.sort_by_key(|node| node.0);
    if let Some(pair) = nodes.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(document.fault(pair[1].1, format!("the id {} is used on line {} too", pair[0].0, pair[0].1)));
    }
    match dimension {
        Some((size, line)) if size != nodes.len() => {
            Err(document.fault(line, format!("DIMENSION is {size}, but {} has {} rows", section.name, nodes.len())))
        }
        _ if nodes.is_empty() => Err(document.fault(section.line, format!("{} has no rows", section.name))),
        _ => Ok(nodes.into_iter().map(|(id, _, point)| (id.to_string(), point)).unzip()),
    }
}

fn read_depot(document: &Document<'_>, instance: &Instance, warnings: &mut Vec<String>) -> Result<Option<usize>> {
    let mut depots =
        document.section("DEPOT_SECTION").into_iter().flat_map(Section::words).take_while(|&(_, word)| word != "-1");
    let Some((line, id)) = depots.next() else { return Ok(None) };
    if depots.next().is_some() {
        warnings.push(format!("only the first depot, {id}, is used; --fleet gives each salesman his own"));
    }
    instance.find(id).map(Some).map_err(|_| document.fault(line, format!("the depot `{}` is not a node", excerpt(id))))
}

fn not_honoured(section: &str) -> Option<String> {
    match section {
        "NODE_COORD_SECTION" | "EDGE_WEIGHT_SECTION" | "DISPLAY_DATA_SECTION" | "DEPOT_SECTION" => None,
        "FIXED_EDGES_SECTION" => Some("fixed edges (FIXED_EDGES_SECTION) are not honoured".to_owned()),
        "DEMAND_SECTION" => Some("demands and capacity (DEMAND_SECTION) are not honoured".to_owned()),
        other => Some(format!("{} is not honoured", excerpt(other))),
    }
}
