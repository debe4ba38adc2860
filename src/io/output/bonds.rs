//! `bonds.nc`: the contacts, bonds and newly broken bonds of each record, one after another.

use std::path::Path;

use netcdf::{FileMut, Options};

use super::{About, Records, Variable};
use crate::Result;

const COLUMNS: [Variable; 10] = [
    Variable::new("x1", "m", "x of the first grain"),
    Variable::new("y1", "m", "y of the first grain"),
    Variable::new("x2", "m", "x of the second grain, or of the point on a wall"),
    Variable::new("y2", "m", "y of the second grain, or of the point on a wall"),
    Variable::new("role", "1", "0 contact, 1 bond, 2 bond that broke since the record before"),
    Variable::new("normal_force", "N", "normal force, tension positive"),
    Variable::new(
        "tangential_force",
        "N",
        "force on the first grain to the left of the line to the second",
    ),
    Variable::new("grain1", "1", "id of the first grain"),
    Variable::new("grain2", "1", "id of the second grain; -1 for a wall"),
    Variable::new(
        "failure",
        "1",
        "0 none, 1 tension, 2 compression, 3 shear, 4 twisting, 5 rolling, 6 parting",
    ),
];

pub struct BondsFile {
    records: Records,
    /// How many links have been written, and how many of them in earlier records.
    written: usize,
    earlier: usize,
}

impl BondsFile {
    pub fn create(path: &Path, about: &About) -> Result<Self> {
        let define = |file: &mut FileMut| {
            file.add_unlimited_dimension("link")?;
            Variable::new("count", "1", "number of links in the record").define(file, &["time"])?;
            COLUMNS
                .iter()
                .try_for_each(|column| column.define(file, &["link"])?.set_chunking(&[4096]))
        };
        Ok(Self {
            records: Records::create(path, Options::NETCDF4, about, define)?,
            written: 0,
            earlier: 0,
        })
    }

    /// Fails unless the disk has room for a record of so many links.
    pub fn make_room(&self, links: usize) -> Result<()> {
        self.records.make_room(links * COLUMNS.len())
    }

    /// Adds links to the record in hand.
    pub fn put(&mut self, links: &[[f64; COLUMNS.len()]]) -> Result<()> {
        let rows = self.written..self.written + links.len();
        for (index, column) in COLUMNS.iter().enumerate().filter(|_| !links.is_empty()) {
            let values: Vec<f64> = links.iter().map(|link| link[index]).collect();
            self.records.put(column.name, &values, rows.clone())?;
        }
        self.written = rows.end;
        Ok(())
    }

    pub fn finish(&mut self, time: f64) -> Result<()> {
        let (count, record) = (self.written - self.earlier, self.records.finished);
        self.earlier = self.written;
        self.records.put("count", &[count as f64], record..record + 1)?;
        self.records.finish(time)
    }
}
