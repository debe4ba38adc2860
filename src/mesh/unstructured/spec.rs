//! What a caller says about a mesh.

use crate::mesh::structured::spec::{MAX_CELLS, is_position, is_value};
use crate::{Error, Result};

/// Ids travel between ranks as doubles.
const LARGEST_ID: i64 = 1 << 52;

/// Where a mesh has its ice, and every other scalar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CellsOn {
    /// Each element is a cell, as in MPAS and ICON.
    #[default]
    Elements,
    /// Each node has the cell that reaches to the middles of its elements and edges, as in FESOM, FVCOM
    /// and SCHISM.
    Nodes,
}

impl CellsOn {
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Nodes { "node" } else { "element" }
    }
}

/// The description of an unstructured mesh, or of one rank's part of it. Start from [`Self::new`],
/// then set what differs.
///
/// Its boundary is the coast. Elements may run either way round, and have any number of nodes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshSpec {
    /// Longitudes and latitudes in degrees, or x and y in m.
    pub nodes: [Vec<f64>; 2],
    /// Whether it lies on the sphere.
    pub is_geographic: bool,
    /// A row of `width` nodes for each element. A short row is padded with -1, or with `first - 1`.
    pub elements: Vec<i64>,
    /// The most nodes that an element has.
    pub width: usize,
    /// The index of the first node: 0 or 1.
    pub first: i64,
    /// Where the ice is.
    pub cells: CellsOn,
    /// With cells on elements, where their values lie, if not at their centroids.
    pub centres: Option<[Vec<f64>; 2]>,
    /// The two nodes of each edge, for vectors that lie there. Without them, edges are in the order of
    /// their lower and then their higher node.
    pub edges: Option<Vec<[i64; 2]>>,
    /// The host's areas of the cells in m², which then replace those of the coordinates.
    pub area: Option<Vec<f64>>,
    /// For each cell, false on land.
    pub sea: Option<Vec<bool>>,
    /// For each node. Ice may cross the boundary between two that are true.
    pub open: Option<Vec<bool>>,
    /// On a plane, the lengths along x and y after which it repeats, in m.
    pub period: [Option<f64>; 2],
    /// If the coordinates are rotated: the true longitude and latitude of their north pole, and their
    /// longitude of the true one.
    pub pole: Option<[f64; 3]>,
    /// What all ranks know each node by. Nodes with one id are one node.
    pub node_ids: Option<Vec<i64>>,
    /// Likewise for elements. Ranks need them only if those are the cells.
    pub element_ids: Option<Vec<i64>>,
    /// For each cell, false in the halo.
    pub owned: Option<Vec<bool>>,
}

impl MeshSpec {
    /// A mesh that is all sea, with the ice on its elements, whose nodes are counted from 0.
    pub fn new(
        nodes: [Vec<f64>; 2],
        is_geographic: bool,
        elements: Vec<i64>,
        width: usize,
    ) -> Self {
        Self { nodes, is_geographic, elements, width, ..Self::default() }
    }

    pub(crate) fn node_count(&self) -> usize {
        self.nodes[0].len()
    }

    pub(crate) fn element_count(&self) -> usize {
        self.elements.len().checked_div(self.width).unwrap_or(0)
    }

    pub(crate) fn cell_count(&self) -> usize {
        if self.cells == CellsOn::Nodes { self.node_count() } else { self.element_count() }
    }

    pub(crate) fn node(&self, node: usize) -> [f64; 2] {
        [self.nodes[0][node], self.nodes[1][node]]
    }

    pub(super) fn ids(&self, of: CellsOn) -> Option<&[i64]> {
        if of == CellsOn::Nodes { self.node_ids.as_deref() } else { self.element_ids.as_deref() }
    }

    /// The global id of a node or an element, or else its index.
    pub(super) fn id(&self, of: CellsOn, index: usize) -> i64 {
        self.ids(of).map_or(index as i64 + self.first, |ids| ids[index])
    }

    pub(super) fn name(&self, of: CellsOn, index: usize) -> String {
        name(of, self.id(of, index), self.ids(of).is_none().then_some(self.first))
    }

    pub(super) fn fault(
        &self,
        of: CellsOn,
        index: usize,
        problem: impl std::fmt::Display,
    ) -> Error {
        Error::argument(format!("the mesh's {} {problem}.", self.name(of, index)))
    }

    /// The nodes of an element, counted from 0.
    pub(super) fn row(&self, element: usize) -> Result<impl Iterator<Item = usize>> {
        let (row, first) = (&self.elements[element * self.width..][..self.width], self.first);
        let row = &row
            [..row.iter().rposition(|&it| it != -1 && it != first - 1).map_or(0, |last| last + 1)];
        let last = self.node_count() as i64 + first - 1;
        let problem = match row.iter().find(|it| !(first..=last).contains(it)) {
            Some(index) => format!(
                "has the node {index}, which is out of range: nodes run from {first} to {last}"
            ),
            None if row.len() < 3 => format!(
                "has {} nodes, but needs 3 or more. They are counted from {first}",
                row.len()
            ),
            None => return Ok(row.iter().map(move |it| (it - first) as usize)),
        };
        Err(self.fault(CellsOn::Elements, element, problem))
    }

    /// Each element with each of its nodes.
    #[cfg(feature = "netcdf")]
    pub(crate) fn checked_pairs(&self) -> Result<Vec<[u32; 2]>> {
        self.check()?;
        let mut pairs = Vec::new();
        for element in 0..self.element_count() {
            pairs.extend(self.row(element)?.map(|node| [element as u32, node as u32]));
        }
        Ok(pairs)
    }

    /// Refuses arrays of the wrong lengths, and numbers that are impossible by themselves.
    pub(super) fn check(&self) -> Result<()> {
        let refuse = |why: String| Err(Error::argument(format!("the mesh{why}")));
        let (nodes, elements, cells) = (self.node_count(), self.element_count(), self.cell_count());
        if !self.elements.is_empty()
            && (self.width < 3 || !self.elements.len().is_multiple_of(self.width))
        {
            return refuse(format!(
                "'s elements are {} numbers in rows of {}, but each needs a whole row of 3 or more",
                self.elements.len(),
                self.width
            ));
        }
        if cells > MAX_CELLS || self.elements.len() > 16 * MAX_CELLS {
            return refuse(format!(
                " has {cells} cells in rows of {}, but at most {MAX_CELLS} are allowed",
                self.width
            ));
        }
        let centres = |axis: usize| self.centres.as_ref().map(|it| it[axis].len());
        let (cell, element) = (self.cells.name(), "element");
        let lengths = [
            ("second coordinate", Some(self.nodes[1].len()), nodes, "node"),
            ("centres", centres(0), elements, element),
            ("centres", centres(1), elements, element),
            ("area", self.area.as_ref().map(Vec::len), cells, cell),
            ("mask", self.sea.as_ref().map(Vec::len), cells, cell),
            ("owned", self.owned.as_ref().map(Vec::len), cells, cell),
            ("open", self.open.as_ref().map(Vec::len), nodes, "node"),
            ("node_ids", self.node_ids.as_ref().map(Vec::len), nodes, "node"),
            ("element_ids", self.element_ids.as_ref().map(Vec::len), elements, element),
        ];
        for (name, length, needed, each) in lengths {
            if let Some(length) = length.filter(|&it| it != needed) {
                return refuse(format!(
                    " has {length} values for {name}, but needs {needed}: one for each {each}"
                ));
            }
        }
        let mut ids = self.node_ids.iter().chain(&self.element_ids).flatten();
        let is_bad_pole = |[x, y, turn]: [f64; 3]| {
            !(self.is_geographic && is_position([x, y], true) && is_value(turn))
        };
        let is_bad_period = |&it: &f64| self.is_geographic || !(is_value(it) && it > 0.0);
        if let Some(id) = ids.find(|id| !(0..LARGEST_ID).contains(id)) {
            refuse(format!(" has the global id {id}, but ids must lie from 0 to 2^52"))
        } else if !(0..=1).contains(&self.first) {
            refuse(format!("'s first index is {}, but must be 0 or 1", self.first))
        } else if self.pole.is_some_and(is_bad_pole) {
            refuse("'s rotated pole needs a mesh on the sphere, and angles in degrees".to_owned())
        } else if self.period.iter().flatten().any(is_bad_period) {
            refuse("'s period needs a mesh on a plane, and a positive length in m. The sphere needs none".to_owned())
        } else if self.centres.is_some() && self.cells == CellsOn::Nodes {
            refuse(
                " has its cells on nodes, and those are their centres. Give no others".to_owned(),
            )
        } else {
            self.check_positions()
        }
    }

    fn check_positions(&self) -> Result<()> {
        for (of, [x, y]) in [(CellsOn::Nodes, &self.nodes)]
            .into_iter()
            .chain(self.centres.iter().map(|it| (CellsOn::Elements, it)))
        {
            if let Some(index) =
                (0..x.len()).find(|&it| !is_position([x[it], y[it]], self.is_geographic))
            {
                return Err(self.fault(
                    of,
                    index,
                    format!(
                        "lies at ({}, {}), which is no place in degrees or in m",
                        x[index], y[index]
                    ),
                ));
            }
        }
        Ok(())
    }
}

/// A node or an element by its global id, or by its index if that is counted from a `first`.
pub(super) fn name(of: CellsOn, id: i64, first: Option<i64>) -> String {
    match first {
        Some(first) => format!("{} {id} (counted from {first})", of.name()),
        None => format!("{} with the global id {id}", of.name()),
    }
}
