//! The syntax of a TSPLIB file: `KEY: value` lines, and sections of numbers.

use crate::error::{Error, Result};
use crate::read::source::excerpt;

pub(super) struct Field<'a> {
    key: String,
    pub value: &'a str,
    pub line: usize,
}

pub(super) struct Section<'a> {
    pub name: String,
    /// The line of the section's name.
    pub line: usize,
    body: &'a str,
}

impl<'a> Section<'a> {
    /// The lines that hold something, with their numbers.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        (self.line..)
            .zip(self.body.lines())
            .filter(|(_, row)| !row.trim().is_empty() && !row.trim_start().starts_with('#'))
    }

    pub fn words(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        self.rows()
            .flat_map(|(line, row)| row.split_whitespace().map(move |word| (line, word)))
    }
}

pub(super) struct Document<'a> {
    pub file: &'a str,
    fields: Vec<Field<'a>>,
    pub sections: Vec<Section<'a>>,
}

/// The keyword that opens a line, and the rest of the line.
fn keyword(line: &str) -> Option<(String, &str)> {
    let line = line.trim_start();
    if !line.starts_with(|first: char| first.is_ascii_alphabetic()) {
        return None;
    }
    let end = line.find(|next: char| !next.is_ascii_alphanumeric() && next != '_');
    let (word, rest) = line.split_at(end.unwrap_or(line.len()));
    let rest = rest.trim_start_matches([' ', '\t', ':', '=']);
    Some((word.to_ascii_uppercase(), rest))
}

const MAX_KEYWORDS: usize = 1000;
const KEYS: [&str; 14] = [
    "NAME",
    "TYPE",
    "COMMENT",
    "DIMENSION",
    "CAPACITY",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "EDGE_DATA_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "SALESMEN",
    "VEHICLES",
    "FORMAT_VERSION",
    "EOF",
];

pub(crate) fn is_tsplib(text: &str) -> bool {
    let is_telling = |line: &str| {
        keyword(line).is_some_and(|(word, rest)| {
            let is_field = ["DIMENSION", "EDGE_WEIGHT_TYPE"].contains(&word.as_str())
                && rest.split_whitespace().count() == 1;
            (is_field || word.ends_with("_SECTION")) && !rest.contains([',', ';'])
        })
    };
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    lines.take(200).any(is_telling)
}

impl<'a> Document<'a> {
    pub fn parse(file: &'a str, text: &'a str) -> Result<Self> {
        let mut document = Self {
            file,
            fields: Vec::new(),
            sections: Vec::new(),
        };
        // Where the body of the open section begins.
        let mut body: Option<usize> = None;
        let mut offset = 0;
        let mut has_ended = false;
        for (line, row) in (1..).zip(text.split_inclusive('\n')) {
            offset += row.len();
            let content = row.trim_matches(|part: char| part.is_whitespace() || part == '\x1a');
            let is_blank = content.is_empty() || content.starts_with('#');
            let is_keyword = |(word, _): &(String, &str)| {
                body.is_none()
                    || content.contains(':')
                    || word.ends_with("_SECTION")
                    || KEYS.contains(&word.as_str())
            };
            let fail = |cause: String| Err(Error::at_line(file, line, cause));
            let open = body.zip(document.sections.last_mut());
            match (keyword(row).filter(is_keyword), open) {
                _ if is_blank => {}
                (Some((word, _)), _) if word == "EOF" => (body, has_ended) = (None, true),
                _ if has_ended => return fail(format!("`{}` comes after EOF", excerpt(content))),
                (Some((name, rest)), _) if name.ends_with("_SECTION") => {
                    if document.section(&name).is_some() {
                        return fail(format!("a second {name}"));
                    }
                    body = Some(offset - rest.len());
                    document.sections.push(Section {
                        name,
                        line,
                        body: rest,
                    });
                }
                (Some((key, value)), _) => {
                    body = None;
                    document.add_field(Field {
                        key,
                        value: value.trim(),
                        line,
                    })?;
                }
                (None, Some((start, section))) => section.body = &text[start..offset],
                (None, None) => {
                    let cause = format!("`{}` is in no section", excerpt(content));
                    return Err(Error::at_line(file, line, cause)
                        .with_help("is a line such as NODE_COORD_SECTION missing above it?"));
                }
            }
        }
        Ok(document)
    }

    /// A document with these fields on one line, and a NODE_COORD_SECTION from the next on.
    pub fn of_coordinates(
        file: &'a str,
        line: usize,
        fields: &[(&str, &'a str)],
        body: &'a str,
    ) -> Self {
        Self {
            file,
            fields: fields
                .iter()
                .map(|&(key, value)| Field {
                    key: key.to_owned(),
                    value,
                    line,
                })
                .collect(),
            sections: vec![Section {
                name: "NODE_COORD_SECTION".to_owned(),
                line: line + 1,
                body,
            }],
        }
    }

    /// Each field and section, with its line.
    pub fn keywords(&self) -> impl Iterator<Item = (&str, usize)> {
        let fields = self.fields.iter().map(|own| (&*own.key, own.line));
        fields.chain(self.sections.iter().map(|own| (&*own.name, own.line)))
    }

    fn add_field(&mut self, field: Field<'a>) -> Result<()> {
        if field.key == "COMMENT" {
            return Ok(());
        }
        match self.field(&field.key) {
            Some(first) if first.value != field.value && KEYS.contains(&field.key.as_str()) => {
                let cause = format!("{} differs from the one on line {}", field.key, first.line);
                Err(self.error(field.line, cause))
            }
            Some(_) => Ok(()),
            None if self.fields.len() + self.sections.len() >= MAX_KEYWORDS => Err(self.error(
                field.line,
                format!("there are more than {MAX_KEYWORDS} keywords"),
            )),
            None => {
                self.fields.push(field);
                Ok(())
            }
        }
    }

    pub fn field(&self, key: &str) -> Option<&Field<'a>> {
        self.fields.iter().find(|field| field.key == key)
    }

    /// The first word of a field, in capitals.
    pub fn word(&self, key: &str) -> Option<String> {
        let word = self.field(key)?.value.split_whitespace().next()?;
        Some(word.to_ascii_uppercase())
    }

    pub fn line_of(&self, key: &str) -> usize {
        self.field(key).map_or(0, |field| field.line)
    }

    pub fn count(&self, key: &str) -> Result<Option<usize>> {
        let parse = |field: &Field<'_>| match field.value.parse() {
            Ok(count) if count > 0 => Ok(count),
            _ => {
                let value = excerpt(field.value);
                let cause = format!("{key} is `{value}`, not a whole number above 0");
                Err(self.error(field.line, cause))
            }
        };
        self.field(key).map(parse).transpose()
    }

    pub fn section(&self, name: &str) -> Option<&Section<'a>> {
        self.sections.iter().find(|section| section.name == name)
    }

    pub fn error(&self, line: usize, message: impl std::fmt::Display) -> Error {
        Error::at_line(self.file, line, message)
    }

    pub fn number(&self, line: usize, word: &str) -> Result<f64> {
        word.parse()
            .map_err(|_| self.error(line, format!("`{}` is not a number", excerpt(word))))
    }
}
