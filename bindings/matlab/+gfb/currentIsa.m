function name = currentIsa()
% GFB.CURRENTISA  The instruction set that calls use.
name = gfb.internal.gateway('isa');
end
