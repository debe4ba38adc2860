//! The cells of a run's mesh as polygons in the plane.

use smallvec::SmallVec;

use super::canvas::{Point, distance};
use super::files::Records;
use crate::Result;
use crate::mesh::vector::{along, difference, mean, scaled};
use crate::mesh::{EARTH_RADIUS, Plane};

/// Farther from the middle of the plane than so many radii of the Earth, a polygon may be inside out.
const FARTHEST: f64 = 16.0;

pub type Piece = SmallVec<[Point; 6]>;

pub struct Polygons {
    /// For each cell: its element, or the part of each element that lies by its node.
    pub pieces: Vec<Vec<Piece>>,
    /// The direction of the mesh's x axis in each cell.
    pub axes: Vec<Point>,
}

impl Polygons {
    pub fn read(file: &Records, centres: &[Point], plane: Option<&Plane>) -> Result<Self> {
        let read = |name: &str| file.whole(name)?.ok_or_else(|| file.lacks(name));
        let both = |[x, y]: [&str; 2]| -> Result<Vec<Point>> {
            Ok(read(x)?.into_iter().zip(read(y)?).map(Point::from).collect())
        };
        let (mut nodes, mut axes) = (Vec::new(), vec![[1.0, 0.0]; centres.len()]);
        if let Some(plane) = plane {
            nodes.extend(
                both(["node_longitude", "node_latitude"])?
                    .into_iter()
                    .map(|[x, y]| plane.project(x, y)),
            );
            for ((axis, &centre), longitude) in axes.iter_mut().zip(centres).zip(read("longitude")?)
            {
                let (sin, cos) = longitude.to_radians().sin_cos();
                *axis = plane.carry([-sin, cos, 0.0], centre);
            }
        } else {
            nodes = both(["node_x", "node_y"])?;
        }
        let period =
            ["x_period", "y_period"].map(|name| file.number(None, name).filter(|&it| it > 0.0));
        let near = |point: Point, anchor: Point| {
            let apart = difference(anchor, point);
            along(
                point,
                1.0,
                [0, 1].map(|k| period[k].map_or(0.0, |it| it * (apart[k] / it).round())),
            )
        };
        let (on_nodes, mut pieces) =
            (file.cells() == Some("n_node"), vec![Vec::new(); centres.len()]);
        for (element, row) in
            read("face_nodes")?.chunks(file.length("n_max_face_nodes").max(1)).enumerate()
        {
            let row: Vec<usize> =
                row.iter().filter(|it| **it >= 0.0).map(|&it| it as usize).collect();
            if row.iter().any(|&it| it >= nodes.len()) || (!on_nodes && element >= centres.len()) {
                return Err(file.fault(format!("face {element} does not fit the mesh")));
            }
            if plane.is_some()
                && row.iter().any(|&it| distance(nodes[it], [0.0; 2]) > FARTHEST * EARTH_RADIUS)
            {
                continue;
            }
            let about = |cell: usize| {
                row.iter().map(|&it| near(nodes[it], centres[cell])).collect::<Piece>()
            };
            if !on_nodes {
                pieces[element].push(about(element));
            }
            for (k, &node) in row.iter().enumerate().filter(|_| on_nodes) {
                let all = about(node);
                let [before, after] = [k + row.len() - 1, k + 1]
                    .map(|it| scaled(along(all[k], 1.0, all[it % row.len()]), 0.5));
                pieces[node].push([all[k], after, mean(&all), before].into_iter().collect());
            }
        }
        Ok(Self { pieces, axes })
    }
}
