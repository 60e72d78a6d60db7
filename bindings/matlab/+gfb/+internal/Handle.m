classdef Handle < handle
    % Owns one object in the gateway's table, and frees it with the last reference.

    % Transient, since an id means nothing in a MAT-file or on another worker.
    properties (Hidden, Transient, SetAccess = protected)
        Id = uint64(0)
    end

    properties (Hidden, SetAccess = protected)
        % The size of one signal: a lattice's, or n. It is empty after loading, since no saved form holds it.
        Shape = []
    end

    methods
        function delete(self)
            if self.Id ~= 0
                gfb_mex('free', self.Id);
            end
        end
    end
end
