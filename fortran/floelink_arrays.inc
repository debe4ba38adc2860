!> A host's array of any type, rank and strides, as the doubles that the library takes.
!>
!> Such an argument must be `type(*), target :: array(..)`, which is what needs Fortran 2018. Each
!> other form fails with gfortran 12:
!> - `class(*)` gets wrong values of `cells%wind`, or of a pointer to it, and cannot tell.
!> - `real` without `contiguous` gets wrong values of `transpose(cells%wind)`.
!> - `optional, contiguous` crashes at -Og where a host passes on an absent array.
module floelink_arrays
  use, intrinsic :: iso_c_binding
  use floelink_c, only: dp, sz, refuse
  implicit none
  private

  public :: view, start, lend_input, lend_output, copy_back, refuse_array

  integer, parameter, public :: unknown = 0, double = 1, float = 2
  integer, parameter :: integer_4 = 3, integer_1 = 4, boolean = 5, word = c_intptr_t
  !> A NaN that marks what the library has not written: halos and padding.
  integer(c_int64_t), parameter :: unwritten = int(z"7FF8F10E11AC0001", c_int64_t)

  !> Valid until the procedure that got the array from the host returns.
  type, public :: host_array
    logical :: is_given = .false.
    integer :: element = unknown, rank = 0
    integer(sz) :: lengths(3) = 1
    !> In bytes.
    integer(word) :: address = 0, element_size = 0, strides(3) = 0
    real(dp), allocatable :: copy(:, :, :)
  end type

  !> The address of every empty array, since NULL would mean that none is given.
  real(dp), target :: nothing = 0

  interface
    !> C gets the array as its descriptor, CFI_cdesc_t, so that is what this copies.
    subroutine copy_descriptor(words, array, bytes) bind(c, name="memmove")
      import
      integer(word), intent(inout) :: words(*)
      type(*), target :: array(..)
      integer(sz), value :: bytes
    end subroutine
  end interface

contains

  !> A descriptor begins with the address and the element's size, and ends with three words for
  !> each axis. Where the type and the strides lie is up to the compiler, so samples must tell.
  type(host_array) function view(array)
    type(*), target :: array(..)
    integer(word) :: words(32)
    integer :: first_stride, axis

    view%is_given = .true.
    view%rank = rank(array)
    if (view%rank < 2 .or. view%rank > 3) return
    first_stride = find_first_stride()
    words = descriptor(array, first_stride + 3*(view%rank - 1))
    view%address = words(1)
    view%element_size = words(2)
    view%element = element_of(words(2:first_stride - 3))
    do axis = 1, view%rank
      view%lengths(axis) = max(size(array, axis, sz), 0_sz)
      view%strides(axis) = words(first_stride + 3*(axis - 1))
    end do
  end function

  !> The first `count` words of an array's descriptor, and then zeros.
  function descriptor(array, count) result(words)
    type(*), target :: array(..)
    integer, intent(in) :: count
    integer(word) :: words(32)

    words = 0
    call copy_descriptor(words, array, count*c_sizeof(words(1)))
  end function

  integer function find_first_stride() result(at)
    real(c_float), target :: sample(11, 2)
    integer(word) :: words(32)

    sample = 0
    do at = 4, size(words) - 6
      words = descriptor(sample, at + 3)
      if (words(at + 3) == c_sizeof(sample)/2) return
    end do
    error stop "floelink: this compiler's array descriptors are not those of Fortran 2018"
  end function

  !> The type of an element, from the words of a descriptor between its address and its axes.
  integer function element_of(header)
    integer(word), intent(in) :: header(:)
    real(dp), target :: a_double(1, 1) = 0
    real(c_float), target :: a_float(1, 1) = 0
    integer(c_int32_t), target :: an_integer(1, 1) = 0
    integer(c_int8_t), target :: a_byte(1, 1) = 0
    logical, target :: a_logical(1, 1) = .false.
    integer(c_int8_t), dimension(size(header)*c_sizeof(0_word)) :: given
    integer(c_int8_t) :: known(size(given), boolean)
    logical :: tells_type(size(given))

    known(:, double) = bytes_of(a_double)
    known(:, float) = bytes_of(a_float)
    known(:, integer_4) = bytes_of(an_integer)
    known(:, integer_1) = bytes_of(a_byte)
    known(:, boolean) = bytes_of(a_logical)
    tells_type = minval(known, 2) /= maxval(known, 2)
    tells_type(:c_sizeof(0_word)) = .true.
    given = transfer(header, given)
    do element_of = boolean, double, -1
      if (all(given == known(:, element_of) .or. .not. tells_type)) return
    end do
    element_of = unknown

  contains

    function bytes_of(sample) result(bytes)
      type(*), target :: sample(..)
      integer(c_int8_t) :: bytes(size(given))
      integer(word) :: words(32)

      words = descriptor(sample, size(header) + 1)
      bytes = transfer(words(2:), bytes, size(bytes))
    end function
  end function

  integer function refuse_array(name, elements)
    character(*), intent(in) :: name, elements

    refuse_array = refuse(trim(name)//" must be an array of "//elements//", of rank 2, or 3 "// &
                          "with tiles. For transpose(cells%part), write transpose((cells%part)).")
  end function

  !> The address of the first element. It is never NULL.
  type(c_ptr) function start(array)
    type(host_array), intent(in) :: array

    start = transfer(array%address, start)
    if (any(array%lengths == 0)) start = c_loc(nothing)
  end function

  pure type(c_ptr) function element_at(array, i, j, k)
    type(host_array), intent(in) :: array
    integer(sz), intent(in) :: i, j, k

    element_at = transfer(array%address + (i - 1)*array%strides(1) + (j - 1)*array%strides(2) + &
                          (k - 1)*array%strides(3), c_null_ptr)
  end function

  pure logical function is_packed(array)
    type(host_array), intent(in) :: array

    is_packed = all(array%lengths == 1 .or. array%strides == &
                    array%element_size*[1_sz, array%lengths(1), product(array%lengths(:2))])
  end function

  pure logical function needs_copy(array)
    type(host_array), intent(in) :: array

    needs_copy = all(array%lengths > 0) .and. .not. (array%element == double .and. is_packed(array))
  end function

  !> Whether two arrays are known to share memory. Sections with gaps may interleave.
  pure logical function overlap(one, other)
    type(host_array), intent(in) :: one, other

    overlap = one%address == other%address
    if (is_packed(one) .and. is_packed(other)) overlap = &
      one%address < other%address + other%element_size*product(other%lengths) .and. &
      other%address < one%address + one%element_size*product(one%lengths)
  end function

  !> Gives the address of the array's values as packed doubles.
  subroutine lend_input(array, values)
    use, intrinsic :: ieee_exceptions
    type(host_array), intent(inout), target :: array
    type(c_ptr), intent(out) :: values
    type(ieee_status_type) :: status
    integer(sz) :: i, j, k

    values = start(array)
    if (.not. needs_copy(array)) return
    allocate (array%copy(array%lengths(1), array%lengths(2), array%lengths(3)))
    values = c_loc(array%copy)
    ! Widening a signalling NaN on land would trip the host's trap.
    call ieee_get_status(status)
    if (ieee_support_halting(ieee_invalid)) call ieee_set_halting_mode(ieee_invalid, .false.)
    do k = 1, array%lengths(3)
      do j = 1, array%lengths(2)
        do i = 1, array%lengths(1)
          array%copy(i, j, k) = widened(array%element, element_at(array, i, j, k))
        end do
      end do
    end do
    call ieee_set_status(status)
  end subroutine

  real(dp) function widened(element, address)
    integer, intent(in) :: element
    type(c_ptr), intent(in) :: address
    real(dp), pointer :: a_double
    real(c_float), pointer :: a_float
    integer(c_int32_t), pointer :: an_integer
    integer(c_int8_t), pointer :: a_byte
    logical, pointer :: a_logical

    select case (element)
    case (double); call c_f_pointer(address, a_double); widened = a_double
    case (float); call c_f_pointer(address, a_float); widened = a_float
    case (integer_4); call c_f_pointer(address, an_integer); widened = an_integer
    case (integer_1); call c_f_pointer(address, a_byte); widened = a_byte
    case (boolean); call c_f_pointer(address, a_logical); widened = merge(1, 0, a_logical)
    case default; widened = 0
    end select
  end function

  !> Gives the address of packed doubles for the library to fill, and `copy_back` to deliver.
  subroutine lend_output(array, earlier, values)
    type(host_array), intent(inout), target :: array
    type(host_array), intent(in), target :: earlier(:)
    type(c_ptr), intent(out) :: values
    integer :: k

    values = start(array)
    if (any(array%lengths == 0)) return
    do k = 1, size(earlier)
      if (.not. (earlier(k)%is_given .and. overlap(array, earlier(k)))) cycle
      ! Outputs that overlap must still do so as copies, for the library to refuse them unwritten.
      values = start(earlier(k))
      if (allocated(earlier(k)%copy)) values = c_loc(earlier(k)%copy)
      return
    end do
    if (.not. needs_copy(array)) return
    allocate (array%copy(array%lengths(1), array%lengths(2), array%lengths(3)))
    array%copy(:, :, :) = transfer(unwritten, 0.0_dp)
    values = c_loc(array%copy)
  end subroutine

  !> Delivers what the library wrote, rounded as by `get` whatever the host's modes and traps.
  subroutine copy_back(array)
    use, intrinsic :: ieee_arithmetic
    type(host_array), intent(in) :: array
    type(ieee_status_type) :: status
    real(dp), pointer :: a_double
    real(c_float), pointer :: a_float
    integer(sz) :: i, j, k
    integer :: flag

    if (.not. allocated(array%copy)) return
    call ieee_get_status(status)
    do flag = 1, size(ieee_all)
      if (ieee_support_halting(ieee_all(flag))) call ieee_set_halting_mode(ieee_all(flag), .false.)
    end do
    if (ieee_support_rounding(ieee_nearest, 0.0_c_float)) call ieee_set_rounding_mode(ieee_nearest)
    if (ieee_support_underflow_control(0.0_c_float)) call ieee_set_underflow_mode(.true.)
    do k = 1, array%lengths(3)
      do j = 1, array%lengths(2)
        do i = 1, array%lengths(1)
          if (transfer(array%copy(i, j, k), unwritten) == unwritten) cycle
          if (array%element == double) then
            call c_f_pointer(element_at(array, i, j, k), a_double)
            a_double = array%copy(i, j, k)
          else
            call c_f_pointer(element_at(array, i, j, k), a_float)
            a_float = real(array%copy(i, j, k), c_float)
          end if
        end do
      end do
    end do
    call ieee_set_status(status)
  end subroutine
end module
