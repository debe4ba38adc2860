//! From one map of a source to values at the targets.

use std::array::from_fn;

use rstar::primitives::GeomWithData;

use super::Quantity;
use super::locate::{Node, Stencil, Tree, locate};
use super::targets::{Target, Targets, describe};
use crate::config::source::Frame;
use crate::io::cf::{Datum, Hints, SourceGrid, Window, distance, east_north, full_key};
use crate::mesh::EARTH_RADIUS;

/// Unless the case says otherwise, a value is borrowed from up to this many source cells away.
const REACH: f64 = 3.0;

/// There is no land north of this latitude, so what a satellite misses there is sea.
pub const POLE_HOLE: f64 = 84.0;

/// How far the rim of a pole hole may be, in m.
const POLE_HOLE_REACH: f64 = 700e3;

/// What the numbers of a variable are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Scalar,
    /// One component of a vector.
    Component {
        axis: usize,
        frame: Frame,
        is_staggered: bool,
    },
    /// A compass direction in radians. Waves travel along it times this sign.
    Bearing(f64),
}

/// The nodes of one target, as places in the window.
#[derive(Clone, Copy, Debug)]
struct Taps {
    slots: [u32; 4],
    /// All zero off the source's grid.
    weights: [f64; 4],
    /// How far it may borrow from, in the units of [`Mesh::point`].
    reach: f64,
}

/// The targets that did not get a value from the nodes around them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub borrowed: usize,
    pub in_pole_hole: usize,
    pub zeroed: usize,
}

type Sampled = (Vec<[f64; 2]>, Tally, Vec<usize>);

pub struct Sampler {
    pub mesh: SourceGrid,
    /// What this rank's targets need, and what those of all ranks do.
    pub window: Window,
    pub all_windows: Window,
    part: Part,
    quantity: Quantity,
    taps: Vec<Taps>,
    /// For each tap, the direction of the variable's unit along the model's axes.
    turns: Vec<[[f64; 2]; 4]>,
    /// This variable's share of the value of unreached targets: east and north, for a vector.
    fill: Option<[f64; 2]>,
    key: String,
}

impl Sampler {
    pub fn new(
        mesh: SourceGrid,
        (quantity, part): (Quantity, Part),
        targets: &Targets,
        hints: &Hints,
    ) -> Result<Self, String> {
        let source = hints.source;
        let metre = if targets.geographic { 1.0 / EARTH_RADIUS } else { 1.0 };
        let stencils = locate(&mesh, targets, source.reach.map(|it| it * metre));
        let outside = targets.ranks.tally(stencils.iter().filter(|it| it.is_none()).count());
        let all = targets.ranks.tally(stencils.len());
        let first_outside =
            stencils.iter().position(Option::is_none).filter(|_| source.fill.is_empty());
        targets.agree(first_outside.map_or(Ok(()), |target| {
            let [first, last] = [[0, 0], mesh.shape.map(|length| length - 1)]
                .map(|node| describe(mesh.place(node), mesh.is_geographic()));
            let (place, span) = (targets.describe(target), format!("runs from {first} to {last}"));
            Err(match targets.is_probe {
true if mesh.scatter().is_some() => format!("{place} is outside the file's mesh."),
false if mesh.scatter().is_some() => format!("{outside} of the {all} sea cells are outside the file's mesh, the first at {place}. Narrow grid.region, take the nearest value within {} (m), or give those cells a value with {}.", hints.key("reach"), hints.key("fill")),
                true => format!("{place} is outside the file's grid, which {span}."),
                false => format!(
                    "{outside} of the {all} sea cells are outside the file's grid, the first at \
                     {place}. That grid {span}. Narrow grid.region, or give those cells a value \
                     with {}.",
                    hints.key("fill")
                ),
            })
        }))?;

        let lap = mesh.lap();
        let mut marks = [lap.unwrap_or(mesh.shape[0]), mesh.shape[1]].map(Marks::new);
        if mesh.scatter().is_some() {
            // Points that are near each other may lie anywhere in the arrays.
            marks.iter_mut().for_each(|it| it.mark(0, usize::MAX, false));
        }
        let mut own = marks.clone();
        let mut reaches = vec![0.0; stencils.len()];
        let mut last: Option<(Node, [f64; 2])> = None;
        for (target, stencil) in stencils.iter().enumerate() {
            let Some(stencil) = stencil else { continue };
            let home = stencil.home();
            let spacing =
                last.filter(|it| it.0 == home).map_or_else(|| mesh.spacing(home), |it| it.1);
            last = Some((home, spacing));
            let mut reach = REACH * spacing[0].max(spacing[1]).max(0.0);
            if is_in_pole_hole(quantity, targets, target) {
                reach = reach.max(POLE_HOLE_REACH * metre);
            }
            reaches[target] = source.reach.map_or(reach, |given| given * metre);
            // A rank reads further than it needs, since a source's cells may shrink on the way.
            for (axis, times, marks) in (0..2)
                .zip(marks.iter_mut().zip(&mut own))
                .flat_map(|(axis, (all, own))| [(axis, 1.0, all), (axis, 2.0, own)])
            {
                let wraps = axis == 0 && lap.is_some();
                marks.mark(
                    home[axis],
                    (times * reaches[target] / spacing[axis]).ceil() as usize,
                    wraps,
                );
                stencil.nodes.iter().for_each(|node| marks.mark(node[axis], 0, wraps));
            }
        }
        marks.iter_mut().for_each(|marks| targets.ranks.add(&mut marks.0));
        let [columns, rows] = marks.map(Marks::used);
        let all_windows = Window::around(&columns, &rows, lap.is_some())
            .ok_or("no sea cell is within the file's grid. Check the file and grid.region.")?;
        let window = all_windows.part(own.map(Marks::used));
        let taps = |(stencil, reach): (&Option<Stencil>, f64)| Taps {
            slots: stencil.map_or([0; 4], |it| it.nodes.map(|node| window.slot(node) as u32)),
            weights: stencil.map_or([0.0; 4], |it| it.weights),
            reach,
        };
        let taps = stencils.iter().zip(reaches).map(taps).collect();
        let fill = match (part, &source.fill[..]) {
            (_, []) => None,
            (Part::Component { axis, .. }, all) => {
                Some(from_fn(|k| if k == axis { all[k.min(all.len() - 1)] } else { 0.0 }))
            }
            (_, all) => Some([all[0], all[all.len() - 1]]),
        };
        let key = hints.key.to_owned();
        let mut sampler =
            Self { mesh, window, all_windows, part, quantity, taps, turns: Vec::new(), fill, key };
        sampler.turns = sampler.turns(&stencils, targets);
        Ok(sampler)
    }

    fn turns(&self, stencils: &[Option<Stencil>], targets: &Targets) -> Vec<[[f64; 2]; 4]> {
        match self.part {
            Part::Scalar => Vec::new(),
            Part::Component { axis, frame: Frame::Grid, .. }
                if self.mesh.scatter().is_none() && self.is_own_grid(stencils, targets) =>
            {
                let unit = from_fn(|k| if k == axis { self.mesh.sense[axis] } else { 0.0 });
                vec![[unit; 4]; stencils.len()]
            }
            _ => (stencils.iter().enumerate())
                .map(|(target, stencil)| {
                    from_fn(|k| match stencil {
                        Some(it) if it.weights[k] > 0.0 => self.turn(it.nodes[k], targets, target),
                        _ => [0.0; 2],
                    })
                })
                .collect(),
        }
    }

    /// Whether the model's grid is a block of the source's, node for node.
    fn is_own_grid(&self, stencils: &[Option<Stencil>], targets: &Targets) -> bool {
        let (nx, lap) = (targets.shape[0], self.window.lap as isize);
        let offset = |(stencil, target): (&Option<Stencil>, &Target)| {
            let [i, j] = stencil.filter(|it| it.weights.contains(&1.0))?.home().map(|k| k as isize);
            let cell =
                [target.number as usize % nx, target.number as usize / nx].map(|k| k as isize);
            Some((j - cell[1]) * lap + (i - cell[0]).rem_euclid(lap))
        };
        let offsets = stencils.iter().zip(&targets.points).map(offset);
        let ends =
            offsets.map(|offset| offset.map_or([f64::INFINITY; 2], |it| [it as f64, -it as f64]));
        let ends = ends.fold([f64::NEG_INFINITY; 2], |[a, b], [c, d]| [a.max(c), b.max(d)]);
        let [most, least] = targets.ranks.max(ends);
        targets.ranks.tally(stencils.len()) > 1 && most == -least
    }

    /// The direction along the model's axes of a node's component, or of east for a bearing.
    fn turn(&self, node: Node, targets: &Targets, target: usize) -> [f64; 2] {
        let compass = || east_north(self.mesh.place(node), targets.geographic);
        let direction = match self.part {
            Part::Scalar => return [1.0, 0.0],
            Part::Component { axis, frame: Frame::Grid, .. } => self.mesh.axis(node, axis),
            Part::Component { axis, .. } => compass()[axis],
            Part::Bearing(_) => compass()[0],
        };
        targets.carried(target, direction)
    }

    /// What the value of a node adds at a target. Values that nature forbids are refused.
    fn share(
        &self,
        slot: usize,
        value: f64,
        turn: [f64; 2],
        targets: &Targets,
    ) -> Result<[f64; 2], String> {
        let [low, high] = self.quantity.limits();
        let place = || describe(self.mesh.place(self.window.node(slot)), targets.geographic);
        // Packing and advection leave values a little outside their bounds.
        if !(low - 0.01..=high + 0.01).contains(&value) {
            let unit = self.quantity.unit().trim_start_matches('1');
            return Err(format!(
                "is {} at {}, but {} lies between {low} and {high}. If the units are wrong, set \
                 {}; if that is land, name its {} or its {}; if it marks a gap, set {}.",
                format!("{} {unit}", value as f32).trim(),
                place(),
                self.quantity.name(),
                full_key(&self.key, "units"),
                full_key(&self.key, "mask"),
                full_key(&self.key, "land_value"),
                full_key(&self.key, "missing_value"),
            ));
        }
        if turn[0].is_nan() {
            return Err(format!("has no direction at {}: check the coordinates there.", place()));
        }
        Ok(match self.part {
            Part::Bearing(sign) => {
                let ((sin, cos), north) = (value.sin_cos(), targets.left(turn));
                from_fn(|k| sign * (sin * turn[k] + cos * north[k]))
            }
            _ => turn.map(|part| part * value.clamp(low, high)),
        })
    }

    /// The value at each target: a vector along the model's axes, or a scalar and zero.
    ///
    /// With `knows_land`, what is missing and not land is sea that lacks data.
    pub fn sample(
        &self,
        map: &[Datum],
        knows_land: bool,
        targets: &Targets,
    ) -> Result<(Vec<[f64; 2]>, Tally), String> {
        let (values, own, refused) = targets.agree(self.sample_own(map, knows_land, targets))?;
        let mut counts = [own.borrowed, own.in_pole_hole, own.zeroed, refused.len(), values.len()]
            .map(|it| it as f64);
        targets.ranks.add(&mut counts);
        let [borrowed, in_pole_hole, zeroed, lacking, all] = counts.map(|count| count as usize);
        let is_all_land = self.quantity == Quantity::Current && zeroed == all;
        let first = refused.first().copied().or((is_all_land && !values.is_empty()).then_some(0));
        let [missing, reach, fill] = ["missing", "reach", "fill"].map(|it| full_key(&self.key, it));
        targets.agree(first.map_or(Ok((values, Tally { borrowed, in_pole_hole, zeroed })), |first| {
            Err(format!(
                "has no value at or near {} sea cells, the first at {}. Say what a missing value \
                 stands for with {missing}, borrow from farther away with {reach} (m), or give those \
                 cells a value with {fill}.",
                if is_all_land { all } else { lacking },
                targets.describe(first)
            ))
        }))
    }

    /// Also returns the targets that can have no value.
    fn sample_own(
        &self,
        map: &[Datum],
        knows_land: bool,
        targets: &Targets,
    ) -> Result<Sampled, String> {
        let mut values = vec![[0.0; 2]; self.taps.len()];
        let mut wanting = Vec::new();
        for (target, taps) in self.taps.iter().enumerate() {
            let (mut sum, mut total) = ([0.0; 2], 0.0);
            for k in (0..4).filter(|&k| taps.weights[k] > 0.0) {
                let slot = taps.slots[k] as usize;
                let Datum::Value(value) = map[slot] else { continue };
                let turn = self.turns.get(target).map_or([1.0, 0.0], |turns| turns[k]);
                let share = self.share(slot, value, turn, targets)?;
                sum = from_fn(|axis| sum[axis] + taps.weights[k] * share[axis]);
                total += taps.weights[k];
            }
            if targets.is_probe && self.is_blank(map, total, targets, target) {
                values[target] = [f64::NAN; 2];
            } else if total > 0.0 {
                values[target] = sum.map(|sum| sum / total);
            } else {
                wanting.push(target);
            }
        }
        let mut tally = Tally::default();
        let shore = if wanting.is_empty() { Tree::new() } else { self.shore(map) };
        let mut refused = Vec::new();
        for target in wanting {
            let (taps, point) = (&self.taps[target], targets.point(target));
            let is_inside = taps.weights != [0.0; 4];
            // Of several that are as near, the one is taken that any window would give.
            let nearest = if is_inside { shore.nearest_neighbors(&point) } else { Vec::new() };
            let nearest = nearest.into_iter().min_by_key(|near| self.window.node(near.data));
            if let Some(near) = nearest.filter(|near| distance(*near.geom(), point) <= taps.reach) {
                let turn = self.turn(self.window.node(near.data), targets, target);
                let value = map[near.data].value().unwrap_or(f64::NAN);
                values[target] = self.share(near.data, value, turn, targets)?;
                match is_in_pole_hole(self.quantity, targets, target) {
                    true => tally.in_pole_hole += 1,
                    false => tally.borrowed += 1,
                }
            } else if let Some(fill) = self.fill {
                let is_scalar = self.part == Part::Scalar;
                values[target] =
                    if is_scalar { [fill[0], 0.0] } else { targets.turned(target, fill) };
            } else if self.may_be_zero(self.home(map, target), knows_land, targets, target) {
                tally.zeroed += 1;
            } else {
                refused.push(target);
            }
        }
        Ok((values, tally, refused))
    }

    fn home(&self, map: &[Datum], target: usize) -> Datum {
        let taps = &self.taps[target];
        let slot = taps.slots[Stencil::heaviest(&taps.weights)] as usize;
        map.get(slot).copied().unwrap_or(Datum::Missing)
    }

    /// Whether a probe is on land, or where the file has nothing.
    fn is_blank(&self, map: &[Datum], wet_weight: f64, targets: &Targets, target: usize) -> bool {
        match self.part {
            // The nearest velocity point of a sea cell may be on its coast.
            Part::Component { is_staggered: true, .. } => wet_weight < 0.2,
            _ => match self.home(map, target) {
                Datum::Value(_) => false,
                Datum::Land => true,
                Datum::Missing => !is_in_pole_hole(self.quantity, targets, target),
            },
        }
    }

    /// Whether zero is a fair value for a sea cell with no value near it.
    fn may_be_zero(&self, home: Datum, knows_land: bool, targets: &Targets, target: usize) -> bool {
        match self.quantity {
            Quantity::Wind | Quantity::WindStress | Quantity::Ssh | Quantity::Depth => false,
            Quantity::Concentration | Quantity::Volume
                if is_in_pole_hole(self.quantity, targets, target) =>
            {
                false
            }
            Quantity::Concentration | Quantity::Current => home == Datum::Land || !knows_land,
            _ => true,
        }
    }

    /// The nodes that have a value and lie beside one that has none.
    fn shore(&self, map: &[Datum]) -> Tree {
        let width = self.window.columns.len();
        let is_shore = |&slot: &usize| {
            let (row, column) = (slot - slot % width, slot % width);
            let beside = [row + (column + 1) % width, row + (column + width - 1) % width];
            let mut around = beside.into_iter().chain([slot.wrapping_sub(width), slot + width]);
            map[slot].value().is_some()
                && around.any(|other| map.get(other).is_none_or(|it| it.value().is_none()))
        };
        let entry = |slot| GeomWithData::new(self.mesh.point(self.window.node(slot)), slot);
        let entries = (0..map.len()).filter(is_shore).map(entry);
        Tree::bulk_load(entries.filter(|it| it.geom()[0].is_finite()).collect())
    }
}

fn is_in_pole_hole(quantity: Quantity, targets: &Targets, target: usize) -> bool {
    quantity.is_initial() && targets.geographic && targets.points[target].place[1] > POLE_HOLE
}

/// The entries of an axis that are needed, kept as the steps of a running count.
#[derive(Clone)]
struct Marks(Vec<f64>);

impl Marks {
    fn new(length: usize) -> Self {
        Self(vec![0.0; length + 1])
    }

    /// Marks an entry and those within a radius of it.
    fn mark(&mut self, entry: usize, radius: usize, wraps: bool) {
        let length = self.0.len() as isize - 1;
        let (entry, radius) = (entry as isize, radius.min(length as usize) as isize);
        for lap in [0, -length, length].into_iter().take(if wraps { 3 } else { 1 }) {
            self.0[(entry + lap - radius).clamp(0, length) as usize] += 1.0;
            self.0[(entry + lap + radius + 1).clamp(0, length) as usize] -= 1.0;
        }
    }

    fn used(self) -> Vec<bool> {
        let counts = self.0[..self.0.len() - 1].iter().scan(0.0, |count, step| {
            *count += step;
            Some(*count > 0.0)
        });
        counts.collect()
    }
}
