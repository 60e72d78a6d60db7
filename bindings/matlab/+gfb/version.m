function text = version()
% GFB.VERSION  The version of the loaded library.
text = gfb.internal.gateway('version');
end
