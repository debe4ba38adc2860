//! How each family of models declares a mesh.

use super::Topology;
use crate::Result;
use crate::io::cf::{Dataset, Variable, role};
use crate::mesh::CellsOn;

type Pair<'d> = [&'d Variable; 2];

/// Two variables of the same dimensions, so many of them.
fn pair<'d>(file: &'d Dataset, names: [&str; 2], rank: usize) -> Option<Pair<'d>> {
    let [x, y] = names.map(|name| file.variable(name).filter(|it| it.dimensions.len() == rank));
    Some([x?, y?]).filter(|[x, y]| x.dimensions == y.dimensions && x.count() > 0)
}

fn table<'d>(file: &'d Dataset, name: &str) -> Option<&'d Variable> {
    file.variable(name).filter(|it| it.dimensions.len() == 2 && it.is_numeric() && it.count() > 0)
}

impl<'d> Topology<'d> {
    /// With `flat`, x and y are preferred to longitude and latitude.
    pub fn of(file: &'d Dataset, flat: bool) -> Result<Option<Self>> {
        match Self::of_mpas(file).or_else(|| Self::of_triangles(file, flat)) {
            Some(found) => Ok(Some(found)),
            None => Ok(Self::of_ugrid(file)?.or_else(|| Self::of_bounds(file))),
        }
    }

    /// With a table whose longer dimension is that of the elements.
    fn new(file: &'d Dataset, nodes: Pair<'d>, elements: &'d Variable, first: i64) -> Self {
        let [rows, columns] = [0, 1].map(|axis| &elements.dimensions[axis]);
        Self {
            file,
            nodes,
            elements: Some(elements),
            element_dimension: if rows.1 == 3 && columns.1 != 3 { columns } else { rows }.clone(),
            counts: None,
            first,
            centres: None,
            is_geographic: role::geographic(nodes[0]).is_some(),
            in_radians: false,
            cells: None,
        }
    }

    fn with_centres(self, centres: Option<Pair<'d>>) -> Self {
        Self { centres: centres.filter(|it| it[0].dimensions[0] == self.element_dimension), ..self }
    }

    fn of_mpas(file: &'d Dataset) -> Option<Self> {
        let is_geographic = file.attributes.text("on_a_sphere") != Some("NO");
        let axes = if is_geographic { ["lon", "lat"] } else { ["x", "y"] };
        let on = |site: &str| {
            pair(file, axes.map(|it| format!("{it}{site}")).each_ref().map(String::as_str), 1)
        };
        let elements = table(file, "verticesOnCell")?;
        let element_dimension = elements.dimensions[0].clone();
        let counts = file.variable("nEdgesOnCell").filter(|it| it.count() == element_dimension.1);
        let (plain, cells) = (Self::new(file, on("Vertex")?, elements, 1), Some(CellsOn::Elements));
        Some(
            Self { element_dimension, counts, is_geographic, in_radians: true, cells, ..plain }
                .with_centres(on("Cell")),
        )
    }

    /// FVCOM, WAVEWATCH III, and the descriptions that come with FESOM's meshes. On a plane, FVCOM
    /// may leave its longitudes and latitudes at zero.
    fn of_triangles(file: &'d Dataset, flat: bool) -> Option<Self> {
        let elements = ["nv", "tri", "triag_nodes"].iter().find_map(|name| table(file, name))?;
        let is_set =
            |pair: &Pair| file.numbers(pair[1]).is_ok_and(|all| all.iter().any(|&it| it != all[0]));
        let find = |names| pair(file, names, 1).filter(is_set);
        let (sphere, plane) =
            (find(["lon", "lat"]).or_else(|| find(["longitude", "latitude"])), find(["x", "y"]));
        let nodes = if flat { plane.or(sphere) } else { sphere.or(plane) }?;
        let first = elements.attributes.number("start_index").map_or(1, |it| it as i64);
        Some(Self { cells: Some(CellsOn::Nodes), ..Self::new(file, nodes, elements, first) })
    }

    fn of_ugrid(file: &'d Dataset) -> Result<Option<Self>> {
        let is_mesh = |it: &&Variable| {
            it.text("cf_role") == Some("mesh_topology")
                && it.attributes.number("topology_dimension").is_none_or(|it| it == 2.0)
        };
        let Some(mesh) = file.variables.iter().find(is_mesh) else { return Ok(None) };
        let listed = |attribute: &str| {
            let mut names = mesh.text(attribute)?.split_whitespace();
            let mut both = pair(file, [names.next()?, names.next()?], 1)?;
            both.sort_by_key(|it| role::axis(it) == Some(1));
            Some(both)
        };
        let elements = mesh.text("face_node_connectivity").and_then(|name| table(file, name));
        let (Some(nodes), Some(elements)) = (listed("node_coordinates"), elements) else {
            return Err(file.fault(format!(
                "the mesh {} needs the variables that it names in node_coordinates and in face_node_connectivity.",
                mesh.name
            )));
        };
        let first = elements.attributes.number("start_index").map_or(0, |it| it as i64);
        let place = mesh.text("face_dimension").and_then(|name| elements.place_of(name));
        let (name, own) = (mesh.plain_name(), file.attributes.text("floelink_cells"));
        let is_on_nodes =
            own == Some("nodes") || name.starts_with("fesom") || name.starts_with("schism");
        let found = Self {
            element_dimension: elements.dimensions[place.unwrap_or(0)].clone(),
            cells: if is_on_nodes { Some(CellsOn::Nodes) } else { own.map(|_| CellsOn::Elements) },
            ..Self::new(file, nodes, elements, first)
        };
        Ok(Some(found.with_centres(listed("face_coordinates"))))
    }

    /// ICON, and whatever else has only the CF bounds of its cells.
    fn of_bounds(file: &'d Dataset) -> Option<Self> {
        let bounded = |axis: usize| {
            let all = file
                .variables
                .iter()
                .filter(move |it| it.dimensions.len() == 1 && role::axis(it) == Some(axis));
            all.filter_map(|it| Some((it, table(file, it.text("bounds")?)?))).filter(
                |(it, bounds)| {
                    bounds.dimensions[0] == it.dimensions[0] && bounds.dimensions[1].1 >= 3
                },
            )
        };
        let (x, x_bounds) = bounded(0).min_by_key(|(it, _)| it.name != "clon")?;
        let (y, y_bounds) = bounded(1).find(|(_, it)| it.dimensions == x_bounds.dimensions)?;
        Some(Self {
            elements: None,
            element_dimension: x.dimensions[0].clone(),
            centres: Some([x, y]),
            is_geographic: role::geographic(x).is_some(),
            cells: Some(CellsOn::Elements),
            ..Self::new(file, [x_bounds, y_bounds], x_bounds, 0)
        })
    }
}
