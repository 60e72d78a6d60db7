# Generated from gfb.h by `make declarations`.

const GFB_VERSION_MAJOR = 1
const GFB_VERSION_MINOR = 1
const GFB_VERSION_PATCH = 0
const GFB_ISA_AUTO = 0
const GFB_ISA_PORTABLE = 1
const GFB_ISA_AVX2 = 2
const GFB_ISA_AVX512 = 3
const GFB_MAX_VERTICES = 2147483647
const GFB_MAX_EDGES = 2147483647
const GFB_DEFAULT = 0
const GFB_CLASSIC = 1
const GFB_WAVELET = 2
const GFB_ADAPTED = 4
const GFB_SMOOTH = 8
const GFB_THRESHOLD_HARD = 0
const GFB_THRESHOLD_SOFT = 1
const GFB_BOUND_ABSOLUTE = 0
const GFB_BOUND_RANGE = 1
const GFB_BOUND_L2 = 2
const GFB_BOUND_POINTWISE = 3
const GFB_TYPE_DOUBLE = 0
const GFB_TYPE_FLOAT = 1
const GFB_OK = 0
const GFB_ERROR_ARGUMENT = 1
const GFB_ERROR_MEMORY = 2
const GFB_ERROR_LIMIT = 3
const GFB_ERROR_IO = 4
const GFB_ERROR_SYNTAX = 5
const GFB_ERROR_CAPACITY = 6
const GFB_ERROR_CORRUPT = 7
const GFB_ERROR_VERSION = 8
const GFB_ERROR_MISMATCH = 9
const GFB_ERROR_INTERNAL = 10

abstract type gfb_codec end
abstract type gfb_graph end
abstract type gfb_plan end
abstract type gfb_series end

gfb_last_error() = ccall(
    (:gfb_last_error, libgfb), Cstring, ())

gfb_version() = ccall(
    (:gfb_version, libgfb), Cstring, ())

gfb_isa() = ccall(
    (:gfb_isa, libgfb), Int32, ())

gfb_set_isa(isa) = ccall(
    (:gfb_set_isa, libgfb), Int32, (Int32,),
    isa)

gfb_threads() = ccall(
    (:gfb_threads, libgfb), Int32, ())

gfb_set_threads(count) = ccall(
    (:gfb_set_threads, libgfb), Int32, (Int32,),
    count)

gfb_graph_from_csr(n, offsets, neighbors, weights, base, out) = ccall(
    (:gfb_graph_from_csr, libgfb), Int32, (Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Float64}, Int32, Ptr{Ptr{gfb_graph}}),
    n, offsets, neighbors, weights, base, out)

gfb_graph_from_csr_i32(n, offsets, neighbors, weights, base, out) = ccall(
    (:gfb_graph_from_csr_i32, libgfb), Int32, (Int64, Ptr{Int32}, Ptr{Int32}, Ptr{Float64}, Int32, Ptr{Ptr{gfb_graph}}),
    n, offsets, neighbors, weights, base, out)

gfb_graph_from_edges(n, count, sources, targets, weights, base, out) = ccall(
    (:gfb_graph_from_edges, libgfb), Int32, (Int64, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Float64}, Int32, Ptr{Ptr{gfb_graph}}),
    n, count, sources, targets, weights, base, out)

gfb_graph_from_edges_i32(n, count, sources, targets, weights, base, out) = ccall(
    (:gfb_graph_from_edges_i32, libgfb), Int32, (Int64, Int64, Ptr{Int32}, Ptr{Int32}, Ptr{Float64}, Int32, Ptr{Ptr{gfb_graph}}),
    n, count, sources, targets, weights, base, out)

gfb_graph_from_lattice(shape, dims, out) = ccall(
    (:gfb_graph_from_lattice, libgfb), Int32, (Ptr{Int64}, Int32, Ptr{Ptr{gfb_graph}}),
    shape, dims, out)

gfb_graph_from_mesh_nodal(cells, nodes, eptr, eind, base, out) = ccall(
    (:gfb_graph_from_mesh_nodal, libgfb), Int32, (Int64, Int64, Ptr{Int64}, Ptr{Int64}, Int32, Ptr{Ptr{gfb_graph}}),
    cells, nodes, eptr, eind, base, out)

gfb_graph_from_mesh_nodal_i32(cells, nodes, eptr, eind, base, out) = ccall(
    (:gfb_graph_from_mesh_nodal_i32, libgfb), Int32, (Int64, Int64, Ptr{Int32}, Ptr{Int32}, Int32, Ptr{Ptr{gfb_graph}}),
    cells, nodes, eptr, eind, base, out)

gfb_graph_from_mesh_dual(cells, nodes, eptr, eind, common, base, out) = ccall(
    (:gfb_graph_from_mesh_dual, libgfb), Int32, (Int64, Int64, Ptr{Int64}, Ptr{Int64}, Int32, Int32, Ptr{Ptr{gfb_graph}}),
    cells, nodes, eptr, eind, common, base, out)

gfb_graph_from_mesh_dual_i32(cells, nodes, eptr, eind, common, base, out) = ccall(
    (:gfb_graph_from_mesh_dual_i32, libgfb), Int32, (Int64, Int64, Ptr{Int32}, Ptr{Int32}, Int32, Int32, Ptr{Ptr{gfb_graph}}),
    cells, nodes, eptr, eind, common, base, out)

gfb_graph_from_table_nodal(cells, nodes, table, width, padding, base, out) = ccall(
    (:gfb_graph_from_table_nodal, libgfb), Int32, (Int64, Int64, Ptr{Int64}, Int64, Int64, Int32, Ptr{Ptr{gfb_graph}}),
    cells, nodes, table, width, padding, base, out)

gfb_graph_from_table_nodal_i32(cells, nodes, table, width, padding, base, out) = ccall(
    (:gfb_graph_from_table_nodal_i32, libgfb), Int32, (Int64, Int64, Ptr{Int32}, Int64, Int64, Int32, Ptr{Ptr{gfb_graph}}),
    cells, nodes, table, width, padding, base, out)

gfb_graph_from_table_dual(cells, nodes, table, width, padding, common, base, out) = ccall(
    (:gfb_graph_from_table_dual, libgfb), Int32, (Int64, Int64, Ptr{Int64}, Int64, Int64, Int32, Int32, Ptr{Ptr{gfb_graph}}),
    cells, nodes, table, width, padding, common, base, out)

gfb_graph_from_table_dual_i32(cells, nodes, table, width, padding, common, base, out) = ccall(
    (:gfb_graph_from_table_dual_i32, libgfb), Int32, (Int64, Int64, Ptr{Int32}, Int64, Int64, Int32, Int32, Ptr{Ptr{gfb_graph}}),
    cells, nodes, table, width, padding, common, base, out)

gfb_graph_from_points(xyz, n, dims, k, out) = ccall(
    (:gfb_graph_from_points, libgfb), Int32, (Ptr{Float64}, Int64, Int32, Int32, Ptr{Ptr{gfb_graph}}),
    xyz, n, dims, k, out)

gfb_graph_read(path, out) = ccall(
    (:gfb_graph_read, libgfb), Int32, (Cstring, Ptr{Ptr{gfb_graph}}),
    path, out)

gfb_graph_set_coordinates(graph, xyz, n, dims) = ccall(
    (:gfb_graph_set_coordinates, libgfb), Int32, (Ptr{gfb_graph}, Ptr{Float64}, Int64, Int32),
    graph, xyz, n, dims)

gfb_graph_set_volumes(graph, volumes, n) = ccall(
    (:gfb_graph_set_volumes, libgfb), Int32, (Ptr{gfb_graph}, Ptr{Float64}, Int64),
    graph, volumes, n)

gfb_graph_size(graph, n) = ccall(
    (:gfb_graph_size, libgfb), Int32, (Ptr{gfb_graph}, Ptr{Int64}),
    graph, n)

gfb_graph_edge_count(graph, count) = ccall(
    (:gfb_graph_edge_count, libgfb), Int32, (Ptr{gfb_graph}, Ptr{Int64}),
    graph, count)

gfb_graph_free(graph) = ccall(
    (:gfb_graph_free, libgfb), Cvoid, (Ptr{gfb_graph},),
    graph)

gfb_signals_read(path, values, capacity, n, count) = ccall(
    (:gfb_signals_read, libgfb), Int32, (Cstring, Ptr{Float64}, Int64, Ptr{Int64}, Ptr{Int64}),
    path, values, capacity, n, count)

gfb_build(graph, flags, seed, out) = ccall(
    (:gfb_build, libgfb), Int32, (Ptr{gfb_graph}, Int32, Int64, Ptr{Ptr{gfb_plan}}),
    graph, flags, seed, out)

gfb_free(plan) = ccall(
    (:gfb_free, libgfb), Cvoid, (Ptr{gfb_plan},),
    plan)

gfb_plan_size(plan, n) = ccall(
    (:gfb_plan_size, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Int64}),
    plan, n)

gfb_plan_flags(plan, flags) = ccall(
    (:gfb_plan_flags, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Int32}),
    plan, flags)

gfb_plan_levels(plan, levels) = ccall(
    (:gfb_plan_levels, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Int32}),
    plan, levels)

gfb_plan_level_size(plan, level, n) = ccall(
    (:gfb_plan_level_size, libgfb), Int32, (Ptr{gfb_plan}, Int32, Ptr{Int64}),
    plan, level, n)

gfb_plan_bytes(plan, bytes) = ccall(
    (:gfb_plan_bytes, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Int64}),
    plan, bytes)

gfb_aggregates(plan, level, aggregate, n) = ccall(
    (:gfb_aggregates, libgfb), Int32, (Ptr{gfb_plan}, Int32, Ptr{Int64}, Int64),
    plan, level, aggregate, n)

gfb_adapt(plan, signals, n, count, out) = ccall(
    (:gfb_adapt, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Int64, Int64, Ptr{Ptr{gfb_plan}}),
    plan, signals, n, count, out)

gfb_adapt_f32(plan, signals, n, count, out) = ccall(
    (:gfb_adapt_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Int64, Int64, Ptr{Ptr{gfb_plan}}),
    plan, signals, n, count, out)

gfb_choice(plan, buffer, capacity, written) = ccall(
    (:gfb_choice, libgfb), Int32, (Ptr{gfb_plan}, Ptr{UInt8}, Int64, Ptr{Int64}),
    plan, buffer, capacity, written)

gfb_with_choice(plan, choice, size, out) = ccall(
    (:gfb_with_choice, libgfb), Int32, (Ptr{gfb_plan}, Ptr{UInt8}, Int64, Ptr{Ptr{gfb_plan}}),
    plan, choice, size, out)

gfb_plan_save(plan, buffer, capacity, written) = ccall(
    (:gfb_plan_save, libgfb), Int32, (Ptr{gfb_plan}, Ptr{UInt8}, Int64, Ptr{Int64}),
    plan, buffer, capacity, written)

gfb_plan_load(buffer, size, out) = ccall(
    (:gfb_plan_load, libgfb), Int32, (Ptr{UInt8}, Int64, Ptr{Ptr{gfb_plan}}),
    buffer, size, out)

gfb_forward(plan, signal, coeffs, n) = ccall(
    (:gfb_forward, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Ptr{Float64}, Int64),
    plan, signal, coeffs, n)

gfb_forward_f32(plan, signal, coeffs, n) = ccall(
    (:gfb_forward_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Ptr{Float32}, Int64),
    plan, signal, coeffs, n)

gfb_inverse(plan, coeffs, signal, n) = ccall(
    (:gfb_inverse, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Ptr{Float64}, Int64),
    plan, coeffs, signal, n)

gfb_inverse_f32(plan, coeffs, signal, n) = ccall(
    (:gfb_inverse_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Ptr{Float32}, Int64),
    plan, coeffs, signal, n)

gfb_forward_batch(plan, signals, coeffs, n, count, stride, distance) = ccall(
    (:gfb_forward_batch, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Ptr{Float64}, Int64, Int64, Int64, Int64),
    plan, signals, coeffs, n, count, stride, distance)

gfb_forward_batch_f32(plan, signals, coeffs, n, count, stride, distance) = ccall(
    (:gfb_forward_batch_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Ptr{Float32}, Int64, Int64, Int64, Int64),
    plan, signals, coeffs, n, count, stride, distance)

gfb_inverse_batch(plan, coeffs, signals, n, count, stride, distance) = ccall(
    (:gfb_inverse_batch, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Ptr{Float64}, Int64, Int64, Int64, Int64),
    plan, coeffs, signals, n, count, stride, distance)

gfb_inverse_batch_f32(plan, coeffs, signals, n, count, stride, distance) = ccall(
    (:gfb_inverse_batch_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Ptr{Float32}, Int64, Int64, Int64, Int64),
    plan, coeffs, signals, n, count, stride, distance)

gfb_filter(plan, signal, filtered, n, k) = ccall(
    (:gfb_filter, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Ptr{Float64}, Int64, Int64),
    plan, signal, filtered, n, k)

gfb_filter_f32(plan, signal, filtered, n, k) = ccall(
    (:gfb_filter_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Ptr{Float32}, Int64, Int64),
    plan, signal, filtered, n, k)

gfb_terms(plan, signal, n, indices, values, k) = ccall(
    (:gfb_terms, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Int64, Ptr{Int64}, Ptr{Float64}, Int64),
    plan, signal, n, indices, values, k)

gfb_terms_f32(plan, signal, n, indices, values, k) = ccall(
    (:gfb_terms_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Int64, Ptr{Int64}, Ptr{Float32}, Int64),
    plan, signal, n, indices, values, k)

gfb_from_terms(plan, indices, values, k, signal, n) = ccall(
    (:gfb_from_terms, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Int64}, Ptr{Float64}, Int64, Ptr{Float64}, Int64),
    plan, indices, values, k, signal, n)

gfb_from_terms_f32(plan, indices, values, k, signal, n) = ccall(
    (:gfb_from_terms_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Int64}, Ptr{Float32}, Int64, Ptr{Float32}, Int64),
    plan, indices, values, k, signal, n)

gfb_terms_needed(plan, signal, n, error, k) = ccall(
    (:gfb_terms_needed, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Int64, Float64, Ptr{Int64}),
    plan, signal, n, error, k)

gfb_terms_needed_f32(plan, signal, n, error, k) = ccall(
    (:gfb_terms_needed_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Int64, Float64, Ptr{Int64}),
    plan, signal, n, error, k)

gfb_error_curve(plan, signal, n, errors, count) = ccall(
    (:gfb_error_curve, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Int64, Ptr{Float64}, Int64),
    plan, signal, n, errors, count)

gfb_error_curve_f32(plan, signal, n, errors, count) = ccall(
    (:gfb_error_curve_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Int64, Ptr{Float32}, Int64),
    plan, signal, n, errors, count)

gfb_basis_vector(plan, index, vector, n) = ccall(
    (:gfb_basis_vector, libgfb), Int32, (Ptr{gfb_plan}, Int64, Ptr{Float64}, Int64),
    plan, index, vector, n)

gfb_basis_vector_f32(plan, index, vector, n) = ccall(
    (:gfb_basis_vector_f32, libgfb), Int32, (Ptr{gfb_plan}, Int64, Ptr{Float32}, Int64),
    plan, index, vector, n)

gfb_filter_levels(plan, signal, filtered, n, gains, count) = ccall(
    (:gfb_filter_levels, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Ptr{Float64}, Int64, Ptr{Float64}, Int64),
    plan, signal, filtered, n, gains, count)

gfb_filter_levels_f32(plan, signal, filtered, n, gains, count) = ccall(
    (:gfb_filter_levels_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Ptr{Float32}, Int64, Ptr{Float64}, Int64),
    plan, signal, filtered, n, gains, count)

gfb_level_energies(plan, signal, n, energies, count) = ccall(
    (:gfb_level_energies, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Int64, Ptr{Float64}, Int64),
    plan, signal, n, energies, count)

gfb_level_energies_f32(plan, signal, n, energies, count) = ccall(
    (:gfb_level_energies_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Int64, Ptr{Float64}, Int64),
    plan, signal, n, energies, count)

gfb_estimate_threshold(plan, signal, n, threshold) = ccall(
    (:gfb_estimate_threshold, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Int64, Ptr{Float64}),
    plan, signal, n, threshold)

gfb_estimate_threshold_f32(plan, signal, n, threshold) = ccall(
    (:gfb_estimate_threshold_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Int64, Ptr{Float64}),
    plan, signal, n, threshold)

gfb_denoise(plan, signal, denoised, n, mode, threshold) = ccall(
    (:gfb_denoise, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Ptr{Float64}, Int64, Int32, Float64),
    plan, signal, denoised, n, mode, threshold)

gfb_denoise_f32(plan, signal, denoised, n, mode, threshold) = ccall(
    (:gfb_denoise_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Ptr{Float32}, Int64, Int32, Float64),
    plan, signal, denoised, n, mode, threshold)

gfb_denoise_auto(plan, signal, denoised, n) = ccall(
    (:gfb_denoise_auto, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Ptr{Float64}, Int64),
    plan, signal, denoised, n)

gfb_denoise_auto_f32(plan, signal, denoised, n) = ccall(
    (:gfb_denoise_auto_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Ptr{Float32}, Int64),
    plan, signal, denoised, n)

gfb_level_operator(plan, level, offsets, n, columns, values, capacity, written) = ccall(
    (:gfb_level_operator, libgfb), Int32, (Ptr{gfb_plan}, Int32, Ptr{Int64}, Int64, Ptr{Int64}, Ptr{Float64}, Int64, Ptr{Int64}),
    plan, level, offsets, n, columns, values, capacity, written)

gfb_level_operator_f32(plan, level, offsets, n, columns, values, capacity, written) = ccall(
    (:gfb_level_operator_f32, libgfb), Int32, (Ptr{gfb_plan}, Int32, Ptr{Int64}, Int64, Ptr{Int64}, Ptr{Float32}, Int64, Ptr{Int64}),
    plan, level, offsets, n, columns, values, capacity, written)

gfb_plan_volumes(plan, volumes, n) = ccall(
    (:gfb_plan_volumes, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Int64),
    plan, volumes, n)

gfb_scales(plan, scales, n) = ccall(
    (:gfb_scales, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Int64),
    plan, scales, n)

gfb_spectrum(plan, signals, n, count, edges, energies, terms, bins) = ccall(
    (:gfb_spectrum, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Int64, Int64, Ptr{Float64}, Ptr{Float64}, Ptr{Int64}, Int64),
    plan, signals, n, count, edges, energies, terms, bins)

gfb_spectrum_f32(plan, signals, n, count, edges, energies, terms, bins) = ccall(
    (:gfb_spectrum_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Int64, Int64, Ptr{Float64}, Ptr{Float64}, Ptr{Int64}, Int64),
    plan, signals, n, count, edges, energies, terms, bins)

gfb_filter_scales(plan, signal, filtered, n, scales, gains, count) = ccall(
    (:gfb_filter_scales, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float64}, Ptr{Float64}, Int64, Ptr{Float64}, Ptr{Float64}, Int64),
    plan, signal, filtered, n, scales, gains, count)

gfb_filter_scales_f32(plan, signal, filtered, n, scales, gains, count) = ccall(
    (:gfb_filter_scales_f32, libgfb), Int32, (Ptr{gfb_plan}, Ptr{Float32}, Ptr{Float32}, Int64, Ptr{Float64}, Ptr{Float64}, Int64),
    plan, signal, filtered, n, scales, gains, count)

gfb_codec_build(graph, flags, out) = ccall(
    (:gfb_codec_build, libgfb), Int32, (Ptr{gfb_graph}, Int32, Ptr{Ptr{gfb_codec}}),
    graph, flags, out)

gfb_codec_free(codec) = ccall(
    (:gfb_codec_free, libgfb), Cvoid, (Ptr{gfb_codec},),
    codec)

gfb_codec_size(codec, n) = ccall(
    (:gfb_codec_size, libgfb), Int32, (Ptr{gfb_codec}, Ptr{Int64}),
    codec, n)

gfb_codec_bytes(codec, bytes) = ccall(
    (:gfb_codec_bytes, libgfb), Int32, (Ptr{gfb_codec}, Ptr{Int64}),
    codec, bytes)

gfb_codec_save(codec, buffer, capacity, written) = ccall(
    (:gfb_codec_save, libgfb), Int32, (Ptr{gfb_codec}, Ptr{UInt8}, Int64, Ptr{Int64}),
    codec, buffer, capacity, written)

gfb_codec_load(buffer, size, out) = ccall(
    (:gfb_codec_load, libgfb), Int32, (Ptr{UInt8}, Int64, Ptr{Ptr{gfb_codec}}),
    buffer, size, out)

gfb_compress_bound(n, bytes) = ccall(
    (:gfb_compress_bound, libgfb), Int32, (Int64, Ptr{Int64}),
    n, bytes)

gfb_compress(codec, signal, n, mode, bound, stream, capacity, written) = ccall(
    (:gfb_compress, libgfb), Int32, (Ptr{gfb_codec}, Ptr{Float64}, Int64, Int32, Float64, Ptr{UInt8}, Int64, Ptr{Int64}),
    codec, signal, n, mode, bound, stream, capacity, written)

gfb_compress_f32(codec, signal, n, mode, bound, stream, capacity, written) = ccall(
    (:gfb_compress_f32, libgfb), Int32, (Ptr{gfb_codec}, Ptr{Float32}, Int64, Int32, Float64, Ptr{UInt8}, Int64, Ptr{Int64}),
    codec, signal, n, mode, bound, stream, capacity, written)

gfb_compress_strided(codec, signal, n, stride, fill, mode, bound, stream, capacity, written) = ccall(
    (:gfb_compress_strided, libgfb), Int32, (Ptr{gfb_codec}, Ptr{Float64}, Int64, Int64, Float64, Int32, Float64, Ptr{UInt8}, Int64, Ptr{Int64}),
    codec, signal, n, stride, fill, mode, bound, stream, capacity, written)

gfb_compress_strided_f32(codec, signal, n, stride, fill, mode, bound, stream, capacity, written) = ccall(
    (:gfb_compress_strided_f32, libgfb), Int32, (Ptr{gfb_codec}, Ptr{Float32}, Int64, Int64, Float32, Int32, Float64, Ptr{UInt8}, Int64, Ptr{Int64}),
    codec, signal, n, stride, fill, mode, bound, stream, capacity, written)

gfb_decompress(codec, stream, size, signal, n) = ccall(
    (:gfb_decompress, libgfb), Int32, (Ptr{gfb_codec}, Ptr{UInt8}, Int64, Ptr{Float64}, Int64),
    codec, stream, size, signal, n)

gfb_decompress_f32(codec, stream, size, signal, n) = ccall(
    (:gfb_decompress_f32, libgfb), Int32, (Ptr{gfb_codec}, Ptr{UInt8}, Int64, Ptr{Float32}, Int64),
    codec, stream, size, signal, n)

gfb_decompress_strided(codec, stream, size, signal, n, stride) = ccall(
    (:gfb_decompress_strided, libgfb), Int32, (Ptr{gfb_codec}, Ptr{UInt8}, Int64, Ptr{Float64}, Int64, Int64),
    codec, stream, size, signal, n, stride)

gfb_decompress_strided_f32(codec, stream, size, signal, n, stride) = ccall(
    (:gfb_decompress_strided_f32, libgfb), Int32, (Ptr{gfb_codec}, Ptr{UInt8}, Int64, Ptr{Float32}, Int64, Int64),
    codec, stream, size, signal, n, stride)

gfb_stream_info(stream, size, n, value_type, mode, bound, version) = ccall(
    (:gfb_stream_info, libgfb), Int32, (Ptr{UInt8}, Int64, Ptr{Int64}, Ptr{Int32}, Ptr{Int32}, Ptr{Float64}, Ptr{Int32}),
    stream, size, n, value_type, mode, bound, version)

gfb_series_new(codec, layers, out) = ccall(
    (:gfb_series_new, libgfb), Int32, (Ptr{gfb_codec}, Int64, Ptr{Ptr{gfb_series}}),
    codec, layers, out)

gfb_series_free(series) = ccall(
    (:gfb_series_free, libgfb), Cvoid, (Ptr{gfb_series},),
    series)

gfb_series_bound(series, bytes) = ccall(
    (:gfb_series_bound, libgfb), Int32, (Ptr{gfb_series}, Ptr{Int64}),
    series, bytes)

gfb_series_bytes(series, bytes) = ccall(
    (:gfb_series_bytes, libgfb), Int32, (Ptr{gfb_series}, Ptr{Int64}),
    series, bytes)

gfb_series_step(series, step) = ccall(
    (:gfb_series_step, libgfb), Int32, (Ptr{gfb_series}, Ptr{Int64}),
    series, step)

gfb_series_set_strides(series, stride, distance) = ccall(
    (:gfb_series_set_strides, libgfb), Int32, (Ptr{gfb_series}, Int64, Int64),
    series, stride, distance)

gfb_series_set_fill(series, fill) = ccall(
    (:gfb_series_set_fill, libgfb), Int32, (Ptr{gfb_series}, Float64),
    series, fill)

gfb_series_restart(series) = ccall(
    (:gfb_series_restart, libgfb), Int32, (Ptr{gfb_series},),
    series)

gfb_series_compress(series, signal, count, mode, bound, frame, capacity, written) = ccall(
    (:gfb_series_compress, libgfb), Int32, (Ptr{gfb_series}, Ptr{Float64}, Int64, Int32, Float64, Ptr{UInt8}, Int64, Ptr{Int64}),
    series, signal, count, mode, bound, frame, capacity, written)

gfb_series_compress_f32(series, signal, count, mode, bound, frame, capacity, written) = ccall(
    (:gfb_series_compress_f32, libgfb), Int32, (Ptr{gfb_series}, Ptr{Float32}, Int64, Int32, Float64, Ptr{UInt8}, Int64, Ptr{Int64}),
    series, signal, count, mode, bound, frame, capacity, written)

gfb_series_decompress(series, frame, size, signal, count) = ccall(
    (:gfb_series_decompress, libgfb), Int32, (Ptr{gfb_series}, Ptr{UInt8}, Int64, Ptr{Float64}, Int64),
    series, frame, size, signal, count)

gfb_series_decompress_f32(series, frame, size, signal, count) = ccall(
    (:gfb_series_decompress_f32, libgfb), Int32, (Ptr{gfb_series}, Ptr{UInt8}, Int64, Ptr{Float32}, Int64),
    series, frame, size, signal, count)

gfb_frame_info(bytes, size, frame_size, step, is_key) = ccall(
    (:gfb_frame_info, libgfb), Int32, (Ptr{UInt8}, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Int32}),
    bytes, size, frame_size, step, is_key)
