//! Warnings about input that is possible, but is more likely a slip of units or an oversight,
//! and about constants that contradict each other.

use std::ops::Range;

use crate::config::forcing::SurfaceTilt;
use crate::config::ice::Area;
use crate::config::laws::{BondLaw, ContactLaw, Ridging};
use crate::config::{About, Case, Input};
use crate::ice::{Forcing, Ice, Setup};
use crate::notes::Notes;
use crate::physics::wave::followed;

/// The least modulus and the greatest strength of a bond that fit a strength of ridging, as
/// multiples of it. At that modulus grains overlap by a twentieth of a radius when they ridge.
const SOFTEST: f64 = 40.0;
const STRONGEST: f64 = 10.0;

/// Unevenness alone puts no more ice than this in a cell.
const MOST_PACKED: f64 = 1.03;

/// No ice is this rough.
const ROUGHEST: f64 = 0.1;

/// The densities of ice and of sea water in g/cm³. Exactly 1 is left for cases without dimensions.
const GRAMS: [Range<f64>; 2] = [0.3..0.99, 1.001..1.1];

const WEAK_DISKS: &str = "ice that freezes as disks has a tenth of its strength or less: disks bear load only \
while they are jammed, and new ones fall loosely into the gaps. Their area may pass that of the sea by some percent. For pack ice use ice.element = \"parcel\"";

/// Where the launchers of Open MPI, MPICH and Slurm put the number of tasks that they have started.
pub const TASKS: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

/// The first of some variables of the environment that counts more than one task.
pub fn several_tasks(
    names: &[&'static str],
    value: impl Fn(&str) -> Option<String>,
) -> Option<&'static str> {
    names
        .iter()
        .copied()
        .find(|name| value(name).and_then(|it| it.parse().ok()).is_some_and(|count: u32| count > 1))
}

/// A Slurm job's own count holds in its script too, so it is only a hint.
pub fn of_tasks(notes: &mut Notes) {
    let names = [&TASKS[..], &["SLURM_NTASKS", "SLURM_NPROCS"]].concat();
    let found = several_tasks(&names, |name| std::env::var(name).ok());
    if let Some(variable) = found.filter(|_| cfg!(not(feature = "mpi"))) {
        notes.warn(format!(
            "{variable} tells of several tasks, but this floelink was built without MPI, so each task \
             runs a model of its own. To share one, install it with `make install MPI=1`"
        ));
    }
}

pub fn of_case(setup: &Setup, notes: &mut Notes) {
    let (case, mesh) = (&setup.case, &setup.mesh);
    let mut warn = |key: &str, why: String| notes.warn(case.refuse(key, why).to_string());
    let skins = [("drag.air_skin", case.drag.air_skin), ("drag.water_skin", case.drag.water_skin)];
    for (key, value) in skins.into_iter().filter(|&(_, value)| value > ROUGHEST) {
        warn(key, format!("{value} is very large. Is it {value}e-3?"));
    }
    let kinds =
        case.kinds.iter().map(|(name, kind)| (format!("kinds.{name}.density"), kind.density));
    let others =
        [("ice.density", case.ice.density), ("drag.water_density", case.drag.water_density)];
    for (key, density) in kinds.chain(others.map(|(key, value)| (key.to_owned(), Some(value)))) {
        if let Some(value) = density.filter(|value| GRAMS.iter().any(|range| range.contains(value)))
        {
            warn(&key, format!("{value} kg/m3 is very light. Is it in g/cm3?"));
        }
    }

    contradictions(case, &mut warn);
    let is_share = !case.ice.is_listed() && case.ice.area == Area::Share && !case.has_parcels();
    let is_held = setup.has_coast || !case.walls.is_empty();
    if is_share && is_held && case.ridging.is_none() && !setup.is_slice() {
        warn(
            "ice.element",
            "these disks cannot ridge, so a heavy load on thin ice may push them through the \
coast and stop the run. Add a [ridging] table"
                .to_owned(),
        );
    }

    let of_cells = |key: &str| key.starts_with("grid.") || key.starts_with("ice.");
    for (key, region) in case.boxes().filter(|(key, _)| of_cells(key)) {
        let holds = |cell: usize| region.holds(mesh.coordinates(cell), mesh.is_geographic());
        if !setup.ranks.any(mesh.cells().any(holds)) {
            let units = if mesh.is_geographic() { "degrees" } else { "m" };
            warn(&key, format!("this box holds the centre of no cell. Its sides are in {units}"));
        }
    }
    if is_share && case.forcing.is_thermal() {
        notes.warn(WEAK_DISKS.to_owned());
    }
    let unheeded = case.keys_of_disks();
    if case.has_parcels() && !unheeded.is_empty() {
        notes.inform(format!(
            "the ice is parcels, on which these keys do not act: {}",
            unheeded.join(", ")
        ));
    }
}

/// Warns of disks that stand for a pack, once they freeze.
pub fn of_freezing(setup: &Setup, state: &Ice, forcing: &Forcing, notes: &mut Notes) {
    let freezes = setup.ranks.any(forcing.freezing().next().is_some())
        || state.host.as_ref().is_some_and(|host| host.has_seasons);
    if freezes && state.pack.scale.spreads && !state.pack.has_parcels() {
        notes.warn(WEAK_DISKS.to_owned());
    }
}

/// Constants that keep the ice from ridging at the strength that the case asks for.
fn contradictions(case: &Case, warn: &mut impl FnMut(&str, String)) {
    let Some(Ridging { strength, .. }) = case.thickening() else { return };
    let has_modulus =
        case.contact.stiffness.is_none() && case.contact.law != ContactLaw::ViscousPlastic;
    let kinds = case.kinds.iter().map(|(name, it)| (format!("kinds.{name}"), it.young_modulus));
    for (table, modulus) in kinds.chain([("contact".to_owned(), Some(case.contact.young_modulus))])
    {
        if let Some(modulus) = modulus.filter(|&it| has_modulus && it < SOFTEST * strength) {
            let why = format!(
                "at {modulus:e} Pa grains sink deep into each other before they bear \
                 ridging.strength, {strength}. Raise it to {:e} or more",
                SOFTEST * strength
            );
            warn(&format!("{table}.young_modulus"), why);
        }
    }
    let Some(bonds) = case.bonds.as_ref().filter(|bonds| bonds.law != Some(BondLaw::None)) else {
        return;
    };
    let kinds =
        bonds.kinds.iter().enumerate().map(|(index, it)| (format!("bonds.kinds[{index}]"), it));
    for (table, bonds) in kinds.chain([("bonds".to_owned(), bonds)]) {
        if let Some(given) = bonds.compressive_strength.filter(|&it| it > STRONGEST * strength) {
            let why = format!(
                "bonded ice will bear {given:e} Pa, far above ridging.strength, {strength}, before \
                 it ridges. Leave this key out, and bonds are crushed at that strength"
            );
            warn(&format!("{table}.compressive_strength"), why);
        }
    }
}

/// Warns of ice that is packed beyond what its cells hold, and cannot ridge.
pub fn of_packing(setup: &Setup, state: &Ice, notes: &mut Notes) {
    let (seconds, cells) = (state.fluxes.seconds, &state.fluxes.cells);
    let parts = |cell: usize| {
        let cover = cells[cell].driven.covered / seconds;
        [cover, (cover - MOST_PACKED * setup.mesh.cell_area(cell)).max(0.0)]
    };
    let [all, over] = setup.ranks.sum(setup.mesh.sea_in(cells.slots()).map(parts));
    if over > 0.01 * all {
        notes.warn(
            "the ice is squeezed into less sea than its area, so concentration reads 1 where there \
             is more. Add a [ridging] table to let it thicken"
                .to_owned(),
        );
    }
}

/// Looks at the forcing where the ice has felt it.
pub fn of_forcing(setup: &Setup, forcing: &Forcing, notes: &mut Notes) {
    let largest = |input: Input| {
        let values = forcing.field(input).filter(|_| input.about().usual.is_some());
        values.iter().flat_map(|it| it.found()).map(|[x, y]| x * x + y * y).fold(0.0, f64::max)
    };
    let mut squares: Vec<f64> = Input::acting().map(largest).collect();
    setup.ranks.raise(&mut squares);
    for (input, square) in Input::acting().zip(squares) {
        let About { name, units, usual: Some((most, slip)), .. } = input.about() else { continue };
        if square > most * most {
            notes.warn(format!(
                "{name} is over {most} in places, in units of {units}. Is it in {slip}?"
            ));
        }
    }
    if setup.case.table.contains_key("seabed") && forcing.field(Input::Depth).is_none() {
        notes.warn("[seabed] does nothing without a depth. Give forcing.depth".to_owned());
    }
    let wants_ssh = setup.case.forcing.sea_surface_tilt == Some(SurfaceTilt::Ssh);
    if wants_ssh && forcing.field(Input::Ssh).or(forcing.field(Input::Slope)).is_none() {
        notes.warn(
            "forcing.sea_surface_tilt is \"ssh\", but no ssh is given, so the sea is level"
                .to_owned(),
        );
    }
}

/// Warns of grains that cannot feel their waves, or cannot bend under them, and of a sudden start.
pub fn of_waves(setup: &Setup, state: &Ice, forcing: &Forcing, notes: &mut Notes) {
    let (case, scale) = (&setup.case, &state.pack.scale);
    let Some((waves, [_, period])) = case.waves.as_ref().zip(forcing.periods(setup)) else {
        return;
    };
    if forcing.felt_periods(setup, scale.smallest_radius).is_none() {
        return notes.warn("the grains are too large to feel the waves, which are shorter than their radius. The waves do nothing".to_owned());
    }
    if waves.heave && waves.ramp.seconds() < period {
        notes.warn(
            "waves.ramp is under a period, so ice that heaves will ring at up to twice the stress"
                .to_owned(),
        );
    }
    let beam = crate::ice::laws::beam(case, [0; 2], scale, true)
        .filter(|_| waves.tilt && !waves.heave && !scale.spreads);
    let thickest = state.pack.engine.grains().map(|it| it.body.thickness);
    let Some(beam) = beam else { return };
    let [thickness] = beam
        .thickness
        .map_or_else(|| setup.ranks.max([thickest.fold(0.0, f64::max)]), |[_, most]| [most]);
    let [row, ice] = followed(
        beam.young_modulus * thickness.powi(3) / 12.0,
        scale.mean_radius,
        period,
        [case.ice.density, case.drag.water_density],
    );
    if row < 0.5 * ice {
        notes.warn("the grains are too small to bend under the waves as a floating beam would: without heave a sheet of them follows under half as much. Set waves.heave = true".to_owned());
    }
}

#[cfg(test)]
mod tests {
    use super::{TASKS, several_tasks};

    #[test]
    fn only_a_count_above_one_means_several_tasks() {
        for (count, expected) in [("4", Some("SLURM_STEP_NUM_TASKS")), ("1", None), ("many", None)]
        {
            let value = |name: &str| name.starts_with("SLURM").then(|| count.to_owned());
            assert_eq!(several_tasks(&TASKS, value), expected);
        }
    }
}
