!> Keys of the case, written from a host's own variables.
module floelink_settings
  use, intrinsic :: iso_c_binding
  use floelink_c, only: dp
  implicit none
  private

  public :: floelink_setting

  !> A line for the `settings` of `init`, such as floelink_setting("ice.density", rho_ice). Join
  !> several with //. The value is a real, an integer, a logical, a text, or a list of doubles.
  interface floelink_setting
    module procedure setting_of_one, setting_of_list
  end interface

contains

  function setting_of_one(key, value) result(line)
    character(*), intent(in) :: key
    class(*), intent(in) :: value
    character(:), allocatable :: line
    character(20) :: whole

    select type (value)
    type is (real(dp)); line = in_full(value)
    type is (real(c_float)); line = in_full(real(value, dp))
    type is (integer(c_int32_t)); write (whole, "(i0)") value; line = trim(whole)
    type is (integer(c_int64_t)); write (whole, "(i0)") value; line = trim(whole)
    type is (logical); line = trim(merge("true ", "false", value))
    type is (character(*)); line = quoted(trim(value))
    class default
      ! A line without "=" is refused by init, on all ranks.
      line = trim(key)//", of a type that floelink_setting does not take"//new_line(key)
      return
    end select
    line = trim(key)//"="//line//new_line(key)
  end function

  function setting_of_list(key, values) result(line)
    character(*), intent(in) :: key
    real(dp), intent(in) :: values(:)
    character(:), allocatable :: line
    integer :: k

    line = trim(key)//"=["
    do k = 1, size(values)
      line = line//in_full(values(k))//","
    end do
    line = line//"]"//new_line(key)
  end function

  !> With all the digits that tell it from any other.
  function in_full(number) result(text)
    real(dp), intent(in) :: number
    character(:), allocatable :: text
    character(24) :: field

    write (field, "(es24.16e3)") number
    text = trim(adjustl(field))
  end function

  !> As a string of TOML.
  function quoted(text)
    character(*), intent(in) :: text
    character(:), allocatable :: quoted
    character, parameter :: backslash = achar(92)
    character(4) :: code
    integer :: k

    quoted = '"'
    do k = 1, len(text)
      if (any(ichar(text(k:k)) == [34, 92, 127]) .or. ichar(text(k:k)) < 32) then
        write (code, "(z4.4)") ichar(text(k:k))
        quoted = quoted//backslash//"u"//code
      else
        quoted = quoted//text(k:k)
      end if
    end do
    quoted = quoted//'"'
  end function
end module
