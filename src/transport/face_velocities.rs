//! Flows through the sides of cells that have the divergence which they should.

use super::sparse::{Dense, Sparse};
use crate::mesh::{Mesh, Through};

/// How many rounds a potential is given, and the least eigenvalue that they damp by 97% or more. The
/// largest is 2. Errors that are smoother than that, over some twenty cells, are no work of a coast.
const ON_FACES: (usize, f64) = (16, 0.04);
pub const ON_POINTS: (usize, f64) = (48, 0.005);

/// A cell whose divergence is prescribed.
#[derive(Clone, Copy)]
pub struct Demand {
    pub cell: usize,
    /// The net outflow that it is to have.
    pub outflow: f64,
    /// From 0, if it takes up whatever the others leave over, to 1, if it takes up nothing.
    pub firmness: f64,
}

impl Mesh {
    /// The potential whose differences, added to some flows, meet the demands. `excess` lists each
    /// cell's outflow less its demand under a potential. No cell's excess answers to the potential
    /// by more than twice its `diagonal`. It is Chebyshev's iteration, which needs no sum over
    /// ranks.
    pub fn potential(
        &self,
        (demands, diagonal): (&[Demand], &[f64]),
        (rounds, least): (usize, f64),
        mut excess: impl FnMut(&Dense, &mut Vec<f64>),
    ) -> Dense {
        let (middle, half) = (1.0 + 0.5 * least, 1.0 - 0.5 * least);
        let (mut potential, mut ratio) = (Dense::zeros(self, 1), half / middle);
        let (mut steps, mut excesses) = (vec![0.0; demands.len()], Vec::new());
        let response = |(demand, &diagonal): (&Demand, &f64)| {
            let inverse = if diagonal > 0.0 { diagonal.recip() } else { 0.0 };
            (demand.cell, inverse * demand.firmness, 1.0 - demand.firmness)
        };
        let responses: Vec<_> = demands.iter().zip(diagonal).map(response).collect();
        for round in 0..rounds {
            excess(&potential, &mut excesses);
            let next = (2.0 * middle / half - ratio).recip();
            let [kept, gain] =
                if round == 0 { [0.0, middle.recip()] } else { [next * ratio, 2.0 * next / half] };
            let numbers = potential.numbers.as_mut_slice();
            for ((&(cell, firm, soft), step), excess) in
                responses.iter().zip(&mut steps).zip(&excesses)
            {
                let own = &mut numbers[cell];
                *step = kept * *step + gain * (firm * excess - soft * *own);
                *own += *step;
            }
            ratio = if round == 0 { ratio } else { next };
            potential.spread(self);
        }
        potential
    }

    /// Corrects the flows through the sides that are open, as little as will meet the demands.
    /// Every cell beside a firm one must have a demand. All ranks call together.
    pub fn meet_demands(
        &self,
        flows: &Through,
        demands: &[Demand],
        is_open: impl Fn(usize, usize) -> bool,
    ) -> Through {
        let (mut faces, mut terms) =
            (Vec::with_capacity(self.most_sides() * demands.len()), Vec::new());
        let (mut excesses, mut diagonal) = (Sparse::default(), Vec::with_capacity(demands.len()));
        for &Demand { cell, outflow, .. } in demands {
            // The conductance of all its sides, and of those that are open.
            let (mut all, mut open) = (0.0, 0.0);
            terms.clear();
            for side in self.sides(cell) {
                let conductance = self.conductance(cell, side);
                let face = match is_open(cell, side) {
                    true => {
                        Face { across: self.link(cell, side).map(|it| it.cell as u32), conductance }
                    }
                    false => Face { across: Some(cell as u32), conductance: 0.0 },
                };
                (all, open) = (all + conductance, open + face.conductance);
                terms.extend(face.across.map(|it| (it as usize, face.conductance)));
                faces.push(face);
            }
            terms.push((cell, -open));
            excesses.push(flows.sum(cell) - outflow, &terms);
            diagonal.push(all);
        }
        let excess = |potential: &Dense, all: &mut Vec<f64>| excesses.apply(potential, all);
        let potential = self.potential((demands, &diagonal), ON_FACES, excess).numbers;
        let mut faces = faces.iter();
        self.net(self.on_sides(demands.iter().map(|it| it.cell), |cell, side| {
            let Face { across, conductance } = faces.next().expect("each side has one");
            let beyond = across.map_or(0.0, |it| potential[it as usize]);
            let flow = flows[(cell, side)] + conductance * (beyond - potential[cell]);
            if across.is_some() { flow.max(0.0) } else { flow }
        }))
    }
}

#[derive(Clone, Copy)]
struct Face {
    /// The cell itself if the side is closed, and none at an open edge.
    across: Option<u32>,
    conductance: f64,
}
