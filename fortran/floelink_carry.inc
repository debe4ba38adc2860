! The forms of `carry`, which moves amounts per cell area as the ice moved in the last step, `with`
! its "area" or its "volume", or to first order with "area_upwind" or "volume_upwind".
! An array's first axes are those of a field, with that of the tiles if
! there are several. Any others count its layers. `inflow` has the same shape, and holds what ice
! brings in by open edges, for each unit of its area or volume.

  subroutine carry_double_2(self, with, values, inflow, stat)
    real(dp), intent(inout), contiguous :: values(:, :)
    real(dp), intent(in), optional, target :: inflow(:, :)
    include "floelink_carry_body.inc"
    call finish(carry_doubles(self, with, values, amounts, brought), stat)
    if (present(inflow)) call doubt_transposed(self%handle, [view("inflow", inflow)])
  end subroutine

  subroutine carry_double_3(self, with, values, inflow, stat)
    real(dp), intent(inout), contiguous :: values(:, :, :)
    real(dp), intent(in), optional, target :: inflow(:, :, :)
    include "floelink_carry_body.inc"
    call finish(carry_doubles(self, with, values, amounts, brought), stat)
  end subroutine

  subroutine carry_double_4(self, with, values, inflow, stat)
    real(dp), intent(inout), contiguous :: values(:, :, :, :)
    real(dp), intent(in), optional, target :: inflow(:, :, :, :)
    include "floelink_carry_body.inc"
    call finish(carry_doubles(self, with, values, amounts, brought), stat)
  end subroutine

  subroutine carry_double_5(self, with, values, inflow, stat)
    real(dp), intent(inout), contiguous :: values(:, :, :, :, :)
    real(dp), intent(in), optional, target :: inflow(:, :, :, :, :)
    include "floelink_carry_body.inc"
    call finish(carry_doubles(self, with, values, amounts, brought), stat)
  end subroutine

  subroutine carry_float_2(self, with, values, inflow, stat)
    real(c_float), intent(inout), contiguous :: values(:, :)
    real(c_float), intent(in), optional, target :: inflow(:, :)
    include "floelink_carry_body.inc"
    call finish(carry_floats(self, with, values, amounts, brought), stat)
    if (present(inflow)) call doubt_transposed(self%handle, [view("inflow", inflow)])
  end subroutine

  subroutine carry_float_3(self, with, values, inflow, stat)
    real(c_float), intent(inout), contiguous :: values(:, :, :)
    real(c_float), intent(in), optional, target :: inflow(:, :, :)
    include "floelink_carry_body.inc"
    call finish(carry_floats(self, with, values, amounts, brought), stat)
  end subroutine

  subroutine carry_float_4(self, with, values, inflow, stat)
    real(c_float), intent(inout), contiguous :: values(:, :, :, :)
    real(c_float), intent(in), optional, target :: inflow(:, :, :, :)
    include "floelink_carry_body.inc"
    call finish(carry_floats(self, with, values, amounts, brought), stat)
  end subroutine

  subroutine carry_float_5(self, with, values, inflow, stat)
    real(c_float), intent(inout), contiguous :: values(:, :, :, :, :)
    real(c_float), intent(in), optional, target :: inflow(:, :, :, :, :)
    include "floelink_carry_body.inc"
    call finish(carry_floats(self, with, values, amounts, brought), stat)
  end subroutine

  integer function carry_doubles(self, with, values, amounts, brought) result(code)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: with
    real(dp), intent(inout), target :: values(*)
    type(host_array), intent(inout) :: amounts
    type(host_array), intent(in) :: brought

    if (count_of(amounts) > 0) amounts%start = c_loc(values(1))
    code = carry_layers(self, with, amounts, brought)
  end function

  integer function carry_floats(self, with, values, amounts, brought) result(code)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: with
    real(c_float), intent(inout), target :: values(*)
    type(host_array), intent(inout) :: amounts
    type(host_array), intent(in) :: brought

    if (count_of(amounts) > 0) amounts%start = c_loc(values(1))
    code = carry_layers(self, with, amounts, brought)
  end function

  integer function carry_layers(self, with, amounts, brought) result(code)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: with
    type(host_array), intent(in) :: amounts, brought
    procedure(c_set_or_get), pointer :: plain
    procedure(c_carry_in), pointer :: with_inflow

    plain => c_carry
    with_inflow => c_carry_inflow
    if (amounts%is_float) plain => c_carry_float
    if (amounts%is_float) with_inflow => c_carry_inflow_float
    code = check_layer(amounts)
    if (code == 0 .and. brought%is_given) code = check_layer(brought)
    if (code /= 0) return
    if (brought%is_given) then
      code = with_inflow(self%handle, c_text(with), amounts%start, count_of(amounts), &
                         brought%start, count_of(brought))
    else
      code = plain(self%handle, c_text(with), amounts%start, count_of(amounts))
    end if

  contains

    integer function check_layer(array)
      type(host_array), intent(in) :: array
      integer(sz) :: lengths(3)

      lengths = array%lengths
      if (self%tiles == 1) lengths(3) = 1
      if (self%tiles == 0 .and. count_of(array) == 0) lengths(3) = 0
      check_layer = check_shape(self, merge("concentration", "volume       ", &
                                index(with, "area") == 1), &
                                lengths)
    end function
  end function
