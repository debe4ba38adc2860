//! The part of the plane that is nearest to each of some points.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::dem::bounding_box;
use crate::mesh::shape::{Ring, Shape, nearer_than};
use crate::mesh::vector::{difference, dot};

type Point = [f64; 2];

/// Points within a shape.
pub struct Sites {
    pub points: Vec<Point>,
    tree: RTree<GeomWithData<Point, usize>>,
    bounds: [Point; 2],
}

/// What is nearest to one of them, within the box around the shape.
pub struct Polygon {
    /// From its point.
    pub ring: Ring,
    /// The square of the distance to its furthest corner.
    pub reach: f64,
    /// The points that have cut it, the nearest first.
    pub neighbours: Vec<usize>,
}

impl Sites {
    pub fn new(shape: &Shape, points: Vec<Point>) -> Self {
        let tree = RTree::bulk_load(
            points.iter().zip(0..).map(|(&at, index)| GeomWithData::new(at, index)).collect(),
        );
        Self { points, tree, bounds: bounding_box(shape[0].iter().copied()) }
    }

    pub fn polygon(&self, site: usize) -> Polygon {
        let point = self.points[site];
        let [[west, south], [east, north]] = self.bounds.map(|it| difference(it, point));
        let mut ring = vec![[west, south], [east, south], [east, north], [west, north]];
        let (mut reach, mut neighbours) = (f64::INFINITY, Vec::new());
        for (other, square) in
            self.tree.nearest_neighbor_iter_with_distance_2(&point).filter(|it| it.0.data != site)
        {
            if square > 4.0 * reach {
                break;
            }
            let cut = nearer_than(&ring, difference(*other.geom(), point));
            neighbours.extend((cut != ring).then_some(other.data));
            (reach, ring) = (cut.iter().map(|&it| dot(it, it)).fold(0.0, f64::max), cut);
        }
        Polygon { ring, reach, neighbours }
    }
}
