//! Where what lies spread over a cell goes as it drifts.

use smallvec::SmallVec;

use crate::mesh::sides::Beyond;
use crate::mesh::vector::{along, dot, length};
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
        let faces = [0, 1, 2, 3].map(|side| self.face(cell, side));
        let across = [0, 1, 2, 3].map(|side| self.across(cell, side, barriers));
        let beyond = across.map(|(beyond, _)| beyond);
        let area = self.cell_area(cell);
        let mut rates = faces.map(|(normal, width)| dot(normal, velocity).max(0.0) * width / area);
        let mut outflow = Outflow { rates: SmallVec::new(), stopped: [0.0; 2], barrier: None };
        for wall in (0..4).filter(|&side| beyond[side] == Beyond::Wall) {
            for side in [(wall + 1) % 4, (wall + 3) % 4] {
                let slides = rates[wall].min(rates[side]);
                if slides > 0.0
                    && let Beyond::Sea(next) = beyond[side]
                    && let Beyond::Sea(step) =
                        self.across(next.cell, (wall + next.turn) % 4, barriers).0
                {
                    outflow.rates.push((Some(step.cell), slides));
                    (rates[wall], rates[side]) = (rates[wall] - slides, rates[side] - slides);
                }
            }
            let (normal, width) = faces[wall];
            outflow.barrier = outflow.barrier.or(across[wall].1.filter(|_| rates[wall] > 0.0));
            outflow.stopped = along(outflow.stopped, rates[wall] * area / width, normal);
        }
        for (beyond, rate) in beyond.into_iter().zip(rates).filter(|&(_, rate)| rate > 0.0) {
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
