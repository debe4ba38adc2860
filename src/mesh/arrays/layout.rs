//! How a host arranges its arrays.

use crate::mesh::Mesh;
use crate::mesh::vector::{along, left, scaled};
use crate::{Error, Result};

/// Where the components of a vector are held, on a grid in Arakawa's terms. Scalars are always at
/// the centres of cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Points {
    /// Both at the centre.
    #[default]
    A,
    /// Both at a corner.
    B,
    /// Each on the face that it crosses.
    C,
    /// On a mesh, both at each node.
    Nodes,
    /// On a mesh, both at the centre of each element.
    Elements,
    /// On a mesh, both at the middle of each edge.
    Edges,
}

/// Which face or corner has the index of a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Indexing {
    /// The one after the centre (MOM6, NEMO).
    #[default]
    NorthEast,
    /// The one before the centre (ROMS, MITgcm).
    SouthWest,
}

/// The directions of a vector's two components.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frame {
    /// Along the grid's axes.
    #[default]
    Grid,
    /// East and north; on a flat grid, the plane's x and y.
    EastNorth,
}

/// What an array holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    /// A scalar, or a component of a tensor.
    Scalar,
    /// The first component of a vector.
    X,
    /// The second component of a vector.
    Y,
}

/// The arrangement of a host's array. By default: at centres, without halo, along the grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// Where vectors are held.
    pub points: Points,
    /// Which face or corner has the index of a cell.
    pub indexing: Indexing,
    /// Width of the halo on both sides, along x and y.
    pub halo: [usize; 2],
    /// The directions of the components.
    pub frame: Frame,
    /// Whether a staggered array holds both bounding faces, as MOM6's symmetric memory does.
    pub symmetric: bool,
}

/// A number type that a host may use: `f32` or `f64`. No other can implement it.
pub trait HostReal: Convert {}

impl HostReal for f64 {}
impl HostReal for f32 {}

/// Not exported, which seals [`HostReal`].
pub trait Convert: Copy {
    /// The value as a double.
    fn widen(self) -> f64;
    /// The nearest value to a double.
    fn narrow(value: f64) -> Self;
}

impl Convert for f64 {
    fn widen(self) -> f64 {
        self
    }

    fn narrow(value: f64) -> Self {
        value
    }
}

impl Convert for f32 {
    fn widen(self) -> f64 {
        self.into()
    }

    fn narrow(value: f64) -> Self {
        value as f32
    }
}

impl Layout {
    /// By how much a block of an array is longer than its cells along x and y.
    fn extra(&self, component: Component) -> [usize; 2] {
        let staggered = self.staggered(component);
        let along =
            |axis: usize| 2 * self.halo[axis] + usize::from(self.symmetric && staggered[axis]);
        [along(0), along(1)]
    }

    /// The lengths along x and y of a block of an array, halos included.
    pub(crate) fn block_shape(&self, mesh: &Mesh, component: Component) -> [usize; 2] {
        if let Some(all) = mesh.polygons() {
            return [self.count_points(all, component), 1];
        }
        let (tiles, extra) = (mesh.tiles(), self.extra(component));
        [tiles.block[0].saturating_add(extra[0]), tiles.block[1].saturating_add(extra[1])]
    }

    pub(crate) fn staggered(&self, component: Component) -> [bool; 2] {
        match (self.points, component) {
            (Points::A | Points::Nodes | Points::Elements | Points::Edges, _)
            | (_, Component::Scalar) => [false, false],
            (Points::B, _) => [true, true],
            (Points::C, Component::X) => [true, false],
            (Points::C, Component::Y) => [false, true],
        }
    }

    /// The length of an array, with all its blocks.
    pub(crate) fn length(&self, mesh: &Mesh, component: Component) -> usize {
        mesh.polygons().map_or_else(
            || mesh.tiles().length(self.extra(component)),
            |all| self.count_points(all, component),
        )
    }

    /// Refuses an arrangement that has no meaning on a mesh.
    pub(crate) fn check_on(&self, mesh: &Mesh) -> Result<()> {
        let is_of_grid =
            matches!(self.points, Points::B | Points::C) || self.halo != [0; 2] || self.symmetric;
        match mesh.polygons() {
            Some(_) if is_of_grid => Err(Error::argument(
                "on a mesh vectors lie at nodes, elements or edges, and the halo is what it does not own",
            )),
            None if matches!(self.points, Points::Nodes | Points::Elements | Points::Edges) => {
                Err(Error::argument("on a grid vectors lie at A, B or C points"))
            }
            _ => Ok(()),
        }
    }

    /// Checks that an array has the length that it needs.
    pub(crate) fn check(
        &self,
        mesh: &Mesh,
        component: Component,
        field: &str,
        length: usize,
    ) -> Result<()> {
        let ([width, height], needed) =
            (self.block_shape(mesh, component), self.length(mesh, component));
        if length == needed {
            return Ok(());
        }
        if let Some(all) = mesh.polygons() {
            let each = match self.points {
                _ if component == Component::Scalar => all.cells_on.name(),
                Points::Nodes => "node",
                Points::Elements => "element",
                Points::Edges => "edge",
                _ => all.cells_on.name(),
            };
            return Err(Error::argument(format!(
                "{field} has {length} values, but needs {needed}: one for each {each}"
            )));
        }
        Err(Error::argument(format!(
            "{field} has {length} values, but needs {needed}: {}{width} by {height}, with any halos",
            mesh.tiles().blocks_of()
        )))
    }
}

impl Mesh {
    /// The directions in the plane of the two components of a vector at a sea cell's centre.
    pub fn frame(&self, frame: Frame, cell: usize) -> [[f64; 2]; 2] {
        match frame {
            Frame::Grid => self.axes(cell),
            Frame::EastNorth => {
                let east = self.east_of_cell(cell);
                [east, left(east)]
            }
        }
    }

    /// The vector in the plane that has these components at a sea cell's centre.
    pub fn vector(&self, frame: Frame, cell: usize, [u, v]: [f64; 2]) -> [f64; 2] {
        let [first, second] = self.frame(frame, cell);
        along(scaled(first, u), v, second)
    }
}
