//! What each cell is to the ice.

use super::Mesh;
use crate::parallel::columns::Columns;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    Sea,
    Land,
    /// Beyond the chosen region.
    #[default]
    Outside,
    /// Sea too near the point that the plane sends to infinity.
    Excluded,
    /// A second copy of a cell, in an overlap column or a fold row.
    Duplicate,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Flags {
    pub kind: Kind,
    /// On a grid, a bit for each side, and then for each corner, at which all cells that meet are
    /// sea. Any other cell has the first four set if all its sides lead to sea.
    pub wet: u8,
    /// A bit for each side across which lies the next cell of the same patch, and that is sea.
    pub near: u8,
}

impl From<Kind> for Flags {
    fn from(kind: Kind) -> Self {
        Self { kind, ..Self::default() }
    }
}

impl Columns<1> for Flags {
    fn row(self) -> [f64; 1] {
        [u32::from_le_bytes([self.kind as u8, self.wet, self.near, 0]).into()]
    }

    fn from_row([code]: [f64; 1]) -> Self {
        let [kind, wet, near, _] = (code as u32).to_le_bytes();
        let kinds = [Kind::Sea, Kind::Land, Kind::Outside, Kind::Excluded, Kind::Duplicate];
        Self { kind: kinds[usize::from(kind)], wet, near }
    }
}

impl Mesh {
    #[inline]
    pub fn kind(&self, cell: usize) -> Kind {
        self.mask[cell].kind
    }

    /// Whether the cell can hold ice. Of two copies of a cell, only one can.
    #[inline]
    pub fn is_sea(&self, cell: usize) -> bool {
        self.kind(cell) == Kind::Sea
    }

    /// Whether the cell is land within the domain.
    #[cfg(any(test, feature = "cli"))]
    pub fn is_land(&self, cell: usize) -> bool {
        self.kind(self.twin(cell)) == Kind::Land
    }

    /// Whether the cell is sea that a global grid loses around the plane's singular point.
    pub fn excluded(&self, cell: usize) -> bool {
        self.kind(self.twin(cell)) == Kind::Excluded
    }

    /// Whether a sea cell has more sea across each of its sides.
    #[inline]
    pub fn is_offshore(&self, cell: usize) -> bool {
        self.mask[cell].wet & 0b1111 == 0b1111
    }

    /// The cell that holds this cell's ice: itself, unless it is a duplicate.
    pub fn twin(&self, cell: usize) -> usize {
        self.original(cell).cell
    }
}
