! Takes the adapter through the case that its argument names.
program driver
  use floelink_nemo
  use ice
  use in_out_manager
  use iom
  use par_icedyn
  use phycst
  use sbc_ice
  use sbc_oce
  use zdfdrg
  implicit none
  character(20) :: name
  real(wp) :: saved(jpi, jpj)
  integer :: unit, i

  call get_command_argument(1, name)
  utau_ice = 0.1_wp
  select case (name)
  case ("explicit", "implicit")
    ln_drgice_imp = name == "implicit"
    u_oce = 0.2_wp
    call run(1, 10)
    call check("drift", u_ice(1, 1), 0.2_wp + sqrt(0.1_wp/(rho0*5e-3_wp)), 1e-4_wp)
    call check("stress", utau(7, 7) + rho0*rCdU_ice(7, 7)*0.2_wp, 0.4_wp*0.1_wp + 0.6_wp*0.05_wp, 1e-4_wp)
    call check("its size", taum(7, 7), 0.4_wp*0.1_wp + 0.6_wp*0.05_wp, 1e-4_wp)
    call check("history", water_on_ice, -0.4_wp*0.1_wp, 1e-4_wp)
    call check("implicit drag", -rho0*rCdU_ice(2, 2), &
               merge(0.4_wp*sqrt(0.1_wp*rho0*5e-3_wp), 0.0_wp, ln_drgice_imp), 1e-3_wp)
  case ("shear")
    at_i = 0.1_wp
    vt_i = 0.01_wp
    utau_ice = 0
    v_oce = spread([(0.01_wp*sin(30*rad*i), i=1, jpi)], 2, jpj)
    call run(1, 12)
    saved = (cshift(v_ice, 1) - v_ice)/side
    call check("follow the current", maxval(v_ice), 0.01_wp, 2e-3_wp)
    call check("shear", norm2(shear_i)/norm2(saved(Nis0:Nie0, Njs0:Nje0)), 1.0_wp, 0.01_wp)
    call check("rate of deformation", sum(delta_i)/sum(shear_i), 0.5_wp, 0.02_wp)
  case ("shoal")
    ln_landfast_L16 = .true.
    at_i = 1
    vt_i = 2
    depths = 10
    call run(1, 6)
    call check("grounded", maxval(abs(u_ice)), 0.0_wp, 1e-3_wp)
    call check("held by the seabed", tau_icebfr(7, 7), -0.1_wp, 5e-3_wp)
  case ("whole", "branch")
    at_i = 1
    tmask(8, 7, 1) = 0
    ln_rstart = name == "branch"
    lrst_ice = .not. ln_rstart
    call run(merge(7, 1, ln_rstart), 9)
    open (newunit=unit, file="whole.bin", form="unformatted")
    if (.not. ln_rstart) write (unit) u_ice
    if (ln_rstart) read (unit) saved
    if (ln_rstart) call check("go on from a restart", maxval(abs(u_ice - saved)), 0.0_wp, 0.0_wp)
  case ("fold")
    l_NFold = .true.
    call run(1, 1)
  end select

contains

  subroutine run(first, last)
    integer, intent(in) :: first, last
    integer :: kt

    do kt = first, last
      utau = 0.05_wp
      vtau = 0
      taum = 0.05_wp
      call floelink_solve(kt, 1)
      call floelink_update_tau(kt, u_oce, v_oce)
    end do
  end subroutine

  include "../check.inc"
end program
