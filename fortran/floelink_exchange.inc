! The forms of `exchange`, which sets fields, steps, and gets fields. If any of it is refused, none
! of it is done. The names that begin with `initial_` give the ice before the first step, or
! before any step if the host keeps it.
!
! A generic can hold only one procedure whose arrays are all optional: that for doubles of rank 2.
! Each other kind and rank is picked by a required array, the first of wind_x, wind_stress_x and
! current_x that the call has. A `left_out` argument takes the place of each that comes before it,
! so that the procedures differ by position as well as by keyword (Fortran 2008, C1215).
!
! Where the generic takes a wind of rank 2, that is `contiguous`: floelink_arrays.inc says why.
!
! Fortran cannot include an argument list.

  subroutine exchange_double(self, seconds, wind_x, wind_y, wind_stress_x, wind_stress_y, &
      current_x, current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, mass, &
      ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, air_stress_y, &
      ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = dp
    real(wp), intent(in), contiguous, dimension(:, :) :: wind_x, wind_y
    real(wp), allocatable, target, dimension(:, :) :: kept_x, kept_y
    real(wp), intent(in), target, dimension(:, :) :: wind_stress_x, current_x
    optional :: wind_x, wind_y, wind_stress_x, current_x
    include "floelink_exchange_rank2.inc"

    if (present(wind_x)) call keep(wind_x, kept_x)
    if (present(wind_x)) inputs(1) = view("wind_x", kept_x)
    if (present(wind_y)) call keep(wind_y, kept_y)
    if (present(wind_y)) inputs(2) = view("wind_y", kept_y)
    if (present(wind_stress_x)) inputs(3) = view("wind_stress_x", wind_stress_x)
    if (present(current_x)) inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine

  subroutine exchange_float(self, seconds, wind_x, wind_y, wind_stress_x, wind_stress_y, &
      current_x, current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, mass, &
      ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, air_stress_y, &
      ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = c_float
    real(wp), intent(in), target, dimension(:, :) :: wind_x, wind_y, wind_stress_x, current_x
    optional :: wind_x, wind_y, wind_stress_x, current_x
    include "floelink_exchange_rank2.inc"

    if (present(wind_x)) inputs(1) = view("wind_x", wind_x)
    if (present(wind_y)) inputs(2) = view("wind_y", wind_y)
    if (present(wind_stress_x)) inputs(3) = view("wind_stress_x", wind_stress_x)
    if (present(current_x)) inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine

  subroutine float_by_wind(self, seconds, wind_x, wind_y, wind_stress_x, wind_stress_y, current_x, &
      current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, mass, &
      ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, air_stress_y, &
      ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = c_float
    real(wp), intent(in), contiguous, dimension(:, :) :: wind_x, wind_y
    real(wp), allocatable, target, dimension(:, :) :: kept_x, kept_y
    real(wp), intent(in), target, dimension(:, :) :: wind_stress_x, current_x
    optional :: wind_y, wind_stress_x, current_x
    include "floelink_exchange_rank2.inc"

    call keep(wind_x, kept_x)
    inputs(1) = view("wind_x", kept_x)
    if (present(wind_y)) call keep(wind_y, kept_y)
    if (present(wind_y)) inputs(2) = view("wind_y", kept_y)
    if (present(wind_stress_x)) inputs(3) = view("wind_stress_x", wind_stress_x)
    if (present(current_x)) inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine

  subroutine float_by_stress(self, seconds, no_wind_x, wind_y, wind_stress_x, wind_stress_y, &
      current_x, current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, mass, &
      ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, air_stress_y, &
      ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = c_float
    type(left_out), intent(in), optional :: no_wind_x
    real(wp), intent(in), target, dimension(:, :) :: wind_y, wind_stress_x, current_x
    optional :: wind_y, current_x
    include "floelink_exchange_rank2.inc"

    if (present(no_wind_x)) continue
    if (present(wind_y)) inputs(2) = view("wind_y", wind_y)
    inputs(3) = view("wind_stress_x", wind_stress_x)
    if (present(current_x)) inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine

  subroutine float_by_current(self, seconds, no_wind_x, wind_y, no_wind_stress_x, wind_stress_y, &
      current_x, current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, mass, &
      ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, air_stress_y, &
      ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = c_float
    type(left_out), intent(in), optional :: no_wind_x, no_wind_stress_x
    real(wp), intent(in), target, dimension(:, :) :: wind_y, current_x
    optional :: wind_y
    include "floelink_exchange_rank2.inc"

    if (present(no_wind_x) .or. present(no_wind_stress_x)) continue
    if (present(wind_y)) inputs(2) = view("wind_y", wind_y)
    inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine

  subroutine exchange_tiles(self, seconds, wind_x, wind_y, wind_stress_x, wind_stress_y, &
      current_x, current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, mass, &
      ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, air_stress_y, &
      ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = dp
    real(wp), intent(in), target, dimension(:, :, :) :: wind_x, wind_y, wind_stress_x, current_x
    optional :: wind_x, wind_y, wind_stress_x, current_x
    include "floelink_exchange_rank3.inc"

    if (present(wind_x)) inputs(1) = view("wind_x", wind_x)
    if (present(wind_y)) inputs(2) = view("wind_y", wind_y)
    if (present(wind_stress_x)) inputs(3) = view("wind_stress_x", wind_stress_x)
    if (present(current_x)) inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine

  subroutine tiles_by_wind(self, seconds, wind_x, wind_y, wind_stress_x, wind_stress_y, current_x, &
      current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, mass, &
      ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, air_stress_y, &
      ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = dp
    real(wp), intent(in), target, dimension(:, :, :) :: wind_x, wind_y, wind_stress_x, current_x
    optional :: wind_y, wind_stress_x, current_x
    include "floelink_exchange_rank3.inc"

    inputs(1) = view("wind_x", wind_x)
    if (present(wind_y)) inputs(2) = view("wind_y", wind_y)
    if (present(wind_stress_x)) inputs(3) = view("wind_stress_x", wind_stress_x)
    if (present(current_x)) inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine

  subroutine tiles_by_stress(self, seconds, no_wind_x, wind_y, wind_stress_x, wind_stress_y, &
      current_x, current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, mass, &
      ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, air_stress_y, &
      ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = dp
    type(left_out), intent(in), optional :: no_wind_x
    real(wp), intent(in), target, dimension(:, :, :) :: wind_y, wind_stress_x, current_x
    optional :: wind_y, current_x
    include "floelink_exchange_rank3.inc"

    if (present(no_wind_x)) continue
    if (present(wind_y)) inputs(2) = view("wind_y", wind_y)
    inputs(3) = view("wind_stress_x", wind_stress_x)
    if (present(current_x)) inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine

  subroutine tiles_by_current(self, seconds, no_wind_x, wind_y, no_wind_stress_x, wind_stress_y, &
      current_x, current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, mass, &
      ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, air_stress_y, &
      ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = dp
    type(left_out), intent(in), optional :: no_wind_x, no_wind_stress_x
    real(wp), intent(in), target, dimension(:, :, :) :: wind_y, current_x
    optional :: wind_y
    include "floelink_exchange_rank3.inc"

    if (present(no_wind_x) .or. present(no_wind_stress_x)) continue
    if (present(wind_y)) inputs(2) = view("wind_y", wind_y)
    inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine

  subroutine exchange_tiles_float(self, seconds, wind_x, wind_y, wind_stress_x, wind_stress_y, &
      current_x, current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, mass, &
      ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, air_stress_y, &
      ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = c_float
    real(wp), intent(in), target, dimension(:, :, :) :: wind_x, wind_y, wind_stress_x, current_x
    optional :: wind_x, wind_y, wind_stress_x, current_x
    include "floelink_exchange_rank3.inc"

    if (present(wind_x)) inputs(1) = view("wind_x", wind_x)
    if (present(wind_y)) inputs(2) = view("wind_y", wind_y)
    if (present(wind_stress_x)) inputs(3) = view("wind_stress_x", wind_stress_x)
    if (present(current_x)) inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine

  subroutine tiles_float_by_wind(self, seconds, wind_x, wind_y, wind_stress_x, wind_stress_y, &
      current_x, current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, mass, &
      ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, air_stress_y, &
      ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = c_float
    real(wp), intent(in), target, dimension(:, :, :) :: wind_x, wind_y, wind_stress_x, current_x
    optional :: wind_y, wind_stress_x, current_x
    include "floelink_exchange_rank3.inc"

    inputs(1) = view("wind_x", wind_x)
    if (present(wind_y)) inputs(2) = view("wind_y", wind_y)
    if (present(wind_stress_x)) inputs(3) = view("wind_stress_x", wind_stress_x)
    if (present(current_x)) inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine

  subroutine tiles_float_by_stress(self, seconds, no_wind_x, wind_y, wind_stress_x, wind_stress_y, &
      current_x, current_y, ssh, growth_rate, area_rate, concentration, thickness, volume, mass, &
      ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, air_stress_y, &
      ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = c_float
    type(left_out), intent(in), optional :: no_wind_x
    real(wp), intent(in), target, dimension(:, :, :) :: wind_y, wind_stress_x, current_x
    optional :: wind_y, current_x
    include "floelink_exchange_rank3.inc"

    if (present(no_wind_x)) continue
    if (present(wind_y)) inputs(2) = view("wind_y", wind_y)
    inputs(3) = view("wind_stress_x", wind_stress_x)
    if (present(current_x)) inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine

  subroutine tiles_float_by_current(self, seconds, no_wind_x, wind_y, no_wind_stress_x, &
      wind_stress_y, current_x, current_y, ssh, growth_rate, area_rate, concentration, thickness, &
      volume, mass, ice_velocity_x, ice_velocity_y, ocean_stress_x, ocean_stress_y, air_stress_x, &
      air_stress_y, ocean_drag, stress_divergence_x, stress_divergence_y, applied_growth_rate, &
      applied_area_rate, floe_diameter, stat, wave_height, wave_period, wave_direction, &
      inflow_concentration, inflow_thickness, initial_concentration, initial_thickness, &
      initial_volume, initial_ice_velocity_x, initial_ice_velocity_y, stress_xx, stress_yy, &
      stress_xy, divergence, shear, damage, ridging_rate, cell_area, slope_x, slope_y, snow_mass, &
      depth, area_transport_x, area_transport_y, volume_transport_x, volume_transport_y, &
      ocean_stress_magnitude, seabed_stress_x, seabed_stress_y, closing_rate, opening_rate, &
      strength, water_drag_coefficient, air_drag_coefficient, advection_velocity_x, &
      advection_velocity_y)
    integer, parameter :: wp = c_float
    type(left_out), intent(in), optional :: no_wind_x, no_wind_stress_x
    real(wp), intent(in), target, dimension(:, :, :) :: wind_y, current_x
    optional :: wind_y
    include "floelink_exchange_rank3.inc"

    if (present(no_wind_x) .or. present(no_wind_stress_x)) continue
    if (present(wind_y)) inputs(2) = view("wind_y", wind_y)
    inputs(5) = view("current_x", current_x)
    include "floelink_exchange_body.inc"
  end subroutine
