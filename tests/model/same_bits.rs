//! What must not change a run.

use super::{STORM, everything, model, with};

#[test]
fn threads_and_looking_change_no_bit() {
    ["ice.element=disk", "ice.parcels_per_cell=7"].into_iter().for_each(check_threads);
}

fn check_threads(element: &str) {
    let run = |overrides: &[&str], looks: bool| {
        let growing = [element, "forcing.growth_rate=2e-6", "grid.periodic=[false, true]"];
        let mut model = with(STORM, &[overrides, &growing].concat());
        for _ in 0..4 {
            model.step(900.0).unwrap();
            if looks {
                everything(&mut model);
            }
        }
        let (grains, fields, _) = everything(&mut model);
        (grains, fields)
    };
    let alone = run(&[], false);
    assert!(alone.0.len() > 1024, "too few grains to be shared among four threads");
    assert!(alone == run(&["run.threads=2"], true));
    assert!(alone == run(&["run.threads=4", "output.energy=true", "output.bonds=true"], false));
}

#[test]
fn a_step_repeated_from_a_snapshot_gives_the_same_bits() {
    let mut model = model(STORM);
    model.step(1500.0).unwrap();
    let snapshot = model.snapshot().unwrap();
    model.step(900.0).unwrap();
    let first = everything(&mut model);
    model.set("wind_x", &[-9.0; 192]).unwrap();
    model.step(300.0).unwrap();
    model.rewind(&snapshot).unwrap();
    model.step(900.0).unwrap();
    assert!(first == everything(&mut model));
}
