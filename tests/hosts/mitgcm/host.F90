! Stands in for the routines of MITgcm that the adapter calls, on a doubly periodic grid.
module host
  implicit none
#include "SIZE.h"

  real(8), parameter :: cell = 1d4
  !> The stress of the air on ice, on the faces of the whole grid.
  real(8) :: wind_x(Nx, Ny) = 0, wind_y(Nx, Ny) = 0
  !> A factor in the strength, of which floelink is told nothing.
  real(8) :: hardness = 1
  !> The velocity that open boundaries in the first and last columns prescribe.
  real(8) :: boundary_speed = 0
  character(8) :: filled_names(20) = ""
  real(8) :: filled(Nx, Ny, 20)

contains

  function whole(field) result(cells)
    TILED, intent(in) :: field
    real(8) :: cells(Nx, Ny)

    cells = reshape(reshape(field(1:sNx, 1:sNy, :, :), [sNx, nSx, sNy, nSy], order=[1, 3, 2, 4]), &
                    [Nx, Ny])
  end function

  !> Cuts the whole grid into tiles, and fills their halos.
  function in_tiles(cells) result(field)
    real(8), intent(in) :: cells(Nx, Ny)
    TILED :: field
    integer :: i, j, bi, bj

    do concurrent(i=i0:i1, j=j0:j1, bi=1:nSx, bj=1:nSy)
      field(i, j, bi, bj) = cells(modulo((bi - 1)*sNx + i - 1, Nx) + 1, &
                                  modulo((bj - 1)*sNy + j - 1, Ny) + 1)
    end do
  end function

  function diagnostic(name) result(cells)
    character(*), intent(in) :: name
    real(8) :: cells(Nx, Ny)

    if (all(filled_names /= name)) error stop "not filled: "//name
    cells = filled(:, :, findloc(filled_names == name, .true., 1))
  end function

  subroutine move_upwind(field, u, v)
    TILED :: field, u, v
    real(8), dimension(Nx, Ny) :: amount, east, north

    amount = whole(field)
    east = whole(u)*merge(cshift(amount, -1, 1), amount, whole(u) > 0)
    north = whole(v)*merge(cshift(amount, -1, 2), amount, whole(v) > 0)
    field = in_tiles(amount + whole(maskInC)*SEAICE_deltaTtherm/cell &
                     *(east - cshift(east, 1, 1) + north - cshift(north, 1, 2)))
  end subroutine
end module

subroutine EXCH_UV_XY_RL(u, v, signed, thread)
  use host
  TILED :: u, v
  logical :: signed
  integer :: thread

  u = in_tiles(whole(u))
  v = in_tiles(whole(v))
end subroutine

subroutine EXCH_UV_XY_RS(u, v, signed, thread)
  use host
  TILED :: u, v
  logical :: signed
  integer :: thread

  call EXCH_UV_XY_RL(u, v, signed, thread)
end subroutine

subroutine EXCH_UV_AGRID_3D_RL(u, v, signed, levels, thread)
  use host
  TILED :: u, v
  logical :: signed
  integer :: levels, thread

  call EXCH_UV_XY_RL(u, v, signed, thread)
end subroutine

subroutine SEAICE_GET_DYNFORCING(u, v, cover, wet_x, wet_y, x, y, time, iteration, thread)
  use host
  TILED :: u, v, cover, wet_x, wet_y, x, y
  real(8) :: time
  integer :: iteration, thread

  x = wet_x*in_tiles(wind_x)
  y = wet_y*in_tiles(wind_y)
end subroutine

subroutine SEAICE_CALC_ICE_STRENGTH(bi, bj, time, iteration, thread)
  use host
  real(8) :: time
  integer :: bi, bj, iteration, thread

  press0(:, :, bi, bj) = hardness*SEAICE_strength*HEFF(:, :, bi, bj) &
                         *exp(SEAICE_cStar*(AREA(:, :, bi, bj) - SEAICE_area_max))
end subroutine

subroutine SEAICE_CALC_STRAINRATES(u, v, xx, yy, xy, sweep, time, iteration, thread)
  use host
  TILED :: u, v, xx, yy, xy
  real(8) :: time
  integer :: sweep, iteration, thread

  xx = (eoshift(u, 1, dim=1) - u)/cell
  yy = (eoshift(v, 1, dim=2) - v)/cell
  xy = (u - eoshift(u, -1, dim=2) + v - eoshift(v, -1, dim=1))/(2*cell)
end subroutine

subroutine SEAICE_CALC_VISCOSITIES(xx, yy, xy, least, most, wet, strength, tension, shear, &
                                   shear_z, bulk, bulk_z, pressure, delta, sweep, time, iteration, thread)
  use host
  TILED :: xx, yy, xy, least, most, wet, strength, tension
  TILED :: shear, shear_z, bulk, bulk_z, pressure, delta
  real(8) :: time
  integer :: sweep, iteration, thread

  pressure = strength
  delta = hypot(xx + yy, hypot(xx - yy, 2*xy)/SEAICE_eccen)
end subroutine

subroutine SEAICE_ADVDIFF(u, v, time, iteration, thread)
  use host
  TILED :: u, v
  real(8) :: time
  integer :: iteration, thread

  call move_upwind(AREA, u, v)
  call move_upwind(HEFF, u, v)
end subroutine

subroutine OBCS_APPLY_UVICE(u, v, thread)
  use host
  TILED :: u, v
  integer :: thread

  u(2, :, 1, :) = boundary_speed
  u(sNx, :, nSx, :) = boundary_speed
  call EXCH_UV_XY_RL(u, v, .true., thread)
end subroutine

logical function DIAGNOSTICS_IS_ON(name, thread)
  character(8) :: name
  integer :: thread

  DIAGNOSTICS_IS_ON = .true.
end function

subroutine DIAGNOSTICS_FILL(field, name, level, levels, by_tile, bi, bj, thread)
  use host
  TILED :: field
  character(8) :: name
  integer :: level, levels, by_tile, bi, bj, thread, k

  k = findloc(filled_names == name .or. filled_names == "", .true., 1)
  filled_names(k) = name
  filled(:, :, k) = whole(field)
end subroutine

subroutine ALL_PROC_DIE(thread)
  integer :: thread
end subroutine

! No case reaches the rest.

subroutine SEAICE_DYNSOLVER()
  error stop "the host's solver was called"
end subroutine

subroutine SEAICE_OCEAN_STRESS()
  error stop "the host's stress on the ocean was called"
end subroutine

subroutine RW_GET_SUFFIX()
  error stop "a suffix was asked for"
end subroutine
