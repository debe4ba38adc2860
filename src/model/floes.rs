//! Floes as a user sees them: their outlines, their bonds and the distribution of their sizes.

use super::{Declaration, Model};
use crate::config::fields::{Field, Output};
use crate::diagnostics::floes::clusters;
use crate::diagnostics::outlines::floes;
use crate::ice::reach::follow;
use crate::mesh::{CellMap, Cells, Layout};
use crate::{Error, Floe, Result, SizeBins};

pub(super) const TOO_LARGE: &str = "the grains stand for a pack, and are too large to tell the sizes of floes. These are the sizes of grains and of their bonded clusters, which follow the grid";

/// A bond between two grains.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bond {
    /// Their ids, the lower first.
    pub grains: [u64; 2],
    /// In N, tension positive. A contact beside it bears more.
    pub normal_force: f64,
    /// On the first grain, to the left of the way to the second, in N.
    pub tangential_force: f64,
}

impl Model {
    /// Every floe with its outline, in the order of the ids. The ice must be at its real size.
    pub fn floes(&mut self) -> Result<Vec<Floe>> {
        self.work(|setup, state, _| match state.pack.scale.spreads && state.pack.count() > 0 {
            true => Err(Error::argument(
                "only floes at their real size have outlines, and these grains stand for a pack",
            )),
            false => Ok(floes(&mut state.pack, setup)),
        })?
    }

    /// Every bond, in the order of the ids.
    pub fn bonds(&mut self) -> Result<Vec<Bond>> {
        let mut rows = self.work(|setup, state, _| {
            let (engine, mut rows) = (&mut state.pack.engine, Vec::new());
            engine.prepare();
            engine.interactions(|link| {
                if let Some(other) = link.other.filter(|_| link.first && link.response.bonded > 0.0)
                {
                    rows.push([
                        engine.id(link.slot) as f64,
                        engine.id(other) as f64,
                        -link.response.normal,
                        link.response.tangential,
                    ]);
                }
            });
            setup.ranks.gather(rows)
        })?;
        rows.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let bond = |[one, other, normal_force, tangential_force]: [f64; 4]| Bond {
            grains: [one as u64, other as u64],
            normal_force,
            tangential_force,
        };
        Ok(rows.into_iter().map(bond).collect())
    }

    /// For each bin, the concentration of the floes of that size. Ice that is no grain counts as
    /// the smallest.
    fn size_cells(&mut self, bins: &SizeBins) -> Result<Vec<Cells>> {
        let Cells::Scalars(cover) = self.cells(
            (Field::named("concentration")?, Output::Concentration),
            Declaration::default(),
        )?
        else {
            unreachable!("it is a scalar")
        };
        let (parts, scale) = self.work(|setup, state, _| {
            let floes = clusters(&mut state.pack, setup);
            follow(&mut state.pack, &state.new_ice, setup);
            let of_bin = |bin: usize| {
                state.pack.project(setup, |slot, grain| {
                    if bins.bin(floes[slot].area) == bin { grain.tag.cover } else { 0.0 }
                })
            };
            let mut parts: Vec<CellMap<f64>> = (0..bins.bounds().len() - 1).map(of_bin).collect();
            parts[0].merge(&state.new_ice, |area, new| area + new.area);
            (parts, state.pack.scale)
        })?;
        if scale.spreads {
            self.notes.warn(format!("floe sizes: {TOO_LARGE}"));
        } else if bins.bin(std::f64::consts::PI * scale.smallest_radius.powi(2)) > 0 {
            self.notes.inform(format!("floe sizes: no floe can be smaller than a grain, of radius {:.3e} m, so the first bins stay empty", scale.smallest_radius));
        }
        let totals = cover.map(|cell, _| parts.iter().map(|it| it[cell]).sum::<f64>());
        let share = |bin: usize, cell: usize| {
            if totals[cell] > 0.0 { parts[bin][cell] / totals[cell] } else { f64::from(bin == 0) }
        };
        Ok((0..parts.len())
            .map(|bin| Cells::Scalars(cover.map(|cell, it| it * share(bin, cell))))
            .collect())
    }

    /// For each bin, the concentration of the floes of that size, arranged as a [`Self::field`].
    /// They sum to the concentration.
    pub fn floe_sizes(&mut self, bins: &SizeBins) -> Result<Vec<Vec<f64>>> {
        let (all, mesh) = (self.size_cells(bins)?, &self.setup.mesh);
        let component = Field::named("concentration")?.component;
        Ok(all
            .iter()
            .map(|cells| {
                mesh.whole(|cell| Layout::default().at_centre(mesh, component, cells, cell))
            })
            .collect())
    }

    /// The same in a host's array: a layer for each bin, arranged as `concentration` is declared.
    pub fn get_floe_sizes(&mut self, bins: &SizeBins, values: &mut [f64]) -> Result<()> {
        let (field, length, count) = (
            Field::named("concentration")?,
            self.field_length("concentration")?,
            bins.bounds().len() - 1,
        );
        let fits = (values.len() == count * length).then_some(()).ok_or_else(|| {
            Error::argument(format!(
                "the array for floe sizes has {} values, but needs {count} layers of {length}",
                values.len()
            ))
        });
        self.setup.ranks.agree(fits)?;
        self.setup.ranks.check_same(count as f64, "the bins of floe sizes")?;
        for (bin, mut cells) in self.size_cells(bins)?.into_iter().enumerate() {
            cells.spread(self.setup.mesh.host());
            self.declaration(field).layout.export(
                &self.setup.mesh,
                field.component,
                &cells,
                &mut values[bin * length..][..length],
            );
        }
        Ok(())
    }
}
