//! Joins a table of orders to the table of their sites, by a key.

use super::points::PointColumns;
use crate::error::{Error, Result, counted, invalid};
use crate::instance::Instance;
use crate::instance::depots::Places;
use crate::read::Hints;
use crate::read::mapping::choices::Part;
use crate::read::mapping::headers::plain;
use crate::read::mapping::roles::{Certainty, Role, Subject};
use crate::read::mapping::{Mapping, totals};
use crate::read::source::excerpt;
use crate::read::table::{Kind, Row, Table};
use crate::read::values::words::is_blank;
use itertools::{Itertools, iproduct};
use std::collections::HashSet;

const ORDERS: (Part, Subject) = (Part::Stops, Subject::Orders);
const SITES: (Part, Subject) = (Part::Sites, Subject::Stops);

pub(in crate::read) struct Join<'a> {
    orders: Mapping<'a>,
    sites: Mapping<'a>,
    /// The key's column in each.
    keys: [usize; 2],
}

/// The column of the orders' sites, and that of the sites which holds most of its cells. Two columns
/// called `id` or `name` are each table's own, and no key.
fn keys(orders: &Mapping<'_>, sites: &Mapping<'_>) -> Option<[usize; 2]> {
    let is_namesake =
        |[order, site]: [usize; 2]| plain(orders.title(order)) == plain(sites.title(site));
    let given = sites
        .column(Role::Id)
        .filter(|_| sites.certainty(Role::Id) == Some(Certainty::Given));
    let is_candidate = |&pair @ [order, site]: &[usize; 2]| {
        let is_own =
            ["id", "name", "no", "nr", "number"].contains(&plain(orders.title(order)).as_str());
        given.is_none_or(|given| given == site)
            && orders
                .column(Role::Site)
                .map_or(is_namesake(pair) && !is_own, |own| own == order)
    };
    let found =
        |&pair @ [order, site]: &[usize; 2]| {
            let known: HashSet<String> = sites.body.iter().map(|row| folded(*row, site)).collect();
            let found = orders
                .sample(order)
                .filter(|&row| known.contains(&folded(row, order)))
                .count();
            let is_key =
                2 * found > orders.sample(order).count() && 10 * known.len() > 7 * sites.body.len();
            (is_key || is_namesake(pair) && found > 0 && known.len() == sites.body.len())
                .then_some((is_namesake(pair), found, std::cmp::Reverse(pair)))
        };
    let pairs = iproduct!(0..orders.columns.len(), 0..sites.columns.len()).map(<[usize; 2]>::from);
    pairs
        .filter(is_candidate)
        .filter_map(|pair| found(&pair))
        .max()
        .map(|best| best.2.0)
}

fn folded(row: Row<'_>, index: usize) -> String {
    row.cell(index).to_lowercase()
}

impl<'a> Join<'a> {
    pub fn find(orders: &'a [Row<'a>], sites: &'a [Row<'a>], hints: &'a Hints) -> Result<Self> {
        let [first, second] = [orders, sites].map(|rows| rows[0].table.name());
        let sites = super::under_header(sites, SITES, hints, |_| {});
        let sites = sites.ok_or_else(|| {
            invalid!("{second} has no coordinates for the sites")
                .with_help("name them with --column latitude=HEADER --column longitude=HEADER")
        })?;
        let orders = Mapping::under_header(orders, ORDERS, hints, |orders| {
            orders.assign([Role::Site]);
            keys(orders, &sites).is_some()
        });
        let found = orders.and_then(|orders| Some((keys(&orders, &sites)?, orders)));
        let (keys, orders) = found.ok_or_else(|| {
            invalid!("no column of {first} holds the sites of {second}")
                .with_help("name the key with --column site=HEADER --column sites.id=HEADER")
        })?;
        Ok(Self {
            orders,
            sites,
            keys,
        })
    }

    /// Each order with its site's cells. Under a header that both have, the order's own cell holds.
    fn table(&self) -> Result<Table> {
        let (Self { orders, sites, .. }, [key, site_key]) = (self, self.keys);
        let mut table = Table::new(
            &orders.table.file,
            &orders.table.format,
            orders.table.row_word,
        );
        (table.sheet, table.delimiter) = (orders.table.sheet.clone(), orders.table.delimiter);
        let width = orders.columns.len();
        let twin = |order: usize| {
            let is_id = orders.rank(order, Role::Id).is_some();
            (0..sites.columns.len()).find(|&site| {
                !is_id && site != site_key && sites.title(site) == orders.title(order)
            })
        };
        let twins = (0..width).map(twin).collect_vec();
        let is_added = |site: &usize| {
            *site != site_key
                && !twins.contains(&Some(*site))
                && !matches!(sites.role(*site), Some(Role::Depot))
                && (sites.role(*site) != Some(Role::Id) || sites.rank(*site, Role::Name).is_some())
        };
        let added = (0..sites.columns.len()).filter(is_added).collect_vec();
        let titles = (0..width)
            .map(|own| orders.title(own))
            .chain(added.iter().map(|&own| sites.title(own)));
        table.push_row(orders.header.map_or(0, |header| header.line), titles);
        let by_key = sites
            .body
            .iter()
            .into_group_map_by(|row| folded(**row, site_key));
        let mut faults = Vec::new();
        for &row in orders.body {
            let (cell, place) = (excerpt(row.cell(key)), sites.table.name());
            let site = match by_key
                .get(&folded(row, key))
                .filter(|_| !is_blank(&cell))
                .map(Vec::as_slice)
            {
                Some([only]) => **only,
                Some([first, second, ..]) => {
                    faults.push(
                        second.error(format!("the site `{cell}` is on line {} too", first.line)),
                    );
                    continue;
                }
                _ if cell.is_empty() && row.cells().any(totals::is_only_label) => continue,
                _ => {
                    faults.push(row.error(format!(
                        "the order has no coordinates, since {place} has no site `{cell}`"
                    )));
                    continue;
                }
            };
            let own = twins.iter().enumerate().map(|(order, twin)| match twin {
                Some(twin) if is_blank(row.cell(order)) => (site, *twin),
                _ => (row, order),
            });
            for (row, index) in own.chain(added.iter().map(|&index| (site, index))) {
                let (text, is_number) = row.shown(index);
                table.push(
                    text,
                    if is_number {
                        Kind::Number
                    } else if row.kind(index) == Kind::Formula {
                        Kind::Formula
                    } else {
                        Kind::Text
                    },
                );
            }
            table.end_row(row.line);
            table.origins.insert(row.line, (width, site.place()));
            table.ensure_modest(&[])?;
        }
        Error::if_any(faults.into_iter().unique_by(ToString::to_string)).map(|()| table)
    }

    pub fn read(self, name: &str) -> Result<Instance> {
        let (table, [key, site_key]) = (self.table()?, self.keys);
        let rows = table.rows();
        let take_key = |mapping: &mut Mapping<'_>| mapping.take(key, Role::Site, Certainty::Clear);
        let joined = super::under_header(&rows, ORDERS, self.orders.hints, take_key);
        let mut instance = super::read(
            joined.ok_or_else(|| invalid!("{} has no stops", table.name()))?,
            name,
        )?;
        let mut sites = self.sites;
        let content = format!(
            "{}, joined by `{}`",
            counted(sites.body.len(), "site", "sites"),
            sites.title(site_key)
        );
        let mut input = sites.table.input(content);
        (input.part, input.has_header) = (Part::Sites.name(), true);
        input.readings.push(crate::instance::input::Reading {
            header: sites.title(site_key).to_owned(),
            role: Some("id".to_owned()),
            ..Default::default()
        });
        instance.input.sites = Some(input.into());
        // Any site may be named as a depot, so what is wrong with its other columns does not count.
        let place = PointColumns::of(&sites);
        let rows = sites
            .header
            .into_iter()
            .chain(sites.body.iter().copied().filter(|&row| place.is_in(row)))
            .collect_vec();
        let name = sites
            .column(Role::Id)
            .filter(|&own| own != site_key && sites.column(Role::Name).is_none());
        sites.release(Role::Id);
        sites.take(site_key, Role::Id, Certainty::Clear);
        name.into_iter()
            .for_each(|own| sites.take(own, Role::Name, Certainty::Clear));
        sites.release(Role::Service);
        sites.body = &rows[1..];
        if let Ok(sites) = super::read(sites, "the sites") {
            let marked = sites.depots.clone();
            instance.places.push(Places::new(sites));
            instance.take_depots(marked)?;
        }
        Ok(instance)
    }
}
