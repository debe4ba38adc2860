//! New parcels, wherever there is ice and room: points are thrown at random, and kept if they are
//! clear of the others (Poisson-disk sampling). That has no grain of its own for leads to follow.

use std::f64::consts::PI;

use rand::RngExt;
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use super::remesh::CLEARANCE;
use super::throws::{Ground, Throw, surroundings};
use super::{LEAST_BORN, SPACING, exceeds};
use crate::dem::{Body, Grain, Tag};
use crate::ice::Setup;
use crate::ice::birth::random;
use crate::ice::host_state::HostState;
use crate::ice::loads::CLOSE_PACK;
use crate::ice::new_ice::NewIce;
use crate::ice::pack::Pack;
use crate::mesh::CellMap;
use crate::parallel::LEAST_SHARED;

/// With so many throws for each parcel, and this least distance in spacings, there is about one
/// parcel in each square spacing.
const THROWS: u64 = 16;
const APART: f64 = 0.765;
/// A cell has room if the parcels' sea fills less than this share of it.
const FILLED: f64 = 0.8;
/// With less than this it cannot wait for them.
const BARE: f64 = 0.25;

/// This rank's own cells that want parcels, and the points of its parcels that reach such cells of
/// any rank.
pub struct Vacancies {
    cells: Vec<usize>,
    near: Vec<[f64; 2]>,
}

/// This rank's own cells that have ice which no parcel stands for.
fn bare_cells(
    pack: &Pack,
    new_ice: &CellMap<NewIce>,
    host: Option<&HostState>,
    setup: &Setup,
) -> Vec<usize> {
    let mesh = &setup.mesh;
    let ice = match host {
        Some(host) => host.ice.map(|_, sheet| sheet.amounts()),
        None => new_ice.map(|cell, it| [it.area, it.volume].map(|x| x / mesh.cell_area(cell))),
    };
    let mut cells: Vec<usize> =
        mesh.sea_in(ice.slots()).filter(|&it| exceeds(ice[it], LEAST_BORN)).collect();
    if setup.ranks.any(!cells.is_empty()) {
        let filled = pack.project(setup, |_, parcel| parcel.tag.sea);
        cells.retain(|&cell| filled[cell] < FILLED * mesh.cell_area(cell));
    }
    cells
}

/// Whether the host has close ice in a cell of any rank where there are next to no parcels. All ranks
/// call together.
pub fn has_bare_pack(pack: &Pack, host: &HostState, setup: &Setup) -> bool {
    let (mesh, filled) = (&setup.mesh, pack.project(setup, |_, parcel| parcel.tag.sea));
    let is_bare = |cell: usize| {
        host.ice[cell].concentration > CLOSE_PACK && filled[cell] < BARE * mesh.cell_area(cell)
    };
    setup.ranks.any(mesh.sea_in(host.ice.slots()).any(is_bare))
}

/// None if no rank's cells want parcels. All ranks call together.
pub fn vacancies(
    pack: &Pack,
    new_ice: &CellMap<NewIce>,
    host: Option<&HostState>,
    setup: &Setup,
) -> Option<Vacancies> {
    let cells = bare_cells(pack, new_ice, host, setup);
    (setup.ranks.any(!cells.is_empty()) && !pack.is_strained(setup)).then(|| {
        let mut marks: CellMap<f64> = cells.iter().map(|&cell| (cell, 1.0)).collect();
        let near = pack.sample_cells(setup, &mut marks).into_iter().zip(pack.engine.grains());
        let near = near.filter(|(share, _)| *share > 0.0).map(|(_, it)| setup.position(&it));
        Vacancies { cells, near: near.collect() }
    })
}

/// Adds parcels that have neither sea nor ice yet. All ranks call together.
pub fn bear_parcels(pack: &mut Pack, setup: &Setup, vacancies: Option<Vacancies>) {
    let Some((size, Vacancies { cells, near })) = pack.scale.parcels.zip(vacancies) else {
        return;
    };
    let mesh = &setup.mesh;
    // A point of a cell may lie as far behind a smooth coast as the cell is long.
    let length = |cell: usize| mesh.cell_size(cell).into_iter().fold(0.0, f64::max);
    pack.engine.hold_coast(&surroundings(setup, &cells, |cell| {
        2.0 * length(cell) + SPACING * size.radius(setup, cell)
    }));
    let boxes = surroundings(setup, &cells, |cell| SPACING * size.radius(setup, cell));
    let in_plane = |&cell: &usize| size.radius(setup, cell) * mesh.scale(mesh.centre(cell));
    let widen = |[least, most]: [f64; 2], it: f64| [least.min(it), most.max(it)];
    let radii = cells.iter().map(in_plane).fold([pack.scale.largest_radius; 2], widen);
    let mut ground = Ground::new(setup, radii.map(|it| SPACING * it), &boxes, &near);

    let (seed, mut born) = (setup.case.ice.seed ^ pack.engine.time().to_bits(), Vec::new());
    let stream = |&cell: &usize| random([seed, 3, mesh.number(cell) as u64]);
    let mut streams: Vec<_> = cells.iter().map(stream).collect();
    for round in 0..THROWS {
        let throw_in = |(&cell, random): (&usize, &mut Pcg64Mcg)| {
            let mut own = Vec::new();
            let usual = size.radius(setup, cell);
            let radius = setup.straits.radius(mesh, mesh.centre(cell), usual);
            let count = mesh.cell_area(cell) / (PI * radius * radius) + random.random::<f64>();
            for _ in 0..count as usize {
                let [turn, fraction @ ..] = [(); 3].map(|()| random.random::<f64>());
                let point = mesh.point_in(cell, fraction);
                let radius = setup.straits.radius(mesh, point, usual);
                let is_afloat =
                    || pack.engine.walls().clearance(point) > CLEARANCE * SPACING * radius;
                let apart = APART * SPACING * radius * mesh.scale(point);
                let throw = Throw { turn: round as f64 + turn, point, apart, radius };
                own.extend(Some(throw).filter(|it| ground.has_room(it) && is_afloat()));
            }
            own
        };
        let all = cells.par_iter().zip(&mut streams).with_min_len(LEAST_SHARED / 4);
        let own = all.flat_map_iter(throw_in).collect();
        born.extend(ground.keep(own));
    }
    born.sort_by(|a, b| a.turn.total_cmp(&b.turn));
    let ids = pack
        .new_ids(&born.iter().map(|it| [it.turn, it.point[0], it.point[1]]).collect::<Vec<_>>());
    let parcel = |(Throw { point: [x, y], radius, .. }, id)| {
        let body = Body { x, y, radius, thickness: 1.0, inverse_mass: 1.0, ..Body::default() };
        Grain { body, tag: Tag { id, ..Tag::default() }, ..Grain::default() }
    };
    if !born.is_empty() {
        pack.engine.add(born.into_iter().zip(ids).map(parcel));
    }
}
