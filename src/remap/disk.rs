//! The exact overlap of a disk with the cells under it.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use crate::mesh::mask::Spot;
use crate::mesh::structured::quad::Quad;
use crate::mesh::vector::{along, cross, difference, dot};
use crate::mesh::{Mesh, Place};

/// A disk over no more cells than this needs no allocation.
const FEW: usize = 16;

/// A cell, and which copy of it on a flat periodic grid.
type Image = (usize, [i32; 2]);

impl Mesh {
    /// Shares disks about one centre, each given by its radius and weight, the largest last. Floods
    /// outwards from the home cell through each side that the largest touches.
    pub fn share_disks<const N: usize>(
        &self,
        place: Place,
        disks: [(f64, f64); N],
        mut visit: impl FnMut(usize, f64),
    ) {
        let centre = self.position(place);
        let radii = disks.map(|(radius, _)| radius * self.scale(centre));
        let mut reached: SmallVec<[Image; FEW]> = smallvec![(place.cell, [0, 0])];
        let mut reached_later = FxHashSet::default();
        let mut overlaps: SmallVec<[[f64; N]; FEW]> = SmallVec::new();
        let mut totals = [0.0; N];

        while let Some(&(cell, laps)) = reached.get(overlaps.len()) {
            let origin = self.unwrapped(centre, [-laps[0], -laps[1]]);
            let mut quad = self.quad(cell);
            quad.0.iter_mut().for_each(|corner| *corner = difference(*corner, origin));
            let nearest = nearest_squares(&quad);
            for side in (0..4).filter(|&side| nearest[side] < radii[N - 1] * radii[N - 1]) {
                if let Some(Spot { cell, laps: more, .. }) = self.sea_across(cell, side) {
                    let image = (cell, [laps[0] + more[0], laps[1] + more[1]]);
                    if reached.len() == FEW && reached_later.is_empty() {
                        reached_later.reserve(8 * FEW);
                        reached_later.extend(reached.iter().copied());
                    }
                    let is_new = match reached.len() {
                        ..FEW => !reached.contains(&image),
                        _ => reached_later.insert(image),
                    };
                    if is_new {
                        reached.push(image);
                    }
                }
            }
            if reached.len() == 1 {
                return visit(cell, 1.0);
            }
            let (mut areas, is_home) = ([0.0; N], overlaps.is_empty());
            let per_area = self.lie.handedness / self.scale(self.centre(cell)).powi(2);
            for k in 0..N {
                if is_home || nearest.iter().any(|&square| square < radii[k] * radii[k]) {
                    areas[k] = (per_area * overlap(&quad, radii[k])).max(0.0);
                    totals[k] += areas[k];
                }
            }
            overlaps.push(areas);
        }

        for k in (0..N).filter(|&k| totals[k] <= 0.0).collect::<SmallVec<[_; 4]>>() {
            (overlaps[0][k], totals[k]) = (1.0, 1.0);
        }
        for (&(cell, _), areas) in reached.iter().zip(overlaps) {
            let weight = (0..N).map(|k| disks[k].1 * (areas[k] / totals[k])).sum();
            if weight > 0.0 {
                visit(cell, weight);
            }
        }
    }
}

/// The square of the distance from the origin to each side; infinite if that has no length.
#[inline]
fn nearest_squares(quad: &Quad) -> [f64; 4] {
    let mut squares = [f64::INFINITY; 4];
    for (side, square) in squares.iter_mut().enumerate() {
        let [a, b] = quad.side(side);
        let span = difference(b, a);
        if a != b {
            let point = along(a, (-dot(a, span) / dot(span, span)).clamp(0.0, 1.0), span);
            *square = dot(point, point);
        }
    }
    squares
}

/// The part of a segment within a disk about the origin.
#[inline]
fn chord([a, b]: [[f64; 2]; 2], radius: f64) -> Option<[[f64; 2]; 2]> {
    let span = difference(b, a);
    let squared = dot(span, span);
    let room = radius * radius * squared - cross(a, span).powi(2);
    if room <= 0.0 {
        return None;
    }
    let (middle, half) = (-dot(a, span) / squared, room.sqrt() / squared);
    let (enter, leave) = (middle - half, middle + half);
    let start = if enter > 0.0 { along(a, enter, span) } else { a };
    let end = if leave < 1.0 { along(a, leave, span) } else { b };
    (enter < 1.0 && leave > 0.0).then_some([start, end])
}

/// A sum of angles, which takes few arctangents.
struct Angle {
    whole: f64,
    /// The rest, as a complex number. It is under a right angle.
    rest: [f64; 2],
}

impl Angle {
    /// Adds the angle from one vector to another.
    #[inline]
    fn add(&mut self, from: [f64; 2], to: [f64; 2]) {
        if from == to {
            return;
        }
        let ([a, b], [c, d]) = (self.rest, [dot(from, to), cross(from, to)]);
        let product = [a * c - b * d, a * d + b * c];
        if c > 0.0 && product[0] > 0.0 {
            self.rest = [1.0, product[1] / product[0]];
        } else {
            self.whole += d.atan2(c);
        }
    }
}

/// Signed area that a disk about the origin shares with a cell.
fn overlap(quad: &Quad, radius: f64) -> f64 {
    if quad.0.iter().all(|&corner| dot(corner, corner) <= radius * radius) {
        return quad.signed_area();
    }
    let (mut arcs, mut triangles) = (Angle { whole: 0.0, rest: [1.0, 0.0] }, 0.0);
    for side in 0..4 {
        let [a, b] = quad.side(side);
        let [start, end] = chord([a, b], radius).unwrap_or([b, b]);
        arcs.add(a, start);
        arcs.add(end, b);
        triangles += cross(start, end);
    }
    0.5 * (triangles + radius * radius * (arcs.whole + arcs.rest[1].atan()))
}
