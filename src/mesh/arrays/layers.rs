//! Between several layers of a host's array of scalars and the cells that own them.

use super::lattice::Lattice;
use super::layout::{Component, HostReal, Layout};
use crate::mesh::Mesh;
use crate::mesh::cell_map::CellMap;
use crate::mesh::decomposition::patches::Run;
use crate::mesh::structured::spec::is_value;
use crate::{Error, Result};

impl Layout {
    /// Each run of the host's cells, with its place in one layer. The halo of a mesh is written,
    /// but not `read`.
    fn scalar_runs(&self, mesh: &Mesh, read: bool) -> Vec<(Run, usize)> {
        if let Some(all) = mesh.polygons() {
            let run = |index: usize| {
                (
                    Run {
                        tile: 0,
                        cell: all.host.cells[index] as usize,
                        at: [index, 0],
                        length: 1,
                    },
                    index,
                )
            };
            return (0..all.host.cells.len())
                .filter(|&index| !read || all.host.is_owned[index])
                .map(run)
                .collect();
        }
        let (lattice, mut all) = (Lattice::new(mesh, *self, Component::Scalar), Vec::new());
        for run in mesh.patches.runs(mesh.tiles()) {
            lattice.visit(run, false, |_, _, offset, _| all.push((run, offset)));
        }
        all
    }

    /// Refuses layers of which any has NaN or a fill value over the sea, or is negative though it
    /// `bears` others.
    pub(crate) fn check_layers<T: HostReal>(
        &self,
        mesh: &Mesh,
        name: &str,
        values: &[T],
        bears: impl Fn(usize) -> bool,
    ) -> Result<()> {
        let (runs, length) = (self.scalar_runs(mesh, true), self.length(mesh, Component::Scalar));
        for (layer, values) in values.chunks(length.max(1)).enumerate() {
            let least = if bears(layer) { 0.0 } else { f64::MIN };
            let is_value = |value: f64| is_value(value) & (value >= least);
            for (run, offset) in &runs {
                let own = &values[*offset..][..run.length];
                if own.iter().fold(true, |all, value| all & is_value(value.widen())) {
                    continue;
                }
                let mut wrong = (run.cell..).zip(own).filter(|it| !is_value(it.1.widen()));
                if let Some((cell, value)) = wrong.find(|it| mesh.is_sea(it.0)) {
                    return Err(Error::argument(format!(
                        "layer {layer} of {name}, counted from 0, is {:e} in {}, which is sea. \
                         {}",
                        value.widen(),
                        mesh.describe(cell),
                        if (f64::MIN..least).contains(&value.widen()) {
                            "A layer on which others ride must not be negative."
                        } else {
                            "Check the mask and the array's layout."
                        }
                    )));
                }
            }
        }
        Ok(())
    }

    /// Brings the layers with up to `L` numbers to the owners of their cells, in the sea cells that
    /// are `marked`. All ranks call together.
    pub(crate) fn gather_layers<T: HostReal, const L: usize>(
        &self,
        mesh: &Mesh,
        marked: &CellMap<f64>,
        values: &[T],
        numbers: &[usize],
    ) -> CellMap<[f64; L]> {
        let length = self.length(mesh, Component::Scalar).max(1);
        let mut all = CellMap::filled([0.0; L]);
        for (run, offset) in self.scalar_runs(mesh, true) {
            for (cell, place) in (run.cell..).zip(offset..offset + run.length) {
                if marked[cell] > 0.0 {
                    let layers = all[cell].iter_mut().zip(numbers);
                    layers.for_each(|(own, layer)| {
                        *own = values[layer * length + place].widen() + 0.0
                    });
                }
            }
        }
        mesh.host().collect(&mut all, |own, more| own + more);
        all
    }

    /// Writes them back. All other cells are left as they are.
    pub(crate) fn scatter_layers<T: HostReal, const L: usize>(
        &self,
        mesh: &Mesh,
        marked: &CellMap<f64>,
        mut all: CellMap<[f64; L]>,
        (values, numbers): (&mut [T], &[usize]),
    ) {
        let length = self.length(mesh, Component::Scalar).max(1);
        mesh.host().spread(&mut all);
        for (run, offset) in self.scalar_runs(mesh, false) {
            for (cell, place) in (run.cell..).zip(offset..offset + run.length) {
                let cell = mesh.twin(cell);
                if marked[cell] > 0.0 {
                    let layers = numbers.iter().zip(all[cell]);
                    layers.for_each(|(layer, own)| {
                        values[layer * length + place] = T::narrow(own + 0.0)
                    });
                }
            }
        }
    }
}
