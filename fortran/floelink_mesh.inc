! The procedure of floelink.f90 that makes a model on a mesh.

  !> `init` on an unstructured mesh. `elements(:, k)` are the nodes of element k, counted from 1 and
  !> padded with 0 or -1. The nodes lie at x and y, or at longitude and latitude in degrees. `cells`
  !> is floelink_nodes or floelink_elements. The others are as in `floelink_mesh` of the C header.
  !> Each array of a field then has one axis.
  !>
  !> With an MPI communicator `comm`, all arrays cover this rank's part and its halo.
  subroutine init_mesh(self, case_path, elements, cells, x, y, longitude, latitude, centre_x, &
                       centre_y, edges, area, mask, open, period, pole, node_ids, element_ids, &
                       owned, comm, stat, settings)
    class(floelink_model), intent(inout) :: self
    character(*), intent(in) :: case_path
    integer, intent(in) :: elements(:, :), cells
    real(dp), intent(in), optional, dimension(:) :: x, y, longitude, latitude, centre_x, centre_y, &
      area, period, pole
    integer, intent(in), optional :: edges(:, :), node_ids(:), element_ids(:), comm
    logical, intent(in), optional, dimension(:) :: mask, open, owned
    integer, intent(out), optional :: stat
    character(*), intent(in), optional :: settings
    type :: list
      real(dp), allocatable :: reals(:)
      integer(c_int), allocatable :: integers(:)
    end type
    type(c_mesh) :: mesh
    type(list), target :: copies(size(mesh%arrays))
    type(c_ptr) :: unmade
    character(:, c_char), allocatable, target :: refusal, lines
    integer :: code, nodes, count

    code = 0
    if (c_associated(self%handle)) code = refuse("the model is in use: finalize it before init")
    nodes = 0
    if (present(x)) nodes = size(x)
    if (present(longitude)) nodes = size(longitude)
    count = merge(nodes, size(elements, 2), cells == floelink_nodes)
    mesh%size = c_sizeof(mesh)
    mesh%counts = [nodes, size(elements, 2), 0]
    mesh%width = size(elements, 1)
    mesh%cells = cells
    if (present(settings)) call lend_text(settings, lines, mesh%settings)
    if (present(x)) call lend_reals(1, "x", x, nodes)
    if (present(y)) call lend_reals(2, "y", y, nodes)
    if (present(longitude)) call lend_reals(3, "longitude", longitude, nodes)
    if (present(latitude)) call lend_reals(4, "latitude", latitude, nodes)
    if (present(centre_x)) call lend_reals(5, "centre_x", centre_x, size(elements, 2))
    if (present(centre_y)) call lend_reals(6, "centre_y", centre_y, size(elements, 2))
    if (present(area)) call lend_reals(7, "area", area, count)
    if (present(period)) call lend_reals(8, "period", period, 2)
    if (present(pole)) call lend_reals(9, "pole", pole, 3)
    call lend_integers(10, "elements", reshape(elements, [size(elements)]), size(elements))
    if (present(edges)) then
      mesh%counts(3) = size(edges, 2)
      call lend_integers(11, "edges", reshape(edges, [size(edges)]), 2*size(edges, 2))
    end if
    if (present(mask)) call lend_integers(12, "mask", merge(1, 0, mask), count)
    if (present(open)) call lend_integers(13, "open", merge(1, 0, open), nodes)
    if (present(owned)) call lend_integers(14, "owned", merge(1, 0, owned), count)
    if (present(node_ids)) call lend_integers(15, "node_ids", node_ids, nodes)
    if (present(element_ids)) call lend_integers(16, "element_ids", element_ids, size(elements, 2))
    if (.not. present(comm)) then
      if (code == 0) code = c_init_mesh(c_text(case_path), mesh, self%handle)
    else if (code == 0) then
      code = c_init_mesh_mpi(c_text(case_path), mesh, comm, self%handle)
    else
      refusal = floelink_last_error()//c_null_char
      mesh%refusal = c_loc(refusal)
      code = c_init_mesh_mpi(c_text(case_path), mesh, comm, unmade)
    end if
    call finish(code, stat)

  contains

    ! Each copy is one longer, so that an empty one has an address too.
    subroutine lend_reals(slot, name, values, needed)
      integer, intent(in) :: slot, needed
      character(*), intent(in) :: name
      real(dp), intent(in) :: values(:)

      call check_length(name, size(values), needed)
      allocate (copies(slot)%reals(size(values) + 1))
      copies(slot)%reals(:size(values)) = values
      mesh%arrays(slot) = c_loc(copies(slot)%reals)
    end subroutine

    subroutine lend_integers(slot, name, values, needed)
      integer, intent(in) :: slot, values(:), needed
      character(*), intent(in) :: name

      call check_length(name, size(values), needed)
      allocate (copies(slot)%integers(size(values) + 1))
      copies(slot)%integers(:size(values)) = values
      mesh%arrays(slot) = c_loc(copies(slot)%integers)
    end subroutine

    subroutine check_length(name, has, needs)
      character(*), intent(in) :: name
      integer, intent(in) :: has, needs

      if (code == 0 .and. has /= needs) code = refuse(name//" has "//shape_text([has])// &
                                                      " values, but needs "//shape_text([needs]))
    end subroutine
  end subroutine
