! Every call of the Fortran module, built with traps and all checks, and with NaN on land and in halos.
module listening
  implicit none
  character(:), allocatable :: heard
contains
  subroutine hear(level, text)
    integer, intent(in) :: level
    character(*), intent(in) :: text

    if (level == 0 .and. .not. allocated(heard)) heard = text
  end subroutine
end module

program strict
  use, intrinsic :: ieee_arithmetic
  use, intrinsic :: iso_fortran_env, only: sp => real32, dp => real64, int32, int64, &
    compiler_version
  use floelink
  use listening
  implicit none
  integer, parameter :: nx = 6, ny = 5
  real(dp), parameter :: nan = transfer(int(z"7FF4000000000000", int64), 1.0_dp)
  real(sp), parameter :: short_nan = transfer(int(z"7FA00000", int32), 1.0_sp)
  character(24), parameter :: names(24) = [character(24) :: "concentration", "thickness", &
    "volume", "mass", "ice_velocity_x", "ice_velocity_y", "ocean_stress_x", "ocean_stress_y", &
    "air_stress_x", "air_stress_y", "ocean_drag", "stress_divergence_x", "stress_divergence_y", &
    "applied_growth_rate", "applied_area_rate", "floe_diameter", "stress_xx", "stress_yy", &
    "stress_xy", "divergence", "shear", "damage", "ridging_rate", "cell_area"]

  type(floelink_model) :: ice, twin
  type(floelink_snapshot) :: snapshot
  type(floelink_field), allocatable :: fields(:)
  type(floelink_total), allocatable :: totals(:)
  real(sp) :: lon(0:nx + 1, 0:ny + 1), lat(0:nx + 1, 0:ny + 1), short(nx, ny)
  real(dp) :: u(-2:nx + 2, -1:ny + 2), v(-1:nx + 2, -2:ny + 2), given(5, nx, ny)
  real(dp) :: out(nx, ny, 24), one(nx, ny)
  real(dp), allocatable :: area(:), thickness(:)
  logical :: sea(nx, ny), halting(3)
  integer :: i, j, k, stat

  ! Not every compiler has a flag for this.
  if (ieee_support_halting(ieee_invalid)) call ieee_set_halting_mode(ieee_usual, .true.)
  sea = .true.
  sea(1, 1) = .false.
  sea(3, 3) = .false.
  lon = short_nan
  lat = short_nan
  u = nan
  v = nan
  given = nan
  do j = 1, ny
    do i = 1, nx
      if (i + j > 2) lon(i, j) = 10 + 0.3*i
      if (i + j > 2) lat(i, j) = 75 + 0.08*j
      if (sea(i, j)) given(:, i, j) = [12.0_dp, -3.0_dp, 0.01_dp*i, -1e-6_dp, -2e-7_dp]
      if (sea(i, j)) u(i, j) = 0.1_dp
      if (sea(i, j)) v(i, j) = -0.05_dp
    end do
  end do

  call ice%step(1, stat)
  call holds(stat == floelink_error_argument, "a step before init is refused")
  call ice%init("pack.toml", longitude=lon, latitude=lat, mask=sea, stat=stat)
  call holds(index(floelink_last_error(), "mask is 6 by 5") == 1 .and. stat /= 0, "grid shapes")
  call ice%init("pack.toml", nx=nx, ny=ny, dx=1e4, dy=1e4, tile_size=[nx, 2], stat=stat)
  call holds(index(floelink_last_error(), "needs comm") > 0 .and. stat /= 0, "a tile without ranks")
  call begin(ice)
  call begin(twin)
  call ice%init("pack.toml", stat=stat)
  call holds(stat == floelink_error_argument, "a second init is refused")
  call ice%set_log(hear)
  call holds(index(heard, "6 by 5") > 0, "the log")
  call holds(all(ice%field_shape("current_x") == shape(u)), "the declared shape")
  call ice%declare("pressure", halo_x=1, halo_y=3)
  call holds(all(ice%field_shape("pressure") == [nx + 2, ny + 6]), "unequal halos")
  call ice%set("ssh", transpose(given(3, :, :)), stat)
  call holds(index(floelink_last_error(), "5 by 6") > 0 .and. stat /= 0, "a transposed array")
  if (command_argument_count() > 0) call ice%set("wnd_x", given(1, :, :))

  call ice%take_snapshot(snapshot)
  call ice%exchange(600.0, wind_x=given(1, :, :), wind_y=given(2, :, :), current_x=u, current_y=v, &
    ssh=given(3, :, :), growth_rate=given(4, :, :), area_rate=given(5, :, :), &
    concentration=out(:, :, 1), thickness=out(:, :, 2), volume=out(:, :, 3), mass=out(:, :, 4), &
    ice_velocity_x=out(:, :, 5), ice_velocity_y=out(:, :, 6), ocean_stress_x=out(:, :, 7), &
    ocean_stress_y=out(:, :, 8), air_stress_x=out(:, :, 9), air_stress_y=out(:, :, 10), &
    ocean_drag=out(:, :, 11), stress_divergence_x=out(:, :, 12), &
    stress_divergence_y=out(:, :, 13), applied_growth_rate=out(:, :, 14), &
    applied_area_rate=out(:, :, 15), floe_diameter=out(:, :, 16), &
    stress_xx=out(:, :, 17), stress_yy=out(:, :, 18), stress_xy=out(:, :, 19), &
    divergence=out(:, :, 20), shear=out(:, :, 21), damage=out(:, :, 22), &
    ridging_rate=out(:, :, 23), cell_area=out(:, :, 24))
  call twin%set("wind_x", given(1, :, :))
  call twin%set("wind_y", merge(-3.0_sp, short_nan, sea))
  call twin%set("current_x", u)
  call twin%set("current_y", v)
  call twin%set("ssh", given(3, :, :))
  call twin%set("growth_rate", given(4, :, :))
  call twin%set("area_rate", given(5, :, :))
  call twin%step(600.0_dp)
  do k = 1, size(names)
    call twin%get(names(k), one)
    call holds(all(one == out(:, :, k)) .and. (any(one /= 0) .or. k == 22 .or. k == 23), names(k))
  end do
  call twin%get("mass", short)
  call holds(all(short == real(out(:, :, 4), sp)) .and. short(3, 3) == 0, "4-byte reals")

  call ice%save("fortran.nc")
  call ice%rewind(snapshot)
  call snapshot%free()
  call holds(ice%time() == 0, "rewinding")
  call ice%restore("fortran.nc")
  call holds(ice%time() == 600, "restoring")
  call twin%exchange(60, wind_stress_x=0*out(:, :, 1) + 0.3_dp, wind_stress_y=0*out(:, :, 1), &
                     air_stress_x=out(:, :, 9), air_stress_y=out(:, :, 10))
  call holds(all(out(:, :, 9) > 100*abs(out(:, :, 10)) .eqv. sea), "wind stress")

  call ice%get_grains("area", area)
  call ice%get_grains("thickness", thickness)
  call holds(abs(sum(area*thickness)/ice%budget("volume") - 1) < 1e-12_dp, "the grains' volume")
  out(:, :, 13:) = 0
  call ice%get_floe_sizes(out(:, :, 13:))
  call ice%get("concentration", one)
  call holds(all(abs(sum(out(:, :, 13:), 3) - one) < 1e-12_dp .or. .not. sea), "Icepack's sizes")
  call ice%get_floe_sizes(out(:, :, :2), [0.0_dp, 1.0_dp, 2.0_dp])
  call holds(all(abs(out(:, :, 2) - one) < 1e-3_dp .or. .not. sea), "the last bin of floe sizes")
  call ice%budgets(totals)
  call holds(totals(1)%name//totals(1)%units == "times" .and. totals(1)%value == 600, "budgets")
  call floelink_fields(fields)
  call holds(fields(1)%name//fields(1)%units == "wind_xm s-1" .and. fields(1)%is_input, "fields")
  call ice%finalize()
  call begin(ice)
  one = 1
  call ice%exchange(1e-3, wave_period=one, stat=stat)
  call holds(index(floelink_last_error(), "wave_period cannot") == 1, "a field of the waves")
  call ice%exchange(1e-3, initial_concentration=0.5*one, initial_thickness=3*one, &
                    initial_ice_velocity_y=0.2*one, inflow_thickness=one, &
                    thickness=out(:, :, 2), ice_velocity_y=out(:, :, 6))
  call holds(abs(out(5, 4, 2) - 3) + abs(out(5, 4, 6) - 0.2) < 0.01, "the initial ice")
  call ice%finalize()
  call twin%finalize()
  call exchange_short_reals()
  call pick_each_form()
  call pass_components()
  call pass_components_to_init()
  call leave_arrays_out()
  call pass_strength_and_drag()
  call carry_on_parents()

  call ieee_get_halting_mode([ieee_invalid, ieee_divide_by_zero, ieee_overflow], halting)
  call holds(all(halting .eqv. ieee_support_halting(ieee_invalid)), "the traps are back")
  print "(a)", floelink_version()

contains

  subroutine begin(model)
    type(floelink_model), intent(inout) :: model

    call model%init("pack.toml", longitude=lon(1:nx, 1:ny), latitude=lat(1:nx, 1:ny), mask=sea)
    call model%declare("current", points=floelink_c_grid, halo=2, symmetric=.true.)
  end subroutine

  subroutine exchange_short_reals()
    real(sp) :: wind(nx, ny), stress(0:nx + 1, 0:ny + 1), wanted(0:nx + 1, 0:ny + 1), cover(nx, ny)
    real(sp) :: pair(nx, ny + 1)

    wind = merge(12.0_sp, short_nan, sea)
    stress = short_nan
    wanted = short_nan
    call begin(ice)
    call begin(twin)
    call ice%declare("ocean_stress", halo=1)
    call twin%declare("ocean_stress", halo=1)
    call ice%exchange(600, wind_x=lon(0:nx - 1, 1:ny), ocean_stress_x=stress, stat=stat)
    call holds(stat /= 0 .and. all(bits(stress) == bits(wanted)), "a refused exchange")
    call ice%exchange("600", stat=stat)
    call holds(index(floelink_last_error(), "seconds must") == 1 .and. stat /= 0, "text as seconds")
    pair = -1
    call ice%exchange_float(600, mass=pair(:, :ny), volume=pair(:, 2:), stat=stat)
    call holds(index(floelink_last_error(), "overlap") > 0 .and. stat /= 0, "outputs that overlap")
    call holds(all(pair == -1), "leaving outputs that overlap")

    call ice%exchange(600, wind_x=wind, ocean_stress_x=stress, concentration=cover)
    call twin%set("wind_x", wind)
    call twin%step(600)
    call twin%get("ocean_stress_x", wanted)
    call twin%get("concentration", short)
    call holds(all(bits(stress) == bits(wanted)) .and. stress(4, 4) /= 0, "a 4-byte exchange")
    call holds(all(cover == short), "a second 4-byte output")
    call ice%finalize()
    call twin%finalize()
  end subroutine

  elemental integer(int32) function bits(value)
    real(sp), intent(in) :: value

    bits = transfer(value, bits)
  end function

  !> Each kind and rank, by wind, by stress, by current and by name, against doubles of rank 2.
  subroutine pick_each_form()
    real(sp), dimension(nx, ny, 1) :: a, b, c, flat, tiled
    real(dp), dimension(nx, ny, 1) :: long, wanted
    integer :: way

    a = 0.25
    b = -0.125
    c = 0.0625
    call ice%init("pack.toml", nx=nx, ny=ny, dx=1e4, dy=1e4)
    call ice%take_snapshot(snapshot)
    do way = 1, 4
      associate (a2 => a(:, :, 1), b2 => b(:, :, 1), c2 => c(:, :, 1), flat2 => flat(:, :, 1), &
                 a8 => real(a, dp), b8 => real(b, dp), c8 => real(c, dp))
        call ice%rewind(snapshot)
        select case (way)
        case (1); call ice%exchange(60, 40*a2, 40*b2, current_x=c2, ice_velocity_x=flat2)
        case (2); call ice%exchange(60, wind_stress_x=a2, current_x=c2, ice_velocity_x=flat2)
        case (3); call ice%exchange(60, current_x=a2, current_y=b2, ice_velocity_x=flat2)
        case (4); call ice%exchange_float(60, 40*a2, current_x=c2, ice_velocity_x=flat2)
        end select
        call ice%rewind(snapshot)
        select case (way)
        case (1); call ice%exchange(60, 40*a, 40*b, current_x=c, ice_velocity_x=tiled)
        case (2); call ice%exchange(60, wind_stress_x=a, current_x=c, ice_velocity_x=tiled)
        case (3); call ice%exchange(60, current_x=a, current_y=b, ice_velocity_x=tiled)
        case (4); call ice%exchange_tiles_float(60, 40*a, current_x=c, ice_velocity_x=tiled)
        end select
        call ice%rewind(snapshot)
        select case (way)
        case (1); call ice%exchange(60, 40*a8, 40*b8, current_x=c8, ice_velocity_x=long)
        case (2); call ice%exchange(60, wind_stress_x=a8, current_x=c8, ice_velocity_x=long)
        case (3); call ice%exchange(60, current_x=a8, current_y=b8, ice_velocity_x=long)
        case (4); call ice%exchange_tiles(60, 40*a8, current_x=c8, ice_velocity_x=long)
        end select
      end associate
      call ice%rewind(snapshot)
      if (way == 1 .or. way == 4) call ice%set("wind_x", 40*a)
      if (way == 1) call ice%set("wind_y", real(40*b, dp))
      if (way == 2) call ice%set("wind_stress_x", a)
      call ice%set("current_x", merge(a, c, way == 3))
      if (way == 3) call ice%set("current_y", b)
      call ice%exchange(60, ice_velocity_x=wanted(:, :, 1))
      call holds(all(long == wanted) .and. any(wanted /= 0), "doubles of rank 3")
      call holds(all(flat == real(wanted, sp) .and. tiled == flat), "4-byte reals of each rank")
      call ice%get("ice_velocity_x", tiled)
      call holds(all(tiled == flat), "getting 4-byte reals of rank 3")
    end do
    call snapshot%free()
    call ice%finalize()
  end subroutine

  !> gfortran 12 passes wrong values of these to several kinds of dummy argument.
  subroutine pass_components()
    type :: cell
      real(dp) :: spare = -7, wind_x, wind_y, mass = -1
      real(sp) :: wind, height, cover = -1
    end type
    type(cell) :: cells(nx, ny), turned(ny, nx)
    complex(dp) :: wind(nx, ny)

    cells%wind_x = reshape([(0.5*k, k=1, nx*ny)], [nx, ny])
    cells%wind_y = given(2, :, :)
    cells%wind = real(cells%wind_x, sp)
    cells%height = 0.002*cells%wind
    turned = transpose(cells)
    one = cells%wind_x
    short = cells%height
    wind = cmplx(one, 1, dp)
    call begin(ice)
    call begin(twin)
    call ice%set("wind_y", cells%wind_y)
    call ice%exchange(600, wind_x=cells%wind, ssh=(transpose(turned%height)), &
                      concentration=cells%cover)
    call ice%get("mass", cells%mass)
    call twin%exchange(600, wind_x=one, wind_y=given(2, :, :), ssh=real(short, dp), &
                       concentration=out(:, :, 1), mass=out(:, :, 4))
    call holds(all(cells%cover == real(out(:, :, 1), sp) .and. cells%mass == out(:, :, 4) .and. &
                   cells%spare == -7), "components of an array of derived type")

    call ice%exchange(600, wind_x=(transpose(turned%wind_x)), volume=out(nx:1:-1, :, 3))
    call twin%exchange(600, volume=out(:, :, 2))
    call holds(all(out(nx:1:-1, :, 3) == out(:, :, 2)), "transposed in, and backwards out")
    call ice%exchange(600, wind_x=wind%re, volume=out(:, :, 3))
    call twin%exchange(600, volume=out(:, :, 2))
    call holds(all(out(:, :, 3) == out(:, :, 2)), "the real part of a complex array")
    call ice%finalize()
    call twin%finalize()
  end subroutine

  subroutine pass_components_to_init()
    type :: cell
      real(sp) :: depth = 4000, mask
      logical :: sea
    end type
    type(cell) :: cells(nx, ny)
    class(*), allocatable :: anything(:, :)

    cells%sea = sea
    cells%mask = merge(1, 0, sea)
    allocate (anything, source=sea)
    call ice%init("pack.toml", dx=1e4, dy=1e4, mask=cells%sea, stat=stat)
    call check_mask("a logical component", may_fail=.true.)
    call ice%init("pack.toml", dx=1e4, dy=1e4, mask=cells%mask, stat=stat)
    call check_mask("a real component", may_fail=.true.)
    call ice%init("pack.toml", dx=1e4, dy=1e4, mask=(cells%sea), stat=stat)
    call check_mask("a component in parentheses", may_fail=.false.)
    call ice%init("pack.toml", dx=1e4, dy=1e4, mask=anything, stat=stat)
    call check_mask("a polymorphic mask", may_fail=.false.)
  end subroutine

  subroutine check_mask(what, may_fail)
    character(*), intent(in) :: what
    logical, intent(in) :: may_fail

    if (stat /= 0) then
      call holds(may_fail .and. index(floelink_last_error(), "mask=(cells%mask)") > 0, what)
    else
      call ice%get("mass", one)
      call holds(all(one > 0 .eqv. sea), what)
      call ice%finalize()
    end if
  end subroutine

  subroutine leave_arrays_out(absent, absent_allocatable)
    real(dp), optional, contiguous :: absent(:, :)
    real(dp), optional, allocatable :: absent_allocatable(:, :)
    real(dp), allocatable :: unallocated(:, :)
    real(sp), allocatable :: unallocated_tiles(:, :, :)
    real(dp), pointer, contiguous :: unassociated(:, :)

    unassociated => null()
    call ice%init("pack.toml", nx=nx, ny=ny, dx=1e4, dy=1e4, x=absent, area=unallocated, &
                  mask=unassociated)
    call ice%exchange(600, wind_x=absent, growth_rate=absent, ssh=unallocated, mass=unassociated)
    call ice%exchange_tiles_float(600, wind_x=unallocated_tiles)
    call holds(ice%time() == 1200, "arrays that are not there")
    ! The standard forbids this, and gfortran allows it.
    if (index(compiler_version(), "GCC") == 1) call ice%exchange(600, area_rate=absent_allocatable)
    call ice%finalize()
  end subroutine

  subroutine pass_strength_and_drag()
    real(dp) :: ramp(nx, ny)

    ramp = reshape([(1 + 0.05_dp*k, k=1, nx*ny)], [nx, ny])
    call ice%init("pack.toml", nx=nx, ny=ny, dx=1e4, dy=1e4)
    call twin%init("pack.toml", nx=nx, ny=ny, dx=1e4, dy=1e4)
    call ice%exchange(3600, wind_x=10*ramp, strength=1e3*ramp, water_drag_coefficient=4e-3*ramp, &
                      air_drag_coefficient=1e-3*ramp, advection_velocity_x=out(:, :, 1), &
                      advection_velocity_y=out(:, :, 2))
    call twin%set("wind_x", 10*ramp)
    call twin%set("strength", 1e3*ramp)
    call twin%set("water_drag_coefficient", 4e-3*ramp)
    call twin%set("air_drag_coefficient", 1e-3*ramp)
    call twin%step(3600)
    do k = 1, 2
      call twin%get("advection_velocity_"//"xy"(k:k), one)
      call holds(all(one == out(:, :, k)) .and. any(one /= 0), "strength, drag and advection")
    end do
    call ice%finalize()
    call twin%finalize()
  end subroutine

  !> Ice that is 2 m thick stays so as it rides on its area, and 3 m flows in if that is given.
  subroutine carry_on_parents()
    real(dp) :: start(nx, ny, 2), long(nx, ny, 2), inflow(nx, ny, 2)
    real(sp) :: pair(nx, ny, 2)

    one = reshape([(0.2_dp + 0.02_dp*k, k=1, nx*ny)], [nx, ny])
    start = reshape([2*one, one], shape(start))
    call ice%init("", nx=nx, ny=ny, dx=1e4, dy=1e4, open=.true., settings="ice.state = 'host'")
    call ice%exchange(3600, wind_x=20 + one, initial_concentration=one, initial_volume=2*one, &
                      inflow_concentration=one, inflow_thickness=3 + 0*one)
    inflow(:, :, 1) = 2
    inflow(:, :, 2) = 1
    long = start
    pair = real(start, sp)
    call ice%carry("area", long, inflow, parents=[2, 0])
    call ice%carry("area", pair, real(inflow, sp), parents=[2, 0])
    call holds(all(abs(long(:, :, 1) - 2*long(:, :, 2)) < 1e-13_dp), "a layer on its parent")
    call holds(any(long /= start) .and. all(abs(pair - long) < 1e-6_dp), "4-byte layers on parents")
    inflow(:, :, 1) = 3
    long = start
    call ice%carry("area", long, inflow, parents=[2, 0])
    call holds(all(long(1, 2:ny - 1, 1) > 2.001*long(1, 2:ny - 1, 2)), "inflow on parents")
    call ice%carry("area", long, parents=[0], stat=stat)
    call holds(index(floelink_last_error(), "1 parents for 2") > 0 .and. stat /= 0, "few parents")
    call ice%carry("area", long, parents=[2, 1], stat=stat)
    call holds(index(floelink_last_error(), "ring") > 0 .and. stat /= 0, "a ring of parents")
    call ice%carry("area", long, parents=[-1, 1], stat=stat)
    call holds(stat == floelink_error_argument, "parents counted as in C")
    call ice%finalize()
  end subroutine

  subroutine holds(fact, what)
    logical, intent(in) :: fact
    character(*), intent(in) :: what

    if (.not. fact) print "(3a)", what, " fails. ", floelink_last_error()
    if (.not. fact) error stop 2
  end subroutine
end program
