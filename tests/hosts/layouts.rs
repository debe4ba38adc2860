//! One physical case, declared in each layout.

use floelink::ffi::*;

use crate::sphere::*;
use crate::support::*;

const CELLS: [usize; 2] = [18, 16];

/// The fields turn by 0.15 rad a cell. Averaging neighbours errs by at most 0.15²/4 of them, and
/// by 0.15/2 in the one cell in ten that lies beside the island.
const INTERPOLATION_ERROR: f64 = 0.02;

/// Cells of 10 km at a slant to the meridians, around an island.
fn mesh() -> Mesh {
    let place = |i: f64, j: f64| {
        let (x, y) = (1e4 * (i - 8.5), 1e4 * (j - 7.5));
        from_polar_map(8e5 + 0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y)
    };
    let is_land = |at| distance(at, from_polar_map(8e5, 0.0)) < 1e4;
    Mesh { cells: CELLS, place: Box::new(place), is_land }
}

fn swirl(speed: f64, phase: f64) -> impl Fn(Vector) -> Vector {
    move |[x, y, z]| {
        let angle = phase + RADIUS * (1.5e-5 * x + 0.5e-5 * y);
        cross([speed * angle.cos(), speed * angle.sin(), 0.0], [x, y, z])
    }
}

/// The model after an hour, of arrays that are `arranged` one way and `declared` perhaps another.
fn run(mesh: &Mesh, arranged: HostLayout, declared: HostLayout) -> Ice {
    let ice = mesh.model("ice = { thickness = 1.0, radius = [1000.0, 1400.0] }");
    let cover = |at| match distance(at, from_polar_map(8e5, 0.0)) {
        ..1e4 => f64::NAN,
        ..6e4 => 0.2,
        _ => 0.0,
    };
    ok(ice.set("concentration", &mesh.centres().map(cover).collect::<Vec<_>>()));
    ok(ice.declare("*", declared));
    mesh.give(&ice, "wind", arranged, swirl(8.0, 0.0));
    mesh.give(&ice, "current", arranged, swirl(0.05, 1.0));
    ok(ice.step(3600.0));
    ice
}

/// The root mean square of the differences over that of the second values.
fn misfit(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let add =
        |(error, size): (f64, f64), (a, b): (f64, f64)| (error + (a - b).powi(2), size + b * b);
    let (error, size) = pairs.fold((0.0, 0.0), add);
    (error / size).sqrt()
}

fn grain_misfit(ice: &Ice, plain: &Ice) -> f64 {
    misfit(["u", "v"].into_iter().flat_map(|it| ice.grains(it).into_iter().zip(plain.grains(it))))
}

#[test]
fn every_layout_gives_the_same_ice() {
    let mesh = mesh();
    let plain = run(&mesh, layout(), layout());
    let (velocity, volume) =
        (["ice_velocity_x", "ice_velocity_y"].map(|it| plain.get(it)), plain.get("volume"));
    let cell = |[i, j]: [f64; 2]| j as usize * CELLS[0] + i as usize;
    let is_icy = |at: [f64; 2]| volume.get(cell(at)).is_some_and(|&volume| volume > 0.05);
    let plain_along = |at: [f64; 2], direction: Vector| -> f64 {
        let part =
            |k: usize| velocity[k][cell(at)] * dot(mesh.direction(layout(), k, at), direction);
        part(0) + part(1)
    };
    for code in 0..24 {
        let [points, indexing, frame, symmetric] = [code / 8, code / 4 % 2, code / 2 % 2, code % 2];
        let (halo_x, halo_y) = (code % 3, code % 4);
        let arranged =
            HostLayout { points, indexing, frame, symmetric, halo_x, halo_y, ..layout() };
        let ice = run(&mesh, arranged, arranged);

        let centres = mesh.points(HostLayout { points: FLOELINK_A_GRID, ..arranged }, 0);
        let scalars = centres.into_iter().zip(ice.get("volume"));
        let scalars = scalars.filter_map(|(at, value)| Some((value, volume[cell(at?)])));
        let mut vectors = Vec::new();
        for (axis, name) in ["ice_velocity_x", "ice_velocity_y"].into_iter().enumerate() {
            for (at, value) in mesh.points(arranged, axis).into_iter().zip(ice.get(name)) {
                let Some(at) = at.filter(|&at| around(at).all(is_icy)) else { continue };
                let direction = mesh.direction(arranged, axis, at);
                vectors.push((value, around(at).map(|at| plain_along(at, direction) / 4.0).sum()));
            }
        }
        assert!(vectors.len() > 100);
        let misfits = [grain_misfit(&ice, &plain), misfit(scalars), misfit(vectors.into_iter())];
        println!("{misfits:.4?} for {arranged:?}");
        assert!(misfits.iter().all(|&misfit| misfit < INTERPOLATION_ERROR));
    }
}

#[test]
fn the_comparison_would_notice_the_wrong_indexing() {
    let (mesh, arranged) = (mesh(), HostLayout { points: FLOELINK_B_GRID, ..layout() });
    let open = Mesh { is_land: |_| false, ..mesh };
    let run = |declared| {
        let ice = open.model("ice = { concentration = 0.1, thickness = 1.0 }");
        ok(ice.declare("*", declared));
        open.give(&ice, "wind", arranged, swirl(8.0, 0.0));
        ok(ice.step(3600.0));
        ice
    };
    let wrong = run(HostLayout { indexing: FLOELINK_SOUTH_WEST, ..arranged });
    assert!(grain_misfit(&wrong, &run(arranged)) > 3.0 * INTERPOLATION_ERROR);
}

#[test]
fn the_stress_of_a_steady_drift_per_ice_area_is_that_of_the_wind() {
    let ice = Ice::new(LOOSE_ICE, &torus());
    ok(ice.set("wind_stress_x", &[0.25; 12]));
    ok(ice.step(7200.0));
    ok(ice.step(60.0));
    assert_near(ice.get("ocean_stress_x").iter().sum::<f64>() / 12.0, 0.125, 1e-3);
    ok(ice.declare("ocean_stress", HostLayout { per_ice_area: 1, ..layout() }));
    ice.get("ocean_stress_x").into_iter().for_each(|stress| assert_near(stress, 0.25, 0.005));
}
