function test_arguments()
% Operators, arrays of every shape, arrays of objects, tables of cells, and messages in M's terms.
lattice = gfb.Graph.fromLattice([3 5]);
U = sin((1:3)' + (1:5) / 2);
test_operators(gfb.Plan(lattice), U(:));
test_shapes(gfb.Plan(lattice), gfb.Codec(lattice), U);
test_object_arrays(lattice, U(:));
test_tables();
test_messages(gfb.Plan(lattice), U(:));
end

function test_operators(plan, u)
Q = plan * eye(15);
near(Q(4, :)', plan.basisVector(4));
near([plan * u, plan \ u, plan' * u, plan.' \ u, plan'' * u], [Q * u, Q \ u, Q' * u, Q' \ u, Q * u]);
fails(@() u' * plan, 'gfb:argument', 'p * u');
fails(@() plan' * plan * u, 'gfb:argument', 'p'' * (p * u)');
end

function test_shapes(plan, codec, U)
C = reshape(plan * U(:), 3, 5);
near(plan * U, C);
near(plan \ cat(3, C, 2 * C), cat(3, U, 2 * U));
near(plan.filter(U, 4), reshape(plan.filter(U(:), 4), 3, 5));
near(plan.levelEnergies(U), plan.levelEnergies(U(:)));
near(plan.adapt(U) * U, reshape(plan.adapt(U(:)) * U(:), 3, 5));
near(gfb.Plan.load(plan.save()) * U, C);
fails(@() plan * U', 'gfb:argument', 'of size [3 5], but the array has size [5 3]');

stream = codec.compress(U, 'absolute', 0);
assert(isequal(stream, codec.compress(U(:)', 'absolute', 0)) && isequal(codec.decompress(stream), U(:)));
assert(isequal(codec.decompress(stream, 'Shape', [3 5]), U));
assert(isequal(codec.decompress(stream, 'Shape', [1 15]), U(:)'));
fails(@() codec.decompress(stream, 'Shape', [4 4]), 'gfb:argument', '15 values');
end

function test_object_arrays(lattice, u)
plans(3) = gfb.Plan(lattice);
codecs(2) = gfb.Codec(lattice);
graphs(2) = lattice;
plans(1) = gfb.Plan(graphs(2), 'Basis', 'wavelet');
near(plans(1) \ (plans(1) * u), plans(3) \ (plans(3) * u));
assert(codecs(2).Size == 15 && strcmp(plans(1).Basis, 'wavelet'));
fails(@() forward(gfb.Plan(), u), 'gfb:argument', 'it is empty');
end

function test_tables()
edges = @(made) made.EdgeCount;
assert(edges(gfb.Graph.fromTableNodal(5, int32([1 2 3 4; 2 5 3 0]), 'Padding', 0)) == 8);
assert(edges(gfb.Graph.fromTableDual(5, [1 2 3 4; 2 5 3 -999], 2, 'Padding', -999)) == 1);
assert(edges(gfb.Graph.fromMeshNodal(5, {1:4, [2; 5; 3]})) == 8 && edges(gfb.Graph.fromMeshDual(5, {1:4, [2 5 3]}, 2)) == 1);
triangles = kron([1; 2; 4; 5], [1; 1]) + repmat([0 1 3; 1 4 3], 4, 1);
assert(edges(gfb.Graph.fromMeshNodal(9, triangles)) == 16);
fails(@() gfb.Graph.fromMeshNodal(9, triangles'), 'gfb:argument', 'a column for each cell');
assert(edges(gfb.Graph.fromMeshNodal(8, [1 2 3 3 4 5 6 6; 2 7 3 3 5 8 6 6])) == 24);
fails(@() gfb.Graph.fromTableNodal(9, triangles, 'Padding', 9), 'gfb:argument', 'no node');

xs = [0; 1; 3; 7];
chain = gfb.Graph.fromLattice(4);
chain.setCoordinates(xs);
assert(isequal(save(gfb.Codec(gfb.Graph.fromPoints(xs, 1))), save(gfb.Codec(chain))));
assert(edges(gfb.Graph.fromPoints(xs)) == 6);
end

function test_messages(plan, u)
fails(@() gfb.Graph.fromEdges(3, [1 2], [2 0]), 'gfb:argument', 'targets(2) is 0');
fails(@() gfb.Graph.fromMeshNodal(4, {1:3, [2 3 0]}), 'gfb:argument', 'cell 2 has node 0');
fails(@() gfb.Graph.fromMeshNodal(4, [1 2 3; 2 3 9]), 'gfb:argument', 'cell 2 has node 9');
fails(@() gfb.Graph(sparse([1 2], [2 3], [1 NaN], 3, 3)), 'gfb:argument', 'A(2, 3)');
fails(@() gfb.Graph.fromPoints([0 0; 1 NaN]), 'gfb:argument', 'coordinate 2 of ');
fails(@() gfb.Graph.fromPoints(rand(2, 10)), 'gfb:argument', 'a row of 1 to 3');
fails(@() plan.filter([u(1:9); NaN; u(11:15)], 1), 'gfb:argument', 'signal 1 is NaN at vertex 10;');
fails(@() plan.fromTerms([7 7], [1 1]), 'gfb:argument', 'indices(2) repeats the index 7');
end
