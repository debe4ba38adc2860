!> floelink as the momentum solver of CICE. docs/cice.md says where CICE calls it.
module floelink_cice
  use floelink
  use ice_blocks, only: block, get_block, nghost, nx_block, ny_block
  use ice_boundary, only: ice_HaloUpdate
  use ice_communicate, only: master_task, my_task
  use ice_constants, only: field_loc_center, field_loc_Eface, field_loc_NEcorner, &
    field_loc_Nface, field_type_scalar, field_type_vector
  use ice_domain, only: blocks_ice, distrb_info, ew_boundary_type, halo_info, nblocks, &
    ns_boundary_type
  use ice_domain_size, only: max_blocks, nx_global, ny_global
  use ice_exit, only: abort_ice
  use ice_fileunits, only: nu_diag
  use ice_global_reductions, only: global_maxval
  use ice_grid, only: grid_average_X2Y, grid_ice, tmask
  use ice_kinds_mod, only: dp => dbl_kind
  use ice_state, only: aice, aice_init, strength, vice, vsno
  use icepack_intfc, only: icepack_query_parameters
  implicit none
  private

  public :: floelink_solve, floelink_step_dyn, floelink_write_restart

  character(*), parameter :: case_file = "floelink.toml"
  !> No ice grounds in water so deep, in m.
  real(dp), parameter :: deep = 1000

  !> Both components at the centres, with their halos.
  type vector
    real(dp), allocatable :: x(:, :, :), y(:, :, :)
  end type

  type(floelink_model), save :: ice
  logical, save :: has_started = .false.

contains

  !> In place of evp, within step_dyn_horiz.
  subroutine floelink_solve(dt)
    use ice_timers, only: ice_timer_start, ice_timer_stop, timer_dynamics
    real(dp), intent(in) :: dt

    call ice_timer_start(timer_dynamics)
    if (.not. has_started) call start()
    call set_ice()
    call set_air()
    call set_ocean()
    call set_seabed()
    call ice%step(dt)
    call take_forces()
    call take_velocity()
    call find_deformation()
    call take_stress()
    call ice_timer_stop(timer_dynamics)
  end subroutine

  !> In place of the whole of step_dyn_horiz, for a host that changes only its driver. It cannot
  !> call that routine, whose module may use this one.
  subroutine floelink_step_dyn(dt)
    use ice_dyn_shared, only: kdyn
    use ice_flux, only: init_history_dyn, strocnxT_iavg, strocnxU, strocnyT_iavg, strocnyU
    use ice_state, only: aiU
    use ice_transport_driver, only: advection, transport_remap, transport_upwind
    real(dp), intent(in) :: dt

    call init_history_dyn()
    if (kdyn > 0) call floelink_solve(dt)
    strocnxT_iavg = moved("F", with_halo(over(strocnxU, aiU), "U", field_type_vector), "U", "T")
    strocnyT_iavg = moved("F", with_halo(over(strocnyU, aiU), "U", field_type_vector), "U", "T")
    if (advection == "upwind") call transport_upwind(dt)
    if (advection == "remap") call transport_remap(dt)
  end subroutine

  !> Beside dumpfile.
  subroutine floelink_write_restart()
    use ice_calendar, only: mday, mmonth, msec, myear
    use ice_restart_shared, only: restart_dir, restart_file
    character(32) :: date

    write (date, '(i0.4, 2("-", i2.2), "-", i5.5)') myear, mmonth, mday, msec
    if (has_started) call ice%save(beside(trim(restart_dir)//trim(restart_file)//"."//trim(date)))
  end subroutine

  ! ---- CICE's arrays, which may have spare blocks. Its points are T, U, E and N ----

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

  function got_vector(name, factor) result(field)
    character(*), intent(in) :: name
    real(dp), intent(in), optional :: factor(:, :, :)
    type(vector) :: field

    allocate (field%x, source=with_halo(got(name//"_x"), "T", field_type_vector))
    allocate (field%y, source=with_halo(got(name//"_y"), "T", field_type_vector))
    if (present(factor)) field%x = factor*field%x
    if (present(factor)) field%y = factor*field%y
  end function

  function with_halo(field, points, field_type) result(whole)
    real(dp), intent(in) :: field(:, :, :)
    character(*), intent(in) :: points
    integer, intent(in) :: field_type
    real(dp) :: whole(nx_block, ny_block, max_blocks)
    integer, parameter :: places(4) = [field_loc_center, field_loc_NEcorner, field_loc_Eface, &
                                       field_loc_Nface]

    whole = field
    call ice_HaloUpdate(whole, halo_info, places(index("TUEN", trim(points))), field_type)
  end function

  !> CICE's mean of a field that has its halos: "S" over the sea, "A" over all, or "F" for a flux.
  function moved(mean, field, from, to) result(there)
    character(*), intent(in) :: mean, from, to
    real(dp), intent(in) :: field(:, :, :)
    real(dp) :: there(nx_block, ny_block, max_blocks)

    call grid_average_X2Y(mean, field, from, there, to)
  end function

  !> The mean over the sea of a vector's component.
  function component(field, from, to) result(there)
    real(dp), intent(in) :: field(:, :, :)
    character(*), intent(in) :: from, to
    real(dp) :: there(nx_block, ny_block, max_blocks)

    there = moved("S", with_halo(field, from, field_type_vector), from, to)
  end function

  !> Zero where there is nothing to divide by.
  elemental real(dp) function over(amount, measure)
    real(dp), intent(in) :: amount, measure

    over = 0
    if (measure > 0) over = amount/measure
  end function

  !> Without halos.
  function inner(field) result(cells)
    real(dp), intent(in) :: field(:, :, :)
    real(dp) :: cells(nx_block - 2*nghost, ny_block - 2*nghost, nblocks)

    cells = field(1 + nghost:nx_block - nghost, 1 + nghost:ny_block - nghost, :nblocks)
  end function

  !> The points that lie in no halo, and not in the padding of a small block.
  function owned() result(is_own)
    logical :: is_own(nx_block, ny_block, max_blocks)
    type(block) :: tile
    integer :: k

    is_own = .false.
    do k = 1, nblocks
      tile = get_block(blocks_ice(k), k)
      is_own(tile%ilo:tile%ihi, tile%jlo:tile%jhi, k) = .true.
    end do
  end function

  !> The chosen points of a block, as CICE's routines take them.
  subroutine list(is_chosen, n, is, js)
    logical, intent(in) :: is_chosen(:, :)
    integer, intent(out) :: n, is(:), js(:)
    integer :: i, j

    n = count(is_chosen)
    is(:n) = pack(spread([(i, i=1, nx_block)], 2, ny_block), is_chosen)
    js(:n) = pack(spread([(j, j=1, ny_block)], 1, nx_block), is_chosen)
  end subroutine

  ! ---- Starting ----

  subroutine tell(level, text)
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

  subroutine name_idle_settings()
    use ice_domain, only: set_boundary_flds
    use ice_dyn_shared, only: kdyn, Ktens, seabed_stress, seabed_stress_method
    use ice_restoring, only: restore_flds, restore_ice

    call tell(floelink_information, "these do not act: ndte, revised_evp, evp_algorithm, arlx, "// &
              "brlx, elasticDamp, deltaminEVP, capping_method, visc_method, yield_curve, "// &
              "maskhalo_dyn")
    call tell(floelink_information, "e_yieldcurve and e_plasticpot act only on the rate of ridging")
    if (kdyn > 1) call tell(floelink_warning, "kdyn does not act, nor do its solver's settings")
    if (Ktens > 0) call tell(floelink_warning, "Ktens does not act: only bonds bear tension")
    if (seabed_stress .and. seabed_stress_method /= "LKD") &
      call tell(floelink_warning, "seabed_stress_method does not act: the method is 'LKD'")
    if (any(set_boundary_flds == "velocity")) call tell(floelink_warning, &
      "'velocity' in set_boundary_flds acts on transport and ridging, and not on the floes")
    if (restore_ice .and. any(restore_flds == "velocity")) &
      call tell(floelink_warning, "'velocity' in restore_flds does not act on the floes")
  end subroutine

  !> The keys of the case that CICE's namelist decides.
  function constants() result(lines)
    use ice_dyn_shared, only: cosw, k1, k2, seabed_stress, sinw, ssh_stress
    character(:), allocatable :: lines
    real(dp) :: rhoi, rhow, dragio, Pstar, Cstar, degrees
    integer :: kstrength

    call icepack_query_parameters(rhoi_out=rhoi, rhow_out=rhow, dragio_out=dragio, &
                                  Pstar_out=Pstar, Cstar_out=Cstar, kstrength_out=kstrength, &
                                  rad_to_deg_out=degrees)
    lines = floelink_setting("ice.state", "host")//floelink_setting("ice.density", rhoi)// &
            floelink_setting("grid.slip", "none")// &
            floelink_setting("drag.water_density", rhow)// &
            floelink_setting("drag.water_skin", dragio)// &
            floelink_setting("drag.turning_angle", atan2(sinw, cosw)*degrees)// &
            floelink_setting("ridging.law", "thickening")// &
            floelink_setting("forcing.sea_surface_tilt", &
                             merge("geostrophic", "ssh        ", ssh_stress == "geostrophic"))
    if (kstrength /= 1) lines = lines//floelink_setting("ridging.strength", Pstar)// &
                                floelink_setting("ridging.concentration_factor", Cstar)
    ! set_seabed applies alphab and threshold_hw.
    if (seabed_stress) lines = lines//floelink_setting("seabed.keel_ratio", k1)// &
                               floelink_setting("seabed.friction", k2)// &
                               floelink_setting("seabed.concentration_factor", 0.0_dp)// &
                               floelink_setting("seabed.deepest", deep)
  end function

  !> One Coriolis parameter for the whole sea, as a key of the case.
  function even_rotation() result(line)
    use ice_dyn_shared, only: fcor_blk
    character(:), allocatable :: line
    real(dp) :: least, most

    most = global_maxval(maxval(fcor_blk, owned() .and. tmask), distrb_info)
    least = -global_maxval(maxval(-fcor_blk, owned() .and. tmask), distrb_info)
    if (most > least) call tell(floelink_warning, "coriolis = 'latitude' does not act on a "// &
                                "rectangular grid: the floes take the middle of its range")
    line = floelink_setting("forcing.coriolis", (least + most)/2)
  end function

  !> Whether ice passes the grid's edges, which the name of a boundary does not tell: most 'open'
  !> ones are walls. It passes in the east and north where there is sea beyond. In the west and
  !> south the edge's velocity lies in the halo, so something must also fill that.
  logical function is_open()
    use ice_domain, only: set_boundary_flds
    type(block) :: tile
    logical :: has_opening, has_wall, is_filled(2)
    integer :: k

    is_filled = [ew_boundary_type, ns_boundary_type] /= "open" .and. &
                [ew_boundary_type, ns_boundary_type] /= "closed" .or. &
                any(set_boundary_flds == "velocity")
    has_opening = .false.
    has_wall = .false.
    do k = 1, nblocks
      tile = get_block(blocks_ice(k), k)
      associate (west => tile%ilo, east => tile%ihi, south => tile%jlo, north => tile%jhi, &
                 rows => tmask(:, tile%jlo:tile%jhi, k), columns => tmask(tile%ilo:tile%ihi, :, k))
        if (ew_boundary_type /= "cyclic") then
          if (tile%i_glob(west) == 1) call look(rows(west, :), rows(west - 1, :) .and. is_filled(1))
          if (tile%i_glob(east) == nx_global) call look(rows(east, :), rows(east + 1, :))
        end if
        if (ns_boundary_type /= "cyclic") then
          if (tile%j_glob(south) == 1) &
            call look(columns(:, south), columns(:, south - 1) .and. is_filled(2))
          if (tile%j_glob(north) == ny_global .and. ns_boundary_type(:7) /= "tripole") &
            call look(columns(:, north), columns(:, north + 1))
        end if
      end associate
    end do
    is_open = global_maxval(merge(1, 0, has_opening), distrb_info) > 0
    has_wall = global_maxval(merge(1, 0, has_wall), distrb_info) > 0
    if (is_open .and. has_wall) call tell(floelink_warning, "some edges of the sea are walls "// &
                                          "and some are open: the floes take all as open")

  contains

    subroutine look(is_sea, is_sea_beyond)
      logical, intent(in) :: is_sea(:), is_sea_beyond(:)

      has_opening = has_opening .or. any(is_sea .and. is_sea_beyond)
      has_wall = has_wall .or. any(is_sea .and. .not. is_sea_beyond)
    end subroutine
  end function

  subroutine make_model()
    use ice_communicate, only: get_num_procs, MPI_COMM_ICE
    use ice_dyn_shared, only: coriolis
    use ice_grid, only: dxrect, dyrect, grid_type, scale_dxdy, tarea, TLAT, TLON
    real(dp), parameter :: metres_in_cm = 0.01_dp
    integer :: starts(2, nblocks), sizes(2, nblocks), k
    ! Left unallocated, it is no argument.
    integer, allocatable :: comm
    character(:), allocatable :: path, settings
    type(block) :: tile
    real(dp) :: degrees
    logical :: has_case, has_opening

    inquire (file=case_file, exist=has_case)
    path = case_file(:merge(len(case_file), 0, has_case))
    settings = constants()
    if (.not. has_case) settings = settings//floelink_setting("preset", "pack-ice")
    if (grid_type == "rectangular" .or. coriolis /= "latitude") settings = settings//even_rotation()
    has_opening = is_open()
    if (get_num_procs() > 1) comm = MPI_COMM_ICE
    do k = 1, nblocks
      tile = get_block(blocks_ice(k), k)
      starts(:, k) = [tile%i_glob(tile%ilo), tile%j_glob(tile%jlo)]
      sizes(:, k) = [tile%ihi - tile%ilo + 1, tile%jhi - tile%jlo + 1]
    end do
    if (grid_type == "rectangular") then
      call refuse(scale_dxdy, "a rectangular grid must have equal cells")
      call ice%init_tiles(path, nx_global, ny_global, starts, sizes, rest_is_land=.true., &
                          dx=dxrect*metres_in_cm, dy=dyrect*metres_in_cm, &
                          mask=inner(merge(1.0_dp, 0.0_dp, tmask)), &
                          periodic_x=ew_boundary_type == "cyclic", &
                          periodic_y=ns_boundary_type == "cyclic", open=has_opening, &
                          comm=comm, settings=settings)
    else
      call icepack_query_parameters(rad_to_deg_out=degrees)
      call ice%init_tiles(path, nx_global, ny_global, starts, sizes, rest_is_land=.true., &
                          longitude=inner(TLON*degrees), latitude=inner(TLAT*degrees), &
                          area=inner(tarea), mask=inner(merge(1.0_dp, 0.0_dp, tmask)), &
                          open=has_opening, comm=comm, settings=settings)
    end if
    call ice%set_log(tell)
    call ice%declare("*", halo=nghost)
    call ice%declare("ocean_stress", halo=nghost, per_ice_area=.true.)
    call ice%declare("advection_velocity", halo=nghost, &
                     points=merge(floelink_c_grid, floelink_b_grid, grid_ice == "C"))
  end subroutine

  !> The floes' file for one of CICE's, which is NAME.DATE or NAME.DATE.nc.
  function beside(restart) result(path)
    character(*), intent(in) :: restart
    character(:), allocatable :: path
    integer :: last, dot

    last = len_trim(restart)
    if (restart(max(last - 2, 1):last) == ".nc") last = last - 3
    dot = index(restart(:last), ".", back=.true.)
    path = restart(:dot)//"floelink."//restart(dot + 1:last)//".nc"
  end function

  !> The floes' file for the one that CICE went on from, or nothing.
  function saved_floes() result(path)
    use ice_broadcast, only: broadcast_scalar
    use ice_kinds_mod, only: char_len_long
    use ice_restart_shared, only: pointer_file
    character(char_len_long) :: path
    integer :: unit
    logical :: is_there

    path = ""
    if (my_task == master_task) then
      open (newunit=unit, file=pointer_file, status="old", action="read")
      read (unit, "(a)") path
      close (unit)
      path = beside(path)
      inquire (file=path, exist=is_there)
      if (.not. is_there) then
        call tell(floelink_warning, "there is no "//trim(path)//", so new floes are seeded")
        path = ""
      end if
    end if
    call broadcast_scalar(path, master_task)
  end function

  !> A run that continues goes on with its floes. Any other seeds CICE's ice.
  subroutine start()
    use ice_grid, only: grid_atm_dynu, grid_ocn_dynu
    use ice_restart_shared, only: runtype
    use ice_state, only: uvel, vvel
    character(:), allocatable :: path

    call refuse(grid_ice == "CD" .or. any([grid_atm_dynu, grid_ocn_dynu] == "NE"), &
                "the CD grid is not handled")
    call make_model()
    call name_idle_settings()
    has_started = .true.
    path = ""
    if (runtype == "continue") path = trim(saved_floes())
    if (path /= "") then
      call ice%restore(path)
    else
      call set("ice_velocity_x", component(uvel, "U", "T"))
      call set("ice_velocity_y", component(vvel, "U", "T"))
    end if
  end subroutine

  ! ---- From CICE to the floes ----

  !> The floes are not shown the ice that is too little for CICE's own dynamics.
  subroutine set_ice()
    use ice_dyn_shared, only: dyn_area_min, dyn_mass_min
    use ice_state, only: aice0, aicen, vicen
    use icepack_intfc, only: icepack_ice_strength
    logical :: has_ice(nx_block, ny_block, max_blocks)
    real(dp) :: rhoi, rhos
    integer :: i, j, k

    call icepack_query_parameters(rhoi_out=rhoi, rhos_out=rhos)
    has_ice = owned() .and. tmask .and. aice > dyn_area_min .and. &
              rhoi*vice + rhos*vsno > dyn_mass_min
    strength = 0
    do k = 1, nblocks
      do j = 1, ny_block
        do i = 1, nx_block
          if (has_ice(i, j, k)) &
            call icepack_ice_strength(aice=aice(i, j, k), vice=vice(i, j, k), &
                                      aice0=aice0(i, j, k), aicen=aicen(i, j, :, k), &
                                      vicen=vicen(i, j, :, k), strength=strength(i, j, k))
        end do
      end do
    end do
    strength = with_halo(strength, "T", field_type_scalar)
    ! Without ridging, CICE's cover passes 1.
    call set("concentration", merge(min(aice, 1.0_dp), 0.0_dp, has_ice))
    call set("volume", merge(vice, 0.0_dp, has_ice))
    call set("snow_mass", merge(rhos*vsno, 0.0_dp, has_ice))
    call set("strength", strength)
  end subroutine

  !> The cover as the step began, by which CICE weighs the stresses of air and water.
  function first_cover(points) result(cover)
    character(*), intent(in) :: points
    real(dp) :: cover(nx_block, ny_block, max_blocks)

    cover = moved("S", with_halo(aice_init, "T", field_type_scalar), "T", points)
  end function

  subroutine set_air()
    use ice_flux, only: strairxT, strairyT, strax, stray
    use ice_grid, only: grid_atm_dynu, grid_atm_dynv
    !> In Pa. A given stress need not vanish with the cover, and would then blow traces of ice away.
    real(dp), parameter :: hurricane = 3
    real(dp), dimension(nx_block, ny_block, max_blocks) :: x, y, excess
    logical :: calc_strair

    call icepack_query_parameters(calc_strair_out=calc_strair)
    if (calc_strair) then
      x = per_ice(strairxT, "T")
      y = per_ice(strairyT, "T")
      excess = 1
    else
      x = per_ice(strax, grid_atm_dynu)
      y = per_ice(stray, grid_atm_dynv)
      excess = max(hypot(x, y)/hurricane, 1.0_dp)
    end if
    call set("wind_stress_x", x/excess)
    call set("wind_stress_y", y/excess)
  end subroutine

  !> A stress per cell area over the cover, at the centres. Open water takes that of the ice around
  !> it, since the floes at the edge feel its value too.
  function per_ice(stress, points) result(field)
    real(dp), intent(in) :: stress(:, :, :)
    character(*), intent(in) :: points
    real(dp), dimension(nx_block, ny_block, max_blocks) :: field, amounts, areas
    real(dp) :: puny
    integer :: i, j, k, reach

    call icepack_query_parameters(puny_out=puny)
    areas = moved("S", with_halo(first_cover(points), points, field_type_scalar), points, "T")
    areas = merge(areas, 0.0_dp, tmask .and. areas > puny)
    amounts = merge(component(stress, points, "T"), 0.0_dp, areas > 0)
    call ice_HaloUpdate(amounts, halo_info, field_loc_center, field_type_vector, fillValue=0.0_dp)
    call ice_HaloUpdate(areas, halo_info, field_loc_center, field_type_scalar, fillValue=0.0_dp)
    field = 0
    do k = 1, nblocks
      do j = 2, ny_block - 1
        do i = 2, nx_block - 1
          reach = merge(0, 1, areas(i, j, k) > 0)
          field(i, j, k) = over(sum(amounts(i - reach:i + reach, j - reach:j + reach, k)), &
                                sum(areas(i - reach:i + reach, j - reach:j + reach, k)))
        end do
      end do
    end do
  end function

  subroutine set_ocean()
    use ice_arrays_column, only: Cdn_ocn
    use ice_dyn_shared, only: ssh_stress
    use ice_flux, only: ss_tltx, ss_tlty, uocn, vocn
    use ice_grid, only: grid_ocn_dynu, grid_ocn_dynv

    call set("water_drag_coefficient", Cdn_ocn)
    call set("current_x", component(uocn, grid_ocn_dynu, "T"))
    call set("current_y", component(vocn, grid_ocn_dynv, "T"))
    if (ssh_stress == "geostrophic") return
    call set("slope_x", component(ss_tltx, grid_ocn_dynu, "T"))
    call set("slope_y", component(ss_tlty, grid_ocn_dynv, "T"))
  end subroutine

  !> CICE grounds a point by the shallowest and fullest of the cells around it, and floelink grounds
  !> a cell by its own. So each cell is given the depth at which it holds what its points do.
  subroutine set_seabed()
    use ice_dyn_shared, only: k1, k2, seabed_stress, seabed_stress_factor_LKD
    use ice_flux, only: hwater
    use ice_grid, only: emask, nmask, umask
    real(dp) :: hold(nx_block, ny_block, max_blocks)

    if (.not. seabed_stress) return
    if (grid_ice == "C") then
      hold = hold_of("E", emask)/2
      hold = hold + hold_of("N", nmask)/2
    else
      hold = hold_of("U", umask)
    end if
    call set("depth", merge(min(k1*over(max(vice - over(hold, k2), 0.0_dp), aice), deep), deep, &
                            hold > 0))

  contains

    !> The stress that the seabed can bear at some points, at the centres.
    function hold_of(points, is_sea) result(field)
      character(*), intent(in) :: points
      logical, intent(in) :: is_sea(:, :, :)
      real(dp) :: field(nx_block, ny_block, max_blocks)
      logical :: is_own(nx_block, ny_block, max_blocks)
      integer :: n, is(nx_block*ny_block), js(nx_block*ny_block), k

      is_own = owned() .and. is_sea
      field = 0
      do k = 1, nblocks
        call list(is_own(:, :, k), n, is, js)
        call seabed_stress_factor_LKD(nx_block, ny_block, n, is, js, vice(:, :, k), aice(:, :, k), &
                                      hwater(:, :, k), field(:, :, k), points)
      end do
      field = moved("S", with_halo(field, points, field_type_scalar), points, "T")
    end function
  end subroutine

  ! ---- From the floes to CICE ----

  !> The terms of the momentum balance, and the masks of the points that have ice.
  subroutine take_forces()
    use ice_dyn_shared, only: dyn_area_min, dyn_mass_min, fcor_blk, fcorE_blk, fcorN_blk, &
      iceEmask, iceNmask, iceUmask, ssh_stress
    use ice_flux, only: ss_tltx, ss_tlty, strairxT, strairyT, strax, stray, uocn, vocn, &
      fmU, strairxU, strairyU, strintxU, strintyU, strocnxU, strocnyU, strtltxU, strtltyU, &
      fmE, strairxE, strairyE, strintxE, strintyE, strocnxE, strocnyE, strtltxE, strtltyE, &
      fmN, strairxN, strairyN, strintxN, strintyN, strocnxN, strocnyN, strtltxN, strtltyN, &
      taubxU, taubyU, taubxE, taubyE, taubxN, taubyN
    use ice_grid, only: emask, grid_atm_dynu, grid_atm_dynv, grid_ocn_dynu, grid_ocn_dynv, nmask, &
      umask, umaskCD
    use ice_state, only: aiU
    real(dp) :: masses(nx_block, ny_block, max_blocks), rhoi, rhos, gravit
    type(vector) :: water, floes, seabed
    logical :: calc_strair

    call icepack_query_parameters(rhoi_out=rhoi, rhos_out=rhos, gravit_out=gravit, &
                                  calc_strair_out=calc_strair)
    masses = with_halo(merge(rhoi*vice + rhos*vsno, 0.0_dp, tmask), "T", field_type_scalar)
    aiU = first_cover("U")
    ! CICE's is the stress on the ice, and it divides that by aiU for the ocean.
    water = got_vector("ocean_stress", -first_cover("T"))
    floes = got_vector("stress_divergence")
    seabed = got_vector("seabed_stress")
    call fill("U", merge(umaskCD, umask, grid_ice == "C"), fcor_blk, iceUmask, fmU, strairxU, &
              strairyU, strtltxU, strtltyU, strocnxU, strocnyU, strintxU, strintyU, taubxU, taubyU)
    if (grid_ice /= "C") return
    call fill("E", emask, fcorE_blk, iceEmask, fmE, strairxE, strairyE, strtltxE, strtltyE, &
              strocnxE, strocnyE, strintxE, strintyE, taubxE, taubyE)
    call fill("N", nmask, fcorN_blk, iceNmask, fmN, strairxN, strairyN, strtltxN, strtltyN, &
              strocnxN, strocnyN, strintxN, strintyN, taubxN, taubyN)

  contains

    subroutine fill(points, is_sea, f, has_ice, fm, air_x, air_y, tilt_x, tilt_y, water_x, &
                    water_y, floes_x, floes_y, seabed_x, seabed_y)
      character(*), intent(in) :: points
      logical, intent(in) :: is_sea(:, :, :)
      real(dp), intent(in) :: f(:, :, :)
      logical, intent(out) :: has_ice(:, :, :)
      real(dp), dimension(:, :, :), intent(out) :: fm, air_x, air_y, tilt_x, tilt_y, water_x, &
                                                   water_y, floes_x, floes_y, seabed_x, seabed_y
      real(dp), dimension(nx_block, ny_block, max_blocks) :: cover, mass

      cover = first_cover(points)
      mass = moved("S", masses, "T", points)
      has_ice = owned() .and. is_sea .and. cover > dyn_area_min .and. mass > dyn_mass_min
      mass = merge(mass, 0.0_dp, has_ice)
      fm = f*mass
      if (calc_strair) then
        air_x = moved("F", with_halo(strairxT, "T", field_type_vector), "T", points)
        air_y = moved("F", with_halo(strairyT, "T", field_type_vector), "T", points)
      else
        air_x = moved("F", strax, grid_atm_dynu, points)
        air_y = moved("F", stray, grid_atm_dynv, points)
      end if
      if (ssh_stress == "geostrophic") then
        tilt_x = -fm*component(vocn, grid_ocn_dynv, points)
        tilt_y = fm*component(uocn, grid_ocn_dynu, points)
      else
        tilt_x = -gravit*mass*component(ss_tltx, grid_ocn_dynu, points)
        tilt_y = -gravit*mass*component(ss_tlty, grid_ocn_dynv, points)
      end if
      call bring(water, points, has_ice, water_x, water_y)
      call bring(floes, points, has_ice, floes_x, floes_y)
      call bring(seabed, points, has_ice, seabed_x, seabed_y)
    end subroutine

    subroutine bring(force, points, has_ice, x, y)
      type(vector), intent(in) :: force
      character(*), intent(in) :: points
      logical, intent(in) :: has_ice(:, :, :)
      real(dp), intent(out) :: x(:, :, :), y(:, :, :)

      x = merge(moved("S", force%x, "T", points), 0.0_dp, has_ice)
      y = merge(moved("S", force%y, "T", points), 0.0_dp, has_ice)
    end subroutine
  end subroutine

  !> On the C grid the faces have the floes' velocity, and the other points means of that.
  subroutine take_velocity()
    use ice_dyn_shared, only: iceEmask, iceNmask, iceUmask
    use ice_grid, only: emask, nmask, umask
    use ice_restoring, only: ice_restoring_halo
    use ice_state, only: uvel, uvelE, uvelN, vvel, vvelE, vvelN

    if (grid_ice == "C") then
      uvelE = only_at("E", iceEmask, got("advection_velocity_x"))
      vvelN = only_at("N", iceNmask, got("advection_velocity_y"))
      uvelN = only_at("N", nmask, moved("A", uvelE, "E", "N"))
      vvelE = only_at("E", emask, moved("A", vvelN, "N", "E"))
      uvel = only_at("U", umask, moved("A", uvelE, "E", "U"))
      vvel = only_at("U", umask, moved("A", vvelN, "N", "U"))
    else
      uvel = only_at("U", iceUmask, got("advection_velocity_x"))
      vvel = only_at("U", iceUmask, got("advection_velocity_y"))
    end if
    call ice_restoring_halo(setfld="velocity")

  contains

    function only_at(points, is_moving, velocity) result(field)
      character(*), intent(in) :: points
      logical, intent(in) :: is_moving(:, :, :)
      real(dp), intent(in) :: velocity(:, :, :)
      real(dp) :: field(nx_block, ny_block, max_blocks)

      field = with_halo(merge(velocity, 0.0_dp, is_moving), points, field_type_vector)
    end function
  end subroutine

  !> The rates of strain and of ridging, by CICE's own routines.
  subroutine find_deformation()
    use ice_dyn_evp, only: ratiodxN, ratiodxNr, ratiodyE, ratiodyEr
    use ice_dyn_shared, only: cxm, cxp, cym, cyp, deformations, deformationsC_T, iceUmask, &
      strain_rates_U
    use ice_flux, only: rdg_conv, rdg_shear
    use ice_grid, only: dxE, dxN, dxT, dxU, dyE, dyN, dyT, dyU, epm, npm, tarear, uarea
    use ice_state, only: divu, shear, uvel, uvelE, uvelN, vort, vvel, vvelE, vvelN
    real(dp) :: corner_shear(nx_block, ny_block, max_blocks), unused(nx_block, ny_block, 3)
    logical :: is_sea(nx_block, ny_block, max_blocks)
    integer :: n, is(nx_block*ny_block), js(nx_block*ny_block), k

    if (grid_ice == "C") then
      corner_shear = 0
      do k = 1, nblocks
        call list(iceUmask(:, :, k), n, is, js)
        call strain_rates_U(nx_block, ny_block, n, is, js, uvelE(:, :, k), vvelE(:, :, k), &
                            uvelN(:, :, k), vvelN(:, :, k), uvel(:, :, k), vvel(:, :, k), &
                            dxE(:, :, k), dyN(:, :, k), dxU(:, :, k), dyU(:, :, k), &
                            ratiodxN(:, :, k), ratiodxNr(:, :, k), ratiodyE(:, :, k), &
                            ratiodyEr(:, :, k), epm(:, :, k), npm(:, :, k), unused(:, :, 1), &
                            unused(:, :, 2), corner_shear(:, :, k), unused(:, :, 3))
      end do
      corner_shear = with_halo(corner_shear, "U", field_type_scalar)
    end if
    is_sea = owned() .and. tmask
    rdg_conv = 0
    rdg_shear = 0
    do k = 1, nblocks
      call list(is_sea(:, :, k), n, is, js)
      if (grid_ice == "C") then
        call deformationsC_T(nx_block, ny_block, n, is, js, uvelE(:, :, k), vvelE(:, :, k), &
                             uvelN(:, :, k), vvelN(:, :, k), dxN(:, :, k), dyE(:, :, k), &
                             dxT(:, :, k), dyT(:, :, k), tarear(:, :, k), uarea(:, :, k), &
                             corner_shear(:, :, k), vort(:, :, k), shear(:, :, k), divu(:, :, k), &
                             rdg_conv(:, :, k), rdg_shear(:, :, k))
      else
        call deformations(nx_block, ny_block, n, is, js, uvel(:, :, k), vvel(:, :, k), &
                          dxT(:, :, k), dyT(:, :, k), dxU(:, :, k), dyU(:, :, k), cxp(:, :, k), &
                          cyp(:, :, k), cxm(:, :, k), cym(:, :, k), tarear(:, :, k), &
                          vort(:, :, k), shear(:, :, k), divu(:, :, k), rdg_conv(:, :, k), &
                          rdg_shear(:, :, k))
      end if
    end do
  end subroutine

  !> A floe's stress is spread over the cells around it, and the history divides it by each cell's
  !> strength. So a weak cell beside the pack keeps no more than twice that.
  subroutine take_stress()
    use ice_flux, only: stress12_1, stress12_2, stress12_3, stress12_4, stress12T, stressm_1, &
      stressm_2, stressm_3, stressm_4, stressmT, stressp_1, stressp_2, stressp_3, stressp_4, &
      stresspT
    real(dp), dimension(nx_block, ny_block, max_blocks) :: xx, yy, xy, largest, share

    xx = got("stress_xx")
    yy = got("stress_yy")
    xy = got("stress_xy")
    largest = abs(xx + yy)/2 + hypot((xx - yy)/2, xy)
    share = over(min(largest, 2*strength), largest)
    if (grid_ice == "C") then
      call fill(stresspT, stressmT, stress12T)
    else
      call fill(stressp_1, stressm_1, stress12_1)
      call fill(stressp_2, stressm_2, stress12_2)
      call fill(stressp_3, stressm_3, stress12_3)
      call fill(stressp_4, stressm_4, stress12_4)
    end if

  contains

    subroutine fill(trace, difference, shearing)
      real(dp), dimension(:, :, :), intent(out) :: trace, difference, shearing

      trace = share*(xx + yy)
      difference = share*(xx - yy)
      shearing = share*xy
    end subroutine
  end subroutine
end module
