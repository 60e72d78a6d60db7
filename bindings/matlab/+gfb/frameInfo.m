function info = frameInfo(bytes, first)
% GFB.FRAMEINFO  Size, Step and IsKey of the frame that starts at bytes(first), by default bytes(1).
%   Size is in bytes, and Step is the number of steps before this one.
if nargin < 2
    first = 1;
end
info = cell2struct(gfb.internal.gateway('frame_info', bytes, first), {'Size', 'Step', 'IsKey'}, 2);
end
