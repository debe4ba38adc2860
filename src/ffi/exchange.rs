//! Set, step and get in one call.

use std::borrow::Cow;
use std::ffi::c_int;
use std::ops::Range;

use super::entry::{Handle, with_model};
use super::fields::check_array;
use super::pointers;
use crate::{Error, Model, Result};

/// cbindgen:ignore
pub const FLOELINK_AS_DECLARED: usize = usize::MAX;

/// The fields that `floelink_exchange` sets. Start from zeros: NULL members are skipped.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Inputs {
    /// `sizeof(floelink_inputs)`.
    pub size: usize,
    /// The length of every array, or `FLOELINK_AS_DECLARED`.
    pub count: usize,
    pub wind_x: *const f64,
    pub wind_y: *const f64,
    pub wind_stress_x: *const f64,
    pub wind_stress_y: *const f64,
    pub current_x: *const f64,
    pub current_y: *const f64,
    pub ssh: *const f64,
    pub growth_rate: *const f64,
    pub area_rate: *const f64,
    pub wave_height: *const f64,
    pub wave_period: *const f64,
    pub wave_direction: *const f64,
    pub inflow_concentration: *const f64,
    pub inflow_thickness: *const f64,
    /// The ice, in these five: only before the first step, unless the host keeps it.
    pub concentration: *const f64,
    pub thickness: *const f64,
    pub volume: *const f64,
    pub ice_velocity_x: *const f64,
    pub ice_velocity_y: *const f64,
    pub slope_x: *const f64,
    pub slope_y: *const f64,
    pub snow_mass: *const f64,
    pub depth: *const f64,
    pub strength: *const f64,
    pub water_drag_coefficient: *const f64,
    pub air_drag_coefficient: *const f64,
}

/// The arrays that `floelink_exchange` fills. Start from zeros: NULL members are skipped.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Outputs {
    /// `sizeof(floelink_outputs)`.
    pub size: usize,
    /// The length of every array, or `FLOELINK_AS_DECLARED`.
    pub count: usize,
    pub concentration: *mut f64,
    pub thickness: *mut f64,
    pub volume: *mut f64,
    pub mass: *mut f64,
    pub ice_velocity_x: *mut f64,
    pub ice_velocity_y: *mut f64,
    pub ocean_stress_x: *mut f64,
    pub ocean_stress_y: *mut f64,
    pub air_stress_x: *mut f64,
    pub air_stress_y: *mut f64,
    pub ocean_drag: *mut f64,
    pub stress_divergence_x: *mut f64,
    pub stress_divergence_y: *mut f64,
    pub applied_growth_rate: *mut f64,
    pub applied_area_rate: *mut f64,
    pub floe_diameter: *mut f64,
    pub stress_xx: *mut f64,
    pub stress_yy: *mut f64,
    pub stress_xy: *mut f64,
    pub divergence: *mut f64,
    pub shear: *mut f64,
    pub damage: *mut f64,
    pub ridging_rate: *mut f64,
    pub cell_area: *mut f64,
    pub area_transport_x: *mut f64,
    pub area_transport_y: *mut f64,
    pub volume_transport_x: *mut f64,
    pub volume_transport_y: *mut f64,
    pub ocean_stress_magnitude: *mut f64,
    pub seabed_stress_x: *mut f64,
    pub seabed_stress_y: *mut f64,
    pub closing_rate: *mut f64,
    pub opening_rate: *mut f64,
    pub advection_velocity_x: *mut f64,
    pub advection_velocity_y: *mut f64,
}

/// A member that is not null, and has the length of its field.
struct Member {
    name: &'static str,
    values: *mut f64,
    count: usize,
}

impl Member {
    fn overlaps(&self, other: &Self) -> bool {
        let span =
            |array: &Self| -> Range<_> { array.values..array.values.wrapping_add(array.count) };
        let (one, other) = (span(self), span(other));
        one.start < other.end && other.start < one.end
    }
}

fn present(model: &Model, count: usize, all: &[(&'static str, *mut f64)]) -> Result<Vec<Member>> {
    let member = |&(name, values): &(&'static str, *mut f64)| {
        let declared = model.field_length(name)?;
        let count = if count == FLOELINK_AS_DECLARED { declared } else { count };
        check_array(model, name, values, count).map(|()| Member { name, values, count })
    };
    all.iter().filter(|(_, values)| !values.is_null()).map(member).collect()
}

/// The members of a struct, which must all be named here.
macro_rules! members {
    ($model:expr, $kind:ident = $value:expr; $($name:ident)*) => {{
        let $kind { size: _, count, $($name),* } = $value;
        present($model, count, &[$((stringify!($name), $name as *mut f64)),*])
    }};
}

unsafe fn read(
    model: &Model,
    inputs: *const Inputs,
    outputs: *const Outputs,
) -> Result<[Vec<Member>; 2]> {
    // SAFETY: by the contract.
    let (inputs, outputs) = unsafe {
        (pointers::read_struct(inputs, "inputs")?, pointers::read_struct(outputs, "outputs")?)
    };
    let inputs = members! {
        model, Inputs = inputs;
            wind_x wind_y wind_stress_x wind_stress_y current_x current_y ssh growth_rate
            area_rate wave_height wave_period wave_direction inflow_concentration
            inflow_thickness concentration thickness volume ice_velocity_x ice_velocity_y
            slope_x slope_y snow_mass depth strength water_drag_coefficient air_drag_coefficient
    }?;
    let outputs = members! {
        model, Outputs = outputs;
            concentration thickness volume mass ice_velocity_x ice_velocity_y ocean_stress_x
            ocean_stress_y air_stress_x air_stress_y ocean_drag stress_divergence_x
            stress_divergence_y applied_growth_rate applied_area_rate floe_diameter stress_xx
            stress_yy stress_xy divergence shear damage ridging_rate cell_area area_transport_x
            area_transport_y volume_transport_x volume_transport_y ocean_stress_magnitude
            seabed_stress_x seabed_stress_y closing_rate opening_rate advection_velocity_x
            advection_velocity_y
    }?;
    for (index, one) in outputs.iter().enumerate() {
        if let Some(other) = outputs[..index].iter().find(|other| one.overlaps(other)) {
            return Err(Error::argument(format!(
                "the arrays for {} and {} overlap. Give each output its own.",
                other.name, one.name
            )));
        }
    }
    Ok([inputs, outputs])
}

/// Sets fields, steps, and gets fields. If any of it is refused, none of it is done.
/// An array may be both an input and an output.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_exchange(
    model: *mut Handle,
    seconds: f64,
    inputs: *const Inputs,
    outputs: *mut Outputs,
) -> c_int {
    // SAFETY: each array has been checked and, by the contract, has its count. No two outputs
    // overlap, and an input that overlaps one is copied before the outputs are borrowed.
    unsafe {
        with_model(model, |model| {
            let [given, wanted] = model.ranks().agree(read(model, inputs, outputs))?;
            let borrow = |input: &Member| {
                let values = std::slice::from_raw_parts(input.values, input.count);
                let is_shared = wanted.iter().any(|output| output.overlaps(input));
                if is_shared { Cow::Owned(values.to_vec()) } else { Cow::Borrowed(values) }
            };
            let values: Vec<_> = given.iter().map(borrow).collect();
            let inputs: Vec<(&str, &[f64])> =
                given.iter().zip(&values).map(|(input, values)| (input.name, &**values)).collect();
            let mut outputs: Vec<_> = (wanted.iter())
                .map(|out| (out.name, std::slice::from_raw_parts_mut(out.values, out.count)))
                .collect();
            model.exchange(seconds, &inputs, &mut outputs)
        })
    }
}
