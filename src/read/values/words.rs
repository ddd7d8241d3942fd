//! Cells of words: those that say nothing, yes and no, and lists.

use crate::model::Position;

const BLANK: &str = "- -- – — none null nil n/a na nan";
const YES: &str = "yes y true t 1 1.0 x ✓ ✔ ja j wahr oui vrai si sí sim required available active \
    working on";
const NO: &str = "no n false f 0 0.0 nein falsch non faux nee não unavailable inactive off absent \
    sick holiday leave vacation repair maintenance";
const DEPOT: &str = "depot depots dépôt depósito deposito warehouse hub base yard lager almacén \
    entrepôt magazijn dc";

/// Whether the text is one of the words in the list, in any case.
pub(crate) fn is_one_of(text: &str, list: &str) -> bool {
    let lower = || text.chars().flat_map(char::to_lowercase);
    list.split(' ').any(|word| lower().eq(word.chars()))
}

/// A cell that states nothing. An error such as `#N/A` is no such cell, since it hides a value.
#[inline]
pub(crate) fn is_blank(cell: &str) -> bool {
    let may_be = cell.len() <= 4 && !cell.starts_with(|first: char| first.is_ascii_digit());
    cell.is_empty() || (may_be && is_one_of(cell, BLANK))
}

pub(crate) fn yes_or_no(cell: &str) -> Option<bool> {
    let is_yes = is_one_of(cell, YES);
    (is_yes || is_one_of(cell, NO)).then_some(is_yes)
}

/// Within that, None for a stop that may come anywhere.
pub(crate) fn position(cell: &str) -> Option<Option<Position>> {
    let words = [
        ("first", Some(Position::First)),
        ("last", Some(Position::Last)),
        ("any", None),
    ];
    words
        .into_iter()
        .find(|own| is_one_of(cell, own.0))
        .map(|own| own.1)
}

pub(crate) fn is_depot(cell: &str) -> bool {
    is_one_of(cell, DEPOT)
}

/// The items of `gas, wiring`, `gas;wiring` or `['gas', 'wiring']`. A whole number is written in
/// one way, since a column with a gap in it may have become `2.0`.
pub(crate) fn list(cell: &str) -> Vec<String> {
    let inside = cell.strip_prefix(['[', '{']);
    let inside = inside.and_then(|rest| rest.strip_suffix([']', '}']));
    let items = inside.unwrap_or(cell).split([';', ',', '|', '\n']);
    let items = items.map(|item| item.trim().trim_matches(['\'', '"']));
    let written = |item: &str| {
        let whole = item.strip_suffix(".0");
        let whole = whole.filter(|digits| digits.parse::<u64>().is_ok());
        whole.unwrap_or(item).to_owned()
    };
    let stated = items.filter(|item| !is_blank(item) && !is_one_of(item, "any"));
    stated.map(written).collect()
}
