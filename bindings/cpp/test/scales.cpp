// The smooth basis, volumes, scales, spectra and automatic denoising.

#include "checks.hpp"

namespace {

// On a path of four, the wavelets compare 1 with 2, 4 with 8, and the two pairs.
template <class T> void test_volumes() {
    auto path = Graph::from_lattice({4});
    path.set_volumes({1, 3, 2, 2});
    const Plan plan = Plan::load(Plan(path, gfb::Basis::wavelet).save());
    const std::vector<T> u{1, 2, 4, 8}, twice{1, 2, 4, 8, 1, 2, 4, 8};
    EXPECT(plan.volumes() == Doubles{1, 3, 2, 2} && std::abs(energy(plan.forward(u)) - 173) < 1e-3);
    const auto scales = plan.scales();
    EXPECT(std::abs(scales[0] - 8) < 1e-12 && scales[2] < scales[1] && scales[3] < scales[1]);

    const double cut = (scales[1] + std::max(scales[2], scales[3])) / 2;
    EXPECT(gap(plan.filter_scales(u, {cut, cut}, {0, 1}), Doubles{1.75, 1.75, 6, 6}) < 1e-5);
    const auto [energies, terms] = plan.spectrum(twice, {0, cut, INFINITY}, 2);
    EXPECT(gap(energies, Doubles{33.5, 72.25}) < 1e-3 && terms[0] == 2 && terms[1] == 1);
    FAILS(GFB_ERROR_ARGUMENT, "2 and 1", plan.filter_scales(u, {1, 2}, {1}));
    FAILS(GFB_ERROR_ARGUMENT, "edges", plan.spectrum(u, {}));
    FAILS(GFB_ERROR_ARGUMENT, "volume", path.set_volumes({1, 0, 1, 1}));
}

template <class T> void test_smooth() {
    auto path = Graph::from_lattice({400});
    Doubles x(400);
    std::iota(x.begin(), x.end(), 0);
    path.set_coordinates(x, 1);
    const Plan plan(path, gfb::Basis::smooth);
    EXPECT(plan.basis() == gfb::Basis::smooth && plan.method() == gfb::Method::weighted);
    std::vector<T> clean, noisy, misses;
    for (const double at : x) {
        clean.push_back(T(std::sin(at / 40)));
        noisy.push_back(clean.back() + T(0.2 * std::sin(at * at)));
    }
    EXPECT(plan.error_curve(clean)[30] < Plan(path, gfb::Basis::wavelet).error_curve(clean)[30] / 4);
    const auto denoised = plan.denoise_auto(noisy);
    for (std::size_t v = 0; v < 400; v++) misses.push_back(denoised[v] - clean[v]);
    EXPECT(energy(misses) < 400 * 0.02 / 3);
}

} // namespace

int main() {
    test_volumes<double>();
    test_volumes<float>();
    test_smooth<double>();
    test_smooth<float>();
}
