//! XML: tells its kinds apart, and gathers the elements that describe one point each.

use super::features::Property;
use super::{Content, File, foreign, gpx, kml};
use crate::error::{Error, Result};
use crate::read::source::excerpt;
use crate::read::table::Kind;
use quick_xml::events::{BytesStart, Event};

const MAX_DEPTH: usize = 128;

/// An element, without the nesting inside it.
pub(super) struct Item {
    pub name: String,
    pub line: usize,
    pub attributes: Vec<(String, String)>,
    pub leaves: Vec<Leaf>,
}

/// An element that holds text.
pub(super) struct Leaf {
    pub parent: String,
    pub name: String,
    /// Its own `name` attribute, or else its parent's.
    pub label: Option<String>,
    pub text: String,
}

impl Leaf {
    pub fn to_property(&self, name: &str) -> Property {
        (
            name.to_owned(),
            self.text.clone(),
            if self.text.parse::<f64>().is_ok() {
                Kind::Number
            } else {
                Kind::Text
            },
        )
    }
}

pub(super) fn read(file: &File<'_>) -> Result<Option<Content>> {
    let text = file.text.trim();
    if !text.starts_with('<')
        || !(text.ends_with('>')
            || ["<?xml", "<gpx", "<kml"]
                .iter()
                .any(|opening| text.starts_with(opening)))
    {
        return Ok(None);
    }
    let mut reader = quick_xml::Reader::from_str(text);
    let root = loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => {
                break tag.local_name().as_ref().to_lowercase();
            }
            Ok(Event::Eof) | Err(_) => break String::new(),
            Ok(_) => {}
        }
    };
    let table = match root.as_str() {
        "gpx" => gpx::read(file, &items(file, gpx::POINTS)?)?,
        "kml" => kml::read(file, &items(file, &["Placemark"])?)?,
        "html" | "table" => {
            return Err(foreign::unread(
                file.name,
                "an HTML page",
                "save its table as CSV or .xlsx",
            ));
        }
        "osm" => {
            return Err(foreign::unread(
                file.name,
                "OpenStreetMap XML",
                "export the stops as GeoJSON or GPX",
            ));
        }
        _ => {
            let format = format!("XML with the root `{}`", excerpt(&root));
            return Err(foreign::unread(
                file.name,
                &format,
                "of XML, only GPX and KML are read",
            ));
        }
    };
    Ok(Some(table.into()))
}

fn attributes(tag: &BytesStart<'_>) -> Vec<(String, String)> {
    let pair = |attribute: quick_xml::events::attributes::Attribute<'_>| {
        let value = quick_xml::escape::unescape(&attribute.value)
            .map_or(attribute.value.to_string(), String::from);
        (attribute.key.local_name().as_ref().to_owned(), value)
    };
    tag.attributes()
        .with_checks(false)
        .flatten()
        .map(pair)
        .collect()
}

/// Every element with one of these names. No entity is expanded but XML's own.
fn items(file: &File<'_>, names: &[&str]) -> Result<Vec<Item>> {
    let mut reader = quick_xml::Reader::from_str(file.text);
    reader.config_mut().expand_empty_elements = true;
    let mut items: Vec<Item> = Vec::new();
    // The open elements with their labels, and the depth of the open item.
    let mut open: Vec<(String, Option<String>)> = Vec::new();
    let mut item_depth = None;
    let mut text = String::new();
    let mut line = 1;
    let mut counted = 0;
    loop {
        let event = reader.read_event();
        let position = (reader.buffer_position() as usize).clamp(counted, file.text.len());
        line += file.text.as_bytes()[counted..position]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        counted = position;
        match event.map_err(|error| {
            Error::at_line(file.name, line, format!("this is not valid XML: {error}"))
        })? {
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(Error::at_line(
                    file.name,
                    line,
                    format!("the XML is nested past the limit of {MAX_DEPTH} levels"),
                ));
            }
            Event::Start(tag) => {
                let name = tag.local_name().as_ref().to_owned();
                let attributes = attributes(&tag);
                let label = attributes
                    .iter()
                    .find(|pair| pair.0 == "name")
                    .map(|pair| excerpt(&pair.1));
                if item_depth.is_none() && names.contains(&name.as_str()) {
                    item_depth = Some(open.len());
                    items.push(Item {
                        name: name.clone(),
                        line,
                        attributes,
                        leaves: Vec::new(),
                    });
                }
                open.push((excerpt(&name), label));
                text.clear();
            }
            Event::Text(part) => text += &part.xml10_content(),
            Event::CData(part) => text += &part.xml10_content(),
            Event::GeneralRef(entity) => {
                let written = format!("&{};", entity.xml10_content());
                text += quick_xml::escape::unescape(&written)
                    .as_deref()
                    .unwrap_or(&written);
            }
            Event::End(_) => {
                let (name, label) = open.pop().unwrap_or_default();
                item_depth = item_depth.filter(|&depth| depth < open.len());
                if let (Some(_), Some(item), Some(parent)) =
                    (item_depth, items.last_mut(), open.last())
                    && !text.trim().is_empty()
                {
                    let label = label.or(parent.1.clone());
                    item.leaves.push(Leaf {
                        parent: parent.0.clone(),
                        name,
                        label,
                        text: text.trim().to_owned(),
                    });
                }
                text.clear();
            }
            Event::Eof if open.is_empty() => return Ok(items),
            Event::Eof => return Err(Error::at_line(file.name, line, "the XML is cut short")),
            _ => {}
        }
    }
}
