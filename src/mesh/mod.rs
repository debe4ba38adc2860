//! The host's mesh: cells with any number of sides, their coast, and their division among ranks.
//!
//! Each cell is a polygon in the plane where the engine works. Its side `k` runs from its corner `k`
//! to the next. A rank holds only some [patches](decomposition::patches) of cells, and knows a cell by
//! its place among those. A [grid](structured) finds its corners and neighbours from i and j, and any
//! [other mesh](unstructured) keeps tables of them.

pub mod arrays;
mod cached_field;
pub mod cell_map;
mod coast;
pub mod curve;
pub mod decomposition;
pub mod gradient;
pub mod locate;
pub mod mask;
pub mod plane;
pub mod shape;
pub mod sides;
mod spatial_index;
mod statistics;
pub mod structured;
#[cfg(test)]
pub mod tests;
mod through;
pub mod unstructured;
pub mod vector;

pub use arrays::export::{Cells, Transfer};
pub use arrays::import::{Expected, scalar};
pub use arrays::lattice::Raw;
pub use arrays::layout::{Component, Frame, HostReal, Indexing, Layout, Points};
pub use cached_field::{CachedField, Formula, Values};
pub use cell_map::CellMap;
pub use coast::Coastline;
use coast::Slivers;
pub use decomposition::share::Move;
pub use decomposition::tiles::{Tile, Tiles};
pub use locate::Place;
#[cfg(any(test, feature = "netcdf"))]
pub use plane::EARTH_RADIUS;
pub use plane::Plane;
pub use sides::{Barriers, Crossing, OpenEdge};
pub use statistics::Statistics;
pub use structured::spec::{Coordinates, Fold, GridSpec, MAX_CELLS};
pub use structured::survey::Centres;
pub use through::Through;
pub use unstructured::{CellsOn, MeshSpec};

use crate::{Error, Result};
use decomposition::patches::Patches;
use decomposition::routes::Routes;
use decomposition::share::Host;
use mask::Flags;
use spatial_index::SpatialIndex;
use structured::curvilinear::Curvilinear;
use unstructured::Polygons;

use structured::spec;
use structured::topology::Topology;

/// A host's cell area may differ from that of the corners by this factor, as in narrowed straits.
const AREA_TOLERANCE: f64 = 20.0;

enum Geometry {
    Uniform { spacing: [f64; 2] },
    Curvilinear(Box<Curvilinear>),
    Polygons(Box<Polygons>),
}

/// What is found of the whole mesh as its cells are laid out.
#[derive(Default)]
pub struct Lie {
    pub plane: Option<Plane>,
    /// 1 if the corners of cells run anticlockwise, seen from above; else -1.
    pub handedness: f64,
    /// The lowest and the highest corner of a box that holds all the sea.
    pub bounds: [[f64; 2]; 2],
    /// On a flat periodic grid, how far the plane coordinate moves in one lap of the index.
    pub laps: [Option<f64>; 2],
}

/// This rank's part of a mesh with its land mask, laid out in the engine's plane.
pub struct Mesh {
    pub patches: Patches,
    /// Of a grid.
    topology: Topology,
    geometry: Geometry,
    pub lie: Lie,
    pub mask: CellMap<Flags>,
    areas: CellMap<f64>,
    spatial_index: SpatialIndex,
    host: Host,
    rim: Routes,
    reach: Routes,
    /// How often patches have been held and given up.
    holds: u64,
    slivers: Slivers,
    /// Points where a whole row of cells meets.
    poles: Vec<[f64; 2]>,
    /// The most that any cell has.
    most_sides: usize,
    open: bool,
}

impl Mesh {
    /// One whose cells have yet to learn of each other.
    fn bare(
        patches: Patches,
        (geometry, lie): (Geometry, Lie),
        (mask, areas): (CellMap<Flags>, CellMap<f64>),
        open: bool,
    ) -> Self {
        let (topology, spatial_index, host, rim, reach, slivers, poles) = Default::default();
        Self {
            patches,
            topology,
            geometry,
            lie,
            mask,
            areas,
            spatial_index,
            host,
            rim,
            reach,
            holds: 0,
            slivers,
            poles,
            most_sides: 4,
            open,
        }
    }

    pub fn fault(&self, cell: usize, problem: &str) -> Error {
        Error::argument(format!("the {}'s {} {problem}.", self.noun(), self.describe(cell)))
    }

    /// What a message calls it.
    pub fn noun(&self) -> &'static str {
        if self.polygons().is_some() { "mesh" } else { "grid" }
    }

    fn adopt_areas(&mut self, given: &CellMap<f64>) -> Result<()> {
        for cell in self.cells() {
            if !self.is_sea(cell) {
                continue;
            }
            let (own, area) = (self.areas[cell], given[cell]);
            if !(spec::is_value(area)
                && (own / AREA_TOLERANCE..=own * AREA_TOLERANCE).contains(&area))
            {
                return Err(Error::argument(format!(
                    "the area of the {}'s {} is given as {area:e}, but its corners enclose \
                     {own:.3e} m². Give areas in m², or leave them out.",
                    self.noun(),
                    self.describe(cell)
                )));
            }
            self.areas[cell] = area;
        }
        Ok(())
    }

    /// The tables of its cells, unless it is a grid.
    #[inline(always)]
    pub fn polygons(&self) -> Option<&Polygons> {
        if let Geometry::Polygons(all) = &self.geometry { Some(all) } else { None }
    }

    /// Number of cells along a grid's x axis. Those of any other mesh count as one row.
    pub fn nx(&self) -> usize {
        self.polygons().map_or(self.patches.size[0], |all| all.count)
    }

    /// Number of cells along the grid's y axis.
    pub fn ny(&self) -> usize {
        self.polygons().map_or(self.patches.size[1], |_| 1)
    }

    pub fn most_sides(&self) -> usize {
        self.most_sides
    }

    /// How many cells it has, in words.
    pub fn describe_size(&self) -> String {
        match self.polygons() {
            Some(all) => format!("{} cells on the {}s of a mesh", all.count, all.cells_on.name()),
            None => format!("{} by {} cells", self.nx(), self.ny()),
        }
    }

    /// Unit vectors of the mesh's x and y axes in the plane, at a cell's centre. Unless it is a
    /// grid, they are east and north as its coordinates are given.
    pub fn axes(&self, cell: usize) -> [[f64; 2]; 2] {
        self.polygons().map_or_else(
            || self.grid_axes(cell),
            |all| [all.cells[cell].axis, vector::left(all.cells[cell].axis)],
        )
    }

    /// The area that a cell would have if no coast cut it, in m².
    pub fn whole_area(&self, cell: usize) -> f64 {
        self.polygons()
            .map_or(self.cell_area(cell), |all| self.cell_area(cell) / all.cells[cell].view)
    }

    /// The width of the strait one cell wide whose mouth a sea cell is, in m.
    pub fn mouth(&self, cell: usize) -> Option<f64> {
        if self.polygons().is_some() {
            self.mouth_among_polygons(cell)
        } else {
            self.mouth_on_grid(cell)
        }
    }

    /// Number of cells of the whole grid, land and duplicates included.
    pub fn len(&self) -> usize {
        self.nx() * self.ny()
    }

    /// True area in m²; zero on land whose coordinates are unknown.
    #[inline]
    pub fn cell_area(&self, cell: usize) -> f64 {
        self.areas[cell]
    }

    /// Position of the cell's centre in the plane; NaN on land whose coordinates are unknown.
    #[inline]
    pub fn centre(&self, cell: usize) -> [f64; 2] {
        match &self.geometry {
            Geometry::Uniform { spacing } => {
                let index = self.patches.index(cell);
                [0, 1].map(|axis| (index[axis] as f64 + 0.5) * spacing[axis])
            }
            Geometry::Curvilinear(cells) => cells.centres[cell],
            Geometry::Polygons(all) => all.cells[cell].centre,
        }
    }

    /// The centre as it was given: longitude and latitude in degrees, or x and y in m.
    pub fn coordinates(&self, cell: usize) -> [f64; 2] {
        match &self.geometry {
            Geometry::Uniform { .. } => self.centre(cell),
            Geometry::Curvilinear(cells) => cells.coordinates[cell],
            Geometry::Polygons(all) => all.cells[cell].coordinates,
        }
    }

    /// 1 if the grid's y axis lies to the left of its x axis, seen from above; else -1.
    #[cfg(feature = "netcdf")]
    pub fn handedness(&self) -> f64 {
        self.lie.handedness
    }

    /// True lengths of the cell along a grid's axes, or else across it and along it, in m.
    #[inline]
    pub fn cell_size(&self, cell: usize) -> [f64; 2] {
        match &self.geometry {
            Geometry::Uniform { spacing } => *spacing,
            Geometry::Curvilinear(cells) => cells.sizes[cell],
            Geometry::Polygons(all) => all.cells[cell].size,
        }
    }

    /// The lowest and the highest corner of a box in the plane that holds all the sea.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        self.lie.bounds
    }

    /// The period of the plane along x and y. Only flat grids have one; it spans [`Self::bounds`].
    pub fn period(&self) -> [Option<f64>; 2] {
        self.lie.laps.map(|lap| lap.map(f64::abs))
    }

    /// Whether ice may leave by the edges of the domain.
    pub fn is_open(&self) -> bool {
        self.open
    }

    /// Whether the grid was given by its spacing alone.
    pub fn is_uniform(&self) -> bool {
        matches!(self.geometry, Geometry::Uniform { .. })
    }

    /// Whether the grid lies on the sphere.
    pub fn is_geographic(&self) -> bool {
        self.lie.plane.is_some()
    }

    /// The map between the sphere and the plane, for a geographic grid.
    pub fn plane(&self) -> Option<&Plane> {
        self.lie.plane.as_ref()
    }

    /// The factor in `scale = 1 + curvature (x² + y²)`, in 1/m²; zero for a flat grid.
    pub fn curvature(&self) -> f64 {
        if self.is_geographic() { plane::CURVATURE } else { 0.0 }
    }

    /// Length in the plane per true length.
    pub fn scale(&self, point: [f64; 2]) -> f64 {
        1.0 + self.curvature() * vector::dot(point, point)
    }

    /// The vector in the plane from one point to the nearest copy of another.
    #[inline(always)]
    pub fn way(&self, from: [f64; 2], to: [f64; 2]) -> [f64; 2] {
        let mut span = vector::difference(to, from);
        for (span, lap) in span.iter_mut().zip(self.lie.laps) {
            if let Some(period) = lap.map(f64::abs).filter(|period| span.abs() > 0.4 * period) {
                *span -= period * (*span / period).round();
            }
        }
        span
    }

    /// A vector at one point, carried to another nearby without turning on the sphere.
    pub fn carried(&self, it: [f64; 2], from: [f64; 2], to: [f64; 2]) -> [f64; 2] {
        let (_, [cosine, sine]) = self.offset(from, to);
        vector::along(vector::scaled(it, cosine), sine, vector::left(it))
    }

    /// The true vector from one point to another nearby, along the axes at the first. Then the
    /// cosine and sine of the angle by which a direction turns in the plane as it is carried there.
    #[inline(always)]
    pub fn offset(&self, from: [f64; 2], to: [f64; 2]) -> ([f64; 2], [f64; 2]) {
        let span = self.way(from, to);
        if !self.is_geographic() {
            return (span, [1.0, 0.0]);
        }
        // With points as complex numbers, q = 1 + curvature · conj(from) · to.
        let real = 1.0 + self.curvature() * vector::dot(from, to);
        let imaginary = self.curvature() * vector::cross(from, to);
        let inverse = (real * real + imaginary * imaginary).recip();
        let over_q = vector::along(vector::scaled(span, real), -imaginary, vector::left(span));
        let turn = [real * real - imaginary * imaginary, 2.0 * real * imaginary];
        (vector::scaled(over_q, inverse), vector::scaled(turn, inverse))
    }

    /// The point that lies at an [offset](Self::offset) from another.
    pub fn displaced(&self, from: [f64; 2], offset: [f64; 2]) -> [f64; 2] {
        // With points as complex numbers, (from + offset) / (1 − curvature · conj(from) · offset).
        let real = 1.0 - self.curvature() * vector::dot(from, offset);
        let imaginary = -self.curvature() * vector::cross(from, offset);
        let sum = vector::along(from, 1.0, offset);
        let product = vector::along(vector::scaled(sum, real), -imaginary, vector::left(sum));
        vector::scaled(product, (real * real + imaginary * imaginary).recip())
    }

    /// Position in the plane of a longitude and latitude in degrees. The identity on a flat grid.
    pub fn to_plane(&self, longitude: f64, latitude: f64) -> [f64; 2] {
        self.plane().map_or([longitude, latitude], |plane| plane.project(longitude, latitude))
    }

    /// Longitude (-180 to 180) and latitude of a point. The identity on a flat grid.
    pub fn to_geographic(&self, point: [f64; 2]) -> [f64; 2] {
        self.plane().map_or(point, |plane| plane.geographic(point))
    }

    /// Unit vector towards the east; north is to its left. On a flat grid it is the x axis.
    pub fn east(&self, point: [f64; 2]) -> [f64; 2] {
        self.plane().map_or([1.0, 0.0], |plane| plane.east(point))
    }

    /// East at a cell's centre. At a pole it follows the longitude that the cell was given.
    pub fn east_of_cell(&self, cell: usize) -> [f64; 2] {
        let longitude = self.coordinates(cell)[0];
        self.plane().map_or([1.0, 0.0], |plane| plane.east_on(longitude, self.centre(cell)))
    }

    /// Sine of the latitude, found without trigonometry; zero on a flat grid.
    pub fn sin_latitude(&self, point: [f64; 2]) -> f64 {
        self.plane().map_or(0.0, |plane| plane.lift(point)[2])
    }

    /// The cell's indices, counted from 0, and its position, for messages.
    pub fn describe(&self, cell: usize) -> String {
        let name = self
            .polygons()
            .map_or_else(|| spec::name(self.patches.index(cell)), |all| all.name(cell));
        spec::located(name, self.coordinates(cell), self.is_geographic())
    }

    /// Where a point lies so many laps away, when a flat periodic grid is laid out again and again.
    #[inline]
    pub fn unwrapped(&self, point: [f64; 2], laps: [i32; 2]) -> [f64; 2] {
        if laps == [0; 2] {
            return point;
        }
        [0, 1].map(|k| point[k] + self.lie.laps[k].unwrap_or(0.0) * f64::from(laps[k]))
    }
}
