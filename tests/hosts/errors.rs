//! Bad calls get an error that names the cause, and leave the model usable.

use std::ptr::{null, null_mut};

use floelink::ffi::*;

use crate::support::*;

const ARGUMENT: i32 = FLOELINK_ERROR_ARGUMENT;

#[test]
fn every_null_pointer_is_refused() {
    let ice = Ice::new(LOOSE_ICE, &torus());
    let (model, name, mut number, mut count) = (ice.0, c"thickness".as_ptr(), 0.0, 0);
    let (mut doubles, mut floats, mut words) = ([1.0; 12], [1.0f32; 12], null());
    let check = |code, what| refused(code, ARGUMENT, &[what, "null pointer"]);
    unsafe {
        check(floelink_init(null(), &torus(), &mut null_mut()), "case_path");
        check(floelink_init(c"ice.toml".as_ptr(), &torus(), null_mut()), "model");
        check(floelink_step(null_mut(), 1.0), "model");
        check(floelink_finalize(null_mut()), "model");
        check(floelink_set(null_mut(), name, doubles.as_ptr(), 12), "model");
        check(floelink_set(model, null(), doubles.as_ptr(), 12), "field");
        check(floelink_set(model, name, null(), 12), "thickness");
        check(floelink_get(model, null(), doubles.as_mut_ptr(), 12), "field");
        check(floelink_get(model, name, null_mut(), 12), "thickness");
        check(floelink_set_float(model, name, null(), 12), "thickness");
        check(floelink_get_float(null_mut(), name, floats.as_mut_ptr(), 12), "model");
        check(floelink_exchange(model, 1.0, null(), &mut outputs(12)), "inputs");
        check(floelink_exchange(model, 1.0, &inputs(12), null_mut()), "outputs");
        check(floelink_declare(model, name, null()), "layout");
        check(floelink_field_shape(model, name, &mut count, null_mut()), "height");
        check(floelink_check_shape(model, null(), 4, 3), "field");
        check(floelink_save(model, null()), "path");
        check(floelink_restore(model, null()), "path");
        check(floelink_take_snapshot(model, null_mut()), "snapshot");
        check(floelink_rewind(model, null()), "snapshot");
        check(floelink_free_snapshot(null_mut()), "snapshot");
        check(floelink_field_count(null_mut()), "count");
        check(floelink_field_info(0, null_mut()), "info");
        check(floelink_time(model, null_mut()), "seconds");
        check(floelink_budget(model, null(), &mut number), "name");
        check(floelink_budget_count(model, null_mut()), "count");
        check(floelink_budget_info(model, 0, &mut words, null_mut()), "units");
        check(floelink_grain_count(model, null_mut()), "count");
        check(floelink_get_grains(model, name, null_mut(), ice.grains("x").len()), "values");
        check(floelink_set_log(null_mut(), None, null_mut()), "model");
        check(floelink_refuse(null()), "message");
    }
    ok(ice.step(60.0));
}

#[test]
fn refused_calls_leave_no_trace() {
    let [ice, spared] = [(); 2].map(|()| Ice::new(LOOSE_ICE, &torus()));
    [&ice, &spared].into_iter().for_each(|ice| ok(ice.set("wind_x", &[5.0; 12])));
    let mut holed = [0.1; 12];
    holed[6] = f64::NAN;
    refused(ice.set("wind_x", &[9.0; 11]), ARGUMENT, &["wind_x has 11", "needs 12"]);
    refused(ice.set("wnd_x", &[9.0; 12]), ARGUMENT, &["wnd_x", "Did you mean \"wind_x\""]);
    refused(ice.set("wind_x", &holed), ARGUMENT, &["wind_x is NaN", "i = 2, j = 1"]);
    refused(ice.set("wind_x", &[900.0; 12]), ARGUMENT, &["wind_x", "units"]);
    refused(ice.set("mass", &[9.0; 12]), ARGUMENT, &["mass", "output"]);
    for seconds in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        refused(ice.step(seconds), ARGUMENT, &["step"]);
    }
    refused(ice.declare("*", HostLayout { points: 7, ..layout() }), ARGUMENT, &["points is 7"]);
    refused(ice.declare("*", HostLayout { halo_y: -1, ..layout() }), ARGUMENT, &["halo_y is -1"]);
    refused(ice.declare("*", HostLayout::default()), ARGUMENT, &["layout.size is 0"]);
    refused(ice.declare("*", HostLayout { reserved: 1, ..layout() }), ARGUMENT, &["reserved"]);
    let size = size_of::<*const Inputs>();
    refused(ice.declare("*", HostLayout { size, ..layout() }), ARGUMENT, &["size", "pointer"]);

    let (gale, mut out) = ([30.0; 12], [7.0; 13]);
    let good = Inputs { wind_x: gale.as_ptr(), ..inputs(12) };
    let mass = out.as_mut_ptr();
    let exchange = |seconds, given: Inputs, mut wanted: Outputs, words: &[&str]| {
        refused(unsafe { floelink_exchange(ice.0, seconds, &given, &mut wanted) }, ARGUMENT, words);
    };
    let wanted = Outputs { mass, ..outputs(12) };
    exchange(60.0, Inputs { current_y: holed.as_ptr(), ..good }, wanted, &["current_y is NaN"]);
    exchange(60.0, Inputs { count: 0, ..good }, wanted, &["wind_x has 0"]);
    exchange(60.0, good, Outputs { count: usize::MAX - 1, ..wanted }, &["mass has"]);
    exchange(60.0, good, Outputs { shear: mass.wrapping_add(1), ..wanted }, &["mass and shear"]);
    exchange(60.0, Inputs { size, ..good }, wanted, &["inputs.size", "pointer"]);
    exchange(-60.0, good, wanted, &["step"]);
    assert_eq!(out, [7.0; 13]);
    unsafe {
        refused(floelink_check_shape(ice.0, c"ssh".as_ptr(), 3, 4), ARGUMENT, &["must be 4 by 3"]);
        refused(floelink_get_grains(ice.0, c"x".as_ptr(), mass, 1), ARGUMENT, &["grains"]);
        refused(floelink_get_grains(ice.0, c"z".as_ptr(), mass, 1), ARGUMENT, &["\"z\"", "spin"]);
        refused(
            floelink_get_grains(ice.0, c"latitude".as_ptr(), mass, 1),
            ARGUMENT,
            &["this grid"],
        );
        refused(
            floelink_restore(ice.0, c"absent.nc".as_ptr()),
            FLOELINK_ERROR_FILE,
            &["absent.nc"],
        );
    }

    [&ice, &spared].into_iter().for_each(|ice| ok(ice.step(600.0)));
    assert_eq!(ice.grains("x"), spared.grains("x"));
}

#[test]
fn an_impossible_case_is_refused_with_its_line() {
    let check = |more: &str, code, words: &[&str]| {
        let (found, model) = try_init(&format!("{LOOSE_ICE}{more}"), &torus());
        refused(found, code, words);
        assert!(model.is_null());
    };
    check("[contact]\nfriction = -1.0", FLOELINK_ERROR_CASE, &["ice.toml:3", "friction"]);
    check("[contact]\nfrction = 1.0", FLOELINK_ERROR_CASE, &["ice.toml:3", "friction"]);
    check("[time]\nstep = 500.0", FLOELINK_ERROR_UNSTABLE, &["ice.toml:3", "longest stable step"]);
    refused(try_init(LOOSE_ICE, null()).0, FLOELINK_ERROR_CASE, &["no [grid]"]);
    let code = unsafe { floelink_init(c"absent.toml".as_ptr(), null(), &mut null_mut()) };
    refused(code, FLOELINK_ERROR_FILE, &["absent.toml"]);
}

#[test]
fn an_impossible_grid_is_refused_by_member() {
    let (fives, good) = ([5.0; 12], torus());
    let check = |grid, words: &[&str]| refused(try_init(LOOSE_ICE, &grid).0, ARGUMENT, words);
    check(HostGrid { size: 0, ..good }, &["grid.size is 0"]);
    check(HostGrid { nx: -4, ..good }, &["grid.nx is -4"]);
    check(HostGrid { ny: 0, ..good }, &["4 by 0"]);
    check(HostGrid { nx: i32::MAX, ny: i32::MAX, ..good }, &["at most"]);
    check(HostGrid { dy: f64::NAN, ..good }, &["NaN"]);
    check(grid(4, 3), &["exactly one of"]);
    check(HostGrid { x: fives.as_ptr(), y: fives.as_ptr(), ..good }, &["exactly one of"]);
    check(HostGrid { latitude: fives.as_ptr(), ..grid(4, 3) }, &["only one of longitude"]);
    check(HostGrid { mask: fives.as_ptr(), ..good }, &["grid.mask is 5", "i = 0, j = 0"]);
    check(HostGrid { fold: 9, ..good }, &["grid.fold is 9", "FLOELINK_FOLD_EDGE"]);
}

#[test]
fn a_run_that_blows_up_names_the_time_and_grain_and_can_be_rewound() {
    let case = "[[ice.floes]]\nposition = [5e3, 5e3]\nradius = 10.0\nthickness = 1e-4\n\
                [time]\nstep = 0.01\n[drag]\nwater_skin = 0.0";
    let (ice, mut snapshot) = (Ice::new(case, &torus()), null_mut());
    ok(unsafe { floelink_take_snapshot(ice.0, &mut snapshot) });
    ok(ice.set("wind_stress_x", &[200.0; 12]));
    refused(ice.step(60.0), FLOELINK_ERROR_UNSTABLE, &["grain 0", " s"]);
    refused(ice.step(1.0), FLOELINK_ERROR_UNSTABLE, &["must be restored"]);
    ok(unsafe { floelink_rewind(ice.0, snapshot) });
    ok(unsafe { floelink_free_snapshot(snapshot) });
    ok(ice.step(1.0));
    assert_eq!(ice.grains("x"), [5e3]);
}

#[test]
fn each_thread_has_its_own_last_error() {
    refused(unsafe { floelink_refuse(c"mine".as_ptr()) }, ARGUMENT, &["mine"]);
    assert_eq!(std::thread::spawn(last_error).join().unwrap(), "");
    assert_eq!(last_error(), "mine");
}

#[test]
fn settings_override_the_file_and_a_bad_one_is_named() {
    let given = text("ice.density = 917\n\nice.thickness=2\ntitle = a = b");
    let ice = Ice::new(LOOSE_ICE, &HostGrid { settings: given.as_ptr(), ..torus() });
    assert_near(ice.budget("mass"), 917.0 * 0.5 * 2.0 * 12e8, 1e-9);
    for (line, words) in [
        ("ice.densty = 917", ["the setting ice.densty", "density"]),
        ("ice.density = -1", ["the setting ice.density", "-1"]),
        ("ice.density", ["the setting ice.density", "table.key=VALUE"]),
    ] {
        let line = text(line);
        let (code, model) = try_init(LOOSE_ICE, &HostGrid { settings: line.as_ptr(), ..torus() });
        refused(code, FLOELINK_ERROR_CASE, &words);
        assert!(model.is_null());
    }
}
