//! The fields that can be read back, at cell centres and along the plane's axes.

use std::f64::consts::PI;

use super::hosted;
use crate::config::fields::Output;
use crate::dem::{Interaction, Unit};
use crate::diagnostics::budgets::Budget;
use crate::ice::Setup;
use crate::ice::host_state::Medium;
use crate::mesh::{CellMap, Cells, Points, Through, Transfer};
use crate::parallel::columns::{Columns, columns};
use crate::parallel::tabulate;

use crate::diagnostics::floes::clusters;
use crate::ice::Ice;
use crate::ice::fluxes::{Driven, Flux};
use crate::ice::pack::Stock;
use crate::ice::wide::spin_momentum;

/// Strain is found from cells with more ice than this. A few stray grains have none.
const STRAINED_COVER: f64 = 0.01;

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
        /// The part of `virial` that is due to bonds.
        bond_virial: [f64; 3],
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
    stock: Option<CellMap<Stock>>,
    drag: Option<CellMap<Driven>>,
    loads: Option<CellMap<Loads>>,
    floes: Option<CellMap<Floes>>,
    budgets: Option<Vec<Budget>>,
    /// Both components, for the points that were last asked for.
    advection: Option<(Points, Cells)>,
}

fn ratio(amount: f64, per: f64) -> f64 {
    if per > 0.0 { amount / per } else { 0.0 }
}

fn whole_force(link: &Interaction) -> [f64; 2] {
    let [normal, tangential] = link.forces();
    [normal[0] + tangential[0], normal[1] + tangential[1]]
}

impl Projections {
    pub fn budgets(&mut self, setup: &Setup, state: &mut Ice) -> &[Budget] {
        self.budgets.get_or_insert_with(|| crate::diagnostics::budgets::budgets(state, setup))
    }

    fn stock(&mut self, setup: &Setup, state: &Ice) -> &CellMap<Stock> {
        self.stock.get_or_insert_with(|| {
            let mut all = state.pack.grain_stock(setup);
            all.merge(&state.new_ice, |all, new_ice| all.plus(new_ice.stock(setup)));
            all.merge(&spin_momentum(&state.pack, setup), |all, more| Stock {
                momentum: all.momentum.plus(more),
                ..all
            });

            all
        })
    }

    /// What air and water did.
    fn drag(&mut self, state: &Ice) -> &CellMap<Driven> {
        self.drag.get_or_insert_with(|| state.fluxes.cells.map(|_, cell| cell.driven))
    }

    /// Divides a field by the mean concentration over the interval, and gives zero where that is zero.
    pub fn per_ice_area(&mut self, setup: &Setup, state: &Ice, field: Cells) -> Cells {
        let sums = self.drag(state);
        let divided = |cell: usize, value: f64| {
            let whole = state.fluxes.seconds * setup.mesh.cell_area(cell);
            ratio(value, ratio(sums[cell].covered, whole).min(1.0))
        };
        match field {
            Cells::Scalars(all) => Cells::Scalars(all.map(divided)),
            Cells::Vectors(all, how) => {
                Cells::Vectors(all.map(|cell, it| it.map(|x| divided(cell, x))), how)
            }
            Cells::Tensors(all, part) => {
                Cells::Tensors(all.map(|cell, it| it.map(|x| divided(cell, x))), part)
            }
            Cells::Sides(_) | Cells::Speeds(_) | Cells::OnRim(_) => field,
        }
    }

    fn loads(&mut self, setup: &Setup, state: &mut Ice) -> &CellMap<Loads> {
        self.loads.get_or_insert_with(|| {
            let mut units = [Unit::Moment; 9];
            units[3..6].copy_from_slice(&[Unit::Force, Unit::Force, Unit::Count]);
            let sums = state.pack.engine.sum_interactions(units, |link| {
                let force = whole_force(link);
                let [xx, yy, xy] = link.virial(force);
                let bond = if link.other.is_some() { link.response.bonded } else { 0.0 };
                let bonded = link.response.bonded;
                [xx, yy, xy, force[0], force[1], bond, xx * bonded, yy * bonded, xy * bonded]
            });
            state.pack.project(setup, |slot, grain| {
                let [xx, yy, xy, x, y, bonds, bond_virial @ ..] = sums[slot];
                Loads {
                    virial: [xx, yy, xy],
                    force: [x, y],
                    bonds,
                    broken: grain.tag.broken.into(),
                    bond_virial,
                }
            })
        })
    }

    fn floes(&mut self, setup: &Setup, state: &mut Ice) -> &CellMap<Floes> {
        self.floes.get_or_insert_with(|| {
            let clusters =
                if setup.case.has_bonds() { clusters(&mut state.pack, setup) } else { Vec::new() };
            state.pack.project(setup, |slot, grain| {
                let area = setup.area(grain);
                let floe = clusters.get(slot).map_or(area, |cluster| cluster.area);
                Floes { weighted_diameter: area * 2.0 * (floe / PI).sqrt(), area }
            })
        })
    }

    /// The divergence or the shear.
    fn strain(&mut self, setup: &Setup, state: &Ice, output: Output) -> CellMap<f64> {
        let (mesh, mut stock) = (&setup.mesh, self.stock(setup, state).clone());
        mesh.rim().spread(&mut stock);
        let has_ice = |cell: usize| stock[cell].area > STRAINED_COVER * mesh.cell_area(cell);
        let strain = |cell: usize| {
            let [[xx, xy], [yx, yy]] =
                mesh.velocity_gradient(cell, |it| stock[it].velocity(), has_ice);
            (cell, if output == Output::Shear { (xx - yy).hypot(xy + yx) } else { xx + yy })
        };
        let cells: Vec<usize> = mesh.sea_in(stock.slots()).filter(|&it| has_ice(it)).collect();
        tabulate(cells.len(), |it| strain(cells[it])).into_iter().collect()
    }

    /// What the grains now take through each side in a second, of a medium or else of the sea: the
    /// mean of the cells beside it.
    fn transport(&mut self, setup: &Setup, state: &Ice, medium: Option<Medium>) -> Through {
        let mesh = &setup.mesh;
        let flux = self.stock(setup, state).map(|cell, it| {
            let amount =
                medium.map(|medium| if medium == Medium::Area { it.area } else { it.volume });
            it.velocity()
                .map(|speed| speed * amount.map_or(1.0, |it| ratio(it, mesh.cell_area(cell))))
        });
        let between = |from, to| state.pack.engine.barrier(from, to);
        // Each cell gives its half, in whichever direction that is.
        let half = |cell: usize, side: usize| {
            let [[x, y], [across_x, across_y]] =
                [flux[cell], mesh.opening(cell, side, setup.barriers(&between))];
            let is_edge = mesh.crossing(cell, side).cell().is_none();
            (x * across_x + y * across_y) * if is_edge { 1.0 } else { 0.5 }
        };
        let cells = mesh.sea_in(flux.slots()).filter(|&cell| flux[cell] != [0.0; 2]);
        mesh.net(mesh.on_sides(cells, half))
    }

    /// The velocity for a host that advects on some points. Only ice that it keeps is tracked
    /// through the interval. Other ice gives the velocity that it has now.
    pub fn advection(&mut self, setup: &Setup, state: &Ice, points: Points) -> Cells {
        if let Some((_, known)) = self.advection.as_ref().filter(|it| it.0 == points) {
            return known.clone();
        }
        let mesh = &setup.mesh;
        let velocities = match &state.host {
            Some(host) => host.velocities(mesh, points),
            None => {
                let speed = |cell: usize, side: usize, it: f64| it / mesh.side_length(cell, side);
                mesh.velocities_for(points, self.transport(setup, state, None).map(speed), &[])
            }
        };
        self.advection.insert((points, velocities)).1.clone()
    }

    /// A field in this rank's own cells, or that component of a tensor. The ranks must hold what
    /// their grains reach.
    pub fn cells(
        &mut self,
        setup: &Setup,
        state: &mut Ice,
        output: Output,
        component: [usize; 2],
    ) -> Cells {
        let (mesh, seconds) = (&setup.mesh, state.fluxes.seconds);
        if let Some(cells) = state.host.as_ref().and_then(|it| hosted::of_step(it, seconds, output))
        {
            return cells;
        }
        let per_area = |cell: usize, amount: f64| ratio(amount, mesh.cell_area(cell));
        let rate = |cell: usize, sum: f64| per_area(cell, ratio(sum, seconds));
        let rates =
            |of: fn(Flux) -> f64| Cells::Scalars(state.fluxes.cells.map(|at, it| rate(at, of(it))));
        let stresses = |virial: &CellMap<[f64; 3]>, component: [usize; 2]| {
            Cells::Tensors(virial.map(|cell, it| it.map(|part| per_area(cell, part))), component)
        };
        match output {
            Output::CellArea => cell_areas(setup),
            Output::RidgingRate => rates(|it| it.driven.ridged),
            Output::AppliedGrowth => rates(|it| it.grown),
            Output::AppliedArea => rates(|it| it.spread),
            Output::OceanDrag => Cells::Scalars(self.drag(state).map(|at, it| rate(at, it.drag))),
            Output::OceanStressMagnitude => {
                Cells::Scalars(self.drag(state).map(|at, it| rate(at, it.stirring)))
            }
            Output::SeabedStress => Cells::Vectors(
                state.fluxes.cells.map(|at, it| it.seabed.map(|part| rate(at, part))),
                Transfer::Conserve,
            ),
            Output::AreaTransport => Cells::Sides(self.transport(setup, state, Some(Medium::Area))),
            Output::VolumeTransport => {
                Cells::Sides(self.transport(setup, state, Some(Medium::Volume)))
            }
            Output::Advection => self.advection(setup, state, Points::A),
            Output::Strength => {
                let each =
                    |cell: usize, it: Stock| [it.area, it.volume].map(|it| per_area(cell, it));
                hosted::strength(setup, &self.stock(setup, state).map(each))
            }
            Output::Closing | Output::Opening => {
                let mut all = self.strain(setup, state, Output::Divergence);
                all.merge(&state.fluxes.cells, |divergence, _| divergence);
                Cells::Scalars(all.map(|at, divergence| {
                    let ridging = rate(at, state.fluxes.cells[at].driven.ridged);
                    hosted::closing(output, divergence, ridging.max(0.0))
                }))
            }
            Output::AirStress | Output::OceanStress => {
                let stress = |cell: usize, Driven { air, ocean, .. }| {
                    if output == Output::AirStress { air } else { ocean }
                        .map(|part| rate(cell, part))
                };
                Cells::Vectors(self.drag(state).map(stress), Transfer::Conserve)
            }
            Output::Concentration | Output::Thickness | Output::Volume | Output::Mass => {
                Cells::Scalars(self.stock(setup, state).map(
                    |cell, Stock { area, volume, mass, .. }| {
                        let area = area.min(mesh.cell_area(cell));
                        match output {
                            Output::Concentration => per_area(cell, area),
                            Output::Thickness => ratio(volume, area),
                            Output::Volume => per_area(cell, volume),
                            _ => per_area(cell, mass),
                        }
                    },
                ))
            }
            Output::Velocity => {
                Cells::Vectors(self.stock(setup, state).map(|_, it| it.velocity()), Transfer::Mean)
            }
            Output::Divergence | Output::Shear => Cells::Scalars(self.strain(setup, state, output)),
            Output::Stress => stresses(&self.loads(setup, state).map(|_, it| it.virial), component),
            Output::BondStress if !setup.case.has_bonds() => {
                stresses(&CellMap::default(), component)
            }
            Output::BondStress => {
                stresses(&self.loads(setup, state).map(|_, it| it.bond_virial), component)
            }
            Output::ContactStress => {
                let bonds = if setup.case.has_bonds() { -1.0 } else { 0.0 };
                let rest = |_, it: Loads| it.virial.plus(it.bond_virial.map(|part| bonds * part));
                stresses(&self.loads(setup, state).map(rest), component)
            }
            Output::StressDivergence => {
                let force = |cell: usize, it: Loads| it.force.map(|part| per_area(cell, part));
                Cells::Vectors(self.loads(setup, state).map(force), Transfer::Conserve)
            }
            Output::Pressure | Output::ShearStress | Output::Damage => Cells::Scalars(
                self.loads(setup, state).map(|cell, Loads { virial, bonds, broken, .. }| {
                    let [xx, yy, xy] = virial;
                    match output {
                        Output::Pressure => per_area(cell, -0.5 * (xx + yy)),
                        Output::ShearStress => per_area(cell, xy.hypot(0.5 * (xx - yy))),
                        _ => ratio(broken, bonds + broken),
                    }
                }),
            ),
            Output::FloeDiameter => Cells::Scalars(
                self.floes(setup, state).map(|_, it| ratio(it.weighted_diameter, it.area)),
            ),
        }
    }
}

/// The one field that is there before the ice is.
pub fn cell_areas(setup: &Setup) -> Cells {
    Cells::Scalars(setup.mesh.sea().map(|cell| (cell, setup.mesh.cell_area(cell))).collect())
}
