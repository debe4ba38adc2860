//! The case, the grid and the ranks that the ice lives on.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::laws;
use super::parcels::Straits;
use crate::config::Case;
use crate::config::domain::Coast;
use crate::dem::{Body, Cell, Grain, Motion, Tag, Walls};
use crate::mesh::{Barriers, Coastline, Mesh, OpenEdge, Statistics};
use crate::parallel::Ranks;
use crate::parallel::thread_pool::ThreadPool;
use crate::remap::{Reach, Site};

/// What stays the same for the life of a model, but for the patches of the grid that a rank holds.
pub struct Setup {
    pub case: Case,
    pub mesh: Mesh,
    pub ranks: Ranks,
    /// Of each kind of ice, in kg/m³.
    pub densities: Vec<f64>,
    /// Those of this rank's own cells.
    pub open_edges: Vec<OpenEdge>,
    /// Whether any rank has one.
    pub has_open_edges: bool,

    pub statistics: Statistics,
    pub straits: Straits,
    pub has_coast: bool,
    reach: Reach,
    /// Set from outside, to end a step early.
    pub halt: Arc<AtomicBool>,
    /// Whether that is heeded, which on several ranks costs a reduction every few steps.
    pub heeds_halt: bool,
    /// On the first rank, the lines of the coast, with the sea on their left: stepped, and as the
    /// case has it.
    coasts: [Vec<Vec<[f64; 2]>>; 2],
    pool: Arc<ThreadPool>,
}

impl Setup {
    /// All ranks call together.
    pub fn new(case: Case, mut mesh: Mesh, pool: ThreadPool) -> Self {
        let (coast, is_smooth) =
            (Coastline::new(&mesh, case.has_parcels()), case.coast() == Coast::Smooth);
        if is_smooth {
            mesh.find_slivers(&coast);
        }
        let (ranks, open_edges) = (mesh.ranks().clone(), mesh.open_edges());
        Self {
            densities: laws::materials(&case).iter().map(|ice| ice.density).collect(),
            has_open_edges: ranks.any(!open_edges.is_empty()),

            statistics: Statistics::of(&mesh),
            straits: if case.has_parcels() { Straits::of(&mesh) } else { Straits::default() },
            has_coast: ranks.any(!coast.walls.is_empty()),
            reach: Reach::default(),
            halt: Arc::default(),
            heeds_halt: ranks.count() == 1,
            coasts: [coast.lines(false), coast.lines(is_smooth)],
            pool: Arc::new(pool),
            open_edges,
            case,
            mesh,
            ranks,
        }
    }

    /// Holds the patches that some sites need. All ranks call together.
    pub fn hold(&mut self, sites: impl Iterator<Item = Site>) {
        self.reach.hold(&mut self.mesh, self.statistics.side, sites);
    }

    /// Whether a step is to end early. All ranks call together.
    pub fn halts(&self) -> bool {
        self.heeds_halt && self.ranks.any(self.halt.load(Ordering::Relaxed))
    }

    /// Runs a job in the model's own threads.
    pub fn enter<T: Send>(&mut self, job: impl FnOnce(&mut Self) -> T + Send) -> T {
        let (ranks, pool) = (self.ranks.clone(), self.pool.clone());
        ranks.serve(&pool, || job(self))
    }

    pub fn is_slice(&self) -> bool {
        self.case.grid.as_ref().is_some_and(|mesh| mesh.vertical)
    }

    /// Where a grain is in the plane, within the grid's own period.
    pub fn position(&self, grain: &Grain) -> [f64; 2] {
        self.wrapped(grain.body.position())
    }

    /// A point of the engine's cell, within the grid's own period.
    pub fn wrapped(&self, point: [f64; 2]) -> [f64; 2] {
        let [low, _] = self.mesh.bounds();
        [0, 1].map(|axis| match self.mesh.period()[axis] {
            Some(period) if low[axis] != 0.0 => {
                low[axis] + (point[axis] - low[axis]).rem_euclid(period)
            }
            _ => point[axis],
        })
    }

    /// On the first rank, the lines of the coast, with the sea on their left. They are smooth only
    /// if the case says so.
    pub fn coast(&self, shape: Coast) -> &[Vec<[f64; 2]>] {
        &self.coasts[usize::from(shape == Coast::Smooth)]
    }

    /// A coast, with the walls of the case. All ranks call together.
    pub fn walls(&self, shape: Coast) -> Walls {
        let (case, mesh) = (&self.case, &self.mesh);
        let mut walls = Walls::new(self.coast(shape), Cell::new(mesh.period()), mesh.curvature());
        for wall in &case.walls {
            let [from, to] = [wall.from, wall.to].map(|[x, y]| mesh.to_plane(x, y));
            let motion = Motion {
                from: wall.initial_velocity,
                to: wall.velocity,
                ramp: wall.ramp.seconds(),
            };
            walls.add_barrier(from, to, motion);
        }
        // Disks are born and merged by all ranks together, wherever they lie.
        walls.shared(&self.ranks, case.has_parcels().then_some(self.statistics.side))
    }

    /// A way to find the case's walls, or none if it has none.
    pub fn barriers<'a>(
        &self,
        between: &'a dyn Fn([f64; 2], [f64; 2]) -> Option<usize>,
    ) -> Barriers<'a> {
        Some(between).filter(|_| !self.case.walls.is_empty())
    }

    /// In kg/m³.
    #[inline(always)]
    pub fn density(&self, grain: &Grain) -> f64 {
        self.densities[usize::from(grain.tag.kind)]
    }

    /// In m³.
    #[inline(always)]
    pub fn volume(&self, grain: &Grain) -> f64 {
        grain.tag.mass / self.density(grain)
    }

    /// The ice that a grain stands for, in m².
    #[inline(always)]
    pub fn area(&self, grain: &Grain) -> f64 {
        self.volume(grain) / grain.body.thickness
    }

    /// A grain with this area of ice. It is free if the body has any inverse mass.
    pub fn grain(&self, body: Body, tag: Tag, area: f64) -> Grain {
        let mut grain = Grain { body, tag, ..Grain::default() };
        self.fill(&mut grain, area, area * body.thickness);
        grain
    }

    /// Gives a grain this much ice. Its radius is left as it is.
    #[inline(always)]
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
