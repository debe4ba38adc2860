//! Ice on meshes, against closed forms and conservation laws.

use super::shapes::{BOTH, hexagons, mixed, model, on_sphere};
use crate::mesh::EARTH_RADIUS;
use crate::{CellsOn, Declaration, Frame, Layout, MeshSpec, Model, Points};

const DAY: f64 = 86_400.0;

#[track_caller]
fn assert_near(found: f64, expected: f64, within: f64) {
    assert!((found - expected).abs() <= within, "{found} is not within {within} of {expected}");
}

fn integral(model: &mut Model, values: &[f64]) -> f64 {
    model.field("cell_area").unwrap().iter().zip(values).map(|(area, it)| area * it).sum()
}

fn declare(model: &mut Model, name: &str, points: Points, frame: Frame) {
    let layout = Layout { points, frame, ..Layout::default() };
    model.declare(name, Declaration { layout, ..Declaration::default() }).unwrap();
}

fn get(model: &mut Model, name: &str) -> Vec<f64> {
    let mut values = vec![f64::NAN; model.field_length(name).unwrap()];
    model.get(name, &mut values).unwrap();
    values
}

/// Gives the current at some points, truly east and north.
fn set_current(model: &mut Model, points: Points, at: impl Fn(f64, f64) -> [f64; 2]) {
    declare(model, "current", points, Frame::EastNorth);
    let [x, y] = model.positions(points).unwrap();
    for (axis, name) in ["current_x", "current_y"].into_iter().enumerate() {
        let values: Vec<f64> = x.iter().zip(&y).map(|(&x, &y)| at(x, y)[axis]).collect();
        model.set(name, &values).unwrap();
    }
}

/// Rigid turning about the axis through 0°E on the equator, which crosses the pole at this speed.
fn over_the_pole(speed: f64) -> impl Fn(f64, f64) -> [f64; 2] {
    move |longitude, latitude| {
        let (sin, cos) = longitude.to_radians().sin_cos();
        [-speed * latitude.to_radians().sin() * cos, speed * sin]
    }
}

#[test]
fn cells_fill_the_mesh() {
    for cells in BOTH {
        for is_periodic in [false, true] {
            let areas = model("", mixed(7, 1e3, cells, is_periodic)).field("cell_area").unwrap();
            assert_near(areas.iter().sum(), 49e6, 1e-6);
        }
    }
    for area in model("", hexagons(4, 1e3)).field("cell_area").unwrap() {
        assert_near(area, 0.75f64.sqrt() * 1e6, 1e-6);
    }
    let octant =
        MeshSpec::new([vec![0.0, 5.0, 77.0], vec![85.0, 85.0, 90.0]], true, vec![0, 1, 2], 3);
    let excess = {
        let (half, (sin, cos)) = (2.5f64.to_radians().tan().powi(2), 5f64.to_radians().sin_cos());
        2.0 * (half * sin / (1.0 + half * cos)).atan()
    };
    let area = model("", octant).field("cell_area").unwrap()[0];
    assert_near(area / EARTH_RADIUS.powi(2), excess, 1e-9 * excess);
}

#[test]
fn free_drift_over_a_seam_is_read_at_nodes_elements_and_edges() {
    let drift = (1.3 * 1.2e-3 / (1026.0 * 5.5e-3f64)).sqrt();
    for (cells, ice) in BOTH.into_iter().flat_map(|it| {
        ["state = 'floes'", "state = 'host'", "element = 'disk'"].map(|ice| (it, ice))
    }) {
        let case = format!(
            "ice = {{ concentration = 0.5, thickness = 0.5, {ice} }}\nforcing.wind = [8.0, -6.0]"
        );
        let mut model = model(&case, mixed(6, 5e3, cells, true));
        model.step(0.2 * DAY).unwrap();
        model.step(60.0).unwrap();
        for points in [Points::Nodes, Points::Elements, Points::Edges] {
            declare(&mut model, "ice_velocity", points, Frame::Grid);
            for (name, wind) in [("ice_velocity_x", 8.0), ("ice_velocity_y", -6.0)] {
                let values = get(&mut model, name);
                assert_eq!(values.len(), model.positions(points).unwrap()[0].len());
                values.into_iter().for_each(|it| assert_near(it, drift * wind, 1e-4));
            }
        }
        let volume = model.field("volume").unwrap();
        assert_near(integral(&mut model, &volume) / 9e8, 0.25, 1e-12);
    }
}

#[test]
fn a_rotated_mesh_gives_what_the_true_one_does() {
    // About the pole at 40°W, 75°N, with the true one at its longitude 180°, the place 0°E, 0°N is
    // 40°W, 15°S.
    let rotated = MeshSpec {
        pole: Some([-40.0, 75.0, 180.0]),
        ..on_sphere(mixed(6, 2e4, CellsOn::Nodes, false), [90.0, 0.0])
    };
    let case = "ice = { concentration = 0.3, thickness = 0.5 }\nforcing.coriolis = 0.0";
    let mut model = model(case, rotated);
    let [x, y] = model.centres();
    assert!(x.iter().zip(&y).all(|(x, y)| (x - 50.0).abs() < 1.0 && y.abs() < 1.0));
    set_current(&mut model, Points::Elements, |_, _| [0.01, 0.0]);
    model.step(2.0 * DAY).unwrap();
    // There the rotated east is turned by 15° from the true one, to the north.
    let [u, v] = ["ice_velocity_x", "ice_velocity_y"].map(|name| get(&mut model, name)[24]);
    assert_near(v.atan2(u).to_degrees(), -15.0, 0.2);
}

#[test]
fn rigid_turning_over_the_pole_keeps_a_host_s_pack_even() {
    let case =
        "ice = { state = 'host', concentration = 0.3, thickness = 0.1 }\nforcing.coriolis = 0.0";
    // What a coast does to the velocities reaches some twenty cells.
    for flat in [
        mixed(48, 4e4, CellsOn::Nodes, false),
        mixed(48, 4e4, CellsOn::Elements, false),
        hexagons(54, 4e4),
    ] {
        let mut model = model(case, on_sphere(flat, [0.0, 90.0]));
        set_current(&mut model, Points::Nodes, over_the_pole(0.3));
        let [longitude, latitude] = model.centres();
        let height = |cell: usize| {
            longitude[cell].to_radians().sin() * latitude[cell].to_radians().cos() * EARTH_RADIUS
        };
        let mut dye: Vec<f64> =
            (0..latitude.len()).map(|cell| f64::from(latitude[cell] > 89.2)).collect();
        let mut middle = |model: &mut Model, hours: usize| {
            for _ in 0..hours {
                model.step(3600.0).unwrap();
                model.carry("area", &mut dye).unwrap();
            }
            let moments: Vec<f64> =
                dye.iter().enumerate().map(|(cell, it)| it * height(cell)).collect();
            (integral(model, &dye), integral(model, &moments) / integral(model, &dye))
        };
        let [(before, start), (after, end)] = [6, 18].map(|hours| middle(&mut model, hours));
        assert_near(after / before, 1.0, 1e-12);
        assert_near(start - end, 0.3 * 0.75 * DAY, 0.05 * 0.3 * 0.75 * DAY);
        for (cover, _) in model
            .field("concentration")
            .unwrap()
            .into_iter()
            .zip(&latitude)
            .filter(|it| *it.1 > 88.5)
        {
            assert_near(cover, 0.3, 1e-4);
        }
    }
}

#[test]
fn grown_ice_piles_up_on_the_coast_until_it_bears_the_wind() {
    for (cells, state) in
        [(CellsOn::Nodes, "floes"), (CellsOn::Elements, "floes"), (CellsOn::Nodes, "host")]
    {
        // The load on the coast is 1.3 × 1.2e-3 × 15² × 1e5 = 35.1 kN/m. It needs 1.3 m of ice.
        for (thickness, yields) in [(2.0, false), (0.5, true)] {
            let case = format!("ice.state = '{state}'\nridging.strength = 27500.0");
            let mut model = model(&case, mixed(10, 1e4, cells, false));
            let count = model.shape()[0];
            if state == "host" {
                model.set("concentration", &vec![1.0; count]).unwrap();
                model.set("thickness", &vec![thickness; count]).unwrap();
            } else {
                for rate in [1.0 / DAY, 0.0] {
                    model.set("area_rate", &vec![2.0 * rate; count]).unwrap();
                    model.set("growth_rate", &vec![thickness * rate; count]).unwrap();
                    model.step(DAY).unwrap();
                }
            }
            model.set("wind_x", &vec![15.0; count]).unwrap();
            let before = model.budget("volume").unwrap();
            model.step(2.0 * DAY).unwrap();
            let volume = model.field("volume").unwrap();
            assert_near(integral(&mut model, &volume) / before, 1.0, 1e-12);
            let most = volume.into_iter().fold(0.0, f64::max);
            assert_eq!(
                most > 1.3 * before / 1e10,
                yields,
                "{cells:?} {state}: {most} m from {thickness}"
            );
        }
    }
}

#[test]
fn a_season_with_open_edges_keeps_its_budget() {
    for cells in BOTH {
        let flat = mixed(8, 2e4, cells, false);
        let open = Some(flat.nodes[0].iter().map(|x| x.abs() > 79e3).collect());
        let case = "ridging = {}\nbonds = {}\ninflow = { concentration = 0.7, thickness = 0.5 }\ntime.coupling = '1 h'";
        let mut model = model(case, on_sphere(MeshSpec { open, ..flat }, [180.0, 72.0]));
        let count = model.shape()[0];
        for day in (0..120).step_by(4).map(f64::from) {
            model.set("growth_rate", &vec![3e-7 * (day / 20.0).cos(); count]).unwrap();
            model.set("wind_x", &vec![7.0 * (day / 9.0).cos(); count]).unwrap();
            model.set("wind_y", &vec![7.0 * (day / 5.0).sin(); count]).unwrap();
            model.step(4.0 * DAY).unwrap();
            let [now, grown, came, went] =
                ["volume", "grown_volume", "inflow_volume", "outflow_volume"]
                    .map(|it| model.budget(it).unwrap());
            let volume = model.field("volume").unwrap();
            assert_near(grown + came - went, now, 1.0);
            assert_near(integral(&mut model, &volume), now, 1.0);
        }
        assert!(
            ["inflow_volume", "outflow_volume"].iter().all(|it| model.budget(it).unwrap() > 1e9)
        );
    }
}

#[test]
fn a_shoal_holds_the_ice_over_it() {
    for cells in BOTH {
        let case = "ice = { concentration = 1.0, thickness = 2.0 }\nridging = {}\nseabed = {}\nforcing.wind = [8.0, 0.0]";
        let speeds = [5.0, 500.0].map(|depth| {
            let mut model = model(case, mixed(6, 1e4, cells, true));
            model.set("depth", &vec![depth; model.shape()[0]]).unwrap();
            model.step(0.5 * DAY).unwrap();
            model.field("ice_velocity_x").unwrap().into_iter().fold(0.0, f64::max)
        });
        assert!(speeds[0] < 1e-3 && speeds[1] > 0.13, "{speeds:?}");
    }
}

#[test]
fn waves_move_floes_as_they_do_on_a_grid() {
    let case = "grid = { nx = 4, ny = 4, dx = 500.0, dy = 500.0 }
        ice.blocks = [{ position = [900.0, 900.0], radius = 5.0, columns = 8, rows = 3, thickness = 1.0 }]
        waves = { height = 1.0, period = 8.0, direction = 70.0 }";
    let mut mesh = mixed(4, 500.0, CellsOn::Nodes, false);
    mesh.nodes.iter_mut().flatten().for_each(|it| *it += 1e3);
    let [on_mesh, on_grid] =
        [model(case, mesh), Model::new(crate::Case::parse(case).unwrap()).unwrap()].map(
            |mut model| {
                model.step(10.0).unwrap();
                model.budget("kinetic_energy").unwrap()
            },
        );
    assert!(on_grid > 1e3);
    assert_near(on_mesh / on_grid, 1.0, 1e-6);
}

#[test]
fn a_plane_has_its_slope_in_the_tip_of_a_bay() {
    let mesh = mixed(7, 1e4, CellsOn::Elements, false);
    let model = model("", mesh);
    let mesh = model.grid();
    assert!(mesh.sea().any(|cell| mesh.neighbours(cell).count() == 1));
    for cell in mesh.sea() {
        let height = |it: usize| [mesh.centre(it)[0] + 2.0 * mesh.centre(it)[1], 0.0];
        let [[x, y], _] = mesh.velocity_gradient(cell, height, |_| true);
        assert_near((x - 1.0).hypot(y - 2.0), 0.0, 1e-12);
    }
}

#[test]
fn ice_is_not_taken_to_a_mesh_whose_node_has_moved() {
    let mut mesh = mixed(6, 1e4, CellsOn::Nodes, false);
    let snapshot = model("", mesh.clone()).snapshot().unwrap();
    model("", mesh.clone()).rewind(&snapshot).unwrap();
    mesh.nodes[0][24] += 10.0;
    assert!(model("", mesh).rewind(&snapshot).is_err());
}

#[test]
fn an_even_pack_of_parcels_reads_evenly() {
    for cells in BOTH {
        let case = "ice = { concentration = 0.9, thickness = 1.0 }\nridging = {}";
        let covers = model(case, mixed(16, 1e4, cells, false)).field("concentration").unwrap();
        let square = covers.iter().map(|it| (it - 0.9).powi(2)).sum::<f64>() / covers.len() as f64;
        assert!(square.sqrt() < 0.02, "{cells:?} are out by {} RMS", square.sqrt());
    }
}
