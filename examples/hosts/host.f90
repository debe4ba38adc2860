! The least that a Fortran host does: gfortran host.f90 $(pkg-config --cflags --libs floelink)
program host
  use floelink
  implicit none
  integer, parameter :: nx = 8, ny = 6
  real :: wind(nx, ny), speed(nx, ny), stress(nx, ny)
  type(floelink_model) :: ice
  character(4096) :: path = "ice.toml"
  integer :: hour

  if (command_argument_count() > 0) call get_command_argument(1, path)
  wind = 10

  call ice%init(path, nx=nx, ny=ny, dx=1e4, dy=1e4, periodic_x=.true., periodic_y=.true.)
  do hour = 1, 4
    call ice%set("wind_x", wind)
    call ice%step(3600)
    call ice%get("ice_velocity_x", speed)
    call ice%get("ocean_stress_x", stress)
    print "(a, i0, 2(a, f6.4), a)", "hour ", hour, ": stress ", stress(5, 4), " Pa, ice ", &
      speed(5, 4), " m/s"
  end do
  call ice%finalize()
end program
