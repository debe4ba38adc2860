//! The constants with which parcels behave as a sample of disks does.
//!
//! Parcels have the strength that they are given, so the disks' law carries over as it is. Their
//! strength in shear follows from friction and cohesion, and is found by straining samples of them.

use super::family::Family;
use super::loading::Loading;
use super::point::Quantity;
use super::sample::Recipe;
use crate::{Case, Model, Result};

/// Friction is raised up to this, and from there on cohesion.
const MOST_FRICTION: f64 = 0.3;
const BISECTIONS: usize = 8;
/// Its modulus makes joints yield at a strain of 0.1%, well within that of the sample.
const SAMPLE: &str = "
    grid = { nx = 1, ny = 1, dx = 1e4, dy = 1e4 }
    ice = { element = 'parcel', concentration = 1.0, thickness = 1.0 }
    contact.young_modulus = 1e7
    ridging.strength = 1e4
    rheology = { grains = 600, strain = 0.02, intervals = 2, directions = [90], exchange_axes = false }
";

#[derive(Clone, Copy, Debug)]
pub struct Match {
    /// `ridging.strength`, `ridging.exponent` and `ridging.concentration_factor`.
    pub strength_law: [f64; 3],
    /// `contact.friction` and `ridging.cohesion`.
    pub friction: f64,
    pub cohesion: f64,
    /// The shear stress in pure shear over the strength: of the disks, and of those parcels.
    pub shears: [f64; 2],
}

fn constants(grip: f64) -> [f64; 2] {
    [grip.min(MOST_FRICTION), (grip - MOST_FRICTION).max(0.0)]
}

/// What parcels without bonds bear in pure shear, over their strength.
fn shear_of_parcels([friction, cohesion]: [f64; 2]) -> Result<f64> {
    let settings =
        [format!("contact.friction={friction:?}"), format!("ridging.cohesion={cohesion:?}")];
    let case = Case::parse(SAMPLE)?.with(&settings)?;
    let recipe = Recipe::new(&case)?;
    let (_, loading) = Loading::all(&case.rheology, recipe.rate)[0];
    let flowing = loading.apply(&mut Model::new(recipe.sample(0)?)?)?[1];
    Ok(flowing[Quantity::ShearStress] / case.pack().strength)
}

impl Match {
    /// None unless the family has a strength, and was strained in pure shear.
    pub fn of(family: &Family) -> Result<Option<Self>> {
        let mut means = family.curve.means.iter().map(|mean| mean.values);
        let sheared = means.find(|values| (values.direction() - 90.0).abs() < 1e-6);
        let law = family.law.as_ref().filter(|law| law.estimates[0].known().is_some());
        let Some((law, sheared)) = law.zip(sheared) else { return Ok(None) };
        let strength_law = [0, 1, 2].map(|index| law.estimates[index].value);
        let (wanted, mut range) =
            (sheared[Quantity::ShearStress] / strength_law[0], [0.0, MOST_FRICTION + 1.0]);
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (range[0] + range[1]);
            range[usize::from(shear_of_parcels(constants(middle))? > wanted)] = middle;
        }
        let [friction, cohesion] =
            constants(0.5 * (range[0] + range[1])).map(|it| (1e3 * it).round() / 1e3);
        let shears = [wanted, shear_of_parcels([friction, cohesion])?];
        Ok(Some(Self { strength_law, friction, cohesion, shears }))
    }

    /// The keys of a case, each with its value.
    pub fn keys(&self) -> [(&'static str, f64); 5] {
        let [strength, exponent, concentration_factor] = self.strength_law;
        [
            ("ridging.strength", strength),
            ("ridging.exponent", exponent),
            ("ridging.concentration_factor", concentration_factor),
            ("ridging.cohesion", self.cohesion),
            ("contact.friction", self.friction),
        ]
    }
}
