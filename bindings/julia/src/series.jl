"""
    Series(codec, layers = 1; interleaved = false)

Compresses or decompresses a run step by step, predicting each step from those before it. A step is
an n × `layers` array, or `layers` × n if `interleaved`; a lattice's axes may stand for n. The same
series reads and writes, so a restarted run reads its frames and goes on. Tasks take turns with it.
"""
mutable struct Series <: Handle{gfb_series}
    pointer::Ptr{gfb_series}
    shape::Shape  # of a whole step
    layer_axis::Int  # 1 or 2, or 0 for a plain field
    lock::ReentrantLock
    Series(pointer::Ptr{gfb_series}, shape) = new(pointer, shape, 0, ReentrantLock())
end

function Series(codec::Codec, layers::Integer = 1; interleaved::Bool = false)
    n = length(codec)
    shape = layers == 1 ? (n,) : interleaved ? (Int(layers), n) : (n, Int(layers))
    series = create(Series, shape, gfb_series_new, codec, layers)
    layers == 1 || (series.layer_axis = interleaved ? 1 : 2)
    interleaved && call(gfb_series_set_strides, series, layers, 1)
    return series
end

Base.length(series::Series) = series.shape[series.layer_axis == 1 ? 2 : 1]
Base.deepcopy_internal(::Series, ::IdDict) = error("a series cannot be copied; read its frames into a new one")
bytes(series::Series) = lock(() -> result(Int64, gfb_series_bytes, series), series.lock)

"How many steps come before the next frame."
Base.step(series::Series) = lock(() -> Int(result(Int64, gfb_series_step, series)), series.lock)

"Makes the next frame a key frame, whether it is written or read."
restart!(series::Series) = lock(() -> (call(gfb_series_restart, series); series), series.lock)

function one_step(series::Series, array::AbstractArray)
    axis = series.layer_axis
    flat = axis == 0 || ndims(array) == 1
    if length(array) != prod(series.shape) || !(flat || size(array, axis == 1 ? 1 : ndims(array)) == series.shape[axis])
        throw(DimensionMismatch("a step has the size $(series.shape), but the array $(size(array))"))
    end
    return array
end

"The next step's frame. The arguments are as for a codec, and may change from step to step."
function compress(series::Series, signal::Signal, mode::Symbol, bound::Real; fill::Real = NaN)
    values = dense(exactly(one_step(series, signal)))
    T = eltype(values)
    return lock(series.lock) do
        call(gfb_series_set_fill, series, T(fill))
        packed(result(Int64, gfb_series_bound, series), twin(T, gfb_series_compress, gfb_series_compress_f32),
               series, values, length(values), code_of("mode", mode, BOUNDS), bound)
    end
end

"The step in the next frame, as `Float64` unless you ask for `Float32`."
function decompress(series::Series, frame::AbstractVector{UInt8}, ::Type{T} = Float64; shape = series.shape) where {T<:Sample}
    return decompress!(Array{T}(undef, shape), series, frame)
end

function decompress!(signal::AbstractArray{T}, series::Series, frame::AbstractVector{UInt8}) where {T<:Sample}
    f, out = twin(T, gfb_series_decompress, gfb_series_decompress_f32), dense(one_step(series, signal))
    lock(() -> call(f, series, dense(UInt8, frame), length(frame), out, length(out)), series.lock)
    return out === signal ? signal : copyto!(signal, out)
end

"`(size, step, is_key)` of the frame at the front of `bytes`. Its `step` is the number of steps before it."
function frame_info(bytes::AbstractVector{UInt8})
    size, step = Ref{Int64}(), Ref{Int64}()
    is_key = result(Int32, gfb_frame_info, dense(UInt8, bytes), length(bytes), size, step)
    return (size = Int(size[]), step = Int(step[]), is_key = is_key != 0)
end
