! The calls that come in one kind only: settings, files, building, saving and queries.
! A query is a function. If it fails and `stat` is present, it gives -1.
module gfb_plans
  use gfb_c
  use gfb_arguments
  use gfb_errors
  use gfb_handles
  implicit none
  private
  public :: gfb_version, gfb_threads, gfb_set_threads, gfb_isa, gfb_set_isa
  public :: gfb_graph_read, gfb_signals_read, gfb_graph_size, gfb_graph_edge_count
  public :: gfb_build, gfb_plan_size, gfb_plan_flags, gfb_plan_levels, gfb_plan_level_size, gfb_plan_bytes
  public :: gfb_choice, gfb_with_choice, gfb_plan_save, gfb_plan_load
  public :: gfb_codec_build, gfb_codec_size, gfb_codec_bytes, gfb_codec_save, gfb_codec_load, gfb_stream_info

contains

  function gfb_version() result(version)
    character(:), allocatable :: version
    call from_c(c_version(), version)
  end function

  integer function gfb_threads()
    gfb_threads = c_threads()
  end function

  subroutine gfb_set_threads(count, stat, errmsg)
    class(*), intent(in) :: count
    include 'status.inc'
    integer(i8) :: threads
    if (not_integer('count', count, threads, stat, errmsg)) return
    call check(c_set_threads(narrow(threads)), stat, errmsg)
  end subroutine

  integer function gfb_isa()
    gfb_isa = c_isa()
  end function

  subroutine gfb_set_isa(isa, stat, errmsg)
    integer, intent(in) :: isa
    include 'status.inc'
    call check(c_set_isa(narrow(isa)), stat, errmsg)
  end subroutine

  subroutine gfb_graph_read(path, graph, stat, errmsg)
    character(*), intent(in) :: path
    type(gfb_graph), intent(inout) :: graph
    include 'status.inc'
    type(c_ptr) :: object
    integer(i4) :: status
    status = c_graph_read(c_text(path), object)
    call adopt(graph, object, status, stat, errmsg)
  end subroutine

  ! One signal a column.
  subroutine gfb_signals_read(path, signals, stat, errmsg)
    character(*), intent(in) :: path
    real(c_double), allocatable, intent(out) :: signals(:, :)
    include 'status.inc'
    real(c_double) :: none(0)
    real(c_double), allocatable, target :: values(:, :)
    real(c_double), pointer, contiguous :: flat(:)
    integer(i8) :: n, count
    integer :: allocation
    if (failed(sizing(c_signals_read(c_text(path), none, 0_i8, n, count)), stat, errmsg)) return
    allocate (values(n, count), stat=allocation)
    if (out_of_memory(allocation, stat, errmsg)) return
    flat(1:n*count) => values
    if (failed(c_signals_read(c_text(path), flat, size(flat, kind=i8), n, count), stat, errmsg)) return
    call move_alloc(values, signals)
  end subroutine

  integer function gfb_graph_size(graph, stat, errmsg)
    type(gfb_graph), intent(in) :: graph
    include 'status.inc'
    integer(i8) :: n
    if (failed(c_graph_size(raw(graph), n), stat, errmsg)) n = -1
    gfb_graph_size = int(n)
  end function

  integer(i8) function gfb_graph_edge_count(graph, stat, errmsg) result(count)
    type(gfb_graph), intent(in) :: graph
    include 'status.inc'
    if (failed(c_graph_edge_count(raw(graph), count), stat, errmsg)) count = -1
  end function

  ! flags is GFB_SMOOTH, or a sum of GFB_CLASSIC and GFB_WAVELET. It and the seed default to 0.
  subroutine gfb_build(graph, plan, flags, seed, stat, errmsg)
    type(gfb_graph), intent(in) :: graph
    type(gfb_plan), intent(inout) :: plan
    integer, intent(in), optional :: flags
    class(*), intent(in), optional :: seed
    include 'status.inc'
    type(c_ptr) :: object
    integer(i8) :: its_seed
    integer(i4) :: status
    if (not_integer('seed', seed, its_seed, stat, errmsg)) return
    status = c_build(raw(graph), narrow(or_zero(flags)), its_seed, object)
    call adopt(plan, object, status, stat, errmsg)
  end subroutine

  integer function gfb_plan_size(plan, stat, errmsg)
    type(gfb_plan), intent(in) :: plan
    include 'status.inc'
    integer(i8) :: n
    if (failed(c_plan_size(raw(plan), n), stat, errmsg)) n = -1
    gfb_plan_size = int(n)
  end function

  integer function gfb_plan_flags(plan, stat, errmsg)
    type(gfb_plan), intent(in) :: plan
    include 'status.inc'
    integer(i4) :: flags
    if (failed(c_plan_flags(raw(plan), flags), stat, errmsg)) flags = -1
    gfb_plan_flags = flags
  end function

  integer function gfb_plan_levels(plan, stat, errmsg)
    type(gfb_plan), intent(in) :: plan
    include 'status.inc'
    integer(i4) :: levels
    if (failed(c_plan_levels(raw(plan), levels), stat, errmsg)) levels = -1
    gfb_plan_levels = levels
  end function

  ! The number of vertices after `level` matchings, from level 0.
  integer function gfb_plan_level_size(plan, level, stat, errmsg)
    type(gfb_plan), intent(in) :: plan
    class(*), intent(in) :: level
    include 'status.inc'
    integer(i8) :: n, its_level
    gfb_plan_level_size = -1
    if (not_integer('level', level, its_level, stat, errmsg)) return
    if (failed(c_plan_level_size(raw(plan), narrow(its_level), n), stat, errmsg)) n = -1
    gfb_plan_level_size = int(n)
  end function

  integer(i8) function gfb_plan_bytes(plan, stat, errmsg) result(bytes)
    type(gfb_plan), intent(in) :: plan
    include 'status.inc'
    if (failed(c_plan_bytes(raw(plan), bytes), stat, errmsg)) bytes = -1
  end function

  subroutine gfb_choice(plan, choice, stat, errmsg)
    type(gfb_plan), intent(in) :: plan
    integer(c_int8_t), allocatable, intent(out) :: choice(:)
    include 'status.inc'
    call fetch_bytes(c_choice, raw(plan), choice, stat, errmsg)
  end subroutine

  subroutine gfb_with_choice(plan, choice, chosen, stat, errmsg)
    type(gfb_plan), intent(in) :: plan
    integer(c_int8_t), intent(in) :: choice(:)
    type(gfb_plan), intent(inout) :: chosen
    include 'status.inc'
    type(c_ptr) :: object
    integer(i4) :: status
    status = c_with_choice(raw(plan), choice, size(choice, kind=i8), object)
    call adopt(chosen, object, status, stat, errmsg)
  end subroutine

  subroutine gfb_plan_save(plan, saved, stat, errmsg)
    type(gfb_plan), intent(in) :: plan
    integer(c_int8_t), allocatable, intent(out) :: saved(:)
    include 'status.inc'
    call fetch_bytes(c_plan_save, raw(plan), saved, stat, errmsg)
  end subroutine

  subroutine gfb_plan_load(saved, plan, stat, errmsg)
    integer(c_int8_t), intent(in) :: saved(:)
    type(gfb_plan), intent(inout) :: plan
    include 'status.inc'
    type(c_ptr) :: object
    integer(i4) :: status
    status = c_plan_load(saved, size(saved, kind=i8), object)
    call adopt(plan, object, status, stat, errmsg)
  end subroutine

  subroutine gfb_codec_build(graph, codec, flags, stat, errmsg)
    type(gfb_graph), intent(in) :: graph
    type(gfb_codec), intent(inout) :: codec
    integer, intent(in), optional :: flags
    include 'status.inc'
    type(c_ptr) :: object
    integer(i4) :: status
    status = c_codec_build(raw(graph), narrow(or_zero(flags)), object)
    call adopt(codec, object, status, stat, errmsg)
  end subroutine

  integer function gfb_codec_size(codec, stat, errmsg)
    type(gfb_codec), intent(in) :: codec
    include 'status.inc'
    integer(i8) :: n
    if (failed(c_codec_size(raw(codec), n), stat, errmsg)) n = -1
    gfb_codec_size = int(n)
  end function

  integer(i8) function gfb_codec_bytes(codec, stat, errmsg) result(bytes)
    type(gfb_codec), intent(in) :: codec
    include 'status.inc'
    if (failed(c_codec_bytes(raw(codec), bytes), stat, errmsg)) bytes = -1
  end function

  subroutine gfb_codec_save(codec, saved, stat, errmsg)
    type(gfb_codec), intent(in) :: codec
    integer(c_int8_t), allocatable, intent(out) :: saved(:)
    include 'status.inc'
    call fetch_bytes(c_codec_save, raw(codec), saved, stat, errmsg)
  end subroutine

  subroutine gfb_codec_load(saved, codec, stat, errmsg)
    integer(c_int8_t), intent(in) :: saved(:)
    type(gfb_codec), intent(inout) :: codec
    include 'status.inc'
    type(c_ptr) :: object
    integer(i4) :: status
    status = c_codec_load(saved, size(saved, kind=i8), object)
    call adopt(codec, object, status, stat, errmsg)
  end subroutine

  ! Name the results that you want.
  subroutine gfb_stream_info(stream, n, value_type, mode, bound, version, stat, errmsg)
    integer(c_int8_t), intent(in) :: stream(:)
    integer, intent(out), optional :: n, value_type, mode, version
    real(c_double), intent(out), optional :: bound
    include 'status.inc'
    integer(i8) :: its_n
    integer(i4) :: status, its_type, its_mode, its_version
    real(c_double) :: its_bound
    status = c_stream_info(stream, size(stream, kind=i8), its_n, its_type, its_mode, its_bound, its_version)
    if (failed(status, stat, errmsg)) return
    if (present(n)) n = int(its_n)
    if (present(value_type)) value_type = its_type
    if (present(mode)) mode = its_mode
    if (present(bound)) bound = its_bound
    if (present(version)) version = its_version
  end subroutine

  ! Asks for the size, then for the bytes.
  subroutine fetch_bytes(write_bytes, object, bytes, stat, errmsg)
    procedure(c_plan_save) :: write_bytes
    type(c_ptr), intent(in) :: object
    integer(c_int8_t), allocatable, intent(out) :: bytes(:)
    include 'status.inc'
    integer(i8) :: written
    integer :: allocation
    if (failed(write_bytes(object, capacity=0_i8, written=written), stat, errmsg)) return
    allocate (bytes(written), stat=allocation)
    if (out_of_memory(allocation, stat, errmsg)) return
    if (failed(write_bytes(object, bytes, size(bytes, kind=i8), written), stat, errmsg)) deallocate (bytes)
  end subroutine

  integer function or_zero(number)
    integer, intent(in), optional :: number
    or_zero = 0
    if (present(number)) or_zero = number
  end function

  function c_text(text)
    character(*), intent(in) :: text
    character(kind=c_char) :: c_text(len_trim(text) + 1)
    c_text = transfer(trim(text)//c_null_char, c_text)
  end function
end module
