//! The cubed sphere and the latitude-longitude-cap grid.

use std::f64::consts::{FRAC_PI_4, PI};

use super::hosts::{exported, imported, layouts};
use super::*;
use crate::mesh::vector::{along, difference, distance, length, scaled, unit};

/// For each face of a cube, its middle and its two axes, in MITgcm's order.
const FACES: [[[f64; 3]; 3]; 6] = [
    [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
    [[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]],
    [[0.0, 0.0, 1.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]],
    [[-1.0, 0.0, 0.0], [0.0, 0.0, -1.0], [0.0, -1.0, 0.0]],
    [[0.0, -1.0, 0.0], [0.0, 0.0, -1.0], [1.0, 0.0, 0.0]],
    [[0.0, 0.0, -1.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0]],
];

/// The direction of a point of a face, whose sides lie at -1 and 1. Lines are equal angles apart.
fn on_face(face: usize, at: [f64; 2]) -> [f64; 3] {
    let ([middle, x, y], [a, b]) = (FACES[face], at.map(|it| (FRAC_PI_4 * it).tan()));
    unit(along(along(middle, a, x), b, y))
}

fn degrees([x, y, z]: [f64; 3]) -> [f64; 2] {
    [y.atan2(x).to_degrees(), z.asin().to_degrees()]
}

/// Six faces of `n` by `n` cells, side by side.
pub fn cube(n: usize) -> GridSpec {
    let n = n as f64;
    let share = |k: f64| 2.0 * (k % n + 0.5) / n - 1.0;
    geographic(6 * n as usize, n as usize, |i, j| {
        degrees(on_face((i / n) as usize, [share(i), share(j)]))
    })
}

/// A cube whose faces lie one above another, each turned by some quarter turns.
fn turned_cube(n: usize, turns: [usize; 6]) -> GridSpec {
    let n = n as f64;
    let share = |k: f64| 2.0 * (k % n + 0.5) / n - 1.0;
    geographic(n as usize, 6 * n as usize, |i, j| {
        let face = (j / n) as usize;
        degrees(on_face(face, (0..turns[face]).fold([share(i), share(j)], |at, _| left(at))))
    })
}

/// Two faces of `n` by `3n` cells, a cap of `n` by `n`, and two of `3n` by `n` whose x runs south.
/// They lie side by side, with nothing above the last three, and end at the Antarctic coast.
pub fn cap_grid(n: usize) -> GridSpec {
    let size = n as f64;
    // A quarter of the globe, from 75°S at 0 to the edge of the cap at 1.
    let sector = |quarter: f64, east: f64, north: f64| {
        let turn = FRAC_PI_4 * (2.0 * east - 1.0);
        let top = 90.0 - (0.5 / turn.cos()).atan().to_degrees();
        let even = -75.0 + north * (75.0 + 62.0);
        [90.0 * quarter + turn.to_degrees(), even + (top - 62.0) * north.powi(6)]
    };
    geographic(9 * n, 3 * n, |i, j| {
        let (face, [x, y]) = ((i / size) as usize, [(i % size + 0.5) / size, (j + 0.5) / size]);
        let south = (i + 0.5) % (3.0 * size) / (3.0 * size);
        match face {
            0 | 1 => sector(face as f64, x, y / 3.0),
            _ if y > 1.0 => [f64::NAN; 2],
            2 => {
                let [a, b] = [x, y].map(|it| 0.5 * (FRAC_PI_4 * (2.0 * it - 1.0)).tan());
                degrees(unit([-a, -b, 1.0]))
            }
            _ => sector((1 + face / 3) as f64, y, 1.0 - south),
        }
    })
    .with_land_where_unplaced()
}

impl GridSpec {
    fn with_land_where_unplaced(self) -> Self {
        let sea = self.centres().map(|[x, _]| x.iter().map(|x| x.is_finite()).collect());
        Self { sea, ..self }
    }
}

pub fn grids() -> [GridSpec; 3] {
    [cube(24), turned_cube(20, [1, 0, 3, 2, 2, 1]), cap_grid(20)]
}

/// The sea cells that are far from where the plane tears the sphere.
pub fn sound_cells(grid: &Mesh) -> impl Iterator<Item = usize> {
    let is_sound = |cell: usize| grid.scale(grid.centre(cell)) < 5.0;
    grid.sea().filter(move |&cell| is_sound(cell) && grid.coordinates(cell)[1] > -60.0)
}

#[test]
fn every_edge_of_a_face_is_joined_and_only_the_true_coast_is_a_wall() {
    // The first two faces of each lie side by side in the arrays already, as do some others.
    for (spec, joins, coasts) in [(cube(24), 9 * 24, 1), (cap_grid(20), 12 * 20, 2)] {
        let grid = build(spec);
        assert_eq!((grid.joins(), grid.seams()), (Some(joins), ([false; 2], Fold::None)));
        assert_eq!(grid.coast().len(), coasts, "the hole in the plane, and any Antarctica");
    }
    for turns in (0..8)
        .map(|seed| std::array::from_fn(|face| random(6 * seed + face as u64).random_range(0..4)))
    {
        assert_eq!(build(turned_cube(8, turns)).coast().len(), 1, "{turns:?}");
    }
    for spec in all_grids() {
        assert_eq!(build(with_random_land(spec, 0.3, 1)).joins(), None);
    }
}

#[test]
fn the_cells_of_a_cube_add_up_to_the_sphere_and_have_their_true_areas() {
    let (n, grid) = (24, build(cube(24)));
    let area: f64 = grid.cells().map(|cell| grid.cell_area(cell)).sum();
    assert_close(area / (4.0 * PI * EARTH_RADIUS.powi(2)), 1.0, 1e-12);
    for cell in grid.cells() {
        // The solid angle of a rectangle on a face, from its middle.
        let angle = |i: isize, j: isize| {
            let [x, y] = [i, j].map(|k| (FRAC_PI_4 * (2.0 * k as f64 / n as f64 - 1.0)).tan());
            (x * y / (1.0 + x * x + y * y).sqrt()).atan()
        };
        let [i, j] = grid.patches.index(cell).map(|k| k % n);
        let exact = angle(i + 1, j + 1) - angle(i, j + 1) - angle(i + 1, j) + angle(i, j);
        assert_close(grid.cell_area(cell) / (exact * EARTH_RADIUS.powi(2)), 1.0, 0.03);
    }
}

#[test]
fn land_without_coordinates_parts_no_faces() {
    for seed in 0..4 {
        let exact = with_random_land(cube(24), 0.05, seed);
        let mut holed = exact.clone();
        let Coordinates::Geographic { longitude, .. } = &mut holed.coordinates else {
            unreachable!()
        };
        longitude
            .iter_mut()
            .zip(exact.sea.iter().flatten())
            .filter(|(_, sea)| !**sea)
            .for_each(|(x, _)| *x = f64::NAN);
        let [exact, holed] = [exact, holed].map(build);
        for cell in sound_cells(&exact) {
            assert!(
                (0..4)
                    .all(|side| exact.crossing(cell, side).cell()
                        == holed.crossing(cell, side).cell())
            );
        }
    }
}

#[test]
fn a_linear_field_is_interpolated_exactly_over_edges_and_corners() {
    for grid in grids().map(build) {
        let mut random = random(5);
        for cell in sound_cells(&grid) {
            let place = Place { cell, fraction: [random.random(), random.random()] };
            let (point, size) = (grid.position(place), grid.cell_size(cell)[0]);
            let mean = grid
                .stencil(place)
                .iter()
                .fold([0.0; 2], |sum, &(at, w)| along(sum, w, grid.centre(at)));
            assert_close(distance(mean, point) / size, 0.0, 1e-6);
            assert_eq!(grid.locate(point).map(|found| found.cell), Some(cell));
        }
    }
}

#[test]
fn a_rotating_sphere_survives_export_and_import_in_every_layout() {
    for grid in grids().map(build) {
        let field: Vec<_> =
            grid.cells().map(|cell| rigid_rotation(&grid, grid.centre(cell))).collect();
        for layout in layouts() {
            let found = imported(&grid, layout, |part| {
                exported(&grid, layout, (part, Transfer::Mean), &field)
            });
            for number in sound_cells(&grid).map(|cell| grid.number(cell)) {
                let error = distance(found[number], field[number]);
                // A cell may have a component on one side only, so the error is of first order.
                assert!(
                    error < grid.cell_area(grid.at(number)).sqrt() / EARTH_RADIUS,
                    "{error} at {} in {layout:?}",
                    grid.describe(grid.at(number))
                );
            }
        }
    }
}

#[test]
fn a_host_s_flow_through_the_faces_of_a_cube_is_read_and_written_as_it_means_it() {
    let (n, spin, grid) = (24.0, [0.6, 0.7, 0.4], build(cube(24)));
    let field: Vec<_> = grid.cells().map(|cell| rigid_rotation(&grid, grid.centre(cell))).collect();
    for (indexing, side) in [(Indexing::SouthWest, 0.0), (Indexing::NorthEast, 1.0)] {
        let layout = Layout { points: Points::C, indexing, ..Layout::default() };
        // The stream function differs by the flow through a side, between its ends.
        let array = |part: Component| {
            let flow = |i: f64, j: f64| {
                let at = |di: f64, dj: f64| {
                    on_face((i / n) as usize, [i % n + di, j + dj].map(|k| 2.0 * k / n - 1.0))
                };
                let [from, to] = match part {
                    Component::X => [at(side, 0.0), at(side, 1.0)],
                    _ => [at(1.0, side), at(0.0, side)],
                };
                [dot(spin, difference(to, from)) / distance(from, to); 2]
            };
            tabulate(144, 24, flow)[0].clone()
        };
        let found = imported(&grid, layout, array);
        let written = [Component::X, Component::Y]
            .map(|part| (exported(&grid, layout, (part, Transfer::Mean), &field), array(part)));
        for number in sound_cells(&grid).map(|cell| grid.number(cell)) {
            assert_close(distance(found[number], field[number]), 0.0, 0.01);
            written.iter().for_each(|(ours, theirs)| {
                assert_close(ours[number], theirs[number], FRAC_PI_4 / n)
            });
        }
    }
}

#[test]
fn a_rigid_rotation_has_no_strain_where_faces_join() {
    for grid in grids().map(build) {
        let velocity = |cell: usize| rigid_rotation(&grid, grid.centre(cell));
        for cell in sound_cells(&grid) {
            let gradient = grid.velocity_gradient(cell, velocity, |_| true);
            let [[ux, uy], [vx, vy]] = gradient.map(|row| scaled(row, EARTH_RADIUS));
            assert_close(length([ux, vy, uy + vx]), 0.0, 0.1);
        }
    }
}
