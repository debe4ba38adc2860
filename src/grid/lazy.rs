//! Fields that are worked out for a patch when one of its cells is first read.

use std::sync::{Arc, OnceLock};

use super::Grid;
use super::patches::PATCH;

/// What gives a field's value in any of a rank's own sea cells.
pub type Formula = Arc<dyn Fn(&Grid, usize) -> [f64; 2] + Send + Sync>;

/// Values for the sea cells of patches, kept once they have been found. Land has the default.
pub struct Lazy<T>(Vec<OnceLock<Box<[T; PATCH]>>>);

impl<T: Copy + Default> Lazy<T> {
    /// For the patches that are held now.
    pub fn new(grid: &Grid) -> Self {
        Self(std::iter::repeat_with(OnceLock::new).take(grid.patches.slot_count()).collect())
    }

    #[inline(always)]
    pub fn at(&self, grid: &Grid, cell: usize, find: impl Fn(usize) -> T) -> T {
        self.page(grid, cell / PATCH, find)[cell % PATCH]
    }

    #[inline(always)]
    fn page(&self, grid: &Grid, slot: usize, find: impl Fn(usize) -> T) -> &[T; PATCH] {
        match self.0[slot].get() {
            Some(page) => page,
            None => self.find_page(grid, slot, find),
        }
    }

    #[cold]
    fn find_page(&self, grid: &Grid, slot: usize, find: impl Fn(usize) -> T) -> &[T; PATCH] {
        let value = |cell: usize| if grid.is_sea(cell) { find(cell) } else { T::default() };
        self.0[slot].get_or_init(|| Box::new(std::array::from_fn(|k| value(slot * PATCH + k))))
    }
}

/// A field at cell centres. A scalar is the first of each pair; vectors lie along the plane's axes.
pub struct Values {
    pub formula: Formula,
    found: Lazy<[f64; 2]>,
}

impl Values {
    pub fn new(grid: &Grid, formula: Formula) -> Self {
        Self { formula, found: Lazy::new(grid) }
    }

    /// The value in a cell that is this rank's own, or that it reached at the last [`Self::share`].
    #[inline(always)]
    pub fn at(&self, grid: &Grid, cell: usize) -> [f64; 2] {
        self.found.at(grid, cell, |cell| {
            assert!(grid.is_own(cell), "a rank is given the values of every cell that it reaches");
            (self.formula)(grid, cell)
        })
    }

    /// Whether [`Self::at`] can give a cell's value.
    #[inline]
    pub fn has(&self, grid: &Grid, cell: usize) -> bool {
        grid.is_own(cell) || self.found.0[cell / PATCH].get().is_some()
    }

    /// All values that have been read, and those beside them.
    pub fn found(&self) -> impl Iterator<Item = &[f64; 2]> {
        self.found.0.iter().filter_map(OnceLock::get).flat_map(|page| page.iter())
    }

    /// Gives each rank the values in the patches that it reaches. All ranks call together.
    pub fn share(&mut self, grid: &Grid) {
        self.found.0.truncate(grid.patches.own);
        self.found.0.resize_with(grid.patches.slot_count(), OnceLock::new);
        let pack = |values: &mut Self, slot: usize, list: &mut Vec<f64>| {
            let page = values.found.page(grid, slot, |cell| (values.formula)(grid, cell));
            list.extend(page.as_flattened());
        };
        grid.reach().pass(true, self, pack, |values, slot, numbers| {
            let page = Box::<[_; PATCH]>::try_from(numbers.as_chunks().0.to_vec());
            values.found.0[slot] = OnceLock::from(page.expect("a whole page has come"));
        });
    }
}
