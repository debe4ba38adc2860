!> The rows, shared out in bands among the ranks of MPI.
module rows
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use mpi_f08
  implicit none
  private
  public :: communicator, start_rows, stop_rows, swap_rows, add_rows

  integer, allocatable :: communicator
  integer :: south, north

contains

  subroutine start_rows(rank, ranks)
    integer, intent(out) :: rank, ranks

    call mpi_init()
    communicator = mpi_comm_world%mpi_val
    call mpi_comm_rank(mpi_comm_world, rank)
    call mpi_comm_size(mpi_comm_world, ranks)
    south = merge(rank - 1, mpi_proc_null, rank > 0)
    north = merge(rank + 1, mpi_proc_null, rank < ranks - 1)
  end subroutine

  subroutine stop_rows()
    call mpi_finalize()
  end subroutine

  !> Fills the southern and the northern halo from the neighbours.
  subroutine swap_rows(array, halo)
    real(dp), intent(inout), contiguous :: array(:, :)
    integer, intent(in) :: halo
    integer :: top

    top = size(array, 2) - halo
    call pass(array(:, top - halo + 1:top), north, array(:, 1:halo), south)
    call pass(array(:, halo + 1:2*halo), south, array(:, top + 1:), north)
  end subroutine

  subroutine pass(sent, to, received, from)
    real(dp), intent(in), contiguous :: sent(:, :)
    real(dp), intent(inout), contiguous :: received(:, :)
    integer, intent(in) :: to, from

    call mpi_sendrecv(sent, size(sent), mpi_double_precision, to, 0, received, size(received), &
                      mpi_double_precision, from, 0, mpi_comm_world, mpi_status_ignore)
  end subroutine

  !> Adds up an array over the ranks.
  subroutine add_rows(array)
    real(dp), intent(inout), contiguous :: array(:, :)

    call mpi_allreduce(mpi_in_place, array, size(array), mpi_double_precision, mpi_sum, &
                       mpi_comm_world)
  end subroutine
end module
