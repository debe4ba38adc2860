//! Floes that are given by their outlines.

use std::f64::consts::{PI, TAU};

use floelink::{Case, Model};
use proptest::prelude::*;

use crate::scene::*;

type Ring = Vec<[f64; 2]>;

fn rectangle([west, east]: [f64; 2], [south, north]: [f64; 2]) -> Ring {
    vec![[west, south], [east, south], [east, north], [west, north]]
}

fn ellipse([long, short]: [f64; 2]) -> Ring {
    (0..120)
        .map(|k| f64::from(k) * TAU / 120.0)
        .map(|it| [long * it.cos(), short * it.sin()])
        .collect()
}

fn filled(shapes: &[Vec<Ring>], more: &[&str]) -> Model {
    scene(&[], &[&[&format!("ice.outlines={shapes:?}"), "ice.thickness=1"], more].concat())
}

fn area(ring: &Ring) -> f64 {
    0.5 * ring
        .iter()
        .zip(ring.iter().cycle().skip(1))
        .map(|(a, b)| a[0] * b[1] - a[1] * b[0])
        .sum::<f64>()
}

fn holds(rings: &[Ring], [x, y]: [f64; 2]) -> bool {
    let sides = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    sides
        .filter(|(a, b)| {
            (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
        })
        .count()
        % 2
        == 1
}

proptest! {
    #![proptest_config(seeded(24))]
    #[test]
    fn any_outline_is_one_floe_with_its_area_and_its_shape(reaches in prop::collection::vec(150.0..900.0f64, 5..20), radius in 40.0..400.0f64) {
        let turn = TAU / reaches.len() as f64;
        let ring: Ring = reaches.iter().zip(0..).map(|(r, k)| [r * (turn * f64::from(k)).cos(), r * (turn * f64::from(k)).sin()]).collect();
        let mut model = filled(&[vec![ring.clone()]], &[&format!("ice.radius={radius}")]);
        let floes = model.floes().unwrap();
        prop_assert_eq!(floes.len(), 1);
        assert_close(floes[0].area, area(&ring), 1e-9);
        assert_close(1e6 * model.field("concentration").unwrap().iter().sum::<f64>(), area(&ring), 1e-6);
        for (found, given) in floes[0].outline[0][0].iter().zip(&ring) {
            prop_assert!((found[0] - given[0]).hypot(found[1] - given[1]) < 1e-3);
        }
        prop_assert!(model.all().iter().all(|it| holds(std::slice::from_ref(&ring), it.position)));
        prop_assert!(model.run(600.0).total("kinetic_energy") < 1e-6);
    }
}

#[test]
fn holes_and_bays_are_kept_and_floes_that_nearly_touch_stay_apart() {
    let frame = vec![
        rectangle([-1500.0, -100.0], [-700.0, 700.0]),
        rectangle([-1100.0, -500.0], [-300.0, 300.0]),
    ];
    let bay = [
        [-99.0, -700.0],
        [1500.0, -700.0],
        [1500.0, -200.0],
        [400.0, -200.0],
        [400.0, 200.0],
        [1500.0, 200.0],
        [1500.0, 700.0],
        [-99.0, 700.0],
    ];
    let shapes = [frame, vec![bay.to_vec()], vec![rectangle([-900.0, -700.0], [-100.0, 100.0])]];
    let mut model = filled(&shapes, &["ice.radius=70"]);
    let floes = model.run(1000.0).floes().unwrap();
    assert_eq!(
        floes
            .iter()
            .map(|it| (it.parent.as_deref().unwrap(), it.outline[0].len()))
            .collect::<Vec<_>>(),
        [("0", 2), ("1", 1), ("2", 1)]
    );
    for (floe, expected) in floes.iter().zip([1.6e6, 1599.0 * 1400.0 - 4.4e5, 4e4]) {
        assert_close(floe.area, expected, 1e-9);
        assert!(floe.velocity[0].hypot(floe.velocity[1]) < 1e-9);
    }
    assert!(
        model.all().iter().all(|grain| shapes.iter().any(|shape| holds(shape, grain.position)))
    );
}

#[test]
fn an_outline_that_crosses_itself_or_another_is_refused_by_name() {
    let feature = |name: &str, ring: &Ring| {
        format!(
            "{{type='Feature', properties={{name='{name}'}}, geometry={{type='Polygon', coordinates=[{ring:?}]}}}}"
        )
    };
    let (square, bow) = (
        rectangle([10.0, 40.0], [10.0, 40.0]),
        vec![[50.0, 50.0], [90.0, 80.0], [90.0, 50.0], [50.0, 70.0]],
    );
    for (other, words) in [
        (bow, "\"B\" crosses itself"),
        (rectangle([39.0, 60.0], [20.0, 30.0]), "\"A\" and \"B\" cross"),
        (rectangle([20.0, 30.0], [20.0, 30.0]), "\"A\" and \"B\" cross"),
    ] {
        let text = format!(
            "grid = {{ nx = 1, ny = 1, dx = 100, dy = 100 }}\nice = {{ thickness = 1, outlines = [{}, {}] }}",
            feature("A", &square),
            feature("B", &other)
        );
        let error = Model::new(Case::parse(&text).unwrap())
            .and_then(|mut it| it.start())
            .unwrap_err()
            .to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn an_ellipse_in_solid_body_flow_turns_with_it() {
    let mut model =
        filled(&[vec![ellipse([900.0, 400.0])]], &["drag.water_skin=0.05", "ice.radius=120"]);
    set_vectors(&mut model, "current", |x, y| [-2e-4 * y, 2e-4 * x]);
    assert!(model.floes().unwrap()[0].orientation.unwrap().abs() < 1e-6);
    let [first, last] = [2e4, 4e4].map(|seconds| model.run(seconds).floes().unwrap().remove(0));
    assert_close(last.spin, 2e-4, 0.02);
    assert_close(last.rotation - first.rotation, 8f64.to_degrees(), 0.02);
    assert!((last.orientation.unwrap() - last.rotation).to_radians().sin().abs() < 1e-6);
    assert_close(area(&last.outline[0][0]), area(&ellipse([900.0, 400.0])), 1e-9);
}

#[test]
fn a_floe_that_is_torn_leaves_pieces_that_know_their_parent_and_tile_it() {
    let mut model = filled(
        &[vec![rectangle([-1000.0, 1000.0], [-200.0, 200.0])]],
        &["ice.radius=50", "bonds.tensile_strength=1e3", "drag.water_skin=5e-3"],
    );
    set_vectors(&mut model, "wind_stress", |x, _| [2.0 * x.signum(), 0.0]);
    let floes = model.run(400.0).floes().unwrap();
    assert!(floes.len() > 1 && floes.iter().all(|it| it.parent.as_deref() == Some("0")));
    assert_close(floes.iter().map(|it| it.area).sum(), 8e5, 1e-9);
    for floe in floes {
        assert_close(floe.outline.iter().flatten().map(area).sum(), floe.area, 0.02);
    }
    assert!(lost_momentum(&mut model) < 1e-9 && imbalance(&mut model) < 0.05);
}

#[test]
fn on_the_sphere_an_outline_over_the_date_line_has_its_true_area() {
    let parallel = |latitude: f64| (0..=400).map(move |k| [179.0 + f64::from(k) / 200.0, latitude]);
    let ring: Ring = parallel(75.0)
        .chain(parallel(75.3).rev())
        .map(|[x, y]| [if x > 180.0 { x - 360.0 } else { x }, y])
        .collect();
    let mut model = scene_on(
        "{ nx = 8, ny = 8, region = [176, 184, 74, 76] }",
        &[],
        &[&format!("ice.outlines={ring:?}"), "ice.thickness=1"],
    );
    let floe = model.floes().unwrap().remove(0);
    assert_close(
        floe.area,
        6371e3f64.powi(2) * PI / 90.0 * (75.3f64.to_radians().sin() - 75f64.to_radians().sin()),
        1e-6,
    );
    assert!(floe.orientation.unwrap().abs() < 0.1);
    assert!(
        floe.outline[0][0]
            .iter()
            .all(|[x, y]| (x - floe.centre[0]).abs() < 1.01 && (74.999..75.301).contains(y))
    );
}

/// Ice that thickens bears its strength over the chord of a contact, which grows to the pile's width.
#[test]
fn the_load_on_a_pile_follows_its_width_under_the_thickening_law() {
    for radius in [10.0, 50.0] {
        let mut model = rig(
            floe(-501.0 - radius, 0.0, 500.0).moving(0.1, 0.0),
            floe(0.0, 0.0, radius),
            &["ridging={law='thickening', strength=1e5}", "time.step=0.01"],
        );
        let load = model.run(100.0).forces()[0];
        println!("{radius} m: {load:e} N");
        assert_close(load, 2.0 * 1e5 * 2.0 * radius, 0.15);
    }
}
