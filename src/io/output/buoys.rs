//! `buoys.nc` and `forecasts.nc`: CF trajectories.

use std::path::Path;

use netcdf::types::NcVariableType;
use netcdf::{FileMut, Options};

use super::{About, FILL, Records, Variable, describe, describe_time};
use crate::Result;
use crate::io::{local, unwritable};

const NAMES: &str = "trajectory";

/// The attribute with the seconds at which the run that wrote some trajectories ended.
pub const END: &str = "floelink_end";

/// What a buoy's `status` counts.
const STATUSES: &str = "waiting riding lost";

fn coordinates(is_geographic: bool) -> [Variable; 2] {
    match is_geographic {
        true => [("longitude", "degrees_east"), ("latitude", "degrees_north")]
            .map(|(name, units)| Variable::new(name, units, name).cf(name)),
        false => [("x", "projection_x_coordinate"), ("y", "projection_y_coordinate")]
            .map(|(name, standard)| Variable::new(name, "m", name).cf(standard)),
    }
}

/// Defines the names and the places, which lie on some dimensions.
fn define(
    file: &mut FileMut,
    names: &[&str],
    places: [Variable; 2],
    dimensions: &[&str],
) -> netcdf::Result<()> {
    file.add_attribute("featureType", "trajectory")?;
    file.add_dimension(NAMES, names.len())?;
    file.add_dimension("name_length", width(names))?;
    let mut variable =
        file.add_variable_with_type(NAMES, &[NAMES, "name_length"], &NcVariableType::Char)?;
    for (name, text) in
        [("cf_role", "trajectory_id"), ("long_name", "name of the buoy"), ("_Encoding", "utf-8")]
    {
        variable.put_attribute(name, text)?;
    }
    places.iter().try_for_each(|place| place.define(file, dimensions)?.set_fill_value(FILL))
}

fn width(names: &[&str]) -> usize {
    names.iter().map(|name| name.len()).fold(1, usize::max)
}

#[repr(transparent)]
#[derive(Clone, Copy)]
struct Letter(u8);

// SAFETY: it is one byte, as NetCDF's character is.
unsafe impl netcdf::NcTypeDescriptor for Letter {
    fn type_descriptor() -> NcVariableType {
        NcVariableType::Char
    }
}

fn put_names(file: &mut FileMut, names: &[&str]) -> netcdf::Result<()> {
    let width = width(names);
    let letters =
        names.iter().flat_map(|name| name.bytes().chain(std::iter::repeat(0)).take(width));
    file.variable_mut(NAMES)
        .expect("it was defined")
        .put_values(&letters.map(Letter).collect::<Vec<_>>(), ..)
}

fn filled(value: f64) -> f64 {
    if value.is_nan() { FILL } else { value }
}

/// Buoys on (time, trajectory).
pub struct BuoysFile {
    records: Records,
    places: [Variable; 2],
}

impl BuoysFile {
    pub fn create(path: &Path, about: &About, names: &[&str], is_geographic: bool) -> Result<Self> {
        let (places, dimensions) = (coordinates(is_geographic), ["time", NAMES]);
        let mut records = Records::create(path, Options::_64BIT_OFFSET, about, |file| {
            define(file, names, places, &dimensions)?;
            let mut status = Variable::new("status", "", "whether the buoy is on the ice")
                .define(file, &dimensions)?;
            status.put_attribute("flag_values", vec![0.0, 1.0, 2.0])?;
            status.put_attribute("flag_meanings", STATUSES)?;
            status
                .put_attribute("coordinates", format!("time {} {}", places[0].name, places[1].name))
                .map(drop)
        })?;
        put_names(&mut records.file, names).map_err(|why| unwritable(path, why))?;
        Ok(Self { records, places })
    }

    /// Adds a record of each buoy's two coordinates, which may be NaN, and its status.
    pub fn record(&mut self, time: f64, buoys: &[[f64; 3]]) -> Result<()> {
        for (k, name) in
            [self.places[0].name, self.places[1].name, "status"].into_iter().enumerate()
        {
            let values: Vec<f64> = buoys.iter().map(|it| filled(it[k])).collect();
            self.records.put(name, &values, (self.records.finished, ..))?;
        }
        self.records.finish(time)
    }
}

/// Writes trajectories with as many fixes each, on (trajectory, obs). A fix is a time and two
/// coordinates, which may be NaN.
pub fn write_trajectories(
    path: &Path,
    (about, end): (&About, f64),
    names: &[&str],
    is_geographic: bool,
    fixes: &[[f64; 3]],
) -> Result<()> {
    let (places, dimensions) = (coordinates(is_geographic), [NAMES, "obs"]);
    let write = || {
        let mut file = netcdf::create_with(local(path), Options::_64BIT_OFFSET)?;
        describe(&mut file, about, path)?;
        file.add_attribute(END, end)?;
        file.add_dimension("obs", fixes.len() / names.len())?;
        define(&mut file, names, places, &dimensions)?;
        describe_time(&mut file, about, &dimensions)?;
        file.enddef()?;
        put_names(&mut file, names)?;
        for (k, name) in ["time", places[0].name, places[1].name].into_iter().enumerate() {
            let values: Vec<f64> = fixes.iter().map(|it| filled(it[k])).collect();
            file.variable_mut(name).expect("it was defined").put_values(&values, ..)?;
        }
        file.close()
    };
    write().map_err(|why| unwritable(path, why))
}
