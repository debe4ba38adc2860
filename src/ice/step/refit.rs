//! Making the ice of a restart file fit its new case: parcels of another size, or in place of disks.

use crate::dem::Grain;
use crate::ice::parcels::Size;

use super::Ice;
use crate::ice::Setup;
use crate::ice::forcing::Forcing;
use crate::ice::laws::rules;
use crate::ice::ledger::{Line, mechanical_energy};
use crate::ice::parcels::renew_parcels;
use crate::ice::parcels::size::{fitting_radii, resize};
use crate::ice::reach::follow;

/// Each round of merging or splitting changes the parcels' number by up to a factor of two.
const ROUNDS: usize = 6;

impl Ice {
    /// All ranks call together. Floes at their real size stay as they are.
    pub fn fit_element(&mut self, setup: &mut Setup) {
        let size = Size::given(&setup.case.ice).or(self.pack.scale.parcels).unwrap_or_default();
        if !(self.pack.scale.spreads && setup.case.has_parcels())
            || self.pack.scale.parcels == Some(size)
        {
            return;
        }
        // A host's ice stays as it is, and the parcels read it when they are next stepped.
        let host = self.host.take();
        self.pack.is_hosted = false;
        if !self.pack.has_parcels() {
            self.become_parcels(setup, size);
        }
        self.pack.scale = size.scale(setup);
        self.pack.engine.widen(rules(&setup.case, setup.mesh.curvature(), &self.pack.scale, false));
        follow(&mut self.pack, &self.new_ice, setup);
        let radii = fitting_radii(&mut self.pack, setup);
        resize(&mut self.pack, &radii);
        for _ in 0..ROUNDS {
            renew_parcels(
                &mut self.pack,
                &mut self.new_ice,
                self.host.as_ref(),
                &mut self.ledger,
                setup,
                &Forcing::default(),
            );
        }
        host.into_iter().for_each(|host| self.keep(setup, host));
    }

    /// Each disk keeps its place, ice, motion and damage, and gets the open water around it.
    fn become_parcels(&mut self, setup: &mut Setup, size: Size) {
        self.pack.engine.refresh_halo();
        follow(&mut self.pack, &self.new_ice, setup);
        let energy = setup.case.output.energy.then(|| mechanical_energy(&mut self.pack));
        let mut ice = self.pack.project(setup, |_, disk| disk.tag.cover);
        ice =
            ice.map(|cell, area| if area > 0.0 { area / setup.mesh.cell_area(cell) } else { 0.0 });
        for (slot, forcing) in self.pack.sample_cells(setup, &mut ice).into_iter().enumerate() {
            let mut parcel: Grain = self.pack.engine.grain(slot);
            parcel.tag.sea = setup.area(&parcel) / forcing.min(1.0);
            // The coast of parcels slopes along treads where that of disks is level.
            [parcel.body.x, parcel.body.y] =
                self.pack.engine.walls().afloat(parcel.body.position());
            self.pack.engine.set_grain(slot, parcel);
        }
        (self.pack.scale, self.pack.forgives) = (size.scale(setup), false);
        self.pack.engine.replace_rules(rules(
            &setup.case,
            setup.mesh.curvature(),
            &self.pack.scale,
            false,
        ));
        if let Some(before) = energy {
            let change = mechanical_energy(&mut self.pack) - before;
            self.ledger.enter(Line::Energy, [0.0, change]);
        }
    }
}
