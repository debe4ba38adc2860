//! Moving a host's own amounts with the ice.

use std::borrow::Cow;
use std::ffi::{c_char, c_int};

use super::entry::{Handle, with_model};
use super::pointers;
use crate::{Error, HostReal};

unsafe fn carry<T: HostReal>(
    model: *mut Handle,
    with: *const c_char,
    (values, count): (*mut T, usize),
    inflow: Option<(*const T, usize)>,
    parents: Option<(*const c_int, usize)>,
) -> c_int {
    let check = |what: &str, (start, count): (*const T, usize)| {
        pointers::check(start, what)?;
        match count <= isize::MAX as usize / size_of::<T>() {
            true => Ok(()),
            false => Err(Error::argument(format!("{what} cannot have {count} values"))),
        }
    };
    // SAFETY: each array has been checked and, by the contract, has its count. An inflow that
    // overlaps the values is copied before those are borrowed.
    unsafe {
        with_model(model, |model| {
            let name = check("the array to carry", (values, count))
                .and_then(|()| inflow.map_or(Ok(()), |inflow| check("the inflow", inflow)))
                .and_then(|()| pointers::text(with, "with"));
            let parents = parents.map(|(start, layers)| {
                pointers::check(start, "parents")?;
                if layers > count.max(1 << 20) {
                    return Err(Error::argument(format!("there cannot be {layers} parents")));
                }
                // Any other negative number is no layer, and is refused as that.
                let layer = |&it: &c_int| (it != -1).then_some(it as usize);
                Ok(std::slice::from_raw_parts(start, layers).iter().map(layer).collect::<Vec<_>>())
            });
            let parents = model.ranks().agree(parents.transpose())?;
            let name = model.ranks().agree(name)?;
            let inflow = inflow.map(|(start, length)| {
                let all = std::slice::from_raw_parts(start, length);
                let is_shared = start < values.wrapping_add(count)
                    && values.cast_const() < all.as_ptr_range().end;
                if is_shared { Cow::Owned(all.to_vec()) } else { Cow::Borrowed(all) }
            });
            model.carry_layers(
                &name,
                std::slice::from_raw_parts_mut(values, count),
                parents.as_deref(),
                inflow.as_deref(),
            )
        })
    }
}

/// Moves amounts per cell area as the ice moved in the last step, and keeps their totals. It needs
/// `ice.state = "host"`.
///
/// `with` is "area" or "volume". `count` may cover several layers, one after another, each arranged
/// as `concentration` or `volume` is declared. Ice that came in by an open edge has the ratio of the
/// cell that it entered. With "area_upwind" or "volume_upwind" the ratio of any two layers keeps
/// within its bounds too, at the price of smearing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_carry(
    model: *mut Handle,
    with: *const c_char,
    values: *mut f64,
    count: usize,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { carry(model, with, (values, count), None, None) }
}

/// `floelink_carry` for 4-byte reals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_carry_float(
    model: *mut Handle,
    with: *const c_char,
    values: *mut f32,
    count: usize,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { carry(model, with, (values, count), None, None) }
}

/// `floelink_carry`, with the amounts that ice brings in by open edges, for each unit of its area or
/// volume. `inflow` is arranged as `values` is, and counts in the cells that ice enters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_carry_with_inflow(
    model: *mut Handle,
    with: *const c_char,
    values: *mut f64,
    count: usize,
    inflow: *const f64,
    inflow_count: usize,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { carry(model, with, (values, count), Some((inflow, inflow_count)), None) }
}

/// `floelink_carry_with_inflow` for 4-byte reals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_carry_with_inflow_float(
    model: *mut Handle,
    with: *const c_char,
    values: *mut f32,
    count: usize,
    inflow: *const f32,
    inflow_count: usize,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { carry(model, with, (values, count), Some((inflow, inflow_count)), None) }
}

/// `floelink_carry`, where layer k rides on layer `parents[k]`, or with -1 on the medium. Its ratio to
/// that layer then makes no new extreme. `inflow` is as for `floelink_carry_with_inflow`, or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_carry_riding(
    model: *mut Handle,
    with: *const c_char,
    values: *mut f64,
    count: usize,
    parents: *const c_int,
    layers: usize,
    inflow: *const f64,
    inflow_count: usize,
) -> c_int {
    let inflow = (!inflow.is_null()).then_some((inflow, inflow_count));
    // SAFETY: by the contract.
    unsafe { carry(model, with, (values, count), inflow, Some((parents, layers))) }
}

/// `floelink_carry_riding` for 4-byte reals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_carry_riding_float(
    model: *mut Handle,
    with: *const c_char,
    values: *mut f32,
    count: usize,
    parents: *const c_int,
    layers: usize,
    inflow: *const f32,
    inflow_count: usize,
) -> c_int {
    let inflow = (!inflow.is_null()).then_some((inflow, inflow_count));
    // SAFETY: by the contract.
    unsafe { carry(model, with, (values, count), inflow, Some((parents, layers))) }
}
