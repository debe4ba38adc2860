! The procedures of floelink.f90 that pass fields: set, get and exchange.

  subroutine set_double(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(dp), intent(in), contiguous, target :: values(:, :)
    integer, intent(out), optional :: stat

    call finish(set_or_get(self, c_set, field, view(values)), stat)
  end subroutine

  subroutine set_float(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(c_float), intent(in), contiguous, target :: values(:, :)
    integer, intent(out), optional :: stat

    call finish(set_or_get(self, c_set_float, field, view(values)), stat)
  end subroutine

  subroutine set_double_blocks(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(dp), intent(in), contiguous, target :: values(:, :, :)
    integer, intent(out), optional :: stat

    call finish(set_or_get(self, c_set, field, view(values)), stat)
  end subroutine

  subroutine set_float_blocks(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(c_float), intent(in), contiguous, target :: values(:, :, :)
    integer, intent(out), optional :: stat

    call finish(set_or_get(self, c_set_float, field, view(values)), stat)
  end subroutine

  subroutine get_double(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(dp), intent(inout), contiguous, target :: values(:, :)
    integer, intent(out), optional :: stat

    call finish(set_or_get(self, c_get, field, view(values)), stat)
  end subroutine

  subroutine get_float(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(c_float), intent(inout), contiguous, target :: values(:, :)
    integer, intent(out), optional :: stat

    call finish(set_or_get(self, c_get_float, field, view(values)), stat)
  end subroutine

  subroutine get_double_blocks(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(dp), intent(inout), contiguous, target :: values(:, :, :)
    integer, intent(out), optional :: stat

    call finish(set_or_get(self, c_get, field, view(values)), stat)
  end subroutine

  subroutine get_float_blocks(self, field, values, stat)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    real(c_float), intent(inout), contiguous, target :: values(:, :, :)
    integer, intent(out), optional :: stat

    call finish(set_or_get(self, c_get_float, field, view(values)), stat)
  end subroutine

  integer function set_or_get(self, c_call, field, array) result(code)
    class(floelink_model), intent(in) :: self
    procedure(c_set_or_get) :: c_call
    character(*), intent(in) :: field
    type(host_array), intent(in) :: array

    code = check_array(self, field, array)
    if (code == 0) code = c_call(self%handle, c_text(field), start(array), product(array%lengths))
  end function

  !> Refuses, on all ranks, an array that cannot be this field's.
  integer function check_array(self, field, array) result(code)
    class(floelink_model), intent(in) :: self
    character(*), intent(in) :: field
    type(host_array), intent(in) :: array
    integer(sz) :: lengths(3)
    logical :: is_usable

    is_usable = any(array%element == [double, float]) .and. any(array%rank == [2, 3])
    ! The other ranks are waiting, and hear of an unusable array as one of the wrong shape.
    lengths = merge(array%lengths, [0_sz, 0_sz, 1_sz], is_usable)
    code = c_check_blocks(self%handle, c_text(field), lengths(1), lengths(2), lengths(3))
    if (code /= 0 .and. .not. is_usable) code = refuse_array(field, "4- or 8-byte reals")
  end function

  !> Sets fields, steps, and gets fields. If any of it is refused, none of it is done. The names
  !> that begin with `initial_` give the ice before the first step.
  !>
  !> Each array holds reals of either size, and has rank 2, or 3 with a block for each tile.
  subroutine exchange(self, seconds, wind_x, wind_y, wind_stress_x, wind_stress_y, current_x, &
                      current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, &
                      mass, ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, &
                      air_stress_x, air_stress_y, ocean_drag, stress_divergence_x, &
                      stress_divergence_y, applied_growth_rate, applied_area_rate, floe_diameter, &
                      stat, wave_height, wave_period, wave_direction, inflow_concentration, &
                      inflow_thickness, initial_concentration, initial_thickness, initial_volume, &
                      initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
                      stress_xy, divergence, shear, damage, ridging_rate, cell_area)
    class(floelink_model), intent(in) :: self
    class(*), intent(in) :: seconds
    type(*), intent(in), optional, target, dimension(..) :: wind_x, wind_y, &
      wind_stress_x, wind_stress_y, current_x, current_y, ssh, growth_rate, area_rate, &
      wave_height, wave_period, wave_direction, inflow_concentration, inflow_thickness, &
      initial_concentration, initial_thickness, initial_volume, initial_ice_velocity_x, &
      initial_ice_velocity_y
    type(*), intent(inout), optional, target, dimension(..) :: concentration, &
      thickness, volume, mass, ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, &
      air_stress_x, air_stress_y, ocean_drag, stress_divergence_x, stress_divergence_y, &
      applied_growth_rate, applied_area_rate, floe_diameter, stress_xx, stress_yy, stress_xy, &
      divergence, shear, damage, ridging_rate, cell_area
    integer, intent(out), optional :: stat
    type(c_arrays) :: in, out
    type(host_array), target :: inputs(19), outputs(24)
    integer :: code, k

    code = 0
    in%size = c_sizeof(in)
    out%size = c_sizeof(out)
    call take(inputs(1), "wind_x", wind_x)
    call take(inputs(2), "wind_y", wind_y)
    call take(inputs(3), "wind_stress_x", wind_stress_x)
    call take(inputs(4), "wind_stress_y", wind_stress_y)
    call take(inputs(5), "current_x", current_x)
    call take(inputs(6), "current_y", current_y)
    call take(inputs(7), "ssh", ssh)
    call take(inputs(8), "growth_rate", growth_rate)
    call take(inputs(9), "area_rate", area_rate)
    call take(inputs(10), "wave_height", wave_height)
    call take(inputs(11), "wave_period", wave_period)
    call take(inputs(12), "wave_direction", wave_direction)
    call take(inputs(13), "inflow_concentration", inflow_concentration)
    call take(inputs(14), "inflow_thickness", inflow_thickness)
    call take(inputs(15), "concentration", initial_concentration)
    call take(inputs(16), "thickness", initial_thickness)
    call take(inputs(17), "volume", initial_volume)
    call take(inputs(18), "ice_velocity_x", initial_ice_velocity_x)
    call take(inputs(19), "ice_velocity_y", initial_ice_velocity_y)
    call take(outputs(1), "concentration", concentration)
    call take(outputs(2), "thickness", thickness)
    call take(outputs(3), "volume", volume)
    call take(outputs(4), "mass", mass)
    call take(outputs(5), "ice_velocity_x", ice_velocity_x)
    call take(outputs(6), "ice_velocity_y", ice_velocity_y)
    call take(outputs(7), "ocean_stress_x", ocean_stress_x)
    call take(outputs(8), "ocean_stress_y", ocean_stress_y)
    call take(outputs(9), "air_stress_x", air_stress_x)
    call take(outputs(10), "air_stress_y", air_stress_y)
    call take(outputs(11), "ocean_drag", ocean_drag)
    call take(outputs(12), "stress_divergence_x", stress_divergence_x)
    call take(outputs(13), "stress_divergence_y", stress_divergence_y)
    call take(outputs(14), "applied_growth_rate", applied_growth_rate)
    call take(outputs(15), "applied_area_rate", applied_area_rate)
    call take(outputs(16), "floe_diameter", floe_diameter)
    call take(outputs(17), "stress_xx", stress_xx)
    call take(outputs(18), "stress_yy", stress_yy)
    call take(outputs(19), "stress_xy", stress_xy)
    call take(outputs(20), "divergence", divergence)
    call take(outputs(21), "shear", shear)
    call take(outputs(22), "damage", damage)
    call take(outputs(23), "ridging_rate", ridging_rate)
    call take(outputs(24), "cell_area", cell_area)
    if (code == 0) then
      do k = 1, size(inputs)
        if (inputs(k)%is_given) call lend_input(inputs(k), in%arrays(k))
      end do
      do k = 1, size(outputs)
        if (outputs(k)%is_given) call lend_output(outputs(k), outputs(:k - 1), out%arrays(k))
      end do
      code = c_exchange(self%handle, interval(seconds), in, out)
      if (code /= 0) call explain_interval(seconds, code)
    end if
    do k = 1, size(outputs)
      if (code == 0) call copy_back(outputs(k))
    end do
    call finish(code, stat)

  contains

    subroutine take(array, field, values)
      type(host_array), intent(inout) :: array
      character(*), intent(in) :: field
      type(*), optional, target :: values(..)

      if (code /= 0 .or. .not. present(values)) return
      array = view(values)
      code = check_array(self, field, array)
    end subroutine
  end subroutine
