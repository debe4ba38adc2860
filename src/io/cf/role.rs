//! Telling what a coordinate or a dimension measures.

use super::dataset::Dataset;
use super::variable::Variable;
use crate::io::units::{self, STRESS};

/// Names of longitude and latitude, those of cell centres first.
pub const GEOGRAPHIC_NAMES: [[&str; 2]; 9] = [
    ["lon", "lat"],
    ["longitude", "latitude"],
    ["nav_lon", "nav_lat"],
    ["lon_rho", "lat_rho"],
    ["geolon", "geolat"],
    ["tlon", "tlat"],
    ["tlong", "tlat"],
    ["xlong", "xlat"],
    ["glamt", "gphit"],
];

const AXIS_NAMES: [&[&str]; 2] = [
    &[
        "x",
        "xc",
        "xg",
        "xh",
        "xq",
        "xt",
        "xu",
        "xp1",
        "xi",
        "xgrid",
        "i",
        "ni",
        "nx",
        "nlon",
        "rlon",
        "lon",
        "longitude",
        "west",
        "col",
        "cols",
        "column",
        "easting",
    ],
    &[
        "y", "yc", "yg", "yh", "yq", "yt", "yu", "yp1", "eta", "ygrid", "j", "nj", "ny", "nlat",
        "rlat", "lat", "latitude", "south", "row", "rows", "northing",
    ],
];

/// 0 for a longitude and 1 for a latitude.
pub fn geographic(variable: &Variable) -> Option<usize> {
    let (name, standard) = (variable.plain_name(), variable.standard_name());
    let units = variable.units().unwrap_or_default().to_lowercase();
    let towards = units.strip_prefix("degree").map(|rest| rest.trim_start_matches(['s', '_', ' ']));
    if !variable.is_numeric() || standard.starts_with("grid_l") {
        return None;
    }
    (0..2).find(|&axis| {
        let short = ["lon", "lat"][axis];
        let is_named = GEOGRAPHIC_NAMES.iter().any(|names| names[axis] == name)
            || [name.split('_').next(), name.rsplit('_').next()].contains(&Some(short));
        standard == ["longitude", "latitude"][axis]
            || towards.is_some_and(|it| [["east", "e"], ["north", "n"]][axis].contains(&it))
            || (is_named && (matches!(&*units, "" | "-") || units.starts_with(['d', 'r', '°'])))
    })
}

/// 0 for a coordinate along x and 1 for one along y.
pub fn axis(variable: &Variable) -> Option<usize> {
    let standard = variable.standard_name();
    let declared = (0..2).find(|&axis| {
        variable.text("axis").is_some_and(|it| it.eq_ignore_ascii_case(["X", "Y"][axis]))
            || standard == ["projection_x_coordinate", "projection_y_coordinate"][axis]
            || standard == ["grid_longitude", "grid_latitude"][axis]
    });
    declared.or_else(|| geographic(variable)).or_else(|| axis_by_name(&variable.plain_name()))
}

fn axis_by_name(name: &str) -> Option<usize> {
    let name = name.to_lowercase();
    let stem = name.split('_').next().unwrap_or_default();
    AXIS_NAMES.iter().position(|names| names.contains(&stem))
}

/// 0 for a dimension along x and 1 for one along y.
pub fn dimension_axis(file: &Dataset, dimension: &str) -> Option<usize> {
    let own = file.along(dimension).into_iter().find(|it| it.name == dimension);
    own.and_then(axis).or_else(|| axis_by_name(dimension))
}

/// Whether a dimension is named like one of time.
pub fn is_time(dimension: &str) -> bool {
    let name = dimension.to_lowercase();
    name.contains("time") || ["t", "mt", "tdim", "month", "day", "record"].contains(&name.as_str())
}

/// Whether a dimension runs up or down.
pub fn is_vertical(dimension: &str, coordinate: Option<&Variable>) -> bool {
    let name = dimension.to_lowercase();
    let stem = name.split('_').next().unwrap_or_default().trim_end_matches(char::is_numeric);
    let stems = [
        "z", "zl", "zt", "zc", "nz", "k", "s", "st", "layer", "sigma", "siglay", "plev", "pressure",
    ];
    stems.contains(&stem)
        || ["depth", "height", "lev"].iter().any(|word| name.contains(word))
        || coordinate.is_some_and(|it| {
            it.text("positive").is_some()
                || ["axis", "cartesian_axis"]
                    .iter()
                    .any(|name| it.text(name).is_some_and(|axis| axis.eq_ignore_ascii_case("z")))
                || ["depth", "height", "altitude"].contains(&it.standard_name().as_str())
                || ["_pressure", "_density"].iter().any(|end| it.standard_name().ends_with(end))
                || it.units().is_some_and(|text| units::factor(text, STRESS).is_some())
        })
}

/// Whether a coordinate counts categories of ice thickness.
pub fn is_category(coordinate: &Variable) -> bool {
    ["ncat", "ncatice", "iceband", "ct"].contains(&coordinate.plain_name().as_str())
        || coordinate.description().contains("categor")
}

/// Whether a variable runs along the nodes, cells or edges of a mesh: those of UGRID, FESOM, MPAS,
/// ICON, FVCOM or CAM.
pub fn is_unstructured(variable: &Variable) -> bool {
    let names = [
        "nod2",
        "nodes_2d",
        "elem",
        "ncells",
        "ncells_2",
        "nedges",
        "nvertices",
        "node",
        "nele",
        "ncol",
        "n_node",
        "n_face",
    ];
    let is_of_mesh = |(name, _): &(String, usize)| names.contains(&name.to_lowercase().as_str());
    variable.text("mesh").is_some()
        || variable.text("grid_type").or(variable.text("cdi_grid_type")) == Some("unstructured")
        || variable.dimensions.iter().any(is_of_mesh)
}
