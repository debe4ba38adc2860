! Drives the adapter through the case that its argument names, and prints "ok" for each check.
program driver
  use host
  implicit none
  real(8), parameter :: open_water_stress = 0.03d0
  character(20) :: name
  real(8) :: column(Nx, Ny), row(Nx, Ny)
  integer :: step = 0, i

  column = spread([(i, i=1, Nx)], 2, Ny)
  row = spread([(i, i=1, Ny)], 1, Nx)
  call set_defaults()
  call get_command_argument(1, name)
  select case (name)
  case ("fast"); call drift_fast(SEAICE_waterDrag)
  case ("south")
    yC = -yC
    SEAICE_waterDrag_south = 2*SEAICE_waterDrag
    call drift_fast(SEAICE_waterDrag_south)
  case ("slow"); call drift_slowly()
  case ("open"); call slide_between_open_boundaries()
  case ("strong"); call hold_on_wall()
  case ("weak"); call yield_on_wall()
  case ("bonded", "loose"); call pull_apart()
  case ("unbroken", "restarted"); call stir()
  case default; error stop "no such case"
  end select

contains

  subroutine set_defaults()
    usingCartesianGrid = .true.
    useDiagnostics = .true.
    pickupStrictlyMatch = .true.
    pickupSuff = " "
    SEAICEuseDYNAMICS = .true.
    SEAICEuseTILT = .true.
    SEAICEscaleSurfStress = .true.
    SEAICEaddSnowMass = .true.
    SEAICEupdateOceanStress = .true.
    rhoConst = 1000
    gravity = 10
    SEAICE_deltaTtherm = 1800
    SEAICE_deltaTdyn = 1800
    SEAICE_rhoIce = 900
    SEAICE_rhoSnow = 300
    SEAICE_strength = 27500
    SEAICE_cStar = 20
    SEAICE_area_max = 1
    SEAICE_area_floor = 1d-5
    SEAICE_eccen = 2
    SEAICE_eccfr = 2
    SEAICEpressReplFac = 1
    SEAICE_waterDrag = 5d-3
    SEAICE_waterDrag_south = 5d-3
    SEAICEdWatMin = 0.25d0
    SEAICEstressFactor = 1
    yC = in_tiles(row*cell)
    dxF = cell
    dyF = cell
    recip_dxC = 1/cell
    recip_dyC = 1/cell
    Bo_surf = gravity
    HEFFM = 1
    SIMaskU = 1
    SIMaskV = 1
    maskInC = 1
    maskInW = 1
    maskInS = 1
    AREA = 0.5d0
    HEFF = 0.5d0
  end subroutine

  subroutine run(steps)
    integer, intent(in) :: steps
    integer :: n

    do n = 1, steps
      fu = open_water_stress*SIMaskU
      fv = 0
      call FLOELINK_DYNSOLVER(step*SEAICE_deltaTtherm, step, 1)
      call FLOELINK_ADVDIFF(step*SEAICE_deltaTtherm, step, 1)
      AREA = min(AREA, SEAICE_area_max)
      step = step + 1
    end do
  end subroutine

  subroutine check(what, values, expected, tolerance)
    character(*), intent(in) :: what
    real(8), intent(in) :: values(:, :), expected, tolerance

    if (.not. all(abs(values - expected) <= tolerance)) then
      print *, trim(name), ": ", what, " is", minval(values), "to", maxval(values), "and not", expected
      error stop
    end if
    print "(4a)", "ok ", trim(name), ": ", what
  end subroutine

  !> Quadratic drag balances the wind, and hands all its stress to the ocean.
  subroutine drift_fast(drag)
    real(8), intent(in) :: drag
    real(8), parameter :: stress = 0.2d0, current = 0.05d0
    real(8) :: speed

    wind_x = stress
    uVel = current
    call run(24)
    speed = current + sqrt(stress/(rhoConst*drag))
    call check("uIce", whole(uIce), speed, 1d-3*speed)
    call check("vIce", whole(vIce), 0d0, 1d-3*speed)
    call check("AREA", whole(AREA), 0.5d0, 2d-3)
    call check("fu", whole(fu), (stress + open_water_stress)/2, 1d-2*stress)
    call check("SIenpa", diagnostic("SIenpa"), stress/2*speed, 1d-2*stress*speed)
    call check("SIenpw", diagnostic("SIenpw"), -stress/2*speed, 1d-2*stress*speed)
  end subroutine

  !> Under 5 cm/s the drag is linear. The Coriolis force acts on ice and snow.
  subroutine drift_slowly()
    real(8), parameter :: stress = 5d-3, f = 1.4d-4, mass_per_ice_area = 900 + 150
    complex(8) :: velocity

    wind_x = stress
    fCori = f
    HSNOW = 0.25d0
    call run(48)
    velocity = stress/cmplx(SEAICEdWatMin, mass_per_ice_area*f, 8)
    call check("uIce", whole(uIce), velocity%re, 1d-2*abs(velocity))
    call check("vIce", whole(vIce), velocity%im, 1d-2*abs(velocity))
    call check("fv", whole(fv), SEAICEdWatMin*velocity%im/2, 1d-2*stress)
  end subroutine

  !> Ice slides down a slope of the sea, which the boundary's cells do not have.
  subroutine slide_between_open_boundaries()
    real(8), parameter :: slope = -1d-6
    real(8) :: speed, u(Nx, Ny), work(Nx, Ny)

    useOBCS = .true.
    maskInC = in_tiles(merge(1d0, 0d0, column > 1 .and. column < Nx))
    maskInW = in_tiles(merge(1d0, 0d0, column > 1))
    maskInS = maskInC
    etaN = maskInC*in_tiles(1 + slope*column*cell)
    speed = -SEAICE_rhoIce*gravity*slope/SEAICEdWatMin
    boundary_speed = 1.001d0*speed
    call run(24)
    u = whole(uIce)
    work = diagnostic("SIenpg")
    call check("uIce on the boundary", u([2, Nx], :), boundary_speed, 0d0)
    call check("uIce within", u(5:Nx - 3, :), speed, 2d-2*speed)
    call check("AREA", whole(AREA), 0.5d0, 3d-2)
    call check("SIenpg", work(5:Nx - 3, :), SEAICEdWatMin/2*speed**2, 3d-2*SEAICEdWatMin*speed**2)
  end subroutine

  !> Land in the first column closes a basin 150 km long, full of ice 1 m thick.
  subroutine fill_basin(cover)
    real(8), intent(in) :: cover

    HEFFM = in_tiles(merge(1d0, 0d0, column > 1))
    SIMaskU = in_tiles(merge(1d0, 0d0, column > 2))
    SIMaskV = HEFFM
    SEAICE_area_max = cover
    AREA = cover*HEFFM
    HEFF = HEFFM
  end subroutine

  !> The load is 28.5 kN/m. By floelink's own formula this ice bears 10, and by the host's 55.
  subroutine hold_on_wall()
    real(8) :: mean(Nx, Ny)

    call fill_basin(0.95d0)
    hardness = 2
    do i = 1, 48
      wind_x = 0.2d0*min(i/24d0, 1d0)
      call run(1)
    end do
    mean = diagnostic("SIsig2")*whole(press0)
    call check("uIce", whole(uIce), 0d0, 2d-3)
    call check("HEFF", whole(HEFF - HEFFM), 0d0, 5d-2)
    call check("fu", whole(fu - 0.05d0*open_water_stress*SIMaskU), 0d0, 2d-3)
    call check("SIsig2 midway", reshape([sum(mean(9, :))/Ny], [1, 1]), -0.2d0*0.95d0*7.5d0*cell, 2d3)
  end subroutine

  !> The load is 15 kN/m. By floelink's own formula this ice bears 27.5, and by the host's 5.5 for
  !> each metre. It piles up until that bears the load.
  subroutine yield_on_wall()
    real(8) :: volume(Nx, Ny), load

    call fill_basin(1d0)
    hardness = 0.2d0
    wind_x = 0.1d0
    call run(48*12)
    volume = whole(HEFF)
    load = 0.1d0*cell*(sum(whole(AREA))/Ny - 0.5d0)
    call check("strength at the wall", reshape([sum(volume(Nx, :))/Ny*5500], [1, 1]), load, 0.15d0*load)
    call check("volume", reshape([sum(volume)], [1, 1]), 15d0*Ny, 1d-9)
  end subroutine

  !> Bonds hold against a wind that blows both ways from the middle. Ice without them drifts freely.
  subroutine pull_apart()
    real(8) :: u(Nx, Ny)

    AREA = merge(1d0, 0d0, in_tiles(abs(column - 8.5d0)) < 5)
    HEFF = AREA
    wind_x = 5d-3*max(-1d0, min(column - 9, 1d0))
    call run(24)
    u = whole(uIce)
    call check("uIce", u(12:12, :), merge(0d0, 2d-2, name == "bonded"), 2d-3)
  end subroutine

  !> Both runs write their last state, and the unbroken one a pickup on the way.
  subroutine stir()
    integer :: unit

    call fill_basin(1d0)
    HEFF = 0.1d0*HEFF
    fCori = 1.4d-4
    SEAICE_no_slip = .true.
    SEAICEsideDrag = 1
    wind_x = 0.8d0*sin(row*0.785d0)
    wind_y = 0.3d0*cos(column*0.4d0)
    if (name == "unbroken") then
      call run(15)
      call FLOELINK_WRITE_PICKUP("0000000015")
      open (newunit=unit, file="pickup_seaice", form="unformatted")
      write (unit) AREA, HEFF, uIce, vIce
    else
      step = 15
      nIter0 = step
      open (newunit=unit, file="pickup_seaice", form="unformatted")
      read (unit) AREA, HEFF, uIce, vIce
    end if
    close (unit)
    call run(15)
    if (maxval(abs(uIce)) < 1d-2) error stop "the ice has not moved"
    open (newunit=unit, file=trim(name)//".bin", form="unformatted")
    write (unit) AREA, HEFF, uIce, vIce, fu, fv
    close (unit)
  end subroutine
end program
