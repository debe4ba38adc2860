!> floelink as the momentum solver of FESOM2's sea ice. docs/fesom.md says where FESOM calls it.
module floelink_fesom
  use floelink
  use MOD_ICE, only: t_ice
  use MOD_MESH, only: t_mesh
  use MOD_PARTIT, only: t_partit
  use o_PARAM, only: density_0, rad
  implicit none
  private

  public :: floelink_solve, floelink_stress_ocean, floelink_write_restart

  integer, parameter :: dp = kind(1d0)
  character(*), parameter :: case_file = "floelink.toml"
  !> As in FESOM's own solvers, less cover than this has no momentum.
  real(dp), parameter :: least_cover = 0.01_dp
  real(dp), parameter :: day = 86400

  type(floelink_model), save :: floes
  logical, save :: has_started = .false., is_first_rank = .false.
  !> Of the ice on the ocean in the last step, per area of the node's cell.
  real(dp), allocatable, save :: stress(:, :)

contains

  !> In place of the choice of EVP, within ice_timestep.
  subroutine floelink_solve(ice, partit, mesh)
    type(t_ice), intent(inout) :: ice
    type(t_partit), intent(in) :: partit
    type(t_mesh), intent(in) :: mesh

    if (.not. has_started) call start(ice, partit, mesh)
    call set_ice(ice)
    call set_surroundings(ice)
    call floes%step(ice%ice_dt)
    ice%uice_old = ice%uice
    ice%vice_old = ice%vice
    ice%uice = got("advection_velocity_x")
    ice%vice = got("advection_velocity_y")
    stress(:, 1) = got("ocean_stress_x")
    stress(:, 2) = got("ocean_stress_y")
    ice%work%ice_strength = got("strength")
    call on_elements(got("stress_xx"), ice%work%sigma11)
    call on_elements(got("stress_yy"), ice%work%sigma22)
    call on_elements(got("stress_xy"), ice%work%sigma12)

  contains

    subroutine on_elements(field, means)
      real(dp), intent(in) :: field(:)
      real(kind(ice%uice)), intent(inout) :: means(:)
      integer :: k

      do k = 1, partit%myDim_elem2D
        means(k) = sum(field(mesh%elem2D_nodes(:3, k)))/3
      end do
    end subroutine
  end subroutine

  !> In oce_fluxes_mom, between its loop over nodes and that over elements.
  subroutine floelink_stress_ocean(ice, mesh)
    use o_ARRAYS, only: stress_atmoce_x, stress_atmoce_y, stress_node_surf
    type(t_ice), intent(inout) :: ice
    type(t_mesh), intent(in) :: mesh
    real(dp) :: cover
    integer :: n

    if (.not. has_started) return
    do n = 1, size(stress, 1)
      if (mesh%ulevels_nod2D(n) > 1) cycle
      cover = ice%data(1)%values(n)
      stress_node_surf(:, n) = stress(n, :) + (1 - cover)*[stress_atmoce_x(n), stress_atmoce_y(n)]
      ! For the history.
      ice%stress_iceoce_x(n) = stress(n, 1)/max(cover, least_cover)
      ice%stress_iceoce_y(n) = stress(n, 2)/max(cover, least_cover)
    end do
  end subroutine

  !> In write_initial_conditions, whenever FESOM writes any kind of restart.
  subroutine floelink_write_restart()
    use g_config, only: RestartOutPath

    if (has_started) call floes%save(restart_name(RestartOutPath, 0.0_dp))
  end subroutine

  !> With its halo.
  function got(name) result(field)
    character(*), intent(in) :: name
    real(dp) :: field(size(stress, 1))

    field = 0
    call floes%get(name, field)
  end function

  subroutine set_ice(ice)
    type(t_ice), intent(in) :: ice
    logical :: has_ice(size(stress, 1))

    associate (cover => ice%data(1)%values, volume => ice%data(2)%values, &
               snow => ice%data(3)%values)
      has_ice = cover >= least_cover .and. volume > 0
      call floes%set("concentration", cover*merge(1, 0, has_ice))
      call floes%set("volume", volume*merge(1, 0, has_ice))
      call floes%set("snow_mass", ice%thermo%rhosno*snow*merge(1, 0, has_ice .and. snow > 0))
    end associate
  end subroutine

  subroutine set_surroundings(ice)
    use g_config, only: max_ice_loading, use_floatice, which_ALE
    type(t_ice), intent(in) :: ice
    real(kind(ice%uice)) :: draught(size(stress, 1))

    ! Ice that presses the sea down would otherwise slide into its own hollow.
    draught = 0
    if (use_floatice .and. which_ALE /= "linfs") draught = min(max_ice_loading, &
      (ice%thermo%rhoice*ice%data(2)%values + ice%thermo%rhosno*ice%data(3)%values)* &
      ice%thermo%inv_rhowat)
    call floes%set("ssh", ice%srfoce_ssh + draught)
    call floes%set("current_x", ice%srfoce_u)
    call floes%set("current_y", ice%srfoce_v)
    call floes%set("wind_stress_x", ice%stress_atmice_x)
    call floes%set("wind_stress_y", ice%stress_atmice_y)
  end subroutine

  subroutine tell(level, text)
    integer, intent(in) :: level
    character(*), intent(in) :: text

    if (.not. is_first_rank) return
    if (level == floelink_warning) then
      print "(2a)", "floelink: warning: ", text
    else
      print "(2a)", "floelink: ", text
    end if
  end subroutine

  !> The keys of the case that FESOM's namelists decide.
  function constants(ice) result(lines)
    type(t_ice), intent(in) :: ice
    character(:), allocatable :: lines

    lines = floelink_setting("ice.state", "host")// &
            floelink_setting("ice.density", ice%thermo%rhoice)// &
            floelink_setting("grid.slip", "none")// &
            floelink_setting("drag.water_density", density_0)// &
            floelink_setting("drag.water_skin", ice%cd_oce_ice)// &
            floelink_setting("drag.turning_angle", ice%theta_io/rad)// &
            floelink_setting("ridging.law", "thickening")// &
            floelink_setting("ridging.strength", ice%pstar)// &
            floelink_setting("ridging.concentration_factor", ice%c_pressure)// &
            floelink_setting("forcing.sea_surface_tilt", "ssh")
  end function

  subroutine start(ice, partit, mesh)
    use g_config, only: alphaEuler, betaEuler, cartesian, cyclic_length, gammaEuler, r_restart, &
      RestartInPath
    type(t_ice), intent(in) :: ice
    type(t_partit), intent(in) :: partit
    type(t_mesh), intent(in) :: mesh
    character(:), allocatable :: settings, path
    logical :: has_case, has_floes
    ! Left unallocated, it is no argument.
    integer, allocatable :: comm
    integer :: nodes, n

    is_first_rank = partit%mype == 0
    if (cartesian .or. cyclic_length/rad < 359.999_dp) &
      error stop "floelink: the mesh must lie on the sphere, with a cyclic_length of 360"
    inquire (file=case_file, exist=has_case)
    settings = constants(ice)
    if (.not. has_case) settings = settings//floelink_setting("preset", "pack-ice")
    if (partit%npes > 1) comm = partit%MPI_COMM_FESOM
    nodes = partit%myDim_nod2D + partit%eDim_nod2D
    call floes%init_mesh(case_file(:merge(len(case_file), 0, has_case)), &
                         mesh%elem2D_nodes(:3, :partit%myDim_elem2D), floelink_nodes, &
                         longitude=real(mesh%coord_nod2D(1, :nodes)/rad, dp), &
                         latitude=real(mesh%coord_nod2D(2, :nodes)/rad, dp), &
                         pole=real([alphaEuler, -betaEuler, -gammaEuler]/rad + [-90, 90, 90], dp), &
                         area=real(mesh%area(1, :nodes), dp), &
                         mask=mesh%ulevels_nod2D(:nodes) == 1, &
                         node_ids=partit%myList_nod2D(:nodes), &
                         owned=[(n <= partit%myDim_nod2D, n=1, nodes)], &
                         comm=comm, settings=settings)
    call floes%set_log(tell)
    call tell(floelink_information, "these do not act: whichEVP, ellipse, delta_min, "// &
              "evp_rheol_steps, alpha_evp, beta_evp, c_aevp")
    allocate (stress(nodes, 2))
    has_started = .true.
    if (.not. r_restart) return
    path = restart_name(RestartInPath, real(ice%ice_dt, dp))
    inquire (file=path, exist=has_floes)
    if (has_floes) call floes%restore(path)
    if (.not. has_floes) call tell(floelink_warning, path//" is missing, so new floes are seeded")
  end subroutine

  !> Of the floes as they were some seconds before the end of this step: by year, day and second.
  function restart_name(folder, earlier) result(path)
    use g_clock, only: daynew, ndpyr, timenew, yearnew
    use g_config, only: runid
    character(*), intent(in) :: folder
    real(dp), intent(in) :: earlier
    character(:), allocatable :: path
    character(32) :: date
    integer :: second, year

    second = nint((daynew - 1)*day + timenew - earlier)
    year = yearnew + second/nint(ndpyr*day)
    second = modulo(second, nint(ndpyr*day))
    write (date, '(i0.4, "-", i3.3, "-", i5.5)') year, second/nint(day) + 1, mod(second, nint(day))
    path = trim(folder)//trim(runid)//".floelink."//trim(date)//".nc"
  end function
end module
