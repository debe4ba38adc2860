//! What a window of steps exchanged, entered in the fluxes and the ledger.

use rayon::prelude::*;

use super::Setup;
use super::budget::Line;
use super::state::{Driven, Flux, State};
use crate::config::laws::RidgingLaw;
use crate::engine::drive::Impulses;
use crate::engine::{Totals, Unit};
use crate::grid::columns::{Columns, columns};

columns! {
    /// The impulses of the surroundings on all grains, in N s.
    struct Given {
        air: [f64; 2],
        water: [f64; 2],
        coriolis: [f64; 2],
        gravity: [f64; 2],
        /// Of whatever keeps those whose motion is prescribed from feeling the others.
        held: [f64; 2],
    }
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

    /// Enters what the last `seconds` of steps exchanged in the fluxes and the ledger.
    pub fn tally(&mut self, setup: &Setup, totals: &Totals, drives: bool, seconds: f64) {
        self.fluxes.seconds += seconds;
        self.fluxes.holders.resize(totals.walls.len() + totals.groups.len(), [0.0; 2]);
        for (sum, impulse) in
            self.fluxes.holders.iter_mut().zip(totals.walls.iter().chain(&totals.groups))
        {
            *sum = [sum[0] + impulse[0], sum[1] + impulse[1]];
        }
        self.ledger.enter_totals(totals, setup.grid.is_geographic());

        let covers = if setup.case.ridging.is_some() { self.covers(setup) } else { Vec::new() };
        let slots =
            (0..if drives { self.engine.len() } else { 0 }).into_par_iter().with_min_len(4096);
        let impulses: Vec<Impulses> =
            slots.map(|slot| self.engine.impulses(slot, seconds)).collect();
        if drives || setup.case.ridging.is_some() {
            let sums = self.project(setup, |slot, grain| {
                let Impulses { air, water, .. } = impulses.get(slot).copied().unwrap_or_default();
                Driven {
                    air,
                    ocean: water.map(|part| -part),
                    drag: self.engine.linear_drag(slot) * seconds,
                    ridged: covers.get(slot).map_or(0.0, |cover| grain.tag.cover - cover),
                    covered: self.engine.driven_area(slot).unwrap_or(grain.tag.cover) * seconds,
                }
            });
            self.fluxes
                .cells
                .merge(&sums, |had, more| Flux { driven: had.driven.plus(more), ..had });
            covers.iter().enumerate().for_each(|(slot, &cover)| self.engine.set_cover(slot, cover));
        }
        if drives {
            let given = self.total(|slot, grain| {
                let Impulses { air, water, coriolis, gravity } = impulses[slot];
                let all = air.plus(water).plus(coriolis).plus(gravity);
                let held = if grain.body.is_free() { [0.0; 2] } else { all.map(|part| -part) };
                Given { air, water, coriolis, gravity, held }
            });
            self.ledger.enter(Line::Air, given.air);
            self.ledger.enter(Line::Ocean, given.water);
            self.ledger.enter(Line::Coriolis, given.coriolis);
            self.ledger.enter(Line::Gravity, given.gravity);
            self.ledger.enter(Line::Held, given.held);
        }
    }
}
