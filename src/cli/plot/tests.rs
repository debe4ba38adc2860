use std::f64::consts::PI;
use std::fs::File;

use proptest::prelude::*;
use tempfile::{TempDir, tempdir};

use super::axis::{Axis, View, typeset};
use super::canvas::{Canvas, Rect};
use super::chart::{Figure, Panel, Series};
use super::colour::{LAND, Ramp, Range, Scale, WATER};
use super::floes::{Disk, LOOSE, draw_disks};
use super::*;
use crate::testing::{assert_close, seeded};

const FILL: f64 = -999.0;

fn put(file: &mut netcdf::FileMut, name: &str, dimensions: &[&str], values: &[f64]) {
    let mut variable = file.add_variable::<f64>(name, dimensions).unwrap();
    variable.set_fill_value(FILL).unwrap();
    variable.put_values(values, ..).unwrap();
}

fn create(path: PathBuf, records: usize, dimensions: &[(&str, usize)]) -> netcdf::FileMut {
    let mut file = netcdf::create(path).unwrap();
    for &(name, length) in [("time", records)].iter().chain(dimensions) {
        file.add_dimension(name, length).unwrap();
    }
    let times: Vec<_> = (0..records).map(|record| 10.0 * record as f64).collect();
    put(&mut file, "time", &["time"], &times);
    file
}

/// A run on two by two cells of 100 m, with land in the north-east one.
fn output(fields: &[(&str, &[[f64; 4]])]) -> TempDir {
    let dir = tempdir().unwrap();
    let mut file = create(dir.path().join("fields.nc"), fields[0].1.len(), &[("y", 2), ("x", 2)]);
    put(&mut file, "x", &["x"], &[50.0, 150.0]);
    put(&mut file, "y", &["y"], &[50.0, 150.0]);
    put(&mut file, "mask", &["y", "x"], &[1.0, 1.0, 1.0, 0.0]);
    put(&mut file, "cell_area", &["time", "y", "x"], &vec![1e4; 4 * fields[0].1.len()]);
    for (name, records) in fields {
        put(&mut file, name, &["time", "y", "x"], records.as_flattened());
    }
    dir
}

const COVER: [f64; 4] = [0.0, 1.0, 0.5, FILL];

/// One grain of radius 45 m in the middle of the south-east cell, at the records where it exists.
fn add_grain(dir: &TempDir, exists: &[bool]) {
    let mut file = create(dir.path().join("grains.nc"), exists.len(), &[("grain", 1)]);
    for (name, value) in [("x", 150.0), ("y", 50.0), ("radius", 45.0), ("thickness", 1.0)] {
        let values: Vec<_> = exists.iter().map(|&is| if is { value } else { FILL }).collect();
        put(&mut file, name, &["time", "grain"], &values);
    }
}

fn arguments(dir: &TempDir) -> Arguments {
    let frames = NonZeroUsize::new(3).unwrap();
    Arguments { dir: dir.path().into(), record: None, field: Vec::new(), frames }
}

/// The colours of a map of the last record at some points of the plane.
fn colours<const N: usize>(dir: &TempDir, what: Subject, at: [[f64; 2]; N]) -> [[u8; 3]; N] {
    let run = Run::open(dir.path()).unwrap();
    let sheet = Sheet::new(&run, &[what], &[run.last()], 600.0).unwrap();
    let canvas = sheet.draw(&run, run.last(), None).unwrap();
    at.map(|point| canvas.at(sheet.maps[0].view.pixel(point)))
}

#[test]
fn each_cell_is_drawn_in_its_place_with_its_colour() {
    let dir = output(&[("concentration", &[COVER])]);
    let centres = [[50.0, 50.0], [150.0, 50.0], [50.0, 150.0], [150.0, 150.0]];
    let found = colours(&dir, Subject::Field("concentration".into()), centres);
    assert_eq!(found, [Ramp::Ice.at(0.0), Ramp::Ice.at(1.0), Ramp::Ice.at(0.5), LAND]);
}

#[test]
fn a_floe_is_drawn_in_its_place_with_its_radius() {
    let dir = output(&[("concentration", &[COVER])]);
    add_grain(&dir, &[true]);
    let found = colours(&dir, Subject::Floes, [[107.0, 50.0], [103.0, 50.0], [150.0, 97.0]]);
    assert_eq!(found, [Ramp::Floe.at(1.0), WATER, WATER]);
}

#[test]
fn disks_smaller_than_a_pixel_cover_their_share_of_it() {
    let area = Rect::new([0.0; 2], [20.0; 2]);
    let disk = |grain: usize| {
        let centre = [grain % 80, grain / 80].map(|k| 0.25 * k as f64);
        Disk { grain, centre, radius: 0.1 }
    };
    let disks: Vec<_> = (0..80 * 80).map(disk).collect();
    let mut canvas = Canvas::new(area.size());
    canvas.fill(area, [0; 3]);
    draw_disks(&mut canvas, &View::of(area, area), &disks, |_| LOOSE);
    let share = f64::from(canvas.at([10.0, 10.0])[0]) / f64::from(LOOSE[0]);
    assert_close(share, PI * 0.1 * 0.1 / (0.25 * 0.25), 0.01);
}

#[test]
fn the_unfinished_record_of_a_killed_run_is_left_out() {
    let dir = output(&[("concentration", &[COVER; 3]), ("shear", &[COVER, COVER, [FILL; 4]])]);
    add_grain(&dir, &[true, false]);
    let run = Run::open(dir.path()).unwrap();
    assert_eq!((run.last(), run.grain_time(1)), (1, 0.0));
}

#[test]
fn a_last_record_without_ice_is_kept() {
    let gone = [0.0, 0.0, 0.0, FILL];
    let dir = output(&[("concentration", &[COVER, gone]), ("thickness", &[COVER, [FILL; 4]])]);
    add_grain(&dir, &[true, false]);
    assert_eq!(Run::open(dir.path()).unwrap().last(), 1);
    assert_eq!(colours(&dir, Subject::Floes, [[150.0, 50.0]]), [WATER]);
}

#[test]
fn a_row_that_a_kill_cut_short_is_not_read_as_a_number() {
    let dir = tempdir().unwrap();
    let path = dir.path().join("series.csv");
    std::fs::write(&path, "time [s],volume [m3]\n0,1500\n10,1500\n20,15").unwrap();
    let volume = &series::read(&path).unwrap()[1];
    assert_eq!((&*volume.name, &*volume.units), ("volume", "m3"));
    assert_eq!(volume.values, [1500.0; 2]);

    std::fs::write(&path, "time [s],volume [m3]\n0,1500\n10,much\n").unwrap();
    let message = series::read(&path).unwrap_err().to_string();
    assert!(message.contains("series.csv:3") && message.contains("much"), "{message}");
}

#[test]
fn the_total_area_is_the_integral_of_concentration_over_the_sea() {
    let dir = output(&[("concentration", &[COVER])]);
    let totals = series::totals(&Run::open(dir.path()).unwrap()).unwrap();
    assert_eq!(totals[1].values, [1.5e4]);
}

#[test]
fn plot_writes_maps_series_and_frames_even_if_the_grains_file_is_broken() {
    let dir = output(&[("concentration", &[COVER; 5])]);
    std::fs::write(dir.path().join("grains.nc"), "").unwrap();
    run(&arguments(&dir)).unwrap();
    overview(dir.path(), &dir.path().join("overview.png")).unwrap();
    for name in ["overview.png", "plots/concentration.png", "plots/series.png"] {
        assert!(std::fs::read(dir.path().join(name)).unwrap().starts_with(b"\x89PNG"), "{name}");
    }
    let file = File::open(dir.path().join("plots/animation.gif")).unwrap();
    let mut decoder = gif::DecodeOptions::new().read_info(file).unwrap();
    assert_eq!(std::iter::from_fn(|| decoder.read_next_frame().unwrap().map(drop)).count(), 3);
}

#[test]
fn bad_arguments_are_refused_with_the_choices() {
    let dir = output(&[("concentration", &[COVER; 2])]);
    let refusal = |arguments| run(&arguments).unwrap_err().to_string();
    assert!(refusal(Arguments { record: Some(2), ..arguments(&dir) }).contains("0 to 1"));
    let field = vec!["cover".to_owned()];
    assert!(refusal(Arguments { field, ..arguments(&dir) }).contains("from concentration"));
    assert!(refusal(arguments(&tempdir().unwrap())).contains("floelink run --out"));
}

#[test]
fn one_spike_does_not_flatten_a_colour_scale() {
    let values = (0..=1000).map(f64::from).chain([1e9, f64::NAN]).collect();
    let scale = Scale::fitted(Ramp::Viridis, Range::FromZero, values);
    assert_close(scale.axis.high, 990.0, 0.002);
    assert_eq!(scale.exceeded, [false, true]);
}

#[test]
fn concentration_is_magnified_in_close_pack_only() {
    let low = |values: &[f64]| Scale::fitted(Ramp::Ice, Range::Cover, values.to_vec()).axis.low;
    assert_eq!([low(&[1.0, 1.0]), low(&[0.85, 1.0]), low(&[0.3, 1.0])], [0.9, 0.8, 0.0]);
}

#[test]
fn powers_in_units_are_raised() {
    assert_eq!(["kg m-2 s-1", "m3", "1/s", "1"].map(typeset), ["kg m⁻² s⁻¹", "m³", "1/s", ""]);
}

#[test]
fn equal_axes_keep_a_circle_round_and_log_axes_space_decades_evenly() {
    let area = Rect::new([0.0; 2], [600.0, 300.0]);
    let panel = Panel::new("", "", "").with(Series::line("", [[1.0, 1.0], [100.0, 1000.0]]));
    let [across, up] = panel.clone().equal_aspect().view(area).magnification();
    assert_close(across, up, 1e-12);
    let view = panel.log_x().view(area);
    let [one, ten, hundred] = [1.0, 10.0, 100.0].map(|x| view.pixel([x, 1.0])[0]);
    assert_close(ten - one, hundred - ten, 1e-12);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_tick_label_times_its_factor_is_its_value(
        start in -10.0..10.0f64,
        breadth in -12.0..1.0f64,
        power in -15..15,
        count in 0.0..12.0,
    ) {
        let unit = 10f64.powi(power);
        let axis = Axis::linear(start * unit, (start + 10f64.powf(breadth)) * unit);
        let ticks = axis.ticks(count);
        let raised = ticks.caption("m").replace("  ×10", "");
        let left_out = (-30..30).find(|k| typeset(&format!("m{k}")) == raised).unwrap_or(0);
        prop_assert!(ticks.marks.len() >= 2);
        for (value, label) in &ticks.marks {
            let read = label.replace('−', "-").parse::<f64>().unwrap() * 10f64.powi(left_out);
            prop_assert!((read - value).abs() < 1e-6 * (axis.high - axis.low), "{label}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_chart_takes_any_numbers(
        points in prop::collection::vec(prop::array::uniform2(prop::num::f64::ANY), 0..5),
        is_log: bool,
    ) {
        let pairs = || points.iter().copied().zip(points.iter().copied().rev());
        let panel = Panel::new("Title", "x", "y")
            .with(Series::line("line", points.clone()))
            .with(Series::dashed("dashes", points.clone()))
            .with(Series::error_bars("errors", pairs()))
            .with(Series::arrows("arrows", pairs()));
        let panel = if is_log { panel.log_x() } else { panel.equal_aspect() };
        let dir = tempdir().unwrap();
        let path = dir.path().join("chart.png");
        Figure::new("", [panel]).save(&path).unwrap();
        prop_assert!(std::fs::read(path).unwrap().starts_with(b"\x89PNG"));
    }
}

#[test]
fn a_projected_grid_stands_upright_with_its_grains_and_meridians() {
    let (dir, (sine, cosine)) = (tempdir().unwrap(), 1f64.sin_cos());
    let turned = |[x, y]: [f64; 2]| [x * cosine - y * sine, x * sine + y * cosine];
    let centres = [[0.0, 0.0], [1e5, 0.0], [0.0, 1e5], [1e5, 1e5]];
    let mut file = create(dir.path().join("fields.nc"), 1, &[("y", 2), ("x", 2)]);
    file.add_attribute("plane_longitude", 20.0).unwrap();
    file.add_attribute("plane_latitude", 80.0).unwrap();
    for (k, name) in ["plane_x", "plane_y"].into_iter().enumerate() {
        put(&mut file, name, &["y", "x"], &centres.map(|it| turned(it)[k]));
    }
    put(&mut file, "mask", &["y", "x"], &[1.0; 4]);
    put(&mut file, "cell_area", &["time", "y", "x"], &[1e10; 4]);
    drop(file);
    add_grain(&dir, &[true]);
    let run = Run::open(dir.path()).unwrap();
    let is_near = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]) < 1e-6;
    assert!(run.mesh.centres.iter().zip(centres).all(|(&found, given)| is_near(found, given)));
    assert!(is_near(turned(floes::disks(&run, 0).unwrap()[0].centre), [150.0, 50.0]));
    let pole = turned(run.mesh.plane.as_ref().unwrap().project(0.0, 90.0));
    assert!(pole[0].abs() < 1e-6 && pole[1] > 1e6);
}
