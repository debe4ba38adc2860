//! The plane, the cells, the coast and the search.

use std::f64::consts::PI;

use super::*;
use crate::mesh::vector::{along, cross, difference, distance, mean, unit};

fn refusal(spec: GridSpec) -> String {
    Mesh::new(spec).map(drop).unwrap_err().to_string()
}

/// The area to the left of closed loops, by the shoelace formula.
fn enclosed(lines: &[Vec<[f64; 2]>]) -> f64 {
    lines.iter().flat_map(|line| line.windows(2)).map(|pair| 0.5 * cross(pair[0], pair[1])).sum()
}

#[test]
fn steps_east_and_north_have_their_true_length_and_are_right_handed() {
    let grid = build(geographic(10, 10, |i, j| [175.0 + i, -70.0 + j]));
    for [longitude, latitude] in [[-178.0, -65.0], [100.0, -20.0], [10.0, -89.0]] {
        let point = grid.to_plane(longitude, latitude);
        let step = |east: f64, north: f64| {
            let to = |sign: f64| grid.to_plane(longitude + sign * east, latitude + sign * north);
            difference(to(0.5), to(-0.5))
        };
        let metres = EARTH_RADIUS * 1e-3f64.to_radians() * grid.scale(point);
        assert_close(vector::length(step(0.0, 1e-3)) / metres, 1.0, 1e-8);
        assert_close(distance(unit(step(1e-3, 0.0)), grid.east(point)), 0.0, 1e-7);
        assert_close(distance(unit(step(0.0, 1e-3)), left(grid.east(point))), 0.0, 1e-7);
        assert_close(distance(grid.to_geographic(point), [longitude, latitude]), 0.0, 1e-10);
        assert_close(grid.sin_latitude(point), latitude.to_radians().sin(), 1e-14);
    }
}

#[test]
fn the_cells_of_a_polar_cap_add_up_to_its_area() {
    let cap = |edge: f64| 2.0 * PI * EARTH_RADIUS.powi(2) * (1.0 - edge.to_radians().sin());
    let repeated_meridian = geographic(121, 20, |i, j| [3.0 * i, 70.5 + j]);
    let centred_on_the_pole = geographic(120, 21, |i, j| [3.0 * i, 90.0 - j]);
    let short_of_the_pole = geographic(120, 20, |i, j| [3.0 * i, -70.2 - j]);
    for (spec, edge) in [
        (polar_cap(), 70.0),
        (repeated_meridian, 70.0),
        (centred_on_the_pole, 69.5),
        (short_of_the_pole, 69.7),
    ] {
        let grid = build(spec);
        let area: f64 = sea_cells(&grid).into_iter().map(|cell| grid.cell_area(cell)).sum();
        assert_close(area / cap(edge), 1.0, 1e-12);
        assert_eq!(grid.coast().len(), 1, "only the outer edge is a wall");
    }
}

#[test]
fn a_curvilinear_cell_has_the_area_of_its_map_square_over_the_scale_squared() {
    let grid = build(over_the_pole());
    for cell in [0, 10 * 21 + 10, 300].map(|number| grid.at(number)) {
        let scale = 2.0 / (1.0 - grid.coordinates(cell)[1].to_radians().sin());
        assert_close(grid.cell_area(cell) * (scale / 5e4).powi(2), 1.0, 5e-4);
        assert_close(grid.cell_size(cell)[0] * scale / 5e4, 1.0, 5e-4);
    }
}

#[test]
fn each_kind_of_fold_is_detected_and_has_no_wall() {
    let folds = [Fold::Edge, Fold::FPivot, Fold::TPivot, Fold::TPivot];
    for (spec, fold) in tripolar_grids().into_iter().zip(folds) {
        assert_eq!((spec.periodic, spec.fold), ([true, false], fold));
        let grid = build(spec);
        assert_eq!(grid.coast().len(), 3, "the outer edge and two islands");
        for cell in grid.cells() {
            assert_close(distance(grid.centre(cell), grid.centre(grid.twin(cell))), 0.0, 1e-3);
        }
    }
    assert_eq!((polar_cap().periodic, polar_cap().fold), ([true, false], Fold::None));
    assert_eq!(over_the_pole().periodic, [false, false]);
    assert_eq!(geographic(119, 9, |i, j| [3.0 * i, 70.0 + j]).periodic, [false, false]);
}

#[test]
fn a_global_grid_loses_only_tropical_sea() {
    let grid = build(geographic(90, 45, |i, j| [4.0 * i, -88.0 + 4.0 * j]));
    let lost: Vec<usize> = grid.cells().filter(|&cell| grid.excluded(cell)).collect();
    assert!(lost.iter().all(|&cell| grid.coordinates(cell)[1].abs() < 15.0));
    let share = lost.iter().map(|&cell| grid.cell_area(cell)).sum::<f64>()
        / (4.0 * PI * EARTH_RADIUS.powi(2));
    assert_close(share, 0.5 * (1.0 - 15f64.to_radians().cos()), 0.003);
    for latitude in [-90.0, 90.0] {
        assert!(grid.locate(grid.to_plane(0.0, latitude)).is_some());
    }
}

#[test]
fn closed_coasts_enclose_the_sea_on_their_left() {
    for seed in 0..4 {
        for spec in all_grids().into_iter().filter(|spec| spec.periodic != [true, true]) {
            let grid = build(with_random_land(spec, 0.35, seed));
            let lines = grid.coast();
            assert!(lines.iter().all(|line| line.first() == line.last()));
            let area: f64 =
                sea_cells(&grid).iter().map(|&cell| grid.quad(cell).signed_area().abs()).sum();
            assert_close(enclosed(&lines) / area, 1.0, 1e-10);
        }
    }
}

#[test]
fn straight_runs_are_merged_and_corners_do_not_connect() {
    let lines = build(charted(&["###.", "...#", "...#"])).coast();
    assert_eq!(lines.iter().map(Vec::len).collect::<Vec<_>>(), [5, 5]);
    assert_eq!([enclosed(&lines[..1]), enclosed(&lines[1..])], [6e6, 1e6]);
}

#[test]
fn the_walls_of_a_periodic_channel_run_from_seam_to_seam() {
    let lines = build(GridSpec { periodic: [true, false], ..uniform(4, 2, 10.0) }).coast();
    assert_eq!(lines, [[[0.0, 0.0], [40.0, 0.0]], [[40.0, 20.0], [0.0, 20.0]]]);
}

#[test]
fn the_boundary_of_a_region_is_an_edge_and_not_a_coast() {
    let inside = Some((0..12).map(|cell| cell % 4 < 3).collect());
    let grid = build(GridSpec { inside, open: true, ..charted(&["....", "#...", "...."]) });
    assert_eq!(grid.coast(), [[[0.0, 2e3], [1e3, 2e3], [1e3, 1e3], [0.0, 1e3]]]);
    let edges = grid.open_edges();
    assert_eq!(edges.iter().map(|edge| edge.length).sum::<f64>(), 11e3);
    assert!(
        edges
            .iter()
            .all(|edge| { grid.locate(along(mean(&edge.ends), 1.0, edge.normal)).is_none() })
    );
    assert!(grid.locate([500.0, 1500.0]).is_some_and(|place| grid.is_land(place.cell)));
}

#[test]
fn locate_inverts_position() {
    for spec in all_grids() {
        let grid = build(with_random_land(spec, 0.2, 1));
        for place in random_places(&grid, 2000) {
            let point = grid.position(place);
            let found = grid.locate(point).unwrap();
            assert_eq!(found.cell, place.cell);
            assert_close(distance(found.fraction, place.fraction), 0.0, 1e-7);

            let corner = grid.position(Place { fraction: [1.0, 1.0], ..place });
            assert!(grid.locate(corner).is_some());
        }
    }
}

#[test]
fn a_flat_periodic_grid_wraps_points() {
    let descending = planar(4, 3, |i, j| [135.0 - 10.0 * i, 5.0 + 10.0 * j]);
    let grid = build(GridSpec { periodic: [true, false], ..descending });
    assert_eq!((grid.period(), grid.bounds()), ([Some(40.0), None], [[100.0, 0.0], [140.0, 30.0]]));
    assert_eq!(grid.locate([-27.5, 15.0]), Some(Place { cell: grid.at(4), fraction: [0.75, 0.5] }));
    assert_eq!(grid.locate([120.0, 31.0]), None);
    assert_eq!(grid.locate([f64::NAN, 1.0]), None);
}

#[test]
fn a_point_on_land_or_beyond_an_edge_has_a_nearest_sea() {
    let grid = build(charted(&["..##", "..##"]));
    assert_eq!(grid.position(grid.locate_nearest([3500.0, 250.0])), [2000.0, 250.0]);
    let grid = build(planar(4, 3, |i, j| [5.0 + 10.0 * i, 5.0 + 10.0 * j]));
    assert_eq!(grid.position(grid.locate_nearest([12.5, 33.0])), [12.5, 30.0]);
}

#[test]
fn missing_coordinates_on_land_do_not_move_the_coast() {
    let exact = planar(12, 12, |i, j| [800.0 * i - 600.0 * j, 600.0 * i + 800.0 * j]);
    let sea: Vec<bool> = (0..144).map(|cell| cell % 12 < 5 || cell / 12 == 6).collect();
    let exact = GridSpec { sea: Some(sea.clone()), ..exact };
    for filler in [f64::NAN, 1e20, -1.0] {
        let mut holed = exact.clone();
        let Coordinates::Planar { x, y, .. } = &mut holed.coordinates else { unreachable!() };
        for cell in (0..144).filter(|&cell| !sea[cell]) {
            (x[cell], y[cell]) = (filler, filler);
        }
        assert_eq!(build(holed).coast(), build(exact.clone()).coast());
    }
}

#[test]
fn given_corners_are_used() {
    let corners = Some([vec![0.0, 1.0, 5.0, 0.0, 1.0, 5.0], vec![0.0, 0.0, 0.0, 2.0, 2.0, 2.0]]);
    let coordinates = Coordinates::Planar { x: vec![0.5, 3.0], y: vec![1.0, 1.0], corners };
    let grid = build(GridSpec::new(2, 1, coordinates));
    assert_eq!([grid.cell_area(0), grid.cell_area(1)], [2.0, 8.0]);
}

#[test]
fn bad_grids_are_refused_with_the_cause() {
    assert!(refusal(uniform(10_000, 10_000, 1.0)).contains("at most 50000000"));
    assert!(refusal(uniform(usize::MAX, 2, 1.0)).contains("at most"));
    assert!(refusal(uniform(0, 2, 1.0)).contains("at least one"));
    assert!(refusal(uniform(2, 2, f64::NAN)).contains("dx is NaN"));
    assert!(refusal(charted(&["##"])).contains("no sea"));
    assert!(refusal(GridSpec { sea: Some(vec![true]), ..uniform(2, 2, 1.0) }).contains("need 4"));
    assert!(refusal(planar(5, 1, |i, _| [i, 0.0])).contains("Give the corners"));

    let spoiled =
        |value: f64| planar(6, 6, |i, j| [if (i, j) == (3.0, 2.0) { value } else { i }, j]);
    assert!(refusal(spoiled(f64::NAN)).contains("i = 3, j = 2"));
    assert!(refusal(spoiled(-20.0)).contains("cell (i = "));
    assert!(refusal(geographic(3, 3, |i, j| [i, 89.0 + j])).contains("i = 0, j = 2"));

    let in_km2 = GridSpec { area: Some(vec![1.0; 4]), ..uniform(2, 2, 1000.0) };
    assert!(refusal(in_km2).contains("in m²"));
    let undeclared = GridSpec { fold: Fold::None, ..tripolar(Fold::FPivot, 2, true) };
    assert!(refusal(undeclared).contains("fold"));
    let false_seam = GridSpec { periodic: [true, false], ..geographic(9, 9, |i, j| [i, 60.0 + j]) };
    assert!(refusal(false_seam).contains("periodic"));
    assert!(refusal(GridSpec { fold: Fold::Edge, ..polar_cap() }).contains("fold"));
    assert!(refusal(GridSpec { periodic: [true, false], ..warped() }).contains("straight"));
}
