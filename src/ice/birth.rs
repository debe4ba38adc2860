//! New grains, made of young ice.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::Setup;
use super::merge::THINNEST;
use super::state::State;
use super::young::Young;
use crate::engine::{Body, Tag};
use crate::grid::{Footprint, OpenEdge, Place};

/// How many places in its cell a new grain tries, to find the one with the most room.
const TRIES: usize = 12;

/// A new grain keeps clear of this many of those born just before it.
const RECENT: usize = 64;

/// A new grain gathers young ice from within this many of its radii, if its cell has too little.
const GATHERS_WITHIN: f64 = 1.6;

/// A cell gathers from others once young ice covers the first share of it, and waits for no large
/// grain once it covers the second.
const GATHERS_FROM: f64 = 0.1;
const WAITS_UNTIL: f64 = 0.45;

/// A grain that flowed in starts this far from the edge, as a share of its cell.
const THRESHOLD: f64 = 0.02;

/// The young ice that came to a cell in one window.
#[derive(Default)]
pub struct Gain {
    /// On open water, in m².
    pub frozen: f64,
    pub inflows: Vec<Inflow>,
}

pub struct Inflow {
    pub edge: OpenEdge,
    /// In m².
    pub area: f64,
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
}

/// Numbers that depend on nothing but these keys.
pub fn random(keys: [u64; 3]) -> Pcg64Mcg {
    let mix = |state: u64, key: u64| Pcg64Mcg::seed_from_u64(state ^ key).random::<u64>();
    Pcg64Mcg::seed_from_u64(keys.into_iter().fold(0, mix))
}

impl State {
    /// Makes grains of young ice.
    pub fn give_birth(&mut self, setup: &Setup, gains: &[Gain]) {
        let unborn = self.take_young(setup);
        if unborn.is_empty() {
            return;
        }
        let (grid, seed) = (&setup.grid, setup.case.ice.seed);
        let tries = (self.next_id..).zip(&unborn).flat_map(|(id, grain)| {
            let mut random = random([seed, 1, id]);
            let inflow = gains[grain.cell].draw_inflow(&mut random);
            (0..TRIES).map(move |_| {
                let fraction = [(); 2].map(|()| random.random_range(0.05..0.95));
                // The young ice that flows in drifts on, so the rest must cross the whole cell.
                let drifted = |inflow: &Inflow| {
                    inflow.edge.inside(random.random_range(0.001..0.999), THRESHOLD)
                };
                grid.position(inflow.map_or(Place { cell: grain.cell, fraction }, drifted))
            })
        });
        let tries: Vec<[f64; 2]> = tries.collect();
        let nearest = self.nearest(setup, &tries, [self.scale.mean_radius, 0.0], |_, _, _| true);
        let (ranks, mut born) = (self.engine.ranks().clone(), Vec::<crate::engine::Grain>::new());
        for (index, Unborn { ice, radius, .. }) in unborn.into_iter().enumerate() {
            let room = |&k: &usize| {
                let [x, y] = tries[k];
                let from = |other: &crate::engine::Grain| {
                    let (dx, dy) = (other.body.x - x, other.body.y - y);
                    (dx * dx + dy * dy).sqrt() / grid.scale([x, y]) - other.body.radius
                };
                let old = nearest[k].map_or(self.scale.mean_radius, |(gap, _)| gap);
                let clear = old.min(self.engine.walls().clearance([x, y]));
                born.iter().rev().take(RECENT).map(from).fold(clear, f64::min)
            };
            let own = (index * TRIES..(index + 1) * TRIES).map(|k| (room(&k), k));
            let best = own.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, k)| k);
            let [x, y] = self.engine.walls().afloat(tries[best]);
            let [u, v] = ice.momentum.map(|part| part / (ice.volume * setup.densities[0]));
            let thickness = ice.volume / ice.area;
            let body = Body { x, y, u, v, spin: 0.0, radius, thickness, inverse_mass: 1.0 };
            born.push(setup.grain(body, Tag { id: self.next_id, ..Tag::default() }, ice.area));
            self.next_id += 1;
        }
        born.retain(|grain| grain.tag.id as usize % ranks.count() == ranks.index());
        self.engine.add(born);
    }

    /// The radius of a new grain that this share of them lie below, in m.
    fn new_radius(&self, setup: &Setup, share: f64) -> f64 {
        // Among listed floes new ones are small, so that little ice waits.
        let usual = self.scale.smallest_radius.max(0.7 * self.scale.mean_radius);
        let radius = if self.scale.spreads {
            self.scale.radii.at(share)
        } else {
            usual * (0.8 + 0.4 * share)
        };
        radius.max(1.2 * self.merge_radius(setup))
    }

    /// Takes the ice for as many grains as it makes. A cell keeps to the size that it has drawn
    /// until it has made that grain, so new grains have the sizes of the first ones.
    fn take_young(&mut self, setup: &Setup) -> Vec<Unborn> {
        let (grid, unit) = (&setup.grid, self.area_of(setup, 1.0));
        let least = unit * self.new_radius(setup, 0.0).powi(2);
        let mut unborn = Vec::new();
        for cell in 0..self.young.len() {
            loop {
                let (young, room) = (self.young[cell], grid.cell_area(cell));
                let is_too_little = young.area < least.min(GATHERS_FROM * room);
                if is_too_little || young.area == 0.0 || young.volume < 2.0 * THINNEST * young.area
                {
                    break;
                }
                let drawn = random([setup.case.ice.seed, 2 + young.births, cell as u64]).random();
                let radius = self.new_radius(setup, drawn);
                let wanted = unit * radius * radius;
                let reach = if young.area < wanted { GATHERS_WITHIN * radius } else { 0.0 };
                let mut sources = within(setup, cell, reach);
                sources.retain(|&at, _| self.is_clear(grid.centre(cell), grid.centre(at)));
                let has: f64 = sources.iter().map(|(&at, share)| share * self.young[at].area).sum();
                if has < if young.area > WAITS_UNTIL * room { least } else { wanted } {
                    break;
                }
                let mut ice = Young::default();
                for (at, share) in sources {
                    ice.add(self.young[at].take(share * (wanted / has).min(1.0)));
                }
                self.young[cell].births += 1;
                unborn.push(Unborn { cell, ice, radius: (ice.area / unit).sqrt() });
            }
        }
        unborn
    }
}

/// A whole cell, and the share of each other that lies within a distance of its middle.
fn within(setup: &Setup, cell: usize, radius: f64) -> BTreeMap<usize, f64> {
    let (grid, mut shares) = (&setup.grid, BTreeMap::new());
    grid.footprint(Place { cell, fraction: [0.5; 2] }, Footprint::Disk { radius }, |at, weight| {
        let share: &mut f64 = shares.entry(at).or_default();
        *share = (*share + weight * PI * radius * radius / grid.cell_area(at)).min(1.0);
    });
    shares.insert(cell, 1.0);
    shares
}
