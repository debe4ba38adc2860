//! Small scenes of listed floes, and what can be measured on them.

use std::f64::consts::PI;

use floelink::{Case, GrainState, Model};
use proptest::test_runner::{Config, RngSeed};

pub const DENSITY: f64 = 934.0;
pub const YOUNG: f64 = 2e7;
pub const POISSON: f64 = 0.285;
pub const GRAVITY: f64 = 9.81;

/// k_t / k_n of the linear contact.
pub const SHEAR_RATIO: f64 = 2.0 * (1.0 - POISSON * POISSON) / ((2.0 - POISSON) * (1.0 + POISSON));

/// A wide, still sea without drag.
const SEA: &str = "
    grid = { nx = 4, ny = 4, dx = 1000.0, dy = 1000.0, origin = [-2000.0, -2000.0] }
    ice = { density = 934.0, overlap = 'keep' }
    drag = { water_skin = 0.0, water_density = 1000.0 }
    output = { energy = true }";

/// Every law, and every way of joining them, as settings of a case.
pub const LAWS: [&[&str]; 16] = [
    &["contact.law=linear"],
    &["contact.restitution=1.0"],
    &["contact.law=hertz"],
    &["contact={law='hertz', restitution=1.0}"],
    &["contact={law='hertz', stiffness=[4e7, 3e7], damping=[10.0, 5.0]}"],
    &["contact={law='viscous-plastic', viscosity=2e6, plastic_limit=5e5, shear_stiffness=1e7}"],
    &["contact={law='four-sense', rolling_friction=0.1}"],
    &[
        "contact={law='four-sense', breaking_strain=1e-3, restitution=0.8}",
        "contact.later={normal='fragile', shear='fragile', twist='fragile', roll='fragile'}",
    ],
    &[
        "contact={law='four-sense', breaking_strain=1e-3}",
        "contact.later={normal='plastic', shear='plastic', twist='plastic', roll='plastic'}",
    ],
    &["contact={law='four-sense', later={shear='bonded', roll='bonded'}}"],
    &["ridging={law='friction', fracture_toughness=5e5}"],
    &["contact.law=hertz", "ridging={law='friction', fracture_toughness=5e5}"],
    &["ridging={law='thickening', strength=2e4}"],
    &["contact.law=hertz", "ridging={law='thickening', strength=2e4, exponent=1.5}"],
    &["bonds={refreeze_on_touch=true, tensile_strength=3e4, thickness=[0.3, 0.9]}"],
    &["bonds={refreeze_on_touch=true, damping=0.2, relaxation_time=0.5}"],
];

#[derive(Clone, Copy, Debug)]
pub struct Floe {
    pub position: [f64; 2],
    pub radius: f64,
    pub thickness: f64,
    pub velocity: [f64; 2],
    pub spin: f64,
    /// More keys, as TOML, each after a comma.
    pub more: &'static str,
}

/// A free floe at rest, 1 m thick.
pub fn floe(x: f64, y: f64, radius: f64) -> Floe {
    Floe { position: [x, y], radius, thickness: 1.0, velocity: [0.0; 2], spin: 0.0, more: "" }
}

impl Floe {
    pub fn thick(self, thickness: f64) -> Self {
        Self { thickness, ..self }
    }

    pub fn moving(self, u: f64, v: f64) -> Self {
        Self { velocity: [u, v], ..self }
    }

    pub fn spinning(self, spin: f64) -> Self {
        Self { spin, ..self }
    }

    /// Keeps its velocity and its spin, whatever acts on it.
    pub fn fixed(self) -> Self {
        self.with(", fixed = true")
    }

    pub fn with(self, more: &'static str) -> Self {
        Self { more, ..self }
    }

    pub fn mass(self) -> f64 {
        DENSITY * PI * self.radius * self.radius * self.thickness
    }

    fn text(&self) -> String {
        let Self { position, radius, thickness, velocity, spin, more } = self;
        format!(
            "{{ position = {position:?}, radius = {radius:?}, thickness = {thickness:?}, \
             velocity = {velocity:?}, spin = {spin:?}{more} }}"
        )
    }
}

/// The floes on the still sea, with settings of the form `table.key=VALUE`.
pub fn scene(floes: &[Floe], settings: &[&str]) -> Model {
    listed(SEA, floes, settings)
}

/// As [`scene`], on the grid that a table describes.
pub fn scene_on(grid: &str, floes: &[Floe], settings: &[&str]) -> Model {
    listed(&format!("grid = {grid}\n{}", &SEA[SEA.find("ice =").unwrap()..]), floes, settings)
}

fn listed(sea: &str, floes: &[Floe], settings: &[&str]) -> Model {
    let listed: Vec<String> = floes.iter().map(Floe::text).collect();
    let floes = format!("ice.floes=[{}]", listed.join(", "));
    let all = [&[floes.as_str()], settings].concat();
    Model::new(Case::parse(sea).unwrap().with(&all).unwrap()).unwrap()
}

/// Two floes along x that nothing deflects: `first` keeps its own motion, and `second` is still.
/// The step is 1 ms.
pub fn rig(first: Floe, second: Floe, settings: &[&str]) -> Model {
    let held = ["groups=[{name='anvil'}]", "time.step=1e-3"];
    scene(&[first.fixed(), second.with(", group = 'anvil'")], &[&held, settings].concat())
}

pub fn case(text: &str) -> Model {
    Model::new(Case::parse(text).unwrap()).unwrap()
}

/// What tests ask of a model, without the errors that none of them expects.
pub trait Probe {
    fn run(&mut self, seconds: f64) -> &mut Self;
    fn total(&mut self, name: &str) -> f64;
    fn all(&mut self) -> Vec<GrainState>;

    fn grain(&mut self, id: usize) -> GrainState {
        self.all()[id]
    }

    /// Kinetic and elastic energy, in J.
    fn energy(&mut self) -> f64 {
        self.total("kinetic_energy") + self.total("elastic_energy")
    }

    /// The push between two grains that lie along x, and the force along y on the first, in N.
    fn forces(&mut self) -> [f64; 2] {
        let grains = self.all();
        let scale = self.total("sea_area") / (grains[1].position[0] - grains[0].position[0]);
        [-self.total("mean_stress_xx") * scale.abs(), 2.0 * self.total("mean_stress_xy") * scale]
    }

    /// For how long a budget next stays above zero, looked at after each `step`, in s.
    fn lasts(&mut self, name: &str, step: f64) -> f64 {
        let on = (0..100_000).map(|_| self.run(step).total(name) > 0.0);
        on.skip_while(|on| !on).take_while(|&on| on).count() as f64 * step
    }
}

impl Probe for Model {
    #[track_caller]
    fn run(&mut self, seconds: f64) -> &mut Self {
        self.step(seconds).unwrap();
        self
    }

    #[track_caller]
    fn total(&mut self, name: &str) -> f64 {
        self.budget(name).unwrap()
    }

    fn all(&mut self) -> Vec<GrainState> {
        self.grains().unwrap()
    }
}

/// Asserts that `found` is within a share `tolerance` of `expected`.
#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "found {found}, expected {expected} to within {tolerance}"
    );
}

/// Settings for a property test that draws the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

const WORK: [&str; 5] = ["wind_work", "current_work", "gravity_work", "wave_work", "boundary_work"];

const LOSSES: [&str; 5] =
    ["drag_loss", "friction_loss", "damping_loss", "ridging_loss", "fracture_loss"];

/// The energy that is not accounted for, as a share of all that the ice had and was given.
pub fn imbalance(model: &mut Model) -> f64 {
    let sources = [&WORK[..], &["initial_energy", "carried_energy"]].concat();
    let given: Vec<f64> = sources.iter().map(|name| model.total(name)).collect();
    let lost: f64 = LOSSES.iter().map(|name| model.total(name)).sum();
    let gains: f64 = given.iter().map(|work| work.max(0.0)).sum();
    ((given.iter().sum::<f64>() - lost - model.energy()) / gains).abs()
}

/// The momentum that is not accounted for, as a share of the largest term.
pub fn lost_momentum(model: &mut Model) -> f64 {
    let names = ["air", "ocean", "coriolis", "tilt", "coast", "wall", "held"]
        .map(|it| format!("{it}_impulse"));
    let of_axis = |axis: &str| {
        let all = names.iter().map(String::as_str).chain(["initial_momentum", "carried_momentum"]);
        let terms: Vec<f64> = all.map(|name| model.total(&format!("{name}_{axis}"))).collect();
        let largest = terms.iter().fold(1.0, |most, it| it.abs().max(most));
        (terms.iter().sum::<f64>() - model.total(&format!("momentum_{axis}"))).abs() / largest
    };
    ["x", "y"].map(of_axis).into_iter().fold(0.0, f64::max)
}

/// Sets a vector field, from the place of each cell.
pub fn set_vectors(model: &mut Model, name: &str, at: impl Fn(f64, f64) -> [f64; 2]) {
    let [xs, ys] = model.centres();
    for (k, axis) in ["x", "y"].into_iter().enumerate() {
        let values: Vec<f64> = xs.iter().zip(&ys).map(|(&x, &y)| at(x, y)[k]).collect();
        model.set(&format!("{name}_{axis}"), &values).unwrap();
    }
}
