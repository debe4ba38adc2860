//! Choosing an entry along each dimension that is not horizontal.

use super::forecasts::Forecasts;
use super::level::{self, coordinate, surface};
use super::times::time_variable;
use super::{Dataset, Hints, Variable, role};
use crate::Result;

/// Which map of a variable is read.
#[derive(Clone, Debug)]
pub struct Slice {
    /// The index along each dimension; zero along the horizontal ones and time.
    pub start: Vec<usize>,
    /// The place of time among the dimensions.
    pub time: Option<usize>,
    /// The indices that were chosen, in words.
    pub chosen: Vec<String>,
    pub(super) forecasts: Option<Forecasts>,
    /// The place and the number of ERA5's versions, each of which has some of the records.
    versions: Option<(usize, usize)>,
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
        let variable = time_variable(file, field, hints)?;
        let forecasts =
            variable.map_or(Ok(None), |time| Forecasts::of(file, field, time, hints))?;
        let (along, step) = (
            variable.and_then(|it| it.dimensions.first()),
            forecasts.as_ref().and_then(|it| it.step),
        );
        let time = along.and_then(|(name, _)| field.place_of(name)).or_else(|| {
            let is_free = |name: &String| role::is_time(name) && !source.index.contains_key(name);
            field.dimensions.iter().position(|(name, _)| is_free(name))
        });
        let mut slice = Self {
            start: vec![0; field.dimensions.len()],
            time,
            chosen: Vec::new(),
            forecasts,
            versions: None,
        };
        for (place, (name, length)) in field.dimensions.iter().enumerate() {
            if horizontal.contains(&place) || time == Some(place) {
                continue;
            }
            if !source.index.contains_key(name) && (step == Some(place) || name == "expver") {
                slice.versions = slice.versions.or((name == "expver").then_some((place, *length)));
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
        level::check_only(file, field, in_air, hints)?;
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
        Self { start, time: None, chosen: Vec::new(), forecasts: None, versions: None }
    }

    pub fn records(&self, field: &Variable) -> usize {
        self.forecasts.as_ref().map_or_else(
            || self.time.map_or(1, |place| field.dimensions[place].1),
            |it| it.entries.len(),
        )
    }

    /// The index along each dimension, for each map that may hold a record. The first with a value
    /// counts.
    pub fn versions(&self, record: usize) -> impl Iterator<Item = Vec<usize>> {
        let (place, count) = self.versions.unzip();
        let ([start, step], steps) =
            self.forecasts.as_ref().map_or(([record, 0], None), |it| (it.entries[record], it.step));
        (0..count.unwrap_or(1)).map(move |version| {
            let mut all = self.start.clone();
            for (place, index) in [(self.time, start), (steps, step), (place, version)] {
                place.into_iter().for_each(|place| all[place] = index);
            }
            all
        })
    }
}
