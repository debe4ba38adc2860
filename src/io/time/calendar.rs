//! Counting days in the calendars of the CF conventions.

use super::{DAY, DateTime};
use crate::{Error, Result};

/// A CF calendar. Leap seconds are not counted in any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Calendar {
    /// Julian up to 1582-10-04, and Gregorian from the next day, 1582-10-15.
    #[default]
    Standard,
    /// Gregorian in all years.
    ProlepticGregorian,
    /// A leap day every fourth year.
    Julian,
    /// Years of 365 days.
    NoLeap,
    /// Years of 366 days.
    AllLeap,
    /// Twelve months of 30 days.
    Day360,
}

const FIRST_GREGORIAN: DateTime = DateTime { year: 1582, month: 10, day: 15, second: 0.0 };

impl Calendar {
    /// Reads any CF spelling of a calendar.
    pub fn parse(name: &str) -> Result<Self> {
        Ok(match name.trim().to_lowercase().as_str() {
            "standard" | "gregorian" | "utc" => Self::Standard,
            "proleptic_gregorian" | "tai" => Self::ProlepticGregorian,
            "julian" => Self::Julian,
            "noleap" | "no_leap" | "365_day" | "365_days" => Self::NoLeap,
            "all_leap" | "366_day" | "366_days" => Self::AllLeap,
            "360_day" | "360_days" | "thirty_day_months" => Self::Day360,
            _ => {
                return Err(Error::case(format!(
                    "\"{name}\" is not one of the calendars standard, proleptic_gregorian, \
                     julian, noleap, all_leap and 360_day"
                )));
            }
        })
    }

    /// The CF name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Standard => "standard",
            Self::ProlepticGregorian => "proleptic_gregorian",
            Self::Julian => "julian",
            Self::NoLeap => "noleap",
            Self::AllLeap => "all_leap",
            Self::Day360 => "360_day",
        }
    }

    /// Whether the date exists in this calendar.
    pub fn has(self, date: DateTime) -> bool {
        self.date_of(self.day_of(date), date.second) == date
    }

    /// The date that many seconds later, to the microsecond.
    pub fn add(self, date: DateTime, seconds: f64) -> DateTime {
        // Whole days are split off first, so that the time of day keeps its digits.
        let days = (seconds / DAY).floor().clamp(-1e11, 1e11);
        let rest = ((seconds - days * DAY + date.second) * 1e6).round() / 1e6;
        let carried = rest.div_euclid(DAY).clamp(-1.0, 2.0);
        self.date_of(self.day_of(date) + (days + carried) as i64, rest.rem_euclid(DAY))
    }

    /// The seconds from one date to another.
    pub fn seconds_between(self, from: DateTime, to: DateTime) -> f64 {
        (self.day_of(to) - self.day_of(from)) as f64 * DAY + (to.second - from.second)
    }

    /// The number of a day, on a count that the three real calendars share.
    fn day_of(self, date: DateTime) -> i64 {
        if self == Self::Standard {
            let rule = if date < FIRST_GREGORIAN { Self::Julian } else { Self::ProlepticGregorian };
            return rule.day_of(date);
        }
        let year = i64::from(date.year);
        let months: i64 = (1..date.month).map(|month| self.month_length(year, month)).sum();
        self.new_year(year) + months + i64::from(date.day) - 1
    }

    fn date_of(self, day: i64, second: f64) -> DateTime {
        if self == Self::Standard {
            let early = day < self.day_of(FIRST_GREGORIAN);
            let rule = if early { Self::Julian } else { Self::ProlepticGregorian };
            return rule.date_of(day, second);
        }
        let four_centuries = self.new_year(400) - self.new_year(0);
        let mut year = (day * 400).div_euclid(four_centuries) + 1;
        while self.new_year(year) > day {
            year -= 1;
        }
        let (mut month, mut left) = (1, day - self.new_year(year));
        while left >= self.month_length(year, month) {
            left -= self.month_length(year, month);
            month += 1;
        }
        DateTime { year: year as i32, month, day: left as u8 + 1, second }
    }

    /// The number of the first day of a year.
    fn new_year(self, year: i64) -> i64 {
        let earlier = |every: i64| (year + every - 1).div_euclid(every);
        match self {
            Self::Standard | Self::ProlepticGregorian => {
                365 * year + earlier(4) - earlier(100) + earlier(400)
            }
            Self::Julian => 365 * year + earlier(4) - 2,
            Self::NoLeap => 365 * year,
            Self::AllLeap => 366 * year,
            Self::Day360 => 360 * year,
        }
    }

    fn month_length(self, year: i64, month: u8) -> i64 {
        match (self, month) {
            (Self::Day360, _) | (_, 4 | 6 | 9 | 11) => 30,
            (_, 2) => self.new_year(year + 1) - self.new_year(year) - 337,
            _ => 31,
        }
    }
}
