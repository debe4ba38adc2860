//! All that changes as a model runs.

use super::Setup;
use super::budget::Ledger;
use super::{domain, laws};
use crate::Error;
use crate::engine::{Body, Engine, Grain, Role, Tag};

/// The sizes that the ice began with, in m.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    /// Weighted by area.
    pub mean_radius: f64,
    pub smallest_radius: f64,
    pub largest_radius: f64,
    /// Whether grains stand for the gaps around them too, and so are spread over the grid.
    pub spreads: bool,
}

/// Ice in a cell that is too little to make a grain of.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Young {
    /// In m².
    pub area: f64,
    /// In m³.
    pub volume: f64,
    /// In N s.
    pub momentum: [f64; 2],
}

impl Young {
    /// Adds it to the first five sums: area, volume, mass and momentum.
    pub fn add_to(&self, sums: &mut [f64], setup: &Setup) {
        let [x, y] = self.momentum;
        let more = [self.area, self.volume, self.volume * setup.densities[0], x, y];
        sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
    }
}

/// The columns of [`Fluxes::cells`].
pub mod flux {
    /// Impulses of the air on the ice and of the ice on the ocean, in N s.
    pub const AIR: usize = 0;
    pub const OCEAN: usize = 2;
    /// Force of the water over speed, summed over time, in kg.
    pub const DRAG: usize = 4;
    /// In m².
    pub const RIDGED: usize = 5;
    /// The area of the ice that felt the air and the water, summed over time, in m² s.
    pub const COVERED: usize = 6;
    /// Volume and area that froze, in m³ and m².
    pub const GROWN: usize = 7;
    pub const SPREAD: usize = 8;
    pub const COLUMNS: usize = 9;
}

/// What has passed since the last call to step began.
#[derive(Clone, Debug, Default)]
pub struct Fluxes {
    pub seconds: f64,
    /// Empty until there is anything to hold.
    pub cells: Vec<[f64; flux::COLUMNS]>,
    /// Impulse of the ice on the coast, each wall, the fixed grains and each group, in N s.
    pub holders: Vec<[f64; 2]>,
}

impl Fluxes {
    pub fn cells(&mut self, setup: &Setup) -> &mut [[f64; flux::COLUMNS]] {
        self.cells.resize(setup.grid.len(), [0.0; flux::COLUMNS]);
        &mut self.cells
    }
}

#[derive(Clone)]
pub struct State {
    pub engine: Engine,
    pub scale: Scale,
    /// Whether contacts can begin with an overlap that is free of force.
    pub forgives: bool,
    pub next_id: u64,
    /// For each cell; empty until there is any.
    pub young: Vec<Young>,
    pub ledger: Ledger,
    pub fluxes: Fluxes,
    pub steps: u64,
    /// Grains times steps.
    pub work: f64,
    /// Why the grains are no longer meaningful.
    pub failure: Option<Error>,
}

impl State {
    /// A state without ice.
    pub fn new(setup: &Setup, scale: Scale, forgives: bool) -> Self {
        let rules = laws::rules(&setup.case, setup.grid.curvature(), scale.mean_radius, forgives);
        let (cell, walls) = domain::frame(&setup.case, &setup.grid);
        Self {
            engine: Engine::new(rules, cell, walls, setup.ranks.clone()),
            scale,
            forgives,
            next_id: 0,
            young: Vec::new(),
            ledger: Ledger::default(),
            fluxes: Fluxes::default(),
            steps: 0,
            work: 0.0,
            failure: None,
        }
    }

    /// Lets the new contacts of the `chosen` grains begin free of force.
    pub fn forgive(&mut self, setup: &Setup, chosen: impl Fn(&Grain) -> bool) {
        if !std::mem::replace(&mut self.forgives, true) {
            let (curvature, radius) = (setup.grid.curvature(), self.scale.mean_radius);
            self.engine.widen(laws::rules(&setup.case, curvature, radius, true));
        }
        self.engine.begin(Role::Contact, chosen);
    }

    pub fn young(&mut self, setup: &Setup) -> &mut [Young] {
        self.young.resize(setup.grid.len(), Young::default());
        &mut self.young
    }

    /// How many grains all ranks have.
    pub fn count(&self) -> usize {
        self.engine.ranks().tally(self.engine.len())
    }
}

impl Setup {
    /// In kg/m³.
    pub fn density(&self, grain: &Grain) -> f64 {
        self.densities[usize::from(grain.tag.kind)]
    }

    /// In m³.
    pub fn volume(&self, grain: &Grain) -> f64 {
        grain.tag.mass / self.density(grain)
    }

    /// The ice that a grain stands for, in m².
    pub fn area(&self, grain: &Grain) -> f64 {
        self.volume(grain) / grain.body.thickness
    }

    /// A grain with this area of ice. It is free if the body has any inverse mass.
    pub fn grain(&self, body: Body, tag: Tag, area: f64) -> Grain {
        let mut grain = Grain { body, tag, tilt: [0.0; 4] };
        self.fill(&mut grain, area, area * body.thickness);
        grain
    }

    /// Gives a grain this much ice. Its radius is left as it is.
    pub fn fill(&self, grain: &mut Grain, area: f64, volume: f64) {
        if area * grain.body.thickness != volume {
            grain.body.thickness = volume / area;
        }
        grain.tag.mass = volume * self.density(grain);
        grain.tag.cover = self.area(grain);
        if grain.body.is_free() {
            grain.body.inverse_mass = grain.tag.mass.recip();
        }
    }
}
