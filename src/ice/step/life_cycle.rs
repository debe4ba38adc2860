//! The life of grains between two forcing steps: they leave, grow, melt, merge and are born.

use super::Ice;

use crate::ice::Setup;
use crate::ice::birth::Gains;
use crate::ice::fluxes::Accounts;
use crate::ice::forcing::Forcing;
use crate::ice::growth::{Growth, freeze_and_melt};
use crate::ice::ledger::{Line, mechanical_energy};
use crate::ice::merge::renew_disks;
use crate::ice::new_ice::{carry_new_ice, drift_new_ice, has_new_ice, ridge_new_ice};
use crate::ice::outflow::{leavers, note_outflow};
use crate::ice::parcels::bonds::heal;
use crate::ice::reach::follow;
use crate::mesh::CellMap;

impl Ice {
    /// Lets ice leave, ridge, freeze, melt, flow in and merge, for the `seconds` just stepped.
    pub fn run_life_cycle(&mut self, setup: &mut Setup, forcing: &Forcing, seconds: f64) {
        let growth = forcing.changes_ice().then_some(Growth::Rates(seconds));
        self.live(setup, forcing, seconds, growth);
    }

    /// Adds so much area and volume to the ice of each cell, as far as can be, and in no time.
    pub fn change_by(&mut self, setup: &mut Setup, forcing: &Forcing, asked: &CellMap<[f64; 2]>) {
        follow(&mut self.pack, &self.new_ice, setup);
        self.live(setup, forcing, 0.0, Some(Growth::Amounts(asked)));
    }

    fn live(&mut self, setup: &mut Setup, forcing: &Forcing, seconds: f64, growth: Option<Growth>) {
        let has_seasons =
            forcing.changes_ice() || self.host.as_ref().is_some_and(|it| it.has_seasons);
        let (case, changes) = (&setup.case, has_seasons || growth.is_some());
        let shrinks = case.thickening().is_some();
        let alters = shrinks || changes || setup.mesh.is_open() || self.pack.has_parcels();
        let energy = (case.output.energy && alters).then(|| mechanical_energy(&mut self.pack));
        // Parcels leave as they are renewed, so that their shares of the cells hold until then.
        if !self.pack.has_parcels() {
            let slots = leavers(&mut self.pack, setup);
            note_outflow(&self.pack, &mut self.ledger, setup, &slots);
            self.pack.engine.remove(&slots);
        }
        let (mut gains, is_hosted_pack) = (Gains::default(), self.pack.reads_host());
        if (changes && !is_hosted_pack) || has_new_ice(&self.new_ice, setup) {
            let grains = self.pack.grain_stock(setup);
            drift_new_ice(
                &self.pack,
                &mut self.new_ice,
                &mut self.ledger,
                setup,
                forcing,
                &grains,
                seconds,
            );
            ridge_new_ice(&self.pack, &mut self.new_ice, &mut self.fluxes, setup, &grains);
            if let Some(growth) = growth {
                gains = freeze_and_melt(
                    &mut self.pack,
                    &mut self.new_ice,
                    Accounts {
                        ledger: &mut self.ledger,
                        fluxes: &mut self.fluxes,
                        host: self.host.as_mut(),
                    },
                    setup,
                    forcing,
                    &grains,
                    growth,
                );
            }
            carry_new_ice(&self.pack, &mut self.new_ice, &mut self.ledger, setup, forcing, &grains);
        }
        if self.pack.has_parcels() {
            // That is longer than the last forcing step, if their renewal has waited.
            let worn =
                if is_hosted_pack { seconds } else { std::mem::take(&mut self.pack.wear).seconds };
            let time = setup.case.bonds.as_ref().and_then(|bonds| bonds.healing_time);
            heal(
                &mut self.pack,
                &self.new_ice,
                &mut self.ledger,
                setup,
                time.map_or(0.0, |time| worn / time.seconds()),
                gains.closed,
            );
            self.pack.is_due = true;
        } else {
            renew_disks(
                &mut self.pack,
                &mut self.new_ice,
                &mut self.ledger,
                setup,
                &gains,
                seconds,
                [has_seasons, changes],
            );
        }
        if let Some(before) = energy {
            let change = mechanical_energy(&mut self.pack) - before;
            self.ledger.enter(Line::Energy, [0.0, change]);
        }
    }
}
