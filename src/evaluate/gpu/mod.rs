//! The GPU scorer. A population goes up in parts, each scored while the next is bred, and only the
//! scores come back.

mod device;
mod discovery;
mod layout;
mod program;
mod rich_terms;
mod slot;
mod terms;
mod timing;

pub(crate) use discovery::{Handle, discover, without_device};

use super::Adapter;
use super::breeder::Breeder;
use super::split::Split;
use crate::error::{Error, ErrorCode, Result};
use crate::population::{Gene, Population};
use crate::problem::Problem;
use device::{Device, unless_it_panics};
use layout::Layout;
use program::Program;
use slot::Slot;
use std::ops::Range;
use std::sync::OnceLock;

/// The most words in a part: enough to fill a large card, and far under a driver's watchdog.
const PART_WORDS: usize = 1 << 21;
/// Long chromosomes still come this many to a part, since each has only one workgroup.
const FEWEST_WORKGROUPS: usize = 256;
/// Windows resets a GPU after a dispatch of about 2 s. This much work takes a tenth of that at a
/// mere 170 million steps a second.
const MAX_PART_WORK: usize = 1 << 25;
/// A lane takes its steps one after another, at up to a microsecond each, however large the card.
const MAX_LANE_WORK: usize = 1 << 19;
/// Keeps the scratch memory of a split within any card.
const MAX_BUFFER_BYTES: u64 = 1 << 27;
const FEWEST_PARTS: usize = 4;
/// One is filled while another is scored, and a third absorbs the difference in their times.
const SLOTS: usize = 3;

pub(crate) struct GpuScorer {
    adapter: Adapter,
    layout: Layout,
    program: Program,
    slots: Vec<Slot>,
    device: Device,
}

impl GpuScorer {
    pub fn new(problem: &Problem, split: Option<Split>, adapter: &Adapter) -> Result<Self> {
        unless_it_panics(|| {
            let layout = Layout::of(problem, split);
            if layout.work() / layout.lanes() > MAX_LANE_WORK {
                let message =
                    "the split of one chromosome could outlast the watchdog of a GPU's driver";
                return Err(Error::new(ErrorCode::Gpu, message));
            }
            let device = Device::new(adapter)?;
            Ok(Self {
                adapter: adapter.clone(),
                layout,
                program: Program::new(&device, problem, layout, adapter)?,
                slots: Vec::new(),
                device,
            })
        })
    }

    pub fn adapter(&self) -> &Adapter {
        &self.adapter
    }

    #[cfg(feature = "testing")]
    pub fn destroy(&self) {
        self.device.device.destroy();
    }

    /// Cuts a population into parts, and makes room for them.
    fn parts(&mut self, size: usize) -> Result<Vec<Range<usize>>> {
        let capacity = most_in_a_part(self.layout)
            .min(size.div_ceil(FEWEST_PARTS))
            .min(
                self.adapter.binding_bytes.min(MAX_BUFFER_BYTES) as usize
                    / self.layout.most_bytes(),
            )
            .min(self.adapter.workgroups as usize)
            .max(1);
        self.slots.retain(|slot| slot.capacity >= capacity);
        while self.slots.len() < SLOTS {
            self.slots.push(Slot::new(
                &self.device,
                &self.program,
                self.layout,
                capacity,
            )?);
        }
        let starts = (0..size).step_by(capacity);
        Ok(starts
            .map(|first| first..size.min(first + capacity))
            .collect())
    }

    /// Breeds and scores the population, and returns how many chromosomes were bred.
    pub fn score<G: Gene>(
        &mut self,
        population: &mut Population<G>,
        breeder: &Breeder<'_, G>,
    ) -> Result<usize> {
        unless_it_panics(|| {
            let mut done = 0;
            for (turn, part) in self.parts(population.len())?.into_iter().enumerate() {
                let slot = &mut self.slots[turn % SLOTS];
                slot.collect(&self.device, population)?;
                let bred = breed_into(slot, population, part.clone(), breeder)?;
                done += bred;
                if bred > 0 {
                    let copies = self.adapter.does_work();
                    slot.seal();
                    let submission = self.device.submit(|encoder| {
                        if copies {
                            slot.upload(encoder, bred);
                        }
                        self.program.dispatch(encoder, &slot.bindings, bred, None);
                        slot.download(encoder, bred);
                    });
                    slot.expect(part.start..done, submission);
                }
                if done < part.end {
                    break;
                }
            }
            for slot in &mut self.slots {
                slot.collect(&self.device, population)?;
            }
            Ok(done)
        })
    }
}

fn most_in_a_part(layout: Layout) -> usize {
    let filling = (PART_WORDS / layout.stride()).max(FEWEST_WORKGROUPS);
    filling.min(MAX_PART_WORK / layout.work())
}

/// Each thread stages its block while that is still in its cache.
fn breed_into<G: Gene>(
    slot: &Slot,
    population: &mut Population<G>,
    part: Range<usize>,
    breeder: &Breeder<'_, G>,
) -> Result<usize> {
    let first_error = OnceLock::new();
    let bred = breeder.run(population, part.clone(), |first, rows, _| {
        if let Err(error) = slot.write(first - part.start, rows) {
            first_error.get_or_init(|| error);
        }
    });
    first_error.into_inner().map_or(Ok(bred), Err)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Objective;

    fn part(salesmen: usize, objective: Option<Objective>) -> usize {
        most_in_a_part(Layout {
            cities: 1000,
            salesmen,
            is_narrow: true,
            split: objective.map(|objective| Split {
                objective,
                allowance: 0,
            }),
            violations: 0,
            is_rich: false,
        })
    }

    #[test]
    fn a_part_shrinks_with_the_work_of_the_split() {
        assert!(part(200, None) > 1500);
        // The table of the min-sum split alone has 200,000 cells, each filled ten times.
        assert!(part(200, Some(Objective::MinSum)) * 2_000_000 <= MAX_PART_WORK);
        // Each of 64 lanes bisects for each of 200 routes, for each of 5 digits at least.
        assert!(part(200, Some(Objective::MinMax)) * 64 * 200 * 10 * 5 <= MAX_PART_WORK);
        assert!(part(5, Some(Objective::MinMax)) > 1000);
    }
}
