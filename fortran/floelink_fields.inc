! The procedures of floelink.f90 that pass fields: set, get, and the work of exchange.

  subroutine set_double(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(dp), intent(in), contiguous :: values(:, :)
    integer, intent(out), optional :: stat

    call finish(pass_doubles(self, c_set, field, values, true_shape(values)), stat)
  end subroutine

  subroutine set_float(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(c_float), intent(in), contiguous :: values(:, :)
    integer, intent(out), optional :: stat

    call finish(pass_floats(self, c_set_float, field, values, true_shape(values)), stat)
  end subroutine

  subroutine set_double_tiles(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(dp), intent(in), contiguous :: values(:, :, :)
    integer, intent(out), optional :: stat

    call finish(pass_doubles(self, c_set, field, values, shape(values, sz)), stat)
  end subroutine

  subroutine set_float_tiles(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(c_float), intent(in), contiguous :: values(:, :, :)
    integer, intent(out), optional :: stat

    call finish(pass_floats(self, c_set_float, field, values, shape(values, sz)), stat)
  end subroutine

  subroutine get_double(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(dp), intent(inout), contiguous :: values(:, :)
    integer, intent(out), optional :: stat

    call finish(pass_doubles(self, c_get, field, values, shape(values, sz)), stat)
  end subroutine

  subroutine get_float(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(c_float), intent(inout), contiguous :: values(:, :)
    integer, intent(out), optional :: stat

    call finish(pass_floats(self, c_get_float, field, values, shape(values, sz)), stat)
  end subroutine

  subroutine get_double_tiles(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(dp), intent(inout), contiguous :: values(:, :, :)
    integer, intent(out), optional :: stat

    call finish(pass_doubles(self, c_get, field, values, shape(values, sz)), stat)
  end subroutine

  subroutine get_float_tiles(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(c_float), intent(inout), contiguous :: values(:, :, :)
    integer, intent(out), optional :: stat

    call finish(pass_floats(self, c_get_float, field, values, shape(values, sz)), stat)
  end subroutine

  subroutine set_double_mesh(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(dp), intent(in), contiguous :: values(:)
    integer, intent(out), optional :: stat

    call finish(pass_doubles(self, c_set, field, values, shape(values, sz)), stat)
  end subroutine

  subroutine set_float_mesh(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(c_float), intent(in), contiguous :: values(:)
    integer, intent(out), optional :: stat

    call finish(pass_floats(self, c_set_float, field, values, shape(values, sz)), stat)
  end subroutine

  subroutine get_double_mesh(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(dp), intent(inout), contiguous :: values(:)
    integer, intent(out), optional :: stat

    call finish(pass_doubles(self, c_get, field, values, shape(values, sz)), stat)
  end subroutine

  subroutine get_float_mesh(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(c_float), intent(inout), contiguous :: values(:)
    integer, intent(out), optional :: stat

    call finish(pass_floats(self, c_get_float, field, values, shape(values, sz)), stat)
  end subroutine

  integer function pass_doubles(self, c_call, field, values, lengths) result(code)
    class(floelink_model), intent(in) :: self
    procedure(c_set_or_get) :: c_call
    character(*), intent(in) :: field
    real(dp), target :: values(*)
    integer(sz), intent(in) :: lengths(:)
    type(host_array) :: array

    array = outline(field, lengths, is_float=.false.)
    if (all(lengths > 0)) array%start = c_loc(values(1))
    code = set_or_get(self, c_call, field, array)
  end function

  integer function pass_floats(self, c_call, field, values, lengths) result(code)
    class(floelink_model), intent(in) :: self
    procedure(c_set_or_get) :: c_call
    character(*), intent(in) :: field
    real(c_float), target :: values(*)
    integer(sz), intent(in) :: lengths(:)
    type(host_array) :: array

    array = outline(field, lengths, is_float=.true.)
    if (all(lengths > 0)) array%start = c_loc(values(1))
    code = set_or_get(self, c_call, field, array)
  end function

  integer function set_or_get(self, c_call, field, array) result(code)
    class(floelink_model), intent(in) :: self
    procedure(c_set_or_get) :: c_call
    character(*), intent(in) :: field
    type(host_array), intent(in) :: array

    code = check_shape(self, field, array%lengths)
    if (code == 0) code = c_call(self%handle, c_text(field), array%start, product(array%lengths))
  end function

  !> If the shape is wrong on any rank, it is refused on all.
  integer function check_shape(self, field, lengths) result(code)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    integer(sz), intent(in) :: lengths(3)

    code = c_check_blocks(self%handle, c_text(field), lengths(1), lengths(2), lengths(3))
  end function

  integer function exchange_arrays(self, seconds, inputs, outputs) result(code)
    class(floelink_model), intent(in) :: self
    class(*), intent(in) :: seconds
    type(host_array), intent(in) :: inputs(:), outputs(:)
    type(double_copy), target :: input_copies(size(inputs)), output_copies(size(outputs))
    type(c_arrays) :: in, out
    integer :: k

    code = check_shapes(self, inputs)
    if (code == 0) code = check_shapes(self, outputs)
    if (code /= 0) return
    call doubt_transposed(self%handle, inputs)
    in%size = c_sizeof(in)
    out%size = c_sizeof(out)
    do k = 1, size(inputs)
      call lend_input(inputs(k), input_copies(k), in%arrays(k))
    end do
    call lend_outputs(outputs, output_copies, out%arrays)
    code = c_exchange(self%handle, interval(seconds), in, out)
    if (code /= 0) then
      call explain_interval(seconds, code)
      return
    end if
    do k = 1, size(outputs)
      if (allocated(output_copies(k)%values)) call copy_back(outputs(k), output_copies(k))
    end do
  end function

  integer function check_shapes(self, arrays) result(code)
    class(floelink_model), intent(in) :: self
    type(host_array), intent(in) :: arrays(:)
    integer :: k

    code = 0
    do k = 1, size(arrays)
      if (arrays(k)%is_given) code = check_shape(self, arrays(k)%name, arrays(k)%lengths)
      if (code /= 0) return
    end do
  end function
