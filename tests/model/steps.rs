//! How long the steps of parcels are, and that the ice is the same for it.

use super::{assert_near, assert_volume_closes, everything, with};

const COARSE: &str = "
    grid = { nx = 8, ny = 6, dx = 1e5, dy = 1e5, periodic = [true, true] }
    ice = { concentration = 1.0, thickness = 1.0 }
    ridging = {}
    forcing.wind = [10.0, 0.0]";

#[test]
fn coarse_or_loose_parcels_take_long_steps_and_drift_freely() {
    let loose = ["grid.dx=1e4", "grid.dy=1e4", "ice.concentration=0.5"];
    for (settings, least) in
        [(&[][..], 250.0), (&loose[..], 500.0), (&["ice.thickness=0.01"][..], 250.0)]
    {
        let mut model = with(COARSE, settings);
        model.step(86_400.0).unwrap();
        assert!(86_400.0 / model.budget("steps").unwrap() > least, "{settings:?}");
        let free = 10.0 * (1.3 * 1.2e-3 / (1026.0 * 5.5e-3f64)).sqrt();
        model
            .field("ice_velocity_x")
            .unwrap()
            .into_iter()
            .for_each(|it| assert_near(it, free, 1e-4));
    }
}

#[test]
fn loose_ice_that_closes_on_a_coast_ends_as_it_does_in_short_steps() {
    let case = [
        "grid={nx=12, ny=4, dx=1e4, dy=1e4, periodic=[false, true]}",
        "ice.concentration=0.5",
        "forcing.wind=[20.0, 0.0]",
    ];
    let [chosen, short] = [&[][..], &["time.step=20"]].map(|step| {
        let mut model = with(COARSE, &[&case[..], step].concat());
        model.step(4.0 * 86_400.0).unwrap();
        assert_volume_closes(&mut model, 1e9, 1e-10);
        model.budget("area").unwrap()
    });
    assert!(short < 0.98 * 2.4e9);
    assert_near(chosen, short, 0.02);
}

#[test]
fn a_host_that_calls_each_minute_gets_the_ice_of_one_that_calls_each_hour() {
    let case = [
        "grid={nx=10, ny=4, dx=1e4, dy=1e4, periodic=[false, true]}",
        "ice.state=host",
        "ice.concentration=0.9",
        "forcing.wind=[20.0, 0.0]",
    ];
    let [often, seldom] = [60.0, 3600.0].map(|interval| {
        let mut model = with(COARSE, &case);
        (0..(43_200.0 / interval) as usize).for_each(|_| model.step(interval).unwrap());
        let volume = model.field("volume").unwrap();
        (0..10).map(|i| (0..4).map(|j| volume[10 * j + i]).sum::<f64>() / 4.0).collect::<Vec<_>>()
    });
    assert!(seldom[9] > 0.98 && seldom[0] < 0.5);
    assert!(often.iter().zip(&seldom).all(|(a, b)| (a - b).abs() < 0.05), "{often:?} {seldom:?}");
}

#[test]
fn parcels_that_cross_cells_in_one_call_follow_the_current_where_they_come_to() {
    // Thin ice goes with the water, whose streamlines are y = y₀ + (V / kU) sin kx.
    let (along, across, wavenumber) = (0.5, 0.1, std::f64::consts::TAU / 16e3);
    let case = [
        "grid={nx=16, ny=8, dx=1e3, dy=1e3, periodic=[true, true]}",
        "ice={concentration=0.3, thickness=0.001}",
        "forcing.wind=[0.0, 0.0]",
    ];
    for state in ["ice.state=floes", "ice.state=host"] {
        let mut model = with(COARSE, &[&case[..], &[state]].concat());
        let current = |cell: usize| across * (wavenumber * ((cell % 16) as f64 + 0.5) * 1e3).cos();
        model.set("current_x", &[along; 128]).unwrap();
        model.set("current_y", &(0..128).map(current).collect::<Vec<_>>()).unwrap();
        model.step(7200.0).unwrap();
        // In its last hour a parcel has gone through 0.7 rad of the pattern.
        let grains = model.grains().unwrap();
        let errors = grains
            .iter()
            .map(|it| (it.velocity[1] - across * (wavenumber * it.position[0]).cos()).powi(2));
        let error = (errors.sum::<f64>() / grains.len() as f64).sqrt();
        assert!(error < 0.08 * across, "{state}: {error}");
    }
}

#[test]
fn coarse_parcels_take_up_what_their_host_sets_at_once() {
    let case = ["grid.periodic=[false, true]", "ice.state=host", "ice.thickness=4.0"];
    let free = 10.0 * (1.3 * 1.2e-3 / (1026.0 * 5.5e-3f64)).sqrt();
    let sheet = |model: &mut floelink::Model, cover: &dyn Fn(usize) -> f64, thickness: f64| {
        let covers: Vec<f64> = (0..48).map(|cell| cover(cell % 8)).collect();
        let volumes: Vec<f64> = covers.iter().map(|it| it * thickness).collect();
        model.set("concentration", &covers).unwrap();
        model.set("volume", &volumes).unwrap();
    };

    // A pack that bears the wind loses its strength.
    let mut model = with(COARSE, &[&case[..], &["ridging.strength=1e5"]].concat());
    (0..25).for_each(|_| model.step(3600.0).unwrap());
    assert!(model.field("ice_velocity_x").unwrap()[19].abs() < 0.5 * free);
    sheet(&mut model, &|_| 0.3, 0.2);
    model.step(3600.0).unwrap();
    assert_near(model.field("ice_velocity_x").unwrap()[19], free, 0.01);

    // A pack comes where there were no parcels.
    let mut model = with(COARSE, &case);
    sheet(&mut model, &|column| f64::from(column < 2), 1.0);
    model.step(3600.0).unwrap();
    sheet(&mut model, &|_| 1.0, 1.0);
    model.step(3600.0).unwrap();
    assert_near(model.budget("grains").unwrap(), 2.0 * 48.0, 0.2);
}

#[test]
fn parcels_have_the_same_bits_in_the_scalar_form() {
    let [vector, scalar] = ["run.scalar=false", "run.scalar=true"].map(|form| {
        let mut model = with(super::STORM, &[form]);
        model.step(7200.0).unwrap();
        everything(&mut model)
    });
    assert!(vector == scalar);
}
