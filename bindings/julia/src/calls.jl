# What every call shares: errors, settings and handles.

"""
A failed call. `status` is `:argument`, `:memory`, `:limit`, `:io`, `:syntax`, `:capacity`,
`:corrupt`, `:version`, `:mismatch` or `:internal`, and `msg` is gfb's message.
"""
struct Error <: Exception
    status::Symbol
    msg::String
end

Base.showerror(io::IO, error::Error) = print(io, "GFB.Error(:", error.status, "): ", error.msg)

const STATUSES = (
    argument = GFB_ERROR_ARGUMENT, memory = GFB_ERROR_MEMORY, limit = GFB_ERROR_LIMIT,
    io = GFB_ERROR_IO, syntax = GFB_ERROR_SYNTAX, capacity = GFB_ERROR_CAPACITY,
    corrupt = GFB_ERROR_CORRUPT, version = GFB_ERROR_VERSION, mismatch = GFB_ERROR_MISMATCH,
    internal = GFB_ERROR_INTERNAL)
const ISAS = (auto = GFB_ISA_AUTO, portable = GFB_ISA_PORTABLE, avx2 = GFB_ISA_AVX2, avx512 = GFB_ISA_AVX512)

name_of(code, options) = something(findfirst(==(code), options), :unknown)

function code_of(what, name::Symbol, options)
    haskey(options, name) || throw(ArgumentError("$what is :$name; it must be one of $(keys(options))"))
    return options[name]
end

# The library keeps settings and its last error by thread, and a task changes threads wherever it
# yields. So the settings live here, and nothing yields between applying them, the call and reading
# the message.
const THREADS = Threads.Atomic{Int32}(1)
const ISA = Threads.Atomic{Int32}(GFB_ISA_AUTO)

function call(f::F, arguments::Vararg{Any,N}) where {F,N}
    gfb_set_threads(THREADS[])
    gfb_set_isa(ISA[])
    status = f(arguments...)
    status == GFB_OK && return nothing
    message = unsafe_string(gfb_last_error())
    throw(Error(name_of(status, STATUSES), status == GFB_ERROR_ARGUMENT ? reword(message) : message))
end

refuse(message) = throw(Error(:argument, message))

"The one result that `f` writes through its last parameter."
function result(::Type{T}, f::F, arguments::Vararg{Any,N}) where {T,F,N}
    out = Ref{T}()
    call(f, arguments..., out)
    return out[]
end

"The version of the loaded library."
version() = VersionNumber(unsafe_string(gfb_version()))

"Lets each later call, from any task, use up to `count` threads. The default is 1."
set_threads(count::Integer) = (call(gfb_set_threads, count); THREADS[] = count; nothing)

"How many threads a call may use."
threads() = (gfb_set_threads(THREADS[]); Int(gfb_threads()))

"Forces `:portable`, `:avx2` or `:avx512` on later calls from any task. The default is `:auto`."
function set_isa(name::Symbol)
    code = code_of("isa", name, ISAS)
    call(gfb_set_isa, code)
    ISA[] = code
    return nothing
end

# `isa` is Julia's own operator.
"The instruction set that calls use."
current_isa() = (gfb_set_isa(ISA[]); name_of(gfb_isa(), ISAS))

"Owns a C object of type `C`. The collector frees it, or `finalize` does so at once."
abstract type Handle{C} end

"The size of one signal: a lattice's, or `(n,)`. It is `nothing` after loading, since no saved form holds it."
const Shape = Union{Nothing,Dims}

function create(::Type{H}, shape::Shape, f, arguments...) where {C,H<:Handle{C}}
    return finalizer(H(result(Ptr{C}, f, arguments...), shape)) do handle
        release(handle.pointer)
        handle.pointer = C_NULL
    end
end

release(pointer::Ptr{gfb_graph}) = gfb_graph_free(pointer)
release(pointer::Ptr{gfb_plan}) = gfb_free(pointer)
release(pointer::Ptr{gfb_codec}) = gfb_codec_free(pointer)
release(pointer::Ptr{gfb_series}) = gfb_series_free(pointer)

# Passing the handle, not its pointer, makes `ccall` keep it alive.
Base.unsafe_convert(::Type{Ptr{C}}, handle::Handle{C}) where {C} = handle.pointer
# Handles never change, and a copied pointer would outlive its owner.
Base.deepcopy_internal(handle::Handle, ::IdDict) = handle
Base.broadcastable(handle::Handle) = Ref(handle)

function Base.show(io::IO, handle::Handle)
    print(io, typeof(handle), handle.pointer == C_NULL ? " (freed)" : " on $(length(handle)) vertices")
end

function bytes_of(f, handle)
    buffer = Vector{UInt8}(undef, result(Int64, f, handle, C_NULL, 0))
    return resize!(buffer, result(Int64, f, handle, buffer, length(buffer)))
end

# Checked here, since the library's message would count from 0.
function from_zero(what, number::Integer, last)
    1 <= number <= last || throw(ArgumentError("$what is $number; it must be from 1 to $last"))
    return Int64(number) - 1
end
