//! Fields that are worked out for a patch when one of its cells is first read.

use std::sync::{Arc, OnceLock};

use super::Mesh;
use super::decomposition::patches::PATCH;

/// What gives a field's value in any of a rank's own sea cells.
pub type Formula = Arc<dyn Fn(&Mesh, usize) -> [f64; 2] + Send + Sync>;

/// Values for the sea cells of patches, kept once they have been found. Land has the default.
pub struct CachedField<T>(Vec<OnceLock<Box<[T; PATCH]>>>);

impl<T: Copy + Default> CachedField<T> {
    /// For the patches that are held now.
    pub fn new(mesh: &Mesh) -> Self {
        Self(std::iter::repeat_with(OnceLock::new).take(mesh.patches.slot_count()).collect())
    }

    #[inline(always)]
    pub fn at(&self, mesh: &Mesh, cell: usize, find: impl Fn(usize) -> T) -> T {
        self.page(mesh, cell / PATCH, find)[cell % PATCH]
    }

    #[inline(always)]
    fn page(&self, mesh: &Mesh, slot: usize, find: impl Fn(usize) -> T) -> &[T; PATCH] {
        match self.0[slot].get() {
            Some(page) => page,
            None => self.find_page(mesh, slot, find),
        }
    }

    #[cold]
    fn find_page(&self, mesh: &Mesh, slot: usize, find: impl Fn(usize) -> T) -> &[T; PATCH] {
        let value = |cell: usize| if mesh.is_sea(cell) { find(cell) } else { T::default() };
        self.0[slot].get_or_init(|| {
            let page: Box<[T]> = (slot * PATCH..(slot + 1) * PATCH).map(value).collect();
            page.try_into().unwrap_or_else(|_| unreachable!("it has a whole patch"))
        })
    }
}

/// A field at cell centres. A scalar is the first of each pair; vectors lie along the plane's axes.
pub struct Values {
    pub formula: Formula,
    found: CachedField<[f64; 2]>,
}

impl Values {
    pub fn new(mesh: &Mesh, formula: Formula) -> Self {
        Self { formula, found: CachedField::new(mesh) }
    }

    /// The value in a cell that is this rank's own, or that it reached at the last [`Self::share`].
    #[inline(always)]
    pub fn at(&self, mesh: &Mesh, cell: usize) -> [f64; 2] {
        self.found.at(mesh, cell, |cell| {
            assert!(mesh.is_own(cell), "a rank is given the values of every cell that it reaches");
            (self.formula)(mesh, cell)
        })
    }

    /// Whether [`Self::at`] can give a cell's value.
    #[inline]
    pub fn has(&self, mesh: &Mesh, cell: usize) -> bool {
        mesh.is_own(cell) || self.found.0[cell / PATCH].get().is_some()
    }

    /// All values that have been read, and those beside them.
    pub fn found(&self) -> impl Iterator<Item = &[f64; 2]> {
        self.found.0.iter().filter_map(OnceLock::get).flat_map(|page| page.iter())
    }

    /// Gives each rank the values in the patches that it reaches. All ranks call together.
    pub fn share(&mut self, mesh: &Mesh) {
        self.found.0.truncate(mesh.patches.own);
        self.found.0.resize_with(mesh.patches.slot_count(), OnceLock::new);
        let pack = |values: &mut Self, slot: usize, list: &mut Vec<f64>| {
            let page = values.found.page(mesh, slot, |cell| (values.formula)(mesh, cell));
            list.extend(page.as_flattened());
        };
        mesh.reach().pass(true, self, pack, |values, slot, numbers| {
            let page = Box::<[_; PATCH]>::try_from(numbers.as_chunks().0.to_vec());
            values.found.0[slot] = OnceLock::from(page.expect("a whole page has come"));
        });
    }
}
