//! What passes through the sides of cells.

use super::Mesh;
use super::arrays::lattice::{Lattice, Point};
use super::cell_map::CellMap;
use super::decomposition::share::Move;
use super::sides::Barriers;
use super::sides::Beyond;
use super::structured::topology::STEPS;
use super::vector::scaled;

/// For each cell, an amount that has gone out by each of its sides.
pub type Through = CellMap<[f64; 4]>;

/// Where a side of a sea cell leads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Crossing {
    /// Into a cell, by one of its own sides.
    Sea {
        cell: usize,
        side: usize,
    },
    Open,
    Closed,
}

impl Crossing {
    pub fn cell(self) -> Option<usize> {
        if let Self::Sea { cell, .. } = self { Some(cell) } else { None }
    }
}

impl Mesh {
    #[inline]
    pub fn crossing(&self, cell: usize, side: usize) -> Crossing {
        match self.sea_across(cell, side) {
            Some(spot) => Crossing::Sea { cell: spot.cell, side: (side + spot.turn + 2) % 4 },
            None if self.beyond(cell, side) == Beyond::Open => Crossing::Open,
            None => Crossing::Closed,
        }
    }

    /// The outward normal of a side in the plane, times its true length. Zero if nothing can pass.
    pub fn opening(&self, cell: usize, side: usize, barriers: Barriers) -> [f64; 2] {
        if matches!(self.across(cell, side, barriers).0, Beyond::Wall | Beyond::Pole) {
            return [0.0; 2];
        }
        let (normal, length) = self.face(cell, side);
        scaled(normal, length)
    }

    /// Takes from what leaves by each side what the cell beyond sends back. All ranks call together.
    pub fn net(&self, mut out: Through) -> Through {
        let mut moves = Vec::new();
        for from in self.sea_in(out.slots()) {
            for (side, amount) in out[from].into_iter().enumerate().filter(|it| it.1 != 0.0) {
                if let Crossing::Sea { cell: to, side } = self.crossing(from, side) {
                    moves.push(Move { from, to, load: [side as f64, amount] });
                }
            }
        }
        for Move { to, load: [side, amount], .. } in self.deliver(moves) {
            if self.is_own(to) {
                out[to][side as usize] -= amount;
            }
        }
        out
    }

    /// The side that runs on from one of a cell's, past its first (0) or last (1) corner. At an
    /// open edge it is that side itself, and at a corner that touches land there is none.
    pub fn in_line(&self, cell: usize, side: usize, end: usize) -> Option<(usize, usize)> {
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

    /// What has passed towards higher indices through the side before (0) or after (1) any cell.
    fn onwards(&self, through: &Through, cell: usize, axis: usize, end: isize) -> f64 {
        let (own, side) = (self.original(cell), [[3, 1], [0, 2]][axis][end as usize]);
        let out = match self.is_sea(own.cell) {
            true => through[own.cell][(side + own.turn) % 4],
            // An open edge may be held with the cell beyond it.
            false => (self.sea_at(cell, STEPS[side]))
                .map_or(0.0, |next| -through[next.cell][(side + next.turn + 2) % 4]),
        };
        out * (2 * end - 1) as f64 + 0.0
    }

    /// The mean of what has passed along an axis through the two sides of a cell.
    pub fn through_centre(&self, through: &Through, cell: usize, axis: usize) -> f64 {
        let sum = || self.onwards(through, cell, axis, 0) + self.onwards(through, cell, axis, 1);
        if self.is_sea(self.twin(cell)) { 0.5 * sum() } else { 0.0 }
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
            .map_or(0.0, |next| 0.5 * sign * (speeds[own.cell][side] + speeds[next.0][next.1]))
    }
}
