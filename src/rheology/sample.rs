//! From a case to a periodic sample of its ice, at rest and free of forcing.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use toml::{Table, Value, toml};

use crate::config::forcing::{Given, Scalar};
use crate::config::ice::{Area, Overlap};
use crate::config::laws::ContactLaw;
use crate::config::rheology::Preparation;
use crate::ice::parcels::Size;
use crate::ice::seed::Radii;
use crate::{Case, GrainState, Model, Result};

/// The tables that a sample takes whole from its case.
const KEPT: [&str; 5] = ["ice", "kinds", "contact", "bonds", "ridging"];

/// Cells along a side of the sample, which serve only to seed it.
const CELLS: i32 = 4;

/// About which the thickness of the cyclone benchmark ripples, in m.
const CYCLONE_THICKNESS: f64 = 0.3;

/// The usual strain in the time that sound takes over the radius of a grain.
const SLOW: f64 = 1e-5;

/// A sample to be compressed starts at this share of its packing.
const LOOSE: f64 = 0.7;

/// In the time that sound takes over a radius, a sample being compressed is strained by the
/// first, and its disks at first move by up to the second times a radius.
const SQUEEZE: f64 = 3e-5;
const STIR: f64 = 3e-3;

/// How to make the samples of one member.
#[derive(Clone, Debug)]
pub struct Recipe {
    /// That of the first sample, before any compression.
    case: Case,
    /// The packing to compress to.
    compress: Option<f64>,
    /// In 1/s.
    pub rate: f64,
}

/// A case with another table. Its errors still name the lines of the file.
fn rewritten(case: &Case, edit: impl FnOnce(&mut Table)) -> Result<Case> {
    let mut changed = case.clone();
    edit(&mut changed.table);
    changed.with(&[""; 0])
}

fn inner<'a>(table: &'a mut Table, name: &str) -> &'a mut Table {
    let entry = table.entry(name).or_insert(Table::new().into());
    entry.as_table_mut().expect("the case has been validated")
}

fn square(side: f64) -> Value {
    let spacing = side / f64::from(CELLS);
    Value::Table(toml! {
        nx = CELLS
        ny = CELLS
        dx = spacing
        dy = spacing
        periodic = [true, true]
    })
}

/// The one number of a field that a sample has everywhere.
fn uniform(case: &Case, key: &str, field: Option<&Scalar>) -> Result<f64> {
    match field {
        Some(Given::Value([value])) if *value > 0.0 => Ok(*value),
        Some(Given::Cyclone) if key == "ice.thickness" => Ok(CYCLONE_THICKNESS),
        _ => Err(case.refuse(
            key,
            format!("a sample needs one number above zero here, as in --set {key}=0.9"),
        )),
    }
}

/// The case without anything that acts on the ice from outside.
fn isolate(case: &Case, table: &mut Table) {
    let time = table.remove("time").and_then(|time| time.as_table().cloned());
    table.retain(|name, _| KEPT.contains(&name) || name == "grid");
    let steps = time.into_iter().flatten().filter(|(key, _)| key.starts_with("step"));
    inner(table, "time").extend(steps);
    inner(table, "ice").retain(|key, _| key != "velocity" && key != "region");
    let density = case.drag.water_density;
    let still = toml! {
        water_density = density
        water_skin = 0.0
        air_skin = 0.0
    };
    table.insert("drag".into(), still.into());
}

impl Recipe {
    pub fn new(case: &Case) -> Result<Self> {
        if case.ice.is_listed() { Self::listed(case) } else { Self::seeded(case) }
    }

    /// Listed floes keep their own grid as the cell.
    fn listed(case: &Case) -> Result<Self> {
        let is_cell = case.grid.as_ref().is_some_and(|grid| {
            let is_plain = grid.dx.is_some() && grid.land.is_empty() && !grid.vertical;
            is_plain && grid.periodic == Some([true; 2])
        });
        if !is_cell {
            let why = "listed floes are a sample only on a plain grid without land that is \
                       periodic = [true, true]. Else give ice.concentration and ice.radius.";
            return Err(case.refuse("grid.periodic", why));
        }
        if case.rheology.preparation == Preparation::Compress {
            return Err(case.refuse("rheology.preparation", "listed floes are not compressed"));
        }
        let needed = || case.refuse("rheology.rate", "this key is needed for listed floes");
        let rate = case.rheology.rate.ok_or_else(needed)?;
        Ok(Self { case: rewritten(case, |table| isolate(case, table))?, compress: None, rate })
    }

    fn seeded(case: &Case) -> Result<Self> {
        let (ice, lab) = (&case.ice, &case.rheology);
        let concentration = uniform(case, "ice.concentration", ice.concentration.as_ref())?;
        let thickness = match &ice.volume {
            Some(volume) => uniform(case, "ice.volume", Some(volume))? / concentration,
            None => uniform(case, "ice.thickness", ice.thickness.as_ref())?,
        };
        if let Some((name, _)) = case.kinds.iter().find(|(_, kind)| kind.region.is_some()) {
            let why = "a sample has no regions. Mix the kinds with `share`.";
            return Err(case.refuse(&format!("kinds.{name}.region"), why));
        }
        let cell_side = case.grid.as_ref().and_then(|grid| Some((grid.dx? * grid.dy?).sqrt()));
        if ice.radius.is_none() && cell_side.is_none() {
            let why = "a sample needs this key, unless grid.dx and grid.dy set the size of grains";
            return Err(case.refuse("ice.radius", why));
        }
        let compresses = lab.preparation == Preparation::Compress;
        if compresses && ice.area != Area::Disk {
            return Err(
                case.refuse("rheology.preparation", "\"compress\" needs ice.area = \"disk\"")
            );
        }
        if lab.rate.is_none() && case.contact.law == ContactLaw::ViscousPlastic {
            let why = "this key is needed, since the viscous-plastic law depends on the rate";
            return Err(case.refuse("rheology.rate", why));
        }

        let mut radii = Radii::new(ice, cell_side.unwrap_or_default());
        let mut packing = concentration * if ice.area == Area::Share { ice.packing } else { 1.0 };
        if case.has_parcels() {
            // Parcels fill the sea at any concentration.
            packing = ice.packing;
            if let Size::PerCell(count) = Size::given(ice).unwrap_or_default() {
                radii.range = [cell_side.unwrap_or_default() * (packing / (PI * count)).sqrt(); 2];
            }
        }
        let side = (lab.grains as f64 * PI * radii.moment(2) / packing).sqrt();
        let loosened = if compresses { LOOSE } else { 1.0 };
        let sample = rewritten(case, |table| {
            isolate(case, table);
            table.insert("grid".into(), square(side / loosened.sqrt()));
            let ice = inner(table, "ice");
            ice.retain(|key, _| key != "volume" && key != "parcels_per_cell");
            if case.has_parcels() {
                ice.insert("element".into(), "parcel".into());
                // The grid of a sample does not deform, so it cannot keep the ice.
                ice.remove("state");
            }
            ice.insert("thickness".into(), thickness.into());
            ice.insert("concentration".into(), (concentration * loosened).into());
            ice.insert("radius".into(), radii.range.to_vec().into());
        })?;
        let modulus = case.contact.stiffness.map_or(case.contact.young_modulus, |both| both[0]);
        let rate = lab.rate.unwrap_or(SLOW * (modulus / ice.density).sqrt() / radii.moment(1));
        Ok(Self { case: sample, compress: compresses.then_some(packing), rate })
    }

    /// All that the samples depend on, as text.
    pub fn key(&self) -> Result<String> {
        let mut key = format!("{}\ncompress to {:?}", self.case.text(), self.compress);
        if let Some(file) = &self.case.ice.file {
            key += &crate::config::text::read_table(&self.case.folder.join(file))?;
        }
        Ok(key)
    }

    /// The case of one sample, counted from 0.
    pub fn sample(&self, index: usize) -> Result<Case> {
        let seed = self.case.ice.seed.wrapping_add(index as u64) & (u64::MAX >> 1);
        let case = self.case.with(&[format!("ice.seed={seed}")])?;
        let Some(packing) = self.compress else { return Ok(case) };
        let (disks, side) = compress(&case, packing)?;
        let overlap = if case.ice.overlap == Overlap::Keep { "keep" } else { "forgive" };
        rewritten(&case, |table| {
            table.insert("grid".into(), square(side));
            let ice = inner(table, "ice");
            ice.retain(|key, _| key != "concentration" && key != "area");
            ice.insert("overlap".into(), overlap.into());
            ice.insert("floes".into(), floes(&disks, side, || 0.0));
        })
    }
}

/// Disks as `ice.floes`, brought into a square cell.
fn floes(disks: &[GrainState], side: f64, mut speed: impl FnMut() -> f64) -> Value {
    let floe = |disk: &GrainState| {
        let [x, y] = disk.position.map(|along| along.rem_euclid(side) % side);
        let (radius, u, v) = (disk.radius, speed(), speed());
        Value::Table(toml! {
            position = [x, y]
            radius = radius
            velocity = [u, v]
        })
    };
    Value::Array(disks.iter().map(floe).collect())
}

/// Stirs the loose disks of a case, and contracts their cell slowly to a packing. They are elastic
/// and frictionless meanwhile. Returns them with the side of the cell, in m.
fn compress(loose: &Case, packing: f64) -> Result<(Vec<GrainState>, f64)> {
    let disks = Model::new(loose.clone())?.grains()?;
    let spacing = loose.grid.as_ref().and_then(|grid| grid.dx).expect("it has been given a grid");
    let area: f64 = disks.iter().map(|disk| PI * disk.radius * disk.radius).sum();
    let (start, end) = (spacing * f64::from(CELLS), (area / packing).sqrt());

    let plain = Case::parse(
        "time.step_fraction = 0.8
         contact.friction = 0.0
         drag = { water_skin = 0.0, air_skin = 0.0 }
         ice = { thickness = 1.0, overlap = 'keep' }",
    )?;
    let sound = (plain.contact.young_modulus / plain.ice.density).sqrt();
    let mut random = Pcg64Mcg::seed_from_u64(loose.ice.seed);
    let speed = || STIR * sound * (2.0 * random.random::<f64>() - 1.0);
    let mut model = Model::new(rewritten(&plain, |table| {
        table.insert("grid".into(), square(start));
        inner(table, "ice").insert("floes".into(), floes(&disks, start, speed));
    })?)?;
    let rate = SQUEEZE * sound / (area / (PI * disks.len() as f64)).sqrt();
    let seconds = (1.0 - end / start) / rate;
    model.set_strain_rate([[-rate, 0.0], [0.0, -rate]])?;
    model.step(seconds)?;
    model.set_strain_rate([[0.0; 2]; 2])?;
    model.step(0.25 * seconds)?;
    Ok((model.grains()?, end))
}
