//! The strength and stiffness of each joint, from the ice on its two sides and nothing else.

use super::SPACING;
use crate::config::domain::Slip;
use crate::dem::{Across, Edge, Network};
use crate::ice::Setup;
use crate::ice::laws::{joints, strength};
use crate::ice::pack::Pack;
use crate::physics::joint::{
    BOND, COHESION, DISTANCE, FIRST_DISTANCE, LIMIT, PUSH, SHEAR, SPRING, WIDTH,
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
    let (body, walls) = (engine.grain(edge.slot as usize).body, engine.walls());
    if walls.is_abreast(segment, &body, engine.time()) {
        return false;
    }
    let way = edge.distance * walls.scale(&body);
    let foot = [body.x + way * edge.normal[0], body.y + way * edge.normal[1]];
    walls.segments[segment as usize].wall > 0
        || walls.clearance(foot) > 0.5 * edge.ends[0].abs().min(edge.ends[1].abs())
}

/// The share of its stiffness that a joint has for its length. A long one turns its parcels by a
/// longer lever, and they must ring no faster for that.
fn for_length(pack: &Pack, edge: &Edge) -> f64 {
    let (slot, engine) = (edge.slot as usize, &pack.engine);
    let [a, b] = [slot, edge.beyond(slot).unwrap_or(slot)].map(|it| engine.grain(it).body.radius);
    let gyration = engine.rules().gyration();
    ((gyration + 1.0) / (gyration + (edge.height() / a.min(b)).powi(2))).min(1.0)
}

/// `concentrations` are those that each slot's strength follows, unless it is `given`.
pub(super) fn set_strengths(
    pack: &Pack,
    setup: &Setup,
    network: &mut Network,
    (concentrations, given): (&[f64], Option<Vec<f64>>),
) {
    let (engine, table, laws) = (&pack.engine, setup.case.pack(), joints(&setup.case, &pack.scale));
    let strength = strength(&setup.case);
    // The strength and the stiffness of its ice for each metre of edge, and its compactness.
    let per_width = |(slot, &concentration): (usize, &f64)| {
        let parcel = engine.grain(slot);
        let law = laws[engine.rules().joint_class([parcel.tag.kind; 2])].0;
        let perimeter: f64 = network.of(slot).map(|edge| edge.width).sum();
        let shared_by = perimeter.max(HEXAGON * SPACING * parcel.body.radius);
        let compact = strength.when_compact(concentration, parcel.body.thickness);
        // Ice that is given less strength than when compact is as much softer.
        let [compact, compactness] = match given.as_ref().map(|given| given[slot]) {
            Some(given) if given < compact => [compact, given / compact],
            Some(given) => [given, 1.0],
            None => [compact, strength.compactness(concentration)],
        };
        [compact, 6.0 * law.spring(parcel.disk()) / shared_by, compactness]
    };
    let mut rows: Vec<[f64; 3]> = concentrations.iter().enumerate().map(per_width).collect();
    engine.share(&mut rows);
    let on_coast = match setup.case.grid.as_ref().map(|mesh| mesh.slip).unwrap_or_default() {
        Slip::Friction => 0.0,
        Slip::Free => -1e30,
        Slip::None => 1.0,
    };
    for edge in &mut network.edges {
        let (passes, for_length) = (passes_cape(pack, edge), for_length(pack, edge));
        let Edge { slot, across, distance, width, memory, .. } = edge;
        if passes {
            (*memory, *width) = Default::default();
            continue;
        }
        let own = rows[*slot as usize];
        let ([limit, spring], cohesion) = match *across {
            Across::Parcel(other) => {
                let other = rows[other as usize];
                // Water opens in cracks, so a lead beside a plate does not loosen the plate's rim.
                let loosened = |it: [f64; 3]| {
                    if memory[BOND] > 0.0 { own[2].max(other[2]) } else { it[2] }
                };
                (
                    [0, 1].map(|k| (own[k] * loosened(own)).min(other[k] * loosened(other))),
                    table.cohesion,
                )
            }
            Across::Wall(_) if !engine.grain(*slot as usize).body.is_free() => ([0.0; 2], 0.0),
            // Only half as much ice lies between a point and a wall.
            Across::Wall(segment) => {
                let is_coast = engine.walls().segments[segment as usize].wall == 0;
                (
                    [own[0], 2.0 * own[1]].map(|it| it * own[2]),
                    if is_coast { on_coast } else { 0.0 },
                )
            }
        };
        let spring = spring * for_length;
        let kept = MOST_RESTRAINED * spring * *width / memory[SPRING];
        if kept < 1.0 {
            (memory[PUSH], memory[SHEAR]) = (kept * memory[PUSH], kept * memory[SHEAR]);
        }
        (memory[LIMIT], memory[SPRING], memory[COHESION]) =
            (limit * *width, spring * *width, cohesion);
        (memory[DISTANCE], memory[FIRST_DISTANCE], memory[WIDTH]) = (*distance, *distance, *width);
    }
}
