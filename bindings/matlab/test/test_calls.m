function test_calls()
% Every call, against closed forms and each other.
test_graphs();
test_haar();
test_bad_input();
for className = {'double', 'single'}
    u = cast(sin((1:91)' / 9) + (1:91)' / 50, className{1});
    test_transforms(gfb.Plan(gfb.Graph.fromLattice([7 13])), u);
    test_streams(gfb.Graph.fromLattice([7 13]), u);
end
gfb.setThreads(3);
gfb.setIsa('portable');
assert(gfb.threads() == 3 && strcmp(gfb.currentIsa(), 'portable') && strncmp(gfb.version(), '1.', 2));
gfb.setThreads(1);
gfb.setIsa('auto');
end

function A = chain(n)
A = spdiags(ones(n, 2), [-1 1], n, n);
end

function saved = recipe(varargin)
plan = gfb.Plan(varargin{:});
saved = plan.save();
end

function test_graphs()
for source = {full(chain(6)), chain(6) > 0, triu(chain(6)) - speye(6), graph(1:5, 2:6), ...
              gfb.Graph.fromEdges(6, int32(1:5), 2:6), gfb.Graph.fromLattice([6 1]), ...
              gfb.Graph.fromMeshNodal(6, [1:5; 2:6]'), gfb.Graph.fromMeshDual(8, [1:6; 2:7; 3:8]', 2)}
    assert(isequal(recipe(source{1}), recipe(chain(6))));
end
lattice = gfb.Graph.fromLattice([3 5]);
assert(isequal(recipe(lattice), recipe(kron(speye(5), chain(3)) + kron(chain(5), speye(3)))));
assert(~isequal(recipe(lattice, 'Seed', 7), recipe(lattice)));
weighted = gfb.Graph(graph([1 2], [2 3], [0 2]));
mixed = gfb.Graph.fromMeshNodal(5, [1 2 3 NaN; 2 3 4 5]);
assert(isequal([weighted.Size, weighted.EdgeCount, mixed.EdgeCount], [3 1 8]));
empty = gfb.Plan(sparse(0, 0));
assert(isempty(empty.forward(zeros(0, 1))));

points = [0 0; 1 0; 0 1; 1 1];
located = gfb.Graph.fromMeshNodal(4, [1 2 3; 2 3 4]);
codecs = {gfb.Codec(triangulation([1 2 3; 2 3 4], points)), gfb.Codec(located)};
located.setCoordinates(points);
codecs{3} = gfb.Codec(located);
assert(isequal(save(codecs{1}), save(codecs{3})) && ~isequal(save(codecs{1}), save(codecs{2})));

name = tempname();
file = fopen(name, 'w');
fprintf(file, '%%%%MatrixMarket matrix coordinate real general\n3 3 2\n2 1 5\n3 2 7\n');
fclose(file);
read = gfb.Graph.read(name);
assert(read.EdgeCount == 2 && isequal(gfb.readSignals(name), [0 0 0; 5 0 0; 0 7 0]));
delete(name);
end

function test_haar()
plan = gfb.Plan(chain(4), 'Basis', 'wavelet');
u = [1; 2; 4; 8];
c = plan.forward(u);
near([abs(c(1:2)); sort(abs(c(3:4)))], [7.5; 4.5; [1; 4] / sqrt(2)]);
near(plan.filterLevels(u, [0 1 1]), [1.5; 1.5; 6; 6]);
near(plan.levelEnergies(u), [8.5; 20.25; 56.25]);
stepped = plan.levelOperator(1) * u;
near(stepped(3:4), c(3:4));
assert(isequal(sort(plan.aggregates(1)), [1; 1; 2; 2]) && plan.levelSize(1) == 2 && plan.bytes() > 0);
assert(isequal({plan.Size, plan.Levels, plan.Basis, plan.Method}, {4, 2, 'wavelet', 'weighted'}));
plan = gfb.Plan(chain(4), 'method', 'classic');
assert(strcmp(plan.Method, 'classic'));
end

function test_bad_input()
plan = gfb.Plan(chain(4));
fails(@() gfb.Graph.read('no %s%n such\n file'), 'gfb:io', 'no %s%n such');
fails(@() gfb.Graph(sparse(2, 3)), 'gfb:argument', 'square');
fails(@() gfb.Graph(1i * chain(3)), 'gfb:argument', 'real');
fails(@() gfb.Graph('text'), 'gfb:argument', 'char');
fails(@() gfb.Graph.fromEdges(3, [1 2], 2), 'gfb:argument', 'equally long');
fails(@() gfb.Graph.fromEdges(3, 1.5, 2), 'gfb:argument', 'whole');
fails(@() gfb.Plan(chain(4), 'Basis', 'fourier'), 'gfb:argument', 'wavelet');
fails(@() gfb.Plan(chain(4), 'Colour', 1), 'gfb:argument', 'Basis');
fails(@() gfb.Plan(struct()), 'gfb:argument', 'struct');
for signal = {ones(5, 1), ones(2, 2), ones(4, 1, 2), 1i * ones(4, 1), sparse(ones(4, 1)), int32(1:4), {1, 2, 3, 4}}
    fails(@() plan.forward(signal{1}), 'gfb:argument', 'signal');
end
fails(@() plan.filter(ones(4, 2), 1), 'gfb:argument', 'one signal');
fails(@() plan.filter([1 NaN 1 1], 1), 'gfb:argument', 'NaN');
fails(@() plan.terms(1:4, 1e15), 'gfb:argument', 'from 0 to 4');
fails(@() plan.aggregates(0), 'gfb:argument', 'from 1 to 2');
fails(@() plan.levelSize(2^32), 'gfb:argument', 'range');
fails(@() plan.fromTerms(5, 1), 'gfb:argument', 'from 1 to 4');
fails(@() gfb.Plan.load([1 2 3]), 'gfb:argument', 'uint8');
fails(@() gfb_mex(), 'gfb:argument', '+gfb');
fails(@() gfb_mex('forward', plan.Id), 'gfb:argument', '+gfb');
end

function test_transforms(plan, u)
n = plan.Size;
c = plan.forward(u);
assert(isa(c, class(u)));
near(norm(c), norm(u));
near(plan.inverse(c), u);
near(plan.forward(u'), c');
near(plan.forward([u, 2 * u]), [c, 2 * c]);
near(plan.inverse([c, -c]), [u, -u]);
near(plan.forward(plan.basisVector(n, class(u))), double((1:n)' == n));

[indices, values] = plan.terms(u, 9);
[~, order] = sort(abs(c), 'descend');
assert(isequal(indices, sort(order(1:9))));
near(plan.fromTerms(indices, values), plan.filter(u, 9));
errors = plan.errorCurve(u);
near(errors(10), norm(c(order(10:n))) / norm(u));
assert(plan.termsNeeded(u, mean(errors(9:10))) == 9);
assert(plan.estimateThreshold(u) > 0);
near(plan.estimateThreshold(2 * u), 2 * plan.estimateThreshold(u));
details = c(2:n);
near(plan.forward(plan.denoise(u, 'hard', 0.5)), [c(1); details .* (abs(details) > 0.5)]);
near(plan.forward(plan.denoise(u, 'soft', 0.5)), [c(1); sign(details) .* max(abs(details) - 0.5, 0)]);

spike = cast((1:n)' == 5, class(u));
best = plan.adapt([spike, 2 * spike]);
near(norm(best.forward(spike), 1), 1);
saved = best.save();
for same = {plan.withChoice(best.choice()), gfb.Plan.load(saved)}
    assert(strcmp(same{1}.Basis, 'adapted') && isequal(forward(same{1}, u), best.forward(u)));
end
fails(@() gfb.Plan.load(saved(1:end - 1)), 'gfb:corrupt', '');
end

function test_streams(lattice, u)
codec = gfb.Codec(lattice);
misses = @(mode, bound) double(codec.decompress(codec.compress(u, mode, bound))) - double(u);
assert(any(misses('absolute', 1e-2)) && norm(misses('absolute', 1e-2), Inf) <= 1e-2);
assert(norm(misses('range', 1e-3), Inf) <= 1e-3 * (max(u) - min(u)));
assert(norm(misses('l2', 1e-3)) <= 1e-3 * norm(u));
assert(~any(misses('absolute', 0)) && codec.Size == 91 && codec.bytes() > 0);

u(3) = 9.96921e36;
stream = codec.compress(u, 'range', 1e-3, 'Fill', 9.96921e36);
info = gfb.streamInfo(stream);
assert(isequal({info.Size, info.ValueType, info.Mode, info.Bound}, {91, class(u), 'range', 1e-3}));
loaded = gfb.Codec.load(codec.save());
restored = loaded.decompress(stream);
assert(isa(restored, class(u)) && norm(restored - u, Inf) < 1e-2);
fails(@() decompress(gfb.Codec(chain(91)), stream), 'gfb:mismatch', '');
fails(@() codec.decompress(stream(1:end - 1)), 'gfb:corrupt', '');
fails(@() codec.compress(u, 'absolute', -1), 'gfb:argument', 'bound');
end
