//! Velocities with which a host can advect, at the points where it holds them.
//!
//! All start as the outward speed at each side of a cell. A host on corners or centres takes the mean
//! of some of its points for a face. That smooths the faces' speeds, so they are corrected beforehand
//! until the smoothed ones have the divergence that these had.

use super::face_velocities::ON_POINTS;
use super::sparse::{Dense, Sparse};
use super::{Demand, Each};
use crate::mesh::arrays::points::Site;
use crate::mesh::vector::{along, dot, left, mean, scaled};
use crate::mesh::{CellMap, Cells, Crossing, Mesh, Points, Through, Transfer};

/// A closed side counts for this share of an open one in a cell's velocity.
const CLOSED: f64 = 1e-6;

/// The larger eigenvalue of the sum of some vectors' squares, each with a weight.
fn stiffest(vectors: impl Iterator<Item = ([f64; 2], f64)>) -> f64 {
    let [xx, yy, xy] =
        vectors.fold([0.0; 3], |sum, ([x, y], it)| along(sum, it, [x * x, y * y, x * y]));
    0.5 * (xx + yy) + xy.hypot(0.5 * (xx - yy))
}

/// A velocity that a host holds, and how the potential of each cell about it changes it.
struct Held {
    velocity: [f64; 2],
    taps: Each<(usize, [f64; 2])>,
}

impl Held {
    fn corrected(&self, potential: &Dense) -> [f64; 2] {
        let add = |sum, &(cell, tap): &(usize, _)| along(sum, potential.numbers[cell], tap);
        self.taps.iter().fold(self.velocity, add)
    }
}

impl Mesh {
    /// From the speeds at the sides of this rank's own cells, the velocities for a host on some points.
    /// The divergence is kept in some cells, each with its firmness. All ranks call together.
    pub fn velocities_for(&self, points: Points, speeds: Through, firm: &[(usize, f64)]) -> Cells {
        let demand = |&(cell, firmness): &(usize, f64)| {
            let flows =
                self.sides(cell).map(|side| speeds[(cell, side)] * self.side_length(cell, side));
            Demand { cell, outflow: flows.sum(), firmness }
        };
        let demands = || firm.iter().map(demand).collect::<Vec<_>>();
        let Some(all) = self.polygons() else {
            let speeds = if points == Points::C {
                speeds
            } else {
                self.on_grid(points, &speeds, &demands())
            };
            let centres = || {
                self.sea_in(speeds.slots())
                    .map(|it| (it, self.between_faces(&speeds, it)))
                    .collect()
            };
            return if points == Points::A {
                Cells::Vectors(centres(), Transfer::Mean)
            } else {
                Cells::Speeds(speeds)
            };
        };
        let centres = self.fitted(&speeds);
        match all.site(points) {
            Site::Centre => Cells::Vectors(self.on_centres(&centres, &demands()), Transfer::Mean),
            Site::Corner => self.on_corners(&centres, &demands()),
            Site::Side => Cells::OnRim([0, 1].map(|k| {
                self.on_sides(self.sea_in(speeds.slots()), |cell, side| {
                    let (normal, mean) =
                        (self.face(cell, side).0, self.at_side(&centres, cell, side));
                    along(mean, speeds[(cell, side)] - dot(mean, normal), normal)[k]
                })
            })),
        }
    }

    /// What passes the sides of a mesh's cells, for a host on some points. At a side it is a vector
    /// across that, and elsewhere what would pass a side of a square of the cell's area.
    pub fn flows_for(&self, points: Points, flows: Through) -> Cells {
        match self.polygons().map(|all| all.site(points)) {
            None => Cells::Sides(flows),
            Some(Site::Side) => Cells::OnRim(
                [0, 1].map(|k| flows.clone().map(|cell, side, it| it * self.face(cell, side).0[k])),
            ),
            Some(_) => {
                let fluxes =
                    self.fitted(&flows.map(|cell, side, it| it / self.side_length(cell, side)));
                Cells::Vectors(
                    fluxes.map(|cell, it| scaled(it, self.cell_area(cell).sqrt())),
                    Transfer::Mean,
                )
            }
        }
    }

    /// Changes some `values` by a potential, until they meet the demands. `changed` has a row on the
    /// potential for each value of each cell with a demand, and `excesses` a row on the values for each
    /// of those cells.
    fn correct(
        &self,
        values: &mut Dense,
        (demands, diagonal): (&[Demand], &[f64]),
        [changed, excesses]: [Sparse; 2],
    ) {
        let mut found = Vec::new();
        let mut correct = |potential: &Dense, values: &mut Dense| {
            changed.apply(potential, &mut found);
            for (demand, found) in demands.iter().zip(found.chunks(values.width)) {
                let own = values.numbers[demand.cell * found.len()..].iter_mut();
                own.zip(found).for_each(|(value, &found)| *value = found);
            }
            values.spread(self);
        };
        let potential = self.potential((demands, diagonal), ON_POINTS, |potential, all| {
            correct(potential, values);
            excesses.apply(values, all);
        });
        correct(&potential, values);
    }

    fn on_grid(&self, points: Points, speeds: &Through, demands: &[Demand]) -> Through {
        let (width, mut terms) = (self.most_sides(), Vec::new());
        let (mut changed, mut excesses) = (Sparse::default(), Sparse::default());
        for &Demand { cell, outflow, .. } in demands {
            terms.clear();
            for side in self.sides(cell) {
                let (speed, length) = (speeds[(cell, side)], self.side_length(cell, side));
                let own = (cell, -length.recip());
                match self.crossing(cell, side) {
                    Crossing::Closed => changed.push(0.0, &[]),
                    Crossing::Open => changed.push(speed, &[own]),
                    Crossing::Sea { cell: next, .. } => changed.push(speed, &[own, (next, -own.1)]),
                }
                let seen = self.seen_from(points, cell, side);
                terms.extend(seen.map(|(cell, side, it)| (cell * width + side, it * length)));
            }
            excesses.push(-outflow, &terms);
        }
        let mut values = Dense::zeros(self, width);
        for cell in self.sea_in(speeds.slots()) {
            let own = speeds.of(cell);
            values.numbers[cell * width..][..own.len()].copy_from_slice(own);
        }
        let diagonal = vec![width as f64; demands.len()];
        self.correct(&mut values, (demands, &diagonal), [changed, excesses]);
        let mut corrected = speeds.clone();
        for &Demand { cell, .. } in demands {
            corrected.of_mut(cell, width).copy_from_slice(&values.numbers[cell * width..][..width]);
        }
        corrected.spread(self.rim());
        corrected
    }

    /// The velocity at each centre that comes nearest to the speeds at its sides, also in the cells
    /// around this rank's. The second round allows for the spin that the first shows.
    fn fitted(&self, speeds: &Through) -> CellMap<[f64; 2]> {
        let cells: Vec<usize> =
            self.sea_in(speeds.slots()).filter(|&it| !speeds.is_still(it)).collect();
        let fit = |cell: usize, spin: f64| {
            let (mut matrix, mut load, centre) = ([[0.0; 2]; 2], [0.0; 2], self.centre(cell));
            for side in self.sides(cell) {
                let ((normal, length), middle) =
                    (self.face(cell, side), mean(&self.ends(cell, side)));
                let speed = speeds[(cell, side)]
                    - spin
                        * dot(
                            normal,
                            self.carried(left(self.offset(centre, middle).0), centre, middle),
                        );
                let weight = if self.crossing(cell, side) == Crossing::Closed {
                    CLOSED * length
                } else {
                    length
                };
                let normal = self.carried(normal, middle, centre);
                matrix = [0, 1].map(|row| along(matrix[row], weight * normal[row], normal));
                load = along(load, weight * speed, normal);
            }
            let [[a, b], [_, d]] = matrix;
            (
                cell,
                scaled(
                    [d * load[0] - b * load[1], a * load[1] - b * load[0]],
                    (a * d - b * b).recip(),
                ),
            )
        };
        let mut first: CellMap<[f64; 2]> = cells.iter().map(|&cell| fit(cell, 0.0)).collect();
        self.rim().spread(&mut first);
        let spin = |cell: usize| {
            let gradient = self.velocity_gradient(cell, |it| first[it], |it| first[it] != [0.0; 2]);
            0.5 * (gradient[1][0] - gradient[0][1])
        };
        let mut second = cells.iter().map(|&cell| fit(cell, spin(cell))).collect();
        self.rim().spread(&mut second);
        second
    }

    /// The mean of the vectors of the sea cells by a side.
    fn at_side(&self, centres: &CellMap<[f64; 2]>, cell: usize, side: usize) -> [f64; 2] {
        self.link(cell, side)
            .map_or(centres[cell], |next| mean(&[centres[cell], centres[next.cell]]))
    }

    /// For a host that takes the mean of two cells for the side between them.
    fn on_centres(&self, centres: &CellMap<[f64; 2]>, demands: &[Demand]) -> CellMap<[f64; 2]> {
        let mut stiffnesses = CellMap::<Option<f64>>::default();
        let mut stiffness = |cell: usize| {
            *stiffnesses[cell].get_or_insert_with(|| {
                stiffest(self.sides(cell).map(|side| self.face(cell, side))) / self.cell_area(cell)
            })
        };
        let (mut changed, mut excesses) = (Sparse::default(), Sparse::default());
        let (mut diagonal, mut faces, mut terms) = (Vec::new(), Vec::new(), Vec::new());
        for &Demand { cell, outflow, .. } in demands {
            let next = |side: usize| self.link(cell, side).map_or(cell, |it| it.cell);
            faces.clear();
            faces.extend(self.sides(cell).map(|it| (next(it), self.opening(cell, it, None))));
            let each = |&(next, it): &(usize, [f64; 2])| {
                0.25 * dot(it, it).sqrt() * (stiffness(cell) + stiffness(next))
            };
            diagonal.push(faces.iter().map(each).sum());
            let (all, half) = (
                faces.iter().fold([0.0; 2], |sum, it| along(sum, 1.0, it.1)),
                0.5 / self.cell_area(cell),
            );
            for k in 0..2 {
                terms.clear();
                terms.extend(faces.iter().map(|&(next, opening)| (next, half * opening[k])));
                terms.push((cell, -half * all[k]));
                changed.push(centres[cell][k], &terms);
            }
            let both =
                |&(next, it): &(usize, [f64; 2])| [0, 1].map(|k| (2 * next + k, 0.5 * it[k]));
            terms.clear();
            terms.extend(faces.iter().chain([&(cell, all)]).flat_map(both));
            excesses.push(-outflow, &terms);
        }
        let (mut values, mut corrected) = (Dense::zeros(self, 2), centres.clone());
        self.sea_in(centres.slots())
            .for_each(|it| values.numbers.as_chunks_mut().0[it] = centres[it]);
        self.correct(&mut values, (demands, &diagonal), [changed, excesses]);
        demands.iter().for_each(|it| corrected[it.cell] = values.numbers.as_chunks().0[it.cell]);
        self.rim().spread(&mut corrected);
        corrected
    }

    /// For a host in which a corner's velocity holds for the half of each side beside it. One on a
    /// coast has none.
    fn on_corners(&self, centres: &CellMap<[f64; 2]>, demands: &[Demand]) -> Cells {
        let hold = |cell: usize, corner: usize| {
            let (fan, point) = (self.fan(cell, corner), self.ends(cell, corner)[0]);
            let mut held = Held { velocity: [0.0; 2], taps: Each::new() };
            let is_walled = |&(cell, corner): &(usize, usize)| {
                self.sides_at(cell, corner)
                    .iter()
                    .any(|&it| self.crossing(cell, it) == Crossing::Closed)
            };
            if !fan.iter().any(is_walled) {
                for (cell, weight) in self.corner_weights(&fan, Transfer::Mean) {
                    held.velocity = along(
                        held.velocity,
                        weight,
                        self.carried(centres[cell], self.centre(cell), point),
                    );
                }
                let area: f64 =
                    fan.iter().map(|&(cell, corner)| self.corner_area(cell, corner)).sum();
                let tap = |&(cell, corner): &(usize, usize)| {
                    (cell, scaled(self.corner_opening(cell, corner), -area.recip()))
                };
                held.taps = fan.iter().filter(|_| area > 0.0).map(tap).collect();
                return (area * stiffest(held.taps.iter().map(|it| (it.1, 1.0))), held);
            }
            (0.0, held)
        };
        let (mut excesses, mut diagonal) = (Sparse::default(), Vec::new());
        for &Demand { cell, outflow, .. } in demands {
            let (mut excess, mut stiffness, mut terms) =
                (-outflow, 0.0, Each::<(usize, f64)>::new());
            for corner in self.sides(cell) {
                let (opening, (own, held)) =
                    (self.corner_opening(cell, corner), hold(cell, corner));
                (excess, stiffness) = (excess + dot(opening, held.velocity), stiffness + 0.5 * own);
                for (cell, tap) in held.taps {
                    match terms.iter_mut().find(|it| it.0 == cell) {
                        Some((_, weight)) => *weight += dot(opening, tap),
                        None => terms.push((cell, dot(opening, tap))),
                    }
                }
            }
            excesses.push(excess, &terms);
            diagonal.push(stiffness);
        }
        let potential = self.potential((demands, &diagonal), ON_POINTS, |potential, all| {
            excesses.apply(potential, all)
        });
        let mut both = [Through::default(), Through::default()];
        for cell in self.sea_in(centres.slots().collect::<Vec<_>>()) {
            for corner in self.sides(cell) {
                [both[0][(cell, corner)], both[1][(cell, corner)]] =
                    hold(cell, corner).1.corrected(&potential);
            }
        }
        Cells::OnRim(both)
    }
}
