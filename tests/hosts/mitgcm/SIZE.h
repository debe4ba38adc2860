! Stands in for all of MITgcm's headers: only the names that the adapter
! uses. It is both fixed and free form. The grid has four tiles.
      integer, parameter :: sNx = 8, sNy = 4, nSx = 2, nSy = 2
      integer, parameter :: Nx = sNx*nSx, Ny = sNy*nSy, OLx = 2, OLy = 2
      integer, parameter :: myXGlobalLo = 1, myYGlobalLo = 1
      integer, parameter :: nTx = 1, nTy = 1, rwSuffixType = 0
      integer, parameter :: standardMessageUnit = 6
      integer, parameter :: errorMessageUnit = 0
      integer, parameter :: i0 = 1 - OLx, i1 = sNx + OLx
      integer, parameter :: j0 = 1 - OLy, j1 = sNy + OLy

! Switches
      logical :: usingPCoords, usingCylindricalGrid, rotateGrid
      common /flags/ usingPCoords, usingCylindricalGrid, rotateGrid
      logical :: usingCartesianGrid, useOBCS, useDiagnostics
      common /flags/ usingCartesianGrid, useOBCS, useDiagnostics
      logical :: useRealFreshWaterFlux, pickupStrictlyMatch
      common /flags/ useRealFreshWaterFlux, pickupStrictlyMatch
      logical :: useHB87StressCoupling, SEAICEuseDYNAMICS
      common /flags/ useHB87StressCoupling, SEAICEuseDYNAMICS
      logical :: SEAICEuseFREEDRIFT, SEAICEuseTILT
      common /flags/ SEAICEuseFREEDRIFT, SEAICEuseTILT
      logical :: SEAICEscaleSurfStress, SEAICEaddSnowMass
      common /flags/ SEAICEscaleSurfStress, SEAICEaddSnowMass
      logical :: SEAICEupdateOceanStress, SEAICE_no_slip
      common /flags/ SEAICEupdateOceanStress, SEAICE_no_slip
      logical :: SEAICE_clipVelocities, SEAICEuseTEM, SEAICEuseMCS
      common /flags/ SEAICE_clipVelocities, SEAICEuseTEM, SEAICEuseMCS
      logical :: SEAICEuseMCE, SEAICEuseTD, SEAICEusePL
      common /flags/ SEAICEuseMCE, SEAICEuseTD, SEAICEusePL
      integer :: nIter0, selectCoriMap
      common /counts/ nIter0, selectCoriMap
      character(10) :: pickupSuff
      common /texts/ pickupSuff

! Constants
      real(8) :: startTime, baseTime, rhoConst, gravity, omega
      common /numbers/ startTime, baseTime, rhoConst, gravity, omega
      real(8) :: sIceLoadFac, SEAICE_deltaTtherm, SEAICE_deltaTdyn
      common /numbers/ sIceLoadFac, SEAICE_deltaTtherm, SEAICE_deltaTdyn
      real(8) :: SEAICE_rhoIce, SEAICE_rhoSnow, SEAICE_strength
      common /numbers/ SEAICE_rhoIce, SEAICE_rhoSnow, SEAICE_strength
      real(8) :: SEAICE_cStar, SEAICE_area_max, SEAICE_area_floor
      common /numbers/ SEAICE_cStar, SEAICE_area_max, SEAICE_area_floor
      real(8) :: SEAICE_eccen, SEAICE_eccfr, SEAICE_tensilFac
      common /numbers/ SEAICE_eccen, SEAICE_eccfr, SEAICE_tensilFac
      real(8) :: SEAICEpressReplFac, SEAICE_waterDrag
      common /numbers/ SEAICEpressReplFac, SEAICE_waterDrag
      real(8) :: SEAICE_waterDrag_south, SEAICEdWatMin
      common /numbers/ SEAICE_waterDrag_south, SEAICEdWatMin
      real(8) :: SEAICE_waterTurnAngle, SEAICEstressFactor
      common /numbers/ SEAICE_waterTurnAngle, SEAICEstressFactor
      real(8) :: SEAICEsideDrag, SEAICEbasalDragK1
      common /numbers/ SEAICEsideDrag, SEAICEbasalDragK1
      real(8) :: SEAICEbasalDragK2, SEAICEbasalDragU0
      common /numbers/ SEAICEbasalDragK2, SEAICEbasalDragU0
      real(8) :: SEAICE_cBasalStar
      common /numbers/ SEAICE_cBasalStar

! Fields
#define TILED real(8), dimension(i0:i1, j0:j1, nSx, nSy)
      TILED :: xC, yC, xG, yG, dxF, dyF, recip_dxC, recip_dyC, rA
      common /fields/ xC, yC, xG, yG, dxF, dyF, recip_dxC, recip_dyC, rA
      TILED :: fCori, R_low, Ro_surf, HEFFM, SIMaskU, SIMaskV, maskInC
      common /fields/ fCori, R_low, Ro_surf, HEFFM, SIMaskU, SIMaskV, maskInC
      TILED :: maskInW, maskInS, Bo_surf, etaN, pLoad, sIceLoad, fu
      common /fields/ maskInW, maskInS, Bo_surf, etaN, pLoad, sIceLoad, fu
      TILED :: fv, AREA, HEFF, HSNOW, uIce, vIce, press0, press, e11
      common /fields/ fv, AREA, HEFF, HSNOW, uIce, vIce, press0, press, e11
      TILED :: e22, e12, deltaC, eta, etaZ, zeta, zetaZ, tensileStrFac
      common /fields/ e22, e12, deltaC, eta, etaZ, zeta, zetaZ, tensileStrFac
      TILED :: SEAICE_zMin, SEAICE_zMax, stressDivergenceX
      common /fields/ SEAICE_zMin, SEAICE_zMax, stressDivergenceX
      TILED :: stressDivergenceY
      common /fields/ stressDivergenceY
      real(8), dimension(i0:i1, j0:j1, 1, nSx, nSy) :: uVel, vVel
      common /fields/ uVel, vVel
