//! What must hold between the keys of a case.

use super::forcing::{Attenuation, Scalar, SurfaceTilt};
use super::ice::{Area, Kind, Sizes};
use super::laws::{ContactLaw, RidgingLaw};
use super::schedule::times_in;
use super::{Case, Input, nearest};
use crate::Result;

/// The name of the kind of ice that `[ice]` and `[contact]` describe.
const DEFAULT_KIND: &str = "default";

/// Each pair of kinds has lists of its own, so there cannot be many.
const MOST_KINDS: usize = 15;

const MOST_THREADS: usize = 1024;

impl Case {
    pub(super) fn validate(&self) -> Result<()> {
        self.validate_grid()?;
        self.validate_ice()?;
        self.validate_laws()?;
        self.validate_bonds()?;
        self.validate_element()?;
        self.validate_forcing()?;
        self.validate_rheology()?;
        self.validate_schedule()
    }

    /// The number of a kind of ice: zero for the default, then in the order of their names.
    pub(crate) fn kind_number(&self, name: &str) -> std::result::Result<u16, String> {
        let names = [DEFAULT_KIND].into_iter().chain(self.kinds.keys().map(String::as_str));
        number_of("kind", name, names.collect())
    }

    /// The number of a group, counted from 1.
    pub(crate) fn group_number(&self, name: &str) -> std::result::Result<u16, String> {
        let names = self.groups.iter().map(|group| group.name.as_str());
        number_of("group", name, names.collect()).map(|index| index + 1)
    }

    pub(super) fn has(&self, key: &str) -> bool {
        let mut parts = key.split('.');
        let top = parts.next().and_then(|name| self.table.get(name));
        top.and_then(|top| parts.try_fold(top, |value, name| value.get(name))).is_some()
    }

    /// Refuses the first of these keys of a table that is given.
    pub(super) fn forbid(&self, table: &str, keys: &[&str], why: &str) -> Result<()> {
        let given = keys.iter().map(|key| format!("{table}.{key}")).find(|key| self.has(key));
        given.map_or(Ok(()), |key| Err(self.refuse(&key, why)))
    }

    /// Refuses the first of these keys of a table that is not given.
    fn require(&self, table: &str, keys: &[&str], why: &str) -> Result<()> {
        let absent = keys.iter().map(|key| format!("{table}.{key}")).find(|key| !self.has(key));
        absent.map_or(Ok(()), |key| Err(self.refuse(&key, format!("this key is needed {why}"))))
    }

    pub(super) fn ensure(&self, holds: bool, key: &str, why: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.refuse(key, why)) }
    }

    fn validate_grid(&self) -> Result<()> {
        for (index, wall) in self.walls.iter().enumerate() {
            self.ensure(wall.from != wall.to, &format!("walls[{index}]"), "it has no length")?;
        }
        self.ensure(self.groups.len() < 1 << 15, "groups", "there are too many")?;
        let mut names = std::collections::HashSet::new();
        if let Some(name) = self.holders().into_iter().find(|name| !names.insert(name.clone())) {
            let is_group = self.groups.iter().any(|group| group.name == name);
            let why = format!(
                "the name {name:?} is taken, by a wall, a group, the coast or the fixed grains"
            );
            return Err(self.refuse(if is_group { "groups" } else { "walls" }, why));
        }
        let Some(grid) = &self.grid else { return Ok(()) };
        if grid.source.is_some() {
            let keys = ["nx", "ny", "dx", "dy", "origin", "vertical"];
            self.forbid("grid", &keys, "grid.file gives the grid, so leave this key out")?;
        } else if grid.region.is_some() {
            self.require("grid", &["nx", "ny"], "for a longitude-latitude grid without a file")?;
            let why = "grid.region without a file makes a longitude-latitude grid, which does not \
                       take this key";
            self.forbid("grid", &["dx", "dy", "origin", "vertical"], why)?;
        } else if ["nx", "ny", "dx", "dy", "origin"]
            .iter()
            .any(|key| self.has(&format!("grid.{key}")))
        {
            self.require("grid", &["nx", "ny", "dx", "dy"], "for a plain grid")?;
        }
        if grid.vertical {
            let why = "a vertical slice has no such process";
            let keys = [
                "coriolis",
                "ssh",
                "slope",
                "growth_rate",
                "area_rate",
                "air_temperature",
                "snow_mass",
                "depth",
            ];
            self.forbid("forcing", &keys, why)?;
            self.ensure(!self.is_hosted(), "ice.state", "a vertical slice has no cells of ice")?;
            self.ensure(self.waves.is_none(), "waves", why)?;
            self.ensure(self.ridging.is_none(), "ridging", why)?;
        }
        Ok(())
    }

    fn validate_ice(&self) -> Result<()> {
        let ice = &self.ice;
        if ice.is_listed() {
            let why = "listed floes do not take this key, which is for seeded ice";
            self.forbid("ice", &["concentration", "volume", "region", "area"], why)?;
            let plain = ice.thickness.iter().all(|h| matches!(h, Scalar::Value([h]) if *h > 0.0));
            self.ensure(plain, "ice.thickness", "for listed floes it must be a number above zero")?;
        } else if ice.concentration.is_some() && ice.volume.is_none() {
            self.require("ice", &["thickness"], "with ice.concentration, or else ice.volume")?;
        }
        let is_real = ice.is_listed() || ice.area == Area::Disk;
        self.ensure(
            is_real || self.output.outlines != Some(true),
            "output.outlines",
            "only floes at their real size have outlines",
        )?;
        if ice.file.is_none() {
            self.forbid("ice", &["columns", "select"], "this key needs ice.file")?;
        }
        if ice.thickness.is_some() {
            self.forbid("ice", &["volume"], "give ice.thickness or ice.volume, not both")?;
        }
        if ice.sizes != Sizes::PowerLaw {
            self.forbid("ice", &["size_exponent"], "this key needs sizes = \"power-law\"")?;
        }
        self.ensure(ice.size_exponent.abs() <= 10.0, "ice.size_exponent", "it must be within ±10")?;
        if ice.area == Area::Disk {
            let why = "with area = \"disk\" the concentration is the packing";
            self.forbid("ice", &["packing"], why)?;
        }
        self.ensure(ice.packing >= 0.5, "ice.packing", "it must be at least 0.5")?;

        let water = self.drag.water_density;
        let sinks = format!("ice must be lighter than the water, which has {water} kg/m³");
        self.ensure(ice.density < water, "ice.density", &sinks)?;
        let many = format!("there may be at most {MOST_KINDS}");
        self.ensure(self.kinds.len() <= MOST_KINDS, "kinds", &many)?;
        for (name, kind) in &self.kinds {
            let key = format!("kinds.{name}");
            self.ensure(name != DEFAULT_KIND, &key, "[ice] and [contact] describe this kind")?;
            self.ensure(kind.density.unwrap_or(0.0) < water, &format!("{key}.density"), &sinks)?;
            let is_rival = |other: &&Kind| other.region.is_none() || other.region == kind.region;
            let shares: f64 = self.kinds.values().filter(is_rival).filter_map(|it| it.share).sum();
            let why =
                format!("the shares of the kinds here add up to {shares:.3}, which is above 1");
            self.ensure(
                kind.share.is_none() || shares <= 1.0 + 1e-9,
                &format!("{key}.share"),
                &why,
            )?;
        }
        Ok(())
    }

    /// Refuses a key that the table's law does not read.
    fn only_keys(&self, table: &str, common: &[&str], read: &[&str]) -> Result<()> {
        let given = self.table.get(table).and_then(toml::Value::as_table);
        let is_unread = |key: &&String| !common.iter().chain(read).any(|known| known == key);
        given.and_then(|keys| keys.keys().find(is_unread)).map_or(Ok(()), |key| {
            let why = format!("{table}.law does not take this key. It takes {}.", read.join(", "));
            Err(self.refuse(&format!("{table}.{key}"), why))
        })
    }

    fn validate_laws(&self) -> Result<()> {
        let contact = &self.contact;
        // A law's own constants may stand beside the general ones, so that `law` can be switched.
        let common = ["law", "friction", "young_modulus", "poisson_ratio", "restitution"];
        self.only_keys("contact", &common, contact.law.keys())?;
        if contact.law == ContactLaw::ViscousPlastic {
            self.require("contact", contact.law.keys(), "by the viscous-plastic law")?;
        }
        if contact.stiffness.is_none() {
            self.forbid("contact", &["damping"], "this key needs contact.stiffness")?;
        } else {
            let why = "contact.stiffness and contact.damping take the place of this key";
            self.forbid("contact", &common[2..], why)?;
        }
        // Friction ridging takes its shear stiffness from the moduli, whatever the contact.
        let rides = self.ridging.as_ref().is_some_and(|it| it.law == RidgingLaw::Friction);
        for kind in self.kinds.keys().filter(|_| !rides).map(|name| format!("kinds.{name}")) {
            self.forbid(
                &kind,
                &["fracture_toughness"],
                "this key needs ridging.law = \"friction\"",
            )?;
            if contact.stiffness.is_some() || contact.law == ContactLaw::ViscousPlastic {
                let why = "the constants of this contact law are the same for all kinds";
                self.forbid(&kind, &["young_modulus", "poisson_ratio"], why)?;
            }
        }
        self.ensure(contact.restitution >= 1e-3, "contact.restitution", "the least is 0.001")?;
        match &self.ridging {
            Some(ridging) => self.only_keys("ridging", &["law"], ridging.law.keys()),
            None => Ok(()),
        }
    }

    fn validate_bonds(&self) -> Result<()> {
        let Some(bonds) = &self.bonds else { return Ok(()) };
        self.forbid("bonds", &["between"], "this key belongs in [[bonds.kinds]]")?;
        for (index, special) in bonds.kinds.iter().enumerate() {
            let key = format!("bonds.kinds[{index}]");
            let plain = special.kinds.is_empty()
                && special.refreeze_at.is_empty()
                && special.refreeze_every.is_none()
                && special.healing_time.is_none();
            self.ensure(
                plain,
                &key,
                "kinds and the times of healing and refreezing belong in [bonds]",
            )?;
            let key = format!("{key}.between");
            let names = special.between.as_ref();
            for name in names.ok_or_else(|| self.refuse(&key, "this key is needed"))? {
                self.kind_number(name).map_err(|why| self.refuse(&key, why))?;
            }
        }
        Ok(())
    }

    fn validate_forcing(&self) -> Result<()> {
        let forcing = &self.forcing;
        if forcing.has(Input::Wind) {
            self.forbid("forcing", &["wind_stress"], "give wind or wind_stress, not both")?;
        }
        if forcing.sea_surface_tilt.is_some_and(|tilt| tilt != SurfaceTilt::Ssh) {
            let why = "it is used only with sea_surface_tilt = \"ssh\"";
            self.forbid("forcing", &["ssh", "slope"], why)?;
        }
        if forcing.has(Input::Ssh) {
            self.forbid("forcing", &["slope"], "give ssh or slope, not both")?;
        }
        if self.is_hosted() {
            let why =
                "with ice.state = \"host\" the ice changes only as it is set, or as its files do";
            self.forbid("forcing", &["growth_rate", "area_rate", "air_temperature"], why)?;
        }
        if forcing.has(Input::AirTemperature) {
            let why = "give air_temperature or the rates of growth, not both";
            self.forbid("forcing", &["growth_rate", "area_rate"], why)?;
        }
        let slow = forcing.coriolis.is_none_or(|f| f.abs() <= 1.0);
        self.ensure(slow, "forcing.coriolis", "it is f in 1/s, such as 1.46e-4, not a latitude")?;
        if self.inflow.concentration.is_some() {
            self.require("inflow", &["thickness"], "with inflow.concentration")?;
        }
        if let Some(waves) = &self.waves {
            self.ensure(
                waves.tilt || !waves.heave,
                "waves.heave",
                "grains that heave must tilt too",
            )?;
            let why =
                "four-sense contacts bear no vertical shear. Use [bonds] with another contact";
            self.ensure(
                !waves.heave || self.contact.law != ContactLaw::FourSense,
                "waves.heave",
                why,
            )?;
            let is_possible = !matches!(waves.attenuation, Attenuation::Rate(rate) if !(0.0..=1.0).contains(&rate));
            self.ensure(is_possible, "waves.attenuation", "a rate must be from 0 to 1, in 1/m")?;
        }
        if self.waves.as_ref().is_some_and(|waves| waves.height.is_some()) {
            self.require("waves", &["period", "direction"], "with waves.height")?;
        }
        Ok(())
    }

    fn validate_schedule(&self) -> Result<()> {
        let (output, coupling) = (&self.output, self.coupling());
        let intervals = [
            ("output.every", output.every),
            ("output.series_every", output.series_every),
            ("buoys.every", self.buoys.every),
        ];
        for (key, every) in intervals {
            let fits = every.is_none_or(|every| times_in(coupling, every.seconds()).is_some());
            let why = format!(
                "it must be a whole number of coupling intervals, which are {coupling} s long, so \
                 that writing cannot change the run. Change it or time.coupling."
            );
            self.ensure(fits, key, &why)?;
        }
        if self.table.contains_key("buoys") {
            self.require("buoys", &["file"], "for any buoys")?;
        }
        if self.time.step.is_some() {
            self.forbid("time", &["step_fraction"], "give step or step_fraction, not both")?;
        }
        let few = self.run.threads.unwrap_or(1) <= MOST_THREADS;
        self.ensure(few, "run.threads", &format!("there may be at most {MOST_THREADS}"))
    }
}

fn number_of(what: &str, name: &str, names: Vec<&str>) -> std::result::Result<u16, String> {
    names.iter().position(|known| *known == name).map(|index| index as u16).ok_or_else(|| {
        let hint = nearest(name, names).map(|known| format!(" Did you mean \"{known}\"?"));
        format!("the case has no {what} \"{name}\".{}", hint.unwrap_or_default())
    })
}
