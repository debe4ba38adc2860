//! The calls beyond set, step and get.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::offset_of;
use std::ptr::{null, null_mut};

use floelink::ffi::*;

use crate::support::*;

fn owned(text: *const c_char) -> String {
    unsafe { CStr::from_ptr(text) }.to_str().unwrap().to_owned()
}

fn gusts() -> Vec<f64> {
    (0..12).map(|cell| f64::from(cell % 4 * 5)).collect()
}

#[test]
fn a_snapshot_and_a_restart_each_repeat_a_step_to_the_bit() {
    let folder = tempfile::tempdir().unwrap();
    let path = text(folder.path().join("restart.nc").to_str().unwrap());
    let ([ice, other], mut snapshot) =
        ([(); 2].map(|()| Ice::new(LOOSE_ICE, &torus())), null_mut());
    ok(ice.set("wind_x", &gusts()));
    ok(ice.step(7200.0));
    ok(unsafe { floelink_take_snapshot(ice.0, &mut snapshot) });
    ok(unsafe { floelink_save(ice.0, path.as_ptr()) });
    ok(ice.step(3600.0));
    let expected = ice.grains("x");

    ok(unsafe { floelink_rewind(ice.0, snapshot) });
    ok(unsafe { floelink_free_snapshot(snapshot) });
    ok(unsafe { floelink_restore(other.0, path.as_ptr()) });
    for ice in [ice, other] {
        assert_eq!(ice.time(), 7200.0);
        ok(ice.step(3600.0));
        assert_eq!(ice.grains("x"), expected);
    }
}

#[test]
fn members_beyond_an_older_hosts_struct_are_neither_read_nor_written() {
    let short = HostGrid { size: offset_of!(HostGrid, x), fold: 99, mask: 8 as _, ..torus() };
    let ice = Ice::new(LOOSE_ICE, &short);
    let given = Inputs { size: offset_of!(Inputs, ssh), ssh: 8 as _, ..inputs(12) };
    let mut wanted = Outputs { size: offset_of!(Outputs, mass), mass: 8 as _, ..outputs(12) };
    ok(unsafe { floelink_exchange(ice.0, 60.0, &given, &mut wanted) });

    let size = offset_of!(FieldInfo, meaning);
    let mut info = FieldInfo { size, is_input: 99, ..FieldInfo::default() };
    ok(unsafe { floelink_field_info(0, &mut info) });
    assert_eq!((info.size, info.meaning, info.is_input), (size, null(), 99));
    assert_eq!(owned(info.name), "wind_x");
}

#[test]
fn a_newer_host_is_served_unless_it_uses_what_is_new() {
    #[repr(C)]
    struct Newer(HostLayout, usize);
    let ice = Ice::new(LOOSE_ICE, &torus());
    let declare = |more| {
        let newer = Newer(HostLayout { size: size_of::<Newer>(), ..layout() }, more);
        unsafe { floelink_declare(ice.0, c"*".as_ptr(), (&raw const newer).cast()) }
    };
    ok(declare(0));
    refused(declare(1), FLOELINK_ERROR_ARGUMENT, &["does not have"]);
}

#[test]
fn a_grid_of_zeros_is_the_cases() {
    let case = format!("{LOOSE_ICE}grid = {{ nx = 3, ny = 2, dx = 1e4, dy = 2e4 }}");
    assert_eq!(Ice::new(&case, &grid(0, 0)).get("cell_area"), [2e8; 6]);
}

#[test]
fn corners_and_areas_replace_those_of_the_centres() {
    let (x, y) = ([500.0, 2500.0, 500.0, 2500.0], [500.0, 500.0, 1500.0, 1500.0]);
    let corner_x = [[0.0, 1e3, 4e3]; 3];
    let corner_y = [0.0, 1e3, 2e3].map(|y| [y; 3]);
    let grid = HostGrid {
        x: x.as_ptr(),
        y: y.as_ptr(),
        corner_x: corner_x.as_ptr().cast(),
        corner_y: corner_y.as_ptr().cast(),
        ..grid(2, 2)
    };
    assert_eq!(Ice::new("", &grid).get("cell_area"), [1e6, 3e6, 1e6, 3e6]);
    let area = [1.1e6, 3.1e6, 1.2e6, 3.2e6];
    assert_eq!(Ice::new("", &HostGrid { area: area.as_ptr(), ..grid }).get("cell_area"), area);
}

#[test]
fn an_array_may_be_both_input_and_output() {
    let ice = Ice::new("ice.thickness = 2.0", &torus());
    let mut shared = [0.25; 12];
    let array = shared.as_mut_ptr();
    let given = Inputs { concentration: array, ..inputs(12) };
    ok(unsafe {
        floelink_exchange(ice.0, 1.0, &given, &mut Outputs { volume: array, ..outputs(12) })
    });
    assert_near(shared.iter().sum(), 12.0 * 0.25 * 2.0, 1e-9);
}

#[test]
fn budgets_grains_and_fields_tell_of_the_same_volume() {
    let (ice, volume) = (Ice::new(LOOSE_ICE, &torus()), 0.5 * 12e8);
    assert_near(ice.budget("volume"), volume, 1e-9);
    let of_grains = ice.grains("area").into_iter().zip(ice.grains("thickness")).map(|(a, h)| a * h);
    assert_near(of_grains.sum(), volume, 1e-9);
    let mut floats = [0.0f32; 12];
    ok(unsafe { floelink_get_float(ice.0, c"volume".as_ptr(), floats.as_mut_ptr(), 12) });
    assert_near(f64::from(floats.iter().sum::<f32>()) * 1e8, volume, 1e-6);

    let (mut count, mut name, mut units) = (0, null(), null());
    ok(unsafe { floelink_budget_count(ice.0, &mut count) });
    let mut info =
        |index| (unsafe { floelink_budget_info(ice.0, index, &mut name, &mut units) }, name, units);
    refused(info(count).0, FLOELINK_ERROR_ARGUMENT, &["no budget"]);
    let listed: Vec<_> =
        (0..count).map(info).map(|(_, name, units)| [name, units].map(owned)).collect();
    assert!(listed.iter().any(|texts| texts == &["volume", "m3"]));
    assert!(listed.iter().all(|[name, _]| ice.budget(name).is_finite()));
}

#[test]
fn every_listed_output_can_be_got() {
    let (ice, mut count) = (Ice::new(LOOSE_ICE, &torus()), 0);
    ok(unsafe { floelink_field_count(&mut count) });
    assert_eq!(count, floelink::FIELDS.len());
    for index in 0..count {
        let mut info = FieldInfo { size: size_of::<FieldInfo>(), ..FieldInfo::default() };
        ok(unsafe { floelink_field_info(index, &mut info) });
        assert!(!owned(info.units).is_empty() && info.is_input + info.is_output > 0);
        assert!(info.is_output == 0 || ice.get(&owned(info.name)).iter().all(|it| it.is_finite()));
    }
}

#[test]
fn the_log_waits_for_its_callback_which_may_call_the_model() {
    struct Listener(Ice, Vec<(c_int, String, f64)>);
    unsafe extern "C" fn hear(level: c_int, text: *const c_char, context: *mut c_void) {
        let Listener(ice, lines) = unsafe { &mut *context.cast() };
        lines.push((level, owned(text), ice.time()));
    }
    let case = format!("{LOOSE_ICE}forcing.sea_surface_tilt = \"none\"");
    let mut listener = Listener(Ice::new(&case, &torus()), Vec::new());
    let model = listener.0.0;
    unsafe {
        ok(floelink_step(model, 60.0));
        ok(floelink_set_log(model, Some(hear), (&raw mut listener).cast()));
        ok(floelink_set(model, c"ssh".as_ptr(), [0.0; 12].as_ptr(), 12));
    }
    let (first, last) = (&listener.1[0], listener.1.last().unwrap());
    assert!(first.0 == FLOELINK_INFORMATION && first.1.contains("4 by 3") && first.2 == 60.0);
    assert!(last.0 == FLOELINK_WARNING && last.1.contains("ssh is set but not used"));
}
