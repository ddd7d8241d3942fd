//! Keeps users' text harmless in a terminal, a spreadsheet, markup, a shell and a file's name.

use std::borrow::Cow;
use std::collections::HashSet;

/// Control characters, and those that reorder the text round them.
fn is_unprintable(letter: char) -> bool {
    let reorders = matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    letter.is_control() || reorders || matches!(letter, '\u{fffe}' | '\u{ffff}')
}

/// The text with each control character spelt out.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    text.chars()
        .map(|letter| {
            if is_unprintable(letter) {
                letter.escape_default().to_string()
            } else {
                letter.to_string()
            }
        })
        .collect()
}

/// A cell that no spreadsheet takes for a formula: an apostrophe goes in front of one that it
/// would.
pub(crate) fn cell(text: &str) -> Cow<'_, str> {
    let is_negative_number = text.strip_prefix('-').is_some_and(|rest| {
        !rest.is_empty()
            && rest
                .bytes()
                .all(|part| part.is_ascii_digit() || part == b'.')
    });
    match printable(text) {
        text if text.trim_start().starts_with(['=', '+', '-', '@', '\''])
            && !is_negative_number =>
        {
            format!("'{text}").into()
        }
        text => text,
    }
}

/// For the content of an element or a quoted attribute, in HTML or SVG.
pub(crate) fn markup(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// For a cell of a Markdown table.
pub(crate) fn markdown(text: &str) -> String {
    let escaped = |sign: char| {
        (r"\`*_[]<>|~&$".contains(sign).then_some('\\'))
            .into_iter()
            .chain([sign])
    };
    printable(text).chars().flat_map(escaped).collect()
}

/// For LaTeX's text mode, with no package.
pub(crate) fn latex(text: &str) -> String {
    let escaped = |sign: char| match sign {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!(r"\{sign}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '<' => r"\textless{}".to_owned(),
        '>' => r"\textgreater{}".to_owned(),
        '|' => r"\textbar{}".to_owned(),
        _ => sign.to_string(),
    };
    printable(text)
        .chars()
        .map(escaped)
        .collect::<String>()
        .replace("--", "-{}-")
}

/// One word for a POSIX shell.
pub(crate) fn shell_word(text: &str) -> String {
    let is_plain = !text.is_empty()
        && text
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "_-+=.,/:".contains(letter));
    if is_plain {
        text.to_owned()
    } else {
        format!("'{}'", printable(text).replace('\'', r"'\''"))
    }
}

/// For each of these names, one that is a plain file name on any system, and that no other gets.
pub(crate) fn file_names<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    const MOST_LETTERS: usize = 50;
    let mut taken = HashSet::new();
    let own = |name: &str| {
        let is_plain = |sign: char| sign.is_alphanumeric() || " -_()".contains(sign);
        let signs = name
            .chars()
            .take(MOST_LETTERS)
            .map(|sign| if is_plain(sign) { sign } else { '_' });
        let mut plain = String::from_iter(signs).trim().to_owned();
        let stem = plain
            .trim_end_matches(|sign: char| sign.is_ascii_digit())
            .to_uppercase();
        // Windows keeps these for its devices, and a hyphen would begin a flag.
        if ["CON", "PRN", "AUX", "NUL", "COM", "LPT"].contains(&&stem[..])
            || plain.is_empty()
            || plain.starts_with('-')
        {
            plain.insert(0, '_');
        }
        let mut candidates = [plain.clone()]
            .into_iter()
            .chain((2..).map(|number| format!("{plain} ({number})")));
        candidates
            .find(|own| taken.insert(own.to_uppercase().to_lowercase()))
            .unwrap_or_default()
    };
    names.map(own).collect()
}

/// CSV text from rows of cells that are safe already.
pub(crate) fn to_csv<Row: IntoIterator<Item: AsRef<str>>>(
    rows: impl IntoIterator<Item = Row>,
) -> String {
    let mut writer = csv::WriterBuilder::new()
        .flexible(true)
        .from_writer(Vec::new());
    for row in rows {
        // Writing to memory cannot fail.
        row.into_iter()
            .for_each(|cell| drop(writer.write_field(cell.as_ref())));
        drop(writer.write_record(None::<&[u8]>));
    }
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}
