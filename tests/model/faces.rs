//! Ice on a cubed sphere.

use std::array::from_fn;
use std::f64::consts::FRAC_PI_4;

use floelink::{Case, Coordinates, Declaration, GridSpec, Indexing, Model, Points};

const N: usize = 48;

type Vector = [f64; 3];

fn dot(a: Vector, b: Vector) -> f64 {
    (0..3).map(|k| a[k] * b[k]).sum()
}

fn cross(a: Vector, b: Vector) -> Vector {
    from_fn(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
}

fn unit(a: Vector) -> Vector {
    a.map(|part| part / dot(a, a).sqrt())
}

/// A point of a cell, by its shares of the way across. The faces are in MITgcm's order.
fn point(cell: usize, [s, t]: [f64; 2]) -> Vector {
    let (face, at) = (cell % (6 * N) / N, [(cell % N) as f64 + s, (cell / (6 * N)) as f64 + t]);
    let [a, b] = at.map(|k| (FRAC_PI_4 * (2.0 * k / N as f64 - 1.0)).tan());
    let faces =
        [[1.0, a, b], [-a, 1.0, b], [-a, -b, 1.0], [-1.0, -b, -a], [b, -1.0, -a], [b, a, -1.0]];
    unit(faces[face])
}

/// The eastward part of the direction in which a host holds a component: across a face of a cell,
/// or else along one of the two square axes that lie nearest to the grid's lines.
fn eastward(points: Points, cell: usize, axis: usize) -> f64 {
    let at @ [s, t] = match points {
        Points::A => [0.5; 2],
        Points::B => [0.0; 2],
        _ => [[0.0, 0.5], [0.5, 0.0]][axis],
    };
    let up = point(cell, at);
    let [x, y] =
        [[s + 1e-6, t], [s, t + 1e-6]].map(|on| unit(from_fn(|k| point(cell, on)[k] - up[k])));
    let across = [cross(y, up), cross(up, x)][axis];
    let direction =
        if points == Points::C { across } else { unit(from_fn(|k| across[k] + [x, y][axis][k])) };
    let is_pole = up[0].hypot(up[1]) < 1e-9;
    if is_pole { 0.0 } else { dot(direction, unit(cross([0.0, 0.0, 1.0], up))) }
}

#[test]
fn an_even_wind_carries_ice_over_edges_and_corners_at_the_speed_of_free_drift() {
    let cells = || 0..6 * N * N;
    let centres = || cells().map(|cell| point(cell, [0.5; 2]));
    let longitude = centres().map(|[x, y, _]| y.atan2(x).to_degrees()).collect();
    let latitude = centres().map(|[_, _, z]| z.asin().to_degrees()).collect();
    let grid =
        GridSpec::new(6 * N, N, Coordinates::Geographic { longitude, latitude, corners: None });
    // The band holds four corners of the cube, at 35.3°, and crosses eight of its edges.
    let case = "ice = { concentration = 0.3, thickness = 1.0, radius = [5e4, 6e4], region = [-180, 180, 28, 43] }
         forcing.coriolis = 0.0
         time.coupling = '1 d'";
    let drift = 20.0 * (1.3 * 1.2e-3 / (1026.0 * 5.5e-3f64)).sqrt();
    for points in [Points::A, Points::B, Points::C] {
        let mut model = Model::with_grid(Case::parse(case).unwrap(), grid.clone()).unwrap();
        let mut declaration = Declaration::default();
        (declaration.layout.points, declaration.layout.indexing) = (points, Indexing::SouthWest);
        model.declare("*", declaration).unwrap();
        let east =
            [0, 1].map(|axis| cells().map(|it| eastward(points, it, axis)).collect::<Vec<_>>());
        for (name, east) in ["wind_x", "wind_y"].into_iter().zip(&east) {
            model.set(name, &east.iter().map(|part| 20.0 * part).collect::<Vec<_>>()).unwrap();
        }
        let (start, volume) = (model.grains().unwrap(), model.budget("volume").unwrap());
        for _ in 0..6 {
            model.step(2.0 * 86_400.0).unwrap();
            for grain in model.grains().unwrap() {
                let speed = grain.velocity[0].hypot(grain.velocity[1]);
                assert!(
                    (speed / drift - 1.0).abs() < 0.005,
                    "{speed} for {drift} on {points:?}: {grain:?}"
                );
                assert!(grain.velocity[1].abs() < 0.02 * drift, "{points:?}: {grain:?}");
            }
        }
        let quarter = |longitude: f64| ((longitude + 45.0).rem_euclid(360.0) / 90.0) as usize;
        let moves = start.iter().zip(model.grains().unwrap());
        let over_corner = moves.filter(|(from, to)| {
            quarter(from.coordinates[0]) != quarter(to.coordinates[0])
                && (to.coordinates[1] - 35.26).abs() < 1.5
        });
        assert!(over_corner.count() >= 4);

        let [depth, area] = ["volume", "cell_area"].map(|name| model.field(name).unwrap());
        let on_grid: f64 = depth.iter().zip(area).map(|(depth, area)| depth * area).sum();
        assert!((on_grid / volume - 1.0).abs() < 1e-13);
        let mut found = vec![0.0; 6 * N * N];
        for (name, east) in ["ice_velocity_x", "ice_velocity_y"].into_iter().zip(&east) {
            model.get(name, &mut found).unwrap();
            let band = cells().filter(|&cell| {
                (32.0..39.0).contains(&point(cell, [0.5; 2])[2].asin().to_degrees())
            });
            let [product, square] = [&found, east]
                .map(|values| band.clone().map(|it| values[it] * east[it]).sum::<f64>());
            assert!((product / square / drift - 1.0).abs() < 0.005, "{name} on {points:?}");
            // The few grains of a cell lie off its centre, where east points a little otherwise.
            for cell in band {
                let error = found[cell] / drift - east[cell];
                assert!(
                    error.abs() < 0.05,
                    "{name} is out by {error} in cell {cell} on {points:?}"
                );
            }
        }
    }
}
