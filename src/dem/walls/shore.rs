//! The point of the coast that is nearest to any other.

use rstar::primitives::{GeomWithData, Line};
use rstar::{AABB, PointDistance, RTree};

use super::{Segment, Segments, Walls};
use crate::dem::grains::{Body, map_scale};

const HELD: &str = "a rank holds the coast near its ice";

/// The segments of the coast, with their numbers.
pub(super) type Tree = RTree<GeomWithData<Line<[f64; 2]>, u32>>;

pub(super) fn tree(segments: &Segments) -> Tree {
    let line = |(index, segment): (usize, &Segment)| {
        GeomWithData::new(Line::new(segment.start, segment.end), index as u32)
    };
    RTree::bulk_load(segments.held().filter(|(_, it)| it.wall == 0).map(line).collect())
}

/// The coast as seen from a point.
#[derive(Clone, Copy, Debug)]
pub struct Shore {
    pub segment: u32,
    /// The true distance to it, in m; negative from behind it.
    pub distance: f64,
    /// From the point to it, in the plane.
    pub towards: [f64; 2],
}

impl Walls {
    /// The nearest point of the coast, unless there is none within the range of this rank.
    pub fn shore(&self, [x, y]: [f64; 2]) -> Option<Shore> {
        let body = self.cell.wrapped(Body { x, y, ..Body::default() });
        let nearest = self.cell.images().filter_map(|image| {
            let mut copy = body;
            self.cell.shift(&mut copy, image.map(f64::from));
            // Of two that are as near, every rank takes the same.
            let line = self
                .coast
                .nearest_neighbors(&copy.position())
                .into_iter()
                .min_by_key(|it| it.data)?;
            Some((line.distance_2(&copy.position()), copy.position(), line))
        });
        let nearest = nearest.min_by(|a, b| a.0.total_cmp(&b.0));
        let lacking =
            self.directory.lacking.nearest_neighbor(&[x, y]).map(|it| it.distance_2(&[x, y]));
        if let Some(square) = lacking.filter(|&square| nearest.is_none_or(|it| square <= it.0)) {
            assert!(square.sqrt() > self.directory.range, "{HELD}");
            return None;
        }
        let (square, point, line) = nearest?;
        let (segment, foot) =
            (&self.segments[line.data as usize], line.geom().nearest_point(&point));
        let towards = [foot[0] - point[0], foot[1] - point[1]];
        // At a corner the side is judged by both segments, and past the end of a line all is sea.
        let corner = [segment.start, segment.end].iter().position(|&end| end == foot);
        let [tx, ty] = corner.map_or(segment.tangent, |end| segment.bends[end].mitre);
        let is_past = corner.is_some_and(|end| segment.bends[end].other.is_none());
        let sign = if is_past || towards[0] * ty >= towards[1] * tx { 1.0 } else { -1.0 };
        let distance = sign * square.sqrt() / map_scale(x, y, self.curvature);
        Some(Shore { segment: line.data, distance, towards })
    }

    /// The numbers of the segments that may pass through some boxes. One may come more than once.
    pub fn segments_near(&self, boxes: impl Iterator<Item = [[f64; 2]; 2]>) -> Vec<usize> {
        if self.cell.is_periodic() {
            return (0..self.segments.len()).collect();
        }
        let within = |[low, high]: [[f64; 2]; 2]| {
            let bounds = AABB::from_corners(low, high);
            assert!(
                self.directory.lacking.locate_in_envelope_intersecting(&bounds).next().is_none(),
                "{HELD}"
            );
            self.coast.locate_in_envelope_intersecting(&bounds)
        };
        let coast = boxes.flat_map(within).map(|line| line.data as usize);
        coast.chain(self.coast_count..self.segments.len()).collect()
    }

    /// How far a point is from the coast, in m; negative behind it.
    pub fn clearance(&self, point: [f64; 2]) -> f64 {
        self.shore(point).map_or(f64::INFINITY, |shore| shore.distance)
    }

    /// The point itself if it lies before the coast, or else one just before it.
    pub fn afloat(&self, mut point: [f64; 2]) -> [f64; 2] {
        // Its mirror image may lie behind the next stretch of a bay, so it goes less far each time.
        for overshoot in [1.0, 0.5, 0.25, 0.1, 0.01] {
            match self.shore(point).filter(|shore| shore.distance < 0.0) {
                Some(Shore { towards, .. }) => {
                    point = [0, 1].map(|axis| point[axis] + (1.0 + overshoot) * towards[axis]);
                }
                None => break,
            }
        }
        point
    }
}
