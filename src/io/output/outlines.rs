//! `outlines.geojson`: a feature for each floe at each record. It is whole after every record.

use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::Result;
use crate::io::outlines::Floe;
use crate::io::unwritable;

const START: &str = "{\"type\":\"FeatureCollection\",\"features\":[";
const END: &str = "\n]}\n";

pub struct OutlinesFile {
    file: File,
    path: PathBuf,
    is_empty: bool,
}

impl OutlinesFile {
    pub fn create(path: &Path) -> Result<Self> {
        let create = || {
            let mut file = File::create(path)?;
            file.write_all(format!("{START}{END}").as_bytes()).map(|()| file)
        };
        Ok(Self {
            file: create().map_err(|why| unwritable(path, why))?,
            path: path.into(),
            is_empty: true,
        })
    }

    pub fn record(&mut self, time: f64, floes: &[Floe]) -> Result<()> {
        let mut text = String::new();
        for floe in floes {
            text += if std::mem::take(&mut self.is_empty) { "\n" } else { ",\n" };
            text += &floe.geojson(time);
        }
        let written = self
            .file
            .seek(SeekFrom::End(-(END.len() as i64)))
            .and_then(|_| self.file.write_all((text + END).as_bytes()));
        written.map_err(|why| unwritable(&self.path, why))
    }
}
