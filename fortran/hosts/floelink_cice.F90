!> floelink as the dynamics and transport of CICE. docs/hosts.md says where CICE calls it.
module floelink_cice
  use floelink
  use ice_blocks, only: block, get_block, nghost, nx_block, ny_block
  use ice_boundary, only: ice_HaloUpdate
  use ice_constants, only: field_loc_center, field_loc_Eface, field_loc_NEcorner, &
    field_loc_Nface, field_type_scalar, field_type_vector
  use ice_domain, only: blocks_ice, ew_boundary_type, halo_info, nblocks, ns_boundary_type
  use ice_domain_size, only: max_blocks, ncat, nx_global, ny_global
  use ice_exit, only: abort_ice
  use ice_fileunits, only: nu_diag
  use ice_grid, only: grid_average_X2Y, tmask
  use ice_kinds_mod, only: dp => dbl_kind
  use ice_state, only: aice0, aicen, trcrn, vicen, vsnon
  use icepack_intfc, only: icepack_query_parameters
  implicit none
  private

  public :: floelink_step_dyn, floelink_write_restart

  character(*), parameter :: case_file = "floelink.toml"

  type(floelink_model), save :: ice
  logical, save :: has_started = .false.

contains

  !> In place of step_dyn_horiz.
  subroutine floelink_step_dyn(dt)
    use ice_flux, only: init_history_dyn
    use ice_timers, only: ice_timer_start, ice_timer_stop, timer_advect, timer_dynamics
    real(dp), intent(in) :: dt

    call ice_timer_start(timer_dynamics)
    call init_history_dyn()
    if (.not. has_started) call start()
    call set_air()
    call set_ocean()
    call set_ice()
    call ice%step(dt)
    call take_motion()
    call take_stresses()
    call ice_timer_stop(timer_dynamics)
    call ice_timer_start(timer_advect)
    call transport(dt)
    call ice_timer_stop(timer_advect)
  end subroutine

  !> Beside dumpfile.
  subroutine floelink_write_restart()
    if (has_started) call ice%save(restart_path(0))
  end subroutine

  ! ---- Between CICE's arrays, which may have spare blocks, and floelink ----

  subroutine set(name, field)
    character(*), intent(in) :: name
    real(dp), intent(in) :: field(:, :, :)

    call ice%set(name, field(:, :, :nblocks))
  end subroutine

  !> Its halos hold zero.
  function got(name) result(field)
    character(*), intent(in) :: name
    real(dp) :: field(nx_block, ny_block, max_blocks)

    field = 0
    call ice%get(name, field(:, :, :nblocks))
  end function

  !> A vector with its halos, at the points that are declared for it.
  subroutine get_vector(name, x, y, x_points, y_points)
    character(*), intent(in) :: name
    real(dp), intent(out) :: x(:, :, :), y(:, :, :)
    integer, intent(in) :: x_points, y_points

    x = got(name//"_x")
    y = got(name//"_y")
    call ice_HaloUpdate(x, halo_info, x_points, field_type_vector)
    call ice_HaloUpdate(y, halo_info, y_points, field_type_vector)
  end subroutine

  !> A state or a flux from some of CICE's points, at the centres.
  function centred(kind, field, points) result(mean)
    character(*), intent(in) :: kind, points
    real(dp), intent(in) :: field(:, :, :)
    real(dp) :: mean(nx_block, ny_block, max_blocks)

    call grid_average_X2Y(kind, field, points, mean, "T")
  end function

  !> Without halos.
  function inner(field) result(cells)
    real(dp), intent(in) :: field(:, :, :)
    real(dp) :: cells(nx_block - 2*nghost, ny_block - 2*nghost, nblocks)

    cells = field(1 + nghost:nx_block - nghost, 1 + nghost:ny_block - nghost, :nblocks)
  end function

  ! ---- Starting ----

  subroutine tell(level, text)
    use ice_communicate, only: master_task, my_task
    integer, intent(in) :: level
    character(*), intent(in) :: text

    if (my_task /= master_task) return
    if (level == floelink_warning) then
      write (nu_diag, "(2a)") "floelink: warning: ", text
    else
      write (nu_diag, "(2a)") "floelink: ", text
    end if
  end subroutine

  subroutine refuse(is_wrong, why)
    logical, intent(in) :: is_wrong
    character(*), intent(in) :: why

    if (is_wrong) call abort_ice(error_message="floelink: "//why)
  end subroutine

  subroutine check_options()
    use ice_dyn_shared, only: kdyn, kridge, seabed_stress, seabed_stress_method
    use ice_grid, only: grid_atm_dynu, grid_ice, grid_ocn_dynu
    use ice_transport_driver, only: advection
    logical :: formdrag

    call icepack_query_parameters(formdrag_out=formdrag)
    call refuse(min(kdyn, kridge) < 1 .or. advection == "none", &
                "kdyn, kridge and ktransport must be on")
    call refuse(formdrag, "the water's drag must be constant: set formdrag = .false.")
    call refuse(any([grid_ice, grid_atm_dynu, grid_ocn_dynu] == "CD") .or. &
                any([grid_atm_dynu, grid_ocn_dynu] == "NE"), "the CD grid is not handled")
    call refuse(seabed_stress .and. seabed_stress_method /= "LKD", &
                "seabed_stress_method must be 'LKD'")
  end subroutine

  !> The keys of the case that CICE's namelist decides.
  function constants(is_flat) result(lines)
    use ice_dyn_shared, only: alphab, coriolis, k1, k2, seabed_stress, ssh_stress, threshold_hw
    logical, intent(in) :: is_flat
    character(:), allocatable :: lines
    real(dp) :: rhoi, rhow, dragio, Pstar
    integer :: kstrength

    call icepack_query_parameters(rhoi_out=rhoi, rhow_out=rhow, dragio_out=dragio, &
                                  Pstar_out=Pstar, kstrength_out=kstrength)
    lines = floelink_setting("ice.state", "host")//floelink_setting("ice.density", rhoi)// &
            floelink_setting("drag.water_density", rhow)// &
            floelink_setting("drag.water_skin", dragio)// &
            floelink_setting("ridging.law", "thickening")// &
            floelink_setting("forcing.sea_surface_tilt", &
                             merge("geostrophic", "ssh        ", ssh_stress == "geostrophic"))
    if (kstrength == 0) lines = lines//floelink_setting("ridging.strength", Pstar)
    if (seabed_stress) lines = lines//floelink_setting("seabed.keel_ratio", k1)// &
                               floelink_setting("seabed.friction", k2)// &
                               floelink_setting("seabed.concentration_factor", alphab)// &
                               floelink_setting("seabed.deepest", threshold_hw)
    select case (coriolis)
    case ("constant"); lines = lines//floelink_setting("forcing.coriolis", 1.46e-4_dp)
    case ("zero"); lines = lines//floelink_setting("forcing.coriolis", 0.0_dp)
    case default; call refuse(is_flat, "a rectangular grid needs coriolis = 'constant' or 'zero'")
    end select
  end function

  subroutine make_model()
    use ice_communicate, only: get_num_procs, MPI_COMM_ICE
    use ice_grid, only: dxrect, dyrect, grid_type, scale_dxdy, tarea, TLAT, TLON
    real(dp), parameter :: metres_in_cm = 0.01_dp
    integer :: starts(2, nblocks), sizes(2, nblocks), k
    ! Left unallocated, it is no argument.
    integer, allocatable :: comm
    character(:), allocatable :: path
    type(block) :: tile
    real(dp) :: degrees
    logical :: has_case, is_walled(2), is_open(2)

    inquire (file=case_file, exist=has_case)
    path = case_file(:merge(len(case_file), 0, has_case))
    if (get_num_procs() > 1) comm = MPI_COMM_ICE
    do k = 1, nblocks
      tile = get_block(blocks_ice(k), k)
      starts(:, k) = [tile%i_glob(tile%ilo), tile%j_glob(tile%jlo)]
      sizes(:, k) = [tile%ihi - tile%ilo + 1, tile%jhi - tile%jlo + 1]
    end do
    is_walled = [ew_boundary_type, ns_boundary_type] == "closed"
    is_open = .not. is_walled .and. [ew_boundary_type /= "cyclic", &
                                     ns_boundary_type /= "cyclic" .and. ns_boundary_type(:7) /= "tripole"]
    call refuse(any(is_walled) .and. any(is_open), "the edges must be all open or all closed")
    if (grid_type == "rectangular") then
      call refuse(scale_dxdy, "a rectangular grid must have equal cells")
      call ice%init_tiles(path, nx_global, ny_global, starts, sizes, rest_is_land=.true., &
                          dx=dxrect*metres_in_cm, dy=dyrect*metres_in_cm, &
                          mask=inner(merge(1.0_dp, 0.0_dp, tmask)), &
                          periodic_x=ew_boundary_type == "cyclic", &
                          periodic_y=ns_boundary_type == "cyclic", open=any(is_open), &
                          comm=comm, settings=constants(is_flat=.true.))
    else
      call icepack_query_parameters(rad_to_deg_out=degrees)
      call ice%init_tiles(path, nx_global, ny_global, starts, sizes, rest_is_land=.true., &
                          longitude=inner(TLON*degrees), latitude=inner(TLAT*degrees), &
                          area=inner(tarea), mask=inner(merge(1.0_dp, 0.0_dp, tmask)), &
                          open=any(is_open), comm=comm, settings=constants(is_flat=.false.))
    end if
    call ice%set_log(tell)
    call ice%declare("*", halo=nghost)
  end subroutine

  !> Beside CICE's own restart file of so many seconds ago.
  function restart_path(seconds) result(path)
    use ice_calendar, only: mday, mmonth, msec, myear, update_date
    use ice_restart_shared, only: restart_dir, restart_file
    integer, intent(in) :: seconds
    character(:), allocatable :: path
    character(32) :: stamp
    integer :: date(4)

    date = [myear, mmonth, mday, msec]
    call update_date(date(1), date(2), date(3), date(4), dsec=-seconds)
    write (stamp, '(i0.4, 2("-", i2.2), "-", i5.5)') date
    path = trim(restart_dir)//trim(restart_file)//".floelink."//trim(stamp)//".nc"
  end function

  !> A run that continues goes on with its floes. Any other seeds CICE's ice.
  subroutine start()
    use ice_calendar, only: dt
    use ice_restart_shared, only: runtype
    use ice_state, only: uvel, vvel

    call check_options()
    call make_model()
    has_started = .true.
    if (runtype == "continue") then
      ! The calendar is already at the end of this step.
      call ice%restore(restart_path(nint(dt)))
    else
      call set("ice_velocity_x", centred("S", uvel, "U"))
      call set("ice_velocity_y", centred("S", vvel, "U"))
    end if
  end subroutine

  ! ---- Dynamics ----

  !> CICE's stress of the air is per cell area, for the ice that there was as the step began.
  subroutine set_air()
    use ice_flux, only: strairxT, strairyT, strax, stray
    use ice_grid, only: grid_atm_dynu, grid_atm_dynv
    use ice_state, only: aice_init
    real(dp) :: cover(nx_block, ny_block, max_blocks)
    logical :: calc_strair

    call icepack_query_parameters(calc_strair_out=calc_strair)
    cover = aice_init
    call ice_HaloUpdate(cover, halo_info, field_loc_center, field_type_scalar)
    if (calc_strair) then
      call set("wind_stress_x", per_ice(strairxT, cover))
      call set("wind_stress_y", per_ice(strairyT, cover))
    else
      call set("wind_stress_x", &
               per_ice(centred("F", strax, grid_atm_dynu), centred("F", cover, grid_atm_dynu)))
      call set("wind_stress_y", &
               per_ice(centred("F", stray, grid_atm_dynv), centred("F", cover, grid_atm_dynv)))
    end if
  end subroutine

  !> A stress over the cover. Open water takes that of the ice around it, since the floes at the
  !> edge feel its value too.
  function per_ice(stress, cover) result(field)
    real(dp), intent(in) :: stress(:, :, :), cover(:, :, :)
    real(dp), dimension(nx_block, ny_block, max_blocks) :: field, amounts, areas
    real(dp) :: puny, area
    integer :: i, j, k, reach

    call icepack_query_parameters(puny_out=puny)
    amounts = merge(stress, 0.0_dp, tmask)
    areas = merge(cover, 0.0_dp, tmask)
    call ice_HaloUpdate(amounts, halo_info, field_loc_center, field_type_vector, fillValue=0.0_dp)
    call ice_HaloUpdate(areas, halo_info, field_loc_center, field_type_scalar, fillValue=0.0_dp)
    field = 0
    do k = 1, nblocks
      do j = 2, ny_block - 1
        do i = 2, nx_block - 1
          reach = merge(0, 1, areas(i, j, k) > puny)
          area = sum(areas(i - reach:i + reach, j - reach:j + reach, k))
          if (area > puny) field(i, j, k) = &
            sum(amounts(i - reach:i + reach, j - reach:j + reach, k))/area
        end do
      end do
    end do
  end function

  subroutine set_ocean()
    use ice_dyn_shared, only: seabed_stress, ssh_stress
    use ice_flux, only: hwater, ss_tltx, ss_tlty, uocn, vocn
    use ice_grid, only: grid_ocn_dynu, grid_ocn_dynv

    call set_vector("current", uocn, vocn)
    if (ssh_stress /= "geostrophic") call set_vector("slope", ss_tltx, ss_tlty)
    if (seabed_stress) call set("depth", hwater)

  contains

    subroutine set_vector(name, x, y)
      character(*), intent(in) :: name
      real(dp), intent(inout) :: x(:, :, :), y(:, :, :)

      call ice_HaloUpdate(x, halo_info, location(grid_ocn_dynu), field_type_vector)
      call ice_HaloUpdate(y, halo_info, location(grid_ocn_dynv), field_type_vector)
      call set(name//"_x", centred("S", x, grid_ocn_dynu))
      call set(name//"_y", centred("S", y, grid_ocn_dynv))
    end subroutine

    integer function location(points)
      character(*), intent(in) :: points

      select case (points)
      case ("U"); location = field_loc_NEcorner
      case ("E"); location = field_loc_Eface
      case ("N"); location = field_loc_Nface
      case default; location = field_loc_center
      end select
    end function
  end subroutine

  subroutine set_ice()
    real(dp) :: rhos

    call icepack_query_parameters(rhos_out=rhos)
    call set("concentration", sum(aicen, 3))
    call set("volume", sum(vicen, 3))
    call set("snow_mass", rhos*sum(vsnon, 3))
  end subroutine

  !> The velocity on CICE's grids, and the strain for its history.
  subroutine take_motion()
    use ice_grid, only: grid_ice
    use ice_state, only: divu, shear, uvel, uvelE, vvel, vvelN

    if (grid_ice == "C") then
      call ice%declare("ice_velocity", points=floelink_c_grid, halo=nghost)
      call get_vector("ice_velocity", uvelE, vvelN, field_loc_Eface, field_loc_Nface)
    end if
    call ice%declare("ice_velocity", points=floelink_b_grid, halo=nghost)
    call get_vector("ice_velocity", uvel, vvel, field_loc_NEcorner, field_loc_NEcorner)
    divu = got("divergence")
    shear = got("shear")
  end subroutine

  !> CICE's stress of the ocean is that on the ice. Its thermodynamics and its coupler take the one
  !> at the centres, and the others are for its history.
  subroutine take_stresses()
    use ice_flux, only: strairxU, strairyU, stress12_1, stressm_1, stressp_1, strintxU, strintyU, &
      strocnxT_iavg, strocnxU, strocnyT_iavg, strocnyU, taubxU, taubyU
    use ice_state, only: strength
    use icepack_intfc, only: icepack_ice_strength
    real(dp), dimension(nx_block, ny_block, max_blocks) :: xx, yy
    integer :: i, j, k

    call ice%declare("ocean_stress", halo=nghost, per_ice_area=.true.)
    strocnxT_iavg = -got("ocean_stress_x")
    strocnyT_iavg = -got("ocean_stress_y")
    call at_corners("ocean_stress", strocnxU, strocnyU)
    strocnxU = -strocnxU
    strocnyU = -strocnyU
    call at_corners("air_stress", strairxU, strairyU)
    call at_corners("stress_divergence", strintxU, strintyU)
    call at_corners("seabed_stress", taubxU, taubyU)

    xx = got("stress_xx")
    yy = got("stress_yy")
    stressp_1 = xx + yy
    stressm_1 = xx - yy
    stress12_1 = got("stress_xy")
    ! The history divides the principal stresses by the strength of CICE's own formula.
    strength = 0
    do k = 1, nblocks
      do j = 1 + nghost, ny_block - nghost
        do i = 1 + nghost, nx_block - nghost
          if (.not. tmask(i, j, k)) cycle
          call icepack_ice_strength(aice=sum(aicen(i, j, :, k)), vice=sum(vicen(i, j, :, k)), &
                                    aice0=aice0(i, j, k), aicen=aicen(i, j, :, k), &
                                    vicen=vicen(i, j, :, k), strength=strength(i, j, k))
        end do
      end do
    end do

  contains

    subroutine at_corners(name, x, y)
      character(*), intent(in) :: name
      real(dp), intent(out) :: x(:, :, :), y(:, :, :)

      call ice%declare(name, points=floelink_b_grid, halo=nghost)
      call get_vector(name, x, y, field_loc_NEcorner, field_loc_NEcorner)
    end subroutine
  end subroutine

  ! ---- Transport ----

  !> The amount per cell area of each tracer of a category.
  function amounts_of(category) result(amounts)
    use ice_state, only: n_trcr_strata, nt_strata, trcr_base
    integer, intent(in) :: category
    real(dp) :: amounts(nx_block, ny_block, nblocks, size(trcr_base, 1))
    integer :: tracer, stratum

    associate (n => category, own => trcrn(:, :, :, category, :nblocks))
      do tracer = 1, size(amounts, 4)
        amounts(:, :, :, tracer) = own(:, :, tracer, :)* &
                                   (trcr_base(tracer, 1)*aicen(:, :, n, :nblocks) + &
                                    trcr_base(tracer, 2)*vicen(:, :, n, :nblocks) + &
                                    trcr_base(tracer, 3)*vsnon(:, :, n, :nblocks))
        do stratum = 1, n_trcr_strata(tracer)
          amounts(:, :, :, tracer) = amounts(:, :, :, tracer)* &
                                     own(:, :, nt_strata(tracer, stratum), :)
        end do
      end do
    end associate
  end function

  !> Moves a category's area, volume or snow, with the `chosen` tracers. They all move upwind, so a
  !> cell's enthalpy and salinity are means of those that it was given.
  subroutine carry(with, base, amounts, chosen)
    character(*), intent(in) :: with
    real(dp), intent(inout) :: base(:, :, :), amounts(:, :, :, :)
    logical, intent(in) :: chosen(:)
    real(dp), allocatable :: layers(:, :, :, :)
    integer, allocatable :: tracers(:)
    integer :: k

    tracers = pack([(k, k=1, size(chosen))], chosen)
    allocate (layers(nx_block, ny_block, nblocks, 0:size(tracers)))
    layers(:, :, :, 0) = base(:, :, :nblocks)
    layers(:, :, :, 1:) = amounts(:, :, :, tracers)
    call ice%carry(with//"_upwind", layers)
    base(:, :, :nblocks) = layers(:, :, :, 0)
    amounts(:, :, :, tracers) = layers(:, :, :, 1:)
  end subroutine

  subroutine carry_category(n)
    use ice_flux, only: Tf
    use ice_state, only: n_trcr_strata, nt_strata, trcr_base, trcr_depend
    use icepack_intfc, only: icepack_compute_tracers
    integer, intent(in) :: n
    real(dp), allocatable :: amounts(:, :, :, :)
    integer :: i, j, k

    amounts = amounts_of(n)
    call carry("area", aicen(:, :, n, :), amounts, trcr_base(:, 1) > 0)
    call carry("volume", vicen(:, :, n, :), amounts, trcr_base(:, 2) > 0)
    call carry("area", vsnon(:, :, n, :), amounts, trcr_base(:, 3) > 0)
    do k = 1, nblocks
      do j = 1 + nghost, ny_block - nghost
        do i = 1 + nghost, nx_block - nghost
          if (.not. tmask(i, j, k)) cycle
          call icepack_compute_tracers(trcr_depend=trcr_depend, atrcrn=amounts(i, j, k, :), &
                                       aicen=aicen(i, j, n, k), vicen=vicen(i, j, n, k), &
                                       vsnon=vsnon(i, j, n, k), trcr_base=trcr_base, &
                                       n_trcr_strata=n_trcr_strata, nt_strata=nt_strata, &
                                       trcrn=trcrn(i, j, :, n, k), Tf=Tf(i, j, k))
        end do
      end do
    end do
  end subroutine

  !> Icepack then ridges. It takes the divergence from the sum of ice and open water.
  subroutine transport(dt)
    use ice_bound_state, only: bound_state
    use ice_flux, only: rdg_conv, rdg_shear
    use icepack_intfc, only: icepack_query_tracer_sizes
    real(dp), intent(in) :: dt
    integer :: n, ntrcr

    do n = 1, ncat
      call carry_category(n)
    end do
    rdg_conv = got("closing_rate")
    rdg_shear = 0
    aice0 = max(1 - (got("opening_rate") - rdg_conv)*dt - sum(aicen, 3), 0.0_dp)
    call icepack_query_tracer_sizes(ntrcr_out=ntrcr)
    call bound_state(aicen, vicen, vsnon, ntrcr, trcrn)
  end subroutine
end module
