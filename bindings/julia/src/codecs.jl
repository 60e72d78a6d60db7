"""
    Codec(graph)
    Codec(A::AbstractMatrix; coordinates = nothing)

An error-bounded compressor for the signals of one mesh. Keep `save(codec)` with the streams.
Any number of tasks may use one codec at once.
"""
mutable struct Codec <: Handle{gfb_codec}
    pointer::Ptr{gfb_codec}
    shape::Shape
    Codec(pointer::Ptr{gfb_codec}, shape = nothing) = new(pointer, shape)
end

const BOUNDS = (absolute = GFB_BOUND_ABSOLUTE, range = GFB_BOUND_RANGE, l2 = GFB_BOUND_L2, pointwise = GFB_BOUND_POINTWISE)
const VALUE_TYPES = Dict(GFB_TYPE_DOUBLE => Float64, GFB_TYPE_FLOAT => Float32)

Codec(graph::Graph) = create(Codec, graph.shape, gfb_codec_build, graph, GFB_DEFAULT)
Codec(A::AbstractMatrix; coordinates = nothing) = with_graph(Codec, Graph(A; coordinates = coordinates))

Base.length(codec::Codec) = Int(result(Int64, gfb_codec_size, codec))
bytes(codec::Codec) = result(Int64, gfb_codec_bytes, codec)
save(codec::Codec) = bytes_of(gfb_codec_save, codec)

function load(::Type{Codec}, saved::AbstractVector{UInt8})
    return create(Codec, nothing, gfb_codec_load, dense(UInt8, saved), length(saved))
end

# The codec reads a matrix's row where it lies.
strided(signal::AbstractArray) = signal isa StridedVector && stride(signal, 1) > 0 ? signal : dense(signal)

"The signal as floats. A value that conversion would move could break the bound."
exactly(signal::AbstractArray{<:Sample}) = signal

function exactly(signal::Signal)
    floats = dense(signal)
    all(isequal.(floats, signal)) || throw(ArgumentError("the signal has values that Float64 cannot hold; convert it first"))
    return floats
end

"What `f` writes to a buffer of this capacity, which comes after its other arguments."
function packed(capacity, f, arguments...)
    room = Vector{UInt8}(undef, capacity)
    return room[1:result(Int64, f, arguments..., room, capacity)]
end

"""
    compress(codec, signal, mode, bound; fill = NaN)

A stream that restores `signal` within `bound`. `mode` is `:absolute`, `:range` (a fraction of the
maximum less the minimum), `:l2` (of the 2-norm) or `:pointwise` (of each value). NaN, infinities and
`fill`, rounded to the signal's type, come back in place.
"""
function compress(codec::Codec, signal::Signal, mode::Symbol, bound::Real; fill::Real = NaN)
    values, n = strided(exactly(one_signal(codec, signal))), length(signal)
    T = eltype(values)
    return packed(result(Int64, gfb_compress_bound, n), twin(T, gfb_compress_strided, gfb_compress_strided_f32),
                  codec, values, n, stride(values, 1), T(fill), code_of("mode", mode, BOUNDS), bound)
end

"The signal in a stream, in the type that it had. A stream holds no shape, so it is a vector unless you give `shape`."
function decompress(codec::Codec, stream::AbstractVector{UInt8}; shape = (length(codec),))
    return reshape(decompress!(Vector{stream_info(stream).value_type}(undef, length(codec)), codec, stream), shape)
end

"Decompresses into `signal`. A `Float32` stream may be widened, but not the reverse."
function decompress!(signal::AbstractArray{T}, codec::Codec, stream::AbstractVector{UInt8}) where {T<:Sample}
    out = strided(one_signal(codec, signal))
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
