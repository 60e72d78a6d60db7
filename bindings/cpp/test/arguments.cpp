// The types in which programs hold their arrays, tables of cells, and signals as results.

#include "checks.hpp"

#include <cstring>

namespace {

void test_indices() {
    using Sizes = std::vector<std::size_t>;
    const auto path = Plan(Graph::from_lattice({4})).save();
    const std::size_t four = 4;
    for (const Graph &graph : {Graph::from_csr(Sizes{0, 1, 2, 3, 3}, Sizes{1, 2, 3}),
                               Graph::from_csr(Sizes{0, 1, 2, 3, 3}, Ints{1, 2, 3}, std::vector<float>{1, 1, 1}),
                               Graph::from_csr({0, 1, 2, 3, 4}, {1, 2, 3, 0}, {1, 1, 1, 0}),
                               Graph::from_edges(4, std::vector<unsigned>{0, 1, 2}, std::vector<short>{1, 2, 3}),
                               Graph::from_edges(4, {1, 2, 3}, {2, 3, 4}, {}, 1),
                               Graph::from_mesh_nodal(4, {0, 2, 4, 6}, Sizes{0, 1, 1, 2, 2, 3}),
                               Graph::from_lattice(Sizes{4}), Graph::from_lattice({four}),
                               Graph::from_lattice({1, 4LL})}) {
        EXPECT(Plan(graph).save() == path);
    }
    FAILS(GFB_ERROR_ARGUMENT, "4294967297", Graph::from_edges(4, Sizes{0}, Sizes{(std::size_t(1) << 32) + 1}));
    FAILS(GFB_ERROR_ARGUMENT, "4294967295", Graph::from_edges(4, std::vector<unsigned>{~0u}, {1}));
    FAILS(GFB_ERROR_ARGUMENT, "", Graph::from_csr(Sizes{0, SIZE_MAX}, Sizes{0}));
}

void test_tables() {
    const std::vector<std::array<int, 3>> triangles{{0, 1, 2}, {1, 3, 2}};
    const std::size_t plain[2][3] = {{0, 1, 2}, {1, 3, 2}};
    const auto square = Plan(Graph::from_edges(4, {0, 0, 1, 1, 2}, {1, 2, 2, 3, 3})).save();
    for (const Graph &graph : {Graph::from_table_nodal(4, triangles), Graph::from_table_nodal(4, plain),
                               Graph::from_table_nodal(4, {{0, 1, 2}, {1, 3, 2}}),
                               Graph::from_table_nodal(4, Ints{0, 1, 2, 1, 3, 2}, 3),
                               Graph::from_table_nodal(4, {1, 2, 3, 0, 2, 4, 3, 0}, 4, {1, 0})}) {
        EXPECT(Plan(graph).save() == square);
    }
    const std::vector<Ints> mixed{{0, 1, 2, 3}, {1, 4, 2}};
    EXPECT(Graph::from_table_nodal(5, mixed).edge_count() == 8);
    EXPECT(Graph::from_table_dual(5, mixed, 2).edge_count() == 1);
    EXPECT(Graph::from_table_dual(6, Ints{0, 1, 2, 1, 3, 2, 3, 4, 5}, 3, 2).edge_count() == 1);
    EXPECT(Graph::from_table_dual(6, Longs{0, 1, 2, 1, 3, 2, 3, 4, 5}, 3, 1).edge_count() == 2);
    EXPECT(Graph::from_table_nodal(0, std::vector<Ints>{}).size() == 0);
    FAILS(GFB_ERROR_ARGUMENT, "width", Graph::from_table_nodal(4, Ints{0, 1, 2, 3}, 3));
    FAILS(GFB_ERROR_ARGUMENT, "node 3", Graph::from_table_nodal(3, triangles));
}

void test_points() {
    const std::vector<std::array<float, 2>> points{{0, 0}, {1, 0}, {3, 0}, {7, 0}};
    auto path = Graph::from_lattice({4});
    path.set_coordinates({0, 0, 1, 0, 3, 0, 7, 0}, 2);
    const auto saved = Codec(path).save();
    EXPECT(Codec(Graph::from_points(points, 1)).save() == saved);
    EXPECT(Codec(Graph::from_points(std::vector<float>{0, 0, 1, 0, 3, 0, 7, 0}, 2, 1)).save() == saved);
    path.set_coordinates(points);
    EXPECT(Codec(path).save() == saved && Graph::from_points(points).edge_count() == 6);
    FAILS(GFB_ERROR_ARGUMENT, "NaN", Graph::from_points(std::vector<Doubles>{{0, 0}, {1}}));
}

void test_results() {
    const Plan plan(Graph::from_lattice({4}), gfb::Basis::wavelet);
    const Doubles pairs{1.5, 1.5, 6, 6};
    const std::vector<float> u{1, 2, 4, 8};
    static_assert(std::is_same_v<decltype(plan.forward(u)), std::vector<float>>);
    const auto c = plan.forward({1, 2, 4, 8});
    EXPECT(gap(plan.inverse(c), u) < 1e-14 && gap(plan.filter(u, 2), pairs) < 1e-5);
    EXPECT(gap(plan.filter_levels(u, {0, 1, 1}), pairs) < 1e-5);
    EXPECT(gap(plan.denoise(u, gfb::Threshold::hard, 3), pairs) < 1e-5);
    EXPECT(gap(plan.from_terms({0, 1}, {c[0], c[1]}), pairs) < 1e-14);
    EXPECT(gap(plan.from_terms(Ints{0}, {1}), plan.basis_vector<float>(0)) < 1e-7);
}

template <class Stream> void test_bytes() {
    const auto as_stream = [](const gfb::Bytes &bytes) {
        Stream stream(bytes.size(), {});
        std::memcpy(stream.data(), bytes.data(), bytes.size());
        return stream;
    };
    const auto graph = Graph::from_lattice({91});
    const Codec codec = Codec::load(as_stream(Codec(graph).save()));
    const auto u = wave<float>(91);
    const Stream stream = as_stream(codec.compress(u, Bound::absolute, 0));
    auto v = codec.decompress(stream);
    EXPECT(v == Doubles(u.begin(), u.end()) && codec.decompress<float>(stream) == u);
    EXPECT(gfb::stream_info(stream).n == 91 && Plan::load(as_stream(Plan(graph).save())).size() == 91);
}

} // namespace

int main() {
    test_indices();
    test_tables();
    test_points();
    test_results();
    test_bytes<std::string>();
    test_bytes<std::vector<char>>();
    test_bytes<std::vector<std::byte>>();
}
