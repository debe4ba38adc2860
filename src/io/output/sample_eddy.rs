//! Made-up files for the `eddy` example: a labelled image of floes, and the eddy under them.

use std::f64::consts::TAU;
use std::path::Path;

use netcdf::{FileMut, Options};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{About, Records, Variable};
use crate::Result;
use crate::io::time::{Calendar, Clock};
use crate::io::unwritable;

/// Along each side of the image.
const PIXELS: usize = 256;
const FLOES: u8 = 150;
/// The largest floe's radius, in pixels. The next ones fall as a power law.
const LARGEST: f64 = 24.0;

/// The eddy lies in the middle of so many cells of 1 km.
const CELLS: usize = 96;
/// Its core turns at this rate in rad/s, which falls as a Gaussian of this radius in m.
const RATE: f64 = 3e-5;
const RADIUS: f64 = 15e3;

/// The pixels of a floe with a few blunt corners, and of a margin around it.
fn throw(random: &mut Pcg64, radius: f64) -> Vec<([i32; 2], bool)> {
    let centre: [f64; 2] = [0, 1].map(|_| random.random_range(0.0..PIXELS as f64));
    let lobes = [(2.0, 0.25), (3.0, 0.12), (4.0, 0.07), (5.0, 0.05)].map(|(count, most)| {
        [count, random.random_range(0.0..most), random.random_range(0.0..TAU)]
    });
    let reach = (1.5 * radius) as i32 + 3;
    let around = (-reach..=reach).flat_map(|j| (-reach..=reach).map(move |i| [i, j]));
    let pixel = |[i, j]: [i32; 2]| {
        let (x, y) = (f64::from(i), f64::from(j));
        let rim = radius
            * (1.0
                + lobes
                    .iter()
                    .map(|[count, size, phase]| size * (count * y.atan2(x) + phase).cos())
                    .sum::<f64>());
        (x.hypot(y) < rim + 1.5)
            .then_some(([centre[0] as i32 + i, centre[1] as i32 + j], x.hypot(y) < rim))
    };
    around.filter_map(pixel).collect()
}

pub fn write_floes(path: &Path) -> Result<()> {
    let (mut labels, mut random) = (vec![0u8; PIXELS * PIXELS], Pcg64::seed_from_u64(1));
    let place = |[i, j]: [i32; 2]| {
        [i, j]
            .iter()
            .all(|&it| (0..PIXELS as i32).contains(&it))
            .then(|| j as usize * PIXELS + i as usize)
    };
    for label in 1..=FLOES {
        let mut throws =
            (0..10_000).map(|_| throw(&mut random, LARGEST * f64::from(label).powf(-0.35)));
        let free = throws
            .find(|all| all.iter().all(|&(at, _)| place(at).is_some_and(|at| labels[at] == 0)));
        free.into_iter()
            .flatten()
            .filter(|it| it.1)
            .filter_map(|it| place(it.0))
            .for_each(|at| labels[at] = label);
    }
    let write = || {
        let mut writer =
            png::Encoder::new(std::fs::File::create(path)?, PIXELS as u32, PIXELS as u32)
                .write_header()?;
        writer.write_image_data(&labels).and_then(|()| writer.finish())
    };
    write().map_err(|why: png::EncodingError| unwritable(path, why))
}

pub fn write_eddy(path: &Path) -> Result<()> {
    let about = About {
        folder: path.with_file_name(""),
        title: "A made-up eddy for floelink's example".to_owned(),
        case: String::new(),
        constants: String::new(),
        history: "written for run.sample_eddy".to_owned(),
        clock: Clock::parse("2000-01-01", Calendar::default())?,
    };
    let axes = [("x", "projection_x_coordinate"), ("y", "projection_y_coordinate")];
    let fields = [("uo", "sea_water_x_velocity"), ("vo", "sea_water_y_velocity")];
    let define = |file: &mut FileMut| {
        for (name, standard) in axes {
            file.add_dimension(name, CELLS)?;
            Variable::new(name, "m", name).cf(standard).define(file, &[name])?;
        }
        fields.iter().try_for_each(|&(name, standard)| {
            Variable::new(name, "m s-1", "current")
                .cf(standard)
                .define(file, &["time", "y", "x"])
                .map(drop)
        })
    };
    let mut records = Records::create(path, Options::_64BIT_OFFSET, &about, define)?;
    let line: Vec<f64> = (0..CELLS).map(|k| 1e3 * (k as f64 + 0.5)).collect();
    for axis in 0..2 {
        let current = |cell: usize| {
            let [x, y] = [cell % CELLS, cell / CELLS].map(|k| line[k] - 500.0 * CELLS as f64);
            RATE * (-(x * x + y * y) / (RADIUS * RADIUS)).exp() * [-y, x][axis]
        };
        records.put(axes[axis].0, &line, ..)?;
        records.put(
            fields[axis].0,
            &(0..CELLS * CELLS).map(current).collect::<Vec<_>>(),
            (0, .., ..),
        )?;
    }
    records.finish(0.0)
}
