//! The cells of a mesh, as the rank that was given them traces them.

use smallvec::SmallVec;

use super::elements::{Elements, Point};
use super::{CellsOn, OPEN, WALL};
use crate::Result;
use crate::mesh::vector::{along, difference, mean};
use crate::parallel::Ranks;

/// A side of a cell, before it is laid out in the plane.
#[derive(Clone, Copy)]
pub struct Traced {
    pub start: Point,
    pub bend: Point,
    pub across: u32,
}

/// The point from which all of a cell's outline is seen, and its sides.
pub type Outline = (Point, SmallVec<[Traced; 8]>);

pub struct Tracer<'a> {
    elements: &'a Elements<'a>,
    /// Of each cell that the rank was given.
    numbers: &'a [u32],
    /// With cells on elements, the number across each half-edge. With cells on nodes, the half-edges in
    /// the order of the nodes that they leave.
    table: Vec<u32>,
}

impl<'a> Tracer<'a> {
    /// All ranks call together.
    pub fn new(
        elements: &'a Elements,
        numbers: &'a [u32],
        is_owned: &[bool],
        ranks: &Ranks,
    ) -> Result<Self> {
        let mut tracer = Self { elements, numbers, table: Vec::new() };
        let all = 0..elements.half_edge_count();
        if elements.spec.cells == CellsOn::Nodes {
            tracer.table = all.map(|edge| edge as u32).collect();
            tracer.table.sort_by_cached_key(|&edge| {
                let [from, to] = elements.ends(edge as usize);
                (from, elements.id(to))
            });
            return Ok(tracer);
        }
        let is_own = |edge: usize| is_owned[elements.element(edge)];
        tracer.table = all
            .clone()
            .map(|edge| elements.twin(edge).map_or(WALL, |it| numbers[elements.element(it)]))
            .collect();
        // What lies beyond the rank's own elements is asked of the others, so it needs no halo.
        let outer: Vec<usize> =
            all.filter(|&edge| is_own(edge) && !elements.twin(edge).is_some_and(is_own)).collect();
        let row = |&edge: &usize| {
            let [a, b] = elements.ends(edge).map(|node| elements.id(node) as f64);
            [a.min(b), a.max(b), f64::from(a < b), numbers[elements.element(edge)].into()]
        };
        let rows: Vec<_> = outer.iter().map(row).collect();
        let mut checked = Ok(());
        for (&edge, [across]) in
            outer.iter().zip(ranks.ask(&rows, |row| row[0] as usize % ranks.count(), partners))
        {
            tracer.table[edge] = if across == f64::from(WALL) {
                tracer.boundary(elements.ends(edge))
            } else {
                across as u32
            };
            if across < 0.0 {
                checked = checked.and(Err(elements.edge_fault(
                    edge,
                    "other ranks' elements overlap it there, or share it by three",
                )));
            }
        }
        ranks.agree(checked.map(|()| tracer))
    }

    fn boundary(&self, nodes: [usize; 2]) -> u32 {
        if self.elements.spec.open.as_ref().is_some_and(|open| open[nodes[0]] && open[nodes[1]]) {
            OPEN
        } else {
            WALL
        }
    }

    pub fn trace(&self, cell: usize) -> Result<Outline> {
        if self.elements.spec.cells == CellsOn::Nodes {
            return self.around_node(cell);
        }
        let (elements, centroid) = (self.elements, self.elements.centroid(cell));
        let hub = elements.wrapped(centroid);
        let corner = |edge: usize| along(elements.corner(edge), 1.0, difference(hub, centroid));
        let side = |edge: usize| Traced {
            start: corner(edge),
            bend: [f64::NAN; 3],
            across: self.table[edge],
        };
        Ok((hub, elements.half_edges(cell).map(side).collect()))
    }

    /// The median-dual cell. Each side crosses an edge, from the middle of one element to that of the
    /// next. At the boundary half of each edge is a side too.
    fn around_node(&self, node: usize) -> Result<Outline> {
        let (elements, hub, mut sides) =
            (self.elements, self.elements.points[node], SmallVec::new());
        let before = |node: usize| {
            self.table.partition_point(|&edge| elements.ends(edge as usize)[0] < node)
        };
        let leaving =
            || self.table[before(node)..before(node + 1)].iter().map(|&edge| edge as usize);
        let middle = |other: usize| elements.near(elements.middle([node, other]), hub);
        let centroid = |edge: usize| elements.near(elements.centroid(elements.element(edge)), hub);
        let crossing = |start: Point, other: usize| Traced {
            start,
            bend: middle(other),
            across: self.numbers[other],
        };
        let shore = |start: Point, other: usize| Traced {
            start,
            bend: mean(&[hub, middle(other)]),
            across: self.boundary([node, other]),
        };

        // A sector of sea starts at each edge of the boundary. Without any there is one ring.
        let mut firsts: SmallVec<[usize; 2]> =
            leaving().filter(|&edge| elements.twin(edge).is_none()).collect();
        if firsts.is_empty() {
            firsts.extend(leaving().next());
        }
        let mut passed = 0;
        for first in firsts {
            let (mut edge, other) = (first, elements.ends(first)[1]);
            if elements.twin(first).is_none() {
                sides.extend([shore(hub, other), crossing(middle(other), other)]);
            }
            loop {
                let arriving = elements.previous(edge);
                let other = elements.ends(arriving)[0];
                sides.push(crossing(centroid(edge), other));
                passed += 1;
                match elements.twin(arriving) {
                    Some(next) if next == first => break,
                    Some(next) => edge = next,
                    None => break sides.push(shore(middle(other), other)),
                }
            }
        }
        if passed < leaving().count() {
            return Err(elements.spec.fault(
                CellsOn::Nodes,
                node,
                "has a whole ring of elements, and more on top of those",
            ));
        }
        Ok((hub, sides))
    }
}

/// For each row of two nodes, a direction and a cell: the cell of the one row that runs against it,
/// or else a wall. It is -1 if rows clash.
fn partners(rows: &[[f64; 4]]) -> Vec<[f64; 1]> {
    let key = |&row: &usize| [rows[row][0], rows[row][1]].map(|id| id as u64);
    let (mut order, mut answers): (Vec<usize>, _) =
        ((0..rows.len()).collect(), vec![[-1.0]; rows.len()]);
    order.sort_unstable_by_key(key);
    for all in order.chunk_by(|a, b| key(a) == key(b)) {
        match *all {
            [only] => answers[only] = [WALL.into()],
            [a, b] if rows[a][2] != rows[b][2] => {
                (answers[a], answers[b]) = ([rows[b][3]], [rows[a][3]])
            }
            _ => {}
        }
    }
    answers
}
