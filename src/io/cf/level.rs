//! Which level of a field is at the sea surface, and whether the only one is.

use super::{Dataset, Hints, Variable, role};
use crate::Result;
use crate::io::units::{self, DENSITY, LENGTH, STRESS};

/// The height at which winds are wanted, in m.
const WIND_HEIGHT: f64 = 10.0;

/// A current from deeper than this, in m, is not that of the surface.
const DEEPEST_SURFACE: f64 = 25.0;

/// The pressure of a metre of sea water, in Pa.
const METRE_OF_SEA: f64 = 1e4;

pub(super) fn coordinate<'d>(file: &'d Dataset, dimension: &str) -> Option<&'d Variable> {
    let is_level = |it: &&Variable| it.name == dimension || it.text("positive").is_some();
    file.along(dimension).into_iter().find(is_level)
}

/// The height or depth, in m, that one unit of a vertical coordinate stands for.
fn metres(coordinate: &Variable, in_air: bool) -> Option<f64> {
    let text = coordinate.units()?;
    let by_pressure = units::factor(text, STRESS).filter(|_| !in_air).map(|it| it / METRE_OF_SEA);
    units::factor(text, LENGTH).or(by_pressure)
}

fn is_density(coordinate: &Variable) -> bool {
    coordinate.units().is_some_and(|text| units::factor(text, DENSITY).is_some())
        || coordinate.description().contains("density")
}

/// Why a level so many metres from the surface is not the one that is wanted.
fn remote(name: &str, metres: f64, in_air: bool) -> Option<String> {
    match metres.abs() as f32 {
        // A stress is given at no height.
        height if in_air => (height > 0.0 && (f64::from(height) - WIND_HEIGHT).abs() > 0.5)
            .then(|| format!("the wind is that at {height} m, not at {WIND_HEIGHT} m")),
        depth => (f64::from(depth) > DEEPEST_SURFACE)
            .then(|| format!("the top level of {name} is {depth} m down")),
    }
}

/// The level at the sea surface, unless the file leaves it in doubt.
pub(super) fn surface(
    file: &Dataset,
    dimension: &str,
    length: usize,
    in_air: bool,
    hints: Option<&Hints>,
) -> Result<Option<usize>> {
    let warn = |what: String| {
        hints.inspect(|it| it.warn(format!("{what}. Set {} to choose the level", it.key("level"))));
    };
    let Some(coordinate) = coordinate(file, dimension) else {
        let is_terrain_following = dimension.starts_with("s_");
        let starts_on_top = ["siglay", "siglev", "nVertLevels"].contains(&dimension);
        if length > 1 && !in_air && !is_terrain_following && !starts_on_top {
            warn(format!("{dimension} has no coordinate, so its first level is taken as the top"));
        }
        let top = if is_terrain_following { length.saturating_sub(1) } else { 0 };
        return Ok((!in_air || length == 1).then_some(top));
    };
    let (levels, metres) = (file.numbers(coordinate)?, metres(coordinate, in_air));
    let is_up = coordinate.text("positive").is_some_and(|it| it.eq_ignore_ascii_case("up"));
    let remoteness = |level: f64| match metres {
        Some(metres) if in_air => (level * metres - WIND_HEIGHT).abs(),
        // The lightest water is on top, though MOM6 marks density as positive upwards.
        _ if is_density(coordinate) => level,
        _ if is_up && !coordinate.description().contains("depth") => -level,
        _ => level.abs(),
    };
    let known = (0..length).filter(|&level| levels[level].is_finite());
    let nearest = known.min_by(|&a, &b| remoteness(levels[a]).total_cmp(&remoteness(levels[b])));
    let Some(level) = nearest else { return Ok((length == 1).then_some(0)) };
    match metres {
        Some(metres) => {
            remote(dimension, levels[level] * metres, in_air).into_iter().for_each(warn)
        }
        None if in_air && length > 1 => return Ok(None),
        None if in_air => warn(format!("the wind is on a level of {dimension}, not at 10 m")),
        None if is_density(coordinate) => warn(format!(
            "the lightest layer of {dimension} is read, which may be empty where the surface water \
             is denser"
        )),
        None => {}
    }
    Ok(Some(level))
}

/// Warns of a field that has been cut to one level or category, which a scalar coordinate
/// (CF 5.7) or its description names, unless that is the surface.
pub(super) fn check_only(
    file: &Dataset,
    field: &Variable,
    in_air: bool,
    hints: &Hints,
) -> Result<()> {
    if hints.source.level.is_some() {
        return Ok(());
    }
    let is_scalar = |it: &&Variable| {
        let is_apart = it.dimensions.iter().all(|(name, _)| field.place_of(name).is_none());
        it.is_numeric() && it.count() == 1 && is_apart && field.lists(it)
    };
    let mut doubts = Vec::new();
    for scalar in file.variables.iter().filter(is_scalar) {
        let (name, value) = (&scalar.name, file.numbers(scalar)?[0]);
        let is_vertical = role::is_vertical(&scalar.plain_name(), Some(scalar));
        doubts.extend(match metres(scalar, in_air) {
            _ if role::is_category(scalar) => {
                Some(format!("{} is of one category of {name} alone", field.name))
            }
            _ if !is_vertical => None,
            Some(metres) => remote(name, value * metres, in_air),
            None => Some(format!(
                "{} is that at {name} = {}, which may not be {}",
                field.name,
                format!("{} {}", value as f32, scalar.units().unwrap_or_default()).trim(),
                if in_air { "10 m up" } else { "the surface" }
            )),
        });
    }
    let described = described_height(field).filter(|_| in_air && doubts.is_empty());
    doubts.extend(described.and_then(|height| remote(&field.name, height, true)));
    for doubt in doubts {
        hints.warn(format!("{doubt}. Set {} = 0 to confirm it", hints.key("level")));
    }
    Ok(())
}

/// The height in a description such as "100 metre U wind component" or "wind at 50m".
fn described_height(field: &Variable) -> Option<f64> {
    let text = field.description();
    let words: Vec<&str> = text.split([' ', '-', '_']).collect();
    words.iter().enumerate().find_map(|(at, word)| {
        let number = word.trim_end_matches(char::is_alphabetic);
        let unit = Some(&word[number.len()..]).filter(|it| !it.is_empty());
        let unit = unit.or(words.get(at + 1).copied())?;
        Some(number.parse::<f64>().ok()? * units::factor(unit, LENGTH)?)
    })
}
