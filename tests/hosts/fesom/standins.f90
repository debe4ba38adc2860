! What the adapter uses of FESOM's modules, on one process.
module o_PARAM
  implicit none
  integer, parameter :: wp = kind(1d0)
  real(wp), parameter :: rad = acos(-1.0_wp)/180, density_0 = 1030
end module

module MOD_ICE
  use o_PARAM, only: wp
  implicit none
  type tracer
    real(wp), allocatable :: values(:)
  end type
  type workspace
    real(wp), allocatable, dimension(:) :: ice_strength, sigma11, sigma12, sigma22
  end type
  type constants
    real(wp) :: rhoice = 910, rhosno = 290, inv_rhowat = 1/1025.0_wp
  end type
  type t_ice
    real(wp), allocatable, dimension(:) :: uice, vice, uice_old, vice_old, stress_atmice_x, &
      stress_atmice_y, stress_iceoce_x, stress_iceoce_y, srfoce_ssh, srfoce_u, srfoce_v
    type(tracer) :: data(3)
    type(workspace) :: work
    type(constants) :: thermo
    real(wp) :: pstar = 30000, c_pressure = 20, theta_io = 0, cd_oce_ice = 4e-3_wp, ice_dt = 3600
  end type
end module

module MOD_MESH
  use o_PARAM, only: wp
  implicit none
  type t_mesh
    real(wp), allocatable :: coord_nod2D(:, :), area(:, :)
    integer, allocatable :: elem2D_nodes(:, :), ulevels_nod2D(:)
  end type
end module

module MOD_PARTIT
  implicit none
  type t_partit
    integer :: myDim_nod2D, myDim_elem2D, eDim_nod2D = 0, mype = 0, npes = 1, MPI_COMM_FESOM = 0
    integer, allocatable :: myList_nod2D(:)
  end type
end module

module o_ARRAYS
  use o_PARAM, only: wp
  implicit none
  real(wp), allocatable :: stress_atmoce_x(:), stress_atmoce_y(:), stress_node_surf(:, :)
end module

module g_config
  use o_PARAM, only: rad, wp
  implicit none
  real(wp) :: alphaEuler = 50*rad, betaEuler = 15*rad, gammaEuler = -90*rad
  real(wp) :: cyclic_length = 360*rad, max_ice_loading = 5
  logical :: cartesian = .false., r_restart = .false., use_floatice = .false.
  character(20) :: RestartInPath = "./", RestartOutPath = "./", runid = "run", which_ALE = "zstar"
end module

module g_clock
  use o_PARAM, only: wp
  implicit none
  real(wp) :: timenew = 0
  integer :: daynew = 365, yearnew = 1950, ndpyr = 365
end module
