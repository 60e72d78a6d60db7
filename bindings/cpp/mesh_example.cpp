#include <gfb.hpp>

#include <array>
#include <cmath>
#include <iostream>

int main() {
    constexpr int m = 30, n = m * m;
    std::vector<std::array<double, 2>> points;
    std::vector<std::array<int, 4>> quads;
    std::vector<double> u;
    for (int v = 0; v < n; v++) {
        points.push_back({double(v % m), double(v / m)});
        u.push_back(std::sin(v % m / 5.0 + v / m / 7.0));
        if (v % m < m - 1 && v < n - m) quads.push_back({v, v + 1, v + m + 1, v + m});
    }
    auto graph = gfb::Graph::from_table_nodal(n, quads);
    graph.set_coordinates(points);

    const gfb::Plan plan(graph, gfb::Basis::smooth);
    std::cout << plan.terms_needed(u, 0.01) << " terms give 1% error\n";

    const gfb::Codec codec(graph);
    gfb::Series writer(codec), reader(codec);
    for (int step = 0; step < 10; step++) {
        for (double &value : u) value *= 0.99;
        const gfb::Bytes frame = writer.compress(u, gfb::Bound::absolute, 1e-3);
        const auto v = reader.decompress(frame);
        std::cout << frame.size() << " bytes, error " << std::abs(v[1] - u[1]) << '\n';
    }
}
