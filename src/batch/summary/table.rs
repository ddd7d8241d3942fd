//! A table of the summary, for a terminal, a page, CSV, Markdown and LaTeX.

use crate::escape::{cell, latex, markdown, markup, to_csv};
use crate::files::FORMAT_VERSION;
use crate::report::numbers::aligned;
use crate::report::page;

#[derive(Clone, Default)]
pub(super) struct Cell {
    shown: String,
    /// CSV gets every digit.
    exact: Option<f64>,
    is_bold: bool,
}

impl Cell {
    pub fn text(text: impl Into<String>) -> Self {
        Self {
            shown: text.into(),
            ..Self::default()
        }
    }

    pub fn figure(value: f64, show: impl Fn(f64) -> String) -> Self {
        Self {
            shown: show(value),
            exact: Some(value),
            is_bold: false,
        }
    }

    pub fn count(count: usize) -> Self {
        Self::figure(count as f64, |count| count.to_string())
    }

    pub fn bold_if(self, is_bold: bool) -> Self {
        Self { is_bold, ..self }
    }

    fn marked(&self, escape: fn(&str) -> String, [before, after]: [&str; 2]) -> String {
        if self.is_bold {
            format!("{before}{}{after}", escape(&self.shown))
        } else {
            escape(&self.shown)
        }
    }
}

pub(super) struct Table {
    /// That of its files.
    pub name: &'static str,
    pub title: &'static str,
    pub header: Vec<&'static str>,
    pub rows: Vec<Vec<Cell>>,
    /// How to read it. They stand under it on the page.
    pub notes: Vec<String>,
}

impl Table {
    /// Leaves out these columns.
    pub fn without(&self, titles: &[&str]) -> Self {
        let kept =
            || (0..self.header.len()).filter(|&column| !titles.contains(&self.header[column]));
        let rows = self.rows.iter().map(|row| {
            kept()
                .map(|column| row.get(column).cloned().unwrap_or_default())
                .collect()
        });
        Self {
            header: kept().map(|column| self.header[column]).collect(),
            rows: rows.collect(),
            notes: self.notes.clone(),
            ..*self
        }
    }

    /// `l` for each column of text, and `r` for each of figures.
    fn sides(&self) -> String {
        let has_figures = |column: usize| self.rows.iter().any(|row| row[column].exact.is_some());
        (0..self.header.len())
            .map(|column| if has_figures(column) { 'r' } else { 'l' })
            .collect()
    }

    /// The header and the rows, each cell as `show` gives it.
    fn cells(&self, show: impl Fn(&Cell) -> String) -> Vec<Vec<String>> {
        let header = self
            .header
            .iter()
            .map(|&title| show(&Cell::text(title)))
            .collect();
        [header]
            .into_iter()
            .chain(self.rows.iter().map(|row| row.iter().map(&show).collect()))
            .collect()
    }

    pub fn plain(&self) -> String {
        aligned(&self.cells(|cell| cell.shown.clone()), &self.sides())
    }

    pub fn html(&self) -> String {
        let cells = self.cells(|cell| cell.marked(markup, ["<strong>", "</strong>"]));
        format!(
            r#"<h2>{}</h2><div class="wide">{}</div>{}"#,
            self.title,
            page::table(&cells, &self.sides()),
            String::from_iter(
                self.notes
                    .iter()
                    .map(|note| format!("<p>{}</p>", markup(note)))
            )
        )
    }

    /// Each file's extension and content.
    pub fn files(&self) -> [(&'static str, String); 3] {
        let mut exact = self.cells(|own| {
            own.exact
                .map_or_else(|| cell(&own.shown).into_owned(), |value| value.to_string())
        });
        exact[0].iter_mut().for_each(|title| {
            *title = title
                .replace('%', "percent")
                .replace([' ', '-'], "_")
                .to_lowercase()
        });
        exact[0].push("format_version".to_owned());
        exact[1..]
            .iter_mut()
            .for_each(|row| row.push(FORMAT_VERSION.to_string()));

        let mut piped = self.cells(|cell| cell.marked(markdown, ["**", "**"]));
        piped.insert(
            1,
            self.sides()
                .chars()
                .map(|side| if side == 'r' { "--:" } else { "---" }.to_owned())
                .collect(),
        );
        let piped: String = piped
            .iter()
            .map(|row| format!("| {} |\n", row.join(" | ")))
            .collect();

        // The braces keep a bracket or a star from being read as part of the line break before it.
        let lines: Vec<String> = self
            .cells(|cell| cell.marked(latex, [r"\textbf{", "}"]))
            .iter()
            .map(|row| format!("{{}}{} \\\\\n", row.join(" & ")))
            .collect();
        let tabular = format!(
            "\\begin{{tabular}}{{{}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            self.sides(),
            lines[0],
            lines[1..].concat()
        );
        [
            ("csv", to_csv(exact)),
            (
                "md",
                format!("{piped}\n<!-- mtsp format_version {FORMAT_VERSION} -->\n"),
            ),
            (
                "tex",
                format!("% mtsp format_version {FORMAT_VERSION}\n{tabular}"),
            ),
        ]
    }
}
