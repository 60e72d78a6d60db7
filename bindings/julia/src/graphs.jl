"""
    Graph(A::AbstractMatrix; coordinates = nothing, volumes = nothing)

The undirected graph whose edges are the non-zeros of a square matrix, weighted by magnitude.
Every way to make a graph takes `coordinates`, a matrix with one column of 1 to 3 a vertex, which
serve the codec and the smooth basis. It also takes `volumes`, one for each vertex: plans are then
orthonormal in `sum(volumes .* u .* w)`. `length` gives the number of vertices.
"""
mutable struct Graph <: Handle{gfb_graph}
    pointer::Ptr{gfb_graph}
    shape::Shape
    Graph(pointer::Ptr{gfb_graph}, shape = nothing) = new(pointer, shape)
end

function new_graph(f, arguments...; shape = nothing, coordinates = nothing, volumes = nothing)
    graph = create(Graph, nothing, f, arguments...)
    graph.shape = something(shape, (length(graph),))
    coordinates === nothing || call(gfb_graph_set_coordinates, graph, points(coordinates)...)
    if volumes !== nothing
        call(gfb_graph_set_volumes, graph, dense(Float64, one_signal(graph, volumes)), length(volumes))
    end
    return graph
end

"Coordinates as the library takes them: the values, the number of points and their dimension."
function points(coordinates::AbstractMatrix{<:Real})
    dims, n = size(coordinates)
    1 <= dims <= 3 || refuse("coordinates is $dims×$n; it must have a column of 1 to 3 values for each vertex")
    return dense(Float64, coordinates), n, dims
end

Graph(A::AbstractMatrix{<:Real}; options...) = Graph(sparse(A); options...)

function Graph(A::SparseMatrixCSC{<:Real}; options...)
    n = LinearAlgebra.checksquare(A)
    # The buffers may be longer than the matrix, with anything in the rest.
    offsets = dense(Int64, view(A.colptr, 1:n+1))
    stored = 1:offsets[end]-1
    neighbors, weights = dense(Int64, view(rowvals(A), stored)), dense(Float64, view(nonzeros(A), stored))
    at = findfirst(!isfinite, weights)
    at === nothing || refuse("A[$(neighbors[at]), $(searchsortedlast(offsets, at))] is $(weights[at]); it must be finite")
    return new_graph(gfb_graph_from_csr, n, offsets, neighbors, weights, 1; options...)
end

"The graph on `n` vertices in which edge e joins `sources[e]` and `targets[e]`."
function graph_from_edges(n::Integer, sources::AbstractVector{<:Integer}, targets::AbstractVector{<:Integer};
                          weights = nothing, options...)
    count = length(sources)
    if length(targets) != count || (weights !== nothing && length(weights) != count)
        throw(DimensionMismatch("sources, targets and weights must be equally long"))
    end
    return new_graph(gfb_graph_from_edges, n, count, dense(Int64, sources), dense(Int64, targets),
                     weights === nothing ? C_NULL : dense(Float64, weights), 1; options...)
end

"The lattice on which an array of this size, or its `vec`, is a signal."
function graph_from_lattice(shape::Tuple{Vararg{Integer}}; options...)
    isempty(shape) && refuse("shape is (); a lattice has at least 1 axis")
    return new_graph(gfb_graph_from_lattice, Int64[reverse(shape)...], length(shape); shape = Int.(shape), options...)
end

"The graph in a Matrix Market or METIS file."
read_graph(path::AbstractString; options...) = new_graph(gfb_graph_read, path; options...)

"The matrix in a Matrix Market file, with one signal a column."
function read_signals(path::AbstractString)
    n, count = Ref{Int64}(), Ref{Int64}()
    call(gfb_signals_read, path, C_NULL, 0, n, count)
    signals = Matrix{Float64}(undef, n[], count[])
    call(gfb_signals_read, path, signals, length(signals), n, count)
    size(signals) == (n[], count[]) || throw(Error(:io, "$path changed while it was read"))
    return signals
end

Base.length(graph::Graph) = Int(result(Int64, gfb_graph_size, graph))

"The number of distinct edges."
edge_count(graph::Graph) = result(Int64, gfb_graph_edge_count, graph)
