!> The grid, and this process's share of it.
module domain
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use rows
  implicit none

  integer, parameter :: nx = 24, ny = 44, halo = 1
  real(dp), parameter :: dx = 4000, dy = 4000

  !> The rows that this process holds, and whether it prints and writes.
  integer, protected :: first, last
  logical, protected :: is_root

contains

  subroutine start_domain()
    integer :: rank, ranks

    call start_rows(rank, ranks)
    first = ny*rank/ranks + 1
    last = ny*(rank + 1)/ranks
    is_root = rank == 0
  end subroutine

  !> A channel, periodic along x, with a shore to the north and a cape on the southern one.
  elemental logical function is_sea(i, j)
    integer, intent(in) :: i, j

    is_sea = j < ny .and. j > max(1, 6 - abs(modulo(i - 1, nx) + 1 - nx/2)/2)
  end function

  !> An array of zeros over this process's rows and their halo.
  subroutine make(array)
    real(dp), allocatable, intent(out) :: array(:, :)

    allocate (array(1 - halo:nx + halo, first - halo:last + halo), source=0.0_dp)
  end subroutine

  subroutine fill_halo(array)
    real(dp), intent(inout), contiguous :: array(1 - halo:, first - halo:)

    call swap_rows(array, halo)
    array(1 - halo:0, :) = array(nx - halo + 1:nx, :)
    array(nx + 1:, :) = array(1:halo, :)
  end subroutine

  !> An array over the whole grid, without its halo.
  function whole(array)
    real(dp), intent(in) :: array(1 - halo:, first - halo:)
    real(dp) :: whole(nx, ny)

    whole = 0
    whole(:, first:last) = array(1:nx, first:last)
    call add_rows(whole)
  end function
end module
