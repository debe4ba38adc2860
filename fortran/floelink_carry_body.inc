! What the forms of `carry` share.

    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: with
    integer, intent(out), optional :: stat
    type(host_array) :: amounts, brought

    amounts = outline("values", shape(values, sz), kind(values) == c_float)
    if (size(values) > 0) amounts%start = c_loc(values)
    if (present(inflow)) then
      brought = outline("inflow", shape(inflow, sz), kind(inflow) == c_float)
      if (size(inflow) > 0) brought%start = c_loc(inflow)
    end if
    call finish(carry_layers(self, with, amounts, brought), stat)
