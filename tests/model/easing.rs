//! Seeded ice whose lightest grains are eased, beside that with the exact laws.

use proptest::prelude::*;

use super::{STORM, assert_momentum_closes, assert_near, budgets, everything, integral, with};

const EXACT: &str = "time.step_fraction=0.8";

/// A bonded pack that rings from a sudden shear, with nothing but its own laws to damp it.
const RINGING: &str = "
    grid = { nx = 6, ny = 6, dx = 1e4, dy = 1e4 }
    ice = { concentration = 1.0, thickness = 1.0, velocity = [0.02, 0.01] }
    bonds = { tensile_strength = inf, shear_strength = inf, compressive_strength = inf, gap = 400.0 }
    ridging = {}
    drag = { air_skin = 0.0, water_skin = 0.0 }";

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]
    #[test]
    fn the_chosen_step_gives_a_tight_pack_no_energy(
        seed in 1..100u64,
        spread in prop::sample::select(vec![1.0, 1.7, 3.0]),
        packing in 0.85..0.95f64,
        restitution in prop::sample::select(vec![0.1, 0.3, 1.0]),
    ) {
        let mut model = with(RINGING, &[
            &format!("ice.seed={seed}"),
            &format!("ice.radius=[1500, {}]", 1500.0 * spread),
            &format!("ice.packing={packing}"),
            &format!("contact.restitution={restitution}"),
        ]);
        let first = model.budget("kinetic_energy").unwrap();
        model.step(20_000.0).unwrap();
        let [kinetic, elastic] = budgets(&mut model, ["kinetic_energy", "elastic_energy"]);
        prop_assert!(kinetic + elastic < 1.05 * first, "{kinetic:e} + {elastic:e} from {first:e}");
    }
}

#[test]
fn eased_ice_takes_under_half_the_steps_and_presses_on_a_coast_as_hard() {
    let pack = "
        grid = { nx = 16, ny = 12, dx = 2e3, dy = 2e3 }
        ice = { concentration = 1.0, thickness = 0.4 }
        bonds = {}
        ridging = {}
        forcing.wind = [8.0, 0.0]";
    let [eased, exact] = [&[][..], &[EXACT]].map(|more| {
        let mut model = with(pack, more);
        (0..2).for_each(|_| model.step(7200.0).unwrap());
        assert_momentum_closes(&mut model);
        budgets(&mut model, ["steps", "force_on_coast_x"])
    });
    assert!(eased[0] < 0.5 * exact[0], "{eased:?} {exact:?}");
    let wind = 1.3 * 1.2e-3 * 64.0 * 32e3 * 24e3;
    assert_near(eased[1], wind, 0.03);
    assert_near(exact[1], wind, 0.03);
}

#[test]
fn the_usual_laws_give_the_bits_of_the_general_ones() {
    // Only 30 binary places of the exponent count, but it is no longer the usual one.
    let [usual, general] = ["1.0", "1.0000000000001"].map(|exponent| {
        let mut model = with(STORM, &[&format!("ridging.exponent={exponent}")]);
        model.step(1800.0).unwrap();
        assert!(model.budget("broken_bonds").unwrap() > 0.0);
        everything(&mut model)
    });
    assert!(usual == general);
}

#[test]
fn short_intervals_give_the_grid_every_impulse_whether_or_not_it_is_read() {
    let [mut read, mut unread, mut whole] = [0; 3].map(|_| with(STORM, &["time.coupling=60"]));
    let mut given = 0.0;
    for _ in 0..16 {
        read.step(60.0).unwrap();
        unread.step(60.0).unwrap();
        given += 60.0 * integral(&mut read, "air_stress_x");
        assert_near(given, read.budget("air_impulse_x").unwrap(), 1e-12);
    }
    assert!(everything(&mut read) == everything(&mut unread));

    whole.step(960.0).unwrap();
    assert_near(960.0 * integral(&mut whole, "air_stress_x"), given, 1e-12);
    assert!(whole.grains().unwrap() == read.grains().unwrap());
}

#[test]
fn an_eased_grain_sinks_no_deeper_into_a_coast_than_ridging_needs() {
    for modulus in [2e6, 5e6, 2e7] {
        let mut model = with(
            "grid = { nx = 10, ny = 2, dx = 25e3, dy = 25e3, periodic = [false, true] }
             ice = { concentration = 0.95, thickness = 0.1, merge_radius = 100.0 }
             ridging = {}
             forcing.wind = [30.0, 3.0]",
            &[&format!("contact.young_modulus={modulus}")],
        );
        model.step(43_200.0).unwrap();
        // A wall's contact is twice as wide as a pair's, which ridges at 6%.
        let depth = |it: &floelink::GrainState| 1.0 - (25e4 - it.position[0]) / it.radius;
        let deepest = model.grains().unwrap().iter().map(depth).fold(0.0, f64::max);
        assert!(deepest > 0.0 && deepest < 0.15, "{modulus}: {deepest}");
    }
}
