//! The `[buoys]` table.

use std::path::PathBuf;

use serde::Deserialize;

use super::duration::Duration;
use super::floe_file::DecimalMark;
use super::number::{not_negative, positive};
use super::source::one_or_many;

/// Tracks are written about this often, unless the case says otherwise, in s.
const USUAL_INTERVAL: f64 = 3600.0;

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Buoys {
    /// Paths or globs.
    #[serde(deserialize_with = "one_or_many")]
    pub file: Vec<PathBuf>,
    #[serde(deserialize_with = "positive")]
    pub every: Option<Duration>,
    /// The longest time between two fixes over which a track is interpolated.
    #[serde(deserialize_with = "not_negative")]
    pub max_gap: Duration,
    /// Whether more buoys are released on the tracks each day, to be scored.
    pub forecasts: bool,
    pub decimal: Option<DecimalMark>,
}

impl Default for Buoys {
    fn default() -> Self {
        Self {
            file: Vec::new(),
            every: None,
            max_gap: Duration(6.0 * 3600.0),
            forecasts: true,
            decimal: None,
        }
    }
}

impl super::Case {
    /// The time between the records of `buoys.nc`.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command writes them"))]
    pub(crate) fn buoy_interval(&self) -> Duration {
        let written = [self.output.every, self.output.series_every].into_iter().flatten();
        let usual = written.map(Duration::seconds).fold(USUAL_INTERVAL, f64::min);
        let coupling = self.coupling();
        self.buoys.every.unwrap_or(Duration((usual / coupling).round().max(1.0) * coupling))
    }
}
