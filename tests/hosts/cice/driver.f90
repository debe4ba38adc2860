!> Drives the adapter through one case with a known answer: `driver CASE B` or `driver CASE C`.
!> Each check prints a line that starts with "ok", or stops the program.
program driver
  use floelink_cice
  use ice_arrays_column
  use ice_boundary
  use ice_calendar
  use ice_dyn_shared
  use ice_flux
  use ice_grid
  use ice_restart_shared
  use ice_state
  use ice_transport_driver
  use icepack_intfc
  implicit none
  real(8), parameter :: hour = 3600
  !> The stress of the air per ice area, and each cell's place in the whole grid.
  complex(8) :: wind(nx_block, ny_block, max_blocks) = 0
  integer, dimension(nx_block, ny_block, max_blocks) :: column, row
  logical :: is_own(nx_block, ny_block, max_blocks) = .false.
  character(16) :: case
  integer :: i, j, k

  call get_command_argument(1, case)
  call get_command_argument(2, grid_ice)
  do concurrent(i=1:nx_block, j=1:ny_block, k=1:max_blocks)
    column(i, j, k) = modulo(width*(k - 1) + i - 2, nx_global) + 1
    row(i, j, k) = modulo(j - 2, ny_global) + 1
  end do
  is_own(2:nx_block - 1, 2:ny_block - 1, :nblocks) = .true.
  select case (case)
  case ("drift", "slope", "given"); call drift()
  case ("trace"); call trace()
  case ("strong", "weak"); call wall()
  case ("open"); call open_edges()
  case ("shoal"); call shoal()
  case ("bonded", "loose"); call pull()
  case ("whole", "branch"); call restart()
  case default; error stop "no such case"
  end select

contains

  subroutine check(what, is_right)
    character(*), intent(in) :: what
    logical, intent(in) :: is_right

    print "(*(a, 1x))", trim(merge("ok    ", "FAILED", is_right)), trim(case), trim(grid_ice), what
    if (.not. is_right) error stop
  end subroutine

  !> That a vector is within a share of its answer, wherever it is `chosen`.
  subroutine check_near(what, x, y, answer, chosen, share)
    character(*), intent(in) :: what
    real(8), intent(in) :: x(:, :, :), y(:, :, :), share
    complex(8), intent(in) :: answer(:, :, :)
    logical, intent(in) :: chosen(:, :, :)
    real(8) :: miss
    character(24) :: text

    miss = maxval(abs(cmplx(x, y, 8) - answer), chosen .and. is_own)/ &
           maxval(abs(answer), chosen .and. is_own)
    write (text, "(a, es8.1)") ", off by", miss
    call check(what//trim(text), miss < share)
  end subroutine

  !> Even ice, with land from a column on.
  subroutine lay(cover, thickness, first_land)
    real(8), intent(in) :: cover, thickness
    integer, intent(in), optional :: first_land

    tmask = .true.
    if (present(first_land)) tmask = column < first_land
    emask = tmask
    if (present(first_land)) emask = column < first_land - 1
    nmask = tmask
    umask = emask
    umaskCD = umask
    aice = merge(cover, 0d0, tmask)
    vice = aice*thickness
  end subroutine

  !> Area that passes 1 is ridged.
  subroutine run(hours)
    integer, intent(in) :: hours
    integer :: n

    fcorE_blk = fcor_blk
    fcorN_blk = fcor_blk
    do n = 1, hours
      aice_init = aice
      if (calc_strair) strairxT = aice*wind%re
      if (calc_strair) strairyT = aice*wind%im
      call floelink_step_dyn(hour)
      aice = min(aice, 1d0)
    end do
  end subroutine

  !> Two bands of loose ice, each with its own drag C. Per ice area, its velocity w through the
  !> water balances the force F of wind and tilt: F = (rho C |w| + i m f) w.
  subroutine drift()
    real(8), parameter :: cover = 0.5d0, f = 1.4d-4, mass = rhoi*2 + rhos*0.4d0
    complex(8), parameter :: current = (0.05d0, -0.03d0), slope = (2d-6, 1d-6), turn = (0, 1)
    complex(8), dimension(nx_block, ny_block, max_blocks) :: tilt, force, w, water
    real(8) :: drag(nx_block, ny_block, max_blocks)
    logical :: mid(nx_block, ny_block, max_blocks)

    call lay(cover, 2d0)
    vsno = cover*0.4d0
    fcor_blk = f
    wind = (0.2d0, 0.1d0)
    uocn = current%re
    vocn = current%im
    Cdn_ocn = merge(0.003d0, 0.012d0, row <= 8)
    tilt = turn*mass*f*current
    if (case == "slope") then
      ssh_stress = "coupled"
      ss_tltx = slope%re
      ss_tlty = slope%im
      tilt = -mass*gravit*slope
    else if (case == "given") then
      calc_strair = .false.
      grid_atm_dynu = "U"
      grid_atm_dynv = "U"
      strax = cover*wind%re
      stray = cover*wind%im
    end if
    call run(12)

    force = wind + tilt - turn*mass*f*current
    drag = rhow*Cdn_ocn
    drag = sqrt((sqrt((mass*f)**4 + 4*(drag*abs(force))**2) - (mass*f)**2)/2)
    w = force/(drag + turn*mass*f)
    water = -cover*drag*w
    mid = row == 4 .or. row == 12
    call check_near("velocity", uvel, vvel, current + w, mid, 0.02d0)
    call check_near("air", strairxU, strairyU, cover*wind, mid, 1d-12)
    call check_near("tilt", strtltxU, strtltyU, cover*tilt, mid, 1d-12)
    call check_near("water", strocnxU, strocnyU, water, mid, 0.02d0)
    call check_near("water, for the ocean", strocnxT_iavg, strocnyT_iavg, water/cover, mid, 0.02d0)
    call check_near("Coriolis", fmU*vvel, -fmU*uvel, -turn*cover*mass*f*(current + w), mid, 0.02d0)
    call check("no force between floes", maxval(hypot(strintxU, strintyU), mid) < 1d-3)
    if (grid_ice == "B") return
    call check_near("velocity at E", uvelE, vvelE, current + w, mid, 0.02d0)
    call check_near("velocity at N", uvelN, vvelN, current + w, mid, 0.02d0)
    call check_near("balance at E", strocnxE + strtltxE + fmE*vvelE, &
                    strocnyE + strtltyE - fmE*uvelE, -cmplx(strairxE, strairyE, 8), mid, 0.02d0)
    call check_near("balance at N", strocnxN + strtltxN + fmN*vvelN, &
                    strocnyN + strtltyN - fmN*uvelN, -cmplx(strairxN, strairyN, 8), mid, 0.02d0)
  end subroutine

  !> A given stress that does not vanish with the cover.
  subroutine trace()
    call lay(0.5d0, 1d0)
    where (row > 8) aice = 1d-8
    vice = aice
    calc_strair = .false.
    strax = 0.05d0
    call run(6)
    call check("traces of ice are not blown away", maxval(abs(uvel)) < 1)
    call check("the rest drifts freely", &
               all(abs(pack(uvel, row == 4 .and. is_own)/sqrt(0.1d0/(rhow*0.005d0)) - 1) < 0.02d0))
  end subroutine

  !> The wind presses 140 km of ice on a wall. floelink's own strength would give way under the
  !> load of the strong ice, and bear that of the weak.
  subroutine wall()
    real(8) :: xx(nx_block, ny_block, max_blocks), load, sliding
    logical :: mid(nx_block, ny_block, max_blocks)

    call lay(1d0, 1d0, first_land=15)
    hardness = merge(1d5, 5d3, case == "strong")
    load = merge(0.3d0, 0.1d0, case == "strong")
    wind = load
    call run(18)
    mid = is_own .and. column >= 4 .and. column <= 11
    xx = merge(stressp_1 + stressm_1, stresspT + stressmT, grid_ice == "B")/2
    call check("strength", all(abs(pack(strength, mid) - hardness) < 1d-6))
    call check("nothing passes the coast", .not. any(abs(uvel) + abs(uvelE) > 0 .and. column >= 14))
    if (case == "strong") then
      call check("the ice stands", maxval(abs(uvel), mid) < 2d-3)
      call check("its stress grows by the load", &
                 abs(sum(xx*sign(1.0, 7.5 - column), mid)/(count(mid)*2*load*side) - 1) < 0.1d0)
      call check("that balances the wind", abs(sum(strintxU, mid)/sum(strairxU, mid) + 1) < 0.1d0)
    else
      ! The water takes what the wall does not.
      sliding = sqrt((load - hardness/(14*side))/(rhow*0.005d0))
      call check("the ice slides", abs(sum(uvel, mid)/count(mid)/sliding - 1) < 0.15d0)
      call check("it ridges at the wall", sum(rdg_conv, column >= 12)*side/ny_global > sliding/2)
    end if
  end subroutine

  subroutine open_edges()
    ew_boundary_type = "zero_gradient"
    ns_boundary_type = "zero_gradient"
    advection = "upwind"
    call lay(0.8d0, 1d0)
    wind = (0.2d0, 0.1d0)
    fcor_blk = 1.4d-4
    call run(48)
    call check("the pack stays even", maxval(abs(aice - 0.8d0), is_own) < 0.01d0)
    call check("it drifts", minval(uvel, is_own) > 0.15d0)
  end subroutine

  !> One shallow row grounds the corners on both its sides. They bear half of the wind,
  !> so the ice slides.
  subroutine shoal()
    real(8) :: hold

    call lay(1d0, 2d0)
    seabed_stress = .true.
    hwater = merge(15.5d0, 100d0, row == 8)
    hold = k2*(2 - 15.5d0/k1)
    wind = 2*(2*hold/ny_global)
    call run(12)
    call check("the seabed bears what CICE's points do", &
               abs(sum(taubxU, is_own)/(2*hold*nx_global) + 1) < 0.05d0)
  end subroutine

  !> Winds pull the pack apart with 1.2 kN/m, which only bonds resist. The preset's bear 2/9 of the
  !> strength in tension, 4.4 kN/m here, and a sudden load counts twice.
  subroutine pull()
    call lay(1d0, 1d0)
    where (abs(column - 8.5) > 6) aice = 0
    vice = aice
    wind = merge(-0.02d0, 0.02d0, column <= 8)
    call run(6)
    call check("only bonds hold", sum(divu, is_own .and. abs(column - 8.5) < 3)*side/ny_global &
               < 0.01d0 .eqv. case == "bonded")
  end subroutine

  !> The whole run stops half way to write a restart. The branch has another name for its own.
  subroutine restart()
    real(8), dimension(nx_block, ny_block, max_blocks) :: volume, u, stress
    integer :: unit

    call lay(0.95d0, 0.5d0, first_land=15)
    advection = "remap"
    fcor_blk = 1.4d-4
    wind = cmplx(0.3d0, 0.02d0*column, 8)
    if (case == "whole") then
      call run(6)
      msec = 21600
      call floelink_write_restart()
      open (newunit=unit, file=pointer_file)
      write (unit, "(a)") "./iced.2005-01-01-21600.nc"
      close (unit)
      open (newunit=unit, file="host", form="unformatted")
      write (unit) aice, vice
      call run(6)
      write (unit) vice, uvel, stressp_1
      call check("the ice deforms", maxval(vice) > 0.55d0)
    else
      runtype = "continue"
      restart_file = "branch"
      open (newunit=unit, file="host", form="unformatted", status="old")
      read (unit) aice, vice
      call run(6)
      read (unit) volume, u, stress
      call check("the same bits", all(vice == volume .and. uvel == u .and. stressp_1 == stress))
    end if
    close (unit)
  end subroutine
end program
