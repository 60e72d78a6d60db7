[x, y] = meshgrid(1:30);
u = sin(x(:) / 5 + y(:) / 7);
nodal = gfb.Graph.fromTableNodal(numel(u), delaunay(x(:), y(:)));
nodal.setCoordinates([x(:), y(:)]);

plan = gfb.Plan(nodal, 'Basis', 'smooth');
assert(norm(plan \ (plan * u) - u) < 1e-11);
fprintf('%d terms give 1%% error\n', plan.termsNeeded(u, 0.01));

codec = gfb.Codec(nodal);
writer = gfb.Series(codec);
reader = gfb.Series(codec);
for step = 1:10
    u = 0.99 * u;
    frame = writer.compress(u, 'absolute', 1e-3);
    fprintf('%d bytes, error %f\n', numel(frame), max(abs(reader.decompress(frame) - u)));
end
