//! One field at a time, in the host's own arrangement.

use std::ffi::{c_char, c_int};

use super::entry::{Handle, with_model};
use super::pointers::{self, choice, natural};
use crate::{Declaration, Error, Frame, HostReal, Indexing, Layout, Model, Points, Result};

/// Both components of a vector are at the cell's centre.
pub const FLOELINK_A_GRID: c_int = 0;
/// Both are at a corner.
pub const FLOELINK_B_GRID: c_int = 1;
/// Each is on the face that it crosses.
pub const FLOELINK_C_GRID: c_int = 2;
/// On a mesh, both are at its nodes.
pub const FLOELINK_NODES: c_int = 3;
/// Both are at the centres of its elements.
pub const FLOELINK_ELEMENTS: c_int = 4;
/// Both are at the middles of its edges.
pub const FLOELINK_EDGES: c_int = 5;
/// A face or corner has the index of the cell before it (MOM6, NEMO).
pub const FLOELINK_NORTH_EAST: c_int = 0;
/// A face or corner has the index of the cell after it (ROMS, MITgcm).
pub const FLOELINK_SOUTH_WEST: c_int = 1;
/// Components are along the grid's axes.
pub const FLOELINK_ALONG_GRID: c_int = 0;
/// Components are east and north.
pub const FLOELINK_EAST_NORTH: c_int = 1;

/// How a host keeps a field. Zeros mean: at centres, without halo, along the grid, per cell area.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct HostLayout {
    /// `sizeof(floelink_layout)`.
    pub size: usize,
    /// `FLOELINK_A_GRID`, `FLOELINK_B_GRID` or `FLOELINK_C_GRID`; on a mesh `FLOELINK_NODES`, `FLOELINK_ELEMENTS` or `FLOELINK_EDGES`. Scalars are always at centres.
    pub points: c_int,
    /// `FLOELINK_NORTH_EAST` or `FLOELINK_SOUTH_WEST`.
    pub indexing: c_int,
    /// The width of the halo on both sides. Halos are neither read nor written.
    pub halo_x: c_int,
    pub halo_y: c_int,
    /// `FLOELINK_ALONG_GRID` or `FLOELINK_EAST_NORTH`.
    pub frame: c_int,
    /// Not 0 if a staggered array holds both bounding faces, and so is one longer.
    pub symmetric: c_int,
    /// Not 0 if `ocean_stress`, `air_stress` or `ocean_drag` is per ice area, as a mean over the interval.
    pub per_ice_area: c_int,
    /// Leave it 0.
    pub reserved: c_int,
}

impl HostLayout {
    fn declaration(&self) -> Result<Declaration> {
        if self.reserved != 0 {
            return Err(Error::argument(format!(
                "layout.reserved is {}. Fill the struct with zeros first.",
                self.reserved
            )));
        }
        let points = [
            (FLOELINK_A_GRID, "FLOELINK_A_GRID", Points::A),
            (FLOELINK_B_GRID, "FLOELINK_B_GRID", Points::B),
            (FLOELINK_C_GRID, "FLOELINK_C_GRID", Points::C),
            (FLOELINK_NODES, "FLOELINK_NODES", Points::Nodes),
            (FLOELINK_ELEMENTS, "FLOELINK_ELEMENTS", Points::Elements),
            (FLOELINK_EDGES, "FLOELINK_EDGES", Points::Edges),
        ];
        let indexings = [
            (FLOELINK_NORTH_EAST, "FLOELINK_NORTH_EAST", Indexing::NorthEast),
            (FLOELINK_SOUTH_WEST, "FLOELINK_SOUTH_WEST", Indexing::SouthWest),
        ];
        let frames = [
            (FLOELINK_ALONG_GRID, "FLOELINK_ALONG_GRID", Frame::Grid),
            (FLOELINK_EAST_NORTH, "FLOELINK_EAST_NORTH", Frame::EastNorth),
        ];
        let layout = Layout {
            points: choice(self.points, "layout.points", &points)?,
            indexing: choice(self.indexing, "layout.indexing", &indexings)?,
            halo: [natural(self.halo_x, "layout.halo_x")?, natural(self.halo_y, "layout.halo_y")?],
            frame: choice(self.frame, "layout.frame", &frames)?,
            symmetric: self.symmetric != 0,
        };
        Ok(Declaration { layout, per_ice_area: self.per_ice_area != 0 })
    }
}

/// Refuses an array that cannot be this field's, before a slice is made of it.
pub(super) fn check_array<T>(
    model: &Model,
    name: &str,
    values: *const T,
    count: usize,
) -> Result<()> {
    model.field_shape(name)?;
    pointers::check(values, &format!("the array for {name}"))?;
    model.check_length(name, count)
}

/// The name of a field whose array is sound on every rank.
unsafe fn checked<T>(
    model: &Model,
    field: *const c_char,
    values: *const T,
    count: usize,
) -> Result<String> {
    // SAFETY: by the contract.
    let name = unsafe { pointers::text(field, "field") };
    let checked = name.and_then(|name| check_array(model, &name, values, count).map(|()| name));
    model.ranks().agree(checked)
}

unsafe fn set<T: HostReal>(
    model: *mut Handle,
    field: *const c_char,
    values: *const T,
    count: usize,
) -> c_int {
    // SAFETY: checked, and by the contract.
    unsafe {
        with_model(model, |model| {
            let name = checked(model, field, values, count)?;
            model.set(&name, std::slice::from_raw_parts(values, count))
        })
    }
}

unsafe fn get<T: HostReal>(
    model: *mut Handle,
    field: *const c_char,
    values: *mut T,
    count: usize,
) -> c_int {
    // SAFETY: checked, and by the contract.
    unsafe {
        with_model(model, |model| {
            let name = checked(model, field, values, count)?;
            model.get(&name, std::slice::from_raw_parts_mut(values, count))
        })
    }
}

/// Says how the host keeps a field from now on, in place of any earlier declaration.
/// "current", "current_x" and "current_y" each declare both components; "*" declares every field.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_declare(
    model: *mut Handle,
    field: *const c_char,
    layout: *const HostLayout,
) -> c_int {
    // SAFETY: by the contract.
    unsafe {
        with_model(model, |model| {
            let given = pointers::read_struct(layout, "layout")
                .and_then(|layout| Ok((pointers::text(field, "field")?, layout.declaration()?)));
            let (name, declaration) = model.ranks().agree(given)?;
            model.declare(&name, declaration)
        })
    }
}

/// The lengths along x and y of the array that a field takes as declared, halos included. With
/// tiles, they are those of each block.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_field_shape(
    model: *mut Handle,
    field: *const c_char,
    width: *mut usize,
    height: *mut usize,
) -> c_int {
    // SAFETY: by the contract.
    unsafe {
        with_model(model, |model| {
            let shape = model.field_shape(&pointers::text(field, "field")?)?;
            pointers::put(width, "width", shape[0])?;
            pointers::put(height, "height", shape[1])
        })
    }
}

/// Fails unless a field takes an array of these lengths. A count alone cannot tell x from y.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_check_shape(
    model: *mut Handle,
    field: *const c_char,
    width: usize,
    height: usize,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { floelink_check_blocks(model, field, width, height, 1) }
}

/// `floelink_check_shape` for an array with a block for each tile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_check_blocks(
    model: *mut Handle,
    field: *const c_char,
    width: usize,
    height: usize,
    blocks: usize,
) -> c_int {
    let check = |model: &Model| {
        // SAFETY: by the contract.
        let name = unsafe { pointers::text(field, "field") }?;
        let ([x, y], count) = (model.field_shape(&name)?, model.grid().tiles().list.len());
        if count == blocks && (count == 0 || [x, y] == [width, height]) {
            return Ok(());
        }
        let [has, needs] = [blocks, count].map(|it| match [blocks, count] {
            [1, 1] => String::new(),
            _ => format!(" by {it}"),
        });
        Err(Error::argument(format!(
            "{name} is {width} by {height}{has}, but must be {x} by {y}{needs} as it is declared, \
             with any halos"
        )))
    };
    // SAFETY: by the contract.
    unsafe { with_model(model, |model| model.ranks().agree(check(model))) }
}

/// Sets a field. It holds until it is set again, and overrides the case. Land is not read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_set(
    model: *mut Handle,
    field: *const c_char,
    values: *const f64,
    count: usize,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { set(model, field, values, count) }
}

/// Fills an array with a field. Land gets zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_get(
    model: *mut Handle,
    field: *const c_char,
    values: *mut f64,
    count: usize,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { get(model, field, values, count) }
}

/// `floelink_set` for 4-byte reals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_set_float(
    model: *mut Handle,
    field: *const c_char,
    values: *const f32,
    count: usize,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { set(model, field, values, count) }
}

/// `floelink_get` for 4-byte reals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_get_float(
    model: *mut Handle,
    field: *const c_char,
    values: *mut f32,
    count: usize,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { get(model, field, values, count) }
}
