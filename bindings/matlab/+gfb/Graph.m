classdef Graph < gfb.internal.Handle
    % GFB.GRAPH  An undirected graph, from which plans and codecs are built.
    %   gfb.Graph(A)   has the non-zeros of a square matrix as edges, weighted by magnitude.
    %   gfb.Graph(G)   takes a MATLAB graph or digraph, with its weights.
    %   gfb.Graph(TR)  takes the nodes of a triangulation, with their coordinates.
    %   The static methods make graphs from edges, lattices, meshes, points and files.

    properties (SetAccess = private)
        Size       % The number of vertices
        EdgeCount  % The number of distinct edges
    end

    methods
        function self = Graph(source)
            if nargin == 0  % an empty element of an array
                return
            end
            if iscell(source)  % a gateway command, from the static methods
                self.Id = gfb.internal.gateway(source{:});
            elseif isa(source, 'triangulation')
                table = source.ConnectivityList.';
                self.Id = gfb.internal.gateway('graph_from_table_nodal', size(source.Points, 1), table);
                setCoordinates(self, source.Points);
            elseif isa(source, 'graph') || isa(source, 'digraph')
                [sources, targets] = findedge(source);
                weights = [];
                if any(strcmp('Weight', source.Edges.Properties.VariableNames))
                    weights = double(source.Edges.Weight);
                end
                self.Id = gfb.internal.gateway('graph_from_edges', numnodes(source), sources, targets, weights);
            elseif (isnumeric(source) || islogical(source)) && ismatrix(source)
                self.Id = gfb.internal.gateway('graph_from_matrix', sparse(double(source)));
            else
                error('gfb:argument', 'a graph takes a matrix, a graph or a triangulation, not a %s', class(source));
            end
            facts = gfb_mex('graph_describe', self.Id);
            [self.Size, self.EdgeCount] = facts{:};
            self.Shape = self.Size;
        end

        function setCoordinates(self, xyz)
            % One row of 1 to 3 coordinates a vertex. They serve the codec and the smooth basis.
            gfb_mex('graph_set_coordinates', self.Id, gfb.internal.numbers(xyz).');
        end

        function setVolumes(self, volumes)
            % One positive volume a vertex. Later plans are orthonormal in sum(volumes .* u .* w).
            gfb_mex('graph_set_volumes', self.Id, gfb.internal.asColumns(self, gfb.internal.numbers(volumes)));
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
            % The lattice on which X or X(:) is a signal, for shape = size(X).
            shape = gfb.internal.numbers(shape(:).');
            made = gfb.Graph({'graph_from_lattice', fliplr(shape)});
            made.Shape = shape;
        end

        function made = fromTableNodal(nodes, cells, varargin)
            % The graph of a mesh's nodes. Each ROW of cells is a cell. NaN, -1 and the value of the
            % option 'Padding' fill up the shorter ones.
            made = gfb.Graph({'graph_from_table_nodal', nodes, gfb.internal.tableOf(cells, nodes, varargin)});
        end

        function made = fromTableDual(nodes, cells, common, varargin)
            % The graph of a table's cells, joined where they share `common` nodes.
            made = gfb.Graph({'graph_from_table_dual', nodes, gfb.internal.tableOf(cells, nodes, varargin), common});
        end

        function made = fromMeshNodal(nodes, cells, varargin)
            % As fromTableNodal, but cells may also be a cell array with a vector for each cell.
            if iscell(cells)
                [eptr, eind] = gfb.internal.flatten(cells);
                made = gfb.Graph({'graph_from_mesh_nodal', nodes, eptr, eind});
            else
                made = gfb.Graph.fromTableNodal(nodes, cells, varargin{:});
            end
        end

        function made = fromMeshDual(nodes, cells, common, varargin)
            % As fromTableDual, but cells may also be a cell array with a vector for each cell.
            if iscell(cells)
                [eptr, eind] = gfb.internal.flatten(cells);
                made = gfb.Graph({'graph_from_mesh_dual', nodes, eptr, eind, common});
            else
                made = gfb.Graph.fromTableDual(nodes, cells, common, varargin{:});
            end
        end

        function made = fromPoints(xyz, k)
            % Joins each point, a row of xyz, to its k nearest (6 by default). The graph keeps the coordinates.
            if nargin < 2
                k = 6;
            end
            made = gfb.Graph({'graph_from_points', gfb.internal.numbers(xyz).', k});
        end

        function made = read(path)
            % The graph in a Matrix Market or METIS file.
            made = gfb.Graph({'graph_read', gfb.internal.text(path)});
        end
    end
end
