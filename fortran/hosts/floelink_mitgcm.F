#include "SEAICE_OPTIONS.h"
#ifdef SEAICE_BGRID_DYNAMICS
# error "floelink needs the C grid of pkg/seaice"
#endif

C     floelink as the dynamics and transport of MITgcm's pkg/seaice.
C     The three routines at the end of this file are those that MITgcm
C     calls. docs/hosts.md says where.

      module floelink_mitgcm
      use floelink
      implicit none
      private
      public :: move, transport, write_pickup

#include "SIZE.h"
#include "EEPARAMS.h"
#include "EESUPPORT.h"
#include "PARAMS.h"
#include "GRID.h"
#include "SURFACE.h"
#include "DYNVARS.h"
#include "FFIELDS.h"
#include "SEAICE_SIZE.h"
#include "SEAICE_PARAMS.h"
#include "SEAICE_GRID.h"
#include "SEAICE.h"
#include "SEAICE_TRACER.h"
#ifdef ALLOW_EXCH2
# include "W2_EXCH2_SIZE.h"
# include "W2_EXCH2_TOPOLOGY.h"
#endif

      character(*), parameter :: case_file = 'floelink.toml'
      integer, parameter :: tiles = nSx*nSy
C     With this, floelink turns a height into a pull, in m/s2.
      real(8), parameter :: floelink_gravity = 9.81d0

      type(floelink_model), save :: ice
      logical, save :: has_started = .false.
C     The concentration that floelink was given for this step.
      real(8), save :: given(sNx, sNy, tiles)

      contains

C     ---- Between MITgcm's arrays and blocks without halos ----

C     The cells of each tile, or those some way east and north of them.
      function inner(field, east, north) result(blocks)
      real(8), intent(in) :: field(1-OLx:, 1-OLy:, :, :)
      integer, intent(in), optional :: east, north
      real(8) :: blocks(sNx, sNy, tiles)
      integer :: i, j

      i = 0
      j = 0
      if (present(east)) i = east
      if (present(north)) j = north
      blocks = reshape(field(1+i:sNx+i, 1+j:sNy+j, :, :), shape(blocks))
      end function

      function tiled(blocks) result(field)
      real(8), intent(in) :: blocks(sNx, sNy, tiles)
      real(8) :: field(sNx, sNy, nSx, nSy)

      field = reshape(blocks, shape(field))
      end function

      function got(name) result(blocks)
      character(*), intent(in) :: name
      real(8) :: blocks(sNx, sNy, tiles)

      call ice%get(name, blocks)
      end function

C     Zero where there is nothing to divide by.
      elemental real(8) function ratio(amount, per)
      real(8), intent(in) :: amount, per

      ratio = 0
      if (per > 0) ratio = amount/per
      end function

C     ---- Starting and stopping ----

      subroutine tell(level, text)
      integer, intent(in) :: level
      character(*), intent(in) :: text

      write (standardMessageUnit, '(2a)') 'floelink: ', text
      if (level == floelink_warning)
     &  write (errorMessageUnit, '(2a)') 'floelink: warning: ', text
      end subroutine

      subroutine refuse(is_wrong, why)
      logical, intent(in) :: is_wrong
      character(*), intent(in) :: why

      if (.not. is_wrong) return
      write (errorMessageUnit, '(2a)') 'floelink: ', why
      call ALL_PROC_DIE(1)
      error stop 'ABNORMAL END: floelink cannot run this set-up'
      end subroutine

      subroutine check_options()
      call refuse(nTx*nTy > 1,
     &  'set nTx = nTy = 1, and give run.threads in '//case_file)
      call refuse(usingPCoords, 'pressure coordinates are not handled')
      call refuse(useOBCS, 'pkg/obcs is not handled')
      call refuse(useThSIce, 'pkg/thsice is not handled')
      call refuse(useHB87StressCoupling,
     &  'set useHB87StressCoupling = .FALSE.')
      call refuse(.not. (SEAICEuseDYNAMICS .and. SEAICEadvHeff
     &  .and. SEAICEadvArea),
     &  'SEAICEuseDYNAMICS, SEAICEadvHeff and SEAICEadvArea must be on')
      call refuse(max(SEAICEdiffKhHeff, SEAICEdiffKhArea,
     &  SEAICEdiffKhSnow) > 0, 'the ice does not diffuse: set '//
     &  'SEAICEdiffKhHeff, SEAICEdiffKhArea and SEAICEdiffKhSnow to 0')
      call refuse(SEAICE_waterDrag_south /= SEAICE_waterDrag,
     &  'SEAICE_waterDrag_south must equal SEAICE_waterDrag')
      call refuse(usingCylindricalGrid .or. rotateGrid,
     &  'cylindrical and rotated grids are not handled')
      end subroutine

C     The keys of the case that MITgcm's namelists decide.
      function constants() result(lines)
      character(:), allocatable :: lines

      lines = floelink_setting('ice.state', 'host')
     &  //floelink_setting('ice.density', SEAICE_rhoIce)
     &  //floelink_setting('ridging.strength', SEAICE_strength)
     &  //floelink_setting('drag.water_density', rhoConst)
     &  //floelink_setting('drag.water_skin', SEAICE_waterDrag)
     &  //floelink_setting('drag.turning_angle', SEAICE_waterTurnAngle)
     &  //floelink_setting('forcing.sea_surface_tilt',
     &                     merge('ssh ', 'none', SEAICEuseTILT))
      if (SEAICEbasalDragK2 > 0) lines = lines
     &  //floelink_setting('seabed.keel_ratio', SEAICEbasalDragK1)
     &  //floelink_setting('seabed.friction', SEAICEbasalDragK2)
     &  //floelink_setting('seabed.concentration_factor',
     &                     SEAICE_cBasalStar)
      if (selectCoriMap == 0 .or. (selectCoriMap == 1 .and. beta == 0))
     &  then
        lines = lines//floelink_setting('forcing.coriolis', f0)
      else
        call refuse(usingCartesianGrid .or. selectCoriMap /= 2,
     &    'f must be constant (beta = 0), or that of the sphere')
      end if
      end function

C     The size of the whole grid, and the first cell of each tile. With
C     pkg/exch2 the faces lie side by side.
      subroutine lay_out(cells, starts)
      integer, intent(out) :: cells(2), starts(2, nSx, nSy)
      integer :: bi, bj

      do bj = 1, nSy
        do bi = 1, nSx
#ifdef ALLOW_EXCH2
          cells = [exch2_xStack_Nx, exch2_xStack_Ny]
          starts(:, bi, bj) = [exch2_txXStackLo(W2_myTileList(bi, bj)),
     &                         exch2_tyXStackLo(W2_myTileList(bi, bj))]
#else
          cells = [Nx, Ny]
          starts(:, bi, bj) = [myXGlobalLo + (bi - 1)*sNx,
     &                         myYGlobalLo + (bj - 1)*sNy]
#endif
        end do
      end do
      end subroutine

      subroutine make_model()
      integer :: cells(2), starts(2, nSx, nSy)
      integer, parameter :: corners(3) = [sNx + 1, sNy + 1, tiles]
C     Left unallocated, it is no argument.
      integer, allocatable :: comm
      character(:), allocatable :: path
      real(8) :: dx, dy, uneven
      logical :: has_case

      inquire (file=case_file, exist=has_case)
      path = case_file(:merge(len(case_file), 0, has_case))
#ifdef ALLOW_USE_MPI
      if (usingMPI .and. nPx*nPy > 1) comm = MPI_COMM_MODEL
#endif
      call lay_out(cells, starts)
      if (usingCartesianGrid) then
        dx = dxF(1, 1, 1, 1)
        dy = dyF(1, 1, 1, 1)
        uneven = max(maxval(abs(dxF/dx - 1)), maxval(abs(dyF/dy - 1)))
        _GLOBAL_MAX_RL( uneven, 1 )
        call refuse(uneven > 1d-6, 'Cartesian cells must be equal')
        call ice%init_tiles(path, cells(1), cells(2),
     &    reshape(starts, [2, tiles]), dx=dx, dy=dy,
     &    mask=inner(dble(HEFFM)), periodic_x=.true., periodic_y=.true.,
     &    rest_is_land=.true., comm=comm, settings=constants())
      else
        call ice%init_tiles(path, cells(1), cells(2),
     &    reshape(starts, [2, tiles]),
     &    longitude=inner(dble(xC)), latitude=inner(dble(yC)),
     &    corner_x=reshape(dble(xG(1:sNx+1, 1:sNy+1, :, :)), corners),
     &    corner_y=reshape(dble(yG(1:sNx+1, 1:sNy+1, :, :)), corners),
     &    area=inner(dble(rA)), mask=inner(dble(HEFFM)),
     &    rest_is_land=.true., comm=comm, settings=constants())
      end if
      call ice%set_log(tell)
      call ice%declare('*', points=floelink_c_grid,
     &                 indexing=floelink_south_west)
      call ice%declare('wind_stress')
      end subroutine

      function pickup_path(suffix) result(path)
      character(*), intent(in) :: suffix
      character(:), allocatable :: path

      path = 'pickup_floelink.'//trim(suffix)//'.nc'
      end function

C     Goes on with the floes of a pickup, or else seeds MITgcm's ice.
      subroutine start()
      character(10) :: suffix
      logical :: is_restart, has_pickup

      call check_options()
      call make_model()
      has_started = .true.
      suffix = pickupSuff
      if (suffix == ' ' .and. rwSuffixType == 0)
     &  write (suffix, '(i10.10)') nIter0
      if (suffix == ' ')
     &  call RW_GET_SUFFIX(suffix, startTime, nIter0, 1)
      is_restart = startTime /= baseTime .or. nIter0 /= 0
     &  .or. pickupSuff /= ' '
      inquire (file=pickup_path(suffix), exist=has_pickup)
      if (is_restart .and. has_pickup) then
        call ice%restore(pickup_path(suffix))
        return
      else if (is_restart) then
        call refuse(pickupStrictlyMatch, pickup_path(suffix)//
     &    ' is missing. To seed new floes, set pickupStrictlyMatch'//
     &    ' = .FALSE.')
        call tell(floelink_warning,
     &    pickup_path(suffix)//' is missing, so new floes are seeded')
      end if
      call ice%set('ice_velocity_x', inner(uIce))
      call ice%set('ice_velocity_y', inner(vIce))
      end subroutine

      subroutine write_pickup(suffix)
      character(*), intent(in) :: suffix

      if (has_started) call ice%save(pickup_path(suffix))
      end subroutine

C     ---- Dynamics ----

C     MITgcm's own stress of the air on ice, at the centres of cells. A
C     face on the coast has none, and is left out of the mean.
      subroutine set_wind(time, iteration)
      real(8), intent(in) :: time
      integer, intent(in) :: iteration
      real(8), dimension(1-OLx:sNx+OLx, 1-OLy:sNy+OLy, nSx, nSy) :: x, y

      x = 0
      y = 0
      call SEAICE_GET_DYNFORCING(uIce, vIce, AREA, SIMaskU, SIMaskV,
     &                           x, y, time, iteration, 1)
      call ice%set('wind_stress_x',
     &  ratio(inner(x) + inner(x, east=1),
     &        inner(dble(SIMaskU)) + inner(dble(SIMaskU), east=1)))
      call ice%set('wind_stress_y',
     &  ratio(inner(y) + inner(y, north=1),
     &        inner(dble(SIMaskV)) + inner(dble(SIMaskV), north=1)))
      end subroutine

C     The sea's level takes back the hollows that air and ice press in
C     it, or the ice would slide into its own.
      subroutine set_ocean()
      real(8) :: potential(sNx, sNy, tiles)

      potential = inner(Bo_surf*etaN)
#ifdef ATMOSPHERIC_LOADING
      potential = potential + inner(pLoad/rhoConst)
      if (useRealFreshWaterFlux) potential = potential
     &  + inner(sIceLoad*(gravity*sIceLoadFac/rhoConst))
#endif
      call ice%set('ssh', potential/floelink_gravity)
      call ice%set('current_x', inner(uVel(:, :, 1, :, :)))
      call ice%set('current_y', inner(vVel(:, :, 1, :, :)))
      if (SEAICEbasalDragK2 > 0)
     &  call ice%set('depth', inner(dble(Ro_surf - R_low)))
      end subroutine

C     Melting can leave volume without area. It gets the least area that
C     MITgcm itself is about to give it.
      subroutine set_ice()
      real(8) :: volume(sNx, sNy, tiles)

      volume = inner(HEFF)
      given = inner(AREA)
      where (volume > 0) given = max(given, SEAICE_area_floor)
      call ice%set('concentration', given)
      call ice%set('volume', volume)
      if (SEAICEaddSnowMass)
     &  call ice%set('snow_mass', SEAICE_rhoSnow*inner(HSNOW))
      end subroutine

C     Open water keeps the stress of the wind.
      subroutine stress_ocean()
      real(8) :: share

      share = SEAICEstressFactor
      fu(1:sNx, 1:sNy, :, :) = tiled(share*got('ocean_stress_x')
     &  + inner(dble(fu))
     &  *(1 - share*(inner(AREA) + inner(AREA, east=-1))/2))
      fv(1:sNx, 1:sNy, :, :) = tiled(share*got('ocean_stress_y')
     &  + inner(dble(fv))
     &  *(1 - share*(inner(AREA) + inner(AREA, north=-1))/2))
      call EXCH_UV_XY_RS(fu, fv, .true., 1)
      end subroutine

      subroutine move(time, iteration)
      real(8), intent(in) :: time
      integer, intent(in) :: iteration

      if (.not. has_started) call start()
      call set_wind(time, iteration)
      call set_ocean()
      call set_ice()
      call ice%step(SEAICE_deltaTtherm)
      uIce(1:sNx, 1:sNy, :, :) =
     &  tiled(got('ice_velocity_x')*inner(dble(SIMaskU)))
      vIce(1:sNx, 1:sNy, :, :) =
     &  tiled(got('ice_velocity_y')*inner(dble(SIMaskV)))
      call EXCH_UV_XY_RL(uIce, vIce, .true., 1)
      if (SEAICEupdateOceanStress) call stress_ocean()
#ifdef ALLOW_DIAGNOSTICS
      if (useDiagnostics) call diagnose(time, iteration)
#endif
      end subroutine

#ifdef ALLOW_DIAGNOSTICS
      logical function is_on(name)
      character(8), intent(in) :: name
      logical, external :: DIAGNOSTICS_IS_ON

      is_on = DIAGNOSTICS_IS_ON(name, 1)
      end function

      subroutine fill(name, blocks)
      character(8), intent(in) :: name
      real(8), intent(in) :: blocks(sNx, sNy, tiles)
      real(8) :: field(1-OLx:sNx+OLx, 1-OLy:sNy+OLy, nSx, nSy)

      field = 0
      field(1:sNx, 1:sNy, :, :) = tiled(blocks)
      call DIAGNOSTICS_FILL(field, name, 0, 1, 0, 1, 1, 1)
      end subroutine

C     Principal stresses are over the strength of MITgcm's own formula.
      subroutine diagnose(time, iteration)
      real(8), intent(in) :: time
      integer, intent(in) :: iteration
      character(8), parameter :: names(5) =
     &  ['SIshear ', 'ADVxHEFF', 'ADVyHEFF', 'ADVxAREA', 'ADVyAREA']
      character(18), parameter :: fields(5) = [character(18) :: 'shear',
     &  'volume_transport_x', 'volume_transport_y',
     &  'area_transport_x', 'area_transport_y']
      real(8), dimension(sNx, sNy, tiles) :: mean, radius
      integer :: k, bi, bj

      do k = 1, size(names)
        if (is_on(names(k))) call fill(names(k), got(trim(fields(k))))
      end do
      if (is_on('SIdelta ')) call fill('SIdelta ',
     &  hypot(got('divergence'), got('shear')/SEAICE_eccen))
      do bj = 1, nSy
        do bi = 1, nSx
          call SEAICE_CALC_ICE_STRENGTH(bi, bj, time, iteration, 1)
        end do
      end do
      call fill('SIpress ', inner(press0))
      if (is_on('SIsig1  ') .or. is_on('SIsig2  ')) then
        mean = -got('pressure')
        radius = got('shear_stress')
        call fill('SIsig1  ', ratio(mean + radius, inner(press0)))
        call fill('SIsig2  ', ratio(mean - radius, inner(press0)))
      end if
      end subroutine
#endif

C     ---- Transport ----

      function carried(with, amounts) result(blocks)
      character(*), intent(in) :: with
      real(8), intent(in) :: amounts(sNx, sNy, tiles)
      real(8) :: blocks(sNx, sNy, tiles)

      blocks = amounts
      call ice%carry(with, blocks)
      end function

#ifdef ALLOW_SITRACER
C     Tracers are for each unit of area or volume, and move before those
C     do. That of ice too thin to keep is left for the ocean.
      subroutine carry_tracers()
      real(8), dimension(sNx, sNy, tiles) :: amount, cover, volume, left
      integer :: k

      cover = carried('area', given)
      volume = got('volume')
      do k = 1, SItrNumInUse
        amount = inner(SItracer(:, :, :, :, k))
        left = 0
        if (SItrMate(k) == 'HEFF') then
          amount = carried('volume', amount*inner(HEFF))
          where (volume < siEps) left = amount
          amount = ratio(amount - left, volume)
        else
          amount = ratio(carried('area', amount*given), cover)
        end if
        SItracer(1:sNx, 1:sNy, :, :, k) = tiled(amount)
        SItrBucket(1:sNx, 1:sNy, :, :, k) = tiled(left)
      end do
      end subroutine
#endif

#ifdef SEAICE_ITD
      subroutine carry_each(with, categories)
      character(*), intent(in) :: with
      real(8), intent(inout) :: categories(1-OLx:, 1-OLy:, :, :, :)
      integer :: k

      do k = 1, SEAICE_multDim
        categories(1:sNx, 1:sNy, k, :, :) =
     &    tiled(carried(with, inner(categories(:, :, k, :, :))))
      end do
      end subroutine

C     MITgcm ridges its categories, from the strain that is set here.
      subroutine carry_categories(time, iteration)
      real(8), intent(in) :: time
      integer, intent(in) :: iteration
      real(8), dimension(sNx, sNy, tiles) :: closing, spreading
      integer :: bi, bj

      call carry_each('area_upwind', AREAITD)
      call carry_each('volume_upwind', HEFFITD)
      if (SEAICEadvSnow) call carry_each('area_upwind', HSNOWITD)
      do bj = 1, nSy
        do bi = 1, nSx
          call SEAICE_ITD_SUM(bi, bj, time, iteration, 1)
        end do
      end do
      closing = got('closing_rate')
      spreading = got('opening_rate') - closing
      opnWtrFrac(1:sNx, 1:sNy, :, :) = tiled(inner(dble(HEFFM))
     &  *max(1 - spreading*SEAICE_deltaTtherm - inner(AREA), 0d0))
      e11(1:sNx, 1:sNy, :, :) = tiled(spreading/2)
      e22 = e11
      e12 = 0
      deltaC(1:sNx, 1:sNy, :, :) = tiled(abs(spreading)
     &  + ratio(2*(closing + min(spreading, 0d0)), SEAICEshearParm))
      end subroutine
#endif

      subroutine transport(time, iteration)
      real(8), intent(in) :: time
      integer, intent(in) :: iteration

#ifdef ALLOW_SITRACER
      call carry_tracers()
#endif
#ifdef SEAICE_VARIABLE_SALINITY
      if (SEAICEadvSalt) HSALT(1:sNx, 1:sNy, :, :) =
     &  tiled(carried('volume', inner(HSALT)))
#endif
#ifdef SEAICE_ITD
      call carry_categories(time, iteration)
#else
      if (SEAICEadvSnow) HSNOW(1:sNx, 1:sNy, :, :) =
     &  tiled(carried('area', inner(HSNOW)))
      HEFF(1:sNx, 1:sNy, :, :) = tiled(got('volume'))
      AREA(1:sNx, 1:sNy, :, :) = tiled(got('concentration'))
#endif
      end subroutine

      end module

C     In place of SEAICE_DYNSOLVER.
      subroutine FLOELINK_DYNSOLVER(myTime, myIter, myThid)
      use floelink_mitgcm, only: move
      implicit none
      real(8), intent(in) :: myTime
      integer, intent(in) :: myIter, myThid

      call move(myTime, myIter)
      end subroutine

C     In place of SEAICE_ADVDIFF, without its two velocities.
      subroutine FLOELINK_ADVDIFF(myTime, myIter, myThid)
      use floelink_mitgcm, only: transport
      implicit none
      real(8), intent(in) :: myTime
      integer, intent(in) :: myIter, myThid

      call transport(myTime, myIter)
      end subroutine

C     Beside SEAICE_WRITE_PICKUP.
      subroutine FLOELINK_WRITE_PICKUP(suffix)
      use floelink_mitgcm, only: write_pickup
      implicit none
      character(*), intent(in) :: suffix

      call write_pickup(suffix)
      end subroutine
