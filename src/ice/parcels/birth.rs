//! New parcels, wherever there is ice and room: points are thrown at random, and kept if they are
//! clear of the others (Poisson-disk sampling). That has no grain of its own for leads to follow.

use std::f64::consts::PI;

use rand::RngExt;
use rstar::RTree;

use super::remesh::CLEARANCE;
use super::{LEAST_BORN, SPACING, exceeds};
use crate::dem::{Body, Grain, Tag};
use crate::ice::Setup;
use crate::ice::birth::random;
use crate::ice::host_state::HostState;
use crate::ice::new_ice::NewIce;
use crate::ice::pack::Pack;
use crate::mesh::{CellMap, Place};

/// With so many throws for each parcel, and this least distance in spacings, there is about one
/// parcel in each square spacing.
const THROWS: u64 = 16;
const APART: f64 = 0.765;
/// A cell has room if the parcels' sea fills less than this share of it.
const FILLED: f64 = 0.8;

/// This rank's own cells that want parcels, and the points of all ranks' parcels that reach such cells.
pub struct Vacancies {
    cells: Vec<usize>,
    near: Vec<[f64; 2]>,
}

/// Points in the grid's own period, with their copies just beyond it.
struct Points<'a> {
    setup: &'a Setup,
    tree: RTree<[f64; 2]>,
    /// How far beyond, in m.
    margin: f64,
}

impl Points<'_> {
    fn copies(&self, point: [f64; 2]) -> impl Iterator<Item = [f64; 2]> + use<> {
        let ([low, high], periods) = (self.setup.mesh.bounds(), self.setup.mesh.period());
        let [x, y] = [0, 1].map(|k| {
            let beyond = |is_near: bool, way: f64| {
                periods[k].filter(|_| is_near).map(|it| point[k] + way * it)
            };
            [
                Some(point[k]),
                beyond(point[k] < low[k] + self.margin, 1.0),
                beyond(point[k] > high[k] - self.margin, -1.0),
            ]
        });
        x.into_iter().flatten().flat_map(move |x| y.into_iter().flatten().map(move |y| [x, y]))
    }

    fn has_room(&self, point: [f64; 2], radius: f64) -> bool {
        let apart = APART * SPACING * radius * self.setup.mesh.scale(point);
        self.tree.locate_within_distance(point, apart * apart).next().is_none()
    }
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
        Vacancies { cells, near: setup.ranks.gather(near.collect()) }
    })
}

/// Adds parcels that have neither sea nor ice yet. All ranks call together.
pub fn bear_parcels(pack: &mut Pack, setup: &Setup, vacancies: Option<Vacancies>) {
    let Some((size, Vacancies { cells, near })) = pack.scale.parcels.zip(vacancies) else {
        return;
    };
    let mesh = &setup.mesh;
    let margin = SPACING * pack.scale.largest_radius;
    let mut points = Points { setup, tree: RTree::new(), margin };
    points.tree = RTree::bulk_load(near.into_iter().flat_map(|it| points.copies(it)).collect());

    let (seed, mut born) = (setup.case.ice.seed ^ pack.engine.time().to_bits(), Vec::new());
    let stream = |&cell: &usize| random([seed, 3, mesh.number(cell) as u64]);
    let mut streams: Vec<_> = cells.iter().map(stream).collect();
    for _ in 0..THROWS {
        let mut own = Vec::new();
        for (&cell, random) in cells.iter().zip(&mut streams) {
            let usual = size.radius(setup, cell);
            let radius = setup.straits.radius(mesh, mesh.centre(cell), usual);
            let count = mesh.cell_area(cell) / (PI * radius * radius) + random.random::<f64>();
            for _ in 0..count as usize {
                let [turn, fraction @ ..] = [(); 3].map(|()| random.random::<f64>());
                let point @ [x, y] = mesh.position(Place { cell, fraction });
                let radius = setup.straits.radius(mesh, point, usual);
                let is_afloat =
                    || pack.engine.walls().clearance(point) > CLEARANCE * SPACING * radius;
                if points.has_room(point, radius) && is_afloat() {
                    own.push([turn, x, y, radius, setup.ranks.index() as f64]);
                }
            }
        }
        let mut throws = setup.ranks.gather(own);
        throws.sort_by(|a, b| a[0].total_cmp(&b[0]));
        for [_, x, y, radius, rank] in throws {
            if points.has_room([x, y], radius) {
                points.copies([x, y]).for_each(|copy| points.tree.insert(copy));
                let body =
                    Body { x, y, radius, thickness: 1.0, inverse_mass: 1.0, ..Body::default() };
                let parcel =
                    Grain { body, tag: Tag { id: pack.next_id, ..Tag::default() }, tilt: [0.0; 4] };
                born.extend((rank as usize == setup.ranks.index()).then_some(parcel));
                pack.next_id += 1;
            }
        }
    }
    if !born.is_empty() {
        pack.engine.add(born);
    }
}
