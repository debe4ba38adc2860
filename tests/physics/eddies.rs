//! Floes that are wider than their cells, in uneven air and water.

use std::f64::consts::PI;

use floelink::Model;

use crate::scene::*;

const SEA: &str = "{ nx = 80, ny = 80, dx = 1e3, dy = 1e3, origin = [-4e4, -4e4] }";
const DRAG: &str = "drag.water_skin=5e-3";

/// The turning of a Gaussian eddy with a radius of 10 km, as a share of its core's.
fn eddy(distance: f64) -> f64 {
    (-(distance / 1e4).powi(2)).exp()
}

/// The integral of a function of the distance, times its fourth power, over a radius.
fn moment(radius: f64, of: impl Fn(f64) -> f64) -> f64 {
    (0..2000)
        .map(|k| radius * (f64::from(k) + 0.5) / 2000.0)
        .map(|r| of(r) * r.powi(4) * radius / 2000.0)
        .sum()
}

/// The share of the core's rate at which quadratic drag gives a disk no torque.
fn balance(radius: f64) -> f64 {
    let torque = |rate: f64| moment(radius, |r| (eddy(r) - rate) * (eddy(r) - rate).abs());
    (0..40).fold([0.0, 1.0], |[low, high]: [f64; 2], _| {
        let middle = 0.5 * (low + high);
        if torque(middle) > 0.0 { [middle, high] } else { [low, middle] }
    })[0]
}

fn stirred(mut model: Model, name: &str, rate: f64) -> Model {
    set_vectors(&mut model, name, |x, y| [-y, x].map(|it| it * rate * eddy(x.hypot(y))));
    model
}

#[test]
fn a_disk_and_an_outline_turn_on_an_eddy_at_the_rate_that_has_no_torque() {
    for (radius, published) in [(5e3, 0.845), (1e4, 0.526), (2e4, 0.132)] {
        assert_close(balance(radius), published, 0.005);
        let ring: Vec<_> = (0..90)
            .map(|k| (f64::from(k) * PI / 45.0).sin_cos())
            .map(|(y, x)| [radius * x, radius * y])
            .collect();
        let outline = format!("ice.outlines={ring:?}");
        let both = [
            scene_on(SEA, &[floe(0.0, 0.0, radius)], &[DRAG]),
            scene_on(SEA, &[], &[DRAG, &outline, "ice.thickness=1", "contact.young_modulus=2e5"]),
        ];
        for model in both {
            let mut model = stirred(model, "current", 2e-5);
            assert_close(model.run(1e5).floes().unwrap()[0].spin / 2e-5, published, 0.03);
        }
    }
}

#[test]
fn wind_with_a_curl_turns_a_floe_until_the_water_holds_it() {
    let air = ["drag.air_density=1.25", "drag.air_skin=2e-3", DRAG];
    let mut model = stirred(scene_on(SEA, &[floe(0.0, 0.0, 1e4)], &air), "wind", 2e-3);
    let expected =
        2e-3 * (2.5e-3 / 5.0 * moment(1e4, |r| eddy(r).powi(2)) / moment(1e4, |_| 1.0)).sqrt();
    assert_close(model.run(4e4).grain(0).spin, expected, 0.02);
    assert!(imbalance(&mut model) < 0.01 && lost_momentum(&mut model) < 1e-9);
}

#[test]
fn the_ocean_gains_the_momentum_and_the_angular_momentum_that_a_floe_loses() {
    for (radius, speed) in [(1.2e3, 0.0), (1e4, 0.0), (1e4, 0.1)] {
        let disk = floe(300.0, -800.0, radius).spinning(0.2 / radius).moving(speed, 0.0);
        let mut model = scene_on(SEA, &[disk], &[DRAG]);
        let totals = |model: &mut Model| {
            let it = model.grain(0);
            let orbit = it.position[0] * it.velocity[1] - it.position[1] * it.velocity[0];
            [it.velocity[0], orbit + 0.5 * radius * radius * it.spin].map(|it| it * disk.mass())
        };
        let (before, after) = (totals(&mut model), totals(model.run(3600.0)));
        let ([xs, ys], [east, north]) = (
            model.centres(),
            ["x", "y"].map(|it| model.field(&format!("ocean_stress_{it}")).unwrap()),
        );
        let given: f64 = (0..xs.len()).map(|k| 3.6e9 * (xs[k] * north[k] - ys[k] * east[k])).sum();
        assert_close(given, before[1] - after[1], 0.002);
        assert!(
            (3.6e9 * east.iter().sum::<f64>() - (before[0] - after[0])).abs() < 1e-9 * disk.mass()
        );
        let cover = model.field("concentration").unwrap();
        assert_close(1e6 * cover.iter().sum::<f64>(), PI * radius * radius, 1e-9);
        assert!(
            (0..xs.len())
                .all(|k| xs[k].hypot(ys[k]) < radius + 3e3 || (cover[k], east[k]) == (0.0, 0.0))
        );
    }
}
