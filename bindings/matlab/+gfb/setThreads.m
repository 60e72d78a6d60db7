function setThreads(count)
% GFB.SETTHREADS  Lets later calls use up to count threads. The default is 1.
gfb.internal.gateway('set_threads', count);
end
