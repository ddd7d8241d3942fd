//! Holds the cache against the server. One address may serve cars today and walkers tomorrow, or a
//! newer map, and OSRM does not say which.

use super::cache::Question;
use super::client::{Client, Failure};
use super::reply::{Reply, ask};
use crate::instance::roads::Coordinate;

/// The samples in one request, whose table has the square of that many cells.
const USUAL_BATCH: usize = 25;
/// Seconds by which two answers for one way may differ.
const TOLERANCE: f64 = 0.5;

/// One cell of a cached reply.
pub(super) struct Sample {
    question: Question,
    ends: [Coordinate; 2],
    seconds: f64,
}

impl Sample {
    /// The longest of these cells, since that way takes the most roads.
    pub fn longest_of(
        question: Question,
        reply: &Reply,
        cells: impl Iterator<Item = [usize; 2]>,
    ) -> Option<Self> {
        let timed =
            cells.filter_map(|[row, column]| Some((reply.durations[row][column]?, row, column)));
        let (seconds, row, column) = timed.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Self {
            ends: [question.from[row], question.to[column]],
            question,
            seconds,
        })
    }
}

/// The questions that the server answers in another way today. None if it does not answer.
pub(super) fn stale(mut samples: &[Sample], client: &Client<'_>) -> Option<Vec<Question>> {
    let (client, mut size) = (client.impatient(), USUAL_BATCH);
    let mut stale = Vec::new();
    while !samples.is_empty() {
        let (batch, rest) = samples.split_at(size.min(samples.len()));
        let [from, to] = [0, 1].map(|end| batch.iter().map(|sample| sample.ends[end]).collect());
        match ask(&client, &Question::new(from, to)) {
            Ok(reply) => {
                for (index, sample) in batch.iter().enumerate() {
                    let today = reply.durations[index][index];
                    if today.is_none_or(|seconds| (seconds - sample.seconds).abs() > TOLERANCE) {
                        stale.push(sample.question.clone());
                    }
                }
            }
            Err(Failure::TooBig) if batch.len() > 1 => {
                size = batch.len().div_ceil(2);
                continue;
            }
            Err(Failure::OffRoad(_)) => stale.extend(batch.iter().map(|own| own.question.clone())),
            Err(_) => return None,
        }
        samples = rest;
    }
    Some(stale)
}
