!> floelink as the momentum solver of NEMO's SI3. docs/nemo.md says where NEMO calls it.
module floelink_nemo
  use floelink
  use dom_oce
  use ice
  use icedyn_rdgrft, only: ice_strength
  use icevar, only: ice_var_sshdyn
  use in_out_manager, only: cexper, ln_rstart, lrst_ice, lwp, nitrst, numout
  use iom, only: iom_put, iom_use
  use lbclnk, only: lbc_lnk
  use lib_mpp, only: ctl_stop, ctl_warn, mpi_comm_oce, mpp_max
  use par_ice
  use par_icedyn
  use par_kind, only: dp, wp
  use phycst, only: omega, r1_rho0, ra, rad, rho0, rhoi, rhos, rhow
  use sbc_ice, only: rCdU_ice, snwice_mass, snwice_mass_b, utau_ice, vtau_ice
  use sbc_oce, only: nn_fsbc, ssh_m, taum, utau, vtau
  implicit none
  private

  public :: floelink_solve, floelink_update_tau

#include "do_loop_substitute.h90"
#include "domzgr_substitute.h90"

  character(*), parameter :: case_file = "floelink.toml"
  !> As in SI3's own solver, less cover than this has no momentum.
  real(wp), parameter :: least_cover = 0.001_wp
  !> By what share scale factors may differ from each other, and from arcs of the sphere.
  real(wp), parameter :: even = 1e-3_wp, spherical = 0.1_wp

  type(floelink_model), save :: floes
  logical, save :: has_started = .false.
  !> Per cell area, from the last ice step: the stress of the ice on the ocean, its size and its
  !> drag. Then the wind's stress on open water.
  real(wp), allocatable, save, dimension(:, :) :: ice_x, ice_y, stirring, drag, air_x, air_y

contains

  !> In place of ice_dyn_rhg_evp, within ice_dyn_rhg.
  subroutine floelink_solve(kt, Kmm)
    integer, intent(in) :: kt, Kmm
    character(20) :: step
    logical :: has_ice(jpi, jpj)

    if (.not. has_started) call start()
    call refuse(largest(max(fast_tmask, icb_tmask)) > 0, &
                "sn_fastmsk and sn_icbmsk cannot hold floes")
    call ice_strength
    has_ice = at_i > least_cover .and. vt_i > 0
    call set("concentration", merge(at_i, 0.0_wp, has_ice))
    call set("volume", merge(vt_i, 0.0_wp, has_ice))
    call set("snow_mass", merge(rhos*vt_s + rhow*(vt_ip + vt_il), 0.0_wp, has_ice))
    call set("strength", strength)
    call set("wind_stress_x", utau_ice)
    call set("wind_stress_y", vtau_ice)
    call set("current_x", u_oce)
    call set("current_y", v_oce)
    call set("water_drag_coefficient", drag_io)
    call set("ssh", ice_var_sshdyn(ssh_m, snwice_mass, snwice_mass_b))
    if (ln_landfast_L16) call set("depth", ht(:,:,Kmm))
    call floes%step(rDt_ice)
    u_ice = got("advection_velocity_x")*umask(:, :, 1)
    v_ice = got("advection_velocity_y")*vmask(:, :, 1)
    ice_x = got("ocean_stress_x")
    ice_y = got("ocean_stress_y")
    stirring = got("ocean_stress_magnitude")
    drag = got("ocean_drag")
    call lbc_lnk("floelink", u_ice, "U", -1.0_wp, v_ice, "V", -1.0_wp, drag, "T", 1.0_wp)
    tau_icebfr = 0
    if (ln_landfast_L16) tau_icebfr = -inner(hypot(got("seabed_stress_x"), got("seabed_stress_y")))
    call find_deformation()
    call write_history()
    if (.not. lrst_ice .or. kt + nn_fsbc - 1 /= nitrst) return
    write (step, "(i0.8)") nitrst
    call floes%save(beside(cn_icerst_outdir, trim(cexper)//"_"//trim(step)//"_"//cn_icerst_out))
  end subroutine

  !> In place of ice_update_tau. Between ice steps the stress answers to the current, as in SI3.
  subroutine floelink_update_tau(kt, u, v)
    use zdfdrg, only: ln_drgice_imp
    integer, intent(in) :: kt
    real(wp), intent(in) :: u(jpi, jpj), v(jpi, jpj)
    real(wp) :: now, water, current(2)
    integer :: ji, jj

    call refuse(.not. has_started, &
                "floelink_update_tau needs the rheology: ln_dynALL or ln_dynRHGADV")
    if (mod(kt - 1, nn_fsbc) == 0) then
      air_x = utau
      air_y = vtau
      taum(A2D(0)) = inner(1 - at_i)*taum(A2D(0)) + inner(stirring)
    end if
    ! The ocean's implicit step takes off the drag on its own current.
    now = merge(0, 1, ln_drgice_imp)
    if (ln_drgice_imp) rCdU_ice(A2D(1)) = -r1_rho0*drag(A2D(1))
    DO_2D( 0, 0, 0, 0 )
      water = 1 - at_i(ji, jj)
      current = [(u_oce(ji, jj) + u_oce(ji - 1, jj)) - now*(u(ji, jj) + u(ji - 1, jj)), &
                 (v_oce(ji, jj) + v_oce(ji, jj - 1)) - now*(v(ji, jj) + v(ji, jj - 1))]/2
      utau(ji, jj) = water*air_x(ji, jj) + ice_x(ji, jj) + drag(ji, jj)*current(1)
      vtau(ji, jj) = water*air_y(ji, jj) + ice_y(ji, jj) + drag(ji, jj)*current(2)
    END_2D
  end subroutine

  function inner(field) result(cells)
    real(wp), intent(in) :: field(jpi, jpj)
    real(wp) :: cells(Ni_0, Nj_0)

    cells = field(Nis0:Nie0, Njs0:Nje0)
  end function

  subroutine set(name, field)
    character(*), intent(in) :: name
    real(wp), intent(in) :: field(:, :)

    if (size(field, 1) == jpi) then
      call floes%set(name, inner(field))
    else
      call floes%set(name, field)
    end if
  end subroutine

  !> Its halo holds zero.
  function got(name) result(field)
    character(*), intent(in) :: name
    real(wp) :: field(jpi, jpj)

    field = 0
    call floes%get(name, field(Nis0:Nie0, Njs0:Nje0))
  end function

  !> Over the sea of all ranks.
  real(wp) function largest(field)
    real(wp), intent(in) :: field(jpi, jpj)

    largest = maxval(inner(field), inner(tmask(:, :, 1)) > 0)
    call mpp_max("floelink", largest)
  end function

  !> The rates from which SI3 ridges, by its own differences on the C grid.
  subroutine find_deformation()
    real(wp), dimension(jpi, jpj) :: along_x, along_y, corners
    real(wp) :: slip, tension
    integer :: ji, jj

    along_x = u_ice*r1_e1u
    along_y = v_ice*r1_e2v
    DO_2D( 1, 0, 1, 0 )
      slip = merge(1.0_wp, rn_ishlat, all(tmask(ji:ji + 1, jj:jj + 1, 1) > 0))
      corners(ji, jj) = r1_e1e2f(ji, jj)*slip**2* &
                        (e1f(ji, jj)**2*(along_x(ji, jj + 1) - along_x(ji, jj)) + &
                         e2f(ji, jj)**2*(along_y(ji + 1, jj) - along_y(ji, jj)))**2
    END_2D
    along_x = u_ice*r1_e2u
    along_y = v_ice*r1_e1v
    DO_2D( 0, 0, 0, 0 )
      tension = r1_e1e2t(ji, jj)*(e2t(ji, jj)**2*(along_x(ji, jj) - along_x(ji - 1, jj)) - &
                                  e1t(ji, jj)**2*(along_y(ji, jj) - along_y(ji, jj - 1)))
      ! The brackets keep both sides of the north fold alike.
      shear_i(ji, jj) = sqrt(tension**2 + r1_e1e2t(ji, jj)/4* &
                             ((corners(ji, jj) + corners(ji - 1, jj)) + &
                              (corners(ji, jj - 1) + corners(ji - 1, jj - 1))))
      divu_i(ji, jj) = r1_e1e2t(ji, jj)* &
                       ((e2u(ji, jj)*u_ice(ji, jj) - e2u(ji - 1, jj)*u_ice(ji - 1, jj)) + &
                        (e1v(ji, jj)*v_ice(ji, jj) - e1v(ji, jj - 1)*v_ice(ji, jj - 1)))
      if (at_i(ji, jj) < epsi10) shear_i(ji, jj) = 0
      if (at_i(ji, jj) < epsi10) divu_i(ji, jj) = 0
      delta_i(ji, jj) = hypot(divu_i(ji, jj), shear_i(ji, jj)/rn_ecc)
    END_2D
  end subroutine

  subroutine write_history()
    if (iom_use("icediv")) call iom_put("icediv", divu_i)
    if (iom_use("iceshe")) call iom_put("iceshe", shear_i)
    if (iom_use("icedlt")) call iom_put("icedlt", delta_i)
    if (iom_use("icestr")) call iom_put("icestr", inner(strength))
    call put("normstr", "pressure", -1)
    call put("sheastr", "shear_stress", 1)
    call put("utau_ai", "air_stress_x", 1)
    call put("vtau_ai", "air_stress_y", 1)
    call put("utau_oi", "ocean_stress_x", -1)
    call put("vtau_oi", "ocean_stress_y", -1)
    call put("utau_bi", "seabed_stress_x", 1)
    call put("vtau_bi", "seabed_stress_y", 1)
    call put("intstrx", "stress_divergence_x", 1)
    call put("intstry", "stress_divergence_y", 1)

  contains

    subroutine put(name, field, sign)
      character(*), intent(in) :: name, field
      integer, intent(in) :: sign

      if (iom_use(name)) call iom_put(name, inner(sign*got(field)))
    end subroutine
  end subroutine

  subroutine tell(level, text)
    integer, intent(in) :: level
    character(*), intent(in) :: text

    if (level == floelink_warning) then
      call ctl_warn("floelink: "//text)
    else if (lwp) then
      write (numout, "(2a)") "floelink: ", text
    end if
  end subroutine

  subroutine refuse(is_wrong, why)
    logical, intent(in) :: is_wrong
    character(*), intent(in) :: why

    if (is_wrong) call ctl_stop("STOP", "floelink: "//why)
  end subroutine

  subroutine name_idle_settings()
    character(*), parameter :: unwritten(*) = [character(10) :: "sig1_pnorm", "sig2_pnorm", &
      "dssh_dx", "dssh_dy", "corstrx", "corstry", "xmtrpice", "ymtrpice", "xmtrpsnw", "ymtrpsnw", &
      "xatrp", "yatrp", "uice_cvg"]
    integer :: k

    call tell(floelink_information, "these do not act: ln_aEVP, rn_creepl, nn_nevp, rn_relast, "// &
              "nn_rhg_chkcvg. rn_ecc acts only on the rate of ridging")
    if (ln_landfast_L16) call tell(floelink_warning, "rn_lf_tensile and rn_lf_relax do not act")
    if (rn_ishlat > 0 .and. abs(rn_ishlat - 2) > 0) &
      call tell(floelink_warning, "with any rn_ishlat above 0 the floes do not slip on the coast")
    do k = 1, size(unwritten)
      if (iom_use(trim(unwritten(k)))) &
        call tell(floelink_warning, trim(unwritten(k))//" is not written")
    end do
  end subroutine

  !> The keys of the case that NEMO's namelists decide.
  function constants() result(lines)
    character(:), allocatable :: lines

    lines = floelink_setting("ice.state", "host")//floelink_setting("ice.density", rhoi)// &
            floelink_setting("grid.slip", merge("none", "free", rn_ishlat > 0))// &
            floelink_setting("drag.water_density", rho0)// &
            floelink_setting("drag.turning_angle", 0.0_dp)// &
            floelink_setting("ridging.law", "thickening")// &
            floelink_setting("forcing.sea_surface_tilt", "ssh")
    if (ln_landfast_L16) lines = lines//floelink_setting("seabed.keel_ratio", 1/rn_lf_depfra)// &
                                 floelink_setting("seabed.friction", rn_lf_bfr)// &
                                 floelink_setting("seabed.concentration_factor", rn_crhg)// &
                                 floelink_setting("seabed.deepest", 1000.0_dp)
  end function

  !> Whether glamt and gphit are degrees. Test cases put kilometres or indices there.
  logical function is_on_sphere()
    real(wp) :: misfit(jpi, jpj), arc
    integer :: ji, jj

    misfit = 0
    DO_2D( 0, 0, 0, 0 )
      arc = 2*ra*sqrt(abs(sin(rad*(gphit(ji, jj + 1) - gphit(ji, jj))/2)**2 + &
                          cos(rad*gphit(ji, jj + 1))*cos(rad*gphit(ji, jj))* &
                          sin(rad*(glamt(ji, jj + 1) - glamt(ji, jj))/2)**2))
      ! The row beyond a rank's own may be the far side of a seam.
      if (jj < Nje0) misfit(ji, jj) = vmask(ji, jj, 1)*(arc/e2v(ji, jj) - 1)
    END_2D
    is_on_sphere = largest(abs(misfit)) < spherical
    if (is_on_sphere) is_on_sphere = largest(abs(gphit)) <= 90
  end function

  !> One Coriolis parameter for the whole sea, as a key of the case.
  function even_rotation() result(line)
    character(:), allocatable :: line
    real(wp) :: least, most

    most = largest(ff_t)
    least = -largest(-ff_t)
    if (most - least > even*abs(most)) &
      call tell(floelink_warning, "the floes take the middle of the range of ff_t")
    line = floelink_setting("forcing.coriolis", (least + most)/2)
  end function

  subroutine start()
    use bdy_oce, only: ln_bdy
    character(:), allocatable :: path, settings
    ! Left unallocated, it is no argument.
    integer, allocatable :: comm
    real(wp) :: dx, dy, unevenness
    logical :: has_file

    call refuse(ln_bdy, "open boundaries, with ln_bdy, are not supported")
    call refuse(lk_agrif, "AGRIF is not supported")
    inquire (file=case_file, exist=has_file)
    path = case_file(:merge(len(case_file), 0, has_file))
    settings = constants()
    if (.not. has_file) settings = settings//floelink_setting("preset", "pack-ice")
    if (jpni*jpnj > 1) comm = mpi_comm_oce
    if (is_on_sphere()) then
      if (largest(abs(ff_t - 2*omega*sin(rad*gphit))) > even*omega) &
        settings = settings//even_rotation()
      call floes%init(path, Ni0glo, Nj0glo, longitude=inner(glamt), latitude=inner(gphit), &
                      area=inner(e1e2t), mask=inner(tmask(:, :, 1)), periodic_x=l_Iperio, &
                      comm=comm, tile_start=[mig(Nis0, 0), mjg(Njs0, 0)], settings=settings)
    else
      dx = largest(e1t)
      dy = largest(e2t)
      unevenness = largest(max(1 - e1t/dx, 1 - e2t/dy))
      call refuse(unevenness > even .or. l_NFold, "glamt and gphit are not the longitudes and "// &
                  "latitudes of these cells, so the cells must be equal and have no north fold")
      settings = settings//even_rotation()
      call floes%init(path, Ni0glo, Nj0glo, dx=dx, dy=dy, mask=inner(tmask(:, :, 1)), &
                      periodic_x=l_Iperio, periodic_y=l_Jperio, comm=comm, &
                      tile_start=[mig(Nis0, 0), mjg(Njs0, 0)], settings=settings)
    end if
    call floes%set_log(tell)
    call name_idle_settings()
    call floes%declare("current", points=floelink_c_grid)
    call floes%declare("advection_velocity", points=floelink_c_grid)
    has_started = .true.
    if (.not. ln_rstart) return
    path = beside(cn_icerst_indir, cn_icerst_in)
    inquire (file=path, exist=has_file)
    if (has_file) call floes%restore(path)
    if (.not. has_file) call tell(floelink_warning, path//" is missing, so new floes are seeded")
  end subroutine

  !> The floes' file beside a restart of SI3's.
  function beside(folder, name) result(path)
    character(*), intent(in) :: folder, name
    character(:), allocatable :: path

    path = trim(folder)//"/"//trim(name)//"_floelink.nc"
  end function
end module
