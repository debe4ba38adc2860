//! A number for each side of each cell.

use std::ops::{Index, IndexMut};

use super::Mesh;
use super::decomposition::patches::PATCH;
use super::decomposition::routes::Routes;
use super::decomposition::share::Move;

/// Such as the amount that has gone out by it. It is indexed by cell and side, reads as zero wherever
/// nothing was written, and is stored only for the patches where anything was.
#[derive(Clone, Debug, Default)]
pub struct Through {
    /// By the slot of the patch. Each has as many numbers for every cell as the fullest needs.
    pages: Vec<Vec<f64>>,
}

impl Through {
    /// The numbers of a cell. Any that are missing at the end, or spare, are zero.
    #[inline(always)]
    pub fn of(&self, cell: usize) -> &[f64] {
        let page = self.pages.get(cell / PATCH).map_or(&[][..], Vec::as_slice);
        &page[cell % PATCH * (page.len() / PATCH)..][..page.len() / PATCH]
    }

    /// The first so many numbers of a cell.
    #[inline(always)]
    pub fn of_mut(&mut self, cell: usize, count: usize) -> &mut [f64] {
        if self.of(cell).len() < count {
            self.widen(cell / PATCH, count);
        }
        let page = &mut self.pages[cell / PATCH];
        let width = page.len() / PATCH;
        &mut page[cell % PATCH * width..][..count]
    }

    #[cold]
    fn widen(&mut self, slot: usize, count: usize) {
        let mut page = vec![0.0; PATCH * count];
        if self.has(slot) {
            for (row, cell) in page.chunks_mut(count).zip(slot * PATCH..) {
                row[..self.of(cell).len()].copy_from_slice(self.of(cell));
            }
        }
        *self.page_mut(slot) = page;
    }

    fn page_mut(&mut self, slot: usize) -> &mut Vec<f64> {
        self.pages.resize(self.pages.len().max(slot + 1), Vec::new());
        &mut self.pages[slot]
    }

    /// Whether nothing passes any side of a cell.
    #[inline]
    pub fn is_still(&self, cell: usize) -> bool {
        self.of(cell).iter().all(|&it| it == 0.0)
    }

    /// The sum over the sides of a cell.
    #[inline]
    pub fn sum(&self, cell: usize) -> f64 {
        self.of(cell).iter().sum()
    }

    /// The slots of the patches that are not blank.
    pub fn slots(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.pages.len()).filter(|&slot| self.has(slot))
    }

    pub fn has(&self, slot: usize) -> bool {
        !self.of(slot * PATCH).is_empty()
    }

    /// With each number but zero replaced by what `change` makes of its cell, its side and itself.
    pub fn map(mut self, change: impl Fn(usize, usize, f64) -> f64) -> Self {
        for (slot, page) in self.pages.iter_mut().enumerate().filter(|it| !it.1.is_empty()) {
            let width = page.len() / PATCH;
            for (row, cell) in page.chunks_mut(width).zip(slot * PATCH..) {
                for (side, value) in row.iter_mut().enumerate().filter(|it| *it.1 != 0.0) {
                    *value = change(cell, side, *value);
                }
            }
        }
        self
    }

    pub fn add(&mut self, other: &Self) {
        for cell in other.slots().flat_map(|slot| slot * PATCH..(slot + 1) * PATCH) {
            let more = other.of(cell);
            self.of_mut(cell, more.len()).iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
        }
    }

    /// Gives each rank the owners' values in the patches that it wants. All call together.
    pub fn spread(&mut self, routes: &Routes) {
        let pack = |all: &mut Self, slot: usize, list: &mut Vec<f64>| {
            list.extend_from_slice(all.pages.get(slot).map_or(&[], Vec::as_slice))
        };
        routes.pass(true, self, pack, |all, slot, numbers| numbers.clone_into(all.page_mut(slot)));
    }
}

impl Index<(usize, usize)> for Through {
    type Output = f64;

    #[inline(always)]
    fn index(&self, (cell, side): (usize, usize)) -> &f64 {
        self.of(cell).get(side).unwrap_or(&0.0)
    }
}

impl IndexMut<(usize, usize)> for Through {
    #[inline(always)]
    fn index_mut(&mut self, (cell, side): (usize, usize)) -> &mut f64 {
        &mut self.of_mut(cell, side + 1)[side]
    }
}

impl Mesh {
    /// What `value` gives for each side of some cells.
    pub fn on_sides(
        &self,
        cells: impl IntoIterator<Item = usize>,
        mut value: impl FnMut(usize, usize) -> f64,
    ) -> Through {
        let mut all = Through::default();
        for cell in cells {
            let row = all.of_mut(cell, self.sides(cell).len());
            row.iter_mut().enumerate().for_each(|(side, it)| *it = value(cell, side));
        }
        all
    }

    /// Takes from what leaves by each side what the cell beyond sends back. All ranks call together.
    pub fn net(&self, mut out: Through) -> Through {
        let (sent, mut moves) = (out.clone(), Vec::new());
        for from in self.sea_in(sent.slots()) {
            for (side, &amount) in sent.of(from).iter().enumerate().filter(|it| *it.1 != 0.0) {
                match self.link(from, side) {
                    Some(to) if self.is_own(to.cell) => out[(to.cell, to.side)] -= amount,
                    Some(to) => {
                        moves.push(Move { from, to: to.cell, load: [to.side as f64, amount] })
                    }
                    None => {}
                }
            }
        }
        for Move { to, load: [side, amount], .. } in self.deliver(moves) {
            if self.is_own(to) {
                out[(to, side as usize)] -= amount;
            }
        }
        out
    }
}
