//! Scattering grains, and fitting their areas.

use std::f64::consts::PI;

use super::*;
use crate::parallel::Ranks;

const PACKING: f64 = 0.84;

struct Pack {
    points: Vec<[f64; 2]>,
    radii: Vec<f64>,
}

impl Pack {
    /// The jammed, periodic 10 km square of the benchmarks.
    fn tile() -> Self {
        let number = |text: &str| text.parse::<f64>().unwrap();
        let rows = include_str!("../../../benches/pack_tile.csv").lines().skip(1);
        let rows: Vec<Vec<f64>> = rows.map(|row| row.split(',').map(number).collect()).collect();
        let points = rows.iter().map(|row| [row[0], row[1]]).collect();
        Self { points, radii: rows.iter().map(|row| row[2]).collect() }
    }

    /// Radii are uniform in their logarithm.
    fn scattered(grid: &Mesh, cover: &[f64], [least, most]: [f64; 2], seed: u64) -> Self {
        let mut pack = Self { points: Vec::new(), radii: Vec::new() };
        let mut random = random(seed);
        let radius = || least * (most / least).powf(random.random());
        let mean = 2.0 * (most * most + most * least + least * least) / (3.0 * (most + least));
        scatter(grid, &grid.listed(cover), PACKING, mean, radius, seed, |point, radius| {
            let place = grid.locate(point).unwrap();
            assert!(grid.is_sea(place.cell) && cover[grid.number(place.cell)] > 0.0);
            assert!(place.fraction.iter().all(|&x| 0.0 < x && x < 1.0));
            pack.points.push(point);
            pack.radii.push(radius);
        });
        pack
    }

    fn disk_area(&self) -> f64 {
        self.radii.iter().map(|radius| PI * radius * radius).sum()
    }

    fn mean_radius(&self) -> f64 {
        self.radii.iter().map(|radius| PI * radius.powi(3)).sum::<f64>() / self.disk_area()
    }

    fn widths(&self) -> Vec<f64> {
        let mean = self.mean_radius();
        self.radii.iter().map(|&radius| spread_width(radius, mean)).collect()
    }

    fn places(&self, grid: &Mesh, shift: [f64; 2]) -> Vec<Place> {
        self.points.iter().map(|&at| grid.locate_nearest(along(at, 1.0, shift))).collect()
    }

    fn first_areas(&self) -> Vec<f64> {
        self.radii.iter().map(|radius| PI * radius * radius / PACKING).collect()
    }

    fn fitted_areas(&self, grid: &Mesh, cover: &[f64]) -> Vec<f64> {
        let (places, mut areas) = (self.places(grid, [0.0; 2]), self.first_areas());
        fit_areas(
            grid,
            grid.listed(cover),
            &places,
            &self.widths(),
            &mut areas,
            self.mean_radius(),
        );
        areas
    }

    fn read(&self, grid: &Mesh, areas: &[f64], shift: [f64; 2]) -> Vec<f64> {
        let mut cover = vec![0.0; grid.len()];
        for ((place, width), area) in
            self.places(grid, shift).into_iter().zip(self.widths()).zip(areas)
        {
            grid.footprint(place, Footprint::Spread { width }, |cell, weight| {
                cover[grid.number(cell)] += weight * area / grid.cell_area(cell);
            });
        }
        cover
    }

    /// Pushes disks apart in a rectangular box, and returns the mean overlap per radius of a disk.
    fn relax(&mut self, grid: &Mesh, steps: usize) -> f64 {
        let (count, size, period) = (self.radii.len(), grid.bounds()[1], grid.period());
        let gap = |a: [f64; 2], b: [f64; 2]| {
            let gap = difference(a, b);
            [0, 1].map(|k| gap[k] - period[k].map_or(0.0, |lap| lap * (gap[k] / lap).round()))
        };
        let (mut velocities, mut pairs, mut overlap) = (vec![[0.0; 2]; count], Vec::new(), 0.0);
        for step in 0..steps {
            let (points, radii) = (&mut self.points, &self.radii);
            if step.is_power_of_two() || step % 200 == 0 {
                let is_near = |&(a, b): &(usize, usize)| {
                    length(gap(points[a], points[b])) < 1.8 * (radii[a] + radii[b])
                };
                pairs =
                    (0..count).flat_map(|a| (0..a).map(move |b| (a, b))).filter(is_near).collect();
            }
            overlap = 0.0;
            for &(a, b) in &pairs {
                let gap = gap(points[a], points[b]);
                let depth = (radii[a] + radii[b] - length(gap)).max(0.0);
                velocities[a] = along(velocities[a], 0.2 * depth / length(gap), gap);
                velocities[b] = along(velocities[b], -0.2 * depth / length(gap), gap);
                overlap += depth;
            }
            for ((point, velocity), radius) in points.iter_mut().zip(&mut velocities).zip(radii) {
                for k in (0..2).filter(|&k| period[k].is_none()) {
                    velocity[k] += 0.4 * (point[k].clamp(*radius, size[k] - radius) - point[k]);
                }
                *velocity = scaled(*velocity, if step < 30 { 0.5 } else { 0.95 });
                *point = along(*point, 1.0, *velocity);
            }
        }
        overlap / self.radii.iter().sum::<f64>()
    }
}

fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::MAX, f64::min)
}

fn ice_area(grid: &Mesh, cover: &[f64]) -> f64 {
    sea_cells(grid).into_iter().map(|cell| cover[grid.number(cell)] * grid.cell_area(cell)).sum()
}

fn periodic(n: usize, size: f64) -> Mesh {
    build(GridSpec { periodic: [true, true], ..uniform(n, n, size) })
}

#[test]
fn scattered_disks_cover_their_share_on_every_grid() {
    for spec in all_grids() {
        let grid = build(with_random_land(spec, 0.2, 4));
        let mut random = random(1);
        let at = |cell| {
            if grid.is_sea(cell) { random.random_range(-0.1..0.25f64).max(0.0) } else { f64::NAN }
        };
        let cover: Vec<f64> = grid.cells().map(at).collect();
        let size = (ice_area(&grid, &vec![1.0; grid.len()]) / grid.len() as f64).sqrt();
        for radii in [[0.05, 0.1], [0.005, 0.5], [1.0, 1.5]] {
            let pack = Pack::scattered(&grid, &cover, radii.map(|radius| radius * size), 2);
            let largest = PI * (radii[1] * size).powi(2);
            assert_close(pack.disk_area(), PACKING * ice_area(&grid, &cover), largest);
            let total: f64 = pack.fitted_areas(&grid, &cover).iter().sum();
            assert_close(total / ice_area(&grid, &cover), 1.0, 1e-13);
        }
    }
}

#[test]
fn each_cell_gets_its_share_of_small_grains() {
    let grid = periodic(7, 1000.0);
    let cover: Vec<f64> = (0..49).map(|cell| (cell % 5) as f64 / 4.0).collect();
    let pack = Pack::scattered(&grid, &cover, [10.0, 20.0], 3);
    let mut read = [0.0; 49];
    for (place, area) in pack.places(&grid, [0.0; 2]).into_iter().zip(pack.first_areas()) {
        read[grid.number(place.cell)] += area / 1e6;
    }
    read.iter().zip(cover).for_each(|(&read, cover)| assert_close(read, cover, 0.015));
}

#[test]
fn a_trace_of_ice_becomes_one_grain_with_its_area() {
    let grid = build(charted(&["..#", "..."]));
    let cover = [0.0, 0.0, 1e-9, 0.0, 0.0, f64::NAN];
    let pack = Pack::scattered(&grid, &cover, [200.0, 300.0], 1);
    assert_eq!(pack.radii.len(), 1);
    assert_close(pack.fitted_areas(&grid, &cover)[0], 1e-3, 1e-17);
    assert!(Pack::scattered(&grid, &[0.0; 6], [200.0, 300.0], 1).radii.is_empty());
}

#[test]
fn a_jammed_pack_reads_as_full_wherever_it_drifts() {
    let pack = Pack::tile();
    for cells in [17, 19, 21] {
        let size = 1e4 / cells as f64;
        assert!((4.0..5.2).contains(&(size / pack.mean_radius())));
        let grid = periodic(cells, size);
        let areas = pack.fitted_areas(&grid, &vec![1.0; grid.len()]);
        let mut worst = 1f64;
        for step in 0..49 {
            let shift = [step % 7, step / 7].map(|k| f64::from(k) * size / 7.0);
            let least = least(&pack.read(&grid, &areas, shift));
            worst = worst.min(least);
        }
        assert!(worst >= 0.98, "{worst}");
    }
}

#[test]
fn a_full_box_relaxes_and_reads_as_full_beside_its_walls() {
    for (seed, radii) in [[190.0, 300.0], [100.0, 300.0], [160.0, 240.0]].into_iter().enumerate() {
        let grid = build(uniform(16, 13, 1000.0));
        let cover = vec![1.0; grid.len()];
        let mut pack = Pack::scattered(&grid, &cover, radii, seed as u64);
        let overlap = pack.relax(&grid, 1000);
        let least = least(&pack.read(&grid, &pack.fitted_areas(&grid, &cover), [0.0; 2]));
        assert!(overlap < 0.01 && least >= 0.98, "overlap {overlap}, cover {least}");
    }
}

#[test]
fn a_sharp_ice_edge_is_reproduced() {
    let grid = periodic(24, 1000.0);
    let at = |cell: usize| match length(difference(grid.centre(cell), [11e3, 12e3])) {
        ..6e3 => 0.95,
        ..8e3 if grid.number(cell) % 24 > 12 => 0.4,
        _ => 0.0,
    };
    let cover: Vec<f64> = grid.cells().map(at).collect();
    let mut pack = Pack::scattered(&grid, &cover, [170.0, 270.0], 5);
    pack.relax(&grid, 30);
    let read = pack.read(&grid, &pack.fitted_areas(&grid, &cover), [0.0; 2]);
    let icy: Vec<usize> = (0..grid.len()).filter(|&cell| read[cell] > 0.0).collect();
    let squares: f64 = icy.iter().map(|&cell| (read[cell] - cover[cell]).powi(2)).sum();
    assert_close((squares / icy.len() as f64).sqrt(), 0.0, 0.05);
}

#[test]
fn the_fit_has_the_same_bits_in_any_order_and_on_two_ranks() {
    let (pack, grid) = (Pack::tile(), periodic(20, 500.0));
    let cover = vec![0.97; 400];
    let serial = pack.fitted_areas(&grid, &cover);
    let (widths, first) = (pack.widths(), pack.first_areas());
    Ranks::on_threads(2, |ranks| {
        let tiles = Tiles::share([20, 20], &ranks);
        let spec = GridSpec { periodic: [true, true], ..uniform(20, 20, 500.0) };
        let mut grid = Mesh::divided((spec, None), &tiles, tiles.clone(), &ranks).unwrap();
        grid.hold(&(0..4).collect());
        let own =
            || (0..serial.len()).rev().filter(|grain| usize::from(grain % 3 == 0) == ranks.index());
        let pick = |values: &[f64]| own().map(|grain| values[grain]).collect::<Vec<_>>();
        let places: Vec<Place> =
            own().map(|grain| grid.locate_nearest(pack.points[grain])).collect();
        let mut areas = pick(&first);
        fit_areas(
            &grid,
            grid.tabulate(|_| 0.97),
            &places,
            &pick(&widths),
            &mut areas,
            pack.mean_radius(),
        );
        assert_eq!(areas, pick(&serial));
    });
}
