classdef Plan < gfb.internal.Handle
    % GFB.PLAN  An orthonormal basis of the signals on a graph.
    %   gfb.Plan(source) takes a gfb.Graph, a sparse matrix, a graph or a triangulation.
    %   Options: 'Basis' ('packet', 'wavelet' or 'smooth'), 'Method' ('weighted' or 'classic'), 'Seed' (0).
    %
    %   A signal is a double or single vector, or an array of its lattice's size. Results keep its
    %   class and shape. plan * u is forward and plan \ c is inverse. Vertices, coefficients,
    %   aggregates and levels count from 1.

    properties (SetAccess = private)
        Size    % The number of vertices, and of coefficients
        Levels  % The number of matchings that shrink every component to one vertex
        Basis   % 'packet', 'wavelet', 'smooth' or 'adapted'
        Method  % 'weighted' or 'classic'
    end

    methods
        function self = Plan(source, varargin)
            if nargin == 0  % an empty element of an array
                return
            end
            if iscell(source)  % a gateway command, from the methods that make plans
                self.Id = gfb.internal.gateway(source{:});
            else
                chosen = gfb.internal.options(struct('Basis', 'packet', 'Method', 'weighted', 'Seed', 0), varargin);
                if strcmp(chosen.Basis, 'adapted')
                    error('gfb:argument', 'an adapted basis needs signals: build a plan, then call adapt');
                end
                source = gfb.internal.graphOf(source);
                self.Id = gfb_mex('build', source.Id, chosen.Basis, chosen.Method, chosen.Seed);
                self.Shape = source.Shape;
            end
            facts = gfb_mex('plan_describe', self.Id);
            [self.Size, self.Levels, self.Basis, self.Method] = facts{:};
        end

        function coeffs = forward(self, signals)
            % The coefficients of a signal, or of a batch: a matrix's columns, or a lattice's pages.
            coeffs = mapped(self, 'forward', signals);
        end

        function signals = inverse(self, coeffs)
            % The signal, or the batch, that has these coefficients.
            signals = mapped(self, 'inverse', coeffs);
        end

        function coeffs = mtimes(self, signals)
            gfb.internal.checkProduct(self, signals);
            coeffs = forward(self, signals);
        end

        function signals = mldivide(self, coeffs)
            gfb.internal.checkProduct(self, coeffs);
            signals = inverse(self, coeffs);
        end

        function adjoint = ctranspose(self)
            adjoint = gfb.internal.Adjoint(self);
        end

        function adjoint = transpose(self)
            adjoint = gfb.internal.Adjoint(self);
        end

        function vector = basisVector(self, index, className)
            % The basis vector of one coefficient, as 'double' (the default) or 'single'.
            if nargin < 3
                className = 'double';
            end
            vector = gfb_mex('basis_vector', self.Id, index, gfb.internal.text(className));
        end

        function filtered = filter(self, signal, k)
            % The signal's k largest terms, as a signal.
            filtered = mapped(self, 'filter', signal, k);
        end

        function [indices, values] = terms(self, signal, k)
            % The k largest coefficients, by ascending index.
            kept = gfb_mex('terms', self.Id, gfb.internal.asColumns(self, signal), k);
            [indices, values] = kept{:};
        end

        function signal = fromTerms(self, indices, values)
            % The signal whose only coefficients are these.
            signal = gfb_mex('from_terms', self.Id, gfb.internal.numbers(indices), values);
        end

        function k = termsNeeded(self, signal, relativeError)
            % The least k for which filter meets a relative error in the 2-norm.
            k = gfb_mex('terms_needed', self.Id, gfb.internal.asColumns(self, signal), relativeError);
        end

        function errors = errorCurve(self, signal)
            % The relative errors of filter: errors(k + 1) is for k terms.
            errors = gfb_mex('error_curve', self.Id, gfb.internal.asColumns(self, signal));
        end

        function filtered = filterLevels(self, signal, gains)
            % Multiplies level l's part by gains(l). One more gain is for the means.
            filtered = mapped(self, 'filter_levels', signal, gfb.internal.numbers(gains));
        end

        function energies = levelEnergies(self, signal)
            % The sum of squares of each level's part, and last of the means.
            energies = gfb_mex('level_energies', self.Id, gfb.internal.asColumns(self, signal));
        end

        function filtered = filterScales(self, signal, scales, gains)
            % Multiplies by gains(i) at scales(i), linear in log(scale) between them and constant beyond.
            filtered = mapped(self, 'filter_scales', signal, gfb.internal.numbers(scales), gfb.internal.numbers(gains));
        end

        function [energies, terms] = spectrum(self, signals, edges)
            % For each bin of scale between the edges: the energy summed over a signal or a batch,
            % and how many coefficients of one signal lie in it.
            sums = gfb_mex('spectrum', self.Id, gfb.internal.asColumns(self, signals), gfb.internal.numbers(edges));
            energies = sums{1};
            terms = double(sums{2});
        end

        function threshold = estimateThreshold(self, signal)
            % A threshold for denoise, from the noise in the finest coefficients.
            threshold = gfb_mex('estimate_threshold', self.Id, gfb.internal.asColumns(self, signal));
        end

        function denoised = denoise(self, signal, mode, threshold)
            % Drops coefficients up to the threshold. mode is 'hard', or 'soft' to shrink the others.
            denoised = mapped(self, 'denoise', signal, gfb.internal.text(mode), threshold);
        end

        function denoised = denoiseAuto(self, signal)
            % Removes white noise, whose strength it estimates itself.
            denoised = mapped(self, 'denoise_auto', signal);
        end

        function adapted = adapt(self, signals)
            % The plan that gives a signal, or a batch, the least 1-norm.
            adapted = gfb.Plan({'adapt', self.Id, gfb.internal.asColumns(self, signals)});
            adapted.Shape = self.Shape;
        end

        function bits = choice(self)
            % Which channels the plan splits, as uint8 for withChoice.
            bits = gfb_mex('choice', self.Id);
        end

        function chosen = withChoice(self, bits)
            % The plan that a choice from the same hierarchy stands for.
            chosen = gfb.Plan({'with_choice', self.Id, bits});
            chosen.Shape = self.Shape;
        end

        function n = levelSize(self, level)
            % The number of vertices after `level` matchings, from level 0.
            n = gfb_mex('plan_level_size', self.Id, level);
        end

        function aggregate = aggregates(self, level)
            % Each vertex's aggregate after `level` matchings.
            aggregate = gfb_mex('aggregates', self.Id, level);
        end

        function values = volumes(self)
            % The volume of each vertex: ones, unless the graph had volumes.
            values = gfb_mex('plan_volumes', self.Id);
        end

        function values = scales(self)
            % The volume that each coefficient resolves.
            values = gfb_mex('scales', self.Id);
        end

        function Q = levelOperator(self, level)
            % The sparse orthogonal matrix of matching number `level`.
            parts = gfb_mex('level_operator', self.Id, level);
            [offsets, columns, values] = parts{:};
            n = numel(offsets) - 1;
            Q = sparse(repelem((1:n)', diff(offsets)), columns, values, n, n);
        end

        function held = bytes(self)
            % The memory that the plan holds.
            held = gfb_mex('plan_bytes', self.Id);
        end

        function saved = save(self)
            % The plan as uint8 for gfb.Plan.load.
            saved = gfb_mex('plan_save', self.Id);
        end
    end

    methods (Access = private)
        function out = mapped(self, command, signals, varargin)
            out = reshape(gfb_mex(command, self.Id, gfb.internal.asColumns(self, signals), varargin{:}), size(signals));
        end
    end

    methods (Static)
        function plan = load(saved)
            % The plan that save gave.
            plan = gfb.Plan({'plan_load', saved});
        end
    end
end
