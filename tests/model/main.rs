//! The model against closed forms and conservation laws, through the Rust API.

mod advection;
mod budgets;
#[cfg(feature = "netcdf")]
mod buoys;
mod carrying;
mod coast;
mod doubts;
mod drift;
mod faces;
mod growth;
mod hosted;
mod loads;
mod parcels;
#[cfg(feature = "netcdf")]
mod refit;
mod refusals;
#[cfg(feature = "netcdf")]
mod restart;
mod ridging;
mod same_bits;
mod seasons;
mod seeding;
mod steps;
#[cfg(feature = "netcdf")]
mod stored;
mod strength;

use floelink::{Case, FIELDS, GrainState, Model};

fn model(text: &str) -> Model {
    with(text, &[])
}

fn with(text: &str, overrides: &[&str]) -> Model {
    Model::new(Case::parse(text).unwrap().with(overrides).unwrap()).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    let error = (found - expected).abs();
    assert!(error <= share * expected.abs(), "{found:e} is not within {share:e} of {expected:e}");
}

/// The integral of a field over the grid.
fn integral(model: &mut Model, name: &str) -> f64 {
    let areas = model.field("cell_area").unwrap();
    model.field(name).unwrap().iter().zip(areas).map(|(value, area)| value * area).sum()
}

fn budgets<const N: usize>(model: &mut Model, names: [&str; N]) -> [f64; N] {
    names.map(|name| model.budget(name).unwrap())
}

/// Checks that the momentum is what the ice began with and has been given since.
#[track_caller]
fn assert_momentum_closes(model: &mut Model) {
    let given = ["air", "ocean", "coriolis", "tilt", "coast", "wall", "held", "seabed"]
        .map(|name| format!("{name}_impulse"));
    for axis in ["x", "y"] {
        let names =
            given.iter().map(String::as_str).chain(["initial_momentum", "carried_momentum"]);
        let terms: Vec<f64> =
            names.map(|name| model.budget(&format!("{name}_{axis}")).unwrap()).collect();
        let largest = terms.iter().fold(0.0, |most, term| term.abs().max(most));
        let error = terms.iter().sum::<f64>() - model.budget(&format!("momentum_{axis}")).unwrap();
        assert!(error.abs() <= 1e-10 * largest, "{axis}: {terms:?} are out by {error:e}");
    }
}

/// Checks that the volume is what the ice began with and has gained since, in the grid too.
#[track_caller]
fn assert_volume_closes(model: &mut Model, scale: f64, share: f64) {
    let [now, initial, grown, came, went] = budgets(
        model,
        ["volume", "initial_volume", "grown_volume", "inflow_volume", "outflow_volume"],
    );
    assert!((initial + grown + came - went - now).abs() <= share * scale);
    assert!((integral(model, "volume") - now).abs() <= share * scale);
}

/// All that can be read from a model.
fn everything(model: &mut Model) -> (Vec<GrainState>, Vec<Vec<f64>>, Vec<floelink::Budget>) {
    let outputs = FIELDS.iter().filter(|field| field.is_output());
    let fields = outputs.map(|field| model.field(field.name).unwrap()).collect();
    (model.grains().unwrap(), fields, model.budgets().unwrap())
}

/// Bonded ice that wind drives against an island and out by an open edge.
const STORM: &str = "
    grid = { nx = 16, ny = 12, dx = 2e3, dy = 2e3, edges = 'open', land = [[18e3, 24e3, 6e3, 16e3]] }
    ice = { concentration = 0.95, thickness = 0.4 }
    bonds = { tensile_strength = 2e4, shear_strength = 2e4 }
    ridging = { law = 'thickening', strength = 1e4 }
    forcing = { wind = [25.0, 4.0], current = [0.05, -0.1], coriolis = 1.4e-4 }
    drag = { turning_angle = 20.0, air_form = 0.5, water_form = 0.5 }";
