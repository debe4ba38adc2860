//! Pack ice as parcels: points with a concentration of their own, joined across their polygons.
//!
//! After some forcing steps the parcels' sea has [strained](strain), and their ice has grown or
//! melted. Before the next they are renewed: they [merge and split](remesh), are [born](birth) where
//! ice has none, take up [new ice or the host's](uptake), and get new [joints].

mod birth;
mod bonds;
#[cfg(feature = "netcdf")]
mod from_disks;
mod joints;
mod remesh;
mod sea;
mod size;
mod strain;
mod straits;
#[cfg(test)]
mod tests;
mod uptake;

pub use size::{SPACING, Size};
pub use straits::Straits;
pub use uptake::packed;

use super::Setup;
use super::budget::Line;
use super::forcing::Forcing;
use super::state::State;
use crate::dem::Grain;

/// A cell gets parcels for more ice than this concentration and volume, in m.
const LEAST_BORN: [f64; 2] = [1e-3, 1e-7];
/// A parcel lasts while it has a tenth of that. Less ice drifts freely on the grid.
const LEAST_KEPT: [f64; 2] = [1e-4, 1e-8];

fn exceeds(ice: [f64; 2], least: [f64; 2]) -> bool {
    ice[0] > least[0] && ice[1] > least[1]
}

impl Setup {
    /// A parcel's own concentration. Under load it is over 1 by the elastic strain.
    pub fn concentration(&self, parcel: &Grain) -> f64 {
        self.area(parcel) / parcel.tag.sea
    }
}

impl State {
    pub fn has_parcels(&self) -> bool {
        self.scale.parcels.is_some()
    }

    /// Whether they are parcels whose ice a host keeps.
    pub fn reads_host(&self) -> bool {
        self.has_parcels() && self.host.is_some()
    }

    /// Makes the parcels ready to be stepped. All ranks call together.
    pub fn renew_parcels(&mut self, setup: &mut Setup, forcing: &Forcing) {
        let energy = setup.case.output.energy.then(|| self.mechanical_energy());
        self.follow(setup);
        // Found while the shares of the cells still hold.
        let vacancies = self.vacancies(setup);
        self.drop_empty(setup);
        self.remesh(setup);
        self.follow(setup);
        self.resize(setup);
        self.follow(setup);
        self.bear_parcels(setup, vacancies);
        self.fill_parcels(setup, Some(forcing));
        if let Some(before) = energy {
            let change = self.mechanical_energy() - before;
            self.ledger.enter(Line::Energy, [0.0, change]);
        }
    }

    /// Finds the polygons, gives the parcels their sea and their ice, and joins them. Ice that is
    /// being seeded has nothing `around` it yet.
    pub fn fill_parcels(&mut self, setup: &mut Setup, forcing: Option<&Forcing>) {
        self.follow(setup);
        let mut network = self.engine.polygons();
        let polygons = self.measure(&network);
        let concentrations = if let Some(forcing) = forcing.filter(|_| self.host.is_some()) {
            self.take_sea(&polygons, |_| true);
            self.take_up_host(setup, forcing)
        } else {
            self.take_sea(&polygons, |parcel| parcel.tag.sea == 0.0);
            self.level_sea(setup, &network, &polygons);
            self.take_up_new_ice(setup, forcing.is_none());
            self.engine.grains().map(|parcel| setup.concentration(&parcel)).collect()
        };
        self.set_bonds(setup, &mut network);
        let given = forcing.and_then(|forcing| self.given_strengths(setup, forcing));
        self.set_strengths(setup, &mut network, (&concentrations, given));
        self.weigh_joints(&mut network);
        self.engine.join(&network.edges);
        self.is_due = false;
    }
}
