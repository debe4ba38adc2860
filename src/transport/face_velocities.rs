//! Velocities with which a host can advect, on faces, corners or centres.
//!
//! All are kept as the outward speed at each side of a cell. A host on corners or centres takes the
//! mean of two of its points for a face. That smooths the faces' speeds, so they are corrected
//! beforehand until the smoothed ones have the divergence that these had.

use std::array::from_fn;

use crate::mesh::Mesh;
use crate::mesh::cell_map::CellMap;
use crate::mesh::crossing::{Crossing, Through};

use crate::mesh::arrays::layout::Points;

/// How many rounds a potential is given, and the least eigenvalue that they damp by 97% or more. The
/// largest is 2. Errors that are smoother than that, over some twenty cells, are no work of a coast.
const ON_FACES: (usize, f64) = (16, 0.04);
const ON_POINTS: (usize, f64) = (48, 0.005);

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
    /// The true length of a side, in m.
    pub fn side_length(&self, cell: usize, side: usize) -> f64 {
        self.face(cell, side).1
    }

    /// The potential whose differences, added to some flows, meet the demands. `excess` gives each
    /// cell's outflow less its demand under a potential. It is Chebyshev's iteration, which needs
    /// no sum over ranks.
    fn potential(
        &self,
        demands: &[Demand],
        (rounds, least): (usize, f64),
        mut excess: impl FnMut(&CellMap<f64>, &mut [f64]),
    ) -> CellMap<f64> {
        let (middle, half) = (1.0 + 0.5 * least, 1.0 - 0.5 * least);
        let (mut potential, mut ratio) = (CellMap::<f64>::default(), half / middle);
        let [mut steps, mut excesses] = [(); 2].map(|()| vec![0.0; demands.len()]);
        for round in 0..rounds {
            excess(&potential, &mut excesses);
            let next = (2.0 * middle / half - ratio).recip();
            let [kept, gain] =
                if round == 0 { [0.0, middle.recip()] } else { [next * ratio, 2.0 * next / half] };
            for ((demand, step), excess) in demands.iter().zip(&mut steps).zip(&excesses) {
                let own = &mut potential[demand.cell];
                let lack = 0.25 * demand.firmness * excess - (1.0 - demand.firmness) * *own;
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
        // The cell across each side, which is the cell itself if that is closed, and none at an
        // open edge.
        let across =
            |&Demand { cell, .. }: &Demand| -> [Option<usize>; 4] {
                from_fn(|side| {
                    if is_open(cell, side) { self.crossing(cell, side).cell() } else { Some(cell) }
                })
            };
        let across: Vec<_> = demands.iter().map(across).collect();
        let corrected = |potential: &CellMap<f64>, index: usize| -> [f64; 4] {
            let cell = demands[index].cell;
            let (flows, own) = (flows[cell], potential[cell]);
            from_fn(|side| {
                flows[side] + (across[index][side].map_or(0.0, |it| potential[it]) - own)
            })
        };
        let potential = self.potential(demands, ON_FACES, |potential, excesses| {
            for (index, excess) in excesses.iter_mut().enumerate() {
                *excess = corrected(potential, index).iter().sum::<f64>() - demands[index].outflow;
            }
        });
        let out = |(index, demand): (usize, &Demand)| {
            let (flows, across) = (corrected(&potential, index), across[index]);
            (
                demand.cell,
                from_fn(|side| across[side].map_or(flows[side], |_| flows[side].max(0.0))),
            )
        };
        self.net(demands.iter().enumerate().map(out).collect())
    }

    /// The speeds at sides, and their weights, of which a host on some points makes one side's speed.
    fn seen_from(&self, points: Points, cell: usize, side: usize) -> [(usize, usize, f64); 3] {
        let mut terms = [(cell, side, 0.0); 3];
        match (points, self.crossing(cell, side)) {
            (_, Crossing::Closed) => {}
            (Points::A, Crossing::Sea { cell: next, side: entry }) => {
                terms = [
                    (cell, side, 0.5),
                    (cell, (side + 2) % 4, -0.25),
                    (next, (entry + 2) % 4, 0.25),
                ];
            }
            (Points::A, Crossing::Open) => {
                terms[..2].copy_from_slice(&[(cell, side, 0.5), (cell, (side + 2) % 4, -0.5)])
            }
            _ => {
                for end in 0..2 {
                    if let Some((next, along)) = self.in_line(cell, side, end) {
                        (terms[0].2, terms[1 + end]) = (terms[0].2 + 0.25, (next, along, 0.25));
                    }
                }
            }
        }
        terms
    }

    /// From the speeds at the faces of some cells, each with its firmness, those to give a host on some
    /// points. All ranks call together.
    pub fn speeds_for(&self, points: Points, speeds: Through, cells: &[(usize, f64)]) -> Through {
        if points == Points::C {
            return speeds;
        }
        let lengths: Vec<[f64; 4]> =
            cells.iter().map(|it| from_fn(|side| self.side_length(it.0, side))).collect();
        let demand = |(&(cell, firmness), lengths): (&(usize, f64), &[f64; 4])| {
            let outflow = (0..4).map(|side| speeds[cell][side] * lengths[side]).sum();
            Demand { cell, outflow, firmness }
        };
        let demands: Vec<Demand> = cells.iter().zip(&lengths).map(demand).collect();
        let crossings: Vec<[Crossing; 4]> =
            cells.iter().map(|it| from_fn(|side| self.crossing(it.0, side))).collect();
        let terms: Vec<[_; 4]> =
            cells.iter().map(|it| from_fn(|side| self.seen_from(points, it.0, side))).collect();
        let mut corrected = speeds.clone();
        let correct = |potential: &CellMap<f64>, corrected: &mut Through| {
            for ((&(cell, _), crossings), lengths) in cells.iter().zip(&crossings).zip(&lengths) {
                let (speeds, own) = (speeds[cell], potential[cell]);
                corrected[cell] = from_fn(|side| match crossings[side] {
                    Crossing::Closed => 0.0,
                    way => {
                        speeds[side]
                            + (way.cell().map_or(0.0, |it| potential[it]) - own) / lengths[side]
                    }
                });
            }
            self.rim().spread(corrected);
        };
        let potential = self.potential(&demands, ON_POINTS, |potential, excesses| {
            correct(potential, &mut corrected);
            for (index, excess) in excesses.iter_mut().enumerate() {
                let flow = |side: usize| {
                    let parts =
                        terms[index][side].map(|(cell, side, it)| it * corrected[cell][side]);
                    parts.iter().sum::<f64>() * lengths[index][side]
                };
                *excess = (0..4).map(flow).sum::<f64>() - demands[index].outflow;
            }
        });
        correct(&potential, &mut corrected);
        corrected
    }

    /// The velocity in the plane at the centre of each cell, from the speeds at its sides.
    pub fn at_centres(&self, speeds: &Through) -> CellMap<[f64; 2]> {
        speeds.map(|cell, [south, east, north, west]| {
            if !self.is_sea(cell) || !self.is_own(cell) {
                return [0.0; 2];
            }
            let [x, y] = self.axes(cell);
            [0, 1].map(|k| 0.5 * (east - west) * x[k] + 0.5 * (north - south) * y[k])
        })
    }
}
