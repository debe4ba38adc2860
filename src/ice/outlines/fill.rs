//! Disks for one outline: random points, evened out by Lloyd's method, each with the part nearest
//! to it.

use std::f64::consts::PI;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use rstar::primitives::Line;
use rstar::{AABB, PointDistance, RTree};

use super::Sites;
use crate::dem::bounding_box;
use crate::mesh::shape::{Shape, holds, measure, moved, nearer_than, sides};
use crate::mesh::vector::{along, cross, difference, distance};
use crate::sets::Sets;

type Point = [f64; 2];

/// More would make a lattice, along which floes would crack.
const ROUNDS: usize = 10;

/// A disk keeps within the outline, unless that leaves it under this share of the radius for its area.
const LEAST_RADIUS: f64 = 0.65;

/// Neighbours bond up to so many times the sum of those radii apart, and further only to keep a
/// floe whole.
const LONGEST_BOND: f64 = 1.35;

/// The squares of the levers of a disk's bonds sum to no more than so many times that of its radius,
/// which is twice what the stable step allows for.
const LEVERS: f64 = 12.0;

pub struct Filling {
    /// The centre of each disk, and the area that it stands for.
    pub sites: Vec<(Point, f64)>,
    pub radii: Vec<f64>,
    /// The lower index first.
    pub bonds: Vec<[usize; 2]>,
}

struct Rim(RTree<Line<Point>>);

impl Rim {
    fn distance(&self, point: Point) -> f64 {
        self.0.nearest_neighbor(&point).map_or(0.0, |side| side.distance_2(&point).sqrt())
    }

    fn lies_between(&self, a: Point, b: Point) -> bool {
        let parts = |[p, q]: [Point; 2], [r, s]: [Point; 2]| {
            cross(difference(q, p), difference(r, p)) * cross(difference(q, p), difference(s, p))
                <= 0.0
        };
        let mut near = self.0.locate_in_envelope_intersecting(&AABB::from_corners(a, b));
        near.any(|side| parts([a, b], [side.from, side.to]) && parts([side.from, side.to], [a, b]))
    }
}

/// The area of the part of a shape that is nearest to a site, and the way to its centre.
fn part(shape: &Shape, rim: &Rim, sites: &Sites, site: usize) -> (f64, Point) {
    let (point, polygon) = (sites.points[site], sites.polygon(site));
    if polygon.reach < rim.distance(point).powi(2) {
        return measure(&[polygon.ring]);
    }
    let mut rings = moved(shape, |it| difference(it, point));
    for &other in &polygon.neighbours {
        rings
            .iter_mut()
            .for_each(|ring| *ring = nearer_than(ring, difference(sites.points[other], point)));
    }
    measure(&rings)
}

impl Filling {
    pub fn new(shape: &Shape, count: usize, mut random: Pcg64Mcg) -> Self {
        let rim = Rim(RTree::bulk_load(
            shape.iter().flat_map(|ring| sides(ring)).map(|[a, b]| Line::new(a, b)).collect(),
        ));
        let [low, high] = bounding_box(shape[0].iter().copied());
        let throws =
            std::iter::repeat_with(|| [0, 1].map(|k| random.random_range(low[k]..high[k])));
        let mut sites =
            Sites::new(shape, throws.filter(|&it| holds(shape, it)).take(count).collect());
        for _ in 0..ROUNDS {
            let centre = |site: usize| {
                let (from, way) = (sites.points[site], part(shape, &rim, &sites, site).1);
                Some(along(from, 1.0, way))
                    .filter(|&to| !rim.lies_between(from, to))
                    .unwrap_or(from)
            };
            sites = Sites::new(shape, (0..count).map(centre).collect());
        }
        let areas: Vec<f64> = (0..count).map(|site| part(shape, &rim, &sites, site).0).collect();
        let (points, even): (_, Vec<f64>) =
            (&sites.points, areas.iter().map(|area| (area / PI).sqrt()).collect());

        let mut pairs: Vec<[usize; 2]> = (0..count)
            .flat_map(|a| {
                sites.polygon(a).neighbours.into_iter().map(move |b| [a.min(b), a.max(b)])
            })
            .collect();
        pairs.sort_unstable();
        pairs.dedup();
        let apart = |[a, b]: [usize; 2]| distance(points[a], points[b]);
        let mut ranked: Vec<_> = pairs
            .into_iter()
            .map(|[a, b]| {
                (
                    rim.lies_between(points[a], points[b]),
                    apart([a, b]) / (even[a] + even[b]),
                    [a, b],
                )
            })
            .collect();
        ranked.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let (mut joined, mut bonds, mut levers) = (Sets::new(count), Vec::new(), vec![0.0; count]);
        for (is_cut, length, [a, b]) in ranked {
            if (!is_cut && length < LONGEST_BOND) || joined.root(a) != joined.root(b) {
                joined.join(a, b);
                bonds.push([a, b]);
                [a, b].into_iter().for_each(|end| levers[end] += (0.5 * apart([a, b])).powi(2));
            }
        }
        let radius = |k: usize| {
            rim.distance(points[k])
                .clamp(LEAST_RADIUS * even[k], even[k])
                .max((levers[k] / LEVERS).sqrt())
        };
        Self {
            radii: (0..count).map(radius).collect(),
            sites: points.iter().copied().zip(areas).collect(),
            bonds,
        }
    }
}
