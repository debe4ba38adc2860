//! The spread of radii, and how many grains there may be.

use crate::config::ice::{Ice, Sizes};
use crate::ice::Setup;
use crate::ice::pack::Scale;
use crate::{Error, Result};

/// The most grains on one rank.
pub const MOST_GRAINS: f64 = 1e8;

/// About what a grain takes at the peak, with its contacts, bonds and drag.
pub const BYTES_PER_GRAIN: f64 = 700.0;
/// Likewise a parcel, as its polygon and joints are renewed.
pub const BYTES_PER_PARCEL: f64 = 1600.0;

/// The least that a grain takes, without bonds or drag.
const LEAST_BYTES_PER_GRAIN: f64 = 300.0;

/// The radii of a case that gives none, as shares of the side of a typical cell.
const USUAL_RADII: [f64; 2] = [0.15, 0.25];

#[derive(Clone, Copy, Debug)]
pub struct Radii {
    sizes: Sizes,
    pub range: [f64; 2],
    exponent: f64,
}

impl Radii {
    pub fn of(setup: &Setup) -> Self {
        Self::new(&setup.case.ice, setup.statistics.side)
    }

    /// The radii of some ice on cells with this side, in m.
    pub fn new(ice: &Ice, cell_side: f64) -> Self {
        let range = ice.radius.map_or(USUAL_RADII.map(|share| share * cell_side), |span| span.0);
        Self { sizes: ice.sizes, range, exponent: ice.size_exponent }
    }

    /// The radius that this share of the grains lie below, in m.
    pub fn at(&self, share: f64) -> f64 {
        let ([low, high], power) = (self.range, 1.0 - self.exponent);
        match self.sizes {
            Sizes::Uniform => low + share * (high - low),
            Sizes::PowerLaw if power.abs() < 1e-6 => low * (high / low).powf(share),
            Sizes::PowerLaw => {
                low * (1.0 + share * ((high / low).powf(power) - 1.0)).powf(power.recip())
            }
            Sizes::HopkinsHibler => 0.5 * (low + high) * (0.5 + share).sqrt(),
        }
    }

    /// The mean of the radius to a power.
    pub fn moment(&self, power: i32) -> f64 {
        // The points crowd towards the largest grains, which are rare but hold much of the area.
        const POINTS: u32 = 2000;
        let term = |k: u32| {
            let rest = (f64::from(k) + 0.5) / f64::from(POINTS);
            4.0 * rest.powi(3) * self.at(1.0 - rest.powi(4)).powi(power)
        };
        (0..POINTS).map(term).sum::<f64>() / f64::from(POINTS)
    }

    pub fn scale(&self, spreads: bool) -> Scale {
        let mean_radius = self.moment(3) / self.moment(2);
        let (smallest_radius, largest_radius) = (self.at(0.0), self.at(1.0));
        Scale {
            mean_radius,
            smallest_radius,
            largest_radius,
            spreads,
            has_outlines: false,
            parcels: None,
            radii: *self,
        }
    }

    /// These radii if they have this mean by area, smallest and largest, and else the power law
    /// that does. A restart's ice keeps its sizes, whatever its new case says.
    #[cfg(feature = "netcdf")]
    pub fn fitted(self, [mean, smallest, largest]: [f64; 3]) -> Self {
        let own = self.scale(true);
        if (own.mean_radius / mean - 1.0).abs() + (own.largest_radius / largest - 1.0).abs() < 1e-9
        {
            return self;
        }
        let law =
            |exponent: f64| Self { sizes: Sizes::PowerLaw, range: [smallest, largest], exponent };
        let [mut low, mut high] = [-10.0, 10.0];
        for _ in 0..30 {
            let middle = 0.5 * (low + high);
            if law(middle).scale(true).mean_radius > mean { low = middle } else { high = middle }
        }
        law(high)
    }
}

/// Refuses more grains than can be held, before any is made.
pub fn check_count(setup: &Setup, count: f64) -> Result<()> {
    let each = count / setup.ranks.count() as f64;
    let why = match each > MOST_GRAINS {
        true => Some(format!("at most {MOST_GRAINS:.0e} are allowed on a rank")),
        false => crate::memory::Limit::find().refusal(each * LEAST_BYTES_PER_GRAIN),
    };
    let Some(why) = why else { return Ok(()) };
    Err(Error::case(format!(
        "the ice would be about {count:.2e} grains, but {why}. Use larger grains or less ice."
    )))
}
