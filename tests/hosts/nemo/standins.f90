! What the adapter uses of NEMO's modules: a periodic sea of equal cells, on one process.
module par_kind
  implicit none
  integer, parameter :: dp = kind(1d0), wp = dp
end module

module dom_oce
  use par_kind
  implicit none
  integer, parameter :: Ni_0 = 12, Nj_0 = 10, Ni0glo = Ni_0, Nj0glo = Nj_0, jpni = 1, jpnj = 1
  integer, parameter :: jpi = Ni_0 + 4, jpj = Nj_0 + 4, Nis0 = 3, Njs0 = 3, Nie0 = jpi - 2, Nje0 = jpj - 2
  integer, parameter :: mig(Nis0:Nis0, 0:0) = 1, mjg(Njs0:Njs0, 0:0) = 1
  real(wp), parameter :: side = 2e4_wp
  logical :: l_Iperio = .true., l_Jperio = .true., l_NFold = .false., lk_agrif = .false.
  real(wp), dimension(jpi, jpj, 1) :: tmask = 1, umask = 1, vmask = 1
  real(wp), dimension(jpi, jpj) :: glamt = 0, gphit = 0, ff_t = 0, depths = 500, e1t = side, &
    e2t = side, e2u = side, e1v = side, e2v = side, e1f = side, e2f = side, e1e2t = side**2, &
    r1_e1u = 1/side, r1_e2u = 1/side, r1_e1v = 1/side, r1_e2v = 1/side, r1_e1e2t = 1/side**2, &
    r1_e1e2f = 1/side**2
end module

module par_ice
  use par_kind
  implicit none
  real(wp) :: rDt_ice = 3600, epsi10 = 1e-10_wp
  character(20) :: cn_icerst_in = "run_00000006_ice", cn_icerst_out = "ice"
  character(20) :: cn_icerst_indir = ".", cn_icerst_outdir = "."
end module

module par_icedyn
  use par_kind
  implicit none
  real(wp) :: rn_ishlat = 2, rn_ecc = 2, rn_crhg = 20, rn_lf_depfra = 0.125_wp, rn_lf_bfr = 15
  logical :: ln_landfast_L16 = .false.
end module

module ice
  use dom_oce
  implicit none
  real(wp), dimension(jpi, jpj) :: at_i = 0.4_wp, vt_i = 0.4_wp, vt_s = 0, vt_ip = 0, vt_il = 0, &
    strength, u_ice, v_ice, u_oce = 0, v_oce = 0, drag_io = 5e-3_wp, fast_tmask = 0, icb_tmask = 0
  real(wp), dimension(Nis0:Nie0, Njs0:Nje0) :: divu_i, shear_i, delta_i, tau_icebfr
end module

module icedyn_rdgrft
  use ice
  implicit none
contains
  subroutine ice_strength()
    strength = 2e4_wp*vt_i*exp(-20*(1 - at_i))
  end subroutine
end module

module phycst
  use par_kind
  implicit none
  real(wp), parameter :: omega = 7.292116e-5_wp, ra = 6371229, rad = acos(-1.0_wp)/180
  real(wp), parameter :: rho0 = 1026, r1_rho0 = 1/rho0, rhoi = 917, rhos = 330, rhow = 1000
end module

module icevar
  use phycst
  implicit none
contains
  function ice_var_sshdyn(level, mass, earlier)
    real(wp), dimension(:, :), intent(in) :: level, mass, earlier
    real(wp) :: ice_var_sshdyn(size(level, 1), size(level, 2))

    ice_var_sshdyn = level + (mass + earlier)/(2*rho0)
  end function
end module

module in_out_manager
  implicit none
  character(20) :: cexper = "run"
  logical :: ln_rstart = .false., lrst_ice = .false., lwp = .true.
  integer :: nitrst = 6, numout = 6
end module

module iom
  use par_kind
  implicit none
  real(wp) :: water_on_ice
contains
  logical function iom_use(name)
    character(*), intent(in) :: name

    iom_use = name == "utau_oi" .or. name == "corstrx"
  end function

  subroutine iom_put(name, field)
    character(*), intent(in) :: name
    real(wp), intent(in) :: field(:, :)

    if (name == "utau_oi") water_on_ice = field(5, 5)
  end subroutine
end module

module lbclnk
  use dom_oce
  implicit none
contains
  subroutine lbc_lnk(caller, a, at_a, sign_a, b, at_b, sign_b, c, at_c, sign_c)
    character(*), intent(in) :: caller, at_a, at_b, at_c
    real(wp), dimension(jpi, jpj), intent(inout) :: a, b, c
    real(wp), intent(in) :: sign_a, sign_b, sign_c
    integer :: k, columns(jpi), rows(jpj)

    if (any(([at_a, at_b, at_c] == "T") .neqv. ([sign_a, sign_b, sign_c] > 0))) error stop caller
    columns = [(Nis0 + modulo(k - Nis0, Ni_0), k=1, jpi)]
    rows = [(Njs0 + modulo(k - Njs0, Nj_0), k=1, jpj)]
    a = a(columns, rows)
    b = b(columns, rows)
    c = c(columns, rows)
  end subroutine
end module

module lib_mpp
  use par_kind
  implicit none
  integer :: mpi_comm_oce = 0
contains
  subroutine ctl_stop(how, text)
    character(*), intent(in) :: how, text

    print "(3a)", how, ": ", text
    stop
  end subroutine

  subroutine ctl_warn(text)
    character(*), intent(in) :: text

    print "(a)", text
  end subroutine

  subroutine mpp_max(caller, value)
    character(*), intent(in) :: caller
    real(wp), intent(inout) :: value
  end subroutine
end module

module sbc_ice
  use dom_oce
  implicit none
  real(wp), dimension(jpi, jpj) :: snwice_mass = 0, snwice_mass_b = 0, utau_ice = 0, vtau_ice = 0
  real(wp) :: rCdU_ice(Nis0 - 1:Nie0 + 1, Njs0 - 1:Nje0 + 1) = 0
end module

module sbc_oce
  use dom_oce
  implicit none
  integer :: nn_fsbc = 1
  real(wp), dimension(jpi, jpj) :: ssh_m = 0, utau, vtau
  real(wp) :: taum(Nis0:Nie0, Njs0:Nje0)
end module

module zdfdrg
  implicit none
  logical :: ln_drgice_imp = .false.
end module

module bdy_oce
  implicit none
  logical :: ln_bdy = .false.
end module
