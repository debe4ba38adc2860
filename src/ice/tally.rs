//! What a forcing step exchanged, entered in the fluxes and the ledger.

use rayon::prelude::*;

use super::Setup;
use super::budget::Line;
use super::loads::Burdens;
use super::state::{Driven, Flux, State};
use crate::config::laws::RidgingLaw;
use crate::dem::drive::Impulses;
use crate::dem::{Grain, Totals, Unit};
use crate::mesh::CellMap;
use crate::parallel::columns::{Columns, columns};

/// A grain with less of the host's ice around it than this share of its own acts where it lies.
const LEAST_BORNE: f64 = 0.01;

columns! {
    /// The impulses of the forcing on all grains, in N s.
    struct Given {
        air: [f64; 2],
        water: [f64; 2],
        coriolis: [f64; 2],
        gravity: [f64; 2],
        seabed: [f64; 2],
        /// Of whatever keeps those whose motion is prescribed from feeling the others.
        held: [f64; 2],
        /// Less what air and water gave to ice of the host's that no parcel has.
        carried: [f64; 2],
    }
}

fn times(driven: Driven, factor: f64) -> Driven {
    Driven::from_row(driven.row().map(|it| it * factor))
}

impl State {
    /// The area that each slot's grain covers: its own, less half of what lies on or under others.
    fn covers(&mut self, setup: &Setup) -> Vec<f64> {
        let rafts =
            setup.case.ridging.as_ref().is_some_and(|table| table.law == RidgingLaw::Friction);
        let rafted = match rafts {
            true => self.engine.sum_interactions([Unit::Area], |link| {
                [if link.other.is_some() { 0.5 * link.response.rafted } else { 0.0 }]
            }),
            false => Vec::new(),
        };
        let cover = |slot: usize| {
            (setup.area(&self.engine.grain(slot)) - rafted.get(slot).map_or(0.0, |[area]| *area))
                .max(0.0)
        };
        (0..self.engine.len()).into_par_iter().with_min_len(4096).map(cover).collect()
    }

    /// Shares what befell the grains among the cells as the host's ice that they bear is shared.
    fn project_on_host(
        &self,
        setup: &Setup,
        (borne, burdens): (&CellMap<f64>, &[f64]),
        driven: impl Fn(usize, &Grain) -> Driven + Sync,
    ) -> CellMap<Driven> {
        let is_bare = |slot: usize| 1.0 + burdens[slot] < LEAST_BORNE;
        let bearing = self.project(setup, |slot, grain| {
            times(
                driven(slot, grain),
                if is_bare(slot) { 0.0 } else { 1.0 / (1.0 + burdens[slot]) },
            )
        });
        let mut sums = bearing.map(|cell, it| times(it, 1.0 + borne[cell]));
        if setup.ranks.any((0..burdens.len()).any(is_bare)) {
            let bare = |slot: usize, it: &Grain| times(driven(slot, it), is_bare(slot).into());
            sums.merge(&self.project(setup, bare), Driven::plus);
        }
        sums
    }

    fn enter_driven(&mut self, sums: &CellMap<Driven>) {
        self.fluxes.cells.merge(sums, |had, more| Flux { driven: had.driven.plus(more), ..had });
    }

    /// Completes the fluxes of the cells. All ranks call together, before they read those, and
    /// before any grain moves or changes its slot.
    pub fn share_fluxes(&mut self, setup: &Setup) {
        if let Some(driven) = self.fluxes.unshared.take() {
            self.enter_driven(&self.project(setup, |slot, _| driven[slot]));
        }
    }

    /// Enters what the last `seconds` of steps exchanged in the fluxes and the ledger. Parcels
    /// have `dilations`.
    pub fn tally(
        &mut self,
        setup: &Setup,
        totals: &Totals,
        (drives, burdens): (bool, Option<&mut Burdens>),
        dilations: &[f64],
        seconds: f64,
    ) {
        self.fluxes.seconds += seconds;
        self.fluxes.holders.resize(totals.walls.len() + totals.groups.len(), [0.0; 2]);
        for (sum, impulse) in
            self.fluxes.holders.iter_mut().zip(totals.walls.iter().chain(&totals.groups))
        {
            *sum = [sum[0] + impulse[0], sum[1] + impulse[1]];
        }
        self.ledger.enter_totals(totals, setup.mesh.is_geographic());

        let ridges = setup.case.ridging.is_some() || self.has_parcels();
        let covers = if ridges { self.covers(setup) } else { Vec::new() };
        let slots =
            (0..if drives { self.engine.len() } else { 0 }).into_par_iter().with_min_len(4096);
        let impulses: Vec<Impulses> =
            slots.map(|slot| self.engine.impulses(slot, seconds)).collect();
        let mut burdens = burdens.filter(|_| self.host.is_some());
        let borne =
            burdens.as_mut().map_or(Vec::new(), |it| self.sample_cells(setup, &mut it.borne));
        // Air and water act on the host's area of ice. Disks have felt that, and parcels only their
        // own.
        let has_parcels = self.has_parcels();
        let unfelt =
            |slot: usize| borne.get(slot).filter(|_| has_parcels).map_or(0.0, |it| it.max(-1.0));
        if drives || ridges {
            let driven = |slot: usize, grain: &Grain| {
                let Impulses { air, water, .. } = impulses.get(slot).copied().unwrap_or_default();
                Driven {
                    air,
                    ocean: water.map(|part| -part),
                    drag: self.engine.linear_drag(slot) * seconds,
                    ridged: covers.get(slot).map_or(0.0, |cover| grain.tag.cover - cover),
                    covered: self.engine.driven_area(slot).unwrap_or(grain.tag.cover) * seconds,
                    stirring: (water[0] * water[0] + water[1] * water[1]).sqrt(),
                }
            };
            if let Some(burdens) = burdens {
                let on_host =
                    |slot: usize, grain: &Grain| times(driven(slot, grain), 1.0 + unfelt(slot));
                self.enter_driven(&self.project_on_host(setup, (&burdens.borne, &borne), on_host));
                self.note_passage(setup, (&burdens.covers, &covers), dilations, seconds);
            } else {
                let slots = (0..self.engine.len()).into_par_iter().with_min_len(4096);
                let each = slots.map(|slot| driven(slot, &self.engine.grain(slot)));
                self.fluxes.unshared = Some(each.collect());
            }
            covers.iter().enumerate().for_each(|(slot, &cover)| self.engine.set_cover(slot, cover));
        }
        if self.engine.grounds() {
            let sums = self.project(setup, |slot, _| self.engine.seabed_impulse(slot));
            self.fluxes
                .cells
                .merge(&sums, |had, more| Flux { seabed: had.seabed.plus(more), ..had });
        }
        if drives {
            let given = self.total(|slot, grain| {
                let Impulses { air, water, coriolis, gravity } = impulses[slot];
                let seabed = self.engine.seabed_impulse(slot);
                let all = air.plus(water).plus(coriolis).plus(gravity).plus(seabed);
                let held = if grain.body.is_free() { [0.0; 2] } else { all.map(|part| -part) };
                let carried = air.plus(water).map(|part| -part * unfelt(slot));
                let [air, water] =
                    [air, water].map(|it| it.map(|part| part * (1.0 + unfelt(slot))));
                Given { air, water, coriolis, gravity, seabed, held, carried }
            });
            self.ledger.enter(Line::Air, given.air);
            self.ledger.enter(Line::Ocean, given.water);
            self.ledger.enter(Line::Coriolis, given.coriolis);
            self.ledger.enter(Line::Gravity, given.gravity);
            self.ledger.enter(Line::Seabed, given.seabed);
            self.ledger.enter(Line::Held, given.held);
            self.ledger.enter(Line::Carried, given.carried);
        }
    }
}
