//! Between several layers of a host's array of scalars and the cells that own them.

use super::Grid;
use super::cell_map::CellMap;
use super::lattice::Lattice;
use super::layout::{Component, HostReal, Layout};
use super::patches::Run;
use super::spec::is_value;
use crate::{Error, Result};

impl Layout {
    /// Each run of the host's cells, with its place in one layer.
    fn scalar_runs(&self, grid: &Grid) -> Vec<(Run, usize)> {
        let (lattice, mut all) = (Lattice::new(grid, *self, Component::Scalar), Vec::new());
        for run in grid.patches.runs(grid.tiles()) {
            lattice.visit(run, false, |_, _, offset, _| all.push((run, offset)));
        }
        all
    }

    /// Refuses layers of which any has NaN or a fill value over the sea.
    pub(crate) fn check_layers<T: HostReal>(
        &self,
        grid: &Grid,
        name: &str,
        values: &[T],
    ) -> Result<()> {
        let (runs, length) = (self.scalar_runs(grid), self.length(grid.tiles(), Component::Scalar));
        for (layer, values) in values.chunks(length.max(1)).enumerate() {
            for (run, offset) in &runs {
                let own = &values[*offset..][..run.length];
                if own.iter().fold(true, |all, value| all & is_value(value.widen())) {
                    continue;
                }
                let mut wrong = (run.cell..).zip(own).filter(|it| !is_value(it.1.widen()));
                if let Some((cell, value)) = wrong.find(|it| grid.is_sea(it.0)) {
                    return Err(Error::argument(format!(
                        "layer {layer} of {name}, counted from 0, is {:e} in {}, which is sea. \
                         Check the mask and the array's layout.",
                        value.widen(),
                        grid.describe(cell)
                    )));
                }
            }
        }
        Ok(())
    }

    /// Brings up to `L` layers to the owners of their cells, in the sea cells that are `marked`.
    /// All ranks call together.
    pub(crate) fn gather_layers<T: HostReal, const L: usize>(
        &self,
        grid: &Grid,
        marked: &CellMap<f64>,
        values: &[T],
    ) -> CellMap<[f64; L]> {
        let length = self.length(grid.tiles(), Component::Scalar).max(1);
        let mut all = CellMap::filled([0.0; L]);
        for (run, offset) in self.scalar_runs(grid) {
            for (cell, place) in (run.cell..).zip(offset..offset + run.length) {
                if marked[cell] > 0.0 {
                    let layers = all[cell].iter_mut().zip(values[place..].iter().step_by(length));
                    layers.for_each(|(own, value)| *own = value.widen() + 0.0);
                }
            }
        }
        grid.host().collect(&mut all, |own, more| own + more);
        all
    }

    /// Writes them back. All other cells are left as they are.
    pub(crate) fn scatter_layers<T: HostReal, const L: usize>(
        &self,
        grid: &Grid,
        marked: &CellMap<f64>,
        mut all: CellMap<[f64; L]>,
        values: &mut [T],
    ) {
        let length = self.length(grid.tiles(), Component::Scalar).max(1);
        grid.host().spread(&mut all);
        for (run, offset) in self.scalar_runs(grid) {
            for (cell, place) in (run.cell..).zip(offset..offset + run.length) {
                let cell = grid.twin(cell);
                if marked[cell] > 0.0 {
                    let layers = values[place..].iter_mut().step_by(length).zip(all[cell]);
                    layers.for_each(|(value, own)| *value = T::narrow(own + 0.0));
                }
            }
        }
    }
}
