! Every way of passing an array, to every call that takes one, against a plain array.
!
! gfortran loses some of them in the caller, as the head of floelink_arrays.inc tells. With it,
! those must be warned of or refused. The few that floelink cannot notice are left out.
module arrays
  use, intrinsic :: iso_fortran_env, only: sp => real32, dp => real64
  implicit none
  integer, parameter :: nx = 6, ny = 4
  !> What lies between the values, to be neither read nor written.
  real(sp), parameter :: decoy = 3

  type :: cell
    real(dp) :: before = decoy, x
    real(sp) :: between = decoy, x4
    logical :: sea
    integer :: whole
  end type

  ! The names that end in 4 hold 4-byte reals.
  type(cell), target :: cells(nx, ny), flipped(ny, nx), blocks(nx, ny, 1)
  real(dp) :: plain(nx, ny), woven(3, nx, ny), backward(nx, ny), turned(ny, nx)
  real(sp) :: plain4(nx, ny), woven4(3, nx, ny), backward4(nx, ny), turned4(ny, nx)
  real(dp) :: woven_turned(2, ny, nx), tiles(nx, ny, 1), woven_tiles(2, nx, ny, 1)
  real(sp) :: woven_turned4(2, ny, nx), tiles4(nx, ny, 1), woven_tiles4(2, nx, ny, 1)
  complex(dp) :: pairs(nx, ny)
  complex(sp) :: pairs4(nx, ny)
  real(dp), allocatable :: heap(:, :)
  real(sp), allocatable :: heap4(:, :)
  ! Pointers to components. The compiler sees the near ones aimed, and the far ones not.
  real(dp), pointer :: near(:, :), near_turned(:, :), near_tiles(:, :, :)
  real(sp), pointer :: near4(:, :), near_turned4(:, :), near_tiles4(:, :, :)
  real(dp), pointer :: far(:, :), far_turned(:, :)
  real(sp), pointer :: far4(:, :), far_turned4(:, :)
  integer :: order(nx) = [1, 2, 3, 4, 5, 6], one = 1

contains

  !> Puts the same values in all the arrays.
  subroutine fill(values)
    real(dp), intent(in) :: values(nx, ny)

    plain = values
    woven = decoy
    woven(2, :, :) = plain
    backward = plain(nx:1:-1, ny:1:-1)
    turned = transpose(plain)
    woven_turned = decoy
    woven_turned(2, ny:1:-1, :) = turned
    tiles(:, :, 1) = plain
    woven_tiles = decoy
    woven_tiles(2, nx:1:-1, :, :) = tiles
    pairs = cmplx(decoy, plain, dp)
    if (.not. allocated(heap)) allocate (heap(0:nx - 1, -1:ny - 2), heap4(0:nx - 1, -1:ny - 2))
    heap = plain
    plain4 = real(plain, sp)
    woven4 = real(woven, sp)
    backward4 = real(backward, sp)
    turned4 = real(turned, sp)
    woven_turned4 = real(woven_turned, sp)
    tiles4 = real(tiles, sp)
    woven_tiles4 = real(woven_tiles, sp)
    pairs4 = cmplx(pairs, kind=sp)
    heap4 = plain4
    cells%x = plain
    cells%x4 = plain4
    cells%sea = plain > 0
    cells%whole = nint(plain)
    flipped = transpose(cells)
    blocks(:, :, 1) = cells
  end subroutine

  subroutine aim(at, long, short)
    type(cell), intent(inout), target :: at(:, :)
    real(dp), pointer, intent(out) :: long(:, :)
    real(sp), pointer, intent(out) :: short(:, :)

    long => at%x
    short => at%x4
  end subroutine

  logical function decoys_are_whole()
    decoys_are_whole = all(cells%before == decoy .and. cells%between == decoy) .and. &
      all(blocks%before == decoy .and. blocks%between == decoy) .and. &
      all(woven(::2, :, :) == decoy .and. woven4(::2, :, :) == decoy) .and. &
      all(woven_tiles(1, :, :, :) == decoy .and. woven_tiles4(1, :, :, :) == decoy) .and. &
      all(real(pairs) == decoy .and. real(pairs4) == decoy)
  end function
end module

module listening
  use floelink, only: floelink_warning
  implicit none
  logical :: was_warned = .false.
contains
  subroutine hear(level, text)
    integer, intent(in) :: level
    character(*), intent(in) :: text

    if (level /= floelink_warning) return
    if (index(text, "transpose") + index(text, "array") > 0) was_warned = .true.
  end subroutine
end module

program passing
  use, intrinsic :: iso_fortran_env, only: compiler_version
  use floelink
  use arrays
  use listening
  implicit none
  logical, parameter :: is_gfortran = index(compiler_version(), "GCC") == 1
  real(dp), parameter :: dx = 1e4_dp
  character(*), parameter :: pack = "ice.concentration = 0.5"//achar(10)//"ice.thickness = 1"// &
    achar(10)//"run.threads = 1"//achar(10)
  type(floelink_model) :: ice
  real(dp) :: ramp(nx, ny), coast(nx, ny), wanted(nx, ny), carried(nx, ny)
  real(sp) :: carried4(nx, ny)
  character(:), allocatable :: place
  integer :: k, stat = 0, ways = 0, lost = 0

  ! Both sizes of real hold these exactly.
  ramp = reshape([(k/64.0_dp, k=1, nx*ny)], [nx, ny])
  coast = reshape([(merge(0, 1, any(k == [2, 9, 10, 24])), k=1, nx*ny)], [nx, ny])
  near => cells%x
  near4 => cells%x4
  near_turned => flipped%x
  near_turned4 => flipped%x4
  near_tiles => blocks%x
  near_tiles4 => blocks%x4
  call aim(cells, far, far4)
  call aim(flipped, far_turned, far_turned4)

  call fill(coast)
  call try_init()
  call try_init_tiles()
  call fill(ramp)
  call try_set()
  call try_wind()
  call try_current()
  call try_absent()
  call try_get()
  call try_outputs()
  call try_carry()
  call try_inflow()
  if (lost > 0) print "(i0, a)", lost, " ways that this compiler loses are warned of or refused"
  print "(i0, a)", ways, " ways of passing an array agree"

contains

  subroutine try_init()
    class(*), allocatable :: anything(:, :)

    call enter("init")
    call ice%init("", dx=dx, dy=dx, mask=plain, stat=stat, settings=pack); call expect("plain")
    call ice%init("", dx=dx, dy=dx, mask=plain4, stat=stat, settings=pack); call agrees("plain4")
    call ice%init("", dx=dx, dy=dx, mask=woven(2, :, :), stat=stat, settings=pack)
    call agrees("woven(2, :, :)")
    call ice%init("", dx=dx, dy=dx, mask=woven4(2, :, :), stat=stat, settings=pack)
    call agrees("woven4(2, :, :)")
    call ice%init("", dx=dx, dy=dx, mask=backward(nx:1:-1, ny:1:-1), stat=stat, settings=pack)
    call agrees("backward(nx:1:-1, ny:1:-1)")
    call ice%init("", dx=dx, dy=dx, mask=backward4(nx:1:-1, ny:1:-1), stat=stat, settings=pack)
    call agrees("backward4(nx:1:-1, ny:1:-1)")
    call ice%init("", dx=dx, dy=dx, mask=heap, stat=stat, settings=pack); call agrees("heap")
    call ice%init("", dx=dx, dy=dx, mask=heap4, stat=stat, settings=pack); call agrees("heap4")
    call ice%init("", dx=dx, dy=dx, mask=2*plain - plain, stat=stat, settings=pack)
    call agrees("2*plain - plain")
    call ice%init("", dx=dx, dy=dx, mask=2*plain4 - plain4, stat=stat, settings=pack)
    call agrees("2*plain4 - plain4")
    call ice%init("", dx=dx, dy=dx, mask=(cells%x), stat=stat, settings=pack)
    call agrees("(cells%x)")
    call ice%init("", dx=dx, dy=dx, mask=(cells%x4), stat=stat, settings=pack)
    call agrees("(cells%x4)")
    call ice%init("", dx=dx, dy=dx, mask=plain(order, :), stat=stat, settings=pack)
    call agrees("plain(order, :)")
    call ice%init("", dx=dx, dy=dx, mask=plain4(order, :), stat=stat, settings=pack)
    call agrees("plain4(order, :)")
    call ice%init("", dx=dx, dy=dx, mask=(transpose(turned)), stat=stat, settings=pack)
    call agrees("(transpose(turned))")
    call ice%init("", dx=dx, dy=dx, mask=(transpose(turned4)), stat=stat, settings=pack)
    call agrees("(transpose(turned4))")
    call ice%init("", dx=dx, dy=dx, mask=transpose(turned)*one, stat=stat, settings=pack)
    call agrees("transpose(turned)*one")
    call ice%init("", dx=dx, dy=dx, mask=transpose(turned4)*one, stat=stat, settings=pack)
    call agrees("transpose(turned4)*one")
    call ice%init("", dx=dx, dy=dx, mask=transpose(flipped%x)*one, stat=stat, settings=pack)
    call agrees("transpose(flipped%x)*one")
    call ice%init("", dx=dx, dy=dx, mask=transpose(flipped%x4)*one, stat=stat, settings=pack)
    call agrees("transpose(flipped%x4)*one")
    call ice%init("", dx=dx, dy=dx, mask=(transpose(flipped%x)), stat=stat, settings=pack)
    call agrees("(transpose(flipped%x))")
    call ice%init("", dx=dx, dy=dx, mask=(transpose(flipped%x4)), stat=stat, settings=pack)
    call agrees("(transpose(flipped%x4))")
    call ice%init("", dx=dx, dy=dx, mask=plain > 0, stat=stat, settings=pack)
    call agrees("plain > 0")
    call ice%init("", dx=dx, dy=dx, mask=nint(plain), stat=stat, settings=pack)
    call agrees("nint(plain)")
    call ice%init("", dx=dx, dy=dx, mask=(cells%sea), stat=stat, settings=pack)
    call agrees("(cells%sea)")
    allocate (anything, source=plain)
    call ice%init("", dx=dx, dy=dx, mask=anything, stat=stat, settings=pack)
    call agrees("anything")
    call ice%init("", dx=dx, dy=dx, mask=cells%x, stat=stat, settings=pack)
    call agrees_or_is_lost("cells%x")
    call ice%init("", dx=dx, dy=dx, mask=cells%x4, stat=stat, settings=pack)
    call agrees_or_is_lost("cells%x4")
    call ice%init("", dx=dx, dy=dx, mask=pairs%im, stat=stat, settings=pack)
    call agrees_or_is_lost("pairs%im")
    call ice%init("", dx=dx, dy=dx, mask=pairs4%im, stat=stat, settings=pack)
    call agrees_or_is_lost("pairs4%im")
    call ice%init("", dx=dx, dy=dx, mask=near, stat=stat, settings=pack)
    call agrees_or_is_lost("near")
    call ice%init("", dx=dx, dy=dx, mask=near4, stat=stat, settings=pack)
    call agrees_or_is_lost("near4")
    call ice%init("", dx=dx, dy=dx, mask=far, stat=stat, settings=pack)
    call agrees_or_is_lost("far")
    call ice%init("", dx=dx, dy=dx, mask=far4, stat=stat, settings=pack)
    call agrees_or_is_lost("far4")
    call ice%init("", dx=dx, dy=dx, mask=cells%sea, stat=stat, settings=pack)
    call agrees_or_is_lost("cells%sea")
    call ice%init("", dx=dx, dy=dx, mask=cells%whole, stat=stat, settings=pack)
    call agrees_or_is_lost("cells%whole")
    call ice%init("", dx=dx, dy=dx, mask=transpose(turned), stat=stat, settings=pack)
    call agrees_with_doubt("transpose(turned)")
    call ice%init("", dx=dx, dy=dx, mask=transpose(turned4), stat=stat, settings=pack)
    call agrees_with_doubt("transpose(turned4)")
    call ice%init("", dx=dx, dy=dx, mask=transpose(woven_turned(2, ny:1:-1, :)), &
                  stat=stat, settings=pack)
    call agrees_with_doubt("transpose(woven_turned(2, ny:1:-1, :))")
    call ice%init("", dx=dx, dy=dx, mask=transpose(woven_turned4(2, ny:1:-1, :)), &
                  stat=stat, settings=pack)
    call agrees_with_doubt("transpose(woven_turned4(2, ny:1:-1, :))")
    call ice%init("", dx=dx, dy=dx, mask=transpose(flipped%x), stat=stat, settings=pack)
    call agrees_or_is_lost("transpose(flipped%x)")
    call ice%init("", dx=dx, dy=dx, mask=transpose(flipped%x4), stat=stat, settings=pack)
    call agrees_or_is_lost("transpose(flipped%x4)")
    call ice%init("", dx=dx, dy=dx, mask=transpose(near_turned), stat=stat, settings=pack)
    call agrees_or_is_lost("transpose(near_turned)")
    call ice%init("", dx=dx, dy=dx, mask=transpose(near_turned4), stat=stat, settings=pack)
    call agrees_or_is_lost("transpose(near_turned4)")
    call ice%init("", dx=dx, dy=dx, mask=transpose(far_turned), stat=stat, settings=pack)
    call agrees_or_is_lost("transpose(far_turned)")
    call ice%init("", dx=dx, dy=dx, mask=transpose(far_turned4), stat=stat, settings=pack)
    call agrees_or_is_lost("transpose(far_turned4)")
  end subroutine

  subroutine try_init_tiles()
    integer, parameter :: starts(2, 1) = 1

    call enter("init_tiles")
    call ice%init_tiles("", nx, ny, starts, dx=dx, dy=dx, mask=tiles, settings=pack)
    call agrees("tiles")
    call ice%init_tiles("", nx, ny, starts, dx=dx, dy=dx, mask=woven_tiles(2, nx:1:-1, :, :), &
                        settings=pack)
    call agrees("woven_tiles(2, nx:1:-1, :, :)")
    call ice%init_tiles("", nx, ny, starts, dx=dx, dy=dx, mask=blocks%x, settings=pack)
    call agrees("blocks%x")
    call ice%init_tiles("", nx, ny, starts, dx=dx, dy=dx, mask=near_tiles, settings=pack)
    call agrees("near_tiles")
    call ice%init_tiles("", nx, ny, starts, dx=dx, dy=dx, mask=2*tiles - tiles, settings=pack)
    call agrees("2*tiles - tiles")
  end subroutine

  subroutine try_set()
    call enter("set")
    call ice%set("wind_x", plain); call expect("plain")
    call ice%set("wind_x", plain4); call agrees("plain4")
    call ice%set("wind_x", woven(2, :, :)); call agrees("woven(2, :, :)")
    call ice%set("wind_x", woven4(2, :, :)); call agrees("woven4(2, :, :)")
    call ice%set("wind_x", backward(nx:1:-1, ny:1:-1)); call agrees("backward(nx:1:-1, ny:1:-1)")
    call ice%set("wind_x", backward4(nx:1:-1, ny:1:-1)); call agrees("backward4(nx:1:-1, ny:1:-1)")
    call ice%set("wind_x", heap); call agrees("heap")
    call ice%set("wind_x", heap4); call agrees("heap4")
    call ice%set("wind_x", cells%x); call agrees("cells%x")
    call ice%set("wind_x", cells%x4); call agrees("cells%x4")
    call ice%set("wind_x", pairs%im); call agrees("pairs%im")
    call ice%set("wind_x", pairs4%im); call agrees("pairs4%im")
    call ice%set("wind_x", near); call agrees("near")
    call ice%set("wind_x", near4); call agrees("near4")
    call ice%set("wind_x", far); call agrees("far")
    call ice%set("wind_x", far4); call agrees("far4")
    call ice%set("wind_x", 2*plain - plain); call agrees("2*plain - plain")
    call ice%set("wind_x", 2*plain4 - plain4); call agrees("2*plain4 - plain4")
    call ice%set("wind_x", (cells%x)); call agrees("(cells%x)")
    call ice%set("wind_x", (cells%x4)); call agrees("(cells%x4)")
    call ice%set("wind_x", plain(order, :)); call agrees("plain(order, :)")
    call ice%set("wind_x", plain4(order, :)); call agrees("plain4(order, :)")
    call ice%set("wind_x", (transpose(turned))); call agrees("(transpose(turned))")
    call ice%set("wind_x", (transpose(turned4))); call agrees("(transpose(turned4))")
    call ice%set("wind_x", transpose(turned)*one); call agrees("transpose(turned)*one")
    call ice%set("wind_x", transpose(turned4)*one); call agrees("transpose(turned4)*one")
    call ice%set("wind_x", transpose(flipped%x)*one); call agrees("transpose(flipped%x)*one")
    call ice%set("wind_x", transpose(flipped%x4)*one); call agrees("transpose(flipped%x4)*one")
    call ice%set("wind_x", (transpose(flipped%x))); call agrees("(transpose(flipped%x))")
    call ice%set("wind_x", (transpose(flipped%x4))); call agrees("(transpose(flipped%x4))")
    call ice%set("wind_x", transpose(turned)); call agrees("transpose(turned)")
    call ice%set("wind_x", transpose(turned4)); call agrees("transpose(turned4)")
    call ice%set("wind_x", transpose(woven_turned(2, ny:1:-1, :)))
    call agrees("transpose(woven_turned(2, ny:1:-1, :))")
    call ice%set("wind_x", transpose(woven_turned4(2, ny:1:-1, :)))
    call agrees("transpose(woven_turned4(2, ny:1:-1, :))")
    call ice%set("wind_x", transpose(flipped%x)); call agrees("transpose(flipped%x)")
    call ice%set("wind_x", transpose(flipped%x4)); call agrees("transpose(flipped%x4)")
    call ice%set("wind_x", transpose(near_turned)); call agrees("transpose(near_turned)")
    call ice%set("wind_x", transpose(near_turned4)); call agrees("transpose(near_turned4)")
    call ice%set("wind_x", transpose(far_turned)); call agrees("transpose(far_turned)")
    call ice%set("wind_x", transpose(far_turned4)); call agrees("transpose(far_turned4)")
    call ice%set("wind_x", tiles); call agrees("tiles")
    call ice%set("wind_x", tiles4); call agrees("tiles4")
    call ice%set("wind_x", woven_tiles(2, nx:1:-1, :, :))
    call agrees("woven_tiles(2, nx:1:-1, :, :)")
    call ice%set("wind_x", woven_tiles4(2, nx:1:-1, :, :))
    call agrees("woven_tiles4(2, nx:1:-1, :, :)")
    call ice%set("wind_x", blocks%x); call agrees("blocks%x")
    call ice%set("wind_x", blocks%x4); call agrees("blocks%x4")
    call ice%set("wind_x", near_tiles); call agrees("near_tiles")
    call ice%set("wind_x", near_tiles4); call agrees("near_tiles4")
  end subroutine

  subroutine try_wind()
    call enter("wind")
    call ice%exchange(60, wind_x=plain, wind_y=plain); call expect("plain")
    call ice%exchange(60, wind_x=plain4, wind_y=plain4); call agrees("plain4")
    call ice%exchange(60, wind_x=woven(2, :, :), wind_y=woven(2, :, :))
    call agrees("woven(2, :, :)")
    call ice%exchange(60, wind_x=woven4(2, :, :), wind_y=woven4(2, :, :))
    call agrees("woven4(2, :, :)")
    call ice%exchange(60, wind_x=backward(nx:1:-1, ny:1:-1), wind_y=backward(nx:1:-1, ny:1:-1))
    call agrees("backward(nx:1:-1, ny:1:-1)")
    call ice%exchange(60, wind_x=backward4(nx:1:-1, ny:1:-1), wind_y=backward4(nx:1:-1, ny:1:-1))
    call agrees("backward4(nx:1:-1, ny:1:-1)")
    call ice%exchange(60, wind_x=heap, wind_y=heap); call agrees("heap")
    call ice%exchange(60, wind_x=heap4, wind_y=heap4); call agrees("heap4")
    call ice%exchange(60, wind_x=cells%x, wind_y=cells%x); call agrees("cells%x")
    call ice%exchange(60, wind_x=cells%x4, wind_y=cells%x4); call agrees("cells%x4")
    call ice%exchange(60, wind_x=pairs%im, wind_y=pairs%im); call agrees("pairs%im")
    call ice%exchange(60, wind_x=pairs4%im, wind_y=pairs4%im); call agrees("pairs4%im")
    call ice%exchange(60, wind_x=near, wind_y=near); call agrees("near")
    call ice%exchange(60, wind_x=near4, wind_y=near4); call agrees("near4")
    call ice%exchange(60, wind_x=far, wind_y=far); call agrees("far")
    call ice%exchange(60, wind_x=far4, wind_y=far4); call agrees("far4")
    call ice%exchange(60, wind_x=2*plain - plain, wind_y=2*plain - plain)
    call agrees("2*plain - plain")
    call ice%exchange(60, wind_x=2*plain4 - plain4, wind_y=2*plain4 - plain4)
    call agrees("2*plain4 - plain4")
    call ice%exchange(60, wind_x=(cells%x), wind_y=(cells%x)); call agrees("(cells%x)")
    call ice%exchange(60, wind_x=(cells%x4), wind_y=(cells%x4)); call agrees("(cells%x4)")
    call ice%exchange(60, wind_x=plain(order, :), wind_y=plain(order, :))
    call agrees("plain(order, :)")
    call ice%exchange(60, wind_x=plain4(order, :), wind_y=plain4(order, :))
    call agrees("plain4(order, :)")
    call ice%exchange(60, wind_x=(transpose(turned)), wind_y=(transpose(turned)))
    call agrees("(transpose(turned))")
    call ice%exchange(60, wind_x=(transpose(turned4)), wind_y=(transpose(turned4)))
    call agrees("(transpose(turned4))")
    call ice%exchange(60, wind_x=transpose(turned)*one, wind_y=transpose(turned)*one)
    call agrees("transpose(turned)*one")
    call ice%exchange(60, wind_x=transpose(turned4)*one, wind_y=transpose(turned4)*one)
    call agrees("transpose(turned4)*one")
    call ice%exchange(60, wind_x=transpose(flipped%x)*one, wind_y=transpose(flipped%x)*one)
    call agrees("transpose(flipped%x)*one")
    call ice%exchange(60, wind_x=transpose(flipped%x4)*one, wind_y=transpose(flipped%x4)*one)
    call agrees("transpose(flipped%x4)*one")
    call ice%exchange(60, wind_x=(transpose(flipped%x)), wind_y=(transpose(flipped%x)))
    call agrees("(transpose(flipped%x))")
    call ice%exchange(60, wind_x=(transpose(flipped%x4)), wind_y=(transpose(flipped%x4)))
    call agrees("(transpose(flipped%x4))")
    call ice%exchange(60, wind_x=transpose(turned), wind_y=transpose(turned))
    call agrees("transpose(turned)")
    call ice%exchange(60, wind_x=transpose(turned4), wind_y=transpose(turned4))
    call agrees("transpose(turned4)")
    call ice%exchange(60, wind_x=transpose(woven_turned(2, ny:1:-1, :)), &
                      wind_y=transpose(woven_turned(2, ny:1:-1, :)))
    call agrees("transpose(woven_turned(2, ny:1:-1, :))")
    call ice%exchange(60, wind_x=transpose(woven_turned4(2, ny:1:-1, :)), &
                      wind_y=transpose(woven_turned4(2, ny:1:-1, :)))
    call agrees("transpose(woven_turned4(2, ny:1:-1, :))")
    call ice%exchange(60, wind_x=transpose(flipped%x), wind_y=transpose(flipped%x))
    call agrees("transpose(flipped%x)")
    call ice%exchange(60, wind_x=transpose(flipped%x4), wind_y=transpose(flipped%x4))
    call agrees("transpose(flipped%x4)")
    call ice%exchange(60, wind_x=transpose(near_turned), wind_y=transpose(near_turned))
    call agrees("transpose(near_turned)")
    call ice%exchange(60, wind_x=transpose(near_turned4), wind_y=transpose(near_turned4))
    call agrees("transpose(near_turned4)")
    call ice%exchange(60, wind_x=transpose(far_turned), wind_y=transpose(far_turned))
    call agrees("transpose(far_turned)")
    call ice%exchange(60, wind_x=transpose(far_turned4), wind_y=transpose(far_turned4))
    call agrees("transpose(far_turned4)")
    call ice%exchange(60, wind_x=tiles, wind_y=tiles); call agrees("tiles")
    call ice%exchange(60, wind_x=tiles4, wind_y=tiles4); call agrees("tiles4")
    call ice%exchange(60, wind_x=woven_tiles(2, nx:1:-1, :, :), &
                      wind_y=woven_tiles(2, nx:1:-1, :, :))
    call agrees("woven_tiles(2, nx:1:-1, :, :)")
    call ice%exchange(60, wind_x=woven_tiles4(2, nx:1:-1, :, :), &
                      wind_y=woven_tiles4(2, nx:1:-1, :, :))
    call agrees("woven_tiles4(2, nx:1:-1, :, :)")
    call ice%exchange(60, wind_x=blocks%x, wind_y=blocks%x); call agrees("blocks%x")
    call ice%exchange(60, wind_x=blocks%x4, wind_y=blocks%x4); call agrees("blocks%x4")
    call ice%exchange(60, wind_x=near_tiles, wind_y=near_tiles); call agrees("near_tiles")
    call ice%exchange(60, wind_x=near_tiles4, wind_y=near_tiles4); call agrees("near_tiles4")
  end subroutine

  !> The current stands for every other input of `exchange`.
  subroutine try_current()
    call enter("current")
    call ice%exchange(60, current_x=plain); call expect("plain")
    call ice%exchange(60, current_x=plain4); call agrees("plain4")
    call ice%exchange(60, current_x=woven(2, :, :)); call agrees("woven(2, :, :)")
    call ice%exchange(60, current_x=woven4(2, :, :)); call agrees("woven4(2, :, :)")
    call ice%exchange(60, current_x=backward(nx:1:-1, ny:1:-1))
    call agrees("backward(nx:1:-1, ny:1:-1)")
    call ice%exchange(60, current_x=backward4(nx:1:-1, ny:1:-1))
    call agrees("backward4(nx:1:-1, ny:1:-1)")
    call ice%exchange(60, current_x=heap); call agrees("heap")
    call ice%exchange(60, current_x=heap4); call agrees("heap4")
    call ice%exchange(60, current_x=cells%x); call agrees("cells%x")
    call ice%exchange(60, current_x=cells%x4); call agrees("cells%x4")
    call ice%exchange(60, current_x=pairs%im); call agrees("pairs%im")
    call ice%exchange(60, current_x=pairs4%im); call agrees("pairs4%im")
    call ice%exchange(60, current_x=near); call agrees("near")
    call ice%exchange(60, current_x=near4); call agrees("near4")
    call ice%exchange(60, current_x=2*plain - plain); call agrees("2*plain - plain")
    call ice%exchange(60, current_x=2*plain4 - plain4); call agrees("2*plain4 - plain4")
    call ice%exchange(60, current_x=(cells%x)); call agrees("(cells%x)")
    call ice%exchange(60, current_x=(cells%x4)); call agrees("(cells%x4)")
    call ice%exchange(60, current_x=plain(order, :)); call agrees("plain(order, :)")
    call ice%exchange(60, current_x=plain4(order, :)); call agrees("plain4(order, :)")
    call ice%exchange(60, current_x=(transpose(turned))); call agrees("(transpose(turned))")
    call ice%exchange(60, current_x=(transpose(turned4))); call agrees("(transpose(turned4))")
    call ice%exchange(60, current_x=transpose(turned)*one); call agrees("transpose(turned)*one")
    call ice%exchange(60, current_x=transpose(turned4)*one); call agrees("transpose(turned4)*one")
    call ice%exchange(60, current_x=transpose(flipped%x)*one)
    call agrees("transpose(flipped%x)*one")
    call ice%exchange(60, current_x=transpose(flipped%x4)*one)
    call agrees("transpose(flipped%x4)*one")
    call ice%exchange(60, current_x=(transpose(flipped%x))); call agrees("(transpose(flipped%x))")
    call ice%exchange(60, current_x=(transpose(flipped%x4))); call agrees("(transpose(flipped%x4))")
    call ice%exchange(60, current_x=tiles); call agrees("tiles")
    call ice%exchange(60, current_x=tiles4); call agrees("tiles4")
    call ice%exchange(60, current_x=woven_tiles(2, nx:1:-1, :, :))
    call agrees("woven_tiles(2, nx:1:-1, :, :)")
    call ice%exchange(60, current_x=woven_tiles4(2, nx:1:-1, :, :))
    call agrees("woven_tiles4(2, nx:1:-1, :, :)")
    call ice%exchange(60, current_x=blocks%x); call agrees("blocks%x")
    call ice%exchange(60, current_x=blocks%x4); call agrees("blocks%x4")
    call ice%exchange(60, current_x=near_tiles); call agrees("near_tiles")
    call ice%exchange(60, current_x=near_tiles4); call agrees("near_tiles4")
    call ice%exchange(60, current_x=transpose(turned)); call agrees_with_doubt("transpose(turned)")
    call ice%exchange(60, current_x=transpose(turned4))
    call agrees_with_doubt("transpose(turned4)")
    call ice%exchange(60, current_x=transpose(woven_turned(2, ny:1:-1, :)))
    call agrees_with_doubt("transpose(woven_turned(2, ny:1:-1, :))")
    call ice%exchange(60, current_x=transpose(woven_turned4(2, ny:1:-1, :)))
    call agrees_with_doubt("transpose(woven_turned4(2, ny:1:-1, :))")
    call ice%exchange(60, current_x=transpose(flipped%x))
    call agrees_or_is_lost("transpose(flipped%x)")
    call ice%exchange(60, current_x=transpose(flipped%x4))
    call agrees_or_is_lost("transpose(flipped%x4)")
    call ice%exchange(60, current_x=transpose(near_turned))
    call agrees_or_is_lost("transpose(near_turned)")
    call ice%exchange(60, current_x=transpose(near_turned4))
    call agrees_or_is_lost("transpose(near_turned4)")
    call ice%exchange(60, current_x=transpose(far_turned))
    call agrees_or_is_lost("transpose(far_turned)")
    call ice%exchange(60, current_x=transpose(far_turned4))
    call agrees_or_is_lost("transpose(far_turned4)")
    if (is_gfortran) return
    call ice%exchange(60, current_x=far); call agrees("far")
    call ice%exchange(60, current_x=far4); call agrees("far4")
  end subroutine

  subroutine try_absent()
    real(dp), allocatable :: unallocated(:, :)
    real(dp), pointer :: unassociated(:, :)

    unassociated => null()
    call enter("a wrapper")
    call couple(plain); call expect("plain")
    call litter(); call couple(woven(2, :, :)); call agrees("woven(2, :, :)")
    call litter(); call couple(backward(nx:1:-1, ny:1:-1))
    call agrees("backward(nx:1:-1, ny:1:-1)")
    call litter(); call couple(heap); call agrees("heap")
    call litter(); call couple(cells%x); call agrees("cells%x")
    call litter(); call couple(pairs%im); call agrees("pairs%im")
    call litter(); call couple(near); call agrees("near")
    call litter(); call couple(2*plain - plain); call agrees("2*plain - plain")
    call litter(); call couple((cells%x)); call agrees("(cells%x)")
    call litter(); call couple(plain(order, :)); call agrees("plain(order, :)")
    call litter()
    call ice%exchange(60, unallocated, current_x=plain, ssh=unassociated, volume=unassociated)
    call agrees("unallocated and unassociated")
    call litter(); call couple_floats(plain4); call agrees("absent 4-byte reals")
    call litter(); call couple_tiles(tiles); call agrees("absent tiles")
    if (is_gfortran) return
    call litter(); call couple_wind(); call agrees("an absent wind that might be strided")
  end subroutine

  !> Leaves rubbish on the stack, where the bounds of an absent array will be.
  subroutine litter()
    integer, volatile :: rubbish(8000)

    rubbish = 7919
  end subroutine

  subroutine couple(current, wind, ssh, volume)
    real(dp), intent(in), optional :: current(:, :), ssh(:, :)
    real(dp), intent(in), optional, contiguous :: wind(:, :)
    real(dp), intent(inout), optional :: volume(:, :)

    call ice%exchange(60, wind, wind, current_x=current, ssh=ssh, volume=volume)
  end subroutine

  subroutine couple_floats(current, wind, volume)
    real(sp), intent(in), optional :: current(:, :), wind(:, :)
    real(sp), intent(inout), optional :: volume(:, :)

    call ice%exchange_float(60, wind, wind, current_x=current, volume=volume)
  end subroutine

  subroutine couple_tiles(current, wind, volume)
    real(dp), intent(in), optional :: current(:, :, :), wind(:, :, :)
    real(dp), intent(inout), optional :: volume(:, :, :)

    call ice%exchange_tiles(60, wind, wind, current_x=current, volume=volume)
  end subroutine

  subroutine couple_wind(wind)
    real(dp), intent(in), optional :: wind(:, :)

    call ice%exchange(60, wind, wind, current_x=plain)
  end subroutine

  subroutine try_get()
    call enter("get")
    call ice%get("ice_velocity_x", wanted); call expect_delivery()
    call ice%get("ice_velocity_x", plain); call delivers("plain", [real(dp) :: plain])
    call ice%get("ice_velocity_x", plain4); call delivers("plain4", [real(dp) :: plain4])
    call ice%get("ice_velocity_x", woven(2, :, :))
    call delivers("woven(2, :, :)", [real(dp) :: woven(2, :, :)])
    call ice%get("ice_velocity_x", woven4(2, :, :))
    call delivers("woven4(2, :, :)", [real(dp) :: woven4(2, :, :)])
    call ice%get("ice_velocity_x", backward(nx:1:-1, ny:1:-1))
    call delivers("backward(nx:1:-1, ny:1:-1)", [real(dp) :: backward(nx:1:-1, ny:1:-1)])
    call ice%get("ice_velocity_x", backward4(nx:1:-1, ny:1:-1))
    call delivers("backward4(nx:1:-1, ny:1:-1)", [real(dp) :: backward4(nx:1:-1, ny:1:-1)])
    call ice%get("ice_velocity_x", heap); call delivers("heap", [real(dp) :: heap])
    call ice%get("ice_velocity_x", heap4); call delivers("heap4", [real(dp) :: heap4])
    call ice%get("ice_velocity_x", cells%x); call delivers("cells%x", [real(dp) :: cells%x])
    call ice%get("ice_velocity_x", cells%x4); call delivers("cells%x4", [real(dp) :: cells%x4])
    call ice%get("ice_velocity_x", pairs%im); call delivers("pairs%im", [real(dp) :: pairs%im])
    call ice%get("ice_velocity_x", pairs4%im); call delivers("pairs4%im", [real(dp) :: pairs4%im])
    call ice%get("ice_velocity_x", near); call delivers("near", [real(dp) :: near])
    call ice%get("ice_velocity_x", near4); call delivers("near4", [real(dp) :: near4])
    call ice%get("ice_velocity_x", far); call delivers("far", [real(dp) :: far])
    call ice%get("ice_velocity_x", far4); call delivers("far4", [real(dp) :: far4])
    call ice%get("ice_velocity_x", tiles); call delivers("tiles", [real(dp) :: tiles])
    call ice%get("ice_velocity_x", tiles4); call delivers("tiles4", [real(dp) :: tiles4])
    call ice%get("ice_velocity_x", woven_tiles(2, nx:1:-1, :, :))
    call delivers("woven_tiles(2, nx:1:-1, :, :)", [real(dp) :: woven_tiles(2, nx:1:-1, :, :)])
    call ice%get("ice_velocity_x", woven_tiles4(2, nx:1:-1, :, :))
    call delivers("woven_tiles4(2, nx:1:-1, :, :)", [real(dp) :: woven_tiles4(2, nx:1:-1, :, :)])
    call ice%get("ice_velocity_x", blocks%x); call delivers("blocks%x", [real(dp) :: blocks%x])
    call ice%get("ice_velocity_x", blocks%x4); call delivers("blocks%x4", [real(dp) :: blocks%x4])
    call ice%get("ice_velocity_x", near_tiles)
    call delivers("near_tiles", [real(dp) :: near_tiles])
    call ice%get("ice_velocity_x", near_tiles4)
    call delivers("near_tiles4", [real(dp) :: near_tiles4])
  end subroutine

  subroutine try_outputs()
    call enter("outputs")
    call ice%exchange(60, ice_velocity_x=wanted); call expect_delivery()
    call ice%exchange(60, ice_velocity_x=plain); call delivers("plain", [real(dp) :: plain])
    call ice%exchange(60, ice_velocity_x=woven(2, :, :))
    call delivers("woven(2, :, :)", [real(dp) :: woven(2, :, :)])
    call ice%exchange(60, ice_velocity_x=backward(nx:1:-1, ny:1:-1))
    call delivers("backward(nx:1:-1, ny:1:-1)", [real(dp) :: backward(nx:1:-1, ny:1:-1)])
    call ice%exchange(60, ice_velocity_x=heap); call delivers("heap", [real(dp) :: heap])
    call ice%exchange(60, ice_velocity_x=cells%x); call delivers("cells%x", [real(dp) :: cells%x])
    call ice%exchange(60, ice_velocity_x=pairs%im)
    call delivers("pairs%im", [real(dp) :: pairs%im])
    call ice%exchange(60, ice_velocity_x=near); call delivers("near", [real(dp) :: near])
    call ice%exchange_float(60, ice_velocity_x=plain4)
    call delivers("plain4", [real(dp) :: plain4])
    call ice%exchange_float(60, ice_velocity_x=woven4(2, :, :))
    call delivers("woven4(2, :, :)", [real(dp) :: woven4(2, :, :)])
    call ice%exchange_float(60, ice_velocity_x=backward4(nx:1:-1, ny:1:-1))
    call delivers("backward4(nx:1:-1, ny:1:-1)", [real(dp) :: backward4(nx:1:-1, ny:1:-1)])
    call ice%exchange_float(60, ice_velocity_x=heap4); call delivers("heap4", [real(dp) :: heap4])
    call ice%exchange_float(60, ice_velocity_x=cells%x4)
    call delivers("cells%x4", [real(dp) :: cells%x4])
    call ice%exchange_float(60, ice_velocity_x=pairs4%im)
    call delivers("pairs4%im", [real(dp) :: pairs4%im])
    call ice%exchange_float(60, ice_velocity_x=near4); call delivers("near4", [real(dp) :: near4])
    call ice%exchange_tiles(60, ice_velocity_x=tiles); call delivers("tiles", [real(dp) :: tiles])
    call ice%exchange_tiles(60, ice_velocity_x=woven_tiles(2, nx:1:-1, :, :))
    call delivers("woven_tiles(2, nx:1:-1, :, :)", [real(dp) :: woven_tiles(2, nx:1:-1, :, :)])
    call ice%exchange_tiles(60, ice_velocity_x=blocks%x)
    call delivers("blocks%x", [real(dp) :: blocks%x])
    call ice%exchange_tiles(60, ice_velocity_x=near_tiles)
    call delivers("near_tiles", [real(dp) :: near_tiles])
    call ice%exchange_tiles_float(60, ice_velocity_x=tiles4)
    call delivers("tiles4", [real(dp) :: tiles4])
    call ice%exchange_tiles_float(60, ice_velocity_x=woven_tiles4(2, nx:1:-1, :, :))
    call delivers("woven_tiles4(2, nx:1:-1, :, :)", [real(dp) :: woven_tiles4(2, nx:1:-1, :, :)])
    call ice%exchange_tiles_float(60, ice_velocity_x=blocks%x4)
    call delivers("blocks%x4", [real(dp) :: blocks%x4])
    call ice%exchange_tiles_float(60, ice_velocity_x=near_tiles4)
    call delivers("near_tiles4", [real(dp) :: near_tiles4])
    if (is_gfortran) return
    call ice%exchange(60, ice_velocity_x=far); call delivers("far", [real(dp) :: far])
    call ice%exchange_float(60, ice_velocity_x=far4); call delivers("far4", [real(dp) :: far4])
  end subroutine

  subroutine try_carry()
    call enter("carry")
    wanted = ramp
    call ice%carry("area", wanted); call expect_delivery()
    call ice%carry("area", plain); call delivers("plain", [real(dp) :: plain])
    call ice%carry("area", plain4); call delivers("plain4", [real(dp) :: plain4])
    call ice%carry("area", woven(2, :, :))
    call delivers("woven(2, :, :)", [real(dp) :: woven(2, :, :)])
    call ice%carry("area", woven4(2, :, :))
    call delivers("woven4(2, :, :)", [real(dp) :: woven4(2, :, :)])
    call ice%carry("area", backward(nx:1:-1, ny:1:-1))
    call delivers("backward(nx:1:-1, ny:1:-1)", [real(dp) :: backward(nx:1:-1, ny:1:-1)])
    call ice%carry("area", backward4(nx:1:-1, ny:1:-1))
    call delivers("backward4(nx:1:-1, ny:1:-1)", [real(dp) :: backward4(nx:1:-1, ny:1:-1)])
    call ice%carry("area", heap); call delivers("heap", [real(dp) :: heap])
    call ice%carry("area", heap4); call delivers("heap4", [real(dp) :: heap4])
    call ice%carry("area", cells%x); call delivers("cells%x", [real(dp) :: cells%x])
    call ice%carry("area", cells%x4); call delivers("cells%x4", [real(dp) :: cells%x4])
    call ice%carry("area", pairs%im); call delivers("pairs%im", [real(dp) :: pairs%im])
    call ice%carry("area", pairs4%im); call delivers("pairs4%im", [real(dp) :: pairs4%im])
    call ice%carry("area", near); call delivers("near", [real(dp) :: near])
    call ice%carry("area", near4); call delivers("near4", [real(dp) :: near4])
    call ice%carry("area", far); call delivers("far", [real(dp) :: far])
    call ice%carry("area", far4); call delivers("far4", [real(dp) :: far4])
    call ice%carry("area", tiles); call delivers("tiles", [real(dp) :: tiles])
    call ice%carry("area", tiles4); call delivers("tiles4", [real(dp) :: tiles4])
    call ice%carry("area", woven_tiles(2, nx:1:-1, :, :))
    call delivers("woven_tiles(2, nx:1:-1, :, :)", [real(dp) :: woven_tiles(2, nx:1:-1, :, :)])
    call ice%carry("area", woven_tiles4(2, nx:1:-1, :, :))
    call delivers("woven_tiles4(2, nx:1:-1, :, :)", [real(dp) :: woven_tiles4(2, nx:1:-1, :, :)])
    call ice%carry("area", blocks%x); call delivers("blocks%x", [real(dp) :: blocks%x])
    call ice%carry("area", blocks%x4); call delivers("blocks%x4", [real(dp) :: blocks%x4])
    call ice%carry("area", near_tiles); call delivers("near_tiles", [real(dp) :: near_tiles])
    call ice%carry("area", near_tiles4); call delivers("near_tiles4", [real(dp) :: near_tiles4])
    call litter(); call move(cells%x); call delivers("without inflow", [cells%x])
  end subroutine

  subroutine move(values, inflow)
    real(dp), intent(inout) :: values(:, :)
    real(dp), intent(in), optional :: inflow(:, :)

    call ice%carry("area", values, inflow)
  end subroutine

  subroutine try_inflow()
    call enter("inflow")
    call ice%carry("area", carried, plain); call expect("plain")
    call ice%carry("area", carried, woven(2, :, :)); call agrees("woven(2, :, :)")
    call ice%carry("area", carried, backward(nx:1:-1, ny:1:-1))
    call agrees("backward(nx:1:-1, ny:1:-1)")
    call ice%carry("area", carried, heap); call agrees("heap")
    call ice%carry("area", carried, cells%x); call agrees("cells%x")
    call ice%carry("area", carried, pairs%im); call agrees("pairs%im")
    call ice%carry("area", carried, near); call agrees("near")
    call ice%carry("area", carried, 2*plain - plain); call agrees("2*plain - plain")
    call ice%carry("area", carried, (cells%x)); call agrees("(cells%x)")
    call ice%carry("area", carried, plain(order, :)); call agrees("plain(order, :)")
    call ice%carry("area", carried, (transpose(turned))); call agrees("(transpose(turned))")
    call ice%carry("area", carried, transpose(turned)*one); call agrees("transpose(turned)*one")
    call ice%carry("area", carried, transpose(flipped%x)*one)
    call agrees("transpose(flipped%x)*one")
    call ice%carry("area", carried, (transpose(flipped%x))); call agrees("(transpose(flipped%x))")
    call ice%carry("area", carried, transpose(turned)); call agrees_with_doubt("transpose(turned)")
    call ice%carry("area", carried, transpose(woven_turned(2, ny:1:-1, :)))
    call agrees_with_doubt("transpose(woven_turned(2, ny:1:-1, :))")
    call ice%carry("area", carried, transpose(flipped%x))
    call agrees_or_is_lost("transpose(flipped%x)")
    call ice%carry("area", carried, transpose(near_turned))
    call agrees_or_is_lost("transpose(near_turned)")
    call ice%carry("area", carried, transpose(far_turned))
    call agrees_or_is_lost("transpose(far_turned)")
    if (.not. is_gfortran) then
      call ice%carry("area", carried, far); call agrees("far")
    end if
    call enter("inflow")
    call ice%carry("area", carried4, plain4); call expect("plain4")
    call ice%carry("area", carried4, woven4(2, :, :)); call agrees("woven4(2, :, :)")
    call ice%carry("area", carried4, backward4(nx:1:-1, ny:1:-1))
    call agrees("backward4(nx:1:-1, ny:1:-1)")
    call ice%carry("area", carried4, heap4); call agrees("heap4")
    call ice%carry("area", carried4, cells%x4); call agrees("cells%x4")
    call ice%carry("area", carried4, pairs4%im); call agrees("pairs4%im")
    call ice%carry("area", carried4, near4); call agrees("near4")
    call ice%carry("area", carried4, 2*plain4 - plain4); call agrees("2*plain4 - plain4")
    call ice%carry("area", carried4, (cells%x4)); call agrees("(cells%x4)")
    call ice%carry("area", carried4, plain4(order, :)); call agrees("plain4(order, :)")
    call ice%carry("area", carried4, (transpose(turned4))); call agrees("(transpose(turned4))")
    call ice%carry("area", carried4, transpose(turned4)*one); call agrees("transpose(turned4)*one")
    call ice%carry("area", carried4, transpose(flipped%x4)*one)
    call agrees("transpose(flipped%x4)*one")
    call ice%carry("area", carried4, (transpose(flipped%x4)))
    call agrees("(transpose(flipped%x4))")
    call ice%carry("area", carried4, transpose(turned4))
    call agrees_with_doubt("transpose(turned4)")
    call ice%carry("area", carried4, transpose(woven_turned4(2, ny:1:-1, :)))
    call agrees_with_doubt("transpose(woven_turned4(2, ny:1:-1, :))")
    call ice%carry("area", carried4, transpose(flipped%x4))
    call agrees_or_is_lost("transpose(flipped%x4)")
    call ice%carry("area", carried4, transpose(near_turned4))
    call agrees_or_is_lost("transpose(near_turned4)")
    call ice%carry("area", carried4, transpose(far_turned4))
    call agrees_or_is_lost("transpose(far_turned4)")
    if (is_gfortran) return
    call ice%carry("area", carried4, far4); call agrees("far4")
  end subroutine

  subroutine enter(name)
    character(*), intent(in) :: name

    if (allocated(place)) then
      if (index(place, "init") /= 1) call ice%finalize()
    end if
    place = name
    call prepare()
  end subroutine

  !> Makes a new model for the next way, unless that is to make it.
  subroutine prepare()
    was_warned = .false.
    stat = 0
    carried = 0
    carried4 = 0
    select case (place)
    case ("init", "init_tiles")
    case ("carry", "inflow")
      call ice%init("", nx, ny, dx, dx, open=.true., settings="ice.state = 'host'")
      call ice%exchange(3600, wind_x=20 + ramp, initial_concentration=0.5 + 0*ramp, &
                        initial_volume=0.5 + 0*ramp, inflow_concentration=0.5 + 0*ramp, &
                        inflow_thickness=1 + 0*ramp)
      call fill(ramp)
    case ("get", "outputs")
      call ice%init("", nx, ny, dx, dx, settings=pack)
      call ice%exchange(60, wind_x=20*ramp)
      call fill(ramp)
    case default
      call ice%init("", nx, ny, dx, dx, settings=pack)
    end select
  end subroutine

  !> Ends the model, and gives what the values that were passed have done.
  function outcome()
    real(dp) :: outcome(nx, ny), cover(nx, ny)

    call ice%set_log(hear)
    if (place == "inflow") then
      outcome = carried + carried4
    else
      call ice%exchange(60, ice_velocity_x=outcome, concentration=cover)
      outcome = outcome + cover
    end if
    call ice%finalize()
  end function

  subroutine expect(way)
    character(*), intent(in) :: way

    wanted = outcome()
    call holds(minval(wanted) < maxval(wanted), way, "has no effect")
    call prepare()
  end subroutine

  subroutine expect_delivery()
    call holds(any(wanted /= ramp) .and. minval(wanted) < maxval(wanted), "plain", "has no effect")
    call ice%finalize()
    call prepare()
  end subroutine

  subroutine agrees(way)
    character(*), intent(in) :: way

    call holds(stat == 0, way, "is refused: "//floelink_last_error())
    call holds(all(outcome() == wanted), way, "gives other values")
    call holds(.not. was_warned, way, "is warned of")
    ways = ways + 1
    call prepare()
  end subroutine

  !> For a sound transpose, where gfortran would lose that of a component.
  subroutine agrees_with_doubt(way)
    character(*), intent(in) :: way

    call holds(stat == 0, way, "is refused: "//floelink_last_error())
    call holds(all(outcome() == wanted), way, "gives other values")
    call holds(was_warned .eqv. is_gfortran, way, "is not warned of with gfortran alone")
    ways = ways + 1
    call prepare()
  end subroutine

  subroutine agrees_or_is_lost(way)
    character(*), intent(in) :: way

    if (.not. is_gfortran) then
      call agrees(way)
      return
    else if (stat /= 0) then
      call holds(index(floelink_last_error(), "parentheses") > 0, way, "is refused with no advice")
      lost = lost + 1
    else if (all(outcome() == wanted)) then
      ways = ways + 1
    else
      call holds(was_warned, way, "gives other values without a word")
      lost = lost + 1
    end if
    call prepare()
  end subroutine

  subroutine delivers(way, values)
    character(*), intent(in) :: way
    real(dp), intent(in) :: values(nx, ny)

    call ice%set_log(hear)
    call holds(all(values == wanted) .or. all(values == real(wanted, sp)), way, "gets other values")
    call holds(decoys_are_whole(), way, "spoils its neighbours")
    call holds(.not. was_warned, way, "is warned of")
    ways = ways + 1
    call ice%finalize()
    call prepare()
  end subroutine

  subroutine holds(fact, way, fault)
    logical, intent(in) :: fact
    character(*), intent(in) :: way, fault

    if (fact) return
    print "(6a)", "In ", place, ", ", way, " ", fault
    error stop 2
  end subroutine
end program
