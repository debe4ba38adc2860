//! New ice, which lies spread over its cell until there is enough for a grain.
//!
//! Among grains it moves with them, and they bear the wind and water on it. Elsewhere it drifts
//! freely.

use super::Setup;
use super::fluxes::Driven;
use super::forcing::Forcing;
use super::ledger::Line;
use super::loads::CLOSE_PACK;
use super::pack::Stock;
use crate::dem::Engine;
use crate::ice::fluxes::{Accounts, Fluxes};
use crate::ice::host_state::passage::note_drift;
use crate::ice::ledger::Ledger;
use crate::ice::pack::Pack;
use crate::mesh::{CellMap, Move};
use crate::parallel::columns::Columns;
use crate::parallel::sums::ExactSum;
use crate::transport::Outflow;

/// A trace under this share of a cell is not spread any further.
pub const TRACE: f64 = 1e-9;

/// The new ice of one cell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NewIce {
    /// In m².
    pub area: f64,
    /// In m³.
    pub volume: f64,
    /// In N s.
    pub momentum: [f64; 2],
    /// How many grains the cell has made, from which the size of its next is drawn.
    pub births: u64,
}

impl NewIce {
    pub fn stock(&self, setup: &Setup) -> Stock {
        let Self { area, volume, momentum, .. } = *self;
        Stock { area, volume, mass: volume * setup.densities[0], momentum }
    }

    /// Its ice as a row of numbers, to send to another rank.
    pub fn row(&self) -> [f64; 4] {
        [self.area, self.volume, self.momentum[0], self.momentum[1]]
    }

    pub fn from_row([area, volume, x, y]: [f64; 4]) -> Self {
        Self { area, volume, momentum: [x, y], births: 0 }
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

/// The velocity of the grains of a cell, if they are enough to take new ice along.
fn pack_velocity(setup: &Setup, cell: usize, grains: Stock) -> Option<[f64; 2]> {
    (grains.area > CLOSE_PACK * setup.mesh.cell_area(cell)).then(|| grains.velocity())
}

/// How new ice would move in a cell without a coast, given what the grains have there.
pub fn velocity(setup: &Setup, forcing: &Forcing, cell: usize, grains: Stock) -> [f64; 2] {
    pack_velocity(setup, cell, grains).unwrap_or_else(|| forcing.thin_drift(setup, cell).velocity)
}

/// The ways out of a cell at a velocity, between the engine's walls.
fn outflow(setup: &Setup, engine: &Engine, cell: usize, velocity: [f64; 2]) -> Outflow {
    setup.mesh.outflow(cell, velocity, setup.barriers(&|from, to| engine.barrier(from, to)))
}

/// This rank's own cells in the patches that have, or have had, any new ice.
pub fn new_ice_cells<'a>(
    new_ice: &CellMap<NewIce>,
    setup: &'a Setup,
) -> impl Iterator<Item = usize> + use<'a> {
    setup.mesh.sea_in(new_ice.slots().collect::<Vec<_>>())
}

/// Whether any rank has any.
pub fn has_new_ice(new_ice: &CellMap<NewIce>, setup: &Setup) -> bool {
    setup.ranks.any(new_ice.pages().flat_map(|(_, page)| page).any(|it| it.area > 0.0))
}

/// Ice that is no grain's burden passes the wind on to the ocean, or to a coast or wall that
/// stops it.
pub fn pass_wind_through(
    pack: &Pack,
    Accounts { ledger, fluxes, mut host }: Accounts,
    setup: &Setup,
    forcing: &Forcing,
    loose: &[(usize, f64)],
    seconds: f64,
) {
    // The impulses of the air, on the ocean, and on the coast and each wall.
    let mut totals = vec![[(); 2].map(|()| ExactSum::default()); 3 + setup.case.walls.len()];
    for &(cell, area) in loose {
        let (free, lasts) = (forcing.thin_drift(setup, cell), area * seconds);
        let Outflow { stopped, barrier, .. } = outflow(setup, &pack.engine, cell, free.velocity);
        let (held, wall) = (free.slowed(setup, stopped), barrier.unwrap_or(0));
        let [air, ocean] = [free.stress, held.stress].map(|it| it.map(|part| part * lasts));
        let (drag, stirring) = (held.resistance * lasts, ocean[0].hypot(ocean[1]));
        let driven = Driven { air, ocean, drag, ridged: 0.0, covered: lasts, stirring };
        note_drift(host.as_deref_mut(), cell, lasts, free.velocity);
        let sums = &mut fluxes.cells[cell].driven;
        *sums = sums.plus(driven);
        for (line, impulse) in
            [(0, air), (1, ocean), (2 + wall, [air[0] - ocean[0], air[1] - ocean[1]])]
        {
            totals[line].iter_mut().zip(impulse).for_each(|(sum, part)| sum.add(part));
        }
    }
    let totals = setup.ranks.total(totals.as_flattened());
    let [air, ocean, walls @ ..] = totals.as_chunks::<2>().0 else { unreachable!("as made") };
    ledger.enter(Line::Air, *air);
    ledger.enter(Line::Ocean, ocean.map(|part| -part));
    for (wall, &impulse) in walls.iter().enumerate() {
        fluxes.holders[wall] = fluxes.holders[wall].plus(impulse);
        ledger.enter(if wall == 0 { Line::Coast } else { Line::Walls }, impulse.map(|it| -it));
    }
}

/// Moves new ice from cell to cell, given what the grains have in each.
pub fn drift_new_ice(
    pack: &Pack,
    new_ice: &mut CellMap<NewIce>,
    ledger: &mut Ledger,
    setup: &Setup,
    forcing: &Forcing,
    grains: &CellMap<Stock>,
    mut seconds: f64,
) {
    let (mesh, mut gone) = (&setup.mesh, Vec::new());
    while seconds > 0.0 {
        let moves = |&cell: &usize| new_ice[cell].area > TRACE * mesh.cell_area(cell);
        let way = |cell: usize| {
            (cell, outflow(setup, &pack.engine, cell, velocity(setup, forcing, cell, grains[cell])))
        };
        let ways: Vec<_> = new_ice_cells(new_ice, setup).filter(moves).map(way).collect();
        let pace = |rates: &[(Option<usize>, f64)]| rates.iter().map(|way| way.1).sum::<f64>();
        let fastest = ways.iter().map(|(_, out)| pace(&out.rates)).fold(0.0, f64::max);
        // No cell gives more than it has.
        let span = seconds.min(0.9 / setup.ranks.max([fastest])[0]);
        let mut arriving = Vec::new();
        for (from, out) in ways {
            let mut left = 1.0;
            for (to, rate) in out.rates {
                let load = new_ice[from].take(rate * span / left).row();
                match to {
                    Some(to) => arriving.push(Move { from, to, load }),
                    None => gone.push(load),
                }
                left -= rate * span;
            }
        }
        for Move { to, load, .. } in
            mesh.deliver(arriving).into_iter().filter(|it| mesh.is_own(it.to))
        {
            new_ice[to].add(NewIce::from_row(load));
        }
        seconds -= span;
    }
    if setup.has_open_edges {
        let gone = NewIce::from_row(setup.ranks.sum(gone.into_iter()));
        ledger.enter(Line::Edges, [0.0, gone.volume]);
        ledger.enter(Line::Carried, gone.momentum.map(|part| -part));
    }
}

/// Ridges the new ice that its cell has no room for, while it is the thinner ice there. Parcels
/// are about to take theirs up, and ridge it only under load.
pub fn ridge_new_ice(
    pack: &Pack,
    new_ice: &mut CellMap<NewIce>,
    fluxes: &mut Fluxes,
    setup: &Setup,
    grains: &CellMap<Stock>,
) {
    for cell in new_ice_cells(new_ice, setup) {
        let (had, room) = (new_ice[cell], setup.mesh.cell_area(cell));
        let old = if pack.has_parcels() { Stock::default() } else { grains[cell] };
        let as_thick = if old.volume > 0.0 { had.volume * old.area / old.volume } else { 0.0 };
        let area = (room - old.area).max(as_thick).min(room);
        if area < had.area {
            new_ice[cell].area = area;
            fluxes.cells[cell].driven.ridged += had.area - area;
        }
    }
}

/// Gives new ice the momentum with which it moves.
pub fn carry_new_ice(
    pack: &Pack,
    new_ice: &mut CellMap<NewIce>,
    ledger: &mut Ledger,
    setup: &Setup,
    forcing: &Forcing,
    grains: &CellMap<Stock>,
) {
    let cells = new_ice_cells(new_ice, setup);
    let carried = setup.ranks.sum(cells.filter_map(|cell| {
        let new_ice =
            Some(&mut new_ice[cell]).filter(|it| it.volume != 0.0 || it.momentum != [0.0; 2])?;
        let velocity = pack_velocity(setup, cell, grains[cell]).unwrap_or_else(|| {
            let free = forcing.thin_drift(setup, cell);
            free.slowed(setup, outflow(setup, &pack.engine, cell, free.velocity).stopped).velocity
        });
        let moved = velocity.map(|speed| speed * new_ice.volume * setup.densities[0]);
        let before = std::mem::replace(&mut new_ice.momentum, moved);
        Some([moved[0] - before[0], moved[1] - before[1]])
    }));
    ledger.enter(Line::Carried, carried);
    new_ice.prune(|new_ice| *new_ice != NewIce::default());
}
