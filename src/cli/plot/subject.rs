//! What a map can show, and the colours that suit it.

use super::axis::sentence;
use super::colour::{Ramp, Range, Scale};
use super::files::Run;
use super::floes::leaders;
use crate::Result;

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    /// A variable of the fields file.
    Field(String),
    /// The speed of the ice, under arrows.
    Speed,
    /// Grains, by thickness.
    Floes,
    /// Grains, by bonded cluster.
    Clusters,
    /// Grains, by their slope along the axis on which it is greatest.
    Tilt(&'static str),
}

impl Subject {
    /// The views of the grains that a run has, the main one first.
    pub fn of_grains(run: &Run, record: usize) -> Result<Vec<Self>> {
        if run.grains.is_none() {
            return Ok(Vec::new());
        }
        let is_bonded = run.grains_have("floe")
            && leaders(&run.grain_values("floe", record)?).iter().any(Option::is_some);
        let mut subjects = vec![if is_bonded { Self::Clusters } else { Self::Floes }];
        if run.grains_have("tilt_x") {
            let size = |name| -> Result<f64> {
                Ok(run.grain_values(name, record)?.iter().map(|tilt| tilt.abs().max(0.0)).sum())
            };
            let is_along_y = size("tilt_y")? > size("tilt_x")?;
            subjects.push(Self::Tilt(if is_along_y { "tilt_y" } else { "tilt_x" }));
        }
        Ok(subjects)
    }

    /// Those of the named fields that a run has, and then its speed.
    pub fn of_fields(run: &Run, names: &[&str]) -> Vec<Self> {
        let has = |name: &str| run.names.iter().any(|other| other == name);
        let fields = names.iter().filter(|name| has(name)).map(|&name| Self::Field(name.into()));
        let has_speed = has("ice_velocity_x") && has("ice_velocity_y");
        fields.chain(has_speed.then_some(Self::Speed)).collect()
    }

    pub fn shows_grains(&self) -> bool {
        !matches!(self, Self::Field(_) | Self::Speed)
    }

    /// What the command line and the picture's file call it.
    pub fn name(&self) -> &str {
        match self {
            Self::Field(name) => name,
            Self::Speed => "ice_speed",
            Self::Floes | Self::Clusters => "floes",
            Self::Tilt(_) => "tilt",
        }
    }

    pub fn title(&self) -> String {
        match self {
            Self::Field(name) => sentence(name),
            Self::Speed => "Ice speed".to_owned(),
            Self::Floes => "Floes, by thickness".to_owned(),
            Self::Clusters => "Floes, by bonded cluster".to_owned(),
            Self::Tilt(name) => name.replace("tilt_", "Slope of floes along "),
        }
    }

    pub fn units(&self, run: &Run) -> String {
        let of = |name: &str| run.fields.text(Some(name), "units").unwrap_or_default();
        match self {
            Self::Field(name) => of(name),
            Self::Speed => of("ice_velocity_x"),
            Self::Floes => "m".to_owned(),
            Self::Clusters | Self::Tilt(_) => String::new(),
        }
    }

    /// A value for each cell or grain. A zero that only says that there is no ice becomes NaN.
    pub fn values(&self, run: &Run, record: usize) -> Result<Vec<f64>> {
        let mut values = match self {
            Self::Floes => return run.grain_values("thickness", record),
            Self::Clusters => return run.grain_values("floe", record),
            Self::Tilt(name) => return run.grain_values(name, record),
            Self::Field(name) if name == "concentration" => return run.field(name, record),
            Self::Field(name) => run.field(name, record)?,
            Self::Speed => {
                let [u, v] = velocity(run, record)?;
                u.into_iter().zip(v).map(|(u, v)| u.hypot(v)).collect()
            }
        };
        let cover = run.field("concentration", record)?;
        for (cell, value) in values.iter_mut().enumerate() {
            if !run.mesh.is_sea(cell) || (*value == 0.0 && cover[cell] == 0.0) {
                *value = f64::NAN;
            }
        }
        Ok(values)
    }

    /// One scale for all the given records. Clusters have none.
    pub fn scale(&self, run: &Run, records: &[usize]) -> Result<Option<Scale>> {
        let (ramp, range) = match self {
            Self::Clusters => return Ok(None),
            Self::Floes => (Ramp::Floe, Range::Bulk),
            Self::Tilt(_) => (Ramp::Slope, Range::Signed),
            Self::Speed => (Ramp::Cividis, Range::FromZero),
            Self::Field(name) => match name.as_str() {
                "concentration" => (Ramp::Ice, Range::Cover),
                "damage" => (Ramp::Magma, Range::Share),
                "shear" | "ridging_rate" => (Ramp::Magma, Range::Log),
                "pressure" | "shear_stress" => (Ramp::Viridis, Range::FromZero),
                name if is_signed(name) => (Ramp::Diverging, Range::Signed),
                _ => (Ramp::Viridis, Range::Bulk),
            },
        };
        let mut values = Vec::new();
        for &record in records {
            values.append(&mut self.values(run, record)?);
        }
        Ok(Some(Scale::fitted(ramp, range, values)))
    }
}

fn is_signed(name: &str) -> bool {
    let ends = ["_x", "_y", "_xx", "_yy", "_xy", "divergence", "vorticity"];
    ends.iter().any(|end| name.ends_with(end))
}

/// The velocity of the ice along the grid's axes.
pub fn velocity(run: &Run, record: usize) -> Result<[Vec<f64>; 2]> {
    Ok([run.field("ice_velocity_x", record)?, run.field("ice_velocity_y", record)?])
}
