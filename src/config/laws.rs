//! The `[contact]`, `[bonds]` and `[ridging]` tables.

use serde::{Deserialize, Serialize};

use super::duration::Duration;
use super::number::{
    Span, not_negative, poisson, positive, positive_share, power, share, strength,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum ContactLaw {
    Linear,
    Hertz,
    ViscousPlastic,
    FourSense,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Contact {
    pub law: ContactLaw,
    #[serde(deserialize_with = "positive")]
    pub young_modulus: f64,
    #[serde(deserialize_with = "poisson")]
    pub poisson_ratio: f64,
    #[serde(deserialize_with = "not_negative")]
    pub friction: f64,
    #[serde(deserialize_with = "positive_share")]
    pub restitution: f64,
    /// k_t / k_n, in place of that from Poisson's ratio.
    #[serde(deserialize_with = "positive")]
    pub shear_ratio: Option<f64>,

    /// Hertz's second form: K, normal and tangential, in Pa.
    #[serde(deserialize_with = "positive")]
    pub stiffness: Option<[f64; 2]>,
    /// Hertz's second form: Γ, normal and tangential, in 1/(m s).
    #[serde(deserialize_with = "not_negative")]
    pub damping: Option<[f64; 2]>,

    #[serde(deserialize_with = "positive")]
    pub viscosity: Option<f64>,
    #[serde(deserialize_with = "positive")]
    pub plastic_limit: Option<f64>,
    #[serde(deserialize_with = "positive")]
    pub shear_stiffness: Option<f64>,

    pub area: ContactArea,
    #[serde(deserialize_with = "positive")]
    pub twist_stiffness: f64,
    #[serde(deserialize_with = "positive")]
    pub roll_stiffness: f64,
    #[serde(deserialize_with = "positive")]
    pub breaking_strain: f64,
    #[serde(deserialize_with = "positive")]
    pub shear_cohesion: f64,
    #[serde(deserialize_with = "positive")]
    pub twist_cohesion: f64,
    #[serde(deserialize_with = "positive")]
    pub roll_cohesion: f64,
    #[serde(deserialize_with = "not_negative")]
    pub rolling_friction: f64,
    pub initial: Senses,
    pub later: Senses,
    #[serde(deserialize_with = "not_negative")]
    pub gap: f64,
}

impl Default for Contact {
    fn default() -> Self {
        Self {
            law: ContactLaw::Linear,
            young_modulus: 2e7,
            poisson_ratio: 0.285,
            friction: 0.3,
            restitution: 0.3,
            shear_ratio: None,
            stiffness: None,
            damping: None,
            viscosity: None,
            plastic_limit: None,
            shear_stiffness: None,
            area: ContactArea::Disk,
            twist_stiffness: 1.0,
            roll_stiffness: 1.0,
            breaking_strain: 1e-3,
            shear_cohesion: 1.0,
            twist_cohesion: 1.0,
            roll_cohesion: 1.0,
            rolling_friction: 0.0,
            initial: Senses::default(),
            later: Senses::default(),
            gap: 0.0,
        }
    }
}

impl ContactLaw {
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Hertz => "hertz",
            Self::ViscousPlastic => "viscous-plastic",
            Self::FourSense => "four-sense",
        }
    }

    /// The keys that the law reads, beside `law` and `friction`.
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Linear => &["young_modulus", "poisson_ratio", "restitution", "shear_ratio"],
            Self::Hertz => {
                &["young_modulus", "poisson_ratio", "restitution", "stiffness", "damping"]
            }
            Self::ViscousPlastic => &["viscosity", "plastic_limit", "shear_stiffness"],
            Self::FourSense => &[
                "young_modulus",
                "poisson_ratio",
                "restitution",
                "shear_ratio",
                "area",
                "twist_stiffness",
                "roll_stiffness",
                "breaking_strain",
                "shear_cohesion",
                "twist_cohesion",
                "roll_cohesion",
                "rolling_friction",
                "initial",
                "later",
                "gap",
            ],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum ContactArea {
    Disk,
    Sphere,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Senses {
    pub normal: Hold,
    pub shear: Hold,
    pub twist: Hold,
    pub roll: Hold,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Hold {
    #[default]
    Free,
    Bonded,
    Fragile,
    Plastic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum BondLaw {
    Beam,
    None,
}

/// The bonds of all grains, or in `kinds` those between two kinds. An absent key there falls back
/// on the outer table.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Bonds {
    pub law: Option<BondLaw>,
    #[serde(deserialize_with = "not_negative")]
    pub gap: Option<f64>,
    #[serde(deserialize_with = "positive")]
    pub young_modulus: Option<f64>,
    #[serde(deserialize_with = "positive")]
    pub thickness: Option<Span>,
    #[serde(deserialize_with = "positive")]
    pub length_factor: Option<f64>,
    #[serde(deserialize_with = "positive")]
    pub radius_factor: Option<f64>,
    #[serde(deserialize_with = "positive")]
    pub stiffness_ratio: Option<f64>,
    #[serde(deserialize_with = "strength")]
    pub tensile_strength: Option<f64>,
    #[serde(deserialize_with = "strength")]
    pub compressive_strength: Option<f64>,
    #[serde(deserialize_with = "strength")]
    pub shear_strength: Option<f64>,
    #[serde(deserialize_with = "not_negative")]
    pub damping: Option<f64>,
    #[serde(deserialize_with = "positive")]
    pub relaxation_time: Option<Duration>,
    pub refreeze_on_touch: Option<bool>,
    #[serde(deserialize_with = "positive")]
    pub refreeze_at: Vec<Duration>,
    #[serde(deserialize_with = "positive")]
    pub refreeze_every: Option<Duration>,
    /// In which a broken joint between parcels gets a new bond.
    #[serde(deserialize_with = "positive")]
    pub healing_time: Option<Duration>,
    pub between: Option<[String; 2]>,
    pub kinds: Vec<Bonds>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum RidgingLaw {
    Thickening,
    Friction,
}

impl RidgingLaw {
    pub fn name(self) -> &'static str {
        match self {
            Self::Thickening => "thickening",
            Self::Friction => "friction",
        }
    }

    /// The keys that the law reads, beside `law`.
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Thickening => &["strength", "exponent", "concentration_factor", "cohesion"],
            Self::Friction => &["fracture_toughness", "friction"],
        }
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Ridging {
    pub law: RidgingLaw,
    #[serde(deserialize_with = "positive")]
    pub strength: f64,
    #[serde(deserialize_with = "power")]
    pub exponent: f64,
    /// Hibler's C.
    #[serde(deserialize_with = "not_negative")]
    pub concentration_factor: f64,
    /// The shear that a joint without a bond bears beyond friction, as a share of the strength.
    #[serde(deserialize_with = "share")]
    pub cohesion: f64,
    #[serde(deserialize_with = "positive")]
    pub fracture_toughness: f64,
    /// Between floes that ride on each other; else that of the contact.
    #[serde(deserialize_with = "not_negative")]
    pub friction: Option<f64>,
}

impl Default for Ridging {
    fn default() -> Self {
        Self {
            law: RidgingLaw::Thickening,
            strength: 27_500.0,
            exponent: 1.0,
            concentration_factor: 20.0,
            cohesion: 0.0,
            fracture_toughness: 1285e3,
            friction: None,
        }
    }
}

impl super::Case {
    /// The `[ridging]` table, if its law is thickening.
    pub(crate) fn thickening(&self) -> Option<&Ridging> {
        self.ridging.as_ref().filter(|table| table.law == RidgingLaw::Thickening)
    }
}
