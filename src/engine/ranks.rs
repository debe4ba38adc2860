//! The processes that share a model.

use super::sums::ExactSum;
use crate::Result;

/// Every method is collective: all ranks call it together.
#[derive(Clone, Debug, Default)]
pub struct Ranks {}

impl Ranks {
    /// The largest of each value over the ranks.
    pub fn max<const N: usize>(&self, values: [f64; N]) -> [f64; N] {
        values
    }

    /// Adds up arrays whose terms have been rounded so that their sums are exact.
    pub fn add(&self, _values: &mut [f64]) {}

    pub fn total(&self, sums: &[ExactSum]) -> Vec<f64> {
        sums.iter().map(|sum| ExactSum::from_digits(&sum.digits()).value()).collect()
    }

    /// An error on all ranks if there is one on any.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        result
    }
}
