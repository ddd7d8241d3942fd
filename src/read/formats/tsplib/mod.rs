//! TSPLIB instances and tours.

mod document;
pub(super) mod pairs;
pub(crate) mod tour;
mod vehicles;
mod vrp;
mod weights;

pub(crate) use document::is_tsplib;

use super::{Content, File};
use crate::error::{Result, bail, counted};
use crate::instance::Instance;
use crate::instance::input::Input;
use crate::instance::{check_coordinate, ensure_points_fit, numbered};
use crate::model::metric::{Metric, Point};
use crate::model::profile::EdgeWeights;
use crate::read::source::excerpt;
use document::{Document, Section};
use itertools::Itertools;

pub(super) fn read(file: &File<'_>) -> Result<Option<Content>> {
    if !is_tsplib(file.text) {
        return Ok(None);
    }
    to_instance(&Document::parse(file.name, file.text)?, file, "TSPLIB")
        .map(|instance| Some(instance.into()))
}

/// Rows of `id x y` under these fields, which stand on the line before them.
pub(super) fn read_bare(
    file: &File<'_>,
    format: &str,
    line: usize,
    fields: &[(&str, &str)],
    rows: &str,
) -> Result<Instance> {
    let rows = rows.trim_end().trim_end_matches("EOF");
    let document = Document::of_coordinates(file.name, line, fields, rows);
    to_instance(&document, file, format)
}

fn to_instance(document: &Document<'_>, source: &File<'_>, format: &str) -> Result<Instance> {
    let file = document.file;
    let stem = &source.source.stem();
    let is_vrp = source.hints.vrp;
    if let Some(kind @ ("TOUR" | "HCP" | "SOP")) = document.word("TYPE").as_deref() {
        let cause = format!("a file of TYPE {kind} is not a travelling salesman instance");
        return Err(document.error(document.line_of("TYPE"), cause));
    }
    let name = document.field("NAME").map(|field| field.value);
    let name = name.filter(|name| !name.is_empty()).unwrap_or(stem);
    let name = name.strip_suffix(".tsp").unwrap_or(name);
    let mut warnings = Vec::new();
    let metric = metric_of(document, &mut warnings)?;
    let has_matrix = metric.is_none();
    let mut instance = match metric {
        Some((metric, axes)) => {
            let Some(section) = document.section("NODE_COORD_SECTION") else {
                if let Some(size) = document.count("DIMENSION")? {
                    ensure_points_fit(size).map_err(|error| error.within(file))?;
                }
                bail!("{file}: there is no NODE_COORD_SECTION");
            };
            let (ids, points) = read_points(document, section, axes)?;
            Instance::assemble(name, ids, EdgeWeights::Points(metric, points.into()))
        }
        None => {
            let (size, cells) = weights::read_matrix(document)?;
            let section = document
                .section("DISPLAY_DATA_SECTION")
                .or(document.section("NODE_COORD_SECTION"));
            let display = section
                .map(|section| read_points(document, section, None))
                .transpose()?;
            let (ids, display) = display.map_or_else(
                || (numbered(1, size), None),
                |(ids, points)| (ids, Some((Metric::Euclidean, points.into()))),
            );
            Instance {
                display,
                ..Instance::assemble(name, ids, EdgeWeights::Matrix(cells.into()))
            }
        }
    };
    instance.defaults.salesmen = document.count("SALESMEN")?.or(document.count("VEHICLES")?);
    read_depots(document, &mut instance, is_vrp, &mut warnings)?;
    instance.defaults.scale = document.count("SCALE")?.map(|scale| scale as f64);
    match (document.word("EDGE_WEIGHT_TYPE"), instance.defaults.scale) {
        (Some(kind), _) if kind.starts_with("FLOOR") => instance.round_distances(f64::floor)?,
        (Some(kind), Some(_)) if kind.starts_with("CEIL") => instance.round_distances(f64::ceil)?,
        _ => {}
    }
    let left = not_honoured(document, has_matrix);
    if is_vrp {
        let is_foreign = |(keyword, ..): &&(&str, usize, String)| {
            !vrp::honours(document, keyword) && *keyword != "VEHICLES"
        };
        if let Some((keyword, line, _)) = left.iter().find(is_foreign) {
            return Err(vrp::refusal(document, keyword, *line));
        }
        vrp::read_into(document, &mut instance)?;
    }
    for part in left.chunks(8).filter(|_| !is_vrp) {
        let mut listed = part
            .iter()
            .map(|(_, line, what)| format!("{what} on line {line}"));
        let mut warning = format!("not honoured: {}", listed.join(", "));
        if part.iter().any(|(key, ..)| vrp::is_keyword(key)) {
            warning += "; --vrp honours a file's constraints";
        }
        warnings.push(warning);
    }
    let mut content = counted(instance.len(), "node", "nodes");
    if let Some(kind) = document.word("EDGE_WEIGHT_TYPE") {
        content += &format!(" by {kind}");
    }
    if let Some(salesmen) = instance.defaults.salesmen {
        content += &format!(", for {}", counted(salesmen, "salesman", "salesmen"));
    }
    instance.input = Input::new(file, format, content);
    let placed = |warning| format!("{file}: {warning}");
    instance.warnings = warnings.into_iter().map(placed).collect();
    Ok(instance)
}

/// The metric and, if the file says, the number of axes. None for explicit weights.
fn metric_of(
    document: &Document<'_>,
    warnings: &mut Vec<String>,
) -> Result<Option<(Metric, Option<usize>)>> {
    let Some(kind) = document.word("EDGE_WEIGHT_TYPE") else {
        if document.section("EDGE_WEIGHT_SECTION").is_some() {
            return Ok(None);
        }
        warnings
            .push("there is no EDGE_WEIGHT_TYPE, so distances are taken as Euclidean".to_owned());
        return Ok(Some((Metric::Euclidean, None)));
    };
    if kind == "EXPLICIT" {
        return Ok(None);
    }
    let Some(metric) = metric_named(&kind) else {
        let cause = format!("EDGE_WEIGHT_TYPE {} is not supported", excerpt(&kind));
        let error = document.error(document.line_of("EDGE_WEIGHT_TYPE"), cause);
        return Err(error.with_help(
            "use EUC, EXACT, MAN, MAX, CEIL or FLOOR with _2D or _3D, \
            ATT or GEO, or give EXPLICIT weights",
        ));
    };
    let axes = if kind.ends_with("3D") { 3 } else { 2 };
    Ok(Some((metric, Some(axes))))
}

pub(super) fn metric_named(kind: &str) -> Option<Metric> {
    match kind.to_ascii_uppercase().as_str() {
        "EUC_2D" | "EUC_3D" | "EXACT_2D" | "EXACT_3D" | "FLOOR_2D" | "FLOOR_3D" => {
            Some(Metric::Euclidean)
        }
        "MAN_2D" | "MAN_3D" => Some(Metric::Manhattan),
        "MAX_2D" | "MAX_3D" => Some(Metric::Maximum),
        "CEIL_2D" | "CEIL_3D" => Some(Metric::Ceiling),
        "ATT" => Some(Metric::Att),
        "GEO" => Some(Metric::Geo),
        _ => None,
    }
}

/// The ids and the points, in the order of the ids.
fn read_points(
    document: &Document<'_>,
    section: &Section<'_>,
    mut axes: Option<usize>,
) -> Result<(Vec<String>, Vec<Point>)> {
    let dimension = document.count("DIMENSION")?;
    let stated_on = document.line_of("DIMENSION");
    if let Some(size) = dimension {
        ensure_points_fit(size)
            .map_err(|error| error.within(format!("{}, line {stated_on}", document.file)))?;
    }
    let mut nodes: Vec<(u64, usize, Point)> = Vec::new();
    let mut words = Vec::new();
    for (line, row) in section.rows() {
        words.clear();
        words.extend(row.split_whitespace());
        let axes = *axes.get_or_insert(if words.len() == 4 { 3 } else { 2 });
        if words.len() != 1 + axes {
            let found = excerpt(row.trim());
            let cause = format!("expected an id and {axes} coordinates, found `{found}`");
            return Err(document.error(line, cause));
        }
        let id = words[0].parse().map_err(|_| {
            let cause = format!("the id `{}` is not a whole number", excerpt(words[0]));
            document.error(line, cause)
        })?;
        let mut point = [0.0; 3];
        for (coordinate, word) in point.iter_mut().zip(&words[1..]) {
            *coordinate = check_coordinate(document.number(line, word)?)
                .map_err(|cause| document.error(line, cause))?;
        }
        nodes.push((id, line, point));
    }
    ensure_points_fit(nodes.len()).map_err(|error| error.within(document.file))?;
    nodes.sort_by_key(|&(id, ..)| id);
    for (&(id, first, _), &(next, line, _)) in nodes.iter().tuple_windows() {
        if id == next {
            return Err(document.error(line, format!("the id {id} is used on line {first} too")));
        }
    }
    let (name, rows) = (&section.name, nodes.len());
    if let Some(size) = dimension.filter(|&size| size != rows) {
        let cause = format!("DIMENSION is {size}, but {name} has {rows} rows");
        return Err(document.error(stated_on, cause));
    }
    if rows == 0 {
        return Err(document.error(section.line, format!("{name} has no rows")));
    }
    let named = |(id, _, point): (u64, usize, Point)| (id.to_string(), point);
    Ok(nodes.into_iter().map(named).unzip())
}

fn read_depots(
    document: &Document<'_>,
    instance: &mut Instance,
    is_vrp: bool,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let section = document.section("DEPOT_SECTION").into_iter();
    let words = section.flat_map(Section::words);
    let mut depots = words.take_while(|&(_, word)| word != "-1").collect_vec();
    let is_assigned = is_vrp && document.section(vehicles::DEPOTS).is_some();
    match depots[..] {
        [(line, _), _, ..] if is_vrp && !is_assigned => {
            let cause = "there are several depots, and the file does not say who starts where";
            let help = "add a VEHICLES_DEPOT_SECTION; or keep one, and give --fleet";
            return Err(document.error(line, cause).with_help(help));
        }
        [(_, id), _, ..] if !is_vrp => {
            warnings.push(format!(
                "only the first depot, {id}, is used; --fleet gives each salesman his own"
            ));
            depots.truncate(1);
        }
        _ => {}
    }
    let node = |&(line, id): &(usize, &str)| {
        let unknown = format!("the depot `{}` is not a node", excerpt(id));
        instance.find(id).map_err(|_| document.error(line, unknown))
    };
    let nodes: Vec<usize> = depots.iter().map(node).try_collect()?;
    instance.defaults.depot = nodes.first().copied();
    instance.depots = if is_assigned { nodes } else { Vec::new() };
    Ok(())
}

/// Keywords that are honoured, or that cannot change the problem.
const HEEDED: &[&str] = &[
    "NAME",
    "DIMENSION",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "SALESMEN",
    "NODE_COORD_SECTION",
    "DISPLAY_DATA_SECTION",
    "DEPOT_SECTION",
];

/// Each other keyword, with its line and what to call it.
fn not_honoured<'a>(document: &'a Document<'_>, has_matrix: bool) -> Vec<(&'a str, usize, String)> {
    let value = |key: &str| document.word(key);
    let verdict = |keyword: &str| match keyword {
        _ if HEEDED.contains(&keyword) => None,
        "EDGE_WEIGHT_SECTION" if has_matrix => None,
        "SCALE"
            if !has_matrix && value("EDGE_WEIGHT_TYPE").is_none_or(|kind| kind.contains('_')) =>
        {
            None
        }
        "VEHICLES" if value("SALESMEN").is_none_or(|count| Some(count) == value("VEHICLES")) => {
            None
        }
        "TYPE" => value("TYPE")
            .filter(|kind| !["TSP", "ATSP", "MTSP"].contains(&kind.as_str()))
            .map(|kind| format!("the rules of TYPE {}", excerpt(&kind))),
        "FIXED_EDGES_SECTION" => Some("fixed edges (FIXED_EDGES_SECTION)".to_owned()),
        "DEMAND_SECTION" => Some("demands (DEMAND_SECTION)".to_owned()),
        other => Some(excerpt(other)),
    };
    document
        .keywords()
        .filter_map(|(keyword, line)| Some((keyword, line, verdict(keyword)?)))
        .collect()
}
