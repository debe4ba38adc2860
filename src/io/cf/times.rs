//! The times of a field's records.

use super::{Dataset, Hints, Methods, Slice, Variable, role};
use crate::Result;
use crate::io::time::{Calendar, Clock};

#[derive(Clone, Debug)]
pub struct TimeAxis {
    pub clock: Clock,
    /// Of each record's stamp.
    pub seconds: Vec<f64>,
    /// When each record's interval starts and ends; empty if the file does not say.
    pub bounds: Vec<[f64; 2]>,
    /// Whether the field is a mean or the like over those, if it says.
    pub is_mean: Option<bool>,
}

/// The units of ICON, in which 19790131.75 is six in the evening.
const DIGITS: &str = "day as %Y%m%d.%f";

fn counts_time(variable: &Variable) -> bool {
    variable.is_numeric()
        && variable.units().is_some_and(|it| it.to_lowercase().contains(" since ") || it == DIGITS)
}

/// The variable that holds the times of a field.
pub(super) fn time_variable<'d>(
    file: &'d Dataset,
    field: &Variable,
    hints: &Hints,
) -> Result<Option<&'d Variable>> {
    if let Some(name) = &hints.source.time {
        return file.variable(name).map(Some).ok_or_else(|| file.lacks(name, &hints.key("time")));
    }
    let rank = |it: &Variable| {
        let is_own = matches!(&it.dimensions[..], [only] if only.0 == it.name);
        let is_named = it.standard_name() == "time" || role::is_time(&it.name);
        let runs_along = |(name, _): &(String, usize)| field.place_of(name).is_some();
        let fits = match &it.dimensions[..] {
            [] => field.lists(it) || it.plain_name() == "time",
            [only] => runs_along(only) || (only.1 == 1 && it.plain_name() == "time"),
            _ => false,
        };
        let is_time = counts_time(it) || (is_own && is_named && it.is_numeric());
        let is_valid_time = !it.standard_name().contains("reference");
        // XIOS gives means and instants each their own time, beside that of the dimension.
        let is_listed = field.lists(it)
            && ["time_centered", "time_instant"].contains(&it.plain_name().as_str());
        let order = [is_valid_time, is_listed, is_own, field.lists(it), is_named];
        (fits && is_time).then(|| (counts_time(it), it.count() > 1, order))
    };
    let ranked = file.variables.iter().rev().filter_map(|it| Some((rank(it)?, it)));
    Ok(ranked.max_by_key(|(rank, _)| *rank).map(|(_, variable)| variable))
}

/// The tables of text in which MPAS dates its records.
fn written_dates(file: &Dataset, records: usize) -> Option<Vec<&Variable>> {
    let table = |name: &&str| {
        file.variable(name).filter(|it| {
            !it.is_numeric() && matches!(it.dimensions[..], [(_, rows), _] if rows == records)
        })
    };
    let all: [&[&str]; 3] = [
        &["xtime_startDaily", "xtime_endDaily"],
        &["xtime_startMonthly", "xtime_endMonthly"],
        &["xtime"],
    ];
    all.iter().find_map(|names| names.iter().map(table).collect())
}

fn calendar(file: &Dataset, time: &Variable, hints: &Hints) -> Result<Calendar> {
    let of_mpas = || {
        file.attributes.text("config_calendar_type").map(|it| it.trim_start_matches("gregorian_"))
    };
    (hints.source.calendar.as_deref())
        .or_else(|| time.text("calendar").or(time.text("calendar_type")))
        .or_else(|| file.attributes.text("calendar").or_else(of_mpas))
        .map_or(Ok(Calendar::Standard), Calendar::parse)
        .map_err(|why| file.fault(format!("{}: {why}. Set {}.", time.name, hints.key("calendar"))))
}

/// A clock that starts at the first of some dates, and the time of each.
fn count(dates: &[String], calendar: Calendar) -> Result<(Clock, Vec<f64>)> {
    let clock = Clock::parse(dates.first().map_or("", String::as_str), calendar)?;
    let seconds = |date: &String| {
        Ok(calendar.seconds_between(clock.start, Clock::parse(date, calendar)?.start))
    };
    Ok((clock, dates.iter().map(seconds).collect::<Result<_>>()?))
}

/// What the numbers of a time variable count.
#[derive(Clone, Copy)]
struct Count {
    clock: Clock,
    /// Seconds, or months of the calendar.
    unit: f64,
    is_monthly: bool,
}

impl Count {
    /// Months and years are those of the calendar, as CDO writes them.
    fn new(units: &str, calendar: Calendar) -> Result<Self> {
        let lower = units.trim().to_lowercase();
        match lower
            .split_once(" since ")
            .map(|(unit, origin)| (unit.trim().trim_end_matches('s'), origin))
        {
            Some((unit @ ("month" | "year"), origin)) => Ok(Self {
                clock: Clock::parse(origin, calendar)?,
                unit: if unit == "year" { 12.0 } else { 1.0 },
                is_monthly: true,
            }),
            _ => Clock::from_units(units, calendar).map(|(clock, unit)| Self {
                clock,
                unit,
                is_monthly: false,
            }),
        }
    }

    fn seconds(self, number: f64) -> f64 {
        let count = number * self.unit;
        match self.is_monthly {
            false => count,
            true if count.abs() < 1e6 => {
                let [from, to] =
                    [0, 1].map(|more| self.clock.after_months(count.floor() as i32 + more));
                from + (count - count.floor()) * (to - from)
            }
            true => f64::NAN,
        }
    }
}

impl TimeAxis {
    /// The times of a field's records, or `None` if it has none or they are not needed.
    pub fn new(
        file: &Dataset,
        field: &Variable,
        slice: &Slice,
        hints: &Hints,
    ) -> Result<Option<Self>> {
        if let Some(forecasts) = &slice.forecasts {
            return Ok(Some(forecasts.axis.clone()));
        }
        let source = hints.source;
        let records = slice.time.map_or(1, |place| field.dimensions[place].1);
        let is_optional = (records == 1 || source.record.is_some())
            && (source.time.is_none() && source.time_units.is_none() && source.calendar.is_none());
        let dates = written_dates(file, records).unwrap_or_default();
        let axis = match time_variable(file, field, hints)? {
            Some(time) if time.count() == records => Self::read(file, time, field, hints),
            None if !dates.is_empty() => Self::of_text(file, dates, hints),
            None if records == 1 => return Ok(None),
            _ => Err(file.fault(format!(
                "no variable gives the times of the {records} records of {}. Name it in {}, or \
                 hold one record with {}.",
                field.name,
                hints.key("time"),
                hints.key("record")
            ))),
        };
        if is_optional { Ok(axis.ok()) } else { axis.map(Some) }
    }

    /// From the dates of the records, or of the starts and the ends of their means.
    fn of_text(file: &Dataset, dates: Vec<&Variable>, hints: &Hints) -> Result<Self> {
        let (mut texts, is_mean) = (Vec::new(), dates.len() == 2);
        for variable in &dates {
            texts.extend(file.lines(variable)?.into_iter().map(|it| it.replace('_', "T")));
        }
        let (clock, all) = count(&texts, calendar(file, dates[0], hints)?)
            .map_err(|why| file.fault(format!("{}: {why}.", dates[0].name)))?;
        let (starts, ends) = all.split_at(if is_mean { all.len() / 2 } else { 0 });
        let bounds = starts.iter().zip(ends).map(|(&start, &end)| [start, end]).collect();
        Ok(Self { clock, seconds: ends.to_vec(), bounds, is_mean: Some(is_mean) })
    }

    pub(super) fn read(
        file: &Dataset,
        time: &Variable,
        field: &Variable,
        hints: &Hints,
    ) -> Result<Self> {
        let (source, name, calendar) = (hints.source, &time.name, calendar(file, time, hints)?);
        let refuse = |why| file.fault(format!("{name}: {why}. Set {}.", hints.key("time_units")));
        let units = source.time_units.as_deref().or(time.units()).unwrap_or_default();
        if units == DIGITS {
            let numbers = file.numbers(time)?;
            let days = numbers
                .iter()
                .map(|&it| it as i64)
                .map(|it| format!("{:04}-{:02}-{:02}", it / 10000, it / 100 % 100, it % 100));
            let (clock, mut seconds) =
                count(&days.collect::<Vec<_>>(), calendar).map_err(refuse)?;
            seconds
                .iter_mut()
                .zip(numbers)
                .for_each(|(seconds, it)| *seconds += (it.fract() * 86_400.0).round());
            return Ok(Self {
                clock,
                seconds,
                bounds: Vec::new(),
                is_mean: Methods::of(field).is_of_interval,
            });
        }
        let count = Count::new(units, calendar).map_err(refuse)?;
        let clock = count.clock;
        let seconds: Vec<f64> =
            file.numbers(time)?.into_iter().map(|it| count.seconds(it)).collect();
        if let Some(record) = seconds.iter().position(|it| it.is_nan() || it.abs() > 1e13) {
            return Err(file.fault(format!(
                "{name} is missing or impossible in record {record}. Mend the file, or hold one \
                 record with {}.",
                hints.key("record")
            )));
        }
        let bounds = || {
            let bounds = file.variable(time.text("bounds")?)?;
            let own = bounds.units().filter(|_| source.time_units.is_none());
            let count = own.and_then(|it| Count::new(it, calendar).ok()).unwrap_or(count);
            let (all, offset) = (file.numbers(bounds).ok()?, clock.seconds(count.clock.start)?);
            Some(all.into_iter().map(|bound| count.seconds(bound) + offset).collect::<Vec<_>>())
        };
        let is_whole = |all: &Vec<f64>| {
            all.len() == 2 * seconds.len() && all.iter().all(|end| end.abs() < 1e13)
        };
        let bounds = bounds().filter(is_whole).unwrap_or_default().as_chunks().0.to_vec();
        Ok(Self { clock, seconds, bounds, is_mean: Methods::of(field).is_of_interval })
    }
}
