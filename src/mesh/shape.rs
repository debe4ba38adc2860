//! Polygons with holes, in a plane.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::single::SingleFloatOverlay;

use super::vector::{along, cross, difference, dot};

type Point = [f64; 2];

/// Its last point is not its first again.
pub type Ring = Vec<Point>;

/// The outer ring, anticlockwise, and then the holes, clockwise.
pub type Shape = Vec<Ring>;

pub fn sides(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    (0..ring.len()).map(|k| [ring[k], ring[(k + 1) % ring.len()]])
}

pub fn moved(rings: &[Ring], to: impl Fn(Point) -> Point) -> Shape {
    rings.iter().map(|ring| ring.iter().map(|&point| to(point)).collect()).collect()
}

/// The area of some rings, which counts those that run clockwise as holes, and its centre.
pub fn measure(rings: &[Ring]) -> (f64, Point) {
    let Some(&origin) = rings.iter().flatten().next() else { return (0.0, [0.0; 2]) };
    let (mut twice, mut moment) = (0.0, [0.0; 2]);
    for [a, b] in
        rings.iter().flat_map(|ring| sides(ring)).map(|side| side.map(|it| difference(it, origin)))
    {
        (twice, moment) = (twice + cross(a, b), along(moment, cross(a, b), along(a, 1.0, b)));
    }
    (0.5 * twice, along(origin, (3.0 * twice).recip(), moment))
}

/// The angle of the long axis of some rings, within a quarter turn of the x axis. None if they are
/// round.
pub fn orientation(rings: &[Ring]) -> Option<f64> {
    let (centre, mut sums) = (measure(rings).1, [0.0; 3]);
    for [a, b] in
        rings.iter().flat_map(|ring| sides(ring)).map(|side| side.map(|it| difference(it, centre)))
    {
        let product =
            |i: usize, j: usize| a[i] * a[j] + b[i] * b[j] + (a[i] + b[i]) * (a[j] + b[j]);
        sums = along(sums, cross(a, b), [product(0, 0), product(1, 1), product(0, 1)]);
    }
    let [xx, yy, xy] = sums;
    ((xx - yy).hypot(2.0 * xy) > 1e-6 * (xx + yy)).then(|| 0.5 * (2.0 * xy).atan2(xx - yy))
}

/// Turns each ring the way that a [`Shape`] has it.
pub fn orient(shape: &mut Shape) {
    for (index, ring) in shape.iter_mut().enumerate() {
        if (measure(std::slice::from_ref(ring)).0 > 0.0) != (index == 0) {
            ring.reverse();
        }
    }
}

pub fn holds(rings: &[Ring], point: Point) -> bool {
    let crosses = |&[a, b]: &[Point; 2]| {
        (a[1] > point[1]) != (b[1] > point[1])
            && (cross(difference(b, a), difference(point, a)) > 0.0) == (b[1] > a[1])
    };
    rings.iter().flat_map(|ring| sides(ring)).filter(crosses).count() % 2 == 1
}

/// What of a ring is nearer to the origin than to a point. Parts that fall apart stay joined by lines.
pub fn nearer_than(ring: &[Point], point: Point) -> Ring {
    let mut kept = Vec::with_capacity(ring.len() + 1);
    for [a, b] in sides(ring) {
        let [first, second] = [a, b].map(|it| dot(it, point) - 0.5 * dot(point, point));
        kept.extend((first <= 0.0).then_some(a));
        kept.extend(
            ((first <= 0.0) != (second <= 0.0))
                .then(|| along(a, first / (first - second), difference(b, a))),
        );
    }
    kept
}

fn overlay(subject: &[Ring], clip: &[Ring], rule: OverlayRule, fill: FillRule) -> Vec<Shape> {
    let mut shapes = subject.overlay(&clip, rule, fill);
    shapes.iter_mut().for_each(orient);
    shapes
}

/// The shapes that some rings cover together.
pub fn union(rings: &[Ring]) -> Vec<Shape> {
    overlay(rings, &[], OverlayRule::Subject, FillRule::NonZero)
}

pub fn intersection(one: &[Ring], other: &[Ring]) -> Vec<Shape> {
    overlay(one, other, OverlayRule::Intersect, FillRule::NonZero)
}

/// Whether a ring crosses itself or another, or a hole lies outside.
pub fn is_tangled(shape: &Shape) -> bool {
    let within = measure(&overlay(shape, &[], OverlayRule::Subject, FillRule::EvenOdd).concat()).0;
    (within - measure(shape).0).abs() > 1e-5 * within
}
