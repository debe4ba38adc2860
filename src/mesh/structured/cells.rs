//! The shapes of a grid's cells.

use super::joins;
use super::quad::Quad;
use super::spec::Fold;
use super::topology::CORNERS;
use crate::mesh::{Crossing, Geometry, Mesh, vector};

/// A cell is a wedge if one side is shorter than this share of the opposite one.
const WEDGE: f64 = 0.75;

impl Mesh {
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

    #[inline]
    pub fn quad(&self, cell: usize) -> Quad {
        match &self.geometry {
            Geometry::Uniform { spacing } => {
                let ([i, j], [dx, dy]) = (self.patches.index(cell), *spacing);
                let at =
                    |k: usize| [(i + CORNERS[k][0]) as f64 * dx, (j + CORNERS[k][1]) as f64 * dy];
                Quad([at(0), at(1), at(2), at(3)])
            }
            Geometry::Curvilinear(cells) => cells.quads[cell],
            Geometry::Polygons(_) => unreachable!("only a grid is asked for a quadrilateral"),
        }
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

    /// Unit vectors of the grid's x and y axes in the plane.
    ///
    /// They are the orthogonal pair nearest to the cell's two midlines, so that a change of frame
    /// keeps the length of a vector.
    pub fn grid_axes(&self, cell: usize) -> [[f64; 2]; 2] {
        if self.is_uniform() {
            return [[1.0, 0.0], [0.0, 1.0]];
        }
        let [x, y] = self.quad(cell).midlines();
        let (x, y) = (vector::unit(x), vector::unit(y));
        let x = vector::unit(vector::along(x, -self.lie.handedness, vector::left(y)));
        [x, vector::scaled(vector::left(x), self.lie.handedness)]
    }

    /// The width of a cell at the mouth of a strait one cell wide.
    pub fn mouth_on_grid(&self, cell: usize) -> Option<f64> {
        let is_shut = |cell: usize, side: usize| self.crossing(cell, side % 4) == Crossing::Closed;
        let is_narrow = |cell: usize, way: usize| is_shut(cell, way + 1) && is_shut(cell, way + 3);
        let widens = |way: usize| match self.crossing(cell, way) {
            Crossing::Sea { cell, side } => !is_narrow(cell, side),
            _ => false,
        };
        let leads_on = |way: usize| is_narrow(cell, way) && !is_shut(cell, way + 2);
        (0..4).find(|&way| leads_on(way) && widens(way)).map(|way| self.cell_size(cell)[way % 2])
    }

    /// Whether a cell narrows so fast, as beside a pole, that its sides tell nothing of a slope.
    pub fn is_wedge(&self, cell: usize) -> bool {
        let lengths = [0, 1, 2, 3].map(|side| self.face(cell, side).1);
        (0..4).any(|side| lengths[side] < WEDGE * lengths[(side + 2) % 4])
    }
}
