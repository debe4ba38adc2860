//! All that changes as a model runs.

use super::Setup;
use super::budget::Ledger;
use super::host_state::HostState;
use super::laws;
use super::new_ice::NewIce;
use super::parcels::{SPACING, Size};
use super::seed::Radii;
use super::shares::KeptShares;
use super::waves::Sea;
use crate::Error;
use crate::config::domain::Coast;
use crate::dem::{Cell, Engine, Grain, Role};
use crate::mesh::CellMap;
use crate::parallel::columns::columns;
use crate::remap::spread_width;

/// The sizes that the ice began with, in m.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// Weighted by area.
    pub mean_radius: f64,
    pub smallest_radius: f64,
    pub largest_radius: f64,
    /// Whether grains stand for the gaps around them too, and so are spread over the grid.
    pub spreads: bool,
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

columns! {
    /// What befell the ice of a cell as it moved.
    pub struct Driven {
        /// Impulses of the air on the ice and of the ice on the ocean, in N s.
        air: [f64; 2],
        ocean: [f64; 2],
        /// Force of the water over speed, summed over time, in kg.
        drag: f64,
        /// In m².
        ridged: f64,
        /// The area of the ice that felt the air and the water, summed over time, in m² s.
        covered: f64,
        /// The size of the force on the ocean, summed over time, in N s.
        stirring: f64,
    }
}

/// What has passed in a cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flux {
    pub driven: Driven,
    /// Volume and area that froze, in m³ and m².
    pub grown: f64,
    pub spread: f64,
    /// Impulse of the seabed on the ice, in N s.
    pub seabed: [f64; 2],
}

/// What has passed since the last call to step began.
#[derive(Clone, Debug, Default)]
pub struct Fluxes {
    pub seconds: f64,
    /// Whether a call has begun, so that these give way as soon as the ice has moved.
    pub are_old: bool,
    pub cells: CellMap<Flux>,
    /// What befell each slot's grain in the last forcing step, until it is
    /// [shared](State::share_fluxes) among those cells. An offline run reads few of them.
    pub unshared: Option<Vec<Driven>>,
    /// Impulse of the ice on the coast, each wall, the fixed grains and each group, in N s.
    pub holders: Vec<[f64; 2]>,
}

/// What lies in a cell is kept by the rank that owns it.
#[derive(Clone)]
pub struct State {
    pub engine: Engine,
    pub scale: Scale,
    /// Whether contacts can begin with an overlap that is free of force.
    pub forgives: bool,
    /// Whether parcels must be renewed before they are stepped again.
    pub is_due: bool,
    pub next_id: u64,
    pub new_ice: CellMap<NewIce>,
    /// The host's ice, if it keeps that.
    pub host: Option<HostState>,
    pub sea: Sea,
    pub ledger: Ledger,
    pub fluxes: Fluxes,
    pub kept_shares: KeptShares,
    pub steps: u64,
    /// Grains times steps.
    pub work: f64,
    /// Why the grains are no longer meaningful.
    pub failure: Option<Error>,
}

impl State {
    /// A state without ice. For grains that were placed by the sides of cells, `coast` is stepped
    /// until [`Self::smooth_coast`] is called.
    pub fn new(setup: &Setup, scale: Scale, forgives: bool, coast: Coast) -> Self {
        let rules = laws::rules(&setup.case, setup.mesh.curvature(), &scale, forgives);
        let (cell, walls) = (Cell::new(setup.mesh.period()), setup.walls(coast));
        Self {
            engine: Engine::new(rules, cell, walls, setup.ranks.clone()),
            scale,
            forgives,
            is_due: false,
            next_id: 0,
            new_ice: CellMap::default(),
            host: None,
            sea: Sea::default(),
            ledger: Ledger::default(),
            fluxes: Fluxes::default(),
            kept_shares: KeptShares::default(),
            steps: 0,
            work: 0.0,
            failure: None,
        }
    }

    /// Gives grains that lie by a stepped coast that of the case, without moving or pushing them.
    pub fn smooth_coast(&mut self, setup: &Setup) {
        if setup.coast(Coast::Smooth) != setup.coast(Coast::Stepped) {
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

    /// How many grains all ranks have.
    pub fn count(&self) -> usize {
        self.engine.ranks().tally(self.engine.len())
    }
}
