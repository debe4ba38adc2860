! The procedures of floelink.f90 that make a model.

  !> Makes the model. Give the grid by nx, ny, dx and dy; by x and y; or by longitude and latitude.
  !> Without any, it is the case's. Numbers may be reals of either size or integers, and the mask
  !> logical too. Arrays have no halos. With gfortran 12, put a component of an array of derived
  !> type in parentheses, as in `mask=(cells%mask)`, or its values arrive wrong. With any gfortran,
  !> do so for its transpose.
  !>
  !> With an MPI communicator `comm`, nx and ny are those of the whole grid, and all arrays cover
  !> this rank's tile. That begins at the cell `tile_start`, counted from 1, and has `tile_size`
  !> cells, or as many as the arrays.
  !>
  !> `settings` override the case file, one to a line, as `floelink_setting` writes them. With
  !> these `case_path` may be "", for none.
  subroutine init(self, case_path, nx, ny, dx, dy, x, y, longitude, latitude, corner_x, corner_y, &
                  area, mask, periodic_x, periodic_y, fold, open, comm, tile_start, tile_size, &
                  stat, settings)
    class(floelink_model), intent(inout) :: self
    character(*), intent(in) :: case_path
    integer, intent(in), optional :: nx, ny, fold, comm, tile_start(2), tile_size(2)
    class(*), intent(in), optional :: dx, dy
    class(*), intent(in), optional, dimension(:, :) :: x, y, longitude, latitude, corner_x, &
      corner_y, area, mask
    logical, intent(in), optional :: periodic_x, periodic_y, open
    integer, intent(out), optional :: stat
    character(*), intent(in), optional :: settings
    type(c_grid) :: grid
    type(c_tile) :: tile
    type(c_ptr) :: unmade
    type(host_array) :: arrays(8)
    type(double_copy), target :: copies(8)
    character(:, c_char), allocatable, target :: refusal, lines
    integer :: code

    call begin_grid(self, grid, code, nx, ny, dx, dy, periodic_x, periodic_y, fold, open)
    if (present(settings)) call lend_text(settings, lines, grid%settings)
    tile%size = c_sizeof(tile)
    if (.not. present(comm)) tile%cells = grid%cells
    if (present(tile_start)) tile%first = tile_start - 1
    if (present(tile_size)) tile%cells = tile_size
    if (present(x)) call take(1, "x", x)
    if (present(y)) call take(2, "y", y)
    if (present(longitude)) call take(3, "longitude", longitude)
    if (present(latitude)) call take(4, "latitude", latitude)
    if (present(corner_x)) call take(5, "corner_x", corner_x)
    if (present(corner_y)) call take(6, "corner_y", corner_y)
    if (present(area)) call take(7, "area", area)
    if (present(mask)) call take(8, "mask", mask)
    call lend_grid(arrays, 1, tile%cells, grid, code)
    if (.not. present(comm)) then
      where (grid%cells == 0) grid%cells = tile%cells
      if (code == 0 .and. any(tile%first /= 0 .or. tile%cells /= grid%cells)) &
        code = refuse("a tile that is not the whole grid needs comm")
      if (code == 0) code = advised(c_init(c_text(case_path), grid, self%handle))
    else if (code == 0) then
      code = advised(c_init_mpi(c_text(case_path), grid, tile, comm, self%handle))
    else
      ! The other ranks are waiting, and must hear of it.
      refusal = floelink_last_error()//c_null_char
      tile%refusal = c_loc(refusal)
      code = c_init_mpi(c_text(case_path), grid, tile, comm, unmade)
    end if
    if (code == 0) call doubt_transposed(self%handle, arrays)
    call finish(code, stat)

  contains

    subroutine take(slot, name, array)
      integer, intent(in) :: slot
      character(*), intent(in) :: name
      class(*), intent(in) :: array(:, :)
      logical :: is_transposed

      if (code == 0) call widen(array, name, copies(slot), is_transposed, code)
      if (code /= 0) return
      arrays(slot) = view(name, copies(slot)%values(:, :, 1))
      arrays(slot)%is_transposed = is_transposed
    end subroutine

    !> If the library refuses a grid of arrays, their values may not have been the host's.
    integer function advised(outcome)
      integer, intent(in) :: outcome
      character(:), allocatable :: message

      advised = outcome
      if (outcome /= floelink_error_argument .or. .not. any(arrays%is_given)) return
      message = floelink_last_error()
      if (index(message, component_advice()) == 0) advised = refuse(message//component_advice())
    end function
  end subroutine

  !> `init` for a process that holds any number of tiles. nx and ny are those of the whole grid.
  !> Every array, here and later, has a block for each tile along its third axis. Those of the grid
  !> hold doubles, the mask too.
  !>
  !> Tile k begins at the cell `tile_starts(:, k)`, counted from 1. It fills its block, or the first
  !> `tile_sizes(:, k)` cells of it. Blocks have `block_size` cells, or as many as the arrays, or as
  !> the largest tile. Cells in no tile of any rank are refused, unless `rest_is_land`.
  !> A rank without tiles passes an empty array for each that the others pass.
  subroutine init_tiles(self, case_path, nx, ny, tile_starts, tile_sizes, block_size, &
                        rest_is_land, dx, dy, x, y, longitude, latitude, corner_x, corner_y, area, &
                        mask, periodic_x, periodic_y, fold, open, comm, stat, settings)
    class(floelink_model), intent(inout) :: self
    character(*), intent(in) :: case_path
    integer, intent(in) :: nx, ny, tile_starts(:, :)
    integer, intent(in), optional :: tile_sizes(:, :), block_size(2), fold, comm
    logical, intent(in), optional :: rest_is_land, periodic_x, periodic_y, open
    class(*), intent(in), optional :: dx, dy
    real(dp), intent(in), optional, target, dimension(:, :, :) :: x, y, longitude, &
      latitude, corner_x, corner_y, area, mask
    integer, intent(out), optional :: stat
    character(*), intent(in), optional :: settings
    type(c_grid) :: grid
    type(c_tiles) :: tiles
    type(c_ptr) :: unmade, packed
    type(host_array) :: arrays(8)
    type(double_copy), target :: copies(8)
    integer(c_int), target :: first(size(tile_starts, 2), 2), cells(size(tile_starts, 2), 2)
    character(:, c_char), allocatable, target :: refusal, lines
    integer :: code, k

    call begin_grid(self, grid, code, nx, ny, dx, dy, periodic_x, periodic_y, fold, open)
    if (present(settings)) call lend_text(settings, lines, grid%settings)
    tiles%size = c_sizeof(tiles)
    tiles%count = size(tile_starts, 2)
    if (present(block_size)) tiles%block = block_size
    if (present(rest_is_land)) tiles%rest_is_land = merge(1, 0, rest_is_land)
    call lend_list("tile_starts", tile_starts, 1, first, tiles%first)
    if (present(tile_sizes)) call lend_list("tile_sizes", tile_sizes, 0, cells, tiles%cells)
    if (present(x)) arrays(1) = view("x", x)
    if (present(y)) arrays(2) = view("y", y)
    if (present(longitude)) arrays(3) = view("longitude", longitude)
    if (present(latitude)) arrays(4) = view("latitude", latitude)
    if (present(corner_x)) arrays(5) = view("corner_x", corner_x)
    if (present(corner_y)) arrays(6) = view("corner_y", corner_y)
    if (present(area)) arrays(7) = view("area", area)
    if (present(mask)) arrays(8) = view("mask", mask)
    do k = 1, size(arrays)
      call lend_input(arrays(k), copies(k), packed)
      arrays(k)%start = packed
    end do
    call lend_grid(arrays, tiles%count, tiles%block, grid, code)
    if (code == 0 .and. tiles%count > 0) then
      if (present(tile_sizes)) where (tiles%block == 0) tiles%block = maxval(cells, 1)
      if (any(tiles%block == 0)) &
        code = refuse("nothing gives the size of the blocks. Pass block_size or tile_sizes.")
    end if
    if (.not. present(comm)) then
      if (code == 0) code = c_init_tiles(c_text(case_path), grid, tiles, self%handle)
    else if (code == 0) then
      code = c_init_tiles_mpi(c_text(case_path), grid, tiles, comm, self%handle)
    else
      refusal = floelink_last_error()//c_null_char
      tiles%refusal = c_loc(refusal)
      code = c_init_tiles_mpi(c_text(case_path), grid, tiles, comm, unmade)
    end if
    if (code == 0) self%tiles = tiles%count
    call finish(code, stat)

  contains

    !> Turns a pair for each tile into a list for each axis, counted from 0 instead of `least`.
    subroutine lend_list(name, pairs, least, lists, addresses)
      character(*), intent(in) :: name
      integer, intent(in) :: pairs(:, :), least
      integer(c_int), intent(inout), target :: lists(:, :)
      type(c_ptr), intent(inout) :: addresses(2)

      if (code /= 0 .or. (tiles%count == 0 .and. size(pairs) == 0)) return
      if (any(shape(pairs) /= [2, tiles%count])) then
        code = refuse(name//" is "//shape_text(shape(pairs))//", but must be 2 by the number "// &
                      "of tiles")
      else if (any(pairs < least)) then
        code = refuse(name//" holds "//shape_text([minval(pairs)])//", but must be at least "// &
                      shape_text([least]))
      else
        lists = transpose(pairs) - least
        addresses = [c_loc(lists(1, 1)), c_loc(lists(1, 2))]
      end if
    end subroutine
  end subroutine

  subroutine lend_text(text, copy, address)
    character(*), intent(in) :: text
    character(:, c_char), allocatable, target, intent(out) :: copy
    type(c_ptr), intent(out) :: address

    copy = c_text(text)
    address = c_loc(copy)
  end subroutine

  !> All of a grid but its arrays.
  subroutine begin_grid(self, grid, code, nx, ny, dx, dy, periodic_x, periodic_y, fold, open)
    class(floelink_model), intent(in) :: self
    type(c_grid), intent(out) :: grid
    integer, intent(out) :: code
    integer, intent(in), optional :: nx, ny, fold
    class(*), intent(in), optional :: dx, dy
    logical, intent(in), optional :: periodic_x, periodic_y, open

    code = 0
    if (c_associated(self%handle)) code = refuse("the model is in use: finalize it before init")
    grid%size = c_sizeof(grid)
    if (present(nx)) grid%cells(1) = nx
    if (present(ny)) grid%cells(2) = ny
    if (present(dx)) grid%spacing(1) = number(dx, "dx", code)
    if (present(dy)) grid%spacing(2) = number(dy, "dy", code)
    if (present(periodic_x)) grid%periodic(1) = merge(1, floelink_off, periodic_x)
    if (present(periodic_y)) grid%periodic(2) = merge(1, floelink_off, periodic_y)
    if (present(fold)) grid%fold = fold
    if (present(open)) grid%open = merge(1, 0, open)
  end subroutine

  !> Puts arrays of `count` blocks in the grid. They give the block's `cells`, where those are 0.
  subroutine lend_grid(arrays, count, cells, grid, code)
    type(host_array), intent(in) :: arrays(8)
    integer, intent(in) :: count
    integer(c_int), intent(inout) :: cells(2)
    type(c_grid), intent(inout) :: grid
    integer, intent(inout) :: code
    integer, parameter :: centres_first(8) = [1, 2, 3, 4, 7, 8, 5, 6]
    integer :: k, slot, extra, has(3), needs(3), rank
    logical :: fits

    do k = 1, size(arrays)
      slot = centres_first(k)
      if (code /= 0 .or. .not. arrays(slot)%is_given) cycle
      extra = merge(1, 0, slot == 5 .or. slot == 6)
      has = int(arrays(slot)%lengths)
      rank = arrays(slot)%rank
      where (cells == 0) cells = max(has(:2) - extra, 0)
      needs = [cells + extra, count]
      fits = merge(any(has == 0), all(has == needs .and. has > 0), count == 0)
      if (fits) then
        grid%arrays(slot) = arrays(slot)%start
      else
        code = refuse(trim(arrays(slot)%name)//" is "//shape_text(has(:rank))// &
                      ", but the grid needs "//shape_text(needs(:rank)))
      end if
    end do
  end subroutine

  !> Such as "6 by 5".
  function shape_text(lengths) result(text)
    integer, intent(in) :: lengths(:)
    character(:), allocatable :: text
    character(60) :: line

    write (line, '(*(i0, :, " by "))') lengths
    text = trim(line)
  end function
