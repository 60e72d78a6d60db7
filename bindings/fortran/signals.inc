! The calls on signals of real(wp), for both kinds. Gains, thresholds and bounds are always double.
use gfb_c
use gfb_errors
use gfb_handles
implicit none
private
public :: gfb_forward, gfb_inverse, gfb_adapt, gfb_basis_vector, gfb_level_operator
public :: gfb_filter, gfb_terms, gfb_from_terms, gfb_terms_needed, gfb_error_curve
public :: gfb_filter_levels, gfb_level_energies, gfb_estimate_threshold, gfb_denoise, gfb_compress, gfb_decompress

! An array of rank 2 is a batch, with one signal a column.
interface gfb_forward;            module procedure forward, forward_batch; end interface
interface gfb_inverse;            module procedure inverse, inverse_batch; end interface
interface gfb_adapt;              module procedure adapt, adapt_batch;     end interface
interface gfb_basis_vector;       module procedure basis_vector;           end interface
interface gfb_level_operator;     module procedure level_operator;         end interface
interface gfb_filter;             module procedure filter;                 end interface
interface gfb_terms;              module procedure terms;                  end interface
interface gfb_from_terms;         module procedure from_terms;             end interface
interface gfb_terms_needed;       module procedure terms_needed;           end interface
interface gfb_error_curve;        module procedure error_curve;            end interface
interface gfb_filter_levels;      module procedure filter_levels;          end interface
interface gfb_level_energies;     module procedure level_energies;         end interface
interface gfb_estimate_threshold; module procedure estimate_threshold;     end interface
interface gfb_denoise;            module procedure denoise;                end interface
interface gfb_compress;           module procedure compress;               end interface
interface gfb_decompress;         module procedure decompress;             end interface

contains

subroutine forward(plan, signal, coeffs, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signal(:)
  real(wp), intent(inout) :: coeffs(:)
  include 'status.inc'
  if (unequal('signal and coeffs', length(signal), length(coeffs), stat, errmsg)) return
  call check(c_forward(raw(plan), signal, coeffs, length(signal)), stat, errmsg)
end subroutine

subroutine inverse(plan, coeffs, signal, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: coeffs(:)
  real(wp), intent(inout) :: signal(:)
  include 'status.inc'
  if (unequal('coeffs and signal', length(coeffs), length(signal), stat, errmsg)) return
  call check(c_inverse(raw(plan), coeffs, signal, length(signal)), stat, errmsg)
end subroutine

subroutine forward_batch(plan, signals, coeffs, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signals(:, :)
  real(wp), intent(inout) :: coeffs(:, :)
  include 'status.inc'
  if (refused(any(shape(signals) /= shape(coeffs)), 'signals and coeffs differ in shape', stat, errmsg)) return
  call check(batch(.true., plan, signals, coeffs, size(signals, 1, i8), size(signals, 2, i8)), stat, errmsg)
end subroutine

subroutine inverse_batch(plan, coeffs, signals, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: coeffs(:, :)
  real(wp), intent(inout) :: signals(:, :)
  include 'status.inc'
  if (refused(any(shape(coeffs) /= shape(signals)), 'coeffs and signals differ in shape', stat, errmsg)) return
  call check(batch(.false., plan, coeffs, signals, size(coeffs, 1, i8), size(coeffs, 2, i8)), stat, errmsg)
end subroutine

! Its assumed-size arguments flatten the matrices, which a generic name would not do.
integer(i4) function batch(forwards, plan, from, to, n, count)
  logical, intent(in) :: forwards
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: from(*)
  real(wp), intent(inout) :: to(*)
  integer(i8), intent(in) :: n, count
  if (forwards) then
    batch = c_forward_batch(raw(plan), from, to, n, count, 1_i8, n)
  else
    batch = c_inverse_batch(raw(plan), from, to, n, count, 1_i8, n)
  end if
end function

subroutine adapt(plan, signal, adapted, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signal(:)
  type(gfb_plan), intent(inout) :: adapted
  include 'status.inc'
  call adapt_flat(plan, signal, length(signal), 1_i8, adapted, stat, errmsg)
end subroutine

subroutine adapt_batch(plan, signals, adapted, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signals(:, :)
  type(gfb_plan), intent(inout) :: adapted
  include 'status.inc'
  call adapt_flat(plan, signals, size(signals, 1, i8), size(signals, 2, i8), adapted, stat, errmsg)
end subroutine

subroutine adapt_flat(plan, signals, n, count, adapted, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signals(*)
  integer(i8), intent(in) :: n, count
  type(gfb_plan), intent(inout) :: adapted
  include 'status.inc'
  type(c_ptr) :: object
  integer(i4) :: status
  status = c_adapt(raw(plan), signals, n, count, object)
  call adopt(adapted, object, status, stat, errmsg)
end subroutine

subroutine basis_vector(plan, index, vector, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  integer, intent(in) :: index
  real(wp), intent(inout) :: vector(:)
  include 'status.inc'
  if (outside('index', index, length(vector), stat, errmsg)) return
  call check(c_basis_vector(raw(plan), index - 1_i8, vector, length(vector)), stat, errmsg)
end subroutine

! The orthogonal matrix of matching number `level`, in compressed rows.
subroutine level_operator(plan, level, offsets, columns, values, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  integer, intent(in) :: level
  integer, allocatable, intent(out) :: offsets(:), columns(:)
  real(wp), allocatable, intent(out) :: values(:)
  include 'status.inc'
  integer(i8), allocatable :: c_offsets(:), c_columns(:)
  integer(i8) :: n, count, no_columns(0)
  real(wp) :: no_values(0)
  integer(i4) :: levels, status
  integer :: allocation
  if (failed(c_plan_levels(raw(plan), levels), stat, errmsg)) return
  if (outside('level', level, int(levels, i8), stat, errmsg)) return
  if (failed(c_plan_level_size(raw(plan), narrow(level - 1), n), stat, errmsg)) return
  allocate (c_offsets(n + 1), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  status = c_level_operator(raw(plan), narrow(level - 1), c_offsets, n, no_columns, no_values, 0_i8, count)
  if (failed(sizing(status), stat, errmsg)) return
  if (refused(count >= huge(0), 'the operator has too many entries for default integers', stat, errmsg)) return
  allocate (offsets(n + 1), columns(count), values(count), c_columns(count), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  status = c_level_operator(raw(plan), narrow(level - 1), c_offsets, n, c_columns, values, length(values), count)
  if (failed(status, stat, errmsg)) return
  offsets(:) = int(c_offsets) + 1
  columns(:) = int(c_columns) + 1
end subroutine

subroutine filter(plan, signal, filtered, k, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signal(:)
  real(wp), intent(inout) :: filtered(:)
  integer, intent(in) :: k
  include 'status.inc'
  if (unequal('signal and filtered', length(signal), length(filtered), stat, errmsg)) return
  call check(c_filter(raw(plan), signal, filtered, length(signal), int(k, i8)), stat, errmsg)
end subroutine

! The size(values) largest coefficients.
subroutine terms(plan, signal, indices, values, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signal(:)
  integer, intent(inout) :: indices(:)
  real(wp), intent(inout) :: values(:)
  include 'status.inc'
  integer(i8), allocatable :: from_zero(:)
  integer :: allocation
  if (unequal('indices and values', size(indices, kind=i8), length(values), stat, errmsg)) return
  allocate (from_zero(size(indices)), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  if (failed(c_terms(raw(plan), signal, length(signal), from_zero, values, length(values)), stat, errmsg)) return
  indices = int(from_zero) + 1
end subroutine

subroutine from_terms(plan, indices, values, signal, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  integer, intent(in) :: indices(:)
  real(wp), intent(in) :: values(:)
  real(wp), intent(inout) :: signal(:)
  include 'status.inc'
  integer(i8), allocatable :: from_zero(:)
  integer :: allocation, at
  if (unequal('indices and values', size(indices, kind=i8), length(values), stat, errmsg)) return
  allocate (from_zero(size(indices)), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  do at = 1, size(indices)
    if (outside('an index', indices(at), length(signal), stat, errmsg)) return
    from_zero(at) = indices(at) - 1
  end do
  call check(c_from_terms(raw(plan), from_zero, values, length(values), signal, length(signal)), stat, errmsg)
end subroutine

subroutine terms_needed(plan, signal, error, k, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signal(:)
  real(c_double), intent(in) :: error
  integer, intent(out) :: k
  include 'status.inc'
  integer(i8) :: needed
  needed = -1
  call check(c_terms_needed(raw(plan), signal, length(signal), error, needed), stat, errmsg)
  k = int(needed)
end subroutine

! With errors(0:n), errors(k) is the relative error of k terms.
subroutine error_curve(plan, signal, errors, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signal(:)
  real(wp), intent(inout) :: errors(:)
  include 'status.inc'
  call check(c_error_curve(raw(plan), signal, length(signal), errors, length(errors)), stat, errmsg)
end subroutine

! gains(l) is for level l, and one more gain is for the means.
subroutine filter_levels(plan, signal, filtered, gains, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signal(:)
  real(wp), intent(inout) :: filtered(:)
  real(c_double), intent(in) :: gains(:)
  include 'status.inc'
  if (unequal('signal and filtered', length(signal), length(filtered), stat, errmsg)) return
  call check(c_filter_levels(raw(plan), signal, filtered, length(signal), gains, size(gains, kind=i8)), stat, errmsg)
end subroutine

subroutine level_energies(plan, signal, energies, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signal(:)
  real(c_double), intent(inout) :: energies(:)
  include 'status.inc'
  call check(c_level_energies(raw(plan), signal, length(signal), energies, size(energies, kind=i8)), stat, errmsg)
end subroutine

subroutine estimate_threshold(plan, signal, threshold, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signal(:)
  real(c_double), intent(out) :: threshold
  include 'status.inc'
  threshold = -1
  call check(c_estimate_threshold(raw(plan), signal, length(signal), threshold), stat, errmsg)
end subroutine

subroutine denoise(plan, signal, denoised, mode, threshold, stat, errmsg)
  type(gfb_plan), intent(in) :: plan
  real(wp), intent(in) :: signal(:)
  real(wp), intent(inout) :: denoised(:)
  integer, intent(in) :: mode
  real(c_double), intent(in) :: threshold
  include 'status.inc'
  if (unequal('signal and denoised', length(signal), length(denoised), stat, errmsg)) return
  call check(c_denoise(raw(plan), signal, denoised, length(signal), narrow(mode), threshold), stat, errmsg)
end subroutine

subroutine compress(codec, signal, mode, bound, stream, fill, stat, errmsg)
  type(gfb_codec), intent(in) :: codec
  real(wp), intent(in) :: signal(:)
  integer, intent(in) :: mode
  real(c_double), intent(in) :: bound
  integer(c_int8_t), allocatable, intent(out) :: stream(:)
  real(wp), intent(in), optional :: fill
  include 'status.inc'
  integer(c_int8_t), allocatable :: room(:)
  integer(i8) :: n, capacity, written
  integer(i4) :: status
  integer :: allocation
  n = length(signal)
  if (failed(c_compress_bound(n, capacity), stat, errmsg)) return
  allocate (room(capacity), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  if (present(fill)) then
    status = c_compress_strided(raw(codec), signal, n, 1_i8, fill, narrow(mode), bound, room, capacity, written)
  else
    status = c_compress(raw(codec), signal, n, narrow(mode), bound, room, capacity, written)
  end if
  if (failed(status, stat, errmsg)) return
  allocate (stream(written), stat=allocation)
  if (out_of_memory(allocation, stat, errmsg)) return
  stream(:) = room(:written)
end subroutine

subroutine decompress(codec, stream, signal, stat, errmsg)
  type(gfb_codec), intent(in) :: codec
  integer(c_int8_t), intent(in) :: stream(:)
  real(wp), intent(inout) :: signal(:)
  include 'status.inc'
  call check(c_decompress_strided(raw(codec), stream, size(stream, kind=i8), signal, length(signal), 1_i8), &
             stat, errmsg)
end subroutine

pure integer(i8) function length(values)
  real(wp), intent(in) :: values(:)
  length = size(values, kind=i8)
end function
