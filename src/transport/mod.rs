//! Velocities on the faces of cells, and the advection of tracers with them.

mod face_velocities;
mod layers;
mod point_velocities;
mod sparse;
mod tracers;
mod upwind;

pub use face_velocities::Demand;
pub use layers::Layers;
pub use tracers::TracerAdvection;
pub use upwind::Outflow;

/// A value for each side of a cell.
type Each<T> = smallvec::SmallVec<[T; 8]>;
