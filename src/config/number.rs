//! Numbers that must lie in a range, checked as they are read.

use serde::de::{Deserialize, Deserializer, Error};

use super::duration::Duration;

/// A value that holds numbers.
pub trait Numbers {
    fn numbers(&self) -> Vec<f64>;
}

impl Numbers for f64 {
    fn numbers(&self) -> Vec<f64> {
        vec![*self]
    }
}

impl Numbers for usize {
    fn numbers(&self) -> Vec<f64> {
        vec![*self as f64]
    }
}

impl Numbers for Duration {
    fn numbers(&self) -> Vec<f64> {
        vec![self.0]
    }
}

impl<T: Numbers> Numbers for Option<T> {
    fn numbers(&self) -> Vec<f64> {
        self.iter().flat_map(T::numbers).collect()
    }
}

impl<T: Numbers> Numbers for Vec<T> {
    fn numbers(&self) -> Vec<f64> {
        self.iter().flat_map(T::numbers).collect()
    }
}

impl<const N: usize> Numbers for [f64; N] {
    fn numbers(&self) -> Vec<f64> {
        self.to_vec()
    }
}

/// Nothing in a case is this large, and products of a few such numbers stay finite.
const HUGE: f64 = 1e30;

/// Reads a value whose numbers must all pass a test. `rule` completes "it must be".
pub fn checked<'de, D: Deserializer<'de>, T: Deserialize<'de> + Numbers>(
    deserializer: D,
    passes: fn(f64) -> bool,
    rule: &str,
) -> Result<T, D::Error> {
    let value = T::deserialize(deserializer)?;
    match value.numbers().into_iter().find(|&number| !passes(number)) {
        Some(wrong) => Err(D::Error::custom(format!("{wrong:?} is impossible: it must be {rule}"))),
        None => Ok(value),
    }
}

macro_rules! ranges {
    ($($name:ident: $passes:expr, $rule:literal;)*) => {$(
        #[doc = concat!("Reads numbers that must be ", $rule, ".")]
        pub fn $name<'de, D: Deserializer<'de>, T: Deserialize<'de> + Numbers>(
            deserializer: D,
        ) -> Result<T, D::Error> {
            checked(deserializer, $passes, $rule)
        }
    )*};
}

ranges! {
    finite: |x| x.abs() < HUGE, "finite";
    positive: |x| x > 1.0 / HUGE && x < HUGE, "finite and above zero";
    not_negative: |x| (0.0..HUGE).contains(&x), "finite and not negative";
    strength: |x| x > 0.0, "above zero, or inf";
    share: |x| (0.0..=1.0).contains(&x), "from 0 to 1";
    positive_share: |x| x > 0.0 && x <= 1.0, "above 0 and at most 1";
    poisson: |x| x > -1.0 && x <= 0.5, "above -1 and at most 0.5";
    power: |x| (0.0..=4.0).contains(&x), "from 0 to 4";
    turning: |x| (0.0..=60.0).contains(&x), "from 0 to 60 degrees; it takes its sign from f";
}

/// One number, or the lowest and the highest of a range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span(pub [f64; 2]);

impl Numbers for Span {
    fn numbers(&self) -> Vec<f64> {
        self.0.to_vec()
    }
}

impl<'de> Deserialize<'de> for Span {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(untagged, expecting = "write a number, or a range as [lowest, highest]")]
        enum Typed {
            One(f64),
            Two([f64; 2]),
        }
        match Typed::deserialize(deserializer)? {
            Typed::One(only) => Ok(Self([only; 2])),
            Typed::Two([low, high]) if low > high => {
                Err(D::Error::custom(format!("write the lowest first: [{high:?}, {low:?}]")))
            }
            Typed::Two(both) => Ok(Self(both)),
        }
    }
}

/// A box: west, east, south, north. In m, or in degrees on the sphere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region(pub [f64; 4]);

impl Region {
    /// Whether the box holds a point. A box on the sphere runs eastwards from its west side.
    // Inlined, it would work on an absent region ahead of time, which valgrind reports.
    #[inline(never)]
    pub fn holds(&self, [x, y]: [f64; 2], geographic: bool) -> bool {
        let [west, east, south, north] = self.0;
        let across = if geographic {
            east - west >= 360.0 || (x - west).rem_euclid(360.0) <= (east - west).rem_euclid(360.0)
        } else {
            (west..=east).contains(&x)
        };
        across && (south..=north).contains(&y)
    }
}

impl<'de> Deserialize<'de> for Region {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match finite::<D, Vec<f64>>(deserializer)?[..] {
            [west, east, south, north] if south < north && west != east => {
                Ok(Self([west, east, south, north]))
            }
            _ => Err(D::Error::custom("write a box as [west, east, south, north]")),
        }
    }
}
