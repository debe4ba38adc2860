//! From a host's arrays to fields at cell centres.

use super::Grid;
use super::layout::{Component, Frame, HostReal, Lattice, Layout, Tile};
use super::spec::is_value;
use super::topology::STEPS;
use super::vector::{along, cross, left, mean, scaled};
use crate::{Error, Result};

impl Layout {
    /// Copies the wet points of a host's array into a raw array over the whole grid.
    ///
    /// For a scalar or a centred component, the raw array has one value for each cell. It is zero
    /// on land and outside the tile, so the raw arrays of all tiles add up to that of the grid.
    /// Values on land and in halos are not read.
    pub(crate) fn gather<T: HostReal>(
        &self,
        grid: &Grid,
        tile: Tile,
        component: Component,
        field: &str,
        values: &[T],
    ) -> Result<Vec<f64>> {
        self.check(grid, tile, component, field, values.len())?;
        let lattice = self.lattice(grid, component);
        let mut raw = vec![0.0; lattice.len()];
        for (point, offset) in lattice.points(tile) {
            let slot = lattice.slot(point);
            let reader = if lattice.is_centred() {
                grid.is_sea(slot).then_some(slot)
            } else if lattice.is_supplied_by(tile, point) && lattice.is_wet(point) {
                // A point between duplicates alone is never used.
                let is_original = |&(index, cell): &_| grid.topology.index(cell) == index;
                (lattice.cells(point))
                    .filter_map(|index| Some((index, grid.sea_at(index)?)))
                    .find(is_original)
                    .map(|(_, cell)| cell)
            } else {
                None
            };
            let Some(cell) = reader else { continue };
            let value = values[offset].widen();
            if !is_value(value) {
                let place = if lattice.is_centred() { "in" } else { "at a wet point beside" };
                return Err(Error::argument(format!(
                    "{field} is {value:e} {place} {}, which is sea. Check the mask and the \
                     array's layout.",
                    grid.describe(cell)
                )));
            }
            raw[slot] = value;
        }
        Ok(raw)
    }

    /// The length of the raw array that [`Self::gather`] returns.
    pub(crate) fn raw_len(&self, grid: &Grid, component: Component) -> usize {
        self.lattice(grid, component).len()
    }

    /// A cell beside the point that a place in a raw array stands for.
    pub(crate) fn cell_of(&self, grid: &Grid, component: Component, slot: usize) -> usize {
        let plain = Self { halo: [0; 2], symmetric: true, ..*self };
        let [width, _] = plain.shape(grid, component);
        (slot / width).min(grid.ny() - 1) * grid.nx() + (slot % width).min(grid.nx() - 1)
    }

    /// Vectors at centres, along the plane's axes, from the raw arrays of their two components.
    ///
    /// A centre takes the mean of its wet points only, so land does not slow the flow beside it.
    /// A component with no wet point is zero.
    pub(crate) fn to_plane(self, grid: &Grid, x: &[f64], y: &[f64]) -> Vec<[f64; 2]> {
        let lattices = [Component::X, Component::Y].map(|part| self.lattice(grid, part));
        let raw = [x, y];
        if self.frame == Frame::EastNorth && grid.is_geographic() && !lattices[0].is_centred() {
            return from_staggered_east_north(grid, lattices, raw);
        }
        let at = |cell: usize| {
            let [u, v] = [0, 1].map(|k| centre_value(lattices[k], raw[k], cell));
            let [first, second] = grid.frame(self.frame, cell);
            along(scaled(first, u), v, second)
        };
        (0..grid.len()).map(|cell| if grid.is_sea(cell) { at(cell) } else { [0.0; 2] }).collect()
    }
}

fn centre_value(lattice: Lattice, raw: &[f64], cell: usize) -> f64 {
    if lattice.is_centred() {
        return raw[cell];
    }
    let (sum, count) = (lattice.wet_points(cell))
        .fold((0.0, 0.0), |(sum, count), point| (sum + raw[lattice.slot(point)], count + 1.0));
    sum / f64::max(count, 1.0)
}

/// East turns quickly near a pole, so each point is read in its own frame, by least squares.
fn from_staggered_east_north(
    grid: &Grid,
    lattices: [Lattice; 2],
    raw: [&[f64]; 2],
) -> Vec<[f64; 2]> {
    let fit = |cell: usize| {
        let (mut normal, mut load, mut counts) = ([[0.0; 2]; 2], [0.0; 2], [0.0; 2]);
        for (k, lattice) in lattices.iter().enumerate() {
            for point in lattice.wet_points(cell) {
                let Some(east) = lattice.east(point) else { continue };
                let direction = [east, left(east)][k];
                normal = [0, 1].map(|row| along(normal[row], direction[row], direction));
                load = along(load, raw[k][lattice.slot(point)], direction);
                counts[k] += 1.0;
            }
        }
        let determinant = cross(normal[0], normal[1]);
        if counts.contains(&0.0) {
            return Some(scaled(load, 1.0 / f64::max(counts[0] + counts[1], 1.0)));
        }
        (determinant > 0.1 * counts[0] * counts[1])
            .then(|| scaled([cross(load, normal[1]), cross(normal[0], load)], 1.0 / determinant))
    };
    // On a C grid the faces of the cell over a pole all see one direction; its neighbours see both.
    let from_neighbours = |cell: usize| {
        let [i, j] = grid.topology.index(cell);
        let around: Vec<_> =
            STEPS.iter().filter_map(|[di, dj]| fit(grid.sea_at([i + di, j + dj])?)).collect();
        if around.is_empty() { [0.0; 2] } else { mean(&around) }
    };
    let at = |cell| fit(cell).unwrap_or_else(|| from_neighbours(cell));
    (0..grid.len()).map(|cell| if grid.is_sea(cell) { at(cell) } else { [0.0; 2] }).collect()
}
