function setThreads(count)
% GFB.SETTHREADS  Lets later calls use up to count threads. The default is 1.
gfb_mex('set_threads', count);
end
