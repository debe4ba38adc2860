//! A curve that runs through all the sea, and keeps what is near along it near in the plane.

use super::{CellMap, Mesh};

/// Where the curve is, in coordinates of its own, and the number of that cell if those do not tell it.
#[derive(Clone, Copy)]
pub struct At {
    pub point: [f64; 2],
    pub number: usize,
}

/// What lies along the curve, in this rank's own cells.
pub struct Budgets<'a> {
    pub mesh: &'a Mesh,
    /// The disk area that each should hold, in m².
    pub areas: CellMap<f64>,
    pub concentration: &'a CellMap<f64>,
    /// For each patch of the mesh, above zero if it has any.
    pub has_ice: Vec<f64>,
}

/// All ranks follow the whole curve, and so call each method together.
pub trait Curve {
    /// Offers `gather` the disk area of one stretch after another. One that it refuses is divided.
    fn follow(&mut self, gather: &mut impl FnMut(&mut Self, f64, At) -> bool);

    /// A point of the plane for a disk, strictly within a cell that has ice: near the centroid of its
    /// stretch, or else where that was midway. It strays at `random`, from -1 to 1, by what `reach`
    /// makes of the concentration, in m.
    fn settle(
        &mut self,
        stretch: ([f64; 2], At),
        radius: f64,
        reach: impl Fn(f64) -> f64,
        random: impl FnMut() -> f64,
    ) -> [f64; 2];
}
