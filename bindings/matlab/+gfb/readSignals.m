function signals = readSignals(path)
% GFB.READSIGNALS  The matrix in a Matrix Market file, with one signal a column.
signals = gfb.internal.gateway('signals_read', gfb.internal.text(path));
end
