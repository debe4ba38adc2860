!> A host's arrays as the packed doubles that the library takes.
!>
!> gfortran (12 and 16) dictates how a host's array must be declared as an argument. Each of these
!> faults arises in the caller, and tests/hosts/passing.f90 holds the cases.
!> - Only `contiguous`, without `target`, gets the right values of `transpose(cells%wind)`, and of a
!>   pointer to `cells%wind` that was aimed in another procedure. So `set`, `get`, `carry` and the
!>   wind of `exchange` have that. Version 12 then garbles some shapes, which `true_shape` undoes.
!> - `optional, contiguous` may crash the host if it passes on an absent array that might be
!>   strided. So all other optional arrays are taken as they lie, and are packed here. A transposed
!>   component cannot be told from any other transpose there, so all of those get a warning.
!> - In version 12, `class(*)` gets wrong values of `cells%wind`, or of a pointer to it. `init` has
!>   that, since no generic can take eight optional arrays of any type.
module floelink_arrays
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: int8, compiler_version
  use floelink_c, only: dp, sz, refuse, c_text, c_warn
  implicit none
  private

  public :: view, outline, count_of, widen, lend_input, lend_outputs, copy_back
  public :: true_shape, keep, doubt_transposed, component_advice

  logical, parameter :: is_gfortran = index(compiler_version(), "GCC") == 1

  !> A NaN that marks what the library has not written: halos and padding.
  integer(c_int64_t), parameter :: unwritten = int(z"7FF8F10E11AC0001", c_int64_t)

  !> An array. It is valid until the procedure that got it from the host returns.
  type, public :: host_array
    logical :: is_given = .false., is_float = .false.
    character(32) :: name = ""
    integer :: rank = 0
    !> The lengths of its first three axes, and the product of those of the rest.
    integer(sz) :: lengths(3) = 1, layers = 1
    type(c_ptr) :: start = c_null_ptr
    logical :: is_strided = .false., is_transposed = .false.
    !> Of one that has a view and is not empty, the one of its kind and rank.
    real(dp), pointer :: doubles(:, :) => null(), double_tiles(:, :, :) => null()
    real(c_float), pointer :: floats(:, :) => null(), float_tiles(:, :, :) => null()
  end type

  type, public :: double_copy
    real(dp), allocatable :: values(:, :, :)
  end type

  !> The address of every empty array, since NULL would mean that none is given.
  real(dp), target :: nothing = 0

  !> The array must be a target.
  interface view
    module procedure view_double, view_float, view_double_tiles, view_float_tiles
  end interface

  !> The shape of a `contiguous` argument. Given an expression that begins with a transpose, such as
  !> `transpose(wind)*2`, gfortran 12 packs the values rightly and then swaps the lengths and the
  !> strides. Two elements seem to lie at one address, as they do in no sound array.
  interface true_shape
    module procedure true_shape_double, true_shape_float
  end interface

  !> Copies a `contiguous` argument, which is no target and so can have no view.
  interface keep
    module procedure keep_double, keep_float
  end interface

contains

  type(host_array) function view_double(name, values) result(array)
    character(*), intent(in) :: name
    real(dp), target :: values(:, :)

    array = outline(name, shape(values, sz), is_float=.false.)
    if (size(values) == 0) return
    array%start = c_loc(values(1, 1))
    array%doubles => values
    array%is_strided = .not. is_contiguous(values)
    if (all(shape(values) > 1)) array%is_transposed = &
      gap(array%start, c_loc(values(2, 1))) > gap(array%start, c_loc(values(1, 2)))
  end function

  type(host_array) function view_float(name, values) result(array)
    character(*), intent(in) :: name
    real(c_float), target :: values(:, :)

    array = outline(name, shape(values, sz), is_float=.true.)
    if (size(values) == 0) return
    array%start = c_loc(values(1, 1))
    array%floats => values
    array%is_strided = .not. is_contiguous(values)
    if (all(shape(values) > 1)) array%is_transposed = &
      gap(array%start, c_loc(values(2, 1))) > gap(array%start, c_loc(values(1, 2)))
  end function

  type(host_array) function view_double_tiles(name, values) result(array)
    character(*), intent(in) :: name
    real(dp), target :: values(:, :, :)

    array = outline(name, shape(values, sz), is_float=.false.)
    if (size(values) == 0) return
    array%start = c_loc(values(1, 1, 1))
    array%double_tiles => values
    array%is_strided = .not. is_contiguous(values)
  end function

  type(host_array) function view_float_tiles(name, values) result(array)
    character(*), intent(in) :: name
    real(c_float), target :: values(:, :, :)

    array = outline(name, shape(values, sz), is_float=.true.)
    if (size(values) == 0) return
    array%start = c_loc(values(1, 1, 1))
    array%float_tiles => values
    array%is_strided = .not. is_contiguous(values)
  end function

  !> The bytes between two addresses.
  integer(c_intptr_t) function gap(one, other)
    type(c_ptr), intent(in) :: one, other

    gap = abs(transfer(other, gap) - transfer(one, gap))
  end function

  function true_shape_double(values) result(lengths)
    real(dp), intent(in), target :: values(:, :)
    integer(sz) :: lengths(2)

    lengths = shape(values, sz)
    if (any(lengths < 2)) return
    if (gap(c_loc(values(2, 1)), c_loc(values(1, 2))) == 0) lengths = lengths([2, 1])
  end function

  function true_shape_float(values) result(lengths)
    real(c_float), intent(in), target :: values(:, :)
    integer(sz) :: lengths(2)

    lengths = shape(values, sz)
    if (any(lengths < 2)) return
    if (gap(c_loc(values(2, 1)), c_loc(values(1, 2))) == 0) lengths = lengths([2, 1])
  end function

  subroutine keep_double(values, copy)
    real(dp), intent(in), contiguous :: values(:, :)
    real(dp), allocatable, intent(out) :: copy(:, :)

    call fill(values, true_shape(values))

  contains

    subroutine fill(packed, lengths)
      integer(sz), intent(in) :: lengths(2)
      real(dp), intent(in) :: packed(lengths(1), lengths(2))

      allocate (copy, source=packed)
    end subroutine
  end subroutine

  subroutine keep_float(values, copy)
    real(c_float), intent(in), contiguous :: values(:, :)
    real(c_float), allocatable, intent(out) :: copy(:, :)

    call fill(values, true_shape(values))

  contains

    subroutine fill(packed, lengths)
      integer(sz), intent(in) :: lengths(2)
      real(c_float), intent(in) :: packed(lengths(1), lengths(2))

      allocate (copy, source=packed)
    end subroutine
  end subroutine

  subroutine doubt_transposed(model, arrays)
    type(c_ptr), intent(in) :: model
    type(host_array), intent(in) :: arrays(:)
    integer :: k, code

    do k = 1, size(arrays)
      if (.not. (is_gfortran .and. arrays(k)%is_transposed)) cycle
      code = c_warn(model, c_text(trim(arrays(k)%name)//" is a transpose. gfortran passes "// &
                    "wrong values here of a transposed component: if it is one, put it in "// &
                    "parentheses, as in (transpose(cells%depth)), or pass a copy"))
    end do
  end subroutine

  !> To end the message if the arrays of `init` are refused. Empty if the compiler is not to blame.
  function component_advice() result(text)
    character(:), allocatable :: text

    text = ""
    if (is_gfortran) text = new_line(text)//"gfortran may pass wrong values to init of a "// &
      "component such as cells%mask, or of a pointer to one. If that was given, put it in "// &
      "parentheses, as in mask=(cells%mask), or pass a copy."
  end function

  !> All of a view but the address of its values.
  type(host_array) function outline(name, lengths, is_float) result(array)
    character(*), intent(in) :: name
    integer(sz), intent(in) :: lengths(:)
    logical, intent(in) :: is_float

    array%is_given = .true.
    array%is_float = is_float
    array%name = name
    array%rank = size(lengths)
    array%lengths(:min(array%rank, 3)) = lengths(:min(array%rank, 3))
    array%layers = product(lengths(4:))
    array%start = c_loc(nothing)
  end function

  pure integer(sz) function count_of(array)
    type(host_array), intent(in) :: array

    count_of = product(array%lengths)*array%layers
  end function

  !> Copies an array of any type that `init` takes.
  subroutine widen(array, name, copy, is_transposed, code)
    use, intrinsic :: ieee_exceptions
    class(*), intent(in), target :: array(:, :)
    character(*), intent(in) :: name
    type(double_copy), intent(out) :: copy
    logical, intent(out) :: is_transposed
    integer, intent(inout) :: code
    logical :: halts, was_invalid

    ! Widening a signalling NaN on land would trip the host's trap. conda-forge's flang cannot
    ! compile ieee_get_status.
    call ieee_get_flag(ieee_invalid, was_invalid)
    call ieee_get_halting_mode(ieee_invalid, halts)
    if (halts) call ieee_set_halting_mode(ieee_invalid, .false.)
    allocate (copy%values(size(array, 1), size(array, 2), 1))
    select type (array)
    type is (real(dp)); copy%values(:, :, 1) = array
    type is (real(c_float)); copy%values(:, :, 1) = array
    type is (integer(c_int32_t)); copy%values(:, :, 1) = array
    type is (integer(int8)); copy%values(:, :, 1) = array
    type is (logical)
      copy%values(:, :, 1) = merge(1, 0, array)
      if (.not. are_logical(array)) &
        code = refuse(name//" holds values that are neither true nor false."//component_advice())
    class default; code = refuse(name//" must be real, integer or logical")
    end select
    call ieee_set_flag(ieee_invalid, was_invalid)
    if (halts) call ieee_set_halting_mode(ieee_invalid, .true.)
    is_transposed = .false.
    if (code == 0 .and. all(shape(array) > 1)) is_transposed = &
      gap(place(1, 1), place(2, 1)) > gap(place(1, 1), place(1, 2))

  contains

    type(c_ptr) function place(i, j)
      integer, intent(in) :: i, j

      place = c_null_ptr
      select type (array)
      type is (real(dp)); place = c_loc(array(i, j))
      type is (real(c_float)); place = c_loc(array(i, j))
      type is (integer(c_int32_t)); place = c_loc(array(i, j))
      type is (integer(int8)); place = c_loc(array(i, j))
      type is (logical); place = c_loc(array(i, j))
      end select
    end function
  end subroutine

  !> In place of `cells%mask`, gfortran 12 reads the memory of `cells` as if it held nothing else.
  !> The shape, the addresses and the element size all look right, so only the values can tell.
  logical function are_logical(values)
    logical, intent(in) :: values(:, :)
    ! Other compilers write true to files as -1.
    integer, parameter :: valid(3) = [transfer(.false., 0), transfer(.true., 0), -1]
    integer :: bits(size(values, 1)), j

    are_logical = .true.
    do j = 1, size(values, 2)
      bits = transfer(values(:, j), bits)
      if (any(bits /= valid(1) .and. bits /= valid(2) .and. bits /= valid(3))) are_logical = .false.
    end do
  end function

  pure logical function needs_copy(array)
    type(host_array), intent(in) :: array

    needs_copy = (array%is_float .or. array%is_strided) .and. all(array%lengths > 0)
  end function

  !> Whether two arrays of one kind share memory. Strided ones may interleave, so of those only the
  !> first elements are compared.
  logical function overlap(one, other)
    type(host_array), intent(in) :: one, other
    integer(c_intptr_t) :: ahead

    ahead = (transfer(other%start, ahead) - transfer(one%start, ahead))/merge(4, 8, one%is_float)
    overlap = ahead < product(one%lengths) .and. -ahead < product(other%lengths)
    if (one%is_strided .or. other%is_strided) overlap = c_associated(one%start, other%start)
  end function

  !> Gives the address of the array's values as doubles, or NULL if it is not given.
  subroutine lend_input(array, copy, address)
    use, intrinsic :: ieee_exceptions
    type(host_array), intent(in) :: array
    type(double_copy), intent(inout), target :: copy
    type(c_ptr), intent(out) :: address
    logical :: halts, was_invalid

    address = array%start
    if (.not. needs_copy(array)) return
    allocate (copy%values(array%lengths(1), array%lengths(2), array%lengths(3)))
    address = c_loc(copy%values)
    ! As in `widen`.
    call ieee_get_flag(ieee_invalid, was_invalid)
    call ieee_get_halting_mode(ieee_invalid, halts)
    if (halts) call ieee_set_halting_mode(ieee_invalid, .false.)
    if (associated(array%doubles)) copy%values(:, :, 1) = array%doubles
    if (associated(array%floats)) copy%values(:, :, 1) = array%floats
    if (associated(array%double_tiles)) copy%values(:, :, :) = array%double_tiles
    if (associated(array%float_tiles)) copy%values(:, :, :) = array%float_tiles
    call ieee_set_flag(ieee_invalid, was_invalid)
    if (halts) call ieee_set_halting_mode(ieee_invalid, .true.)
  end subroutine

  !> Gives for each array the address of doubles for the library to fill and `copy_back` to deliver.
  subroutine lend_outputs(arrays, copies, addresses)
    type(host_array), intent(in) :: arrays(:)
    type(double_copy), intent(inout), target :: copies(:)
    type(c_ptr), intent(out) :: addresses(:)
    integer :: k, earlier

    each: do k = 1, size(arrays)
      addresses(k) = arrays(k)%start
      if (.not. needs_copy(arrays(k))) cycle
      do earlier = 1, k - 1
        if (.not. needs_copy(arrays(earlier))) cycle
        if (.not. overlap(arrays(k), arrays(earlier))) cycle
        ! Outputs that overlap must still do so as copies, for the library to refuse them unwritten.
        addresses(k) = addresses(earlier)
        cycle each
      end do
      associate (lengths => arrays(k)%lengths)
        allocate (copies(k)%values(lengths(1), lengths(2), lengths(3)))
      end associate
      copies(k)%values(:, :, :) = transfer(unwritten, 0.0_dp)
      addresses(k) = c_loc(copies(k)%values)
    end do each
  end subroutine

  !> Delivers what the library wrote, rounded as by `get` whatever the host's modes and traps.
  subroutine copy_back(array, copy)
    use, intrinsic :: ieee_arithmetic
    type(host_array), intent(in) :: array
    type(double_copy), intent(in) :: copy
    type(ieee_round_type) :: rounding
    logical :: halts(size(ieee_all)), was_raised(size(ieee_all)), is_gradual
    integer :: flag

    call ieee_get_flag(ieee_all, was_raised)
    call ieee_get_halting_mode(ieee_all, halts)
    call ieee_get_rounding_mode(rounding)
    is_gradual = .true.
    if (ieee_support_underflow_control(0.0_c_float)) call ieee_get_underflow_mode(is_gradual)
    do flag = 1, size(ieee_all)
      if (halts(flag)) call ieee_set_halting_mode(ieee_all(flag), .false.)
    end do
    if (ieee_support_rounding(ieee_nearest, 0.0_c_float)) call ieee_set_rounding_mode(ieee_nearest)
    if (.not. is_gradual) call ieee_set_underflow_mode(.true.)
    if (associated(array%doubles)) then
      where (is_written(copy%values(:, :, 1))) array%doubles = copy%values(:, :, 1)
    else if (associated(array%floats)) then
      where (is_written(copy%values(:, :, 1))) array%floats = real(copy%values(:, :, 1), c_float)
    else if (associated(array%double_tiles)) then
      where (is_written(copy%values)) array%double_tiles = copy%values
    else
      where (is_written(copy%values)) array%float_tiles = real(copy%values, c_float)
    end if
    if (.not. is_gradual) call ieee_set_underflow_mode(.false.)
    if (ieee_support_rounding(ieee_nearest, 0.0_c_float)) call ieee_set_rounding_mode(rounding)
    call ieee_set_flag(ieee_all, was_raised)
    do flag = 1, size(ieee_all)
      if (halts(flag)) call ieee_set_halting_mode(ieee_all(flag), .true.)
    end do
  end subroutine

  elemental logical function is_written(value)
    real(dp), intent(in) :: value

    is_written = transfer(value, unwritten) /= unwritten
  end function
end module
