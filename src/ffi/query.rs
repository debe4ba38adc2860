//! What a host can ask: the list of fields, the time, the budgets and the grains.

use std::ffi::{CString, c_char, c_int};
use std::sync::LazyLock;

use super::entry::{Handle, Need, Session, call, with_model, with_session};
use super::pointers::{self, c_text};
use crate::model::{PROPERTIES, Property};
use crate::{Error, FIELDS, Model, Result, SizeBins};

/// What a field is. The host sets `size`; the texts are valid for ever.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct FieldInfo {
    /// `sizeof(floelink_field)`.
    pub size: usize,
    pub name: *const c_char,
    /// As UDUNITS spells them.
    pub units: *const c_char,
    /// From the CF table; empty if that has none.
    pub standard_name: *const c_char,
    /// One line.
    pub meaning: *const c_char,
    /// 1 if it can be set.
    pub is_input: c_int,
    /// 1 if it can be got.
    pub is_output: c_int,
}

static FIELD_TEXTS: LazyLock<Vec<[CString; 4]>> = LazyLock::new(|| {
    let texts = FIELDS.iter().map(|it| [it.name, it.units, it.standard_name, it.meaning]);
    texts.map(|texts| texts.map(c_text)).collect()
});

fn item<'a, T>(list: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    list.get(index).ok_or_else(|| {
        Error::argument(format!("there is no {what} {index}: there are {}, from 0", list.len()))
    })
}

/// The number of fields.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_field_count(count: *mut usize) -> c_int {
    // SAFETY: by the contract.
    call(|| unsafe { pointers::put(count, "count", FIELDS.len()) })
}

/// Describes the field with an index, from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_field_info(index: usize, info: *mut FieldInfo) -> c_int {
    call(|| {
        let field = item(FIELDS, index, "field")?;
        let [name, units, standard_name, meaning] =
            FIELD_TEXTS[index].each_ref().map(|text| text.as_ptr());
        let (is_input, is_output) = (field.is_input().into(), field.is_output().into());
        let found = FieldInfo { size: 0, name, units, standard_name, meaning, is_input, is_output };
        // SAFETY: by the contract.
        unsafe { pointers::write_struct(info, "info", found) }
    })
}

/// Seconds since the start of the run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_time(model: *mut Handle, seconds: *mut f64) -> c_int {
    // SAFETY: by the contract.
    unsafe { with_model(model, |model| pointers::put(seconds, "seconds", model.time())) }
}

/// A total over the domain, such as "volume" or "ocean_impulse_x".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_budget(
    model: *mut Handle,
    name: *const c_char,
    value: *mut f64,
) -> c_int {
    // SAFETY: by the contract.
    unsafe {
        with_model(model, |model| {
            let name = model.ranks().agree(pointers::text(name, "name"))?;
            pointers::put(value, "value", model.budget(&name)?)
        })
    }
}

impl Session {
    /// The case fixes the list, so it is made once.
    fn budget_texts(&mut self) -> Result<&[[CString; 2]]> {
        if self.budgets.is_empty() {
            let all = self.model.budgets()?;
            self.budgets = all.iter().map(|it| [c_text(&it.name), c_text(it.units)]).collect();
        }
        Ok(&self.budgets)
    }
}

/// The number of budgets that this model keeps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_budget_count(model: *mut Handle, count: *mut usize) -> c_int {
    // SAFETY: by the contract.
    unsafe {
        with_session(model, Need::Sound, |session| {
            pointers::put(count, "count", session.budget_texts()?.len())
        })
    }
}

/// The name and units of the budget with an index, from 0. They last as long as the model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_budget_info(
    model: *mut Handle,
    index: usize,
    name: *mut *const c_char,
    units: *mut *const c_char,
) -> c_int {
    // SAFETY: by the contract.
    unsafe {
        with_session(model, Need::Sound, |session| {
            let texts = item(session.budget_texts()?, index, "budget")?;
            pointers::put(name, "name", texts[0].as_ptr())?;
            pointers::put(units, "units", texts[1].as_ptr())
        })
    }
}

/// The number of grains, which changes as ice freezes, melts and crosses open edges.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_grain_count(model: *mut Handle, count: *mut usize) -> c_int {
    // SAFETY: by the contract.
    unsafe {
        with_model(model, |model| pointers::put(count, "count", model.budget("grains")? as usize))
    }
}

fn property_named(model: &Model, name: &str) -> Result<&'static Property> {
    let on_grid = |it: &&Property| model.grid().is_geographic() || !it.is_geographic();
    let known = || PROPERTIES.iter().filter(on_grid);
    known().find(|property| property.name == name).ok_or_else(|| {
        let names: Vec<_> = known().map(|property| property.name).collect();
        Error::argument(format!(
            "a grain on this grid has no property {name:?}. It has {}.",
            names.join(", ")
        ))
    })
}

/// Fills an array with one property of every grain, in the order of their ids: "id", "x", "y",
/// "u", "v", "spin", "radius", "thickness", "area", "floe", "fixed", "kind", "tilt_x", "tilt_y" or "heave".
/// On the sphere there are "longitude" and "latitude" too, and u and v are east and north; x and y
/// are then in floelink's own plane, in m.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_get_grains(
    model: *mut Handle,
    property: *const c_char,
    values: *mut f64,
    count: usize,
) -> c_int {
    let check = |model: &Model, grains: usize| {
        // SAFETY: by the contract.
        let property = property_named(model, &unsafe { pointers::text(property, "property") }?)?;
        if count != grains {
            return Err(Error::argument(format!(
                "the array for {} has {count} values, but there are {grains} grains",
                property.name
            )));
        }
        if count > 0 {
            pointers::check(values, "values")?;
        }
        Ok(property)
    };
    let fill = |model: &mut Model| {
        let grains = model.grains()?;
        let property = model.ranks().agree(check(model, grains.len()))?;
        for (index, grain) in grains.iter().enumerate() {
            // SAFETY: checked, and by the contract the array has `count` values.
            unsafe { values.add(index).write((property.of)(grain)) };
        }
        Ok(())
    };
    // SAFETY: by the contract.
    unsafe { with_model(model, fill) }
}

/// Fills `bins` layers, each arranged as `concentration` is declared, with the concentration of the floes
/// in each bin of radius. `bounds` has one more radius than that, in m; the outer bins also hold all floes
/// beyond them. If it is NULL, the bins are Icepack's 12, 16 or 24.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_get_floe_sizes(
    model: *mut Handle,
    bounds: *const f64,
    bins: usize,
    values: *mut f64,
    count: usize,
) -> c_int {
    let check = || {
        pointers::check(values, "values")?;
        if bins > count || count > isize::MAX as usize / size_of::<f64>() {
            return Err(Error::argument(format!(
                "{count} values cannot hold {bins} bins of floe sizes"
            )));
        }
        if bounds.is_null() {
            return SizeBins::icepack(bins);
        }
        pointers::check(bounds, "bounds")?;
        // SAFETY: checked, and by the contract it has one more than the bins.
        SizeBins::new(unsafe { std::slice::from_raw_parts(bounds, bins + 1) }.to_vec())
    };
    // SAFETY: by the contract, and the array has been checked.
    unsafe {
        with_model(model, |model| {
            let bins = model.ranks().agree(check())?;
            model.get_floe_sizes(&bins, std::slice::from_raw_parts_mut(values, count))
        })
    }
}
