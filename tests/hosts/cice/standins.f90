! Stand-ins for the modules of CICE that the adapter uses, with their names and none of their code.
! The grid is 16 by 16 square cells, in two blocks side by side and a spare one.

module ice_kinds_mod
  integer, parameter :: dbl_kind = kind(1d0), char_len_long = 256
end module

module ice_domain_size
  integer, parameter :: nx_global = 16, ny_global = 16, max_blocks = 3
end module

module ice_constants
  integer, parameter :: field_loc_center = 1, field_loc_NEcorner = 2, field_loc_Nface = 3, &
                        field_loc_Eface = 4, field_type_scalar = 1, field_type_vector = 2
end module

module ice_blocks
  implicit none
  integer, parameter :: nghost = 1, width = 8, nx_block = width + 2, ny_block = 18

  type block
    integer :: ilo = 2, ihi = nx_block - 1, jlo = 2, jhi = ny_block - 1
    integer :: i_glob(nx_block), j_glob(ny_block)
  end type

contains

  type(block) function get_block(number, local)
    integer, intent(in) :: number, local
    integer :: i

    get_block%i_glob = [(width*(number - 1) + i - 1, i=1, nx_block)]
    get_block%j_glob = [(i - 1, i=1, ny_block)]
  end function
end module

module ice_domain
  integer :: nblocks = 2, blocks_ice(2) = [1, 2], distrb_info = 0, halo_info = 0
  character(80) :: ew_boundary_type = "cyclic", ns_boundary_type = "cyclic"
  character(80) :: set_boundary_flds(2) = ""
end module

module ice_communicate
  integer :: master_task = 0, my_task = 0, MPI_COMM_ICE = 0
contains
  integer function get_num_procs()
    get_num_procs = 1
  end function
end module

module ice_broadcast
contains
  subroutine broadcast_scalar(text, root)
    character(*), intent(inout) :: text
    integer, intent(in) :: root
  end subroutine
end module

module ice_global_reductions
  interface global_maxval
    module procedure largest_real, largest_integer
  end interface
contains
  real(8) function largest_real(number, distribution)
    real(8), intent(in) :: number
    integer, intent(in) :: distribution
    largest_real = number
  end function

  integer function largest_integer(number, distribution)
    integer, intent(in) :: number, distribution
    largest_integer = number
  end function
end module

module ice_fileunits
  use, intrinsic :: iso_fortran_env, only: nu_diag => output_unit
end module

module ice_exit
contains
  subroutine abort_ice(error_message)
    character(*), intent(in) :: error_message
    print "(a)", error_message
    error stop
  end subroutine
end module

module ice_timers
  integer :: timer_dynamics = 0
contains
  subroutine ice_timer_start(timer)
    integer, intent(in) :: timer
  end subroutine

  subroutine ice_timer_stop(timer)
    integer, intent(in) :: timer
  end subroutine
end module

module ice_calendar
  integer :: myear = 2005, mmonth = 1, mday = 1, msec = 0
end module

module ice_restart_shared
  character(256) :: restart_dir = "./", restart_file = "iced", pointer_file = "pointer", &
                    runtype = "initial"
end module

module ice_restoring
  logical :: restore_ice = .false.
  character(80) :: restore_flds(2) = ""
contains
  subroutine ice_restoring_halo(setfld)
    character(*), intent(in) :: setfld
  end subroutine
end module

module ice_boundary
  use ice_blocks
  use ice_domain
  implicit none
contains
  !> Beyond an edge that is not cyclic, the halo repeats the last cell.
  subroutine ice_HaloUpdate(field, halo, place, field_type, fillValue)
    real(8), intent(inout) :: field(:, :, :)
    integer, intent(in) :: halo, place, field_type
    real(8), intent(in), optional :: fillValue
    integer, parameter :: east = nx_block - 1, north = ny_block - 1

    field(east + 1, :, 1) = field(2, :, 2)
    field(1, :, 2) = field(east, :, 1)
    field(1, :, 1) = merge(field(east, :, 2), field(2, :, 1), ew_boundary_type == "cyclic")
    field(east + 1, :, 2) = merge(field(2, :, 1), field(east, :, 2), ew_boundary_type == "cyclic")
    field(:, 1, :) = field(:, merge(north, 2, ns_boundary_type == "cyclic"), :)
    field(:, north + 1, :) = field(:, merge(2, north, ns_boundary_type == "cyclic"), :)
  end subroutine
end module

module ice_grid
  use ice_blocks
  use ice_domain_size
  implicit none
  real(8), parameter :: side = 1d4
  character(80) :: grid_type = "rectangular", grid_ice = "B", grid_atm_dynu = "T", &
                   grid_atm_dynv = "T", grid_ocn_dynu = "T", grid_ocn_dynv = "T"
  real(8) :: dxrect = 100*side, dyrect = 100*side
  logical :: scale_dxdy = .false.
  logical, dimension(nx_block, ny_block, max_blocks) :: tmask, umask, umaskCD, emask, nmask
  real(8), dimension(nx_block, ny_block, max_blocks) :: &
    dxT = side, dyT = side, dxU = side, dyU = side, dxE = side, dyE = side, dxN = side, &
    dyN = side, tarea = side**2, uarea = side**2, tarear = 1/side**2, TLON, TLAT, epm, npm

contains

  !> The mean of the nearest points: with "S", of those at sea. Halos get zero.
  subroutine grid_average_X2Y(mean, field, from, there, to)
    character(*), intent(in) :: mean, from, to
    real(8), intent(in) :: field(:, :, :)
    real(8), intent(out) :: there(:, :, :)
    logical :: counts(nx_block, ny_block, max_blocks)
    integer :: shift(2), low(2), high(2), i, j, k

    there = field
    if (from == to) return
    select case (merge(from(:1), "*", mean == "S"))
    case ("T"); counts = tmask
    case ("U"); counts = umask
    case ("E"); counts = emask
    case ("N"); counts = nmask
    case default; counts = .true.
    end select
    shift = [scan(to(:1), "UE") - scan(from(:1), "UE"), scan(to(:1), "UN") - scan(from(:1), "UN")]
    there = 0
    do concurrent(i=2:nx_block - 1, j=2:ny_block - 1, k=1:2)
      low = [i, j] + min(shift, 0)
      high = [i, j] + max(shift, 0)
      associate (near => counts(low(1):high(1), low(2):high(2), k))
        there(i, j, k) = sum(field(low(1):high(1), low(2):high(2), k), near)/max(count(near), 1)
      end associate
    end do
  end subroutine
end module

module ice_state
  use ice_blocks
  use ice_domain_size
  real(8), dimension(nx_block, ny_block, max_blocks) :: &
    aice, aice0, aice_init, aiU, vice, vsno, strength, divu, shear, vort, &
    uvel, vvel, uvelE, vvelE, uvelN, vvelN
  real(8), dimension(nx_block, ny_block, 1, max_blocks) :: aicen, vicen
end module

module ice_arrays_column
  use ice_blocks
  use ice_domain_size
  real(8) :: Cdn_ocn(nx_block, ny_block, max_blocks) = 0.005d0
end module

module ice_flux
  use ice_blocks
  use ice_domain_size
  real(8), dimension(nx_block, ny_block, max_blocks) :: &
    strairxT, strairyT, strax, stray, uocn, vocn, ss_tltx, ss_tlty, hwater, rdg_conv, rdg_shear, &
    strocnxT_iavg, strocnyT_iavg, &
    fmU, strairxU, strairyU, strintxU, strintyU, strocnxU, strocnyU, strtltxU, strtltyU, &
    fmE, strairxE, strairyE, strintxE, strintyE, strocnxE, strocnyE, strtltxE, strtltyE, &
    fmN, strairxN, strairyN, strintxN, strintyN, strocnxN, strocnyN, strtltxN, strtltyN, &
    taubxU, taubyU, taubxE, taubyE, taubxN, taubyN, stresspT, stressmT, stress12T, &
    stressp_1, stressp_2, stressp_3, stressp_4, stressm_1, stressm_2, stressm_3, stressm_4, &
    stress12_1, stress12_2, stress12_3, stress12_4
contains
  subroutine init_history_dyn()
  end subroutine
end module

module ice_dyn_evp
  use ice_blocks
  use ice_domain_size
  real(8), dimension(nx_block, ny_block, max_blocks) :: ratiodxN, ratiodxNr, ratiodyE, ratiodyEr
end module

!> Of the rates of strain, these find the divergence alone.
module ice_dyn_shared
  use ice_blocks
  use ice_domain_size
  implicit none
  integer :: kdyn = 1
  character(80) :: coriolis = "constant", ssh_stress = "geostrophic", seabed_stress_method = "LKD"
  logical :: seabed_stress = .false.
  real(8) :: Ktens = 0, cosw = 1, sinw = 0, k1 = 8, k2 = 15, dyn_area_min = 1d-11, &
             dyn_mass_min = 1d-10
  logical, dimension(nx_block, ny_block, max_blocks) :: iceUmask, iceEmask, iceNmask
  real(8), dimension(nx_block, ny_block, max_blocks) :: fcor_blk, fcorE_blk, fcorN_blk, cxm, cxp, &
                                                        cym, cyp

contains

  subroutine deformations(nx, ny, n, is, js, u, v, dx, dy, a, b, c, d, e, f, per_area, vorticity, &
                          shear, divergence, closing, shearing)
    integer, intent(in) :: nx, ny, n, is(nx*ny), js(nx*ny)
    real(8), dimension(nx, ny), intent(in) :: u, v, dx, dy, a, b, c, d, e, f, per_area
    real(8), dimension(nx, ny), intent(inout) :: vorticity, shear, divergence, closing, shearing
    integer :: m

    do m = 1, n
      associate (i => is(m), j => js(m))
        divergence(i, j) = sum(u(i, j - 1:j) - u(i - 1, j - 1:j))/(2*dx(i, j)) + &
                           sum(v(i - 1:i, j) - v(i - 1:i, j - 1))/(2*dy(i, j))
        closing(i, j) = max(-divergence(i, j), 0d0)
      end associate
    end do
  end subroutine

  subroutine deformationsC_T(nx, ny, n, is, js, u, a, b, v, c, d, dx, dy, per_area, e, f, &
                             vorticity, shear, divergence, closing, shearing)
    integer, intent(in) :: nx, ny, n, is(nx*ny), js(nx*ny)
    real(8), dimension(nx, ny), intent(in) :: u, v, dx, dy, a, b, c, d, e, f, per_area
    real(8), dimension(nx, ny), intent(inout) :: vorticity, shear, divergence, closing, shearing
    integer :: m

    do m = 1, n
      associate (i => is(m), j => js(m))
        divergence(i, j) = (u(i, j) - u(i - 1, j))/dx(i, j) + (v(i, j) - v(i, j - 1))/dy(i, j)
        closing(i, j) = max(-divergence(i, j), 0d0)
      end associate
    end do
  end subroutine

  subroutine strain_rates_U(nx, ny, n, is, js, a, b, c, d, e, f, g, h, o, p, q, r, s, t, u, v, &
                            divergence, tension, shear, delta)
    integer, intent(in) :: nx, ny, n, is(nx*ny), js(nx*ny)
    real(8), dimension(nx, ny), intent(in) :: a, b, c, d, e, f, g, h, o, p, q, r, s, t, u, v
    real(8), dimension(nx, ny), intent(out) :: divergence, tension, shear, delta

    shear = 0
  end subroutine

  !> A corner is aground in the shallowest of its four cells.
  subroutine seabed_stress_factor_LKD(nx, ny, n, is, js, volume, cover, depth, hold, points)
    integer, intent(in) :: nx, ny, n, is(nx*ny), js(nx*ny)
    real(8), dimension(nx, ny), intent(in) :: volume, cover, depth
    real(8), intent(inout) :: hold(nx, ny)
    character(*), intent(in) :: points
    integer :: m

    do m = 1, n
      associate (i => is(m), j => js(m))
        hold(i, j) = k2*max(volume(i, j) - cover(i, j)*minval(depth(i:i + 1, j:j + 1))/k1, 0d0)
      end associate
    end do
  end subroutine
end module

module ice_transport_driver
  use ice_boundary
  use ice_grid
  use ice_state
  implicit none
  character(80) :: advection = "none"

contains

  subroutine transport_upwind(dt)
    real(8), intent(in) :: dt
    real(8), dimension(nx_block, ny_block, max_blocks) :: u, v

    u = uvelE
    v = vvelN
    if (grid_ice == "B") u = (uvel + cshift(uvel, -1, 2))/2
    if (grid_ice == "B") v = (vvel + cshift(vvel, -1, 1))/2
    call move(aice)
    call move(vice)

  contains

    subroutine move(amount)
      real(8), intent(inout) :: amount(:, :, :)
      real(8), dimension(nx_block, ny_block, max_blocks) :: east, north

      east = u*merge(amount, cshift(amount, 1, 1), u > 0)
      north = v*merge(amount, cshift(amount, 1, 2), v > 0)
      amount = amount - (east - cshift(east, -1, 1) + north - cshift(north, -1, 2))*dt/side
      call ice_HaloUpdate(amount, halo_info, 1, 1)
    end subroutine
  end subroutine

  subroutine transport_remap(dt)
    real(8), intent(in) :: dt

    call transport_upwind(dt)
  end subroutine
end module

module icepack_intfc
  implicit none
  real(8), parameter :: rhoi = 917, rhos = 330, rhow = 1026, gravit = 9.8d0
  !> The strength of compact ice 1 m thick, in N/m. Only icepack_ice_strength tells it.
  real(8) :: hardness = 2d4
  logical :: calc_strair = .true.

contains

  subroutine icepack_query_parameters(rhoi_out, rhos_out, rhow_out, dragio_out, Pstar_out, &
                                      Cstar_out, gravit_out, puny_out, rad_to_deg_out, &
                                      kstrength_out, calc_strair_out)
    real(8), intent(out), optional :: rhoi_out, rhos_out, rhow_out, dragio_out, Pstar_out, &
                                      Cstar_out, gravit_out, puny_out, rad_to_deg_out
    integer, intent(out), optional :: kstrength_out
    logical, intent(out), optional :: calc_strair_out

    if (present(rhoi_out)) rhoi_out = rhoi
    if (present(rhos_out)) rhos_out = rhos
    if (present(rhow_out)) rhow_out = rhow
    if (present(dragio_out)) dragio_out = 0.005d0
    if (present(Pstar_out)) Pstar_out = 27500
    if (present(Cstar_out)) Cstar_out = 20
    if (present(gravit_out)) gravit_out = gravit
    if (present(puny_out)) puny_out = 1d-11
    if (present(rad_to_deg_out)) rad_to_deg_out = 180/acos(-1d0)
    if (present(kstrength_out)) kstrength_out = 1
    if (present(calc_strair_out)) calc_strair_out = calc_strair
  end subroutine

  subroutine icepack_ice_strength(aice, vice, aice0, aicen, vicen, strength)
    real(8), intent(in) :: aice, vice, aice0, aicen(:), vicen(:)
    real(8), intent(inout) :: strength

    strength = hardness*vice*exp(-20*(1 - aice))
  end subroutine
end module
