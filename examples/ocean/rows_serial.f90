!> How the rows are shared out when one process holds them all. rows_mpi.f90 is the other way.
module rows
  use, intrinsic :: iso_fortran_env, only: dp => real64
  implicit none

  !> Left unallocated, so that it is absent where it is passed as an optional argument.
  integer, allocatable :: communicator

contains

  subroutine start_rows(rank, ranks)
    integer, intent(out) :: rank, ranks

    rank = 0
    ranks = 1
  end subroutine

  subroutine stop_rows()
  end subroutine

  subroutine swap_rows(array, halo)
    real(dp), intent(inout) :: array(:, :)
    integer, intent(in) :: halo
  end subroutine

  subroutine add_rows(array)
    real(dp), intent(inout) :: array(:, :)
  end subroutine
end module
