//! The dimensions that are not horizontal: time, the level, and any other.

use super::{Dataset, Hints, Variable, role};
use crate::Result;
use crate::io::time::{Calendar, Clock};
use crate::io::units::{self, LENGTH};

/// The height at which winds are wanted, in m.
const WIND_HEIGHT: f64 = 10.0;

/// A current from deeper than this, in m, is not that of the surface.
const DEEPEST_SURFACE: f64 = 25.0;

/// Which map of a variable is read.
#[derive(Clone, Debug)]
pub struct Slice {
    /// The index along each dimension; zero along the horizontal ones and time.
    pub start: Vec<usize>,
    /// The place of time among the dimensions.
    pub time: Option<usize>,
    /// The indices that were chosen, in words.
    pub chosen: Vec<String>,
}

/// The times of a variable's records.
#[derive(Clone, Debug)]
pub struct TimeAxis {
    pub clock: Clock,
    pub seconds: Vec<f64>,
    /// When the first record's interval starts and the last one's ends, if the file says.
    pub bounds: Option<[f64; 2]>,
}

fn counts_time(variable: &Variable) -> bool {
    variable.is_numeric()
        && variable.units().is_some_and(|it| it.to_lowercase().contains(" since "))
}

/// The variable that holds the times of a field.
fn time_variable<'d>(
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
        (fits && is_time).then(|| {
            (counts_time(it), it.count() > 1, is_valid_time, is_own, field.lists(it), is_named)
        })
    };
    let ranked = file.variables.iter().rev().filter_map(|it| Some((rank(it)?, it)));
    Ok(ranked.max_by_key(|(rank, _)| *rank).map(|(_, variable)| variable))
}

impl Slice {
    /// The map that a case means: at the surface, or for a wind (`in_air`) nearest to 10 m.
    pub fn new(
        file: &Dataset,
        field: &Variable,
        horizontal: [usize; 2],
        in_air: bool,
        hints: &Hints,
    ) -> Result<Self> {
        let source = hints.source;
        let along = time_variable(file, field, hints)?.and_then(|it| it.dimensions.first());
        let time = along.and_then(|(name, _)| field.place_of(name)).or_else(|| {
            let is_free = |name: &String| role::is_time(name) && !source.index.contains_key(name);
            field.dimensions.iter().position(|(name, _)| is_free(name))
        });
        let mut slice = Self { start: vec![0; field.dimensions.len()], time, chosen: Vec::new() };
        for (place, (name, length)) in field.dimensions.iter().enumerate() {
            if horizontal.contains(&place) || time == Some(place) {
                continue;
            }
            let coordinate = coordinate(file, name);
            let is_vertical = role::is_vertical(name, coordinate);
            let given = source.index.get(name).copied().or(source.level.filter(|_| is_vertical));
            let key =
                hints.key(&if is_vertical { "level".into() } else { format!("index.{name}") });
            let index = match given {
                Some(index) => Some(index),
                None if is_vertical => surface(file, name, *length, in_air, Some(hints))?,
                None => (*length == 1).then_some(0),
            };
            let Some(index) = index.filter(|index| index < length) else {
                return Err(file.fault(format!(
                    "{} has {length} entries along {name}. Set {key} to the one to read, counted \
                     from 0.",
                    field.name
                )));
            };
            slice.start[place] = index;
            if *length > 1 {
                slice.chosen.push(format!("{name} {index}"));
            }
        }
        let is_free = |name: &str| {
            field.place_of(name).is_some_and(|it| !horizontal.contains(&it) && time != Some(it))
        };
        if let Some(name) = source.index.keys().find(|name| !is_free(name)) {
            return Err(file.fault(format!(
                "{} is set, but {} has no such dimension beside those of its map and its time.",
                hints.key(&format!("index.{name}")),
                field.name
            )));
        }
        let is_level = |(name, _): &(String, usize)| {
            is_free(name) && role::is_vertical(name, coordinate(file, name))
        };
        if source.level.is_some_and(|level| level > 0) && !field.dimensions.iter().any(is_level) {
            let key = hints.key("level");
            return Err(file.fault(format!("{key} is set, but {} has no levels.", field.name)));
        }
        Ok(slice)
    }

    /// The map of a mask: its first, at the level of the field.
    pub fn of_mask(file: &Dataset, mask: &Variable, horizontal: [usize; 2], hints: &Hints) -> Self {
        let index = |(place, (name, length)): (usize, &(String, usize))| {
            if horizontal.contains(&place) || !role::is_vertical(name, coordinate(file, name)) {
                return 0;
            }
            let given = hints.source.level.filter(|level| level < length);
            given.or_else(|| surface(file, name, *length, false, None).ok()?).unwrap_or(0)
        };
        let start = mask.dimensions.iter().enumerate().map(index).collect();
        Self { start, time: None, chosen: Vec::new() }
    }

    /// The index along each dimension for a record.
    pub fn record(&self, record: usize) -> Vec<usize> {
        let mut start = self.start.clone();
        if let Some(place) = self.time {
            start[place] = record;
        }
        start
    }
}

fn coordinate<'d>(file: &'d Dataset, dimension: &str) -> Option<&'d Variable> {
    let is_level = |it: &&Variable| it.name == dimension || it.text("positive").is_some();
    file.along(dimension).into_iter().find(is_level)
}

/// The level at the sea surface, unless the file leaves it in doubt.
fn surface(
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
        if length > 1 && !in_air && !is_terrain_following {
            warn(format!("{dimension} has no coordinate, so its first level is taken as the top"));
        }
        let top = if is_terrain_following { length.saturating_sub(1) } else { 0 };
        return Ok((!in_air || length == 1).then_some(top));
    };
    let levels = file.numbers(coordinate)?;
    let metres = coordinate.units().and_then(|text| units::factor(text, LENGTH));
    let is_up = coordinate.text("positive").is_some_and(|it| it.eq_ignore_ascii_case("up"));
    let remoteness = |level: f64| match metres {
        Some(metres) if in_air => (level * metres - WIND_HEIGHT).abs(),
        _ if is_up && !coordinate.description().contains("depth") => -level,
        _ => level.abs(),
    };
    let known = (0..length).filter(|&level| levels[level].is_finite());
    let nearest = known.min_by(|&a, &b| remoteness(levels[a]).total_cmp(&remoteness(levels[b])));
    let Some(level) = nearest else { return Ok((length == 1).then_some(0)) };
    match metres.map(|metres| (levels[level] * metres).abs()) {
        Some(height) if in_air && (height - WIND_HEIGHT).abs() > 0.5 => {
            warn(format!("the wind is that at {height} m, not at {WIND_HEIGHT} m"));
        }
        Some(depth) if !in_air && depth > DEEPEST_SURFACE => {
            warn(format!("the top level of {dimension} is {depth} m down"));
        }
        None if in_air && length > 1 => return Ok(None),
        None if in_air => warn(format!("the wind is on a level of {dimension}, not at 10 m")),
        _ => {}
    }
    Ok(Some(level))
}

impl TimeAxis {
    /// The times of a field's records, or `None` if it has none or they are not needed.
    pub fn new(
        file: &Dataset,
        field: &Variable,
        slice: &Slice,
        hints: &Hints,
    ) -> Result<Option<Self>> {
        let source = hints.source;
        let records = slice.time.map_or(1, |place| field.dimensions[place].1);
        let is_optional = (records == 1 || source.record.is_some())
            && (source.time.is_none() && source.time_units.is_none() && source.calendar.is_none());
        let axis = match time_variable(file, field, hints)? {
            Some(time) if time.count() == records => Self::read(file, time, hints),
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

    fn read(file: &Dataset, time: &Variable, hints: &Hints) -> Result<Self> {
        let (source, name) = (hints.source, &time.name);
        let refuse = |why: crate::Error, key: &str| {
            file.fault(format!("{name}: {why}. Set {}.", hints.key(key)))
        };
        let calendar = (source.calendar.as_deref())
            .or_else(|| time.text("calendar").or(time.text("calendar_type")))
            .or_else(|| file.attributes.text("calendar"))
            .map_or(Ok(Calendar::Standard), Calendar::parse)
            .map_err(|why| refuse(why, "calendar"))?;
        let units = source.time_units.as_deref().or(time.units()).unwrap_or_default();
        let (clock, unit) =
            Clock::from_units(units, calendar).map_err(|why| refuse(why, "time_units"))?;
        let seconds: Vec<f64> = file.numbers(time)?.into_iter().map(|it| it * unit).collect();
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
            let (origin, unit) =
                own.and_then(|it| Clock::from_units(it, calendar).ok()).unwrap_or((clock, unit));
            let (all, offset) = (file.numbers(bounds).ok()?, clock.seconds(origin.start)?);
            Some([all.first()?, all.last()?].map(|bound| bound * unit + offset))
        };
        Ok(Self { clock, bounds: bounds(), seconds })
    }
}
