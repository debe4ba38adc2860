//! What passes the sides of a grid's cells, as a host on its faces, corners or centres sees that.

use super::lattice::{Lattice, Point};
use super::layout::Points;
use crate::mesh::structured::topology::STEPS;
use crate::mesh::{Crossing, Mesh, Through};

impl Mesh {
    /// The side that runs on from one of a cell's, past its first (0) or last (1) corner. At an
    /// open edge it is that side itself, and at a corner that touches land there is none.
    fn in_line(&self, cell: usize, side: usize, end: usize) -> Option<(usize, usize)> {
        let is_open =
            |&(cell, side): &(usize, usize)| self.crossing(cell, side) != Crossing::Closed;
        let adjacent = (side + 3 + 2 * end) % 4;
        let next = match self.crossing(cell, adjacent) {
            Crossing::Sea { cell, side: entry } => (cell, (side + entry + 6 - adjacent) % 4),
            Crossing::Open => (cell, side),
            Crossing::Closed => return None,
        };
        Some(next).filter(|next| is_open(&(cell, side)) && is_open(next))
    }

    /// The speeds at sides, and their weights, of which a host on some points makes one side's speed.
    pub fn seen_from(&self, points: Points, cell: usize, side: usize) -> [(usize, usize, f64); 3] {
        let mut terms = [(cell, side, 0.0); 3];
        match (points, self.crossing(cell, side)) {
            (_, Crossing::Closed) => {}
            (Points::A, Crossing::Sea { cell: next, side: entry }) => {
                terms = [
                    (cell, side, 0.5),
                    (cell, (side + 2) % 4, -0.25),
                    (next, (entry + 2) % 4, 0.25),
                ];
            }
            (Points::A, Crossing::Open) => {
                terms[..2].copy_from_slice(&[(cell, side, 0.5), (cell, (side + 2) % 4, -0.5)])
            }
            _ => {
                for end in 0..2 {
                    if let Some((next, along)) = self.in_line(cell, side, end) {
                        (terms[0].2, terms[1 + end]) = (terms[0].2 + 0.25, (next, along, 0.25));
                    }
                }
            }
        }
        terms
    }

    /// What has passed towards higher indices through the side before (0) or after (1) any cell.
    fn onwards(&self, through: &Through, cell: usize, axis: usize, end: isize) -> f64 {
        let (own, side) = (self.original(cell), [[3, 1], [0, 2]][axis][end as usize]);
        let out = match self.is_sea(own.cell) {
            true => through[(own.cell, (side + own.turn) % 4)],
            // An open edge may be held with the cell beyond it.
            false => (self.sea_at(cell, STEPS[side]))
                .map_or(0.0, |next| -through[(next.cell, (side + next.turn + 2) % 4)]),
        };
        out * (2 * end - 1) as f64 + 0.0
    }

    /// The mean of what has passed along an axis through the two sides of a cell.
    pub fn through_centre(&self, through: &Through, cell: usize, axis: usize) -> f64 {
        let sum = || self.onwards(through, cell, axis, 0) + self.onwards(through, cell, axis, 1);
        if self.is_sea(self.twin(cell)) { 0.5 * sum() } else { 0.0 }
    }

    /// The velocity in the plane at the centre of a cell, from the outward speeds at its sides.
    pub fn between_faces(&self, speeds: &Through, cell: usize) -> [f64; 2] {
        let ([south, east, north, west], [x, y]) =
            ([0, 1, 2, 3].map(|side| speeds[(cell, side)]), self.axes(cell));
        [0, 1].map(|k| 0.5 * (east - west) * x[k] + 0.5 * (north - south) * y[k])
    }
}

impl Lattice<'_> {
    /// What has passed through a face, or the mean over the two that end at a corner.
    pub fn through_point(&self, through: &Through, cell: usize, point: Point) -> f64 {
        let (mesh, axis) = (self.mesh, self.axis());
        let own = mesh.onwards(through, cell, axis, point[axis]);
        if self.staggered != [true, true] {
            return own;
        }
        let mut step = [0; 2];
        step[1 - axis] = 2 * point[1 - axis] - 1;
        let next = mesh.spot(cell, step).map_or(0.0, |next| {
            let side = ([[3, 1], [0, 2]][axis][point[axis] as usize] + next.turn) % 4;
            let end = isize::from(side == 1 || side == 2);
            let sign = if end == point[axis] { 1.0 } else { -1.0 };
            sign * mesh.onwards(through, next.cell, 1 - side % 2, end)
        });
        0.5 * (own + next)
    }
}

impl Lattice<'_> {
    /// The speed along the grid at a face, or at a corner. One that touches land has none.
    pub fn speed_at(&self, speeds: &Through, cell: usize, point: Point) -> f64 {
        let (mesh, axis) = (self.mesh, self.axis());
        let own = mesh.original(cell);
        if self.staggered != [true, true] {
            return self.through_point(speeds, cell, point);
        }
        let side = [[3, 1], [0, 2]][axis][point[axis] as usize];
        let end = usize::from((point[1 - axis] == 1) == (side < 2));
        let side = (side + own.turn) % 4;
        let next = mesh.is_sea(own.cell).then(|| mesh.in_line(own.cell, side, end)).flatten();
        let sign = (2 * point[axis] - 1) as f64;
        0.0 + next
            .map_or(0.0, |next| 0.5 * sign * (speeds[(own.cell, side)] + speeds[(next.0, next.1)]))
    }
}
