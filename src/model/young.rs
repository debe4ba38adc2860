//! Young ice, which waits in its cell until there is enough for a grain.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::Setup;
use super::budget::Line;
use super::reshape::THINNEST;
use super::state::{State, Young, flux};
use super::surroundings::Surroundings;
use crate::engine::{Body, Tag};
use crate::grid::{OpenEdge, Place};

/// How many places in its cell a new grain tries, to find the one with the most room.
const TRIES: usize = 12;

/// A new grain keeps clear of this many of those born just before it.
const RECENT: usize = 64;

/// The size of a cell's next grain is drawn again after this long, in s.
const DRAW_EVERY: f64 = 86_400.0;

/// The young ice that came to a cell in one window.
#[derive(Default)]
pub struct Gain {
    /// On open water, in m².
    pub frozen: f64,
    pub inflows: Vec<Inflow>,
    /// Whether more came than melted.
    pub has_spread: bool,
}

pub struct Inflow {
    pub edge: OpenEdge,
    /// In m².
    pub area: f64,
    /// The concentration beyond the edge.
    pub cover: f64,
}

impl Gain {
    /// The inflow that a grain is taken to have come by, each as often as its share of the gain.
    fn draw_inflow(&self, random: &mut Pcg64Mcg) -> Option<&Inflow> {
        let flowed = self.inflows.iter().map(|inflow| inflow.area).reduce(|a, b| a + b)?;
        let mut drawn = random.random::<f64>() * (flowed + self.frozen);
        self.inflows.iter().find(|inflow| {
            drawn -= inflow.area;
            drawn < 0.0
        })
    }
}

/// A grain that has its ice but not yet its place.
struct Unborn {
    cell: usize,
    ice: Young,
    radius: f64,
    /// The young ice that came to its cell after the middle of its own, in m².
    behind: f64,
}

/// Numbers that depend on nothing but these keys.
pub fn random(keys: [u64; 3]) -> Pcg64Mcg {
    let mix = |state: u64, key: u64| Pcg64Mcg::seed_from_u64(state ^ key).random::<u64>();
    Pcg64Mcg::seed_from_u64(keys.into_iter().fold(0, mix))
}

impl State {
    /// Young ice is in free drift, so the ocean gets all that the wind gives it.
    pub fn pass_wind_through(&mut self, setup: &Setup, around: &Surroundings, seconds: f64) {
        for (cell, young) in self.young.iter().enumerate().filter(|(_, young)| young.area > 0.0) {
            let drift = around.thin_drift(setup, cell);
            let impulse = drift.stress.map(|stress| stress * young.area * seconds);
            let sums = &mut self.fluxes.cells(setup)[cell];
            sums[flux::DRAG] += drift.resistance * young.area * seconds;
            sums[flux::COVERED] += young.area * seconds;
            for axis in 0..2 {
                sums[flux::AIR + axis] += impulse[axis];
                sums[flux::OCEAN + axis] += impulse[axis];
            }
            self.ledger.enter(Line::Air, impulse);
            self.ledger.enter(Line::Ocean, impulse.map(|part| -part));
        }
    }

    /// Makes grains of young ice. Where it is still spreading it waits to make a larger one.
    pub fn give_birth(&mut self, setup: &Setup, gains: &[Gain]) {
        let unborn = self.take_young(setup, gains);
        if unborn.is_empty() {
            return;
        }
        let (grid, seed) = (&setup.grid, setup.case.ice.seed);
        let tries = (self.next_id..).zip(&unborn).flat_map(|(id, grain)| {
            let mut random = random([seed, 1, id]);
            let inflow = gains[grain.cell].draw_inflow(&mut random);
            (0..TRIES).map(move |_| {
                let fraction = [(); 2].map(|()| random.random_range(0.05..0.95));
                // Ice that flowed in is put as far in as it would have drifted. Any further, and
                // the cell would always be short of it.
                let drifted = |inflow: &Inflow| {
                    let depth = grain.behind / (inflow.cover * grid.cell_area(grain.cell));
                    inflow.edge.inside(random.random_range(0.001..0.999), depth.min(0.95))
                };
                grid.position(inflow.map_or(Place { cell: grain.cell, fraction }, drifted))
            })
        });
        let tries: Vec<[f64; 2]> = tries.collect();
        let nearest = self.nearest(setup, &tries, |_, _| true);
        let (ranks, mut born) = (self.engine.ranks().clone(), Vec::<crate::engine::Grain>::new());
        for (index, Unborn { ice, radius, .. }) in unborn.into_iter().enumerate() {
            let room = |&k: &usize| {
                let [x, y] = tries[k];
                let from = |other: &crate::engine::Grain| {
                    let (dx, dy) = (other.body.x - x, other.body.y - y);
                    (dx * dx + dy * dy).sqrt() / grid.scale([x, y]) - other.body.radius
                };
                let old = nearest[k].map_or(self.scale.mean_radius, |(gap, _)| gap);
                born.iter().rev().take(RECENT).map(from).fold(old, f64::min)
            };
            let own = (index * TRIES..(index + 1) * TRIES).map(|k| (room(&k), k));
            let [x, y] = tries[own.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, k)| k)];
            let [u, v] = ice.momentum.map(|part| part / (ice.volume * setup.densities[0]));
            let thickness = ice.volume / ice.area;
            let body = Body { x, y, u, v, spin: 0.0, radius, thickness, inverse_mass: 1.0 };
            born.push(setup.grain(body, Tag { id: self.next_id, ..Tag::default() }, ice.area));
            self.next_id += 1;
        }
        born.retain(|grain| grain.tag.id as usize % ranks.count() == ranks.index());
        self.engine.add(born);
    }

    fn take_young(&mut self, setup: &Setup, gains: &[Gain]) -> Vec<Unborn> {
        // New grains are small, so that little ice waits, but well above the size that is merged.
        let usual = self.scale.smallest_radius.max(0.7 * self.scale.mean_radius);
        let least = (1.2 * self.merge_radius(setup)).max(0.6 * usual);
        let (unit, day) = (self.area_of(setup, 1.0), (self.engine.time() / DRAW_EVERY) as u64);
        let mut unborn = Vec::new();
        for (cell, young) in self.young.iter_mut().enumerate() {
            if young.area < unit * least * least || young.volume < 2.0 * THINNEST * young.area {
                continue;
            }
            let mut random = random([setup.case.ice.seed, 2 + day, cell as u64]);
            let waits = gains[cell].has_spread && young.area < 0.5 * setup.grid.cell_area(cell);
            while young.area >= unit * least * least {
                let wanted = unit * (usual * random.random_range(0.8..1.2)).max(least).powi(2);
                if waits && young.area < wanted {
                    break;
                }
                let share = if young.area < 1.5 * wanted { 1.0 } else { wanted / young.area };
                let ice = young.take(share);
                let behind = young.area + 0.5 * ice.area;
                unborn.push(Unborn { cell, ice, radius: (ice.area / unit).sqrt(), behind });
            }
        }
        unborn
    }
}

impl Young {
    fn take(&mut self, share: f64) -> Self {
        let momentum = self.momentum.map(|part| part * share);
        let taken = Self { area: self.area * share, volume: self.volume * share, momentum };
        self.area -= taken.area;
        self.volume -= taken.volume;
        self.momentum = [0, 1].map(|axis| self.momentum[axis] - momentum[axis]);
        taken
    }
}
