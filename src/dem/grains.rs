//! Where the grains are kept.

use super::pages::roomy;
use super::table::Table;
use crate::physics::{Disk, Real};

/// What the sweep needs of a grain: one cache line.
///
/// The position is in the plane. Everything else is a true value, with vectors along the plane's
/// axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Body<R = f64> {
    pub x: R,
    pub y: R,
    pub u: R,
    pub v: R,
    pub spin: R,
    pub radius: R,
    pub thickness: R,
    /// Zero for a grain whose motion is prescribed.
    pub inverse_mass: R,
}

impl Body {
    #[inline(always)]
    pub fn position(&self) -> [f64; 2] {
        [self.x, self.y]
    }

    pub fn numbers(&self) -> [f64; 8] {
        [self.x, self.y, self.u, self.v, self.spin, self.radius, self.thickness, self.inverse_mass]
    }

    /// From the first eight of some numbers.
    pub fn from_numbers(numbers: &[f64]) -> Self {
        let [x, y, u, v, spin, radius, thickness, inverse_mass] =
            std::array::from_fn(|k| numbers[k]);
        Self { x, y, u, v, spin, radius, thickness, inverse_mass }
    }

    #[inline(always)]
    pub fn is_free(&self) -> bool {
        self.inverse_mass > 0.0
    }
}

/// Length in the plane over true length at a point. `curvature` is 1/4R² on a sphere, else zero.
#[inline(always)]
pub fn map_scale<R: Real>(x: R, y: R, curvature: f64) -> R {
    (x * x + y * y) * curvature + 1.0
}

/// Four numbers that are read and written together.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(32))]
pub struct Quad(pub [f64; 4]);

/// A grain's motion out of the plane: its [`Grain::tilt`], and then its [`Grain::heave`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Bobbing {
    pub tilt: [f64; 4],
    /// The last is spare.
    pub heave: [f64; 4],
}

/// The rest of a grain, which the sweep does not read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tag {
    /// Names the grain for as long as it exists. Pairs are oriented by it.
    pub id: u64,
    /// In kg.
    pub mass: f64,
    /// The area of sea that it covered when last tallied, in m².
    pub cover: f64,
    /// For a parcel, the sea that it stands for, open water included, in m².
    pub sea: f64,
    /// How far a floe at its real size has turned, in rad.
    pub angle: f64,
    /// How many of its bonds have broken. Those of a parcel count until they heal.
    pub broken: u32,
    /// The group whose motion it follows, counted from 1; zero for none.
    pub group: u16,
    /// Its kind of ice.
    pub kind: u16,
}

/// One whole grain.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Grain {
    pub body: Body,
    pub tag: Tag,
    /// Slope along x and y, then the rate of each.
    pub tilt: [f64; 4],
    /// Its rise in m, the rate of that, and the area of ice that each of its bonds bends for, in m².
    pub heave: [f64; 3],
}

impl Grain {
    /// How many numbers it is sent and saved as.
    pub const NUMBERS: usize = 23;

    /// The id, the body, most of the tag, the tilt, the sea, the angle and the heave.
    pub fn numbers(&self) -> [f64; Self::NUMBERS] {
        let (tag, [x, y, u, v, spin, radius, thickness, inverse_mass]) =
            (self.tag, self.body.numbers());
        let [broken, group, kind] = [tag.broken, tag.group.into(), tag.kind.into()].map(f64::from);
        let ([a, b, c, d], id) = (self.tilt, tag.id as f64);
        [
            id,
            x,
            y,
            u,
            v,
            spin,
            radius,
            thickness,
            inverse_mass,
            tag.mass,
            tag.cover,
            broken,
            group,
            kind,
            a,
            b,
            c,
            d,
            tag.sea,
            tag.angle,
            self.heave[0],
            self.heave[1],
            self.heave[2],
        ]
    }

    pub fn from_numbers(numbers: &[f64]) -> Self {
        let [mass, cover, broken, group, kind, tilt @ .., sea, angle, rise, rate, section]: [f64;
            14] = std::array::from_fn(|k| numbers[9 + k]);
        let (id, broken, group, kind) =
            (numbers[0] as u64, broken as u32, group as u16, kind as u16);
        Self {
            body: Body::from_numbers(&numbers[1..]),
            tag: Tag { id, mass, cover, sea, angle, broken, group, kind },
            tilt,
            heave: [rise, rate, section],
        }
    }

    #[inline(always)]
    pub fn disk(&self) -> Disk {
        Disk { radius: self.body.radius, thickness: self.body.thickness, mass: self.tag.mass }
    }
}

/// The grains, in the order of the sweep. An index into these arrays is a slot.
#[derive(Clone, Debug, Default)]
pub struct Grains {
    /// Longer than `tags` while the neighbour lists hold ghosts.
    pub bodies: Vec<Body>,
    pub tags: Vec<Tag>,
    /// As long as `bodies`, if grains tilt.
    pub tilts: Option<Vec<Bobbing>>,
    /// The rows of [`super::drive`]; none where nothing but other grains acts.
    pub drive: Table,
    /// The rows of [`super::drive::swell`]; none without waves.
    pub swell: Table,
    /// How many are this rank's. Those after them are copies of other ranks' grains.
    pub owned: usize,
}

impl Grains {
    /// Without ghosts.
    pub fn len(&self) -> usize {
        self.tags.len()
    }

    /// How many of a grain's numbers change in a step.
    pub fn moving_numbers(&self) -> usize {
        if self.tilts.is_some() { 14 } else { 8 }
    }

    #[inline(always)]
    pub fn get(&self, slot: usize) -> Grain {
        // Read through one address, it costs nothing where it is not used.
        const LEVEL: &Bobbing = &Bobbing { tilt: [0.0; 4], heave: [0.0; 4] };
        let &Bobbing { tilt, heave: [heave @ .., _] } =
            self.tilts.as_ref().map_or(LEVEL, |tilts| &tilts[slot]);
        Grain { body: self.bodies[slot], tag: self.tags[slot], tilt, heave }
    }

    pub fn set(&mut self, slot: usize, grain: &Grain) {
        (self.bodies[slot], self.tags[slot]) = (grain.body, grain.tag);
        if let Some(tilts) = &mut self.tilts {
            tilts[slot] = {
                let [rise, rate, section] = grain.heave;
                Bobbing { tilt: grain.tilt, heave: [rise, rate, section, 0.0] }
            };
        }
    }

    pub fn push(&mut self, grain: &Grain) {
        self.tags.push(grain.tag);
        self.resize_bodies(self.len());
        self.set(self.len() - 1, grain);
    }

    /// Counts every grain as this rank's own.
    pub fn own_all(&mut self) {
        self.owned = self.len();
        self.drive.resize(self.owned);
        self.swell.resize(self.owned);
    }

    /// Makes room for ghosts, or drops them.
    pub fn resize_bodies(&mut self, slots: usize) {
        self.bodies.resize(slots, Body::default());
        if let Some(tilts) = &mut self.tilts {
            tilts.resize(slots, Bobbing::default());
        }
    }

    /// Keeps these slots, in this order; the first `owned` of them are this rank's.
    pub fn pick(&mut self, slots: &[u32], owned: usize) {
        fn picked<T: Copy>(items: &[T], slots: &[u32]) -> Vec<T> {
            // The spare room is for ghosts, and costs nothing until it is touched.
            let mut picked = roomy(slots.len() + slots.len() / 4 + 64);
            picked.extend(slots.iter().map(|&slot| items[slot as usize]));
            picked
        }
        self.bodies = picked(&self.bodies, slots);
        self.tags = picked(&self.tags, slots);
        self.tilts = self.tilts.as_ref().map(|tilts| picked(tilts, slots));
        self.drive = self.drive.pick(&slots[..owned]);
        self.swell = self.swell.pick(&slots[..owned]);
        self.owned = owned;
    }
}
