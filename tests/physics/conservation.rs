//! What every law must keep, between grains of any size.

use std::f64::consts::TAU;

use floelink::GrainState;
use proptest::prelude::*;

use crate::scene::*;

prop_compose! {
    /// A floe that is about to strike one of radius 8 m at the origin, on the side at `bearing`.
    fn striker(bearing: f64)(
        radius in 3.0..14.0f64,
        thickness in 0.4..2.0f64,
        speed in 0.05..0.6f64,
        angle in -1.5..1.5f64,
        rim in -0.5..0.5f64,
    ) -> Floe {
        let (distance, heading) = (8.0 + radius + 1e-3, bearing + angle);
        floe(distance * bearing.cos(), distance * bearing.sin(), radius)
            .thick(thickness)
            .moving(-speed * heading.cos(), -speed * heading.sin())
            .spinning(rim / radius)
    }
}

prop_compose! {
    pub fn crowd()(one in striker(0.3), other in striker(2.9), rim in -0.3..0.3f64) -> [Floe; 3] {
        [one, floe(0.0, 0.0, 8.0).spinning(rim / 8.0), other]
    }
}

/// Momentum along x and y, and angular momentum about the origin over 10 m, in N s.
fn momenta(grains: &[GrainState]) -> [f64; 3] {
    grains.iter().fold([0.0; 3], |[px, py, turning], grain| {
        let (mass, [x, y], [u, v]) =
            (DENSITY * grain.area * grain.thickness, grain.position, grain.velocity);
        let own = x * v - y * u + 0.5 * grain.radius * grain.radius * grain.spin;
        [px + mass * u, py + mass * v, turning + mass * own / 10.0]
    })
}

pub fn turned([x, y]: [f64; 2], angle: f64) -> [f64; 2] {
    [x * angle.cos() - y * angle.sin(), x * angle.sin() + y * angle.cos()]
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn every_law_conserves_momentum_and_angular_momentum(floes in crowd()) {
        for law in LAWS {
            let mut model = scene(&floes, law);
            let (before, after) = (momenta(&model.all()), momenta(&model.run(3.0).all()));
            prop_assert_ne!(model.grain(1).velocity, [0.0; 2], "{:?}", law);
            for (before, after) in before.into_iter().zip(after) {
                prop_assert!((after - before).abs() < 1e-9 * floes[1].mass(), "{law:?}: {before} {after}");
            }
        }
    }

    #[test]
    fn turning_the_scene_turns_the_answer(floes in crowd(), angle in 0.0..TAU) {
        let outcome = |law: &[&str], angle: f64| {
            let turn = |f: Floe| Floe { position: turned(f.position, angle), velocity: turned(f.velocity, angle), ..f };
            let waves = format!("waves.components=[{{amplitude=0.3, period=6.0, direction={:?}}}]", 20.0 + angle.to_degrees());
            let air = format!("forcing={{wind={:?}, coriolis=1e-2}}", turned([9.0, 4.0], angle));
            let around = [waves.as_str(), &air, "drag.water_skin=5e-3"];
            scene(&floes.map(turn), &[law, &around].concat()).run(2.0).all()
        };
        for law in LAWS {
            for (plain, found) in outcome(law, 0.0).into_iter().zip(outcome(law, angle)) {
                let vectors = |grain: GrainState| [grain.position, grain.velocity, grain.tilt];
                for (expected, [x, y]) in vectors(plain).map(|v| turned(v, angle)).into_iter().zip(vectors(found)) {
                    prop_assert!((x - expected[0]).hypot(y - expected[1]) < 1e-6, "{law:?}: {plain:?} {found:?}");
                }
                prop_assert!((plain.spin - found.spin).abs() < 1e-6, "{law:?}");
            }
        }
    }

    #[test]
    fn the_order_of_the_grains_does_not_matter(floes in crowd()) {
        // A thickness that is drawn follows the ids.
        for law in LAWS.into_iter().filter(|law| !law[0].contains("thickness")) {
            let forward = scene(&floes, law).run(2.0).all();
            let backward = scene(&[floes[2], floes[1], floes[0]], law).run(2.0).all();
            for (one, other) in forward.iter().zip(backward.iter().rev()) {
                let [du, dv] = [0, 1].map(|axis| one.velocity[axis] - other.velocity[axis]);
                prop_assert!(du.hypot(dv) < 1e-6, "{law:?}: {one:?} {other:?}");
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    /// An undamped impact keeps its energy only as well as the step resolves it.
    #[test]
    fn no_impact_gains_energy(one in striker(0.0), rim in -0.5..0.5f64, on_wall in any::<bool>()) {
        let wall = "walls=[{from=[8.0, -500.0], to=[8.0, 500.0]}]";
        let floes = [one, floe(0.0, 0.0, 8.0).spinning(rim / 8.0)];
        let (floes, around) = if on_wall { (&floes[..1], &[wall][..]) } else { (&floes[..], &[][..]) };
        for law in LAWS {
            for (step, slack) in [("time.step_fraction=0.15", 5e-3), ("time.step_fraction=0.015", 1e-4)] {
                let mut model = scene(floes, &[law, around, &[step]].concat());
                let before = model.energy();
                let gain = model.run(2.5).energy() / before - 1.0;
                prop_assert!(gain < slack, "{law:?}, {step}: {gain}");
            }
        }
    }
}
