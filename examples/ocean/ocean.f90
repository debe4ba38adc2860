!> Wind blows along a band of ice. The rough ice passes more of it to the water than the open sea
!> takes, so the Ekman transport diverges at the southern edge, and deep water rises there.
program ocean
  use floelink
  use domain
  use history
  use water
  implicit none

  real(dp), parameter :: dt = 600, hours = 24, full_wind = -10, ramp = 12*3600
  !> Air density times the drag coefficient of open water, in kg/m3.
  real(dp), parameter :: open_drag = 1.3_dp*1.2e-3_dp

  type(floelink_model) :: ice
  real(dp), allocatable, dimension(:, :) :: wind, stress_x, stress_y, cover, open_water
  real(dp) :: speed, gained(2) = 0, before(2), lost(2)
  integer :: i, j, n

  call start_domain()
  call start_water()
  call make(wind)
  call make(stress_x)
  call make(stress_y)
  call make(cover)
  call make(open_water)

  call ice%init("ice.toml", nx=nx, ny=ny, dx=dx, dy=dy, periodic_x=.true., &
                mask=reshape([((is_sea(i, j), i=1, nx), j=first, last)], [nx, last - first + 1]), &
                comm=communicator, tile_start=[1, first])
  call ice%declare("*", points=floelink_c_grid, indexing=floelink_north_east, halo=halo)

  call open_history("ocean.nc")
  do n = 1, nint(hours*3600/dt)
    speed = full_wind*min(1.0_dp, n*dt/ramp)
    wind = speed
    call ice%exchange(dt, wind_x=wind, current_x=u, current_y=v, &
                      ssh=-rise*reduced_gravity/gravity, &
                      ocean_stress_x=stress_x, ocean_stress_y=stress_y, concentration=cover)

    before = momentum()
    call push(stress_x, stress_y, dt)
    gained = gained + (momentum() - before)

    call fill_halo(cover)
    open_water(1:nx, :) = 1 - (cover(1:nx, :) + cover(2:nx + 1, :))/2
    call push(open_water*open_drag*abs(speed)*speed, 0*open_water, dt)
    call flow(dt)
    if (modulo(nint(n*dt), 3*3600) == 0) call write_history(n*dt, rise, u, v, cover)
  end do
  call close_history()

  ! What the ice would have by now if there were no water, less what it has.
  lost = total("air_impulse") + total("coriolis_impulse") + total("tilt_impulse") &
         + total("coast_impulse") - total("momentum")
  if (is_root) then
    print "(a, 2es23.14)", "the ocean gained (N s):", gained
    print "(a, 2es23.14)", "the ice lost (N s):    ", lost
  end if
  call ice%finalize()
  call stop_rows()

contains

  function total(name)
    character(*), intent(in) :: name
    real(dp) :: total(2)

    total(1) = ice%budget(name//"_x")
    total(2) = ice%budget(name//"_y")
  end function
end program
