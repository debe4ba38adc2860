! How every form of `carry` begins.

    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: with
    integer, intent(out), optional :: stat
    integer, intent(in), optional :: parents(:)
    type(host_array) :: amounts, brought
    real(kind(values)), allocatable, target :: packed(:)

    amounts = outline("values", shape(values, sz), kind(values) == c_float)
    if (present(inflow)) then
      brought = outline("inflow", shape(inflow, sz), kind(inflow) == c_float)
      if (size(inflow) > 0 .and. is_contiguous(inflow)) then
        brought%start = c_loc(inflow)
      else if (size(inflow) > 0) then
        packed = reshape(inflow, [size(inflow)])
        brought%start = c_loc(packed)
      end if
    end if
