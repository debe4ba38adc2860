//! The processes that share a model.

use super::sums::ExactSum;
use crate::Result;

/// Every method but `index` and `count` is collective: all ranks call it together.
#[derive(Clone, Debug, Default)]
pub struct Ranks {}

impl Ranks {
    /// Which rank this is, from 0.
    pub fn index(&self) -> usize {
        0
    }

    pub fn count(&self) -> usize {
        1
    }

    /// Replaces each value by the largest over the ranks.
    pub fn raise(&self, _values: &mut [f64]) {}

    /// The largest of each value over the ranks.
    pub fn max<const N: usize>(&self, mut values: [f64; N]) -> [f64; N] {
        self.raise(&mut values);
        values
    }

    /// Adds up arrays whose terms have been rounded so that their sums are exact.
    pub fn add(&self, _values: &mut [f64]) {}

    /// The sum of a count over the ranks.
    pub fn tally(&self, count: usize) -> usize {
        let mut sum = [count as f64];
        self.add(&mut sum);
        sum[0] as usize
    }

    pub fn total(&self, sums: &[ExactSum]) -> Vec<f64> {
        sums.iter().map(|sum| ExactSum::from_digits(&sum.digits()).value()).collect()
    }

    /// The exact sum of each column over the rows of all ranks.
    pub fn sum<const N: usize>(&self, rows: impl Iterator<Item = [f64; N]>) -> [f64; N] {
        let mut sums = vec![ExactSum::default(); N];
        rows.for_each(|row| sums.iter_mut().zip(row).for_each(|(sum, term)| sum.add(term)));
        let totals = self.total(&sums);
        std::array::from_fn(|column| totals[column])
    }

    /// The rows of all ranks, in the order of the ranks.
    pub fn gather<const N: usize>(&self, rows: Vec<[f64; N]>) -> Vec<[f64; N]> {
        rows
    }

    /// Runs a job, which may call on the ranks, in a pool of threads.
    pub fn serve<T: Send>(&self, pool: &rayon::ThreadPool, job: impl FnOnce() -> T + Send) -> T {
        pool.install(job)
    }

    /// An error on all ranks if there is one on any.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        result
    }
}
