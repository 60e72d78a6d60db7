classdef Graph < gfb.internal.Handle
    % GFB.GRAPH  An undirected graph, from which plans and codecs are built.
    %   gfb.Graph(A)   has the non-zeros of a square matrix as edges, weighted by magnitude.
    %   gfb.Graph(G)   takes a MATLAB graph or digraph, with its weights.
    %   gfb.Graph(TR)  takes the nodes of a triangulation, with their coordinates.
    %   The static methods make graphs from edges, lattices, meshes and files.

    properties (SetAccess = private)
        Size       % The number of vertices
        EdgeCount  % The number of distinct edges
    end

    methods
        function self = Graph(source)
            if iscell(source)  % a gateway command, from the static methods
                self.Id = gfb_mex(source{:});
            elseif isa(source, 'triangulation')
                self.Id = gfb_mex('graph_from_mesh_nodal', size(source.Points, 1), source.ConnectivityList);
                setCoordinates(self, source.Points);
            elseif isa(source, 'graph') || isa(source, 'digraph')
                [sources, targets] = findedge(source);
                weights = [];
                if any(strcmp('Weight', source.Edges.Properties.VariableNames))
                    weights = double(source.Edges.Weight);
                end
                self.Id = gfb_mex('graph_from_edges', numnodes(source), sources, targets, weights);
            elseif (isnumeric(source) || islogical(source)) && ismatrix(source)
                self.Id = gfb_mex('graph_from_matrix', sparse(double(source)));
            else
                error('gfb:argument', 'a graph takes a matrix, a graph or a triangulation, not a %s', class(source));
            end
            facts = gfb_mex('graph_describe', self.Id);
            [self.Size, self.EdgeCount] = facts{:};
        end

        function setCoordinates(self, xyz)
            % One row of 1 to 3 coordinates a vertex. They make a codec's streams smaller.
            gfb_mex('graph_set_coordinates', self.Id, gfb.internal.numbers(xyz).');
        end
    end

    methods (Static)
        function made = fromEdges(n, sources, targets, weights)
            % Edge e joins sources(e) and targets(e). The weights are optional.
            if nargin < 4
                weights = [];
            end
            made = gfb.Graph({'graph_from_edges', n, gfb.internal.numbers(sources), ...
                              gfb.internal.numbers(targets), gfb.internal.numbers(weights)});
        end

        function made = fromLattice(shape)
            % The lattice on which X(:) is a signal, for shape = size(X).
            made = gfb.Graph({'graph_from_lattice', flipud(gfb.internal.numbers(shape(:)))});
        end

        function made = fromMeshNodal(nodes, cells)
            % The graph of a mesh's nodes. Each row of cells is a cell; NaN pads the shorter ones.
            made = gfb.Graph({'graph_from_mesh_nodal', nodes, gfb.internal.numbers(cells)});
        end

        function made = fromMeshDual(nodes, cells, common)
            % The graph of a mesh's cells, joined where they share `common` nodes.
            made = gfb.Graph({'graph_from_mesh_dual', nodes, gfb.internal.numbers(cells), common});
        end

        function made = read(path)
            % The graph in a Matrix Market or METIS file.
            made = gfb.Graph({'graph_read', gfb.internal.text(path)});
        end
    end
end
