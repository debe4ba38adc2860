//! A safe way to the C calls, and the closed form of free drift.

use std::ffi::{CStr, CString, c_int};
use std::path::Path;
use std::ptr::null_mut;

use floelink::ffi::*;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn text(text: &str) -> CString {
    CString::new(text).unwrap()
}

pub fn last_error() -> String {
    unsafe { CStr::from_ptr(floelink_last_error()) }.to_str().unwrap().to_owned()
}

#[track_caller]
pub fn ok(code: c_int) {
    assert_eq!(code, FLOELINK_OK, "{}", last_error());
}

#[track_caller]
pub fn refused(code: c_int, expected: c_int, words: &[&str]) {
    let message = last_error();
    assert_eq!(code, expected, "{message}");
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found - expected).abs() <= share * expected.abs(), "{found} is not {expected}");
}

pub fn grid(nx: usize, ny: usize) -> HostGrid {
    HostGrid { size: size_of::<HostGrid>(), nx: nx as _, ny: ny as _, ..HostGrid::default() }
}

/// Doubly periodic, 4 by 3 cells of 10 km.
pub fn torus() -> HostGrid {
    HostGrid { dx: 1e4, dy: 1e4, periodic_x: FLOELINK_ON, periodic_y: FLOELINK_ON, ..grid(4, 3) }
}

pub fn layout() -> HostLayout {
    HostLayout { size: size_of::<HostLayout>(), ..HostLayout::default() }
}

pub fn inputs(count: usize) -> Inputs {
    Inputs { size: size_of::<Inputs>(), count, ..Inputs::default() }
}

pub fn outputs(count: usize) -> Outputs {
    Outputs { size: size_of::<Outputs>(), count, ..Outputs::default() }
}

pub const LOOSE_ICE: &str = "ice = { concentration = 0.5, thickness = 1.0 }\n";

/// The code of `floelink_init` for the text of a case, and the model.
pub fn try_init(case: &str, grid: *const HostGrid) -> (c_int, *mut Handle) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ice.toml");
    std::fs::write(&path, case).unwrap();
    let mut model = null_mut();
    (unsafe { floelink_init(text(path.to_str().unwrap()).as_ptr(), grid, &mut model) }, model)
}

pub struct Ice(pub *mut Handle);

impl Ice {
    #[track_caller]
    pub fn new(case: &str, grid: &HostGrid) -> Self {
        let (code, model) = try_init(case, grid);
        ok(code);
        Self(model)
    }

    pub fn declare(&self, field: &str, layout: HostLayout) -> c_int {
        unsafe { floelink_declare(self.0, text(field).as_ptr(), &layout) }
    }

    pub fn set(&self, field: &str, values: &[f64]) -> c_int {
        unsafe { floelink_set(self.0, text(field).as_ptr(), values.as_ptr(), values.len()) }
    }

    pub fn step(&self, seconds: f64) -> c_int {
        unsafe { floelink_step(self.0, seconds) }
    }

    /// Halos hold NaN.
    #[track_caller]
    pub fn get(&self, field: &str) -> Vec<f64> {
        let (field, mut width, mut height) = (text(field), 0, 0);
        ok(unsafe { floelink_field_shape(self.0, field.as_ptr(), &mut width, &mut height) });
        let mut values = vec![f64::NAN; width * height];
        ok(unsafe { floelink_get(self.0, field.as_ptr(), values.as_mut_ptr(), values.len()) });
        values
    }

    pub fn budget(&self, name: &str) -> f64 {
        let mut value = f64::NAN;
        ok(unsafe { floelink_budget(self.0, text(name).as_ptr(), &mut value) });
        value
    }

    pub fn time(&self) -> f64 {
        let mut seconds = f64::NAN;
        ok(unsafe { floelink_time(self.0, &mut seconds) });
        seconds
    }

    pub fn grains(&self, property: &str) -> Vec<f64> {
        let mut count = 0;
        ok(unsafe { floelink_grain_count(self.0, &mut count) });
        let (name, mut values) = (text(property), vec![f64::NAN; count]);
        ok(unsafe { floelink_get_grains(self.0, name.as_ptr(), values.as_mut_ptr(), count) });
        values
    }
}

impl Drop for Ice {
    fn drop(&mut self) {
        ok(unsafe { floelink_finalize(self.0) });
    }
}

/// The steady speed through the water of ice 1 m thick under the default drag, in m/s, and the
/// angle by which it turns to the right of the wind.
pub fn free_drift(wind: f64, coriolis: f64) -> (f64, f64) {
    let (stress, c, mf) = (1.3 * 1.2e-3 * wind * wind, 1026.0 * 5.5e-3, 900.0 * coriolis);
    let root = (mf.powi(4) + 4.0 * (c * stress).powi(2)).sqrt();
    let speed = ((root - mf * mf) / (2.0 * c * c)).sqrt();
    (speed, (mf / (c * speed)).atan())
}

pub fn coriolis(latitude: f64) -> f64 {
    2.0 * 7.292_115e-5 * latitude.to_radians().sin()
}
