//! The cells of a table of stops that go along to the drivers, such as addresses and notes.

/// One column, with all its cells in one string.
#[derive(Clone, Debug)]
pub(crate) struct Carried {
    pub header: String,
    text: String,
    /// For each node, where its cell ends, and whether its file held it as a number.
    ends: Vec<usize>,
    are_numbers: Vec<bool>,
}

impl Carried {
    pub fn new<'a>(header: String, cells: impl Iterator<Item = (&'a str, bool)>) -> Self {
        let mut text = String::new();
        let cells = cells.map(|(cell, is_number)| {
            text.push_str(cell);
            (text.len(), is_number)
        });
        let (ends, are_numbers) = cells.unzip();
        Self {
            header,
            text,
            ends,
            are_numbers,
        }
    }

    pub fn push_empty(&mut self) {
        self.ends.push(self.text.len());
        self.are_numbers.push(false);
    }

    pub fn text(&self, node: usize) -> &str {
        let first = node.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[first..self.ends[node]]
    }

    pub fn number(&self, node: usize) -> Option<f64> {
        self.text(node)
            .parse()
            .ok()
            .filter(|_| self.are_numbers[node])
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
