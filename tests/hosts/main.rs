//! floelink as a host sees it: through the C interface, the Fortran module and an install.

#![cfg(feature = "cli")]

mod calls;
mod drift;
mod errors;
mod header;
mod installed;
mod layouts;
mod mesh;
#[path = "../common/mpirun.rs"]
mod mpirun;
mod silence;
mod sphere;
mod support;
