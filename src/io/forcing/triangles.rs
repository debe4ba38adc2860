//! Finding the three points of a mesh around a target, and their weights.

use std::array::from_fn;

use rstar::primitives::GeomWithData;
use smallvec::SmallVec;

use super::locate::{SNAP, Stencil, TRIES, Tree};
use super::targets::Targets;
use crate::io::cf::{Scatter, distance, dot, east_north};
use crate::mesh::vector::{cross, difference, mean};

/// A target in no triangle takes the nearest value that is within `reach`, or within its own spacing.
pub fn locate(points: &Scatter, targets: &Targets, reach: Option<f64>) -> Vec<Option<Stencil>> {
    let used = (0..points.places[0].len()).filter(|&it| points.around(it).next().is_some());
    let tree = Tree::bulk_load(used.map(|it| GeomWithData::new(points.point(it), it)).collect());
    let stencil = |target: usize| {
        let point = targets.point(target);
        let axes = east_north(targets.points[target].place, targets.geographic);
        // The view from the earth's centre, in which the sides of elements are straight.
        let flatten = |index: usize| {
            let offset = points.offset(point, index);
            let height = if targets.geographic { 1.0 + dot(offset, point) } else { 1.0 };
            (
                index,
                axes.map(|axis| if height > 0.0 { dot(axis, offset) / height } else { f64::NAN }),
            )
        };
        let near = tree.nearest_neighbor_iter(&point).take(TRIES);
        let mut polygons = near.flat_map(|it| points.around(it.data));
        polygons.find_map(|members| within(members.map(flatten).collect())).or_else(|| {
            let reaches = |it: &&GeomWithData<_, usize>| {
                distance(*it.geom(), point) <= points.spacing(it.data).max(reach.unwrap_or(0.0))
            };
            let near = tree.nearest_neighbor_iter(&point).take(TRIES).find(reaches)?;
            Some(Stencil { nodes: [[near.data, 0]; 4], weights: [1.0, 0.0, 0.0, 0.0] })
        })
    };
    (0..targets.points.len()).map(stencil).collect()
}

/// The triangle that holds the origin, of those that fan out from a polygon's first point.
fn within(mut polygon: SmallVec<[(usize, [f64; 2]); 8]>) -> Option<Stencil> {
    let (first, places) = (*polygon.first()?, polygon.iter().map(|it| it.1));
    let inward = difference(mean(&places.collect::<SmallVec<[_; 8]>>()), first.1);
    let angle = |at: [f64; 2]| {
        let ray = difference(at, first.1);
        cross(inward, ray).atan2(inward[0] * ray[0] + inward[1] * ray[1])
    };
    polygon[1..].sort_by(|a, b| angle(a.1).total_cmp(&angle(b.1)));
    polygon[1..].windows(2).find_map(|pair| {
        let corners = [first, pair[0], pair[1]];
        let areas: [f64; 3] = from_fn(|k| cross(corners[(k + 1) % 3].1, corners[(k + 2) % 3].1));
        let whole: f64 = areas.iter().sum();
        (whole > 0.0 && areas.iter().all(|&it| it > -SNAP * whole)).then(|| {
            let kept = areas.map(|it| if it < SNAP * whole { 0.0 } else { it });
            let weights = from_fn(|k| kept.get(k).map_or(0.0, |it| it / kept.iter().sum::<f64>()));
            Stencil { nodes: from_fn(|k| [corners[k % 3].0, 0]), weights }
        })
    })
}
