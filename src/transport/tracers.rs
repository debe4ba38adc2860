//! Moving amounts with a medium that flows from cell to cell, such as snow with the area of ice.
//!
//! What leaves by a side is the medium's flow times a ratio. That is found to third order along the
//! flow (Leonard, 1979) and with the drift across it, then limited so that neither it nor the ratio
//! of what stays lies outside those of the cell and its neighbours.

use std::array::from_fn;

use smallvec::SmallVec;

use crate::mesh::Mesh;
use crate::mesh::cell_map::CellMap;
use crate::mesh::crossing::{Crossing, Through};
use crate::mesh::decomposition::share::Move;

/// A side by which some of the medium leaves.
#[derive(Clone, Copy)]
struct Way {
    side: usize,
    to: Option<usize>,
    flow: f64,
    /// How the ratio of each neighbour, less the cell's own, adds to that of what leaves.
    weights: [f64; 4],
}

struct Giver {
    cell: usize,
    /// The cells across its sides. It stands in itself for any that has none of the medium.
    around: [usize; 4],
    /// The inverse of the medium per area, in those cells and then in this one.
    inverses: [f64; 5],
    per_area: f64,
    /// Of the medium per area.
    stays: f64,
    /// What stays over what leaves.
    leeway: f64,
    ways: SmallVec<[Way; 2]>,
}

/// A side by which the medium comes in from beyond the grid.
#[derive(Clone, Copy)]
struct Entry {
    cell: usize,
    side: usize,
    flow: f64,
    /// Of the medium per area in the cell; zero if there is none.
    inverse: f64,
}

/// One move of a medium. All ranks call its methods together.
pub struct TracerAdvection {
    givers: Vec<Giver>,
    entries: Vec<Entry>,
}

/// For each giver and side, the shares that are kept of the layers' steps up and down in ratio.
/// Each layer is limited alone, so without these their sum would stray from the medium.
pub struct Balance(Vec<[[f64; 2]; 4]>);

/// Less of the medium than this has no ratio, since its inverse would overflow.
const LEAST: f64 = 1e-200;

impl Giver {
    fn new(mesh: &Mesh, medium: &CellMap<f64>, cell: usize, flows: [f64; 4]) -> Self {
        let (own, per_area) = (medium[cell], mesh.cell_area(cell).recip());
        let beyond: [_; 4] = from_fn(|side| mesh.crossing(cell, side).cell());
        let around = beyond.map(|next| next.filter(|&it| medium[it] > LEAST).unwrap_or(cell));
        let shares = flows.map(|flow| (flow * per_area / own).clamp(-1.0, 1.0));
        let way = |side: usize| {
            let (share, mut weights) = (shares[side], shares.map(|it| -0.5 * it.min(0.0)));
            weights[side] = (1.0 - share) * (2.0 - share) / 6.0;
            weights[(side + 2) % 4] = (share * share - 1.0) / 6.0;
            Way { side, to: beyond[side], flow: flows[side], weights }
        };
        let leaves = flows.iter().map(|flow| flow.max(0.0)).sum::<f64>() * per_area;
        let stays = (own - leaves).max(0.0);
        Self {
            cell,
            around,
            inverses: from_fn(|k| medium[*around.get(k).unwrap_or(&cell)].recip()),
            per_area,
            stays,
            leeway: stays / leaves.max(1e-12 * own),
            ways: (0..4).filter(|&side| flows[side] > 0.0).map(way).collect(),
        }
    }

    /// Calls `visit` with what goes each way, and returns what stays per area.
    #[inline(always)]
    fn give<const L: usize>(
        &self,
        amounts: &CellMap<[f64; L]>,
        kept: Option<&[[f64; 2]; 4]>,
        mut visit: impl FnMut(&Way, [f64; L]),
    ) -> [f64; L] {
        // Plain comparisons make vector code, and no value is NaN.
        let (min, max) = (|a, b| if a < b { a } else { b }, |a, b| if a > b { a } else { b });
        let mut left = amounts[self.cell];
        let (mut own, mut steps) = ([0.0; L], [[0.0; L]; 4]);
        let (mut lowest, mut highest) = ([0.0; L], [0.0; L]);
        (0..L).for_each(|k| own[k] = left[k] * self.inverses[4]);
        for (side, step) in steps.iter_mut().enumerate() {
            let next = &amounts[self.around[side]];
            for k in 0..L {
                step[k] = next[k] * self.inverses[side] - own[k];
                (lowest[k], highest[k]) = (min(lowest[k], step[k]), max(highest[k], step[k]));
            }
        }
        for way @ Way { flow, weights: [a, b, c, d], .. } in &self.ways {
            let (mut load, [up, down]) = ([0.0; L], kept.map_or([1.0; 2], |it| it[way.side]));
            for k in 0..L {
                let step = a * steps[0][k] + b * steps[1][k] + c * steps[2][k] + d * steps[3][k];
                let least = max(lowest[k], -highest[k] * self.leeway);
                let most = min(highest[k], -lowest[k] * self.leeway);
                let step = min(max(step, least), most);
                load[k] = flow * (own[k] + step * if step > 0.0 { up } else { down });
                left[k] -= load[k] * self.per_area;
            }
            visit(way, load);
        }
        // Only rounding is taken off here, which would otherwise be large beside a small rest.
        for k in 0..L {
            let [least, most] = [own[k] + lowest[k], own[k] + highest[k]];
            left[k] = min(max(left[k], least * self.stays), most * self.stays);
        }
        left
    }
}

impl TracerAdvection {
    /// For a medium of so much per area, and its net flows. No cell may give more than it has.
    pub fn new(mesh: &Mesh, mut medium: CellMap<f64>, flows: &Through) -> Self {
        mesh.rim().spread(&mut medium);
        let (mut givers, mut entries) = (Vec::new(), Vec::new());
        for cell in mesh.sea_in(flows.slots()) {
            let has_any = medium[cell] > LEAST;
            if has_any && flows[cell].iter().any(|&flow| flow > 0.0) {
                givers.push(Giver::new(mesh, &medium, cell, flows[cell]));
            }
            for (side, flow) in flows[cell].into_iter().enumerate().filter(|it| it.1 < 0.0) {
                if mesh.crossing(cell, side) == Crossing::Open {
                    let inverse = if has_any { medium[cell].recip() } else { 0.0 };
                    entries.push(Entry { cell, side, flow, inverse });
                }
            }
        }
        Self { givers, entries }
    }

    /// The move of one layer of some amounts, which must not be negative, for the layers that ride
    /// on it.
    pub fn riding<const L: usize>(
        &self,
        mesh: &Mesh,
        (amounts, layer): (&mut CellMap<[f64; L]>, usize),
        balance: Option<&Balance>,
    ) -> Self {
        mesh.rim().spread(amounts);
        let giver = |(index, giver): (usize, &Giver)| {
            let (cell, own) = (giver.cell, amounts[giver.cell][layer]);
            let mut ways = SmallVec::<[Way; 2]>::new();
            let mut note =
                |way: &Way, load: [f64; L]| ways.push(Way { flow: load[layer].max(0.0), ..*way });
            let stays = (own > LEAST)
                .then(|| giver.give(amounts, balance.map(|it| &it.0[index]), &mut note))?[layer];
            let around =
                giver.around.map(|next| if amounts[next][layer] > LEAST { next } else { cell });
            let leaves = ways.iter().map(|way| way.flow).sum::<f64>() * giver.per_area;
            Some(Giver {
                cell,
                around,
                inverses: from_fn(|k| amounts[*around.get(k).unwrap_or(&cell)][layer].recip()),
                per_area: giver.per_area,
                stays,
                leeway: stays / leaves.max(1e-12 * own),
                ways,
            })
        };
        let givers = self.givers.iter().enumerate().filter_map(giver).collect();
        Self { givers, entries: self.entries.clone() }
    }

    /// Whether any of the medium comes in from beyond the grid to a cell of this rank that has none.
    pub fn enters_open_water(&self) -> bool {
        self.entries.iter().any(|entry| entry.inverse == 0.0)
    }

    /// Makes what leaves a cell have the cell's own ratio. That smears, but is the same weighted mean
    /// for every layer, so the ratio of any two keeps within its bounds too.
    pub fn make_upwind(&mut self) {
        let ways = self.givers.iter_mut().flat_map(|giver| &mut giver.ways);
        ways.for_each(|way| way.weights = [0.0; 4]);
    }

    /// What would leave by each side, of each layer of some amounts per area.
    pub fn outflows<const L: usize>(
        &self,
        mesh: &Mesh,
        amounts: &mut CellMap<[f64; L]>,
    ) -> [Through; L] {
        mesh.rim().spread(amounts);
        let mut all = from_fn(|_| Through::default());
        for giver in &self.givers {
            giver.give(amounts, None, |way, load| {
                all.iter_mut().zip(load).for_each(|(out, it)| out[giver.cell][way.side] = it);
            });
        }
        all
    }

    /// What keeps some layers, which add up to the medium, doing so. Steps only shrink, and so stay
    /// within their limits.
    pub fn balance<const L: usize>(&self, mesh: &Mesh, parts: &mut [CellMap<[f64; L]>]) -> Balance {
        parts.iter_mut().for_each(|amounts| mesh.rim().spread(amounts));
        let shares = |giver: &Giver| {
            let mut sums = [[0.0; 2]; 4];
            for amounts in &*parts {
                giver.give(amounts, None, |way, loads| {
                    for (load, own) in loads.into_iter().zip(amounts[giver.cell]) {
                        let step = load - way.flow * (own * giver.inverses[4]);
                        sums[way.side][usize::from(step < 0.0)] += step.abs();
                    }
                });
            }
            let share = |own: f64, other: f64| if own > other { other / own } else { 1.0 };
            sums.map(|[up, down]| [share(up, down), share(down, up)])
        };
        Balance(self.givers.iter().map(shares).collect())
    }

    /// Moves layers of amounts per area. What comes in by an open edge has the ratio that `inflow`
    /// gives for its cell and whether that is empty, or else the cell's own. `seen` gets each cell,
    /// side and load that leaves this rank's own cells, and with the opposite sign each that enters
    /// by an open edge.
    pub fn carry<const L: usize>(
        &self,
        mesh: &Mesh,
        amounts: &mut CellMap<[f64; L]>,
        balance: Option<&Balance>,
        inflow: impl Fn(usize, bool) -> Option<[f64; L]>,
        mut seen: impl FnMut(usize, usize, [f64; L]),
    ) {
        mesh.rim().spread(amounts);
        let mut moves = Vec::with_capacity(2 * self.givers.len());
        let mut rests = Vec::with_capacity(self.givers.len());
        for (index, giver @ &Giver { cell: from, .. }) in self.givers.iter().enumerate() {
            rests.push(giver.give(amounts, balance.map(|it| &it.0[index]), |way, load| {
                seen(from, way.side, load);
                moves.extend(way.to.map(|to| Move { from, to, load }));
            }));
        }
        let enter = |&Entry { cell, side, flow, inverse }: &Entry| {
            let ratios = inflow(cell, inverse == 0.0)
                .unwrap_or_else(|| amounts[cell].map(|it| it * inverse));
            seen(cell, side, ratios.map(|ratio| ratio * flow));
            Move { from: cell, to: cell, load: ratios.map(|ratio| -ratio * flow) }
        };
        let entering: Vec<_> = self.entries.iter().map(enter).collect();
        self.givers.iter().zip(rests).for_each(|(giver, rest)| amounts[giver.cell] = rest);
        for Move { to, load, .. } in mesh.deliver(moves).iter().chain(&entering) {
            if mesh.is_own(*to) {
                let (sum, per_area) = (&mut amounts[*to], mesh.cell_area(*to).recip());
                (0..L).for_each(|k| sum[k] += load[k] * per_area);
            }
        }
    }
}
