//! The strength and stiffness of each joint, from the ice on its two sides and nothing else.

use super::SPACING;
use super::strain::{fit, weight};
use crate::config::domain::Slip;
use crate::dem::{Across, Edge, Network, Past};
use crate::ice::Setup;
use crate::ice::laws::{joints, strength};
use crate::ice::pack::Pack;
use crate::parallel::columns::{Columns, columns};
use crate::parallel::tabulate;
use crate::physics::Real;
use crate::physics::joint::{
    BOND, COHESION, DISTANCE, FIRST_DISTANCE, LIMIT, PUSH, SHEAR, SLOTS, SPRING, WEIGHTS, WIDTH,
};

/// The perimeter of a regular hexagon of unit area.
const HEXAGON: f64 = 3.722_419_436_408_398;

/// A joint that is renewed keeps its forces, unless that would strain it over this many times as much.
/// Ice that is losing its mass would be thrown by them.
const MOST_RESTRAINED: f64 = 1.1;

/// Whether an edge lies on a wall that its point would pass by. Ice is not held up by the corner of
/// its polygon, as a rigid floe would be: that would choke a strait.
fn passes_cape(pack: &Pack, edge: &Edge) -> bool {
    let (Across::Wall(segment), engine) = (edge.across, &pack.engine) else { return false };
    let (body, walls) = (engine.body(edge.slot as usize), engine.walls());
    if walls.is_abreast(segment, &body, engine.time()) {
        return false;
    }
    let way = edge.distance * walls.scale(&body);
    let foot = [body.x + way * edge.normal[0], body.y + way * edge.normal[1]];
    walls.segments[segment as usize].wall > 0
        || walls.clearance(foot) > 0.5 * edge.ends[0].abs().min(edge.ends[1].abs())
}

/// Takes the width from such edges of new polygons.
pub(super) fn free_capes(pack: &Pack, network: &mut Network) {
    let on_walls = network.edges.iter_mut().rev().take_while(|it| it.pair().is_none());
    on_walls.filter(|it| passes_cape(pack, it)).for_each(|it| it.width = 0.0);
}

columns! {
    /// What the joints of a parcel take from it.
    struct Bearing {
        /// The strength and the stiffness of its ice when compact, for each metre of edge.
        compact: [f64; 2],
        /// The share of those that open water leaves.
        compactness: f64,
        radius: f64,
        fit: [f64; 3],
    }
}

/// Joins the parcels across their edges. `concentrations` are those that each slot's strength follows,
/// unless it is `given`.
pub(super) fn join(
    pack: &mut Pack,
    setup: &Setup,
    (network, pasts): (Network, Vec<Past>),
    (concentrations, given): (&[f64], Option<Vec<f64>>),
) {
    let (engine, laws, strength) =
        (&pack.engine, joints(&setup.case, &pack.scale), strength(&setup.case));
    let mut rows = tabulate(engine.len(), |slot| {
        let (parcel, concentration) = (engine.grain(slot), concentrations[slot]);
        let (law, radius) = (&laws[engine.joint_class([slot; 2])].0, parcel.body.radius);
        let shared_by =
            Real::max(network.of(slot).map(|it| it.width).sum(), HEXAGON * SPACING * radius);
        let compact = strength.when_compact(concentration, parcel.body.thickness);
        // Ice that is given less strength than when compact is as much softer.
        let [compact, compactness] = match given.as_ref().map(|given| given[slot]) {
            Some(given) if given < compact => [compact, given / compact],
            Some(given) => [given, 1.0],
            None => [compact, strength.compactness(concentration)],
        };
        let compact = [compact, 6.0 * law.spring(parcel.disk()) / shared_by];
        Bearing { compact, compactness, radius, fit: fit(network.of(slot), radius) }.row()
    });
    engine.share(&mut rows);
    let on_coast = match setup.case.grid.as_ref().map(|mesh| mesh.slip).unwrap_or_default() {
        Slip::Friction => 0.0,
        Slip::Free => -1e30,
        Slip::None => 1.0,
    };
    let (cohesion, gyration) = (setup.case.pack().cohesion, engine.rules().gyration());
    pack.engine.join(&network.edges, |engine, number| {
        let (edge, past, mut memory) = (&network.edges[number], pasts[number], [0.0; SLOTS]);
        let [own, other] =
            edge.pair().unwrap_or([edge.slot as usize; 2]).map(|it| Bearing::from_row(rows[it]));
        memory[WEIGHTS[0]] = weight(edge, own.fit, own.radius);
        let ([limit, spring], cohesion) = match edge.across {
            Across::Parcel(_) => {
                memory[WEIGHTS[1]] = weight(edge, other.fit, other.radius);
                // Water opens in cracks, so a lead beside a plate does not loosen the plate's rim.
                let closer = Real::max(own.compactness, other.compactness).when(past.bond > 0.0);
                let loosened =
                    |it: &Bearing, k: usize| it.compact[k] * Real::max(it.compactness, closer);
                ([0, 1].map(|k| Real::min(loosened(&own, k), loosened(&other, k))), cohesion)
            }
            Across::Wall(_) if !engine.body(edge.slot as usize).is_free() => ([0.0; 2], 0.0),
            // Only half as much ice lies between a point and a wall.
            Across::Wall(segment) => {
                let is_coast = engine.walls().segments[segment as usize].wall == 0;
                let compact = [own.compact[0], 2.0 * own.compact[1]];
                (compact.map(|it| it * own.compactness), on_coast.when(is_coast))
            }
        };
        // A long joint turns its parcels by a longer lever, and they must ring no faster for that.
        let lever = edge.height() / Real::min(own.radius, other.radius);
        let spring =
            spring * Real::min((gyration + 1.0) / (gyration + lever * lever), 1.0) * edge.width;
        let kept = Real::min(MOST_RESTRAINED * spring / past.spring, 1.0);
        [memory[PUSH], memory[SHEAR]] = past.forces.map(|it| kept * it);
        (memory[BOND], memory[LIMIT], memory[SPRING]) = (past.bond, limit * edge.width, spring);
        (memory[DISTANCE], memory[FIRST_DISTANCE]) = (edge.distance, edge.distance);
        (memory[COHESION], memory[WIDTH]) = (cohesion, edge.width);
        memory
    });
}
