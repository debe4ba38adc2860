//! From fields at cell centres to a host's arrays.
//!
//! Halos are left as they are, land gets zero, and a duplicated cell gets the value of its twin.

use super::Grid;
use super::layout::{Component, Frame, HostReal, Layout, Tile};
use super::vector::{dot, left, scaled};
use crate::Result;

/// How values at centres are carried to faces or corners.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// The mean of the cells around the point, as suits a velocity.
    Mean,
    /// Each cell shares its force equally among its wet points, as suits a stress.
    ///
    /// The area integral is kept, if a point stands for the mean area of the cells around it. So
    /// the share of a dry face goes to the wet face opposite. Only a cell with no wet point for a
    /// component, such as one across a channel one cell wide, loses that component to the coast.
    Conserve,
}

impl Layout {
    /// Writes a scalar, which has one value for each cell.
    pub(crate) fn export_scalar<T: HostReal>(
        &self,
        grid: &Grid,
        tile: Tile,
        field: &str,
        values: &[f64],
        out: &mut [T],
    ) -> Result<()> {
        self.export_centred(grid, tile, field, out, |cell, _| values[cell])
    }

    /// Writes component `[i, j]` of a symmetric tensor, given as xx, yy and xy along the plane's
    /// axes, at centres and in the layout's frame.
    pub(crate) fn export_tensor<T: HostReal>(
        &self,
        grid: &Grid,
        tile: Tile,
        [i, j]: [usize; 2],
        field: &str,
        tensors: &[[f64; 3]],
        out: &mut [T],
    ) -> Result<()> {
        self.export_centred(grid, tile, field, out, |cell, _| {
            let ([xx, yy, xy], frame) = (tensors[cell], grid.frame(self.frame, cell));
            dot(frame[i], [dot([xx, xy], frame[j]), dot([xy, yy], frame[j])])
        })
    }

    /// Writes one component of vectors that are given at centres along the plane's axes.
    pub(crate) fn export_vector<T: HostReal>(
        &self,
        grid: &Grid,
        tile: Tile,
        (component, transfer): (Component, Transfer),
        field: &str,
        vectors: &[[f64; 2]],
        out: &mut [T],
    ) -> Result<()> {
        let axis = usize::from(component == Component::Y);
        let direction = |cell: usize, reversed: bool| {
            let sign = if reversed && self.frame == Frame::Grid { -1.0 } else { 1.0 };
            scaled(grid.frame(self.frame, cell)[axis], sign)
        };
        let lattice = self.lattice(grid, component);
        if lattice.is_centred() {
            return self.export_centred(grid, tile, field, out, |cell, reversed| {
                dot(vectors[cell], direction(cell, reversed))
            });
        }
        self.check(grid, tile, component, field, out.len())?;
        let at = |point: [isize; 2]| {
            let east = if self.frame == Frame::EastNorth { lattice.east(point) } else { None };
            let (mut sum, mut total) = (0.0, 0.0);
            let count = lattice.cells(point).count() as f64;
            for (cell, reversed) in lattice.cells(point).filter_map(|at| grid.topology.resolve(at))
            {
                let towards =
                    east.map_or_else(|| direction(cell, reversed), |east| [east, left(east)][axis]);
                let (weight, share) = match transfer {
                    Transfer::Mean => (1.0, 1.0),
                    Transfer::Conserve => {
                        let wet = lattice.wet_points(cell).count().max(1);
                        (grid.cell_area(cell), count / wet as f64)
                    }
                };
                sum += weight * share * dot(vectors[cell], towards);
                total += weight;
            }
            sum / total
        };
        for (point, offset) in lattice.points(tile) {
            out[offset] = T::narrow(if lattice.is_wet(point) { at(point) } else { 0.0 });
        }
        Ok(())
    }

    /// `value` is given a sea cell, and whether the fold reverses its axes.
    fn export_centred<T: HostReal>(
        &self,
        grid: &Grid,
        tile: Tile,
        field: &str,
        out: &mut [T],
        value: impl Fn(usize, bool) -> f64,
    ) -> Result<()> {
        self.check(grid, tile, Component::Scalar, field, out.len())?;
        for (point, offset) in self.lattice(grid, Component::Scalar).points(tile) {
            let sea = grid.topology.resolve(point).filter(|&(cell, _)| grid.is_sea(cell));
            out[offset] = T::narrow(sea.map_or(0.0, |(cell, reversed)| value(cell, reversed)));
        }
        Ok(())
    }
}
