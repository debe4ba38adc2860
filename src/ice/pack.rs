//! The grains of a model, and what they have in the cells.

use std::f64::consts::PI;
use std::sync::{Arc, MutexGuard};

use rayon::prelude::*;

use super::outlines::Parent;
use super::parcels::{SPACING, Size, Wear};
use super::seed::Radii;
use super::{Setup, laws};
use crate::config::domain::Coast;
use crate::dem::{Body, Cell, Engine, Grain, Role};
use crate::mesh::CellMap;
use crate::parallel::columns::{Columns, columns};
use crate::remap::{self, CachedShares, Evening, Footprint, Shares, Sharing, spread_width};

/// The sizes that the ice began with, in m.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// Weighted by area.
    pub mean_radius: f64,
    pub smallest_radius: f64,
    pub largest_radius: f64,
    /// Whether grains stand for the gaps around them too, and so are spread over the grid.
    pub spreads: bool,
    /// Whether any fill the outlines of floes.
    pub has_outlines: bool,
    /// Their size, if they are parcels and not disks.
    pub parcels: Option<Size>,
    /// The spread of their radii, if they were seeded.
    pub radii: Radii,
}

impl Scale {
    /// The width over which a seeded grain of this radius is spread on the grid, in m.
    #[inline]
    pub fn spread_width(&self, radius: f64) -> f64 {
        if self.parcels.is_some() {
            SPACING * radius
        } else {
            spread_width(radius, self.mean_radius)
        }
    }
}

columns! {
/// An amount of ice.
    pub struct Stock {
        /// The sea that it covers, in m².
        area: f64,
        /// In m³.
        volume: f64,
        /// In kg.
        mass: f64,
        /// In N s.
        momentum: [f64; 2],
    }
}

impl Stock {
    /// Zero without any ice.
    pub fn velocity(&self) -> [f64; 2] {
        self.momentum.map(|part| if self.mass > 0.0 { part / self.mass } else { 0.0 })
    }
}

#[derive(Clone)]
pub struct Pack {
    pub engine: Engine,
    pub scale: Scale,
    /// Whether contacts can begin with an overlap that is free of force.
    pub forgives: bool,
    /// Whether parcels must be renewed before they are stepped again.
    pub is_due: bool,
    pub wear: Wear,
    /// Whether the cells hold the ice, and the grains only move it.
    pub is_hosted: bool,
    pub next_id: u64,
    /// The outlines that grains were made to fill, in the order of their ids.
    pub parents: Vec<Arc<Parent>>,
    pub cached_shares: CachedShares,
}

impl Pack {
    /// One without grains. For grains that were placed by the sides of cells, `coast` is stepped
    /// until [`Self::smooth_coast`] is called.
    pub fn new(setup: &Setup, scale: Scale, forgives: bool, coast: Coast) -> Self {
        let rules = laws::rules(&setup.case, setup.mesh.curvature(), &scale, forgives);
        let (cell, walls) = (Cell::new(setup.mesh.period()), setup.walls(coast));
        Self {
            engine: Engine::new(rules, cell, walls, setup.ranks.clone())
                .with_vectors(!setup.case.run.scalar),
            scale,
            forgives,
            is_due: false,
            wear: Wear::default(),
            is_hosted: false,
            next_id: 0,
            parents: Vec::new(),
            cached_shares: CachedShares::default(),
        }
    }

    /// Gives grains that lie by a stepped coast that of the case, without moving or pushing them.
    pub fn smooth_coast(&mut self, setup: &Setup) {
        if setup.ranks.any(setup.coast(Coast::Smooth) != setup.coast(Coast::Stepped)) {
            self.engine.replace_walls(setup.walls(Coast::Smooth));
        }
    }

    /// Lets the new contacts of the `chosen` grains begin free of force.
    pub fn forgive(&mut self, setup: &Setup, chosen: impl Fn(&Grain) -> bool) {
        if !std::mem::replace(&mut self.forgives, true) {
            self.engine.widen(laws::rules(&setup.case, setup.mesh.curvature(), &self.scale, true));
        }
        self.engine.begin(Role::Contact, chosen);
    }

    /// Turns floes at their real size by their present spins, for so many seconds.
    pub fn turn(&mut self, seconds: f64) {
        if !self.scale.spreads {
            self.engine.turn(seconds);
        }
    }

    /// How many grains all ranks have.
    pub fn count(&self) -> usize {
        self.engine.ranks().tally(self.engine.len())
    }

    /// Whether they are parcels whose ice a host keeps.
    pub fn reads_host(&self) -> bool {
        self.has_parcels() && self.is_hosted
    }

    pub fn has_parcels(&self) -> bool {
        self.scale.parcels.is_some()
    }

    /// Whether the periodic cell has been deformed, and so no longer is the grid.
    pub fn is_strained(&self, setup: &Setup) -> bool {
        self.engine.cell().sides != Cell::new(setup.mesh.period()).sides
    }

    /// The ice that a grain of this radius stands for, in m².
    pub fn area_of(&self, setup: &Setup, radius: f64) -> f64 {
        PI * radius * radius
            / if self.scale.spreads && !self.has_parcels() { setup.case.ice.packing } else { 1.0 }
    }

    /// Whether no wall of the case lies on the shortest way between two points.
    pub fn is_clear(&self, from: [f64; 2], [x, y]: [f64; 2]) -> bool {
        let (cell, mut to) = (self.engine.cell(), Body { x, y, ..Body::default() });
        cell.shift(&mut to, cell.towards(from, [x, y]));
        self.engine.barrier(from, to.position()).is_none()
    }

    /// The grains of all ranks for which something holds, in the order of their ids.
    pub fn gather_where(&self, holds: impl Fn(&Grain) -> bool + Sync) -> Vec<Grain> {
        let rows =
            self.slots_where(holds).into_iter().map(|slot| self.engine.grain(slot).numbers());
        let rows = self.engine.ranks().gather(rows.collect());
        let mut grains: Vec<Grain> = rows.iter().map(|row| Grain::from_numbers(row)).collect();
        grains.sort_unstable_by_key(|grain| grain.tag.id);
        grains
    }

    /// The ids of new grains, in the order of their keys on all ranks. All call together.
    pub fn new_ids<const N: usize>(&mut self, keys: &[[f64; N]]) -> Vec<u64> {
        let (first, (places, count)) = (self.next_id, self.engine.ranks().places(keys));
        self.next_id += count as u64;
        places.into_iter().map(|place| first + place as u64).collect()
    }

    pub fn slots_where(&self, holds: impl Fn(&Grain) -> bool + Sync) -> Vec<usize> {
        let slots = (0..self.engine.len()).into_par_iter().with_min_len(4096);
        slots.filter(|&slot| holds(&self.engine.grain(slot))).collect()
    }

    /// The shares of all grains of this rank, which must hold the patches that they reach. All ranks
    /// call together.
    pub fn shares(&self, setup: &Setup) -> MutexGuard<'_, Shares> {
        let footprint = |&Grain { body: Body { radius, .. }, .. }: &Grain| match self.scale.spreads
        {
            true => Footprint::Spread { width: self.scale.spread_width(radius) },
            false => Footprint::Disk { radius },
        };
        // A host's cells hold their own ice, and need no evening.
        let evens = (self.scale.spreads || self.scale.has_outlines)
            && !self.is_hosted
            && !self.is_strained(setup);
        let evening = Evening { tiles: self.has_parcels(), area: setup.statistics.area };
        let sharing = match (evens, self.reads_host()) {
            (true, _) => Sharing::Evened(evening),
            (false, true) => Sharing::Anchored,
            (false, false) => Sharing::Plain,
        };
        self.cached_shares.get((&setup.mesh, &self.engine), footprint, sharing)
    }

    /// Frees the memory of the shares, before the grains move.
    pub fn drop_shares(&mut self) {
        self.cached_shares = CachedShares::default();
    }

    /// See [`Shares::sample`].
    pub fn sample_cells<const N: usize, T: Columns<N> + Send + Sync>(
        &self,
        setup: &Setup,
        field: &mut CellMap<T>,
    ) -> Vec<T> {
        self.shares(setup).sample(&setup.mesh, field)
    }

    /// For each of this rank's own cells, the sum of its shares of what `amounts` gives for each slot
    /// and grain.
    pub fn project<const N: usize, T: Columns<N> + Default>(
        &self,
        setup: &Setup,
        amounts: impl Fn(usize, &Grain) -> T + Sync,
    ) -> CellMap<T> {
        self.project_with(setup, amounts, |_, own| move |_| own)
    }

    /// See [`Shares::project`].
    #[inline]
    pub fn project_with<const N: usize, T: Columns<N> + Default, F: Fn(usize) -> T>(
        &self,
        setup: &Setup,
        amounts: impl Fn(usize, &Grain) -> T + Sync,
        as_seen: impl Fn(usize, T) -> F + Sync,
    ) -> CellMap<T> {
        Shares::project(|| self.shares(setup), (&setup.mesh, &self.engine), amounts, as_seen)
    }

    /// See [`remap::total`].
    pub fn total<const N: usize, T: Columns<N>>(
        &self,
        amounts: impl Fn(usize, &Grain) -> T + Sync,
    ) -> T {
        remap::total(&self.engine, amounts)
    }

    /// What the grains have in each cell.
    pub fn grain_stock(&self, setup: &Setup) -> CellMap<Stock> {
        self.project(setup, |_, grain| {
            let (area, mass) = (grain.tag.cover, grain.tag.mass);
            let momentum = [mass * grain.body.u, mass * grain.body.v];
            Stock { area, volume: setup.volume(grain), mass, momentum }
        })
    }
}
