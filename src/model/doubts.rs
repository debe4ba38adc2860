//! Warnings about input that is possible, but is more likely a slip of units or an oversight.

use std::ops::Range;

use super::fields::Input;
use super::surroundings::Surroundings;
use super::{Notes, Setup};
use crate::config::forcing::SurfaceTilt;

/// The most that the polar seas show of each input, and the slip that gives more.
const USUAL: [(Input, f64, &str); 6] = [
    (Input::Wind, 75.0, "km/h or knots"),
    (Input::WindStress, 20.0, "dyn/cm2"),
    (Input::Current, 6.0, "cm/s"),
    (Input::Ssh, 15.0, "cm"),
    (Input::GrowthRate, 2e-4, "m/day or kg m-2 s-1"),
    (Input::AreaRate, 5e-3, "1/day"),
];

/// No ice is this rough.
const ROUGHEST: f64 = 0.1;

/// The densities of ice and of sea water in g/cm³. Exactly 1 is left for cases without dimensions.
const GRAMS: [Range<f64>; 2] = [0.3..0.99, 1.001..1.1];

pub fn of_case(setup: &Setup, notes: &mut Notes) {
    let (case, grid) = (&setup.case, &setup.grid);
    let mut warn = |key: &str, why: String| notes.warn(case.refuse(key, why).to_string());
    let skins = [("drag.air_skin", case.drag.air_skin), ("drag.water_skin", case.drag.water_skin)];
    for (key, value) in skins.into_iter().filter(|&(_, value)| value > ROUGHEST) {
        warn(key, format!("{value} is very large. Is it {value}e-3?"));
    }
    let kinds =
        case.kinds.iter().map(|(name, kind)| (format!("kinds.{name}.density"), kind.density));
    let others =
        [("ice.density", case.ice.density), ("drag.water_density", case.drag.water_density)];
    for (key, density) in kinds.chain(others.map(|(key, value)| (key.to_owned(), Some(value)))) {
        if let Some(value) = density.filter(|value| GRAMS.iter().any(|range| range.contains(value)))
        {
            warn(&key, format!("{value} kg/m3 is very light. Is it in g/cm3?"));
        }
    }

    let (x, y) = grid.coordinates();
    let of_cells = |key: &str| key.starts_with("grid.") || key.starts_with("ice.");
    for (key, region) in case.boxes().filter(|(key, _)| of_cells(key)) {
        if !(0..grid.len()).any(|cell| region.holds([x[cell], y[cell]], grid.is_geographic())) {
            let units = if grid.is_geographic() { "degrees" } else { "m" };
            warn(&key, format!("this box holds the centre of no cell. Its sides are in {units}"));
        }
    }
}

pub fn of_forcing(setup: &Setup, around: &Surroundings, notes: &mut Notes) {
    for (input, most, slip) in USUAL {
        let mut values = around.field(input).into_iter().flatten().enumerate();
        if values.any(|(cell, [x, y])| x * x + y * y > most * most && setup.grid.is_sea(cell)) {
            let (name, units) = input.fields().next().map_or(("", ""), |it| (it.stem(), it.units));
            notes.warn(format!(
                "{name} is over {most} in places, in units of {units}. Is it in {slip}?"
            ));
        }
    }
    let wants_ssh = setup.case.forcing.sea_surface_tilt == Some(SurfaceTilt::Ssh);
    if wants_ssh && around.field(Input::Ssh).is_none() {
        notes.warn(
            "forcing.sea_surface_tilt is \"ssh\", but no ssh is given, so the sea is level"
                .to_owned(),
        );
    }
}
