//! Grains from fields of concentration and thickness.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::relax::relax;
use super::sizes::{Radii, check_count};
use crate::Result;
use crate::config::ice::{Area, Overlap};
use crate::config::laws::ContactLaw;
use crate::engine::{Body, Grain, Tag, Walls};
use crate::grid::{Place, fit_areas, scatter, spread_width};
use crate::ice::Setup;
use crate::ice::Values;
use crate::ice::merge::Shrinking;
use crate::ice::state::State;
use crate::notes::Notes;

/// Rounds in which the thickness of grains is brought nearer to that of their cells.
const THICKNESS_ROUNDS: usize = 4;

/// The gap between the coast and a grain at the start, as a share of its radius.
const CLEARANCE: f64 = 0.01;

/// A mismatch between the fields is noted above this share of the ice.
const NOTABLE: f64 = 1e-3;

/// The ice at the start, for each cell.
pub struct Fields {
    pub concentration: Vec<f64>,
    /// Volume, in m: `per_cell` area, or else per ice area.
    pub depth: Vec<f64>,
    pub per_cell: bool,
    pub velocity: Option<Values>,
}

pub struct Plan {
    concentration: Vec<f64>,
    /// Over the ice, in m.
    thickness: Vec<f64>,
    velocity: Option<Values>,
}

impl Plan {
    pub fn new(setup: &Setup, fields: Fields, notes: &mut Notes) -> Result<Self> {
        let grid = &setup.grid;
        let Fields { mut concentration, depth: mut thickness, per_cell, velocity } = fields;
        let (x, y) = grid.coordinates();
        let (mut all, mut lost) = ([0.0; 2], [0.0; 2]);
        for cell in 0..grid.len() {
            let is_wanted = setup
                .case
                .ice
                .region
                .is_none_or(|box_| box_.holds([x[cell], y[cell]], grid.is_geographic()));
            let (cover, depth) = (concentration[cell], thickness[cell]);
            let has_ice = is_wanted && grid.is_sea(cell) && cover > 0.0 && depth > 0.0;
            if is_wanted && grid.is_sea(cell) {
                let amounts =
                    [cover, if per_cell { depth } else { 0.0 }].map(|x| x * grid.cell_area(cell));
                all = [0, 1].map(|k| all[k] + amounts[k]);
                lost = [0, 1].map(|k| lost[k] + if has_ice { 0.0 } else { amounts[k] });
            }
            concentration[cell] = if has_ice { cover } else { 0.0 };
            thickness[cell] =
                if has_ice { depth / if per_cell { cover } else { 1.0 } } else { 0.0 };
        }
        for (k, [has, lacks]) in
            [["area", "thickness"], ["volume", "concentration"]].into_iter().enumerate()
        {
            if lost[k] > NOTABLE * all[k] {
                let percent = 100.0 * lost[k] / all[k];
                notes.warn(format!("{percent:.1}% of the ice's {has} lies where its {lacks} is zero, and is not seeded"));
            }
        }
        let plan = Self { concentration, thickness, velocity };
        check_count(setup, plan.count(setup)).map_err(setup.case.blame("ice.radius"))?;
        Ok(plan)
    }

    /// The share of the sea that disks cover at concentration 1.
    fn packing(setup: &Setup) -> f64 {
        if setup.case.ice.area == Area::Share { setup.case.ice.packing } else { 1.0 }
    }

    /// About how many grains there will be.
    fn count(&self, setup: &Setup) -> f64 {
        let area: f64 = self
            .concentration
            .iter()
            .enumerate()
            .map(|(cell, c)| c * setup.grid.cell_area(cell))
            .sum();
        area * Self::packing(setup) / (PI * Radii::of(setup).moment(2))
    }

    pub fn carry_out(self, setup: &Setup) -> Result<State> {
        let (ice, grid, ranks) = (&setup.case.ice, &setup.grid, &setup.ranks);
        let mut scale = Radii::of(setup).scale(ice.area == Area::Share);
        let (mut disks, count) = self.scatter(setup, scale.mean_radius);
        let forgives = ice.overlap != Overlap::Keep;
        let mut state = State::new(setup, scale, forgives, setup.case.coast());
        state.engine.check_room(scale.largest_radius).map_err(setup.case.blame("ice.radius"))?;
        let walls = state.engine.walls();
        for Grain { body, .. } in &mut disks {
            [body.x, body.y] = walls.afloat(body.position());
        }
        let mut grains: Vec<Grain> = relax(setup, disks, scale.mean_radius)?.grains().collect();

        let places: Vec<Place> =
            grains.iter_mut().map(|grain| bring_afloat(setup, walls, grain)).collect();
        let mut areas: Vec<f64> =
            grains.iter().map(|grain| state.area_of(setup, grain.body.radius)).collect();
        if scale.spreads && count > 0 {
            let width = |grain: &Grain| spread_width(grain.body.radius, scale.mean_radius);
            let widths: Vec<f64> = grains.iter().map(width).collect();
            let add = |sums: &mut [f64]| ranks.add(sums);
            fit_areas(
                grid,
                &self.before_passing(setup),
                &places,
                &widths,
                &mut areas,
                scale.mean_radius,
                &add,
            );
            // A trace of ice makes grains with less than their disks would hold.
            let [most] = ranks.max([areas.iter().copied().fold(0.0, f64::max)]);
            scale.smallest_radius =
                scale.smallest_radius.min((most / state.area_of(setup, 1.0)).sqrt());
        }
        drop(places);
        (state.scale, state.next_id) = (scale, count);
        state.engine.add(grains.into_iter().zip(areas).map(|(mut grain, area)| {
            [grain.body.u, grain.body.v] =
                super::velocity_at(setup, self.velocity.as_ref(), grain.body.position());
            super::sort(setup, &mut grain, false);
            setup.grain(grain.body, grain.tag, area)
        }));
        self.fit_thickness(setup, &mut state);
        if scale.spreads {
            state.merge(setup, Shrinking::Seeding);
        }
        Ok(state)
    }

    /// The concentration that the grains must give each cell for it to read right once the cells
    /// along the coast have passed their shares on. Its total is that of the field.
    fn before_passing(&self, setup: &Setup) -> Vec<f64> {
        let cells = || self.concentration.iter().enumerate();
        let wanted: Vec<f64> =
            cells().map(|(cell, cover)| cover * setup.slivers.sea(cell)).collect();
        let total = |field: &[f64]| -> f64 {
            field.iter().enumerate().map(|(cell, cover)| cover * setup.grid.cell_area(cell)).sum()
        };
        let factor = total(&self.concentration) / total(&wanted);
        wanted.into_iter().map(|cover| cover * factor).collect()
    }

    /// This rank's share of the disks, and how many all ranks have.
    fn scatter(&self, setup: &Setup, mean_radius: f64) -> (Vec<Grain>, u64) {
        let (radii, seed, ranks) = (Radii::of(setup), setup.case.ice.seed, &setup.ranks);
        let each = self.count(setup) / ranks.count() as f64 + 1.0;
        let mut random = Pcg64Mcg::seed_from_u64(!seed);
        let (mut disks, mut id) = (Vec::with_capacity((1.02 * each) as usize), 0);
        let emit = |place: Place, radius: f64| {
            if ((id as f64 / each) as usize).min(ranks.count() - 1) == ranks.index() {
                let [x, y] = setup.grid.position(place);
                let body = Body { x, y, radius, thickness: 1.0, ..Body::default() };
                disks.push(Grain { body, tag: Tag { id, ..Tag::default() }, tilt: [0.0; 4] });
            }
            id += 1;
        };
        let draw = |_| radii.at(random.random());
        scatter(
            &setup.grid,
            &self.concentration,
            Self::packing(setup),
            mean_radius,
            draw,
            seed,
            emit,
        );
        (disks, id)
    }

    /// Gives grains of unit thickness the thickness of their cells, and the cells' whole volume.
    fn fit_thickness(&self, setup: &Setup, state: &mut State) {
        let grid = &setup.grid;
        let iced = || (0..grid.len()).filter(|&cell| self.concentration[cell] > 0.0);
        let [thinnest, thickest] = iced().fold([f64::INFINITY, 0.0], |[low, high], cell| {
            [low.min(self.thickness[cell]), f64::max(high, self.thickness[cell])]
        });
        let set = |state: &mut State, thickness: &dyn Fn(&State, &Grain) -> f64| {
            for slot in 0..state.engine.len() {
                let Grain { body, tag, .. } = state.engine.grain(slot);
                let thickness = thickness(state, &state.engine.grain(slot));
                state
                    .engine
                    .set_grain(slot, setup.grain(Body { thickness, ..body }, tag, tag.cover));
            }
        };
        if thinnest >= thickest {
            return set(state, &|_, _| thickest);
        }

        let ice = |cell: usize| self.concentration[cell] * grid.cell_area(cell);
        let [area, volume] = iced()
            .fold([0.0; 2], |[a, v], cell| [a + ice(cell), v + ice(cell) * self.thickness[cell]]);
        set(state, &|_, _| volume / area);
        for _ in 0..THICKNESS_ROUNDS {
            let has = state.project(setup, |_, grain| [grain.tag.cover, setup.volume(grain)]);
            set(state, &|state, grain| {
                let (mut wanted, mut found) = (0.0, 0.0);
                state.share(setup, grain, |cell, weight| {
                    let [area, volume] = has[cell];
                    if area > 0.0 {
                        wanted += weight * self.concentration[cell] * self.thickness[cell];
                        found += weight * self.concentration[cell] * volume / area;
                    }
                });
                let factor = if found > 0.0 && wanted > 0.0 { wanted / found } else { 1.0 };
                (grain.body.thickness * factor).clamp(thinnest, thickest)
            });
        }
        let has = state.total(|_, grain| [grain.tag.cover, setup.volume(grain)]);
        set(state, &|_, grain| grain.body.thickness * (volume / area) / (has[1] / has[0]));
    }
}

/// Puts a relaxed disk at rest, and back at sea if it was pushed out. Returns its place.
fn bring_afloat(setup: &Setup, walls: &Walls, grain: &mut Grain) -> Place {
    let grid = &setup.grid;
    (grain.body.u, grain.body.v, grain.body.spin) = (0.0, 0.0, 0.0);
    let point = grain.body.position();
    if grid.locate(point).is_none() || walls.clearance(point) < 0.0 {
        let Place { cell, fraction } = grid.locate_nearest(point);
        let place = Place { cell, fraction: fraction.map(|share| share.clamp(0.1, 0.9)) };
        [grain.body.x, grain.body.y] = walls.afloat(grid.position(place));
    }
    // A full pack that slides while it touches the coast wedges itself tight, from any cause
    // however small. So a grain that stands for its share of the cover starts just clear of it.
    let (ice, body) = (&setup.case.ice, &mut grain.body);
    let may_move = ice.area == Area::Share && ice.overlap != Overlap::Keep;
    for _ in (0..3).filter(|_| may_move && setup.case.contact.law != ContactLaw::FourSense) {
        let Some(shore) = walls.shore(body.position()) else { break };
        let lacks = ((1.0 + CLEARANCE) * body.radius / shore.distance - 1.0).max(0.0);
        if shore.distance > 0.75 * body.radius {
            (body.x, body.y) =
                (body.x - lacks * shore.towards[0], body.y - lacks * shore.towards[1]);
        }
    }
    grid.locate_nearest(body.position())
}
