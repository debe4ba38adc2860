!> The ocean's own NetCDF output, straight through the C library.
module history
  use, intrinsic :: iso_c_binding
  use domain
  implicit none
  private
  public :: open_history, write_history, close_history

  integer(c_int), parameter :: classic = 0, double = 6
  real(dp), parameter :: fill = 9.9692099683868690e36_dp
  integer(c_int) :: file, time_id, ids(4)
  integer(c_size_t) :: records = 0

  interface
    integer(c_int) function nc_create(path, mode, file) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int), value :: mode
      integer(c_int), intent(out) :: file
    end function

    integer(c_int) function nc_def_dim(file, name, length, id) bind(c)
      import
      integer(c_int), value :: file
      character(kind=c_char), intent(in) :: name(*)
      integer(c_size_t), value :: length
      integer(c_int), intent(out) :: id
    end function

    integer(c_int) function nc_def_var(file, name, type, rank, dimensions, id) bind(c)
      import
      integer(c_int), value :: file, type, rank
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int), intent(in) :: dimensions(*)
      integer(c_int), intent(out) :: id
    end function

    integer(c_int) function nc_put_att_text(file, id, name, length, text) bind(c)
      import
      integer(c_int), value :: file, id
      character(kind=c_char), intent(in) :: name(*), text(*)
      integer(c_size_t), value :: length
    end function

    integer(c_int) function nc_put_vara_double(file, id, start, count, values) bind(c)
      import
      integer(c_int), value :: file, id
      integer(c_size_t), intent(in) :: start(*), count(*)
      real(c_double), intent(in) :: values(*)
    end function

    integer(c_int) function nc_enddef(file) bind(c)
      import
      integer(c_int), value :: file
    end function

    integer(c_int) function nc_close(file) bind(c)
      import
      integer(c_int), value :: file
    end function
  end interface

contains

  subroutine open_history(path)
    character(*), intent(in) :: path
    integer(c_int) :: axes(3), x_id, y_id
    integer :: k

    if (.not. is_root) return
    call check(nc_create(path//c_null_char, classic, file))
    call check(nc_def_dim(file, "time"//c_null_char, 0_c_size_t, axes(1)))
    call check(nc_def_dim(file, "y"//c_null_char, int(ny, c_size_t), axes(2)))
    call check(nc_def_dim(file, "x"//c_null_char, int(nx, c_size_t), axes(3)))
    time_id = define("time", "s", axes(1:1))
    y_id = define("y", "m", axes(2:2))
    x_id = define("x", "m", axes(3:3))
    ids(1) = define("rise", "m", axes)
    ids(2) = define("u", "m s-1", axes)
    ids(3) = define("v", "m s-1", axes)
    ids(4) = define("concentration", "1", axes)
    call check(nc_enddef(file))
    call put(x_id, [0], [nx], [((k - 0.5_dp)*dx, k=1, nx)])
    call put(y_id, [0], [ny], [((k - 0.5_dp)*dy, k=1, ny)])
  end subroutine

  subroutine write_history(time, rise, u, v, concentration)
    real(dp), intent(in) :: time
    real(dp), intent(in), dimension(:, :) :: rise, u, v, concentration

    if (is_root) call put(time_id, [int(records)], [1], [time])
    call put_map(ids(1), whole(rise))
    call put_map(ids(2), whole(u))
    call put_map(ids(3), whole(v))
    call put_map(ids(4), whole(concentration))
    records = records + 1
  end subroutine

  subroutine close_history()
    if (is_root) call check(nc_close(file))
  end subroutine

  integer(c_int) function define(name, units, axes) result(id)
    character(*), intent(in) :: name, units
    integer(c_int), intent(in) :: axes(:)

    call check(nc_def_var(file, name//c_null_char, double, size(axes), axes, id))
    call check(nc_put_att_text(file, id, "units"//c_null_char, len(units, c_size_t), units))
  end function

  subroutine put_map(id, map)
    integer(c_int), intent(in) :: id
    real(dp), intent(in) :: map(nx, ny)
    integer :: i, j

    if (is_root) call put(id, [int(records), 0, 0], [1, ny, nx], &
                          [((merge(map(i, j), fill, is_sea(i, j)), i=1, nx), j=1, ny)])
  end subroutine

  subroutine put(id, start, count, values)
    integer(c_int), intent(in) :: id
    integer, intent(in) :: start(:), count(:)
    real(dp), intent(in) :: values(:)

    call check(nc_put_vara_double(file, id, int(start, c_size_t), int(count, c_size_t), values))
  end subroutine

  subroutine check(code)
    integer(c_int), intent(in) :: code

    if (code /= 0) then
      print "(a, i0)", "the history file cannot be written: NetCDF error ", code
      error stop 1
    end if
  end subroutine
end module
