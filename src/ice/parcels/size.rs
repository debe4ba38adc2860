//! The size that parcels keep to.
//!
//! A parcel's radius is that of a disk with the area that it should have where it lies. What it has
//! is its sea.

use std::f64::consts::PI;

use crate::config::ice::Ice;
use crate::dem::BOUND;
use crate::ice::Setup;
use crate::ice::pack::{Pack, Scale};
use crate::ice::seed::Radii;
use crate::parallel::tabulate;

/// The side of a square with a parcel's area, over its radius: √π.
pub const SPACING: f64 = 1.772_453_850_905_516;
const USUAL_PER_CELL: f64 = 2.0;
/// A cell counts as no more slender than this, so the wedges at a pole do not set the step.
const MOST_SLENDER: f64 = 4.0;
/// A period of the domain holds at least so many radii, so that no polygon meets two copies of another.
const LEAST_PERIOD: f64 = 4.1 * BOUND;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    PerCell(f64),
    /// The same for all, in m.
    Radius(f64),
}

impl Default for Size {
    fn default() -> Self {
        Self::PerCell(USUAL_PER_CELL)
    }
}

impl Size {
    /// What a case asks for, if anything. `ice.radius` gives as many parcels as it would disks.
    pub fn given(ice: &Ice) -> Option<Self> {
        let of_disks = |_| Self::Radius((Radii::new(ice, 0.0).moment(2) / ice.packing).sqrt());
        ice.radius.map(of_disks).or(ice.parcels_per_cell.map(Self::PerCell))
    }

    /// Of the parcels in a sea cell, in m, unless they are near a [strait](super::straits).
    pub fn radius(self, setup: &Setup, cell: usize) -> f64 {
        let [x, y] = setup.mesh.cell_size(cell);
        self.in_area(setup, setup.mesh.whole_area(cell).max(x.max(y).powi(2) / MOST_SLENDER))
    }

    /// That in a typical cell, in m.
    pub fn usual_radius(self, setup: &Setup) -> f64 {
        self.in_area(setup, setup.statistics.side.powi(2))
    }

    fn in_area(self, setup: &Setup, area: f64) -> f64 {
        let wanted = match self {
            Self::PerCell(count) => (area / (PI * count)).sqrt(),
            Self::Radius(radius) => radius,
        };
        setup
            .mesh
            .period()
            .into_iter()
            .flatten()
            .fold(wanted, |most, it| most.min(it / LEAST_PERIOD))
    }

    /// All ranks call together.
    pub fn scale(self, setup: &Setup) -> Scale {
        let radii = setup.mesh.sea().map(|cell| self.radius(setup, cell));
        let ends = radii.fold([f64::NEG_INFINITY, 0.0], |[a, b], it| [a.max(-it), it.max(b)]);
        let [smallest_radius, largest_radius] = setup.ranks.max(ends).map(f64::abs);
        Scale {
            mean_radius: self.usual_radius(setup),
            smallest_radius,
            largest_radius,
            spreads: true,
            has_outlines: false,
            parcels: Some(self),
            radii: Radii::of(setup),
        }
    }
}

/// For each slot, the radius of the place that its parcel has come to.
pub fn fitting_radii(pack: &mut Pack, setup: &Setup) -> Vec<f64> {
    let Some(size) = pack.scale.parcels.filter(|_| !pack.is_strained(setup)) else {
        return Vec::new();
    };
    let (engine, shares) = (&pack.engine, pack.cached_shares.last());
    tabulate(engine.len(), |slot| {
        let parcel = engine.grain(slot);
        let (mesh, point) = (&setup.mesh, parcel.body.position());
        let cell =
            shares.home(mesh, slot, point).unwrap_or_else(|| shares.place(mesh, slot, point).cell);
        let radius = size.radius(setup, cell);
        setup.straits.radius(&setup.mesh, setup.position(&parcel), radius)
    })
}

/// Gives the parcels those.
pub fn resize(pack: &mut Pack, radii: &[f64]) {
    for (slot, &radius) in radii.iter().enumerate() {
        if pack.engine.radius(slot) != radius {
            let mut parcel = pack.engine.grain(slot);
            parcel.body.radius = radius;
            pack.engine.set_grain(slot, parcel);
        }
    }
}
