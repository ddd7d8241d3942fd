//! The columns of a table of stops that hold demands, windows and skills.

use crate::error::Result;
use crate::instance::Instance;
use crate::instance::needs::Demand;
use crate::instance::stop::amount_error;
use crate::read::Hints;
use crate::read::meaning::columns::Columns;
use crate::read::meaning::load_kind::{Header, skills_in};
use crate::read::meaning::moments::{WindowColumns, is_unset};
use crate::read::meaning::numbers::{Style, looks_numeric};
use crate::read::table::{Row, Table};

const REQUIRES: &[&str] = &[
    "requires",
    "requiredskills",
    "requiredskill",
    "skillsrequired",
    "requirements",
    "skills",
    "skill",
    "pinnedto",
];

pub(in crate::read) struct NeedColumns {
    demands: Vec<usize>,
    windows: Option<WindowColumns>,
    skills: Option<usize>,
}

impl NeedColumns {
    pub fn find(columns: &mut Columns<'_>, body: &[Row<'_>], hints: &Hints) -> Result<Self> {
        let mut demands = Vec::new();
        for given in hints.demand_column.iter().flat_map(|given| {
            if columns.named(given).is_some() {
                vec![&given[..]]
            } else {
                given.split(',').collect()
            }
        }) {
            demands.extend(columns.choose(&Some(given.to_owned()), &[])?);
        }
        if demands.is_empty() {
            let is_demand = |&column: &usize| {
                let header = Header::of_demand(columns.header.cell(column));
                (header.is_marked || header.is_everyday())
                    && body.iter().any(|row| looks_numeric(row.cell(column)))
            };
            demands = columns.free().filter(is_demand).collect();
        }
        demands
            .iter()
            .for_each(|&column| _ = columns.take("demand", Some(column)));
        let windows = WindowColumns::find(
            columns,
            body,
            [&hints.earliest_column, &hints.latest_column],
        )?;
        let skills = columns.choose(&hints.requires_column, REQUIRES)?;
        Ok(Self {
            demands,
            windows,
            skills: columns.take("requires", skills),
        })
    }

    /// Gives the instance the needs in these rows, which are its nodes in order.
    /// `known` is the decimal mark of the coordinates.
    pub fn read_into(
        &self,
        instance: &mut Instance,
        (table, header): (&Table, Row<'_>),
        rows: &[Row<'_>],
        hints: &Hints,
        known: Option<crate::read::DecimalMark>,
    ) -> Result<()> {
        let style = |columns: &[usize], warnings: &mut Vec<String>| {
            let cells = rows
                .iter()
                .flat_map(|&row| columns.iter().map(move |&column| (row, column)));
            Style::decide(table, cells, hints.decimal_mark, known, warnings)
        };
        for &column in &self.demands {
            let mut warnings = Vec::new();
            let amounts = style(&[column], &mut warnings)
                .and_then(|style| rows.iter().map(|&row| demand(row, column, style)).collect());
            let mut load_kind = Header::of_demand(header.cell(column)).load_kind;
            if instance
                .needs
                .demands
                .iter()
                .any(|other| other.load_kind.name == load_kind.name)
            {
                load_kind.name = format!("{}_{}", load_kind.name, column + 1)
                    .trim_start_matches('_')
                    .to_owned();
            }
            instance.needs.demands.push(Demand {
                load_kind,
                amounts,
                warnings,
            });
        }
        if let Some(columns) = self.windows {
            let read = style(&Vec::from_iter(columns.columns()), &mut instance.warnings)
                .and_then(|style| columns.read(header, rows, style, &mut instance.needs));
            instance
                .input
                .guessed
                .extend(columns.is_guessed.then_some("window"));
            let has_times = || columns.has_times(rows);
            match read {
                Ok(windows) => instance.needs.windows = windows,
                Err(error) if columns.is_guessed && !has_times() => {
                    let left = instance
                        .input
                        .leave(|role, _| ["earliest", "latest", "window"].contains(&role))
                        .join(",");
                    instance.warnings.push(format!(
                        "{}; so `{left}` may matter, but plays no part in the routes, \
                        and --ignore '{left}' confirms that",
                        error.message()
                    ));
                }
                Err(error) => return Err(error),
            }
        }
        if let Some(column) = self.skills {
            instance.needs.skills = rows.iter().map(|row| skills_in(row.cell(column))).collect();
        }
        Ok(())
    }
}

fn demand(row: Row<'_>, column: usize, style: Style) -> Result<f64> {
    let amount = if is_unset(row.cell(column)) {
        0.0
    } else {
        style.number(row, column, "the demand")?
    };
    match amount_error("demand", amount) {
        Some(cause) if amount < 0.0 => Err(row
            .error(cause)
            .with_help("pickups that make room for deliveries are not modelled")),
        Some(cause) => Err(row.error(cause)),
        None => Ok(amount),
    }
}
