//! The cells of a table of stops that go along to the drivers, such as addresses and notes.

/// One column, with all its cells in one string.
#[derive(Clone, Debug)]
pub(crate) struct Carried {
    pub header: String,
    text: String,
    /// For each node, where its cell ends, and whether its file held it as a number.
    ends: Vec<(usize, bool)>,
}

impl Carried {
    pub fn new<'a>(header: String, cells: impl Iterator<Item = (&'a str, bool)>) -> Self {
        let mut text = String::new();
        let ends = cells.map(|(cell, is_number)| {
            text.push_str(cell);
            (text.len(), is_number)
        });
        Self {
            header,
            ends: ends.collect(),
            text,
        }
    }

    pub fn text(&self, node: usize) -> &str {
        let first = node.checked_sub(1).map_or(0, |before| self.ends[before].0);
        &self.text[first..self.ends[node].0]
    }

    pub fn number(&self, node: usize) -> Option<f64> {
        self.text(node).parse().ok().filter(|_| self.ends[node].1)
    }
}

impl super::Instance {
    /// The columns that play no part in the routes.
    pub(crate) fn carried(&self) -> impl Iterator<Item = &Carried> {
        self.columns
            .iter()
            .filter(|column| self.input.left.contains(&column.header))
    }
}
