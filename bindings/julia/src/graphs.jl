"""
    Graph(A::AbstractMatrix; coordinates = nothing)

The undirected graph whose edges are the non-zeros of a square matrix, weighted by magnitude.
Every way to make a graph takes `coordinates`, a matrix with one column of 1 to 3 a vertex, which
makes a codec's streams smaller. `length` gives the number of vertices.
"""
mutable struct Graph <: Handle{gfb_graph}
    pointer::Ptr{gfb_graph}
    Graph(pointer::Ptr{gfb_graph}) = new(pointer)
end

function new_graph(coordinates::Union{Nothing,AbstractMatrix{<:Real}}, f, arguments...)
    graph = create(Graph, f, arguments...)
    if coordinates !== nothing
        dims, n = size(coordinates)
        call(gfb_graph_set_coordinates, graph, dense(Float64, coordinates), n, dims)
    end
    return graph
end

Graph(A::AbstractMatrix{<:Real}; coordinates = nothing) = Graph(sparse(A); coordinates = coordinates)

function Graph(A::SparseMatrixCSC{<:Real}; coordinates = nothing)
    n = LinearAlgebra.checksquare(A)
    # The buffers may be longer than the matrix, with anything in the rest.
    offsets = dense(Int64, view(A.colptr, 1:n+1))
    stored = 1:offsets[end]-1
    neighbors, weights = dense(Int64, view(rowvals(A), stored)), dense(Float64, view(nonzeros(A), stored))
    return new_graph(coordinates, gfb_graph_from_csr, n, offsets, neighbors, weights, 1)
end

"The graph on `n` vertices in which edge e joins `sources[e]` and `targets[e]`."
function graph_from_edges(n::Integer, sources::AbstractVector{<:Integer}, targets::AbstractVector{<:Integer};
                          weights = nothing, coordinates = nothing)
    count = length(sources)
    if length(targets) != count || (weights !== nothing && length(weights) != count)
        throw(DimensionMismatch("sources, targets and weights must be equally long"))
    end
    return new_graph(coordinates, gfb_graph_from_edges, n, count, dense(Int64, sources), dense(Int64, targets),
                     weights === nothing ? C_NULL : dense(Float64, weights), 1)
end

"The lattice on which `vec(array)` is a signal, for `shape = size(array)`."
function graph_from_lattice(shape::Tuple{Vararg{Integer}}; coordinates = nothing)
    return new_graph(coordinates, gfb_graph_from_lattice, Int64[reverse(shape)...], length(shape))
end

"""
The graph of a mesh's nodes. `cells` is a matrix with the nodes of one cell in each column, or a
vector of vectors or tuples, which may differ in length.
"""
function graph_from_mesh_nodal(nodes::Integer, cells; coordinates = nothing)
    eptr, eind = flatten(cells)
    return new_graph(coordinates, gfb_graph_from_mesh_nodal, length(eptr) - 1, nodes, eptr, eind, 1)
end

"The graph of a mesh's cells, joined where they share `common` nodes."
function graph_from_mesh_dual(nodes::Integer, cells, common::Integer; coordinates = nothing)
    eptr, eind = flatten(cells)
    return new_graph(coordinates, gfb_graph_from_mesh_dual, length(eptr) - 1, nodes, eptr, eind, common, 1)
end

function flatten(cells::AbstractMatrix{<:Integer})
    return Int64[1 + c * size(cells, 1) for c in 0:size(cells, 2)], dense(Int64, cells)
end

function flatten(cells::AbstractVector{<:Union{Tuple,AbstractVector}})
    eptr, eind = Int64[1], Int64[]
    for cell in cells
        push!(eptr, length(append!(eind, cell)) + 1)
    end
    return eptr, eind
end

"The graph in a Matrix Market or METIS file."
read_graph(path::AbstractString; coordinates = nothing) = new_graph(coordinates, gfb_graph_read, path)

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
