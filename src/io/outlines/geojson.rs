//! Floes as GeoJSON (RFC 7946).

use serde_json::{Value, json};

use super::{Outline, Space};
use crate::mesh::shape::{Ring, Shape};

type Outcome<T> = Result<T, String>;

/// A floe: one disk, or a cluster of bonded ones. On the sphere, places are longitude and latitude, and
/// directions count from east.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Floe {
    /// The lowest id among its grains.
    pub id: u64,
    /// The name of the outline that it is, or that most of it broke from.
    pub parent: Option<String>,
    /// How many grains it has.
    pub grains: usize,
    /// In m².
    pub area: f64,
    /// In m.
    pub thickness: f64,
    /// Of its mass.
    pub centre: [f64; 2],
    /// In m/s.
    pub velocity: [f64; 2],
    /// Its angular momentum over its moment of inertia, in rad/s anticlockwise.
    pub spin: f64,
    /// Of its long axis, from −90 to 90 degrees. A round floe has none.
    pub orientation: Option<f64>,
    /// How far it has turned since it was made, in degrees.
    pub rotation: f64,
    /// For each polygon, its outer ring and then its holes.
    pub outline: Vec<Vec<Vec<[f64; 2]>>>,
}

impl Floe {
    /// The text of a GeoJSON feature, for the floe as it is at a time in s.
    pub fn geojson(&self, time: f64) -> String {
        let closed = |shape: &Shape| {
            shape.iter().map(|ring| [&ring[..], &ring[..1]].concat()).collect::<Shape>()
        };
        let geometry = match &self.outline[..] {
            [only] => json!({ "type": "Polygon", "coordinates": closed(only) }),
            all => {
                json!({ "type": "MultiPolygon", "coordinates": all.iter().map(closed).collect::<Vec<_>>() })
            }
        };
        let properties = json!({
            "time": time, "floe": self.id, "parent": self.parent, "grains": self.grains, "area": self.area,
            "thickness": self.thickness, "centre": self.centre, "u": self.velocity[0], "v": self.velocity[1],
            "spin": self.spin, "orientation": self.orientation, "rotation": self.rotation,
        });
        json!({ "type": "Feature", "properties": properties, "geometry": geometry }).to_string()
    }
}

/// How many lists lie within each other.
fn depth(value: &Value) -> usize {
    value.as_array().map_or(0, |items| 1 + items.first().map_or(0, depth))
}

fn ring(value: &Value) -> Option<Ring> {
    let point =
        |it: &Value| Some([it[0].as_f64()?, it[1].as_f64()?]).filter(|_| it.get(4).is_none());
    let mut ring: Ring = value.as_array()?.iter().map(point).collect::<Option<_>>()?;
    ring.dedup();
    if ring.first() == ring.last() {
        ring.pop();
    }
    Some(ring).filter(|ring| ring.len() >= 3)
}

/// Adds the polygons of a geometry, or of plain lists of points.
fn shapes(value: &Value, all: &mut Vec<Shape>) -> Outcome<()> {
    let each = |list: &Value, all: &mut Vec<Shape>| {
        let items = list.as_array().ok_or("it lacks its list of parts")?;
        items.iter().try_for_each(|it| shapes(it, all))
    };
    let shape = match (value["type"].as_str(), depth(value)) {
        (Some("Polygon"), _) => return shapes(&value["coordinates"], all),
        (Some("MultiPolygon"), _) => return each(&value["coordinates"], all),
        (Some("GeometryCollection"), _) => return each(&value["geometries"], all),
        (Some(other), _) => return Err(format!("it is a {other}, and not a polygon")),
        (None, 2) => ring(value).map(|ring| vec![ring]),
        (None, 3) => value.as_array().into_iter().flatten().map(ring).collect(),
        _ => None,
    };
    all.push(shape.ok_or("each of its rings must be three or more points, of two numbers each")?);
    Ok(())
}

/// The floes of a feature, a geometry or lists of points, which is the so manieth.
fn floes(item: &Value, number: usize) -> Outcome<Vec<Outline>> {
    let properties =
        item["properties"].as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
    let property = |name: &str| {
        properties.clone().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|it| it.1)
    };
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let label = ["name", "id", "floe_id", "floe", "label"]
        .into_iter()
        .find_map(property)
        .or(item.get("id"));
    let name = label.map_or_else(|| number.to_string(), text);
    let read = || {
        let number = |key: &str| {
            property(key)
                .map(|it| it.as_f64().ok_or(format!("its {key} is {it}, and not a number")))
                .transpose()
        };
        let fixed = property("fixed").map(|it| {
            it.as_bool()
                .or(it.as_f64().map(|it| it != 0.0))
                .ok_or("its fixed must be true or false")
        });
        let ([u, v], thickness) = ([number("u")?, number("v")?], number("thickness")?);
        if thickness.is_some_and(|it| it <= 0.0) || u.is_some() != v.is_some() {
            return Err("a thickness must be above zero, and u needs v".to_owned());
        }
        let (velocity, spin, kind) =
            (u.zip(v).map(Into::into), number("spin")?, property("kind").map(text));
        let floe = Outline {
            name: name.clone(),
            shape: Shape::new(),
            thickness,
            velocity,
            spin,
            kind,
            fixed: fixed.transpose()?.unwrap_or(false),
        };
        let mut all = Vec::new();
        shapes(if item["type"] == "Feature" { &item["geometry"] } else { item }, &mut all)?;
        Ok(all.into_iter().map(|shape| Outline { shape, ..floe.clone() }).collect())
    };
    read().map_err(|why: String| format!("the floe {name:?}: {why}"))
}

/// From a collection, a list, or one floe. One without a name is called by its place, from 0.
pub(super) fn read(all: &Value) -> Outcome<(Vec<Outline>, Space)> {
    let list = all.get("features").unwrap_or(all).as_array().filter(|_| depth(all) != 2);
    let items = list.map_or(std::slice::from_ref(all), Vec::as_slice);
    let floes = items.iter().enumerate().map(|(number, item)| floes(item, number));
    // GIS programs still name a projection as the standard of 2008 did.
    let system = all["crs"]["properties"]["name"]
        .as_str()
        .filter(|it| !it.ends_with("CRS84") && !it.ends_with(":4326"));
    Ok((
        floes.collect::<Outcome<Vec<_>>>()?.concat(),
        system.map_or(Space::Unknown, |it| Space::Metres(Some(it.to_owned()))),
    ))
}
