//! The fields that a case gives: constants, formulas and files.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cyclone;
use crate::Result;
use crate::config::forcing::Given;
use crate::config::number::Numbers;
use crate::config::{Case, Input};
use crate::ice::heading;
use crate::io::Series;
use crate::physics::drag::to_ten_metres;

use crate::io::time::{Calendar, Clock};
use crate::mesh::{Formula, Frame, Mesh};

/// The date of a run that neither its case nor its files give one.
const NO_DATE: &str = "2000-01-01T00:00:00";

enum Source {
    /// East and north on the sphere.
    Value([f64; 2]),
    Cyclone,
    File(Box<Series>),
}

pub struct Sources {
    all: BTreeMap<Input, Source>,
    pub clock: Clock,
}

impl Source {
    fn open<const N: usize>(
        case: &Case,
        mesh: &Mesh,
        input: Input,
        given: &Given<N>,
    ) -> Result<Self> {
        let [low, high] = input.about().range;
        if let Some(wrong) = given.numbers().into_iter().find(|x| !(low..=high).contains(x)) {
            let units = input.about().units;
            let why = format!(
                "{wrong:?} is impossible: it must lie from {low} to {high:.0}, in units of {units}"
            );
            return Err(case.refuse(input.about().key, why));
        }
        Ok(match given {
            Given::Value(angle) if input == Input::WaveDirection => Self::Value(heading(angle[0])),
            Given::Value(value) => {
                Self::Value([0, 1].map(|k| value.get(k).copied().unwrap_or(0.0)))
            }
            Given::Cyclone if cyclone::gives(input) && !mesh.is_geographic() => Self::Cyclone,
            Given::Cyclone => {
                let why = "\"cyclone\" gives only wind, current and thickness, on a flat grid";
                return Err(case.refuse(input.about().key, why));
            }
            Given::File(source) => {
                let mut source = source.clone();
                source.resolve(&case.folder);
                source.ice_density = Some(case.ice.density);
                if let Some(height) = source.height {
                    let factor = to_ten_metres(height, case.drag.air_skin);
                    if !(input == Input::Wind && (1.0..=100.0).contains(&height) && factor > 0.0) {
                        let key = format!("{}.height", input.about().key);
                        return Err(
                            case.refuse(&key, "it is for a wind, from 1 to 100 m above the ice")
                        );
                    }
                    source.scale = Some(source.scale.unwrap_or(1.0) * factor);
                }
                Self::File(Box::new(Series::open(&source, input, input.about().key, mesh)?))
            }
        })
    }
}

impl Sources {
    pub fn open(case: &Case, mesh: &Mesh) -> Result<Self> {
        let (ice, forcing, waves) = (&case.ice, &case.forcing, case.waves.as_ref());
        let vectors = forcing.vectors.iter().map(|(&input, given)| (input, given));
        let vectors = vectors.chain(ice.velocity.iter().map(|given| (Input::IceVelocity, given)));
        let scalars = [
            (Input::Concentration, ice.concentration.as_ref()),
            (Input::Thickness, ice.thickness.as_ref()),
            (Input::Volume, ice.volume.as_ref()),
            (Input::WaveHeight, waves.and_then(|waves| waves.height.as_ref())),
            (Input::WavePeriod, waves.and_then(|waves| waves.period.as_ref())),
            (Input::WaveDirection, waves.and_then(|waves| waves.direction.as_ref())),
            (Input::InflowConcentration, case.inflow.concentration.as_ref()),
            (Input::InflowThickness, case.inflow.thickness.as_ref()),
        ];
        let mut all = BTreeMap::new();
        for (input, given) in vectors {
            all.insert(input, Source::open(case, mesh, input, given)?);
        }
        let scalars = scalars.into_iter().filter_map(|(input, given)| Some((input, given?)));
        for (input, given) in forcing.scalars.iter().map(|(&input, it)| (input, it)).chain(scalars)
        {
            all.insert(input, Source::open(case, mesh, input, given)?);
        }
        let clock = clock(case, &all)?;
        Ok(Self { all, clock })
    }

    pub fn has(&self, input: Input) -> bool {
        self.all.contains_key(&input)
    }

    /// Whether any changes with time.
    pub fn varies(&self) -> bool {
        self.all.keys().any(|&input| !self.is_steady(input))
    }

    pub fn is_steady(&self, input: Input) -> bool {
        match self.all.get(&input) {
            Some(Source::Cyclone) => input != Input::Wind,
            Some(Source::File(series)) => series.is_steady(),
            _ => true,
        }
    }

    /// Fails unless the files of an input cover these times.
    pub fn check_span(&self, input: Input, from: f64, to: f64) -> Result<()> {
        match self.all.get(&input) {
            Some(Source::File(series)) => series.check_span(&self.clock, from, to),
            _ => Ok(()),
        }
    }

    pub fn inputs(&self) -> impl Iterator<Item = Input> {
        self.all.keys().copied()
    }

    /// The field at a time, if the case gives it. All ranks call together.
    pub fn at(&mut self, input: Input, time: f64) -> Result<Option<Formula>> {
        let in_plane = move |mesh: &Mesh, frame: Frame, cell: usize, value: [f64; 2]| {
            if input.is_vector() { mesh.vector(frame, cell, value) } else { value }
        };
        Ok(Some(match self.all.get_mut(&input) {
            None => return Ok(None),
            Some(&mut Source::Value(value)) => {
                Arc::new(move |mesh, cell| in_plane(mesh, Frame::EastNorth, cell, value))
            }
            Some(Source::Cyclone) => {
                Arc::new(move |mesh, cell| cyclone::value(input, mesh.centre(cell), time))
            }
            Some(Source::File(series)) => {
                let value = series.at(&self.clock, time)?;
                Arc::new(move |mesh, cell| in_plane(mesh, Frame::Grid, cell, value(cell)))
            }
        }))
    }

    /// A line on each source.
    pub fn describe(&self) -> Vec<(&'static str, String)> {
        let line = |(input, source): (&Input, &Source)| {
            let text = match source {
                Source::Value(value) if input.is_vector() => format!("{value:?}"),
                Source::Value([value, _]) => value.to_string(),
                Source::Cyclone => "that of the cyclone benchmark".to_owned(),
                Source::File(series) => series.describe(),
            };
            (input.about().key, text)
        };
        self.all.iter().map(line).collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        let of = |source: &Source| match source {
            Source::File(series) => series.warnings(),
            _ => Vec::new(),
        };
        self.all.values().flat_map(of).collect()
    }
}

/// The case's start, or else the first time that all the files which vary have reached.
fn clock(case: &Case, all: &BTreeMap<Input, Source>) -> Result<Clock> {
    let firsts = |steady: bool| {
        all.values().filter_map(move |source| match source {
            Source::File(series) if series.is_steady() == steady => series.first_time(),
            _ => None,
        })
    };
    let later =
        |a: Clock, b: Clock| if a.seconds(b.start).is_some_and(|lag| lag > 0.0) { b } else { a };
    let first = firsts(false).reduce(later).or_else(|| firsts(true).next());
    let calendar = match &case.time.calendar {
        Some(name) => Calendar::parse(name).map_err(case.blame("time.calendar"))?,
        None => first.map_or_else(Calendar::default, |clock| clock.calendar),
    };
    match (&case.time.start, first) {
        (Some(text), _) => Clock::parse(text, calendar).map_err(case.blame("time.start")),
        (None, Some(first)) => {
            Clock::new(first.start, calendar).map_err(case.blame("time.calendar"))
        }
        (None, None) => Clock::parse(NO_DATE, calendar),
    }
}
