"""
    Plan(graph_or_matrix; basis = :packet, method = :weighted, seed = 0)

An orthonormal basis, which acts as a square matrix: `plan * x` gives coefficients, and `plan \\ c`
the signal. `mul!` and `ldiv!` write to an array of yours, which may be the input. A signal is a
vector, or an array of its lattice's size; a further axis makes a batch, such as a matrix's columns.
`Float32` stays `Float32`, other reals become `Float64`, and complex signals stay complex.

`basis` is `:packet`, `:wavelet` or `:smooth`, and `method` is `:weighted` or the paper's `:classic`.
With a matrix you may also give `coordinates` and `volumes`, as for [`Graph`](@ref).
Any number of tasks may use one plan at once.
"""
mutable struct Plan <: Handle{gfb_plan}
    pointer::Ptr{gfb_plan}
    shape::Shape
    Plan(pointer::Ptr{gfb_plan}, shape = nothing) = new(pointer, shape)
end

const BASES = (packet = GFB_DEFAULT, wavelet = GFB_WAVELET, adapted = GFB_ADAPTED, smooth = GFB_SMOOTH)
const METHODS = (weighted = GFB_DEFAULT, classic = GFB_CLASSIC)
const BASIS_FLAGS = GFB_WAVELET | GFB_ADAPTED | GFB_SMOOTH

function Plan(graph::Graph; basis::Symbol = :packet, method::Symbol = :weighted, seed::Integer = 0)
    basis == :adapted && refuse("an adapted basis needs signals: build a plan, then call `adapt`")
    flags = code_of("basis", basis, BASES) | code_of("method", method, METHODS)
    return create(Plan, graph.shape, gfb_build, graph, flags, seed)
end

function Plan(A::AbstractMatrix; coordinates = nothing, volumes = nothing, options...)
    return with_graph(graph -> Plan(graph; options...), Graph(A; coordinates = coordinates, volumes = volumes))
end

# The collector does not see a graph's size, so a temporary one is freed at once.
function with_graph(build, graph::Graph)
    try
        return build(graph)
    finally
        finalize(graph)
    end
end

Base.length(plan::Plan) = Int(result(Int64, gfb_plan_size, plan))

"`:packet`, `:wavelet`, `:smooth` or `:adapted`."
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

"The volume of each vertex: ones, unless the graph had volumes."
volumes(plan::Plan) = listed(gfb_plan_volumes, plan)

"The volume that each coefficient resolves."
scales(plan::Plan) = listed(gfb_scales, plan)

function listed(f, plan::Plan)
    values = Vector{Float64}(undef, length(plan))
    call(f, plan, values, length(values))
    return values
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

"The plan on the same hierarchy that gives a signal, or a batch, the least 1-norm."
function adapt(plan::Plan, signals::Signal)
    f = twin(sample_type(signals), gfb_adapt, gfb_adapt_f32)
    return create(Plan, plan.shape, f, plan, dense(signals), length(plan), signal_count(plan, signals))
end

"Which channels the plan splits, as bytes for [`with_choice`](@ref)."
choice(plan::Plan) = bytes_of(gfb_choice, plan)

"The plan that a [`choice`](@ref) from the same hierarchy stands for."
function with_choice(plan::Plan, choice::AbstractVector{UInt8})
    return create(Plan, plan.shape, gfb_with_choice, plan, dense(UInt8, choice), length(choice))
end

"A plan or codec as bytes for [`load`](@ref)."
save(plan::Plan) = bytes_of(gfb_plan_save, plan)

"`load(Plan, saved)` or `load(Codec, saved)` reads what [`save`](@ref) gave."
load(::Type{Plan}, saved::AbstractVector{UInt8}) = create(Plan, nothing, gfb_plan_load, dense(UInt8, saved), length(saved))
