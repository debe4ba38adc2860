//! Ice that passes between the cells and the parcels: new ice, traces, and the state of a host.

use super::{LEAST_KEPT, exceeds};
use crate::config::Input;
use crate::dem::Grain;
use crate::ice::Setup;
use crate::ice::forcing::Forcing;
use crate::ice::host_state::{HostState, own_ice};
use crate::ice::ledger::{Ledger, Line, momentum, write_off};
use crate::ice::new_ice::{NewIce, has_new_ice, new_ice_cells};
use crate::ice::pack::{Pack, Stock};
use crate::mesh::{CellMap, Mesh};
use crate::parallel::columns::{Columns, columns};
use crate::parallel::tabulate;

/// A cell lies within the pack if the parcels' sea fills this share of it.
const WITHIN: f64 = 0.9;
/// Seeded ice is offered so many times, since parcels at its edge reach beyond it.
const SEEDING_ROUNDS: usize = 8;
/// A host's cell with less ice than this is open water to those beside it.
const OPEN: f64 = 0.15;
/// Less strength than this for each metre of ice counts as this, in N/m². It is Hibler's in open water.
const WEAKEST: f64 = 1e-5;

columns! {
    /// The new ice that a cell gives, as [`NewIce::row`].
    struct Offer {
        /// For each m² of a parcel's open water, and of its sea.
        per_water: [f64; 4],
        per_sea: [f64; 4],
    }
}

columns! {
    /// A host's ice in a cell.
    struct Sample {
        concentration: f64,
        volume: f64,
        /// The concentration of the ice where it lies, times that of the cell.
        packed: f64,
    }
}

fn open_water(setup: &Setup, parcel: &Grain) -> f64 {
    (parcel.tag.sea - setup.area(parcel)).max(0.0)
}

/// The cell whose ice stands for that of another. Beside a cell with less than `open`, a cell is part
/// pack and part water, and that pack is like its fullest neighbour's.
fn pack_of(mesh: &Mesh, covers: &CellMap<f64>, cell: usize, open: f64) -> usize {
    let around = || mesh.neighbours(cell);
    let fuller = |one: usize, other: usize| if covers[other] > covers[one] { other } else { one };
    if around().any(|it| covers[it] < open) { around().fold(cell, fuller) } else { cell }
}

/// The concentration of a cell's ice where it lies.
pub fn packed(mesh: &Mesh, covers: &CellMap<f64>, cell: usize, open: f64) -> f64 {
    covers[pack_of(mesh, covers, cell, open)]
}

/// The strength of each slot's parcel in N/m, if the host gives one. All ranks call together.
pub fn given_strengths(
    pack: &Pack,
    new_ice: &CellMap<NewIce>,
    host: Option<&HostState>,
    setup: &Setup,
    forcing: &Forcing,
) -> Option<Vec<f64>> {
    let (mesh, given) = (&setup.mesh, forcing.field(Input::Strength)?);
    let ice = match host {
        Some(host) => host.ice.map(|_, sheet| sheet.amounts()),
        None => own_ice(pack, new_ice, setup),
    };
    let cells: Vec<usize> = mesh.sea_in(ice.slots()).filter(|&it| ice[it][0] > 0.0).collect();
    let mut covers = ice.map(|_, [cover, _]| cover);
    // Its strength and its thickness.
    let row = |&cell: &usize| (cell, [given.at(mesh, cell)[0], ice[cell][1] / ice[cell][0]]);
    let mut rows: CellMap<[f64; 2]> = cells.iter().map(row).collect();
    mesh.rim().spread(&mut covers);
    mesh.rim().spread(&mut rows);
    let weighted = |&cell: &usize| {
        let ([own, thickness], [pack, of_pack]) =
            (rows[cell], rows[pack_of(mesh, &covers, cell, OPEN)]);
        let strength = if of_pack > thickness { pack * (thickness / of_pack) } else { pack };
        let logarithm =
            (strength.max(own) / thickness.max(f64::MIN_POSITIVE)).clamp(WEAKEST, 1e30).ln();
        (cell, [logarithm, thickness, 1.0].map(|it| it * covers[cell]))
    };
    // Strength is exponential in the concentration, so a plain mean would give loose ice that
    // of a pack.
    let mean = |[logarithm, volume, ice]: [f64; 3]| {
        if ice > 0.0 { (logarithm / ice).exp() * volume / ice } else { 0.0 }
    };
    let mut sums: CellMap<[f64; 3]> = cells.iter().map(weighted).collect();
    Some(pack.sample_cells(setup, &mut sums).into_iter().map(mean).collect())
}

/// The area in a sea cell that may freeze over, in m², given what the parcels have there.
pub fn leads<'a>(
    pack: &Pack,
    new_ice: &CellMap<NewIce>,
    setup: &'a Setup,
) -> impl Fn(usize) -> f64 + use<'a> {
    let rooms = pack.project(setup, |_, it| [it.tag.sea, open_water(setup, it)]);
    let new_ice = new_ice.map(|_, it| it.area);
    move |cell| {
        let ([sea, water], whole) = (rooms[cell], setup.mesh.cell_area(cell));
        let bare = if sea > WITHIN * whole { 0.0 } else { whole - sea };
        // Where their seas overlap, they have water that the cell has not.
        ((water + bare).min(whole - (sea - water)) - new_ice[cell]).max(0.0)
    }
}

/// The slots of the parcels that have next to no ice. Unless a host keeps it, it goes to their cells.
pub(super) fn empty_out(
    pack: &Pack,
    new_ice: &mut CellMap<NewIce>,
    host: Option<&HostState>,
    setup: &Setup,
) -> Vec<usize> {
    let ice: Vec<[f64; 2]> = match host {
        Some(host) => pack.sample_cells(setup, &mut host.ice.map(|_, it| it.amounts())),
        None => tabulate(pack.engine.len(), |slot| {
            let it = pack.engine.grain(slot);
            [setup.area(&it), setup.volume(&it)].map(|x| x / it.tag.sea)
        }),
    };
    let is_empty = |slot: usize| !exceeds(ice[slot], LEAST_KEPT);
    let slots: Vec<usize> = (0..ice.len()).filter(|&slot| is_empty(slot)).collect();
    if host.is_none() && setup.ranks.any(!slots.is_empty()) {
        let left = pack.project(setup, |slot, it| {
            let ice = NewIce {
                area: setup.area(it),
                volume: setup.volume(it),
                momentum: momentum(it),
                births: 0,
            };
            if is_empty(slot) { ice.row() } else { [0.0; 4] }
        });
        setup.mesh.sea_in(left.slots()).for_each(|it| new_ice[it].add(NewIce::from_row(left[it])));
    }
    slots
}

/// Enters what those parcels take with them, before they are removed.
pub(super) fn note_empty(
    pack: &Pack,
    host: Option<&HostState>,
    ledger: &mut Ledger,
    setup: &Setup,
    slots: &[usize],
) {
    if !setup.ranks.any(!slots.is_empty()) {
        return;
    }
    let (_, [x, y]) = write_off(pack, ledger, setup, slots);
    if host.is_some() {
        ledger.enter(Line::Carried, [-x, -y]);
    }
}

/// Gives the cells' new ice to the parcels that lie in them.
pub(super) fn take_up_new_ice(
    pack: &mut Pack,
    new_ice: &mut CellMap<NewIce>,
    ledger: &mut Ledger,
    setup: &Setup,
    is_seeding: bool,
) {
    let rounds = if is_seeding { SEEDING_ROUNDS } else { 1 };
    for round in (1..=rounds).rev() {
        if has_new_ice(new_ice, setup) {
            offer(
                pack,
                new_ice,
                ledger,
                setup,
                if is_seeding && round == 1 { 0.1 } else { WITHIN },
                is_seeding,
            );
        }
    }
}

/// Fills the parcels' open water. A cell that they fill to this share gives them all it has.
/// Ice that is being seeded widens their sea as it needs, and other ice waits until they dilate.
fn offer(
    pack: &mut Pack,
    new_ice: &mut CellMap<NewIce>,
    ledger: &mut Ledger,
    setup: &Setup,
    within: f64,
    is_seeding: bool,
) {
    let rooms = pack.project(setup, |_, it| [it.tag.sea, open_water(setup, it)]);
    let mut offers = CellMap::<Offer>::default();
    for cell in new_ice_cells(new_ice, setup).filter(|&cell| rooms[cell][0] > 0.0) {
        let (new_ice, [sea, water]) = (&mut new_ice[cell], rooms[cell]);
        let filled = sea / (within * setup.mesh.cell_area(cell));
        if water > 0.0 && new_ice.area > 0.0 {
            let share = (water / new_ice.area).min(filled).min(1.0);
            offers[cell].per_water = new_ice.take(share).row().map(|it| it / water);
        }
        if filled >= 1.0 {
            offers[cell].per_sea = new_ice.take(1.0).row().map(|it| it / sea);
        }
    }
    new_ice.prune(|new_ice| *new_ice != NewIce::default());
    let offers = pack.sample_cells(setup, &mut offers);
    let held = pack.engine.refill(|slot, parcel| {
        let (water, sea, had) = (open_water(setup, parcel), parcel.tag.sea, momentum(parcel));
        let Offer { per_water, per_sea } = offers[slot];
        let row = per_water.map(|it| it * water).plus(per_sea.map(|it| it * sea));
        let gain = Some(NewIce::from_row(row)).filter(|it| it.volume > 0.0)?;
        let (area, volume) = (setup.area(parcel), setup.volume(parcel));
        setup.fill(parcel, area + gain.area, volume + gain.volume);
        if is_seeding {
            parcel.tag.sea = sea.max(area + gain.area);
        }
        if parcel.body.is_free() {
            [parcel.body.u, parcel.body.v] = had.plus(gain.momentum).map(|it| it / parcel.tag.mass);
        }
        (!parcel.body.is_free()).then_some(gain.momentum.map(|part| -part))
    });
    ledger.enter(Line::Carried, setup.ranks.sum(held.into_iter().flatten()));
}

/// The host's ice in this rank's own cells.
fn samples(host: Option<&HostState>, setup: &Setup) -> CellMap<Sample> {
    let (mesh, Some(host)) = (&setup.mesh, host) else { return CellMap::default() };
    let mut covers = host.ice.map(|_, sheet| sheet.concentration);
    mesh.rim().spread(&mut covers);
    let sample = |cell: usize| {
        let [concentration, volume] = host.ice[cell].amounts();
        let packed = packed(mesh, &covers, cell, OPEN);
        (cell, Sample { concentration, volume, packed: packed * concentration })
    };
    mesh.sea_in(host.ice.slots()).filter(|&cell| covers[cell] > 0.0).map(sample).collect()
}

/// Gives each parcel the ice of the host's cells. Returns the concentration that its strength
/// follows.
pub(super) fn take_up_host(
    pack: &mut Pack,
    host: Option<&HostState>,
    ledger: &mut Ledger,
    setup: &Setup,
    forcing: &Forcing,
) -> Vec<f64> {
    let samples = pack.sample_cells(setup, &mut samples(host, setup));
    // A parcel that is new moves off with those around it, or else in free drift.
    let mut starts = Vec::new();
    if setup.ranks.any(pack.engine.grains().any(|parcel| parcel.tag.mass == 0.0)) {
        let stock: CellMap<Stock> = pack.grain_stock(setup);
        let velocity =
            |cell: usize| (cell, crate::ice::new_ice::velocity(setup, forcing, cell, stock[cell]));
        let mut velocities: CellMap<[f64; 2]> = setup
            .mesh
            .sea_in(pack.project(setup, |_, it| it.tag.sea).slots().collect::<Vec<_>>())
            .map(velocity)
            .collect();
        starts = pack.sample_cells(setup, &mut velocities);
    }
    let carried = pack.engine.refill(|slot, parcel| {
        let (before, sea, sample) = (momentum(parcel), parcel.tag.sea, samples[slot]);
        if parcel.tag.mass == 0.0 {
            [parcel.body.u, parcel.body.v] = starts[slot];
        }
        // A parcel that has just split or merged may lie a little beyond the ice.
        let [area, volume] =
            [sample.concentration.max(0.1 * LEAST_KEPT[0]), sample.volume.max(0.1 * LEAST_KEPT[1])];
        setup.fill(parcel, area * sea, volume * sea);
        momentum(parcel).plus(before.map(|part| -part))
    });
    ledger.enter(Line::Carried, setup.ranks.sum(carried.into_iter()));
    samples
        .iter()
        .map(|it| if it.packed > 0.0 { it.packed / it.concentration } else { 0.0 })
        .collect()
}
