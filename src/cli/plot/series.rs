//! The time series of a run.

use std::path::Path;

use super::axis::{sentence, time_unit, typeset};
use super::chart::{Figure, Panel, Series};
use super::files::Run;
use crate::{Error, Result};

/// A quantity at each time. The first of a table is the time itself, in seconds.
#[derive(Debug, PartialEq)]
pub struct Column {
    pub name: String,
    pub units: String,
    pub values: Vec<f64>,
}

impl Column {
    fn new(name: &str, units: &str) -> Self {
        Self { name: name.trim().to_owned(), units: units.to_owned(), values: Vec::new() }
    }

    /// The name of the vector or tensor of which this is a component, and which one it is.
    fn stem(&self) -> (&str, &str) {
        let parts = self.name.rsplit_once('_');
        (parts.filter(|(_, end)| ["x", "y", "xx", "yy", "xy"].contains(end)))
            .unwrap_or((&self.name, ""))
    }
}

/// A panel for each quantity in `series.csv`, or without that file for totals of the fields.
pub fn figure(dir: &Path, run: &Run) -> Result<Option<Figure>> {
    let path = dir.join("series.csv");
    let mut columns = if path.exists() { read(&path)? } else { Vec::new() };
    if columns.len() < 2 || columns[0].values.is_empty() {
        columns = totals(run)?;
    }
    let (times, columns) = (&columns[0].values, &columns[1..]);
    let (unit, seconds) = time_unit(times.iter().copied().fold(0.0, f64::max));
    let panel = |group: &[Column]| {
        let (title, units) = (sentence(group[0].stem().0), typeset(&group[0].units));
        group.iter().fold(Panel::new(&title, &format!("time ({unit})"), &units), |panel, column| {
            let points = times.iter().zip(&column.values).map(|(time, &v)| [time / seconds, v]);
            panel.with(Series::line(column.stem().1, points))
        })
    };
    let groups = columns.chunk_by(|a, b| a.stem().0 == b.stem().0 && a.units == b.units);
    Ok((!columns.is_empty()).then(|| Figure::new(&run.title(), groups.map(panel))))
}

/// Reads a table whose headings are of the form `name [units]`.
pub fn read(path: &Path) -> Result<Vec<Column>> {
    let fault = |why: String| {
        Error::file(format!("{why}. Mend the file, or move it away to plot totals of the fields."))
    };
    let unreadable = |error: &dyn std::fmt::Display| fault(error.to_string()).at(path.display());
    let bytes = std::fs::read(path).map_err(|error| unreadable(&error))?;
    // A killed run may stop in the middle of a line, and so of a number.
    let finished = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
    let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(&bytes[..finished]);
    let column = |heading: &str| {
        let (name, units) = heading.split_once('[').unwrap_or((heading, ""));
        Column::new(name, units.trim_end_matches(']'))
    };
    let headings = reader.headers().map_err(|error| unreadable(&error))?;
    let mut columns: Vec<_> = headings.iter().map(column).collect();
    for row in reader.records() {
        let row = row.map_err(|error| unreadable(&error))?;
        let line = row.position().map_or(0, csv::Position::line);
        for (column, text) in columns.iter_mut().zip(&row) {
            let value = if text.is_empty() { Ok(f64::NAN) } else { text.parse() };
            column.values.push(value.map_err(|_| {
                fault(format!("{} is \"{text}\", which is not a number", column.name))
                    .at(format!("{}:{line}", path.display()))
            })?);
        }
    }
    Ok(columns)
}

/// Sums over the sea, of those that the fields allow.
pub fn totals(run: &Run) -> Result<Vec<Column>> {
    type Density = fn(&[f64]) -> f64;
    let sums: [(&str, &str, &[&str], Density); 4] = [
        ("ice_area", "m2", &["concentration"], |v| v[0]),
        ("volume", "m3", &["volume"], |v| v[0]),
        ("mass", "kg", &["mass"], |v| v[0]),
        ("kinetic_energy_of_cell_means", "J", &["mass", "ice_velocity_x", "ice_velocity_y"], |v| {
            0.5 * v[0] * (v[1] * v[1] + v[2] * v[2])
        }),
    ];
    let mut columns = vec![Column { values: run.fields.times.clone(), ..Column::new("time", "s") }];
    for (name, units, needs, density) in sums {
        if !needs.iter().all(|need| run.fields.has(need)) {
            continue;
        }
        let mut column = Column::new(name, units);
        for record in 0..=run.last() {
            let fields: Vec<_> =
                needs.iter().map(|need| run.field(need, record)).collect::<Result<_>>()?;
            let amount = |cell: usize| {
                let mut values = [0.0; 3];
                values.iter_mut().zip(&fields).for_each(|(value, field)| *value = field[cell]);
                run.mesh.areas[cell] * density(&values)
            };
            let amounts = (0..run.mesh.len()).filter(|&cell| run.mesh.is_sea(cell)).map(amount);
            column.values.push(amounts.filter(|amount| !amount.is_nan()).sum());
        }
        columns.push(column);
    }
    Ok(columns)
}
