//! Pack ice as parcels: points with a concentration of their own, joined across their polygons.
//!
//! After some forcing steps the parcels' sea has [strained](strain), and their ice has grown or
//! melted. Before the next they are renewed: they [merge and split](remesh), are [born](birth) where
//! ice has none, take up [new ice or the host's](uptake), and get new [joints].

pub mod birth;
pub mod bonds;

mod fallen;
mod joints;
mod remesh;
mod sea;
pub mod size;
pub mod strain;
mod straits;
#[cfg(test)]
mod tests;
mod throws;
pub mod uptake;
mod wear;

pub use size::{SPACING, Size};
pub use straits::Straits;
pub use uptake::packed;
pub use wear::Wear;

use super::Setup;
use super::forcing::Forcing;
use super::ledger::Line;
use crate::dem::Grain;
use crate::ice::host_state::HostState;
use crate::ice::ledger::{Ledger, mechanical_energy};
use crate::ice::new_ice::NewIce;
use crate::ice::outflow::{leavers, note_outflow};
use crate::ice::pack::Pack;
use crate::ice::parcels::birth::{bear_parcels, has_bare_pack, vacancies};
use crate::ice::parcels::bonds::set_bonds;
use crate::ice::parcels::joints::{free_capes, join};
use crate::ice::parcels::remesh::remesh;
use crate::ice::parcels::sea::{level_sea, measure, take_sea};
use crate::ice::parcels::size::{fitting_radii, resize};

use crate::ice::parcels::uptake::{
    empty_out, given_strengths, note_empty, take_up_host, take_up_new_ice,
};
use crate::ice::reach::follow;
use crate::mesh::CellMap;
use crate::parallel::tabulate;

/// A cell gets parcels for more ice than this concentration and volume, in m.
const LEAST_BORN: [f64; 2] = [1e-3, 1e-7];
/// A parcel lasts while it has a tenth of that. Less ice drifts freely on the grid.
const LEAST_KEPT: [f64; 2] = [1e-4, 1e-8];

fn exceeds(ice: [f64; 2], least: [f64; 2]) -> bool {
    ice[0] > least[0] && ice[1] > least[1]
}

impl Setup {
    /// A parcel's own concentration. Under load it is over 1 by the elastic strain.
    #[inline(always)]
    pub fn concentration(&self, parcel: &Grain) -> f64 {
        self.area(parcel) / parcel.tag.sea
    }
}

/// Makes the parcels ready to be stepped. All ranks call together.
pub fn renew_parcels(
    pack: &mut Pack,
    new_ice: &mut CellMap<NewIce>,
    host: Option<&HostState>,
    ledger: &mut Ledger,
    setup: &mut Setup,
    forcing: &Forcing,
) {
    let energy = setup.case.output.energy.then(|| mechanical_energy(pack));
    pack.engine.clear_drive();
    follow(pack, new_ice, setup);
    // Found while the shares of the cells still hold.
    let vacancies = vacancies(pack, new_ice, host, setup);
    let radii = fitting_radii(pack, setup);
    let empty = empty_out(pack, new_ice, host, setup);
    let mut gone = leavers(pack, setup);
    gone.retain(|slot| empty.binary_search(slot).is_err());
    note_outflow(pack, ledger, setup, &gone);
    note_empty(pack, host, ledger, setup, &empty);
    resize(pack, &radii);
    pack.engine.remove(&[empty, gone].concat());
    follow(pack, new_ice, setup);
    remesh(pack, ledger, setup);
    follow(pack, new_ice, setup);
    bear_parcels(pack, setup, vacancies);
    fill_parcels(pack, new_ice, host, ledger, setup, Some(forcing));
    if let Some(before) = energy {
        let change = mechanical_energy(pack) - before;
        ledger.enter(Line::Energy, [0.0, change]);
    }
}

/// Gives parcels the ice that their host now has, and their joints its strength. They are renewed for
/// that only if they are worn, or if the host has a pack where they are not. All ranks call together.
pub fn read_host(
    pack: &mut Pack,
    new_ice: &mut CellMap<NewIce>,
    host: &HostState,
    ledger: &mut Ledger,
    setup: &mut Setup,
    forcing: &Forcing,
) {
    follow(pack, new_ice, setup);
    let is_worn = pack.wear.is_half_spent() || pack.is_strained(setup);
    if is_worn || pack.count() == 0 || has_bare_pack(pack, host, setup) {
        pack.wear = Wear::default();
        return renew_parcels(pack, new_ice, Some(host), ledger, setup, forcing);
    }
    let energy = setup.case.output.energy.then(|| mechanical_energy(pack));
    let concentrations = take_up_host(pack, Some(host), ledger, setup, forcing);
    let given = given_strengths(pack, new_ice, Some(host), setup, forcing);
    let (network, mut pasts) = pack.engine.joints(|_, _| true);
    set_bonds(pack, ledger, setup, &network, &mut pasts);
    join(pack, setup, (network, pasts), (&concentrations, given));
    if let Some(before) = energy {
        let change = mechanical_energy(pack) - before;
        ledger.enter(Line::Energy, [0.0, change]);
    }
}

/// Finds the polygons, gives the parcels their sea and their ice, and joins them. Ice that is
/// being seeded has nothing `around` it yet.
pub fn fill_parcels(
    pack: &mut Pack,
    new_ice: &mut CellMap<NewIce>,
    host: Option<&HostState>,
    ledger: &mut Ledger,
    setup: &mut Setup,
    forcing: Option<&Forcing>,
) {
    follow(pack, new_ice, setup);
    let (mut network, mut pasts) = pack.engine.polygons();
    let polygons = measure(pack, &network);
    let concentrations = if let Some(forcing) = forcing.filter(|_| host.is_some()) {
        take_sea(pack, &polygons, |_| true);
        take_up_host(pack, host, ledger, setup, forcing)
    } else {
        take_sea(pack, &polygons, |parcel| parcel.tag.sea == 0.0);
        level_sea(pack, setup, &network, &polygons);
        take_up_new_ice(pack, new_ice, ledger, setup, forcing.is_none());
        tabulate(pack.engine.len(), |slot| setup.concentration(&pack.engine.grain(slot)))
    };
    free_capes(pack, &mut network);
    set_bonds(pack, ledger, setup, &network, &mut pasts);
    let given = forcing.and_then(|forcing| given_strengths(pack, new_ice, host, setup, forcing));
    join(pack, setup, (network, pasts), (&concentrations, given));
    pack.is_due = false;
}
