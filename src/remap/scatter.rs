//! First positions for grains that stand for a concentration field.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::mesh::cell_map::CellMap;
use crate::mesh::curve::{At, Budgets, Curve};
use crate::mesh::sides::Beyond;
use crate::mesh::vector::{along, scaled};
use crate::mesh::{Mesh, structured, unstructured};

/// Disks pack more loosely against a wall, as if it stood this many mean radii further in.
const WALL_LAYER: f64 = 0.17;

/// A radius too large for the ice that is left is drawn again, up to this many times.
const REDRAWS: usize = 30;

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
        let walls = mesh.sides(cell).filter(|&side| mesh.beyond(cell, side) == Beyond::Wall);
        let layer: f64 = walls
            .map(|side| {
                WALL_LAYER * mean_radius * mesh.side_length(cell, side) / mesh.cell_area(cell)
            })
            .sum();
        packing * mesh.cell_area(cell) * concentration[cell].min(1.0 - layer.min(0.75))
    };
    let iced = || mesh.sea_in(concentration.slots()).filter(|&cell| concentration[cell] > 0.0);
    let budgets: CellMap<f64> = iced().map(|cell| (cell, budget(cell))).collect();
    let mut has_ice = vec![0.0; mesh.patches.count()];
    budgets.slots().for_each(|slot| has_ice[mesh.patches.patch(slot)] = 1.0);
    mesh.ranks().raise(&mut has_ice);
    let sower = Sower {
        unassigned: mesh.ranks().sum(iced().map(|cell| [budgets[cell]]))[0],

        next_radius,
        emit,
        random: Pcg64Mcg::seed_from_u64(seed),
        current: None,
        following: None,
        is_first: true,
    };
    let budgets = Budgets { mesh, areas: budgets, concentration, has_ice };
    match mesh.polygons() {
        Some(_) => sower.sow_along(unstructured::curve::Bed::new(budgets)),
        None => sower.sow_along(structured::curve::Bed::new(budgets)),
    }
}

fn disk_area(radius: f64) -> f64 {
    PI * radius * radius
}

/// A grain that is still gathering its area.
struct Growing {
    radius: f64,
    gathered: f64,
    /// The sum of area times position.
    moment: [f64; 2],
    /// Where the curve was when half the area had been gathered.
    midway: At,
}

impl Growing {
    fn new(radius: f64, at: At) -> Self {
        Self { radius, gathered: 0.0, moment: [0.0; 2], midway: at }
    }

    fn gather(&mut self, area: f64, at: At) {
        if self.gathered < 0.5 * disk_area(self.radius) {
            self.midway = at;
        }
        self.gathered += area;
        self.moment = along(self.moment, area, at.point);
    }
}

struct Sower<R, E> {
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

impl<R: FnMut() -> f64, E: FnMut([f64; 2], f64)> Sower<R, E> {
    fn sow_along(mut self, mut curve: impl Curve) {
        curve.follow(&mut |curve, area, at| self.gather(curve, area, at));
        if let Some(last) = self.current.take()
            && (self.is_first || last.gathered >= 0.5 * disk_area(last.radius))
        {
            self.sow(&mut curve, &last);
        }
    }

    /// Gives an area to the current grain and the next, unless it must be divided further.
    fn gather(&mut self, curve: &mut impl Curve, area: f64, at: At) -> bool {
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
            self.sow(curve, &grain);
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

    fn sow(&mut self, curve: &mut impl Curve, grain: &Growing) {
        let centroid = scaled(grain.moment, 1.0 / grain.gathered);
        // Open ice has room to stray further, and needs to, or the curve's lattice would show.
        let reach =
            |cover: f64| grain.radius * (1.0 - 0.7 * cover.min(1.0)) / cover.min(1.0).sqrt();
        let random = || self.random.random_range(-1.0..1.0);
        (self.emit)(
            curve.settle((centroid, grain.midway), grain.radius, reach, random),
            grain.radius,
        );
        self.is_first = false;
    }
}
