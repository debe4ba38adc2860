//! The smooth coast.

use super::*;
use crate::mesh::vector::{cross, difference, length};

/// A periodic grid with a band of land that rises `rise` cells in `run`.
fn slanting(rise: usize, run: usize) -> Mesh {
    let (nx, ny) = (12 * run, 12 * rise);
    let sea =
        (0..nx * ny).map(|cell| (cell / nx + ny - cell % nx * rise / run) % ny >= 3).collect();
    build(GridSpec { sea: Some(sea), periodic: [true; 2], ..uniform(nx, ny, 1.0) })
}

#[test]
fn stairs_become_the_slope_that_they_stand_for() {
    let even = [(1, 1), (1, 2), (2, 1), (1, 3), (1, 4), (1, 8)].map(|slope| (slope, 1e-9));
    // In radians. The stairs themselves are out by up to a right angle.
    let mixed = [(2, 3), (3, 4), (2, 5), (5, 3)].map(|slope| (slope, 0.04));
    for ((rise, run), tolerance) in even.into_iter().chain(mixed) {
        let way = vector::unit([run as f64, rise as f64]);
        for piece in slanting(rise, run).smooth_coast().iter().flat_map(|line| line.windows(2)) {
            let span = difference(piece[1], piece[0]);
            assert_close(cross(span, way) / length(span), 0.0, tolerance);
        }
    }
}

#[test]
fn real_corners_stay() {
    let grid = build(charted(&["......", ".##...", ".##.#.", "......", "..##..", "..##.."]));
    assert_eq!(grid.smooth_coast(), grid.coast());
}

#[test]
fn on_any_grid_the_smooth_coast_is_closed_and_cuts_little_more_than_half_a_cell() {
    use crate::dem::{Cell, Walls};
    for (seed, spec) in (0..).zip(all_grids()) {
        let grid = build(with_random_land(spec, 0.35, seed));
        let walls = Walls::new(&grid.smooth_coast(), Cell::new(grid.period()), grid.curvature());
        assert!(walls.segments.held().all(|(_, segment)| segment.neighbours().count() == 2));
        for cell in sea_cells(&grid) {
            let middle = grid.position(Place { cell, fraction: [0.5; 2] });
            assert!(
                walls.clearance(middle) > -0.1 * grid.cell_area(cell).sqrt(),
                "{}",
                grid.describe(cell)
            );
        }
    }
}

#[test]
fn the_cells_along_a_slope_pass_on_what_the_coast_gives_them() {
    for (rise, run) in [(1, 2), (1, 4), (1, 8), (2, 3)] {
        let mut grid = slanting(rise, run);
        grid.find_slivers(&Coastline::new(&grid, false));
        let mut readings = grid.tabulate(|_| 0.0);
        for cell in sea_cells(&grid) {
            grid.pass_on(cell, grid.sea_share(cell), |to, share| readings[to] += share);
        }
        sea_cells(&grid).into_iter().for_each(|cell| assert_close(readings[cell], 1.0, 0.04));
    }
}
