//! A curve through a mesh: along its cells in the order of their numbers, and round each by halving
//! its triangles.

use std::collections::VecDeque;

use crate::mesh::curve::{At, Budgets, Curve};
use crate::mesh::decomposition::patches::PATCH;
use crate::mesh::vector::{along, cross, difference, distance, mean};

/// So many patches are kept at hand.
const AT_HAND: usize = 4;

type Triangle = [[f64; 2]; 3];

/// What the curve needs of a cell.
#[derive(Clone, Default)]
struct Soil {
    /// The disk area that it should hold, in m².
    budget: f64,
    concentration: f64,
    /// Each from the start of a piece of its outline, by the hub, to the end.
    triangles: Vec<Triangle>,
}

fn area([a, hub, b]: Triangle) -> f64 {
    0.5 * cross(difference(a, hub), difference(b, hub))
}

impl Soil {
    fn holds(&self, point: [f64; 2]) -> bool {
        self.triangles.iter().any(|&[a, hub, b]| {
            [[a, point, b], [point, hub, b], [a, hub, point]].into_iter().all(|it| area(it) > 0.0)
        })
    }
}

/// The cells of all ranks. Each follows the whole curve, so all ask for the same in one order.
pub struct Bed<'a> {
    budgets: Budgets<'a>,
    at_hand: VecDeque<(usize, Vec<Soil>)>,
}

impl<'a> Bed<'a> {
    pub fn new(budgets: Budgets<'a>) -> Self {
        Self { budgets, at_hand: VecDeque::new() }
    }

    fn soil(&mut self, number: usize) -> Soil {
        let (Budgets { mesh, areas, concentration, .. }, patch) = (&self.budgets, number / PATCH);
        if let Some((_, soils)) = self.at_hand.iter().find(|it| it.0 == patch) {
            return soils[number % PATCH].clone();
        }
        let (mut rows, mut soils) = (Vec::new(), vec![Soil::default(); PATCH]);
        for cell in mesh.sea_in(mesh.patches.slot(patch)).filter(|&cell| areas[cell] > 0.0) {
            let [x, y] = mesh.tables().cells[cell].hub;
            mesh.trace(cell, |_, [[a, b], [c, d]]| {
                rows.push([
                    (cell % PATCH) as f64,
                    areas[cell],
                    concentration[cell],
                    a,
                    b,
                    x,
                    y,
                    c,
                    d,
                ])
            });
        }
        for [cell, budget, concentration, a, b, x, y, c, d] in mesh.ranks().gather(rows) {
            let soil = &mut soils[cell as usize];
            (soil.budget, soil.concentration) = (budget, concentration);
            soil.triangles.extend(Some([[a, b], [x, y], [c, d]]).filter(|&it| area(it) > 0.0));
        }
        self.at_hand.truncate(AT_HAND - 1);
        self.at_hand.push_front((patch, soils));
        self.soil(number)
    }

    /// Goes through a triangle from its first corner to its last, as Sierpiński's curve does.
    fn follow_triangle(
        &mut self,
        it @ [a, apex, b]: Triangle,
        (budget, number): (f64, usize),
        gather: &mut impl FnMut(&mut Self, f64, At) -> bool,
    ) {
        if !gather(self, budget, At { point: mean(&it), number }) {
            let middle = mean(&[a, b]);
            for half in [[a, middle, apex], [apex, middle, b]] {
                self.follow_triangle(half, (0.5 * budget, number), gather);
            }
        }
    }
}

impl Curve for Bed<'_> {
    fn follow(&mut self, gather: &mut impl FnMut(&mut Self, f64, At) -> bool) {
        for number in 0..self.budgets.mesh.len() {
            if self.budgets.has_ice[number / PATCH] == 0.0 {
                continue;
            }
            let Soil { budget, triangles, .. } = self.soil(number);
            let whole: f64 = triangles.iter().map(|&it| area(it)).sum();
            for triangle in triangles {
                self.follow_triangle(triangle, (budget * area(triangle) / whole, number), gather);
            }
        }
    }

    fn settle(
        &mut self,
        (centroid, midway): ([f64; 2], At),
        radius: f64,
        reach: impl Fn(f64) -> f64,
        mut random: impl FnMut() -> f64,
    ) -> [f64; 2] {
        let (soil, mesh) = (self.soil(midway.number), self.budgets.mesh);
        let at = if soil.holds(centroid) { centroid } else { midway.point };
        let size =
            soil.triangles.iter().map(|&[a, hub, _]| distance(a, hub)).fold(radius, f64::max);
        let strayed =
            along(at, (reach(soil.concentration) * mesh.scale(at)).min(size), [random(), random()]);
        mesh.wrap(if soil.holds(strayed) { strayed } else { at })
    }
}
