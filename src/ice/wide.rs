//! Floes that are wider than their cells. They feel all the air and water under them, and give their
//! stress back where it acts.
//!
//! The engine knows one water velocity and one spin for a grain. Those are chosen so that its drag has
//! the force and the torque of the integral over the disk, at the floe's present motion.

use std::f64::consts::TAU;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::fluxes::{Driven, Fluxes, enter_driven};
use super::loads::{Load, Loads};
use super::pack::Pack;
use super::{Forcing, Setup};
use crate::dem::drive::Drive;
use crate::dem::{Body, Grain};
use crate::mesh::CellMap;
use crate::mesh::vector::{along, cross, difference, dot, left, length, scaled, turned};
use crate::parallel::columns::{Columns, columns};
use crate::physics::drag::speeds_for;

/// The integral has a ring for each cell along the radius and one more, but no more than this.
const MOST_RINGS: f64 = 24.0;

/// Against a small change of motion, quadratic drag is on average so many times as stiff as its force
/// over its speed.
const STIFFNESS: f64 = 1.5;

columns! {
    /// Means over a disk.
    struct Means {
        /// In N and N m.
        air: [f64; 2],
        air_torque: f64,
        slope: [f64; 2],
        force: [f64; 2],
        torque: f64,
        drag: f64,
        /// Of the water: its velocity, the square of that, and its moment about the centre.
        water: [f64; 2],
        square: f64,
        moment: f64,
    }
}

/// For each slot, how many cells its grain's radius spans, if that is over a half. None if no rank has
/// such a floe. All ranks call together.
fn spans(pack: &Pack, setup: &Setup) -> Option<Vec<Option<f64>>> {
    if pack.scale.spreads || setup.is_slice() {
        return None;
    }
    let span = |Grain { body, .. }: Grain| {
        let cell = (2.0 * body.radius > setup.statistics.narrowest)
            .then(|| setup.mesh.locate_nearest(body.position()).cell)?;
        let [x, y] = setup.mesh.cell_size(cell);
        Some(body.radius / x.min(y)).filter(|&span| span > 0.5)
    };
    setup
        .ranks
        .any(pack.engine.grains().any(|it| span(it).is_some()))
        .then(|| pack.engine.grains().map(span).collect())
}

fn turning(setup: &Setup, drive: &Drive) -> f64 {
    setup.case.drag.turning_angle.to_radians() * if drive.coriolis < 0.0 { -1.0 } else { 1.0 }
}

/// As if all of a grain lay at an `arm` from its centre and moved as that part does: its drive, and the
/// water's force and its force over speed. All are along the axes at the centre.
fn local(
    setup: &Setup,
    forcing: &Forcing,
    (grain, load): (&Grain, Load),
    arm: [f64; 2],
) -> (Drive, [f64; 2], f64) {
    let (mesh, centre) = (&setup.mesh, grain.body.position());
    let point = mesh.displaced(centre, arm);
    let velocity = along([grain.body.u, grain.body.v], grain.body.spin, left(arm));
    let [u, v] = mesh.carried(velocity, centre, point);
    let part = Grain { body: Body { u, v, ..grain.body }, ..*grain };
    let mut drive = forcing.drive(setup, &part, &forcing.felt_at(setup, point), load);
    [drive.air, drive.slope, drive.water] =
        [drive.air, drive.slope, drive.water].map(|it| mesh.carried(it, point, centre));
    let flow = difference(drive.water, velocity);
    let linear = drive.drag * length(flow).max(setup.case.drag.least_water_speed);
    (drive, turned(scaled(flow, linear), turning(setup, &drive)), linear)
}

/// Points of the unit disk with weights that sum to one. Their second moment is exact.
fn points(span: f64) -> impl Iterator<Item = ([f64; 2], f64)> {
    let rings = (span.ceil() + 1.0).min(MOST_RINGS) as u32;
    (0..rings).flat_map(move |ring| {
        let [inner, outer] = [ring, ring + 1].map(|it| (f64::from(it) / f64::from(rings)).powi(2));
        let (count, radius) = (4 * (ring + 2), (0.5 * (inner + outer)).sqrt());
        (0..count).map(move |k| {
            (
                turned([radius, 0.0], TAU * (f64::from(k) + 0.5) / f64::from(count)),
                (outer - inner) / f64::from(count),
            )
        })
    })
}

fn drive(setup: &Setup, forcing: &Forcing, (grain, load): (&Grain, Load), span: f64) -> Drive {
    let (body, (middle, ..)) = (grain.body, local(setup, forcing, (grain, load), [0.0; 2]));
    let add = |sums: [f64; 13], (point, weight): ([f64; 2], f64)| {
        let arm = scaled(point, body.radius);
        let (Drive { air, slope, water, drag, .. }, force, _) =
            local(setup, forcing, (grain, load), arm);
        let [air_torque, torque, moment] = [air, force, water].map(|it| cross(arm, it));
        along(
            sums,
            weight,
            Means {
                air,
                air_torque,
                slope,
                force,
                torque,
                drag,
                water,
                square: dot(water, water),
                moment,
            }
            .row(),
        )
    };
    let means @ Means { air, slope, drag, force, torque, .. } =
        Means::from_row(points(span).fold([0.0; 13], add));
    // What is left of the water's motion beside that of a rigid body.
    let uneven =
        means.square - dot(means.water, means.water) - 2.0 * (means.moment / body.radius).powi(2);
    let stirring = STIFFNESS * STIFFNESS * uneven.max(0.0);
    let mut drive = Drive { air, slope, drag, wide: Some([stirring, means.air_torque]), ..middle };
    if drag > 0.0 {
        let loads = [length(force) / drag, torque.abs() / (drag * body.radius)];
        let [speed, rim] = speeds_for(loads, stirring, setup.case.drag.least_water_speed);
        let flow = turned(
            scaled(force, speed / length(force).max(f64::MIN_POSITIVE)),
            -turning(setup, &drive),
        );
        (drive.water, drive.water_spin) =
            (along([body.u, body.v], 1.0, flow), body.spin + rim.copysign(torque) / body.radius);
    }
    drive
}

/// For each slot, the drive of its grain if that is wide. None if no rank has one.
pub fn drives(
    pack: &Pack,
    setup: &Setup,
    forcing: &Forcing,
    loads: &Loads,
) -> Option<Vec<Option<Drive>>> {
    let each = spans(pack, setup)?.into_par_iter().enumerate();
    Some(
        each.map(|(slot, span)| {
            Some(drive(setup, forcing, (&pack.engine.grain(slot), loads.of(slot)), span?))
        })
        .collect(),
    )
}

/// A cell under a grain: its share, and the true way from the grain to its centre.
type Under = (usize, f64, [f64; 2]);

/// For each cell, the sum of its shares of what `amounts` gives for each cell under some slots' grains.
fn project<const N: usize, T: Columns<N> + Default + Sync>(
    pack: &Pack,
    setup: &Setup,
    slots: impl Iterator<Item = usize>,
    amounts: impl Fn(usize, &[Under]) -> Vec<T>,
) -> CellMap<T> {
    let shares = pack.shares(setup);
    let table = |slot: usize| {
        let centre = pack.engine.body(slot).position();
        let under: Vec<Under> = shares
            .of(slot)
            .map(|(cell, share)| {
                (cell, share, setup.mesh.offset(centre, setup.mesh.centre(cell)).0)
            })
            .collect();
        (slot, under.iter().map(|it| it.0).zip(amounts(slot, &under)).collect())
    };
    let tables: FxHashMap<usize, FxHashMap<usize, T>> = slots.map(table).collect();
    drop(shares);
    let larger = |most: [f64; N], it: &T| std::array::from_fn(|k| most[k].max(it.row()[k].abs()));
    let largest = |slot: usize, _: &Grain| {
        T::from_row(tables.get(&slot).iter().flat_map(|it| it.values()).fold([0.0; N], larger))
    };
    pack.project_with(setup, largest, |slot, _| {
        let table = tables.get(&slot);
        move |cell| table.map_or_else(T::default, |it| it[&cell])
    })
}

fn mean(under: &[Under], of: impl Fn(usize) -> [f64; 2]) -> [f64; 2] {
    under.iter().enumerate().fold([0.0; 2], |sum, (k, it)| along(sum, it.1, of(k)))
}

/// What to add in each cell to an `impulse` that is shared evenly, for it to vary as a `pattern`
/// does and to have some `moment` about the grain.
fn departures(
    under: &[Under],
    pattern: &[[f64; 2]],
    impulse: [f64; 2],
    moment: f64,
) -> Vec<[f64; 2]> {
    let (middle, usual) = (mean(under, |k| under[k].2), mean(under, |k| pattern[k]));
    let arm = |k: usize| difference(under[k].2, middle);
    let [inertia, had] = mean(under, |k| [dot(arm(k), arm(k)), cross(arm(k), pattern[k])]);
    let twist =
        if under.len() > 1 { (moment - cross(middle, impulse) - had) / inertia } else { 0.0 };
    (0..under.len()).map(|k| along(difference(pattern[k], usual), twist, left(arm(k)))).collect()
}

/// Moves what wide floes exchanged in the last `seconds` to where it acted. No total changes.
pub fn give_back(pack: &Pack, fluxes: &mut Fluxes, setup: &Setup, forcing: &Forcing, seconds: f64) {
    let engine = &pack.engine;
    let slots = (0..engine.len()).filter(|&slot| engine.spin_impulses(slot, seconds).is_some());
    let sums = project(pack, setup, slots, |slot, under| {
        let (grain, given) = (engine.grain(slot), engine.impulses(slot, seconds));
        let within = |arm: [f64; 2]| scaled(arm, (grain.body.radius / length(arm)).min(1.0));
        let locals: Vec<_> = under
            .iter()
            .map(|it| local(setup, forcing, (&grain, Load::default()), within(it.2)))
            .collect();
        let (winds, waters): (Vec<_>, Vec<_>) =
            locals.iter().map(|it| (scaled(it.0.air, seconds), scaled(it.1, seconds))).unzip();
        let moments = engine.spin_impulses(slot, seconds).unwrap_or_default();
        let [airs, waters] = [
            departures(under, &winds, given.air, moments[0]),
            departures(under, &waters, given.water, moments[1]),
        ];
        let driven = |k: usize| Driven {
            air: airs[k],
            ocean: scaled(waters[k], -1.0),
            drag: (locals[k].2 - engine.linear_drag(slot)) * seconds,
            stirring: length(along(given.water, 1.0, waters[k])) - length(given.water),
            ..Driven::default()
        };
        (0..under.len()).map(driven).collect()
    });
    enter_driven(fluxes, &sums);
}

/// The momentum that the spin of wide floes adds in each cell, in N s. All ranks call together.
pub fn spin_momentum(pack: &Pack, setup: &Setup) -> CellMap<[f64; 2]> {
    let Some(spans) = spans(pack, setup) else { return CellMap::default() };
    project(pack, setup, (0..spans.len()).filter(|&slot| spans[slot].is_some()), |slot, under| {
        let (grain, middle) = (pack.engine.grain(slot), mean(under, |k| under[k].2));
        under
            .iter()
            .map(|it| scaled(left(difference(it.2, middle)), grain.tag.mass * grain.body.spin))
            .collect()
    })
}
