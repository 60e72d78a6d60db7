# A plan as a square matrix.

"The inverse of a plan."
struct InversePlan
    parent::Plan
end

"A diagonal matrix, which acts on signals of any shape."
struct Weights
    values::Vector{Float64}
end

Base.eltype(::Type{Weights}) = Float64
Base.inv(weights::Weights) = Weights(inv.(weights.values))
Base.adjoint(weights::Weights) = weights
Base.transpose(weights::Weights) = weights

function Base.:*(weights::Weights, x::Signal)
    n = length(weights.values)
    length(x) % n == 0 || throw(DimensionMismatch("a signal has $n values, but the array has the size $(size(x))"))
    return reshape(sample_type(real(x)).(weights.values) .* reshape(x, n, :), size(x))
end

"Plans, their inverses, weights and numbers, to be applied from the right."
struct Product
    factors::Tuple
    n::Int
end

const Transform = Union{Plan,InversePlan}
const Operator = Union{Transform,Product}

Base.length(inverse::InversePlan) = length(inverse.parent)
Base.length(product::Product) = product.n
Base.size(operator::Operator) = (length(operator), length(operator))
Base.size(operator::Operator, axis::Integer) = axis > 2 ? 1 : size(operator)[axis]
Base.axes(operator::Operator, axis::Integer) = Base.OneTo(size(operator, axis))
Base.ndims(::Operator) = 2
Base.eltype(::Type{<:Transform}) = Float64
Base.eltype(product::Product) = mapreduce(eltype, promote_type, product.factors)
Base.broadcastable(operator::Union{InversePlan,Product}) = Ref(operator)

Base.inv(plan::Plan) = InversePlan(plan)
Base.inv(inverse::InversePlan) = inverse.parent
Base.adjoint(inverse::InversePlan) = inv(inverse.parent')
Base.transpose(transform::Transform) = transform'

# With volumes v, a plan F has F' * F = Diagonal(v).
function Base.adjoint(plan::Plan)
    v = volumes(plan)
    return all(isone, v) ? inv(plan) : Product((Weights(v), inv(plan)), length(v))
end

for flip in (:inv, :adjoint, :transpose)
    @eval Base.$flip(product::Product) = Product(map($flip, reverse(product.factors)), product.n)
end

function Base.:*(left::Operator, right::Operator)
    size(left) == size(right) || throw(DimensionMismatch("the plans have $(length(left)) and $(length(right)) vertices"))
    return Product((left, right), length(left))
end
Base.:*(scale::Number, operator::Operator) = Product((scale, operator), length(operator))
Base.:*(operator::Operator, scale::Number) = scale * operator
Base.:/(operator::Operator, scale::Number) = inv(scale) * operator
Base.:-(operator::Operator) = -1 * operator

Base.:*(transform::Transform, x::Signal) = linear(part -> mul!(Array{sample_type(part)}(undef, size(part)), transform, part), x)
Base.:*(product::Product, x::Signal) = foldr(*, product.factors; init = x)
Base.:*(x::AbstractMatrix{<:Number}, operator::Operator) = copy((operator' * x')')
Base.:\(operator::Operator, x::Union{Signal,Operator}) = inv(operator) * x
Base.:/(x::AbstractMatrix{<:Number}, operator::Operator) = x * inv(operator)

Base.Matrix{T}(operator::Operator) where {T} = Matrix{T}(Matrix(operator))
Base.Matrix(operator::Operator) = operator * Matrix(1.0 * LinearAlgebra.I, size(operator))
Base.Array(operator::Operator) = Matrix(operator)

batch_call(plan::Plan, T) = plan, twin(T, gfb_forward_batch, gfb_forward_batch_f32)
batch_call(inverse::InversePlan, T) = inverse.parent, twin(T, gfb_inverse_batch, gfb_inverse_batch_f32)

function mul!(y::AbstractArray{T}, transform::Transform, x::AbstractArray{<:Real}) where {T<:Sample}
    plan, f = batch_call(transform, T)
    n, count = length(plan), signal_count(plan, x)
    signal_count(plan, y) == count || mismatch(y, x)
    out = dense(T, y)
    call(f, plan, dense(T, x), out, n, count, 1, n)
    return out === y ? y : copyto!(y, out)
end

mul!(y::Signal, operator::Operator, x::Signal) = mul!(y, operator, x, true, false)

# As in BLAS, a β of zero overwrites NaN.
function mul!(y::Signal, operator::Operator, x::Signal, α::Number, β::Number)
    length(y) == length(x) || mismatch(y, x)
    image = reshape(operator * x, size(y))
    return iszero(β) ? (y .= α .* image) : (y .= α .* image .+ β .* y)
end

mismatch(y, x) = throw(DimensionMismatch("the input has the size $(size(x)), and the output $(size(y))"))

LinearAlgebra.ldiv!(y::Signal, operator::Operator, x::Signal) = mul!(y, inv(operator), x)
LinearAlgebra.ldiv!(operator::Operator, x::Signal) = mul!(x, inv(operator), x)
LinearAlgebra.lmul!(operator::Operator, x::Signal) = mul!(x, operator, x)
