//! The fits, on points made from known laws.

use floelink::rheology::fit::{
    Fit, Shape, Status, Strength, flow_aspect, linear_friction, saturating_friction, strength_law,
};
use floelink::rheology::{Curve, Point, Quantity, Values};

use super::{Noise, assert_near, viscous_plastic};

/// Each estimate lies within four of its own errors, and those are small.
#[track_caller]
fn assert_recovers(fit: &Fit, truth: &[f64], largest_errors: &[f64]) {
    for ((estimate, &truth), &largest) in fit.estimates.iter().zip(truth).zip(largest_errors) {
        assert!(estimate.status == Status::Fitted && estimate.error < largest, "{fit:?}");
        assert_near(estimate.value, truth, 4.0 * estimate.error);
    }
}

/// Stresses on a shape, by its formula, with noise of a share of the strength.
fn stresses(shape: Shape, law: [f64; 3], blur: f64, noise: &mut Noise) -> Vec<[f64; 2]> {
    let [strength, form, k] = law;
    let on_curve = |step: i32| {
        let x = -k + (1.0 + k) * (f64::from(step) + 0.5) / 30.0;
        match shape {
            Shape::Ellipse => [x, ((x + k) * (1.0 - x)).sqrt() / form],
            Shape::MohrCoulomb if step % 5 == 0 => [1.0, 0.7 * form * (x + k)],
            Shape::MohrCoulomb => [x, form * (x + k)],
            Shape::Teardrop => [x, form * (x + k) * (1.0 - x).sqrt()],
            Shape::Lens => [x, form * (x + k) * (1.0 - x)],
        }
    };
    (0..30).map(|step| on_curve(step).map(|x| strength * (x + blur * noise.normal()))).collect()
}

/// A curve through stresses that run from divergence to `last` degrees.
fn curve(stresses: &[[f64; 2]], last: f64) -> Curve {
    let point = |(heading, &[p, q]): (usize, &[f64; 2])| {
        let direction = last * heading as f64 / (stresses.len() - 1) as f64;
        let (shear, divergence) = direction.to_radians().sin_cos();
        let values = Values::from_fn(|of| match of {
            Quantity::Pressure => p,
            Quantity::ShearStress => q,
            Quantity::Divergence => divergence,
            Quantity::Shear => shear,
            _ => 1.0,
        });
        Point { member: 0, sample: 0, heading, exchanged: false, used: true, weight: 1.0, values }
    };
    let points: Vec<_> = stresses.iter().enumerate().map(point).collect();
    Curve::new(&points.iter().collect::<Vec<_>>(), false)
}

#[test]
fn each_shape_is_recovered_and_told_from_the_others() {
    let mut noise = Noise::new(1);
    let forms = [[1.2, 3.0], [0.3, 0.8], [0.7, 1.3], [0.9, 1.5]];
    for (shape, [low, high]) in Shape::ALL.into_iter().zip(forms) {
        for _ in 0..4 {
            let strength = 10f64.powf(noise.between(-2.0, 6.0));
            let law = [strength, noise.between(low, high), noise.between(0.05, 0.3)];
            let curve = curve(&stresses(shape, law, 0.005, &mut noise), 180.0);
            let fit = curve.shapes[shape as usize].as_ref().unwrap();
            assert_recovers(fit, &law, &[0.02 * strength, 0.04 * law[1], 0.02]);
            assert_near(fit.residual, 0.005, 0.002);
            assert_eq!(curve.best(), Some(shape));
        }
    }
}

#[test]
fn the_stated_error_is_the_scatter_of_repeated_fits() {
    let mut noise = Noise::new(2);
    let miss = |_| {
        let points = stresses(Shape::Ellipse, [1e4, 2.0, 0.1], 0.01, &mut noise);
        let aspect = Shape::Ellipse.fit(&points, true).unwrap().estimates[1];
        ((aspect.value - 2.0) / aspect.error).powi(2)
    };
    assert_near(((0..80).map(miss).sum::<f64>() / 80.0).sqrt(), 1.0, 0.25);
}

#[test]
fn a_flow_rule_that_is_not_normal_is_recovered() {
    let mut noise = Noise::new(3);
    for flow in [0.9, 1.4, 2.0, 3.0] {
        let point = |step: i32| {
            let direction = 5.0 * f64::from(step);
            let stress = viscous_plastic([1e4, 2.0, 0.1, flow], direction);
            (direction, stress.map(|x| x + 50.0 * noise.normal()))
        };
        let points: Vec<_> = (0..=36).map(point).collect();
        assert_recovers(&flow_aspect([1e4, 2.0, 0.1], &points), &[flow], &[0.03 * flow]);
    }
}

#[test]
fn the_normal_of_the_ellipse_is_the_flow_of_hiblers_law() {
    for direction in [10.0, 60.0, 90.0, 135.0, 170.0] {
        let stress = viscous_plastic([3.0, 2.0, 0.2, 2.0], direction);
        assert_near(Shape::Ellipse.normal([3.0, 2.0, 0.2], stress), direction, 1e-3);
    }
}

#[test]
fn two_humps_fit_no_shape() {
    let hump = |step: i32| [f64::from(step), 8.0 * (f64::from(step) * 0.314).sin().abs()];
    let curve = curve(&(0..=20).map(hump).collect::<Vec<_>>(), 180.0);
    assert_eq!(curve.best(), None);
    assert!(curve.notes()[0].starts_with("no shape fits"), "{:?}", curve.notes());
}

#[test]
fn ice_that_never_converges_has_no_fixed_strength() {
    let points = stresses(Shape::Ellipse, [1.0, 2.0, 0.0], 0.005, &mut Noise::new(4));
    let curve = curve(&points[..14], 90.0);
    assert_eq!(curve.ellipse().unwrap().estimates[0].known(), None);
    assert!(curve.notes()[0].contains("strength is not fixed"));
}

fn strengths(concentrations: &[f64], volumes: &[f64], noise: &mut Noise) -> Vec<Strength> {
    let mut all = Vec::new();
    for &concentration in concentrations {
        for &volume in volumes {
            let exact = 2e4 * volume.powf(1.5) * (-15.0 * (1.0 - concentration)).exp();
            let (value, error) = (exact * (1.0 + 0.02 * noise.normal()), 0.02 * exact);
            all.push(Strength { concentration, volume, value, error });
        }
    }
    all
}

#[test]
fn the_strength_law_is_recovered() {
    for seed in 0..10 {
        let states =
            strengths(&[0.8, 0.9, 0.95, 0.98, 1.0], &[0.3, 1.0, 2.0, 4.0], &mut Noise::new(seed));
        let law = strength_law(&states, true).unwrap();
        assert_recovers(&law, &[2e4, 1.5, 15.0], &[400.0, 0.02, 0.7]);
    }
}

#[test]
fn what_does_not_vary_is_held_and_what_varies_together_is_not_fixed() {
    let mut noise = Noise::new(5);
    let statuses = |states: &[Strength]| -> Vec<Status> {
        strength_law(states, true).unwrap().estimates.iter().map(|own| own.status).collect()
    };
    let thick = strengths(&[1.0], &[0.5, 1.0, 2.0], &mut noise);
    assert_eq!(statuses(&thick), [Status::Fitted, Status::Fitted, Status::Held]);
    let dense = strengths(&[0.9, 0.95, 1.0], &[1.0], &mut noise);
    assert_eq!(statuses(&dense), [Status::Fitted, Status::Held, Status::Fitted]);
    let both = |k: i32| strengths(&[1.0 - 0.02 * f64::from(k)], &[0.5f64.powi(k)], &mut noise);
    let together: Vec<_> = (0..5).flat_map(both).collect();
    assert_eq!(statuses(&together)[1..], [Status::Unfixed; 2]);
}

#[test]
fn friction_laws_are_recovered_where_the_range_allows() {
    let mut noise = Noise::new(6);
    let mut pairs = |largest: f64| -> Vec<[f64; 2]> {
        let pair = |k: i32| {
            let number = largest * 0.75f64.powi(k);
            [number, 0.38 + 0.26 / (1.0 + 0.28 / number) + 0.001 * noise.normal()]
        };
        (0..20).map(pair).collect()
    };
    let wide = saturating_friction(&pairs(1.0)).unwrap();
    assert_recovers(&wide, &[0.38, 0.64, 0.28], &[0.002, 0.01, 0.02]);
    let slow = pairs(0.01);
    assert_recovers(&linear_friction(&slow).unwrap(), &[0.38, 0.26 / 0.28], &[0.001, 0.15]);
    assert_eq!(saturating_friction(&slow).unwrap().estimates[1].known(), None);
}
