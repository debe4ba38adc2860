! The declarations that the forms of `exchange` share if their arrays have rank 2 and the kind `wp`.

    class(floelink_model), intent(in) :: self
    class(*), intent(in) :: seconds
    real(wp), intent(in), optional, target, dimension(:, :) :: wind_stress_y, current_y, ssh, &
      growth_rate, area_rate, wave_height, wave_period, wave_direction, inflow_concentration, &
      inflow_thickness, initial_concentration, initial_thickness, initial_volume, &
      initial_ice_velocity_x, initial_ice_velocity_y, slope_x, slope_y, snow_mass, depth, &
      strength, water_drag_coefficient, air_drag_coefficient
    real(wp), intent(inout), optional, target, dimension(:, :) :: concentration, thickness, &
      volume, mass, ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, &
      air_stress_y, ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stress_xx, stress_yy, stress_xy, divergence, shear, &
      damage, ridging_rate, cell_area, area_transport_x, area_transport_y, volume_transport_x, &
      volume_transport_y, ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, &
      opening_rate, advection_velocity_x, advection_velocity_y
    integer, intent(out), optional :: stat
    type(host_array) :: inputs(26), outputs(35)
