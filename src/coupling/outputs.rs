//! The fields that can be read back, at cell centres and along the plane's axes.

use std::f64::consts::PI;

use super::fields::Output;
use crate::engine::{Interaction, Unit};
use crate::grid::Transfer;
use crate::ice::Setup;
use crate::ice::budget::Budget;
use crate::ice::columns::{Columns, columns};
use crate::ice::overfull::OUTPUT_ROUNDS;
use crate::ice::state::{Driven, Flux, Fluxes, State, Stock};

/// Strain is found from cells with more ice than this. A few stray grains have none.
const STRAINED_COVER: f64 = 0.01;

pub enum Cells {
    Scalars(Vec<f64>),
    Vectors(Vec<[f64; 2]>, Transfer),
    /// As xx, yy and xy, with the component that is wanted.
    Tensors(Vec<[f64; 3]>, [usize; 2]),
}

columns! {
    /// What the contacts and bonds of some grains bear.
    struct Loads {
        /// Stress times area: xx, yy and xy, in N m.
        virial: [f64; 3],
        /// In N.
        force: [f64; 2],
        /// Each counted by both its grains.
        bonds: f64,
        broken: f64,
    }
}

columns! {
    /// The floes that some grains are part of.
    struct Floes {
        /// Their diameter times the area of the grains, in m³.
        weighted_diameter: f64,
        /// Of the grains, in m².
        area: f64,
    }
}

/// Sums over each cell and over the domain, found when first needed and kept until the ice changes.
#[derive(Default)]
pub struct Projections {
    stock: Option<Vec<Stock>>,
    drag: Option<Vec<Driven>>,
    loads: Option<Vec<Loads>>,
    bond_virial: Option<Vec<[f64; 3]>>,
    floes: Option<Vec<Floes>>,
    budgets: Option<Vec<Budget>>,
}

fn ratio(amount: f64, per: f64) -> f64 {
    if per > 0.0 { amount / per } else { 0.0 }
}

fn whole_force(link: &Interaction) -> [f64; 2] {
    let [normal, tangential] = link.forces();
    [normal[0] + tangential[0], normal[1] + tangential[1]]
}

impl Projections {
    pub fn budgets(&mut self, setup: &Setup, state: &mut State) -> &[Budget] {
        self.budgets.get_or_insert_with(|| state.budgets(setup))
    }

    fn stock(&mut self, setup: &Setup, state: &State) -> &[Stock] {
        self.stock.get_or_insert_with(|| {
            let mut all = state.grain_stock(setup);
            all.iter_mut()
                .zip(&state.young)
                .for_each(|(all, young)| *all = all.plus(young.stock(setup)));
            let mut cover: Vec<f64> = all.iter().map(|stock| stock.area).collect();
            state.spill(setup, &mut cover, OUTPUT_ROUNDS).apply(&mut all);
            all
        })
    }

    /// What air and water did, which spills with the ice that they acted on.
    fn drag(&mut self, setup: &Setup, state: &State) -> &[Driven] {
        self.drag.get_or_insert_with(|| {
            let mut cells: Vec<Driven> =
                state.fluxes.cells.iter().map(|cell| cell.driven).collect();
            cells.resize(setup.grid.len(), Driven::default());
            let mut cover: Vec<f64> =
                cells.iter().map(|cell| ratio(cell.covered, state.fluxes.seconds)).collect();
            state.spill(setup, &mut cover, OUTPUT_ROUNDS).apply(&mut cells);
            cells
        })
    }

    /// For each cell, over the interval.
    pub fn mean_concentration(&mut self, setup: &Setup, state: &State) -> Vec<f64> {
        let share = |(cell, sums): (usize, &Driven)| {
            ratio(sums.covered, state.fluxes.seconds * setup.grid.cell_area(cell)).min(1.0)
        };
        self.drag(setup, state).iter().enumerate().map(share).collect()
    }

    fn loads(&mut self, setup: &Setup, state: &mut State) -> &[Loads] {
        self.loads.get_or_insert_with(|| {
            let units =
                [Unit::Moment, Unit::Moment, Unit::Moment, Unit::Force, Unit::Force, Unit::Count];
            let sums = state.engine.sum_interactions(units, |link| {
                let force = whole_force(link);
                let [xx, yy, xy] = link.virial(force);
                let bond = if link.other.is_some() { link.response.bonded } else { 0.0 };
                [xx, yy, xy, force[0], force[1], bond]
            });
            state.project(setup, |slot, grain| {
                let [xx, yy, xy, x, y, bonds] = sums[slot];
                Loads {
                    virial: [xx, yy, xy],
                    force: [x, y],
                    bonds,
                    broken: grain.tag.broken.into(),
                }
            })
        })
    }

    fn bond_virial(&mut self, setup: &Setup, state: &mut State) -> &[[f64; 3]] {
        self.bond_virial.get_or_insert_with(|| {
            if !setup.case.has_bonds() {
                return vec![[0.0; 3]; setup.grid.len()];
            }
            let virial = |link: &Interaction| {
                link.virial(whole_force(link)).map(|x| x * link.response.bonded)
            };
            let sums = state.engine.sum_interactions([Unit::Moment; 3], virial);
            state.project(setup, |slot, _| sums[slot])
        })
    }

    fn floes(&mut self, setup: &Setup, state: &mut State) -> &[Floes] {
        self.floes.get_or_insert_with(|| {
            let clusters = if setup.case.has_bonds() { state.clusters(setup) } else { Vec::new() };
            state.project(setup, |slot, grain| {
                let area = setup.area(grain);
                let floe = clusters.get(slot).map_or(area, |cluster| cluster.area);
                Floes { weighted_diameter: area * 2.0 * (floe / PI).sqrt(), area }
            })
        })
    }

    pub fn cells(&mut self, setup: &Setup, state: &mut State, output: Output) -> Cells {
        let grid = &setup.grid;
        let scalars = |of: &dyn Fn(usize, f64) -> f64| {
            Cells::Scalars((0..grid.len()).map(|cell| of(cell, grid.cell_area(cell))).collect())
        };
        let forces = |of: &dyn Fn(usize, usize) -> f64| {
            let at = |cell| [0, 1].map(|axis| ratio(of(cell, axis), grid.cell_area(cell)));
            Cells::Vectors((0..grid.len()).map(at).collect(), Transfer::Conserve)
        };
        let stresses = |of: &dyn Fn(usize, usize) -> f64, component: [usize; 2]| {
            let at = |cell| [0, 1, 2].map(|k| ratio(of(cell, k), grid.cell_area(cell)));
            Cells::Tensors((0..grid.len()).map(at).collect(), component)
        };
        let per_area = |of: fn(&Flux) -> f64| {
            let Fluxes { cells, seconds, .. } = &state.fluxes;
            scalars(&|cell, area| {
                ratio(cells.get(cell).map_or(0.0, |it| ratio(of(it), *seconds)), area)
            })
        };
        match output {
            Output::CellArea => scalars(&|_, area| area),
            Output::RidgingRate => per_area(|it| it.driven.ridged),
            Output::AppliedGrowth => per_area(|it| it.grown),
            Output::AppliedArea => per_area(|it| it.spread),
            Output::OceanDrag | Output::AirStress | Output::OceanStress => {
                let (sums, seconds) = (self.drag(setup, state), state.fluxes.seconds);
                let rate = |sum: f64| ratio(sum, seconds);
                match output {
                    Output::OceanDrag => scalars(&|cell, area| ratio(rate(sums[cell].drag), area)),
                    Output::AirStress => forces(&|cell, axis| rate(sums[cell].air[axis])),
                    _ => forces(&|cell, axis| rate(sums[cell].ocean[axis])),
                }
            }
            Output::Concentration | Output::Thickness | Output::Volume | Output::Mass => {
                let stock = self.stock(setup, state);
                scalars(&|cell, room| {
                    let Stock { area, volume, mass, .. } = stock[cell];
                    match output {
                        Output::Concentration => ratio(area.min(room), room),
                        Output::Thickness => ratio(volume, area.min(room)),
                        Output::Volume => ratio(volume, room),
                        _ => ratio(mass, room),
                    }
                })
            }
            Output::Velocity => Cells::Vectors(self.velocity(setup, state), Transfer::Mean),
            Output::Divergence | Output::Shear => {
                let (velocity, stock) = (self.velocity(setup, state), self.stock(setup, state));
                let has_ice = |(cell, sums): (usize, &Stock)| {
                    sums.area > STRAINED_COVER * grid.cell_area(cell)
                };
                let valid: Vec<bool> = stock.iter().enumerate().map(has_ice).collect();
                let gradients = grid.velocity_gradient(&velocity, &valid);
                scalars(&|cell, _| match (output, gradients[cell]) {
                    (Output::Divergence, [[xx, _], [_, yy]]) => xx + yy,
                    (_, [[xx, xy], [yx, yy]]) => (xx - yy).hypot(xy + yx),
                })
            }
            Output::Stress(component) => {
                let loads = self.loads(setup, state);
                stresses(&|cell, k| loads[cell].virial[k], component)
            }
            Output::BondStress(component) => {
                let virial = self.bond_virial(setup, state);
                stresses(&|cell, k| virial[cell][k], component)
            }
            Output::ContactStress(component) => {
                let bonds = self.bond_virial(setup, state).to_vec();
                let loads = self.loads(setup, state);
                stresses(&|cell, k| loads[cell].virial[k] - bonds[cell][k], component)
            }
            Output::StressDivergence => {
                let loads = self.loads(setup, state);
                forces(&|cell, axis| loads[cell].force[axis])
            }
            Output::Pressure | Output::ShearStress | Output::Damage => {
                let loads = self.loads(setup, state);
                scalars(&|cell, area| match (output, loads[cell]) {
                    (Output::Pressure, Loads { virial: [xx, yy, _], .. }) => {
                        ratio(0.0 - 0.5 * (xx + yy), area)
                    }
                    (Output::ShearStress, Loads { virial: [xx, yy, xy], .. }) => {
                        ratio(xy.hypot(0.5 * (xx - yy)), area)
                    }
                    (_, Loads { bonds, broken, .. }) => ratio(broken, bonds + broken),
                })
            }
            Output::FloeDiameter => {
                let floes = self.floes(setup, state);
                scalars(&|cell, _| ratio(floes[cell].weighted_diameter, floes[cell].area))
            }
        }
    }

    fn velocity(&mut self, setup: &Setup, state: &State) -> Vec<[f64; 2]> {
        self.stock(setup, state).iter().map(Stock::velocity).collect()
    }
}

impl Cells {
    /// Divides by a scalar field, and gives zero where that is zero.
    pub fn divide(&mut self, by: &[f64]) {
        let (values, width) = match self {
            Self::Scalars(values) => (values.as_mut_slice(), 1),
            Self::Vectors(values, _) => (values.as_flattened_mut(), 2),
            Self::Tensors(values, _) => (values.as_flattened_mut(), 3),
        };
        values.iter_mut().enumerate().for_each(|(k, value)| *value = ratio(*value, by[k / width]));
    }
}
