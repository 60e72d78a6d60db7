function test_series()
% Series, frames and the pointwise bound.
codec = gfb.Codec(gfb.Graph.fromLattice([7 13]));
test_run(codec, 'double');
test_run(codec, 'single');

u = state('single', 0);
u(5, 2) = 9.96921e36;
frame = compress(gfb.Series(codec, 2), u, 'range', 1e-3, 'Fill', 9.96921e36);
reader = gfb.Series(codec, 2, 'Interleaved', true);
fails(@() reader.decompress(frame, 'Shape', [91 2]), 'gfb:argument', 'a step has size [2 91]');
assert(max(max(abs(reader.decompress(frame) - u'))) < 1e-2);

u = 10 .^ (4 * sin((1:91)' / 9));
stream = codec.compress(u, 'pointwise', 0.01);
info = gfb.streamInfo(stream);
assert(strcmp(info.Mode, 'pointwise') && all(abs(codec.decompress(stream) - u) <= 0.01 * u));
end

function u = state(className, step)
u = cast(reshape(sin((1:182) / 9), 91, 2) * (1 + step / 100), className);
end

function test_run(codec, className)
writer = gfb.Series(codec, 2);
reader = gfb.Series(codec, 2);
seeker = gfb.Series(codec, 2);
file = uint8([]);
for step = 0:5
    if step == 4
        writer.restart();
    end
    file = [file; writer.compress(state(className, step), 'absolute', 1e-3)];
end
assert(writer.step() == 6 && writer.bytes() > 0);

at = 1;
for step = 0:5
    info = gfb.frameInfo(file, at);
    frame = file(at:at + info.Size - 1);
    v = reader.decompress(frame, 'Class', className);
    misses = double(v) - double(state(className, step));
    assert(info.Step == step && info.IsKey == (mod(step, 4) == 0) && isa(v, className) && norm(misses(:), Inf) <= 1e-3);
    if step == 2
        fails(@() seeker.decompress(frame), 'gfb:mismatch', '');
    elseif step >= 4
        assert(isequal(seeker.decompress(frame, 'Shape', [7 13 2]), reshape(double(v), 7, 13, 2)));
    end
    at = at + info.Size;
end
assert(at == numel(file) + 1);
fails(@() gfb.frameInfo(file(1:3)), 'gfb:corrupt', '');
end
