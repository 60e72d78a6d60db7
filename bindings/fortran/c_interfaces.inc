! Generated from gfb.h by `make declarations`.
interface c_last_error
  type(c_ptr) function c_last_error( &
      ) &
      bind(c, name='gfb_last_error')
    import
  end function
end interface
interface c_version
  type(c_ptr) function c_version( &
      ) &
      bind(c, name='gfb_version')
    import
  end function
end interface
interface c_isa
  integer(c_int32_t) function c_isa( &
      ) &
      bind(c, name='gfb_isa')
    import
  end function
end interface
interface c_set_isa
  integer(c_int32_t) function c_set_isa( &
      isa) &
      bind(c, name='gfb_set_isa')
    import
    integer(c_int32_t), value :: isa
  end function
end interface
interface c_threads
  integer(c_int32_t) function c_threads( &
      ) &
      bind(c, name='gfb_threads')
    import
  end function
end interface
interface c_set_threads
  integer(c_int32_t) function c_set_threads( &
      count) &
      bind(c, name='gfb_set_threads')
    import
    integer(c_int32_t), value :: count
  end function
end interface
interface c_graph_from_csr
  integer(c_int32_t) function c_graph_from_csr( &
      n, offsets, neighbors, weights, base, out) &
      bind(c, name='gfb_graph_from_csr')
    import
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(in) :: offsets(*)
    integer(c_int64_t), intent(in) :: neighbors(*)
    real(c_double), intent(in), optional :: weights(*)
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: out
  end function
  integer(c_int32_t) function c_graph_from_csr_i32( &
      n, offsets, neighbors, weights, base, out) &
      bind(c, name='gfb_graph_from_csr_i32')
    import
    integer(c_int64_t), value :: n
    integer(c_int32_t), intent(in) :: offsets(*)
    integer(c_int32_t), intent(in) :: neighbors(*)
    real(c_double), intent(in), optional :: weights(*)
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_graph_from_edges
  integer(c_int32_t) function c_graph_from_edges( &
      n, count, sources, targets, weights, base, out) &
      bind(c, name='gfb_graph_from_edges')
    import
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: count
    integer(c_int64_t), intent(in) :: sources(*)
    integer(c_int64_t), intent(in) :: targets(*)
    real(c_double), intent(in), optional :: weights(*)
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: out
  end function
  integer(c_int32_t) function c_graph_from_edges_i32( &
      n, count, sources, targets, weights, base, out) &
      bind(c, name='gfb_graph_from_edges_i32')
    import
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: count
    integer(c_int32_t), intent(in) :: sources(*)
    integer(c_int32_t), intent(in) :: targets(*)
    real(c_double), intent(in), optional :: weights(*)
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_graph_from_lattice
  integer(c_int32_t) function c_graph_from_lattice( &
      shape, dims, out) &
      bind(c, name='gfb_graph_from_lattice')
    import
    integer(c_int64_t), intent(in) :: shape(*)
    integer(c_int32_t), value :: dims
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_graph_from_mesh_nodal
  integer(c_int32_t) function c_graph_from_mesh_nodal( &
      cells, nodes, eptr, eind, base, out) &
      bind(c, name='gfb_graph_from_mesh_nodal')
    import
    integer(c_int64_t), value :: cells
    integer(c_int64_t), value :: nodes
    integer(c_int64_t), intent(in) :: eptr(*)
    integer(c_int64_t), intent(in) :: eind(*)
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: out
  end function
  integer(c_int32_t) function c_graph_from_mesh_nodal_i32( &
      cells, nodes, eptr, eind, base, out) &
      bind(c, name='gfb_graph_from_mesh_nodal_i32')
    import
    integer(c_int64_t), value :: cells
    integer(c_int64_t), value :: nodes
    integer(c_int32_t), intent(in) :: eptr(*)
    integer(c_int32_t), intent(in) :: eind(*)
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_graph_from_mesh_dual
  integer(c_int32_t) function c_graph_from_mesh_dual( &
      cells, nodes, eptr, eind, common, base, out) &
      bind(c, name='gfb_graph_from_mesh_dual')
    import
    integer(c_int64_t), value :: cells
    integer(c_int64_t), value :: nodes
    integer(c_int64_t), intent(in) :: eptr(*)
    integer(c_int64_t), intent(in) :: eind(*)
    integer(c_int32_t), value :: common
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: out
  end function
  integer(c_int32_t) function c_graph_from_mesh_dual_i32( &
      cells, nodes, eptr, eind, common, base, out) &
      bind(c, name='gfb_graph_from_mesh_dual_i32')
    import
    integer(c_int64_t), value :: cells
    integer(c_int64_t), value :: nodes
    integer(c_int32_t), intent(in) :: eptr(*)
    integer(c_int32_t), intent(in) :: eind(*)
    integer(c_int32_t), value :: common
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_graph_from_table_nodal
  integer(c_int32_t) function c_graph_from_table_nodal( &
      cells, nodes, table, width, padding, base, out) &
      bind(c, name='gfb_graph_from_table_nodal')
    import
    integer(c_int64_t), value :: cells
    integer(c_int64_t), value :: nodes
    integer(c_int64_t), intent(in) :: table(*)
    integer(c_int64_t), value :: width
    integer(c_int64_t), value :: padding
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: out
  end function
  integer(c_int32_t) function c_graph_from_table_nodal_i32( &
      cells, nodes, table, width, padding, base, out) &
      bind(c, name='gfb_graph_from_table_nodal_i32')
    import
    integer(c_int64_t), value :: cells
    integer(c_int64_t), value :: nodes
    integer(c_int32_t), intent(in) :: table(*)
    integer(c_int64_t), value :: width
    integer(c_int64_t), value :: padding
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_graph_from_table_dual
  integer(c_int32_t) function c_graph_from_table_dual( &
      cells, nodes, table, width, padding, common, base, out) &
      bind(c, name='gfb_graph_from_table_dual')
    import
    integer(c_int64_t), value :: cells
    integer(c_int64_t), value :: nodes
    integer(c_int64_t), intent(in) :: table(*)
    integer(c_int64_t), value :: width
    integer(c_int64_t), value :: padding
    integer(c_int32_t), value :: common
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: out
  end function
  integer(c_int32_t) function c_graph_from_table_dual_i32( &
      cells, nodes, table, width, padding, common, base, out) &
      bind(c, name='gfb_graph_from_table_dual_i32')
    import
    integer(c_int64_t), value :: cells
    integer(c_int64_t), value :: nodes
    integer(c_int32_t), intent(in) :: table(*)
    integer(c_int64_t), value :: width
    integer(c_int64_t), value :: padding
    integer(c_int32_t), value :: common
    integer(c_int32_t), value :: base
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_graph_from_points
  integer(c_int32_t) function c_graph_from_points( &
      xyz, n, dims, k, out) &
      bind(c, name='gfb_graph_from_points')
    import
    real(c_double), intent(in) :: xyz(*)
    integer(c_int64_t), value :: n
    integer(c_int32_t), value :: dims
    integer(c_int32_t), value :: k
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_graph_read
  integer(c_int32_t) function c_graph_read( &
      path, out) &
      bind(c, name='gfb_graph_read')
    import
    character(kind=c_char), intent(in) :: path(*)
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_graph_set_coordinates
  integer(c_int32_t) function c_graph_set_coordinates( &
      graph, xyz, n, dims) &
      bind(c, name='gfb_graph_set_coordinates')
    import
    type(c_ptr), value :: graph
    real(c_double), intent(in) :: xyz(*)
    integer(c_int64_t), value :: n
    integer(c_int32_t), value :: dims
  end function
end interface
interface c_graph_set_volumes
  integer(c_int32_t) function c_graph_set_volumes( &
      graph, volumes, n) &
      bind(c, name='gfb_graph_set_volumes')
    import
    type(c_ptr), value :: graph
    real(c_double), intent(in) :: volumes(*)
    integer(c_int64_t), value :: n
  end function
end interface
interface c_graph_size
  integer(c_int32_t) function c_graph_size( &
      graph, n) &
      bind(c, name='gfb_graph_size')
    import
    type(c_ptr), value :: graph
    integer(c_int64_t), intent(inout) :: n
  end function
end interface
interface c_graph_edge_count
  integer(c_int32_t) function c_graph_edge_count( &
      graph, count) &
      bind(c, name='gfb_graph_edge_count')
    import
    type(c_ptr), value :: graph
    integer(c_int64_t), intent(inout) :: count
  end function
end interface
interface c_graph_free
  subroutine c_graph_free( &
      graph) &
      bind(c, name='gfb_graph_free')
    import
    type(c_ptr), value :: graph
  end subroutine
end interface
interface c_signals_read
  integer(c_int32_t) function c_signals_read( &
      path, values, capacity, n, count) &
      bind(c, name='gfb_signals_read')
    import
    character(kind=c_char), intent(in) :: path(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), intent(inout) :: n
    integer(c_int64_t), intent(inout) :: count
  end function
end interface
interface c_build
  integer(c_int32_t) function c_build( &
      graph, flags, seed, out) &
      bind(c, name='gfb_build')
    import
    type(c_ptr), value :: graph
    integer(c_int32_t), value :: flags
    integer(c_int64_t), value :: seed
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_free
  subroutine c_free( &
      plan) &
      bind(c, name='gfb_free')
    import
    type(c_ptr), value :: plan
  end subroutine
end interface
interface c_plan_size
  integer(c_int32_t) function c_plan_size( &
      plan, n) &
      bind(c, name='gfb_plan_size')
    import
    type(c_ptr), value :: plan
    integer(c_int64_t), intent(inout) :: n
  end function
end interface
interface c_plan_flags
  integer(c_int32_t) function c_plan_flags( &
      plan, flags) &
      bind(c, name='gfb_plan_flags')
    import
    type(c_ptr), value :: plan
    integer(c_int32_t), intent(inout) :: flags
  end function
end interface
interface c_plan_levels
  integer(c_int32_t) function c_plan_levels( &
      plan, levels) &
      bind(c, name='gfb_plan_levels')
    import
    type(c_ptr), value :: plan
    integer(c_int32_t), intent(inout) :: levels
  end function
end interface
interface c_plan_level_size
  integer(c_int32_t) function c_plan_level_size( &
      plan, level, n) &
      bind(c, name='gfb_plan_level_size')
    import
    type(c_ptr), value :: plan
    integer(c_int32_t), value :: level
    integer(c_int64_t), intent(inout) :: n
  end function
end interface
interface c_plan_bytes
  integer(c_int32_t) function c_plan_bytes( &
      plan, bytes) &
      bind(c, name='gfb_plan_bytes')
    import
    type(c_ptr), value :: plan
    integer(c_int64_t), intent(inout) :: bytes
  end function
end interface
interface c_aggregates
  integer(c_int32_t) function c_aggregates( &
      plan, level, aggregate, n) &
      bind(c, name='gfb_aggregates')
    import
    type(c_ptr), value :: plan
    integer(c_int32_t), value :: level
    integer(c_int64_t), intent(inout) :: aggregate(*)
    integer(c_int64_t), value :: n
  end function
end interface
interface c_adapt
  integer(c_int32_t) function c_adapt( &
      plan, signals, n, count, out) &
      bind(c, name='gfb_adapt')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signals(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: count
    type(c_ptr), intent(inout) :: out
  end function
  integer(c_int32_t) function c_adapt_f32( &
      plan, signals, n, count, out) &
      bind(c, name='gfb_adapt_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signals(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: count
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_choice
  integer(c_int32_t) function c_choice( &
      plan, buffer, capacity, written) &
      bind(c, name='gfb_choice')
    import
    type(c_ptr), value :: plan
    integer(c_int8_t), intent(inout), optional :: buffer(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), intent(inout) :: written
  end function
end interface
interface c_with_choice
  integer(c_int32_t) function c_with_choice( &
      plan, choice, size, out) &
      bind(c, name='gfb_with_choice')
    import
    type(c_ptr), value :: plan
    integer(c_int8_t), intent(in) :: choice(*)
    integer(c_int64_t), value :: size
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_plan_save
  integer(c_int32_t) function c_plan_save( &
      plan, buffer, capacity, written) &
      bind(c, name='gfb_plan_save')
    import
    type(c_ptr), value :: plan
    integer(c_int8_t), intent(inout), optional :: buffer(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), intent(inout) :: written
  end function
end interface
interface c_plan_load
  integer(c_int32_t) function c_plan_load( &
      buffer, size, out) &
      bind(c, name='gfb_plan_load')
    import
    integer(c_int8_t), intent(in), optional :: buffer(*)
    integer(c_int64_t), value :: size
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_forward
  integer(c_int32_t) function c_forward( &
      plan, signal, coeffs, n) &
      bind(c, name='gfb_forward')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signal(*)
    real(c_double), intent(inout) :: coeffs(*)
    integer(c_int64_t), value :: n
  end function
  integer(c_int32_t) function c_forward_f32( &
      plan, signal, coeffs, n) &
      bind(c, name='gfb_forward_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signal(*)
    real(c_float), intent(inout) :: coeffs(*)
    integer(c_int64_t), value :: n
  end function
end interface
interface c_inverse
  integer(c_int32_t) function c_inverse( &
      plan, coeffs, signal, n) &
      bind(c, name='gfb_inverse')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: coeffs(*)
    real(c_double), intent(inout) :: signal(*)
    integer(c_int64_t), value :: n
  end function
  integer(c_int32_t) function c_inverse_f32( &
      plan, coeffs, signal, n) &
      bind(c, name='gfb_inverse_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: coeffs(*)
    real(c_float), intent(inout) :: signal(*)
    integer(c_int64_t), value :: n
  end function
end interface
interface c_forward_batch
  integer(c_int32_t) function c_forward_batch( &
      plan, signals, coeffs, n, count, stride, distance) &
      bind(c, name='gfb_forward_batch')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signals(*)
    real(c_double), intent(inout) :: coeffs(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: count
    integer(c_int64_t), value :: stride
    integer(c_int64_t), value :: distance
  end function
  integer(c_int32_t) function c_forward_batch_f32( &
      plan, signals, coeffs, n, count, stride, distance) &
      bind(c, name='gfb_forward_batch_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signals(*)
    real(c_float), intent(inout) :: coeffs(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: count
    integer(c_int64_t), value :: stride
    integer(c_int64_t), value :: distance
  end function
end interface
interface c_inverse_batch
  integer(c_int32_t) function c_inverse_batch( &
      plan, coeffs, signals, n, count, stride, distance) &
      bind(c, name='gfb_inverse_batch')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: coeffs(*)
    real(c_double), intent(inout) :: signals(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: count
    integer(c_int64_t), value :: stride
    integer(c_int64_t), value :: distance
  end function
  integer(c_int32_t) function c_inverse_batch_f32( &
      plan, coeffs, signals, n, count, stride, distance) &
      bind(c, name='gfb_inverse_batch_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: coeffs(*)
    real(c_float), intent(inout) :: signals(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: count
    integer(c_int64_t), value :: stride
    integer(c_int64_t), value :: distance
  end function
end interface
interface c_filter
  integer(c_int32_t) function c_filter( &
      plan, signal, filtered, n, k) &
      bind(c, name='gfb_filter')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signal(*)
    real(c_double), intent(inout) :: filtered(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: k
  end function
  integer(c_int32_t) function c_filter_f32( &
      plan, signal, filtered, n, k) &
      bind(c, name='gfb_filter_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signal(*)
    real(c_float), intent(inout) :: filtered(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: k
  end function
end interface
interface c_terms
  integer(c_int32_t) function c_terms( &
      plan, signal, n, indices, values, k) &
      bind(c, name='gfb_terms')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(inout) :: indices(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: k
  end function
  integer(c_int32_t) function c_terms_f32( &
      plan, signal, n, indices, values, k) &
      bind(c, name='gfb_terms_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(inout) :: indices(*)
    real(c_float), intent(inout) :: values(*)
    integer(c_int64_t), value :: k
  end function
end interface
interface c_from_terms
  integer(c_int32_t) function c_from_terms( &
      plan, indices, values, k, signal, n) &
      bind(c, name='gfb_from_terms')
    import
    type(c_ptr), value :: plan
    integer(c_int64_t), intent(in) :: indices(*)
    real(c_double), intent(in) :: values(*)
    integer(c_int64_t), value :: k
    real(c_double), intent(inout) :: signal(*)
    integer(c_int64_t), value :: n
  end function
  integer(c_int32_t) function c_from_terms_f32( &
      plan, indices, values, k, signal, n) &
      bind(c, name='gfb_from_terms_f32')
    import
    type(c_ptr), value :: plan
    integer(c_int64_t), intent(in) :: indices(*)
    real(c_float), intent(in) :: values(*)
    integer(c_int64_t), value :: k
    real(c_float), intent(inout) :: signal(*)
    integer(c_int64_t), value :: n
  end function
end interface
interface c_terms_needed
  integer(c_int32_t) function c_terms_needed( &
      plan, signal, n, error, k) &
      bind(c, name='gfb_terms_needed')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    real(c_double), value :: error
    integer(c_int64_t), intent(inout) :: k
  end function
  integer(c_int32_t) function c_terms_needed_f32( &
      plan, signal, n, error, k) &
      bind(c, name='gfb_terms_needed_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    real(c_double), value :: error
    integer(c_int64_t), intent(inout) :: k
  end function
end interface
interface c_error_curve
  integer(c_int32_t) function c_error_curve( &
      plan, signal, n, errors, count) &
      bind(c, name='gfb_error_curve')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    real(c_double), intent(inout) :: errors(*)
    integer(c_int64_t), value :: count
  end function
  integer(c_int32_t) function c_error_curve_f32( &
      plan, signal, n, errors, count) &
      bind(c, name='gfb_error_curve_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    real(c_float), intent(inout) :: errors(*)
    integer(c_int64_t), value :: count
  end function
end interface
interface c_basis_vector
  integer(c_int32_t) function c_basis_vector( &
      plan, index, vector, n) &
      bind(c, name='gfb_basis_vector')
    import
    type(c_ptr), value :: plan
    integer(c_int64_t), value :: index
    real(c_double), intent(inout) :: vector(*)
    integer(c_int64_t), value :: n
  end function
  integer(c_int32_t) function c_basis_vector_f32( &
      plan, index, vector, n) &
      bind(c, name='gfb_basis_vector_f32')
    import
    type(c_ptr), value :: plan
    integer(c_int64_t), value :: index
    real(c_float), intent(inout) :: vector(*)
    integer(c_int64_t), value :: n
  end function
end interface
interface c_filter_levels
  integer(c_int32_t) function c_filter_levels( &
      plan, signal, filtered, n, gains, count) &
      bind(c, name='gfb_filter_levels')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signal(*)
    real(c_double), intent(inout) :: filtered(*)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: gains(*)
    integer(c_int64_t), value :: count
  end function
  integer(c_int32_t) function c_filter_levels_f32( &
      plan, signal, filtered, n, gains, count) &
      bind(c, name='gfb_filter_levels_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signal(*)
    real(c_float), intent(inout) :: filtered(*)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: gains(*)
    integer(c_int64_t), value :: count
  end function
end interface
interface c_level_energies
  integer(c_int32_t) function c_level_energies( &
      plan, signal, n, energies, count) &
      bind(c, name='gfb_level_energies')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    real(c_double), intent(inout) :: energies(*)
    integer(c_int64_t), value :: count
  end function
  integer(c_int32_t) function c_level_energies_f32( &
      plan, signal, n, energies, count) &
      bind(c, name='gfb_level_energies_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    real(c_double), intent(inout) :: energies(*)
    integer(c_int64_t), value :: count
  end function
end interface
interface c_estimate_threshold
  integer(c_int32_t) function c_estimate_threshold( &
      plan, signal, n, threshold) &
      bind(c, name='gfb_estimate_threshold')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    real(c_double), intent(inout) :: threshold
  end function
  integer(c_int32_t) function c_estimate_threshold_f32( &
      plan, signal, n, threshold) &
      bind(c, name='gfb_estimate_threshold_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    real(c_double), intent(inout) :: threshold
  end function
end interface
interface c_denoise
  integer(c_int32_t) function c_denoise( &
      plan, signal, denoised, n, mode, threshold) &
      bind(c, name='gfb_denoise')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signal(*)
    real(c_double), intent(inout) :: denoised(*)
    integer(c_int64_t), value :: n
    integer(c_int32_t), value :: mode
    real(c_double), value :: threshold
  end function
  integer(c_int32_t) function c_denoise_f32( &
      plan, signal, denoised, n, mode, threshold) &
      bind(c, name='gfb_denoise_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signal(*)
    real(c_float), intent(inout) :: denoised(*)
    integer(c_int64_t), value :: n
    integer(c_int32_t), value :: mode
    real(c_double), value :: threshold
  end function
end interface
interface c_denoise_auto
  integer(c_int32_t) function c_denoise_auto( &
      plan, signal, denoised, n) &
      bind(c, name='gfb_denoise_auto')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signal(*)
    real(c_double), intent(inout) :: denoised(*)
    integer(c_int64_t), value :: n
  end function
  integer(c_int32_t) function c_denoise_auto_f32( &
      plan, signal, denoised, n) &
      bind(c, name='gfb_denoise_auto_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signal(*)
    real(c_float), intent(inout) :: denoised(*)
    integer(c_int64_t), value :: n
  end function
end interface
interface c_level_operator
  integer(c_int32_t) function c_level_operator( &
      plan, level, offsets, n, columns, values, capacity, written) &
      bind(c, name='gfb_level_operator')
    import
    type(c_ptr), value :: plan
    integer(c_int32_t), value :: level
    integer(c_int64_t), intent(inout) :: offsets(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(inout) :: columns(*)
    real(c_double), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), intent(inout) :: written
  end function
  integer(c_int32_t) function c_level_operator_f32( &
      plan, level, offsets, n, columns, values, capacity, written) &
      bind(c, name='gfb_level_operator_f32')
    import
    type(c_ptr), value :: plan
    integer(c_int32_t), value :: level
    integer(c_int64_t), intent(inout) :: offsets(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(inout) :: columns(*)
    real(c_float), intent(inout) :: values(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), intent(inout) :: written
  end function
end interface
interface c_plan_volumes
  integer(c_int32_t) function c_plan_volumes( &
      plan, volumes, n) &
      bind(c, name='gfb_plan_volumes')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(inout) :: volumes(*)
    integer(c_int64_t), value :: n
  end function
end interface
interface c_scales
  integer(c_int32_t) function c_scales( &
      plan, scales, n) &
      bind(c, name='gfb_scales')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(inout) :: scales(*)
    integer(c_int64_t), value :: n
  end function
end interface
interface c_spectrum
  integer(c_int32_t) function c_spectrum( &
      plan, signals, n, count, edges, energies, terms, bins) &
      bind(c, name='gfb_spectrum')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signals(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: count
    real(c_double), intent(in) :: edges(*)
    real(c_double), intent(inout) :: energies(*)
    integer(c_int64_t), intent(inout) :: terms(*)
    integer(c_int64_t), value :: bins
  end function
  integer(c_int32_t) function c_spectrum_f32( &
      plan, signals, n, count, edges, energies, terms, bins) &
      bind(c, name='gfb_spectrum_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signals(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: count
    real(c_double), intent(in) :: edges(*)
    real(c_double), intent(inout) :: energies(*)
    integer(c_int64_t), intent(inout) :: terms(*)
    integer(c_int64_t), value :: bins
  end function
end interface
interface c_filter_scales
  integer(c_int32_t) function c_filter_scales( &
      plan, signal, filtered, n, scales, gains, count) &
      bind(c, name='gfb_filter_scales')
    import
    type(c_ptr), value :: plan
    real(c_double), intent(in) :: signal(*)
    real(c_double), intent(inout) :: filtered(*)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: scales(*)
    real(c_double), intent(in) :: gains(*)
    integer(c_int64_t), value :: count
  end function
  integer(c_int32_t) function c_filter_scales_f32( &
      plan, signal, filtered, n, scales, gains, count) &
      bind(c, name='gfb_filter_scales_f32')
    import
    type(c_ptr), value :: plan
    real(c_float), intent(in) :: signal(*)
    real(c_float), intent(inout) :: filtered(*)
    integer(c_int64_t), value :: n
    real(c_double), intent(in) :: scales(*)
    real(c_double), intent(in) :: gains(*)
    integer(c_int64_t), value :: count
  end function
end interface
interface c_codec_build
  integer(c_int32_t) function c_codec_build( &
      graph, flags, out) &
      bind(c, name='gfb_codec_build')
    import
    type(c_ptr), value :: graph
    integer(c_int32_t), value :: flags
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_codec_free
  subroutine c_codec_free( &
      codec) &
      bind(c, name='gfb_codec_free')
    import
    type(c_ptr), value :: codec
  end subroutine
end interface
interface c_codec_size
  integer(c_int32_t) function c_codec_size( &
      codec, n) &
      bind(c, name='gfb_codec_size')
    import
    type(c_ptr), value :: codec
    integer(c_int64_t), intent(inout) :: n
  end function
end interface
interface c_codec_bytes
  integer(c_int32_t) function c_codec_bytes( &
      codec, bytes) &
      bind(c, name='gfb_codec_bytes')
    import
    type(c_ptr), value :: codec
    integer(c_int64_t), intent(inout) :: bytes
  end function
end interface
interface c_codec_save
  integer(c_int32_t) function c_codec_save( &
      codec, buffer, capacity, written) &
      bind(c, name='gfb_codec_save')
    import
    type(c_ptr), value :: codec
    integer(c_int8_t), intent(inout), optional :: buffer(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), intent(inout) :: written
  end function
end interface
interface c_codec_load
  integer(c_int32_t) function c_codec_load( &
      buffer, size, out) &
      bind(c, name='gfb_codec_load')
    import
    integer(c_int8_t), intent(in), optional :: buffer(*)
    integer(c_int64_t), value :: size
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_compress_bound
  integer(c_int32_t) function c_compress_bound( &
      n, bytes) &
      bind(c, name='gfb_compress_bound')
    import
    integer(c_int64_t), value :: n
    integer(c_int64_t), intent(inout) :: bytes
  end function
end interface
interface c_compress
  integer(c_int32_t) function c_compress( &
      codec, signal, n, mode, bound, stream, capacity, written) &
      bind(c, name='gfb_compress')
    import
    type(c_ptr), value :: codec
    real(c_double), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    integer(c_int32_t), value :: mode
    real(c_double), value :: bound
    integer(c_int8_t), intent(inout) :: stream(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), intent(inout) :: written
  end function
  integer(c_int32_t) function c_compress_f32( &
      codec, signal, n, mode, bound, stream, capacity, written) &
      bind(c, name='gfb_compress_f32')
    import
    type(c_ptr), value :: codec
    real(c_float), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    integer(c_int32_t), value :: mode
    real(c_double), value :: bound
    integer(c_int8_t), intent(inout) :: stream(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), intent(inout) :: written
  end function
end interface
interface c_compress_strided
  integer(c_int32_t) function c_compress_strided( &
      codec, signal, n, stride, fill, mode, bound, stream, capacity, written) &
      bind(c, name='gfb_compress_strided')
    import
    type(c_ptr), value :: codec
    real(c_double), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: stride
    real(c_double), value :: fill
    integer(c_int32_t), value :: mode
    real(c_double), value :: bound
    integer(c_int8_t), intent(inout) :: stream(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), intent(inout) :: written
  end function
  integer(c_int32_t) function c_compress_strided_f32( &
      codec, signal, n, stride, fill, mode, bound, stream, capacity, written) &
      bind(c, name='gfb_compress_strided_f32')
    import
    type(c_ptr), value :: codec
    real(c_float), intent(in) :: signal(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: stride
    real(c_float), value :: fill
    integer(c_int32_t), value :: mode
    real(c_double), value :: bound
    integer(c_int8_t), intent(inout) :: stream(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), intent(inout) :: written
  end function
end interface
interface c_decompress
  integer(c_int32_t) function c_decompress( &
      codec, stream, size, signal, n) &
      bind(c, name='gfb_decompress')
    import
    type(c_ptr), value :: codec
    integer(c_int8_t), intent(in) :: stream(*)
    integer(c_int64_t), value :: size
    real(c_double), intent(inout) :: signal(*)
    integer(c_int64_t), value :: n
  end function
  integer(c_int32_t) function c_decompress_f32( &
      codec, stream, size, signal, n) &
      bind(c, name='gfb_decompress_f32')
    import
    type(c_ptr), value :: codec
    integer(c_int8_t), intent(in) :: stream(*)
    integer(c_int64_t), value :: size
    real(c_float), intent(inout) :: signal(*)
    integer(c_int64_t), value :: n
  end function
end interface
interface c_decompress_strided
  integer(c_int32_t) function c_decompress_strided( &
      codec, stream, size, signal, n, stride) &
      bind(c, name='gfb_decompress_strided')
    import
    type(c_ptr), value :: codec
    integer(c_int8_t), intent(in) :: stream(*)
    integer(c_int64_t), value :: size
    real(c_double), intent(inout) :: signal(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: stride
  end function
  integer(c_int32_t) function c_decompress_strided_f32( &
      codec, stream, size, signal, n, stride) &
      bind(c, name='gfb_decompress_strided_f32')
    import
    type(c_ptr), value :: codec
    integer(c_int8_t), intent(in) :: stream(*)
    integer(c_int64_t), value :: size
    real(c_float), intent(inout) :: signal(*)
    integer(c_int64_t), value :: n
    integer(c_int64_t), value :: stride
  end function
end interface
interface c_stream_info
  integer(c_int32_t) function c_stream_info( &
      stream, size, n, value_type, mode, bound, version) &
      bind(c, name='gfb_stream_info')
    import
    integer(c_int8_t), intent(in) :: stream(*)
    integer(c_int64_t), value :: size
    integer(c_int64_t), intent(inout) :: n
    integer(c_int32_t), intent(inout) :: value_type
    integer(c_int32_t), intent(inout) :: mode
    real(c_double), intent(inout) :: bound
    integer(c_int32_t), intent(inout) :: version
  end function
end interface
interface c_series_new
  integer(c_int32_t) function c_series_new( &
      codec, layers, out) &
      bind(c, name='gfb_series_new')
    import
    type(c_ptr), value :: codec
    integer(c_int64_t), value :: layers
    type(c_ptr), intent(inout) :: out
  end function
end interface
interface c_series_free
  subroutine c_series_free( &
      series) &
      bind(c, name='gfb_series_free')
    import
    type(c_ptr), value :: series
  end subroutine
end interface
interface c_series_bound
  integer(c_int32_t) function c_series_bound( &
      series, bytes) &
      bind(c, name='gfb_series_bound')
    import
    type(c_ptr), value :: series
    integer(c_int64_t), intent(inout) :: bytes
  end function
end interface
interface c_series_bytes
  integer(c_int32_t) function c_series_bytes( &
      series, bytes) &
      bind(c, name='gfb_series_bytes')
    import
    type(c_ptr), value :: series
    integer(c_int64_t), intent(inout) :: bytes
  end function
end interface
interface c_series_step
  integer(c_int32_t) function c_series_step( &
      series, step) &
      bind(c, name='gfb_series_step')
    import
    type(c_ptr), value :: series
    integer(c_int64_t), intent(inout) :: step
  end function
end interface
interface c_series_set_strides
  integer(c_int32_t) function c_series_set_strides( &
      series, stride, distance) &
      bind(c, name='gfb_series_set_strides')
    import
    type(c_ptr), value :: series
    integer(c_int64_t), value :: stride
    integer(c_int64_t), value :: distance
  end function
end interface
interface c_series_set_fill
  integer(c_int32_t) function c_series_set_fill( &
      series, fill) &
      bind(c, name='gfb_series_set_fill')
    import
    type(c_ptr), value :: series
    real(c_double), value :: fill
  end function
end interface
interface c_series_restart
  integer(c_int32_t) function c_series_restart( &
      series) &
      bind(c, name='gfb_series_restart')
    import
    type(c_ptr), value :: series
  end function
end interface
interface c_series_compress
  integer(c_int32_t) function c_series_compress( &
      series, signal, count, mode, bound, frame, capacity, written) &
      bind(c, name='gfb_series_compress')
    import
    type(c_ptr), value :: series
    real(c_double), intent(in) :: signal(*)
    integer(c_int64_t), value :: count
    integer(c_int32_t), value :: mode
    real(c_double), value :: bound
    integer(c_int8_t), intent(inout) :: frame(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), intent(inout) :: written
  end function
  integer(c_int32_t) function c_series_compress_f32( &
      series, signal, count, mode, bound, frame, capacity, written) &
      bind(c, name='gfb_series_compress_f32')
    import
    type(c_ptr), value :: series
    real(c_float), intent(in) :: signal(*)
    integer(c_int64_t), value :: count
    integer(c_int32_t), value :: mode
    real(c_double), value :: bound
    integer(c_int8_t), intent(inout) :: frame(*)
    integer(c_int64_t), value :: capacity
    integer(c_int64_t), intent(inout) :: written
  end function
end interface
interface c_series_decompress
  integer(c_int32_t) function c_series_decompress( &
      series, frame, size, signal, count) &
      bind(c, name='gfb_series_decompress')
    import
    type(c_ptr), value :: series
    integer(c_int8_t), intent(in) :: frame(*)
    integer(c_int64_t), value :: size
    real(c_double), intent(inout) :: signal(*)
    integer(c_int64_t), value :: count
  end function
  integer(c_int32_t) function c_series_decompress_f32( &
      series, frame, size, signal, count) &
      bind(c, name='gfb_series_decompress_f32')
    import
    type(c_ptr), value :: series
    integer(c_int8_t), intent(in) :: frame(*)
    integer(c_int64_t), value :: size
    real(c_float), intent(inout) :: signal(*)
    integer(c_int64_t), value :: count
  end function
end interface
interface c_frame_info
  integer(c_int32_t) function c_frame_info( &
      bytes, size, frame_size, step, is_key) &
      bind(c, name='gfb_frame_info')
    import
    integer(c_int8_t), intent(in) :: bytes(*)
    integer(c_int64_t), value :: size
    integer(c_int64_t), intent(inout) :: frame_size
    integer(c_int64_t), intent(inout) :: step
    integer(c_int32_t), intent(inout) :: is_key
  end function
end interface
