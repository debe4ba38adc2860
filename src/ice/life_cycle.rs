//! The life of grains between two forcing steps: they leave, grow, melt, merge and are born.

use std::collections::HashSet;

use rayon::prelude::*;

use super::Setup;
use super::birth::Gains;
use super::budget::{Line, momentum};
use super::forcing::Forcing;
use super::growth::Growth;
use super::merge::Shrinking;
use super::state::State;
use crate::dem::{Grain, Role};
use crate::mesh::CellMap;

impl State {
    /// Lets ice leave, ridge, freeze, melt, flow in and merge, for the `seconds` just stepped.
    pub fn run_life_cycle(&mut self, setup: &mut Setup, forcing: &Forcing, seconds: f64) {
        let growth = forcing.changes_ice().then_some(Growth::Rates(seconds));
        self.live(setup, forcing, seconds, growth);
    }

    /// Adds so much area and volume to the ice of each cell, as far as can be, and in no time.
    pub fn change_by(&mut self, setup: &mut Setup, forcing: &Forcing, asked: &CellMap<[f64; 2]>) {
        self.follow(setup);
        self.live(setup, forcing, 0.0, Some(Growth::Amounts(asked)));
    }

    fn live(&mut self, setup: &mut Setup, forcing: &Forcing, seconds: f64, growth: Option<Growth>) {
        let has_seasons =
            forcing.changes_ice() || self.host.as_ref().is_some_and(|it| it.has_seasons);
        let (case, changes) = (&setup.case, has_seasons || growth.is_some());
        let shrinks = case.thickening().is_some();
        let alters = shrinks || changes || setup.mesh.is_open() || self.has_parcels();
        let energy = (case.output.energy && alters).then(|| self.mechanical_energy());
        if setup.mesh.is_open() {
            self.let_out(setup);
        }
        let (mut gains, is_hosted_pack) = (Gains::default(), self.reads_host());
        if (changes && !is_hosted_pack) || self.has_new_ice(setup) {
            let grains = self.grain_stock(setup);
            self.drift_new_ice(setup, forcing, &grains, seconds);
            self.ridge_new_ice(setup, &grains);
            if let Some(growth) = growth {
                gains = self.freeze_and_melt(setup, forcing, &grains, growth);
            }
            self.carry_new_ice(setup, forcing, &grains);
        }
        if self.has_parcels() {
            let time = setup.case.bonds.as_ref().and_then(|bonds| bonds.healing_time);
            self.heal(setup, time.map_or(0.0, |time| seconds / time.seconds()), gains.closed);
            self.is_due = true;
        } else {
            self.renew_disks(setup, &gains, seconds, [has_seasons, changes]);
        }
        if let Some(before) = energy {
            let change = self.mechanical_energy() - before;
            self.ledger.enter(Line::Energy, [0.0, change]);
        }
    }

    /// Merges the disks that are too small, and makes new ones.
    fn renew_disks(
        &mut self,
        setup: &mut Setup,
        gains: &Gains,
        seconds: f64,
        [has_seasons, changes]: [bool; 2],
    ) {
        let shrinks = setup.case.thickening().is_some();
        let paired = if has_seasons { self.keep_sizes(setup, seconds) } else { HashSet::new() };
        let cause = if changes { Shrinking::Melting } else { Shrinking::Ridging };
        let mut widened =
            if shrinks || changes { self.merge(setup, cause) } else { HashSet::new() };
        let first_new = self.next_id;
        if changes {
            self.hold_reach(setup);
            self.give_birth(setup, gains);
        }
        if !paired.is_empty() {
            self.engine.forget(Role::Bond, |grain| paired.contains(&grain.tag.id));
        }
        widened.extend(paired);
        if !widened.is_empty() {
            self.engine.forget(Role::Contact, |grain| widened.contains(&grain.tag.id));
        }
        if !widened.is_empty() || self.next_id > first_new {
            self.forgive(setup, |grain| {
                grain.tag.id >= first_new || widened.contains(&grain.tag.id)
            });
        }
        if setup.case.bonds.is_some() && self.next_id > first_new {
            self.engine.begin(Role::Bond, |grain| grain.tag.id >= first_new);
        }
    }

    /// Removes the grains in some slots, and returns their volume and momentum over all ranks.
    pub fn discard(&mut self, setup: &Setup, slots: &[usize]) -> (f64, [f64; 2]) {
        let [volume, x, y, broken] = self.engine.ranks().sum(slots.iter().map(|&slot| {
            let grain = self.engine.grain(slot);
            let [x, y] = momentum(&grain);
            [setup.volume(&grain), x, y, 0.5 * f64::from(grain.tag.broken)]
        }));
        self.ledger.enter(Line::Broken, [broken, 0.0]);
        self.engine.remove(slots);
        (volume, [x, y])
    }

    pub fn slots_where(&self, holds: impl Fn(&Grain) -> bool + Sync) -> Vec<usize> {
        let slots = (0..self.engine.len()).into_par_iter().with_min_len(4096);
        slots.filter(|&slot| holds(&self.engine.grain(slot))).collect()
    }

    /// Removes the grains whose centres have crossed an open edge.
    fn let_out(&mut self, setup: &Setup) {
        // A smooth coast cuts across land, and the grid may not know where that land lies.
        let is_by_edge = |point: [f64; 2]| {
            let cell = setup.mesh.locate_nearest(point).cell;
            setup.mesh.is_by_open_edge(cell)
                || self.engine.walls().clearance(point) > setup.statistics.side
        };
        let is_out = |grain: &Grain| {
            setup.mesh.locate(grain.body.position()).is_none() && is_by_edge(grain.body.position())
        };
        let slots = self.slots_where(is_out);
        let (volume, [x, y]) = self.discard(setup, &slots);
        self.ledger.enter(Line::Edges, [0.0, volume]);
        self.ledger.enter(Line::Carried, [-x, -y]);
    }
}
