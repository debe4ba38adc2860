include "floelink_c.inc"

!> Sea-ice dynamics by discrete elements. The manual is docs/coupling.md.
!>
!> Every call takes an optional `stat`, which gets 0 or an error code; floelink_last_error() then
!> says why. Without `stat`, an error stops the program with its message.
module floelink
  use, intrinsic :: iso_c_binding
  use floelink_c
  implicit none
  private

  public :: floelink_last_error, floelink_version, floelink_fields, floelink_log_handler

  integer, parameter, public :: floelink_ok = 0, floelink_error_argument = 1, &
    floelink_error_case = 2, floelink_error_file = 3, floelink_error_unstable = 4, &
    floelink_error_internal = 5
  integer, parameter, public :: floelink_a_grid = 0, floelink_b_grid = 1, floelink_c_grid = 2
  integer, parameter, public :: floelink_north_east = 0, floelink_south_west = 1
  integer, parameter, public :: floelink_along_grid = 0, floelink_east_north = 1
  integer, parameter, public :: floelink_auto = 0, floelink_off = -1, floelink_fold_edge = 1, &
    floelink_fold_f_pivot = 2, floelink_fold_t_pivot = 3
  integer, parameter, public :: floelink_information = 0, floelink_warning = 1

  abstract interface
    subroutine floelink_log_handler(level, text)
      integer, intent(in) :: level
      character(*), intent(in) :: text
    end subroutine
  end interface

  type :: listener
    procedure(floelink_log_handler), pointer, nopass :: handler => null()
  end type

  type, public :: floelink_field
    character(:), allocatable :: name, units, standard_name, meaning
    logical :: is_input, is_output
  end type

  type, public :: floelink_total
    character(:), allocatable :: name, units
    real(dp) :: value
  end type

  !> A copy of a model in memory.
  type, public :: floelink_snapshot
    type(c_ptr), private :: handle = c_null_ptr
  contains
    procedure :: free => free_snapshot
  end type

  !> Ice on a grid. Assignment makes another name for the same model.
  type, public :: floelink_model
    type(c_ptr), private :: handle = c_null_ptr
    type(listener), pointer, private :: log => null()
  contains
    procedure :: init, declare, field_shape, step, exchange, save, restore, take_snapshot, rewind
    procedure :: time, budget, budgets, get_grains, set_log, finalize
    procedure, private :: set_double, set_float, get_double, get_float
    generic :: set => set_double, set_float
    generic :: get => get_double, get_float
  end type

  type :: table
    real(dp), allocatable :: values(:, :)
  end type

contains

  !> Makes the model. Give the grid by nx, ny, dx and dy; by x and y; or by longitude and latitude.
  !> Without any, it is the case's. Numbers may be reals of either size or integers, and the mask
  !> logical too. Arrays have no halos.
  !>
  !> With an MPI communicator `comm`, nx and ny are those of the whole grid, and all arrays cover
  !> this rank's tile. That begins at the cell `tile_start`, counted from 1, and has `tile_size`
  !> cells, or as many as the arrays.
  subroutine init(self, case_path, nx, ny, dx, dy, x, y, longitude, latitude, corner_x, corner_y, &
                  area, mask, periodic_x, periodic_y, fold, open, comm, tile_start, tile_size, stat)
    class(floelink_model), intent(inout) :: self
    character(*), intent(in) :: case_path
    integer, intent(in), optional :: nx, ny, fold, comm, tile_start(2), tile_size(2)
    class(*), intent(in), optional :: dx, dy
    class(*), intent(in), optional, dimension(:, :) :: x, y, longitude, latitude, corner_x, &
      corner_y, area, mask
    logical, intent(in), optional :: periodic_x, periodic_y, open
    integer, intent(out), optional :: stat
    type(c_grid) :: grid
    type(c_tile) :: tile
    type(c_ptr) :: unmade
    type(table), target :: copies(8)
    character(:, c_char), allocatable, target :: refusal
    integer :: code

    code = 0
    if (c_associated(self%handle)) code = refuse("the model is in use: finalize it before init")
    grid%size = c_sizeof(grid)
    if (present(nx)) grid%cells(1) = nx
    if (present(ny)) grid%cells(2) = ny
    tile%size = c_sizeof(tile)
    if (.not. present(comm)) tile%cells = grid%cells
    if (present(tile_start)) tile%first = tile_start - 1
    if (present(tile_size)) tile%cells = tile_size
    if (present(dx)) grid%spacing(1) = number(dx, "dx", code)
    if (present(dy)) grid%spacing(2) = number(dy, "dy", code)
    if (present(x)) call take(1, "x", x, 0)
    if (present(y)) call take(2, "y", y, 0)
    if (present(longitude)) call take(3, "longitude", longitude, 0)
    if (present(latitude)) call take(4, "latitude", latitude, 0)
    if (present(area)) call take(7, "area", area, 0)
    if (present(mask)) call take(8, "mask", mask, 0)
    if (present(corner_x)) call take(5, "corner_x", corner_x, 1)
    if (present(corner_y)) call take(6, "corner_y", corner_y, 1)
    if (present(periodic_x)) grid%periodic(1) = merge(1, floelink_off, periodic_x)
    if (present(periodic_y)) grid%periodic(2) = merge(1, floelink_off, periodic_y)
    if (present(fold)) grid%fold = fold
    if (present(open)) grid%open = merge(1, 0, open)
    if (.not. present(comm)) then
      where (grid%cells == 0) grid%cells = tile%cells
      if (code == 0 .and. any(tile%first /= 0 .or. tile%cells /= grid%cells)) &
        code = refuse("a tile that is not the whole grid needs comm")
      if (code == 0) code = c_init(c_text(case_path), grid, self%handle)
    else if (code == 0) then
      code = c_init_mpi(c_text(case_path), grid, tile, comm, self%handle)
    else
      ! The other ranks are waiting, and must hear of it.
      refusal = floelink_last_error()//c_null_char
      tile%refusal = c_loc(refusal)
      code = c_init_mpi(c_text(case_path), grid, tile, comm, unmade)
    end if
    call finish(code, stat)

  contains

    subroutine take(slot, name, array, extra)
      integer, intent(in) :: slot, extra
      character(*), intent(in) :: name
      class(*), intent(in) :: array(:, :)
      character(200) :: message

      where (tile%cells == 0) tile%cells = shape(array) - extra
      if (code == 0 .and. (any(shape(array) /= tile%cells + extra) .or. size(array) == 0)) then
        write (message, "(a, 4(a, i0))") name, " is ", size(array, 1), " by ", size(array, 2), &
          ", but the grid needs ", tile%cells(1) + extra, " by ", tile%cells(2) + extra
        code = refuse(message)
      end if
      if (code == 0) call widen(array, name, copies(slot)%values, code)
      if (code == 0) grid%arrays(slot) = c_loc(copies(slot)%values)
    end subroutine
  end subroutine

  !> Says how the host keeps a field, or with "*" all fields, in place of any earlier declaration.
  !> `halo` is the width along any axis that lacks its own `halo_x` or `halo_y`.
  subroutine declare(self, field, points, indexing, halo, halo_x, halo_y, frame, symmetric, &
                     per_ice_area, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    integer, intent(in), optional :: points, indexing, halo, halo_x, halo_y, frame
    logical, intent(in), optional :: symmetric, per_ice_area
    integer, intent(out), optional :: stat
    type(c_layout) :: layout

    layout%size = c_sizeof(layout)
    if (present(points)) layout%points = points
    if (present(indexing)) layout%indexing = indexing
    if (present(halo)) layout%halo = halo
    if (present(halo_x)) layout%halo(1) = halo_x
    if (present(halo_y)) layout%halo(2) = halo_y
    if (present(frame)) layout%frame = frame
    if (present(symmetric)) layout%symmetric = merge(1, 0, symmetric)
    if (present(per_ice_area)) layout%per_ice_area = merge(1, 0, per_ice_area)
    call finish(c_declare(self%handle, c_text(field), layout), stat)
  end subroutine

  !> The shape of the array that a field takes as declared, halos included.
  function field_shape(self, field, stat) result(lengths)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    integer, intent(out), optional :: stat
    integer :: lengths(2)
    integer(sz) :: width, height

    width = 0
    height = 0
    call finish(c_field_shape(self%handle, c_text(field), width, height), stat)
    lengths = int([width, height])
  end function

  subroutine set_double(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(dp), intent(in), contiguous :: values(:, :)
    integer, intent(out), optional :: stat
    integer :: code

    code = check_shape(self, field, shape(values))
    if (code == 0) code = c_set(self%handle, c_text(field), values, size(values, kind=sz))
    call finish(code, stat)
  end subroutine

  subroutine get_double(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(dp), intent(inout), contiguous :: values(:, :)
    integer, intent(out), optional :: stat
    integer :: code

    code = check_shape(self, field, shape(values))
    if (code == 0) code = c_get(self%handle, c_text(field), values, size(values, kind=sz))
    call finish(code, stat)
  end subroutine

  subroutine set_float(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(c_float), intent(in), contiguous :: values(:, :)
    integer, intent(out), optional :: stat
    integer :: code

    code = check_shape(self, field, shape(values))
    if (code == 0) code = c_set_float(self%handle, c_text(field), values, size(values, kind=sz))
    call finish(code, stat)
  end subroutine

  subroutine get_float(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(c_float), intent(inout), contiguous :: values(:, :)
    integer, intent(out), optional :: stat
    integer :: code

    code = check_shape(self, field, shape(values))
    if (code == 0) code = c_get_float(self%handle, c_text(field), values, size(values, kind=sz))
    call finish(code, stat)
  end subroutine

  !> Advances the ice by a number of seconds, which may be a real of either size or an integer.
  subroutine step(self, seconds, stat)
    class(floelink_model), intent(in) :: self
    class(*), intent(in) :: seconds
    integer, intent(out), optional :: stat
    real(dp) :: interval
    integer :: code

    code = 0
    interval = number(seconds, "seconds", code)
    if (code == 0) code = c_step(self%handle, interval)
    call finish(code, stat)
  end subroutine

  !> Sets fields, steps, and gets fields. If any of it is refused, none of it is done. The names
  !> that begin with `initial_` give the ice before the first step.
  !>
  !> The arrays are not class(*), since gfortran 12 passes the wrong values of `cells%wind` to that.
  subroutine exchange(self, seconds, wind_x, wind_y, wind_stress_x, wind_stress_y, current_x, &
                      current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, &
                      mass, ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, &
                      air_stress_x, air_stress_y, ocean_drag, stress_divergence_x, &
                      stress_divergence_y, applied_growth_rate, applied_area_rate, floe_diameter, &
                      stat, wave_height, wave_period, wave_direction, inflow_concentration, &
                      inflow_thickness, initial_concentration, initial_thickness, initial_volume, &
                      initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
                      stress_xy, divergence, shear, damage, ridging_rate, cell_area)
    class(floelink_model), intent(in) :: self
    class(*), intent(in) :: seconds
    real(dp), intent(in), optional, target, contiguous, dimension(:, :) :: wind_x, wind_y, &
      wind_stress_x, wind_stress_y, current_x, current_y, ssh, growth_rate, area_rate, &
      wave_height, wave_period, wave_direction, inflow_concentration, inflow_thickness, &
      initial_concentration, initial_thickness, initial_volume, initial_ice_velocity_x, &
      initial_ice_velocity_y
    real(dp), intent(inout), optional, target, contiguous, dimension(:, :) :: concentration, &
      thickness, volume, mass, ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, &
      air_stress_x, air_stress_y, ocean_drag, stress_divergence_x, stress_divergence_y, &
      applied_growth_rate, applied_area_rate, floe_diameter, stress_xx, stress_yy, stress_xy, &
      divergence, shear, damage, ridging_rate, cell_area
    integer, intent(out), optional :: stat
    type(c_arrays) :: in, out
    real(dp) :: interval
    integer :: code

    code = 0
    interval = number(seconds, "seconds", code)
    in%size = c_sizeof(in)
    out%size = c_sizeof(out)
    call lend(in%arrays(1), "wind_x", wind_x)
    call lend(in%arrays(2), "wind_y", wind_y)
    call lend(in%arrays(3), "wind_stress_x", wind_stress_x)
    call lend(in%arrays(4), "wind_stress_y", wind_stress_y)
    call lend(in%arrays(5), "current_x", current_x)
    call lend(in%arrays(6), "current_y", current_y)
    call lend(in%arrays(7), "ssh", ssh)
    call lend(in%arrays(8), "growth_rate", growth_rate)
    call lend(in%arrays(9), "area_rate", area_rate)
    call lend(in%arrays(10), "wave_height", wave_height)
    call lend(in%arrays(11), "wave_period", wave_period)
    call lend(in%arrays(12), "wave_direction", wave_direction)
    call lend(in%arrays(13), "inflow_concentration", inflow_concentration)
    call lend(in%arrays(14), "inflow_thickness", inflow_thickness)
    call lend(in%arrays(15), "concentration", initial_concentration)
    call lend(in%arrays(16), "thickness", initial_thickness)
    call lend(in%arrays(17), "volume", initial_volume)
    call lend(in%arrays(18), "ice_velocity_x", initial_ice_velocity_x)
    call lend(in%arrays(19), "ice_velocity_y", initial_ice_velocity_y)
    call lend(out%arrays(1), "concentration", concentration)
    call lend(out%arrays(2), "thickness", thickness)
    call lend(out%arrays(3), "volume", volume)
    call lend(out%arrays(4), "mass", mass)
    call lend(out%arrays(5), "ice_velocity_x", ice_velocity_x)
    call lend(out%arrays(6), "ice_velocity_y", ice_velocity_y)
    call lend(out%arrays(7), "ocean_stress_x", ocean_stress_x)
    call lend(out%arrays(8), "ocean_stress_y", ocean_stress_y)
    call lend(out%arrays(9), "air_stress_x", air_stress_x)
    call lend(out%arrays(10), "air_stress_y", air_stress_y)
    call lend(out%arrays(11), "ocean_drag", ocean_drag)
    call lend(out%arrays(12), "stress_divergence_x", stress_divergence_x)
    call lend(out%arrays(13), "stress_divergence_y", stress_divergence_y)
    call lend(out%arrays(14), "applied_growth_rate", applied_growth_rate)
    call lend(out%arrays(15), "applied_area_rate", applied_area_rate)
    call lend(out%arrays(16), "floe_diameter", floe_diameter)
    call lend(out%arrays(17), "stress_xx", stress_xx)
    call lend(out%arrays(18), "stress_yy", stress_yy)
    call lend(out%arrays(19), "stress_xy", stress_xy)
    call lend(out%arrays(20), "divergence", divergence)
    call lend(out%arrays(21), "shear", shear)
    call lend(out%arrays(22), "damage", damage)
    call lend(out%arrays(23), "ridging_rate", ridging_rate)
    call lend(out%arrays(24), "cell_area", cell_area)
    if (code == 0) code = c_exchange(self%handle, interval, in, out)
    call finish(code, stat)

  contains

    subroutine lend(member, field, values)
      type(c_ptr), intent(inout) :: member
      character(*), intent(in) :: field
      real(dp), optional, target :: values(:, :)

      if (code /= 0 .or. .not. present(values)) return
      code = check_shape(self, field, shape(values))
      if (code == 0) member = c_loc(values(1, 1))
    end subroutine
  end subroutine

  subroutine save(self, path, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: stat

    call finish(c_save(self%handle, c_text(path)), stat)
  end subroutine

  subroutine restore(self, path, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: stat

    call finish(c_restore(self%handle, c_text(path)), stat)
  end subroutine

  !> Copies the model in memory, in place of what the snapshot held.
  subroutine take_snapshot(self, snapshot, stat)
    class(floelink_model), intent(in) :: self
    type(floelink_snapshot), intent(inout) :: snapshot
    integer, intent(out), optional :: stat
    type(c_ptr) :: copy
    integer :: code

    code = c_take_snapshot(self%handle, copy)
    if (code == 0) call snapshot%free()
    if (code == 0) snapshot%handle = copy
    call finish(code, stat)
  end subroutine

  subroutine rewind(self, snapshot, stat)
    class(floelink_model), intent(in) :: self
    type(floelink_snapshot), intent(in) :: snapshot
    integer, intent(out), optional :: stat

    call finish(c_rewind(self%handle, snapshot%handle), stat)
  end subroutine

  subroutine free_snapshot(self)
    class(floelink_snapshot), intent(inout) :: self

    if (c_associated(self%handle)) call finish(c_free_snapshot(self%handle))
    self%handle = c_null_ptr
  end subroutine

  !> Seconds since the start of the run.
  real(dp) function time(self, stat)
    class(floelink_model), intent(in) :: self
    integer, intent(out), optional :: stat

    time = 0
    call finish(c_time(self%handle, time), stat)
  end function

  !> A total over the domain, such as "volume".
  real(dp) function budget(self, name, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: name
    integer, intent(out), optional :: stat

    budget = 0
    call finish(c_budget(self%handle, c_text(name), budget), stat)
  end function

  subroutine budgets(self, list, stat)
    class(floelink_model), intent(in) :: self
    type(floelink_total), allocatable, intent(out) :: list(:)
    integer, intent(out), optional :: stat
    type(c_ptr) :: name, units
    integer(sz) :: total, k
    integer :: code

    total = 0
    code = c_budget_count(self%handle, total)
    allocate (list(total))
    do k = 1, total
      if (code == 0) code = c_budget_info(self%handle, k - 1, name, units)
      if (code /= 0) exit
      list(k)%name = from_c(name)
      list(k)%units = from_c(units)
      code = c_budget(self%handle, c_text(list(k)%name), list(k)%value)
    end do
    call finish(code, stat)
  end subroutine

  !> One property, such as "x" or "radius", of every grain.
  subroutine get_grains(self, property, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: property
    real(dp), allocatable, intent(out) :: values(:)
    integer, intent(out), optional :: stat
    integer(sz) :: total
    integer :: code

    total = 0
    code = c_grain_count(self%handle, total)
    allocate (values(total))
    if (code == 0) code = c_get_grains(self%handle, c_text(property), values, total)
    call finish(code, stat)
  end subroutine

  !> Sends the log to a subroutine, beginning with the lines that have waited since init.
  subroutine set_log(self, handler, stat)
    class(floelink_model), intent(inout) :: self
    procedure(floelink_log_handler) :: handler
    integer, intent(out), optional :: stat

    if (.not. associated(self%log)) allocate (self%log)
    self%log%handler => handler
    call finish(c_set_log(self%handle, c_funloc(relay), c_loc(self%log)), stat)
  end subroutine

  subroutine relay(level, text, context) bind(c, name="floelink_fortran_relay")
    integer(c_int), value :: level
    type(c_ptr), value :: text, context
    type(listener), pointer :: log

    call c_f_pointer(context, log)
    call log%handler(int(level), from_c(text))
  end subroutine

  subroutine finalize(self, stat)
    class(floelink_model), intent(inout) :: self
    integer, intent(out), optional :: stat

    call finish(c_finalize(self%handle), stat)
    self%handle = c_null_ptr
    if (associated(self%log)) deallocate (self%log)
  end subroutine

  subroutine floelink_fields(list)
    type(floelink_field), allocatable, intent(out) :: list(:)
    type(c_field) :: info
    integer(sz) :: total, k

    call finish(c_field_count(total))
    allocate (list(total))
    info%size = c_sizeof(info)
    do k = 1, total
      call finish(c_field_info(k - 1, info))
      list(k)%name = from_c(info%name)
      list(k)%units = from_c(info%units)
      list(k)%standard_name = from_c(info%standard_name)
      list(k)%meaning = from_c(info%meaning)
      list(k)%is_input = info%is_input /= 0
      list(k)%is_output = info%is_output /= 0
    end do
  end subroutine

  integer function check_shape(self, field, lengths)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    integer, intent(in) :: lengths(2)

    check_shape = c_check_shape(self%handle, c_text(field), int(lengths(1), sz), &
                                int(lengths(2), sz))
  end function
end module
