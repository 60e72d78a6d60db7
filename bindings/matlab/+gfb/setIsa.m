function setIsa(name)
% GFB.SETISA  Forces 'portable', 'avx2' or 'avx512' on later calls. The default is 'auto'.
gfb.internal.gateway('set_isa', gfb.internal.text(name));
end
