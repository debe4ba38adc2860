//! The cells that meet at a corner, and the part of each that lies by it.

use std::ops::Deref;

use smallvec::{SmallVec, smallvec};

use super::CellsOn;
use crate::mesh::sides::Link;
use crate::mesh::vector::{cross, difference, dot, left, length, scaled};
use crate::mesh::{Mesh, Transfer};

/// Each cell at a corner, with which of its corners that is. They run clockwise: from the coast, or
/// else from the lowest number.
pub struct Fan {
    cells: SmallVec<[(usize, usize); 8]>,
    is_closed: bool,
}

impl Deref for Fan {
    type Target = [(usize, usize)];

    fn deref(&self) -> &Self::Target {
        &self.cells
    }
}

impl Mesh {
    /// The sides of a cell that end and that start at a corner.
    pub fn sides_at(&self, cell: usize, corner: usize) -> [usize; 2] {
        [corner.checked_sub(1).unwrap_or_else(|| self.sides(cell).end - 1), corner]
    }

    /// Land is in it too.
    pub fn fan(&self, cell: usize, corner: usize) -> Fan {
        let mut fan = self.fan_by(cell, corner, |cell, side| self.next_polygon(cell, side));
        if fan.is_closed {
            let lowest = (0..fan.len()).min_by_key(|&k| self.number(fan[k].0)).unwrap_or(0);
            fan.cells.rotate_left(lowest);
        }
        fan
    }

    /// One that starts with the cell if it is closed, by the links that `across` knows.
    #[inline]
    pub(super) fn fan_by(
        &self,
        cell: usize,
        corner: usize,
        across: impl Fn(usize, usize) -> Option<Link>,
    ) -> Fan {
        let (mut cells, mut last) = (smallvec![(cell, corner)] as SmallVec<_>, (cell, corner));
        while let Some(Link { cell: next, side, .. }) = across(last.0, last.1) {
            last = (next, if side + 1 == self.sides(next).end { 0 } else { side + 1 });
            if last == (cell, corner) {
                return Fan { cells, is_closed: true };
            }
            cells.push(last);
        }
        while let Some(next) = across(cells[0].0, self.sides_at(cells[0].0, cells[0].1)[0]) {
            cells.insert(0, (next.cell, next.side));
        }
        Fan { cells, is_closed: false }
    }

    fn is_wet(&self, fan: &Fan) -> bool {
        fan.is_closed && fan.iter().all(|it| self.is_sea(it.0))
    }

    /// The true area of the triangles from a cell's hub to a line along its outline.
    fn area_before(&self, cell: usize, line: [[f64; 2]; 3]) -> f64 {
        let (hub, mut whole) = (self.tables().cells[cell].hub, 0.0);
        let twice = |a: [f64; 2], b: [f64; 2]| cross(difference(a, hub), difference(b, hub));
        self.trace(cell, |_, [a, b]| whole += twice(a, b));
        (twice(line[0], line[1]) + twice(line[1], line[2])).max(0.0) / whole * self.cell_area(cell)
    }

    /// The part of a cell's area that lies by a corner, from the middle of one side to that of the
    /// next.
    pub fn corner_area(&self, cell: usize, corner: usize) -> f64 {
        let [before, after] =
            self.sides_at(cell, corner).map(|side| self.tables().bend(cell, side));
        self.area_before(cell, [before, self.ends(cell, corner)[0], after])
    }

    /// Likewise by a side, from one corner to the next.
    pub fn side_area(&self, cell: usize, side: usize) -> f64 {
        let [start, end] = self.ends(cell, side);
        self.area_before(cell, [start, self.tables().bend(cell, side), end])
    }

    /// The outward normal of the outline by a corner, times its true length.
    pub fn corner_opening(&self, cell: usize, corner: usize) -> [f64; 2] {
        let [before, after] =
            self.sides_at(cell, corner).map(|side| self.tables().bend(cell, side));
        scaled(left(difference(before, after)), self.scale(self.ends(cell, corner)[0]).recip())
    }

    /// The sea cells of a fan, with weights that sum to one. Away from the coast a mean is exact for a
    /// linear field: it has the weights of Floater (2003).
    pub fn corner_weights(&self, fan: &Fan, transfer: Transfer) -> SmallVec<[(usize, f64); 8]> {
        let arm = |k: usize| {
            let (cell, corner) = fan[k % fan.len()];
            difference(self.centre(cell), self.ends(cell, corner)[0])
        };
        let half_tangent = |k: usize| {
            let [a, b] = [arm(k), arm(k + 1)];
            cross(b, a) / (length(a) * length(b) + dot(a, b))
        };
        let is_enclosed = self.is_wet(fan)
            && (0..fan.len()).all(|k| half_tangent(k) > 0.0 && half_tangent(k).is_finite());
        let weight = |k: usize| match transfer {
            Transfer::Conserve => self.corner_area(fan[k].0, fan[k].1),
            Transfer::Mean if is_enclosed => {
                (half_tangent(k + fan.len() - 1) + half_tangent(k)) / length(arm(k))
            }
            Transfer::Mean => length(arm(k)).max(1e-9).recip(),
        };
        let mut all: SmallVec<[_; 8]> = (0..fan.len())
            .filter(|&k| self.is_sea(fan[k].0))
            .map(|k| (fan[k].0, weight(k)))
            .collect();
        let total = all.iter().map(|it| it.1).sum::<f64>().max(f64::MIN_POSITIVE);
        all.iter_mut().for_each(|it| it.1 /= total);
        all
    }

    /// A mouth is a cell with no corner off the coast, between one that has some and more sea. Cells on
    /// nodes lie two abreast in any strait.
    pub fn mouth_among_polygons(&self, cell: usize) -> Option<f64> {
        let is_narrow =
            |cell: usize| !self.sides(cell).any(|corner| self.is_wet(&self.fan(cell, corner)));
        if self.tables().cells_on == CellsOn::Nodes
            || self.neighbours(cell).count() < 2
            || !is_narrow(cell)
        {
            return None;
        }
        let gates = self
            .sides(cell)
            .filter(|&side| self.link(cell, side).is_some_and(|next| !is_narrow(next.cell)));
        gates.map(|side| self.side_length(cell, side).max(self.cell_size(cell)[0])).reduce(f64::min)
    }
}
