//! The toolbox's selection and survival, which need values and no problem.

use super::recipe::Selector;
use super::selection::UNFIT;
use super::survive::culled;
use super::{Selection, Survival, Toolbox};
use crate::choice::parse;
use crate::error::{Result, bail};
use crate::operators::diversity::Fingerprint;
use crate::operators::pareto;
use crate::population::Rank;
use crate::random::Random;
use itertools::Itertools;

/// The whole numbers that the values are spread over.
const STEPS: f64 = (1u64 << 52) as f64;

/// Whole numbers in the same order and proportions, and how many of them make 1. Infinity lies just
/// above the rest.
fn whole_numbers(values: impl Iterator<Item = f64> + Clone) -> Result<(Vec<u64>, f64)> {
    if let Some(index) = values
        .clone()
        .position(|value| value.is_nan() || value == f64::NEG_INFINITY)
    {
        bail!("value {index} is no number that can be ranked");
    }
    let finite = values.clone().filter(|value| value.is_finite());
    let (low, high) = finite.minmax().into_option().unwrap_or_default();
    let scale = STEPS / (high - low).clamp(1e-280, f64::MAX);
    let whole = values.map(|value| ((value - low) * scale).min(2.0 * STEPS) as u64);
    Ok((whole.collect(), scale))
}

impl Selector {
    pub(crate) fn pairs_by_value(
        mut self,
        values: &[f64],
        count: usize,
        seed: u64,
    ) -> Result<Vec<[usize; 2]>> {
        if values.is_empty() {
            bail!("there is no member to select");
        }
        crate::memory::ensure_free(16.0 * count as f64, || format!("a list of {count} pairs"))?;
        let (whole, scale) = whole_numbers(values.iter().copied())?;
        self.beta = self.beta.map(|beta| beta / scale);
        let rank = |(whole, value): (u64, &f64)| match self.kind == Selection::Roulette
            && value.is_infinite()
        {
            true => UNFIT,
            false => (whole, 0),
        };
        let ranks = Vec::from_iter(whole.into_iter().zip(values).map(rank));
        Ok(self.pairs(&ranks, count, &mut Random::new(seed, 0, 0)))
    }
}

impl Toolbox {
    /// For each place of the next generation who takes it, by one of the names that `--survival`
    /// takes. The first `members` of `values` are the parents', and the others the children's.
    ///
    /// Lower is better. The second number breaks ties, or is the second objective of `nsga2`.
    /// `crowding` and `culling` need the base parent of each child, and `culling` then replaces the
    /// worst `share`. `clearing` needs everyone's genes, row after row.
    pub fn survive(
        name: &str,
        values: &[[f64; 2]],
        members: usize,
        (bases, share): (&[usize], f64),
        genes: &[u32],
    ) -> Result<Vec<usize>> {
        let survival: Survival = parse("survival", name)?;
        if members == 0 || members > values.len() {
            bail!("{members} parents cannot be among {} values", values.len());
        }
        let children = values.len() - members;
        if matches!(survival, Survival::Crowding | Survival::Culling)
            && (bases.len() != children || bases.iter().any(|&base| base >= members))
        {
            bail!("{name} needs for each of the {children} children a base parent under {members}");
        }
        if survival == Survival::Culling && !(0.0..=0.5).contains(&share) {
            bail!("the share is {share}, and must be from 0 to 0.5");
        }
        let mut fingerprints = Vec::new();
        if survival == Survival::Clearing {
            if genes.is_empty() || !genes.len().is_multiple_of(values.len()) {
                bail!(
                    "clearing needs the cities of all {} chromosomes",
                    values.len()
                );
            }
            fingerprints.extend(
                genes
                    .chunks(genes.len() / values.len())
                    .map(Fingerprint::of),
            );
        }
        let (firsts, _) = whole_numbers(values.iter().map(|own| own[0]))?;
        let (seconds, _) = whole_numbers(values.iter().map(|own| own[1]))?;
        let mut ranks: Vec<Rank> = firsts.into_iter().zip(seconds).collect();
        if survival == Survival::Nsga2 {
            ranks = pareto::ranks(&Vec::from_iter(ranks.into_iter().map(<[u64; 2]>::from)));
        }
        let (old, new) = ranks.split_at(members);
        let mut places = Vec::from_iter(0..members);
        for (member, child) in survival.replacements(old, new, bases.iter().copied(), &fingerprints)
        {
            places[member] = members + child;
        }
        if survival == Survival::Culling {
            let ranks = Vec::from_iter(places.iter().map(|&index| ranks[index]));
            for [best, worst] in culled(&ranks, (share * members as f64).round() as usize) {
                places[worst] = places[best];
            }
        }
        Ok(places)
    }
}
