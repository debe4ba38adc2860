//! From the constants of a case to the laws that the engine sweeps.

use std::sync::Arc;

use super::pack::Scale;
use crate::config::Case;
use crate::config::laws::{
    self, BondLaw, Bonds, ContactArea, ContactLaw, Ridging, RidgingLaw, Senses,
};
use crate::dem::{Class, Kernel, Motion, Role, Rules, Sweeper, Swell};
use crate::physics::beam::Beam;

use crate::physics::four_sense::{FourSense, Hold};
use crate::physics::friction_ridging::FrictionRidging;
use crate::physics::hertz::{Hertz, Viscosity};
use crate::physics::joined::Joined;
use crate::physics::joint::{Brittle, Joint, Strength};
use crate::physics::linear::{Linear, shear_ratio};
use crate::physics::spring::Dashpot;
use crate::physics::thickening::Thickening;
use crate::physics::touch::{Contact, NoRidging, Touch};

use crate::physics::viscous_plastic::ViscousPlastic;
use crate::physics::{GRAVITY, Law};

/// The gap across which grains bond unless the case gives one, as a share of the mean radius.
const USUAL_GAP: f64 = 0.05;

/// One kind of ice.
#[derive(Clone, Copy, Debug)]
pub struct Material {
    pub density: f64,
    pub young_modulus: f64,
    poisson_ratio: f64,
    friction: f64,
    /// Its own, in place of that of `[ridging]`.
    toughness: Option<f64>,
}

/// The kinds of ice of a case, by their numbers.
pub fn materials(case: &Case) -> Vec<Material> {
    let plain = Material {
        density: case.ice.density,
        young_modulus: case.contact.young_modulus,
        poisson_ratio: case.contact.poisson_ratio,
        friction: case.contact.friction,
        toughness: None,
    };
    let special = case.kinds.values().map(|kind| Material {
        density: kind.density.unwrap_or(plain.density),
        young_modulus: kind.young_modulus.unwrap_or(plain.young_modulus),
        poisson_ratio: kind.poisson_ratio.unwrap_or(plain.poisson_ratio),
        friction: kind.friction.unwrap_or(plain.friction),
        toughness: kind.fracture_toughness,
    });
    [plain].into_iter().chain(special).collect()
}

/// The rules of a case. `forgives` is that of [`Touch`].
pub fn rules(case: &Case, curvature: f64, scale: &Scale, forgives: bool) -> Rules {
    let materials = materials(case);

    let waves = case.waves.as_ref();
    let swell = waves.map_or_else(Swell::default, |waves| Swell {
        tilt: waves.tilt,
        heave: waves.heave,
        current: waves.current,
        ramp: waves.ramp.seconds(),
    });
    let (mut classes, has_joints) = (Vec::new(), scale.parcels.is_some());
    for (kinds, (joint, _)) in kind_pairs(case).zip(joints(case, scale)) {
        if has_joints {
            let law = Arc::new(joint);
            classes.push(Class { role: Role::Contact, kinds, watches: false, law, joined: None });
            continue;
        }
        let both = kinds.map(|kind| materials[usize::from(kind)]);
        let beam = beam(case, kinds, scale, swell.tilt);
        let (law, joined) = contact(case, both, (forgives, beam));
        classes.push(Class { role: Role::Contact, kinds, watches: true, law, joined: None });
        if let Some(beam) = beam {
            let (watches, law) = (beam.on_touch, Arc::new(beam));
            classes.push(Class { role: Role::Bond, kinds, watches, law, joined });
        }
    }
    let motion = |group: &crate::config::domain::Group| Motion {
        from: group.initial_velocity,
        to: group.velocity,
        ramp: group.ramp.seconds(),
    };
    Rules {
        classes,
        groups: case.groups.iter().map(motion).collect(),
        curvature,
        turning_angle: case.drag.turning_angle.to_radians(),
        least_speed: case.drag.least_water_speed,
        has_joints,
        vertical: case.grid.as_ref().is_some_and(|mesh| mesh.vertical),
        swell,
        ledger: case.output.energy,
        notes_breaks: case.output.bonds,
        too_soft: Some(format!(
            "Raise {}{}.",
            stiffness_key(case),
            if case.ridging.is_some() {
                ""
            } else {
                ", or add a [ridging] table so that it yields"
            }
        )),
        seed: case.ice.seed,
    }
}

/// Each two kinds of ice, in the order of the classes.
fn kind_pairs(case: &Case) -> impl Iterator<Item = [u16; 2]> {
    let count = 1 + case.kinds.len() as u16;
    (0..count).flat_map(move |first| (0..count).map(move |second| [first, second]))
}

/// The strength of parcels.
pub fn strength(case: &Case) -> Strength {
    let Ridging { strength, exponent, concentration_factor, .. } = case.pack();
    Strength { constant: strength, exponent, concentration_factor }
}

/// The joint of each class of parcels. If they bond, whether they do so as soon as they touch.
pub fn joints(case: &Case, scale: &Scale) -> Vec<(Joint, Option<bool>)> {
    let (materials, strength) = (materials(case), case.pack().strength);
    let joint = |kinds: [u16; 2]| {
        let [a, b] = kinds.map(|kind| materials[usize::from(kind)]);
        let (mixture, bonds) = (Mixture::of(case, [a, b]), bonds(case, kinds));
        let brittle = |table: &Bonds| {
            let [tension, compression, shear] = strengths(table).map(|stress| stress / strength);
            // Unless the case says otherwise, a bond is crushed where the ice would ridge.
            Brittle {
                tension,
                shear,
                compression: table.compressive_strength.map_or(1.0, |_| compression),
            }
        };
        let joint = Joint {
            sound_speed: (a.young_modulus / a.density).min(b.young_modulus / b.density).sqrt(),
            shear_ratio: mixture.shear_ratio,
            friction: mixture.friction,
            bond: bonds.as_ref().map(brittle).unwrap_or_default(),
            least_radius: scale.smallest_radius,
        };
        (joint, bonds.map(|table| table.refreeze_on_touch.unwrap_or(false)))
    };
    kind_pairs(case).map(joint).collect()
}

/// The key that sets how stiff a contact is.
fn stiffness_key(case: &Case) -> &'static str {
    match case.contact.law {
        ContactLaw::ViscousPlastic => "contact.plastic_limit and contact.shear_stiffness",
        ContactLaw::Hertz if case.contact.stiffness.is_some() => "contact.stiffness",
        _ => "contact.young_modulus",
    }
}

/// What two kinds of ice make of a contact: springs in series, and the lower friction.
#[derive(Clone, Copy)]
struct Mixture {
    young_modulus: f64,
    shear_ratio: f64,
    friction: f64,
}

impl Mixture {
    fn of(case: &Case, both: [Material; 2]) -> Self {
        let (new_ice, poisson) =
            (both.map(|ice| ice.young_modulus), both.map(|ice| ice.poisson_ratio));
        Self {
            young_modulus: new_ice[0] * (2.0 * new_ice[1] / (new_ice[0] + new_ice[1])),
            shear_ratio: case
                .contact
                .shear_ratio
                .unwrap_or(shear_ratio(0.5 * (poisson[0] + poisson[1]))),
            friction: both[0].friction.min(both[1].friction),
        }
    }
}

/// A contact law, and where that is compiled with the bond, the two together.
type Contacts = (Arc<dyn Kernel>, Option<Arc<dyn Sweeper>>);

fn joined(contact: impl Law + Copy, bond: Option<Beam>) -> Contacts {
    (Arc::new(contact), bond.map(|bond| Arc::new(Joined { contact, bond }) as Arc<dyn Sweeper>))
}

fn contact(case: &Case, both: [Material; 2], (forgives, bond): (bool, Option<Beam>)) -> Contacts {
    let table = &case.contact;
    let (new_ice, poisson) = (both.map(|ice| ice.young_modulus), both.map(|ice| ice.poisson_ratio));
    let mixture = Mixture::of(case, both);
    let Mixture { young_modulus, shear_ratio, friction } = mixture;
    let dashpot = Dashpot::with_restitution(table.restitution);
    let ridges = Ridges { case, both, mixture, forgives };
    let law = match table.law {
        ContactLaw::Linear => {
            let contact = Linear { young_modulus, shear_ratio, friction, dashpot };
            if case.ridging.is_none() {
                return joined(Touch { contact, ridging: NoRidging, forgives }, bond);
            }
            if let Some(ridging) = case.thickening().map(thickening) {
                return joined(Touch { contact, ridging, forgives }, bond);
            }
            ridges.with(contact)
        }
        ContactLaw::Hertz => ridges.with(match table.stiffness {
            Some(modulus) => {
                let viscosity = Viscosity::Given(table.damping.unwrap_or_default());
                Hertz { modulus, viscosity, friction }
            }
            None => Hertz::from_materials(new_ice, poisson, table.restitution, friction),
        }),
        ContactLaw::ViscousPlastic => ridges.with(ViscousPlastic {
            viscosity: table.viscosity.unwrap_or_default(),
            plastic_limit: table.plastic_limit.unwrap_or_default(),
            shear_stiffness: table.shear_stiffness.unwrap_or_default(),
            friction,
        }),
        ContactLaw::FourSense => ridges.with(FourSense {
            young_modulus: new_ice,
            spheres: table.area == ContactArea::Sphere,
            shear_ratio,
            alpha: [table.twist_stiffness, table.roll_stiffness],
            breaking_strain: table.breaking_strain,
            beta: [table.shear_cohesion, table.twist_cohesion, table.roll_cohesion],
            friction,
            rolling_friction: table.rolling_friction,
            dashpot,
            initial: holds(table.initial),
            later: holds(table.later),
            gap: table.gap,
        }),
    };
    (law, None)
}

fn holds(senses: Senses) -> [Hold; 4] {
    [senses.normal, senses.shear, senses.twist, senses.roll].map(|hold| match hold {
        laws::Hold::Free => Hold::Free,
        laws::Hold::Bonded => Hold::Bonded,
        laws::Hold::Fragile => Hold::Fragile,
        laws::Hold::Plastic => Hold::Plastic,
    })
}

/// Joins a contact law of any type to the ridging law of a case.
struct Ridges<'a> {
    case: &'a Case,
    both: [Material; 2],
    mixture: Mixture,

    forgives: bool,
}

impl Ridges<'_> {
    fn with<C: Contact>(&self, contact: C) -> Arc<dyn Kernel> {
        let Self { case, both, mixture, forgives } = *self;
        let Some(table) = &case.ridging else {
            return Arc::new(Touch { contact, ridging: NoRidging, forgives });
        };
        match table.law {
            RidgingLaw::Thickening => {
                let ridging = thickening(table);
                Arc::new(Touch { contact, ridging, forgives })
            }
            RidgingLaw::Friction => {
                let [one, other] =
                    both.map(|ice| ice.toughness.unwrap_or(table.fracture_toughness));
                let ridging = FrictionRidging {
                    toughness: one.min(other),
                    buoyancy: both.map(|ice| (case.drag.water_density - ice.density) * GRAVITY),
                    friction: table.friction.unwrap_or(mixture.friction),
                    shear_modulus: mixture.young_modulus * mixture.shear_ratio,
                };
                Arc::new(Touch { contact, ridging, forgives })
            }
        }
    }
}

fn thickening(table: &Ridging) -> Thickening {
    Thickening { strength: table.strength, exponent: table.exponent }
}

/// The keys of the bonds between two kinds of ice, if they bond.
fn bonds(case: &Case, kinds: [u16; 2]) -> Option<Bonds> {
    let outer = case.bonds.as_ref()?;
    let joins = |table: &&Bonds| {
        let named = table.between.iter().flatten().filter_map(|name| case.kind_number(name).ok());
        let named: Vec<u16> = named.collect();
        named == kinds || named == [kinds[1], kinds[0]]
    };
    let inner = outer.kinds.iter().rfind(joins).unwrap_or(outer);
    macro_rules! merged {
    ($($name:ident)*) => {
        Bonds { $($name: inner.$name.or(outer.$name),)* ..Bonds::default() }
    };
}
    let table = merged!(
        law gap young_modulus thickness length_factor radius_factor stiffness_ratio damping
        tensile_strength compressive_strength shear_strength relaxation_time refreeze_on_touch
    );
    (table.law != Some(BondLaw::None)).then_some(table)
}

/// Of bonds in tension, compression and shear, in Pa.
fn strengths(table: &Bonds) -> [f64; 3] {
    [
        table.tensile_strength.unwrap_or(1e5),
        table.compressive_strength.unwrap_or(1e6),
        table.shear_strength.unwrap_or(1e6),
    ]
}

/// The bond between two kinds of disks, if they bond.
pub fn beam(case: &Case, kinds: [u16; 2], scale: &Scale, tilts: bool) -> Option<Beam> {
    let table = bonds(case, kinds)?;
    let [tensile_strength, compressive_strength, shear_strength] = strengths(&table);
    Some(Beam {
        gap: table.gap.unwrap_or(USUAL_GAP * scale.mean_radius),
        young_modulus: table.young_modulus.unwrap_or(case.contact.young_modulus),
        thickness: table.thickness.map(|span| span.0),
        length_factor: table.length_factor.unwrap_or(1.0),
        radius_factor: table.radius_factor.unwrap_or(1.0),
        stiffness_ratio: table.stiffness_ratio.unwrap_or(2.5),
        tensile_strength,
        compressive_strength,
        shear_strength,
        crushing: case
            .thickening()
            .filter(|_| table.compressive_strength.is_none())
            .map(thickening),
        damping: table.damping.unwrap_or(0.0),
        relaxation_rate: table.relaxation_time.map_or(0.0, |time| time.seconds().recip()),
        on_touch: table.refreeze_on_touch.unwrap_or(false),
        tilts,
        heaves: case.heaves(),
        spans: scale.has_outlines,
    })
}
