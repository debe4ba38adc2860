//! The case, the grid and the ranks that the ice lives on.

use super::laws;
use super::pool::Pool;
use crate::config::Case;
use crate::config::domain::Coast;
use crate::engine::{Body, Cell, Grain, Motion, Ranks, Tag, Walls};
use crate::grid::{Barriers, Grid, OpenEdge, Slivers};

/// What stays the same for the life of a model.
pub struct Setup {
    pub case: Case,
    pub grid: Grid,
    pub ranks: Ranks,
    /// Of each kind of ice, in kg/m³.
    pub densities: Vec<f64>,
    pub open_edges: Vec<OpenEdge>,
    pub slivers: Slivers,
    /// Of a typical cell, in m: its shorter side, and the root of its area.
    pub cell_width: f64,
    pub cell_side: f64,
    /// In m².
    pub sea_area: f64,
    pool: Pool,
}

impl Setup {
    pub fn new(case: Case, grid: Grid, ranks: Ranks, pool: Pool) -> Self {
        let [cell_width, cell_side] = typical_cell(&grid);
        Self {
            densities: laws::materials(&case).iter().map(|ice| ice.density).collect(),
            open_edges: grid.open_edges(),
            slivers: match case.coast() {
                Coast::Smooth => Slivers::new(&grid),
                Coast::Stepped => Slivers::default(),
            },
            sea_area: (0..grid.len())
                .filter(|&cell| grid.is_sea(cell))
                .map(|cell| grid.cell_area(cell))
                .sum(),
            case,
            grid,
            ranks,
            cell_width,
            cell_side,
            pool,
        }
    }

    /// Runs a job in the model's own threads.
    pub fn enter<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        self.ranks.serve(&self.pool, job)
    }

    pub fn is_slice(&self) -> bool {
        self.case.grid.as_ref().is_some_and(|grid| grid.vertical)
    }

    /// Where a grain is in the plane, within the grid's own period.
    pub fn position(&self, grain: &Grain) -> [f64; 2] {
        self.wrapped(grain.body.position())
    }

    /// A point of the engine's cell, within the grid's own period.
    pub fn wrapped(&self, point: [f64; 2]) -> [f64; 2] {
        let [low, _] = self.grid.bounds();
        [0, 1].map(|axis| match self.grid.period()[axis] {
            Some(period) if low[axis] != 0.0 => {
                low[axis] + (point[axis] - low[axis]).rem_euclid(period)
            }
            _ => point[axis],
        })
    }

    /// The lines of the coast, with the sea on their left.
    pub fn coast(&self, shape: Coast) -> Vec<Vec<[f64; 2]>> {
        match shape {
            Coast::Smooth => self.grid.smooth_coast(),
            Coast::Stepped => self.grid.coast(),
        }
    }

    /// A coast, with the walls of the case.
    pub fn walls(&self, shape: Coast) -> Walls {
        let (case, grid) = (&self.case, &self.grid);
        let mut walls = Walls::new(&self.coast(shape), Cell::new(grid.period()), grid.curvature());
        for wall in &case.walls {
            let [from, to] = [wall.from, wall.to].map(|[x, y]| grid.to_plane(x, y));
            let motion = Motion {
                from: wall.initial_velocity,
                to: wall.velocity,
                ramp: wall.ramp.seconds(),
            };
            walls.add_barrier(from, to, motion);
        }
        walls
    }

    /// A way to find the case's walls, or none if it has none.
    pub fn barriers<'a>(
        &self,
        between: &'a dyn Fn([f64; 2], [f64; 2]) -> Option<usize>,
    ) -> Barriers<'a> {
        Some(between).filter(|_| !self.case.walls.is_empty())
    }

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

/// The median over the sea of a cell's shorter side, and of the side of a square of its area, in m.
fn typical_cell(grid: &Grid) -> [f64; 2] {
    let median = |of: &dyn Fn(usize) -> f64| {
        let mut sizes: Vec<f64> =
            (0..grid.len()).filter(|&cell| grid.is_sea(cell)).map(of).collect();
        sizes.sort_unstable_by(f64::total_cmp);
        sizes.get(sizes.len() / 2).copied().unwrap_or(1.0)
    };
    let shorter = |cell: usize| grid.cell_size(cell).into_iter().fold(f64::INFINITY, f64::min);
    [median(&shorter), median(&|cell| grid.cell_area(cell).sqrt())]
}
