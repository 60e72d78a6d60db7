function info = streamInfo(stream)
% GFB.STREAMINFO  What a stream says of itself: Size, ValueType, Mode, Bound and Version.
info = cell2struct(gfb.internal.gateway('stream_info', stream), {'Size', 'ValueType', 'Mode', 'Bound', 'Version'}, 2);
end
