//! Rates of strain from the velocities on faces. A coast holds the ice that lies against it.

use super::mesh::{Cover, Mesh};
use crate::dem::Lanes;

/// How a value times a factor changes from one place to another.
#[inline(always)]
pub fn change<V: Lanes>(values: &[f64], factor: &[f64], from: usize, to: usize) -> V {
    V::read(values, to) * V::read(factor, to) - V::read(values, from) * V::read(factor, from)
}

/// In 1/s.
pub struct Strain {
    /// ε̇xx + ε̇yy and ε̇xx − ε̇yy, at centres.
    pub divergence: Vec<f64>,
    pub stretching: Vec<f64>,
    /// 2 ε̇xy, at corners.
    pub shearing: Vec<f64>,
    /// For each axis, what turns the difference of that velocity over its spacing into shearing.
    weights: [Vec<f64>; 2],
}

impl Strain {
    pub fn new(mesh: &Mesh) -> Self {
        let weights = [0, 1].map(|axis| {
            let [along, across] = [axis, 1 - axis].map(|k| mesh.strides[k]);
            let mut weights = mesh.zeros();
            for at in mesh.within(1) {
                let around = [0, along, across, along + across].map(|lag| mesh.cover[at - lag]);
                let open = [at, at - across].map(|face| mesh.faces[axis].open[face]);
                // The coast is half as far as the next velocity would be.
                let nearness = if open[0] == open[1] { 1.0 } else { 2.0 };
                if !around.contains(&Cover::Offshore) {
                    weights[at] =
                        nearness * mesh.corner_squares[axis][at] * mesh.corner_per_area[at];
                }
            }
            weights
        });
        Self { divergence: mesh.zeros(), stretching: mesh.zeros(), shearing: mesh.zeros(), weights }
    }

    #[inline(always)]
    pub fn update<V: Lanes>(&mut self, mesh: &Mesh, [u, v]: &[Vec<f64>; 2]) {
        let (width, [x, y]) = (mesh.strides[1], &mesh.faces);
        for at in mesh.groups(V::WIDTH) {
            let (east, north, per_area) = (at + 1, at + width, V::read(&mesh.per_area, at));
            let outflow =
                change::<V>(u, &x.length, at, east) + change::<V>(v, &y.length, at, north);
            (outflow * per_area).write(&mut self.divergence, at);
            let along_x = V::read(&mesh.squares[1], at) * change::<V>(u, &x.per_length, at, east);
            let along_y = V::read(&mesh.squares[0], at) * change::<V>(v, &y.per_length, at, north);
            ((along_x - along_y) * per_area).write(&mut self.stretching, at);
            let du = V::read(&self.weights[0], at) * change::<V>(u, &x.per_spacing, at - width, at);
            let dv = V::read(&self.weights[1], at) * change::<V>(v, &y.per_spacing, at - 1, at);
            (du + dv).write(&mut self.shearing, at);
        }
    }

    /// The square of the shear rate at centres.
    #[inline(always)]
    pub fn shear_squared<V: Lanes>(&self, mesh: &Mesh, at: usize) -> V {
        let (stretching, mut sum) = (V::read(&self.stretching, at), V::zero());
        for by in [0, 1, mesh.strides[1], mesh.strides[1] + 1] {
            let shearing = V::read(&self.shearing, at + by);
            sum = sum + shearing * shearing;
        }
        stretching * stretching + sum * 0.25
    }
}
