//! A value for each cell, stored only for the patches where any has been written.

use std::ops::{Index, IndexMut};

use super::decomposition::patches::PATCH;

/// Reads as blank wherever nothing was written. A page has the `LEN` values of one patch.
#[derive(Clone, Debug)]
pub struct CellMap<T, const LEN: usize = PATCH> {
    /// By the slot of the patch.
    pages: Vec<Option<Box<[T; LEN]>>>,
    blank: T,
}

impl<T: Copy + Default, const LEN: usize> Default for CellMap<T, LEN> {
    fn default() -> Self {
        Self::filled(T::default())
    }
}

impl<T: Copy, const LEN: usize> CellMap<T, LEN> {
    pub fn filled(blank: T) -> Self {
        Self { pages: Vec::new(), blank }
    }

    #[inline]
    pub fn page(&self, slot: usize) -> Option<&[T; LEN]> {
        self.pages.get(slot)?.as_deref()
    }

    /// The page of a patch, which is made if it was blank.
    #[inline(always)]
    pub fn page_mut(&mut self, slot: usize) -> &mut [T; LEN] {
        if self.page(slot).is_none() {
            self.make(slot);
        }
        self.pages[slot].as_deref_mut().expect("it has been made")
    }

    #[cold]
    fn make(&mut self, slot: usize) {
        if self.pages.len() <= slot {
            self.pages.resize(slot + 1, None);
        }
        self.pages[slot] = vec![self.blank; LEN].into_boxed_slice().try_into().ok();
    }

    /// Leaves a patch blank, and returns what it had.
    pub fn take(&mut self, slot: usize) -> Option<Box<[T; LEN]>> {
        self.pages.get_mut(slot)?.take()
    }

    /// The slots and pages of the patches that are not blank.
    pub fn pages(&self) -> impl Iterator<Item = (usize, &[T; LEN])> + Clone {
        self.pages.iter().enumerate().filter_map(|(slot, page)| Some((slot, page.as_deref()?)))
    }

    pub fn slots(&self) -> impl Iterator<Item = usize> + Clone {
        self.pages().map(|(slot, _)| slot)
    }

    pub fn is_blank(&self) -> bool {
        self.slots().next().is_none()
    }

    /// Leaves blank each patch of which no value `counts`.
    pub fn prune(&mut self, counts: impl Fn(&T) -> bool) {
        self.pages.iter_mut().for_each(|page| drop(page.take_if(|it| !it.iter().any(&counts))));
    }

    /// What each value that is stored becomes. All others become the default.
    pub fn map<U: Copy + Default>(&self, change: impl Fn(usize, T) -> U) -> CellMap<U, LEN> {
        let mut changed = CellMap::default();
        for (slot, page) in self.pages() {
            let values = changed.page_mut(slot).iter_mut().zip(page).zip(slot * LEN..);
            values.for_each(|((new, &old), cell)| *new = change(cell, old));
        }
        changed
    }

    /// What every value becomes, stored or not.
    #[inline]
    pub fn map_all<U: Copy + Default>(&self, change: impl Fn(T) -> U) -> CellMap<U, LEN> {
        CellMap { blank: change(self.blank), ..self.map(|_, it| change(it)) }
    }

    /// As [`Self::map`], but frees each page as it goes.
    pub fn into_map<U: Copy + Default>(self, change: impl Fn(T) -> U) -> CellMap<U, LEN> {
        let mut changed = CellMap::default();
        for (slot, page) in self.pages.into_iter().enumerate() {
            let Some(page) = page else { continue };
            changed
                .page_mut(slot)
                .iter_mut()
                .zip(&*page)
                .for_each(|(new, &old)| *new = change(old));
        }
        changed
    }

    /// Lets each value that another map stores change this one's.
    pub fn merge<U: Copy>(&mut self, other: &CellMap<U, LEN>, merge: impl Fn(T, U) -> T) {
        for (slot, page) in other.pages() {
            let values = self.page_mut(slot).iter_mut().zip(page);
            values.for_each(|(own, &more)| *own = merge(*own, more));
        }
    }
}

impl<T: Copy, const LEN: usize> Index<usize> for CellMap<T, LEN> {
    type Output = T;

    #[inline(always)]
    fn index(&self, cell: usize) -> &T {
        self.page(cell / LEN).map_or(&self.blank, |page| &page[cell % LEN])
    }
}

impl<T: Copy, const LEN: usize> IndexMut<usize> for CellMap<T, LEN> {
    #[inline(always)]
    fn index_mut(&mut self, cell: usize) -> &mut T {
        &mut self.page_mut(cell / LEN)[cell % LEN]
    }
}

impl<T: Copy + Default> FromIterator<(usize, T)> for CellMap<T> {
    fn from_iter<I: IntoIterator<Item = (usize, T)>>(values: I) -> Self {
        let mut map = Self::default();
        values.into_iter().for_each(|(cell, value)| map[cell] = value);
        map
    }
}
