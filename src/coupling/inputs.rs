//! What the host has set, laid over what the case gives.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::sources::Sources;
use crate::config::Input;
use crate::config::fields::Field;
use crate::ice::{Forcing, Setup, heading};
use crate::mesh::{Formula, Layout, Mesh, Raw, scalar};
use crate::{Case, Error, Result};

/// An array as the host gave it, for this rank's own cells and without its land and halos.
#[derive(Clone, Debug)]
pub struct Held {
    pub layout: Layout,
    pub raw: Arc<Raw>,
}

/// The host's fields, by name.
pub type Hold = BTreeMap<&'static str, Held>;

pub struct Inputs {
    pub sources: Sources,
    pub held: Hold,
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

    /// The field at a time, if anyone gives it. All ranks call together.
    pub fn at(&mut self, input: Input, time: f64) -> Result<Option<Formula>> {
        let from_case = if self.follows_case(input) { self.sources.at(input, time)? } else { None };
        let mut parts = input.fields().map(|field| self.held.get(field.name).cloned());
        Ok(Some(match (parts.next().flatten(), parts.next()) {
            (Some(angles), None) if input == Input::WaveDirection => Arc::new(move |mesh, cell| {
                mesh.vector(angles.layout.frame, cell, heading(scalar(&angles.raw, cell)))
            }),
            (Some(held), None) => Arc::new(move |_, cell| [scalar(&held.raw, cell), 0.0]),
            (Some(x), Some(Some(y))) if x.layout == y.layout => {
                Arc::new(move |mesh, cell| x.layout.to_plane(mesh, [&x.raw, &y.raw], cell))
            }
            (x, Some(y)) if x.is_some() || y.is_some() => Arc::new(move |mesh, cell| {
                mixed(
                    mesh,
                    cell,
                    [&x, &y],
                    from_case.as_ref().map_or([0.0; 2], |it| it(mesh, cell)),
                )
            }),
            _ => return Ok(from_case),
        }))
    }

    /// Samples at a time whatever changes, or has not been sampled since it was set. All ranks call
    /// together.
    pub fn update(&mut self, setup: &Setup, forcing: &mut Forcing, time: f64) -> Result<()> {
        for input in Input::acting() {
            if !(forcing.knows(input) && self.is_steady(input)) {
                forcing.set(&setup.mesh, input, self.at(input, time)?);
            }
        }
        check_partners(forcing)?;
        forcing.survey_waves(setup)
    }
}

/// A vector whose components came in different layouts, or one of them from the case.
fn mixed(mesh: &Mesh, cell: usize, parts: [&Option<Held>; 2], mut sum: [f64; 2]) -> [f64; 2] {
    let zeros = Raw::default();
    for (axis, Held { layout, raw }) in
        (0..2).filter_map(|axis| Some((axis, parts[axis].as_ref()?)))
    {
        let part =
            layout.to_plane(mesh, if axis == 0 { [raw, &zeros] } else { [&zeros, raw] }, cell);
        let along = mesh.frame(layout.frame, cell)[axis];
        let before = sum[0] * along[0] + sum[1] * along[1];
        sum = [0, 1].map(|k| sum[k] - before * along[k] + part[k]);
    }
    sum
}

/// Refuses a field that lacks those it goes with, or has some that it cannot go with.
fn check_partners(forcing: &Forcing) -> Result<()> {
    let partners = [
        (Input::WaveHeight, Input::WavePeriod, "wave_height needs wave_period"),
        (Input::WaveHeight, Input::WaveDirection, "wave_height needs wave_direction"),
        (
            Input::InflowConcentration,
            Input::InflowThickness,
            "inflow_concentration needs inflow_thickness",
        ),
    ];
    let has = |input: Input| forcing.field(input).is_some();
    if has(Input::AirTemperature) && (has(Input::GrowthRate) || has(Input::AreaRate)) {
        return Err(Error::argument(
            "air_temperature is given beside growth_rate or area_rate, and ice can freeze by only one of them",
        ));
    }
    for (given, needed, why) in partners {
        if has(given) && !has(needed) {
            return Err(Error::argument(format!("{why}. Set it, or give {}.", needed.about().key)));
        }
    }
    Ok(())
}
