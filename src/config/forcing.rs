//! The `[forcing]`, `[drag]`, `[seabed]`, `[waves]` and `[inflow]` tables.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::LazyLock;

use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};

use super::Input;
use super::duration::Duration;
use super::number::{Numbers, finite, not_negative, positive, share, turning};
use super::source::FileSource;

/// A field that is the same everywhere, is read from files, or follows a formula.
#[derive(Clone, Debug)]
pub enum Given<const N: usize> {
    Value([f64; N]),
    File(Box<FileSource>),
    /// That of the cyclone benchmark.
    Cyclone,
}

pub type Scalar = Given<1>;
pub type Vector = Given<2>;

impl<const N: usize> Numbers for Given<N> {
    fn numbers(&self) -> Vec<f64> {
        if let Self::Value(value) = self { value.to_vec() } else { Vec::new() }
    }
}

impl<'de, const N: usize> Deserialize<'de> for Given<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Forms)
    }
}

struct Forms<const N: usize>;

impl<'de, const N: usize> Visitor<'de> for Forms<N> {
    type Value = Given<N>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let value = if N == 1 { "a number" } else { "two numbers as [x, y]" };
        write!(out, "{value}, or {{ file = \"name.nc\" }}")
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Given<N>, E> {
        let wrong = || E::invalid_type(de::Unexpected::Float(number), &self);
        if N == 1 { Ok(Given::Value([number; N])) } else { Err(wrong()) }
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Given<N>, E> {
        self.visit_f64(number as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Given<N>, E> {
        let wrong = || E::invalid_type(de::Unexpected::Str(text), &self);
        if text.eq_ignore_ascii_case("cyclone") { Ok(Given::Cyclone) } else { Err(wrong()) }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Given<N>, A::Error> {
        let numbers = Vec::<f64>::deserialize(SeqAccessDeserializer::new(items))?;
        let count = numbers.len();
        numbers.try_into().map(Given::Value).map_err(|_| de::Error::invalid_length(count, &self))
    }

    fn visit_map<A: MapAccess<'de>>(self, keys: A) -> Result<Given<N>, A::Error> {
        FileSource::deserialize(MapAccessDeserializer::new(keys)).map(Box::new).map(Given::File)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Forcing {
    pub scalars: BTreeMap<Input, Scalar>,
    pub vectors: BTreeMap<Input, Vector>,
    pub coriolis: Option<f64>,
    pub sea_surface_tilt: Option<SurfaceTilt>,
}

impl Forcing {
    pub fn has(&self, input: Input) -> bool {
        self.scalars.contains_key(&input) || self.vectors.contains_key(&input)
    }

    /// Whether it makes ice freeze or melt.
    pub fn is_thermal(&self) -> bool {
        self.scalars.keys().any(|input| input.is_thermal())
    }
}

impl<'de> Deserialize<'de> for Forcing {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

#[derive(Deserialize)]
#[serde(bound = "T: Deserialize<'de> + Numbers")]
struct Finite<T>(#[serde(deserialize_with = "finite")] T);

#[derive(Deserialize)]
struct NotNegative(#[serde(deserialize_with = "not_negative")] Scalar);

/// The inputs that the table of fields gives a key in `[forcing]`, and those keys.
fn inputs() -> impl Iterator<Item = (Input, &'static str)> {
    Input::all().filter_map(|input| Some((input, input.about().key.strip_prefix("forcing.")?)))
}

/// A key of `[forcing]`.
enum Key {
    Input(Input),
    Coriolis,
    Tilt,
}

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        static NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| {
            inputs().map(|(_, key)| key).chain(["coriolis", "sea_surface_tilt"]).collect()
        });
        match String::deserialize(deserializer)?.as_str() {
            "coriolis" => Ok(Self::Coriolis),
            "sea_surface_tilt" => Ok(Self::Tilt),
            key => inputs()
                .find(|it| it.1 == key)
                .map(|(input, _)| Self::Input(input))
                .ok_or_else(|| de::Error::unknown_field(key, &NAMES)),
        }
    }
}

impl<'de> Visitor<'de> for Forcing {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a table")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut keys: A) -> Result<Self, A::Error> {
        while let Some(key) = keys.next_key()? {
            match key {
                Key::Coriolis => self.coriolis = Some(keys.next_value::<Finite<_>>()?.0),
                Key::Tilt => self.sea_surface_tilt = Some(keys.next_value()?),
                Key::Input(input) if input.is_vector() => {
                    self.vectors.insert(input, keys.next_value::<Finite<_>>()?.0);
                }
                Key::Input(input) if input.about().range_in_files[0] != 0.0 => {
                    self.scalars.insert(input, keys.next_value::<Finite<_>>()?.0);
                }
                Key::Input(input) => {
                    self.scalars.insert(input, keys.next_value::<NotNegative>()?.0);
                }
            }
        }
        Ok(self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SurfaceTilt {
    Geostrophic,
    Ssh,
    None,
}

#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Drag {
    #[serde(deserialize_with = "not_negative")]
    pub air_density: f64,
    #[serde(deserialize_with = "positive")]
    pub water_density: f64,
    #[serde(deserialize_with = "not_negative")]
    pub air_skin: f64,
    #[serde(deserialize_with = "not_negative")]
    pub water_skin: f64,
    #[serde(deserialize_with = "not_negative")]
    pub air_form: f64,
    #[serde(deserialize_with = "not_negative")]
    pub water_form: f64,
    #[serde(deserialize_with = "turning")]
    pub turning_angle: f64,
    /// Below this speed through the water its drag is linear, in m/s.
    #[serde(deserialize_with = "not_negative")]
    pub least_water_speed: f64,
    /// Whether the wind is taken relative to the ice.
    pub relative_wind: bool,
}

impl Default for Drag {
    fn default() -> Self {
        Self {
            air_density: 1.3,
            water_density: 1026.0,
            air_skin: 1.2e-3,
            water_skin: 5.5e-3,
            air_form: 0.0,
            water_form: 0.0,
            turning_angle: 0.0,
            least_water_speed: 0.0,
            relative_wind: false,
        }
    }
}

/// The constants of [`crate::physics::seabed::Keels`].
#[derive(Clone, Debug, Deserialize, serde::Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Seabed {
    #[serde(deserialize_with = "positive")]
    pub keel_ratio: f64,
    #[serde(deserialize_with = "not_negative")]
    pub friction: f64,
    #[serde(deserialize_with = "not_negative")]
    pub concentration_factor: f64,
    #[serde(deserialize_with = "not_negative")]
    pub deepest: f64,
}

impl Default for Seabed {
    fn default() -> Self {
        Self { keel_ratio: 7.5, friction: 15.0, concentration_factor: 20.0, deepest: 30.0 }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Waves {
    pub components: Vec<WaveComponent>,
    /// Significant height, in m.
    #[serde(deserialize_with = "not_negative")]
    pub height: Option<Scalar>,
    #[serde(deserialize_with = "positive")]
    pub period: Option<Scalar>,
    /// As a number, degrees anticlockwise from x or east, towards which the waves travel.
    #[serde(deserialize_with = "finite")]
    pub direction: Option<Scalar>,
    pub tilt: bool,
    pub heave: bool,
    pub attenuation: Attenuation,
    pub current: bool,
    #[serde(deserialize_with = "not_negative")]
    pub ramp: Duration,
}

impl Default for Waves {
    fn default() -> Self {
        Self {
            components: Vec::new(),
            height: None,
            period: None,
            direction: None,
            tilt: true,
            heave: false,
            attenuation: Attenuation::Observed(false),
            current: true,
            ramp: Duration(0.0),
        }
    }
}

/// How fast the energy of waves falls in the ice.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(untagged, expecting = "it must be true, false, or a rate in 1/m")]
pub enum Attenuation {
    /// By the period, or not at all.
    Observed(bool),
    /// In 1/m.
    Rate(f64),
}

impl super::Case {
    pub(crate) fn heaves(&self) -> bool {
        self.waves.as_ref().is_some_and(|waves| waves.heave)
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WaveComponent {
    #[serde(deserialize_with = "not_negative")]
    pub amplitude: f64,
    #[serde(deserialize_with = "positive")]
    pub period: Duration,
    /// Degrees from +x, towards.
    #[serde(default, deserialize_with = "finite")]
    pub direction: f64,
    /// In degrees.
    #[serde(default, deserialize_with = "finite")]
    pub phase: f64,
}

/// The ice that waits beyond open edges.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Inflow {
    #[serde(deserialize_with = "share")]
    pub concentration: Option<Scalar>,
    #[serde(deserialize_with = "not_negative")]
    pub thickness: Option<Scalar>,
}
