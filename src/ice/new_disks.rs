//! Which cells make a grain of their new ice, or of that around them.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::PI;

use rand::RngExt;

use super::Setup;
use super::birth::random;
use super::merge::THINNEST;
use super::new_ice::NewIce;
use crate::ice::merge::merge_radius;
use crate::ice::new_ice::new_ice_cells;
use crate::ice::pack::Pack;
use crate::mesh::{CellMap, Place};
use crate::parallel::columns::{Columns, columns};
use crate::remap::{Footprint, Site};

/// A new grain gathers new ice from within this many of its radii, if its cell has too little.
const GATHERS_WITHIN: f64 = 1.6;

/// A cell gathers from others once new ice covers the first share of it, and waits for no large
/// grain once it covers the second.
const GATHERS_FROM: f64 = 0.1;
const WAITS_UNTIL: f64 = 0.45;

columns! {
    /// A grain that has its ice but not yet its place.
    pub struct Unborn {
        /// The number of its cell, and how many grains that had made before.
        cell: f64,
        births: f64,
        /// As [`NewIce::row`].
        ice: [f64; 4],
    }
}

columns! {
    /// A cell's wish for a share of the new ice of another, or of its own.
    struct Claim {
        /// The number of the cell, and how many grains it has made.
        cell: f64,
        births: f64,
        /// The area of its next grain, in m².
        wanted: f64,
        /// In m².
        room: f64,
        source: f64,
        share: f64,
    }
}

/// The radius of a new grain that this share of them lie below, in m.
fn new_radius(pack: &Pack, setup: &Setup, share: f64) -> f64 {
    // Among listed floes new ones are small, so that little ice waits.
    let usual = pack.scale.smallest_radius.max(0.7 * pack.scale.mean_radius);
    let radius =
        if pack.scale.spreads { pack.scale.radii.at(share) } else { usual * (0.8 + 0.4 * share) };
    radius.max(1.2 * merge_radius(pack, setup))
}

/// The area of the smallest new grain, in m².
fn least_area(pack: &Pack, setup: &Setup) -> f64 {
    pack.area_of(setup, 1.0) * new_radius(pack, setup, 0.0).powi(2)
}

/// The radius and the area of a cell's next grain, unless it has too little ice to try. A cell
/// keeps to the size that it has drawn until it has made that grain, so new grains have the
/// sizes of the first ones.
fn next_grain(
    pack: &Pack,
    new_ice: &CellMap<NewIce>,
    setup: &Setup,
    cell: usize,
    least: f64,
) -> Option<[f64; 2]> {
    let (new_ice, mesh) = (new_ice[cell], &setup.mesh);
    let is_too_little = new_ice.area < least.min(GATHERS_FROM * mesh.cell_area(cell));
    if is_too_little || new_ice.area == 0.0 || new_ice.volume < 2.0 * THINNEST * new_ice.area {
        return None;
    }
    let keys = [setup.case.ice.seed, 2 + new_ice.births, mesh.number(cell) as u64];
    let radius = new_radius(pack, setup, random(keys).random());
    Some([radius, pack.area_of(setup, 1.0) * radius * radius])
}

/// The cells that may gather ice from those around them.
pub fn birthplaces(
    pack: &Pack,
    new_ice: &CellMap<NewIce>,
    setup: &Setup,
) -> impl Iterator<Item = Site> {
    let (least, distance) =
        (least_area(pack, setup), GATHERS_WITHIN * new_radius(pack, setup, 1.0));
    let cells = new_ice_cells(new_ice, setup)
        .filter(move |&it| next_grain(pack, new_ice, setup, it, least).is_some());
    cells.map(move |cell| Site { point: setup.mesh.centre(cell), distance, may_stray: false })
}

/// Takes the ice for as many grains as it makes, on all ranks, in the order of their cells.
pub fn take_new_ice(pack: &Pack, new_ice: &mut CellMap<NewIce>, setup: &Setup) -> Vec<Unborn> {
    let (least, mut own, mut waiting) = (least_area(pack, setup), Vec::new(), Vec::new());
    for cell in new_ice_cells(new_ice, setup) {
        while let Some([_, wanted]) = next_grain(pack, new_ice, setup, cell, least) {
            let new_ice = &mut new_ice[cell];
            if new_ice.area < wanted {
                waiting.push(cell);
                break;
            }
            let (births, ice) = (new_ice.births as f64, new_ice.take(wanted / new_ice.area).row());
            own.push(Unborn { cell: setup.mesh.number(cell) as f64, births, ice }.row());
            new_ice.births += 1;
        }
    }
    let mut unborn: Vec<Unborn> =
        setup.ranks.gather(own).into_iter().map(Unborn::from_row).collect();
    while setup.ranks.any(!waiting.is_empty()) {
        let gathered = grant(new_ice, setup, &claims(pack, new_ice, setup, &waiting, least), least);
        waiting = gathered.iter().filter_map(|it| setup.mesh.find_own(it.cell as usize)).collect();
        unborn.extend(gathered);
    }
    unborn.sort_by_key(|grain| [grain.cell as u64, grain.births as u64]);
    unborn
}

/// The claims of those cells, on all ranks, that have enough for a grain within reach.
fn claims(
    pack: &Pack,
    new_ice: &CellMap<NewIce>,
    setup: &Setup,
    cells: &[usize],
    least: f64,
) -> Vec<Claim> {
    let (mesh, mut areas, mut own) = (&setup.mesh, new_ice.map(|_, it| it.area), Vec::new());
    mesh.reach().spread(&mut areas);
    for &cell in cells {
        let Some([radius, wanted]) = next_grain(pack, new_ice, setup, cell, least) else {
            continue;
        };
        let mut sources = within(setup, cell, GATHERS_WITHIN * radius);
        sources.retain(|_, (at, _)| pack.is_clear(mesh.centre(cell), mesh.centre(*at)));
        let claim = Claim {
            cell: mesh.number(cell) as f64,
            births: new_ice[cell].births as f64,
            wanted,
            room: mesh.cell_area(cell),
            ..Claim::default()
        };
        let has: f64 = sources.values().map(|&(at, share)| share * areas[at]).sum();
        if claim.is_met(has, areas[cell], least) {
            let of = |(number, (_, share))| Claim { source: number as f64, share, ..claim }.row();
            own.extend(sources.into_iter().map(of));
        }
    }
    let mut all: Vec<Claim> = setup.ranks.gather(own).into_iter().map(Claim::from_row).collect();
    all.sort_by_key(|claim| claim.cell as u64);
    all
}

/// Meets the claims of one cell after another, as far as the earlier have left enough.
fn grant(
    new_ice: &mut CellMap<NewIce>,
    setup: &Setup,
    claims: &[Claim],
    least: f64,
) -> Vec<Unborn> {
    let numbers: BTreeSet<usize> = claims.iter().map(|claim| claim.source as usize).collect();
    let own = || numbers.iter().filter_map(|&it| Some((it, setup.mesh.find_own(it)?)));
    let row = |(number, cell): (usize, usize)| {
        Unborn {
            cell: number as f64,
            births: new_ice[cell].births as f64,
            ice: new_ice[cell].row(),
        }
        .row()
    };
    let entry = |Unborn { cell, births, ice }| {
        (cell as usize, NewIce { births: births as u64, ..NewIce::from_row(ice) })
    };
    let rows = setup.ranks.gather(own().map(row).collect());
    let mut sources: BTreeMap<usize, NewIce> =
        rows.into_iter().map(Unborn::from_row).map(entry).collect();

    let mut unborn = Vec::new();
    for claims in claims.chunk_by(|a, b| a.cell == b.cell) {
        let Claim { cell, births, wanted, .. } = claims[0];
        let has: f64 = claims.iter().map(|it| it.share * sources[&(it.source as usize)].area).sum();
        if !claims[0].is_met(has, sources[&(cell as usize)].area, least) {
            continue;
        }
        let mut ice = NewIce::default();
        for claim in claims {
            let source = sources.entry(claim.source as usize).or_default();
            ice.add(source.take(claim.share * (wanted / has).min(1.0)));
            source.births += u64::from(claim.source == cell);
        }
        unborn.push(Unborn { cell, births, ice: ice.row() });
    }
    own().for_each(|(number, cell)| new_ice[cell] = sources[&number]);
    unborn
}

impl Claim {
    /// Whether a cell that `has` so much within reach, and its `own` within itself, makes a grain.
    fn is_met(&self, has: f64, own: f64, least: f64) -> bool {
        own >= least.min(GATHERS_FROM * self.room)
            && has >= if own > WAITS_UNTIL * self.room { least } else { self.wanted }
    }
}

/// By their numbers: a whole cell, and each other with the share of it that lies within a distance
/// of its middle.
fn within(setup: &Setup, cell: usize, radius: f64) -> BTreeMap<usize, (usize, f64)> {
    let (mesh, mut shares) = (&setup.mesh, BTreeMap::new());
    mesh.footprint(Place { cell, fraction: [0.5; 2] }, Footprint::Disk { radius }, |at, weight| {
        let (_, share): &mut (usize, f64) = shares.entry(mesh.number(at)).or_insert((at, 0.0));
        *share = (*share + weight * PI * radius * radius / mesh.cell_area(at)).min(1.0);
    });
    shares.insert(mesh.number(cell), (cell, 1.0));
    shares
}
