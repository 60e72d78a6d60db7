# k-term approximation, filtering by level and by scale, and denoising.

const Reals = AbstractVector{<:Real}
const THRESHOLDS = (hard = GFB_THRESHOLD_HARD, soft = GFB_THRESHOLD_SOFT)

function mapped(for_double, for_float, plan, signal, rest...)
    T = sample_type(signal)
    out = Array{T}(undef, size(signal))
    call(twin(T, for_double, for_float), plan, dense(one_signal(plan, signal)), out, length(out), rest...)
    return out
end

function measure(for_double, for_float, plan, signal, rest...)
    f = twin(sample_type(signal), for_double, for_float)
    call(f, plan, dense(one_signal(plan, signal)), length(signal), rest...)
end

"The signal's `k` largest terms, as a signal."
filter(plan::Plan, signal::Signal, k::Integer) = mapped(gfb_filter, gfb_filter_f32, plan, signal, k)

"The `k` largest coefficients, as `(indices, values)` by ascending index."
function terms(plan::Plan, signal::Signal, k::Integer)
    0 <= k <= length(plan) || throw(ArgumentError("k is $k; it must be from 0 to $(length(plan))"))
    indices, values = Vector{Int64}(undef, k), Vector{sample_type(signal)}(undef, k)
    measure(gfb_terms, gfb_terms_f32, plan, signal, indices, values, k)
    return (indices = indices .+ 1, values = values)
end

"The signal whose only coefficients are these."
function from_terms(plan::Plan, indices::AbstractVector{<:Integer}, values::Reals)
    length(indices) == length(values) || throw(DimensionMismatch("indices and values must be equally long"))
    T, n = sample_type(values), length(plan)
    signal = Vector{T}(undef, n)
    shifted = Int64[from_zero("an index", index, n) for index in indices]
    call(twin(T, gfb_from_terms, gfb_from_terms_f32), plan, dense(Int64, shifted), dense(values), length(values), signal, n)
    return signal
end

"The least `k` for which [`filter`](@ref) meets a relative `error` in the 2-norm."
function terms_needed(plan::Plan, signal::Signal, error::Real)
    k = Ref{Int64}()
    measure(gfb_terms_needed, gfb_terms_needed_f32, plan, signal, error, k)
    return Int(k[])
end

"The relative errors of [`filter`](@ref): entry `k + 1` is for `k` terms."
function error_curve(plan::Plan, signal::Signal)
    errors = Vector{sample_type(signal)}(undef, length(plan) + 1)
    measure(gfb_error_curve, gfb_error_curve_f32, plan, signal, errors, length(errors))
    return errors
end

"The basis vector of the coefficient with this index."
function basis_vector(plan::Plan, index::Integer, ::Type{T} = Float64) where {T<:Sample}
    n = length(plan)
    vector = Vector{T}(undef, n)
    call(twin(T, gfb_basis_vector, gfb_basis_vector_f32), plan, from_zero("index", index, n), vector, n)
    return vector
end

"Multiplies level l's part of the signal by `gains[l]`. One more gain is for the means."
function filter_levels(plan::Plan, signal::Signal, gains::Reals)
    return linear(signal) do part
        mapped(gfb_filter_levels, gfb_filter_levels_f32, plan, part, dense(Float64, gains), length(gains))
    end
end

"The sum of squares of each level's part of the signal, and last of the means."
function level_energies(plan::Plan, signal::Signal)
    energies = Vector{Float64}(undef, levels(plan) + 1)
    measure(gfb_level_energies, gfb_level_energies_f32, plan, signal, energies, length(energies))
    return energies
end

"Multiplies by the gain `gains[i]` at `scales[i]`, which is linear in `log(scale)` between them and constant beyond."
function filter_scales(plan::Plan, signal::Signal, scales::Reals, gains::Reals)
    length(scales) == length(gains) || throw(DimensionMismatch("scales and gains must be equally long"))
    table = dense(Float64, scales), dense(Float64, gains), length(gains)
    return linear(part -> mapped(gfb_filter_scales, gfb_filter_scales_f32, plan, part, table...), signal)
end

"""
`(energies, terms)` for the bins of scale between the `edges`: the energy summed over a signal or a
batch, and how many coefficients of one signal lie in the bin.
"""
function spectrum(plan::Plan, signals::Signal, edges::Reals)
    bins = length(edges) - 1
    bins > 0 || throw(ArgumentError("edges must hold at least 2 scales"))
    energies, terms = Vector{Float64}(undef, bins), Vector{Int64}(undef, bins)
    call(twin(sample_type(signals), gfb_spectrum, gfb_spectrum_f32), plan, dense(signals), length(plan),
         signal_count(plan, signals), dense(Float64, edges), energies, terms, bins)
    return (energies = energies, terms = terms)
end

"A threshold for [`denoise`](@ref), from the noise in the finest coefficients."
function estimate_threshold(plan::Plan, signal::Signal)
    threshold = Ref{Float64}()
    measure(gfb_estimate_threshold, gfb_estimate_threshold_f32, plan, signal, threshold)
    return threshold[]
end

"Drops the coefficients up to `threshold`. `mode` is `:hard`, or `:soft` to shrink the others."
function denoise(plan::Plan, signal::Signal, mode::Symbol, threshold::Real)
    return mapped(gfb_denoise, gfb_denoise_f32, plan, signal, code_of("mode", mode, THRESHOLDS), threshold)
end

"Removes white noise, whose strength it estimates itself."
denoise_auto(plan::Plan, signal::Signal) = mapped(gfb_denoise_auto, gfb_denoise_auto_f32, plan, signal)
