//! floelink as a host sees it: through the C interface, the Fortran module and an install.

mod header;
mod support;
