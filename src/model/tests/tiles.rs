//! The same bits however the grid is divided. The ranks here are threads.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::mesh::tests::{cap_grid, cube, tripolar, with_random_land};
use crate::parallel::Ranks;
use crate::{
    Case, Coordinates, Declaration, FIELDS, Fold, GridSpec, Indexing, Layout, Level, Model, Points,
    Tile, Tiles,
};

/// A field's name, and its value from the indices of a point.
type Given = (&'static str, fn(f64, f64) -> f64);

/// A run of a host.
struct Host {
    grid: GridSpec,
    case: &'static str,
    layout: Layout,
    set: Vec<Given>,
    seconds: f64,
}

/// The bits of each output by the number of the cell, and then of each budget.
type Outcome = Vec<Vec<Option<u64>>>;

/// The part of an array of the whole grid that lies in some tiles, in blocks with a halo.
fn blocks<T: Copy>(
    tiles: &Tiles,
    halo: [usize; 2],
    other: T,
    mut at: impl FnMut([usize; 2]) -> T,
) -> Vec<T> {
    let ([width, height], mut all) = ([0, 1].map(|k| tiles.block[k] + 2 * halo[k]), Vec::new());
    for Tile { origin, size } in &tiles.list {
        for index in (0..height).flat_map(|j| (0..width).map(move |i| [i, j])) {
            let within = [0, 1].map(|k| index[k].wrapping_sub(halo[k]));
            let is_in_tile = within[0] < size[0] && within[1] < size[1];
            all.push(if is_in_tile {
                at([origin[0] + within[0], origin[1] + within[1]])
            } else {
                other
            });
        }
    }
    all
}

impl Host {
    fn model(&self, ranks: Ranks, tiles: &Tiles) -> Model {
        let (mut grid, nx) = (self.grid.clone(), self.grid.nx);
        grid.sea = grid.sea.map(|sea| blocks(tiles, [0; 2], true, |[i, j]| sea[j * nx + i]));
        if let Coordinates::Geographic { longitude, latitude, .. } = &mut grid.coordinates {
            for all in [longitude, latitude] {
                *all = blocks(tiles, [0; 2], f64::NAN, |[i, j]| all[j * nx + i]);
            }
        }
        grid.defer_topology();
        let case = Case::parse(self.case).unwrap();
        let mut model = Model::build(case, Some(grid), ranks, Some(tiles.clone())).unwrap();
        model.declare("*", Declaration { layout: self.layout, ..Declaration::default() }).unwrap();
        model
    }

    /// Steps twice. In between the ice goes by way of a restart file, if there is a path for one.
    fn run(&self, division: &[Tiles], restart: Option<&std::path::Path>) -> Outcome {
        let each = Ranks::on_threads(division.len(), |ranks| {
            let (tiles, halo) = (&division[ranks.index()], self.layout.halo);
            let mut model = self.model(ranks.clone(), tiles);
            for (name, value) in &self.set {
                model
                    .set(name, &blocks(tiles, halo, f64::NAN, |[i, j]| value(i as f64, j as f64)))
                    .unwrap();
            }
            model.step(self.seconds).unwrap();
            if let Some(path) = restart {
                model.save(path).unwrap();
                model = self.model(ranks, tiles);
                model.restore(path).unwrap();
            }
            model.step(self.seconds).unwrap();
            let numbers = blocks(tiles, halo, None, |[i, j]| Some(j * self.grid.nx + i));
            let mut outcome = Outcome::new();
            for field in FIELDS.iter().filter(|field| field.is_output()) {
                let (mut values, mut all) =
                    (vec![f64::NAN; numbers.len()], vec![None; model.grid().len()]);
                model.get(field.name, &mut values).unwrap();
                for (number, value) in numbers.iter().zip(values) {
                    assert_eq!(
                        number.is_none(),
                        value.is_nan(),
                        "all of a tile is written, and no more"
                    );
                    number.iter().for_each(|&number| all[number] = Some(value.to_bits()));
                }
                outcome.push(all);
            }
            outcome
                .push(model.budgets().unwrap().iter().map(|it| Some(it.value.to_bits())).collect());
            outcome
        });
        let join = |one: Outcome, other: Outcome| {
            let lists = one.into_iter().zip(other);
            lists.map(|(a, b)| a.into_iter().zip(b).map(|(a, b)| a.or(b)).collect()).collect()
        };
        each.into_iter().reduce(join).unwrap()
    }

    /// Uneven tiles, dealt at random to all ranks but the second. Those of land alone are dropped.
    fn scattered(&self, ranks: usize, seed: u64) -> Vec<Tiles> {
        let (mut random, GridSpec { nx, ny, sea, .. }) =
            (Pcg64Mcg::seed_from_u64(seed), &self.grid);
        let [columns, rows] = [*nx, *ny].map(|count| {
            let mut cuts: Vec<usize> =
                (0..4).map(|_| random.random_range(1..count)).chain([0, count]).collect();
            cuts.sort_unstable();
            cuts
        });
        let tile = |x: &[usize], y: &[usize]| Tile {
            origin: [x[0], y[0]],
            size: [x[1] - x[0], y[1] - y[0]],
        };
        let mut all: Vec<Tile> =
            rows.windows(2).flat_map(|y| columns.windows(2).map(move |x| tile(x, y))).collect();
        all.retain(|&tile| {
            let is_sea = |[i, j]: [usize; 2]| sea.as_ref().is_none_or(|sea| sea[j * nx + i]);
            // Land that has coordinates shapes the cells beside it.
            let has_place = |[i, j]: [usize; 2]| {
                self.grid.centres().is_some_and(|[x, _]| x[j * nx + i].is_finite())
            };
            blocks(&Tiles::new(vec![tile]), [0; 2], false, |at| is_sea(at) || has_place(at))
                .contains(&true)
        });
        all.shuffle(&mut random);
        let share = |rank: usize| {
            let own =
                all.iter().skip(rank.saturating_sub(1)).step_by(ranks - 1).filter(|_| rank != 1);
            Tiles { rest_is_land: true, ..Tiles::new(own.copied().collect()) }
        };
        (0..ranks).map(share).collect()
    }

    /// Returns the budgets by their names.
    fn compare(&self) -> impl Fn(&str) -> f64 + use<> {
        let size @ [nx, ny] = [self.grid.nx, self.grid.ny];
        let whole = self.run(&[Tiles::whole(size)], None);
        let halves = |count: usize| [(0, count / 2), (count / 2, count - count / 2)];
        let quarters = halves(ny).into_iter().flat_map(|(j, height)| {
            halves(nx).map(|(i, width)| Tile { origin: [i, j], size: [width, height] })
        });
        let folder = tempfile::tempdir().unwrap();
        let restart = folder.path().join("restart.nc");
        let outputs = FIELDS.iter().filter(|field| field.is_output()).map(|field| field.name);
        let names: Vec<&str> = outputs.chain(["the budgets"]).collect();
        for (division, restart) in [
            (vec![Tiles::new(quarters.collect())], None),
            (self.scattered(3, 1), None),
            (self.scattered(5, 2), Some(restart.as_path())),
        ] {
            for ((name, found), whole) in names.iter().zip(self.run(&division, restart)).zip(&whole)
            {
                let differs =
                    found.iter().zip(whole).position(|(found, whole)| found.or(Some(0)) != *whole);
                assert_eq!(differs, None, "{name} on {} ranks", division.len());
            }
        }
        let names = self.model(Ranks::default(), &Tiles::whole(size)).budgets().unwrap_or_default();
        move |name| {
            let place = names.iter().position(|budget| budget.name == name).unwrap();
            f64::from_bits(whole[whole.len() - 1][place].unwrap())
        }
    }
}

fn layout(points: Points, indexing: Indexing) -> Layout {
    Layout { points, indexing, halo: [2, 1], ..Layout::default() }
}

fn weather() -> Vec<Given> {
    vec![
        ("wind_x", |_, j| 14.0 + 6.0 * (0.3 * j).sin()),
        ("wind_y", |i, _| 9.0 * (0.2 * i).cos()),
        ("current_x", |i, j| 0.1 * (0.2 * (i + j)).sin()),
        ("current_y", |i, j| 0.1 * (0.3 * (i - j)).sin()),
        ("ssh", |i, j| 0.02 * (0.2 * i).sin() * (0.1 * j).cos()),
    ]
}

/// 50 by 35 cells of 5 km, with a slanting coast and a continent in one corner.
fn bay() -> GridSpec {
    let is_sea = |i: usize, j: usize| !(i > 28 && j > 15) && 3 * j + 20 > i;
    let sea = Some((0..50 * 35).map(|cell| is_sea(cell % 50, cell / 50)).collect());
    GridSpec { sea, ..GridSpec::new(50, 35, Coordinates::Uniform { dx: 5e3, dy: 5e3 }) }
}

#[test]
fn a_host_that_passes_only_some_of_its_sea_is_told() {
    let grid = GridSpec::new(20, 10, Coordinates::Uniform { dx: 5e3, dy: 5e3 });
    let make = |tiles: Tiles| Model::with_tiles(Case::parse("").unwrap(), grid.clone(), tiles);
    let half = Tiles::new(vec![Tile { origin: [0, 0], size: [10, 10] }]);
    let refusal = make(half.clone()).map(drop).unwrap_err().to_string();
    assert!(refusal.contains("100 of the grid's 20 by 10 cells lie in no tile"), "{refusal}");
    let notes = make(Tiles { rest_is_land: true, ..half }).unwrap().take_notes();
    assert!(notes.iter().any(|it| it.level == Level::Warning && it.text.contains("10 sea cells")));
}

#[test]
fn ice_that_freezes_melts_ridges_and_flows_in() {
    let case = "grid.edges = 'open'
         ice = { concentration = 1.0, thickness = 0.2, radius = [2500, 4000], new_thickness = 0.05, region = [0, 12e4, 0, 9e4] }
         bonds.tensile_strength = 5e3
         ridging.strength = 2e3
         inflow = { concentration = 0.7, thickness = 0.5 }";
    let mut set = weather();
    set.push(("growth_rate", |i, j| 2e-5 * (0.12 * (i + j) - 1.5).sin()));
    let budget = Host {
        grid: bay(),
        case,
        layout: layout(Points::C, Indexing::NorthEast),
        set,
        seconds: 6000.0,
    }
    .compare();
    assert!(
        ["inflow_volume", "outflow_volume", "broken_bonds"]
            .into_iter()
            .all(|name| budget(name) > 0.0)
    );
}

#[test]
fn listed_floes_under_waves_with_one_fixed_far_inland() {
    let case = "ice.blocks = [{ position = [6e4, 5e4], radius = 2e3, columns = 14, rows = 14, thickness = 1.0 }]
         ice.floes = [{ position = [24e4, 17e4], radius = 3e3, thickness = 1.0, fixed = true }]
         waves = {}";
    let mut set = weather();
    set.extend::<[Given; 3]>([
        ("wave_height", |i, _| 1.0 + 0.02 * i),
        ("wave_period", |_, j| 10.0 + 0.1 * j),
        ("wave_direction", |i, j| i + j),
    ]);
    let grid = GridSpec { periodic: [true, false], ..bay() };
    let budget =
        Host { grid, case, layout: layout(Points::B, Indexing::SouthWest), set, seconds: 20.0 }
            .compare();
    assert!(budget("kinetic_energy") > 0.0);
}

#[test]
fn a_full_pack_over_each_kind_of_fold() {
    let case = "ice = { concentration = 1.0, thickness = 0.5, radius = [9e4, 12e4] }
         ridging = {}";
    for (grid, points) in [
        (tripolar(Fold::FPivot, 2, true), Points::C),
        (tripolar(Fold::TPivot, 0, false), Points::B),
    ] {
        let layout = layout(points, Indexing::NorthEast);
        let budget = Host { grid, case, layout, set: weather(), seconds: 3600.0 }.compare();
        assert!(budget("contacts") > 0.0);
    }
}

#[test]
fn ice_that_grows_on_faces() {
    let case = "ice = { concentration = 0.9, thickness = 0.5, radius = [12e4, 16e4], region = [-180, 180, 25, 90] }
         forcing.growth_rate = 1e-5
         ridging = {}";
    for (grid, points) in
        [(with_random_land(cube(20), 0.1, 3), Points::C), (cap_grid(12), Points::B)]
    {
        let layout = layout(points, Indexing::SouthWest);
        let budget = Host { grid, case, layout, set: weather(), seconds: 7200.0 }.compare();
        assert!(budget("grown_volume") > 0.0);
    }
}

#[test]
fn parcels_whose_ice_a_host_keeps_and_whose_bonds_heal() {
    let case = "ice = { state = 'host', concentration = 0.97, thickness = 0.3, parcels_per_cell = 0.5, region = [0, 15e4, 0, 12e4] }
         bonds = { tensile_strength = 5e3, healing_time = '1 h' }
         grid.slip = 'none'
         walls = [{ from = [6e4, 6e4], to = [7e4, 9e4] }]";
    let grid = GridSpec { periodic: [false, true], ..bay() };
    let budget = Host {
        grid,
        case,
        layout: layout(Points::C, Indexing::NorthEast),
        set: weather(),
        seconds: 9000.0,
    }
    .compare();
    assert!(budget("broken_bonds") > 0.0 && budget("force_on_wall1_x") > 0.0);
}
