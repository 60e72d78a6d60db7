function name = currentIsa()
% GFB.CURRENTISA  The instruction set that calls use.
name = gfb_mex('isa');
end
