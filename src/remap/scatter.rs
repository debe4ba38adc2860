//! First positions for grains that stand for a concentration field.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::mesh::Mesh;
use crate::mesh::cell_map::CellMap;
use crate::mesh::decomposition::patches::{PATCH, SIDE};
use crate::mesh::sides::Beyond;
use crate::mesh::structured::quad::Quad;
use crate::mesh::vector::{along, scaled};
use crate::parallel::columns::{Columns, columns};

/// Disks pack more loosely against a wall, as if it stood this many mean radii further in.
const WALL_LAYER: f64 = 0.17;

/// No centre lies nearer to a side of its cell than this share of the cell.
const MARGIN: f64 = 1e-4;

/// A radius too large for the ice that is left is drawn again, up to this many times.
const REDRAWS: usize = 30;

/// The curve keeps a square of so many patches each way at hand.
const AT_HAND: usize = 8;

/// Places disks so that they cover `packing * concentration` of the sea, at every scale.
///
/// The ice is gathered along a Hilbert curve, and each grain lies near the middle of its stretch,
/// strictly within a sea cell that has ice. Any ice at all gives at least one grain. Disks may
/// overlap each other and the coast. `next_radius` must return a positive true radius;
/// `mean_radius` sizes the allowance for the loose layer along walls.
///
/// All ranks call together, with the concentration of their own cells, and each is given every disk.
pub fn scatter(
    mesh: &Mesh,
    concentration: &CellMap<f64>,
    packing: f64,
    mean_radius: f64,
    next_radius: impl FnMut() -> f64,
    seed: u64,
    emit: impl FnMut([f64; 2], f64),
) {
    let budget = |cell: usize| {
        let size = mesh.cell_size(cell);
        let walls = (0..4).filter(|&side| mesh.beyond(cell, side) == Beyond::Wall);
        let layer: f64 = walls.map(|side| WALL_LAYER * mean_radius / size[1 - side % 2]).sum();
        packing * mesh.cell_area(cell) * concentration[cell].min(1.0 - layer.min(0.75))
    };
    let iced = || mesh.sea_in(concentration.slots()).filter(|&cell| concentration[cell] > 0.0);
    let budgets: CellMap<f64> = iced().map(|cell| (cell, budget(cell))).collect();
    let mut has_ice = vec![0.0; mesh.patches.count()];
    budgets.slots().for_each(|slot| has_ice[mesh.patches.patch(slot)] = 1.0);
    mesh.ranks().raise(&mut has_ice);
    let mut sower = Sower {
        unassigned: mesh.ranks().sum(iced().map(|cell| [budgets[cell]]))[0],
        bed: Bed { mesh, concentration, budgets, has_ice, at_hand: vec![None; AT_HAND * AT_HAND] },
        next_radius,
        emit,
        random: Pcg64Mcg::seed_from_u64(seed),
        current: None,
        following: None,
        is_first: true,
    };
    let extent = [mesh.nx() as f64, mesh.ny() as f64];
    sower.follow(Block { entry: [0.0; 2], extent, axis: usize::from(extent[1] > extent[0]) });
    if let Some(last) = sower.current.take()
        && (sower.is_first || last.gathered >= 0.5 * disk_area(last.radius))
    {
        sower.sow(&last);
    }
}

fn disk_area(radius: f64) -> f64 {
    PI * radius * radius
}

/// A rectangle in units of cells, which the curve enters at one corner and leaves at the next.
#[derive(Clone, Copy)]
struct Block {
    entry: [f64; 2],
    /// From the entry to the opposite corner.
    extent: [f64; 2],
    /// The axis along which the exit lies from the entry.
    axis: usize,
}

impl Block {
    fn middle(&self) -> [f64; 2] {
        along(self.entry, 0.5, self.extent)
    }

    fn is_within_a_cell(&self) -> bool {
        self.extent.iter().all(|length| length.abs() <= 1.0)
    }

    /// The parts in the curve's order, kept near square in metres and cut first along cell sides.
    fn parts(&self, cell_size: [f64; 2]) -> [Option<Block>; 3] {
        let (a, b) = (self.axis, 1 - self.axis);
        let half =
            self.extent.map(|x| if self.is_within_a_cell() { x / 2.0 } else { (x / 2.0).trunc() });
        let rest = [0, 1].map(|k| self.extent[k] - half[k]);
        let part = |offset: [f64; 2], extent: [f64; 2], axis: usize| {
            let entry = along(self.entry, 1.0, [offset[a], offset[b]]);
            Some(Block { entry, extent: [extent[a], extent[b]], axis })
        };
        let (long, wide) = (self.extent[a], self.extent[b]);
        let is_long = long.abs() * cell_size[a] > 1.5 * wide.abs() * cell_size[b];
        if half[b] == 0.0 || (half[a] != 0.0 && is_long) {
            [part([0.0; 2], [half[a], wide], a), part([half[a], 0.0], [rest[a], wide], a), None]
        } else if half[a] == 0.0 {
            [part([0.0; 2], [long, half[b]], a), part([0.0, half[b]], [long, rest[b]], a), None]
        } else {
            [
                part([0.0; 2], [half[a], half[b]], b),
                part([0.0, half[b]], [long, rest[b]], a),
                part([long, half[b]], [-rest[a], -half[b]], b),
            ]
        }
    }
}

/// A grain that is still gathering its area.
struct Growing {
    radius: f64,
    gathered: f64,
    /// The sum of area times position, in cells.
    moment: [f64; 2],
    /// Where the curve was when half the area had been gathered.
    midway: [f64; 2],
}

impl Growing {
    fn new(radius: f64, at: [f64; 2]) -> Self {
        Self { radius, gathered: 0.0, moment: [0.0; 2], midway: at }
    }

    fn gather(&mut self, area: f64, at: [f64; 2]) {
        if self.gathered < 0.5 * disk_area(self.radius) {
            self.midway = at;
        }
        self.gathered += area;
        self.moment = along(self.moment, area, at);
    }
}

columns! {
    /// What the curve needs of a cell.
    struct Soil {
        /// The disk area that it should hold, in m².
        budget: f64,
        concentration: f64,
        size: [f64; 2],
        corners: [[f64; 2]; 4],
    }
}

/// The cells of all ranks. Each follows the whole curve, so all ask for the same in one order.
struct Bed<'a> {
    mesh: &'a Mesh,
    concentration: &'a CellMap<f64>,
    budgets: CellMap<f64>,
    /// For each patch of the grid.
    has_ice: Vec<f64>,
    at_hand: Vec<Option<(usize, Vec<Soil>)>>,
}

impl Bed<'_> {
    /// The cell at a position in units of cells.
    fn soil(&mut self, at: [f64; 2]) -> Soil {
        let (mesh, [i, j]) = (self.mesh, at.map(|x| x as usize));
        let patch = mesh.patches.patch_at([i as isize, j as isize]);
        let page = &mut self.at_hand[j / SIDE % AT_HAND * AT_HAND + i / SIDE % AT_HAND];
        page.take_if(|(held, _)| *held != patch);
        let (_, soils) = page.get_or_insert_with(|| {
            let soil = |cell: usize| match mesh.is_sea(cell) {
                true => Soil {
                    budget: self.budgets[cell],
                    concentration: self.concentration[cell],
                    size: mesh.cell_size(cell),
                    corners: mesh.quad(cell).0,
                },
                false => Soil { size: [1.0; 2], ..Soil::default() },
            };
            let own = mesh.patches.slot(patch).filter(|slot| mesh.own_slots().contains(slot));
            let cells = own.into_iter().flat_map(|slot| slot * PATCH..(slot + 1) * PATCH);
            let rows = mesh.ranks().gather(cells.map(|cell| soil(cell).row()).collect());
            (patch, rows.into_iter().map(Soil::from_row).collect())
        });
        soils[j % SIDE * SIDE + i % SIDE]
    }

    fn may_have_ice(&self, block: &Block) -> bool {
        let [columns, rows] = [0, 1].map(|axis| {
            let ends = [block.entry[axis], block.entry[axis] + block.extent[axis]];
            ends[0].min(ends[1]) as usize / SIDE
                ..(ends[0].max(ends[1]).ceil() as usize).div_ceil(SIDE)
        });
        let mut all =
            rows.flat_map(|j| columns.clone().map(move |i| [i, j].map(|k| (k * SIDE) as isize)));
        all.any(|index| self.has_ice[self.mesh.patches.patch_at(index)] > 0.0)
    }

    /// The cell at a position, if it has ice.
    fn on_ice(&mut self, at: [f64; 2]) -> Option<([f64; 2], Soil)> {
        let counts = [self.mesh.nx() as f64, self.mesh.ny() as f64];
        let is_on_grid = (0..2).all(|axis| (0.0..counts[axis]).contains(&at[axis]));
        is_on_grid.then(|| (at, self.soil(at))).filter(|(_, soil)| soil.budget > 0.0)
    }
}

struct Sower<'a, R, E> {
    bed: Bed<'a>,
    /// The disk area for which no radius has been drawn yet.
    unassigned: f64,
    next_radius: R,
    emit: E,
    random: Pcg64Mcg,
    current: Option<Growing>,
    /// The radius of the grain after the current one, once it is needed.
    following: Option<f64>,
    is_first: bool,
}

impl<R: FnMut() -> f64, E: FnMut([f64; 2], f64)> Sower<'_, R, E> {
    fn follow(&mut self, block: Block) {
        if !block.is_within_a_cell() && !self.bed.may_have_ice(&block) {
            return;
        }
        let Soil { budget, size, .. } = self.bed.soil(block.middle());
        if block.is_within_a_cell() {
            let area = budget * (block.extent[0] * block.extent[1]).abs();
            if area == 0.0 || self.gather(area, block.middle()) {
                return;
            }
        }
        for part in block.parts(size).into_iter().flatten() {
            self.follow(part);
        }
    }

    /// Gives an area to the current grain and the next, unless it must be divided further.
    fn gather(&mut self, area: f64, at: [f64; 2]) -> bool {
        let mut grain = self.current.take().unwrap_or_else(|| Growing::new(self.draw(), at));
        let wanted = disk_area(grain.radius) - grain.gathered;
        if area <= wanted {
            grain.gather(area, at);
        } else {
            let following = self.following.take().unwrap_or_else(|| self.draw());
            if area > 0.4 * disk_area(grain.radius.min(following)) {
                (self.current, self.following) = (Some(grain), Some(following));
                return false;
            }
            grain.gather(wanted, at);
            self.sow(&grain);
            grain = Growing::new(following, at);
            grain.gather(area - wanted, at);
        }
        self.current = Some(grain);
        true
    }

    fn draw(&mut self) -> f64 {
        let mut radius = (self.next_radius)();
        for _ in 0..REDRAWS {
            if disk_area(radius) <= self.unassigned {
                break;
            }
            radius = radius.min((self.next_radius)());
        }
        assert!(radius > 0.0, "a grain's radius must be positive");
        self.unassigned -= disk_area(radius);
        radius
    }

    fn sow(&mut self, grain: &Growing) {
        let centroid = scaled(grain.moment, 1.0 / grain.gathered);
        let (at, soil) = self
            .bed
            .on_ice(centroid)
            .unwrap_or_else(|| (grain.midway, self.bed.soil(grain.midway)));
        // Open ice has room to stray further, and needs to, or the curve's lattice would show.
        let cover = soil.concentration.min(1.0);
        let reach = grain.radius * (1.0 - 0.7 * cover) / cover.sqrt();
        let strayed = [0, 1].map(|axis| {
            let reach = reach.min(soil.size[axis].max(grain.radius)) / soil.size[axis];
            at[axis] + reach * self.random.random_range(-1.0..1.0)
        });
        let (at, soil) = self.bed.on_ice(strayed).unwrap_or((at, soil));
        let fraction = at.map(|x| x.fract().clamp(MARGIN, 1.0 - MARGIN));
        (self.emit)(Quad(soil.corners).at(fraction), grain.radius);
        self.is_first = false;
    }
}
