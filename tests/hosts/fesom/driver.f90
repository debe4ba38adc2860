! Takes the adapter through the case that its argument names. The mesh lies about 90°E on the
! rotated equator, which is 50°E on the true one; or for `drift` about the true north pole.
program driver
  use floelink_fesom
  use g_clock
  use g_config
  use MOD_ICE
  use MOD_MESH
  use MOD_PARTIT
  use o_ARRAYS
  use o_PARAM
  implicit none
  integer, parameter :: side = 15, nodes = side*side, middle = (nodes + 1)/2
  real(wp), parameter :: radius = 6371e3_wp, spacing = 0.2_wp*rad
  type(t_ice) :: ice
  type(t_mesh) :: mesh
  type(t_partit) :: partit
  character(20) :: name
  real(wp) :: drag, turning, speed, angle, zero(nodes) = 0, saved(nodes)
  integer :: unit, n

  call get_command_argument(1, name)
  if (name == "drift") call lay_out(180*rad, 75*rad)
  if (name /= "drift") call lay_out(90*rad, 0.0_wp)
  drag = density_0*ice%cd_oce_ice
  ! Clear of the coast.
  where ([(max(abs(mod(n, side) - 7), abs(n/side - 7)) > 5, n=0, nodes - 1)]) ice%data(1)%values = 0
  select case (name)
  case ("drift")
    ice%data(3)%values = 0.1_wp
    ice%stress_atmice_x = 0.1_wp
    stress_atmoce_y = 0.2_wp
    call run(10)
    turning = 2*7.292115e-5_wp*(910 + 290*0.1_wp/0.4_wp)
    speed = sqrt((hypot(turning**2, 2*drag*0.1_wp) - turning**2)/2)/drag
    angle = -atan(turning/(drag*speed))
    call check("drift along x", ice%uice(middle), speed*cos(angle), 0.01_wp*speed)
    call check("drift along y", ice%vice(middle), speed*sin(angle), 0.01_wp*speed)
    call check("stress along x", stress_node_surf(1, middle), 0.4_wp*drag*speed**2*cos(angle), 4e-4_wp)
    call check("stress along y", stress_node_surf(2, middle), &
               0.4_wp*drag*speed**2*sin(angle) + 0.6_wp*0.2_wp, 4e-4_wp)
  case ("slope")
    ice%srfoce_ssh = -1e-5_wp*radius*mesh%coord_nod2D(2, :)
    call run(10)
    speed = sqrt(910*9.81_wp*1e-5_wp/drag)
    call check("slide down a slope", ice%vice(middle), speed, 0.01_wp*speed)
  case ("hollow")
    use_floatice = .true.
    ice%data(2)%values = 0.4_wp + 10*abs(mesh%coord_nod2D(2, :))
    ice%srfoce_ssh = -910*ice%data(2)%values/1025
    call run(3)
    call check("rest in its own hollow", maxval(abs(ice%vice)), 0.0_wp, 1e-6_wp)
  case ("whole", "branch")
    ice%data(1)%values = 1
    ice%stress_atmice_x = 0.3_wp
    r_restart = name == "branch"
    if (.not. r_restart) call run(24)
    if (.not. r_restart) call floelink_write_restart()
    yearnew = 1951
    daynew = 1
    timenew = 0
    call run(3)
    open (newunit=unit, file="whole.bin", form="unformatted")
    if (.not. r_restart) write (unit) ice%uice
    if (r_restart) read (unit) saved
    if (r_restart) call check("go on into a new year", maxval(abs(ice%uice - saved)), 0.0_wp, 0.0_wp)
    call check("strength", ice%work%ice_strength(middle), 30000*0.4_wp, 600.0_wp)
  end select

contains

  subroutine lay_out(longitude, latitude)
    real(wp), intent(in) :: longitude, latitude
    integer :: k, first

    partit = t_partit(nodes, 2*(side - 1)**2, myList_nod2D=[(k, k=1, nodes)])
    allocate (mesh%coord_nod2D(2, nodes), mesh%area(1, nodes), mesh%elem2D_nodes(3, partit%myDim_elem2D))
    mesh%coord_nod2D(1, :) = longitude + [(mod(k, side) - 7, k=0, nodes - 1)]*spacing/cos(latitude)
    mesh%coord_nod2D(2, :) = latitude + [(k/side - 7, k=0, nodes - 1)]*spacing
    mesh%area = 0
    do k = 0, partit%myDim_elem2D - 1
      first = k/2/(side - 1)*side + mod(k/2, side - 1) + 1
      mesh%elem2D_nodes(:, k + 1) = first + [0, side + 1, merge(1, side, mod(k, 2) == 0)]
      associate (corners => mesh%elem2D_nodes(:, k + 1))
        mesh%area(1, corners) = mesh%area(1, corners) + (radius*spacing)**2/6* &
                                cos(sum(mesh%coord_nod2D(2, corners))/3)/cos(latitude)
      end associate
    end do
    mesh%ulevels_nod2D = [(1, k=1, nodes)]
    ice = t_ice(zero, zero, zero, zero, zero, zero, zero, zero, zero, zero, zero, &
                [tracer(zero + 0.4_wp), tracer(zero + 0.4_wp), tracer(zero)], &
                workspace(zero, [zero, zero], [zero, zero], [zero, zero]), constants())
    stress_atmoce_x = zero
    stress_atmoce_y = zero
    allocate (stress_node_surf(2, nodes))
  end subroutine

  subroutine run(steps)
    integer, intent(in) :: steps
    integer :: k

    do k = 1, steps
      timenew = timenew + ice%ice_dt
      call floelink_solve(ice, partit, mesh)
      call floelink_stress_ocean(ice, mesh)
    end do
  end subroutine

  include "../check.inc"
end program
