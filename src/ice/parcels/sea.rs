//! Keeping each parcel's sea in step with the room that it has.
//!
//! Shear changes single polygons and no concentration, so a parcel's sea is not its polygon's area.
//! Left alone the two would part for good. Neighbours therefore trade sea, with the ice on it, which
//! neither opens nor ridges any. What they cannot settle is strain that the joints have missed.

use std::f64::consts::{PI, TAU};

use rayon::prelude::*;

use crate::dem::{Across, BOUND, Edge, Grain, Network};
use crate::ice::Setup;
use crate::ice::ledger::momentum;
use crate::ice::pack::Pack;
use crate::ice::parcels::strain::fullest;
use crate::parallel::columns::{Columns, columns};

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
        let sum = |of: fn(&Edge) -> f64| edges.clone().map(of).sum::<f64>();
        let (perimeter, area) = (sum(|it| it.width), sum(|it| 0.5 * it.width * it.height()));
        let may_be_open = |edge: &Edge| edge.is_cut || matches!(edge.across, Across::Wall(_));
        let open = match perimeter == 0.0 || edges.clone().any(may_be_open) {
            true => TAU - sum(|it| it.ends[1].atan2(it.height()) - it.ends[0].atan2(it.height())),
            false => 0.0,
        };
        let sector = 0.5 * open.max(0.0) * (BOUND * radius).powi(2);
        Self { area: area + sector, is_closed: open < CLOSED, perimeter }
    }

    /// The sea that a parcel has beyond its room, in m².
    fn excess(&self, sea: f64) -> f64 {
        let excess = sea - self.area;
        let counts = excess.abs() > SLIGHT * sea && (self.is_closed || excess > 0.0);
        if counts { excess } else { 0.0 }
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
    let slots = (0..pack.engine.len()).into_par_iter().with_min_len(1024);
    slots.map(|it| Polygon::new(network.of(it), pack.engine.grain(it).body.radius)).collect()
}

/// Gives the `chosen` parcels the sea of their polygons, or at open water that of a usual one.
pub(super) fn take_sea(pack: &mut Pack, polygons: &[Polygon], chosen: impl Fn(&Grain) -> bool) {
    for (slot, polygon) in polygons.iter().enumerate() {
        let mut parcel = pack.engine.grain(slot);
        if chosen(&parcel) {
            let most =
                if polygon.is_closed { f64::INFINITY } else { PI * parcel.body.radius.powi(2) };
            parcel.tag.sea = polygon.area.min(most);
            pack.engine.refill(slot, &parcel);
        }
    }
}

/// The sea that should pass each edge from its first parcel to the other, in m².
fn trades(pack: &Pack, network: &Network, polygons: &[Polygon]) -> Vec<f64> {
    let (engine, mut flows) = (&pack.engine, vec![0.0; network.edges.len()]);
    let seas: Vec<f64> = engine.grains().map(|parcel| parcel.tag.sea).collect();
    let row = |slot: usize, flows: &[f64]| {
        let out = |it: usize| {
            if network.edges[it].slot as usize == slot { flows[it] } else { -flows[it] }
        };
        let left = seas[slot] - network.numbers(slot).map(out).sum::<f64>();
        [polygons[slot].excess(left), polygons[slot].perimeter]
    };
    let can_trade = |edge: &Edge| {
        let [one, other] = [edge.slot as usize, edge.beyond(edge.slot as usize)?];
        let [a, b] = [one, other].map(|slot| engine.grain(slot));
        (a.body.is_free() && b.body.is_free() && a.tag.kind == b.tag.kind).then_some([one, other])
    };
    let pairs: Vec<Option<[usize; 2]>> = network.edges.iter().map(can_trade).collect();
    for _ in 0..ROUNDS {
        let mut rows: Vec<[f64; 2]> = (0..engine.len()).map(|slot| row(slot, &flows)).collect();
        engine.share(&mut rows);
        for ((flow, edge), pair) in flows.iter_mut().zip(&network.edges).zip(&pairs) {
            if let Some([a, b]) = pair.map(|it| it.map(|slot| rows[slot])) {
                *flow += EACH_ROUND * edge.width * (a[0] - b[0]) / a[1].max(b[1]);
            }
        }
    }
    flows
}

/// Brings each parcel's sea nearer to its polygon.
pub(super) fn level_sea(pack: &mut Pack, setup: &Setup, network: &Network, polygons: &[Polygon]) {
    let (flows, fullest) = (trades(pack, network, polygons), fullest(pack, setup));
    let cargo = |it: Grain| Cargo {
        sea: it.tag.sea,
        area: setup.area(&it),
        volume: setup.volume(&it),
        momentum: momentum(&it),
    };
    let mut cargoes: Vec<_> = pack.engine.grains().map(|it| cargo(it).row()).collect();
    let mut perimeters: Vec<_> = polygons.iter().map(|it| [it.perimeter]).collect();
    pack.engine.share(&mut cargoes);
    pack.engine.share(&mut perimeters);
    for (slot, polygon) in polygons.iter().enumerate() {
        let (mut parcel, mut has) = (pack.engine.grain(slot), cargoes[slot]);
        for number in network.numbers(slot).filter(|&number| flows[number] != 0.0) {
            let (edge, flow) = (&network.edges[number], flows[number]);
            let first = edge.slot as usize;
            let giver = if flow > 0.0 { first } else { edge.beyond(first).unwrap_or(first) };
            let share = (flow.abs() / cargoes[giver][0])
                .min(MOST_GIVEN * edge.width / perimeters[giver][0]);
            has =
                has.plus(cargoes[giver].map(|it| it * if giver == slot { -share } else { share }));
        }
        let Cargo { sea, area, volume, momentum } = Cargo::from_row(has);
        if has != cargoes[slot] && volume > 0.0 {
            setup.fill(&mut parcel, area, volume);
            [parcel.body.u, parcel.body.v] = momentum.map(|part| part / parcel.tag.mass);
        }
        // Missed strain squeezes out water, but ridges only ice that is ridging anyway.
        let is_ridging = area > (1.0 - 1e-4) * sea * fullest(&parcel);
        let least = if is_ridging { 0.0 } else { area.min(sea) };
        let excess = if parcel.body.is_free() { polygon.excess(sea) } else { 0.0 };
        parcel.tag.sea =
            (sea - AS_STRAIN[usize::from(is_ridging && excess > 0.0)] * excess).max(least);
        pack.engine.refill(slot, &parcel);
    }
}
