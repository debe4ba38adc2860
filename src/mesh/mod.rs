//! The host's grid: its geometry, its coast, and transfer to and from grains.
//!
//! Each cell is a quadrilateral with straight sides in the plane where the engine works. A rank
//! holds only some [patches](decomposition::patches) of cells, and knows a cell by its place among
//! those.

pub mod arrays;
mod cached_field;
pub mod cell_map;
mod coast;
pub mod crossing;
pub mod decomposition;
mod gradient;
mod locate;
pub mod mask;
pub mod plane;
pub mod sides;
mod spatial_index;
mod statistics;
pub mod structured;
#[cfg(test)]
pub mod tests;
pub mod vector;

pub use arrays::export::{Cells, Transfer};
pub use arrays::import::{Expected, scalar};
pub use arrays::lattice::Raw;
pub use arrays::layout::{Component, Frame, HostReal, Indexing, Layout, Points};
pub use cached_field::{CachedField, Formula, Values};
pub use cell_map::CellMap;
pub use coast::{Coastline, Slivers};
pub use crossing::{Crossing, Through};
pub use decomposition::share::Move;
pub use decomposition::tiles::{Tile, Tiles};
pub use locate::Place;
#[cfg(any(test, feature = "netcdf"))]
pub use plane::EARTH_RADIUS;
pub use plane::Plane;
pub use sides::{Barriers, OpenEdge};
pub use statistics::Statistics;
pub use structured::spec::{Coordinates, Fold, GridSpec, MAX_CELLS};
pub use structured::survey::Centres;

use decomposition::patches::Patches;
use decomposition::routes::Routes;
use decomposition::share::Host;
use mask::{Flags, Spot};
use spatial_index::SpatialIndex;
use structured::curvilinear::{Curvilinear, Lie};
use structured::quad::Quad;
use structured::topology::{self, Topology};
use structured::{joins, spec};

enum Geometry {
    Uniform { spacing: [f64; 2] },
    Curvilinear(Box<Curvilinear>),
}

/// This rank's part of a structured grid with its land mask, laid out in the engine's plane.
pub struct Mesh {
    pub patches: Patches,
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
    pub slivers: Slivers,
    /// Points where a whole row of cells meets.
    pub poles: Vec<[f64; 2]>,
    open: bool,
}

impl Mesh {
    /// Number of cells along the grid's x axis.
    pub fn nx(&self) -> usize {
        self.patches.size[0]
    }

    /// Number of cells along the grid's y axis.
    pub fn ny(&self) -> usize {
        self.patches.size[1]
    }

    /// Number of cells of the whole grid, land and duplicates included.
    pub fn len(&self) -> usize {
        self.nx() * self.ny()
    }

    /// Whether the last cell along each axis adjoins the first, and how the top row joins itself.
    pub fn seams(&self) -> ([bool; 2], Fold) {
        (self.topology.periodic(), self.topology.fold)
    }

    /// For a grid of faces, how many pairs of sides of cells join them.
    pub fn joins(&self) -> Option<usize> {
        self.topology.joins.as_ref().map(joins::Joins::count)
    }

    #[inline]
    pub fn has_faces(&self) -> bool {
        self.topology.joins.is_some()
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
        }
    }

    /// The centre as it was given: longitude and latitude in degrees, or x and y in m.
    pub fn coordinates(&self, cell: usize) -> [f64; 2] {
        match &self.geometry {
            Geometry::Uniform { .. } => self.centre(cell),
            Geometry::Curvilinear(cells) => cells.coordinates[cell],
        }
    }

    /// Unit vectors of the grid's x and y axes in the plane.
    ///
    /// They are the orthogonal pair nearest to the cell's two midlines, so that a change of frame
    /// keeps the length of a vector.
    pub fn axes(&self, cell: usize) -> [[f64; 2]; 2] {
        if self.is_uniform() {
            return [[1.0, 0.0], [0.0, 1.0]];
        }
        let [x, y] = self.quad(cell).midlines();
        let (x, y) = (vector::unit(x), vector::unit(y));
        let x = vector::unit(vector::along(x, -self.lie.handedness, vector::left(y)));
        [x, vector::scaled(vector::left(x), self.lie.handedness)]
    }

    /// 1 if the grid's y axis lies to the left of its x axis, seen from above; else -1.
    #[cfg(feature = "netcdf")]
    pub fn handedness(&self) -> f64 {
        self.lie.handedness
    }

    /// True lengths of the cell along the grid's axes, in m.
    #[inline]
    pub fn cell_size(&self, cell: usize) -> [f64; 2] {
        match &self.geometry {
            Geometry::Uniform { spacing } => *spacing,
            Geometry::Curvilinear(cells) => cells.sizes[cell],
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

    /// The true vector from one point to another nearby, along the axes at the first. Then the
    /// cosine and sine of the angle by which a direction turns in the plane as it is carried there.
    pub fn offset(&self, from: [f64; 2], to: [f64; 2]) -> ([f64; 2], [f64; 2]) {
        let mut span = vector::difference(to, from);
        for (span, period) in span.iter_mut().zip(self.period()) {
            *span -= period.map_or(0.0, |period| period * (*span / period).round());
        }
        // With points as complex numbers, q = 1 + curvature · conj(from) · to.
        let real = 1.0 + self.curvature() * vector::dot(from, to);
        let imaginary = self.curvature() * vector::cross(from, to);
        let inverse = (real * real + imaginary * imaginary).recip();
        let over_q = vector::along(vector::scaled(span, real), -imaginary, vector::left(span));
        let turn = [real * real - imaginary * imaginary, 2.0 * real * imaginary];
        (vector::scaled(over_q, inverse), vector::scaled(turn, inverse))
    }

    /// Position in the plane of a longitude and latitude in degrees. The identity on a flat grid.
    pub fn to_plane(&self, longitude: f64, latitude: f64) -> [f64; 2] {
        self.plane().map_or([longitude, latitude], |plane| plane.project(longitude, latitude))
    }

    /// Longitude (-180 to 180) and latitude of a point. The identity on a flat grid.
    pub fn to_geographic(&self, point: [f64; 2]) -> [f64; 2] {
        self.plane().map_or(point, |plane| plane.geographic(point))
    }

    /// Longitude and latitude of a cell's corners, anticlockwise and on the centre's own lap.
    #[cfg(feature = "cli")]
    pub fn geographic_corners(&self, cell: usize) -> [[f64; 2]; 4] {
        let mut corners = self.quad(cell).0.map(|corner| {
            let [longitude, latitude] = self.to_geographic(corner);
            let laps = ((self.coordinates(cell)[0] - longitude) / 360.0).round();
            [longitude + 360.0 * laps, latitude]
        });
        if self.lie.handedness < 0.0 {
            corners.reverse();
        }
        corners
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
        spec::describe(self.patches.index(cell), self.coordinates(cell), self.is_geographic())
    }

    /// Where a point lies so many laps away, when a flat periodic grid is laid out again and again.
    #[inline]
    pub fn unwrapped(&self, point: [f64; 2], laps: [i32; 2]) -> [f64; 2] {
        if laps == [0; 2] {
            return point;
        }
        [0, 1].map(|k| point[k] + self.lie.laps[k].unwrap_or(0.0) * f64::from(laps[k]))
    }

    #[inline]
    fn unwrapped_centre(&self, spot: Spot) -> [f64; 2] {
        self.unwrapped(self.centre(spot.cell), spot.laps)
    }

    #[inline]
    pub fn quad(&self, cell: usize) -> Quad {
        match &self.geometry {
            Geometry::Uniform { spacing } => {
                let index = self.patches.index(cell);
                Quad(
                    topology::CORNERS
                        .map(|at| [0, 1].map(|k| (index[k] + at[k]) as f64 * spacing[k])),
                )
            }
            Geometry::Curvilinear(cells) => cells.quads[cell],
        }
    }
}
