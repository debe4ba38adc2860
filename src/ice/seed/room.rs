//! Whether there is memory for the ice that is about to be made.

use super::sizes::check_count;
use crate::Result;
use crate::config::Input;
use crate::ice::pack::Pack;
use crate::ice::{Forcing, Setup};
use crate::mesh::CellMap;

/// So few more grains are not worth a look at the memory.
const FEW: f64 = 1e5;

/// The grains that a cell has at some concentration.
fn grains_in(pack: &Pack, setup: &Setup, cell: usize, cover: f64) -> f64 {
    let (radius, share) = match pack.scale.parcels {
        Some(size) => (size.radius(setup, cell), f64::from(cover > 0.0)),
        None => (pack.scale.mean_radius, cover.clamp(0.0, 1.0)),
    };
    share * setup.mesh.cell_area(cell) / pack.area_of(setup, radius)
}

/// About how many grains would cover the whole sea.
pub fn most_grains(pack: &Pack, setup: &Setup) -> f64 {
    setup.statistics.area / pack.area_of(setup, pack.scale.mean_radius)
}

/// Refuses more grains than can be held: for the `ice` that a host has set, or else for that which
/// would freeze in some seconds. All ranks call together.
pub fn check_room(
    pack: &Pack,
    setup: &Setup,
    forcing: &Forcing,
    ice: Option<&CellMap<[f64; 2]>>,
    seconds: f64,
) -> Result<()> {
    if !(ice.is_some() || forcing.changes_ice()) || most_grains(pack, setup) < FEW {
        return Ok(());
    }
    let (mesh, has) = (&setup.mesh, pack.count() as f64);
    let value = |input: Input, cell: usize| forcing.field(input).map(|it| it.at(mesh, cell)[0]);
    let frozen = |cell: usize| {
        let rates = [
            value(Input::GrowthRate, cell).map(|it| it / setup.case.ice.new_thickness),
            value(Input::AreaRate, cell),
        ];
        let is_cold = value(Input::AirTemperature, cell)
            .is_some_and(|it| it < crate::physics::stefan::FREEZING_POINT);
        rates.into_iter().flatten().fold(f64::from(is_cold), |most, rate| most.max(rate * seconds))
    };
    let [count] = setup.ranks.sum(mesh.sea().map(|cell| {
        [grains_in(pack, setup, cell, ice.map_or_else(|| frozen(cell), |ice| ice[cell][0]))]
    }));
    let more = if ice.is_some() || pack.has_parcels() { count - has } else { count };
    setup.ranks.agree(if more > FEW { check_count(setup, more) } else { Ok(()) })
}
