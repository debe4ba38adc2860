//! Making the ice of a restart file fit its new case: parcels of another size, or in place of disks.

use super::Size;
use crate::dem::Grain;

use crate::ice::Setup;
use crate::ice::budget::Line;
use crate::ice::forcing::Forcing;
use crate::ice::laws::rules;
use crate::ice::state::State;

/// Each round of merging or splitting changes the parcels' number by up to a factor of two.
const ROUNDS: usize = 6;

impl State {
    /// All ranks call together. Floes at their real size stay as they are.
    pub fn fit_element(&mut self, setup: &mut Setup) {
        let size = Size::given(&setup.case.ice).or(self.scale.parcels).unwrap_or_default();
        if !(self.scale.spreads && setup.case.has_parcels()) || self.scale.parcels == Some(size) {
            return;
        }
        // A host's ice stays as it is, and the parcels read it when they are next stepped.
        let host = self.host.take();
        if !self.has_parcels() {
            self.become_parcels(setup, size);
        }
        self.scale = size.scale(setup);
        self.engine.widen(rules(&setup.case, setup.mesh.curvature(), &self.scale, false));
        self.follow(setup);
        self.resize(setup);
        for _ in 0..ROUNDS {
            self.renew_parcels(setup, &Forcing::default());
        }
        host.into_iter().for_each(|host| self.keep(setup, host));
    }

    /// Each disk keeps its place, ice, motion and damage, and gets the open water around it.
    fn become_parcels(&mut self, setup: &mut Setup, size: Size) {
        self.follow(setup);
        let energy = setup.case.output.energy.then(|| self.mechanical_energy());
        let mut ice = self.project(setup, |_, disk| disk.tag.cover);
        ice =
            ice.map(|cell, area| if area > 0.0 { area / setup.mesh.cell_area(cell) } else { 0.0 });
        for (slot, forcing) in self.sample_cells(setup, &mut ice).into_iter().enumerate() {
            let mut parcel: Grain = self.engine.grain(slot);
            parcel.tag.sea = setup.area(&parcel) / forcing.min(1.0);
            // The coast of parcels slopes along treads where that of disks is level.
            [parcel.body.x, parcel.body.y] = self.engine.walls().afloat(parcel.body.position());
            self.engine.set_grain(slot, parcel);
        }
        (self.scale, self.forgives) = (size.scale(setup), false);
        self.engine.replace_rules(rules(&setup.case, setup.mesh.curvature(), &self.scale, false));
        if let Some(before) = energy {
            let change = self.mechanical_energy() - before;
            self.ledger.enter(Line::Energy, [0.0, change]);
        }
    }
}
