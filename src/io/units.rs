//! Units as files spell them: `m s**-1`, `meter second-1`, `centimeter/s`, `km²`, `%`.

use crate::config::duration::seconds_in;

/// Powers of mass, length, time, angle and temperature.
pub type Dimension = [i32; 5];

pub const NUMBER: Dimension = [0, 0, 0, 0, 0];
pub const LENGTH: Dimension = [0, 1, 0, 0, 0];
pub const AREA: Dimension = [0, 2, 0, 0, 0];
pub const TIME: Dimension = [0, 0, 1, 0, 0];
pub const RATE: Dimension = [0, 0, -1, 0, 0];
pub const SPEED: Dimension = [0, 1, -1, 0, 0];
pub const STRESS: Dimension = [1, -1, -2, 0, 0];
#[cfg(feature = "netcdf")]
pub const LOAD: Dimension = [1, -2, 0, 0, 0];
#[cfg(feature = "netcdf")]
pub const DENSITY: Dimension = [1, -3, 0, 0, 0];
pub const ANGLE: Dimension = [0, 0, 0, 1, 0];
pub const SPIN: Dimension = [0, 0, -1, 1, 0];
#[cfg(feature = "netcdf")]
pub const TEMPERATURE: Dimension = [0, 0, 0, 0, 1];
const MASS: Dimension = [1, 0, 0, 0, 0];
const FORCE: Dimension = [1, 1, -2, 0, 0];

/// The size of a unit in SI (radians for angles), if it measures the given dimension.
pub fn factor(text: &str, wanted: Dimension) -> Option<f64> {
    // "ms-1" is a common slip for "m s-1", and nobody means "per millisecond" by it.
    let text = text.trim().to_lowercase().replace("ms-1", "m s-1").replace("ms^-1", "m s-1");
    let (size, dimension) = parse(&text)?;
    (dimension == wanted || (wanted == SPIN && dimension == RATE)).then_some(size)
}

/// What must be added to a temperature in these units to make it kelvin.
#[cfg(feature = "netcdf")]
pub fn zero_of_scale(text: &str) -> Option<f64> {
    let bare = text.to_lowercase().replace(['°', ' ', '_'], "");
    let name = ["degrees", "degree", "deg"].iter().find_map(|it| bare.strip_prefix(it));
    match name.unwrap_or(&bare) {
        "k" | "kelvin" | "kelvins" => Some(0.0),
        "c" | "celsius" => Some(273.15),
        _ => None,
    }
}

/// Whether the text is a unit of anything.
pub fn is_unit(text: &str) -> bool {
    parse(&text.trim().to_lowercase()).is_some()
}

fn parse(text: &str) -> Option<(f64, Dimension)> {
    let bare: String = text.chars().filter(|letter| !" ()[]".contains(*letter)).collect();
    if matches!(bare.as_str(), "" | "-" | "~" | "0-1" | "0to1" | "0..1") {
        return Some((1.0, NUMBER));
    }
    let mut text = text.replace("**", "").replace(['^', '(', ')', '{', '}', '[', ']'], "");
    let signs = [("²", "2"), ("³", "3"), ("¹", "1"), ("⁻", "-"), ("−", "-"), ("/", " per ")];
    // SIS2 says what a length is of: "m-ice".
    for (sign, plain) in signs.into_iter().chain([("-ice", " "), ("-snow", " ")]) {
        text = text.replace(sign, plain);
    }
    let (mut size, mut dimension, mut sign) = (1.0, NUMBER, 1);
    for word in text.split([' ', '*', '·', '_']).filter(|word| !word.is_empty()) {
        if word == "per" {
            sign = -1;
            continue;
        }
        if let Ok(number) = word.parse::<f64>() {
            size *= number.powi(sign);
        } else {
            for term in word.split('.').filter(|term| !term.is_empty()) {
                let name = term.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
                let power: i8 = if name == term { 1 } else { term[name.len()..].parse().ok()? };
                let power = sign * i32::from(power);
                let (unit, base) = named(name)?;
                size *= unit.powi(power);
                dimension = std::array::from_fn(|k| dimension[k] + power * base[k]);
            }
        }
        sign = 1;
    }
    (size.is_finite() && size > 0.0).then_some((size, dimension))
}

fn named(name: &str) -> Option<(f64, Dimension)> {
    if let Some(seconds) = seconds_in(name) {
        return Some((seconds, TIME));
    }
    let singular = name.strip_suffix('s').filter(|rest| rest.len() > 1).unwrap_or(name);
    Some(match singular {
        "m" | "meter" | "metre" => (1.0, LENGTH),
        "km" | "kilometer" | "kilometre" => (1e3, LENGTH),
        "cm" | "centimeter" | "centimetre" => (1e-2, LENGTH),
        "mm" | "millimeter" | "millimetre" => (1e-3, LENGTH),
        "ft" | "foot" | "feet" => (0.3048, LENGTH),
        "kt" | "kn" | "knot" => (1852.0 / 3600.0, SPEED),
        "mph" => (0.447_04, SPEED),
        "kg" | "kilogram" => (1.0, MASS),
        "g" | "gram" => (1e-3, MASS),
        "n" | "newton" => (1.0, FORCE),
        "dyn" | "dyne" => (1e-5, FORCE),
        "pa" | "pascal" => (1.0, STRESS),
        "hpa" | "mb" | "mbar" | "millibar" => (100.0, STRESS),
        "kpa" => (1e3, STRESS),
        "dbar" | "decibar" => (1e4, STRESS),
        "rad" | "radian" => (1.0, ANGLE),
        "°" | "deg" | "degree" => (1f64.to_radians(), ANGLE),
        "%" | "percent" | "percentage" => (0.01, NUMBER),
        "tenth" => (0.1, NUMBER),
        "fraction" | "frac" | "none" | "nondim" | "nondimensional" | "dimensionles" | "unitles"
        | "true" | "east" | "north" | "of" | "ice" => (1.0, NUMBER),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn spellings_give_their_size_in_si() {
        let speeds =
            ["m/s", "m s-1", "m s**-1", "meter second-1", "m.s^-1", "ms-1", "M/S", "m s⁻¹"];
        for text in speeds.into_iter().chain(["metres per second", "m_s", "m/sec"]) {
            assert_eq!(factor(text, SPEED), (text != "m_s").then_some(1.0), "{text}");
        }
        let cases = [
            ("centimeter/s", SPEED, 0.01),
            ("cm/day", SPEED, 0.01 / 86_400.0),
            ("knots", SPEED, 0.514_444_444),
            ("dyne/centimeter^2", STRESS, 0.1),
            ("N m-2", STRESS, 1.0),
            ("kg/m/s2", STRESS, 1.0),
            ("100  km", LENGTH, 1e5),
            ("km²", AREA, 1e6),
            ("m-ice", LENGTH, 1.0),
            ("cm of ice/day", SPEED, 0.01 / 86_400.0),
            ("dbar", STRESS, 1e4),
            ("m^2/m^2", NUMBER, 1.0),
            ("(0 - 1)", NUMBER, 1.0),
            ("%/day", RATE, 0.01 / 86_400.0),
            ("Degree true", ANGLE, 0.017_453_292_5),
        ];
        for (text, dimension, size) in cases {
            assert_close(factor(text, dimension).expect(text), size, 1e-8);
        }
    }

    #[test]
    fn units_of_something_else_are_not_taken() {
        for text in ["m", "K", "m2/s", "pixels", "", "0 m/s", "m of water/s"] {
            assert_eq!(factor(text, SPEED), None, "{text}");
        }
    }
}
