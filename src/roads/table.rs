//! The travel between all pairs of places: from the cache, and what that lacks from the server.

use super::cache::{Cache, Question};
use super::client::{Client, Failure};
use super::reply::{Reply, SERVICE, Waypoint, ask};
use super::samples::Sample;
use crate::instance::roads::Coordinate;
use crate::instance::server::{Event, Server};
use itertools::{Itertools, iproduct};
use std::collections::{BTreeMap, HashMap};

/// By default OSRM takes this many sources by as many destinations.
const USUAL_SIDE: usize = 100;
/// Rows that lack the same columns are asked for together. With more kinds of row than this, that
/// takes more requests than asking again for some of what is known.
const MOST_KINDS: usize = 8;

pub(super) struct Table {
    places: Vec<Coordinate>,
    pub index: HashMap<Coordinate, usize>,
    /// Row by row. NaN is not known yet, and infinity is no way.
    pub seconds: Vec<f64>,
    pub metres: Vec<f32>,
    pub waypoints: Vec<Option<Waypoint>>,
    pub requests: usize,
    pub warning: Option<String>,
}

impl Table {
    pub fn new(all: &[Coordinate]) -> Self {
        let places = all.iter().copied().unique().collect_vec();
        let index = places.iter().copied().zip(0..).collect();
        let size = places.len();
        let mut seconds = vec![f64::NAN; size * size];
        (0..size).for_each(|place| seconds[place * size + place] = 0.0);
        Self {
            places,
            index,
            seconds,
            metres: vec![0.0; size * size],
            waypoints: vec![None; size],
            requests: 0,
            warning: None,
        }
    }

    pub fn cell(&self, from: usize, to: usize) -> usize {
        from * self.places.len() + to
    }

    fn lacks(&self, from: usize, to: usize) -> bool {
        self.seconds[self.cell(from, to)].is_nan()
    }

    pub fn missing(&self) -> usize {
        self.seconds.iter().filter(|cell| cell.is_nan()).count()
    }

    /// For those of the places that are ours, their positions in the list and their indices.
    fn ours(&self, places: &[Coordinate]) -> Vec<(usize, usize)> {
        let ours = |(position, place)| Some((position, *self.index.get(place)?));
        places.iter().enumerate().filter_map(ours).collect()
    }

    /// Returns the number of cells that were missing.
    fn take(&mut self, question: &Question, reply: &Reply) -> usize {
        let [rows, columns] = [&question.from, &question.to].map(|places| self.ours(places));
        for (ours, waypoints) in [(&rows, &reply.sources), (&columns, &reply.destinations)] {
            for &(position, index) in ours {
                self.waypoints[index].get_or_insert(waypoints[position]);
            }
        }
        let mut taken = 0;
        for (&(row, from), &(column, to)) in iproduct!(&rows, &columns) {
            let cell = self.cell(from, to);
            if self.seconds[cell].is_nan() {
                // OSRM gives small negatives for two places on one stretch of road.
                self.seconds[cell] =
                    reply.durations[row][column].map_or(f64::INFINITY, |seconds| seconds.max(0.0));
                self.metres[cell] =
                    reply.distances[row][column].map_or(f32::INFINITY, |metres| metres.max(0.0));
                taken += 1;
            }
        }
        taken
    }

    /// Takes what the cache has, but for its `stale` replies. Returns a sample of each that it took.
    pub fn recall(&mut self, cache: &Cache, stale: &[Question]) -> Vec<Sample> {
        let mut samples = Vec::new();
        let mut missing = self.missing();
        for (question, answer) in cache.replies::<Reply>(SERVICE) {
            if missing == 0 {
                break;
            }
            let [rows, columns] = [&question.from, &question.to].map(|places| self.ours(places));
            let is_of_use =
                iproduct!(&rows, &columns).any(|(&(_, from), &(_, to))| self.lacks(from, to));
            let reply = (is_of_use && !stale.contains(&question))
                .then(answer)
                .flatten();
            if let Some(reply) = reply.filter(|reply| reply.fault(&question).is_none()) {
                missing -= self.take(&question, &reply);
                let cells = iproduct!(&rows, &columns).map(|(row, column)| [row.0, column.0]);
                samples.extend(Sample::longest_of(question, &reply, cells));
            }
        }
        samples
    }

    /// Rectangles of rows and columns that cover what is missing.
    fn gaps(&self) -> Vec<[Vec<usize>; 2]> {
        let all = || 0..self.places.len();
        let is_new: Vec<bool> = self.waypoints.iter().map(Option::is_none).collect();
        let mut kinds: BTreeMap<Vec<bool>, Vec<usize>> = BTreeMap::new();
        for from in all() {
            let mut lacks: Vec<bool> = all().map(|to| self.lacks(from, to)).collect();
            if lacks.contains(&true) {
                lacks[from] = is_new[from];
                kinds.entry(lacks).or_default().push(from);
            }
        }
        if kinds.len() <= MOST_KINDS {
            let columns = |lacks: Vec<bool>| all().filter(|&to| lacks[to]).collect();
            let gap = |(lacks, rows)| [rows, columns(lacks)];
            return kinds.into_iter().map(gap).collect();
        }
        let rows: Vec<usize> = kinds.into_values().flatten().collect();
        let gap = |rows: &[usize]| {
            let is_wanted = |&to: &usize| rows.iter().any(|&from| self.lacks(from, to));
            [rows.to_vec(), all().filter(is_wanted).collect()]
        };
        rows.chunks(USUAL_SIDE).map(gap).collect()
    }

    /// A place that is near no road is given by its index here.
    pub fn complete(
        &mut self,
        server: &Server,
        client: &Client<'_>,
        cache: &Cache,
    ) -> Result<(), Failure> {
        let wanted = self.missing();
        let mut done = 0;
        let mut side = USUAL_SIDE;
        let mut gaps = self.gaps();
        while let Some([mut rows, mut columns]) = gaps.pop() {
            server.tell(Event::Progress(done, wanted));
            if rows.len() > side {
                gaps.push([rows.split_off(side), columns.clone()]);
            }
            if columns.len() > side {
                gaps.push([rows.clone(), columns.split_off(side)]);
            }
            // A place that is asked for alone may be snapped to a road that leads to no other.
            if !iproduct!(&rows, &columns).any(|(&from, &to)| self.lacks(from, to)) {
                continue;
            }
            let [from, to] = [&rows, &columns]
                .map(|indices| indices.iter().map(|&index| self.places[index]).collect());
            let question = Question::new(from, to);
            match ask(client, &question) {
                Ok(reply) => {
                    self.requests += 1;
                    done += self.take(&question, &reply);
                    if reply.is_of_another_map() {
                        break;
                    }
                    if self.warning.is_none() {
                        self.warning = cache.store(SERVICE, &question, &reply);
                    }
                }
                Err(Failure::TooBig) if rows.len().max(columns.len()) > 1 => {
                    side = rows.len().max(columns.len()).div_ceil(2);
                    gaps.push([rows, columns]);
                }
                Err(Failure::OffRoad(index)) => {
                    let place = rows.iter().chain(&columns).nth(index);
                    return Err(Failure::OffRoad(place.copied().unwrap_or(usize::MAX)));
                }
                Err(failure) => return Err(failure),
            }
        }
        server.tell(Event::Progress(wanted, wanted));
        Ok(())
    }
}
