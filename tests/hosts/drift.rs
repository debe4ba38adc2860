//! Free drift against its closed form, read back through the C calls.

use std::f64::consts::TAU;

use floelink::ffi::*;

use crate::sphere::*;
use crate::support::*;

#[test]
fn ice_drifts_to_the_right_of_the_wind_in_the_north_and_to_the_left_in_the_south() {
    for f in [1.4e-4, -1.4e-4] {
        let ice = Ice::new(&format!("{LOOSE_ICE}forcing.coriolis = {f:e}"), &torus());
        let ([wind, east, north], mut got) = ([8.0, 0.05, -0.1].map(|it| [it; 12]), [[0.0; 12]; 2]);
        let [wind_x, current_x, current_y] = [&wind, &east, &north].map(|array| array.as_ptr());
        let [ice_velocity_x, ice_velocity_y] = got.each_mut().map(|array| array.as_mut_ptr());
        let given = Inputs { wind_x, current_x, current_y, ..inputs(12) };
        let mut wanted = Outputs { ice_velocity_x, ice_velocity_y, ..outputs(12) };
        ok(unsafe { floelink_exchange(ice.0, 6.0 * 3600.0, &given, &mut wanted) });
        let (speed, turn) = free_drift(8.0, f);
        for (u, v) in got[0].into_iter().zip(got[1]) {
            assert_near(u - east[0], speed * turn.cos(), 0.005);
            assert_near(v - north[0], -speed * turn.sin(), 0.005);
        }
    }
}

#[test]
fn latitude_gives_the_turn_in_each_hemisphere() {
    for latitude in [70.0, -70.0] {
        let place = Box::new(move |i: f64, j: f64| point(10.0 + i, latitude + 0.3 * (j - 3.0)));
        let mesh = Mesh { cells: [7, 7], place, is_land: |_| false };
        let ice = mesh.model(&floes(&[point(13.0, latitude)]));
        ok(ice.set("wind_x", &[8.0; 49]));
        ok(ice.step(6.0 * 3600.0));
        let (speed, turn) = free_drift(8.0, coriolis(latitude));
        // The floe has left the cell's centre, and east at the two places differs by this.
        let turn =
            turn - (ice.grains("longitude")[0] - 13.0).to_radians() * latitude.to_radians().sin();
        assert_near(ice.get("ice_velocity_x")[24], speed * turn.cos(), 0.005);
        assert_near(ice.get("ice_velocity_y")[24], -speed * turn.sin(), 0.005);
    }
}

fn floes(places: &[Vector]) -> String {
    let floe = |&at: &Vector| format!("{{ position = {:?}, radius = 1000.0 }}", degrees(at));
    let list: Vec<_> = places.iter().map(floe).collect();
    format!("[ice]\nthickness = 1.0\nfloes = [{}]", list.join(", "))
}

/// Blows three floes from 40 km before a place to beyond it. On a sphere, the nearest thing to a
/// uniform wind is a rigid rotation.
fn carry_across(mesh: &Mesh, place: Vector, heading: Vector) {
    const WIND: f64 = 20.0;
    const LEG: f64 = 3.0 * 3600.0;
    let left = cross(place, heading);
    let start = |aside: f64| {
        unit([0, 1, 2].map(|k| RADIUS * place[k] - 4e4 * heading[k] + aside * left[k]))
    };
    let east_north = HostLayout { frame: FLOELINK_EAST_NORTH, ..layout() };
    for arranged in [HostLayout { points: FLOELINK_C_GRID, halo_x: 2, ..layout() }, east_north] {
        let ice = mesh.model(&floes(&[-6e3, 2.8e3, 9e3].map(start)));
        ok(ice.declare("wind", arranged));
        mesh.give(&ice, "wind", arranged, |at| cross(left, at).map(|part| WIND * part));
        ok(ice.step(LEG));
        for _ in 0..24 {
            let before = grain_points(&ice);
            ok(ice.step(LEG));
            let (after, u, v) = (grain_points(&ice), ice.grains("u"), ice.grains("v"));
            for k in 0..3 {
                let (speed, turn) = free_drift(WIND, coriolis(degrees(after[k])[1]));
                let moved = minus(after[k], before[k]);
                assert_near(u[k].hypot(v[k]), speed, 0.005);
                assert_near(distance(after[k], before[k]), speed * LEG, 0.005);
                assert!((dot(unit(moved), left).asin() + turn).abs() < 0.005, "it left its course");
            }
            let [volume, area, u, v] =
                ["volume", "cell_area", "ice_velocity_x", "ice_velocity_y"].map(|it| ice.get(it));
            let (speed, _) = free_drift(WIND, coriolis(degrees(after[1])[1]));
            for cell in (0..volume.len()).filter(|&cell| volume[cell] * area[cell] > 1.0) {
                assert_near(u[cell].hypot(v[cell]), speed, 0.005);
            }
        }
        assert!(grain_points(&ice).iter().all(|&at| RADIUS * dot(at, heading) > 3e4));
        assert_near(ice.budget("volume"), 1.5e6 * TAU, 1e-12);
    }
}

#[test]
fn wind_carries_ice_across_the_pole_of_a_longitude_latitude_grid() {
    let place = Box::new(|i: f64, j: f64| point(2.5 + 5.0 * i, 86.125 + 0.25 * j));
    let mesh = Mesh { cells: [72, 16], place, is_land: |_| false };
    carry_across(&mesh, [0.0, 0.0, 1.0], point(37.0, 0.0));
}

#[test]
fn wind_carries_ice_across_a_pole_within_a_cell() {
    let place = Box::new(|i: f64, j: f64| from_polar_map(2e4 * (i - 7.2), 2e4 * (j - 6.9)));
    let mesh = Mesh { cells: [15, 15], place, is_land: |_| false };
    carry_across(&mesh, [0.0, 0.0, 1.0], point(-110.0, 0.0));
}

#[test]
fn wind_carries_ice_across_each_kind_of_tripolar_fold() {
    const FOCUS: f64 = 1.5e6;
    // The fold runs along the top faces, below a repeated row, or through the top centres.
    for (offset, rows) in [(0.5, 10), (0.5, 11), (0.0, 10)] {
        let place = Box::new(move |i: f64, j: f64| {
            let [angle, out] = [i + offset, 9.0 - j + offset].map(|k| k * TAU / 120.0);
            from_polar_map(FOCUS * out.cosh() * angle.cos(), FOCUS * out.sinh() * angle.sin())
        });
        let is_land =
            |at| [FOCUS, -FOCUS].iter().any(|&x| distance(at, from_polar_map(x, 0.0)) < 3e5);
        let mesh = Mesh { cells: [120, rows], place, is_land };
        carry_across(&mesh, from_polar_map(4e5, 0.0), [0.0, 1.0, 0.0]);
    }
}

#[test]
fn wind_carries_ice_across_the_date_line() {
    // It is the periodic seam of one grid, and runs through the middle of the other.
    for (west, nx) in [(-179.5, 360), (170.5, 20)] {
        let place = Box::new(move |i: f64, j: f64| point(west + i, -68.0 + 0.5 * j));
        let mesh = Mesh { cells: [nx, 12], place, is_land: |_| false };
        carry_across(&mesh, point(180.0, -65.0), point(270.0, 0.0));
    }
}
