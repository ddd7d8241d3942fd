//! The figures of a rich problem. `shaders/rich.wgsl` gets each offset by name.

use super::terms::{Column, Terms, column, columns};
use crate::costs::Costs;
use crate::costs::ticks::FOREVER;
use crate::model::Position;
use crate::rules::rich::Duty;
use crate::rules::schedule::MOST_DEPARTURES;
use crate::rules::several_windows::Span;
use crate::rules::{Limits, Rich, slot};

/// Where the lists of one duty lie.
#[derive(Clone, Copy)]
struct Lists {
    returns: i64,
    breaks: i64,
    reloads: i64,
}

impl Terms {
    /// Adds a list, and returns its place.
    fn list(&mut self, count: usize, words: impl IntoIterator<Item = i64>) -> i64 {
        let place = self.words.len();
        self.words.push(count as i64);
        self.words.extend(words);
        place as i64
    }

    fn windows(&mut self, windows: &[Span]) -> i64 {
        self.list(windows.len(), windows.iter().flatten().copied())
    }

    /// Two cells share a word. With no matrix the place is 0.
    fn matrix(&mut self, table: Option<&Costs>) -> i64 {
        let Some(Costs::Matrix(matrix)) = table else {
            return 0;
        };
        let word = |pair: &[u32]| i64::from(pair[0]) | i64::from(pair[pair.len() - 1]) << 32;
        1 + self.list(matrix.size, matrix.cells.chunks(2).map(word))
    }

    fn lists_of(&mut self, duty: &Duty) -> Lists {
        let mut breaks = Vec::new();
        for own in &duty.breaks {
            let max_loads = self.list(own.max_loads.len(), own.max_loads.iter().copied());
            breaks.extend([
                own.duration,
                own.skipped_from,
                own.needless_until,
                self.windows(&own.windows),
                max_loads,
            ]);
        }
        let depots = duty.reloads.depots.iter();
        let reloads = Vec::from_iter(
            depots.flat_map(|&(depot, hours)| [depot.into(), self.windows(&[hours])]),
        );
        Lists {
            returns: self.windows(&[duty.returns]),
            breaks: self.list(duty.breaks.len(), breaks),
            reloads: self.list(duty.reloads.depots.len(), reloads),
        }
    }

    /// Sets the constants, and returns the columns of the stops.
    pub(super) fn of_rich_stops<'a>(&mut self, rich: &'a Rich) -> Vec<Column<'a>> {
        let (nodes, first) = (rich.is_city.len(), rich.first_slot());
        // So no other list has the place 0.
        let any_time = self.windows(&[[0, FOREVER]]);
        self.set("ANY_TIME", any_time as usize);
        self.set("NODES", nodes);
        self.set("SETUP_IN_WINDOW", rich.setups.is_in_window.into());
        self.set("HAS_PAIRS", rich.pairs.binds.into());
        self.set("HAS_RELEASES", rich.releases.binds.into());
        self.set("LOADS", rich.pickups.amounts.len());
        self.set("MOST_DEPARTURES", MOST_DEPARTURES);
        self.set("MISPLACED", first + slot::rich::ORDER);
        self.set("OVERDISTANCE", first + slot::rich::DISTANCE);
        self.set("OVERTRAVEL", first + slot::rich::TRAVEL);
        self.set("LOST_PRIORITY", first + slot::rich::NAMES.len());
        self.set("COST", first + slot::rich::NAMES.len() + 1);
        let windows =
            Vec::from_iter((0..nodes as u32).map(|node| self.windows(rich.windows.of(node))));
        let mut all = vec![
            column("IS_CITY", |node| rich.is_city[node].into()),
            column("IS_REQUIRED", |node| rich.prizes.is_required[node].into()),
            column("WINDOWS_AT", move |node| windows[node]),
            column("PLACE", |node| rich.setups.places[node].into()),
            column("RELEASE", |node| rich.releases.times[node]),
            column("POSITION", |node| match rich.positions.of_nodes[node] {
                None => 0,
                Some(Position::First) => 1,
                Some(Position::Last) => 2,
            }),
            column("TARGET", |node| rich.pairs.targets[node].into()),
            column("SENDERS", |node| rich.pairs.senders[node].into()),
            column("PRIORITY", |node| rich.priorities.amounts[node]),
            column("PRIZE", |node| rich.prizes.amounts[node]),
        ];
        all.extend(columns(
            "HANDLING",
            2 * rich.setups.times.len() / nodes,
            move |index, node| {
                let own = rich.setups.times[index / 2 * nodes + node];
                [own.setup, own.service][index % 2]
            },
        ));
        all.extend(columns(
            "DEMANDS",
            2 * rich.pickups.amounts.len(),
            |index, node| {
                let own = rich.pickups.amounts[index / 2][node];
                [own.demand, own.change][index % 2]
            },
        ));
        all
    }

    pub(super) fn of_rich_salesmen<'a>(
        &mut self,
        rich: &'a Rich,
        limits: &'a [Limits],
        common: &Costs,
    ) -> Vec<Column<'a>> {
        let tables = Vec::from_iter(rich.profiles.iter().map(|own| {
            let travel = Some(&*own.travel).filter(|&travel| !std::ptr::eq(travel, common));
            [travel, own.distances.as_ref(), own.tolls.as_ref()].map(|table| self.matrix(table))
        }));
        let lists = Vec::from_iter(rich.duties.iter().map(|duty| self.lists_of(duty)));
        let of_lists = |name, place: fn(Lists) -> i64| {
            let lists = lists.clone();
            column(name, move |own| place(lists[limits[own].duty]))
        };
        let duty = move |own: usize| &rich.duties[limits[own].duty];
        let mut all = vec![
            column("LEAVES", |own| limits[own].shift[0].earliest),
            column("LEAVES_BY", |own| limits[own].shift[0].latest),
            column("MAX_CITIES", |own| limits[own].max_cities as i64),
            column("VEHICLE_TYPE", move |own| duty(own).vehicle_type as i64),
            of_lists("RETURNS_AT", |own| own.returns),
            of_lists("BREAKS_AT", |own| own.breaks),
            of_lists("RELOADS_AT", |own| own.reloads),
            column("RELOAD_TIME", move |own| duty(own).reloads.duration),
            column("MAY_RELOAD_FIRST", move |own| {
                duty(own).reloads.may_come_first.into()
            }),
            column("MAX_DISTANCE", move |own| duty(own).most.distance),
            column("MAX_TRAVEL", move |own| duty(own).most.travel),
            column("MAX_DURATION", move |own| duty(own).most.duration),
            column("FIXED_COST", move |own| duty(own).tariff.fixed),
            column("HEEDS_DURATION", move |own| duty(own).heeds_duration.into()),
            column("TRIES_LATER", move |own| duty(own).tries_later.into()),
        ];
        all.extend(columns("TABLES_AT", 3, move |index, own| {
            tables[duty(own).profile][index]
        }));
        all.extend(columns("RATES", 5, move |index, own| {
            duty(own).tariff.rates[index] as i64
        }));
        all.extend(columns(
            "CAPACITIES",
            rich.pickups.amounts.len(),
            |kind, own| limits[own].capacities[kind],
        ));
        all
    }
}
