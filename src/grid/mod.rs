//! The host's grid: its geometry, its coast, and transfer to and from grains.
//!
//! Cells are numbered with x varying fastest. Each is a quadrilateral with straight sides in the
//! plane where the engine works. Every method is a pure function of its arguments.

mod build;
mod coast;
mod corners;
mod disk;
mod drift;
mod export;
mod fit;
mod footprint;
mod gradient;
mod import;
mod layout;
mod locate;
mod plane;
mod quad;
mod scatter;
mod slivers;
mod spec;
mod stairs;
mod stencil;
#[cfg(test)]
mod tests;
mod topology;
mod vector;

pub use coast::OpenEdge;
pub use drift::{Barriers, Outflow};
pub use export::Transfer;
pub use fit::{fit_areas, spread_width};
pub use footprint::Footprint;
pub use layout::{Component, Frame, HostReal, Indexing, Layout, Points, Tile};
pub use locate::Place;
#[cfg(any(test, feature = "netcdf"))]
pub use plane::EARTH_RADIUS;
pub use plane::Plane;
pub use scatter::scatter;
pub use slivers::Slivers;
pub use spec::{Coordinates, Fold, GridSpec, MAX_CELLS};

use locate::Finder;
use quad::Quad;
use topology::Topology;

/// What a cell is to the ice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Sea,
    Land,
    /// Beyond the chosen region.
    Outside,
    /// Sea too near the point that the plane sends to infinity.
    Excluded,
    /// A second copy of a cell, in an overlap column or a fold row.
    Duplicate,
}

#[derive(Clone, Debug)]
enum Geometry {
    Uniform { spacing: [f64; 2] },
    Mesh(Box<Mesh>),
}

/// The cells of a curvilinear grid. Positions are in the plane, and NaN where unknown.
#[derive(Clone, Debug)]
struct Mesh {
    centres: Vec<[f64; 2]>,
    corners: Vec<[f64; 2]>,
    /// True lengths along the grid's axes, in m.
    sizes: Vec<[f64; 2]>,
    finder: Finder,
}

/// A structured grid with its land mask, laid out in the engine's plane.
#[derive(Clone, Debug)]
pub struct Grid {
    topology: Topology,
    geometry: Geometry,
    plane: Option<Plane>,
    coordinates: [Vec<f64>; 2],
    kinds: Vec<Kind>,
    areas: Vec<f64>,
    /// 1 if the grid's y axis lies to the left of its x axis, seen from above; else -1.
    handedness: f64,
    bounds: [[f64; 2]; 2],
    /// On a flat periodic grid, how far the plane coordinate moves in one lap of the index.
    laps: [Option<f64>; 2],
    /// Points where a whole row of cells meets.
    poles: Vec<[f64; 2]>,
    open: bool,
}

impl Grid {
    /// Number of cells along the grid's x axis.
    pub fn nx(&self) -> usize {
        self.topology.nx
    }

    /// Number of cells along the grid's y axis.
    pub fn ny(&self) -> usize {
        self.topology.ny
    }

    /// Number of cells, land and duplicates included.
    pub fn len(&self) -> usize {
        self.kinds.len()
    }

    /// Whether the cell can hold ice. Of two copies of a cell, only one can.
    pub fn is_sea(&self, cell: usize) -> bool {
        self.kinds[cell] == Kind::Sea
    }

    /// Whether the cell is land within the domain.
    #[cfg(any(test, feature = "cli"))]
    pub fn is_land(&self, cell: usize) -> bool {
        self.kinds[self.twin(cell)] == Kind::Land
    }

    /// Whether the cell is sea that a global grid loses around the plane's singular point.
    pub fn excluded(&self, cell: usize) -> bool {
        self.kinds[self.twin(cell)] == Kind::Excluded
    }

    /// The cell that holds this cell's ice: itself, unless it is a duplicate.
    pub fn twin(&self, cell: usize) -> usize {
        if self.kinds[cell] != Kind::Duplicate {
            return cell;
        }
        self.topology.resolve(self.topology.index(cell)).map_or(cell, |(twin, _)| twin)
    }

    /// True area in m²; zero on land whose coordinates are unknown.
    pub fn cell_area(&self, cell: usize) -> f64 {
        self.areas[cell]
    }

    /// Position of the cell's centre in the plane; NaN on land whose coordinates are unknown.
    #[inline]
    pub fn centre(&self, cell: usize) -> [f64; 2] {
        match &self.geometry {
            Geometry::Uniform { .. } => [self.coordinates[0][cell], self.coordinates[1][cell]],
            Geometry::Mesh(mesh) => mesh.centres[cell],
        }
    }

    /// The centres as they were given: longitude and latitude in degrees, or x and y in m.
    pub fn coordinates(&self) -> (&[f64], &[f64]) {
        (&self.coordinates[0], &self.coordinates[1])
    }

    /// Unit vectors of the grid's x and y axes in the plane.
    ///
    /// They are the orthogonal pair nearest to the cell's two midlines, so that a change of frame
    /// keeps the length of a vector.
    pub fn axes(&self, cell: usize) -> [[f64; 2]; 2] {
        if self.is_uniform() {
            return [[1.0, 0.0], [0.0, 1.0]];
        }
        let [x, y] = self.quad(cell).midlines().map(vector::unit);
        let x = vector::unit(vector::along(x, -self.handedness, vector::left(y)));
        [x, vector::scaled(vector::left(x), self.handedness)]
    }

    /// True lengths of the cell along the grid's axes, in m.
    #[inline]
    pub fn cell_size(&self, cell: usize) -> [f64; 2] {
        match &self.geometry {
            Geometry::Uniform { spacing } => *spacing,
            Geometry::Mesh(mesh) => mesh.sizes[cell],
        }
    }

    /// The lowest and the highest corner of a box in the plane that holds all the sea.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        self.bounds
    }

    /// The period of the plane along x and y. Only flat grids have one; it spans [`Self::bounds`].
    pub fn period(&self) -> [Option<f64>; 2] {
        self.laps.map(|lap| lap.map(f64::abs))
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
        self.plane.is_some()
    }

    /// The map between the sphere and the plane, for a geographic grid.
    pub fn plane(&self) -> Option<&Plane> {
        self.plane.as_ref()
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
            let laps = ((self.coordinates[0][cell] - longitude) / 360.0).round();
            [longitude + 360.0 * laps, latitude]
        });
        if self.handedness < 0.0 {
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
        let longitude = self.coordinates[0][cell];
        self.plane().map_or([1.0, 0.0], |plane| plane.east_on(longitude, self.centre(cell)))
    }

    /// Sine of the latitude, found without trigonometry; zero on a flat grid.
    pub fn sin_latitude(&self, point: [f64; 2]) -> f64 {
        self.plane().map_or(0.0, |plane| plane.lift(point)[2])
    }

    /// The cell's indices, counted from 0, and its position, for messages.
    pub fn describe(&self, cell: usize) -> String {
        let position = [self.coordinates[0][cell], self.coordinates[1][cell]];
        spec::describe(self.topology.index(cell), position, self.is_geographic())
    }

    /// The sea cell at an index, which may lie across a seam or the fold.
    #[inline]
    fn sea_at(&self, index: [isize; 2]) -> Option<usize> {
        self.topology.resolve(index).map(|(cell, _)| cell).filter(|&cell| self.is_sea(cell))
    }

    /// Where the sea cell at an index lies when a flat periodic grid is laid out again and again.
    #[inline]
    fn unwrapped_centre(&self, cell: usize, index: [isize; 2]) -> [f64; 2] {
        let centre = self.centre(cell);
        if self.laps == [None; 2] {
            return centre;
        }
        let counts = [self.nx() as isize, self.ny() as isize];
        [0, 1].map(|axis| match self.laps[axis] {
            Some(lap) => centre[axis] + lap * index[axis].div_euclid(counts[axis]) as f64,
            None => centre[axis],
        })
    }

    /// Position in the plane of the corner that precedes cell (i, j) along both axes.
    #[inline]
    fn corner(&self, i: usize, j: usize) -> [f64; 2] {
        match &self.geometry {
            Geometry::Uniform { spacing } => [i as f64 * spacing[0], j as f64 * spacing[1]],
            Geometry::Mesh(mesh) => mesh.corners[j * (self.nx() + 1) + i],
        }
    }

    #[inline]
    fn quad(&self, cell: usize) -> Quad {
        let [i, j] = self.topology.index(cell);
        let corner = |di: usize, dj: usize| self.corner(i as usize + di, j as usize + dj);
        Quad([corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 1)])
    }
}
