//! The way from one cell of a grid to another, by steps in i and j.

use super::topology::{CORNERS, Reached, STEPS};
use crate::mesh::Mesh;
use crate::mesh::decomposition::patches::{PATCH, SIDE};
use crate::mesh::mask::{Flags, Kind};
use crate::mesh::sides::Link;

/// A cell as it was reached from another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub cell: usize,
    /// What was side `k` there is side `k + turn` here.
    pub turn: usize,
    /// How often the seam of a flat grid was crossed, along each axis.
    pub laps: [i32; 2],
}

impl Spot {
    /// As the way across a side.
    #[inline(always)]
    pub fn link(self, side: usize) -> Link {
        Link { cell: self.cell, side: (side + self.turn + 2) % 4, laps: self.laps }
    }

    #[inline]
    pub fn at(cell: usize) -> Self {
        Self { cell, turn: 0, laps: [0; 2] }
    }
}

impl Mesh {
    /// Whether that sea lies in the same patch too.
    #[inline]
    pub fn is_amid_sea(&self, cell: usize) -> bool {
        self.mask[cell].near == 0b1111
    }

    /// The cell that holds the ice of any column and row, which may lie across a seam or a fold, and
    /// whether its axes are turned from those here. The rank must hold the whole grid.
    #[cfg(feature = "cli")]
    pub fn holder(&self, index: [isize; 2]) -> Option<(usize, bool)> {
        let Reached { index, turn, .. } = self.topology.travel([0, 0], index)?;
        Some((self.patches.cell(index), turn != 0))
    }

    #[inline]
    pub fn original(&self, cell: usize) -> Spot {
        let twin = (self.kind(cell) == Kind::Duplicate).then(|| self.spot(cell, [0, 0]));
        twin.flatten().unwrap_or(Spot::at(cell))
    }

    /// The cell some steps away along x and then y, which may lie across a seam, a fold or a join.
    #[inline]
    pub fn spot(&self, cell: usize, steps: [isize; 2]) -> Option<Spot> {
        self.next_door(cell, steps).or_else(|| self.spot_afar(cell, steps))
    }

    /// The sea cell up to one step away along each axis, if the way there stays in one patch.
    #[inline(always)]
    fn next_door(&self, cell: usize, [di, dj]: [isize; 2]) -> Option<Spot> {
        if di.abs() > 1 || dj.abs() > 1 || !self.is_sea(cell) {
            return None;
        }
        let step = |cell: usize, side: usize| {
            (self.mask[cell].near >> side & 1 == 1).then(|| next_in_patch(cell, side))
        };
        let cell = if di == 0 { cell } else { step(cell, (2 - di) as usize)? };
        Some(Spot::at(if dj == 0 { cell } else { step(cell, (1 + dj) as usize)? }))
    }

    /// A sea cell and those one step away along x, along both axes and along y, if all are sea and
    /// in its patch. It does not branch on the steps, which follow no pattern.
    #[inline(always)]
    pub fn block_in_patch(&self, cell: usize, [di, dj]: [isize; 2]) -> Option<[usize; 4]> {
        let sides = [(2 - di) as usize, (1 + dj) as usize];
        let leads = |cell: usize, side: usize| self.mask[cell].near >> side & 1 == 1;
        let [beside, above] = sides.map(|side| next_in_patch(cell, side));
        (leads(cell, sides[0]) && leads(cell, sides[1]) && leads(beside, sides[1]))
            .then(|| [cell, beside, next_in_patch(beside, sides[1]), above])
    }

    fn spot_afar(&self, cell: usize, steps: [isize; 2]) -> Option<Spot> {
        let Reached { index, turn, laps } =
            self.topology.travel(self.patches.index(cell), steps)?;
        Some(Spot { cell: self.patches.cell(index), turn, laps })
    }

    /// As [`Self::spot`], and `None` too if this rank does not hold that cell.
    #[inline]
    pub fn peek(&self, cell: usize, steps: [isize; 2]) -> Option<Spot> {
        self.next_door(cell, steps).or_else(|| self.peek_afar(cell, steps))
    }

    fn peek_afar(&self, cell: usize, steps: [isize; 2]) -> Option<Spot> {
        let Reached { index, turn, laps } =
            self.topology.travel(self.patches.index(cell), steps)?;
        Some(Spot { cell: self.patches.find(index)?, turn, laps })
    }

    /// The cell some steps away, if it is sea.
    #[inline]
    pub fn sea_at(&self, cell: usize, steps: [isize; 2]) -> Option<Spot> {
        self.spot(cell, steps).filter(|spot| self.is_sea(spot.cell))
    }

    /// The sea across a side of a sea cell.
    #[inline(always)]
    pub fn sea_across(&self, cell: usize, side: usize) -> Option<Spot> {
        let Flags { wet, near, .. } = self.mask[cell];
        if near >> side & 1 == 1 {
            return Some(Spot::at(next_in_patch(cell, side)));
        }
        (wet >> side & 1 == 1).then(|| self.spot(cell, STEPS[side]))?
    }

    /// The cells across the sides of one, whatever they are.
    pub fn adjoining(&self, cell: usize) -> impl Iterator<Item = usize> {
        STEPS.into_iter().filter_map(move |step| Some(self.spot(cell, step)?.cell))
    }

    /// A cell's mark, once the kinds of those around it are known.
    pub fn all_flags(&self, cell: usize) -> Flags {
        let mut flags = Flags::from(self.kind(cell));
        if !self.is_sea(self.twin(cell)) {
            return flags;
        }
        let sides = STEPS.map(|step| self.sea_at(cell, step));
        for k in 0..4 {
            let is_next = |spot: Spot| {
                spot == Spot::at(next_in_patch(cell, k)) && spot.cell / PATCH == cell / PATCH
            };
            let is_corner_wet = sides[k].and(sides[(k + 3) % 4]).is_some()
                && self.sea_at(cell, CORNERS[k].map(|end| 2 * end - 1)).is_some();
            flags.wet |= u8::from(sides[k].is_some()) << k | u8::from(is_corner_wet) << (4 + k);
            flags.near |= u8::from(sides[k].is_some_and(is_next)) << k;
        }
        flags
    }
}

#[inline(always)]
fn next_in_patch(cell: usize, side: usize) -> usize {
    cell.wrapping_add_signed(STEPS[side][0] + SIDE as isize * STEPS[side][1])
}
