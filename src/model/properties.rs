//! The table of what a grain tells of itself, which the C ABI and `grains.nc` both draw on.

use super::GrainState;

/// One number of every grain.
pub struct Property {
    pub name: &'static str,
    /// As UDUNITS spells them.
    pub units: &'static str,
    pub meaning: &'static str,
    pub of: fn(&GrainState) -> f64,
}

impl Property {
    /// Whether it exists only on the sphere.
    pub fn is_geographic(&self) -> bool {
        self.units.starts_with("degrees_")
    }
}

const fn property(
    name: &'static str,
    units: &'static str,
    meaning: &'static str,
    of: fn(&GrainState) -> f64,
) -> Property {
    Property { name, units, meaning, of }
}

#[rustfmt::skip]
pub static PROPERTIES: &[Property] = &[
    property("id", "1", "id of the grain", |grain| grain.id as f64),
    property("x", "m", "x of the centre in the plane", |grain| grain.position[0]),
    property("y", "m", "y of the centre in the plane", |grain| grain.position[1]),
    property("u", "m s-1", "velocity along x, or eastward on the sphere", |grain| grain.velocity[0]),
    property("v", "m s-1", "velocity along y, or northward on the sphere", |grain| grain.velocity[1]),
    property("spin", "rad s-1", "spin, anticlockwise", |grain| grain.spin),
    property("radius", "m", "radius of the disk, or of one as large as the parcel", |grain| grain.radius),
    property("thickness", "m", "thickness", |grain| grain.thickness),
    property("area", "m2", "area of ice that the grain stands for", |grain| grain.area),
    property("floe", "1", "lowest id in the grain's bonded cluster", |grain| grain.floe as f64),
    property("fixed", "1", "1 if the motion is prescribed", |grain| grain.fixed.into()),
    property("kind", "1", "number of the kind of ice", |grain| grain.kind.into()),
    property("tilt_x", "1", "slope of the grain along x", |grain| grain.tilt[0]),
    property("tilt_y", "1", "slope of the grain along y", |grain| grain.tilt[1]),
    property("longitude", "degrees_east", "longitude", |grain| grain.coordinates[0]),
    property("latitude", "degrees_north", "latitude", |grain| grain.coordinates[1]),
    property("concentration", "1", "share of the parcel that is ice", |grain| grain.concentration),
    property("cracks", "1", "a bit for each of 32 directions with a broken joint", |grain| grain.cracks.into()),
    property("heave", "m", "rise of the grain on the waves", |grain| grain.heave),
];
