//! The buoys in a restart file.

use crate::Result;
use crate::diagnostics::buoys::{Buoy, Buoys, Forecast, LEADS};
use crate::io::restart::Reader;

const NAMES: &str = "buoy_names";
const TABLES: [&str; 2] = ["buoys", "forecasts"];
const COLUMNS: [usize; 2] = [7, 8 + 2 * (LEADS + 1)];

fn row(&Buoy { release, place: [x, y], is_lost, carrier }: &Buoy) -> [f64; COLUMNS[0]] {
    let (id, [at_x, at_y]) = carrier.map_or((-1.0, [0.0; 2]), |(id, at)| (id as f64, at));
    [release, x, y, f64::from(is_lost), id, at_x, at_y]
}

fn buoy(row: &[f64]) -> Buoy {
    let [release, x, y, lost, id, at @ ..]: [f64; COLUMNS[0]] = super::restore::padded(row);
    Buoy {
        release,
        place: [x, y],
        is_lost: lost > 0.0,
        carrier: (id >= 0.0).then_some((id as u64, at)),
    }
}

/// The attribute that has a line for each name.
pub fn names(buoys: &Buoys) -> (&'static str, String) {
    (NAMES, buoys.named.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join("\n"))
}

/// The name, the columns and the values of each table. Forecasts from `now` on come from the case.
pub fn tables(buoys: &Buoys, now: f64) -> [(&'static str, usize, Vec<f64>); 2] {
    let begun = buoys.forecasts.iter().take_while(|it| it.buoy.release < now);
    let forecasts = begun
        .flat_map(|it| [&row(&it.buoy)[..], &[it.track as f64], it.path.as_flattened()].concat());
    let named = buoys.named.iter().flat_map(|(_, buoy)| row(buoy));
    [(TABLES[0], COLUMNS[0], named.collect()), (TABLES[1], COLUMNS[1], forecasts.collect())]
}

pub fn read(file: &Reader) -> Result<Buoys> {
    let (mut buoys, [rows, forecasts]) =
        (Buoys::default(), [file.whole(TABLES[0])?, file.whole(TABLES[1])?]);
    if rows.is_empty() {
        return Ok(buoys);
    }
    let names = file.text(NAMES)?;
    buoys.named = names.lines().map(str::to_owned).zip(rows.chunks(COLUMNS[0]).map(buoy)).collect();
    let forecast = |row: &[f64]| Forecast {
        buoy: buoy(row),
        track: row[COLUMNS[0]] as usize,
        path: std::array::from_fn(|day| [0, 1].map(|k| row[COLUMNS[0] + 1 + 2 * day + k])),
    };
    buoys.forecasts = forecasts.chunks_exact(COLUMNS[1]).map(forecast).collect();
    match buoys.named.len() * COLUMNS[0] == rows.len() {
        true => Ok(buoys),
        false => Err(file.fault("its buoys are not as many as their names")),
    }
}
