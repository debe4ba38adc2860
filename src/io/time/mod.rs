//! Dates, the CF calendars, and the clock of a run.

mod calendar;
mod date;
#[cfg(test)]
mod tests;

pub use calendar::Calendar;
pub use date::DateTime;

#[cfg(any(test, feature = "netcdf"))]
use crate::config::duration::seconds_in;
use crate::{Error, Result};

const DAY: f64 = 86_400.0;

/// Ties a count of seconds to dates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    /// The date at zero seconds. [`Clock::new`] checks that the calendar has it.
    pub start: DateTime,
    /// The calendar in which the seconds pass.
    pub calendar: Calendar,
}

impl Clock {
    /// A clock that starts on a date which its calendar has.
    pub fn new(start: DateTime, calendar: Calendar) -> Result<Self> {
        if !calendar.has(start) {
            let name = calendar.name();
            return Err(Error::case(format!("the {name} calendar has no date {start}")));
        }
        Ok(Self { start, calendar })
    }

    /// Reads typed text as the start. An offset from UTC is taken off in the given calendar.
    pub fn parse(text: &str, calendar: Calendar) -> Result<Self> {
        let (local, offset) = DateTime::parse_with_offset(text)?;
        let start = Self::new(local, calendar)?.date(-offset);
        Ok(Self { start, calendar })
    }

    /// Reads CF units such as `hours since 1900-01-01`: the clock, and the seconds in one unit.
    #[cfg(any(test, feature = "netcdf"))]
    pub fn from_units(units: &str, calendar: Calendar) -> Result<(Self, f64)> {
        let lower = units.trim().to_lowercase();
        let refuse = |why: &str| Error::file(format!("the time units \"{units}\" {why}"));
        let (unit, origin) = lower
            .split_once(" since ")
            .ok_or_else(|| refuse("are not of the form \"hours since 2000-01-01\""))?;
        let seconds = match (unit.trim(), calendar) {
            ("month" | "months", Calendar::Day360) => 30.0 * DAY,
            ("common_year" | "common_years", _) => 365.0 * DAY,
            ("month" | "months" | "year" | "years", _) => {
                return Err(refuse("count months or years, which vary in length"));
            }
            (unit, _) => seconds_in(unit).ok_or_else(|| refuse("count an unknown unit"))?,
        };
        Ok((Self::parse(origin, calendar)?, seconds))
    }

    /// The time after so many months: on the same day, or the last before it that the month has.
    #[cfg(feature = "netcdf")]
    pub fn after_months(&self, count: i32) -> f64 {
        let months = 12 * self.start.year + i32::from(self.start.month) - 1 + count;
        let date = |day: u8| DateTime {
            year: months.div_euclid(12),
            month: months.rem_euclid(12) as u8 + 1,
            day,
            ..self.start
        };
        (1..=self.start.day).rev().find_map(|day| self.seconds(date(day))).unwrap_or(f64::NAN)
    }

    /// The date at a time on this clock.
    pub fn date(&self, seconds: f64) -> DateTime {
        self.calendar.add(self.start, seconds)
    }

    /// The time of a date on this clock, or `None` if the calendar lacks the date.
    pub fn seconds(&self, date: DateTime) -> Option<f64> {
        self.calendar.has(date).then(|| self.calendar.seconds_between(self.start, date))
    }
}
