//! The records of forecasts, which have a start and a step each, at the times for which they hold.

use super::{Dataset, Hints, TimeAxis, Variable};
use crate::Result;
use crate::config::duration::seconds_in;

#[derive(Clone, Debug)]
pub struct Forecasts {
    /// The place of the steps among the field's dimensions, if it has several.
    pub step: Option<usize>,
    /// The start and the step of each record. Of those that hold for one time, the latest start is
    /// kept.
    pub entries: Vec<[usize; 2]>,
    pub axis: TimeAxis,
}

impl Forecasts {
    /// None unless a field's `time` is that at which its forecasts start.
    pub(super) fn of(
        file: &Dataset,
        field: &Variable,
        time: &Variable,
        hints: &Hints,
    ) -> Result<Option<Self>> {
        let is_own = |it: &&Variable| {
            it.is_numeric() && it.dimensions.iter().all(|(name, _)| field.place_of(name).is_some())
        };
        let own = || file.variables.iter().filter(is_own);
        let is_valid = |it: &&Variable| {
            (it.plain_name() == "valid_time"
                || it.standard_name() == "time"
                || it.name == time.name)
                && it.dimensions.len() == 2
                && it.dimensions.first() == time.dimensions.first()
        };
        let is_period =
            |it: &&Variable| it.standard_name() == "forecast_period" && it.dimensions.len() <= 1;
        let (along, mut axis) = match (own().find(is_valid), own().find(is_period)) {
            _ if hints.source.time.is_some() && time.dimensions.len() < 2 => return Ok(None),
            (Some(valid), _) => {
                (valid.dimensions.last(), TimeAxis::read(file, valid, field, hints)?)
            }
            (None, Some(period)) if time.standard_name().contains("reference") => {
                let unit = period.units().and_then(|it| seconds_in(&it.to_lowercase()));
                let unit = unit.ok_or_else(|| {
                    file.fault(format!(
                        "{} has no units of time. Name the time for which each record holds in {}.",
                        period.name,
                        hints.key("time")
                    ))
                })?;
                let (mut axis, leads) =
                    (TimeAxis::read(file, time, field, hints)?, file.numbers(period)?);
                let is_paired = period.dimensions == time.dimensions;
                axis.seconds = match is_paired {
                    true => axis
                        .seconds
                        .iter()
                        .zip(&leads)
                        .map(|(start, lead)| start + unit * lead)
                        .collect(),
                    false => axis
                        .seconds
                        .iter()
                        .flat_map(|start| leads.iter().map(move |lead| start + unit * lead))
                        .collect(),
                };
                (period.dimensions.first().filter(|_| !is_paired), axis)
            }
            _ => return Ok(None),
        };
        if axis.seconds.iter().any(|it| !it.is_finite()) {
            return Err(file.fault(format!("the step of a forecast is missing. Name the time for which each record holds in {}.", hints.key("time"))));
        }
        let (steps, chosen) =
            (along.map_or(1, |it| it.1), along.and_then(|(name, _)| hints.source.index.get(name)));
        let mut kept: Vec<usize> = (0..axis.seconds.len())
            .filter(|k| chosen.is_none_or(|step| k % steps == *step))
            .collect();
        kept.sort_by(|&a, &b| {
            axis.seconds[a].total_cmp(&axis.seconds[b]).then((a % steps).cmp(&(b % steps)))
        });
        kept.dedup_by_key(|k| axis.seconds[*k]);
        (axis.seconds, axis.bounds) = (kept.iter().map(|&k| axis.seconds[k]).collect(), Vec::new());
        let entries = kept.into_iter().map(|k| [k / steps, k % steps]).collect();
        Ok(Some(Self { step: along.and_then(|(name, _)| field.place_of(name)), entries, axis }))
    }
}
