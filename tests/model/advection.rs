//! A host that advects its ice itself, and gives its own strength and drag.

use floelink::{Case, Coordinates, Declaration, GridSpec, Model, Points};

use super::hosted::{assert_all_near, give, state};
use super::{assert_momentum_closes, assert_near, model, with};

const HOUR: f64 = 3600.0;
const SIDE: f64 = 1e4;
const ALL_POINTS: [Points; 3] = [Points::A, Points::B, Points::C];

/// A periodic grid, on which it advects upwind.
struct Host {
    model: Model,
    points: Points,
    size: [usize; 2],
    sea: Vec<bool>,
    /// Concentration and volume.
    ice: [Vec<f64>; 2],
}

impl Host {
    fn new(
        size: [usize; 2],
        points: Points,
        settings: &[&str],
        is_sea: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let sea: Vec<bool> =
            (0..size[0] * size[1]).map(|it| is_sea(it % size[0], it / size[0])).collect();
        let mut grid = GridSpec::new(size[0], size[1], Coordinates::Uniform { dx: SIDE, dy: SIDE });
        (grid.periodic, grid.sea) = ([true; 2], Some(sea.clone()));
        let case = Case::parse("ice.state = 'host'\nridging = {}").unwrap().with(settings).unwrap();
        let (mut model, mut declaration) =
            (Model::with_grid(case, grid).unwrap(), Declaration::default());
        declaration.layout.points = points;
        model.declare("advection_velocity", declaration).unwrap();
        let ice = [(); 2].map(|()| vec![0.0; sea.len()]);
        Self { model, points, size, sea, ice }
    }

    fn fill(&mut self, thickness: f64, cover: impl Fn(usize, usize) -> f64) {
        for cell in (0..self.sea.len()).filter(|&cell| self.sea[cell]) {
            self.ice[0][cell] = cover(cell % self.size[0], cell / self.size[0]);
            self.ice[1][cell] = thickness * self.ice[0][cell];
        }
    }

    fn next(&self, cell: usize, axis: usize, is_back: bool) -> usize {
        let mut at = [cell % self.size[0], cell / self.size[0]];
        at[axis] = (at[axis] + if is_back { self.size[axis] - 1 } else { 1 }) % self.size[axis];
        at[1] * self.size[0] + at[0]
    }

    fn velocity(&mut self) -> [Vec<f64>; 2] {
        ["advection_velocity_x", "advection_velocity_y"].map(|name| {
            let mut values = vec![0.0; self.sea.len()];
            self.model.get(name, &mut values).unwrap();
            values
        })
    }

    fn step(&mut self, cap: f64) {
        give(&mut self.model, &self.ice);
        self.model.step(HOUR).unwrap();
        let (velocity, mut moved) = (self.velocity(), self.ice.clone());
        for (cell, axis) in (0..self.sea.len()).flat_map(|cell| [(cell, 0), (cell, 1)]) {
            let (next, own) = (self.next(cell, axis, false), &velocity[axis]);
            let is_open = self.sea[cell] && self.sea[next];
            let speed = match self.points {
                Points::A if !is_open => 0.0,
                Points::A => 0.5 * (own[cell] + own[next]),
                Points::B => 0.5 * (own[cell] + own[self.next(cell, 1 - axis, true)]),
                _ => own[cell],
            };
            assert!(is_open || speed == 0.0, "{speed} m/s through a coast");
            for (moved, had) in moved.iter_mut().zip(&self.ice) {
                let flow = speed * HOUR / SIDE * had[if speed > 0.0 { cell } else { next }];
                (moved[cell], moved[next]) = (moved[cell] - flow, moved[next] + flow);
            }
        }
        moved[0].iter_mut().for_each(|cover| *cover = cover.min(cap));
        self.ice = moved;
    }
}

#[test]
fn an_even_pack_stays_even_along_a_coast_of_any_slope() {
    for (run, points) in [1, 2, 5, 12].into_iter().flat_map(|run| ALL_POINTS.map(|it| (run, it))) {
        for cover in [0.5, 1.0] {
            let way = [run as f64, 1.0].map(|it| 0.1 * it / (run as f64).hypot(1.0));
            let wind = format!("forcing.wind_stress={way:?}");
            let mut host =
                Host::new([8 * run, 8], points, &[&wind], |i, j| (j + 8 - i / run) % 8 < 5);
            host.fill(1.0, |_, _| cover);
            (0..72).for_each(|_| host.step(1.0));
            for (volume, _) in host.ice[1].iter().zip(&host.sea).filter(|it| *it.1) {
                assert!(
                    (volume / cover - 1.0).abs() < 0.05,
                    "1 in {run}, {points:?}: {volume} of {cover}"
                );
            }
        }
    }
}

#[test]
fn the_velocity_is_that_of_the_last_step_and_declaration() {
    let hosts = ALL_POINTS.map(|points| {
        let mut host =
            Host::new([8, 8], points, &["forcing.wind_stress=[0.1, 0.03]"], |_, j| j < 5);
        host.fill(1.0, |i, _| 0.5 + 0.05 * i as f64);
        give(&mut host.model, &host.ice);
        host.model.step(HOUR).unwrap();
        host
    });
    let [mut asked, mut others @ ..] = hosts;
    let (first, mut declaration) = (asked.velocity(), Declaration::default());
    asked.model.step(HOUR).unwrap();
    assert_ne!(asked.velocity(), first);
    for other in &mut others {
        other.model.step(HOUR).unwrap();
        declaration.layout.points = other.points;
        asked.model.declare("advection_velocity", declaration).unwrap();
        assert_eq!(asked.velocity(), other.velocity(), "{:?}", other.points);
    }
}

#[test]
fn a_plate_that_drifts_and_turns_is_advected_without_strain() {
    for points in ALL_POINTS {
        let mut host =
            Host::new([20, 20], points, &["bonds={}", "contact.young_modulus=1e8"], |_, _| true);
        let from_middle = |k: usize| (k as f64 - 9.5) * SIDE;
        host.fill(1.0, |i, j| f64::from(from_middle(i).hypot(from_middle(j)) < 8e4));
        let current = |of: &dyn Fn(usize) -> f64| (0..400).map(of).collect::<Vec<_>>();
        host.model.set("current_x", &current(&|it| 0.05 - 1e-6 * from_middle(it / 20))).unwrap();
        host.model.set("current_y", &current(&|it| 1e-6 * from_middle(it % 20))).unwrap();
        give(&mut host.model, &host.ice);
        (0..3).for_each(|_| host.model.step(HOUR).unwrap());
        let [u, v] = host.velocity();
        let spin = (v[211] - v[210]) / SIDE;
        assert!(spin > 5e-7);
        // The ice at its rim is too loose to be bonded.
        for cell in (0..400).filter(|it| from_middle(it % 20).hypot(from_middle(it / 20)) < 4e4) {
            let [x, y] = [cell % 20, cell / 20].map(|k| (k as f64 - 10.0) * SIDE);
            // It moves at 0.1 m/s, and rings at 3e-5.
            assert_all_near(&[u[cell], v[cell]], &[u[210] - spin * y, v[210] + spin * x], 3e-4);
        }
    }
}

#[test]
fn locked_ice_keeps_its_area_at_a_free_edge_too() {
    for (points, water) in ALL_POINTS.into_iter().flat_map(|it| [(it, 0), (it, 3)]) {
        // Seven tenths of the strength, at the coast.
        let wind = format!("forcing.wind_stress=[{:?}, 0.0]", 0.7 * 55e3 / (10.0 * SIDE));
        let mut host = Host::new([11 + water, 4], points, &[&wind], |i, _| i < 10 + water);
        host.fill(2.0, |i, _| f64::from(i >= water));
        let [early, late] = [48, 144].map(|hours| {
            (0..hours).for_each(|_| host.step(1.0));
            1.0 - host.ice[0].iter().sum::<f64>() / 40.0
        });
        assert!(late < 0.003 && (late - early).abs() < 1e-4, "{points:?}: {early}, then {late}");
    }
}

/// The host's strength goes as the square of the volume, as with CICE's `kstrength = 1`.
#[test]
fn ice_piles_on_a_wall_until_the_strength_that_the_host_gives_bears_the_load() {
    for cap in [1.0, 0.95] {
        let strength =
            |cover: f64, volume: f64| 2e4 * volume * volume * (20.0 * (cover - 1.0)).exp();
        let mut host =
            Host::new([21, 4], Points::C, &["forcing.wind_stress=[0.2, 0.0]"], |i, _| i < 20);
        host.fill(0.8, |_, _| cap);
        let mut given = vec![0.0; 84];
        for _ in 0..24 * 15 {
            given = (0..84).map(|cell| strength(host.ice[0][cell], host.ice[1][cell])).collect();
            host.model.set("strength", &given).unwrap();
            host.step(cap);
        }
        assert_eq!(host.model.field("strength").unwrap(), given);
        let column = |all: &[f64], i: usize| all.iter().skip(i).step_by(21).sum::<f64>() / 4.0;
        for i in 16..20 {
            let area: f64 = (0..i).map(|k| column(&host.ice[0], k)).sum::<f64>() + 0.5 * cap;
            let bearing = (0.2 * SIDE * area / strength(cap, 1.0)).sqrt();
            assert_near(column(&host.ice[1], i), bearing, 0.15);
        }
    }
}

#[test]
fn floes_that_keep_their_ice_take_a_strength_too_and_disks_refuse_it() {
    const WALL: &str = "
        grid = { nx = 10, ny = 4, dx = 1e4, dy = 1e4, periodic = [false, true] }
        ice = { concentration = 1.0, thickness = 1.0 }
        ridging = {}
        forcing.wind_stress = [0.2, 0.0]";
    let ridged = |share: f64| {
        let mut model = model(WALL);
        for _ in 0..48 {
            let given: Vec<f64> =
                model.field("volume").unwrap().iter().map(|it| share * 27_500.0 * it).collect();
            model.set("strength", &given).unwrap();
            model.step(HOUR).unwrap();
        }
        1.0 - model.budget("area").unwrap() / 4e9
    };
    assert!(ridged(1.0) < 1e-3 && ridged(0.3) > 0.05);
    assert_all_near(&model(WALL).field("strength").unwrap(), &[27_500.0; 40], 0.07 * 27_500.0);
    let refusal = with(WALL, &["ice.element=disk"]).set("strength", &[1.0; 40]).unwrap_err();
    assert!(refusal.to_string().contains("only parcels"));
}

const TORUS: &str = "
    grid = { nx = 12, ny = 12, dx = 1e4, dy = 1e4, periodic = [true, true] }
    ice = { state = 'host', concentration = 0.5, thickness = 0.5 }
    ridging = {}";

#[test]
fn each_cell_drifts_by_its_own_drag_coefficients() {
    for cover in ["0.5", "1e-5"] {
        let mut model =
            with(TORUS, &["forcing.wind=[10.0, 0.0]", &format!("ice.concentration={cover}")]);
        let bands = |values: [f64; 2]| (0..144).map(|cell| values[cell / 72]).collect::<Vec<_>>();
        model.set("air_drag_coefficient", &bands([1e-3, 2e-3])).unwrap();
        model.set("water_drag_coefficient", &bands([8e-3, 4e-3])).unwrap();
        (0..6).for_each(|_| model.step(HOUR).unwrap());
        let [speed, stress] =
            ["advection_velocity_x", "ocean_stress_x"].map(|it| model.field(it).unwrap());
        for (cell, [air, water]) in [(30, [1e-3, 8e-3]), (102, [2e-3, 4e-3])] {
            assert_near(speed[cell], 10.0 * f64::sqrt(1.3 * air / (1026.0 * water)), 0.01);
            assert_near(stress[cell], state(&mut model)[0][cell] * 130.0 * air, 0.01);
        }
        assert_momentum_closes(&mut model);
    }
}

#[test]
fn drag_is_linear_below_the_least_speed() {
    let drag = 1026.0 * 5.5e-3;
    for cover in ["ice.concentration=0.5", "ice.concentration=1e-5"] {
        for (stress, expected) in [(0.002, 0.002 / (drag * 0.05)), (0.1, f64::sqrt(0.1 / drag))] {
            let wind = format!("forcing.wind_stress=[{stress}, 0.0]");
            let mut model = with(TORUS, &["drag.least_water_speed=0.05", &wind, cover]);
            (0..12).for_each(|_| model.step(HOUR).unwrap());
            assert_near(model.field("advection_velocity_x").unwrap()[5], expected, 1e-6);
            let resistance = model.field("ocean_drag").unwrap()[5] / state(&mut model)[0][5];
            assert_near(resistance, stress / expected, 1e-6);
        }
    }
}

#[test]
fn what_floelink_moves_itself_stays_even_and_loses_no_area_in_drift() {
    let turning = ["forcing.wind=[5.0, 0.0]", "forcing.coriolis=1.4e-4", "ice.thickness=2.0"];
    let mut even = with(TORUS, &turning);
    (0..96).for_each(|_| even.step(HOUR).unwrap());
    assert_all_near(&state(&mut even)[0], &[0.5; 144], 1e-10);

    let wind = "forcing.wind=[15.0, 6.0]";
    let mut even = with(TORUS, &[wind, "ice.concentration=0.1"]);
    (0..24).for_each(|_| even.step(HOUR).unwrap());
    assert_all_near(&state(&mut even)[0], &[0.1; 144], 1e-10);

    let mut patch =
        with(TORUS, &[wind, "ice.concentration=1.0", "ice.region=[2e4, 7e4, 2e4, 7e4]"]);
    (0..72).for_each(|_| patch.step(HOUR).unwrap());
    let [cover, volume] = state(&mut patch);
    assert_near(cover.iter().sum(), 25.0, 1e-6);
    assert_all_near(&volume, &cover.iter().map(|it| 0.5 * it).collect::<Vec<_>>(), 1e-6);
}

#[test]
fn the_ice_that_floelink_moves_goes_by_the_velocities_that_it_gives() {
    let mut host = Host::new([16, 8], Points::C, &["forcing.wind=[15.0, 9.0]"], |i, j| {
        (j + 8 - i / 2) % 8 < 5
    });
    host.fill(1.0, |_, _| 0.7);
    host.step(1.0);
    let ([u, v], mut lost) = (host.velocity(), host.model.field("closing_rate").unwrap());
    lost.iter_mut()
        .zip(host.model.field("opening_rate").unwrap())
        .for_each(|(it, opened)| *it = opened - *it);
    let divergence = |cell: usize| {
        (u[cell] - u[host.next(cell, 0, true)] + v[cell] - v[host.next(cell, 1, true)]) / SIDE
    };
    assert!(lost.iter().any(|it| it.abs() > 1e-7));
    assert_all_near(&lost, &(0..128).map(divergence).collect::<Vec<_>>(), 1e-18);
}

#[test]
fn traces_of_ice_beyond_the_edge_are_advected_at_about_the_speed_of_free_drift() {
    for (seed, points) in (1..).zip(ALL_POINTS) {
        let settings = ["forcing.coriolis=1.4e-4", "bonds={}", &format!("ice.seed={seed}")];
        let mut host = Host::new([16, 12], points, &settings, |i, j| (i * i + 3 * j) % 11 > 0);
        host.fill(2.0, |i, j| {
            if i < 6 { 1.0 } else { 0.1f64.powi(((i + 2 * j) % 7) as i32) * f64::from(i < 11) }
        });
        for hour in 0..96 {
            let (sine, cosine) = (f64::from(hour) / 10.0).sin_cos();
            host.model.set("wind_stress_x", &[0.2 * cosine; 192]).unwrap();
            host.model.set("wind_stress_y", &[0.2 * sine; 192]).unwrap();
            host.step(1.0);
            // Ice that passes between islands may have to hurry.
            let fastest =
                host.velocity().concat().into_iter().fold(0.0, |most, it| it.abs().max(most));
            assert!(
                fastest < 3.0 * f64::sqrt(0.2 / (1026.0 * 5.5e-3)),
                "{points:?}: {fastest} m/s"
            );
        }
    }
}
