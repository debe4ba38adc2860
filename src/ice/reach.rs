//! Keeping the patches that a rank holds in step with its grains.

use super::Setup;
use crate::dem::Grain;
use crate::ice::new_disks::birthplaces;
use crate::ice::new_ice::NewIce;
use crate::ice::pack::Pack;
use crate::mesh::CellMap;
use crate::remap::Site;

/// A spline goes 1.5 of its widths along one line of the grid, and then as far along another.
const WIDTHS: f64 = 3.3;

/// Where a grain lies, and how far its shares go.
pub fn site(pack: &Pack, setup: &Setup, grain: &Grain) -> Site {
    let distance = match pack.scale.spreads {
        true => WIDTHS * pack.scale.spread_width(grain.body.radius),
        false => grain.body.radius,
    };
    Site { point: setup.position(grain), distance, may_stray: !grain.body.is_free() }
}

/// Lets the grains settle on their ranks, and holds the patches that they reach. It is needed
/// before they meet the grid, whenever they have been stepped, added, widened or removed.
pub fn follow(pack: &mut Pack, new_ice: &CellMap<NewIce>, setup: &mut Setup) {
    pack.engine.refresh_halo();
    hold_reach(pack, new_ice, setup);
}

/// Holds the patches that the grains reach, and those that new ones may gather ice from.
pub fn hold_reach(pack: &Pack, new_ice: &CellMap<NewIce>, setup: &mut Setup) {
    // A rank on its own holds them all.
    if setup.ranks.count() > 1 {
        let grains = pack.engine.grains().map(|grain| site(pack, setup, &grain));
        let birthplaces = (!pack.has_parcels()).then(|| birthplaces(pack, new_ice, setup));
        let sites: Vec<Site> = grains.chain(birthplaces.into_iter().flatten()).collect();
        setup.hold(sites.into_iter());
    }
}
