//! The strength and stiffness of each joint, from the ice on its two sides and nothing else.

use super::SPACING;
use crate::config::domain::Slip;
use crate::engine::{Across, Edge, Network};
use crate::ice::Setup;
use crate::ice::laws::{joints, strength};
use crate::ice::state::State;
use crate::physics::joint::{COHESION, DISTANCE, FIRST_DISTANCE, LIMIT, SPRING, WIDTH};

/// The perimeter of a regular hexagon of unit area.
const HEXAGON: f64 = 3.722_419_436_408_398;

impl State {
    /// Whether an edge lies on a wall that its point would pass by. Ice is not held up by the corner of
    /// its polygon, as a rigid floe would be: that would choke a strait.
    fn passes_cape(&self, edge: &Edge) -> bool {
        let (Across::Wall(segment), engine) = (edge.across, &self.engine) else { return false };
        let (body, walls) = (engine.grain(edge.slot as usize).body, engine.walls());
        if walls.is_abreast(segment, &body, engine.time()) {
            return false;
        }
        let way = edge.distance * walls.scale(&body);
        let foot = [body.x + way * edge.normal[0], body.y + way * edge.normal[1]];
        walls.segments[segment as usize].wall > 0
            || walls.clearance(foot) > 0.5 * edge.ends[0].abs().min(edge.ends[1].abs())
    }

    /// `concentrations` are those that each slot's strength follows.
    pub(super) fn set_strengths(
        &self,
        setup: &Setup,
        network: &mut Network,
        concentrations: &[f64],
    ) {
        let (engine, table, laws) =
            (&self.engine, setup.case.pack(), joints(&setup.case, &self.scale));
        let strength = strength(&setup.case);
        // The strength and the stiffness for each metre of edge.
        let per_width = |(slot, &concentration): (usize, &f64)| {
            let (parcel, compactness) = (engine.grain(slot), strength.compactness(concentration));
            let law = laws[engine.rules().joint_class([parcel.tag.kind; 2])].0;
            let perimeter: f64 = network.of(slot).map(|edge| edge.width).sum();
            let shared_by = perimeter.max(HEXAGON * SPACING * parcel.body.radius);
            let compact = [
                strength.when_compact(concentration, parcel.body.thickness),
                6.0 * law.spring(parcel.disk()) / shared_by,
            ];
            compact.map(|it| it * compactness)
        };
        let mut rows: Vec<[f64; 2]> = concentrations.iter().enumerate().map(per_width).collect();
        engine.share(&mut rows);
        let on_coast = match setup.case.grid.as_ref().map(|grid| grid.slip).unwrap_or_default() {
            Slip::Friction => 0.0,
            Slip::Free => -1e30,
            Slip::None => 1.0,
        };
        for edge in &mut network.edges {
            let passes = self.passes_cape(edge);
            let Edge { slot, across, distance, width, memory, .. } = edge;
            if passes {
                (*memory, *width) = Default::default();
                continue;
            }
            let own = rows[*slot as usize];
            let ([limit, spring], cohesion) = match *across {
                Across::Parcel(other) => {
                    ([0, 1].map(|k| own[k].min(rows[other as usize][k])), table.cohesion)
                }
                Across::Wall(_) if !engine.grain(*slot as usize).body.is_free() => ([0.0; 2], 0.0),
                // Only half as much ice lies between a point and a wall.
                Across::Wall(segment) => {
                    let is_coast = engine.walls().segments[segment as usize].wall == 0;
                    ([own[0], 2.0 * own[1]], if is_coast { on_coast } else { 0.0 })
                }
            };
            (memory[LIMIT], memory[SPRING], memory[COHESION]) =
                (limit * *width, spring * *width, cohesion);
            (memory[DISTANCE], memory[FIRST_DISTANCE], memory[WIDTH]) =
                (*distance, *distance, *width);
        }
    }
}
