//! How a grain is shared among cells.

use super::vector::distance;
use super::{Grid, Place};

/// Within this many widths of a pole the grid's lines curve too much for a separable kernel.
const POLAR_WIDTHS: f64 = 8.0;

/// Radii, in widths, and shares of the stacked disks that stand in for the spline near a pole.
/// They have the spline's variance.
const POLAR_DISKS: [(f64, f64); 4] = [(0.5, 0.18), (0.8, 0.3), (1.1, 0.32), (1.4, 0.2)];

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
pub(super) struct Piece {
    pub cell: usize,
    /// By how many quarter turns the cell's axes differ from those where the spline began.
    pub turn: usize,
    /// The spline's argument, in widths, at the cell's low and high faces along the line.
    pub faces: [f64; 2],
    pub weight: f64,
}

impl Grid {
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
                self.share_disk(place, radius, visit);
            }
            Footprint::Spread { width } if width.is_normal() && width > 0.0 => {
                if self.is_polar(place, width) {
                    for (radius, share) in POLAR_DISKS {
                        self.share_disk(place, radius * width, |cell, w| visit(cell, share * w));
                    }
                    return;
                }
                self.spread_along(0, (place.cell, 0), place.fraction[0], width, |row| {
                    self.spread_along(
                        1,
                        (row.cell, row.turn),
                        place.fraction[1],
                        width,
                        |column| {
                            visit(column.cell, row.weight * column.weight);
                        },
                    );
                });
            }
            _ => visit(place.cell, 1.0),
        }
    }

    pub(super) fn is_polar(&self, place: Place, width: f64) -> bool {
        (self.poles.iter()).any(|&pole| {
            distance(pole, self.position(place)) < POLAR_WIDTHS * width * self.scale(pole)
        })
    }

    /// Integrates the spline over the cells of one grid line, turning back where the sea ends.
    #[inline(always)]
    pub(super) fn spread_along(
        &self,
        axis: usize,
        (cell, turn): (usize, usize),
        fraction: f64,
        width: f64,
        mut visit: impl FnMut(Piece),
    ) {
        let per_width = 1.0 / width;
        let span = |cell: usize, turn: usize| self.cell_size(cell)[(axis + turn) % 2] * per_width;
        let reaches = [fraction, 1.0 - fraction].map(|share| share * span(cell, turn));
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
pub(super) fn spline_tail(x: f64) -> f64 {
    let (outer, inner) = ((1.5 - x).max(0.0), (0.5 - x).max(0.0));
    (outer * outer * outer - 3.0 * inner * inner * inner) * (1.0 / 6.0)
}
