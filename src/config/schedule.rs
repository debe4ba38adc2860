//! The `[time]`, `[output]` and `[run]` tables.

use serde::Deserialize;

use super::duration::Duration;
use super::number::{not_negative, positive, positive_share};
use super::source::date_text;

/// The longest that forcing is held steady, unless the case says otherwise, in s.
pub const USUAL_COUPLING: f64 = 600.0;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Time {
    #[serde(deserialize_with = "date_text")]
    pub start: Option<String>,
    pub calendar: Option<String>,
    #[serde(deserialize_with = "not_negative")]
    pub duration: Option<Duration>,
    #[serde(deserialize_with = "positive")]
    pub coupling: Option<Duration>,
    #[serde(deserialize_with = "positive")]
    pub step: Option<Duration>,
    /// The chosen step as a share of the longest stable one.
    #[serde(deserialize_with = "positive_share")]
    pub step_fraction: Option<f64>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Output {
    #[serde(deserialize_with = "positive")]
    pub every: Option<Duration>,
    #[serde(deserialize_with = "positive")]
    pub series_every: Option<Duration>,
    #[serde(deserialize_with = "positive")]
    pub restart_every: Option<Duration>,
    pub fields: Option<Vec<String>>,
    pub grains: bool,
    /// Whether bonds, broken bonds and contact forces are written.
    pub bonds: bool,
    /// Whether the energy ledger is kept.
    pub energy: bool,
    /// Whether the floes' outlines are written; by default, if the case gives any.
    pub outlines: Option<bool>,
    #[serde(deserialize_with = "super::floe_sizes::bins")]
    pub floe_sizes: Option<super::floe_sizes::SizeBins>,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            every: None,
            series_every: None,
            restart_every: None,
            fields: None,
            grains: true,
            bonds: false,
            energy: false,
            outlines: None,
            floe_sizes: None,
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Run {
    #[serde(deserialize_with = "positive")]
    pub threads: Option<usize>,
    /// Whether the sweep is in its scalar form, as a check of the vector one.
    pub scalar: bool,
    /// Whether a restart may have another coast, or other laws.
    pub refit_restart: bool,
    /// A small forcing file that the command makes if it is not there.
    pub sample_forcing: Option<std::path::PathBuf>,
    /// Likewise a labelled image of floes, and an eddy for them.
    pub sample_floes: Option<std::path::PathBuf>,
    pub sample_eddy: Option<std::path::PathBuf>,
}

/// How many times `part` goes into `whole`, if that is a whole number.
pub fn times_in(part: f64, whole: f64) -> Option<u64> {
    let times = (whole / part).round();
    (times >= 1.0 && (times * part - whole).abs() <= 1e-9 * whole).then_some(times as u64)
}

impl super::Case {
    /// The interval at which an offline run exchanges with its forcing, in s.
    pub(crate) fn coupling(&self) -> f64 {
        let Output { every, series_every, .. } = self.output;
        let written = [every, series_every].into_iter().flatten().map(Duration::seconds);
        match (self.time.coupling, written.reduce(f64::min)) {
            (Some(given), _) => given.seconds(),
            (None, Some(often)) => often / (often / USUAL_COUPLING).ceil(),
            (None, None) => USUAL_COUPLING,
        }
    }
}
