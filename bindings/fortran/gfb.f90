! gfb for Fortran 2018. Compile this one file with your program, `use gfb`, and link with -lgfb.
! gfb.h describes each call under the same name. Licence: MIT OR Apache-2.0.
!
! Vertices, coefficients, aggregates and levels count from 1. A call that can fail ends in the
! optional `stat` and `errmsg`, as ALLOCATE does: without `stat`, a failure is an ERROR STOP.
! Only the module `gfb` is for programs; the others are its parts.

module gfb_constants
  implicit none
  include 'c_constants.inc'
end module

module gfb_c
  use, intrinsic :: iso_c_binding
  use gfb_constants
  implicit none
  include 'c_interfaces.inc'
end module

include 'errors.inc'
include 'handles.inc'

module gfb_graphs_32
  use, intrinsic :: iso_c_binding, only: ik => c_int32_t
  include 'graphs.inc'
end module

module gfb_graphs_64
  use, intrinsic :: iso_c_binding, only: ik => c_int64_t
  include 'graphs.inc'
end module

include 'plans.inc'

module gfb_signals_32
  use, intrinsic :: iso_c_binding, only: wp => c_float
  include 'signals.inc'
end module

module gfb_signals_64
  use, intrinsic :: iso_c_binding, only: wp => c_double
  include 'signals.inc'
end module

module gfb
  use gfb_constants
  use gfb_handles, only: gfb_graph, gfb_plan, gfb_codec, gfb_free, assignment(=)
  use gfb_graphs_32
  use gfb_graphs_64
  use gfb_plans
  use gfb_signals_32
  use gfb_signals_64
  implicit none
end module
