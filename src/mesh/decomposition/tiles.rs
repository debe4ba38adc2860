//! The blocks of the grid that the arrays of one process cover.

use crate::parallel::Ranks;
use crate::{Error, Result};

use super::patches::SIDE;

/// A block of cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tile {
    /// Index of its first cell in the whole grid, from 0.
    pub origin: [usize; 2],
    /// Number of cells along x and y.
    pub size: [usize; 2],
}

/// The tiles of one process. An array holds a block for each, one after another, and a tile lies
/// in the first rows and columns of its block.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tiles {
    /// In the order of the blocks. There may be none.
    pub list: Vec<Tile>,
    /// Cells along x and y of every block, without halos.
    pub block: [usize; 2],
    /// Whether cells may lie in no tile of any process, and are then land.
    pub rest_is_land: bool,
}

impl Tiles {
    /// Tiles in blocks that just hold the largest.
    pub fn new(list: Vec<Tile>) -> Self {
        let block = [0, 1].map(|axis| list.iter().map(|tile| tile.size[axis]).max().unwrap_or(0));
        Self { list, block, rest_is_land: false }
    }

    /// One tile that is the whole grid.
    pub(crate) fn whole(size: [usize; 2]) -> Self {
        Self::new(vec![Tile { origin: [0; 2], size }])
    }

    /// This rank's share of a grid that no host has divided: whole patches, in a squarish block.
    pub(crate) fn share(size: [usize; 2], ranks: &Ranks) -> Self {
        let (mut low, mut high) = ([0; 2], size.map(|cells| cells.div_ceil(SIDE)));
        let (mut first, mut end) = (0, ranks.count());
        while end - first > 1 {
            let axis = usize::from(high[1] - low[1] > high[0] - low[0]);
            let middle = (first + end) / 2;
            let cut = low[axis] + (high[axis] - low[axis]) * (middle - first) / (end - first);
            if ranks.index() < middle {
                (end, high[axis]) = (middle, cut);
            } else {
                (first, low[axis]) = (middle, cut);
            }
        }
        let [origin, end] = [low, high].map(|at| [0, 1].map(|k| (at[k] * SIDE).min(size[k])));
        Self::new(vec![Tile { origin, size: [end[0] - origin[0], end[1] - origin[1]] }])
    }

    /// The length of an array whose blocks are so much longer than their cells along each axis.
    pub(crate) fn length(&self, extra: [usize; 2]) -> usize {
        let [width, height] = [0, 1].map(|axis| self.block[axis].saturating_add(extra[axis]));
        width.saturating_mul(height).saturating_mul(self.list.len())
    }

    /// What goes before the shape of a block in a message.
    pub(crate) fn blocks_of(&self) -> String {
        match self.list.len() {
            1 => String::new(),
            count => format!("{count} blocks of "),
        }
    }

    /// Refuses a tile that does not fit in a grid of this size, or in its block.
    pub(crate) fn check(&self, [nx, ny]: [usize; 2]) -> Result<()> {
        for &Tile { origin: [i, j], size: [width, height] } in &self.list {
            let room = if i.saturating_add(width) > nx || j.saturating_add(height) > ny {
                format!("the grid of {nx} by {ny}")
            } else if width > self.block[0] || height > self.block[1] {
                format!("its block of {} by {}", self.block[0], self.block[1])
            } else {
                continue;
            };
            return Err(Error::argument(format!(
                "a tile of {width} by {height} cells that starts at ({i}, {j}), counted from 0, \
                 does not fit in {room}"
            )));
        }
        Ok(())
    }
}

impl Tile {
    /// The patches that it lies on, by their column and row, each with the cells that they share.
    pub(crate) fn patches(self) -> impl Iterator<Item = ([usize; 2], Tile)> {
        let end = [0, 1].map(|axis| self.origin[axis] + self.size[axis]);
        let along = move |axis: usize| match self.size.contains(&0) {
            true => 0..0,
            false => self.origin[axis] / SIDE..end[axis].div_ceil(SIDE),
        };
        along(1).flat_map(move |row| along(0).map(move |column| [column, row])).map(move |patch| {
            let origin = [0, 1].map(|k| self.origin[k].max(patch[k] * SIDE));
            let size = [0, 1].map(|k| end[k].min((patch[k] + 1) * SIDE) - origin[k]);
            (patch, Tile { origin, size })
        })
    }
}
