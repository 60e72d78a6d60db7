// Series, frames and the pointwise bound.

#include "checks.hpp"

namespace {

using gfb::Series;
constexpr std::size_t n = 91;

// Two layers, one after the other.
template <class T> std::vector<T> state(int step) {
    auto u = wave<T>(2 * n);
    for (T &value : u) value *= T(1 + 0.01 * step);
    return u;
}

template <class T> void test_run(const Codec &codec) {
    Series writer(codec, 2), reader(codec, 2), seeker(codec, 2);
    gfb::Bytes file;
    for (int step = 0; step < 6; step++) {
        if (step == 4) writer.restart();
        const auto frame = writer.compress(state<T>(step), Bound::absolute, 1e-3);
        file.insert(file.end(), frame.begin(), frame.end());
    }
    EXPECT(writer.step() == 6 && writer.bytes() > 0);

    std::size_t at = 0;
    for (int step = 0; step < 6; step++) {
        const auto info = gfb::frame_info({file.data() + at, file.size() - at});
        const gfb::View frame(file.data() + at, std::size_t(info.size));
        EXPECT(info.step == step && info.is_key == (step % 4 == 0));
        const auto v = reader.decompress<T>(frame);
        EXPECT(0 < gap(v, state<T>(step)) && gap(v, state<T>(step)) <= 1e-3);
        if (step == 2) FAILS(GFB_ERROR_MISMATCH, "", seeker.decompress(frame));
        if (step >= 4) EXPECT(gap(seeker.decompress(frame), v) == 0);
        at += frame.size();
    }
    EXPECT(at == file.size());
    FAILS(GFB_ERROR_CORRUPT, "", gfb::frame_info({file.data(), 3}));
    FAILS(GFB_ERROR_ARGUMENT, "91", writer.compress(wave<T>(n), Bound::absolute, 0));
    FAILS(GFB_ERROR_ARGUMENT, "NULL", Series().step());
}

template <class T> void test_strides_and_fill(const Codec &codec) {
    auto u = state<T>(0);
    u[n + 4] = T(9.96921e36);
    const auto frame = Series(codec, 2).compress(u, Bound::range, 1e-3, 9.96921e36);
    Series reader(codec, 2);
    reader.set_strides(3, 1);
    FAILS(GFB_ERROR_ARGUMENT, "past the end", reader.decompress(frame));
    std::vector<T> columns(3 * n, 7);
    reader.decompress(frame, columns);
    for (std::size_t v = 0; v < n; v++) {
        EXPECT(gap(Doubles{columns[3 * v], columns[3 * v + 1], columns[3 * v + 2]}, Doubles{u[v], u[n + v], 7}) < 1e-2);
    }
}

void test_pointwise(const Codec &codec) {
    auto u = wave<double>(n);
    for (double &value : u) value = std::pow(10, -4 * value);
    const auto stream = codec.compress(u, Bound::pointwise, 0.01);
    const auto v = codec.decompress(stream);
    EXPECT(gfb::stream_info(stream).mode == Bound::pointwise && u != v);
    for (std::size_t i = 0; i < n; i++) EXPECT(std::abs(v[i] - u[i]) <= 0.01 * u[i]);
}

} // namespace

int main() {
    const Codec codec(Graph::from_lattice({7, 13}));
    test_run<double>(codec);
    test_run<float>(codec);
    test_strides_and_fill<double>(codec);
    test_strides_and_fill<float>(codec);
    test_pointwise(codec);
}
