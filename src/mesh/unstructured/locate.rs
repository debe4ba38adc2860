//! Points within polygons.

use super::Polygons;
use crate::mesh::locate::{LONGEST_WALK, SURELY_INSIDE};
use crate::mesh::vector::{along, cross, difference, dot, mean, scaled};
use crate::mesh::{Mesh, Place};

/// The point of a cell's outline that is nearest to another.
pub struct Nearest {
    side: usize,
    /// From the other point to it.
    way: [f64; 2],
    /// How far that lies within the cell, as a share of its length. It is negative outside.
    pub depth: f64,
}

/// The point at these shares round a triangle from its apex, and of its area outwards.
fn in_triangle(apex: [f64; 2], [a, b]: [[f64; 2]; 2], round: f64, outwards: f64) -> [f64; 2] {
    along(apex, outwards.sqrt(), difference(along(a, round, difference(b, a)), apex))
}

/// The point of some pieces of outline at which the triangles from a hub have so much of their area.
pub(super) fn in_fan(
    hub: [f64; 2],
    pieces: &[[[f64; 2]; 2]],
    [round, outwards]: [f64; 2],
) -> [f64; 2] {
    let area = |&[a, b]: &[[f64; 2]; 2]| cross(difference(a, hub), difference(b, hub)).max(0.0);
    let mut rest = round * pieces.iter().map(area).sum::<f64>();
    for piece in pieces {
        if rest < area(piece) {
            return in_triangle(hub, *piece, rest / area(piece), outwards);
        }
        rest -= area(piece);
    }
    hub
}

impl Polygons {
    #[inline]
    pub fn position(&self, Place { cell, fraction }: Place) -> [f64; 2] {
        let it = &self.cells[cell];
        along(it.hub, it.size[1], difference(fraction, [0.5; 2]))
    }

    pub(super) fn pieces(&self, cell: usize) -> smallvec::SmallVec<[[[f64; 2]; 2]; 16]> {
        let mut all = smallvec::SmallVec::new();
        self.trace(cell, |_, piece| all.push(piece));
        all
    }

    pub fn point_in(&self, cell: usize, shares: [f64; 2]) -> [f64; 2] {
        in_fan(self.cells[cell].hub, &self.pieces(cell), shares)
    }

    pub fn point_by(&self, (cell, side): (usize, usize), share: f64, depth: f64) -> [f64; 2] {
        let [a, b] = self.ends(cell, side);
        let (point, middles) = (
            along(a, share, difference(b, a)),
            self.pieces(cell).iter().map(|it| mean(it)).collect::<Vec<_>>(),
        );
        // The side may end at the hub, so the way in is taken from the side itself.
        let inwards = crate::mesh::vector::unit(crate::mesh::vector::left(difference(b, a)));
        along(point, 2.0 * depth * dot(difference(mean(&middles), point), inwards).abs(), inwards)
    }
}

/// Whether a piece of outline crosses the ray from the origin along x.
#[inline(always)]
fn crosses_ray([a, b]: [[f64; 2]; 2]) -> bool {
    ((a[1] > 0.0) != (b[1] > 0.0)) & ((cross(a, b) > 0.0) == (b[1] > a[1]))
}

impl Mesh {
    #[inline]
    pub fn nearest_on_outline(&self, cell: usize, point: [f64; 2]) -> Nearest {
        let polygon = &self.tables().cells[cell];
        let point = along(polygon.hub, 1.0, self.way(polygon.hub, point));
        let (mut side, mut way, mut least, mut is_inside) = (0, [0.0; 2], f64::INFINITY, false);
        self.tables().trace(cell, |this, ends| {
            let [a, b] = ends.map(|end| difference(end, point));
            is_inside ^= crosses_ray([a, b]);
            let span = difference(b, a);
            let foot = along(
                a,
                (-dot(a, span) / dot(span, span).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0),
                span,
            );
            if dot(foot, foot) < least {
                (side, way, least) = (this, foot, dot(foot, foot));
            }
        });
        let depth = least.sqrt() / (polygon.size[1] * self.scale(point));
        Nearest { side, way, depth: if is_inside { depth } else { -depth } }
    }

    #[inline]
    pub fn clamp_to_polygon(&self, cell: usize, point: [f64; 2]) -> Place {
        let polygon = &self.tables().cells[cell];
        let (mut offset, mut is_inside) = (self.way(polygon.hub, point), false);
        let near = along(polygon.hub, 1.0, offset);
        self.tables().trace(cell, |_, ends| {
            is_inside ^= crosses_ray(ends.map(|end| difference(end, near)));
        });
        if !is_inside {
            offset = along(offset, 1.0, self.nearest_on_outline(cell, point).way);
        }
        Place { cell, fraction: along([0.5; 2], 1.0, scaled(offset, polygon.size[1].recip())) }
    }

    /// Walks from a sea cell towards a point, and answers only where the tree would answer the same.
    pub fn walk_among_polygons(&self, mut cell: usize, point: [f64; 2]) -> Option<usize> {
        for _ in 0..LONGEST_WALK {
            let Nearest { side, depth, .. } = self.nearest_on_outline(cell, point);
            if depth >= 0.0 {
                return (depth > SURELY_INSIDE).then_some(cell);
            }
            cell = Some(self.peek_polygon(cell, side)?.cell).filter(|&next| self.is_sea(next))?;
        }
        None
    }
}
