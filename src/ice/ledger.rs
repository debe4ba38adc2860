//! Running sums of what the ice has been given since the start, and what it has to show for them.

use super::Setup;
use super::pack::Stock;
use crate::dem::{ACCOUNTS, Grain, Totals};
use crate::ice::new_ice::NewIce;
use crate::ice::pack::Pack;
use crate::mesh::CellMap;
use crate::parallel::columns::Columns;
use crate::parallel::sums::ExactSum;
use crate::physics::wave::tilt_inertia;

/// A line of the ledger, which holds a vector or two related numbers.
#[derive(Clone, Copy, Debug)]
pub enum Line {
    /// Momentum at the start, then the impulses on the free ice, in N s.
    Initial,
    Air,
    Ocean,
    Coriolis,
    Gravity,
    Coast,
    Walls,
    Held,
    /// Momentum that came and went with ice that froze, melted or crossed an edge.
    Carried,
    /// Volume at the start, and that which froze less that which melted, in m³.
    Volume,
    /// Volume that came in and that which went out by open edges, in m³.
    Edges,
    /// Broken bonds that were counted on grains which are gone, and the volume that was lost to an
    /// edited coast.
    Broken,
    /// The impulse of the seabed, in N s.
    Seabed,
    /// Mechanical energy at the start, and that which came and went with ice, in J. It is last, so
    /// the energy accounts follow it.
    Energy,
}

const LINES: usize = Line::Energy as usize + 1;

/// Running sums since the start: two numbers for each [`Line`], then the energy accounts.
#[derive(Clone, Debug)]
pub struct Ledger(pub [f64; 2 * LINES + ACCOUNTS]);

impl Default for Ledger {
    fn default() -> Self {
        Self([0.0; 2 * LINES + ACCOUNTS])
    }
}

impl Ledger {
    /// From its numbers, which may lack those of the seabed.
    #[cfg(feature = "netcdf")]
    pub fn read(mut sums: Vec<f64>) -> Option<Self> {
        if sums.len() + 2 == 2 * LINES + ACCOUNTS {
            (0..2).for_each(|_| sums.insert(2 * Line::Seabed as usize, 0.0));
        }
        sums.try_into().ok().map(Self)
    }

    pub fn enter(&mut self, line: Line, amounts: [f64; 2]) {
        (0..2).for_each(|k| self.0[2 * line as usize + k] += amounts[k]);
    }

    /// In the order of [`crate::dem::Account`].
    pub fn energy_accounts(&self) -> &[f64] {
        &self.0[2 * LINES..]
    }

    pub fn line(&self, line: Line) -> [f64; 2] {
        [0, 1].map(|k| self.0[2 * line as usize + k])
    }

    pub fn enter_totals(&mut self, totals: &Totals, is_curved: bool) {
        for (wall, &[x, y]) in totals.walls.iter().enumerate() {
            self.enter(if wall == 0 { Line::Coast } else { Line::Walls }, [-x, -y]);
        }
        if is_curved {
            // What the walls did not give came from the turning of the axes between grains.
            self.enter(Line::Coriolis, totals.net);
            totals.walls.iter().for_each(|&impulse| self.enter(Line::Coriolis, impulse));
        }
        totals.groups.iter().for_each(|&[x, y]| self.enter(Line::Held, [-x, -y]));
        self.0[2 * LINES..].iter_mut().zip(totals.energy).for_each(|(sum, more)| *sum += more);
    }
}

/// Sums over all contacts and bonds.
#[derive(Clone, Copy, Debug)]
pub struct Links {
    pub elastic_energy: f64,
    pub contacts: f64,
    pub failing: f64,
    pub bonds: f64,
    /// Stress times area: normal, tangential and bond parts, each xx, yy and xy.
    pub virial: [[f64; 3]; 3],
}

/// The momentum of a grain that is free, in N s.
#[inline(always)]
pub fn momentum(grain: &Grain) -> [f64; 2] {
    let mass = if grain.body.is_free() { grain.tag.mass } else { 0.0 };
    [mass * grain.body.u, mass * grain.body.v]
}

pub fn kinetic_energy(grain: &Grain, gyration: f64) -> f64 {
    let (body, [_, _, rate_x, rate_y]) = (&grain.body, grain.tilt);
    let squares = body.u * body.u + body.v * body.v + gyration * (body.spin * body.radius).powi(2);
    let tilting = tilt_inertia(grain.disk()) * (rate_x * rate_x + rate_y * rate_y);
    if body.is_free() {
        0.5 * (grain.tag.mass * (squares + grain.heave[1].powi(2)) + tilting)
    } else {
        0.0
    }
}

/// Removes the grains in some slots, and returns their volume and momentum over all ranks.
pub fn discard(
    pack: &mut Pack,
    ledger: &mut Ledger,
    setup: &Setup,
    slots: &[usize],
) -> (f64, [f64; 2]) {
    let lost = write_off(pack, ledger, setup, slots);
    pack.engine.remove(slots);
    lost
}

/// The same for grains that are yet to be removed.
pub fn write_off(
    pack: &Pack,
    ledger: &mut Ledger,
    setup: &Setup,
    slots: &[usize],
) -> (f64, [f64; 2]) {
    let [volume, x, y, broken] = pack.engine.ranks().sum(slots.iter().map(|&slot| {
        let grain = pack.engine.grain(slot);
        let [x, y] = momentum(&grain);
        [setup.volume(&grain), x, y, 0.5 * f64::from(grain.tag.broken)]
    }));
    ledger.enter(Line::Broken, [broken, 0.0]);
    (volume, [x, y])
}

pub fn links(pack: &mut Pack) -> Links {
    pack.engine.prepare();
    let blank = |_| vec![ExactSum::default(); 13];
    let parts = pack.engine.gather_interactions(blank, |sums, link| {
        let response = link.response;
        let is_bond = response.bonded > 0.0;
        if link.first {
            sums[0].add(response.stored);
        }
        if link.first && link.other.is_some() {
            sums[if is_bond { 3 } else { 1 }].add(1.0);
            sums[2].add(response.failing);
        }
        for (part, force) in link.forces().into_iter().enumerate() {
            let first = 4 + 3 * if is_bond { 2 } else { part };
            (first..).zip(link.virial(force)).for_each(|(k, term)| sums[k].add(term));
        }
    });
    let sums = pack.engine.ranks().total(&ExactSum::join(parts));
    let virial = [4, 7, 10].map(|first| [sums[first], sums[first + 1], sums[first + 2]]);
    Links { elastic_energy: sums[0], contacts: sums[1], failing: sums[2], bonds: sums[3], virial }
}

/// Kinetic and elastic energy, in J.
pub fn mechanical_energy(pack: &mut Pack) -> f64 {
    pack.total(|_, grain| [kinetic_energy(grain, pack.engine.rules().gyration())])[0]
        + links(pack).elastic_energy
}

/// All ice, with the momentum of that which is free.
pub fn stock(pack: &Pack, new_ice: &CellMap<NewIce>, setup: &Setup) -> Stock {
    let grains = pack.total(|_, grain| Stock {
        area: grain.tag.cover,
        volume: setup.volume(grain),
        mass: grain.tag.mass,
        momentum: momentum(grain),
    });
    let new_ice = setup.mesh.sea_in(new_ice.slots()).map(|cell| new_ice[cell].stock(setup).row());
    grains.plus(Stock::from_row(setup.ranks.sum(new_ice)))
}

/// Enters what the ice starts with.
pub fn open_ledger(pack: &mut Pack, new_ice: &CellMap<NewIce>, ledger: &mut Ledger, setup: &Setup) {
    let Stock { volume, momentum, .. } = stock(pack, new_ice, setup);
    ledger.enter(Line::Volume, [volume, 0.0]);
    ledger.enter(Line::Initial, momentum);
    if setup.case.output.energy {
        let energy = mechanical_energy(pack);
        ledger.enter(Line::Energy, [energy, 0.0]);
    }
}

/// Makes a saved energy ledger fit the case: one that was not kept starts now, and one that is
/// no longer kept is emptied, since it would have a gap.
pub fn resume_ledger(pack: &mut Pack, ledger: &mut Ledger, setup: &Setup) {
    let accounts = &mut ledger.0[2 * Line::Energy as usize..];
    if !setup.case.output.energy {
        accounts.fill(0.0);
    } else if accounts.iter().all(|&sum| sum == 0.0) {
        let energy = mechanical_energy(pack);
        ledger.enter(Line::Energy, [energy, 0.0]);
    }
}
