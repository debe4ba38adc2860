!> A light layer over a deep one at rest: linear shallow water on a C grid, stepped forward-backward.
!> u(i, j) is on the east face of cell (i, j), and v(i, j) on its north face.
module water
  use domain
  implicit none

  real(dp), parameter :: density = 1026, depth = 50, coriolis = 1.4e-4_dp
  real(dp), parameter :: gravity = 9.81_dp, reduced_gravity = 0.02_dp

  !> The current in m/s, and the rise of the layer's base in m.
  real(dp), allocatable, dimension(:, :) :: u, v, rise
  !> 1 on faces with sea on both sides.
  real(dp), allocatable, dimension(:, :) :: wet_u, wet_v

contains

  subroutine start_water()
    integer :: i, j

    call make(u)
    call make(v)
    call make(rise)
    call make(wet_u)
    call make(wet_v)
    do concurrent (i=1:nx, j=first:last)
      wet_u(i, j) = merge(1, 0, is_sea(i, j) .and. is_sea(i + 1, j))
      wet_v(i, j) = merge(1, 0, is_sea(i, j) .and. is_sea(i, j + 1))
    end do
  end subroutine

  !> Applies a stress on the faces, in Pa.
  subroutine push(stress_x, stress_y, dt)
    real(dp), intent(in) :: stress_x(:, :), stress_y(:, :), dt

    u = u + wet_u*stress_x*dt/(density*depth)
    v = v + wet_v*stress_y*dt/(density*depth)
    call fill_halo(u)
    call fill_halo(v)
  end subroutine

  !> Lets gravity and the Earth's rotation act.
  subroutine flow(dt)
    real(dp), intent(in) :: dt
    integer :: i, j

    do concurrent (i=1:nx, j=first:last)
      rise(i, j) = rise(i, j) + dt*depth*((u(i, j) - u(i - 1, j))/dx + (v(i, j) - v(i, j - 1))/dy)
    end do
    call fill_halo(rise)
    do concurrent (i=1:nx, j=first:last)
      u(i, j) = u(i, j) + dt*wet_u(i, j)*(reduced_gravity*(rise(i + 1, j) - rise(i, j))/dx &
                                          + coriolis*sum(v(i:i + 1, j - 1:j))/4)
    end do
    call fill_halo(u)
    do concurrent (i=1:nx, j=first:last)
      v(i, j) = v(i, j) + dt*wet_v(i, j)*(reduced_gravity*(rise(i, j + 1) - rise(i, j))/dy &
                                          - coriolis*sum(u(i - 1:i, j:j + 1))/4)
    end do
    call fill_halo(v)
  end subroutine

  !> Of all the water, in N s.
  function momentum()
    real(dp) :: momentum(2)

    momentum = density*depth*dx*dy*[sum(whole(u)), sum(whole(v))]
  end function
end module
