//! `grains.nc`: grains on (time, grain), where a grain's index is its id.

use std::path::Path;

use netcdf::{FileMut, Options};

use super::{About, FILL, Records, Variable};
use crate::Result;

/// How many ids lie together on the disk when their number can grow.
const CHUNK: usize = 1024;

pub struct GrainsFile {
    records: Records,
    /// How many indices have been written.
    named: usize,
}

impl GrainsFile {
    /// A file for `count` ids, or for any number if there `may_be_more`.
    pub fn create(
        path: &Path,
        about: &About,
        (count, may_be_more): (usize, bool),
        is_slice: bool,
        columns: &[Variable],
    ) -> Result<Self> {
        // Only NetCDF-4 lets a second dimension grow, or be empty.
        let grows = may_be_more || count == 0;

        let is_coordinate = |column: &Variable| column.units.starts_with("degrees_");
        let define = |file: &mut FileMut| {
            file.add_dimension("grain", if grows { 0 } else { count })?;
            if is_slice {
                file.add_attribute("slice", "vertical")?;
            }
            let mut ids =
                Variable::new("grain", "1", "id of the grain").define(file, &["grain"])?;
            if grows {
                ids.set_chunking(&[16 * CHUNK])?;
                ids.set_compression(1, true)?;
            }
            for column in columns {
                let mut variable = column.define(file, &["time", "grain"])?;
                variable.set_fill_value(FILL)?;
                if columns.iter().any(is_coordinate) && !is_coordinate(column) {
                    variable.put_attribute("coordinates", "longitude latitude")?;
                }
                if grows {
                    // Ids that are gone then take next to no room.
                    variable.set_chunking(&[1, CHUNK])?;
                    variable.set_compression(1, false)?;
                }
            }
            Ok(())
        };
        let options = if grows { Options::NETCDF4 } else { Options::_64BIT_OFFSET };
        let mut file = Self { records: Records::create(path, options, about, define)?, named: 0 };
        file.name_up_to(count)?;
        Ok(file)
    }

    fn name_up_to(&mut self, end: usize) -> Result<()> {
        while self.named < end {
            let ids = self.named..end.min(self.named + 16 * CHUNK);
            self.named = ids.end;
            self.records.put("grain", &ids.clone().map(|id| id as f64).collect::<Vec<_>>(), ids)?;
        }
        Ok(())
    }

    /// Writes a column of the record in hand, for ids that rise. Those left out stay as fill.
    pub fn put(
        &mut self,
        name: &str,
        ids: &[usize],
        mut values: impl Iterator<Item = f64>,
    ) -> Result<()> {
        let Some(&last) = ids.last() else { return Ok(()) };
        self.name_up_to(last + 1)?;
        if self.records.finished == 0 && last + 1 < self.named {
            // libnetcdf misreads a variable that is shorter than its second unlimited dimension.
            self.records.put(name, &[FILL], (0, self.named - 1..self.named))?;
        }
        // Chunks without any grain are never written.
        for near in ids.chunk_by(|a, b| b / CHUNK <= a / CHUNK + 1) {
            let span = near[0]..near[near.len() - 1] + 1;
            let mut run = vec![FILL; span.len()];
            near.iter().zip(&mut values).for_each(|(id, value)| run[id - span.start] = value);
            self.records.put(name, &run, (self.records.finished, span))?;
        }
        Ok(())
    }

    /// Fails unless the disk has room for a record of so many numbers.
    pub fn make_room(&self, numbers: usize) -> Result<()> {
        self.records.make_room(numbers)
    }

    pub fn finish(&mut self, time: f64) -> Result<()> {
        self.records.finish(time)
    }
}
