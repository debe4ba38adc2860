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
fn parcels_have_the_same_bits_in_the_scalar_form() {
    let [vector, scalar] = ["run.scalar=false", "run.scalar=true"].map(|form| {
        let mut model = with(super::STORM, &[form]);
        model.step(7200.0).unwrap();
        everything(&mut model)
    });
    assert!(vector == scalar);
}
