//! Interpolation, footprints and derivatives.

use std::f64::consts::PI;

use super::*;

fn sample(grid: &Mesh, place: Place, field: impl Fn([f64; 2]) -> f64) -> f64 {
    grid.stencil(place).iter().map(|&(cell, weight)| weight * field(grid.centre(cell))).sum()
}

fn shares(grid: &Mesh, place: Place, footprint: Footprint) -> CellMap<f64> {
    let mut shares = CellMap::default();
    grid.footprint(place, footprint, |cell, weight| shares[cell] += weight);
    shares
}

#[test]
fn a_linear_field_is_interpolated_exactly_up_to_edges_and_over_poles() {
    for (spec, tolerance) in
        [(uniform(5, 4, 1e3), 1e-6), (warped(), 1e-6), (polar_cap(), 20.0), (over_the_pole(), 1e-6)]
    {
        let grid = build(spec);
        let field = |[x, y]: [f64; 2]| 0.6 * x - 0.8 * y;
        for place in random_places(&grid, 5000) {
            assert_close(sample(&grid, place, field), field(grid.position(place)), tolerance);
        }
    }
    let row = build(uniform(3, 1, 10.0));
    assert_close(sample(&row, row.locate([1.0, 2.0]).unwrap(), |[x, _]| x), 1.0, 1e-12);
}

#[test]
fn interpolation_is_exact_across_seams_and_folds() {
    for spec in spherical_grids() {
        let grid = build(spec);
        let mut tried = 0;
        for place in random_places(&grid, 5000) {
            let point = grid.position(place);
            if vector::length(point) < 9e5 {
                assert_close(sample(&grid, place, |[x, y]| x + y), point[0] + point[1], 30.0);
                tried += 1;
            }
        }
        assert!(tried > 500);
    }
}

#[test]
fn weights_fall_on_sea_and_sum_to_one() {
    let mut random = random(3);
    for spec in all_grids() {
        let grid = build(with_random_land(spec, 0.3, 2));
        for mut place in random_places(&grid, 300) {
            let size = grid.cell_size(place.cell)[1] * 10f64.powf(random.random_range(-3.0..0.8));
            if random.random_bool(0.2) {
                place.cell = grid.at(random.random_range(0..grid.len()));
            }
            let stencil = grid.stencil(place);
            assert!(stencil.iter().all(|&(cell, _)| grid.is_sea(cell)));
            assert_close(stencil.iter().map(|&(_, weight)| weight).sum(), 1.0, 1e-13);
            for footprint in [Footprint::Disk { radius: size }, Footprint::Spread { width: size }] {
                let mut total = 0.0;
                grid.footprint(place, footprint, |cell, weight| {
                    assert!(grid.is_sea(cell) && weight >= 0.0);
                    total += weight;
                });
                assert_close(total, 1.0, 1e-12);
            }
        }
    }
}

#[test]
fn nothing_crosses_land_or_passes_a_corner() {
    let grid = build(charted(&["##...", "..#..", "..#.."]));
    let place = grid.locate([1900.0, 1900.0]).unwrap();
    let is_home_basin = |cell: usize| grid.number(cell) % 5 < 2;
    assert!(grid.stencil(place).iter().all(|&(cell, _)| is_home_basin(cell)));
    for footprint in [Footprint::Disk { radius: 3e3 }, Footprint::Spread { width: 3e3 }] {
        grid.footprint(place, footprint, |cell, _| assert!(is_home_basin(cell)));
    }
}

#[test]
fn a_disk_gives_its_segment_to_the_cell_across_a_seam() {
    let grid = build(GridSpec { periodic: [true, false], ..uniform(3, 1, 100.0) });
    let place = grid.locate([10.0, 50.0]).unwrap();
    let segment = (PI / 3.0 - 0.75f64.sqrt() / 2.0) / PI;
    assert_close(shares(&grid, place, Footprint::Disk { radius: 20.0 })[2], segment, 1e-14);
}

#[test]
fn a_large_disk_covers_each_cell_under_it_once() {
    for spec in spherical_grids() {
        let grid = build(spec);
        let centre = [1e4, -2e4];
        let shares = shares(&grid, grid.locate(centre).unwrap(), Footprint::Disk { radius: 4e5 });
        for cell in sea_cells(&grid) {
            let cover = shares[cell] * PI * 16e10 / grid.cell_area(cell);
            match distance(grid.centre(cell), centre) {
                ..3e5 => assert_close(cover, 1.0, 5e-3),
                5e5.. => assert_eq!(cover, 0.0),
                _ => assert!(cover < 1.005),
            }
        }
    }
}

#[test]
fn a_spline_one_cell_wide_gives_the_cubic_weights() {
    // Near the edges of a grid, and in the open where four patches meet.
    for (side, home) in [(5, 12), (24, 15 * 24 + 15)] {
        let grid = build(uniform(side, side, 10.0));
        let place = Place { cell: grid.at(home), fraction: [0.5, 0.5] };
        let shares = shares(&grid, place, Footprint::Spread { width: 10.0 });
        let cells = [home, home - 1, home + side, home + side + 1, home - 2];
        for (cell, expected) in cells.into_iter().zip([16.0, 4.0, 4.0, 1.0, 0.0]) {
            assert_close(shares[grid.at(cell)], expected / 36.0, 1e-15);
        }
    }
}

/// The cover that each sea cell reads when every one is filled evenly with small grains.
fn even_cover(grid: &Mesh, width: f64) -> CellMap<f64> {
    let mut cover = CellMap::default();
    let n = 8;
    for home in sea_cells(grid) {
        let quad = grid.quad(home);
        for k in 0..n * n {
            let at =
                |s: f64, t: f64| [((k % n) as f64 + s) / n as f64, ((k / n) as f64 + t) / n as f64];
            let part =
                Quad([at(0.0, 0.0), at(1.0, 0.0), at(1.0, 1.0), at(0.0, 1.0)].map(|f| quad.at(f)));
            let area = grid.cell_area(home) * part.signed_area() / quad.signed_area();
            let place = Place { cell: home, fraction: at(0.5, 0.5) };
            grid.footprint(place, Footprint::Spread { width }, |cell, weight| {
                cover[cell] += weight * area / grid.cell_area(cell);
            });
        }
    }
    cover
}

#[test]
fn an_even_pack_reads_evenly_beside_ragged_coasts() {
    let grid = build(with_random_land(uniform(12, 12, 1000.0), 0.35, 5));
    for width in [500.0, 3000.0] {
        let cover = even_cover(&grid, width);
        sea_cells(&grid).into_iter().for_each(|cell| assert_close(cover[cell], 1.0, 1e-12));
    }
}

#[test]
fn an_even_pack_reads_evenly_at_poles_and_folds() {
    for spec in spherical_grids() {
        let grid = build(spec);
        let cover = even_cover(&grid, 2.5e4);
        for cell in sea_cells(&grid) {
            if vector::length(grid.centre(cell)) < 9e5 {
                assert_close(cover[cell], 1.0, 0.015);
            }
        }
    }
}

#[test]
fn the_gradient_of_a_linear_field_is_exact_beside_land() {
    let sea = Some((0..320).map(|cell| !(5..9).contains(&(cell % 20)) || cell < 100).collect());
    let grid = build(GridSpec { sea, ..warped() });
    let at = |cell| if grid.is_sea(cell) { dot([2.0, -3.0], grid.centre(cell)) } else { f64::NAN };
    for cell in sea_cells(&grid) {
        assert_close(distance(grid.gradient(cell, at, |_| true), [2.0, -3.0]), 0.0, 1e-10);
    }
}

#[test]
fn the_gradient_across_a_flat_seam_is_centred() {
    let grid = build(GridSpec { periodic: [true, false], ..uniform(4, 1, 10.0) });
    assert_eq!(grid.gradient(0, |cell| [0.0, 1.0, 0.0, -3.0][cell], |_| true), [0.2, 0.0]);
}

#[test]
fn the_sine_of_latitude_rises_northward_by_its_cosine() {
    for spec in spherical_grids() {
        let grid = build(spec);
        let latitudes = grid.tabulate(|cell| grid.coordinates(cell)[1]);
        let field = |cell: usize| EARTH_RADIUS * latitudes[cell].to_radians().sin();
        for cell in sea_cells(&grid) {
            let north =
                vector::scaled(left(grid.east_of_cell(cell)), latitudes[cell].to_radians().cos());
            assert_close(distance(grid.gradient(cell, field, |_| true), north), 0.0, 0.03);
        }
    }
}

#[test]
fn a_rigid_rotation_of_the_sphere_has_no_strain() {
    let global = geographic(180, 90, |i, j| [2.0 * i, -89.0 + 2.0 * j]);
    for spec in spherical_grids().into_iter().chain([global]) {
        let grid = build(spec);
        let velocity = |cell: usize| rigid_rotation(&grid, grid.centre(cell));
        for cell in sea_cells(&grid).into_iter().filter(|&cell| grid.scale(grid.centre(cell)) < 3.0)
        {
            let [[ux, uy], [vx, vy]] = grid
                .velocity_gradient(cell, velocity, |_| true)
                .map(|row| vector::scaled(row, EARTH_RADIUS));
            let tolerance = if grid.is_offshore(cell) { 0.005 } else { 0.05 };
            assert_close(vector::length([ux, vy, uy + vx]), 0.0, tolerance);
            let [longitude, latitude] = grid.coordinates(cell);
            let spin = dot([0.6, 0.7, 0.4], crate::mesh::plane::direction(longitude, latitude));
            assert_close(vx - uy, 2.0 * spin, tolerance);
        }
    }
}

#[test]
fn cells_without_ice_do_not_enter_the_velocity_gradient() {
    let grid = build(uniform(4, 1, 10.0));
    let velocity = [[0.0, 0.0], [1.0, 2.0], [f64::NAN; 2], [5.0, 5.0]];
    let gradient = |cell| grid.velocity_gradient(cell, |it| velocity[it], |it| it != 2);
    assert_eq!(gradient(1), [[0.1, 0.0], [0.2, 0.0]]);
    assert_eq!([gradient(2), gradient(3)], [[[0.0; 2]; 2]; 2]);
}

#[test]
fn an_even_pack_reads_evenly_over_edges_and_corners() {
    // The cells at the corners of this cap are skewed, and unlike those across the join.
    for (grid, tolerance) in faces::grids().map(build).into_iter().zip([0.015, 0.015, 0.06]) {
        let cover = even_cover(&grid, 1.5e5);
        faces::sound_cells(&grid).for_each(|cell| assert_close(cover[cell], 1.0, tolerance));
    }
}
