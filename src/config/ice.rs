//! The `[ice]` and `[kinds]` tables.

use std::path::PathBuf;

use serde::Deserialize;

use super::floe_file::{Columns, Select};
use super::forcing::{Scalar, Vector};
use super::number::{Region, Span, finite, not_negative, poisson, positive, positive_share, share};
use super::outlines::{Outlines, any_form};

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Ice {
    pub state: Keeper,
    pub element: Option<Element>,
    #[serde(deserialize_with = "positive")]
    pub parcels_per_cell: Option<f64>,
    #[serde(deserialize_with = "positive")]
    pub density: f64,
    #[serde(deserialize_with = "share")]
    pub concentration: Option<Scalar>,
    #[serde(deserialize_with = "not_negative")]
    pub thickness: Option<Scalar>,
    #[serde(deserialize_with = "not_negative")]
    pub volume: Option<Scalar>,
    #[serde(deserialize_with = "finite")]
    pub velocity: Option<Vector>,
    /// Seeded ice lies only in cells whose centres are here.
    pub region: Option<Region>,
    #[serde(deserialize_with = "positive")]
    pub radius: Option<Span>,
    pub sizes: Sizes,
    /// Of the power law: the number of grains falls as the radius to minus this.
    #[serde(deserialize_with = "finite")]
    pub size_exponent: f64,
    pub area: Area,
    /// The share of the sea that disks cover at concentration 1.
    #[serde(deserialize_with = "positive_share")]
    pub packing: f64,
    pub seed: u64,
    pub overlap: Overlap,

    pub file: Option<PathBuf>,
    pub columns: Columns,
    pub select: Select,
    pub floes: Vec<Floe>,
    pub blocks: Vec<Block>,
    #[serde(deserialize_with = "any_form")]
    pub outlines: Option<Outlines>,

    /// Of ice that forms on open water, in m.
    #[serde(deserialize_with = "positive")]
    pub new_thickness: f64,
    /// A grain that shrinks below this is merged, in m.
    #[serde(deserialize_with = "not_negative")]
    pub merge_radius: Option<f64>,
}

impl Default for Ice {
    fn default() -> Self {
        Self {
            state: Keeper::Floes,
            element: None,
            parcels_per_cell: None,
            density: 900.0,
            concentration: None,
            thickness: None,
            volume: None,
            velocity: None,
            region: None,
            radius: None,
            sizes: Sizes::Uniform,
            size_exponent: 2.8,
            area: Area::Share,
            packing: 0.85,
            seed: 1,
            overlap: Overlap::Auto,
            file: None,
            columns: Columns::default(),
            select: Select::default(),
            floes: Vec::new(),
            blocks: Vec::new(),
            outlines: None,
            new_thickness: 0.1,
            merge_radius: None,
        }
    }
}

impl Ice {
    /// The thickness if it is a number, as it is for listed floes without their own.
    pub fn plain_thickness(&self) -> Option<f64> {
        match self.thickness {
            Some(Scalar::Value([thickness])) => Some(thickness),
            _ => None,
        }
    }

    /// Whether the grains are given one by one, and not by a concentration.
    pub fn is_listed(&self) -> bool {
        self.file.is_some()
            || !self.floes.is_empty()
            || !self.blocks.is_empty()
            || self.outlines.is_some()
    }
}

/// Who keeps the concentration and the volume of the cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Keeper {
    Floes,
    Host,
}

/// What the ice is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Element {
    /// Polygons of pack ice with a concentration of their own, joined across their edges.
    Parcel,
    /// Round floes that touch.
    Disk,
}

/// How radii are spread over their range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sizes {
    Uniform,
    PowerLaw,
    HopkinsHibler,
}

/// The ice that a seeded grain stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Area {
    /// Its share of the cover, gaps included.
    Share,
    /// Its own disk.
    Disk,
}

/// What becomes of the overlaps that grains start with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Overlap {
    /// Forgiven, unless the grains are listed and all overlaps are slight.
    Auto,
    /// They push.
    Keep,
    /// They are free of force.
    Forgive,
}

/// A floe typed into the case.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Floe {
    #[serde(deserialize_with = "finite")]
    pub position: [f64; 2],
    #[serde(deserialize_with = "positive")]
    pub radius: f64,
    #[serde(default, deserialize_with = "positive")]
    pub thickness: Option<f64>,
    #[serde(default, deserialize_with = "finite")]
    pub velocity: Option<[f64; 2]>,
    #[serde(default, deserialize_with = "finite")]
    pub spin: f64,
    #[serde(default)]
    pub fixed: bool,
    pub kind: Option<String>,
    pub group: Option<String>,
}

/// Equal grains in rows, touching.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Block {
    /// The centre of the south-west grain, in m.
    #[serde(deserialize_with = "finite")]
    pub position: [f64; 2],
    #[serde(deserialize_with = "positive")]
    pub columns: usize,
    #[serde(deserialize_with = "positive")]
    pub rows: usize,
    #[serde(default)]
    pub lattice: Lattice,
    #[serde(deserialize_with = "positive")]
    pub radius: f64,
    #[serde(default, deserialize_with = "positive")]
    pub thickness: Option<f64>,
    #[serde(default, deserialize_with = "finite")]
    pub velocity: Option<[f64; 2]>,
    pub kind: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Lattice {
    #[default]
    Square,
    Hexagonal,
}

/// A kind of ice that differs from that of `[ice]` and `[contact]`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Kind {
    #[serde(deserialize_with = "positive")]
    pub density: Option<f64>,
    #[serde(deserialize_with = "positive")]
    pub young_modulus: Option<f64>,
    #[serde(deserialize_with = "poisson")]
    pub poisson_ratio: Option<f64>,
    #[serde(deserialize_with = "not_negative")]
    pub friction: Option<f64>,
    #[serde(deserialize_with = "positive")]
    pub fracture_toughness: Option<f64>,
    /// Grains that start with their centres here are of this kind.
    pub region: Option<Region>,
    /// The chance that a grain, in the region if there is one, is of this kind.
    #[serde(deserialize_with = "share")]
    pub share: Option<f64>,
}
