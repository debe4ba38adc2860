//! Finding the four nodes of a source around a point, and their weights.

use std::array::from_fn;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::targets::Targets;
use crate::io::cf::{Nodes, SourceGrid, Space, Vector, distance, dot, east_north};

/// A point may lie this many cells beyond the outer nodes. It takes the values along the edge.
const RIM: f64 = 0.75;

/// A point within this share of a cell from a line of nodes is on it.
pub const SNAP: f64 = 1e-6;

/// The cells around this many of the nearest nodes are tried.
pub const TRIES: usize = 24;

pub type Node = [usize; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stencil {
    pub nodes: [Node; 4],
    pub weights: [f64; 4],
}

impl Stencil {
    /// `nodes` are at the fractions (0, 0), (1, 0), (0, 1) and (1, 1).
    fn bilinear(nodes: [Node; 4], fractions: [f64; 2]) -> Self {
        let [s, t] = fractions.map(|it| {
            if it < SNAP {
                0.0
            } else if it > 1.0 - SNAP {
                1.0
            } else {
                it
            }
        });
        Self { nodes, weights: [(1.0 - s) * (1.0 - t), s * (1.0 - t), (1.0 - s) * t, s * t] }
    }

    /// Which of the four has the most weight.
    pub fn heaviest(weights: &[f64; 4]) -> usize {
        (1..4).fold(0, |best, k| if weights[k] > weights[best] { k } else { best })
    }

    pub fn home(&self) -> Node {
        self.nodes[Self::heaviest(&self.weights)]
    }
}

/// The stencil of each target, or `None` off the source's grid. Beyond the coast of a mesh, a
/// target takes the nearest value within `reach`.
pub fn locate(mesh: &SourceGrid, targets: &Targets, reach: Option<f64>) -> Vec<Option<Stencil>> {
    let lap = mesh.lap();
    match &mesh.nodes {
        Nodes::Lines(lines) => {
            targets.points.iter().map(|target| on_lines(mesh, lines, lap, target.place)).collect()
        }
        Nodes::Scattered(all) => super::triangles::locate(all, targets, reach),
        Nodes::Points(_) => {
            let tree = nodes_near(mesh, targets);
            let cells = Cells { mesh, is_closed: lap.is_some(), targets };
            (0..targets.points.len()).map(|target| cells.stencil(&tree, target)).collect()
        }
    }
}

/// The two entries of a line around a value, and how far it is from the first to the second.
fn along(line: &[f64], value: f64) -> Option<([usize; 2], f64)> {
    let [first, second, ..] = *line else {
        return ((value - line[0]).abs() <= SNAP * line[0].abs()).then_some(([0, 0], 0.0));
    };
    let sense = (second - first).signum();
    let k = line.partition_point(|it| (it - value) * sense <= 0.0).clamp(1, line.len() - 1);
    let fraction = (value - line[k - 1]) / (line[k] - line[k - 1]);
    (-RIM..=1.0 + RIM).contains(&fraction).then_some(([k - 1, k], fraction))
}

/// Like [`along`], for longitudes in any convention.
fn around(line: &[f64], lap: Option<usize>, longitude: f64) -> Option<([usize; 2], f64)> {
    let last = lap.unwrap_or(line.len()) - 1;
    let middle = 0.5 * (line[0] + line[last]);
    let longitude = longitude - 360.0 * ((longitude - middle) / 360.0).round();
    let (span, sense) = ((line[last] - line[0]).abs(), (line[last] - line[0]).signum());
    if lap.is_some() && (longitude - middle).abs() > 0.5 * span {
        let past = ((longitude - line[last]) * sense).rem_euclid(360.0);
        return Some(([last, 0], past / (360.0 - span)));
    }
    along(&line[..=last], longitude)
}

fn on_lines(
    mesh: &SourceGrid,
    [x, y]: &[Vec<f64>; 2],
    lap: Option<usize>,
    place: [f64; 2],
) -> Option<Stencil> {
    let (place, is_angle) = match &mesh.space {
        Space::Projected(projection) => (projection.forward(place), projection.is_rotated()),
        space => (place, matches!(space, Space::Sphere)),
    };
    let ([a, b], s) = if is_angle { around(x, lap, place[0])? } else { along(x, place[0])? };
    if lap.is_some() && y.len() > 1 {
        // Beyond a last ring that is near the pole, the meridian leads on to the ring's far side.
        for (ring, inner) in [(0, 1), (y.len() - 1, y.len() - 2)] {
            let (sign, gap) = ((y[ring] - y[inner]).signum(), 90.0 - y[ring].abs());
            let past = (place[1] - y[ring]) * sign;
            let is_polar = y[ring] * sign > 0.0 && gap <= 1.5 * (y[ring] - y[inner]).abs();
            if is_polar && past > SNAP && gap > SNAP {
                let (([c, d], far), t) = (around(x, lap, place[0] + 180.0)?, 0.5 * past / gap);
                let weights = [(1.0 - s) * (1.0 - t), s * (1.0 - t), (1.0 - far) * t, far * t];
                return Some(Stencil { nodes: [a, b, c, d].map(|i| [i, ring]), weights });
            }
        }
    }
    let ([c, d], t) = along(y, place[1])?;
    Some(Stencil::bilinear([[a, c], [b, c], [a, d], [b, d]], [s, t]))
}

pub type Tree = RTree<GeomWithData<Vector, usize>>;

/// The nodes that are within a few cells of the box around the targets.
fn nodes_near(mesh: &SourceGrid, targets: &Targets) -> Tree {
    let (mut low, mut high) = ([f64::MAX; 3], [f64::MIN; 3]);
    for point in (0..targets.points.len()).map(|target| targets.point(target)) {
        (low, high) = (from_fn(|k| low[k].min(point[k])), from_fn(|k| high[k].max(point[k])));
    }
    let [nx, ny] = mesh.shape;
    let row = |j: usize| (0..nx).map(|i| mesh.point([i, j])).collect::<Vec<_>>();
    let (mut near, mut here, mut other) = (Vec::new(), row(0), row(1.min(ny - 1)));
    for j in 0..ny {
        for (i, &point) in here.iter().enumerate().filter(|(_, point)| point[0].is_finite()) {
            let beside = [here[i.saturating_sub(1)], here[(i + 1).min(nx - 1)], other[i]];
            let step = beside.into_iter().map(|it| distance(it, point)).fold(0.0, f64::max);
            if distance(point, from_fn(|k| point[k].max(low[k]).min(high[k]))) <= 3.0 * step {
                near.push(GeomWithData::new(point, j * nx + i));
            }
        }
        other = std::mem::replace(&mut here, row((j + 1).min(ny - 1)));
    }
    RTree::bulk_load(near)
}

/// The quadrilaterals between the nodes of a curvilinear grid.
struct Cells<'a> {
    mesh: &'a SourceGrid,
    is_closed: bool,
    targets: &'a Targets,
}

impl Cells<'_> {
    fn stencil(&self, tree: &Tree, target: usize) -> Option<Stencil> {
        let (point, nx) = (self.targets.point(target), self.mesh.shape[0]);
        let axes = east_north(self.targets.points[target].place, self.targets.geographic);
        // The view from the earth's centre, in which the sides of cells are straight.
        let flatten = |node: Node| {
            let corner = self.mesh.point(node);
            let height = if self.targets.geographic { dot(corner, point) } else { 1.0 };
            let offset = from_fn(|k| corner[k] - point[k]);
            axes.map(|axis| if height > 0.0 { dot(axis, offset) / height } else { f64::NAN })
        };
        let mut best: Option<(f64, Stencil)> = None;
        for near in tree.nearest_neighbor_iter(&point).take(TRIES) {
            let node = [near.data % nx, near.data / nx];
            if distance(*near.geom(), point) < 1e-12 {
                return Some(Stencil::bilinear([node; 4], [0.0; 2]));
            }
            for corners in self.around(node) {
                let Some(fractions) = fractions(corners.map(flatten)) else { continue };
                let beyond = fractions.iter().map(|it| (it - 0.5).abs() - 0.5).fold(0.0, f64::max);
                if beyond <= SNAP {
                    return Some(Stencil::bilinear(corners, fractions));
                }
                if beyond <= best.map_or(RIM, |(least, _)| least) {
                    best = Some((beyond, Stencil::bilinear(corners, fractions)));
                }
            }
        }
        best.map(|(_, stencil)| stencil)
    }

    /// The cells that have a node as a corner, those across the seam and the fold too.
    fn around(&self, [i, j]: Node) -> impl Iterator<Item = [Node; 4]> {
        let [nx, ny] = self.mesh.shape;
        let cell = move |(di, dj): (usize, usize)| {
            let a = if self.is_closed { (i + nx - di) % nx } else { i.checked_sub(di)? };
            let (b, c) = (if self.is_closed { (a + 1) % nx } else { a + 1 }, j.checked_sub(dj)?);
            if b < nx && c + 1 < ny {
                return Some([[a, c], [b, c], [a, c + 1], [b, c + 1]]);
            }
            if !self.is_closed || ny < 2 {
                return None;
            }
            let across = [[a, c], [b, c], [nx - 1 - a, c], [nx - 1 - b, c]];
            let gap = distance(self.mesh.point(across[0]), self.mesh.point(across[2]));
            (gap < 2.0 * self.mesh.spacing(across[0])[1]).then_some(across)
        };
        [(0, 0), (1, 0), (0, 1), (1, 1)].into_iter().filter_map(cell)
    }
}

/// The fractions at which the bilinear map of four corners reaches the origin.
fn fractions([a, b, c, d]: [[f64; 2]; 4]) -> Option<[f64; 2]> {
    let cross = |p: [f64; 2], q: [f64; 2]| p[0] * q[1] - p[1] * q[0];
    let twist: [f64; 2] = from_fn(|k| a[k] - b[k] - c[k] + d[k]);
    let [mut s, mut t] = [0.5; 2];
    for _ in 0..30 {
        let along_s: [f64; 2] = from_fn(|k| b[k] - a[k] + t * twist[k]);
        let along_t: [f64; 2] = from_fn(|k| c[k] - a[k] + s * twist[k]);
        let miss = from_fn(|k| a[k] + s * along_s[k] + t * (c[k] - a[k]));
        let area = cross(along_s, along_t);
        let step = [cross(miss, along_t) / area, cross(along_s, miss) / area];
        (s, t) = (s - step[0], t - step[1]);
        match step[0].abs() + step[1].abs() {
            size if size < 1e-10 => return Some([s, t]),
            size if size < 1e3 => {}
            _ => return None,
        }
    }
    None
}
