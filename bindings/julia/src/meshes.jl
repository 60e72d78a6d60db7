# Graphs from cells and from points.

const Table = AbstractMatrix{<:Integer}
const CellList = AbstractVector{<:Union{Tuple,AbstractVector}}

"""
    graph_from_table_nodal(nodes, table; padding = -1)

The graph of a mesh's nodes. Each **column** of `table` is a cell. Entries equal to `padding` are skipped.
"""
function graph_from_table_nodal(nodes::Integer, table::Table; padding::Integer = -1, options...)
    width, cells = checked_size(table, nodes)
    return new_graph(gfb_graph_from_table_nodal, cells, nodes, dense(Int64, table), width, padding, 1; options...)
end

"The graph of a table's cells, joined where they share `common` nodes."
function graph_from_table_dual(nodes::Integer, table::Table, common::Integer; padding::Integer = -1, options...)
    width, cells = checked_size(table, nodes)
    return new_graph(gfb_graph_from_table_dual, cells, nodes, dense(Int64, table), width, padding, common, 1; options...)
end

# Two cells with more than 10 nodes between them share at most a face, so two thirds of those nodes
# differ. A collapsed cell repeats a node at once, which counts once.
function checked_size(table::Table, nodes)
    width, cells = size(table)
    if width > cells > 1
        pair = Base.filter(in(1:nodes), vec(Array(table[:, 1:2])))
        listed = 1 + count(!iszero, pair[2:end] - pair[1:end-1])
        if listed > 10 && 3 * length(unique(pair)) < 2 * listed
            throw(DimensionMismatch("the $width×$cells table seems to have a row for each cell; pass `permutedims(table)`"))
        end
    end
    return width, cells
end

"""
The graph of a mesh's nodes. `cells` is a vector of vectors or tuples, which may differ in length, or
a table as for [`graph_from_table_nodal`](@ref).
"""
function graph_from_mesh_nodal(nodes::Integer, cells::CellList; options...)
    eptr, eind = flatten(cells)
    return new_graph(gfb_graph_from_mesh_nodal, length(cells), nodes, eptr, eind, 1; options...)
end

"The graph of a mesh's cells, joined where they share `common` nodes."
function graph_from_mesh_dual(nodes::Integer, cells::CellList, common::Integer; options...)
    eptr, eind = flatten(cells)
    return new_graph(gfb_graph_from_mesh_dual, length(cells), nodes, eptr, eind, common, 1; options...)
end

graph_from_mesh_nodal(nodes::Integer, table::Table; options...) = graph_from_table_nodal(nodes, table; options...)

function graph_from_mesh_dual(nodes::Integer, table::Table, common::Integer; options...)
    return graph_from_table_dual(nodes, table, common; options...)
end

function flatten(cells::CellList)
    eptr, eind = Int64[1], Int64[]
    for cell in cells
        push!(eptr, length(append!(eind, cell)) + 1)
    end
    return eptr, eind
end

"Joins each point, a column of `coordinates`, to its `k` nearest. The graph keeps the coordinates."
function graph_from_points(coordinates::AbstractMatrix{<:Real}, k::Integer = 6; options...)
    return new_graph(gfb_graph_from_points, points(coordinates)..., k; options...)
end
