//! A length of time, typed as seconds or as text such as `"2 d"`.

use std::fmt;
use std::str::FromStr;

use serde::de::{self, Deserialize, Deserializer, Visitor};

/// A finite length of time. It may be negative: its user checks the sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Duration(pub f64);

const HOW: &str = "write seconds, or a number with ms, s, min, h or d, such as \"2 d\"";

impl Duration {
    /// The length in seconds.
    pub fn seconds(self) -> f64 {
        self.0
    }
}

/// The seconds in a unit of time, by any of its lower-case spellings.
pub fn seconds_in(unit: &str) -> Option<f64> {
    Some(match unit {
        "ns" | "nanosecond" | "nanoseconds" => 1e-9,
        "us" | "microsecond" | "microseconds" => 1e-6,
        "ms" | "msec" | "millisecond" | "milliseconds" => 1e-3,
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hrs" | "hour" | "hours" => 3600.0,
        "d" | "day" | "days" => 86_400.0,
        "week" | "weeks" => 604_800.0,
        _ => return None,
    })
}

impl FromStr for Duration {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.trim().to_lowercase();
        let number = lower.trim_end_matches(char::is_alphabetic);
        let unit = &lower[number.len()..];
        let refuse = |why: &str| format!("\"{text}\" is not a duration{why}: {HOW}");
        let scale = match unit {
            "" => 1.0,
            "m" => return Err(refuse(" (\"m\" could be minutes or months)")),
            "month" | "months" | "y" | "yr" | "year" | "years" => {
                return Err(refuse(" (months and years vary in length)"));
            }
            _ => seconds_in(unit).ok_or_else(|| refuse(""))?,
        };
        let seconds = number.trim().parse::<f64>().map_err(|_| refuse(""))? * scale;
        if seconds.is_finite() { Ok(Self(seconds)) } else { Err(refuse("")) }
    }
}

impl fmt::Display for Duration {
    /// Writes the length in the largest unit that it fills, to three decimals.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [(86_400.0, "d"), (3600.0, "h"), (60.0, "min")];
        match units.into_iter().find(|(size, _)| self.0.abs() >= *size) {
            Some((size, unit)) => write!(out, "{} {unit}", (self.0 / size * 1e3).round() / 1e3),
            None => write!(out, "{} s", self.0 as f32),
        }
    }
}

impl<'de> Deserialize<'de> for Duration {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NumberOrText)
    }
}

struct NumberOrText;

impl Visitor<'_> for NumberOrText {
    type Value = Duration;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("seconds, or text such as \"2 d\"")
    }

    fn visit_f64<E: de::Error>(self, seconds: f64) -> Result<Duration, E> {
        if seconds.is_finite() {
            Ok(Duration(seconds))
        } else {
            Err(E::custom(format!("{seconds} is not a duration: {HOW}")))
        }
    }

    fn visit_i64<E: de::Error>(self, seconds: i64) -> Result<Duration, E> {
        Ok(Duration(seconds as f64))
    }

    fn visit_u64<E: de::Error>(self, seconds: u64) -> Result<Duration, E> {
        Ok(Duration(seconds as f64))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Duration, E> {
        text.parse().map_err(E::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::Duration;

    #[test]
    fn units_scale_the_number() {
        let cases = [
            ("2 d", 172_800.0),
            ("10min", 600.0),
            (" 1.5 Hours ", 5400.0),
            ("250 ms", 0.25),
            ("1e3 s", 1000.0),
            ("-6 h", -21_600.0),
            ("30", 30.0),
        ];
        for (text, seconds) in cases {
            assert_eq!(text.parse(), Ok(Duration(seconds)), "{text}");
        }
    }

    #[test]
    fn unclear_lengths_are_refused() {
        for text in ["5 m", "1 month", "d", "", "1,5 h", "inf", "nan s", "1 h 30 min", "1e308 d"] {
            assert!(text.parse::<Duration>().unwrap_err().contains("not a duration"), "{text}");
        }
    }
}
