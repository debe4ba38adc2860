//! How a grain is shared among cells.

use std::f64::consts::TAU;

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use crate::mesh::sides::Link;
use crate::mesh::vector::{along, cross, difference, dot};
use crate::mesh::{Mesh, Place};

/// A footprint on no more cells than this needs no allocation.
const FEW: usize = 32;
/// The radius in widths at which the bell (1 − r²)³ has the variance of the spline: √(5/2).
const BELL_RADIUS: f64 = 1.581_138_830_084_189_8;
/// The points and weights of Gauss's rule from 0 to 1, which is exact for the bell along a chord.
const GAUSS: [(f64, f64); 4] = [
    (0.069_431_844_202_973_71, 0.173_927_422_568_726_93),
    (0.330_009_478_207_571_87, 0.326_072_577_431_273_07),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_07),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_93),
];
/// A smaller share of a bell is rounding.
const FAINT: f64 = 1e-13;

/// A cell, and which copy of it on a flat periodic grid.
type Image = (usize, [i32; 2]);

/// The shape over which a grain is shared. Lengths are true ones, in m.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Footprint {
    /// A disk, by its exact overlap with each cell.
    Disk { radius: f64 },
    /// A quadratic B-spline along each axis of a grid, with knots `width` apart. Where there are no
    /// such axes it is a round bell of the same variance.
    Spread { width: f64 },
}

impl Mesh {
    /// Calls `visit` with sea cells and positive weights that sum to one.
    ///
    /// A cell may be visited more than once. Nothing passes over land: a disk is shared over the
    /// part of it that is connected sea, and a spread is turned back at coasts and edges, so that an
    /// even pack reads evenly beside them. A place on land is first moved to the nearest sea.
    #[inline]
    pub fn footprint(&self, place: Place, footprint: Footprint, mut visit: impl FnMut(usize, f64)) {
        let place = self.afloat(place);
        match footprint {
            Footprint::Disk { radius } if radius.is_normal() && radius > 0.0 => {
                self.flood::<false>(place, radius, visit)
            }
            Footprint::Spread { width } if width.is_normal() && width > 0.0 => {
                match self.has_lines(place, width) {
                    true => self.spread_spline(place, width, visit),
                    false => self.flood::<true>(place, BELL_RADIUS * width, visit),
                }
            }
            _ => visit(place.cell, 1.0),
        }
    }

    /// Shares a disk or a bell exactly. It floods outwards from the home cell through each side that it
    /// touches.
    fn flood<const BELL: bool>(
        &self,
        place: Place,
        radius: f64,
        mut visit: impl FnMut(usize, f64),
    ) {
        let centre = self.position(place);
        let radius = radius * self.scale(centre);
        let mut reached: SmallVec<[Image; FEW]> = smallvec![(place.cell, [0, 0])];
        let mut reached_later = FxHashSet::default();
        let mut shares: SmallVec<[f64; FEW]> = SmallVec::new();
        while let Some(&(cell, laps)) = reached.get(shares.len()) {
            let (origin, mut sum) =
                (self.unwrapped(centre, [-laps[0], -laps[1]]), Sectors::default());
            // A side that bends has two pieces, and the cell beyond is looked up for one.
            let mut crossed = None;
            self.trace(
                cell,
                #[inline(always)]
                |side, ends| {
                    let [a, b] = ends.map(|end| difference(end, origin));
                    let Some(within) = chord([a, b], radius) else { return sum.pass(a, b) };
                    if crossed == Some(side) {
                        return sum.cut::<BELL>([a, b], within, radius);
                    }
                    let Some(Link { cell, laps: more, .. }) = self.link(cell, side) else {
                        // What would pass a coast stays in the cell by which it would leave.
                        let stays = BELL && self.lie.handedness * cross(a, b) > 0.0;
                        return if stays {
                            sum.pass(a, b)
                        } else {
                            sum.cut::<BELL>([a, b], within, radius)
                        };
                    };
                    sum.cut::<BELL>([a, b], within, radius);
                    crossed = Some(side);
                    let image = (cell, [laps[0] + more[0], laps[1] + more[1]]);
                    if reached.len() == FEW && reached_later.is_empty() {
                        reached_later.extend(reached.iter().copied());
                    }
                    if if reached.len() < FEW {
                        !reached.contains(&image)
                    } else {
                        reached_later.insert(image)
                    } {
                        reached.push(image);
                    }
                },
            );
            if reached.len() == 1 {
                return visit(cell, 1.0);
            }
            let per_area = self.lie.handedness / self.scale(self.centre(cell)).powi(2);
            let share = sum.total(radius);
            shares.push(if BELL && share.abs() < FAINT * TAU * radius * radius {
                0.0
            } else {
                (per_area * share).max(0.0)
            });
        }
        let total: f64 = shares.iter().sum();
        if total <= 0.0 {
            return visit(place.cell, 1.0);
        }
        for (&(cell, _), share) in reached.iter().zip(shares).filter(|it| it.1 > 0.0) {
            visit(cell, share / total);
        }
    }
}

/// The part of a segment within a disk about the origin.
#[inline(always)]
fn chord([a, b]: [[f64; 2]; 2], radius: f64) -> Option<[[f64; 2]; 2]> {
    let (span, is_within) = (difference(b, a), [a, b].map(|it| dot(it, it) < radius * radius));
    let squared = dot(span, span);
    let room = radius * radius * squared - cross(a, span).powi(2);
    let leads_away = |end: usize, way: f64| !is_within[end] & (way * dot([a, b][end], span) >= 0.0);
    if (room <= 0.0) | leads_away(0, 1.0) | leads_away(1, -1.0) {
        return None;
    }
    if is_within[0] & is_within[1] {
        return Some([a, b]);
    }
    let (middle, half) = (-dot(a, span) / squared, room.sqrt() / squared);
    let (enter, leave) = (middle - half, middle + half);
    let start = if enter > 0.0 { along(a, enter, span) } else { a };
    let end = if leave < 1.0 { along(a, leave, span) } else { b };
    (enter < 1.0 && leave > 0.0).then_some([start, end])
}

/// The integral of a disk or a bell over a cell, as a sum over the triangles from its centre to
/// each piece of the outline. Beyond its rim those are sectors, whose angles are summed with few
/// arctangents.
struct Sectors {
    whole: f64,
    /// The rest of the angle, as a complex number. It is under a right angle.
    rest: [f64; 2],
    /// Twice the area that the other triangles would have at the disk's density.
    triangles: f64,
}

impl Default for Sectors {
    fn default() -> Self {
        Self { whole: 0.0, rest: [1.0, 0.0], triangles: 0.0 }
    }
}

impl Sectors {
    /// Adds the sector from one vector to another.
    #[inline(always)]
    fn pass(&mut self, from: [f64; 2], to: [f64; 2]) {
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

    /// Adds a piece of which a chord lies within the rim.
    #[inline(always)]
    fn cut<const BELL: bool>(
        &mut self,
        [a, b]: [[f64; 2]; 2],
        [start, end]: [[f64; 2]; 2],
        radius: f64,
    ) {
        self.pass(a, start);
        self.pass(end, b);
        // The mean density within a distance r is (1 − (1 − r²)⁴) / r² times the disk's.
        let (span, mut density) = (difference(end, start), 0.0);
        let [first, slope, bend] = [dot(start, start), 2.0 * dot(start, span), dot(span, span)]
            .map(|it| it * (radius * radius).recip());
        for (share, weight) in GAUSS {
            let s = first + share * (slope + share * bend);
            density += weight * (4.0 + s * (s * (4.0 - s) - 6.0));
        }
        self.triangles += cross(start, end) * if BELL { density } else { 1.0 };
    }

    /// As an area of the disk. It is negative if the outline runs clockwise.
    fn total(&self, radius: f64) -> f64 {
        0.5 * (self.triangles + radius * radius * (self.whole + self.rest[1].atan()))
    }
}
