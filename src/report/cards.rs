//! A card for each stop, which fits a phone, a desk and paper alike.

use crate::escape::markup;
use crate::model::Route;
use crate::problem::Problem;
use crate::read::saved::tables::ARRIVAL_TITLE;
use crate::write::itinerary::{self, Column, Step, Topic};
use itertools::Itertools;
use std::fmt::Write;

/// It opens the map app on a phone that has it, and else its site.
const MAP_APP: &str = "https://www.google.com/maps/dir/?api=1&amp;destination=";
/// Parts of the headers of such columns, and whole words of them.
const ADDRESS_PARTS: &str = "address adres street straße strasse postcode postal direcci indirizzo endereço адрес 住所 地址";
const ADDRESS_WORDS: &str = "city town zip plz ort rue ville calle";
const PHONE_PARTS: &str = "phone mobil telef teléf télép handy телефон 電話 电话";
const PHONE_WORDS: &str = "tel tél cell";
const PHONE_DIGITS: std::ops::RangeInclusive<usize> = 6..=17;

#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// In large letters, at the top.
    Time,
    Address,
    Phone,
    Fact,
    /// What matters less than the customer and the goods.
    Aside,
}

pub(super) struct Cards<'a> {
    problem: &'a Problem,
    /// Each with its title as markup.
    columns: Vec<(Column<'a>, Place, String)>,
}

fn place_of(column: &Column<'_>) -> Place {
    let title = column.title.to_lowercase();
    let is_like = |parts: &str, words: &str| {
        parts.split(' ').any(|part| title.contains(part))
            || title
                .split(|sign: char| !sign.is_alphabetic())
                .any(|word| words.split(' ').contains(&word))
    };
    let key = column.key.as_deref();
    match column.topic {
        Topic::Times if column.title == ARRIVAL_TITLE => Place::Time,
        Topic::Carried if is_like(PHONE_PARTS, PHONE_WORDS) => Place::Phone,
        Topic::Carried if is_like(ADDRESS_PARTS, ADDRESS_WORDS) && !title.contains("mail") => {
            Place::Address
        }
        Topic::Times
            if key.is_some_and(|key| {
                ["activity", "earliest", "latest"].contains(&key) || key.starts_with("eta")
            }) =>
        {
            Place::Fact
        }
        Topic::Loads if key.is_some_and(|key| !key.starts_with("on_board")) => Place::Fact,
        Topic::Carried => Place::Fact,
        _ => Place::Aside,
    }
}

/// The first number in a cell, as a link takes it.
fn dialled(cell: &str) -> Option<String> {
    let cell = cell.replace("(0)", "");
    let from_first = &cell[cell.find(|sign: char| sign == '+' || sign.is_ascii_digit())?..];
    let mut number = String::new();
    for (index, sign) in from_first.chars().enumerate() {
        match sign {
            '0'..='9' => number.push(sign),
            '+' if index == 0 => number.push(sign),
            // A slash ends an area code, or else the whole number.
            '/' if number.len() < 7 => {}
            ' ' | '-' | '.' | '(' | ')' | '\u{a0}' => {}
            _ => break,
        }
    }
    PHONE_DIGITS.contains(&number.len()).then_some(number)
}

impl<'a> Cards<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        let placed = |column: Column<'a>| {
            let (place, title) = (place_of(&column), markup(&column.title));
            (column, place, title)
        };
        let columns = itinerary::columns(problem)
            .into_iter()
            .map(placed)
            .collect();
        Self { problem, columns }
    }

    /// Each card is one line that begins with `<li`, so that a script can search them as text.
    pub fn of_route(&self, salesman: usize, route: &Route) -> String {
        let first = usize::from(self.problem.fleet()[salesman].start.is_none());
        let past = self.problem.fleet()[salesman].duty.past.as_ref();
        let now = past.map_or(f64::NEG_INFINITY, |own| own.now);
        let card = |step: Step| {
            let is_done = step.visit.as_ref().is_some_and(|own| own.1.departure < now);
            let number = step
                .order
                .map_or(String::new(), |order| (first + order).to_string());
            self.card(&step, &number, if is_done { " class=done" } else { "" }, "")
        };
        Step::along(&self.problem.model, salesman, route)
            .map(card)
            .collect()
    }

    pub fn of_unserved(&self, city: usize, reason: &str) -> String {
        self.card(
            &Step::unserved(city),
            "",
            "",
            &format!("<p class=why>{}</p>", markup(reason)),
        )
    }

    fn card(&self, step: &Step, number: &str, class: &str, remark: &str) -> String {
        let instance = self.problem.instance();
        let [mut time, mut address, mut facts, mut aside, mut links] = [const { String::new() }; 5];
        for (column, place, title) in &self.columns {
            let cell = (column.cell)(step);
            let is_void = *place == Place::Aside && cell.rounded() == "0";
            if cell.is_empty()
                || is_void
                || (step.is_break() && column.key.as_deref() == Some("activity"))
            {
                continue;
            }
            let text = cell.rounded().lines().map(markup).join("<br>");
            if let Some(number) = dialled(&cell.exact()).filter(|_| *place == Place::Phone) {
                let _ = write!(links, r#"<a href="tel:{number}">Call</a>"#);
            }
            let _ = match place {
                Place::Time => write!(time, "<time>{text}</time> "),
                Place::Address => write!(
                    address,
                    "{}{text}",
                    if address.is_empty() { "" } else { ", " }
                ),
                Place::Aside => write!(aside, "<span>{title} {text}</span> "),
                Place::Phone | Place::Fact => {
                    write!(facts, "<span><i>{title}</i> <bdi>{text}</bdi></span> ")
                }
            };
        }
        if let Some([latitude, longitude]) =
            instance.degrees(step.node).filter(|_| !step.is_break())
        {
            let _ = write!(
                links,
                r#"<a href="{MAP_APP}{latitude:.6},{longitude:.6}" target=_blank rel=noreferrer>Navigate</a>"#
            );
        }
        let (name, id) = (step.label(instance), step.id(instance));
        let id = if id == name {
            String::new()
        } else {
            format!(" <code>{}</code>", markup(id))
        };
        let parts = [
            ("address", "", address),
            ("p", "", facts),
            ("p", " class=aside", aside),
            ("nav", "", links),
        ];
        let parts = parts.iter().filter(|own| !own.2.is_empty());
        let parts = String::from_iter(
            parts.map(|(tag, class, content)| format!("<{tag}{class}>{content}</{tag}> ")),
        );
        format!(
            "\n<li{class}><b>{number}</b> <h3>{time}<bdi>{}</bdi>{id}</h3> {remark}{parts}</li>",
            markup(name)
        )
    }
}
