function count = threads()
% GFB.THREADS  How many threads a call may use.
count = gfb.internal.gateway('threads');
end
