//! Keeping each parcel's sea in step with the room that it has.
//!
//! Shear changes single polygons and no concentration, so a parcel's sea is not its polygon's area.
//! Left alone the two would part for good. Neighbours therefore trade sea, with the ice on it, which
//! neither opens nor ridges any. What they cannot settle is strain that the joints have missed.

use std::f64::consts::{PI, TAU};

use crate::dem::{Across, BOUND, Edge, Grain, Network, Side};
use crate::ice::Setup;
use crate::ice::ledger::momentum;
use crate::ice::pack::Pack;
use crate::ice::parcels::strain::fullest;
use crate::parallel::columns::{Columns, columns};
use crate::parallel::tabulate;
use crate::physics::Real;

/// A polygon is closed if open water takes up less of the view from its point, in rad.
const CLOSED: f64 = 0.35;
/// The rounds of trading, and the share of the differences that each evens out.
const ROUNDS: usize = 4;
const EACH_ROUND: f64 = 0.8;
/// The most of its sea that a parcel gives away at one time.
const MOST_GIVEN: f64 = 0.5;
/// The share of what is left that is taken as strain at one time, and that of an overlap where the
/// ice is ridging. A crack that closes loads one side of a parcel, so much of its ridging comes
/// this way.
const AS_STRAIN: [f64; 2] = [0.1, 0.2];
/// A difference under this share of the sea is rounding.
const SLIGHT: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub struct Polygon {
    /// In m². Where it is not closed, that is only the most that the parcel could have.
    area: f64,
    is_closed: bool,
    /// The sum of its edges, in m.
    perimeter: f64,
}

impl Polygon {
    fn new<'a>(edges: impl Iterator<Item = &'a Edge> + Clone, radius: f64) -> Self {
        let (mut perimeter, mut area, mut may_be_open) = (0.0, 0.0, false);
        for edge in edges.clone() {
            (perimeter, area) = (perimeter + edge.width, area + 0.5 * edge.width * edge.height());
            may_be_open |= edge.is_cut | matches!(edge.across, Across::Wall(_));
        }
        let seen = |it: &Edge| {
            let ([low, high], height) = (it.ends, it.height());
            (height * (high - low)).atan2(height * height + low * high)
        };
        let open =
            if may_be_open || perimeter == 0.0 { TAU - edges.map(seen).sum::<f64>() } else { 0.0 };
        let sector = 0.5 * open.max(0.0) * (BOUND * radius).powi(2);
        Self { area: area + sector, is_closed: open < CLOSED, perimeter }
    }

    /// The sea that a parcel has beyond its room, in m².
    fn excess(&self, sea: f64) -> f64 {
        let excess = sea - self.area;
        excess.when((excess.abs() > SLIGHT * sea) & (self.is_closed | (excess > 0.0)))
    }
}

columns! {
    /// What goes with some sea, in m², m³ and N s.
    struct Cargo {
        sea: f64,
        area: f64,
        volume: f64,
        momentum: [f64; 2],
    }
}

pub(super) fn measure(pack: &Pack, network: &Network) -> Vec<Polygon> {
    tabulate(pack.engine.len(), |it| Polygon::new(network.of(it), pack.engine.radius(it)))
}

/// Gives the `chosen` parcels the sea of their polygons, or at open water that of a usual one.
pub(super) fn take_sea(
    pack: &mut Pack,
    polygons: &[Polygon],
    chosen: impl Fn(&Grain) -> bool + Sync,
) {
    pack.engine.refill(|slot, parcel| {
        if chosen(parcel) {
            let Polygon { area, is_closed, .. } = polygons[slot];
            parcel.tag.sea =
                if is_closed { area } else { area.min(PI * parcel.body.radius.powi(2)) };
        }
    });
}

/// Sea passes an edge by its ease times the difference of two parcels' levels.
struct Trade {
    /// For each edge. It is zero where they do not trade.
    eases: Vec<f64>,
    /// For each slot, in m².
    levels: Vec<[f64; 1]>,
}

impl Trade {
    /// `perimeters` are those of all slots.
    fn new(pack: &Pack, network: &Network, polygons: &[Polygon], perimeters: &[[f64; 1]]) -> Self {
        let engine = &pack.engine;
        let ease = |number: usize| {
            let edge = &network.edges[number];
            edge.pair().filter(|&pair| engine.are_alike(pair)).map_or(0.0, |[one, other]| {
                EACH_ROUND * edge.width / Real::max(perimeters[one][0], perimeters[other][0])
            })
        };
        let seas = tabulate(engine.len(), |slot| engine.grain(slot).tag.sea);
        let levels = tabulate(engine.len(), |slot| [polygons[slot].excess(seas[slot])]);
        let mut trade = Self { eases: tabulate(network.edges.len(), ease), levels };
        for _ in 1..ROUNDS {
            engine.share(&mut trade.levels);
            trade.levels = tabulate(engine.len(), |slot| {
                let given: f64 = network.sides(slot).iter().map(|it| trade.flow(slot, it)).sum();
                [trade.levels[slot][0] + polygons[slot].excess(seas[slot] - given)]
            });
        }
        engine.share(&mut trade.levels);
        trade
    }

    /// The sea that a parcel should give by one of its sides, in m².
    #[inline]
    fn flow(&self, slot: usize, side: &Side) -> f64 {
        self.eases[side.edge as usize]
            * (self.levels[slot][0] - self.levels[side.other as usize][0])
    }
}

/// Brings each parcel's sea nearer to its polygon.
pub(super) fn level_sea(pack: &mut Pack, setup: &Setup, network: &Network, polygons: &[Polygon]) {
    let (engine, fullest) = (&pack.engine, fullest(pack, setup));
    let mut perimeters = tabulate(engine.len(), |slot| [polygons[slot].perimeter]);
    engine.share(&mut perimeters);
    let trade = Trade::new(pack, network, polygons, &perimeters);
    let mut cargoes = tabulate(engine.len(), |slot| {
        let it = engine.grain(slot);
        let (sea, area, volume) = (it.tag.sea, setup.area(&it), setup.volume(&it));
        Cargo { sea, area, volume, momentum: momentum(&it) }.row()
    });
    engine.share(&mut cargoes);
    // The share of its cargo that a parcel gives with each m² of sea, and at most by each m of edge.
    let rates =
        tabulate(cargoes.len(), |it| [cargoes[it][0].recip(), MOST_GIVEN / perimeters[it][0]]);
    pack.engine.refill(|slot, parcel| {
        let mut has = cargoes[slot];
        for side in network.sides(slot) {
            let (flow, width) = (trade.flow(slot, side), network.edges[side.edge as usize].width);
            let giver = std::hint::select_unpredictable(flow > 0.0, slot, side.other as usize);
            // A flow of zero gives nothing, even from a parcel with no sea.
            let share =
                Real::min(flow.abs() * rates[giver][0], width * rates[giver][1]).when(flow != 0.0);
            has = has.plus(cargoes[giver].map(|it| it * share.copysign(-flow)));
        }
        let Cargo { sea, area, volume, momentum } = Cargo::from_row(has);
        if has != cargoes[slot] && volume > 0.0 {
            setup.fill(parcel, area, volume);
            [parcel.body.u, parcel.body.v] = momentum.map(|part| part / parcel.tag.mass);
        }
        // Missed strain squeezes out water, but ridges only ice that is ridging anyway.
        let is_ridging = area > (1.0 - 1e-4) * sea * fullest(parcel);
        let least = if is_ridging { 0.0 } else { area.min(sea) };
        let excess = if parcel.body.is_free() { polygons[slot].excess(sea) } else { 0.0 };
        parcel.tag.sea =
            (sea - AS_STRAIN[usize::from(is_ridging & (excess > 0.0))] * excess).max(least);
    });
}
