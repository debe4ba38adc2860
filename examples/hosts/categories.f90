!> An ice model that keeps its own state: five thickness categories, each with snow and heat.
!> floelink moves it all. A wind drives the ice on to a coast, and the sea freezes behind it.
program categories
  use floelink
  implicit none
  integer, parameter :: dp = kind(1d0), nx = 20, ny = 6, classes = 5
  real(dp), parameter :: side = 10e3_dp, dt = 3600, rho_ice = 917, rho_snow = 330
  real(dp), parameter :: latent = 3.34e5_dp*rho_ice, conductivity = 2, frost = 20
  real(dp), parameter :: thinnest(classes) = [0.0_dp, 0.6_dp, 1.4_dp, 2.4_dp, 3.6_dp]
  ! All per cell area: a share, m of ice, m of snow, and J/m2.
  real(dp), dimension(nx, ny, classes) :: area, volume, snow, heat
  real(dp), dimension(nx, ny) :: wind, cover
  real(dp) :: expected(3), mismatch
  type(floelink_model) :: ice
  integer :: step, k

  call ice%init("", nx=nx, ny=ny, dx=side, dy=side, periodic_y=.true., settings= &
                floelink_setting("ice.state", "host")//floelink_setting("ice.density", rho_ice)// &
                floelink_setting("ridging.strength", 5000))
  do k = 1, classes
    area(:, :, k) = 0.9_dp*(classes + 1 - k)/15
    volume(:, :, k) = area(:, :, k)*(thinnest(k) + 0.3_dp)
  end do
  snow = 0.1_dp*area
  heat = -latent*volume
  expected = [sum(volume), sum(snow), sum(heat)]
  wind = 20
  mismatch = 0

  do step = 1, 48
    call freeze()
    call ice%set("concentration", sum(area, 3))
    call ice%set("volume", sum(volume, 3))
    call ice%exchange(dt, wind_x=wind, snow_mass=rho_snow*sum(snow, 3), concentration=cover)
    call move()
    call ridge()
    call sort()
    mismatch = max(mismatch, maxval(abs(sum(area, 3) - cover)))
  end do
  call ice%finalize()

  print "(a, 5f7.3)", "Categories upwind:      ", area(1, 1, :)
  print "(a, 5f7.3)", "Categories at the coast:", area(nx, 1, :)
  print "(a, 3es10.2)", "Error of volume, snow, heat:", [sum(volume), sum(snow), sum(heat)]/expected - 1
  print "(a, es10.2)", "Their area differs from floelink's by:", mismatch

contains

  !> Heat leaves through ice and snow, and open water freezes to 0.1 m.
  subroutine freeze()
    real(dp) :: grown(nx, ny, classes), new(nx, ny)

    grown = 0
    where (area > 0) grown = area*dt*conductivity*frost/latent/(0.2_dp + (volume + 7*snow)/area)
    new = max(1 - sum(area, 3), 0.0_dp)*dt*conductivity*frost/latent/0.2_dp
    area(:, :, 1) = area(:, :, 1) + new/0.1_dp
    grown(:, :, 1) = grown(:, :, 1) + new
    volume = volume + grown
    heat = heat - latent*grown
    expected = expected + [sum(grown), 0.0_dp, -latent*sum(grown)]
  end subroutine

  !> The layers are numbered through. Volume and snow ride on their category's area, and heat on
  !> its volume, so that carrying makes no new extreme of thickness or temperature.
  subroutine move()
    integer :: n
    integer, parameter :: areas(classes) = [(n, n=1, classes)], volumes(classes) = classes + areas
    real(dp) :: layers(nx, ny, classes, 4)

    layers = reshape([area, volume, snow, heat], shape(layers))
    call ice%carry("area", layers, parents=[0*areas, areas, areas, volumes])
    area = layers(:, :, :, 1)
    volume = layers(:, :, :, 2)
    snow = layers(:, :, :, 3)
    heat = layers(:, :, :, 4)
  end subroutine

  !> Carried areas sum to the concentration before ridging. The thinnest ice gives up the excess.
  subroutine ridge()
    real(dp), dimension(nx, ny) :: excess, taken
    integer :: n

    excess = max(sum(area, 3) - cover, 0.0_dp)
    do n = 1, classes
      taken = min(excess, merge(1.0_dp, 0.8_dp, n == classes)*area(:, :, n))
      area(:, :, n) = area(:, :, n) - taken
      excess = excess - taken
    end do
  end subroutine

  !> Ice that has outgrown its category joins the next.
  subroutine sort()
    logical :: is_thick(nx, ny)
    integer :: n

    do n = 1, classes - 1
      is_thick = volume(:, :, n) > thinnest(n + 1)*area(:, :, n)
      call promote(area(:, :, n:n + 1), is_thick)
      call promote(volume(:, :, n:n + 1), is_thick)
      call promote(snow(:, :, n:n + 1), is_thick)
      call promote(heat(:, :, n:n + 1), is_thick)
    end do
  end subroutine

  subroutine promote(pair, is_thick)
    real(dp), intent(inout) :: pair(:, :, :)
    logical, intent(in) :: is_thick(:, :)

    where (is_thick)
      pair(:, :, 2) = pair(:, :, 2) + pair(:, :, 1)
      pair(:, :, 1) = 0
    end where
  end subroutine
end program
