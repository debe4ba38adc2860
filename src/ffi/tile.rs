//! A model for a host that has divided its grid into tiles, or among the ranks of MPI.

use std::ffi::{c_char, c_int};

use super::entry::Handle;
use super::grid::HostGrid;
use super::life::init;
use super::pointers::{self, check_refusal, natural};
use crate::mesh::{Tile, Tiles};
use crate::parallel::Ranks;
use crate::{GridSpec, Result};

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

/// The tiles of one process. Each of its arrays, the grid's too, holds a block for each tile, one
/// after another: `[count][block_ny][block_nx]` in C, with any halos around each block. A tile lies
/// in the first rows and columns of its block, and the rest is neither read nor written.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct HostTiles {
    /// `sizeof(floelink_tiles)`.
    pub size: usize,
    /// How many tiles. With none, pass any pointer but NULL for each array that other ranks pass.
    pub count: c_int,
    /// The cells of every block along x and y, without halos.
    pub block_nx: c_int,
    pub block_ny: c_int,
    /// Not 0 if cells may lie in no tile of any process, and are then land. Otherwise that is refused.
    pub rest_is_land: c_int,
    /// For each tile, the index in the whole grid of its first cell, counted from 0.
    pub first_x: *const c_int,
    pub first_y: *const c_int,
    /// Optional: for each tile, its cells along x and y, where those are fewer than its block's.
    pub nx: *const c_int,
    pub ny: *const c_int,
    /// As in `floelink_tile`.
    pub refusal: *const c_char,
}

unsafe fn read(tile: *const HostTile) -> Result<Tiles> {
    // SAFETY: by the contract.
    let tile = unsafe { pointers::read_struct(tile, "tile") }?;
    // SAFETY: by the contract.
    unsafe { check_refusal(tile.refusal) }?;
    let tile = Tile {
        origin: [natural(tile.first_x, "tile.first_x")?, natural(tile.first_y, "tile.first_y")?],
        size: [natural(tile.nx, "tile.nx")?, natural(tile.ny, "tile.ny")?],
    };
    GridSpec::cell_count(tile.size[0], tile.size[1]).map_err(|error| error.at("the tile"))?;
    Ok(Tiles { rest_is_land: true, ..Tiles::new(vec![tile]) })
}

unsafe fn read_all(tiles: *const HostTiles) -> Result<Tiles> {
    // SAFETY: by the contract.
    let tiles = unsafe { pointers::read_struct(tiles, "tiles") }?;
    // SAFETY: by the contract.
    unsafe { check_refusal(tiles.refusal) }?;
    let block =
        [natural(tiles.block_nx, "tiles.block_nx")?, natural(tiles.block_ny, "tiles.block_ny")?];
    let tile = |index: usize| {
        let number = |list: *const c_int, name: &str| {
            pointers::check(list, &format!("tiles.{name}"))?;
            // SAFETY: checked, and by the contract it has a number for each tile.
            natural(unsafe { list.add(index).read() }, &format!("tiles.{name}[{index}]"))
        };
        let length = |list: *const c_int, name: &str, usual: usize| {
            if list.is_null() { Ok(usual) } else { number(list, name) }
        };
        Ok(Tile {
            origin: [number(tiles.first_x, "first_x")?, number(tiles.first_y, "first_y")?],
            size: [length(tiles.nx, "nx", block[0])?, length(tiles.ny, "ny", block[1])?],
        })
    };
    let list = (0..natural(tiles.count, "tiles.count")?).map(tile).collect::<Result<_>>()?;
    Ok(Tiles { list, block, rest_is_land: tiles.rest_is_land != 0 })
}

/// `floelink_init` for a host whose arrays hold several tiles. The grid has the nx and ny of the
/// whole.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_init_tiles(
    case_path: *const c_char,
    grid: *const HostGrid,
    tiles: *const HostTiles,
    model: *mut *mut Handle,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { init(case_path, grid, model, || Ok((Ranks::default(), Some(read_all(tiles)?)))) }
}

/// `floelink_init_tiles` for all ranks of a communicator, given by its Fortran handle. From C, call
/// `floelink_init_tiles_mpi`. All ranks must make the same calls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn floelink_init_tiles_mpi_fortran(
    case_path: *const c_char,
    grid: *const HostGrid,
    tiles: *const HostTiles,
    communicator: c_int,
    model: *mut *mut Handle,
) -> c_int {
    // SAFETY: by the contract.
    unsafe { init(case_path, grid, model, || on_ranks(communicator, read_all(tiles))) }
}

fn on_ranks(communicator: c_int, tiles: Result<Tiles>) -> Result<(Ranks, Option<Tiles>)> {
    let ranks = Ranks::of_handle(communicator)?;
    let tiles = ranks.agree(tiles)?;
    Ok((ranks, Some(tiles)))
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
    // SAFETY: by the contract.
    unsafe { init(case_path, grid, model, || on_ranks(communicator, read(tile))) }
}
