//! A sparse matrix that acts on the numbers of cells, and those numbers in one array.

use std::array::from_fn;

use crate::dem::{BATCH, widely};
use crate::mesh::Mesh;
use crate::mesh::decomposition::patches::PATCH;

/// So many numbers for each cell that a rank holds, for work that reads them many times.
pub struct Dense {
    pub width: usize,
    pub numbers: Vec<f64>,
}

impl Dense {
    pub fn zeros(mesh: &Mesh, width: usize) -> Self {
        Self { width, numbers: vec![0.0; width * PATCH * mesh.patches.slot_count()] }
    }

    /// Gives each rank the owners' numbers in the patches around its own. All call together.
    pub fn spread(&mut self, mesh: &Mesh) {
        let length = self.width * PATCH;
        let pack = |all: &mut Vec<f64>, slot: usize, list: &mut Vec<f64>| {
            let page = &all[slot * length..][..length];
            if page.iter().any(|it| it.to_bits() != 0) {
                list.extend_from_slice(page);
            }
        };
        mesh.rim().pass(true, &mut self.numbers, pack, |all, slot, numbers| {
            let page = &mut all[slot * length..][..length];
            if !numbers.is_empty() {
                page.copy_from_slice(numbers);
            } else if page.iter().any(|it| it.to_bits() != 0) {
                page.fill(0.0);
            }
        });
    }
}

/// Each row is a constant, and weights on some places of a [`Dense`].
///
/// Rows lie side by side in batches, filled up with weights of zero, so that a loop over them has few
/// branches.
#[derive(Default)]
pub struct Sparse {
    rows: usize,
    /// For each batch: its constants, and where its terms start.
    batches: Vec<([f64; BATCH], usize)>,
    terms: Vec<([u32; BATCH], [f64; BATCH])>,
    /// No place lies beyond this.
    last: usize,
}

impl Sparse {
    /// Adds a row. Its terms are summed in their order.
    #[inline]
    pub fn push(&mut self, constant: f64, terms: &[(usize, f64)]) {
        let lane = self.rows % BATCH;
        if lane == 0 {
            self.batches.push(([0.0; BATCH], self.terms.len()));
        }
        let (constants, start) = &mut self.batches[self.rows / BATCH];
        // A zero loses its sign, as it would to the terms that fill up.
        constants[lane] = constant + 0.0;
        self.terms.resize(self.terms.len().max(*start + terms.len()), Default::default());
        for ((places, weights), &(place, weight)) in self.terms[*start..].iter_mut().zip(terms) {
            (places[lane], weights[lane]) = (place as u32, weight);
            self.last = self.last.max(place);
        }
        self.rows += 1;
    }

    /// Replaces some `values` by those of the rows.
    pub fn apply(&self, Dense { numbers, .. }: &Dense, values: &mut Vec<f64>) {
        assert!(self.terms.is_empty() || self.last < numbers.len());
        values.resize(BATCH * self.batches.len(), 0.0);
        let ends = self.batches.iter().skip(1).map(|it| it.1).chain([self.terms.len()]);
        widely(
            #[inline(always)]
            || {
                let all = values.as_chunks_mut().0.iter_mut().zip(&self.batches).zip(ends);
                for ((values, &(mut sums, start)), end) in all {
                    for (places, weights) in &self.terms[start..end] {
                        // SAFETY: the last place has been checked.
                        let read: [f64; BATCH] =
                            from_fn(|k| unsafe { *numbers.get_unchecked(places[k] as usize) });
                        sums = from_fn(|k| sums[k] + weights[k] * read[k]);
                    }
                    *values = sums;
                }
            },
        );
        values.truncate(self.rows);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(100))]
        #[test]
        fn a_row_has_the_bits_of_its_own_sum_whatever_lies_beside_it(
            numbers in prop::collection::vec(-1.0..1.0f64, 20),
            rows in prop::collection::vec(
                (prop::sample::select(vec![-0.0, 0.7]), prop::collection::vec((0..20usize, -1.0..1.0f64), 0..9)),
                0..30,
            ),
        ) {
            let (mut matrix, mut values) = (Sparse::default(), vec![9.0; 5]);
            rows.iter().for_each(|(constant, terms)| matrix.push(*constant, terms));
            matrix.apply(&Dense { width: 1, numbers: numbers.clone() }, &mut values);
            let sum = |(constant, terms): &(f64, Vec<(usize, f64)>)| {
                terms.iter().fold(constant + 0.0, |sum, &(place, weight)| sum + weight * numbers[place])
            };
            let expected: Vec<u64> = rows.iter().map(sum).map(f64::to_bits).collect();
            prop_assert_eq!(values.into_iter().map(f64::to_bits).collect::<Vec<_>>(), expected);
        }
    }
}
