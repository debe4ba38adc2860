! A host whose wrappers pass on optional arrays: absent ones, with rubbish on the stack, and strided ones.
module wrappers
  use, intrinsic :: iso_fortran_env, only: dp => real64, int64
  use floelink
  implicit none
  integer :: transposes = 0
contains
  subroutine hear(level, text)
    integer, intent(in) :: level
    character(*), intent(in) :: text

    if (level == 1 .and. index(text, "transpose") > 0) transposes = transposes + 1
  end subroutine

  subroutine litter(seed)
    integer, intent(in) :: seed
    integer(int64), volatile :: rubbish(4000)
    integer :: k

    rubbish = [(int(k, int64)*seed*7919, k=1, size(rubbish))]
  end subroutine

  subroutine begin(ice, area)
    type(floelink_model), intent(inout) :: ice
    real(dp), intent(in), optional :: area(:, :, :)

    call ice%init_tiles("pack.toml", 8, 6, reshape([1, 1], [2, 1]), block_size=[8, 6], dx=1e4, &
                        dy=1e4, area=area, settings="ice.state = 'host'")
    call ice%set_log(hear)
  end subroutine

  subroutine couple(ice, wind, snow, volume)
    type(floelink_model), intent(in) :: ice
    real(dp), intent(in) :: wind(:, :)
    real(dp), intent(in), optional :: snow(:, :)
    real(dp), intent(inout), optional :: volume(:, :)

    call ice%exchange(600, wind_x=wind, snow_mass=snow, volume=volume)
  end subroutine

  subroutine move(ice, values, inflow)
    type(floelink_model), intent(in) :: ice
    real(dp), intent(inout) :: values(:, :)
    real(dp), intent(in), optional :: inflow(:, :)

    call ice%carry("area", values, inflow)
  end subroutine
end module

program wrapper
  use wrappers
  implicit none
  type(floelink_model) :: ice, twin
  real(dp) :: wind(8, 6), turned(6, 8), woven(2, 8, 6), areas(2, 8, 6, 1), volume(8, 6), tracer(8, 6)
  integer :: k

  wind = reshape([(0.3*k, k=1, 48)], [8, 6])
  turned = transpose(wind)
  areas(1, :, :, :) = 1e8
  areas(2, :, :, :) = -1
  woven(1, :, :) = wind
  call litter(1)
  call begin(ice)
  call begin(twin, areas(1, :, :, :))
  do k = 1, 3
    tracer = wind
    call litter(k)
    call couple(ice, wind)
    call litter(k)
    call move(ice, tracer)
    call couple(twin, woven(1, :, :))
  end do
  call move(twin, tracer, woven(1, :, :))
  call couple(ice, wind, volume=volume)
  call twin%exchange(600, wind_x=transpose(turned), volume=woven(2, :, :))
  if (any(woven(2, :, :) /= volume) .or. any(woven(1, :, :) /= wind)) error stop "strided"
  if (minval(volume) == maxval(volume)) error stop "nothing moved"
  if (transposes /= 0) error stop "a needless warning"
end program
