//! How a grain is shared among cells.

use smallvec::SmallVec;

use crate::mesh::decomposition::patches::PATCH;
use crate::mesh::vector::distance;
use crate::mesh::{Mesh, Place};

/// Within this many widths of a pole the grid's lines curve too much for a separable kernel.
const POLAR_WIDTHS: f64 = 8.0;

/// Radii, in widths, and shares of the stacked disks that stand in for the spline near a pole.
/// They have the spline's variance.
const POLAR_DISKS: [(f64, f64); 4] = [(0.5, 0.18), (0.8, 0.3), (1.1, 0.32), (1.4, 0.2)];

/// Lengths that differ by less than this share differ only by rounding.
const ALIKE: f64 = 1e-9;

/// The shape over which a grain is shared. Lengths are true ones, in m.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Footprint {
    /// A disk, by its exact overlap with each cell.
    Disk { radius: f64 },
    /// A quadratic B-spline along each grid axis, with knots `width` apart.
    Spread { width: f64 },
}

/// The part of the spline that falls on one cell of a grid line.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub cell: usize,
    /// By how many quarter turns the cell's axes differ from those where the spline began.
    pub turn: usize,
    /// The spline's argument, in widths, at the cell's low and high faces along the line.
    pub faces: [f64; 2],
    pub weight: f64,
}

type Column = SmallVec<[Piece; 8]>;

impl Mesh {
    /// Calls `visit` with sea cells and positive weights that sum to one.
    ///
    /// A cell may be visited more than once. Nothing passes over land: a disk is shared over the
    /// part of it that is connected sea, and a spline is reflected at coasts and edges, so that an
    /// even pack reads evenly beside them. A place on land is first moved to the nearest sea.
    #[inline]
    pub fn footprint(&self, place: Place, footprint: Footprint, mut visit: impl FnMut(usize, f64)) {
        let place = self.afloat(place);
        match footprint {
            Footprint::Disk { radius } if radius.is_normal() && radius > 0.0 => {
                self.share_disks(place, [(radius, 1.0)], visit);
            }
            Footprint::Spread { width } if width.is_normal() && width > 0.0 => {
                if self.is_polar(place, width) {
                    let disks = POLAR_DISKS.map(|(radius, share)| (radius * width, share));
                    return self.share_disks(place, disks, visit);
                }
                let mut last = Column::new();
                self.spread_along(0, (place.cell, 0), place.fraction[0], width, |row| {
                    if row.turn != 0 || !self.repeats(&last, row.cell) {
                        last.clear();
                        let from = (row.cell, row.turn);
                        self.spread_along(1, from, place.fraction[1], width, |it| last.push(it));
                    }
                    let shift = row.cell.wrapping_sub(last[0].cell);
                    for piece in &last {
                        visit(piece.cell.wrapping_add(shift), row.weight * piece.weight);
                    }
                });
            }
            _ => visit(place.cell, 1.0),
        }
    }

    /// Whether the column through a cell of the same row has the lengths and the coast of one that
    /// is known, so that the spline falls on it alike.
    #[inline(always)]
    fn repeats(&self, known: &Column, cell: usize) -> bool {
        let Some(first) = known.first().filter(|_| !self.has_faces()) else { return false };
        known.iter().all(|piece| {
            let twin = piece.cell.wrapping_sub(first.cell).wrapping_add(cell);
            let length = |cell: usize| self.cell_size(cell)[1];
            (piece.turn == 0 && piece.cell / PATCH == first.cell / PATCH)
                && (self.mask[twin].wet ^ self.mask[piece.cell].wet) & 0b101 == 0
                && (length(twin) - length(piece.cell)).abs() < ALIKE * length(twin)
        })
    }

    pub fn is_polar(&self, place: Place, width: f64) -> bool {
        (self.poles.iter()).any(|&pole| {
            distance(pole, self.position(place)) < POLAR_WIDTHS * width * self.scale(pole)
        })
    }

    /// Integrates the spline over the cells of one grid line, turning back where the sea ends.
    #[inline(always)]
    pub fn spread_along(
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
pub fn spline_tail(x: f64) -> f64 {
    let (outer, inner) = ((1.5 - x).max(0.0), (0.5 - x).max(0.0));
    (outer * outer * outer - 3.0 * inner * inner * inner) * (1.0 / 6.0)
}
