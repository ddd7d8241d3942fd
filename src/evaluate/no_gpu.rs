//! Stands in for `gpu` in a build without that feature. No adapter is found, so no value of these
//! types exists.

use super::Adapter;
use super::breeder::Breeder;
use super::split::Split;
use super::stages::StageTimes;
use crate::error::Result;
use crate::population::{Gene, Population};
use crate::problem::Problem;

#[derive(Clone, Debug)]
pub(crate) enum Handle {}

pub(crate) fn discover() -> Vec<Adapter> {
    Vec::new()
}

pub(crate) fn without_device() -> Option<Adapter> {
    None
}

pub(crate) enum GpuScorer {}

impl GpuScorer {
    pub fn new(_: &Problem, _: Option<Split>, adapter: &Adapter) -> Result<Self> {
        match adapter.handle {}
    }

    pub fn adapter(&self) -> &Adapter {
        match *self {}
    }

    pub fn destroy(&self) {
        match *self {}
    }

    pub fn score<G: Gene>(&mut self, _: &mut Population<G>, _: &Breeder<'_, G>) -> Result<usize> {
        match *self {}
    }

    pub fn time_stages<G: Gene>(&mut self, _: &mut Population<G>) -> Result<StageTimes> {
        match *self {}
    }
}
