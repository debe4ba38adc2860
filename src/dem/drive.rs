//! What air and water do to each grain, held steady from one sampling to the next.

use rayon::prelude::*;

use super::grains::map_scale;
use super::table::{BATCH, Table};
use super::{Body, Engine};
use crate::physics::Real;

// Rows of the drive table. The sweep streams through the first thirteen.
pub const WATER: [usize; 2] = [0, 1];
pub const WATER_SPIN: usize = 2;
pub const PUSH: [usize; 2] = [3, 4];
pub const DRAG: usize = 5;
pub const FREE_SPEED: usize = 6;
pub const CORIOLIS: usize = 7;
pub const DRAG_IMPULSE: [usize; 2] = [8, 9];
pub const CORIOLIS_IMPULSE: [usize; 2] = [10, 11];
pub const MASS: usize = 12;
pub const AIR: [usize; 2] = [13, 14];
pub const DISPLACED: usize = 15;
/// The acceleration at the last slow kick, which acts until the next.
pub const HELD: [usize; 2] = [16, 17];
/// With what lies on it; zero if its motion is prescribed.
pub const INVERSE_MASS: usize = 18;
pub const AREA: usize = 19;

/// Where the grain lay when its forcing were set.
const START: [usize; 2] = [20, 21];
const USUAL_ROWS: usize = 22;
pub const GROUND: usize = 22;
pub const SEABED_IMPULSE: [usize; 2] = [23, 24];
const GROUNDED_ROWS: usize = 25;
/// As [`crate::physics::drag::Afloat::stirring`].
pub const STIRRING: [usize; 2] = [25, 26];
pub const AIR_TORQUE: usize = 27;
/// From the water, in N m s.
pub const SPIN_IMPULSE: usize = 28;
/// From the pressure of waves.
pub const SURGE_IMPULSE: [usize; 2] = [29, 30];
const ROWS: usize = 31;

/// Where steps are short, the forcing are worked out once in several: so seldom that they
/// change a velocity by this much, in m/s, or by this share.
const SLOW_SPEED: f64 = 5e-4;
const SLOW_SHARE: f64 = 2e-3;

/// The forcing of one grain.
#[derive(Clone, Copy, Debug, Default)]
pub struct Drive {
    /// Of the ice that the air and the water act on, in m².
    pub area: f64,
    /// Force of the air, in N.
    pub air: [f64; 2],
    /// Force of the sloping sea surface, in N.
    pub slope: [f64; 2],
    /// In m/s.
    pub water: [f64; 2],
    /// Half the water's vorticity, in rad/s.
    pub water_spin: f64,
    /// Force of the water over speed squared, in kg/m.
    pub drag: f64,
    /// f, in 1/s.
    pub coriolis: f64,
    /// Mass of the water that the whole grain would displace, in kg.
    pub displaced: f64,
    /// Mass of what lies on it, in kg.
    pub load: f64,
    /// The most force that the seabed gives, in N.
    pub ground: f64,
    /// For a grain that is wider than its cell: its stirring in m²/s², and the air's torque in N m.
    pub wide: Option<[f64; 2]>,
}

/// What the engine does for the drives of all ranks beyond the usual.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extras {
    /// It heeds [`Drive::ground`].
    pub grounds: bool,
    /// It heeds [`Drive::wide`].
    pub spans: bool,
}

/// What the forcing have given one grain since they were set, in N s.
#[derive(Clone, Copy, Debug, Default)]
pub struct Impulses {
    pub air: [f64; 2],
    pub water: [f64; 2],
    pub coriolis: [f64; 2],
    /// From the slope of the sea and its waves, or from gravity and buoyancy in a vertical slice.
    pub gravity: [f64; 2],
}

impl Engine {
    /// Gives every grain the forcing that `of` finds, and clears its impulses. It is asked for
    /// a batch of slots, so that it can work in short loops, which the processor overlaps.
    pub fn set_drives(
        &mut self,
        extras: Extras,
        of: impl Fn(&Self, [usize; BATCH], &mut [Drive; BATCH]) + Sync,
    ) {
        let rows = match (extras.spans || self.rules.swell.heave, extras.grounds) {
            (true, _) => ROWS,
            (_, true) => GROUNDED_ROWS,
            _ => USUAL_ROWS,
        };
        let mut table = std::mem::take(&mut self.grains.drive);
        if table.rows() != rows {
            table = Table::zeros(rows, self.len());
        }
        self.extras = extras;
        table.fill(
            self.len(),
            #[inline(always)]
            |slots, rows| {
                let mut drives = [Drive::default(); BATCH];
                of(self, slots, &mut drives);
                assert!(rows.len() >= USUAL_ROWS);
                for (lane, drive) in drives.iter().enumerate() {
                    let (body, tag) = (self.body(slots[lane]), &self.grains.tags[slots[lane]]);
                    let mut set = |row: usize, value: f64| rows[row].0[lane] = value;
                    for axis in 0..2 {
                        set(WATER[axis], drive.water[axis]);
                        set(PUSH[axis], drive.air[axis] + drive.slope[axis]);
                        set(AIR[axis], drive.air[axis]);
                        set(START[axis], body.position()[axis]);
                    }
                    set(WATER_SPIN, drive.water_spin);
                    set(DRAG, drive.drag);
                    set(CORIOLIS, drive.coriolis);
                    set(DISPLACED, drive.displaced);
                    set(MASS, tag.mass + drive.load);
                    set(AREA, drive.area);
                    if extras.grounds {
                        set(GROUND, drive.ground);
                    }
                    if let Some([stirring, torque]) = drive.wide {
                        set(STIRRING[0], stirring);
                        set(STIRRING[1], 1.0);
                        set(AIR_TORQUE, torque);
                    }
                    let is_bare = drive.load == 0.0 || !body.is_free();
                    set(
                        INVERSE_MASS,
                        if is_bare { body.inverse_mass } else { (tag.mass + drive.load).recip() },
                    );
                }
                let [x, y, drags] = [rows[AIR[0]].0, rows[AIR[1]].0, rows[DRAG].0];
                rows[FREE_SPEED].0 = std::array::from_fn(|lane| {
                    let (x, y, drag) = (x[lane], y[lane], drags[lane]);
                    (x.norm(y) / drag).sqrt().when(drag > 0.0)
                });
            },
        );
        self.grains.drive = table;
    }

    /// Leaves the grains to each other.
    pub fn clear_drive(&mut self) {
        (self.grains.drive, self.extras) = Default::default();
    }

    /// The mass of what lies on a grain whose forcing are set, in kg.
    pub fn load(&self, slot: usize) -> f64 {
        self.grains.drive.get(slot, MASS) - self.grains.tags[slot].mass
    }

    /// Where a grain lay when its forcing were set.
    #[inline(always)]
    pub fn start(&self, slot: usize) -> [f64; 2] {
        START.map(|row| self.grains.drive.get(slot, row))
    }

    /// The most of its own radii that a grain of any rank has gone since its forcing were set.
    pub fn furthest_gone(&self) -> f64 {
        let (table, curvature) = (&self.grains.drive, self.rules.curvature);
        let of_batch = |(batch, bodies): (usize, &[Body])| {
            table.look_ahead(batch * BATCH, START[0], 2);
            let [xs, ys] = START.map(|row| table.batch(batch * BATCH, row));
            let square = |(body, (&x, &y)): (&Body, (&f64, &f64))| {
                let mut body = self.cell.wrapped(*body);
                let reach = body.radius * map_scale(body.x, body.y, curvature);
                if self.cell.is_periodic() {
                    let sides = self.cell.towards([x, y], body.position());
                    self.cell.shift(&mut body, sides);
                }
                ((body.x - x).powi(2) + (body.y - y).powi(2)) / (reach * reach)
            };
            bodies
                .iter()
                .zip(xs.iter().zip(ys))
                .map(square)
                .fold(0.0, |most, it| Real::max(it, most))
        };
        let batches = self.grains.bodies[..self.len()].par_chunks(BATCH).enumerate();
        self.ranks.max([batches.with_min_len(128).map(of_batch).reduce(|| 0.0, Real::max)])[0]
            .sqrt()
    }

    /// Whether the seabed holds any grain of any rank.
    pub fn grounds(&self) -> bool {
        self.extras.grounds
    }

    /// What the seabed has given a grain since its forcing were set, in N s.
    #[inline]
    pub fn seabed_impulse(&self, slot: usize) -> [f64; 2] {
        SEABED_IMPULSE
            .map(|row| if self.extras.grounds { self.grains.drive.get(slot, row) } else { 0.0 })
    }

    /// Whether any grain of any rank is wider than its cell.
    pub fn spans(&self) -> bool {
        self.extras.spans
    }

    /// For such a grain, what the air and the water have given its spin in `duration`, in N m s.
    pub fn spin_impulses(&self, slot: usize, duration: f64) -> Option<[f64; 2]> {
        let row = |row: usize| self.grains.drive.get(slot, row);
        (self.extras.spans && row(STIRRING[1]) > 0.0)
            .then(|| [row(AIR_TORQUE) * duration, row(SPIN_IMPULSE)])
    }

    /// The impulses on a grain whose forcing were set `duration` seconds ago.
    #[inline(always)]
    pub fn impulses(&self, slot: usize, duration: f64) -> Impulses {
        let table = &self.grains.drive;
        if table.rows() == 0 {
            return Impulses::default();
        }
        // Each grain of a batch asks for its share of the rows.
        table.look_ahead(slot, slot % BATCH * 3, 3);
        let own = table.numbers(slot);
        let vector = |[x, y]: [usize; 2]| [own(x), own(y)];
        let (air, push) = (vector(AIR), vector(PUSH));
        let mut gravity = [0, 1].map(|axis| (push[axis] - air[axis]) * duration);
        if self.rules.swell.heave {
            gravity = [0, 1].map(|axis| gravity[axis] + vector(SURGE_IMPULSE)[axis]);
        }
        let mut coriolis = vector(CORIOLIS_IMPULSE);
        if self.rules.vertical {
            // A slice does not rotate, and the sweep sums its lift in those rows.
            gravity[1] += std::mem::take(&mut coriolis[1]);
        }
        let air = air.map(|force| force * duration);
        Impulses { air, water: vector(DRAG_IMPULSE), coriolis, gravity }
    }

    /// The area of the ice on which air and water act on a grain, if they do, in m².
    #[inline]
    pub fn driven_area(&self, slot: usize) -> Option<f64> {
        (self.grains.drive.rows() > 0).then(|| self.grains.drive.get(slot, AREA))
    }

    /// The force of the water on a grain over its present speed through it, in kg/s.
    #[inline(always)]
    pub fn linear_drag(&self, slot: usize) -> f64 {
        let (table, body) = (&self.grains.drive, &self.grains.bodies[slot]);
        if table.rows() == 0 {
            return 0.0;
        }
        let (u, v) = (table.get(slot, WATER[0]) - body.u, table.get(slot, WATER[1]) - body.v);
        table.get(slot, DRAG) * (u * u + v * v).sqrt().max(self.rules.least_speed)
    }

    /// For a batch of slots: the most speed that wind and current would give each grain on its own,
    /// in m/s, and the inverse of the longest time for which its forcing may act in one kick.
    #[inline(always)]
    pub(super) fn drift_limits(&self, first: usize, bodies: &[&Body; BATCH]) -> [[f64; BATCH]; 2] {
        let table = &self.grains.drive;
        if table.rows() == 0 {
            return [[0.0; BATCH], [f64::INFINITY; BATCH]];
        }
        let [u, v, x, y, drag, free, turning] =
            [WATER[0], WATER[1], PUSH[0], PUSH[1], DRAG, FREE_SPEED, CORIOLIS]
                .map(|row| table.batch(first, row));
        let mut limits = [[0.0; BATCH]; 2];
        for (k, body) in bodies.iter().enumerate() {
            let speed = Real::max((u[k] - body.u).norm(v[k] - body.v), free[k]);
            let braking = drag[k] * Real::max(speed, self.rules.least_speed) * body.inverse_mass;
            let pushing = Real::max(x[k].norm(y[k]) * body.inverse_mass, braking * speed);
            let share = Real::max(braking, turning[k].abs());
            limits[0][k] = u[k].norm(v[k]) + free[k];
            limits[1][k] = Real::max(pushing / SLOW_SPEED, share / SLOW_SHARE);
        }
        if self.rules.vertical || self.grains.swell.rows() > 0 || self.extras.grounds {
            limits[1] = [f64::INFINITY; BATCH];
        }
        limits
    }
}
