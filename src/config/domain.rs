//! The `[grid]` table, walls, and groups of grains that are moved.

use std::path::Path;

use serde::Deserialize;

use super::duration::Duration;
use super::letter_case;
use super::number::{Region, finite, not_negative, positive};
use super::origin::Origin;
use super::source::FileSource;
use crate::Result;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Domain {
    #[serde(deserialize_with = "positive")]
    pub nx: Option<usize>,
    #[serde(deserialize_with = "positive")]
    pub ny: Option<usize>,
    #[serde(deserialize_with = "positive")]
    pub dx: Option<f64>,
    #[serde(deserialize_with = "positive")]
    pub dy: Option<f64>,
    /// The south-west corner, in m.
    #[serde(deserialize_with = "finite")]
    pub origin: [f64; 2],
    pub periodic: Option<[bool; 2]>,
    pub edges: Option<Edges>,
    pub coast: Coast,
    pub slip: Slip,
    pub region: Option<Region>,
    /// Cells whose centres lie in these boxes are land.
    pub land: Vec<Region>,
    /// On a mesh, its boundary is open between nodes that lie in these boxes.
    pub open: Vec<Region>,
    /// Where the ice lies on the mesh of a file.
    pub cells: Option<Cells>,
    /// Whether y is height above the water line.
    pub vertical: bool,
    #[serde(skip)]
    pub source: Option<FileSource>,
    /// The keys of `source`, until they are read.
    #[serde(flatten)]
    rest: toml::Table,
}

const KEYS: [&str; 15] = [
    "nx", "ny", "dx", "dy", "origin", "periodic", "edges", "coast", "slip", "region", "land",
    "open", "cells", "vertical", "file",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Edges {
    Closed,
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Cells {
    Nodes,
    Elements,
}

/// What the ice meets where the land's edge is a flight of stairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Coast {
    /// The slope that the stairs stand for.
    #[default]
    Smooth,
    /// The sides of the cells.
    Stepped,
}

/// How parcels slide along a coast.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Slip {
    /// As they do along each other.
    #[default]
    Friction,
    Free,
    /// The coast holds them with the whole strength of the ice.
    None,
}

impl Domain {
    /// Reads the keys that describe the grid's file.
    pub(super) fn take_source(&mut self, origin: &Origin, folder: &Path) -> Result<()> {
        let mut rest = std::mem::take(&mut self.rest);
        if !rest.contains_key("file") {
            let unknown = rest.keys().next();
            return unknown
                .map_or(Ok(()), |key| Err(origin.unknown(&format!("grid.{key}"), key, &KEYS)));
        }
        let mut source: FileSource = letter_case::read(&mut rest).map_err(|error| {
            let mut message = error.inner().message().to_owned();
            if message.starts_with("unknown field") {
                message += &format!(", `{}`", KEYS[..KEYS.len() - 1].join("`, `"));
            }
            origin.explain(&format!("grid.{}", error.path()), &message)
        })?;
        source.resolve(folder);
        self.source = Some(source);
        Ok(())
    }
}

/// A straight wall with two sides.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wall {
    pub name: Option<String>,
    #[serde(deserialize_with = "finite")]
    pub from: [f64; 2],
    #[serde(deserialize_with = "finite")]
    pub to: [f64; 2],
    #[serde(default, deserialize_with = "finite")]
    pub velocity: [f64; 2],
    #[serde(default, deserialize_with = "finite")]
    pub initial_velocity: [f64; 2],
    /// The time over which the velocity goes from the initial one to the final.
    #[serde(default, deserialize_with = "not_negative")]
    pub ramp: Duration,
}

/// Grains whose velocity is prescribed.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub name: String,
    /// Grains that start with their centres here belong to it.
    pub region: Option<Region>,
    #[serde(default, deserialize_with = "finite")]
    pub velocity: [f64; 2],
    #[serde(default, deserialize_with = "finite")]
    pub initial_velocity: [f64; 2],
    #[serde(default, deserialize_with = "not_negative")]
    pub ramp: Duration,
}

impl super::Case {
    pub(crate) fn coast(&self) -> Coast {
        self.grid.as_ref().map_or_else(Coast::default, |grid| grid.coast)
    }

    /// Every box that picks cells or grains, with its key.
    pub(crate) fn boxes(&self) -> impl Iterator<Item = (String, Region)> {
        let land = self.grid.iter().flat_map(|grid| grid.land.iter().enumerate());
        let land = land.map(|(index, &region)| (format!("grid.land[{index}]"), Some(region)));
        let kinds = self.kinds.iter().map(|(name, it)| (format!("kinds.{name}.region"), it.region));
        let groups = self.groups.iter().enumerate();
        let groups = groups.map(|(index, it)| (format!("groups[{index}].region"), it.region));
        let all =
            land.chain([("ice.region".to_owned(), self.ice.region)]).chain(kinds).chain(groups);
        all.filter_map(|(key, region)| Some((key, region?)))
    }

    /// The names of what can hold the ice: the coast, walls, fixed grains and groups.
    pub(crate) fn holders(&self) -> Vec<String> {
        let walls = (1..).zip(&self.walls);
        let walls =
            walls.map(|(number, wall)| wall.name.clone().unwrap_or(format!("wall{number}")));
        let groups = self.groups.iter().map(|group| group.name.clone());
        ["coast".to_owned()]
            .into_iter()
            .chain(walls)
            .chain(["fixed".to_owned()])
            .chain(groups)
            .collect()
    }
}
