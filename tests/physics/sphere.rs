//! The same ice on a flat, a regional and a global grid.

use floelink::{GrainState, Model};
use proptest::prelude::*;

use crate::conservation::{crowd, turned};
use crate::scene::*;

const EARTH: f64 = 6.371e6;

/// Grids with the longitude and latitude of the middle of one of their cells.
pub const PLACES: [(&str, [f64; 2]); 4] = [
    ("{ nx = 9, ny = 9, region = [-20.0, 70.0, 40.0, 85.0] }", [55.0, 77.5]),
    ("{ nx = 9, ny = 9, region = [150.0, 240.0, -85.0, -40.0] }", [165.0, -62.5]),
    ("{ nx = 36, ny = 16, region = [-180.0, 180.0, -80.0, 80.0] }", [35.0, 75.0]),
    ("{ nx = 36, ny = 16, region = [-180.0, 180.0, -80.0, 80.0] }", [-115.0, -65.0]),
];

/// A floe that is given in m east and north of a place, with its position in degrees. Far from the
/// place, east is not quite the same way.
pub fn placed(floe: Floe, [longitude, latitude]: [f64; 2]) -> Floe {
    let ([x, y], (sine, cosine)) =
        (floe.position.map(|it| it / EARTH), latitude.to_radians().sin_cos());
    let (arc, bearing) = (x.hypot(y), x.atan2(y));
    let north = (sine * arc.cos() + cosine * arc.sin() * bearing.cos()).asin();
    let east =
        (bearing.sin() * arc.sin()).atan2(cosine * arc.cos() - sine * arc.sin() * bearing.cos());
    let velocity = turned(floe.velocity, -east * sine);
    Floe { position: [longitude + east.to_degrees(), north.to_degrees()], velocity, ..floe }
}

/// At a place: the angle of east in the grid's plane, its point there, and the plane's scale.
fn frame(grid: &str, place: [f64; 2]) -> (f64, [f64; 2], f64) {
    let marks = [-50.0, 0.0, 50.0].map(|x| placed(floe(x, 0.0, 1.0), place));
    let [west, middle, east] = scene_on(grid, &marks, &[]).all().try_into().unwrap();
    let [x, y] = [0, 1].map(|axis| east.position[axis] - west.position[axis]);
    (y.atan2(x), middle.position, x.hypot(y) / 100.0)
}

/// A wave of 6 s towards 20° north of east, with a crest at the place at the start.
fn waves(angle: f64, point: [f64; 2], scale: f64) -> String {
    let direction = 20.0 + angle.to_degrees();
    let along = turned(point, -direction.to_radians())[0] / scale;
    let phase = (-(std::f64::consts::TAU / 6.0).powi(2) / GRAVITY * along).to_degrees() % 360.0;
    format!(
        "waves.components=[{{amplitude=0.3, period=6.0, direction={direction:?}, phase={phase:?}}}]"
    )
}

/// What melts one floe into its neighbour, and freezes those that touch together.
const SEASONS: [&[&str]; 2] = [
    &["bonds={refreeze_every=0.5, gap=0.5}"],
    &["bonds.gap=0.5", "forcing.area_rate=-1e-20", "ice.merge_radius=7.0"],
];

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn every_law_gives_the_answer_of_a_flat_grid_anywhere_on_the_sphere(floes in crowd()) {
        let around = ["forcing={wind=[9.0, 4.0], coriolis=1e-2}", "drag.water_skin=5e-3", "time.step=2e-3"];
        let run = |mut model: Model| (model.run(1.0).run(1.0).all(), model.total("bonds"));
        for (grid, place) in PLACES {
            let (angle, point, scale) = frame(grid, place);
            let [level, curved] = [waves(0.0, [0.0; 2], 1.0), waves(angle, point, scale)];
            for law in LAWS.into_iter().chain(SEASONS) {
                let flat = run(scene(&floes, &[&around, law, &[&level]].concat()));
                let moved = floes.map(|floe| placed(floe, place));
                let found = run(scene_on(grid, &moved, &[&around, law, &[&curved]].concat()));
                prop_assert_eq!((flat.0.len(), flat.1), (found.0.len(), found.1), "{:?}", law);
                for (flat, mut found) in flat.0.into_iter().zip(found.0) {
                    let position = turned([0, 1].map(|k| (found.position[k] - point[k]) / scale), -angle);
                    (found.position, found.tilt) = (position, turned(found.tilt, -angle));
                    let numbers = |it: GrainState| [it.position, it.velocity, it.tilt, [it.spin, it.radius]].concat();
                    for (one, other) in numbers(flat).into_iter().zip(numbers(found)) {
                        prop_assert!((one - other).abs() < 2e-4, "{law:?} at {place:?}: {flat:?} {found:?}");
                    }
                }
            }
        }
    }
}

/// Nineteen floes of 2 km in a hexagon.
fn raft(place: [f64; 2]) -> Vec<Floe> {
    let all = (-2..=2).flat_map(|i| (-2..=2).map(move |j: i32| (i, j)));
    let at = |(i, j): (i32, i32)| {
        floe(2001.0 * f64::from(2 * i + j), 2001.0 * 3f64.sqrt() * f64::from(j), 2000.0)
    };
    all.filter(|(i, j)| (i + j).abs() <= 2).map(|index| placed(at(index), place)).collect()
}

#[test]
fn a_bonded_floe_of_real_ice_drifts_far_and_has_no_stress() {
    let laws = [
        "bonds={young_modulus=6e9, tensile_strength=1e3, shear_strength=1e3}",
        "contact={law='four-sense', young_modulus=6e9, gap=9.0, breaking_strain=2e-7, initial={normal='fragile', shear='fragile', roll='fragile'}}",
    ];
    let drift = [
        "forcing={wind=[12.0, -20.0], coriolis=0.0}",
        "drag.water_skin=5e-3",
        "output.energy=false",
        "time.step_fraction=0.8",
    ];
    for ((grid, place), law) in PLACES.into_iter().zip(laws.into_iter().cycle()) {
        let mut model = scene_on(grid, &raft(place), &[&drift[..], &[law]].concat());
        assert_eq!(model.run(4e4).total("bonds"), 42.0, "{law} at {place:?}");
        assert!((model.grain(9).coordinates[1] - place[1]).abs() > 0.1);
    }
}

/// In the plane the pushes of a pair do not cancel. If they were made to, this ring would sail off.
#[test]
fn a_floe_under_pressure_from_within_stays_where_it_is() {
    let (grid, place) = PLACES[2];
    let mut floes = raft(place);
    floes.iter_mut().for_each(|floe| floe.radius = 2020.0);
    let held =
        "bonds={tensile_strength=inf, shear_strength=inf, compressive_strength=inf, damping=0.3}";
    let mut model = scene_on(grid, &floes, &[held, "forcing.coriolis=0.0"]);
    let middle = model.run(2e4).grain(9);
    assert!(model.total("elastic_energy") > 1e10);
    assert!(middle.velocity[0].hypot(middle.velocity[1]) < 1e-5, "{middle:?}");
}

#[test]
fn the_momentum_budget_closes_on_the_sphere() {
    let mut model = case(
        "grid = { nx = 12, ny = 6, region = [-30.0, 30.0, 70.0, 76.0] }
         ice = { concentration = 1.0, thickness = 1.0 }
         bonds = {}
         forcing.wind = [10.0, 15.0]",
    );
    model.run(4e4);
    for axis in ["x", "y"] {
        let given = ["air", "ocean", "coriolis", "tilt", "coast"]
            .map(|it| model.total(&format!("{it}_impulse_{axis}")));
        let error = given.iter().sum::<f64>() - model.total(&format!("momentum_{axis}"));
        assert!(error.abs() < 1e-10 * given[0].abs(), "{given:?} {error}");
    }
}
