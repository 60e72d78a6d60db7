classdef graph
    % As much of MATLAB's graph as gfb reads, for Octave, which has none.
    properties
        Edges
        Count
    end

    methods
        function self = graph(sources, targets, weights)
            self.Count = max([sources, targets]);
            self.Edges.EndNodes = [sources(:), targets(:)];
            self.Edges.Properties.VariableNames = {'EndNodes'};
            if nargin > 2
                self.Edges.Weight = weights(:);
                self.Edges.Properties.VariableNames{2} = 'Weight';
            end
        end

        function n = numnodes(self)
            n = self.Count;
        end

        function [sources, targets] = findedge(self)
            sources = self.Edges.EndNodes(:, 1);
            targets = self.Edges.EndNodes(:, 2);
        end
    end
end
