//! Numbers for many grains or pairs, laid out for vector loads.

use std::array::from_fn;

use rayon::prelude::*;

use super::lanes::{prefetch, widely};
use super::pages::{filled, roomy};

/// How many items lie side by side: the widest vector's worth.
pub const BATCH: usize = 8;

/// In batches.
const AHEAD: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Row(pub [f64; BATCH]);

/// `rows` numbers for each item. A batch of items keeps each of its rows in one cache line.
#[derive(Clone, Debug, Default)]
pub struct Table {
    rows: usize,
    data: Vec<Row>,
}

impl Table {
    pub fn zeros(rows: usize, items: usize) -> Self {
        Self { rows, data: filled(Row::default(), rows * items.div_ceil(BATCH)) }
    }

    /// One of the first numbers of each of so many items, and one of the rest.
    pub fn of_items<'a, const FIRST: usize, const REST: usize>(
        count: usize,
        item: impl Fn(usize) -> &'a [f64],
    ) -> (Self, Self) {
        let (batches, blank) = (count.div_ceil(BATCH), vec![0.0; FIRST + REST]);
        let [mut first, mut rest] =
            [FIRST, REST].map(|rows| Self { rows, data: roomy(rows * batches) });
        for start in (0..count).step_by(BATCH) {
            let items: [&[f64]; BATCH] = from_fn(|lane| match start + lane {
                number if number < count => &item(number)[..FIRST + REST],
                _ => &blank[..FIRST + REST],
            });
            let row = |row: usize| Row(from_fn(|lane| items[lane][row]));
            first.data.extend((0..FIRST).map(row));
            rest.data.extend((FIRST..FIRST + REST).map(row));
        }
        (first, rest)
    }

    /// What gives each row of an item.
    #[inline(always)]
    pub fn numbers(&self, item: usize) -> impl Fn(usize) -> f64 {
        let rows = &self.data[item / BATCH * self.rows..][..self.rows];
        move |row| rows[row].0[item % BATCH]
    }

    /// Asks for so many rows, from the `first` on, that a pass through all items will soon come to.
    #[inline(always)]
    pub fn look_ahead(&self, item: usize, first: usize, count: usize) {
        let first = (item / BATCH + AHEAD) * self.rows + first;
        prefetch::<true>(self.data.as_ptr().wrapping_add(first), count);
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn resize(&mut self, items: usize) {
        self.data.resize(self.rows * items.div_ceil(BATCH), Row::default());
    }

    #[inline]
    pub fn get(&self, item: usize, row: usize) -> f64 {
        self.data[item / BATCH * self.rows + row].0[item % BATCH]
    }

    /// A row of the batch that holds an item.
    #[inline]
    pub fn batch(&self, item: usize, row: usize) -> &[f64; BATCH] {
        &self.data[item / BATCH * self.rows + row].0
    }

    #[inline]
    pub fn set(&mut self, item: usize, row: usize, value: f64) {
        self.data[item / BATCH * self.rows + row].0[item % BATCH] = value;
    }

    /// Clears the rows of each batch of the first so many items, and lets `set` fill them, on all
    /// threads and with the widest vectors. The last item stands in for any that are spare.
    pub fn fill(&mut self, items: usize, set: impl Fn([usize; BATCH], &mut [Row]) + Sync) {
        let batches = self.data.par_chunks_mut(self.rows).take(items.div_ceil(BATCH));
        batches.enumerate().with_min_len(128).for_each(|(batch, rows)| {
            widely(
                #[inline(always)]
                || {
                    rows.fill(Row::default());
                    set(from_fn(|lane| (batch * BATCH + lane).min(items - 1)), rows);
                },
            )
        });
    }

    /// The table of these items, in this order.
    pub fn pick(&self, items: &[u32]) -> Self {
        let mut picked = Self::zeros(self.rows, items.len());
        for (to, &from) in items.iter().enumerate().take(picked.data.len() * BATCH) {
            (0..self.rows).for_each(|row| picked.set(to, row, self.get(from as usize, row)));
        }
        picked
    }

    pub fn raw(&mut self) -> RawTable {
        RawTable { rows: self.rows, data: self.data.as_mut_ptr().cast() }
    }
}

/// A table without its borrow, for the sweep.
#[derive(Clone, Copy, Debug)]
pub struct RawTable {
    pub rows: usize,
    data: *mut f64,
}

impl RawTable {
    /// The address of an item's first number; its next lies [`BATCH`] further on.
    #[inline(always)]
    pub fn item(self, item: usize) -> *mut f64 {
        self.data.wrapping_add(item / BATCH * self.rows * BATCH + item % BATCH)
    }
}
