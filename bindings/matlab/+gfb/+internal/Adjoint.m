classdef Adjoint
    % What plan' gives: the transpose of a plan's matrix F. With volumes v, F' * F is diag(v).

    properties (SetAccess = private)
        Plan
    end

    methods
        function self = Adjoint(plan)
            self.Plan = plan;
        end

        function signals = mtimes(self, coeffs)
            gfb.internal.checkProduct(self, coeffs);
            signals = weighted(self, inverse(self.Plan, coeffs), 1);
        end

        function coeffs = mldivide(self, signals)
            gfb.internal.checkProduct(self, signals);
            coeffs = forward(self.Plan, weighted(self, signals, -1));
        end

        function plan = ctranspose(self)
            plan = self.Plan;
        end

        function plan = transpose(self)
            plan = self.Plan;
        end
    end

    methods (Access = private)
        function signals = weighted(self, signals, power)
            weights = volumes(self.Plan) .^ power;
            % A wrong size is left for the plan to explain.
            if any(weights ~= 1) && mod(numel(signals), numel(weights)) == 0
                signals = reshape(weights .* reshape(signals, numel(weights), []), size(signals));
            end
        end
    end
end
