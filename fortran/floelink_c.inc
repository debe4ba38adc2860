!> The C calls behind floelink.f90, which includes this file, and the conversions that they need.
module floelink_c
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none

  integer, parameter :: dp = c_double, sz = c_size_t

  type, bind(c) :: c_grid
    integer(sz) :: size = 0
    integer(c_int) :: cells(2) = 0
    real(dp) :: spacing(2) = 0
    !> x, y, longitude, latitude, corner_x, corner_y, area, mask
    type(c_ptr) :: arrays(8) = c_null_ptr
    integer(c_int) :: periodic(2) = 0, fold = 0, open = 0
    type(c_ptr) :: settings = c_null_ptr
  end type

  type, bind(c) :: c_tile
    integer(sz) :: size = 0
    integer(c_int) :: first(2) = 0, cells(2) = 0
    type(c_ptr) :: refusal = c_null_ptr
  end type

  type, bind(c) :: c_tiles
    integer(sz) :: size = 0
    integer(c_int) :: count = 0, block(2) = 0, rest_is_land = 0
    type(c_ptr) :: first(2) = c_null_ptr, cells(2) = c_null_ptr, refusal = c_null_ptr
  end type

  type, bind(c) :: c_mesh
    integer(sz) :: size = 0
    integer(c_int) :: counts(3) = 0, width = 0, first = 1, cells = 0
    !> In the order of the header.
    type(c_ptr) :: arrays(16) = c_null_ptr, settings = c_null_ptr, refusal = c_null_ptr
  end type

  type, bind(c) :: c_layout
    integer(sz) :: size = 0
    integer(c_int) :: points = 0, indexing = 0, halo(2) = 0, frame = 0, symmetric = 0
    integer(c_int) :: per_ice_area = 0, reserved = 0
  end type

  !> floelink_inputs or floelink_outputs, in the order of the header. Spare members stay null.
  type, bind(c) :: c_arrays
    integer(sz) :: size = 0, count = -1
    type(c_ptr) :: arrays(35) = c_null_ptr
  end type

  type, bind(c) :: c_field
    integer(sz) :: size
    type(c_ptr) :: name, units, standard_name, meaning
    integer(c_int) :: is_input, is_output
  end type

  abstract interface
    integer(c_int) function c_set_or_get(model, field, values, count) bind(c)
      import
      type(c_ptr), value :: model, values
      character(kind=c_char), intent(in) :: field(*)
      integer(sz), value :: count
    end function

    integer(c_int) function c_carry_in(model, with, values, count, inflow, inflow_count) bind(c)
      import
      type(c_ptr), value :: model, values, inflow
      character(kind=c_char), intent(in) :: with(*)
      integer(sz), value :: count, inflow_count
    end function

    integer(c_int) function c_carry_on(model, with, values, count, parents, layers, inflow, &
                                       inflow_count) bind(c)
      import
      type(c_ptr), value :: model, values, inflow
      character(kind=c_char), intent(in) :: with(*)
      integer(c_int), intent(in) :: parents(*)
      integer(sz), value :: count, layers, inflow_count
    end function
  end interface

  procedure(c_set_or_get), bind(c, name="floelink_carry") :: c_carry
  procedure(c_set_or_get), bind(c, name="floelink_carry_float") :: c_carry_float
  procedure(c_carry_in), bind(c, name="floelink_carry_with_inflow") :: c_carry_inflow
  procedure(c_carry_in), bind(c, name="floelink_carry_with_inflow_float") :: c_carry_inflow_float
  procedure(c_carry_on), bind(c, name="floelink_carry_riding") :: c_carry_riding
  procedure(c_carry_on), bind(c, name="floelink_carry_riding_float") :: c_carry_riding_float
  procedure(c_set_or_get), bind(c, name="floelink_set") :: c_set
  procedure(c_set_or_get), bind(c, name="floelink_get") :: c_get
  procedure(c_set_or_get), bind(c, name="floelink_set_float") :: c_set_float
  procedure(c_set_or_get), bind(c, name="floelink_get_float") :: c_get_float

  interface
    integer(c_int) function c_init(case_path, grid, model) bind(c, name="floelink_init")
      import
      character(kind=c_char), intent(in) :: case_path(*)
      type(c_grid), intent(in) :: grid
      type(c_ptr), intent(out) :: model
    end function

    integer(c_int) function c_init_mpi(case_path, grid, tile, communicator, model) &
      bind(c, name="floelink_init_mpi_fortran")
      import
      character(kind=c_char), intent(in) :: case_path(*)
      type(c_grid), intent(in) :: grid
      type(c_tile), intent(in) :: tile
      integer(c_int), value :: communicator
      type(c_ptr), intent(inout) :: model
    end function

    integer(c_int) function c_init_mesh(case_path, mesh, model) bind(c, name="floelink_init_mesh")
      import
      character(kind=c_char), intent(in) :: case_path(*)
      type(c_mesh), intent(in) :: mesh
      type(c_ptr), intent(inout) :: model
    end function

    integer(c_int) function c_init_mesh_mpi(case_path, mesh, communicator, model) &
      bind(c, name="floelink_init_mesh_mpi_fortran")
      import
      character(kind=c_char), intent(in) :: case_path(*)
      type(c_mesh), intent(in) :: mesh
      integer(c_int), value :: communicator
      type(c_ptr), intent(inout) :: model
    end function

    integer(c_int) function c_init_tiles(case_path, grid, tiles, model) &
      bind(c, name="floelink_init_tiles")
      import
      character(kind=c_char), intent(in) :: case_path(*)
      type(c_grid), intent(in) :: grid
      type(c_tiles), intent(in) :: tiles
      type(c_ptr), intent(inout) :: model
    end function

    integer(c_int) function c_init_tiles_mpi(case_path, grid, tiles, communicator, model) &
      bind(c, name="floelink_init_tiles_mpi_fortran")
      import
      character(kind=c_char), intent(in) :: case_path(*)
      type(c_grid), intent(in) :: grid
      type(c_tiles), intent(in) :: tiles
      integer(c_int), value :: communicator
      type(c_ptr), intent(inout) :: model
    end function

    integer(c_int) function c_declare(model, field, layout) bind(c, name="floelink_declare")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: field(*)
      type(c_layout), intent(in) :: layout
    end function

    integer(c_int) function c_field_shape(model, field, width, height) &
      bind(c, name="floelink_field_shape")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: field(*)
      integer(sz), intent(inout) :: width, height
    end function

    integer(c_int) function c_check_blocks(model, field, width, height, blocks) &
      bind(c, name="floelink_check_blocks")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: field(*)
      integer(sz), value :: width, height, blocks
    end function

    integer(c_int) function c_step(model, seconds) bind(c, name="floelink_step")
      import
      type(c_ptr), value :: model
      real(dp), value :: seconds
    end function

    integer(c_int) function c_exchange(model, seconds, inputs, outputs) &
      bind(c, name="floelink_exchange")
      import
      type(c_ptr), value :: model
      real(dp), value :: seconds
      type(c_arrays) :: inputs, outputs
    end function

    integer(c_int) function c_save(model, path) bind(c, name="floelink_save")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int) function c_restore(model, path) bind(c, name="floelink_restore")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int) function c_take_snapshot(model, snapshot) bind(c, name="floelink_take_snapshot")
      import
      type(c_ptr), value :: model
      type(c_ptr), intent(out) :: snapshot
    end function

    integer(c_int) function c_rewind(model, snapshot) bind(c, name="floelink_rewind")
      import
      type(c_ptr), value :: model, snapshot
    end function

    integer(c_int) function c_free_snapshot(snapshot) bind(c, name="floelink_free_snapshot")
      import
      type(c_ptr), value :: snapshot
    end function

    integer(c_int) function c_time(model, seconds) bind(c, name="floelink_time")
      import
      type(c_ptr), value :: model
      real(dp), intent(inout) :: seconds
    end function

    integer(c_int) function c_budget(model, name, total) bind(c, name="floelink_budget")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: name(*)
      real(dp), intent(inout) :: total
    end function

    integer(c_int) function c_budget_count(model, count) bind(c, name="floelink_budget_count")
      import
      type(c_ptr), value :: model
      integer(sz), intent(inout) :: count
    end function

    integer(c_int) function c_budget_info(model, index, name, units) &
      bind(c, name="floelink_budget_info")
      import
      type(c_ptr), value :: model
      integer(sz), value :: index
      type(c_ptr), intent(out) :: name, units
    end function

    integer(c_int) function c_grain_count(model, count) bind(c, name="floelink_grain_count")
      import
      type(c_ptr), value :: model
      integer(sz), intent(inout) :: count
    end function

    integer(c_int) function c_get_grains(model, property, values, count) &
      bind(c, name="floelink_get_grains")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: property(*)
      real(dp), intent(out) :: values(*)
      integer(sz), value :: count
    end function

    integer(c_int) function c_get_floe_sizes(model, bounds, bins, values, count) &
      bind(c, name="floelink_get_floe_sizes")
      import
      type(c_ptr), value :: model, bounds
      real(dp), intent(inout) :: values(*)
      integer(sz), value :: bins, count
    end function

    integer(c_int) function c_set_log(model, callback, context) bind(c, name="floelink_set_log")
      import
      type(c_ptr), value :: model, context
      type(c_funptr), value :: callback
    end function

    integer(c_int) function c_finalize(model) bind(c, name="floelink_finalize")
      import
      type(c_ptr), value :: model
    end function

    integer(c_int) function c_field_count(count) bind(c, name="floelink_field_count")
      import
      integer(sz), intent(out) :: count
    end function

    integer(c_int) function c_field_info(index, info) bind(c, name="floelink_field_info")
      import
      integer(sz), value :: index
      type(c_field), intent(inout) :: info
    end function

    integer(c_int) function c_refuse(message) bind(c, name="floelink_refuse")
      import
      character(kind=c_char), intent(in) :: message(*)
    end function

    integer(c_int) function c_warn(model, message) bind(c, name="floelink_warn")
      import
      type(c_ptr), value :: model
      character(kind=c_char), intent(in) :: message(*)
    end function

    type(c_ptr) function c_last_error() bind(c, name="floelink_last_error")
      import
    end function

    type(c_ptr) function c_version() bind(c, name="floelink_version")
      import
    end function

    integer(sz) function c_length(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  function floelink_last_error() result(text)
    character(:), allocatable :: text

    text = from_c(c_last_error())
  end function

  function floelink_version() result(text)
    character(:), allocatable :: text

    text = from_c(c_version())
  end function

  integer function refuse(message)
    character(*), intent(in) :: message

    refuse = c_refuse(c_text(message))
  end function

  subroutine finish(code, stat)
    integer, intent(in) :: code
    integer, intent(out), optional :: stat

    if (present(stat)) then
      stat = code
    else if (code /= 0) then
      write (error_unit, "(2a)") "floelink: ", floelink_last_error()
      flush (error_unit)
      error stop 1
    end if
  end subroutine

  real(dp) function number(given, name, code)
    class(*), intent(in) :: given
    character(*), intent(in) :: name
    integer, intent(inout) :: code

    number = 0
    select type (given)
    type is (real(dp)); number = given
    type is (real(c_float)); number = given
    type is (integer(c_int32_t)); number = given
    type is (integer(c_int64_t)); number = real(given, dp)
    class default; code = refuse(name//" must be a real or an integer of 4 or 8 bytes")
    end select
  end function

  pure function c_text(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: c_text

    c_text = trim(text)//c_null_char
  end function

  function from_c(pointer) result(text)
    type(c_ptr), intent(in) :: pointer
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)

    call c_f_pointer(pointer, letters, [c_length(pointer)])
    allocate (character(size(letters)) :: text)
    if (size(letters) > 0) text = transfer(letters, text)
  end function
end module
