[x, y] = meshgrid(linspace(0, 1, 40));
xy = [x(:), y(:)];
u = sin(4 * xy(:, 1)) .* xy(:, 2);
nodal = gfb.Graph.fromMeshNodal(size(xy, 1), delaunay(x(:), y(:)));
nodal.setCoordinates(xy);

plan = gfb.Plan(nodal);    % or of a sparse matrix, a graph or a triangulation
c = plan.forward(u);
assert(norm(plan.inverse(c) - u) < 1e-12);
best = plan.adapt(u);
fprintf('100 terms: relative error %.3f\n', norm(best.filter(u, 100) - u) / norm(u));

codec = gfb.Codec(nodal);
stream = codec.compress(u, 'absolute', 1e-4);
assert(max(abs(codec.decompress(stream) - u)) <= 1e-4);
fprintf('%d bytes became %d\n', 8 * numel(u), numel(stream));
