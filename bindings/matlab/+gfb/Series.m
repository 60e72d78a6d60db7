classdef Series < gfb.internal.Handle
    % GFB.SERIES  Compresses or decompresses a run step by step, predicting each step from those before.
    %   gfb.Series(codec) is for a plain field, and gfb.Series(codec, layers) for n-by-layers steps.
    %   With the option 'Interleaved', true, a step is layers-by-n. A lattice's axes may stand for n.
    %   The same series reads and writes, so a restarted run reads its frames and goes on.

    properties (SetAccess = private)
        Size         % The number of vertices
        Layers       % The number of layers
        Interleaved  % Whether a step has a row for each layer
    end

    methods
        function self = Series(codec, layers, varargin)
            if nargin == 0  % an empty element of an array
                return
            elseif ~isa(codec, 'gfb.Codec')
                error('gfb:argument', 'a series takes a gfb.Codec, not a %s', class(codec));
            elseif nargin == 1
                layers = 1;
            end
            chosen = gfb.internal.options(struct('Interleaved', false), varargin);
            self.Id = gfb_mex('series_new', codec.Id, layers, gfb.internal.numbers(chosen.Interleaved));
            self.Size = codec.Size;
            self.Layers = double(layers);
            self.Interleaved = logical(chosen.Interleaved);
            self.Shape = [self.Size, self.Layers];
            if self.Interleaved
                self.Shape = fliplr(self.Shape);
            end
        end

        function frame = compress(self, signal, mode, bound, varargin)
            % The next step's frame, as uint8. The arguments are as for a codec, and may change from step to step.
            chosen = gfb.internal.options(struct('Fill', NaN), varargin);
            checkStep(self, size(signal));
            frame = gfb_mex('series_compress', self.Id, signal(:), gfb.internal.text(mode), bound, chosen.Fill);
        end

        function signal = decompress(self, frame, varargin)
            % The step in the next frame. Options: 'Class' ('double' or 'single') and 'Shape'.
            chosen = gfb.internal.options(struct('Class', 'double', 'Shape', self.Shape), varargin);
            count = prod(self.Shape);
            shape = gfb.internal.shapeOf(chosen.Shape, count);
            checkStep(self, shape);
            signal = reshape(gfb_mex('series_decompress', self.Id, frame, count, chosen.Class), shape);
        end

        function restart(self)
            % Makes the next frame a key frame, whether it is written or read.
            gfb_mex('series_restart', self.Id);
        end

        function count = step(self)
            % How many steps come before the next frame.
            count = gfb_mex('series_step', self.Id);
        end

        function held = bytes(self)
            % The memory that the series holds.
            held = gfb_mex('series_bytes', self.Id);
        end
    end

    methods (Access = private)
        function checkStep(self, extents)
            if self.Id == 0
                error('gfb:argument', 'this series is empty');
            end
            layers = extents(end);
            if self.Interleaved
                layers = extents(1);
            end
            flat = self.Layers == 1 || nnz(extents ~= 1) <= 1;
            if prod(extents) ~= prod(self.Shape) || ~(flat || layers == self.Layers)
                error('gfb:argument', 'a step has size %s, but the array %s', mat2str(self.Shape), mat2str(extents));
            end
        end
    end
end
