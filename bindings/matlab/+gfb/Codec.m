classdef Codec < gfb.internal.Handle
    % GFB.CODEC  An error-bounded compressor for the signals of one mesh.
    %   gfb.Codec(source) takes a gfb.Graph, a sparse matrix, a graph or a triangulation.
    %   Keep codec.save() with the streams.

    properties (SetAccess = private)
        Size  % The number of vertices
    end

    methods
        function self = Codec(source)
            if nargin == 0  % an empty element of an array
                return
            end
            if iscell(source)  % a gateway command, from load
                self.Id = gfb.internal.gateway(source{:});
            else
                source = gfb.internal.graphOf(source);
                self.Id = gfb_mex('codec_build', source.Id);
                self.Shape = source.Shape;
            end
            self.Size = gfb_mex('codec_size', self.Id);
        end

        function stream = compress(self, signal, mode, bound, varargin)
            % A uint8 stream that restores a double or single signal within the bound. mode is
            % 'absolute', 'range' (a fraction of max - min), 'l2' (of the 2-norm) or 'pointwise' (of
            % each value). NaN, infinities and the option 'Fill', rounded to the signal's class,
            % come back in place.
            chosen = gfb.internal.options(struct('Fill', NaN), varargin);
            signal = gfb.internal.asColumns(self, signal);
            stream = gfb_mex('compress', self.Id, signal, gfb.internal.text(mode), bound, chosen.Fill);
        end

        function signal = decompress(self, stream, varargin)
            % The signal in a stream, in the class that it had. A stream holds no shape, so it is a
            % COLUMN unless you ask for another, as in decompress(stream, 'Shape', size(u)).
            chosen = gfb.internal.options(struct('Shape', self.Size), varargin);
            signal = reshape(gfb_mex('decompress', self.Id, stream), gfb.internal.shapeOf(chosen.Shape, self.Size));
        end

        function held = bytes(self)
            % The memory that the codec holds.
            held = gfb_mex('codec_bytes', self.Id);
        end

        function saved = save(self)
            % The codec as uint8 for gfb.Codec.load.
            saved = gfb_mex('codec_save', self.Id);
        end
    end

    methods (Static)
        function codec = load(saved)
            % The codec that save gave.
            codec = gfb.Codec({'codec_load', saved});
        end
    end
end
