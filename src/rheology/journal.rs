//! Finished runs, kept on disk so that a sweep can be taken up again or widened.

use std::path::{Path, PathBuf};

use super::point::Values;
use crate::Result;
use crate::io::unwritable;

/// The place of one run, named by all that its result depends on.
pub struct Entry(PathBuf);

impl Entry {
    pub fn new(folder: &Path, key: &str) -> Self {
        // FNV-1a, which unlike the standard hasher is the same in every build.
        const START: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
        const PRIME: u128 = (1 << 88) + 0x13b;
        let bytes = env!("CARGO_PKG_VERSION").bytes().chain(key.bytes());
        let hash = bytes.fold(START, |hash, byte| (hash ^ u128::from(byte)).wrapping_mul(PRIME));
        Self(folder.join(format!("{hash:032x}.json")))
    }

    /// None if the run has not been done, or if its file was cut short.
    pub fn read(&self) -> Option<Vec<Values>> {
        serde_json::from_slice(&std::fs::read(&self.0).ok()?).ok()
    }

    pub fn write(&self, intervals: &[Values]) -> Result<()> {
        let text = serde_json::to_vec(intervals).map_err(|why| unwritable(&self.0, why))?;
        std::fs::write(&self.0, text).map_err(|why| unwritable(&self.0, why))
    }
}
