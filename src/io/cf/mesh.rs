//! Where the points of a source lie.

use std::array::from_fn;

use std::sync::Arc;

use super::Scatter;
use super::projection::Projection;
pub use crate::mesh::vector::{cross3 as cross, distance, dot};

/// A point on the unit sphere or in the plane z = 0, or a direction there.
pub type Vector = [f64; 3];

#[derive(Clone, Debug)]
pub struct SourceGrid {
    /// The number of nodes along x and y.
    pub shape: [usize; 2],
    pub nodes: Nodes,
    pub space: Space,
    /// For x and y: 1 if the axis points the way that its index rises, else -1.
    pub sense: [f64; 2],
}

#[derive(Clone, Debug)]
pub enum Nodes {
    /// One coordinate for each column and one for each row, strictly rising or falling.
    Lines([Vec<f64>; 2]),
    /// Two coordinates for each node, x varying fastest; NaN where unknown.
    Points([Vec<f64>; 2]),
    /// Those of a mesh, as one row.
    Scattered(Arc<Scatter>),
}

/// What the coordinates are.
#[derive(Clone, Debug)]
pub enum Space {
    /// x and y in m.
    Flat,
    /// Longitude and latitude in degrees.
    Sphere,
    Projected(Projection),
}

/// The point at a longitude and latitude, or at x and y.
pub fn embed([x, y]: [f64; 2], geographic: bool) -> Vector {
    if !geographic {
        return [x, y, 0.0];
    }
    let ((sin_x, cos_x), (sin_y, cos_y)) = (x.to_radians().sin_cos(), y.to_radians().sin_cos());
    [cos_y * cos_x, cos_y * sin_x, sin_y]
}

/// Longitude and latitude of a direction.
pub fn degrees([x, y, z]: Vector) -> [f64; 2] {
    [y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees()]
}

/// East and north at a place; on a flat grid, x and y. At a pole they follow the longitude.
pub fn east_north(place: [f64; 2], geographic: bool) -> [Vector; 2] {
    if !geographic {
        return [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    }
    let (sin, cos) = place[0].to_radians().sin_cos();
    let east = [-sin, cos, 0.0];
    [east, cross(embed(place, true), east)]
}

impl SourceGrid {
    pub fn is_geographic(&self) -> bool {
        !matches!(self.space, Space::Flat)
    }

    pub fn scatter(&self) -> Option<&Scatter> {
        if let Nodes::Scattered(all) = &self.nodes { Some(all) } else { None }
    }

    /// Whether its axes are east and north, or on a flat grid x and y.
    pub fn is_aligned(&self) -> bool {
        match (&self.nodes, &self.space) {
            (_, Space::Projected(_)) => false,
            (Nodes::Lines(_), _) => true,
            (Nodes::Scattered(all), _) => !all.pole.is_rotated() && all.doubt.is_none(),
            (Nodes::Points([x, y]), _) => {
                let nx = self.shape[0];
                let is_in_line =
                    |k: usize| (x[k] - x[k % nx]).abs().max((y[k] - y[k - k % nx]).abs());
                (0..x.len()).all(|node| x[node].is_nan() || is_in_line(node) < 1e-5)
            }
        }
    }

    /// Longitude and latitude of a node, or on a flat grid x and y.
    pub fn place(&self, [i, j]: [usize; 2]) -> [f64; 2] {
        let own = match &self.nodes {
            Nodes::Lines([x, y]) => [x[i], y[j]],
            Nodes::Points(both) => both.each_ref().map(|all| all[j * self.shape[0] + i]),
            Nodes::Scattered(all) => all.places.each_ref().map(|all| all[i]),
        };
        if let Space::Projected(projection) = &self.space { projection.inverse(own) } else { own }
    }

    pub fn point(&self, node: [usize; 2]) -> Vector {
        embed(self.place(node), self.is_geographic())
    }

    /// The mean step from one node to the next along an axis; NaN if there is none.
    pub fn step(&self, node: [usize; 2], axis: usize) -> Vector {
        let at = |offset: isize| {
            let mut other = node;
            other[axis] =
                node[axis].checked_add_signed(offset).filter(|&k| k < self.shape[axis])?;
            Some(self.point(other)).filter(|point| point[0].is_finite())
        };
        let here = self.point(node);
        let one_sided = |sign: isize, next: Vector| match at(2 * sign) {
            Some(far) => from_fn(|k| sign as f64 * (2.0 * next[k] - 1.5 * here[k] - 0.5 * far[k])),
            None => from_fn(|k| sign as f64 * (next[k] - here[k])),
        };
        match (at(-1), at(1)) {
            (Some(before), Some(after)) => from_fn(|k| 0.5 * (after[k] - before[k])),
            (None, Some(after)) => one_sided(1, after),
            (Some(before), None) => one_sided(-1, before),
            (None, None) => [f64::NAN; 3],
        }
    }

    /// The lengths of the steps along x and y, in the units of [`Self::point`].
    pub fn spacing(&self, node: [usize; 2]) -> [f64; 2] {
        match self.scatter() {
            Some(all) => [all.spacing(node[0]); 2],
            None => [0, 1].map(|axis| distance(self.step(node, axis), [0.0; 3])),
        }
    }

    /// The direction of the grid's x or y axis at a node, of any length.
    pub fn axis(&self, node: [usize; 2], axis: usize) -> Vector {
        match (&self.nodes, &self.space) {
            (Nodes::Scattered(all), _) if all.pole.is_rotated() => {
                let east = cross(all.pole.turned([0.0, 0.0, 1.0]), self.point(node));
                [east, cross(self.point(node), east)][axis]
            }
            (Nodes::Lines(_) | Nodes::Scattered(_), Space::Flat | Space::Sphere) => {
                east_north(self.place(node), self.is_geographic())[axis]
            }
            _ => self.step(node, axis).map(|part| part * self.sense[axis]),
        }
    }

    /// The number of distinct columns, if the last of them adjoins the first.
    pub fn lap(&self) -> Option<usize> {
        let [nx, ny] = self.shape;
        match (&self.nodes, &self.space) {
            _ if nx < 3 => None,
            (Nodes::Lines([x, _]), Space::Sphere) => {
                let step = (x[1] - x[0]).abs().max((x[nx - 1] - x[nx - 2]).abs());
                let lap = x.partition_point(|it| (it - x[0]).abs() < 360.0 - 0.01 * step);
                (360.0 - (x[lap - 1] - x[0]).abs() < 1.5 * step).then_some(lap)
            }
            (Nodes::Points(_), Space::Sphere) if nx > 5 => {
                let closes = |j: usize| {
                    let gap = distance(self.point([0, j]), self.point([nx - 1, j]));
                    let step = self.spacing([0, j])[0].max(self.spacing([nx - 1, j])[0]);
                    (gap + step).is_finite().then_some(gap < 1.5 * step)
                };
                let votes: Vec<bool> = (0..ny).filter_map(closes).collect();
                (2 * votes.iter().filter(|&&vote| vote).count() > votes.len()).then_some(nx)
            }
            _ => None,
        }
    }

    /// The size and kind of the grid, in words.
    pub fn describe(&self) -> String {
        let kind = match (&self.nodes, &self.space) {
            (Nodes::Scattered(_), _) => return format!("{}-point unstructured", self.shape[0]),
            (_, Space::Projected(projection)) => format!("projected ({})", projection.name()),
            (_, Space::Flat) => "x-y".into(),
            (Nodes::Lines(_), Space::Sphere) => "longitude-latitude".into(),
            (Nodes::Points(_), Space::Sphere) => "curvilinear".into(),
        };
        format!("{} x {} {kind}", self.shape[0], self.shape[1])
    }
}
