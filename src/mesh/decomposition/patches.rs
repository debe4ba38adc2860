//! The squares into which the grid is cut, the rank that owns each, and those that this rank holds.
//!
//! A patch that is held has a slot, and a cell is known by that slot and its place in the patch. So
//! a cell means something on one rank only. Its number, which counts along the rows of the whole
//! grid, is the same on all. The cells of any other mesh are numbered along a curve that fills the
//! plane, and laid out here in rows as long as a patch is wide, so each patch is one stretch of it.

use std::collections::BTreeSet;

use super::tiles::{Tile, Tiles};
use crate::parallel::Ranks;

/// Cells along a side of a patch.
pub const SIDE: usize = 16;

/// Cells in a patch. Those that lie beyond the grid are never sea.
pub const PATCH: usize = SIDE * SIDE;

const NONE: u32 = u32::MAX;

/// The cells of one row of a tile that lie in one patch.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The tile's place in its list.
    pub tile: usize,
    /// The first cell, and its column and row in the tile.
    pub cell: usize,
    pub at: [usize; 2],
    pub length: usize,
}

pub struct Patches {
    pub ranks: Ranks,
    /// Cells of the grid along x and y.
    pub size: [usize; 2],
    /// Patches along x. They are numbered along the rows.
    across: usize,
    /// For each patch of the grid.
    owners: Vec<u32>,
    slots: Vec<u32>,
    /// For each slot, the index of its first cell; `None` while it is free.
    origins: Vec<Option<[u32; 2]>>,
    /// The first slots are those of this rank's own patches, in their order.
    pub own: usize,
    /// The slots below this are never given up.
    fixed: usize,
}

impl Patches {
    /// Gives each patch to the rank whose tile has the most of it. All ranks call together.
    pub fn new(size: [usize; 2], tiles: &Tiles, ranks: &Ranks) -> Self {
        let across = size[0].div_ceil(SIDE);
        let parts = tiles.list.iter().flat_map(|tile| tile.patches());
        Self::claimed(
            size,
            parts.map(|([i, j], part)| (j * across + i, part.size[0] * part.size[1])),
            ranks,
        )
    }

    /// Gives each patch to the rank that claims the most of its cells. All ranks call together.
    pub fn claimed(
        size: [usize; 2],
        own: impl Iterator<Item = (usize, usize)>,
        ranks: &Ranks,
    ) -> Self {
        let [across, up] = size.map(|cells| cells.div_ceil(SIDE));
        // Land that is in no tile is dealt round.
        let mut claims: Vec<_> = (0..across * up).map(|it| (0, it % ranks.count())).collect();
        let rows = own.map(|(patch, cells)| [patch, cells, ranks.index()].map(|it| it as f64));
        for [patch, cells, rank] in
            ranks.gather(rows.collect()).into_iter().map(|row| row.map(|it| it as usize))
        {
            claims[patch] = (cells, rank).max(claims[patch]);
        }
        let owners: Vec<u32> = claims.into_iter().map(|(_, rank)| rank as u32).collect();
        let own: BTreeSet<usize> =
            (0..owners.len()).filter(|&patch| owners[patch] as usize == ranks.index()).collect();
        let (ranks, slots, origins) = (ranks.clone(), vec![NONE; owners.len()], Vec::new());
        let mut all =
            Self { ranks, size, across, owners, slots, origins, own: own.len(), fixed: 0 };
        all.keep(&own);
        all
    }

    /// How many patches the grid has.
    pub fn count(&self) -> usize {
        self.owners.len()
    }

    pub fn owner(&self, patch: usize) -> usize {
        self.owners[patch] as usize
    }

    /// The patch in which an index lies.
    #[inline]
    pub fn patch_at(&self, [i, j]: [isize; 2]) -> usize {
        j as usize / SIDE * self.across + i as usize / SIDE
    }

    #[inline]
    pub fn slot(&self, patch: usize) -> Option<usize> {
        Some(self.slots[patch]).filter(|&slot| slot != NONE).map(|slot| slot as usize)
    }

    /// The patch in a slot.
    pub fn patch(&self, slot: usize) -> usize {
        self.patch_at(self.index(slot * PATCH))
    }

    /// The cells of the grid that a patch has.
    pub fn tile(&self, patch: usize) -> Tile {
        let origin = [patch % self.across * SIDE, patch / self.across * SIDE];
        Tile { origin, size: [0, 1].map(|axis| SIDE.min(self.size[axis] - origin[axis])) }
    }

    #[inline]
    pub fn index(&self, cell: usize) -> [isize; 2] {
        let [i, j] = self.origins[cell / PATCH].expect("the cell's patch is held");
        [(i as usize + cell % SIDE) as isize, (j as usize + cell % PATCH / SIDE) as isize]
    }

    #[inline]
    pub fn contains(&self, [i, j]: [isize; 2]) -> bool {
        (i as usize) < self.size[0] && (j as usize) < self.size[1]
    }

    /// The cell at an index within the grid, if this rank holds it.
    #[inline]
    pub fn find(&self, index: [isize; 2]) -> Option<usize> {
        let [i, j] = index.map(|k| k as usize % SIDE);
        Some(self.slot(self.patch_at(index))? * PATCH + j * SIDE + i)
    }

    /// The cell at an index that must be held. To take it for land would give a wrong answer.
    #[inline]
    pub fn cell(&self, index: [isize; 2]) -> usize {
        self.find(index).expect("a rank holds every cell that it reaches")
    }

    /// The cells of a slot that lie within the grid.
    pub fn cells(&self, slot: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        let [width, height] = self.tile(self.patch(slot)).size;
        (0..height).flat_map(move |j| (0..width).map(move |i| slot * PATCH + j * SIDE + i))
    }

    /// The cells of this rank's own patches.
    pub fn own_cells(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.own).flat_map(|slot| self.cells(slot))
    }

    /// The cells of some of this rank's own slots, which rise, in the order of their numbers.
    pub fn cells_in_order(&self, slots: Vec<usize>) -> impl Iterator<Item = usize> + use<> {
        let mut starts = Vec::with_capacity(slots.len() * SIDE);
        for band in slots.chunk_by(|&a, &b| self.index(a * PATCH)[1] == self.index(b * PATCH)[1]) {
            let sizes: Vec<_> = band.iter().map(|&it| self.tile(self.patch(it)).size).collect();
            for row in 0..sizes[0][1] {
                let start =
                    |(slot, size): (&usize, &[usize; 2])| (slot * PATCH + row * SIDE, size[0]);
                starts.extend(band.iter().zip(&sizes).map(start));
            }
        }
        starts.into_iter().flat_map(|(start, length)| start..start + length)
    }

    /// The patches that some tiles lie on.
    pub fn under(&self, tiles: &Tiles) -> BTreeSet<usize> {
        let all = tiles.list.iter().flat_map(|tile| tile.patches());
        all.map(|([column, row], _)| row * self.across + column).collect()
    }

    /// All cells of some tiles, whose patches must be held.
    pub fn runs(&self, tiles: &Tiles) -> impl Iterator<Item = Run> {
        let parts = tiles.list.iter().enumerate().flat_map(|(tile, whole)| {
            whole.patches().map(move |(_, part)| (tile, whole.origin, part))
        });
        parts.flat_map(|(tile, start, Tile { origin, size: [length, rows] })| {
            let first = self.cell(origin.map(|k| k as isize));
            let [i, j] = [origin[0] - start[0], origin[1] - start[1]];
            (0..rows).map(move |row| Run {
                tile,
                cell: first + row * SIDE,
                at: [i, j + row],
                length,
            })
        })
    }

    /// A patch and those beside it in the arrays.
    pub fn beside(&self, patch: usize) -> impl Iterator<Item = usize> {
        let [i, j] = self.tile(patch).origin.map(|k| k as isize);
        let steps = [-1, 0, 1].map(|step| step * SIDE as isize).into_iter();
        let all = steps.clone().flat_map(move |dj| steps.clone().map(move |di| [i + di, j + dj]));
        all.filter(|&index| self.contains(index)).map(|index| self.patch_at(index))
    }

    /// Holds these patches for good. No others may be held but for good.
    pub fn keep(&mut self, patches: &BTreeSet<usize>) {
        self.admit(patches);
        self.fixed = self.origins.len();
    }

    /// The patches that are held for good.
    pub fn kept(&self) -> BTreeSet<usize> {
        (0..self.fixed).map(|slot| self.patch(slot)).collect()
    }

    /// Gives a slot to each of these that has none, and returns those that had none.
    pub fn admit(&mut self, patches: &BTreeSet<usize>) -> BTreeSet<usize> {
        let fresh: BTreeSet<usize> =
            patches.iter().copied().filter(|&patch| self.slot(patch).is_none()).collect();
        let mut slot = self.fixed;
        for &patch in &fresh {
            while self.origins.get(slot).is_some_and(Option::is_some) {
                slot += 1;
            }
            self.origins.resize(self.origins.len().max(slot + 1), None);
            self.origins[slot] = Some(self.tile(patch).origin.map(|k| k as u32));
            self.slots[patch] = slot as u32;
        }
        fresh
    }

    /// Gives up all patches but these and those that are held for good. Returns the freed slots.
    pub fn release(&mut self, but: &BTreeSet<usize>) -> Vec<usize> {
        let is_spare =
            |&slot: &usize| self.origins[slot].is_some() && !but.contains(&self.patch(slot));
        let freed: Vec<usize> = (self.fixed..self.origins.len()).filter(is_spare).collect();
        for &slot in &freed {
            let patch = self.patch(slot);
            (self.slots[patch], self.origins[slot]) = (NONE, None);
        }
        while self.origins.pop_if(|origin| origin.is_none()).is_some() {}
        freed
    }

    /// No slot is as high as this.
    pub fn slot_count(&self) -> usize {
        self.origins.len()
    }
}
