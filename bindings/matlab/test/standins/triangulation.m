classdef triangulation
    % As much of MATLAB's triangulation as gfb reads, for Octave, which has none.
    properties
        ConnectivityList
        Points
    end

    methods
        function self = triangulation(cells, points)
            self.ConnectivityList = cells;
            self.Points = points;
        end
    end
end
