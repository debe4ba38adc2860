//! A model that the ranks of an MPI host share.

use std::ffi::{c_char, c_int};

use super::entry::Handle;
use super::grid::HostGrid;
use super::life::init;
use super::pointers::{self, natural};
use crate::engine::Ranks;
use crate::grid::Tile;
use crate::{Error, Result};

/// The cells of the whole grid that one rank's arrays cover, without halos.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct HostTile {
    /// `sizeof(floelink_tile)`.
    pub size: usize,
    /// The index in the whole grid of its first cell, counted from 0.
    pub first_x: c_int,
    pub first_y: c_int,
    /// Its cells along x and y.
    pub nx: c_int,
    pub ny: c_int,
    /// NULL. A binding to another language may put an error here, which then fails every rank.
    pub refusal: *const c_char,
}

unsafe fn read(tile: *const HostTile) -> Result<Tile> {
    // SAFETY: by the contract.
    let tile = unsafe { pointers::read_struct(tile, "tile") }?;
    if !tile.refusal.is_null() {
        // SAFETY: by the contract.
        return Err(Error::argument(unsafe { pointers::text(tile.refusal, "tile.refusal") }?));
    }
    Ok(Tile {
        origin: [natural(tile.first_x, "tile.first_x")?, natural(tile.first_y, "tile.first_y")?],
        size: [natural(tile.nx, "tile.nx")?, natural(tile.ny, "tile.ny")?],
    })
}

/// `floelink_init` for all ranks of a communicator, given by its Fortran handle. From C, call
/// `floelink_init_mpi`.
///
/// The grid has the nx and ny of the whole, but its arrays cover only this rank's tile, and so do
/// those of every later call. Cells in no tile are land. All ranks must make the same calls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_init_mpi_fortran(
    case_path: *const c_char,
    grid: *const HostGrid,
    tile: *const HostTile,
    communicator: c_int,
    model: *mut *mut Handle,
) -> c_int {
    let place = || {
        let ranks = Ranks::of_handle(communicator)?;
        // SAFETY: by the contract.
        let tile = ranks.agree(unsafe { read(tile) })?;
        Ok((ranks, Some(tile)))
    };
    // SAFETY: by the contract.
    unsafe { init(case_path, grid, model, place) }
}
