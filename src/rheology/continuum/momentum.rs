//! The balance of momentum in one backward step, by the adaptive EVP iteration.
//!
//! Stress and velocity relax in turn towards the viscous-plastic solution, each by 1/α of the way,
//! where α is as small as the local viscosity allows (Kimmritz, Danilov and Losch 2016).

use super::law::{CREEP_TIME, Law};
use super::mesh::Mesh;
use super::strain::{Strain, change};
use super::weather::{FaceWeather, Weather};
use crate::dem::{Instructions, Lanes, Vectorised};
use crate::physics::seabed::HALF_SPEED;

/// α² over (ζ + η) Δt (1/Δx² + 1/Δy²) / mass. The linear limit of stability is 1.
const MARGIN: f64 = 3.0;
const LEAST_ALPHA: f64 = 5.0;

/// The rounds of a step, over the α of rigid ice under the usual law; and the fewest.
const ROUNDS_PER_ALPHA: f64 = 0.15;
const FEWEST_ROUNDS: f64 = 100.0;

/// Open water is taken to hold this cover and this mass in kg/m², so that it has a velocity.
const LEAST_COVER: f64 = 1e-3;
const LEAST_MASS: f64 = 0.5;

/// The ice as the balance sees it, at centres.
pub struct Pack<'a> {
    pub concentration: &'a [f64],
    /// In kg/m².
    pub mass: Vec<f64>,
    /// In N/m.
    pub strength: Vec<f64>,
    /// Per ice area, in Pa.
    pub air_stress: [Vec<f64>; 2],
    /// The most stress that the seabed gives, in Pa, if its depth is known.
    pub ground: Option<Vec<f64>>,
}

/// Velocity on faces, and stress.
#[derive(Clone)]
pub struct Motion {
    pub velocity: [Vec<f64>; 2],
    /// σxx + σyy and σxx − σyy at centres, and σxy at corners, in N/m.
    pub stress: [Vec<f64>; 3],
}

/// What stays the same on one set of faces during a step.
struct FaceTerms<'a> {
    weather: &'a FaceWeather,
    /// Mass over the step, in kg/(m² s).
    inertia: Vec<f64>,
    /// From the air, the slope and the momentum before the step, in Pa.
    push: Vec<f64>,
    /// Cover times the water's stress over speed squared, in kg/m³.
    drag: Vec<f64>,
    /// Mass times f.
    rotation: Vec<f64>,
    ground: Option<Vec<f64>>,
}

/// The rounds of iteration in a step. They do not depend on the law, so that the result changes
/// smoothly with it.
pub fn rounds(mesh: &Mesh, density: f64, seconds: f64) -> usize {
    let viscosity = (1.0 + Law::USUAL.viscosity_ratio()) * CREEP_TIME * Law::USUAL.pstar;
    let alpha = (2.0 * MARGIN * viscosity * seconds / density).sqrt() / mesh.side;
    (ROUNDS_PER_ALPHA * alpha).max(FEWEST_ROUNDS) as usize
}

/// Advances the motion by a step.
pub fn balance(mesh: &Mesh, law: &Law, pack: &Pack, weather: &Weather, motion: &mut Motion) {
    let seconds = weather.seconds;
    let faces = [0, 1].map(|axis| {
        let [mass, cover, air] = [&pack.mass[..], pack.concentration, &pack.air_stress[axis]]
            .map(|values| mesh.on_faces(axis, values));
        let (mass, cover) =
            (|k: usize| mass[k].max(LEAST_MASS), |k: usize| cover[k].max(LEAST_COVER));
        let own = &weather.faces[axis];
        let acceleration = |k: usize| own.tilt[k] + motion.velocity[axis][k] / seconds;
        FaceTerms {
            weather: own,
            inertia: mesh.each(|k| mass(k) / seconds),
            push: mesh.each(|k| cover(k) * air[k] + mass(k) * acceleration(k)),
            drag: mesh.each(|k| cover(k) * weather.water_drag),
            rotation: mesh.each(|k| mass(k) * own.coriolis[k]),
            ground: pack.ground.as_ref().map(|ground| mesh.on_faces(axis, ground)),
        }
    });
    let stiffness = mesh.each(|k| {
        let curvature = mesh.squares[0][k].recip() + mesh.squares[1][k].recip();
        MARGIN * (1.0 + law.viscosity_ratio()) * seconds * curvature / pack.mass[k].max(LEAST_MASS)
    });
    Instructions::widest().run(Iteration {
        mesh,
        law: *law,
        strength: &pack.strength,
        weather,
        faces,
        stiffness,
        corner_weight: corner_weights(mesh, &pack.mass),
        strain: Strain::new(mesh),
        bulk: mesh.zeros(),
        alpha: mesh.zeros(),
        corner_alpha: mesh.zeros(),
        motion,
    });
}

/// What turns the sum of the viscosities around a corner into their mean over the sea. It falls to
/// zero beside open water, which takes no shear.
fn corner_weights(mesh: &Mesh, mass: &[f64]) -> Vec<f64> {
    let mut weights = mesh.zeros();
    for at in mesh.within(1) {
        let around = [0, 1, mesh.strides[1], mesh.strides[1] + 1].map(|lag| at - lag);
        let masses = around.into_iter().filter(|&it| mesh.is_sea(it)).map(|it| mass[it]);
        let (sum, count) = (masses.clone().sum::<f64>(), masses.clone().count() as f64);
        if sum > 0.0 {
            weights[at] = (4.0 * masses.fold(f64::MAX, f64::min) / sum).min(count.recip());
        }
    }
    weights
}

struct Iteration<'a> {
    mesh: &'a Mesh,
    law: Law,
    strength: &'a [f64],
    weather: &'a Weather,
    faces: [FaceTerms<'a>; 2],
    /// α² over ζ.
    stiffness: Vec<f64>,
    corner_weight: Vec<f64>,
    strain: Strain,
    /// ζ.
    bulk: Vec<f64>,
    alpha: Vec<f64>,
    corner_alpha: Vec<f64>,
    motion: &'a mut Motion,
}

impl Vectorised for Iteration<'_> {
    #[inline(always)]
    fn run<V: Lanes>(mut self) {
        for _ in 0..self.weather.rounds {
            self.strain.update::<V>(self.mesh, &self.motion.velocity);
            self.relax_centres::<V>();
            self.relax_corners::<V>();
            self.relax_velocity::<V, 0>();
            self.relax_velocity::<V, 1>();
        }
    }
}

/// Moves values by a share of the way to a goal.
#[inline(always)]
fn relax<V: Lanes>(values: &mut [f64], at: usize, goal: V, share: V) {
    let now = V::read(values, at);
    (now + (goal - now) * share).write(values, at);
}

/// The sum over a place and the three that lie one column and one row after it.
#[inline(always)]
fn square_sum<V: Lanes>(values: &[f64], at: usize, width: usize) -> V {
    let (low, high) = (at, at + width);
    V::read(values, low)
        + V::read(values, low + 1)
        + V::read(values, high)
        + V::read(values, high + 1)
}

impl Iteration<'_> {
    #[inline(always)]
    fn relax_centres<V: Lanes>(&mut self) {
        let (law, [sum, difference, _]) = (self.law, &mut self.motion.stress);
        for at in self.mesh.groups(V::WIDTH) {
            let (strength, divergence) =
                (V::read(self.strength, at), V::read(&self.strain.divergence, at));
            let [bulk, normal] =
                law.response(strength, divergence, self.strain.shear_squared(self.mesh, at));
            let alpha = (bulk * V::read(&self.stiffness, at)).sqrt().max(V::of(LEAST_ALPHA));
            bulk.write(&mut self.bulk, at);
            alpha.write(&mut self.alpha, at);
            let stretched =
                bulk * V::read(&self.strain.stretching, at) * (2.0 * law.viscosity_ratio());
            let share = alpha.recip();
            relax(sum, at, normal, share);
            relax(difference, at, stretched, share);
        }
    }

    #[inline(always)]
    fn relax_corners<V: Lanes>(&mut self) {
        let (width, ratio) = (self.mesh.strides[1], self.law.viscosity_ratio());
        for at in self.mesh.groups(V::WIDTH) {
            let first = at - width - 1;
            let bulk = square_sum::<V>(&self.bulk, first, width) * V::read(&self.corner_weight, at);
            let alpha = (square_sum::<V>(&self.alpha, first, width) * 0.25).max(V::of(LEAST_ALPHA));
            alpha.write(&mut self.corner_alpha, at);
            let sheared = bulk * V::read(&self.strain.shearing, at) * ratio;
            relax(&mut self.motion.stress[2], at, sheared, alpha.recip());
        }
    }

    #[inline(always)]
    fn relax_velocity<V: Lanes, const AXIS: usize>(&mut self) {
        let (mesh, terms, width) = (self.mesh, &self.faces[AXIS], self.mesh.strides[1]);
        let (along, across) = if AXIS == 0 { (1, width) } else { (width, 1) };
        let Motion { velocity: [u, v], stress } = &mut *self.motion;
        let ((own, other), weather) = (if AXIS == 0 { (u, v) } else { (v, u) }, terms.weather);
        for at in mesh.groups(V::WIDTH) {
            let (speed, sideways) =
                (V::read(own, at), square_sum::<V>(other, at - along, width) * 0.25);
            let flow = V::read(&weather.current[0], at) - speed;
            let cross_flow = V::read(&weather.current[1], at) - sideways;
            let resistance = V::read(&terms.drag, at) * flow.norm(cross_flow);
            let water = flow * self.weather.turning_cosine
                - cross_flow * V::read(&weather.turning_sine, at);
            let inertia = V::read(&terms.inertia, at);
            let held = match &terms.ground {
                Some(ground) => inertia + V::read(ground, at) / (speed.norm(sideways) + HALF_SPEED),
                None => inertia,
            };
            let outer = V::read(&terms.push, at)
                + resistance * water
                + V::read(&terms.rotation, at) * sideways;
            let imbalance = stress_divergence::<V, AXIS>(mesh, stress, at) + outer - held * speed;
            let beta = (V::read(&self.alpha, at).max(V::read(&self.alpha, at - along)))
                .max(V::read(&self.corner_alpha, at).max(V::read(&self.corner_alpha, at + across)));
            let gain = imbalance / (beta * inertia + held + resistance * 2.0);
            (speed + gain * V::read(&mesh.faces[AXIS].open, at)).write(own, at);
        }
        mesh.repeat_velocity(AXIS, own);
    }
}

/// On the faces normal to an axis, in Pa.
#[inline(always)]
fn stress_divergence<V: Lanes, const AXIS: usize>(
    mesh: &Mesh,
    stress: &[Vec<f64>; 3],
    at: usize,
) -> V {
    let ([sum, difference, shear], faces) = (stress, &mesh.faces[AXIS]);
    let (before, far) = (at - mesh.strides[AXIS], at + mesh.strides[1 - AXIS]);
    let stretched =
        change::<V>(difference, &mesh.squares[1 - AXIS], before, at) * [0.5, -0.5][AXIS];
    let sheared = change::<V>(shear, &mesh.corner_squares[AXIS], at, far);
    let (per_length, per_spacing) =
        (V::read(&faces.per_length, at), V::read(&faces.per_spacing, at));
    let pressed = (V::read(sum, at) - V::read(sum, before)) * 0.5;
    per_spacing * (pressed + per_length * (stretched * per_length + sheared * per_spacing))
}
