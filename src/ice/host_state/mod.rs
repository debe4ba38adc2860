//! The state that a host keeps: concentration and volume in its own cells, which the grains follow
//! and then move.
//!
//! A step is cut into advection steps, each of some forcing steps, in which ice crosses a small
//! part of a cell. The grains' motion is summed over an advection step, and the host's ice is moved
//! at its end.

pub mod nudging;

mod advection;
pub mod passage;
mod velocity;

pub use passage::AdvectionStep;

use super::Setup;
use crate::ice::new_ice::NewIce;
use crate::ice::pack::Pack;
use crate::mesh::{CellMap, Cells, Mesh, Points, Through};
use crate::parallel::columns::{Columns, columns};
use crate::transport::TracerAdvection;

/// How far categories of 4-byte reals may miss their sum.
const SUMMED: f64 = 1e-5;

columns! {
    /// The ice of a cell, per area.
    pub struct Sheet {
        concentration: f64,
        /// In m.
        volume: f64,
        /// The area that it has lost to ridging in this step, here or on its way.
        ridged: f64,
    }
}

columns! {
    /// What a cell has seen in this step.
    pub struct Seen {
        /// Concentration and volume that were set, less what they replaced, per area.
        applied: [f64; 2],
        /// The sea that the ice's motion swept out of it, less that which it swept in, per area.
        spread: f64,

        /// How long it had a velocity, in s, and that times the firmness of its divergence.
        moving: f64,
        firm: f64,
    }
}

/// The cells in one move. Their area is as if none had ridged in this step.
#[derive(Clone, Debug, Default)]
pub struct Moved {
    /// Area and volume before it, per area.
    pub had: CellMap<[f64; 2]>,
    /// Out by each side, in m² and m³.
    pub flows: [Through; 2],
}

columns! {
    /// Sums since the start, of area in m² and of volume in m³.
    pub struct Accounts {
        initial: [f64; 2],
        added: [f64; 2],
        removed: [f64; 2],
        inflow: [f64; 2],
        outflow: [f64; 2],
    }
}

/// What a carried amount moves with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    Area,
    Volume,
}

#[derive(Clone, Debug, Default)]
pub struct HostState {
    pub ice: CellMap<Sheet>,
    pub seen: CellMap<Seen>,
    /// The sea that the ice's motion has swept out by each side in this step, in m².
    pub swept: Through,
    /// Those of this step, in their order.
    pub moves: Vec<Moved>,
    pub accounts: Accounts,
    /// Whether the host has ever changed the ice, so that grains must be kept to their sizes.
    pub has_seasons: bool,
    /// None between steps.
    pub underway: Option<AdvectionStep>,
}

impl Sheet {
    pub fn amounts(self) -> [f64; 2] {
        [self.concentration, self.volume]
    }
}

impl HostState {
    /// Starts from a concentration and a volume in each cell.
    pub fn new(setup: &Setup, ice: &CellMap<[f64; 2]>) -> Self {
        let sheet =
            |_, [concentration, volume]: [f64; 2]| Sheet { concentration, volume, ridged: 0.0 };
        let mut host = Self { ice: ice.map(sheet), ..Self::default() };
        host.accounts.initial = host.totals(setup);
        host
    }

    /// Area and volume over all ranks.
    pub fn totals(&self, setup: &Setup) -> [f64; 2] {
        let whole =
            |cell: usize| self.ice[cell].amounts().map(|it| it * setup.mesh.cell_area(cell));
        setup.ranks.sum(setup.mesh.sea_in(self.ice.slots()).map(whole))
    }

    /// Forgets the last step.
    pub fn begin_step(&mut self) {
        self.ice = self.ice.map(|_, sheet| Sheet { ridged: 0.0, ..sheet });
        self.ice.prune(|sheet| sheet.amounts() != [0.0; 2]);
        (self.seen, self.swept, self.moves) = Default::default();
    }

    /// All that has left each cell by each side in this step.
    pub fn through(&self, medium: Medium) -> Through {
        let mut all = Through::default();
        self.moves.iter().for_each(|it| all.add(&it.flows[medium as usize]));
        all
    }

    /// The mean velocity in this step, for a host that advects on some points. All
    /// ranks call together.
    pub fn velocities(&self, mesh: &Mesh, points: Points) -> Cells {
        let mut times = self.seen.map(|_, it| it.moving);
        mesh.rim().spread(&mut times);
        let speed = |cell: usize, side: usize, swept: f64| {
            let seconds =
                mesh.link(cell, side).map_or(0.0, |next| times[next.cell]).max(times[cell]);
            swept / (seconds * mesh.side_length(cell, side))
        };
        let cells = || mesh.sea_in(self.seen.slots());
        let firmness = |cell: usize| (cell, self.seen[cell].firm / times[cell]);
        let moving: Vec<_> = cells().filter(|&cell| times[cell] > 0.0).map(firmness).collect();
        mesh.velocities_for(points, self.swept.clone().map(speed), &moving)
    }

    /// The moves of this step, for amounts that go with a medium. All ranks call together.
    pub fn advections(&self, setup: &Setup, medium: Medium) -> Vec<TracerAdvection> {
        let advection = |moved: &Moved| {
            let had = moved.had.map(|_, it| it[medium as usize]);
            TracerAdvection::new(&setup.mesh, had, &moved.flows[medium as usize])
        };
        self.moves.iter().map(advection).collect()
    }

    /// Whether layers add up to the medium with which this step began, as a host's categories do.
    /// All ranks call together.
    pub fn is_made_of<const L: usize>(
        &self,
        setup: &Setup,
        medium: Medium,
        parts: &[CellMap<[f64; L]>],
    ) -> bool {
        let Some(first) = self.moves.first() else { return false };
        let differs = |cell: usize| {
            let whole = first.had[cell][medium as usize];
            let sum: f64 = parts.iter().flat_map(|part| part[cell]).sum();
            whole > 0.0 && (sum - whole).abs() > SUMMED * (whole + 1.0)
        };
        !setup.ranks.any(setup.mesh.sea_in(first.had.slots()).any(differs))
    }

    /// Above zero in this rank's own cells that had or got any of a medium in a move of this step.
    pub fn stirred(&self, mesh: &Mesh, medium: Medium) -> CellMap<f64> {
        let mut all = CellMap::default();
        for (had, flows) in self.moves.iter().map(|it| (&it.had, &it.flows[medium as usize])) {
            let counts = |&cell: &usize| had[cell][medium as usize] > 0.0 || !flows.is_still(cell);
            mesh.sea_in(had.slots().chain(flows.slots()))
                .filter(counts)
                .for_each(|cell| all[cell] = 1.0);
        }
        all
    }
}

/// The concentration and volume that the grains and the new ice give each cell.
pub fn own_ice(pack: &Pack, new_ice: &CellMap<NewIce>, setup: &Setup) -> CellMap<[f64; 2]> {
    let mut all = pack.project(setup, |_, grain| [grain.tag.cover, setup.volume(grain)]);
    all.merge(new_ice, |all, new_ice| all.plus([new_ice.area, new_ice.volume]));
    let room = |cell: usize| setup.mesh.cell_area(cell);
    all.map(|cell, it| if setup.mesh.is_sea(cell) { it.map(|x| x / room(cell)) } else { it })
}
