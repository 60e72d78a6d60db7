function test_scales()
% The smooth basis, volumes, scales, spectra and automatic denoising.
test_volumes([1; 2; 4; 8]);
test_volumes(single([1; 2; 4; 8]));
test_smooth((0:399)');
end

% On a path of four, the wavelets compare 1 with 2, 4 with 8, and the two pairs.
function test_volumes(u)
chain = gfb.Graph.fromLattice(4);
chain.setVolumes([1 3 2 2]);
plan = gfb.Plan(chain, 'Basis', 'wavelet');
F = plan * eye(4);
near(F' * F, diag(plan.volumes()));
near([plan' * u, plan' \ u, plan.volumes()], [F' * u, F' \ u, [1; 3; 2; 2]]);
scales = plan.scales();
assert(abs(scales(1) - 8) < 1e-12 && all(scales(3:4) < scales(2)));

cut = (scales(2) + max(scales(3:4))) / 2;
near(plan.filterScales(u, [cut cut], [0 1]), [1.75; 1.75; 6; 6]);
[energies, terms] = plan.spectrum([u u], [0 cut Inf]);
near(cast([energies, terms], class(u)), [33.5 2; 72.25 1]);
fails(@() chain.setVolumes([1 0 1 1]), 'gfb:argument', 'volumes(2)');
fails(@() plan.filterScales(u, [1 2], 1), 'gfb:argument', 'equally long');
end

function test_smooth(x)
chain = gfb.Graph.fromLattice(400);
chain.setCoordinates(x);
plan = gfb.Plan(chain, 'Basis', 'smooth');
wavelets = gfb.Plan(chain, 'Basis', 'wavelet');
assert(strcmp(plan.Basis, 'smooth') && strcmp(plan.Method, 'weighted'));
clean = sin(x / 40);
noise = 0.2 * sin(x .^ 2);
assert(4 * norm(plan.filter(clean, 30) - clean) < norm(wavelets.filter(clean, 30) - clean));
assert(3 * norm(plan.denoiseAuto(clean + noise) - clean)^2 < norm(noise)^2);
end
