//! How a host arranges its arrays.

use super::Grid;
use crate::{Error, Result};

/// Where the components of a vector are held, in Arakawa's terms. Scalars are always at centres.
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

/// The block of cells that a host's array covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tile {
    /// Index of its first cell, from 0.
    pub origin: [usize; 2],
    /// Number of cells along x and y.
    pub size: [usize; 2],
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

impl Tile {
    /// The whole grid.
    pub fn whole(grid: &Grid) -> Self {
        Self { origin: [0, 0], size: [grid.nx(), grid.ny()] }
    }
}

/// A lattice of points: centres, the faces across one axis, or corners.
///
/// Along a staggered axis, point `k` lies between cells `k - 1` and `k`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lattice<'a> {
    grid: &'a Grid,
    layout: Layout,
    staggered: [bool; 2],
}

impl Layout {
    /// The lengths along x and y of an array that covers the whole grid, halos included.
    pub(crate) fn shape(&self, grid: &Grid, component: Component) -> [usize; 2] {
        self.tile_shape(Tile::whole(grid), component)
    }

    /// The lengths along x and y of an array that covers a tile, halos included.
    pub(crate) fn tile_shape(&self, tile: Tile, component: Component) -> [usize; 2] {
        let staggered = self.staggered(component);
        [0, 1].map(|axis| {
            let extra = usize::from(self.symmetric && staggered[axis]);
            self.halo[axis].saturating_mul(2).saturating_add(tile.size[axis]).saturating_add(extra)
        })
    }

    fn staggered(&self, component: Component) -> [bool; 2] {
        match (self.points, component) {
            (Points::A, _) | (_, Component::Scalar) => [false, false],
            (Points::B, _) => [true, true],
            (Points::C, Component::X) => [true, false],
            (Points::C, Component::Y) => [false, true],
        }
    }

    pub(super) fn lattice<'a>(&self, grid: &'a Grid, component: Component) -> Lattice<'a> {
        Lattice { grid, layout: *self, staggered: self.staggered(component) }
    }

    /// Checks that a tile lies within the grid, and that an array has the length that it needs.
    pub(crate) fn check(
        &self,
        grid: &Grid,
        tile: Tile,
        component: Component,
        field: &str,
        length: usize,
    ) -> Result<()> {
        let counts = [grid.nx(), grid.ny()];
        if (0..2).any(|axis| tile.origin[axis].saturating_add(tile.size[axis]) > counts[axis]) {
            return Err(Error::argument(format!(
                "{field}: a tile of {} by {} cells that starts at ({}, {}) does not fit in the \
                 grid of {} by {}",
                tile.size[0], tile.size[1], tile.origin[0], tile.origin[1], counts[0], counts[1]
            )));
        }
        let [width, height] = self.tile_shape(tile, component);
        let needed = width.saturating_mul(height);
        if length != needed {
            return Err(Error::argument(format!(
                "{field} has {length} values, but needs {needed}: {width} by {height}, with any \
                 halos"
            )));
        }
        Ok(())
    }
}

impl Lattice<'_> {
    pub fn is_centred(&self) -> bool {
        self.staggered == [false, false]
    }

    fn counts(&self) -> [usize; 2] {
        [self.grid.nx(), self.grid.ny()]
    }

    pub fn len(&self) -> usize {
        (0..2).map(|axis| self.counts()[axis] + usize::from(self.staggered[axis])).product()
    }

    /// Where a point is kept in a raw array.
    pub fn slot(&self, [i, j]: [isize; 2]) -> usize {
        j as usize * (self.grid.nx() + usize::from(self.staggered[0])) + i as usize
    }

    /// The point that has the index of cell 0.
    fn shift(&self, axis: usize) -> isize {
        (self.staggered[axis] && self.layout.indexing == Indexing::NorthEast).into()
    }

    /// Each point of a tile's array that is not in a halo, with its offset in the array.
    pub fn points(&self, tile: Tile) -> impl Iterator<Item = ([isize; 2], usize)> + use<> {
        let extra = [0, 1].map(|axis| self.layout.symmetric && self.staggered[axis]);
        let [nx, ny] = [0, 1].map(|axis| tile.size[axis] + usize::from(extra[axis]));
        let [i0, j0] = [0, 1].map(|axis| {
            tile.origin[axis] as isize + if extra[axis] { 0 } else { self.shift(axis) }
        });
        let [hx, hy] = self.layout.halo;
        (0..ny).flat_map(move |j| {
            (0..nx).map(move |i| {
                ([i0 + i as isize, j0 + j as isize], (j + hy) * (nx + 2 * hx) + i + hx)
            })
        })
    }

    /// Whether this tile, and no other, supplies a point.
    pub fn is_supplied_by(&self, tile: Tile, point: [isize; 2]) -> bool {
        let in_tile = |axis: usize| {
            let cell = (point[axis] - self.shift(axis)).clamp(0, self.counts()[axis] as isize - 1);
            (tile.origin[axis]..tile.origin[axis] + tile.size[axis]).contains(&(cell as usize))
        };
        in_tile(0) && in_tile(1) && self.held(point) == Some(point)
    }

    /// The copy of a point that is read from the host's arrays, if they hold one.
    fn held(&self, point: [isize; 2]) -> Option<[isize; 2]> {
        let along = |axis: usize| {
            let k = self.grid.topology.wrap(axis, point[axis], self.shift(axis));
            let is_held = (0..self.counts()[axis] as isize).contains(&(k - self.shift(axis)));
            (is_held || self.layout.symmetric).then_some(k)
        };
        Some([along(0)?, along(1)?])
    }

    /// The indices of the one, two or four cells that meet at a point.
    pub fn cells(&self, [i, j]: [isize; 2]) -> impl Iterator<Item = [isize; 2]> + use<> {
        let [sx, sy] = self.staggered.map(isize::from);
        (j - sy..=j).flat_map(move |j| (i - sx..=i).map(move |i| [i, j]))
    }

    /// A point is wet if every cell that meets there is sea.
    pub fn is_wet(&self, point: [isize; 2]) -> bool {
        self.cells(point).all(|index| self.grid.sea_at(index).is_some())
    }

    /// The wet points on the rim of a cell that the host's arrays hold.
    pub fn wet_points(&self, cell: usize) -> impl Iterator<Item = [isize; 2]> {
        let [i, j] = self.grid.topology.index(cell);
        let [sx, sy] = self.staggered.map(isize::from);
        (j..=j + sy)
            .flat_map(move |j| (i..=i + sx).map(move |i| [i, j]))
            .filter(|&point| self.is_wet(point))
            .filter_map(|point| self.held(point))
    }

    /// East at a staggered point; `None` right at a pole, where it has no meaning.
    pub fn east(&self, [i, j]: [isize; 2]) -> Option<[f64; 2]> {
        let (i, j) = (i as usize, j as usize);
        let [sx, sy] = self.staggered.map(|staggered| usize::from(!staggered));
        let position =
            super::vector::mean(&[self.grid.corner(i, j), self.grid.corner(i + sx, j + sy)]);
        (self.grid.sin_latitude(position).abs() < 1.0 - 1e-14).then(|| self.grid.east(position))
    }
}

impl Grid {
    /// The directions in the plane of the two components of a vector at a sea cell's centre.
    pub fn frame(&self, frame: Frame, cell: usize) -> [[f64; 2]; 2] {
        match frame {
            Frame::Grid => self.axes(cell),
            Frame::EastNorth => {
                let east = self.east_of_cell(cell);
                [east, super::vector::left(east)]
            }
        }
    }
}
