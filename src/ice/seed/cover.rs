//! Grains from fields of concentration and thickness.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::relax::relax;
use super::sizes::{Radii, check_count};
use crate::Result;
use crate::config::ice::{Area, Overlap};
use crate::config::laws::ContactLaw;
use crate::dem::{Body, Grain, Tag, Walls};
use crate::ice::merge::{Shrinking, merge};
use crate::ice::new_ice::NewIce;
use crate::ice::pack::Pack;
use crate::ice::parcels::birth::{bear_parcels, vacancies};
use crate::ice::parcels::{Size, fill_parcels};
use crate::ice::reach::{follow, site};
use crate::ice::{Ice, Setup};
use crate::mesh::{CellMap, Formula, Place, Values};
use crate::notes::Notes;
use crate::remap::{Site, fit_areas, scatter, spread_width};

/// Rounds in which the thickness of grains is brought nearer to that of their cells.
const THICKNESS_ROUNDS: usize = 4;

/// The gap between the coast and a grain at the start, as a share of its radius.
const CLEARANCE: f64 = 0.01;

/// A mismatch between the fields is noted above this share of the ice.
const NOTABLE: f64 = 1e-3;

/// The ice at the start.
pub struct Fields {
    pub concentration: Formula,
    /// Volume, in m: `per_cell` area, or else per ice area.
    pub depth: Formula,
    pub per_cell: bool,
    pub velocity: Option<Values>,
}

pub struct Plan {
    concentration: CellMap<f64>,
    /// Over the ice, in m.
    thickness: CellMap<f64>,
    velocity: Option<Values>,
    /// Of all ranks' ice, in m².
    area: f64,
}

impl Plan {
    /// All ranks call together.
    pub fn new(setup: &Setup, fields: Fields, notes: &mut Notes) -> Result<Self> {
        let (mesh, region) = (&setup.mesh, setup.case.ice.region);
        let (mut concentration, mut thickness) = (CellMap::default(), CellMap::default());
        let is_wanted = |&cell: &usize| {
            region.is_none_or(|it| it.holds(mesh.coordinates(cell), mesh.is_geographic()))
        };
        let sums = setup.ranks.sum(mesh.sea().filter(is_wanted).filter_map(|cell| {
            let [cover, depth] = [&fields.concentration, &fields.depth].map(|it| it(mesh, cell)[0]);
            let [area, volume] = [cover, if fields.per_cell { depth } else { 0.0 }]
                .map(|x| x * mesh.cell_area(cell));
            if cover > 0.0 && depth > 0.0 {
                concentration[cell] = cover;
                thickness[cell] = depth / if fields.per_cell { cover } else { 1.0 };
                return Some([area, volume, 0.0, 0.0]);
            }
            (area + volume > 0.0).then_some([0.0, 0.0, area, volume])
        }));
        let (lost, all) = ([sums[2], sums[3]], [sums[0] + sums[2], sums[1] + sums[3]]);
        for (k, [has, lacks]) in
            [["area", "thickness"], ["volume", "concentration"]].into_iter().enumerate()
        {
            if lost[k] > NOTABLE * all[k] {
                let percent = 100.0 * lost[k] / all[k];
                notes.warn(format!("{percent:.1}% of the ice's {has} lies where its {lacks} is zero, and is not seeded"));
            }
        }
        let plan = Self { concentration, thickness, velocity: fields.velocity, area: sums[0] };
        let key = if setup.case.ice.parcels_per_cell.is_some() {
            "ice.parcels_per_cell"
        } else {
            "ice.radius"
        };
        setup.ranks.agree(check_count(setup, plan.count(setup)).map_err(setup.case.blame(key)))?;
        Ok(plan)
    }

    /// The share of the sea that disks cover at concentration 1.
    fn packing(setup: &Setup) -> f64 {
        if setup.case.ice.area == Area::Share { setup.case.ice.packing } else { 1.0 }
    }

    /// About how many grains there will be. All ranks call together.
    fn count(&self, setup: &Setup) -> f64 {
        if setup.case.has_parcels() {
            let (mesh, size) = (&setup.mesh, Size::given(&setup.case.ice).unwrap_or_default());
            let count =
                |cell: usize| [mesh.cell_area(cell) / (PI * size.radius(setup, cell).powi(2))];
            return setup.ranks.sum(self.iced(setup).map(count))[0];
        }
        self.area * Self::packing(setup) / (PI * Radii::of(setup).moment(2))
    }

    /// This rank's own cells that have ice.
    fn iced(&self, setup: &Setup) -> impl Iterator<Item = usize> {
        setup.mesh.sea_in(self.concentration.slots()).filter(|&cell| self.concentration[cell] > 0.0)
    }

    /// Parcels come to seeded ice as they do to ice that freezes.
    fn sow_parcels(mut self, setup: &mut Setup) -> Ice {
        let scale = Size::given(&setup.case.ice).unwrap_or_default().scale(setup);
        let mut state = Ice::from(Pack::new(setup, scale, false, setup.case.coast()));
        for cell in self.iced(setup) {
            let area = self.concentration[cell] * setup.mesh.cell_area(cell);
            state.new_ice[cell] =
                NewIce { area, volume: area * self.thickness[cell], ..NewIce::default() };
        }
        follow(&mut state.pack, &state.new_ice, setup);
        let vacancies = vacancies(&state.pack, &state.new_ice, None, setup);
        bear_parcels(&mut state.pack, setup, vacancies);
        follow(&mut state.pack, &state.new_ice, setup);
        for slot in 0..state.pack.engine.len() {
            let mut parcel = state.pack.engine.grain(slot);
            super::sort(setup, &mut parcel, false);
            state.pack.engine.set_grain(slot, parcel);
        }
        fill_parcels(
            &mut state.pack,
            &mut state.new_ice,
            state.host.as_ref(),
            &mut state.ledger,
            setup,
            None,
        );
        self.velocity.iter_mut().for_each(|velocity| velocity.share(&setup.mesh));
        let (setup, velocity) = (&*setup, self.velocity.as_ref());
        state.pack.engine.refill(|_, parcel| {
            if parcel.body.is_free() {
                [parcel.body.u, parcel.body.v] =
                    super::velocity_at(setup, velocity, parcel.body.position());
            }
        });

        state
    }

    pub fn carry_out(mut self, setup: &mut Setup) -> Result<Ice> {
        if setup.case.has_parcels() {
            return Ok(self.sow_parcels(setup));
        }
        let ice = &setup.case.ice;
        let mut scale = Radii::of(setup).scale(ice.area == Area::Share);
        let (mut disks, count) = self.scatter(setup, scale.mean_radius);
        let forgives = ice.overlap != Overlap::Keep;
        let mut state = Ice::from(Pack::new(setup, scale, forgives, setup.case.coast()));
        state
            .pack
            .engine
            .check_room(scale.largest_radius)
            .map_err(setup.case.blame("ice.radius"))?;
        let walls = state.pack.engine.walls();
        for Grain { body, .. } in &mut disks {
            [body.x, body.y] = walls.afloat(body.position());
        }
        let mut grains: Vec<Grain> = relax(setup, disks, scale.mean_radius)?.grains().collect();
        // A disk that was pushed out of the sea is brought back, by less than a cell.
        let site = |grain: &Grain| {
            let site = site(&state.pack, setup, grain);
            Site { distance: site.distance + setup.statistics.side + grain.body.radius, ..site }
        };
        let sites: Vec<Site> = grains.iter().map(site).collect();
        setup.hold(sites.into_iter());
        let (setup, mesh, ranks) = (&*setup, &setup.mesh, &setup.ranks);
        self.velocity.iter_mut().for_each(|velocity| velocity.share(mesh));

        let places: Vec<Place> =
            grains.iter_mut().map(|grain| bring_afloat(setup, walls, grain)).collect();
        let mut areas: Vec<f64> =
            grains.iter().map(|grain| state.pack.area_of(setup, grain.body.radius)).collect();
        if scale.spreads && count > 0 {
            let width = |grain: &Grain| spread_width(grain.body.radius, scale.mean_radius);
            let widths: Vec<f64> = grains.iter().map(width).collect();
            fit_areas(
                mesh,
                self.before_passing(setup),
                &places,
                &widths,
                &mut areas,
                scale.mean_radius,
            );
            // A trace of ice makes grains with less than their disks would hold.
            let [most] = ranks.max([areas.iter().copied().fold(0.0, f64::max)]);
            scale.smallest_radius =
                scale.smallest_radius.min((most / state.pack.area_of(setup, 1.0)).sqrt());
        }
        drop(places);
        (state.pack.scale, state.pack.next_id) = (scale, count);
        state.pack.engine.add(grains.into_iter().zip(areas).map(|(mut grain, area)| {
            [grain.body.u, grain.body.v] =
                super::velocity_at(setup, self.velocity.as_ref(), grain.body.position());
            super::sort(setup, &mut grain, false);
            setup.grain(grain.body, grain.tag, area)
        }));
        self.fit_thickness(setup, &mut state);
        if scale.spreads {
            merge(
                &mut state.pack,
                &mut state.new_ice,
                &mut state.ledger,
                setup,
                Shrinking::Seeding,
            );
        }
        Ok(state)
    }

    /// The concentration that the grains must give each cell for it to read right once the cells
    /// along the coast have passed their shares on. Its total is that of the field.
    fn before_passing(&self, setup: &Setup) -> CellMap<f64> {
        let mesh = &setup.mesh;
        let wanted = self.concentration.map(|cell, cover| cover * mesh.sea_share(cell));
        let areas = mesh.sea_in(wanted.slots()).map(|cell| [wanted[cell] * mesh.cell_area(cell)]);
        let factor = self.area / setup.ranks.sum(areas)[0];
        wanted.map(|_, cover| cover * factor)
    }

    /// This rank's share of the disks, and how many all ranks have.
    fn scatter(&self, setup: &Setup, mean_radius: f64) -> (Vec<Grain>, u64) {
        let (radii, seed, ranks) = (Radii::of(setup), setup.case.ice.seed, &setup.ranks);
        let each = self.count(setup) / ranks.count() as f64 + 1.0;
        let mut random = Pcg64Mcg::seed_from_u64(!seed);
        let (mut disks, mut id) = (Vec::with_capacity((1.02 * each) as usize), 0);
        let emit = |[x, y]: [f64; 2], radius: f64| {
            if ((id as f64 / each) as usize).min(ranks.count() - 1) == ranks.index() {
                let body = Body { x, y, radius, thickness: 1.0, ..Body::default() };
                disks.push(Grain { body, tag: Tag { id, ..Tag::default() }, ..Grain::default() });
            }
            id += 1;
        };
        let draw = || radii.at(random.random());
        scatter(
            &setup.mesh,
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
    fn fit_thickness(&mut self, setup: &Setup, state: &mut Ice) {
        let mesh = &setup.mesh;
        [&mut self.concentration, &mut self.thickness]
            .into_iter()
            .for_each(|it| mesh.reach().spread(it));
        let iced = || self.iced(setup);
        let ends = iced().map(|cell| self.thickness[cell]);
        let ends = ends.fold([f64::NEG_INFINITY, 0.0], |[a, b], it| [a.max(-it), f64::max(b, it)]);
        let [thinnest, thickest] = setup.ranks.max(ends).map(f64::abs);
        let set = |state: &mut Ice, thickness: &dyn Fn(usize, &Grain) -> f64| {
            for slot in 0..state.pack.engine.len() {
                let grain @ Grain { body, tag, .. } = state.pack.engine.grain(slot);
                let body = Body { thickness: thickness(slot, &grain), ..body };
                state.pack.engine.set_grain(slot, setup.grain(body, tag, tag.cover));
            }
        };
        if thinnest >= thickest {
            return set(state, &|_, _| thickest);
        }

        let ice = |cell: usize| self.concentration[cell] * mesh.cell_area(cell);
        let [area, volume] =
            setup.ranks.sum(iced().map(|it| [ice(it), ice(it) * self.thickness[it]]));
        set(state, &|_, _| volume / area);
        for _ in 0..THICKNESS_ROUNDS {
            let mut has =
                state.pack.project(setup, |_, grain| [grain.tag.cover, setup.volume(grain)]);
            mesh.reach().spread(&mut has);
            let shares = state.pack.shares(setup);
            let factor = |slot: usize| {
                let (mut wanted, mut found) = (0.0, 0.0);
                for (cell, weight) in shares.of(slot).filter(|&(cell, _)| has[cell][0] > 0.0) {
                    wanted += weight * self.concentration[cell] * self.thickness[cell];
                    found += weight * self.concentration[cell] * has[cell][1] / has[cell][0];
                }
                if found > 0.0 && wanted > 0.0 { wanted / found } else { 1.0 }
            };
            let factors: Vec<f64> = (0..state.pack.engine.len()).map(factor).collect();
            drop(shares);
            set(state, &|slot, grain| {
                (grain.body.thickness * factors[slot]).clamp(thinnest, thickest)
            });
        }
        let has = state.pack.total(|_, grain| [grain.tag.cover, setup.volume(grain)]);
        set(state, &|_, grain| grain.body.thickness * (volume / area) / (has[1] / has[0]));
    }
}

/// Puts a relaxed disk at rest, and back at sea if it was pushed out. Returns its place.
fn bring_afloat(setup: &Setup, walls: &Walls, grain: &mut Grain) -> Place {
    let mesh = &setup.mesh;
    (grain.body.u, grain.body.v, grain.body.spin) = (0.0, 0.0, 0.0);
    let point = grain.body.position();
    if mesh.locate(point).is_none() || walls.clearance(point) < 0.0 {
        [grain.body.x, grain.body.y] = walls.afloat(mesh.well_within(mesh.locate_nearest(point)));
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
    mesh.locate_nearest(body.position())
}
