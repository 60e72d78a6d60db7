// Every call of release 1.0, against closed forms and each other.

#include "checks.hpp"

namespace {

template <class T>
constexpr bool move_only = std::is_nothrow_move_constructible_v<T> && std::is_nothrow_move_assignable_v<T> &&
                           !std::is_copy_constructible_v<T> && !std::is_copy_assignable_v<T>;
static_assert(move_only<Graph> && move_only<Plan> && move_only<Codec>);

template <class Indices> void test_graphs() {
    const auto path = Plan(Graph::from_lattice({4})).save();
    for (const Graph &graph : {Graph::from_csr(Indices{0, 1, 2, 3, 3}, Indices{1, 2, 3}),
                               Graph::from_csr(Indices{1, 2, 3, 4, 4}, Indices{2, 3, 4}, Doubles{1, -1, 1}, 1),
                               Graph::from_edges(4, Indices{0, 1, 2, 0}, Indices{1, 2, 3, 3}, Doubles{1, 1, 1, 0}),
                               Graph::from_mesh_nodal(4, Indices{0, 2, 4, 6}, Indices{0, 1, 1, 2, 2, 3}),
                               Graph::from_mesh_dual(6, Indices{0, 3, 6, 9, 12},
                                                     Indices{0, 1, 2, 1, 2, 3, 2, 3, 4, 3, 4, 5}, 2)}) {
        EXPECT(graph.size() == 4 && graph.edge_count() == 3 && Plan(graph).save() == path);
    }
    EXPECT(Plan(Graph::from_csr(Indices{0}, Indices{})).size() == 0);
    FAILS(GFB_ERROR_ARGUMENT, "empty", Graph::from_csr(Indices{}, Indices{}));
    FAILS(GFB_ERROR_ARGUMENT, "past the end", Graph::from_csr(Indices{0, 1, 2}, Indices{1}));
    FAILS(GFB_ERROR_ARGUMENT, "base", Graph::from_csr(Indices{1, 2, 3}, Indices{2, 1}));
    FAILS(GFB_ERROR_ARGUMENT, "2 and 1", Graph::from_edges(3, Indices{0, 1}, Indices{1, 2}, Doubles{1}));
}

void test_files() {
    std::ofstream("matrix.mtx") << "%%MatrixMarket matrix coordinate real general\n3 3 2\n2 1 5\n3 2 7\n";
    const auto signals = gfb::read_signals("matrix.mtx");
    EXPECT(signals.n == 3 && signals.count == 3 && signals.values == Doubles{0, 5, 0, 0, 0, 7, 0, 0, 0});
    EXPECT(Graph::read("matrix.mtx").edge_count() == 2);
    FAILS(GFB_ERROR_IO, "no such file", Graph::read("no such file"));
}

template <class T> void test_haar() {
    const Plan plan(Graph::from_lattice({4}), gfb::Basis::wavelet);
    const T u[] = {1, 2, 4, 8};
    std::array<T, 4> c{}, v{};
    plan.forward(u, c);
    EXPECT(gap(Doubles{std::abs(c[0]), std::abs(c[1])}, Doubles{7.5, 4.5}) < 1e-5);
    plan.filter_levels(u, v, Doubles{0, 1, 1});
    EXPECT(gap(v, Doubles{1.5, 1.5, 6, 6}) < 1e-5);
    EXPECT(gap(plan.level_energies(u), Doubles{8.5, 20.25, 56.25}) < 1e-4);
    plan.denoise(u, v, gfb::Threshold::hard, 3);
    EXPECT(gap(v, Doubles{1.5, 1.5, 6, 6}) < 1e-5);
    plan.denoise(u, v, gfb::Threshold::soft, 3);
    EXPECT(gap(v, Doubles{3, 3, 4.5, 4.5}) < 1e-5);

    const auto step = plan.level_operator<T>(0);
    double last_row = 0;
    for (auto at = std::size_t(step.offsets[3]); at < std::size_t(step.offsets[4]); at++) {
        last_row += step.values[at] * u[step.columns[at]];
    }
    EXPECT(std::abs(last_row - c[3]) < 1e-5);
    const auto pairs = plan.aggregates(0);
    EXPECT(pairs[0] == pairs[1] && pairs[2] == pairs[3] && pairs[0] + pairs[2] == 1);
    EXPECT(plan.levels() == 2 && plan.level_size(1) == 2 && plan.bytes() > 0);
    EXPECT(plan.basis() == gfb::Basis::wavelet && plan.method() == gfb::Method::weighted);
}

template <class T> void test_transforms(const Plan &plan) {
    const auto u = wave<T>(91);
    std::vector<T> c(91), v(91), pair(182);
    plan.forward(u, gfb::View(c.data(), c.size()));
    plan.inverse(c, v);
    EXPECT(std::abs(energy(c) / energy(u) - 1) < 1e-5 && gap(u, v) < 1e-5 && gap(u, c) > 1);

    for (std::size_t i = 0; i < 91; i++) pair[2 * i + 1] = u[i];
    const auto original = pair;
    plan.forward(pair, pair, {2, 2, 1});
    for (std::size_t i = 0; i < 91; i++) EXPECT(pair[2 * i] == 0 && std::abs(pair[2 * i + 1] - c[i]) < 1e-5);
    plan.inverse(pair, pair, {2, 2, 1});
    EXPECT(gap(pair, original) < 1e-5);
    for (const gfb::Batch batch : {gfb::Batch{2, 1, 92}, {3, 1, 91}, {1, 3, 0}, {2, INT64_MAX, INT64_MAX}}) {
        FAILS(GFB_ERROR_ARGUMENT, "past the end", plan.forward(pair, pair, batch));
    }
    FAILS(GFB_ERROR_ARGUMENT, "91 and 182", plan.forward(u, pair));
    FAILS(GFB_ERROR_ARGUMENT, "182", plan.forward(pair, pair));

    const auto [indices, values] = plan.terms(u, 9);
    for (std::size_t i = 0; i < 9; i++) EXPECT(std::abs(values[i] - c[std::size_t(indices[i])]) < 1e-5);
    plan.filter(u, v, 9);
    plan.from_terms(indices, values, c);
    EXPECT(gap(v, c) < 1e-5);
    const auto errors = plan.error_curve(u);
    EXPECT(std::abs(errors[9] * errors[9] - (1 - energy(v) / energy(u))) < 1e-5);
    EXPECT(plan.terms_needed(u, (errors[8] + errors[9]) / 2) == 9 && plan.estimate_threshold(u) > 0);
    FAILS(GFB_ERROR_ARGUMENT, "k must", plan.terms(u, -1));
    plan.basis_vector(90, v);
    EXPECT(plan.terms(v, 1).indices[0] == 90);

    std::vector<T> spikes(182);
    spikes[5] = spikes[91 + 5] = 1;
    const Plan best = plan.adapt(spikes, 2);
    EXPECT(best.basis() == gfb::Basis::adapted && best.terms_needed(gfb::View(spikes.data(), 91), 1e-4) == 1);
    auto saved = best.save();
    EXPECT(plan.with_choice(best.choice()).save() == saved && Plan::load(saved).save() == saved);
    saved.pop_back();
    FAILS(GFB_ERROR_CORRUPT, "", Plan::load(saved));
}

template <class T> void test_streams() {
    auto graph = Graph::from_lattice({91});
    const Codec plain(graph);
    graph.set_coordinates(wave<double>(182), 2);
    const Codec codec = Codec::load(Codec(graph).save());
    const auto u = wave<T>(91);
    std::vector<T> v(91);
    codec.decompress(codec.compress(u, Bound::absolute, 1e-2), v);
    EXPECT(0 < gap(u, v) && gap(u, v) <= 1e-2 && codec.size() == 91 && codec.bytes() > 0);
    codec.decompress(codec.compress(u, Bound::l2, 0), v);
    EXPECT(u == v);

    std::vector<T> field(273), restored(273);
    for (std::size_t i = 0; i < 91; i++) field[3 * i + 2] = i == 4 ? T(9.96921e36) : u[i];
    const auto stream = codec.compress(field, Bound::range, 1e-3, 9.96921e36, {2, 3});
    codec.decompress(stream, restored, {2, 3});
    EXPECT(gap(field, restored) < 1e-2);
    const auto info = gfb::stream_info(stream);
    EXPECT(info.n == 91 && info.mode == Bound::range && info.bound == 1e-3 && info.version > 0);
    EXPECT((info.value_type == gfb::ValueType::float32) == std::is_same_v<T, float>);
    FAILS(GFB_ERROR_MISMATCH, "", plain.decompress(stream, v));
    FAILS(GFB_ERROR_ARGUMENT, "index", codec.compress(field, Bound::range, 1e-3, gfb::no_fill, {3, 3}));
    FAILS(GFB_ERROR_ARGUMENT, "components", codec.decompress(stream, restored, {0, 2}));
    FAILS(GFB_ERROR_ARGUMENT, "dims", graph.set_coordinates(Doubles(183), 2));
}

void test_owners_and_settings() {
    const auto graph = Graph::from_lattice({5, 5});
    Plan first(graph, gfb::Basis::packet, gfb::Method::classic, 7), second(graph);
    EXPECT(first.save() != Plan(graph, gfb::Basis::packet, gfb::Method::classic).save());
    second = std::move(first);
    EXPECT(second.method() == gfb::Method::classic && first.get() == nullptr);
    FAILS(GFB_ERROR_ARGUMENT, "NULL", first.size());

    gfb::set_threads(3);
    gfb::set_isa(gfb::Isa::portable);
    EXPECT(gfb::threads() == 3 && gfb::isa() == gfb::Isa::portable);
    EXPECT(std::stoi(gfb::version()) == GFB_VERSION_MAJOR);
    FAILS(GFB_ERROR_ARGUMENT, "0", gfb::set_threads(0));
}

} // namespace

int main() {
    const Plan plan(Graph::from_lattice({7, 13}));
    test_graphs<Ints>();
    test_graphs<Longs>();
    test_files();
    test_haar<double>();
    test_haar<float>();
    test_transforms<double>(plan);
    test_transforms<float>(plan);
    test_streams<double>();
    test_streams<float>();
    test_owners_and_settings();
}
