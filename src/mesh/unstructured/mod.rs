//! Meshes of triangles, hexagons or any polygons, whose cells keep tables of their sides.

mod build;
pub mod curve;
mod elements;
mod fans;
mod links;
mod locate;
mod numbering;
mod outline;
pub mod pole;
mod spec;
mod stencils;

pub use spec::{CellsOn, MeshSpec};

use super::arrays::points::HostPoints;
use super::decomposition::patches::PATCH;
use super::decomposition::routes::Routes;
use super::sides::Link;
use super::{CellMap, Mesh};
use crate::parallel::columns::columns;
use pole::Pole;

/// What lies across a side that leads to no cell.
const WALL: u32 = u32::MAX;
const OPEN: u32 = u32::MAX - 1;

columns! {
    /// A cell. Points are in the plane.
    pub struct Polygon {
        /// Where its sides start among those of its patch, and how many it has.
        first: f64,
        count: f64,
        /// Where its values lie.
        centre: [f64; 2],
        /// From which all its outline is seen: its node, or the centroid of its element.
        hub: [f64; 2],
        /// Of the centre: true longitude and latitude, or x and y.
        coordinates: [f64; 2],
        /// The mesh's x axis there.
        axis: [f64; 2],
        /// True lengths across it and along it, in m.
        size: [f64; 2],
        /// The share of a whole turn about its hub that it fills.
        view: f64,
        /// Its place in the order of the global ids, and its own.
        place: f64,
        id: f64,
    }
}

/// It runs from its start to that of the next. With cells on nodes it bends on the way, where it
/// crosses an edge.
#[derive(Clone, Copy)]
pub struct Side {
    start: [f64; 2],
    bend: [f64; 2],
    /// The number of the cell beyond, the side by which that is entered, and the laps to it.
    across: u32,
    entry: u16,
    laps: [i8; 2],
}

impl Side {
    const NUMBERS: usize = 8;

    /// The number of the cell beyond, if there is one.
    #[inline(always)]
    pub fn across(&self) -> Option<usize> {
        (self.across < OPEN).then_some(self.across as usize)
    }

    pub fn is_open(&self) -> bool {
        self.across == OPEN
    }

    fn row(&self) -> [f64; Self::NUMBERS] {
        let Self { start: [a, b], bend: [c, d], across, entry, laps } = *self;
        [a, b, c, d, across.into(), entry.into(), laps[0].into(), laps[1].into()]
    }

    fn from_row(&[a, b, c, d, across, entry, x, y]: &[f64; Self::NUMBERS]) -> Self {
        Self {
            start: [a, b],
            bend: [c, d],
            across: across as u32,
            entry: entry as u16,
            laps: [x as i8, y as i8],
        }
    }
}

#[derive(Default)]
pub struct Polygons {
    /// Of the whole mesh.
    pub count: usize,
    pub cells_on: CellsOn,
    pub cells: CellMap<Polygon>,
    /// For each slot, those of its cells.
    sides: Vec<Vec<Side>>,
    /// For each patch of the mesh: it, those with a cell that touches it, and those a step beyond such
    /// a cell.
    rings: Vec<Vec<u32>>,
    /// The place of each of this rank's own cells, and the cell, in order.
    pub own: Vec<(u32, u32)>,
    /// A hash of which places adjoin. Restart files hold it.
    pub code: usize,
    /// A sum of the areas with weights that look random, which tells if any has changed.
    pub weighted_area: f64,
    pub pole: Pole,
    /// The index of the first node and element, unless cells have global ids.
    first: Option<i64>,
    pub host: HostPoints,
    /// On the first rank, the description of a mesh that no host gave, for the files of its run.
    pub whole: Option<MeshSpec>,
}

impl Polygons {
    #[inline(always)]
    pub fn sides(&self, cell: usize) -> &[Side] {
        let Polygon { first, count, .. } = self.cells[cell];
        self.sides
            .get(cell / PATCH)
            .map_or(&[], |all| &all[first as u32 as usize..][..count as u32 as usize])
    }

    #[inline]
    pub fn ends(&self, cell: usize, side: usize) -> [[f64; 2]; 2] {
        let sides = self.sides(cell);
        [sides[side].start, sides.get(side + 1).unwrap_or(&sides[0]).start]
    }

    /// Where a side crosses its edge, or the middle of one that is an edge.
    pub fn bend(&self, cell: usize, side: usize) -> [f64; 2] {
        self.sides(cell)[side].bend
    }

    #[inline(always)]
    pub fn trace(&self, cell: usize, mut visit: impl FnMut(usize, [[f64; 2]; 2])) {
        let (sides, bends) = (self.sides(cell), self.cells_on == CellsOn::Nodes);
        for (side, &Side { start, bend, .. }) in sides.iter().enumerate() {
            let end = sides.get(side + 1).unwrap_or(&sides[0]).start;
            for piece in 0..1 + usize::from(bends) {
                visit(side, if bends { [[start, bend], [bend, end]][piece] } else { [start, end] });
            }
        }
    }

    pub fn ring(&self, patch: usize) -> impl Iterator<Item = usize> {
        self.rings[patch].iter().map(|&it| it as usize)
    }

    pub fn name(&self, cell: usize) -> String {
        spec::name(self.cells_on, self.cells[cell].id as i64, self.first)
    }

    /// Gives each rank the cells of the patches that it wants. All call together.
    pub fn spread(&mut self, routes: &Routes) {
        routes.spread(&mut self.cells);
        let pack = |all: &mut Vec<Vec<Side>>, slot: usize, list: &mut Vec<f64>| {
            list.extend(all[slot].iter().flat_map(Side::row))
        };
        routes.pass(true, &mut self.sides, pack, |all, slot, numbers| {
            all.resize(all.len().max(slot + 1), Vec::new());
            all[slot] = numbers.as_chunks().0.iter().map(Side::from_row).collect();
        });
    }
}

impl Mesh {
    /// The tables of a mesh that is known not to be a grid.
    #[inline(always)]
    pub fn tables(&self) -> &Polygons {
        self.polygons().expect("a grid has ways of its own")
    }

    /// The cell across a side, whatever it is, if this rank holds it.
    #[inline(always)]
    fn held_across(&self, side: &Side) -> Option<usize> {
        let number = side.across()?;
        Some(self.patches.slot(number / PATCH)? * PATCH + number % PATCH)
    }

    /// The way into that.
    #[inline(always)]
    fn peek_polygon(&self, cell: usize, side: usize) -> Option<Link> {
        let it = &self.tables().sides(cell)[side];
        Some(Link {
            cell: self.held_across(it)?,
            side: it.entry.into(),
            laps: it.laps.map(i32::from),
        })
    }

    /// Likewise, where it must be held. To take it for land would give a wrong answer.
    #[inline(always)]
    pub fn next_polygon(&self, cell: usize, side: usize) -> Option<Link> {
        self.tables().sides(cell)[side].across()?;
        Some(self.peek_polygon(cell, side).expect("a rank holds every cell that it reaches"))
    }
}
