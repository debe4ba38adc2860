//! Interpolation, gradients and upwind ratios among polygons. Each is exact for a linear field.

use smallvec::SmallVec;

use crate::mesh::gradient::{Term, Terms};
use crate::mesh::vector::{along, cross, difference, dot, length, mean, scaled};
use crate::mesh::{Mesh, Place};

/// Directions whose sum of squares has a determinant under this share of its trace squared lie
/// along a line.
const IN_LINE: f64 = 0.01;
/// A weight this far below zero is rounding.
const ROUNDING: f64 = 1e-9;

impl Mesh {
    /// The triangle of centres about a place in the sea. Beyond the last centres nothing is
    /// extrapolated: it is the nearest line between two.
    pub fn barycentric(&self, place: Place) -> [(usize, f64); 4] {
        let (home, all) = (place.cell, self.tables());
        let (point, centre) = (all.position(place), self.centre(home));
        let gap = |corner: usize| length(difference(all.sides(home)[corner].start, point));
        let nearest = self.sides(home).min_by(|&a, &b| gap(a).total_cmp(&gap(b))).unwrap_or(0);
        let (offset, mut best) = (difference(point, centre), (f64::INFINITY, home, 0.0));
        for corner in (nearest..self.sides(home).end).chain(0..nearest) {
            let fan = self.fan_by(home, corner, |cell, side| self.next_polygon(cell, side));
            let start = fan.iter().position(|it| it.0 == home).unwrap_or(0);
            let others =
                fan[start + 1..].iter().chain(&fan[..start]).filter(|it| self.is_sea(it.0));
            let arms: SmallVec<[_; 8]> =
                others.map(|&(cell, _)| (cell, self.way(centre, self.centre(cell)))).collect();
            for pair in arms.windows(2) {
                let ((one, a), (other, b)) = (pair[0], pair[1]);
                let [s, t] = [cross(offset, b), cross(a, offset)].map(|it| it / cross(a, b));
                if s >= -ROUNDING && t >= -ROUNDING && s + t <= 1.0 + ROUNDING {
                    let [s, t] = [s.max(0.0), t.max(0.0)];
                    return [(home, 1.0 - s - t), (one, s), (other, t), (home, 0.0)];
                }
            }
            for (cell, arm) in arms {
                let share =
                    (dot(offset, arm) / dot(arm, arm).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
                let gap = length(along(offset, -share, arm));
                if gap < best.0 {
                    best = (gap, cell, share);
                }
            }
        }
        [(home, 1.0 - best.2), (best.1, best.2), (home, 0.0), (home, 0.0)]
    }

    /// The gradient that best fits the slopes to the `usable` neighbours that this rank holds. If those
    /// lie along a line, as in the tip of a bay, their own neighbours count too.
    #[inline]
    pub fn least_squares(&self, cell: usize, usable: impl Fn(usize) -> bool) -> Terms {
        let (centre, usable) = (self.centre(cell), &usable);
        let beside = |cell: usize| {
            let all = self.tables().sides(cell).iter().filter_map(|side| self.held_across(side));
            all.filter(move |&next| self.is_sea(next) && usable(next))
        };
        let term = |next: usize| {
            let span = self.way(centre, self.centre(next));
            Term {
                cells: [cell, next],
                span,
                weight: scaled(span, dot(span, span).max(f64::MIN_POSITIVE).recip()),
            }
        };
        let add = |sum: [f64; 3], &Term { span: [x, y], weight, .. }: &Term| {
            along(sum, 1.0, [x * weight[0], y * weight[1], x * weight[1]])
        };
        let mut terms = Terms::new();
        for next in beside(cell) {
            terms.push(term(next));
        }
        let [mut xx, mut yy, mut xy] = terms.iter().fold([0.0; 3], add);
        if xx * yy - xy * xy <= IN_LINE * (xx + yy).powi(2) {
            terms.extend(beside(cell).flat_map(beside).filter(|&it| it != cell).map(term));
            [xx, yy, xy] = terms.iter().fold([0.0; 3], add);
        }
        let (trace, determinant, scale) = (xx + yy, xx * yy - xy * xy, self.scale(centre));
        for Term { weight, .. } in &mut terms {
            let [x, y] = *weight;
            *weight = match determinant > IN_LINE * trace * trace {
                true => scaled([yy * x - xy * y, xx * y - xy * x], scale / determinant),
                false => scaled(*weight, scale / trace.max(1.0)),
            };
        }
        terms
    }

    /// What tells how the ratio of each neighbour, less the cell's own, adds to that of what leaves
    /// by a side, given the share of the cell that leaves by each and the sea `beside` each. It is the
    /// ratio half a move upstream of the side's middle.
    pub fn second_order(
        &self,
        cell: usize,
        shares: &[f64],
        beside: &[Option<usize>],
    ) -> impl Fn(usize, &mut [f64]) {
        let centre = self.centre(cell);
        let arm = move |side: usize| difference(mean(&self.ends(cell, side)), centre);
        let back = shares
            .iter()
            .enumerate()
            .fold([0.0; 2], |sum, (side, share)| along(sum, -0.5 * share, arm(side)));
        let terms = self.least_squares(cell, |it| beside.contains(&Some(it)));
        move |side, weights| {
            let upstream = scaled(along(back, 1.0, arm(side)), self.scale(centre).recip());
            let wet = weights.iter_mut().zip(beside).filter(|it| it.1.is_some());
            wet.zip(&terms).for_each(|((weight, _), term)| *weight = dot(term.weight, upstream));
        }
    }

    /// How much passes a side for a unit difference of potential between its cells. On a grid all sides
    /// count alike.
    #[inline]
    pub fn conductance(&self, cell: usize, side: usize) -> f64 {
        if self.polygons().is_none() {
            return 1.0;
        }
        let next = self.link(cell, side).map_or(cell, |it| it.cell);
        self.side_length(cell, side) / (0.5 * (self.cell_size(cell)[0] + self.cell_size(next)[0]))
    }

    /// The point midway between the centres on both hands of a side, and the middle of that side. On a
    /// grid they count as one.
    #[inline]
    pub fn skew(&self, cell: usize, side: usize) -> Option<[[f64; 2]; 2]> {
        let (middle, centre) = (mean(&self.polygons()?.ends(cell, side)), self.centre(cell));
        let next = self.link(cell, side).map_or(cell, |it| it.cell);
        Some([along(centre, 0.5, self.way(centre, self.centre(next))), middle])
    }
}
