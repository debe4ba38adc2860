//! Moving amounts with a medium that flows from cell to cell, such as snow with the area of ice.
//!
//! What leaves by a side is the medium's flow times a ratio. That is found to third order on a grid
//! and to second on any other mesh, then limited so that neither it nor the ratio of what stays
//! lies outside those of the cell and its neighbours.

use std::array::from_fn;

use std::ops::Range;
use std::sync::Arc;

use crate::mesh::cell_map::CellMap;
use crate::mesh::decomposition::share::Move;
use crate::mesh::{Crossing, Mesh, Through};

/// A side by which some of the medium leaves.
#[derive(Clone, Copy)]
struct Way {
    side: usize,
    to: Option<usize>,
    flow: f64,
    /// Where its [weights](TracerAdvection::weights) start.
    weights: usize,
}

struct Giver {
    cell: usize,
    /// Its [neighbours](TracerAdvection::around) and its [ways](TracerAdvection::ways).
    around: Range<usize>,
    ways: Range<usize>,
    /// Of the medium per area.
    inverse: f64,
    per_area: f64,
    /// Of the medium per area.
    stays: f64,
    /// What stays over what leaves.
    leeway: f64,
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
#[derive(Default)]
pub struct TracerAdvection {
    givers: Vec<Giver>,
    /// The cell across each side of each giver, and the inverse of its medium per area. The giver
    /// stands in for any that has none.
    around: Vec<(usize, f64)>,
    ways: Vec<Way>,
    /// For each way, how the ratio of each neighbour, less the cell's own, adds to that of what leaves.
    weights: Arc<Vec<f64>>,
    entries: Vec<Entry>,
}

/// For each way, the shares that are kept of the layers' steps up and down in ratio.
/// Each layer is limited alone, so without these their sum would stray from the medium.
pub struct Balance(Vec<[f64; 2]>);

/// Less of the medium than this has no ratio, since its inverse would overflow.
const LEAST: f64 = 1e-200;

/// Of a medium per area, or zero if it has no ratio.
#[inline(always)]
fn inverse(medium: f64) -> f64 {
    if medium > LEAST { medium.recip() } else { 0.0 }
}

impl TracerAdvection {
    /// Adds a giver whose ways have just been added, from the place `first` on. It has so much of its `own`
    /// of a medium, which has some [`inverse`] in each cell.
    #[inline(always)]
    fn enlist(
        &mut self,
        (cell, per_area): (usize, f64),
        (first, stays): (usize, Option<f64>),
        beside: impl Iterator<Item = usize>,
        (own, inverses): (f64, &CellMap<f64>),
    ) {
        let (start, inverse) = (self.around.len(), inverses[cell]);
        self.around.extend(beside.map(|next| match inverses[next] {
            0.0 => (cell, inverse),
            theirs => (next, theirs),
        }));
        let leaves = self.ways[first..].iter().map(|way| way.flow).sum::<f64>() * per_area;
        let stays = stays.unwrap_or((own - leaves).max(0.0));
        let (around, ways, leeway) =
            (start..self.around.len(), first..self.ways.len(), stays / leaves.max(1e-12 * own));
        self.givers.push(Giver { cell, around, ways, inverse, per_area, stays, leeway });
    }

    /// Calls `visit` with the number of each way of a giver and what goes there. Returns what stays per
    /// area.
    #[inline(always)]
    fn give<const L: usize>(
        &self,
        giver: &Giver,
        amounts: &CellMap<[f64; L]>,
        balance: Option<&Balance>,
        mut visit: impl FnMut(usize, [f64; L]),
    ) -> [f64; L] {
        // Plain comparisons make vector code, and no value is NaN.
        let (min, max) = (|a, b| if a < b { a } else { b }, |a, b| if a > b { a } else { b });
        let (mut left, around) = (amounts[giver.cell], &self.around[giver.around.clone()]);
        let own = left.map(|it| it * giver.inverse);
        let step_to = |&(next, inverse): &(usize, f64)| -> [f64; L] {
            let next = &amounts[next];
            from_fn(|k| next[k] * inverse - own[k])
        };
        let (mut lowest, mut highest) = ([0.0; L], [0.0; L]);
        for step in around.iter().map(step_to) {
            for k in 0..L {
                (lowest[k], highest[k]) = (min(lowest[k], step[k]), max(highest[k], step[k]));
            }
        }
        for number in giver.ways.clone() {
            let (Way { flow, weights, .. }, mut load) = (self.ways[number], [0.0; L]);
            let [up, down] = balance.map_or([1.0; 2], |it| it.0[number]);
            for (step, weight) in around.iter().map(step_to).zip(&self.weights[weights..]) {
                (0..L).for_each(|k| load[k] += weight * step[k]);
            }
            for k in 0..L {
                let least = max(lowest[k], -highest[k] * giver.leeway);
                let most = min(highest[k], -lowest[k] * giver.leeway);
                let step = min(max(load[k], least), most);
                load[k] = flow * (own[k] + step * if step > 0.0 { up } else { down });
                left[k] -= load[k] * giver.per_area;
            }
            visit(number, load);
        }
        // Only rounding is taken off here, which would otherwise be large beside a small rest.
        for k in 0..L {
            let [least, most] = [own[k] + lowest[k], own[k] + highest[k]];
            left[k] = min(max(left[k], least * giver.stays), most * giver.stays);
        }
        left
    }

    /// For a medium of so much per area, and its net flows. No cell may give more than it has.
    pub fn new(mesh: &Mesh, mut medium: CellMap<f64>, flows: &Through) -> Self {
        mesh.rim().spread(&mut medium);
        let inverses = medium.map_all(inverse);
        let cells: Vec<usize> =
            mesh.sea_in(flows.slots()).filter(|&it| !flows.is_still(it)).collect();
        let sides = cells.iter().map(|&cell| mesh.sides(cell).len()).sum();
        let mut all = Self {
            givers: Vec::with_capacity(cells.len()),
            around: Vec::with_capacity(sides),
            ways: Vec::with_capacity(sides),
            ..Self::default()
        };
        let mut weights = Vec::with_capacity(sides * mesh.most_sides() / 2);
        let (mut shares, mut beside) =
            (vec![0.0; mesh.most_sides()], vec![None; mesh.most_sides()]);
        for cell in cells {
            let (own, inverse, per_area) =
                (medium[cell], inverses[cell], mesh.cell_area(cell).recip());
            let (first, flows, count) = (all.ways.len(), flows.of(cell), mesh.sides(cell).len());
            let (shares, beside) = (&mut shares[..count], &mut beside[..count]);
            for side in 0..count {
                let flow = flows.get(side).copied().unwrap_or(0.0);
                shares[side] = (flow * per_area * inverse).clamp(-1.0, 1.0);
                beside[side] = mesh.link(cell, side).map(|it| it.cell);
            }
            let among_polygons = mesh.polygons().map(|_| mesh.second_order(cell, shares, beside));
            for (side, (&flow, &to)) in flows.iter().zip(&*beside).enumerate() {
                if flow > 0.0 && inverse > 0.0 {
                    let start = weights.len();
                    match &among_polygons {
                        Some(second_order) => {
                            weights.resize(start + count, 0.0);
                            second_order(side, &mut weights[start..]);
                        }
                        None => weights.extend(Mesh::third_order(shares, side)),
                    }
                    all.ways.push(Way { side, to, flow, weights: start });
                } else if to.is_none() && flow < 0.0 && mesh.crossing(cell, side) == Crossing::Open
                {
                    all.entries.push(Entry { cell, side, flow, inverse });
                }
            }
            if all.ways.len() > first {
                let beside = beside.iter().map(|it| it.unwrap_or(cell));
                all.enlist((cell, per_area), (first, None), beside, (own, &inverses));
            }
        }
        Self { weights: Arc::new(weights), ..all }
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
        let mut all = Self {
            weights: self.weights.clone(),
            entries: self.entries.clone(),
            ..Self::default()
        };
        let inverses = amounts.map_all(|it| inverse(it[layer]));
        for giver in self.givers.iter().filter(|giver| inverses[giver.cell] > 0.0) {
            let first = all.ways.len();
            let note = |way: usize, load: [f64; L]| {
                all.ways.push(Way { flow: load[layer].max(0.0), ..self.ways[way] })
            };
            let stays = self.give(giver, amounts, balance, note)[layer];
            let beside = self.around[giver.around.clone()].iter().map(|it| it.0);
            let medium = (amounts[giver.cell][layer], &inverses);
            all.enlist((giver.cell, giver.per_area), (first, Some(stays)), beside, medium);
        }
        all
    }

    /// Whether any of the medium comes in from beyond the grid to a cell of this rank that has none.
    pub fn enters_open_water(&self) -> bool {
        self.entries.iter().any(|entry| entry.inverse == 0.0)
    }

    /// Makes what leaves a cell have the cell's own ratio. That smears, but is the same weighted mean
    /// for every layer, so the ratio of any two keeps within its bounds too.
    pub fn make_upwind(&mut self) {
        Arc::make_mut(&mut self.weights).fill(0.0);
    }

    /// What would leave by each side, of each layer of some amounts per area.
    pub fn outflows<const L: usize>(
        &self,
        mesh: &Mesh,
        amounts: &mut CellMap<[f64; L]>,
    ) -> [Through; L] {
        mesh.rim().spread(amounts);
        let mut all: [Through; L] = from_fn(|_| Through::default());
        for giver in &self.givers {
            self.give(giver, amounts, None, |way, load| {
                for (out, load) in all.iter_mut().zip(load) {
                    out.of_mut(giver.cell, giver.around.len())[self.ways[way].side] = load;
                }
            });
        }
        all
    }

    /// What keeps some layers, which add up to the medium, doing so. Steps only shrink, and so stay
    /// within their limits.
    pub fn balance<const L: usize>(&self, mesh: &Mesh, parts: &mut [CellMap<[f64; L]>]) -> Balance {
        parts.iter_mut().for_each(|amounts| mesh.rim().spread(amounts));
        let mut sums = vec![[0.0; 2]; self.ways.len()];
        for (giver, amounts) in
            self.givers.iter().flat_map(|giver| parts.iter().map(move |it| (giver, it)))
        {
            self.give(giver, amounts, None, |way, loads| {
                for (load, own) in loads.into_iter().zip(amounts[giver.cell]) {
                    let step = load - self.ways[way].flow * (own * giver.inverse);
                    sums[way][usize::from(step < 0.0)] += step.abs();
                }
            });
        }
        let share = |own: f64, other: f64| if own > other { other / own } else { 1.0 };
        Balance(sums.into_iter().map(|[up, down]| [share(up, down), share(down, up)]).collect())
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
        for giver @ &Giver { cell: from, .. } in &self.givers {
            rests.push(self.give(giver, amounts, balance, |way, load| {
                let way = self.ways[way];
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
