//! The points of a field on a mesh, and the polygons that they form.

use std::array::from_fn;

use super::Topology;
use crate::Result;
use crate::io::cf::mesh::degrees;
use crate::io::cf::{Hints, Vector, distance, embed};
use crate::mesh::unstructured::pole::Pole;
use crate::mesh::{CellsOn, MeshSpec};

/// Lists of numbers, one after another.
#[derive(Clone, Debug)]
struct Lists {
    starts: Vec<u32>,
    entries: Vec<u32>,
}

impl Lists {
    /// From pairs of a list and an entry.
    fn new(count: usize, pairs: impl Iterator<Item = [u32; 2]>) -> Self {
        let mut pairs: Vec<_> = pairs.collect();
        pairs.sort_unstable();
        let start = |list: usize| pairs.partition_point(|it| (it[0] as usize) < list) as u32;
        Self {
            starts: (0..=count).map(start).collect(),
            entries: pairs.iter().map(|it| it[1]).collect(),
        }
    }

    fn of(&self, list: usize) -> impl Iterator<Item = usize> + Clone + use<'_> {
        let range = self.starts[list] as usize..self.starts[list + 1] as usize;
        self.entries[range].iter().map(|&it| it as usize)
    }
}

/// Values on nodes form the elements. Those on elements form a polygon about each node.
#[derive(Clone, Debug)]
pub struct Scatter {
    pub places: [Vec<f64>; 2],
    members: Lists,
    polygons: Lists,
    is_geographic: bool,
    period: [Option<f64>; 2],
    /// About which the components of vectors are east and north.
    pub pole: Pole,
    /// Why they may not be truly east and north.
    pub doubt: Option<String>,
}

impl Scatter {
    pub fn new(mesh: &Topology, site: CellsOn, hints: &Hints) -> Result<Self> {
        let spec = mesh.read()?;
        let pairs = spec.checked_pairs().map_err(|why| mesh.file.fault(why))?;
        let nodes = Lists::new(spec.element_count(), pairs.iter().copied());
        let elements = Lists::new(spec.node_count(), pairs.iter().map(|&[a, b]| [b, a]));
        let (members, polygons) =
            if site == CellsOn::Nodes { (nodes, elements) } else { (elements, nodes) };
        let MeshSpec { nodes, centres, is_geographic, period, .. } = spec;
        let pole = Pole::new(hints.source.pole.map(|[x, y]| [x, y, 0.0]));
        let mut all =
            Self { places: nodes, members, polygons, is_geographic, period, pole, doubt: None };
        if site == CellsOn::Elements {
            all.places = centres.unwrap_or_else(|| all.middles());
        }
        Ok(all)
    }

    /// The means of the elements' nodes, while the places are still those of the nodes.
    fn middles(&self) -> [Vec<f64>; 2] {
        let middle = |element: usize| {
            let corners = self.polygons.of(element);
            let (count, first) = (
                corners.clone().count() as f64,
                corners.clone().next().map_or([f64::NAN; 3], |it| self.point(it)),
            );
            let offsets = corners.map(|node| self.offset(first, node));
            let point = offsets.fold(first, |sum, it| from_fn(|k| sum[k] + it[k] / count));
            <(f64, f64)>::from(if self.is_geographic {
                degrees(point)
            } else {
                [point[0], point[1]]
            })
        };
        <[_; 2]>::from(
            (0..self.polygons.starts.len() - 1).map(middle).unzip::<_, _, Vec<_>, Vec<_>>(),
        )
    }

    pub fn point(&self, index: usize) -> Vector {
        embed([self.places[0][index], self.places[1][index]], self.is_geographic)
    }

    /// From somewhere to the nearest copy of a point.
    pub fn offset(&self, from: Vector, index: usize) -> Vector {
        let to = self.point(index);
        from_fn(|k| match (to[k] - from[k], self.period.get(k)) {
            (apart, Some(&Some(period))) => apart - period * (apart / period).round(),
            (apart, _) => apart,
        })
    }

    /// The members of each polygon that has a point, in no order.
    pub fn around(&self, index: usize) -> impl Iterator<Item = impl Iterator<Item = usize>> {
        self.polygons.of(index).map(|polygon| self.members.of(polygon))
    }

    /// The longest way to the points that share a polygon with one.
    pub fn spacing(&self, index: usize) -> f64 {
        let (here, others) =
            (self.point(index), self.around(index).flatten().filter(|&it| it != index));
        let lengths = others.map(|other| distance(self.offset(here, other), [0.0; 3]));
        lengths.fold(0.0, f64::max)
    }
}
