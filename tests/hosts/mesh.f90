! A host on triangles, divided among its ranks. Each gets the bits of the whole mesh, halo included.
program mesh
  use mpi
  use floelink
  implicit none
  integer, parameter :: n = 12, dp = kind(1d0)
  real(dp), allocatable :: whole(:, :), part(:, :)
  integer :: rank, ranks, code, first, last

  call mpi_init(code)
  call mpi_comm_rank(mpi_comm_world, rank, code)
  call mpi_comm_size(mpi_comm_world, ranks, code)
  call run(0, n, 0, n, whole)
  first = rank*(n + 1)/ranks
  last = (rank + 1)*(n + 1)/ranks - 1
  call run(first, last, max(first - 1, 0), min(last + 1, n), part, mpi_comm_world)
  first = max(first - 1, 0)*(n + 1)
  if (any(part /= whole(first + 1:first + size(part, 1), :))) error stop "the bits differ"
  if (rank == 0) print *, "middle", whole(size(whole, 1)/2 + 1, :)
  call mpi_finalize(code)

contains

  !> It owns the rows of nodes from `first` to `last`, and has those from `low` to `high`.
  subroutine run(first, last, low, high, results, comm)
    integer, intent(in) :: first, last, low, high
    real(dp), allocatable, intent(out) :: results(:, :)
    integer, intent(in), optional :: comm
    type(floelink_model) :: ice
    integer :: ids((n + 1)*(high - low + 1)), elements(3, 2*n*(high - low)), k, node, stat
    real(dp) :: wind(size(elements, 2))

    ids = [(low*(n + 1) + k, k=0, size(ids) - 1)]
    do k = 0, size(elements, 2)/2 - 1
      node = k/n*(n + 1) + mod(k, n) + 1
      elements(:, 2*k + 1) = node + [0, 1, n + 2]
      elements(:, 2*k + 2) = node + [0, n + 1, n + 2]
    end do
    call ice%init_mesh("", elements, floelink_nodes, x=2d4*mod(ids, n + 1), y=2d4*(ids/(n + 1)), &
                       node_ids=ids(:size(ids) - merge(1, 0, high == n)), comm=comm, stat=stat, &
                       settings="")
    if (index(floelink_last_error(), "node_ids has") == 0) error stop "short ids were taken"
    call ice%init_mesh("", elements, floelink_nodes, x=2d4*mod(ids, n + 1), y=2d4*(ids/(n + 1)), &
                       node_ids=ids, owned=ids/(n + 1) >= first .and. ids/(n + 1) <= last, &
                       comm=comm, settings=floelink_setting("ice.state", "host"))
    call ice%declare("wind", points=floelink_elements)
    allocate (results(size(ids), 3), source=0.5_dp)
    wind = 10
    call ice%set("wind_x", wind)
    call ice%set("concentration", results(:, 1))
    call ice%set("thickness", real(results(:, 1)))
    call ice%step(14400)
    call ice%step(600)
    call ice%get("ice_velocity_x", results(:, 1))
    call ice%carry("area", results(:, 2:))
    call ice%finalize()
  end subroutine
end program
