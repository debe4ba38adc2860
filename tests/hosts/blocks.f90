! For 3 ranks. However a grid is cut into tiles and shared out, the results have the same bits.
! Land, halos and the padding of blocks hold signalling NaN.
program blocks
  use, intrinsic :: iso_fortran_env, only: sp => real32, dp => real64, int32, int64
  use mpi
  use floelink
  implicit none
  integer, parameter :: nx = 40, ny = 36, halo = 2
  real(dp), parameter :: nan = transfer(int(z"7FF4000000000000", int64), 1.0_dp)
  real(sp), parameter :: short_nan = transfer(int(z"7FA00000", int32), 1.0_sp)
  integer, parameter :: whole(2, 1) = 1
  integer, parameter :: quarters(2, 4) = reshape([21, 19, 1, 1, 21, 1, 1, 19], [2, 4])

  type :: results
    real(dp), allocatable, dimension(:, :, :) :: stress_x, stress_y, velocity_x
    real(sp), allocatable :: cover(:, :, :)
    real(dp), allocatable :: snow(:, :, :, :)
    real(dp) :: volume
  end type

  type(floelink_model) :: ice
  type(results) :: wanted
  real(dp), dimension(nx, ny) :: lon, lat, wind, current, cover
  logical :: sea(nx, ny)
  ! The tiles of this rank.
  integer, allocatable :: starts(:, :), sizes(:, :)
  integer :: block(2), rank, ranks, stat
  character(:), allocatable :: keeper

  call mpi_init(stat)
  call mpi_comm_rank(mpi_comm_world, rank, stat)
  call mpi_comm_size(mpi_comm_world, ranks, stat)
  call holds(ranks == 3, "running on 3 ranks")
  call write_case()
  call make_maps()

  call deal("floes")
  call deal("host")
  call mpi_finalize(stat)

contains

  subroutine deal(state)
    character(*), intent(in) :: state

    keeper = floelink_setting("ice.state", state)
    call cut_evenly(whole, [nx, ny])
    call ice%init("blocks.toml", longitude=lon, latitude=lat, mask=sea, settings=keeper)
    wanted = run()
    call holds(count(wanted%cover(1 + halo:nx + halo, 1 + halo:ny + halo, 1) > 0.5) > 500, "ice")
    call holds(abs(wanted%stress_x(12, 12, 1)) > 1e-3_dp, "drift")

    call cut_evenly(quarters, [nx, ny]/2)
    call ice%init_tiles("blocks.toml", nx, ny, starts, longitude=tiled(lon, 0), &
                        latitude=tiled(lat, 0), mask=tiled_mask(), settings=keeper)
    call compare(run(), "2 by 2 tiles in one process")
    call check_block_sizes()
    call check_misread_mask()

    call scatter()
    call holds((size(starts, 2) == 0) .eqv. (rank == 1), "one rank without tiles")
    call begin(tiled(lon, 0), rest_is_land=.false.)
    call holds(stat == floelink_error_argument, "refusing cells in no tile")
    call begin(tiled(lon, merge(1, 0, rank == 2)), rest_is_land=.true.)
    call refused("but the grid needs", "a wrong shape of the grid on one rank")
    call ice%init("", settings=floelink_setting("ice.density", 900 + rank), comm=mpi_comm_world, &
                  tile_size=[1, 1], stat=stat)
    call refused("their settings", "settings that differ")
    call begin(tiled(lon, 0), rest_is_land=.true.)
    call holds(stat == 0, "init_tiles")
    call check_refusals()
    call compare(run(), "uneven tiles on ranks")
  end subroutine

  subroutine write_case()
    integer :: unit

    if (rank == 0) then
      open (newunit=unit, file="blocks.toml", status="replace")
      write (unit, "(a)") "ice.thickness = 0.5", "bonds = {}", "ridging = {}", "run.threads = 1"
      close (unit)
    end if
    call mpi_barrier(mpi_comm_world, stat)
  end subroutine

  !> An island, and a continent in the north-east of which two tiles have no coordinates.
  subroutine make_maps()
    integer :: i, j

    do j = 1, ny
      do i = 1, nx
        sea(i, j) = (i < 23 .or. j < 24) .and. (i - 15)**2 + (j - 18)**2 > 6
        lon(i, j) = merge(nan, 170 + 0.5_dp*i + 0.02_dp*j, i >= 24 .and. j >= 26)
        lat(i, j) = merge(nan, 72 + 0.15_dp*j + 0.002_dp*i, i >= 24 .and. j >= 26)
        wind(i, j) = merge(14 + 0.25_dp*i - 0.5_dp*j, nan, sea(i, j))
        current(i, j) = merge(0.003_dp*(j - i), nan, sea(i, j))
        cover(i, j) = merge(merge(0.9_dp, 0.0_dp, i < 33), nan, sea(i, j))
      end do
    end do
  end subroutine

  subroutine cut_evenly(firsts, cells)
    integer, intent(in) :: firsts(:, :), cells(2)

    starts = firsts
    sizes = spread(cells, 2, size(starts, 2))
    block = cells
  end subroutine

  !> Deals the tiles that have sea to ranks 0 and 2.
  subroutine scatter()
    integer, parameter :: cuts_x(5) = [1, 10, 24, 31, nx + 1], cuts_y(4) = [1, 15, 26, ny + 1]
    integer :: i, j, dealt

    call cut_evenly(whole(:, :0), [14, 14])
    dealt = 0
    do i = 1, size(cuts_x) - 1
      do j = size(cuts_y) - 1, 1, -1
        if (.not. any(sea(cuts_x(i):cuts_x(i + 1) - 1, cuts_y(j):cuts_y(j + 1) - 1))) cycle
        dealt = dealt + 1
        if (rank /= merge(0, 2, mod(dealt, 3) == 0)) cycle
        starts = reshape([starts, cuts_x(i), cuts_y(j)], shape(starts) + [0, 1])
        sizes = reshape([sizes, cuts_x(i + 1) - cuts_x(i), cuts_y(j + 1) - cuts_y(j)], &
                        shape(starts))
      end do
    end do
    call holds(dealt == 10, "dropping two tiles")
  end subroutine

  !> This rank's blocks of a map, with a halo.
  function tiled(map, width) result(array)
    real(dp), intent(in) :: map(:, :)
    integer, intent(in) :: width
    real(dp), allocatable :: array(:, :, :)
    integer :: k, last(2)

    allocate (array(block(1) + 2*width, block(2) + 2*width, size(starts, 2)), source=nan)
    do k = 1, size(starts, 2)
      last = starts(:, k) + sizes(:, k) - 1
      array(width + 1:width + sizes(1, k), width + 1:width + sizes(2, k), k) = &
        map(starts(1, k):last(1), starts(2, k):last(2))
    end do
  end function

  elemental integer(int64) function bits(value)
    real(dp), intent(in) :: value

    bits = transfer(value, bits)
  end function

  !> Keeps NaN signalling.
  elemental real(sp) function short(value)
    real(dp), intent(in) :: value

    short = short_nan
    if (bits(value) /= bits(nan)) short = real(value, sp)
  end function

  function tiled_mask()
    real(dp), allocatable :: tiled_mask(:, :, :)

    tiled_mask = tiled(merge(1.0_dp, 0.0_dp, sea), 0)
  end function

  subroutine begin(longitude, rest_is_land)
    real(dp), intent(in), contiguous :: longitude(:, :, :)
    logical, intent(in) :: rest_is_land

    call ice%init_tiles("blocks.toml", nx, ny, starts, tile_sizes=sizes, longitude=longitude, &
                        latitude=tiled(lat, 0), mask=tiled_mask(), rest_is_land=rest_is_land, &
                        comm=mpi_comm_world, stat=stat, settings=keeper)
  end subroutine

  !> Runs the model to its end.
  type(results) function run()
    integer :: interval

    allocate (run%stress_x(block(1) + 2*halo, block(2) + 2*halo, size(starts, 2)), source=nan)
    run%stress_y = run%stress_x
    run%velocity_x = run%stress_x
    run%cover = short(run%stress_x)
    allocate (run%snow(size(run%cover, 1), size(run%cover, 2), size(starts, 2), 2))
    run%snow(:, :, :, 1) = tiled(wind, halo)
    run%snow(:, :, :, 2) = tiled(cover, halo)
    call ice%declare("*", points=floelink_c_grid, halo=halo)
    call ice%set("concentration", tiled(cover, halo))
    call ice%set("wind_y", short(tiled(wind, halo)))
    do interval = 1, 3
      call ice%exchange(900, wind_x=short(tiled(wind, halo)), concentration=run%cover)
      call ice%exchange_tiles(900, current_y=tiled(current, halo), ocean_stress_x=run%stress_x, &
                              ocean_stress_y=run%stress_y)
      if (index(keeper, "host") > 0) call ice%carry("area", run%snow)
    end do
    call ice%get("ice_velocity_x", run%velocity_x)
    run%volume = ice%budget("volume")
    call ice%finalize()
  end function

  subroutine compare(got, what)
    type(results), intent(in) :: got
    character(*), intent(in) :: what
    real(dp) :: cover(nx, ny)

    call holds(same(got%stress_x, wanted%stress_x), what//": stress along x")
    call holds(same(got%stress_y, wanted%stress_y), what//": stress along y")
    call holds(same(got%velocity_x, wanted%velocity_x), what//": velocity")
    call holds(same(got%snow(:, :, :, 1), wanted%snow(:, :, :, 1)), what//": the first layer")
    call holds(same(got%snow(:, :, :, 2), wanted%snow(:, :, :, 2)), what//": the second layer")
    cover = wanted%cover(1 + halo:nx + halo, 1 + halo:ny + halo, 1)
    call holds(all(transfer(got%cover, [0]) == transfer(short(tiled(cover, halo)), [0])), &
               what//": concentration")
    call holds(got%volume == wanted%volume, what//": volume")
  end subroutine

  !> Whether blocks hold their part of the one tile, and NaN elsewhere.
  logical function same(array, one_tile)
    real(dp), intent(in) :: array(:, :, :), one_tile(:, :, :)

    same = all(bits(array) == bits(tiled(one_tile(1 + halo:, 1 + halo:, 1), halo)))
  end function

  subroutine check_block_sizes()
    call ice%init_tiles("blocks.toml", nx, ny, starts, dx=1e4, dy=1e4, stat=stat)
    call refused("Pass block_size", "blocks of no size")
    call ice%init_tiles("blocks.toml", nx, ny, starts - 1, sizes, dx=1e4, dy=1e4, stat=stat)
    call refused("tile_starts holds 0", "tiles counted from 0")
    call ice%init_tiles("blocks.toml", nx, ny, starts, sizes(:, :3), dx=1e4, dy=1e4, stat=stat)
    call refused("tile_sizes is 2 by 3", "too few sizes")
    call ice%init_tiles("blocks.toml", nx, ny, starts, sizes, dx=1e4, dy=1e4)
    call holds(all(ice%field_shape("ssh") == block), "blocks as large as the largest tile")
    call ice%finalize()
    call ice%init_tiles("blocks.toml", nx, ny, starts, sizes, block + 3, dx=1e4, dy=1e4)
    call holds(all(ice%field_shape("ssh") == block + 3), "block_size")
    call ice%finalize()
  end subroutine

  !> Rank 0 alone passes what gfortran 12 makes of `cells%sea`: other components' bits.
  subroutine check_misread_mask()
    logical :: strip(nx, ny/3)
    integer :: words(nx*ny/3)

    words = transfer(.true., 0)
    if (rank == 0) words(2) = 4000
    strip = reshape(transfer(words, [.true.]), shape(strip))
    call ice%init("blocks.toml", nx, ny, 1e4, 1e4, mask=strip, comm=mpi_comm_world, &
                  tile_start=[1, 1 + rank*ny/3], stat=stat)
    call refused("neither true nor false", "a misread mask")
  end subroutine

  !> Rank 0 alone makes each mistake.
  subroutine check_refusals()
    real(dp), allocatable :: odd(:, :, :), mass(:, :, :)
    real(sp), allocatable :: short_mass(:, :, :), spare(:, :, :)

    allocate (odd, source=tiled(wind, merge(1, 0, rank == 0)))
    allocate (mass(block(1), block(2), size(starts, 2)), source=nan)
    short_mass = short(mass)
    spare = short_mass
    call ice%set("wind_x", odd, stat)
    call refused("wind_x is 16 by 16 by 3", "a wrong shape in set")
    call ice%get("mass", odd, stat)
    call refused("mass is 16 by 16 by 3", "a wrong shape in get")
    call ice%exchange(600, wind_x=odd, mass=mass, stat=stat)
    call refused("wind_x is 16 by 16 by 3", "a wrong shape in exchange")
    call ice%exchange(600, current_x=short(odd), mass=short_mass, stat=stat)
    call refused("current_x is 16 by 16 by 3", "a wrong shape in a 4-byte exchange")
    if (rank == 0) call ice%exchange_tiles_float(600, mass=short_mass, volume=short_mass, stat=stat)
    if (rank /= 0) call ice%exchange_tiles_float(600, mass=short_mass, volume=spare, stat=stat)
    call refused("overlap", "4-byte outputs that overlap")
    if (rank == 0) call ice%exchange_tiles("600", mass=mass, stat=stat)
    if (rank /= 0) call ice%exchange_tiles(600, mass=mass, stat=stat)
    call refused("", "seconds that are no number")
    call holds(all(bits(mass) == bits(nan)), "leaving the outputs of refused calls")
    call holds(all(transfer(short_mass, [0]) == transfer(short_nan, 0)), "leaving 4-byte outputs")
  end subroutine

  subroutine refused(words, what)
    character(*), intent(in) :: words, what

    call holds(stat == floelink_error_argument, "refusing "//what)
    call holds(index(floelink_last_error(), words) > 0, "the message for "//what)
  end subroutine

  subroutine holds(fact, what)
    logical, intent(in) :: fact
    character(*), intent(in) :: what

    if (fact) return
    print "(a, i0, 4a)", "On rank ", rank, ", ", what, " fails. ", floelink_last_error()
    call mpi_abort(mpi_comm_world, 2, stat)
  end subroutine
end program
