//! The exact overlap of a disk with the cells under it.

use std::collections::BTreeSet;

use smallvec::{SmallVec, smallvec};

use super::marks::Spot;
use super::vector::{along, cross, difference, dot};
use super::{Grid, Place};

/// A disk over no more cells than this needs no allocation.
const FEW: usize = 16;

/// A cell, and which copy of it on a flat periodic grid.
type Image = (usize, [i32; 2]);

impl Grid {
    /// Floods outwards from the home cell through each side that the disk touches.
    pub(super) fn share_disk(&self, place: Place, radius: f64, mut visit: impl FnMut(usize, f64)) {
        let centre = self.position(place);
        let radius = radius * self.scale(centre);
        let mut reached: SmallVec<[Image; FEW]> = smallvec![(place.cell, [0, 0])];
        let mut reached_later = BTreeSet::new();
        let mut overlaps: SmallVec<[f64; FEW]> = SmallVec::new();

        while let Some(&(cell, laps)) = reached.get(overlaps.len()) {
            let origin =
                [0, 1].map(|k| centre[k] - f64::from(laps[k]) * self.lie.laps[k].unwrap_or(0.0));
            let (mut quad, mut chords) = (self.quad(cell), [None; 4]);
            quad.0.iter_mut().for_each(|corner| *corner = difference(*corner, origin));
            (0..4).for_each(|side| chords[side] = chord(quad.side(side), radius));
            for side in (0..4).filter(|&side| chords[side].is_some()) {
                if let Some(Spot { cell, laps: more, .. }) = self.sea_across(cell, side) {
                    let image = (cell, [laps[0] + more[0], laps[1] + more[1]]);
                    let is_new = !reached[..reached.len().min(FEW)].contains(&image)
                        && (reached.len() < FEW || reached_later.insert(image));
                    if is_new {
                        reached.push(image);
                    }
                }
            }
            if reached.len() == 1 {
                return visit(cell, 1.0);
            }
            let area: f64 = (0..4).map(|side| wedge(quad.side(side), chords[side], radius)).sum();
            overlaps.push(
                (self.lie.handedness * area).max(0.0) / self.scale(self.centre(cell)).powi(2),
            );
        }

        let total: f64 = overlaps.iter().sum();
        if total <= 0.0 {
            return visit(place.cell, 1.0);
        }
        for (&(cell, _), overlap) in reached.iter().zip(overlaps) {
            if overlap > 0.0 {
                visit(cell, overlap / total);
            }
        }
    }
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

/// Signed area that the disk shares with the triangle from its centre to a segment.
fn wedge([a, b]: [[f64; 2]; 2], chord: Option<[[f64; 2]; 2]>, radius: f64) -> f64 {
    let sector = |p: [f64; 2], q: [f64; 2]| {
        if p == q { 0.0 } else { 0.5 * radius * radius * cross(p, q).atan2(dot(p, q)) }
    };
    match chord {
        Some([start, end]) => sector(a, start) + 0.5 * cross(start, end) + sector(end, b),
        None => sector(a, b),
    }
}
