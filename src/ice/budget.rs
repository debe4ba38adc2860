//! Totals over the whole domain: what the ice has, and what it has been given since the start.

use super::Setup;
use super::host_state::HostState;
use super::state::{State, Stock};
use crate::dem::{ACCOUNTS, Grain, Totals};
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
    /// Broken bonds that were counted on grains which are gone.
    Broken,
    /// The impulse of the seabed, in N s.
    Seabed,
    /// Mechanical energy at the start, and that which came and went with ice, in J. It is last, so
    /// the energy accounts follow it.
    Energy,
}

const LINES: usize = Line::Energy as usize + 1;

const IMPULSES: [(Line, &str); 9] = [
    (Line::Initial, "initial_momentum"),
    (Line::Air, "air_impulse"),
    (Line::Ocean, "ocean_impulse"),
    (Line::Coriolis, "coriolis_impulse"),
    (Line::Gravity, "tilt_impulse"),
    (Line::Coast, "coast_impulse"),
    (Line::Walls, "wall_impulse"),
    (Line::Held, "held_impulse"),
    (Line::Carried, "carried_momentum"),
];

/// In the order of [`crate::dem::Account`].
const ACCOUNT_NAMES: [&str; ACCOUNTS] = [
    "wind_work",
    "current_work",
    "gravity_work",
    "wave_work",
    "boundary_work",
    "drag_loss",
    "friction_loss",
    "damping_loss",
    "ridging_loss",
    "fracture_loss",
];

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

    fn line(&self, line: Line) -> [f64; 2] {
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

/// One total over the domain.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Budget {
    /// As `docs/fields.md` lists it.
    pub name: String,
    /// As UDUNITS spells them.
    pub units: &'static str,
    /// In those units.
    pub value: f64,
}

/// Sums over all contacts and bonds.
#[derive(Clone, Copy, Debug)]
struct Links {
    elastic_energy: f64,
    contacts: f64,
    failing: f64,
    bonds: f64,
    /// Stress times area: normal, tangential and bond parts, each xx, yy and xy.
    virial: [[f64; 3]; 3],
}

/// The momentum of a grain that is free, in N s.
pub fn momentum(grain: &Grain) -> [f64; 2] {
    let mass = if grain.body.is_free() { grain.tag.mass } else { 0.0 };
    [mass * grain.body.u, mass * grain.body.v]
}

fn kinetic_energy(grain: &Grain, gyration: f64) -> f64 {
    let (body, [_, _, rate_x, rate_y]) = (&grain.body, grain.tilt);
    let squares = body.u * body.u + body.v * body.v + gyration * (body.spin * body.radius).powi(2);
    let tilting = tilt_inertia(grain.disk()) * (rate_x * rate_x + rate_y * rate_y);
    if body.is_free() { 0.5 * (grain.tag.mass * squares + tilting) } else { 0.0 }
}

impl State {
    fn links(&mut self) -> Links {
        self.engine.prepare();
        let blank = |_| vec![ExactSum::default(); 13];
        let parts = self.engine.gather_interactions(blank, |sums, link| {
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
        let sums = self.engine.ranks().total(&ExactSum::join(parts));
        let virial = [4, 7, 10].map(|first| [sums[first], sums[first + 1], sums[first + 2]]);
        Links {
            elastic_energy: sums[0],
            contacts: sums[1],
            failing: sums[2],
            bonds: sums[3],
            virial,
        }
    }

    /// Kinetic and elastic energy, in J.
    pub fn mechanical_energy(&mut self) -> f64 {
        self.total(|_, grain| [kinetic_energy(grain, self.engine.rules().gyration())])[0]
            + self.links().elastic_energy
    }

    /// All ice, with the momentum of that which is free.
    fn stock(&self, setup: &Setup) -> Stock {
        let grains = self.total(|_, grain| Stock {
            area: grain.tag.cover,
            volume: setup.volume(grain),
            mass: grain.tag.mass,
            momentum: momentum(grain),
        });
        let new_ice = setup
            .mesh
            .sea_in(self.new_ice.slots())
            .map(|cell| self.new_ice[cell].stock(setup).row());
        grains.plus(Stock::from_row(setup.ranks.sum(new_ice)))
    }

    /// Enters what the ice starts with.
    pub fn open_ledger(&mut self, setup: &Setup) {
        let Stock { volume, momentum, .. } = self.stock(setup);
        self.ledger.enter(Line::Volume, [volume, 0.0]);
        self.ledger.enter(Line::Initial, momentum);
        if setup.case.output.energy {
            let energy = self.mechanical_energy();
            self.ledger.enter(Line::Energy, [energy, 0.0]);
        }
    }

    /// Makes a saved energy ledger fit the case: one that was not kept starts now, and one that is
    /// no longer kept is emptied, since it would have a gap.
    pub fn resume_ledger(&mut self, setup: &Setup) {
        let accounts = &mut self.ledger.0[2 * Line::Energy as usize..];
        if !setup.case.output.energy {
            accounts.fill(0.0);
        } else if accounts.iter().all(|&sum| sum == 0.0) {
            let energy = self.mechanical_energy();
            self.ledger.enter(Line::Energy, [energy, 0.0]);
        }
    }

    pub fn budgets(&mut self, setup: &Setup) -> Vec<Budget> {
        let links = self.links();
        let mut all = Vec::new();
        let mut put = |name: &str, units: &'static str, value: f64| {
            all.push(Budget { name: name.to_owned(), units, value });
        };
        let ledger = &self.ledger;
        let own @ Stock { mut area, mut volume, mut mass, momentum } = self.stock(setup);
        let mut volumes = [ledger.line(Line::Volume), ledger.line(Line::Edges)];
        if let Some(host @ HostState { accounts: it, .. }) = &self.host {
            [area, volume] = host.totals(setup);
            mass = volume * setup.densities[0];
            volumes = [[it.initial[1], it.added[1] - it.removed[1]], [it.inflow[1], it.outflow[1]]];
        }
        let [kinetic, broken] = self.total(|_, grain| {
            [
                kinetic_energy(grain, self.engine.rules().gyration()),
                0.5 * f64::from(grain.tag.broken),
            ]
        });
        put("time", "s", self.engine.time());
        put("grains", "1", self.count() as f64);
        put("steps", "1", self.steps as f64);
        put("area", "m2", area);
        put("mass", "kg", mass);
        put("volume", "m3", volume);
        let names = ["initial_volume", "grown_volume", "inflow_volume", "outflow_volume"];
        names.iter().zip(volumes.as_flattened()).for_each(|(name, &value)| put(name, "m3", value));
        let impulses = IMPULSES.iter().map(|&(line, name)| (name, ledger.line(line)));
        for (name, [x, y]) in [("momentum", momentum)].into_iter().chain(impulses) {
            put(&format!("{name}_x"), "N s", x);
            put(&format!("{name}_y"), "N s", y);
        }
        put("kinetic_energy", "J", kinetic);
        put("elastic_energy", "J", links.elastic_energy);
        if setup.case.output.energy {
            put("initial_energy", "J", ledger.line(Line::Energy)[0]);
            put("carried_energy", "J", ledger.line(Line::Energy)[1]);
            ACCOUNT_NAMES
                .iter()
                .zip(&ledger.0[2 * LINES..])
                .for_each(|(name, &sum)| put(name, "J", sum));
        }
        put("contacts", "1", links.contacts);
        put("failing_contacts", "1", links.failing);
        put("bonds", "1", links.bonds);
        put("broken_bonds", "1", broken + ledger.line(Line::Broken)[0]);

        let cell = self.engine.cell();
        let sea = if self.is_strained(setup) { cell.area() } else { setup.statistics.area };
        put("sea_area", "m2", sea);
        let whole = [0, 1, 2].map(|k| links.virial.iter().map(|part| part[k]).sum());
        let parts =
            ["mean_stress", "mean_normal_stress", "mean_tangential_stress", "mean_bond_stress"];
        for (name, virial) in parts.iter().zip([whole].iter().chain(&links.virial)) {
            for (suffix, sum) in ["xx", "yy", "xy"].iter().zip(virial) {
                put(&format!("{name}_{suffix}"), "N m-1", sum / sea);
            }
        }
        for (index, name) in setup.case.holders().iter().enumerate() {
            let impulse = self.fluxes.holders.get(index).copied();
            let [x, y] = impulse.map_or([0.0; 2], |sum| sum.map(|part| part / self.fluxes.seconds));
            put(&format!("force_on_{name}_x"), "N", x);
            put(&format!("force_on_{name}_y"), "N", y);
        }
        put("seabed_impulse_x", "N s", ledger.line(Line::Seabed)[0]);
        put("seabed_impulse_y", "N s", ledger.line(Line::Seabed)[1]);
        if let Some(HostState { accounts, .. }) = &self.host {
            let grains = [own.area, own.volume];
            let sums =
                [("added", accounts.added), ("removed", accounts.removed), ("grain", grains)];
            for (name, [area, volume]) in sums {
                put(&format!("{name}_area"), "m2", area);
                put(&format!("{name}_volume"), "m3", volume);
            }
        }
        all
    }

    /// Whether the periodic cell has been deformed, and so no longer is the grid.
    pub fn is_strained(&self, setup: &Setup) -> bool {
        self.engine.cell().sides != crate::dem::Cell::new(setup.mesh.period()).sides
    }
}
