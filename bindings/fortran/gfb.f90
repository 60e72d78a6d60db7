! gfb for Fortran 2018. Compile this one file with your program, `use gfb`, and link with -lgfb.
! gfb.h describes each call under the same name. Licence: MIT OR Apache-2.0.
!
! Vertices, coefficients, aggregates and levels count from 1. A signal is an array of any rank.
! Integers and reals may have 32 or 64 bits; a class(*) argument is one number of any such kind.
! A call that can fail ends in the optional `stat` and `errmsg`, as ALLOCATE does: without `stat`, a
! failure is an ERROR STOP. Only the module `gfb` is for programs; the others are its parts.

module gfb_constants
  implicit none
  include 'c_constants.inc'
end module

module gfb_c
  use, intrinsic :: iso_c_binding
  use gfb_constants
  implicit none
  integer, parameter :: i4 = c_int32_t, i8 = c_int64_t
  include 'c_interfaces.inc'
end module

include 'messages.inc'
include 'errors.inc'
include 'arguments.inc'
include 'handles.inc'
include 'plans.inc'
include 'series.inc'

! Each of these files is compiled once for each kind of its arrays.

module gfb_graphs_32
  use, intrinsic :: iso_c_binding, only: ik => c_int32_t
  include 'graphs.inc'
end module
module gfb_graphs_64
  use, intrinsic :: iso_c_binding, only: ik => c_int64_t
  include 'graphs.inc'
end module

module gfb_indices_32
  use, intrinsic :: iso_c_binding, only: ik => c_int32_t
  include 'indices.inc'
end module
module gfb_indices_64
  use, intrinsic :: iso_c_binding, only: ik => c_int64_t
  include 'indices.inc'
end module

module gfb_geometry_32
  use, intrinsic :: iso_c_binding, only: wp => c_float
  include 'geometry.inc'
end module
module gfb_geometry_64
  use, intrinsic :: iso_c_binding, only: wp => c_double
  include 'geometry.inc'
end module

module gfb_signals_32
  use, intrinsic :: iso_c_binding, only: wp => c_float
  include 'signals.inc'
end module
module gfb_signals_64
  use, intrinsic :: iso_c_binding, only: wp => c_double
  include 'signals.inc'
end module

module gfb_streams_32
  use, intrinsic :: iso_c_binding, only: wp => c_float
  include 'streams.inc'
end module
module gfb_streams_64
  use, intrinsic :: iso_c_binding, only: wp => c_double
  include 'streams.inc'
end module

module gfb_terms_32_32
  use, intrinsic :: iso_c_binding, only: wp => c_float, ik => c_int32_t
  include 'terms.inc'
end module
module gfb_terms_32_64
  use, intrinsic :: iso_c_binding, only: wp => c_float, ik => c_int64_t
  include 'terms.inc'
end module
module gfb_terms_64_32
  use, intrinsic :: iso_c_binding, only: wp => c_double, ik => c_int32_t
  include 'terms.inc'
end module
module gfb_terms_64_64
  use, intrinsic :: iso_c_binding, only: wp => c_double, ik => c_int64_t
  include 'terms.inc'
end module

module gfb_filters_32_32
  use, intrinsic :: iso_c_binding, only: wp => c_float, rk => c_float
  include 'filters.inc'
end module
module gfb_filters_32_64
  use, intrinsic :: iso_c_binding, only: wp => c_float, rk => c_double
  include 'filters.inc'
end module
module gfb_filters_64_32
  use, intrinsic :: iso_c_binding, only: wp => c_double, rk => c_float
  include 'filters.inc'
end module
module gfb_filters_64_64
  use, intrinsic :: iso_c_binding, only: wp => c_double, rk => c_double
  include 'filters.inc'
end module

module gfb
  use gfb_constants
  use gfb_handles, only: gfb_graph, gfb_plan, gfb_codec, gfb_series, assignment(=)
  use gfb_handles, only: gfb_free, gfb_graph_free, gfb_codec_free, gfb_series_free
  use gfb_plans
  use gfb_series_state
  use gfb_graphs_32; use gfb_graphs_64
  use gfb_indices_32; use gfb_indices_64
  use gfb_geometry_32; use gfb_geometry_64
  use gfb_signals_32; use gfb_signals_64
  use gfb_streams_32; use gfb_streams_64
  use gfb_terms_32_32; use gfb_terms_32_64; use gfb_terms_64_32; use gfb_terms_64_64
  use gfb_filters_32_32; use gfb_filters_32_64; use gfb_filters_64_32; use gfb_filters_64_64
  implicit none
end module
