function varargout = gateway(varargin)
% Calls the MEX gateway where it may be missing: that is, without a live object at hand.
if exist('gfb_mex', 'file') ~= 3
    error('gfb:io', 'the gateway is not on the path; run gfb.compile(folder) once, and then addpath(folder)');
end
[varargout{1:nargout}] = gfb_mex(varargin{:});
end
