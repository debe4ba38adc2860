//! Where a field on a mesh lies, and which way its vectors point.

use super::{Scatter, Topology};
use crate::Result;
use crate::io::cf::{Dataset, Hints, Horizontal, Nodes, SourceGrid, Space, Variable};

impl Horizontal {
    /// `None` if the field lies on no mesh.
    pub(in crate::io::cf) fn on_mesh(
        file: &Dataset,
        field: &Variable,
        flat: bool,
        hints: &Hints,
    ) -> Result<Option<Self>> {
        let Some((topology, site, place)) = Topology::under(file, field, flat, hints)? else {
            return Ok(None);
        };
        let (mut points, names) = (Scatter::new(&topology, site, hints)?, topology.names());
        let space = if topology.is_geographic { Space::Sphere } else { Space::Flat };
        if topology.is_geographic {
            points.doubt = turned_vectors(file, field, hints);
        } else if hints.source.pole.is_some() {
            return Err(
                file.fault(format!("{} is set, but the mesh lies on a plane.", hints.key("pole")))
            );
        }
        let (shape, nodes) = ([field.dimensions[place].1, 1], Nodes::Scattered(points.into()));
        let mesh = SourceGrid { shape, nodes, space, sense: [1.0; 2] };
        Ok(Some(Self { axes: [place; 2], mesh, names, true_up_to: None }))
    }
}

/// Why vectors on a mesh may not be truly east and north, and what to do.
fn turned_vectors(file: &Dataset, field: &Variable, hints: &Hints) -> Option<String> {
    let is_fesom = ["nod2", "nodes_2d", "elem"].iter().any(|it| field.place_of(it).is_some());
    let frame = hints.key("frame");
    if is_fesom && file.attributes.number("fesom_autorotate_back_to_geo") != Some(1.0) {
        return Some(format!(
            "FESOM writes vectors about its rotated pole, and does not record where that is. Set {} to its longitude and latitude, [-40, 75] for the usual Euler angles 50, 15 and -90; or if they were turned back, set {frame} to \"geographic\".",
            hints.key("pole")
        ));
    }
    (file.attributes.text("coordinatesystem") == Some("Cartesian")).then(|| format!("FVCOM ran on a map, so its vectors lie along that map's x and y. If those are close enough to east and north, set {frame} to \"geographic\"."))
}
