//! Arrays as hosts arrange them.

use super::*;
use crate::mesh::vector::distance;

pub fn layouts() -> Vec<Layout> {
    let mut layouts = Vec::new();
    for points in [Points::A, Points::B, Points::C] {
        for indexing in [Indexing::NorthEast, Indexing::SouthWest] {
            for frame in [Frame::Grid, Frame::EastNorth] {
                for (symmetric, halo) in [(false, [2, 1]), (true, [0, 3])] {
                    layouts.push(Layout { points, indexing, halo, frame, symmetric });
                }
            }
        }
    }
    layouts
}

/// One component of a field, listed by the numbers of the cells, in a host's array with NaN in the
/// halos.
pub fn exported(
    grid: &Mesh,
    layout: Layout,
    (component, transfer): (Component, Transfer),
    field: &[[f64; 2]],
) -> Vec<f64> {
    let mut out = vec![f64::NAN; layout.length(grid, component)];
    layout.export(grid, component, &Cells::Vectors(grid.listed(field), transfer), &mut out);
    out
}

fn gathered<T: HostReal>(
    grid: &Mesh,
    layout: Layout,
    component: Component,
    array: &[T],
) -> crate::Result<Raw> {
    layout.check(grid, component, "ssh", array.len())?;
    layout.gather(grid, Expected { name: "ssh", component, range: [-1e9, 1e9], units: "m" }, array)
}

/// A field by the numbers of the cells, from the host's arrays of its components.
pub fn imported(
    grid: &Mesh,
    layout: Layout,
    array: impl Fn(Component) -> Vec<f64>,
) -> Vec<[f64; 2]> {
    let [x, y] = [Component::X, Component::Y]
        .map(|part| gathered(grid, layout, part, &array(part)).unwrap());
    let at =
        |cell| if grid.is_sea(cell) { layout.to_plane(grid, [&x, &y], cell) } else { [0.0; 2] };
    grid.cells().map(at).collect()
}

#[test]
fn each_layout_puts_its_points_where_its_models_do() {
    let grid = build(uniform(5, 4, 10.0));
    for layout in layouts() {
        // The host tabulates the position of each of its own points.
        let array = |part: Component| {
            let axis = usize::from(part == Component::Y);
            let first = match (layout.points, layout.symmetric, layout.indexing) {
                (Points::A, ..) => 5.0,
                (_, false, Indexing::NorthEast) => 10.0,
                _ => 0.0,
            };
            let [nx, ny] = layout.block_shape(&grid, part);
            let at = |i, j| [i, j].map(|k: f64| first + 10.0 * (k - layout.halo[axis] as f64));
            tabulate(nx, ny, at)[axis].clone()
        };
        let centres: Vec<_> = grid.cells().map(|cell| grid.centre(cell)).collect();
        let found = imported(&grid, layout, array);
        for cell in [6, 8, 11, 13] {
            assert_eq!(found[cell], centres[cell], "{layout:?}");
        }
        for part in [Component::X, Component::Y] {
            let written = exported(&grid, layout, (part, Transfer::Mean), &centres);
            let own = written.iter().filter(|value| !value.is_nan());
            assert!(
                own.count() >= 20 && written.iter().filter(|&&value| value > 0.0).count() >= 12
            );
            assert!(written[0].is_nan(), "the halo is untouched");
            for (written, expected) in written.iter().zip(array(part)) {
                assert!(written.is_nan() || *written == 0.0 || *written == expected);
            }
        }
    }
}

#[test]
fn a_rotating_sphere_survives_export_and_import_in_every_layout() {
    for spec in spherical_grids() {
        let grid = build(spec);
        let field: Vec<_> =
            grid.cells().map(|cell| rigid_rotation(&grid, grid.centre(cell))).collect();
        for layout in layouts() {
            let array = |part| exported(&grid, layout, (part, Transfer::Mean), &field);
            let found = imported(&grid, layout, array);
            for cell in sea_cells(&grid) {
                if vector::length(grid.centre(cell)) < 9e5 {
                    let error = distance(found[grid.number(cell)], field[grid.number(cell)]);
                    assert!(error < 0.04, "{error} at {} in {layout:?}", grid.describe(cell));
                }
            }
        }
    }
}

#[test]
fn grid_axes_of_descending_latitudes_point_east_and_south() {
    let grid = build(geographic(8, 8, |i, j| [10.0 + 2.0 * i, 80.0 - j]));
    let array = |part| vec![if part == Component::X { 3.0 } else { 4.0 }; 64];
    for (cell, vector) in grid.cells().zip(imported(&grid, Layout::default(), array)) {
        let east = grid.east(grid.centre(cell));
        assert_close(
            distance([dot(vector, east), dot(vector, left(east))], [3.0, -4.0]),
            0.0,
            1e-4,
        );
    }
}

#[test]
fn land_does_not_slow_the_current() {
    let grid = build(charted(&["....", "..##", "...#", "...."]));
    let layout = Layout { points: Points::C, ..Layout::default() };
    let array = |part| {
        let ones = exported(&grid, layout, (part, Transfer::Mean), &[[1.0; 2]; 16]);
        ones.into_iter().map(|value| if value == 0.0 { f64::NAN } else { value }).collect()
    };
    let found = imported(&grid, layout, array);
    assert_eq!([found[6], found[9], found[3]], [[1.0, 1.0], [1.0, 1.0], [1.0, 0.0]]);
}

#[test]
fn staggered_stress_keeps_its_integral_wherever_there_is_a_wet_point() {
    let mut random = random(11);
    for (seed, periodic) in [(1, [false, false]), (2, [true, true])] {
        let grid =
            build(with_random_land(GridSpec { periodic, ..uniform(12, 9, 5.0) }, 0.25, seed));
        let stress: Vec<[f64; 2]> = (0..108).map(|_| [random.random(), random.random()]).collect();
        let is_sea = |cell, steps: [isize; 2]| grid.sea_at(cell, steps).is_some();
        for layout in layouts().into_iter().filter(|layout| !layout.symmetric) {
            let has_wet_point = |&cell: &usize| match layout.points {
                Points::A => true,
                Points::B => [[1, 1], [1, -1], [-1, 1], [-1, -1]].iter().any(|&[i, j]| {
                    is_sea(cell, [i, 0]) && is_sea(cell, [0, j]) && is_sea(cell, [i, j])
                }),
                _ => is_sea(cell, [1, 0]) || is_sea(cell, [-1, 0]),
            };
            let lost = sea_cells(&grid)
                .into_iter()
                .filter(has_wet_point)
                .map(|c| stress[grid.number(c)][0])
                .sum();
            let out = exported(&grid, layout, (Component::X, Transfer::Conserve), &stress);
            assert_close(out.iter().filter(|value| !value.is_nan()).sum(), lost, 1e-12);
        }
    }
}

#[test]
fn tiles_hold_the_same_values_as_one_array_of_the_grid() {
    let spec = GridSpec { periodic: [true, false], ..charted(&["..#...", "......", "......"]) };
    let field: Vec<_> = (0..18).map(|cell| [1.0 + cell as f64, 40.0 - cell as f64]).collect();
    let tiles = [([4, 0], [2, 3]), ([0, 0], [4, 1]), ([0, 1], [4, 2])];
    let tiles = Tiles::new(tiles.map(|(origin, size)| Tile { origin, size }).into());
    let tiled =
        Mesh::divided((spec.clone(), None), &Tiles::whole([6, 3]), tiles, &Default::default())
            .unwrap();
    let whole = build(spec);
    for layout in layouts() {
        for part in [Component::X, Component::Y] {
            let raw = |grid: &Mesh| {
                let array = exported(grid, layout, (part, Transfer::Mean), &field);
                layout.whole_raw(grid, part, &gathered(grid, layout, part, &array).unwrap())
            };
            assert_eq!(raw(&tiled), raw(&whole));
            assert!(raw(&whole).iter().filter(|&&value| value > 0.0).count() >= 10);
        }
    }
}

#[test]
fn a_duplicate_reads_back_its_twin_in_its_own_axes() {
    let grid = build(tripolar(Fold::FPivot, 2, true));
    let field = vec![[0.0, 1.0]; grid.len()];
    let out = exported(&grid, Layout::default(), (Component::Y, Transfer::Mean), &field);
    let duplicate = grid.len() - 20;
    let twin = grid.twin(grid.at(duplicate));
    assert!(!grid.is_sea(grid.at(duplicate)) && grid.is_sea(twin));
    assert_close(out[duplicate], 1.0, 1e-3);
    assert_eq!(out[duplicate], -out[grid.number(twin)]);
}

#[test]
fn tension_along_the_plane_is_shear_on_a_grid_turned_by_45_degrees() {
    let grid = build(planar(3, 3, |i, j| [i - j, i + j]));
    for (part, expected) in [([0, 0], 1.0), ([1, 1], 1.0), ([0, 1], -1.0)] {
        let (mut out, tension) =
            ([0.0; 9], Cells::Tensors(grid.tabulate(|_| [2.0, 0.0, 0.0]), part));
        Layout::default().export(&grid, Component::Scalar, &tension, &mut out);
        assert_close(out[4], expected, 1e-14);
    }
}

#[test]
fn bad_arrays_are_refused_by_field_and_cell() {
    let grid = build(charted(&[".#."]));
    let gather = |values: &[f32]| {
        let raw = gathered(&grid, Layout::default(), Component::Scalar, values);
        raw.map(|raw| [0, 1, 2].map(|cell| scalar(&raw, cell))).map_err(|why| why.to_string())
    };
    assert_eq!(gather(&[1.0, f32::NAN, 2.0]).unwrap(), [1.0, 0.0, 2.0]);
    for bad in [f32::NAN, f32::NEG_INFINITY, 1e20, 1e10] {
        let message = gather(&[1.0, 0.0, bad]).unwrap_err();
        assert!(message.starts_with("ssh is") && message.contains("i = 2, j = 0"), "{message}");
    }
    assert!(gather(&[1.0]).unwrap_err().contains("has 1 values, but needs 3"));
    let astray = Tiles::new(vec![Tile { origin: [2, 0], size: [2, 1] }]);
    assert!(astray.check([3, 1]).unwrap_err().to_string().contains("does not fit"));
}
