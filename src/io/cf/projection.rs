//! Map projections, from a PROJ string or from the attributes of a CF grid mapping.

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::mesh::{cross, degrees, distance, dot, embed};
use super::{Dataset, Hints, Variable, Vector};
use crate::Result;
use crate::mesh::EARTH_RADIUS;

const STRING_ATTRIBUTES: [&str; 7] =
    ["proj4", "proj4_string", "proj4text", "proj4string", "proj4_params", "proj_params", "proj"];

/// The polar grids of sea-ice products, by EPSG code.
const CODES: [(&str, &str); 10] = [
    ("3411", "+proj=stere +lat_0=90 +lat_ts=70 +lon_0=-45 +a=6378273 +b=6356889.449"),
    ("3412", "+proj=stere +lat_0=-90 +lat_ts=-70 +lon_0=0 +a=6378273 +b=6356889.449"),
    ("3413", "+proj=stere +lat_0=90 +lat_ts=70 +lon_0=-45 +ellps=WGS84"),
    ("3976", "+proj=stere +lat_0=-90 +lat_ts=-70 +lon_0=0 +ellps=WGS84"),
    ("3995", "+proj=stere +lat_0=90 +lat_ts=71 +lon_0=0 +ellps=WGS84"),
    ("3031", "+proj=stere +lat_0=-90 +lat_ts=-71 +lon_0=0 +ellps=WGS84"),
    ("3408", "+proj=laea +lat_0=90 +lon_0=0 +R=6371228"),
    ("3409", "+proj=laea +lat_0=-90 +lon_0=0 +R=6371228"),
    ("6931", "+proj=laea +lat_0=90 +lon_0=0 +ellps=WGS84"),
    ("6932", "+proj=laea +lat_0=-90 +lon_0=0 +ellps=WGS84"),
];

/// Two accounts of a projection agree if they put a point within this many metres.
const AGREEMENT: f64 = 200.0;

#[derive(Clone, Debug)]
pub enum Projection {
    /// x and y are in m.
    Map { name: String, map: Box<Proj>, sphere: Box<Proj> },
    /// x and y are degrees about a moved pole. It holds the moved axes.
    Rotated([Vector; 3]),
}

impl Projection {
    /// Reads a PROJ string or a known EPSG code. Lengths are in m, whatever it says of units.
    pub fn parse(text: &str) -> std::result::Result<Self, String> {
        let code = text.to_lowercase().contains("epsg").then(|| text.rsplit(':').next());
        let known = CODES.iter().find(|(known, _)| Some(*known) == code.flatten().map(str::trim));
        let text = known.map_or(text, |(_, string)| string).replace('°', "d").replace('−', "-");
        // The library panics on some of these.
        if let Some(letter) = text.chars().find(|it| !it.is_ascii() && !it.is_whitespace()) {
            return Err(format!("\"{text}\" holds '{letter}', which no PROJ string does"));
        }
        let is_past_pole = |word: &&str| {
            let Some((_, value)) = word.strip_prefix("+lat_").and_then(|it| it.split_once('='))
            else {
                return false;
            };
            let degrees = value.split(['d', 'D', 'N', 'S']).next().and_then(|it| it.parse().ok());
            degrees.is_some_and(|it: f64| it.is_nan() || it.abs() > 90.0)
        };
        if let Some(word) = text.split_whitespace().find(is_past_pole) {
            return Err(format!("\"{text}\" has {word}, which is no latitude"));
        }
        let idle = ["+units=", "+to_meter=", "+type=", "+towgs84=", "+nadgrids=", "+wktext"];
        let kept = text.split_whitespace().filter(|it| !idle.iter().any(|key| it.starts_with(key)));
        let refuse = |why| format!("\"{text}\" is not a projection that can be used ({why})");
        let map = Proj::from_proj_string(&kept.collect::<Vec<_>>().join(" ")).map_err(refuse)?;
        if map.is_latlong() || !map.has_inverse() {
            return Err(format!("\"{text}\" is not a map projection"));
        }
        let (a, b) = map.ellipse_parameters();
        let sphere = Proj::from_proj_string(&format!("+proj=latlong +a={a} +b={b}"));
        let name = map.projname().to_owned();
        Ok(Self::Map { name, map: Box::new(map), sphere: Box::new(sphere.map_err(refuse)?) })
    }

    fn rotated(pole: [f64; 2], turn: f64) -> Self {
        let up = embed(pole, true);
        let first = embed([pole[0] + 180.0, 90.0 - pole[1]], true);
        let (second, (sin, cos)) = (cross(up, first), turn.to_radians().sin_cos());
        let x = std::array::from_fn(|k| cos * first[k] - sin * second[k]);
        Self::Rotated([x, cross(up, x), up])
    }

    pub fn is_rotated(&self) -> bool {
        matches!(self, Self::Rotated(_))
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Map { name, .. } => name,
            Self::Rotated(_) => "rotated pole",
        }
    }

    /// x and y of a longitude and latitude; NaN if the map does not show the place.
    pub fn forward(&self, place: [f64; 2]) -> [f64; 2] {
        match self {
            Self::Map { map, sphere, .. } => {
                let longitude = (place[0] + 180.0).rem_euclid(360.0) - 180.0;
                transform_xy(sphere, map, longitude.to_radians(), place[1].to_radians())
                    .map_or([f64::NAN; 2], Into::into)
            }
            Self::Rotated(axes) => degrees(axes.map(|axis| dot(axis, embed(place, true)))),
        }
    }

    /// Longitude and latitude of x and y; NaN off the earth.
    pub fn inverse(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        match self {
            Self::Map { map, sphere, .. } => transform_xy(map, sphere, x, y)
                .map_or([f64::NAN; 2], |(x, y)| [x.to_degrees(), y.to_degrees()]),
            Self::Rotated(axes) => {
                let moved = embed([x, y], true);
                degrees(std::array::from_fn(|k| dot(moved, axes.map(|axis| axis[k]))))
            }
        }
    }

    /// The projection of a field, if its case or its file gives one.
    ///
    /// `metres` is the size of the unit of x, and `sample` a point of the grid in m.
    pub fn of(
        file: &Dataset,
        field: &Variable,
        (metres, sample): (f64, [f64; 2]),
        hints: &Hints,
    ) -> Result<Option<Self>> {
        let key = hints.key("projection");
        let refuse = |why: String| file.fault(format!("{why}. Set {key} to a PROJ string."));
        if let Some(text) = &hints.source.projection {
            return Self::parse(text).map(Some).map_err(refuse);
        }
        // ERDDAP moves a grid mapping's attributes to the file's own.
        let attributes = file.attributes.without_prefix("grid_mapping_");
        let global =
            Variable { attributes, ..Variable::along(("in the global attributes".to_owned(), 0)) };
        let is_map = global.text("grid_mapping_name").is_some_and(|it| it != "latitude_longitude");
        let mapping =
            hints.files(file).find_map(|file| mapping(file, field)).or(is_map.then_some(&global));
        let string = (mapping.map(|it| &it.attributes).into_iter())
            .chain([&field.attributes, &global.attributes])
            .flat_map(|all| {
                let codes =
                    ["epsg_code", "srid", "crs", "proj_crs_code"].map(|name| all.text(name));
                STRING_ATTRIBUTES.map(|name| all.text(name)).into_iter().chain(codes).flatten()
            })
            .find_map(|text| Some((text, Self::parse(text).ok()?)));
        let from_attributes = mapping.map(|mapping| Self::from_attributes(mapping, metres));
        match (string, from_attributes) {
            (Some((text, first)), Some(Ok((second, has_figure)))) => {
                let [a, b] = [&first, &second].map(|it| embed(it.inverse(sample), true));
                let apart = distance(a, b) * EARTH_RADIUS;
                let figure = 5e-3 * sample[0].hypot(sample[1]);
                if apart > AGREEMENT + if has_figure { 0.0 } else { figure } {
                    hints.warn(format!(
                        "the attributes of the grid mapping put the grid {:.0} km from where its \
                         PROJ string does. The string is used: \"{text}\". Set {key} to choose",
                        apart / 1e3
                    ));
                }
                Ok(Some(first))
            }
            (Some((_, projection)), _) => Ok(Some(projection)),
            (None, Some(Ok((projection, has_figure)))) => {
                if !has_figure {
                    hints.warn(format!(
                        "the grid mapping gives no size of the earth, so a sphere of radius 6371 \
                         km is used. Set {key} to choose"
                    ));
                }
                Ok(Some(projection))
            }
            (None, Some(Err(why))) => Err(refuse(why)),
            (None, None) => Ok(None),
        }
    }

    /// The projection, and whether the mapping says all that it needs of the earth's figure.
    fn from_attributes(
        mapping: &Variable,
        metres: f64,
    ) -> std::result::Result<(Self, bool), String> {
        let number = |names: &[&str]| names.iter().find_map(|name| mapping.attributes.number(name));
        let needed = |names: &[&str]| {
            number(names)
                .ok_or_else(|| format!("the grid mapping {} lacks {}", mapping.name, names[0]))
        };
        let parallels = mapping.attributes.numbers("standard_parallel");
        let latitude = || needed(&["latitude_of_projection_origin"]);
        let meridian =
            || needed(&["longitude_of_projection_origin", "longitude_of_central_meridian"]);
        let scales = ["scale_factor_at_projection_origin", "scale_factor_at_central_meridian"];
        let true_scale = || match parallels.first() {
            Some(parallel) => Ok(format!("+lat_ts={parallel}")),
            None => needed(&scales).map(|scale| format!("+k_0={scale}")),
        };
        let centred =
            |name| Ok::<_, String>(format!("{name} +lat_0={} +lon_0={}", latitude()?, meridian()?));
        let conic = |name| {
            let first = needed(&["standard_parallel"])?;
            let second = parallels.get(1).unwrap_or(&first);
            Ok::<_, String>(format!("{} +lat_1={first} +lat_2={second}", centred(name)?))
        };
        let kind = mapping.text("grid_mapping_name").unwrap_or_default().to_lowercase();
        let core = match kind.as_str() {
            "polar_stereographic" => {
                let names =
                    ["straight_vertical_longitude_from_pole", "longitude_of_projection_origin"];
                let pole = 90f64.copysign(latitude()?);
                format!("stere +lat_0={pole} +lon_0={} {}", needed(&names)?, true_scale()?)
            }
            "stereographic" => format!("{} +k_0={}", centred("stere")?, needed(&scales)?),
            "transverse_mercator" => format!("{} +k_0={}", centred("tmerc")?, needed(&scales)?),
            "lambert_azimuthal_equal_area" => centred("laea")?,
            "azimuthal_equidistant" => centred("aeqd")?,
            "lambert_conformal_conic" => conic("lcc")?,
            "albers_conical_equal_area" => conic("aea")?,
            "mercator" => format!("merc +lon_0={} {}", meridian()?, true_scale()?),
            "rotated_latitude_longitude" => {
                let longitude = needed(&["grid_north_pole_longitude"])?;
                let latitude = needed(&["grid_north_pole_latitude"])?;
                let turn = number(&["north_pole_grid_longitude"]).unwrap_or(0.0);
                return Ok((Self::rotated([longitude, latitude], turn), true));
            }
            _ => return Err(format!("the grid mapping \"{kind}\" is not a known one")),
        };
        let major = number(&["semi_major_axis", "semimajor_radius", "earth_radius"]);
        let a = major.unwrap_or(EARTH_RADIUS);
        let flattened = number(&["inverse_flattening"]).filter(|&it| it > 0.0).map(|it| a - a / it);
        let b = number(&["semi_minor_axis", "semiminor_radius"]).or(flattened).unwrap_or(a);
        let [x, y] =
            ["false_easting", "false_northing"].map(|it| number(&[it]).unwrap_or(0.0) * metres);
        Ok((
            Self::parse(&format!("+proj={core} +a={a} +b={b} +x_0={x} +y_0={y}"))?,
            major.is_some(),
        ))
    }
}

/// The grid mapping that a field names, or else the file's only one.
fn mapping<'d>(file: &'d Dataset, field: &Variable) -> Option<&'d Variable> {
    let named = field.text("grid_mapping").and_then(|text| text.split([':', ' ']).next());
    let mut all = file.variables.iter().filter(|it| it.text("grid_mapping_name").is_some());
    let found = named.and_then(|name| file.variable(name));
    (found.or_else(|| all.next().filter(|_| all.next().is_none())))
        .filter(|it| it.text("grid_mapping_name") != Some("latitude_longitude"))
}
