//! What the host has set, laid over what the case gives.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::fields::{FIELDS, Field};
use super::sources::Sources;
use crate::config::Input;
use crate::grid::{Component, Grid, Layout};
use crate::ice::{Setup, Surroundings, Values, heading};
use crate::{Case, Error, Result};

/// An array as the host gave it, over the whole grid and without its land and halos.
#[derive(Clone, Debug)]
pub struct Held {
    pub layout: Layout,
    pub raw: Arc<Vec<f64>>,
}

/// The host's fields, by name.
pub type Hold = BTreeMap<&'static str, Held>;

pub struct Inputs {
    pub sources: Sources,
    pub held: Hold,
}

impl Input {
    pub fn fields(self) -> impl Iterator<Item = &'static Field> {
        FIELDS.iter().filter(move |field| field.input == Some(self))
    }
}

impl Held {
    /// Refuses a value that the field cannot have.
    pub fn check(&self, field: &Field, input: Input, grid: &Grid) -> Result<()> {
        let [low, high] = input.about().range;
        let Some(slot) = self.raw.iter().position(|value| !(low..=high).contains(value)) else {
            return Ok(());
        };
        Err(Error::argument(format!(
            "{} is {:e} at {}, which is sea. It must lie from {low} to {high:.0}, in units of {}. \
             Check the units, the mask and the array's layout.",
            field.name,
            self.raw[slot],
            grid.describe(self.layout.cell_of(grid, field.component, slot)),
            field.units
        )))
    }
}

impl Inputs {
    pub fn hold(&mut self, field: &'static Field, input: Input, held: Held) {
        for rival in input.rival().into_iter().flat_map(Input::fields) {
            self.held.remove(rival.name);
        }
        self.held.insert(field.name, held);
    }

    pub fn is_held(&self, input: Input) -> bool {
        input.fields().any(|field| self.held.contains_key(field.name))
    }

    /// Whether any part of the input comes from the case.
    pub fn follows_case(&self, input: Input) -> bool {
        self.sources.has(input)
            && !input.fields().all(|field| self.held.contains_key(field.name))
            && !input.rival().is_some_and(|rival| self.is_held(rival))
    }

    pub fn has(&self, input: Input) -> bool {
        self.is_held(input) || self.follows_case(input)
    }

    pub fn is_steady(&self, input: Input) -> bool {
        !self.follows_case(input) || self.sources.is_steady(input)
    }

    /// Refuses a thickness that listed floes would not take up.
    pub fn check_initial(&self, case: &Case) -> Result<()> {
        let has_depth = self.is_held(Input::Thickness) || self.is_held(Input::Volume);
        if case.ice.is_listed() && has_depth && !self.is_held(Input::Concentration) {
            return Err(Error::argument(
                "thickness or volume is set, but the case lists floes, which have their own. Set \
                 concentration too, to seed ice in their place.",
            ));
        }
        Ok(())
    }

    /// Fails unless the files that are in use cover these times.
    pub fn check_span(&self, from: f64, to: f64) -> Result<()> {
        let used =
            self.sources.inputs().filter(|&input| !input.is_initial() && self.follows_case(input));
        used.into_iter().try_for_each(|input| self.sources.check_span(input, from, to))
    }

    /// The field at a time, if anyone gives it.
    pub fn at(&mut self, input: Input, grid: &Grid, time: f64) -> Result<Option<Values>> {
        let from_case =
            if self.follows_case(input) { self.sources.at(input, grid, time)? } else { None };
        let parts: Vec<_> = input.fields().map(|field| self.held.get(field.name)).collect();
        Ok(match parts[..] {
            [Some(angles)] if input == Input::WaveDirection => {
                let (x, y): (Vec<f64>, Vec<f64>) =
                    angles.raw.iter().map(|&angle| heading(angle).into()).unzip();
                let layout = Layout { frame: angles.layout.frame, ..Layout::default() };
                Some(layout.to_plane(grid, &x, &y))
            }
            [Some(scalar)] => Some(scalar.raw.iter().map(|&value| [value, 0.0]).collect()),
            [Some(x), Some(y)] if x.layout == y.layout => {
                Some(x.layout.to_plane(grid, &x.raw, &y.raw))
            }
            [x, y] if x.or(y).is_some() => Some(mixed(grid, [x, y], from_case)),
            _ => from_case,
        })
    }

    /// Samples at a time whatever changes, or has not been sampled since it was set.
    pub fn update(&mut self, setup: &Setup, around: &mut Surroundings, time: f64) -> Result<()> {
        for input in Input::ACTING {
            if !(around.knows(input) && self.is_steady(input)) {
                around.set(&setup.grid, input, self.at(input, &setup.grid, time)?);
            }
        }
        check_partners(setup, around)
    }

    /// As [`Self::at`], for a scalar.
    pub fn scalar(&mut self, input: Input, grid: &Grid, time: f64) -> Result<Option<Vec<f64>>> {
        Ok(self.at(input, grid, time)?.map(|values| values.into_iter().map(|[x, _]| x).collect()))
    }
}

/// A vector whose components came in different layouts, or one of them from the case.
fn mixed(grid: &Grid, parts: [Option<&Held>; 2], from_case: Option<Values>) -> Values {
    let mut sum = from_case.unwrap_or_else(|| vec![[0.0; 2]; grid.len()]);
    for (axis, Held { layout, raw }) in (0..2).filter_map(|axis| Some((axis, parts[axis]?))) {
        let zeros = vec![0.0; layout.raw_len(grid, [Component::Y, Component::X][axis])];
        let [x, y]: [&[f64]; 2] = if axis == 0 { [raw, &zeros] } else { [&zeros, raw] };
        let part = layout.to_plane(grid, x, y);
        for cell in (0..grid.len()).filter(|&cell| grid.is_sea(cell)) {
            let along = grid.frame(layout.frame, cell)[axis];
            let before = sum[cell][0] * along[0] + sum[cell][1] * along[1];
            sum[cell] = [0, 1].map(|k| sum[cell][k] - before * along[k] + part[cell][k]);
        }
    }
    sum
}

/// Refuses a field that lacks those it goes with.
fn check_partners(setup: &Setup, around: &Surroundings) -> Result<()> {
    let partners = [
        (Input::WaveHeight, Input::WavePeriod, "wave_height needs wave_period"),
        (Input::WaveHeight, Input::WaveDirection, "wave_height needs wave_direction"),
        (
            Input::InflowConcentration,
            Input::InflowThickness,
            "inflow_concentration needs inflow_thickness",
        ),
    ];
    for (given, needed, why) in partners {
        if around.field(given).is_some() && around.field(needed).is_none() {
            return Err(Error::argument(format!("{why}. Set it, or give {}.", needed.about().key)));
        }
    }
    let waves = around.field(Input::WaveHeight).zip(around.field(Input::WavePeriod));
    let lacks = |(height, period): (&[f64; 2], &[f64; 2])| height[0] > 0.0 && period[0] <= 0.0;
    match waves.and_then(|(heights, periods)| heights.iter().zip(periods).position(lacks)) {
        Some(cell) => Err(Error::argument(format!(
            "wave_period is not above zero in {}, where there are waves",
            setup.grid.describe(cell)
        ))),
        None => Ok(()),
    }
}
