//! A quadratic B-spline, integrated over the cells along a grid's lines.

use smallvec::SmallVec;

use super::topology::moved;
use crate::mesh::vector::distance;
use crate::mesh::{Mesh, Place};

/// Within this many widths of a pole the grid's lines curve too much for a separable kernel.
const POLAR_WIDTHS: f64 = 8.0;

/// The part of the spline that falls on one cell of a grid line.
#[derive(Clone, Copy, Debug)]
struct Piece {
    pub cell: usize,
    /// By how many quarter turns the cell's axes differ from those where the spline began.
    pub turn: usize,
    /// The spline's argument, in widths, at the cell's low and high faces along the line.
    pub faces: [f64; 2],
    pub weight: f64,
}

/// Most splines reach no more cells than this each way, and so fall on a short line of them.
const REACH: isize = 2;
const SHORT: usize = 2 * REACH as usize + 1;

/// A spline along a line on which it meets no coast.
#[derive(Default)]
struct Line {
    /// For each cell that it falls on: the steps to that, and its share.
    steps: [isize; SHORT],
    shares: [f64; SHORT],
    length: usize,
}

impl Line {
    /// `span` gives the length in widths of the cell that lies so many steps away.
    #[inline(always)]
    fn new(fraction: f64, span: impl Fn(isize) -> Option<f64>) -> Option<Self> {
        let (own, mut line) = (span(0)?, Self { length: 1, ..Self::default() });
        let reaches = [fraction * own, (1.0 - fraction) * own];
        let tails = [spline_tail(reaches[0]), spline_tail(reaches[1])];
        line.shares[0] = 1.0 - tails[0] - tails[1];
        for (way, heading) in [(0, -1), (1, 1)] {
            let (mut steps, mut near, mut tail): (isize, _, _) =
                (heading, reaches[way], tails[way]);
            while tail > 0.0 {
                if steps.abs() > REACH {
                    return None;
                }
                near += span(steps)?;
                let rest = spline_tail(near);
                line.steps[line.length] = steps;
                line.shares[line.length] = tail - rest;
                (line.length, steps, tail) = (line.length + 1, steps + heading, rest);
            }
        }
        Some(line)
    }

    #[inline(always)]
    fn weights(&self) -> &[f64] {
        &self.shares[..self.length]
    }
}

impl Mesh {
    /// Calls `visit` with sea cells and the shares of a spline about a place in the sea. It is
    /// reflected at coasts and edges.
    #[inline]
    pub fn spread_spline(&self, place: Place, width: f64, mut visit: impl FnMut(usize, f64)) {
        if let Some((block, [along, up])) = self.open_block(place, width) {
            for (column, x_weight) in block.iter().zip(along.weights()) {
                for (&cell, y_weight) in column.iter().zip(up.weights()) {
                    visit(cell, x_weight * y_weight);
                }
            }
            return;
        }
        self.spread_along(0, (place.cell, 0), place.fraction[0], width, |row| {
            self.spread_along(1, (row.cell, row.turn), place.fraction[1], width, |piece| {
                visit(piece.cell, row.weight * piece.weight)
            });
        });
    }

    /// Likewise with the equal parts into which each cell is divided, so many along each axis, and
    /// numbered along x first.
    pub fn spread_over_parts(
        &self,
        place: Place,
        width: f64,
        counts_of: impl Fn(usize) -> [u16; 2],
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        self.spread_along(0, (place.cell, 0), place.fraction[0], width, |row| {
            let mut across = (0, Parts::new());
            self.spread_along(1, (row.cell, row.turn), place.fraction[1], width, |column| {
                let counts = counts_of(column.cell);
                let [mx, my] = [0, 1].map(|axis| counts[(axis + column.turn) % 2]);
                if across.0 != mx {
                    across = (mx, divide(&row, mx));
                }
                for (j, y_weight) in divide(&column, my) {
                    for &(i, x_weight) in &across.1 {
                        let [back, down] = [usize::from(mx) - 1 - i, usize::from(my) - 1 - j];
                        let [i, j] = [[i, j], [down, i], [back, down], [j, back]][column.turn];
                        visit(column.cell, j * usize::from(counts[0]) + i, x_weight * y_weight);
                    }
                }
            });
        });
    }

    /// The cells of a short spline, column by column, and its lines through the place. None if it comes
    /// near a coast, a seam or a join.
    #[inline(always)]
    fn open_block(&self, place: Place, width: f64) -> Option<([[usize; SHORT]; SHORT], [Line; 2])> {
        let ([i, j], per_width) = (self.patches.index(place.cell), 1.0 / width);
        let is_inner = |way: isize| self.topology.is_inner([i + way, j + way]);
        if self.has_faces() || !is_inner(-REACH) || !is_inner(REACH) {
            return None;
        }
        let along = self.open_line(([i, j], 0), place.fraction[0], per_width)?;
        let up = self.open_line(([i, j], 1), place.fraction[1], per_width)?;
        let (mut block, mut is_sea) = ([[0; SHORT]; SHORT], true);
        for (column, &di) in block.iter_mut().zip(&along.steps[..along.length]) {
            for (cell, &dj) in column.iter_mut().zip(&up.steps[..up.length]) {
                *cell = self.patches.find([i + di, j + dj])?;
                is_sea &= self.is_sea(*cell);
            }
        }
        is_sea.then_some((block, [along, up]))
    }

    /// The spline along an axis through the cell at an index, if it is short and all on sea.
    #[inline(always)]
    fn open_line(
        &self,
        (index, axis): ([isize; 2], usize),
        fraction: f64,
        per_width: f64,
    ) -> Option<Line> {
        Line::new(
            fraction,
            #[inline(always)]
            |steps| {
                let cell =
                    self.patches.find(moved(index, axis, steps)).filter(|&it| self.is_sea(it))?;
                Some(self.cell_size(cell)[axis] * per_width)
            },
        )
    }

    /// Whether there are lines of a grid, straight enough for a spline of this width about a place.
    #[inline]
    pub fn has_lines(&self, place: Place, width: f64) -> bool {
        let is_near = |&pole: &[f64; 2]| {
            distance(pole, self.position(place)) < POLAR_WIDTHS * width * self.scale(pole)
        };
        self.polygons().is_none() && !self.poles.iter().any(is_near)
    }

    /// Integrates the spline over the cells of one grid line, turning back where the sea ends.
    #[inline(always)]
    fn spread_along(
        &self,
        axis: usize,
        (cell, turn): (usize, usize),
        fraction: f64,
        width: f64,
        mut visit: impl FnMut(Piece),
    ) {
        let per_width = 1.0 / width;
        let span = |cell: usize, turn: usize| self.cell_size(cell)[(axis + turn) % 2] * per_width;
        let own = span(cell, turn);
        let reaches = [fraction * own, (1.0 - fraction) * own];
        let tails = [spline_tail(reaches[0]), spline_tail(reaches[1])];
        let faces = [-reaches[0], reaches[1]];
        visit(Piece { cell, turn, faces, weight: 1.0 - tails[0] - tails[1] });

        let forwards = 1 + axis;
        for (way, mut heading) in [(0, forwards ^ 2), (1, forwards)] {
            let (mut cell, mut turn, mut near, mut tail) = (cell, turn, reaches[way], tails[way]);
            while tail > 0.0 {
                match self.sea_across(cell, (heading + turn) % 4) {
                    Some(next) => (cell, turn) = (next.cell, (turn + next.turn) % 4),
                    None => heading ^= 2,
                }
                let far = near + span(cell, turn);
                let rest = spline_tail(far);
                let faces = if heading == forwards { [near, far] } else { [far, near] };
                visit(Piece { cell, turn, faces, weight: tail - rest });
                (near, tail) = (far, rest);
            }
        }
    }
}

/// The integral beyond `x ≥ 0` of the quadratic B-spline with unit knot spacing.
#[inline]
fn spline_tail(x: f64) -> f64 {
    let (outer, inner) = ((1.5 - x).max(0.0), (0.5 - x).max(0.0));
    (outer * outer * outer - 3.0 * inner * inner * inner) * (1.0 / 6.0)
}

type Parts = SmallVec<[(usize, f64); 8]>;

/// Shares a piece of the spline among the equal parts of its cell.
fn divide(piece: &Piece, count: u16) -> Parts {
    let [low, high] = piece.faces;
    let step = (high - low) / f64::from(count);
    let integral = |part: usize| {
        let x = low + step * part as f64;
        (0.5 - spline_tail(x.abs())).copysign(x)
    };
    let [a, b] = [-1.5, 1.5].map(|end| (end - low) / step);
    let parts = a.min(b) as usize..(a.max(b) as usize + 1).min(count.into());
    let mut before = integral(parts.start);
    let share = |part: usize| {
        let after = integral(part + 1);
        (part, (after - std::mem::replace(&mut before, after)).abs())
    };
    parts.map(share).collect()
}
