# Arrays as the library takes them: their type, their memory and their shape.

const Sample = Union{Float32,Float64}
const Signal = AbstractArray{<:Number}

sample_type(::AbstractArray{Float32}) = Float32
sample_type(::AbstractArray{<:Real}) = Float64
sample_type(::Signal) = throw(ArgumentError("this call takes real values; pass `real(u)` and `imag(u)` in turn"))

twin(::Type{Float64}, for_double, _) = for_double
twin(::Type{Float32}, _, for_float) = for_float

"`array` as contiguous memory of `T`, copied only if it is not that already."
function dense(::Type{T}, array::AbstractArray) where {T}
    Base.require_one_based_indexing(array)
    if array isa StridedArray{T} && strides(array) == cumprod((1, Base.front(size(array))...))
        return array
    end
    return Array{T}(array)
end

dense(array::Signal) = dense(sample_type(array), array)

"Applies a real linear map to a real or complex signal."
linear(map, signal::AbstractArray{<:Real}) = map(signal)
linear(map, signal::AbstractArray{<:Complex}) = complex.(map(real(signal)), map(imag(signal)))

"""
How many signals an array holds. Its first axis has a value for each vertex, or its first axes are
the lattice's; the other axes count signals. What was loaded has forgotten its lattice, and takes any.
"""
function signal_count(handle::Handle, array::AbstractArray)
    n, shape, extents = length(handle), handle.shape, size(array)
    for axes in 1:length(extents)
        first_axes = extents[1:axes]
        if prod(first_axes) == n && (axes == 1 || shape === nothing || long_axes(first_axes) == long_axes(shape))
            return prod(extents[axes+1:end])
        end
    end
    lattice = shape === nothing || length(shape) == 1 ? "" : " or the size $shape"
    throw(DimensionMismatch("a signal has $n values$lattice, but the array has the size $extents"))
end

long_axes(extents) = [extent for extent in extents if extent != 1]

"The array, once it is known to be one signal. The library checks a vector's length."
function one_signal(handle::Handle, array::AbstractArray)
    if ndims(array) != 1 && signal_count(handle, array) != 1
        throw(DimensionMismatch("this call takes one signal at a time, but the array has the size $(size(array))"))
    end
    return array
end
