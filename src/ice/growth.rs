//! Freezing and melting, and ice that flows in by open edges.

use super::Setup;
use super::birth::{Gains, Inflow};
use super::forcing::Forcing;
use super::ledger::{Line, momentum};
use super::new_ice::{self, NewIce};
use super::pack::Stock;
use crate::config::Input;
use crate::config::ice::Ice;
use crate::ice::fluxes::Accounts;
use crate::ice::ledger::{Ledger, discard};
use crate::ice::pack::Pack;
use crate::ice::parcels::uptake::leads;
use crate::mesh::{CellMap, OpenEdge};
use crate::parallel::columns::{Columns, columns};
use crate::physics::stefan::Frost;

/// What is left of a grain or of new ice is nothing below this share.
const NOTHING: f64 = 1e-9;

/// What makes the ice grow or melt.
#[derive(Clone, Copy)]
pub enum Growth<'a> {
    /// The rates and the inflow, for so many seconds.
    Rates(f64),
    /// An area and a volume for each cell, in m² and m³.
    Amounts(&'a CellMap<[f64; 2]>),
}

columns! {
    /// How the ice of one cell changes in one forcing step.
    struct Change {
        /// Shares of the area and of the volume that melt.
        area_lost: f64,
        volume_lost: f64,
        /// Added to all ice, in m.
        thickening: f64,
        /// New ice on open water, in m² and m³.
        new_area: f64,
        new_volume: f64,
    }
}

impl Change {
    /// The change that comes nearest to the area and volume `asked` for, in a cell of size `room`
    /// with so much `open` water.
    ///
    /// Without an area, what freezes on open water has the thickness `fresh` (Hibler, 1979).
    /// Without a volume, area comes at that thickness and goes with the ice that it has.
    fn new(
        [area, volume]: [f64; 2],
        asked: [Option<f64>; 2],
        [room, open]: [f64; 2],
        fresh: f64,
    ) -> Self {
        // Open water falls exponentially, which holds for a forcing step of any length.
        let on_water = |grown: f64| -open * (-grown.max(0.0) / (room * fresh)).exp_m1();
        let (mut spread, grown) = match asked {
            [Some(spread), Some(grown)] if area + spread.max(0.0) > NOTHING * room => {
                (spread, grown)
            }
            [_, Some(grown)] => (on_water(grown), grown),
            [Some(spread), None] if spread < 0.0 && area > 0.0 => (spread, spread * volume / area),
            [Some(spread), None] => (spread, spread.clamp(0.0, open) * fresh),
            [None, None] => (0.0, 0.0),
        };
        spread = spread.min(if volume + grown > 0.0 { open } else { 0.0 });
        let mut change = Self::default();
        if spread > 0.0 {
            let mean = (volume + grown) / (area + spread);
            change.new_area = spread;
            change.new_volume = match area > NOTHING * room {
                true => grown.min(spread * fresh).max(spread * fresh.min(mean)),
                false => grown.max(0.0),
            };
        } else if area > 0.0 {
            change.area_lost = (-spread / area).min(1.0);
        }
        let rest = grown - change.new_volume;
        if rest > 0.0 && area > 0.0 {
            change.thickening = rest / area;
        } else if rest < 0.0 && volume > 0.0 {
            change.volume_lost = (-rest / volume).min(1.0);
        }
        change
    }

    /// What becomes of some of the area and volume that was there.
    fn apply(&self, [area, volume]: [f64; 2]) -> [f64; 2] {
        let left = [
            area * (1.0 - self.area_lost),
            volume * (1.0 - self.volume_lost) + area * self.thickening,
        ];
        if left[0] > NOTHING * area && left[1] > NOTHING * volume { left } else { [0.0; 2] }
    }
}

/// `grains` is what those have in each cell. Returns what the new ice of each has gained.
pub fn freeze_and_melt(
    pack: &mut Pack,
    new_ice: &mut CellMap<NewIce>,
    Accounts { ledger, fluxes, .. }: Accounts,
    setup: &Setup,
    forcing: &Forcing,
    grains: &CellMap<Stock>,
    growth: Growth,
) -> Gains {
    let (mesh, air) = (&setup.mesh, forcing.field(Input::AirTemperature));
    let leads = pack.has_parcels().then(|| leads(pack, new_ice, setup));
    let gaps =
        |cell: usize| (mesh.cell_area(cell) - grains[cell].area - new_ice[cell].area).max(0.0);
    let open = |cell: usize| leads.as_ref().map_or_else(|| gaps(cell), |leads| leads(cell));
    let change = |cell: usize| {
        let (room, has) = (mesh.cell_area(cell), grains[cell].plus(new_ice[cell].stock(setup)));
        let asked = match growth {
            Growth::Rates(seconds) if air.is_some() => {
                let temperature = air.map_or(0.0, |air| air.at(mesh, cell)[0]);
                let Ice { density, new_thickness, .. } = setup.case.ice;
                let frost = Frost { temperature, seconds, density, new_thickness };
                frost.gains([has.area, has.volume], open(cell)).map(Some)
            }
            Growth::Rates(seconds) => [Input::AreaRate, Input::GrowthRate].map(|input| {
                forcing.field(input).map(|rate| rate.at(mesh, cell)[0] * seconds * room)
            }),
            Growth::Amounts(amounts) => amounts[cell].map(Some),
        };
        Change::new([has.area, has.volume], asked, [room, open(cell)], setup.case.ice.new_thickness)
    };
    let mut slots: Vec<usize> = grains.slots().chain(new_ice.slots()).collect();
    match growth {
        Growth::Rates(_) => slots.extend(forcing.freezing()),
        Growth::Amounts(amounts) => slots.extend(amounts.slots()),
    }
    let mut changes: CellMap<Change> =
        mesh.sea_in(slots.clone()).map(|it| (it, change(it))).collect();
    let closed = changes.map(|cell, it| match it.new_area > 0.0 {
        true => [it.new_area, open(cell)].map(|area| area / mesh.cell_area(cell)),
        false => [0.0; 2],
    });
    let applied = change_grains(pack, ledger, setup, &mut changes);

    let [grown] = setup.ranks.sum(mesh.sea_in(slots).map(|cell| {
        let (had, change, [spread, grown]) = (new_ice[cell], changes[cell], applied[cell]);
        let [area, volume] = change.apply([had.area, had.volume]);
        let (area, volume) = (area + change.new_area, volume + change.new_volume);
        let sums = &mut fluxes.cells[cell];
        sums.spread += spread + (area - had.area);
        sums.grown += grown + (volume - had.volume);
        new_ice[cell] = NewIce { area, volume, ..had };
        [volume - had.volume]
    }));
    ledger.enter(Line::Volume, [0.0, grown]);
    Gains {
        closed,
        frozen: changes.map(|_, it| it.new_area),
        inflows: match growth {
            Growth::Rates(seconds) => {
                let_in(pack, new_ice, ledger, setup, forcing, grains, seconds)
            }
            Growth::Amounts(_) => Vec::new(),
        },
    }
}

/// Adds the ice that flows in by open edges to the new ice beside them.
fn let_in(
    pack: &Pack,
    new_ice: &mut CellMap<NewIce>,
    ledger: &mut Ledger,
    setup: &Setup,
    forcing: &Forcing,
    grains: &CellMap<Stock>,
    seconds: f64,
) -> Vec<Inflow> {
    let inputs = [Input::InflowConcentration, Input::InflowThickness];
    let [Some(cover), Some(thickness)] = inputs.map(|input| forcing.field(input)) else {
        return Vec::new();
    };
    let (mesh, grain_area) = (&setup.mesh, pack.area_of(setup, pack.scale.mean_radius));
    let (mut inflows, mut volumes) = (Vec::new(), Vec::new());
    for edge @ &OpenEdge { cell, .. } in &setup.open_edges {
        let [cover, thickness] = [cover, thickness].map(|field| (field.formula)(mesh, cell)[0]);
        if cover == 0.0 || thickness == 0.0 {
            continue;
        }
        let [u, v] = new_ice::velocity(setup, forcing, cell, grains[cell]);
        let swept = -(u * edge.normal[0] + v * edge.normal[1]) * edge.length * seconds;
        // A full pack reads over and under 1 by about a grain, which must not hold it back.
        let others = (grains[cell].area - grain_area).max(0.0);
        let area = (swept * cover).min(mesh.cell_area(cell) - others - new_ice[cell].area);
        if area > 0.0 {
            new_ice[cell].add(NewIce { area, volume: area * thickness, ..NewIce::default() });
            volumes.push([area * thickness, 0.0]);
            inflows.push(Inflow { edge: *edge, area });
        }
    }
    ledger.enter(Line::Edges, setup.ranks.sum(volumes.into_iter()));
    inflows
}

/// Changes each grain as the cells that it lies in change. Returns the area and volume that
/// each cell has gained.
fn change_grains(
    pack: &mut Pack,
    ledger: &mut Ledger,
    setup: &Setup,
    changes: &mut CellMap<Change>,
) -> CellMap<[f64; 2]> {
    setup.mesh.reach().spread(changes);
    let shares = pack.shares(setup);
    let changed = |(slot, grain): (usize, crate::dem::Grain)| {
        let mut mean = Change::default();
        for (cell, weight) in shares.of(slot) {
            mean.area_lost += weight * changes[cell].area_lost;
            mean.volume_lost += weight * changes[cell].volume_lost;
            mean.thickening += weight * changes[cell].thickening;
        }
        let had = [setup.area(&grain), setup.volume(&grain)];
        // What lies under another floe gets none.
        mean.thickening *= grain.tag.cover / had[0];
        let has = mean.apply(had);
        [has[0], has[1], has[0] - had[0], has[1] - had[1]]
    };
    let after: Vec<[f64; 4]> = pack.engine.grains().enumerate().map(changed).collect();
    drop(shares);
    let applied = pack.project(setup, |slot, _| [after[slot][2], after[slot][3]]);

    let mut gone = Vec::new();
    let ranks = pack.engine.ranks().clone();
    let [grown, x, y] =
        ranks.sum(after.iter().enumerate().map(|(slot, &[area, volume, spread, grown])| {
            let mut grain = pack.engine.grain(slot);
            let (had, before) = (setup.volume(&grain), momentum(&grain));
            if volume == 0.0 {
                gone.push(slot);
                return [-had, -before[0], -before[1]];
            }
            if spread != 0.0 || grown != 0.0 {
                let (cover, kept) = (grain.tag.cover, (area / (area - spread)).min(1.0));
                setup.fill(&mut grain, area, volume);
                if !pack.has_parcels() {
                    grain.body.radius *= kept.sqrt();
                }
                grain.tag.cover = grain.tag.cover.min(cover * kept);
                pack.engine.shrink_grain(slot, &grain);
            }
            let now = momentum(&grain);
            [setup.volume(&grain) - had, now[0] - before[0], now[1] - before[1]]
        }));
    discard(pack, ledger, setup, &gone);
    ledger.enter(Line::Volume, [0.0, grown]);
    ledger.enter(Line::Carried, [x, y]);
    applied
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Change;

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]
        #[test]
        fn a_cell_gets_the_area_and_volume_that_are_asked_for_where_it_can(
            area in 0.01..0.9f64,
            thickness in 0.02..3.0f64,
            spread in -0.9..0.9f64,
            grown in -0.9..2.0f64,
        ) {
            let has = [area, area * thickness];
            let asked = [spread * area.min(1.0 - area), grown * has[1]];
            let change = Change::new(has, asked.map(Some), [1.0, 1.0 - area], 0.1);
            let [area, volume] = change.apply(has);
            prop_assert!((area + change.new_area - has[0] - asked[0]).abs() < 1e-12);
            prop_assert!((volume + change.new_volume - has[1] - asked[1]).abs() < 1e-12);
        }
    }
}
