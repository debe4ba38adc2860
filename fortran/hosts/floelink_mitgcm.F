#include "SEAICE_OPTIONS.h"
#ifndef SEAICE_CGRID
# error "floelink needs the C grid of pkg/seaice"
#endif

C     floelink as the momentum solver of MITgcm's pkg/seaice. The
C     routines at the end of this file are those that MITgcm calls.
C     docs/mitgcm.md says where.

      module floelink_mitgcm
      use floelink
      implicit none
      private
      public :: move, advect, write_pickup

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
#ifdef ALLOW_EXCH2
# include "W2_EXCH2_SIZE.h"
# include "W2_EXCH2_TOPOLOGY.h"
#endif

      character(*), parameter :: case_file = 'floelink.toml'
      integer, parameter :: tiles = nSx*nSy
C     With this, floelink turns a slope into a pull, in m/s2.
      real(8), parameter :: floelink_gravity = 9.81d0
C     The rotation of the Earth in floelink, in 1/s.
      real(8), parameter :: floelink_omega = 7.2921d-5

C     Components on the west and south faces of cells, with halos.
      type :: on_faces
        real(8), dimension(1-OLx:sNx+OLx, 1-OLy:sNy+OLy, nSx, nSy) ::
     &    x, y
      end type

      type(floelink_model), save :: ice
      logical, save :: has_started = .false.
C     In this step: the stress of the air per ice area, the slope of the
C     sea, and the stress of the ice on the ocean per cell area.
      type(on_faces), allocatable, save :: air, slope, water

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

C     The mean of the two cells at each west face, or along axis 2 at
C     each south face.
      function mean_across(field, axis) result(faces)
      real(8), intent(in) :: field(:, :, :, :)
      integer, intent(in) :: axis
      real(8) :: faces(sNx + 2*OLx, sNy + 2*OLy, nSx, nSy)

      faces = (field + eoshift(field, -1, dim=axis))/2
      end function

C     Sets a vector at the centres of cells, from the faces that count.
      subroutine set_from_faces(name, vector, counts_x, counts_y)
      character(*), intent(in) :: name
      type(on_faces), intent(in) :: vector
      real(8), intent(in), dimension(:, :, :, :) :: counts_x, counts_y

      call ice%set(name//'_x', ratio(
     &  inner(vector%x*counts_x) + inner(vector%x*counts_x, east=1),
     &  inner(counts_x) + inner(counts_x, east=1)))
      call ice%set(name//'_y', ratio(
     &  inner(vector%y*counts_y) + inner(vector%y*counts_y, north=1),
     &  inner(counts_y) + inner(counts_y, north=1)))
      end subroutine

C     Gets a stress as the mean of the two cells at each face. As in
C     MITgcm, the coast takes that of the half cell beside it.
      subroutine get_on_faces(name, vector)
      character(*), intent(in) :: name
      type(on_faces), intent(out) :: vector

      vector%x = 0
      vector%y = 0
      vector%x(1:sNx, 1:sNy, :, :) = tiled(got(name//'_x'))
      vector%y(1:sNx, 1:sNy, :, :) = tiled(got(name//'_y'))
      call EXCH_UV_AGRID_3D_RL(vector%x, vector%y, .true., 1, 1)
      vector%x = SIMaskU*mean_across(vector%x, 1)
      vector%y = SIMaskV*mean_across(vector%y, 2)
      end subroutine

C     The least and the most of a field, over all ranks.
      function span(blocks)
      real(8), intent(in) :: blocks(sNx, sNy, tiles)
      real(8) :: span(2), most, least

      most = maxval(blocks)
      least = maxval(-blocks)
      _GLOBAL_MAX_RL( most, 1 )
      _GLOBAL_MAX_RL( least, 1 )
      span = [-least, most]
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
      call refuse(usingCylindricalGrid .or. rotateGrid,
     &  'cylindrical and rotated grids are not handled')
      end subroutine

C     Whether f is taken from the latitude. Otherwise it is one number.
      logical function has_f_of_sphere()
      has_f_of_sphere = selectCoriMap >= 2 .and. .not.usingCartesianGrid
      end function

C     Names each setting of the dynamics that does not reach the floes:
C     in a warning if this run asks for its physics, and else in a note.
      subroutine name_idle_settings()
      character(:), allocatable :: others
      real(8) :: f(2)

      others = ''
      f = span(inner(dble(fCori)))
      call idle('SEAICEscaleSurfStress', .not. SEAICEscaleSurfStress,
     &  'air and water act on the area of the ice alone')
      call idle('SEAICE_deltaTdyn', SEAICE_deltaTdyn /=
     &  SEAICE_deltaTtherm, 'the floes move in every step')
      call idle('SEAICE_eccen, SEAICE_eccfr', SEAICE_eccen /= 2 .or.
     &  SEAICE_eccfr /= 2, 'see contact.friction and ridging.cohesion')
      call idle('SEAICEuseTEM, SEAICEuseMCS, SEAICEuseMCE, '//
     &  'SEAICEuseTD, SEAICEusePL, SEAICEmcMu, SEAICEtdMU',
     &  SEAICEuseTEM .or. SEAICEuseMCS .or. SEAICEuseMCE .or.
     &  SEAICEuseTD .or. SEAICEusePL, 'joints have their own law')
      call idle('SEAICE_tensilFac, SEAICE_tensilDepth',
     &  SEAICE_tensilFac /= 0, 'see bonds.tensile_strength')
      call idle('SEAICEpressReplFac', SEAICEpressReplFac /= 1,
     &  'ice at rest has no pressure of its own')
      call idle('SEAICEsideDrag, uCoastLineFile, vCoastLineFile',
     &  SEAICEsideDrag /= 0, 'only SEAICE_no_slip holds ice by a coast')
      call idle('SEAICEbasalDragU0', SEAICEbasalDragK2 > 0 .and.
     &  abs(SEAICEbasalDragU0 - 5d-5) > 1d-10, 'it is 5e-5 m/s')
      call idle('omega', has_f_of_sphere() .and. (selectCoriMap /= 2
     &  .or. abs(omega/floelink_omega - 1) > 1d-2),
     &  'f is that of the Earth at each latitude')
      call idle('beta', .not. has_f_of_sphere() .and. f(2) > f(1),
     &  'f is the middle of its range')
      call tell(floelink_information, 'not acting on the floes: '//
     &  others//'SEAICEmomAdvection, SEAICE_maskRHS, '//
     &  'SEAICE_2ndOrderBC, SEAICEselectMetricTerms, '//
     &  'SEAICEetaZmethod, SEAICE_zetaMin, SEAICE_zetaMaxFac, '//
     &  'SEAICE_deltaMin, SEAICEuseBDF2, SEAICEuseStrImpCpl, and the '//
     &  'settings of the LSR, EVP, Krylov and JFNK solvers')
      if (SEAICE_waterDrag_south /= SEAICE_waterDrag .and.
     &  SEAICEdWatMin > 0) call tell(floelink_warning,
     &  'SEAICEdWatMin sets in at one speed, that of the north')
      if (useOBCS) call tell(floelink_information,
     &  'the ice velocities of pkg/obcs move ice over the boundary,'//
     &  ' and do not push the floes')

      contains

      subroutine idle(names, is_asked, instead)
      character(*), intent(in) :: names, instead
      logical, intent(in) :: is_asked

      if (is_asked) then
        call tell(floelink_warning,
     &    'not acting on the floes: '//names//'; '//instead)
      else
        others = others//names//', '
      end if
      end subroutine
      end subroutine

C     The keys of the case that MITgcm's namelists decide.
      function constants() result(lines)
      character(:), allocatable :: lines

      lines = floelink_setting('ice.state', 'host')
     &  //floelink_setting('ice.density', SEAICE_rhoIce)
     &  //floelink_setting('ridging.concentration_factor', SEAICE_cStar)
     &  //floelink_setting('grid.slip',
     &                     merge('none', 'free', SEAICE_no_slip))
     &  //floelink_setting('drag.water_density', rhoConst)
     &  //floelink_setting('drag.water_skin', SEAICE_waterDrag)
     &  //floelink_setting('drag.least_water_speed',
     &      ratio(SEAICEdWatMin, rhoConst*SEAICE_waterDrag))
     &  //floelink_setting('drag.turning_angle', SEAICE_waterTurnAngle)
     &  //floelink_setting('forcing.sea_surface_tilt',
     &                     merge('ssh ', 'none', SEAICEuseTILT))
      if (SEAICE_strength > 0) lines = lines
     &  //floelink_setting('ridging.strength', SEAICE_strength)
C     MITgcm grounds ice at any depth, and counts open water from its
C     cap on area.
      if (SEAICEbasalDragK2 > 0) lines = lines
     &  //floelink_setting('seabed.keel_ratio', SEAICEbasalDragK1)
     &  //floelink_setting('seabed.friction', SEAICEbasalDragK2
     &      *exp(SEAICE_cBasalStar*(1 - SEAICE_area_max)))
     &  //floelink_setting('seabed.concentration_factor',
     &                     SEAICE_cBasalStar)
     &  //floelink_setting('seabed.deepest', 1d4)
      if (.not. has_f_of_sphere()) lines = lines//floelink_setting(
     &  'forcing.coriolis', sum(span(inner(dble(fCori))))/2)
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

C     Whether a Cartesian grid wraps along x and y. It does unless
C     pkg/obcs cuts all of its first faces.
      function wraps(starts)
      integer, intent(in) :: starts(2, nSx, nSy)
      logical :: wraps(2)
      real(8) :: x, y

      x = maxval(maskInW(1, 1:sNy, :, :),
     &           mask=spread(starts(1, :, :) == 1, 1, sNy))
      y = maxval(maskInS(1:sNx, 1, :, :),
     &           mask=spread(starts(2, :, :) == 1, 1, sNx))
      _GLOBAL_MAX_RL( x, 1 )
      _GLOBAL_MAX_RL( y, 1 )
      wraps = [x, y] > 0 .or. .not. useOBCS
      end function

      subroutine make_model()
      integer :: cells(2), starts(2, nSx, nSy)
      integer, parameter :: corners(3) = [sNx + 1, sNy + 1, tiles]
C     Left unallocated, it is no argument.
      integer, allocatable :: comm
      character(:), allocatable :: path, settings
      real(8) :: dx(2), dy(2)
      logical :: has_case, periodic(2)

      inquire (file=case_file, exist=has_case)
      path = case_file(:merge(len(case_file), 0, has_case))
      settings = constants()
      if (.not. has_case) settings = settings
     &  //floelink_setting('preset', 'pack-ice')
#ifdef ALLOW_USE_MPI
      if (usingMPI .and. nPx*nPy > 1) comm = MPI_COMM_MODEL
#endif
      call lay_out(cells, starts)
      if (usingCartesianGrid) then
        dx = span(inner(dble(dxF)))
        dy = span(inner(dble(dyF)))
        call refuse(max(dx(2)/dx(1), dy(2)/dy(1)) > 1 + 1d-6,
     &    'Cartesian cells must be equal')
        periodic = wraps(starts)
        call ice%init_tiles(path, cells(1), cells(2),
     &    reshape(starts, [2, tiles]), dx=dx(1), dy=dy(1),
     &    periodic_x=periodic(1), periodic_y=periodic(2),
     &    mask=inner(HEFFM), open=useOBCS,
     &    rest_is_land=.true., comm=comm, settings=settings)
      else
        call ice%init_tiles(path, cells(1), cells(2),
     &    reshape(starts, [2, tiles]),
     &    longitude=inner(dble(xC)), latitude=inner(dble(yC)),
     &    corner_x=reshape(dble(xG(1:sNx+1, 1:sNy+1, :, :)), corners),
     &    corner_y=reshape(dble(yG(1:sNx+1, 1:sNy+1, :, :)), corners),
     &    area=inner(dble(rA)), mask=inner(HEFFM), open=useOBCS,
     &    rest_is_land=.true., comm=comm, settings=settings)
      end if
      call ice%set_log(tell)
      call declare_on_faces('current')
      call declare_on_faces('ice_velocity')
      call declare_on_faces('advection_velocity')
      end subroutine

      subroutine declare_on_faces(name)
      character(*), intent(in) :: name

      call ice%declare(name, points=floelink_c_grid,
     &                 indexing=floelink_south_west)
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
      call name_idle_settings()
      call make_model()
      allocate (air, slope, water)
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

C     MITgcm's own stress of the air on ice.
      subroutine set_wind(time, iteration)
      real(8), intent(in) :: time
      integer, intent(in) :: iteration

      air%x = 0
      air%y = 0
      call SEAICE_GET_DYNFORCING(uIce, vIce, AREA, SIMaskU, SIMaskV,
     &                           air%x, air%y, time, iteration, 1)
      call set_from_faces('wind_stress', air,
     &                    SIMaskU*maskInW, SIMaskV*maskInS)
      end subroutine

C     The sea's level takes back the hollows that air and ice press in
C     it, or the ice would slide into its own. The cells of an open
C     boundary have no level.
      subroutine set_slope()
      real(8) :: level(1-OLx:sNx+OLx, 1-OLy:sNy+OLy, nSx, nSy)

      level = Bo_surf*etaN
#ifdef ATMOSPHERIC_LOADING
      level = level + pLoad/rhoConst
      if (useRealFreshWaterFlux)
     &  level = level + sIceLoad*(gravity*sIceLoadFac/rhoConst)
#endif
      level = level/floelink_gravity
      slope%x = (level - eoshift(level, -1, dim=1))*recip_dxC
      slope%y = (level - eoshift(level, -1, dim=2))*recip_dyC
      call set_from_faces('slope', slope,
     &  SIMaskU*maskInC*eoshift(maskInC, -1, dim=1),
     &  SIMaskV*maskInC*eoshift(maskInC, -1, dim=2))
      end subroutine

      subroutine set_ocean()
      call ice%set('current_x', inner(uVel(:, :, 1, :, :)))
      call ice%set('current_y', inner(vVel(:, :, 1, :, :)))
      if (SEAICEuseTILT) call set_slope()
      if (SEAICE_waterDrag_south /= SEAICE_waterDrag)
     &  call ice%set('water_drag_coefficient',
     &    merge(SEAICE_waterDrag_south, SEAICE_waterDrag,
     &          inner(dble(yC)) < 0))
      if (SEAICEbasalDragK2 > 0)
     &  call ice%set('depth', inner(dble(Ro_surf - R_low)))
      end subroutine

C     MITgcm's advection and melting leave ice out of bounds, and volume
C     without area. The floes see it as MITgcm is about to mend it.
      subroutine set_ice(time, iteration)
      real(8), intent(in) :: time
      integer, intent(in) :: iteration
      real(8), dimension(sNx, sNy, tiles) :: cover, volume, snow
      integer :: bi, bj

      cover = inner(AREA)
      volume = inner(HEFF)
      snow = SEAICE_rhoSnow*inner(HSNOW)
      where (cover < SEAICE_area_floor) cover = SEAICE_area_floor
      where (cover > 1) cover = 1
      where (snow < 0) snow = 0
      where (volume <= 0)
        cover = 0
        volume = 0
        snow = 0
      end where
      call ice%set('concentration', cover)
      call ice%set('volume', volume)
      if (SEAICEaddSnowMass) call ice%set('snow_mass', snow)
      do bj = 1, nSy
        do bi = 1, nSx
          call SEAICE_CALC_ICE_STRENGTH(bi, bj, time, iteration, 1)
        end do
      end do
      call ice%set('strength', merge(0d0, inner(press0),
     &  SEAICEuseFREEDRIFT .or. inner(press0) < 0))
      end subroutine

      subroutine get_velocity()
      uIce(1:sNx, 1:sNy, :, :) =
     &  tiled(got('advection_velocity_x')*inner(SIMaskU*maskInW))
      vIce(1:sNx, 1:sNy, :, :) =
     &  tiled(got('advection_velocity_y')*inner(SIMaskV*maskInS))
      call EXCH_UV_XY_RL(uIce, vIce, .true., 1)
#ifdef ALLOW_OBCS
      if (useOBCS) call OBCS_APPLY_UVICE(uIce, vIce, 1)
#endif
#ifdef SEAICE_ALLOW_CLIPVELS
      if (SEAICE_clipVelocities) then
        uIce = max(-0.4d0, min(uIce, 0.4d0))
        vIce = max(-0.4d0, min(vIce, 0.4d0))
      end if
#endif
      end subroutine

C     The strain rates by which MITgcm ridges its categories.
      subroutine find_strain(time, iteration)
      real(8), intent(in) :: time
      integer, intent(in) :: iteration

      call SEAICE_CALC_STRAINRATES(uIce, vIce, e11, e22, e12,
     &  0, time, iteration, 1)
      call SEAICE_CALC_VISCOSITIES(e11, e22, e12,
     &  SEAICE_zMin, SEAICE_zMax, HEFFM, press0, tensileStrFac,
     &  eta, etaZ, zeta, zetaZ, press, deltaC, 0, time, iteration, 1)
      end subroutine

C     For Hibler and Bryan's coupling, and for diagnostics.
      subroutine get_stress_divergence()
      type(on_faces), allocatable :: force

      allocate (force)
      call get_on_faces('stress_divergence', force)
      stressDivergenceX = force%x
      stressDivergenceY = force%y
      end subroutine

C     Open water keeps the stress of the wind.
      subroutine stress_ocean(time, iteration)
      real(8), intent(in) :: time
      integer, intent(in) :: iteration

      if (useHB87StressCoupling) then
        call get_stress_divergence()
        call SEAICE_OCEAN_STRESS(air%x, air%y, time, iteration, 1)
      else
        fu = fu + SEAICEstressFactor*(water%x - fu*mean_across(AREA, 1))
        fv = fv + SEAICEstressFactor*(water%y - fv*mean_across(AREA, 2))
        call EXCH_UV_XY_RS(fu, fv, .true., 1)
      end if
      end subroutine

      subroutine move(time, iteration)
      real(8), intent(in) :: time
      integer, intent(in) :: iteration

C     Without dynamics, MITgcm's routine only blends the stresses.
      if (.not. SEAICEuseDYNAMICS) then
        call SEAICE_DYNSOLVER(time, iteration, 1)
        return
      end if
      if (.not. has_started) call start()
      call set_wind(time, iteration)
      call set_ocean()
      call set_ice(time, iteration)
      call ice%step(SEAICE_deltaTtherm)
      call get_velocity()
      call find_strain(time, iteration)
      call get_on_faces('ocean_stress', water)
      if (SEAICEupdateOceanStress) call stress_ocean(time, iteration)
#ifdef ALLOW_DIAGNOSTICS
      if (useDiagnostics) call diagnose_stress()
      if (useDiagnostics) call diagnose_work()
#endif
      end subroutine

      subroutine advect(time, iteration)
      real(8), intent(in) :: time
      integer, intent(in) :: iteration

      call SEAICE_ADVDIFF(uIce, vIce, time, iteration, 1)
      end subroutine

#ifdef ALLOW_DIAGNOSTICS
C     ---- Diagnostics ----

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

C     Rates are MITgcm's own, from the velocities, and stresses are the
C     floes'. SIenpot, SIpRfric and SIpSfric add up to their product.
      subroutine diagnose_stress()
      real(8), dimension(sNx, sNy, tiles) ::
     &  strength, spreading, shear, mean, radius

      strength = inner(press0)
      spreading = inner(e11 + e22)
      shear = sqrt(inner(e11 - e22)**2 + inner(e12)**2
     &  + inner(e12, east=1)**2 + inner(e12, north=1)**2
     &  + inner(e12, east=1, north=1)**2)
      call fill('SIpress ', inner(press))
      call fill('SIdelta ', inner(deltaC))
      call fill('SIshear ', shear)
      call fill('SIenpot ', strength/2*spreading)
      if (.not. any([is_on('SIsig1  '), is_on('SIsig2  '),
     &               is_on('SIpRfric'), is_on('SIpSfric')])) return
      mean = -got('pressure')
      radius = got('shear_stress')
      call fill('SIpRfric', -(mean + strength/2)*spreading)
      call fill('SIpSfric', -radius*shear)
C     A floe spans cells, so a weak cell may show more than it bears.
      where (strength > 1d-13)
        strength = max(strength, abs(mean) + radius)
      elsewhere
        strength = 0
      end where
      call fill('SIsig1  ', ratio(mean + radius, strength))
      call fill('SIsig2  ', ratio(mean - radius, strength))
      end subroutine

C     The work of a force on faces, in each cell.
      function power(x, y) result(blocks)
      real(8), intent(in), dimension(:, :, :, :) :: x, y
      real(8) :: blocks(sNx, sNy, tiles)

      blocks = (inner(x*uIce) + inner(x*uIce, east=1)
     &        + inner(y*vIce) + inner(y*vIce, north=1))/2
      end function

      subroutine diagnose_work()
      real(8) :: weight(1-OLx:sNx+OLx, 1-OLy:sNy+OLy, nSx, nSy)

      if (is_on('SIenpa  ')) call fill('SIenpa  ', SEAICEstressFactor
     &  *power(air%x*mean_across(AREA, 1), air%y*mean_across(AREA, 2)))
      if (is_on('SIenpw  ')) call fill('SIenpw  ',
     &  -SEAICEstressFactor*power(water%x, water%y))
      if (is_on('SIenpi  ')) then
        call get_stress_divergence()
        call fill('SIenpi  ',
     &            power(stressDivergenceX, stressDivergenceY))
      end if
      if (is_on('SIenpg  ') .and. SEAICEuseTILT) then
        weight = floelink_gravity*SEAICE_rhoIce*HEFF
        if (SEAICEaddSnowMass)
     &    weight = weight + floelink_gravity*SEAICE_rhoSnow*HSNOW
        call fill('SIenpg  ', -power(slope%x*mean_across(weight, 1),
     &                               slope%y*mean_across(weight, 2)))
      end if
      end subroutine
#endif

      end module

C     In place of SEAICE_DYNSOLVER.
      subroutine FLOELINK_DYNSOLVER(myTime, myIter, myThid)
      use floelink_mitgcm, only: move
      implicit none
      real(8), intent(in) :: myTime
      integer, intent(in) :: myIter, myThid

      call move(myTime, myIter)
      end subroutine

C     SEAICE_ADVDIFF itself, for a host that calls this in its place.
      subroutine FLOELINK_ADVDIFF(myTime, myIter, myThid)
      use floelink_mitgcm, only: advect
      implicit none
      real(8), intent(in) :: myTime
      integer, intent(in) :: myIter, myThid

      call advect(myTime, myIter)
      end subroutine

C     Beside SEAICE_WRITE_PICKUP.
      subroutine FLOELINK_WRITE_PICKUP(suffix)
      use floelink_mitgcm, only: write_pickup
      implicit none
      character(*), intent(in) :: suffix

      call write_pickup(suffix)
      end subroutine
