classdef Adjoint
    % What plan' gives: the transpose of a plan's matrix.

    properties (SetAccess = private)
        Plan
    end

    methods
        function self = Adjoint(plan)
            self.Plan = plan;
        end

        function signals = mtimes(self, coeffs)
            gfb.internal.checkProduct(self, coeffs);
            signals = inverse(self.Plan, coeffs);
        end

        function coeffs = mldivide(self, signals)
            gfb.internal.checkProduct(self, signals);
            coeffs = forward(self.Plan, signals);
        end

        function plan = ctranspose(self)
            plan = self.Plan;
        end

        function plan = transpose(self)
            plan = self.Plan;
        end
    end
end
