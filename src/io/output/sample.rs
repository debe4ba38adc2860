//! A made-up forcing file for the `offline` example: a storm that passes an island in a polar sea.

use std::path::Path;

use netcdf::{FileMut, Options};

use super::{About, FILL, Records, Variable};
use crate::Result;
use crate::io::time::{Calendar, Clock};

const SHAPE: [usize; 2] = [48, 32];
const SOUTH_WEST: [f64; 2] = [10.25, 76.0625];
const SPACING: [f64; 2] = [0.5, 0.125];
const MIDDLE: [f64; 2] = [22.0, 78.0];

const RECORDS: u32 = 13;
const RECORD_SECONDS: f64 = 6.0 * 3600.0;

const FIELDS: [Variable; 6] = [
    Variable::new("uas", "m s-1", "eastward wind").cf("eastward_wind"),
    Variable::new("vas", "m s-1", "northward wind").cf("northward_wind"),
    Variable::new("uo", "m s-1", "eastward current").cf("eastward_sea_water_velocity"),
    Variable::new("vo", "m s-1", "northward current").cf("northward_sea_water_velocity"),
    Variable::new("siconc", "%", "ice concentration").cf("sea_ice_area_fraction"),
    Variable::new("sithick", "m", "ice thickness").cf("sea_ice_thickness"),
];

/// The [`FIELDS`] at a longitude and latitude. The sea's are fill on the island.
fn values([longitude, latitude]: [f64; 2], seconds: f64) -> [f64; 6] {
    // In units of 100 km from the middle.
    let x = 1.11 * (longitude - MIDDLE[0]) * latitude.to_radians().cos();
    let y = 1.11 * (latitude - MIDDLE[1]);
    let [from_x, from_y] = [x + 2.5 - 2e-5 * seconds, y + 1.5];
    let storm = 20.0 * (-(from_x * from_x + from_y * from_y) / 8.0).exp() / 2.0;
    let wind = [-storm * from_y, storm * from_x - 4.0];
    if (x + 0.3).hypot(1.5 * y) < 0.55 {
        return [wind[0], wind[1], FILL, FILL, FILL, FILL];
    }
    let cover = (1.2 * (y + 1.2 + 0.25 * (2.0 * x).sin())).clamp(0.0, 0.98);
    [
        wind[0],
        wind[1],
        -0.05,
        -0.03 * x.cos(),
        100.0 * cover,
        if cover > 0.0 { 0.8 + 0.25 * y } else { 0.0 },
    ]
}

pub fn write(path: &Path) -> Result<()> {
    let about = About {
        folder: path.with_file_name(""),
        title: "Made-up forcing for floelink's offline example".to_owned(),
        case: String::new(),
        constants: String::new(),
        history: "written for run.sample_forcing".to_owned(),
        clock: Clock::parse("2020-03-01T00:00:00", Calendar::default())?,
    };
    let axes = [
        Variable::new("lon", "degrees_east", "longitude"),
        Variable::new("lat", "degrees_north", "latitude"),
    ];
    let define = |file: &mut FileMut| {
        for (axis, length) in axes.iter().zip(SHAPE) {
            file.add_dimension(axis.name, length)?;
            axis.cf(axis.long_name).define(file, &[axis.name])?;
        }
        FIELDS
            .iter()
            .try_for_each(|field| field.define(file, &["time", "lat", "lon"])?.set_fill_value(FILL))
    };
    let mut records = Records::create(path, Options::_64BIT_OFFSET, &about, define)?;
    let lines = [0, 1].map(|axis| {
        (0..SHAPE[axis]).map(|k| SOUTH_WEST[axis] + k as f64 * SPACING[axis]).collect::<Vec<_>>()
    });
    axes.iter().zip(&lines).try_for_each(|(axis, line)| records.put(axis.name, line, ..))?;
    for seconds in (0..RECORDS).map(|record| f64::from(record) * RECORD_SECONDS) {
        let points = lines[1]
            .iter()
            .flat_map(|&latitude| lines[0].iter().map(move |&longitude| [longitude, latitude]));
        let all: Vec<[f64; 6]> = points.map(|point| values(point, seconds)).collect();
        for (index, field) in FIELDS.iter().enumerate() {
            let values: Vec<f64> = all.iter().map(|values| values[index]).collect();
            records.put(field.name, &values, (records.finished, .., ..))?;
        }
        records.finish(seconds)?;
    }
    Ok(())
}
