"""
    Plan(graph_or_matrix; basis = :packet, method = :weighted, seed = 0)

An orthonormal basis, which acts as a square matrix: `plan * x` gives coefficients, and `plan \\ c`
or `plan' * c` the signal. `mul!` and `ldiv!` write to an array of yours, which may be the input.
A matrix is a batch of columns. `Float32` stays `Float32`, and other reals become `Float64`.

`basis` is `:packet` or `:wavelet`, and `method` is `:weighted` or the paper's `:classic`.
Any number of tasks may use one plan at once.
"""
mutable struct Plan <: Handle{gfb_plan}
    pointer::Ptr{gfb_plan}
    Plan(pointer::Ptr{gfb_plan}) = new(pointer)
end

const BASES = (packet = GFB_DEFAULT, wavelet = GFB_WAVELET, adapted = GFB_ADAPTED)
const METHODS = (weighted = GFB_DEFAULT, classic = GFB_CLASSIC)
const BASIS_FLAGS = GFB_WAVELET | GFB_ADAPTED

function Plan(graph::Graph; basis::Symbol = :packet, method::Symbol = :weighted, seed::Integer = 0)
    return create(Plan, gfb_build, graph, code_of("basis", basis, BASES) | code_of("method", method, METHODS), seed)
end

Plan(A::AbstractMatrix; options...) = with_graph(graph -> Plan(graph; options...), Graph(A))

# The collector does not see a graph's size, so a temporary one is freed at once.
function with_graph(build, graph::Graph)
    try
        return build(graph)
    finally
        finalize(graph)
    end
end

"The inverse of a plan, which is also its adjoint and transpose."
struct InversePlan
    parent::Plan
end

const Transform = Union{Plan,InversePlan}
const Signals = AbstractVecOrMat{<:Real}

Base.adjoint(plan::Plan) = InversePlan(plan)
Base.adjoint(inverse::InversePlan) = inverse.parent
Base.transpose(transform::Transform) = transform'
Base.inv(transform::Transform) = transform'
Base.broadcastable(inverse::InversePlan) = Ref(inverse)

Base.length(plan::Plan) = Int(result(Int64, gfb_plan_size, plan))
Base.length(inverse::InversePlan) = length(inverse.parent)
Base.size(transform::Transform) = (length(transform), length(transform))
Base.size(transform::Transform, axis::Integer) = axis > 2 ? 1 : size(transform)[axis]

batch_call(plan::Plan, T) = plan, twin(T, gfb_forward_batch, gfb_forward_batch_f32)
batch_call(inverse::InversePlan, T) = inverse.parent, twin(T, gfb_inverse_batch, gfb_inverse_batch_f32)

function LinearAlgebra.mul!(y::AbstractVecOrMat{T}, transform::Transform, x::Signals) where {T<:Sample}
    n, count = length(transform), size(x, 2)
    if size(x, 1) != n || size(y, 1) != n || size(y, 2) != count
        throw(DimensionMismatch("the plan has $n vertices, the input size $(size(x)) and the output $(size(y))"))
    end
    plan, f = batch_call(transform, T)
    out = dense(T, y)
    call(f, plan, dense(T, x), out, n, count, 1, n)
    return out === y ? y : copyto!(y, out)
end

LinearAlgebra.ldiv!(y::AbstractVecOrMat, transform::Transform, x::Signals) = LinearAlgebra.mul!(y, transform', x)
LinearAlgebra.ldiv!(transform::Transform, x::Signals) = LinearAlgebra.mul!(x, transform', x)
Base.:*(transform::Transform, x::Signals) = LinearAlgebra.mul!(Array{sample_type(x)}(undef, size(x)), transform, x)
Base.:\(transform::Transform, x::Signals) = transform' * x

"`:packet`, `:wavelet` or `:adapted`."
basis(plan::Plan) = name_of(result(Int32, gfb_plan_flags, plan) & BASIS_FLAGS, BASES)

"`:weighted` or `:classic`."
method(plan::Plan) = name_of(result(Int32, gfb_plan_flags, plan) & ~BASIS_FLAGS, METHODS)

"The memory that a plan or codec holds outside Julia's heap."
bytes(plan::Plan) = result(Int64, gfb_plan_bytes, plan)

"The number of matchings that shrink every component to one vertex."
levels(plan::Plan) = Int(result(Int32, gfb_plan_levels, plan))

"The number of vertices after `level` matchings, from level 0."
level_size(plan::Plan, level::Integer) = Int(result(Int64, gfb_plan_level_size, plan, level))

"Each vertex's aggregate after `level` matchings, from 1 to `level_size(plan, level)`."
function aggregates(plan::Plan, level::Integer)
    aggregate = Vector{Int64}(undef, length(plan))
    call(gfb_aggregates, plan, from_zero("level", level, levels(plan)), aggregate, length(aggregate))
    return aggregate .+= 1
end

"The sparse orthogonal matrix of matching number `level`."
function level_operator(plan::Plan, level::Integer, ::Type{T} = Float64) where {T<:Sample}
    f, before = twin(T, gfb_level_operator, gfb_level_operator_f32), from_zero("level", level, levels(plan))
    n = level_size(plan, before)
    count = result(Int64, f, plan, before, C_NULL, n, C_NULL, C_NULL, 0)
    offsets, columns, values = zeros(Int64, n + 1), zeros(Int64, count), zeros(T, count)
    result(Int64, f, plan, before, offsets, n, columns, values, count)
    rows = Int64[row for row in 1:n for _ in offsets[row]+1:offsets[row+1]]
    return sparse(rows, columns .+ 1, values, n, n)
end

"The plan on the same hierarchy that gives a signal, or a matrix's columns, the least 1-norm."
function adapt(plan::Plan, signals::Signals)
    f = twin(sample_type(signals), gfb_adapt, gfb_adapt_f32)
    return create(Plan, f, plan, dense(signals), size(signals, 1), size(signals, 2))
end

"Which channels the plan splits, as bytes for [`with_choice`](@ref)."
choice(plan::Plan) = bytes_of(gfb_choice, plan)

"The plan that a [`choice`](@ref) from the same hierarchy stands for."
function with_choice(plan::Plan, choice::AbstractVector{UInt8})
    return create(Plan, gfb_with_choice, plan, dense(UInt8, choice), length(choice))
end

"A plan or codec as bytes for [`load`](@ref)."
save(plan::Plan) = bytes_of(gfb_plan_save, plan)

"`load(Plan, saved)` or `load(Codec, saved)` reads what [`save`](@ref) gave."
load(::Type{Plan}, saved::AbstractVector{UInt8}) = create(Plan, gfb_plan_load, dense(UInt8, saved), length(saved))
