//! Tracks of buoys, from tables and from CF trajectories.

#[cfg(feature = "netcdf")]
mod cf;
mod rows;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use super::globs::expand;
use super::time::{Clock, DateTime};
use crate::config::buoys::Buoys;
use crate::config::text::read_table;
use crate::{Error, Result};

/// Where a buoy was.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fix<T = f64> {
    pub time: T,
    /// x and y in m, or longitude and latitude in degrees.
    pub place: [f64; 2],
}

/// What files hold, before it is put on a run's clock.
#[derive(Clone, Debug, Default)]
pub struct Tracks {
    /// By name. A fix without a date is at the start of the run.
    pub fixes: BTreeMap<String, Vec<Fix<Option<DateTime>>>>,
    /// How many rows or values were marked as missing.
    pub missing: usize,
    /// Whether places must be longitude and latitude.
    geographic: bool,
}

/// Whether the IABP, or a receiver that sees no satellite, would write a place for none.
fn is_mark([longitude, latitude]: [f64; 2]) -> bool {
    let is_nines = |it: f64| [999.0, 9999.0, 99_999.0].contains(&it.abs().trunc());
    is_nines(longitude)
        || is_nines(latitude)
        || latitude == -90.0
        || latitude.trunc() == -99.0
        || [longitude, latitude] == [0.0; 2]
}

fn is_netcdf(path: &Path) -> bool {
    let mut start = [0; 4];
    let read = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && matches!(&start, b"\x89HDF" | [b'C', b'D', b'F', 1 | 2 | 5])
}

impl Tracks {
    /// Reads the files of a case whose paths start from `folder`, for a grid that is flat or not.
    pub fn read(options: &Buoys, folder: &Path, geographic: bool) -> Result<Self> {
        let mut tracks = Self { geographic, ..Self::default() };
        for pattern in &options.file {
            for path in expand(&folder.join(pattern))? {
                let name = path.file_stem().unwrap_or_default().to_string_lossy();
                if is_netcdf(&path) {
                    #[cfg(not(feature = "netcdf"))]
                    return Err(super::without_netcdf("a CF trajectory file"));
                    #[cfg(feature = "netcdf")]
                    cf::read(&path, &name, &mut tracks)?;
                } else {
                    rows::read(&read_table(&path)?, &name, options.decimal, &mut tracks)
                        .map_err(|fault| fault.in_file(&path))?;
                }
            }
        }
        if tracks.fixes.is_empty() && !options.file.is_empty() {
            return Err(Error::file(format!(
                "{} holds no place of a buoy",
                options.file[0].display()
            )));
        }
        Ok(tracks)
    }

    /// Refuses a file whose places are not of the grid's kind.
    fn check_kind(&self, geographic: bool) -> std::result::Result<(), String> {
        match (geographic, self.geographic) {
            (true, false) => {
                Err("it gives longitude and latitude, but the grid is flat. Give x and y.".into())
            }
            (false, true) => {
                Err("it gives x and y, but the grid is on the sphere. Give longitude and latitude."
                    .into())
            }
            _ => Ok(()),
        }
    }

    /// Adds a fix, unless its place is NaN or marked as missing.
    fn add(&mut self, name: &str, fix: Fix<Option<DateTime>>) -> std::result::Result<(), String> {
        if fix.place.iter().any(|it| it.is_nan()) || (self.geographic && is_mark(fix.place)) {
            self.missing += 1;
            return Ok(());
        }
        check_buoy(name, fix.place, self.geographic)?;
        match self.fixes.get_mut(name) {
            Some(known) if fix.time.is_none() || known[0].time.is_none() => {
                return Err(format!("the buoy {name:?} has several places, but no time for each."));
            }
            Some(known) => known.push(fix),
            None => _ = self.fixes.insert(name.to_owned(), vec![fix]),
        }
        Ok(())
    }

    /// Each name with its fixes in the order of time, on a clock that now shows `start`.
    ///
    /// Of several at one time the first counts. A date that the calendar lacks has no time.
    pub fn on(&self, clock: &Clock, start: f64) -> impl Iterator<Item = (&str, Vec<Fix>)> {
        self.fixes.iter().map(move |(name, all)| {
            let timed = all.iter().filter_map(|&Fix { time, place }| {
                Some(Fix { time: time.map_or(Some(start), |date| clock.seconds(date))?, place })
            });
            let mut fixes: Vec<Fix> = timed.collect();
            fixes.sort_by(|a, b| a.time.total_cmp(&b.time));
            fixes.dedup_by_key(|fix| fix.time);
            (name.as_str(), fixes)
        })
    }
}

/// Refuses a name or a place that no buoy can have.
pub fn check_buoy(
    name: &str,
    [x, y]: [f64; 2],
    geographic: bool,
) -> std::result::Result<(), String> {
    if name.is_empty() || name.contains(char::is_control) {
        return Err(format!("{name:?} is no name for a buoy: it must be one line of text."));
    }
    match geographic {
        true if x.abs() <= 360.0 && y.abs() <= 90.0 => Ok(()),
        false if x.hypot(y) < 1e12 => Ok(()),
        true => Err(format!(
            "longitude {x} and latitude {y}, of the buoy {name:?}, are no place on the Earth."
        )),
        false => Err(format!("({x}, {y}) is no place for the buoy {name:?}.")),
    }
}
