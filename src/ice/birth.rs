//! New grains, made of new ice.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::Setup;
use super::new_disks::Unborn;
use super::new_ice::NewIce;
use crate::dem::{Body, Tag};
use crate::ice::merge::nearest;
use crate::ice::new_disks::take_new_ice;
use crate::ice::pack::Pack;
use crate::mesh::{CellMap, OpenEdge};

/// How many places in its cell a new grain tries, to find the one with the most room.
const TRIES: usize = 12;

/// A new grain keeps clear of this many of those born just before it.
const RECENT: usize = 64;

/// A grain that flowed in starts this far from the edge, as a share of its cell.
const THRESHOLD: f64 = 0.02;

/// The new ice that came to this rank's own cells in one forcing step.
#[derive(Default)]
pub struct Gains {
    /// On open water, in m².
    pub frozen: CellMap<f64>,
    /// That, and the open water that there was, each over the area of the cell.
    pub closed: CellMap<[f64; 2]>,
    /// In the order of their cells.
    pub inflows: Vec<Inflow>,
}

pub struct Inflow {
    pub edge: OpenEdge,
    /// In m².
    pub area: f64,
}

impl Gains {
    /// The inflow that a grain is taken to have come by, each as often as its share of the gain.
    fn draw_inflow(&self, cell: usize, random: &mut Pcg64Mcg) -> Option<&Inflow> {
        let inflows = || self.inflows.iter().filter(|inflow| inflow.edge.cell == cell);
        let flowed = inflows().map(|inflow| inflow.area).reduce(|a, b| a + b)?;
        let mut drawn = random.random::<f64>() * (flowed + self.frozen[cell]);
        inflows().find(|inflow| {
            drawn -= inflow.area;
            drawn < 0.0
        })
    }
}

/// Numbers that depend on nothing but these keys.
pub fn random(keys: [u64; 3]) -> Pcg64Mcg {
    let mix = |state: u64, key: u64| Pcg64Mcg::seed_from_u64(state ^ key).random::<u64>();
    Pcg64Mcg::seed_from_u64(keys.into_iter().fold(0, mix))
}

/// Makes grains of new ice.
pub fn give_birth(pack: &mut Pack, new_ice: &mut CellMap<NewIce>, setup: &Setup, gains: &Gains) {
    let unborn = take_new_ice(pack, new_ice, setup);
    if unborn.is_empty() {
        return;
    }
    let (mesh, seed, walls) = (&setup.mesh, setup.case.ice.seed, pack.engine.walls());
    let own = |grain: &Unborn| mesh.find_own(grain.cell as usize);
    let ids = (pack.next_id..).zip(&unborn).filter_map(|(id, grain)| Some((id, own(grain)?)));
    let tries = ids.flat_map(|(id, cell)| {
        let mut random = random([seed, 1, id]);
        let inflow = gains.draw_inflow(cell, &mut random);
        (0..TRIES).map(move |_| {
            let fraction = [(); 2].map(|()| random.random_range(0.05..0.95));
            // The new ice that flows in drifts on, so the rest must cross the whole cell.
            let drifted = |inflow: &Inflow| {
                mesh.point_by(&inflow.edge, random.random_range(0.001..0.999), THRESHOLD)
            };
            let [x, y] = inflow.map_or_else(|| mesh.point_in(cell, fraction), drifted);
            [id as f64, walls.clearance([x, y]), x, y]
        })
    });
    let mut rows = setup.ranks.gather(tries.collect());
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let tries: Vec<[f64; 2]> = rows.iter().map(|&[_, _, point @ ..]| point).collect();
    let nearest = nearest(pack, setup, &tries, [pack.scale.mean_radius, 0.0], |_, _, _| true);
    let (unit, mut born) = (pack.area_of(setup, 1.0), Vec::<crate::dem::Grain>::new());
    for (index, ice) in unborn.iter().map(|grain| NewIce::from_row(grain.ice)).enumerate() {
        let room = |&k: &usize| {
            let [x, y] = tries[k];
            let from = |other: &crate::dem::Grain| {
                let (dx, dy) = (other.body.x - x, other.body.y - y);
                (dx * dx + dy * dy).sqrt() / mesh.scale([x, y]) - other.body.radius
            };
            let old = nearest[k].map_or(pack.scale.mean_radius, |(gap, _)| gap);
            let clear = old.min(rows[k][1]);
            born.iter().rev().take(RECENT).map(from).fold(clear, f64::min)
        };
        let own = (index * TRIES..(index + 1) * TRIES).map(|k| (room(&k), k));
        let best = own.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, k)| k);
        let [x, y] = pack.engine.walls().afloat(tries[best]);
        let [u, v] = ice.momentum.map(|part| part / (ice.volume * setup.densities[0]));
        let (thickness, radius) = (ice.volume / ice.area, (ice.area / unit).sqrt());
        let body = Body { x, y, u, v, spin: 0.0, radius, thickness, inverse_mass: 1.0 };
        born.push(setup.grain(body, Tag { id: pack.next_id, ..Tag::default() }, ice.area));
        pack.next_id += 1;
    }
    pack.engine
        .add(born.into_iter().zip(&unborn).filter_map(|(grain, it)| own(it).and(Some(grain))));
}
