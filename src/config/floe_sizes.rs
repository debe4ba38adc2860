//! The bins of a distribution of floe sizes.

use std::f64::consts::PI;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use crate::{Error, Result};

/// The radii between Icepack's 24 categories, in m. It takes the first ones for 12 or 16.
const ICEPACK: [f64; 25] = [
    6.65e-2,
    5.310_308_47,
    14.286_586_1,
    29.057_668_6,
    52.412_213_6,
    87.869_140_5,
    139.518_47,
    211.635_752,
    308.037_274,
    431.203_059,
    581.277_225,
    755.141_047,
    945.812_834,
    1_343.544_46,
    1_822.653_64,
    2_472.613_61,
    3_354.349_88,
    4_550.514_13,
    6_173.231_64,
    8_374.611_7,
    11_361.005_9,
    15_412.351,
    20_908.409_5,
    28_364.367_5,
    38_479.127,
];

/// There a floe's area is this many times its radius squared: 4 times a shape factor of 0.66.
const ICEPACK_AREA: f64 = 2.64;

const MOST_BINS: usize = 1000;

/// Bins of the radii of floes. The first also holds all smaller floes, and the last all larger ones.
#[derive(Clone, Debug, PartialEq)]
pub struct SizeBins {
    bounds: Vec<f64>,
    /// A floe's area over its radius squared.
    shape: f64,
}

impl SizeBins {
    /// Between these radii in m, of disks with the floes' areas.
    pub fn new(bounds: Vec<f64>) -> Result<Self> {
        let rises = bounds.windows(2).all(|pair| 0.0 <= pair[0] && pair[0] < pair[1]);
        match rises && (2..=MOST_BINS + 1).contains(&bounds.len()) {
            true => Ok(Self { bounds, shape: PI }),
            false => Err(Error::argument(format!(
                "the bounds of floe sizes must be 2 to {} radii in m, rising from 0 or more",
                MOST_BINS + 1
            ))),
        }
    }

    /// The 12, 16 or 24 categories of Icepack, with its measure of a radius.
    pub fn icepack(count: usize) -> Result<Self> {
        match count {
            12 | 16 | 24 => Ok(Self { bounds: ICEPACK[..=count].to_vec(), shape: ICEPACK_AREA }),
            _ => Err(Error::argument(format!(
                "Icepack has 12, 16 or 24 sizes of floes, and not {count}"
            ))),
        }
    }

    /// `"icepack"` for its 12, or `"icepack-16"` or `"icepack-24"`.
    pub fn named(name: &str) -> Result<Self> {
        let count = match name.to_lowercase().as_str() {
            "icepack" => Some(12),
            other => other.strip_prefix("icepack-").and_then(|it| it.parse().ok()),
        };
        Self::icepack(count.ok_or_else(|| Error::argument(format!("{name:?} names no bins. Give \"icepack\", \"icepack-16\", \"icepack-24\" or a list of radii")))?)
    }

    /// One more than there are bins, in m.
    pub fn bounds(&self) -> &[f64] {
        &self.bounds
    }

    /// That of a floe with an area in m².
    pub(crate) fn bin(&self, area: f64) -> usize {
        self.bounds[1..self.bounds.len() - 1]
            .partition_point(|radius| self.shape * radius * radius <= area)
    }
}

/// Takes a name or a list of radii.
pub fn bins<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> std::result::Result<Option<SizeBins>, D::Error> {
    let bins = match toml::Value::deserialize(deserializer)? {
        toml::Value::String(name) => SizeBins::named(&name),
        list => {
            SizeBins::new(Vec::deserialize(list).map_err(|why| D::Error::custom(why.message()))?)
        }
    };
    bins.map(Some).map_err(D::Error::custom)
}
