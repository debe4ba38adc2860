! The forms of `carry`, which moves amounts per cell area as the ice moved in the last step, `with`
! its "area" or its "volume", or to first order with "area_upwind" or "volume_upwind".
! An array's first axes are those of a field, with that of the tiles if
! there are several. Any others count its layers. `inflow` has the same shape, and holds what ice
! brings in by open edges, for each unit of its area or volume.
!
! `parents` has an entry for each layer: the layer on which that one rides, counted from 1, or 0 for
! the area or volume that moves them all.

  subroutine carry_double_1(self, with, values, inflow, stat, parents)
    real(dp), intent(inout), contiguous :: values(:)
    real(dp), intent(in), optional, target :: inflow(:)
    include "floelink_carry_body.inc"
    call finish(carry_doubles(self, with, values, amounts, brought, parents), stat)
  end subroutine

  subroutine carry_double_2(self, with, values, inflow, stat, parents)
    real(dp), intent(inout), contiguous :: values(:, :)
    real(dp), intent(in), optional, target :: inflow(:, :)
    include "floelink_carry_body.inc"
    call finish(carry_doubles(self, with, values, amounts, brought, parents), stat)
    if (present(inflow)) call doubt_transposed(self%handle, [view("inflow", inflow)])
  end subroutine

  subroutine carry_double_3(self, with, values, inflow, stat, parents)
    real(dp), intent(inout), contiguous :: values(:, :, :)
    real(dp), intent(in), optional, target :: inflow(:, :, :)
    include "floelink_carry_body.inc"
    call finish(carry_doubles(self, with, values, amounts, brought, parents), stat)
  end subroutine

  subroutine carry_double_4(self, with, values, inflow, stat, parents)
    real(dp), intent(inout), contiguous :: values(:, :, :, :)
    real(dp), intent(in), optional, target :: inflow(:, :, :, :)
    include "floelink_carry_body.inc"
    call finish(carry_doubles(self, with, values, amounts, brought, parents), stat)
  end subroutine

  subroutine carry_double_5(self, with, values, inflow, stat, parents)
    real(dp), intent(inout), contiguous :: values(:, :, :, :, :)
    real(dp), intent(in), optional, target :: inflow(:, :, :, :, :)
    include "floelink_carry_body.inc"
    call finish(carry_doubles(self, with, values, amounts, brought, parents), stat)
  end subroutine

  subroutine carry_float_1(self, with, values, inflow, stat, parents)
    real(c_float), intent(inout), contiguous :: values(:)
    real(c_float), intent(in), optional, target :: inflow(:)
    include "floelink_carry_body.inc"
    call finish(carry_floats(self, with, values, amounts, brought, parents), stat)
  end subroutine

  subroutine carry_float_2(self, with, values, inflow, stat, parents)
    real(c_float), intent(inout), contiguous :: values(:, :)
    real(c_float), intent(in), optional, target :: inflow(:, :)
    include "floelink_carry_body.inc"
    call finish(carry_floats(self, with, values, amounts, brought, parents), stat)
    if (present(inflow)) call doubt_transposed(self%handle, [view("inflow", inflow)])
  end subroutine

  subroutine carry_float_3(self, with, values, inflow, stat, parents)
    real(c_float), intent(inout), contiguous :: values(:, :, :)
    real(c_float), intent(in), optional, target :: inflow(:, :, :)
    include "floelink_carry_body.inc"
    call finish(carry_floats(self, with, values, amounts, brought, parents), stat)
  end subroutine

  subroutine carry_float_4(self, with, values, inflow, stat, parents)
    real(c_float), intent(inout), contiguous :: values(:, :, :, :)
    real(c_float), intent(in), optional, target :: inflow(:, :, :, :)
    include "floelink_carry_body.inc"
    call finish(carry_floats(self, with, values, amounts, brought, parents), stat)
  end subroutine

  subroutine carry_float_5(self, with, values, inflow, stat, parents)
    real(c_float), intent(inout), contiguous :: values(:, :, :, :, :)
    real(c_float), intent(in), optional, target :: inflow(:, :, :, :, :)
    include "floelink_carry_body.inc"
    call finish(carry_floats(self, with, values, amounts, brought, parents), stat)
  end subroutine

  integer function carry_doubles(self, with, values, amounts, brought, parents) result(code)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: with
    real(dp), intent(inout), target :: values(*)
    type(host_array), intent(inout) :: amounts
    type(host_array), intent(in) :: brought
    integer, intent(in), optional :: parents(:)

    if (count_of(amounts) > 0) amounts%start = c_loc(values(1))
    code = carry_layers(self, with, amounts, brought, parents)
  end function

  integer function carry_floats(self, with, values, amounts, brought, parents) result(code)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: with
    real(c_float), intent(inout), target :: values(*)
    type(host_array), intent(inout) :: amounts
    type(host_array), intent(in) :: brought
    integer, intent(in), optional :: parents(:)

    if (count_of(amounts) > 0) amounts%start = c_loc(values(1))
    code = carry_layers(self, with, amounts, brought, parents)
  end function

  integer function carry_layers(self, with, amounts, brought, parents) result(code)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: with
    type(host_array), intent(in) :: amounts, brought
    integer, intent(in), optional :: parents(:)
    procedure(c_set_or_get), pointer :: plain
    procedure(c_carry_in), pointer :: with_inflow
    procedure(c_carry_on), pointer :: riding
    integer(sz) :: inflow_count

    plain => c_carry
    with_inflow => c_carry_inflow
    riding => c_carry_riding
    if (amounts%is_float) plain => c_carry_float
    if (amounts%is_float) with_inflow => c_carry_inflow_float
    if (amounts%is_float) riding => c_carry_riding_float
    code = check_layer(amounts)
    if (code == 0 .and. brought%is_given) code = check_layer(brought)
    if (code /= 0) return
    inflow_count = merge(count_of(brought), 0_sz, brought%is_given)
    if (present(parents)) then
      code = riding(self%handle, c_text(with), amounts%start, count_of(amounts), &
                    int(parents - 1, c_int), size(parents, kind=sz), brought%start, inflow_count)
    else if (brought%is_given) then
      code = with_inflow(self%handle, c_text(with), amounts%start, count_of(amounts), &
                         brought%start, inflow_count)
    else
      code = plain(self%handle, c_text(with), amounts%start, count_of(amounts))
    end if

  contains

    integer function check_layer(array)
      type(host_array), intent(in) :: array
      integer(sz) :: lengths(3), width, height

      lengths = array%lengths
      ! A field on a mesh has one axis, so the second counts layers.
      if (c_field_shape(self%handle, c_text("cell_area"), width, height) == 0) then
        if (height == 1 .and. self%tiles == 1) lengths(2) = 1
      end if
      if (self%tiles == 1) lengths(3) = 1
      if (self%tiles == 0 .and. count_of(array) == 0) lengths(3) = 0
      check_layer = check_shape(self, merge("concentration", "volume       ", &
                                index(with, "area") == 1), &
                                lengths)
    end function
  end function
