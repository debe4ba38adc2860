//! Where what lies spread over a cell goes as it drifts.

use smallvec::SmallVec;

use super::Each;

use crate::mesh::sides::Beyond;
use crate::mesh::vector::{along, difference, dot, length, scaled, unit};
use crate::mesh::{Barriers, Mesh};

/// The ways out of a cell.
pub struct Outflow {
    /// Each cell that gets some, or none for an open edge, and the share that goes there in 1 s.
    pub rates: SmallVec<[(Option<usize>, f64); 4]>,
    /// The part of the velocity that is stopped, in m/s.
    pub stopped: [f64; 2],
    /// What stops it, if not the coast.
    pub barrier: Option<usize>,
}

impl Mesh {
    /// The upwind flow out of a cell at a velocity. Along a flight of stairs it goes on to the next
    /// step, so that a slanting coast holds it no more than a straight one.
    pub fn outflow(&self, cell: usize, velocity: [f64; 2], barriers: Barriers) -> Outflow {
        let faces: Each<_> = self.sides(cell).map(|side| self.face(cell, side)).collect();
        let across: Each<_> =
            self.sides(cell).map(|side| self.across(cell, side, barriers)).collect();
        let walls = || self.sides(cell).filter(|&side| across[side].0 == Beyond::Wall);
        let area = self.cell_area(cell);
        let mut outflow = Outflow { rates: SmallVec::new(), stopped: [0.0; 2], barrier: None };
        if self.polygons().is_some() {
            // A cell's walls may zigzag, so the ice slides along their sum.
            let normal =
                unit(walls().fold([0.0; 2], |sum, it| along(sum, faces[it].1, faces[it].0)));
            outflow.stopped = scaled(normal, dot(normal, velocity).max(0.0));
            outflow.barrier =
                walls().filter(|&it| dot(faces[it].0, velocity) > 0.0).find_map(|it| across[it].1);
        }
        let velocity_left = difference(velocity, outflow.stopped);
        let mut rates: Each<f64> = faces
            .iter()
            .map(|&(normal, width)| dot(normal, velocity_left).max(0.0) * width / area)
            .collect();
        for wall in walls().filter(|_| self.polygons().is_none()) {
            for (side, step) in self.past_stairs(cell, wall, barriers) {
                let slides = rates[wall].min(rates[side]);
                if slides > 0.0 {
                    outflow.rates.push((Some(step), slides));
                    (rates[wall], rates[side]) = (rates[wall] - slides, rates[side] - slides);
                }
            }
            let (normal, width) = faces[wall];
            outflow.barrier = outflow.barrier.or(across[wall].1.filter(|_| rates[wall] > 0.0));
            outflow.stopped = along(outflow.stopped, rates[wall] * area / width, normal);
        }
        for (&(beyond, _), rate) in across.iter().zip(rates).filter(|&(_, rate)| rate > 0.0) {
            match beyond {
                Beyond::Sea(next) => outflow.rates.push((Some(next.cell), rate)),
                Beyond::Open => outflow.rates.push((None, rate)),
                Beyond::Wall | Beyond::Pole => {}
            }
        }
        if length(outflow.stopped) < 1e-9 * length(velocity) {
            outflow.stopped = [0.0; 2];
        }
        outflow
    }
}
