//! Totals over the whole domain: what the ice has, and what it has been given since the start.

use crate::dem::ACCOUNTS;
use crate::ice::host_state::HostState;
use crate::ice::ledger::{Line, kinetic_energy, links, stock};
use crate::ice::pack::Stock;
use crate::ice::{Ice, Setup};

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

pub fn budgets(state: &mut Ice, setup: &Setup) -> Vec<Budget> {
    let links = links(&mut state.pack);
    let mut all = Vec::new();
    let mut put = |name: &str, units: &'static str, value: f64| {
        all.push(Budget { name: name.to_owned(), units, value });
    };
    let ledger = &state.ledger;
    let own @ Stock { mut area, mut volume, mut mass, momentum } =
        stock(&state.pack, &state.new_ice, setup);
    let mut volumes = [ledger.line(Line::Volume), ledger.line(Line::Edges)];
    if let Some(host @ HostState { accounts: it, .. }) = &state.host {
        [area, volume] = host.totals(setup);
        mass = volume * setup.densities[0];
        volumes = [[it.initial[1], it.added[1] - it.removed[1]], [it.inflow[1], it.outflow[1]]];
    }
    let [kinetic, broken] = state.pack.total(|_, grain| {
        [
            kinetic_energy(grain, state.pack.engine.rules().gyration()),
            0.5 * f64::from(grain.tag.broken),
        ]
    });
    put("time", "s", state.pack.engine.time());
    put("grains", "1", state.pack.count() as f64);
    put("steps", "1", state.steps as f64);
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
            .zip(ledger.energy_accounts())
            .for_each(|(name, &sum)| put(name, "J", sum));
    }
    put("contacts", "1", links.contacts);
    put("failing_contacts", "1", links.failing);
    put("bonds", "1", links.bonds);
    put("broken_bonds", "1", broken + ledger.line(Line::Broken)[0]);

    let cell = state.pack.engine.cell();
    let sea = if state.pack.is_strained(setup) { cell.area() } else { setup.statistics.area };
    put("sea_area", "m2", sea);
    let whole = [0, 1, 2].map(|k| links.virial.iter().map(|part| part[k]).sum());
    let parts = ["mean_stress", "mean_normal_stress", "mean_tangential_stress", "mean_bond_stress"];
    for (name, virial) in parts.iter().zip([whole].iter().chain(&links.virial)) {
        for (suffix, sum) in ["xx", "yy", "xy"].iter().zip(virial) {
            put(&format!("{name}_{suffix}"), "N m-1", sum / sea);
        }
    }
    for (index, name) in setup.case.holders().iter().enumerate() {
        let impulse = state.fluxes.holders.get(index).copied();
        let [x, y] = impulse.map_or([0.0; 2], |sum| sum.map(|part| part / state.fluxes.seconds));
        put(&format!("force_on_{name}_x"), "N", x);
        put(&format!("force_on_{name}_y"), "N", y);
    }
    put("seabed_impulse_x", "N s", ledger.line(Line::Seabed)[0]);
    put("seabed_impulse_y", "N s", ledger.line(Line::Seabed)[1]);
    if let Some(HostState { accounts, .. }) = &state.host {
        let grains = [own.area, own.volume];
        let sums = [("added", accounts.added), ("removed", accounts.removed), ("grain", grains)];
        for (name, [area, volume]) in sums {
            put(&format!("{name}_area"), "m2", area);
            put(&format!("{name}_volume"), "m3", volume);
        }
    }
    put("stranded_volume", "m3", ledger.line(Line::Broken)[1]);
    all
}
