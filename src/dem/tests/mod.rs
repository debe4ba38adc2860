//! What only the engine's insides can show. Its physics is tested through the model, in `tests/`.

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::sync::Arc;

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};

use super::neighbours::Search;
use super::*;
use crate::physics::beam::Beam;
use crate::physics::linear::Linear;
use crate::physics::spring::Dashpot;
use crate::physics::thickening::Thickening;
use crate::physics::touch::Touch;

fn scattered(seed: u64, count: u64, side: f64, [usual, rare]: [f64; 2]) -> Vec<Grain> {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(seed);
    let grain = |id| {
        let radius = usual * (rare / usual).powf(random.random::<f64>().powi(3));
        let [x, y, u, v] = [side, side, 0.1, 0.1].map(|scale| scale * random.random::<f64>());
        let mass = 900.0 * PI * radius * radius;
        let body = Body { x, y, u, v, spin: 0.0, radius, thickness: 1.0, inverse_mass: 1.0 / mass };
        Grain { body, tag: Tag { id, mass, ..Tag::default() }, ..Grain::default() }
    };
    (0..count).map(grain).collect()
}

proptest! {
    #![proptest_config(crate::testing::seeded(24))]
    #[test]
    fn the_search_finds_each_near_pair_once_when_radii_span_100_to_1(seed: u64, periodic: [bool; 2], mostly_large: bool) {
        let (side, margin) = (500.0, 0.3);
        let radii = if mostly_large { [100.0, 1.0] } else { [1.0, 100.0] };
        let bodies: Vec<Body> = scattered(seed, 400, side, radii).iter().map(|grain| grain.body).collect();
        let cell = Cell::new(periodic.map(|wraps| wraps.then_some(side)));
        let found = Search::new(&bodies, margin, &cell, 0.0).pairs().concat();
        let pairs: BTreeSet<_> = found.iter().map(|pair| (pair.one.min(pair.other), pair.one.max(pair.other))).collect();
        prop_assert_eq!(pairs.len(), found.len());

        let is_near = |&(one, other): &(u32, u32)| {
            let (a, b) = (bodies[one as usize], bodies[other as usize]);
            let [x, y] = [0, 1].map(|axis| {
                let apart = (a.position()[axis] - b.position()[axis]).abs();
                if periodic[axis] { apart.min(side - apart) } else { apart }
            });
            x.hypot(y) < a.radius + b.radius + 2.0 * margin
        };
        let all = (0..400).flat_map(|one| (one + 1..400).map(move |other| (one, other)));
        prop_assert_eq!(pairs, all.filter(is_near).collect());
    }
}

#[test]
fn every_set_of_vector_instructions_gives_the_same_bits() {
    let run = |instructions| {
        let dashpot = Dashpot::with_restitution(0.5);
        let contact = Linear { young_modulus: 2e7, shear_ratio: 0.8, friction: 0.3, dashpot };
        let ridging = Thickening { strength: 2e3, exponent: 1.5 };
        let law = Arc::new(Touch { contact, ridging, forgives: true });
        let classes =
            vec![Class { role: Role::Contact, kinds: [0; 2], watches: true, law, joined: None }];
        let cell = Cell::new([Some(700.0); 2]);
        let rules = Rules { classes, turning_angle: 0.2, ..Rules::default() };
        let mut engine = Engine::new(rules, cell, Walls::new(&[], cell, 0.0), Ranks::default());
        engine.instructions = instructions;
        engine.add(scattered(3, 701, 700.0, [8.0, 20.0]));
        engine.begin(Role::Contact, |_| true);
        let drive =
            drive::Drive { air: [50.0, 0.0], drag: 1e3, coriolis: 1e-4, ..Default::default() };
        engine.set_drives(Default::default(), |_, _, drives| drives.fill(drive));
        engine.advance(5.0, 500, &engine.limits()).unwrap();
        let mut grains: Vec<Grain> = engine.grains().collect();
        grains.sort_by_key(|grain| grain.tag.id);
        grains
    };
    let all: Vec<_> = Instructions::available().into_iter().map(run).collect();
    assert!(all[0].iter().any(|grain| grain.body.thickness > 1.0 && grain.body.spin != 0.0));
    assert!(all.iter().all(|grains| *grains == all[0]));
}

#[test]
fn a_bond_outlasts_new_lists_though_its_grains_are_not_near() {
    let inf = f64::INFINITY;
    let beam = Beam {
        gap: 50.0,
        young_modulus: 2e7,
        thickness: None,
        length_factor: 1.0,
        radius_factor: 1.0,
        stiffness_ratio: 2.5,
        tensile_strength: inf,
        compressive_strength: inf,
        shear_strength: inf,
        crushing: None,
        damping: 0.0,
        relaxation_rate: 0.0,
        on_touch: true,
        tilts: false,
        heaves: false,
        spans: false,
    };
    let class =
        Class { role: Role::Bond, kinds: [0; 2], watches: true, law: Arc::new(beam), joined: None };
    let (rules, cell) = (Rules { classes: vec![class], ..Rules::default() }, Cell::new([None; 2]));
    let mut engine = Engine::new(rules, cell, Walls::new(&[], cell, 0.0), Ranks::default());
    // Gaps of 0, 40 and 60 m, of which the first two are bonded.
    let places = scattered(1, 4, 1.0, [10.0; 2]).into_iter().zip([0.0, 20.0, 80.0, 160.0]);
    engine.add(places.map(|(grain, x)| Grain { body: Body { x, y: 0.0, ..grain.body }, ..grain }));
    engine.begin(Role::Bond, |_| true);
    for _ in 0..2 {
        engine.prepare();
        let bonds = engine.records().swap_remove(0);
        assert_eq!(bonds.ends, [[0, 1], [1, 2]]);
        assert_eq!(bonds.values, [20.0, 0.0, 0.0, 60.0, 0.0, 0.0]);
    }
}
