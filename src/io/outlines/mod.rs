//! The outlines of floes: from GeoJSON and labelled images, and to GeoJSON.

mod geojson;
#[cfg(feature = "netcdf")]
mod image;
mod labels;
#[cfg(test)]
mod tests;

use std::io::Read;
use std::path::Path;

pub use geojson::Floe;

use crate::config::outlines::Outlines;
use crate::config::text::read_table;
use crate::mesh::shape::Shape;
use crate::{Error, Result};
use labels::Labels;

/// One floe as it is given.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    pub name: String,
    /// In m, or in degrees on the sphere. Its rings may run either way.
    pub shape: Shape,
    pub thickness: Option<f64>,
    /// East and north on the sphere.
    pub velocity: Option<[f64; 2]>,
    pub spin: Option<f64>,
    pub kind: Option<String>,
    pub fixed: bool,
}

/// What the numbers of some outlines are.
#[derive(Clone, Debug, PartialEq)]
enum Space {
    /// Whatever the grid has.
    Unknown,
    #[cfg_attr(not(feature = "netcdf"), expect(dead_code, reason = "only a GeoTIFF says so"))]
    Degrees,
    /// In a projection, if that is known.
    Metres(Option<String>),
}

/// Reads outlines whose paths start from `folder`, for a grid that is flat or not.
pub fn read_outlines(keys: &Outlines, folder: &Path, geographic: bool) -> Result<Vec<Outline>> {
    let path = keys.file.as_ref().map(|file| folder.join(file));
    let fault = |why: String| match &path {
        Some(path) => Error::file(why).at(path.display()),
        None => Error::case(why).at("ice.outlines"),
    };
    let labels = match (&path, &keys.labels) {
        (Some(path), _) => read_image(path).map_err(fault)?,
        (_, rows) => rows.as_deref().map(Labels::typed).transpose().map_err(fault)?,
    };
    let (mut outlines, space) = match (labels, &path) {
        (Some(labels), _) => labels.outlines(keys),
        _ if keys.pixel.is_some() || keys.origin.is_some() => {
            Err("pixel and origin are for images, and these are polygons".to_owned())
        }
        (None, Some(path)) => {
            let json = serde_json::from_str(&read_table(path)?);
            json.map_err(|why| format!("it is no PNG, TIFF or GeoJSON: {why}"))
                .and_then(|it| geojson::read(&it))
        }
        (None, None) => serde_json::to_value(&keys.polygons)
            .map_err(|why| why.to_string())
            .and_then(|it| geojson::read(&it)),
    }
    .map_err(fault)?;
    if outlines.is_empty() && path.is_some() {
        return Err(fault("it holds no floe".to_owned()));
    }
    match (geographic, keys.projection.as_ref(), space) {
        (false, Some(_), _) => Err("a projection needs a grid on the sphere".to_owned()),
        (false, _, Space::Degrees) => Err("it is in degrees, and the grid is flat".to_owned()),
        (true, Some(name), _) => project(&mut outlines, name),
        (true, _, Space::Metres(Some(name))) => project(&mut outlines, &name),
        (true, _, Space::Metres(None)) => {
            Err("it is in metres, and the grid is on the sphere. Set ice.outlines.projection"
                .to_owned())
        }
        _ => Ok(()),
    }
    .map_err(fault)?;
    let is_place = |&[x, y]: &[f64; 2]| {
        if geographic { x.abs() <= 720.0 && y.abs() <= 90.0 } else { x.hypot(y) < 1e12 }
    };
    match outlines.iter().find(|it| !it.shape.iter().flatten().all(is_place)) {
        Some(Outline { name, .. }) => Err(fault(format!(
            "the floe {name:?} lies nowhere on this grid. On the sphere give longitude and latitude, or ice.outlines.projection"
        ))),
        None => Ok(outlines),
    }
}

/// None if the file is no image.
fn read_image(path: &Path) -> std::result::Result<Option<Labels>, String> {
    let mut start = [0; 4];
    let read = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start));
    match (read, &start) {
        #[cfg(feature = "netcdf")]
        (Ok(()), b"\x89PNG") => image::png(path).map(Some),
        #[cfg(feature = "netcdf")]
        (Ok(()), b"II*\0" | b"MM\0*" | b"II+\0" | b"MM\0+") => image::tiff(path).map(Some),
        #[cfg(not(feature = "netcdf"))]
        (Ok(()), b"\x89PNG" | [b'I', b'I', ..] | [b'M', b'M', ..]) => {
            Err(super::without_netcdf("an image").to_string())
        }
        _ => Ok(None),
    }
}

/// From a projection's metres to degrees.
#[cfg(feature = "netcdf")]
fn project(outlines: &mut [Outline], name: &str) -> std::result::Result<(), String> {
    let projection = super::cf::Projection::parse(name)
        .map_err(|why| format!("{why}. Set ice.outlines.projection"))?;
    let points = outlines.iter_mut().flat_map(|it| it.shape.iter_mut().flatten());
    points.for_each(|point| *point = projection.inverse(*point));
    Ok(())
}

#[cfg(not(feature = "netcdf"))]
fn project(_: &mut [Outline], _: &str) -> std::result::Result<(), String> {
    Err(super::without_netcdf("a projection").to_string())
}
