"""
    Codec(graph)
    Codec(A::AbstractMatrix; coordinates = nothing)

An error-bounded compressor for the signals of one mesh. Keep `save(codec)` with the streams.
Any number of tasks may use one codec at once.
"""
mutable struct Codec <: Handle{gfb_codec}
    pointer::Ptr{gfb_codec}
    Codec(pointer::Ptr{gfb_codec}) = new(pointer)
end

const BOUNDS = (absolute = GFB_BOUND_ABSOLUTE, range = GFB_BOUND_RANGE, l2 = GFB_BOUND_L2)
const VALUE_TYPES = Dict(GFB_TYPE_DOUBLE => Float64, GFB_TYPE_FLOAT => Float32)

Codec(graph::Graph) = create(Codec, gfb_codec_build, graph, GFB_DEFAULT)
Codec(A::AbstractMatrix; coordinates = nothing) = with_graph(Codec, Graph(A; coordinates = coordinates))

Base.length(codec::Codec) = Int(result(Int64, gfb_codec_size, codec))
bytes(codec::Codec) = result(Int64, gfb_codec_bytes, codec)
save(codec::Codec) = bytes_of(gfb_codec_save, codec)
load(::Type{Codec}, saved::AbstractVector{UInt8}) = create(Codec, gfb_codec_load, dense(UInt8, saved), length(saved))

# The codec reads a matrix's row where it lies.
strided(signal::AbstractVector) = signal isa StridedVector && stride(signal, 1) > 0 ? signal : dense(signal)

"""
    compress(codec, signal, mode, bound; fill = NaN)

A stream that restores `signal` within `bound`. `mode` is `:absolute`, `:range` (a fraction of the
maximum less the minimum) or `:l2` (of the 2-norm). NaN, infinities and `fill`, rounded to the
signal's type, come back in place.
"""
function compress(codec::Codec, signal::AbstractVector{T}, mode::Symbol, bound::Real;
                  fill::Real = NaN) where {T<:Sample}
    values, n = strided(signal), length(signal)
    room = Vector{UInt8}(undef, result(Int64, gfb_compress_bound, n))
    written = result(Int64, twin(T, gfb_compress_strided, gfb_compress_strided_f32), codec, values, n,
                     stride(values, 1), T(fill), code_of("mode", mode, BOUNDS), bound, room, length(room))
    return room[1:written]
end

"The signal in a stream, in the type that it had."
function decompress(codec::Codec, stream::AbstractVector{UInt8})
    return decompress!(Vector{stream_info(stream).value_type}(undef, length(codec)), codec, stream)
end

"Decompresses into `signal`. A `Float32` stream may be widened, but not the reverse."
function decompress!(signal::AbstractVector{T}, codec::Codec, stream::AbstractVector{UInt8}) where {T<:Sample}
    out = strided(signal)
    call(twin(T, gfb_decompress_strided, gfb_decompress_strided_f32), codec, dense(UInt8, stream),
         length(stream), out, length(out), stride(out, 1))
    return out === signal ? signal : copyto!(signal, out)
end

"What a stream says of itself: `(n, value_type, mode, bound, version)`."
function stream_info(stream::AbstractVector{UInt8})
    n, bound = Ref{Int64}(), Ref{Float64}()
    value_type, mode, format = Ref{Int32}(), Ref{Int32}(), Ref{Int32}()
    call(gfb_stream_info, dense(UInt8, stream), length(stream), n, value_type, mode, bound, format)
    return (n = Int(n[]), value_type = VALUE_TYPES[value_type[]], mode = name_of(mode[], BOUNDS),
            bound = bound[], version = Int(format[]))
end
