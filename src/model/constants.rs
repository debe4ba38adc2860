//! Every constant that is in force, whether it was given or chosen.

use std::fmt::{Debug, Write};

use serde::Serialize;
use toml::{Table, Value};

use super::Model;
use crate::config::ice::{Area, Sizes};
use crate::config::laws::{ContactLaw, RidgingLaw};
use crate::config::{Case, Input};
use crate::ice::laws::{beam, joints};
use crate::ice::pack::Scale;
use crate::ice::parcels::Size;

/// Lines of the form `table.key = VALUE`.
#[derive(Default)]
struct Lines(String);

impl Lines {
    fn put(&mut self, key: &str, value: impl Into<Value>) {
        writeln!(self.0, "{key} = {}", value.into()).expect("a text takes all");
    }

    fn choose(&mut self, key: &str, choice: impl Debug) {
        self.put(key, format!("{choice:?}").to_lowercase());
    }

    /// Says in a remark what no value of a key could.
    fn explain(&mut self, key: &str, rule: &str) {
        writeln!(self.0, "# {key}: {rule}").expect("a text takes all");
    }

    fn put_all(&mut self, name: &str, table: &impl Serialize, is_in_force: impl Fn(&str) -> bool) {
        let keys = Table::try_from(table).expect("they are numbers and choices");
        keys.into_iter()
            .filter(|(key, _)| is_in_force(key))
            .for_each(|(key, value)| self.put(&format!("{name}.{key}"), value));
    }

    fn of_ice(&mut self, case: &Case, scale: &Scale) {
        let ice = &case.ice;
        self.choose("ice.state", ice.state);
        self.put("ice.element", if scale.parcels.is_some() { "parcel" } else { "disk" });
        self.put("ice.density", ice.density);
        self.put("ice.new_thickness", ice.new_thickness);
        self.put("ice.seed", ice.seed as i64);
        if let Some(Size::PerCell(count)) = scale.parcels {
            return self.put("ice.parcels_per_cell", count);
        }
        if ice.is_listed() {
            self.explain(
                "ice.radius",
                &format!(
                    "the disks have radii of {} to {} m",
                    scale.smallest_radius, scale.largest_radius
                ),
            );
        } else {
            self.put("ice.radius", scale.radii.range.to_vec());
            if ice.area == Area::Share {
                self.put("ice.packing", ice.packing);
            }
            self.choose("ice.area", ice.area);
            if ice.sizes == Sizes::PowerLaw {
                self.put("ice.size_exponent", ice.size_exponent);
            }
            self.put("ice.sizes", ["uniform", "power-law", "hopkins-hibler"][ice.sizes as usize]);
        }
        if scale.parcels.is_none() {
            self.choose("ice.overlap", ice.overlap);
            match ice.merge_radius {
                Some(radius) => self.put("ice.merge_radius", radius),
                None => self.explain(
                    "ice.merge_radius",
                    "half the smallest radius, and small disks pair off",
                ),
            }
        }
    }

    fn of_laws(&mut self, case: &Case, scale: &Scale) {
        let (contact, has_parcels) = (&case.contact, scale.parcels.is_some());
        let has_own_stiffness =
            |key: &str| contact.stiffness.is_some() && !["stiffness", "damping"].contains(&key);
        let is_heeded = |key: &str| {
            contact.law.keys().contains(&key)
                && !has_own_stiffness(key)
                && !(has_parcels && key == "restitution")
        };
        self.put_all("contact", contact, |key| {
            ["law", "friction"].contains(&key) || is_heeded(key)
        });
        if contact.shear_ratio.is_none()
            && matches!(contact.law, ContactLaw::Linear | ContactLaw::FourSense)
        {
            self.explain(
                "contact.shear_ratio",
                &format!("{}, from poisson_ratio", joints(case, scale)[0].0.shear_ratio),
            );
        }
        if has_parcels || case.ridging.is_some() {
            let ridging = case.pack();
            let of_parcels = |key: &str| {
                ridging.law == RidgingLaw::Thickening && !["strength", "exponent"].contains(&key)
            };
            self.put_all("ridging", &ridging, |key| {
                key == "law"
                    || (ridging.law.keys().contains(&key) && (has_parcels || !of_parcels(key)))
            });
        }
        let Some((bond, given)) = beam(case, [0; 2], scale, false).zip(case.bonds.as_ref()) else {
            return;
        };
        self.put("bonds.tensile_strength", bond.tensile_strength);
        self.put("bonds.shear_strength", bond.shear_strength);
        match given.compressive_strength.is_none() && (has_parcels || bond.crushing.is_some()) {
            true => self.explain(
                "bonds.compressive_strength",
                "a bond is crushed where the ice would ridge",
            ),
            false => self.put("bonds.compressive_strength", bond.compressive_strength),
        }
        self.put("bonds.refreeze_on_touch", bond.on_touch);
        let times = [
            ("healing_time", given.healing_time),
            ("refreeze_every", given.refreeze_every),
            ("relaxation_time", given.relaxation_time),
        ];
        times
            .into_iter()
            .filter_map(|(key, time)| Some((key, time?)))
            .for_each(|(key, time)| self.put(&format!("bonds.{key}"), time.seconds()));
        if !has_parcels {
            let shape = [
                ("gap", bond.gap),
                ("young_modulus", bond.young_modulus),
                ("length_factor", bond.length_factor),
                ("radius_factor", bond.radius_factor),
                ("stiffness_ratio", bond.stiffness_ratio),
                ("damping", bond.damping),
            ];
            shape.into_iter().for_each(|(key, value)| self.put(&format!("bonds.{key}"), value));
            match bond.thickness {
                Some(range) => self.put("bonds.thickness", range.to_vec()),
                None => self.explain("bonds.thickness", "that of the thinner grain"),
            }
        }
    }
}

impl Model {
    /// The constants that are in force, with those that were chosen, as lines of a case. Kinds of
    /// ice, walls and waves have no more than the case gives them. Those of the ice are told once
    /// there is any.
    pub fn constants(&self) -> String {
        let (case, mut lines) = (&self.setup.case, Lines::default());
        if let Some(state) = &self.state {
            lines.of_ice(case, &state.pack.scale);
            lines.of_laws(case, &state.pack.scale);
            match case.time.step {
                Some(step) => lines.put("time.step", step.seconds()),
                None => lines.put(
                    "time.step_fraction",
                    case.time.step_fraction.unwrap_or(state.usual_fraction()),
                ),
            }
            if state.pack.has_parcels() {
                lines.choose("grid.slip", case.grid.as_ref().map(|it| it.slip).unwrap_or_default());
            }
        }
        lines.choose("grid.coast", case.coast());
        lines.put("grid.edges", if self.setup.has_open_edges { "open" } else { "closed" });
        if case.time.duration.is_some() || case.time.coupling.is_some() {
            lines.put("time.coupling", case.coupling());
        }
        lines.put("time.start", self.clock().start.to_string());
        lines.put("time.calendar", self.clock().calendar.name());
        lines.put_all("drag", &case.drag, |_| true);
        lines.put_all("seabed", &case.seabed, |_| self.inputs.has(Input::Depth));
        match (case.forcing.coriolis, self.is_geographic()) {
            (None, true) => lines.explain("forcing.coriolis", "from the latitude"),
            (given, _) => lines.put("forcing.coriolis", given.unwrap_or(0.0)),
        }
        match case.forcing.sea_surface_tilt {
            Some(tilt) => lines.choose("forcing.sea_surface_tilt", tilt),
            None => lines.put(
                "forcing.sea_surface_tilt",
                if self.inputs.has(Input::Ssh) || self.inputs.has(Input::Slope) {
                    "ssh"
                } else {
                    "geostrophic"
                },
            ),
        }
        if let Some(waves) = &case.waves {
            [("tilt", waves.tilt), ("heave", waves.heave), ("current", waves.current)]
                .into_iter()
                .for_each(|(key, it)| lines.put(&format!("waves.{key}"), it));
            lines.put("waves.ramp", waves.ramp.seconds());
        }
        lines.0
    }
}
