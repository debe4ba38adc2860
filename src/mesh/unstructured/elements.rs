//! The elements that one rank was given: checked, turned anticlockwise, and joined along their edges.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::pole::Pole;
use super::{CellsOn, MeshSpec};
use crate::Result;
use crate::mesh::plane::direction;
use crate::mesh::vector::{along, cross3, difference, dot, mean, scaled, unit};

/// An element with less area than this share of its size squared has none.
const FLAT: f64 = 1e-10;
const NONE: u32 = u32::MAX;

/// A direction on the sphere, or a point of the plane z = 0.
pub type Point = [f64; 3];

/// A half-edge runs from a node of an element to its next. They are numbered element after element,
/// each from its node of the lowest id.
pub struct Elements<'a> {
    pub spec: &'a MeshSpec,
    /// The lowest x and y of all ranks' nodes, where a period begins.
    pub low: [f64; 2],
    pub points: Vec<Point>,
    /// For each node, the first with its id.
    pub first_of: Vec<u32>,
    starts: Vec<u32>,
    /// For each half-edge: its first node, its element, and the one that runs against it.
    nodes: Vec<u32>,
    owners: Vec<u32>,
    twins: Vec<u32>,
    /// The half-edges after their lower and higher nodes, in order.
    sorted: Vec<[u32; 3]>,
}

impl<'a> Elements<'a> {
    pub fn new(spec: &'a MeshSpec, low: [f64; 2]) -> Result<Self> {
        let mut firsts = FxHashMap::default();
        let first = |node: usize| {
            spec.node_ids
                .as_ref()
                .map_or(node as u32, |ids| *firsts.entry(ids[node]).or_insert(node as u32))
        };
        let first_of = (0..spec.node_count()).map(first).collect();
        let (points, nodes, owners, twins, sorted) = Default::default();
        let mut all =
            Self { spec, low, points, first_of, starts: vec![0], nodes, owners, twins, sorted };
        let pole = Pole::new(spec.pole);
        all.points = (0..spec.node_count()).map(|node| all.embed(&pole, spec.node(node))).collect();
        (0..spec.element_count()).try_for_each(|element| all.add(element))?;
        all.join()?;
        Ok(all)
    }

    /// The point at some coordinates, within the first period.
    pub fn embed(&self, pole: &Pole, [x, y]: [f64; 2]) -> Point {
        if self.spec.is_geographic {
            pole.turned(direction(x, y))
        } else {
            self.wrapped([x, y, 0.0])
        }
    }

    pub fn wrapped(&self, point: Point) -> Point {
        self.shifted(point, |axis, period| -((point[axis] - self.low[axis]) / period).floor())
    }

    /// The copy of a point that is nearest to another.
    pub fn near(&self, point: Point, anchor: Point) -> Point {
        self.shifted(point, |axis, period| ((anchor[axis] - point[axis]) / period).round())
    }

    fn shifted(&self, mut point: Point, laps: impl Fn(usize, f64) -> f64) -> Point {
        for (axis, period) in self.spec.period.into_iter().enumerate() {
            point[axis] += period.map_or(0.0, |it| it * laps(axis, it));
        }
        point
    }

    /// The node that an index of the caller's stands for.
    pub fn node_at(&self, index: i64) -> Option<u32> {
        self.first_of.get(usize::try_from(index.checked_sub(self.spec.first)?).ok()?).copied()
    }

    pub fn id(&self, node: usize) -> i64 {
        self.spec.id(CellsOn::Nodes, node)
    }

    fn add(&mut self, element: usize) -> Result<()> {
        let (spec, start) = (self.spec, self.nodes.len());
        let fault = |problem: String| spec.fault(CellsOn::Elements, element, problem);
        for given in spec.row(element)? {
            let (node, index) = (self.first_of[given], given as i64 + spec.first);
            if self.nodes[start..].contains(&node) {
                return Err(fault(format!("repeats the node {index}. Pad a short row with -1")));
            }
            self.nodes.push(node);
        }
        let length = self.nodes.len() - start;
        self.starts.push(self.nodes.len() as u32);
        self.owners.resize(self.nodes.len(), element as u32);
        let lowest =
            (0..length).min_by_key(|&k| self.id(self.nodes[start + k] as usize)).unwrap_or(0);
        self.nodes[start..].rotate_left(lowest);
        let area: f64 = self.triangles(element, self.corner(start)).map(|it| it.0).sum();
        let size = self
            .half_edges(element)
            .map(|it| difference(self.corner(it), self.corner(start)))
            .map(|it| dot(it, it))
            .fold(0.0, f64::max);
        if area.abs() <= FLAT * size {
            return Err(fault(
                "has no area: its nodes lie on one line, or its sides cross".to_owned(),
            ));
        }
        if area < 0.0 {
            self.nodes[start + 1..].reverse();
        }
        if self.triangles(element, self.centroid(element)).any(|it| it.0 <= 0.0) {
            return Err(fault("is twisted, or too hollow for all its sides to be seen from its middle. List its nodes in order round it".to_owned()));
        }
        Ok(())
    }

    /// The area and the middle of the triangle from a point to each side.
    fn triangles(&self, element: usize, from: Point) -> impl Iterator<Item = (f64, Point)> {
        let up = if self.spec.is_geographic { from } else { [0.0, 0.0, 1.0] };
        self.half_edges(element).map(move |edge| {
            let [a, b] = [edge, self.next(edge)].map(|it| self.corner(it));
            (0.5 * dot(up, cross3(difference(a, from), difference(b, from))), mean(&[from, a, b]))
        })
    }

    fn on_surface(&self, point: Point) -> Point {
        if self.spec.is_geographic { unit(point) } else { point }
    }

    pub fn centroid(&self, element: usize) -> Point {
        let first = self.corner(self.starts[element] as usize);
        let add = |(sum, moment): (f64, Point), (area, middle)| {
            (sum + area, along(moment, area, difference(middle, first)))
        };
        let (area, moment) = self.triangles(element, first).fold((0.0, [0.0; 3]), add);
        self.on_surface(along(first, 1.0, scaled(moment, area.recip())))
    }

    /// The middle of the edge between two nodes, with the same bits either way.
    pub fn middle(&self, mut nodes: [usize; 2]) -> Point {
        nodes.sort_by_key(|&node| self.id(node));
        let [a, b] = nodes.map(|node| self.points[node]);
        self.on_surface(mean(&[a, self.near(b, a)]))
    }

    /// Where a half-edge starts, in the copy of its element that lies by that one's first node.
    pub fn corner(&self, edge: usize) -> Point {
        let first = self.half_edges(self.element(edge)).start;
        self.near(self.points[self.nodes[edge] as usize], self.points[self.nodes[first] as usize])
    }

    pub fn half_edges(&self, element: usize) -> Range<usize> {
        self.starts[element] as usize..self.starts[element + 1] as usize
    }

    /// As [`MeshSpec::elements`] has them, but all anticlockwise.
    pub fn rows(&self) -> Vec<i64> {
        let row = |element: usize| {
            let nodes = self.nodes[self.half_edges(element)]
                .iter()
                .map(|&it| i64::from(it) + self.spec.first);
            nodes.chain(std::iter::repeat(-1)).take(self.spec.width)
        };
        (0..self.spec.element_count()).flat_map(row).collect()
    }

    pub fn half_edge_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn element(&self, edge: usize) -> usize {
        self.owners[edge] as usize
    }

    pub fn next(&self, edge: usize) -> usize {
        let all = self.half_edges(self.element(edge));
        if edge + 1 == all.end { all.start } else { edge + 1 }
    }

    pub fn previous(&self, edge: usize) -> usize {
        let all = self.half_edges(self.element(edge));
        (if edge == all.start { all.end } else { edge }) - 1
    }

    /// The nodes that a half-edge runs from and to.
    pub fn ends(&self, edge: usize) -> [usize; 2] {
        [edge, self.next(edge)].map(|it| self.nodes[it] as usize)
    }

    pub fn twin(&self, edge: usize) -> Option<usize> {
        (self.twins[edge] != NONE).then_some(self.twins[edge] as usize)
    }

    /// A half-edge of each edge, in the order of their lower and then their higher nodes.
    pub fn edges(&self) -> impl Iterator<Item = usize> {
        self.sorted.chunk_by(|a, b| a[..2] == b[..2]).map(|all| all[0][2] as usize)
    }

    /// The first half-edge between two nodes.
    pub fn between(&self, [a, b]: [u32; 2]) -> Option<usize> {
        let key = [a.min(b), a.max(b)];
        let found = self.sorted.get(self.sorted.partition_point(|it| it[..2] < key[..]))?;
        (found[..2] == key).then_some(found[2] as usize)
    }

    fn join(&mut self) -> Result<()> {
        let entry = |edge: usize| {
            let [a, b] = self.ends(edge);
            [a.min(b), a.max(b), edge].map(|it| it as u32)
        };
        self.sorted = (0..self.nodes.len()).map(entry).collect();
        self.sorted.sort_unstable();
        self.twins = vec![NONE; self.nodes.len()];
        for all in self.sorted.chunk_by(|a, b| a[..2] == b[..2]) {
            let name =
                |k: usize| self.spec.name(CellsOn::Elements, self.element(all[k][2] as usize));
            let problem = match *all {
                [_] => continue,
                [[.., a], [.., b]] if self.nodes[a as usize] != self.nodes[b as usize] => {
                    (self.twins[a as usize], self.twins[b as usize]) = (b, a);
                    continue;
                }
                [_, _] => format!("{} lies on the same side of it, so the two overlap", name(0)),
                _ => format!("so do {} and {}. No edge can be shared by three", name(0), name(1)),
            };
            return Err(self.edge_fault(all[all.len() - 1][2] as usize, &problem));
        }
        Ok(())
    }

    pub fn edge_fault(&self, edge: usize, problem: &str) -> crate::Error {
        let [a, b] = self.ends(edge).map(|node| self.id(node));
        self.spec.fault(
            CellsOn::Elements,
            self.element(edge),
            format!("has the edge from node {a} to node {b}, and {problem}"),
        )
    }
}
