#include <gfb.hpp>

#include <cmath>
#include <iostream>

int main() try {
    const auto graph = gfb::Graph::from_lattice({40, 50});
    std::vector<double> u(2000), v(2000);
    for (std::size_t i = 0; i < u.size(); i++) u[i] = std::sin(0.1 * double(i / 50 + i % 50));

    const gfb::Plan plan(graph, gfb::Basis::wavelet);
    plan.forward(u, v);
    plan.inverse(v, v);
    std::cout << plan.adapt(u).terms_needed(u, 0.05) << " terms give 5% error\n";

    const gfb::Codec codec(graph);
    const gfb::Bytes stream = codec.compress(u, gfb::Bound::absolute, 1e-4);
    codec.decompress(stream, v);
    std::cout << sizeof(double) * u.size() << " bytes became " << stream.size() << '\n';
} catch (const gfb::Error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
