//! Flows through the sides of cells that have the divergence which they should.

use crate::mesh::{CellMap, Mesh, Through};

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
    /// The potential whose differences, added to some flows, meet the demands. `excess` gives each
    /// cell's outflow less its demand under a potential. No cell's excess answers to the potential
    /// by more than twice its `diagonal`. It is Chebyshev's iteration, which needs no sum over
    /// ranks.
    pub fn potential(
        &self,
        (demands, diagonal): (&[Demand], &[f64]),
        (rounds, least): (usize, f64),
        mut excess: impl FnMut(&CellMap<f64>, &mut [f64]),
    ) -> CellMap<f64> {
        let (middle, half) = (1.0 + 0.5 * least, 1.0 - 0.5 * least);
        let (mut potential, mut ratio) = (CellMap::<f64>::default(), half / middle);
        let [mut steps, mut excesses] = [(); 2].map(|()| vec![0.0; demands.len()]);
        let inverses: Vec<f64> =
            diagonal.iter().map(|&it| if it > 0.0 { it.recip() } else { 0.0 }).collect();
        for round in 0..rounds {
            excess(&potential, &mut excesses);
            let next = (2.0 * middle / half - ratio).recip();
            let [kept, gain] =
                if round == 0 { [0.0, middle.recip()] } else { [next * ratio, 2.0 * next / half] };
            for ((demand, step), (excess, inverse)) in
                demands.iter().zip(&mut steps).zip(excesses.iter().zip(&inverses))
            {
                let own = &mut potential[demand.cell];
                let lack = inverse * demand.firmness * excess - (1.0 - demand.firmness) * *own;
                *step = kept * *step + gain * lack;
                *own += *step;
            }
            ratio = if round == 0 { ratio } else { next };
            self.rim().spread(&mut potential);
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
        let mut faces = Vec::with_capacity(4 * demands.len());
        let (mut starts, mut diagonal) = (vec![0], Vec::new());
        for &Demand { cell, .. } in demands {
            faces.extend(self.sides(cell).map(|side| Face {
                across: if is_open(cell, side) {
                    self.crossing(cell, side).cell()
                } else {
                    Some(cell)
                },
                flow: flows[(cell, side)],
                conductance: self.conductance(cell, side),
            }));
            diagonal.push(faces[starts[diagonal.len()]..].iter().map(|it| it.conductance).sum());
            starts.push(faces.len());
        }
        let faces_of = |index: usize| faces[starts[index]..starts[index + 1]].iter();
        let potential = self.potential((demands, &diagonal), ON_FACES, |potential, excesses| {
            for (index, (excess, demand)) in excesses.iter_mut().zip(demands).enumerate() {
                let own = potential[demand.cell];
                *excess = faces_of(index).map(|it| it.corrected(own, potential)).sum::<f64>()
                    - demand.outflow;
            }
        });
        let mut faces = faces.iter();
        self.net(self.on_sides(demands.iter().map(|it| it.cell), |cell, _| {
            let face = faces.next().expect("each side has one");
            let flow = face.corrected(potential[cell], &potential);
            if face.across.is_some() { flow.max(0.0) } else { flow }
        }))
    }
}

struct Face {
    /// The cell itself if the side is closed, and none at an open edge.
    across: Option<usize>,
    flow: f64,
    conductance: f64,
}

impl Face {
    #[inline]
    fn corrected(&self, own: f64, potential: &CellMap<f64>) -> f64 {
        self.flow + self.conductance * (self.across.map_or(0.0, |it| potential[it]) - own)
    }
}
