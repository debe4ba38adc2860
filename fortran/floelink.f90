include "floelink_c.inc"
include "floelink_arrays.inc"
include "floelink_settings.inc"

!> Sea-ice dynamics by discrete elements. The manual is docs/coupling.md.
!>
!> Every call takes an optional `stat`, which gets 0 or an error code; floelink_last_error() then
!> says why. Without `stat`, an error stops the program with its message.
module floelink
  use, intrinsic :: iso_c_binding
  use floelink_c
  use floelink_arrays
  use floelink_settings
  implicit none
  private

  public :: floelink_last_error, floelink_version, floelink_fields, floelink_log_handler
  public :: floelink_setting

  integer, parameter, public :: floelink_ok = 0, floelink_error_argument = 1, &
    floelink_error_case = 2, floelink_error_file = 3, floelink_error_unstable = 4, &
    floelink_error_internal = 5
  integer, parameter, public :: floelink_a_grid = 0, floelink_b_grid = 1, floelink_c_grid = 2
  integer, parameter, public :: floelink_nodes = 3, floelink_elements = 4, floelink_edges = 5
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

  !> Ice on a grid or a mesh. Assignment makes another name for the same model.
  type, public :: floelink_model
    type(c_ptr), private :: handle = c_null_ptr
    type(listener), pointer, private :: log => null()
    integer, private :: tiles = 1
  contains
    procedure :: init, init_tiles, declare, field_shape, step, save, restore, take_snapshot, rewind
    procedure :: init_mesh, time, budget, budgets, get_grains, get_floe_sizes, set_log, finalize
    procedure :: exchange_float, exchange_tiles, exchange_tiles_float
    procedure, private :: set_double, set_float, set_double_tiles, set_float_tiles
    procedure, private :: get_double, get_float, get_double_tiles, get_float_tiles
    procedure, private :: exchange_double, float_by_wind, float_by_stress, float_by_current
    procedure, private :: tiles_by_wind, tiles_by_stress, tiles_by_current
    procedure, private :: tiles_float_by_wind, tiles_float_by_stress, tiles_float_by_current
    procedure, private :: carry_double_2, carry_double_3, carry_double_4, carry_double_5
    procedure, private :: carry_float_2, carry_float_3, carry_float_4, carry_float_5
    procedure, private :: set_double_mesh, set_float_mesh, get_double_mesh, get_float_mesh
    procedure, private :: carry_double_1, carry_float_1
    generic :: carry => carry_double_1, carry_float_1
    generic :: set => set_double_mesh, set_float_mesh
    generic :: get => get_double_mesh, get_float_mesh
    generic :: carry => carry_double_2, carry_double_3, carry_double_4, carry_double_5, &
      carry_float_2, carry_float_3, carry_float_4, carry_float_5
    generic :: set => set_double, set_float, set_double_tiles, set_float_tiles
    generic :: get => get_double, get_float, get_double_tiles, get_float_tiles
    generic :: exchange => exchange_double, float_by_wind, float_by_stress, float_by_current, &
      tiles_by_wind, tiles_by_stress, tiles_by_current, &
      tiles_float_by_wind, tiles_float_by_stress, tiles_float_by_current
  end type

  !> Holds a place in an argument list. No host can pass one, and it is tested for presence only to
  !> keep compilers from warning that it is unused.
  type :: left_out
  end type

contains

  include "floelink_init.inc"
  include "floelink_mesh.inc"
  include "floelink_fields.inc"
  include "floelink_exchange.inc"
  include "floelink_carry.inc"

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

  !> The shape of the array that a field takes as declared, halos included. With tiles, it is that
  !> of each block.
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

  !> Advances the ice by a number of seconds, which may be a real of either size or an integer.
  subroutine step(self, seconds, stat)
    class(floelink_model), intent(in) :: self
    class(*), intent(in) :: seconds
    integer, intent(out), optional :: stat
    integer :: code

    code = c_step(self%handle, interval(seconds))
    if (code /= 0) call explain_interval(seconds, code)
    call finish(code, stat)
  end subroutine

  !> Negative if `seconds` is no number, so that the library refuses it on all ranks.
  real(dp) function interval(seconds)
    class(*), intent(in) :: seconds
    integer :: code

    code = 0
    interval = number(seconds, "seconds", code)
    if (code /= 0) interval = -1
  end function

  !> If `seconds` is no number, makes that the last error.
  subroutine explain_interval(seconds, code)
    class(*), intent(in) :: seconds
    integer, intent(inout) :: code
    real(dp) :: unused

    unused = number(seconds, "seconds", code)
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

  !> The concentration of the floes in each bin of radius, which the last axis counts. `bounds` has
  !> one more radius than that, in m. Without it the bins are Icepack's 12, 16 or 24.
  subroutine get_floe_sizes(self, values, bounds, stat)
    class(floelink_model), intent(in) :: self
    real(dp), intent(inout), contiguous :: values(:, :, :)
    real(dp), intent(in), optional :: bounds(:)
    integer, intent(out), optional :: stat
    real(dp), allocatable, target :: radii(:)
    type(c_ptr) :: given
    integer(sz) :: bins

    given = c_null_ptr
    bins = size(values, 3, sz)
    if (present(bounds)) then
      allocate (radii(size(bounds) + 1))
      radii(:) = [bounds, 0.0_dp]
      given = c_loc(radii)
      bins = max(size(bounds, 1, sz) - 1, 0_sz)
    end if
    call finish(c_get_floe_sizes(self%handle, given, bins, values, size(values, kind=sz)), stat)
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
    self%tiles = 1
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
end module
