//! Meshes for tests, all about the origin.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::mesh::Plane;
use crate::{Case, CellsOn, MeshSpec, Model};

pub const BOTH: [CellsOn; 2] = [CellsOn::Nodes, CellsOn::Elements];

/// A square of `count` by `count` skewed quadrilaterals. Two in three are cut into triangles, and
/// half of all elements run clockwise.
pub fn mixed(count: usize, side: f64, cells: CellsOn, is_periodic: bool) -> MeshSpec {
    let (mut random, width) =
        (Pcg64Mcg::seed_from_u64(count as u64), count + usize::from(!is_periodic));
    let nodes = [0, 1].map(|axis| {
        let place = |node: usize| {
            let index = [node % width, node / width][axis];
            let shift =
                if index.is_multiple_of(count) { 0.0 } else { random.random_range(-0.2..0.2) };
            (index as f64 + shift - 0.5 * count as f64) * side
        };
        (0..width * width).map(place).collect()
    });
    let mut elements = Vec::new();
    for (i, j) in (0..count * count).map(|it| (it % count, it / count)) {
        let [a, b, c, d] = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
            .map(|(i, j)| (j % width * width + i % width) as i64);
        let choices = [
            vec![vec![a, b, c, d]],
            vec![vec![a, b, c], vec![a, c, d]],
            vec![vec![a, b, d], vec![b, c, d]],
        ];
        for mut row in choices[random.random_range(0..3)].clone() {
            if random.random() {
                row.reverse();
            }
            row.resize(4, -1);
            elements.extend(row);
        }
    }
    let period = [is_periodic.then_some(count as f64 * side); 2];
    MeshSpec { cells, period, ..MeshSpec::new(nodes, false, elements, 4) }
}

/// Rows of regular hexagons, `side` apart. Some nodes belong to none.
pub fn hexagons(count: usize, side: f64) -> MeshSpec {
    let width = 2 * count + 2;
    let place = |node: usize| {
        let (i, j) = (node % width, node / width);
        let y = j as f64 - 0.5 * count as f64 + if (i + j) % 2 == 0 { 1.0 } else { -1.0 } / 6.0;
        (0.5 * side * (i as f64 - count as f64), 0.75f64.sqrt() * side * y)
    };
    let row = |cell: usize| {
        let first = cell / count * width + 2 * (cell % count) + cell / count % 2;
        [0, 1, 2, width + 2, width + 1, width].map(|step| (first + step) as i64)
    };
    let (x, y) = (0..width * (count + 1)).map(place).unzip();
    MeshSpec::new([x, y], false, (0..count * count).flat_map(row).collect(), 6)
}

/// A flat mesh laid on the sphere about a longitude and a latitude.
pub fn on_sphere(flat: MeshSpec, [longitude, latitude]: [f64; 2]) -> MeshSpec {
    let plane = Plane::new(longitude, latitude);
    let (x, y) = (0..flat.node_count())
        .map(|node| <(f64, f64)>::from(plane.geographic(flat.node(node))))
        .unzip();
    MeshSpec { nodes: [x, y], is_geographic: true, ..flat }
}

#[track_caller]
pub fn model(case: &str, mesh: MeshSpec) -> Model {
    Model::with_mesh(Case::parse(case).unwrap(), mesh).unwrap()
}
