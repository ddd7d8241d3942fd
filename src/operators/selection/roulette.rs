//! Selection in proportion to fitness.

use crate::random::Random;

/// A wheel on which each index has a share in proportion to its fitness.
#[derive(Clone, Debug, Default)]
pub struct Roulette {
    /// The running sums of the fitness.
    sums: Vec<f64>,
    /// Where the search for each equal slice of the wheel begins, so that a spin takes constant
    /// time.
    guide: Vec<u32>,
}

impl Roulette {
    /// Sets each index's fitness. If none is above 0, all are equally likely.
    pub fn load(&mut self, fitness: impl IntoIterator<Item = f64>) {
        let mut total = 0.0;
        self.sums.clear();
        self.sums.extend(fitness.into_iter().map(|fitness| {
            total += fitness.clamp(0.0, 1e290).max(0.0);
            total
        }));
        if total == 0.0 {
            self.sums
                .iter_mut()
                .zip(1..)
                .for_each(|(sum, count)| *sum = f64::from(count));
        }
        let slices = self.sums.len();
        let per_unit = self.sums.len() as f64 / self.total();
        self.guide.clear();
        self.guide.resize(slices + 1, 0);
        // Counting the sums that end in each slice, and adding up, takes no branch.
        self.sums
            .iter()
            .for_each(|sum| self.guide[slices.min((sum * per_unit) as usize + 1)] += 1);
        (1..slices).for_each(|slice| self.guide[slice] += self.guide[slice - 1]);
    }

    fn total(&self) -> f64 {
        self.sums.last().copied().unwrap_or(1.0)
    }

    /// One index, by chance.
    #[inline]
    pub fn spin(&self, random: &mut Random) -> usize {
        let share = random.unit();
        let mut index = self
            .guide
            .get((share * self.sums.len() as f64) as usize)
            .map_or(0, |&index| index as usize);
        while index + 1 < self.sums.len() && self.sums[index] <= share * self.total() {
            index += 1;
        }
        index.min(self.sums.len().saturating_sub(1))
    }

    /// Stochastic remainder selection: fills `pool` with `size` indices. Each gets the whole part
    /// of its expected number of copies, and spins fill the remaining places.
    pub fn stochastic_remainder(&self, size: usize, pool: &mut Vec<usize>, random: &mut Random) {
        pool.clear();
        let per_unit = size as f64 / self.total();
        let mut before = 0.0;
        for (index, &sum) in self.sums.iter().enumerate() {
            pool.extend(std::iter::repeat_n(
                index,
                ((sum - before) * per_unit) as usize,
            ));
            before = sum;
        }
        pool.resize_with(size, || self.spin(random));
    }
}
