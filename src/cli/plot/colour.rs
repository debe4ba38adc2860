//! Fixed colours, colour maps, and the ranges that they span.

use super::axis::Axis;

pub type Rgb = [u8; 3];

pub const PAPER: Rgb = [255, 255, 255];
pub const INK: Rgb = [28, 34, 44];
pub const SOFT_INK: Rgb = [84, 92, 104];
pub const LAND: Rgb = [150, 150, 150];
/// Beyond the grid or the region.
pub const OUTSIDE: Rgb = [236, 231, 221];
/// Open water among floes.
pub const WATER: Rgb = [8, 36, 82];
/// The air in a vertical slice.
pub const SKY: Rgb = [176, 204, 230];
/// Sea for which a field has no value.
pub const NO_ICE: Rgb = [221, 231, 240];

/// The colour a share of the way from one to another.
pub fn mix(from: Rgb, to: Rgb, share: f64) -> Rgb {
    [0, 1, 2].map(|k| (f64::from(from[k]) * (1.0 - share) + f64::from(to[k]) * share + 0.5) as u8)
}

/// Ink or paper, whichever shows better on a colour.
pub fn contrasting([red, green, blue]: Rgb) -> Rgb {
    let luma = 0.3 * f64::from(red) + 0.59 * f64::from(green) + 0.11 * f64::from(blue);
    if luma > 140.0 { INK } else { PAPER }
}

/// One of ten colours that are easy to tell apart.
pub fn category(index: usize) -> Rgb {
    colorous::TABLEAU10[index % 10].as_array()
}

/// A colour map. Lightness changes steadily along each, or along each half of a diverging one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ramp {
    /// From dark blue to white.
    Ice,
    /// The light part of `Ice`, which stands out against open water.
    Floe,
    Viridis,
    Magma,
    Cividis,
    /// From blue through white to red.
    Diverging,
    /// The light part of `Diverging`, which stands out against open water.
    Slope,
}

impl Ramp {
    pub fn at(self, share: f64) -> Rgb {
        let share = share.clamp(0.0, 1.0);
        let (gradient, share) = match self {
            Self::Ice => (colorous::BLUES, 1.0 - share),
            Self::Floe => (colorous::BLUES, 0.55 * (1.0 - share)),
            Self::Viridis => (colorous::VIRIDIS, share),
            Self::Magma => (colorous::MAGMA, share),
            Self::Cividis => (colorous::CIVIDIS, share),
            Self::Diverging => (colorous::RED_BLUE, 1.0 - share),
            Self::Slope => (colorous::RED_BLUE, 0.85 - 0.7 * share),
        };
        gradient.eval_continuous(share).as_array()
    }
}

/// How the range of a colour map follows from the values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Range {
    /// Zero to one.
    Share,
    /// Up to one: from zero, or in close pack from a tenth that lets leads show.
    Cover,
    /// The bulk of the values.
    Bulk,
    /// From zero. If much is negative it is `Signed` instead.
    FromZero,
    /// Even about zero.
    Signed,
    /// Logarithmic, over one to three decades.
    Log,
}

/// The colour of each value.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub ramp: Ramp,
    pub axis: Axis,
    /// Whether values lie below and above the range. They take the colours of its ends.
    pub exceeded: [bool; 2],
}

impl Scale {
    /// The scale for some values, which ignores the hundredth at each extreme.
    pub fn fitted(ramp: Ramp, range: Range, mut values: Vec<f64>) -> Self {
        values.retain(|value| value.is_finite());
        let [least, most] = [0.0, 1.0].map(|share| quantile(&mut values, share));
        if range == Range::Log {
            values.retain(|&value| value > 0.0);
        }
        let [mut low, mut high] = [0.01, 0.99].map(|share| quantile(&mut values, share));
        if high - low <= 1e-9 * high.abs() && range != Range::Log {
            // The extremes are all there is to see.
            [low, high] = [least, most];
        }
        let reach = high.max(-low);
        let (ramp, axis) = match range {
            Range::Cover if low >= 0.5 => {
                (ramp, Axis::linear((10.0 * low).floor().min(9.0) / 10.0, 1.0))
            }
            Range::Share | Range::Cover => (ramp, Axis::linear(0.0, 1.0)),
            Range::Log if high > 0.0 => {
                let low = quantile(&mut values, 0.05).clamp(1e-3 * high, 0.1 * high);
                (ramp, Axis { low, high, log: true })
            }
            Range::Bulk if ramp == Ramp::Floe && high - low <= 1e-3 * high => {
                (ramp, Axis::linear(0.0, high))
            }
            Range::Bulk => (ramp, Axis::linear(low, high)),
            Range::Log | Range::FromZero if -low <= 0.1 * reach => (ramp, Axis::linear(0.0, reach)),
            _ => {
                let reach = if reach > 0.0 { reach } else { 1.0 };
                let ramp = if range == Range::Signed { ramp } else { Ramp::Diverging };
                (ramp, Axis::linear(-reach, reach))
            }
        };
        let exceeded = [axis.share(least) < -1e-9, axis.share(most) > 1.0 + 1e-9];
        Self { ramp, axis, exceeded }
    }

    pub fn colour(&self, value: f64) -> Rgb {
        self.ramp.at(self.axis.share(value))
    }
}

/// The value that a share of the values lie below; zero if there are none.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((share * last as f64).round() as usize, f64::total_cmp).1
}
