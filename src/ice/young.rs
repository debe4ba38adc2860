//! Young ice, which lies spread over its cell until there is enough for a grain.
//!
//! Among grains it moves with them, and they bear the wind and water on it. Elsewhere it drifts
//! freely.

use super::Setup;
use super::budget::Line;
use super::columns::Columns;
use super::state::{Driven, State, Stock};
use super::surroundings::Surroundings;
use crate::engine::Engine;
use crate::grid::Outflow;

/// Young ice goes with the grains of its cell where they cover more of it than this.
const CLOSE_PACK: f64 = 0.15;

/// A trace under this share of a cell is not spread any further.
const TRACE: f64 = 1e-9;

/// The young ice of one cell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Young {
    /// In m².
    pub area: f64,
    /// In m³.
    pub volume: f64,
    /// In N s.
    pub momentum: [f64; 2],
    /// How many grains the cell has made, from which the size of its next is drawn.
    pub births: u64,
}

impl Young {
    pub fn stock(&self, setup: &Setup) -> Stock {
        let Self { area, volume, momentum, .. } = *self;
        Stock { area, volume, mass: volume * setup.densities[0], momentum }
    }

    /// Removes a share of it, and returns that.
    pub fn take(&mut self, share: f64) -> Self {
        let momentum = self.momentum.map(|part| part * share);
        let taken =
            Self { area: self.area * share, volume: self.volume * share, momentum, births: 0 };
        self.area -= taken.area;
        self.volume -= taken.volume;
        self.momentum = [0, 1].map(|axis| self.momentum[axis] - momentum[axis]);
        taken
    }

    pub fn add(&mut self, more: Self) {
        self.area += more.area;
        self.volume += more.volume;
        self.momentum = [0, 1].map(|axis| self.momentum[axis] + more.momentum[axis]);
    }
}

/// The velocity of the grains of a cell, if they are enough to take young ice along.
fn pack_velocity(setup: &Setup, cell: usize, grains: Stock) -> Option<[f64; 2]> {
    (grains.area > CLOSE_PACK * setup.grid.cell_area(cell)).then(|| grains.velocity())
}

/// How young ice would move in a cell without a coast, given what the grains have there.
pub fn velocity(setup: &Setup, around: &Surroundings, cell: usize, grains: Stock) -> [f64; 2] {
    pack_velocity(setup, cell, grains).unwrap_or_else(|| around.thin_drift(setup, cell).velocity)
}

/// The ways out of a cell at a velocity, between the engine's walls.
fn outflow(setup: &Setup, engine: &Engine, cell: usize, velocity: [f64; 2]) -> Outflow {
    setup.grid.outflow(cell, velocity, setup.barriers(&|from, to| engine.barrier(from, to)))
}

impl State {
    pub fn has_young(&self) -> bool {
        self.young.iter().any(|young| young.area > 0.0)
    }

    /// For each cell, the young ice that goes with each m² of its grains. Empty without any.
    pub fn burdens(&self, setup: &Setup) -> Vec<f64> {
        if !self.has_young() {
            return Vec::new();
        }
        let covers = self.project(setup, |_, grain| [grain.tag.cover]);
        let burden = |(cell, ([cover], young)): (usize, ([f64; 1], &Young))| {
            if cover > CLOSE_PACK * setup.grid.cell_area(cell) { young.area / cover } else { 0.0 }
        };
        covers.into_iter().zip(&self.young).enumerate().map(burden).collect()
    }

    /// Young ice that is no grain's burden passes the wind on to the ocean, or to a coast or wall
    /// that stops it.
    pub fn pass_wind_through(
        &mut self,
        setup: &Setup,
        around: &Surroundings,
        burdens: &[f64],
        seconds: f64,
    ) {
        for (cell, (young, &burden)) in self.young.iter().zip(burdens).enumerate() {
            if young.area == 0.0 || burden > 0.0 {
                continue;
            }
            let (free, lasts) = (around.thin_drift(setup, cell), young.area * seconds);
            let Outflow { stopped, barrier, .. } =
                outflow(setup, &self.engine, cell, free.velocity);
            let (held, wall) = (free.slowed(setup, stopped), barrier.unwrap_or(0));
            let [air, ocean] = [free.stress, held.stress].map(|it| it.map(|part| part * lasts));
            let driven =
                Driven { air, ocean, drag: held.resistance * lasts, ridged: 0.0, covered: lasts };
            let sums = &mut self.fluxes.cells(setup)[cell].driven;
            *sums = sums.plus(driven);
            (0..2).for_each(|axis| self.fluxes.holders[wall][axis] += air[axis] - ocean[axis]);
            self.ledger.enter(Line::Air, air);
            self.ledger.enter(Line::Ocean, ocean.map(|part| -part));
            let line = if wall == 0 { Line::Coast } else { Line::Walls };
            self.ledger.enter(line, [0, 1].map(|axis| ocean[axis] - air[axis]));
        }
    }

    /// Moves young ice from cell to cell, given what the grains have in each.
    pub fn drift_young(
        &mut self,
        setup: &Setup,
        around: &Surroundings,
        grains: &[Stock],
        mut seconds: f64,
    ) {
        let grid = &setup.grid;
        while seconds > 0.0 {
            let moves = |&cell: &usize| self.young[cell].area > TRACE * grid.cell_area(cell);
            let way = |cell: usize| {
                (
                    cell,
                    outflow(setup, &self.engine, cell, velocity(setup, around, cell, grains[cell])),
                )
            };
            let ways: Vec<_> = (0..self.young.len()).filter(moves).map(way).collect();
            let pace = |rates: &[(Option<usize>, f64)]| rates.iter().map(|way| way.1).sum::<f64>();
            let fastest = ways.iter().map(|(_, out)| pace(&out.rates)).fold(0.0, f64::max);
            // No cell gives more than it has.
            let span = seconds.min(0.9 / fastest);
            let mut arriving = Vec::new();
            for (cell, out) in ways {
                let mut left = 1.0;
                for (to, rate) in out.rates {
                    arriving.push((to, self.young[cell].take(rate * span / left)));
                    left -= rate * span;
                }
            }
            for (to, ice) in arriving {
                match to {
                    Some(cell) => self.young[cell].add(ice),
                    None => {
                        self.ledger.enter(Line::Edges, [0.0, ice.volume]);
                        self.ledger.enter(Line::Carried, ice.momentum.map(|part| -part));
                    }
                }
            }
            seconds -= span;
        }
    }

    /// Gives young ice the momentum with which it moves.
    pub fn carry_young(&mut self, setup: &Setup, around: &Surroundings, grains: &[Stock]) {
        for (cell, young) in self.young.iter_mut().enumerate() {
            if young.volume == 0.0 && young.momentum == [0.0; 2] {
                continue;
            }
            let velocity = pack_velocity(setup, cell, grains[cell]).unwrap_or_else(|| {
                let free = around.thin_drift(setup, cell);
                free.slowed(setup, outflow(setup, &self.engine, cell, free.velocity).stopped)
                    .velocity
            });
            let moved = velocity.map(|speed| speed * young.volume * setup.densities[0]);
            self.ledger.enter(Line::Carried, [0, 1].map(|axis| moved[axis] - young.momentum[axis]));
            young.momentum = moved;
        }
    }
}
