// gfb for C++17: move-only owners, contiguous containers in, exceptions out.
// gfb.h describes each call under the same name. Licence: MIT OR Apache-2.0.
//
// An array is anything contiguous with std::data and std::size, or a gfb::View of a pointer. Signals
// hold double or float, and a graph's indices 32- or 64-bit signed integers. A call that makes a
// signal writes it to an array that you pass, which may be the input. Other results are returned.

#ifndef GFB_HPP
#define GFB_HPP

#include "gfb.h"

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace gfb {

/// What a failed call throws. `what()` is gfb's message.
class Error : public std::runtime_error {
public:
    Error(gfb_status status, const std::string &message) : runtime_error(message), status_(status) {}
    /// One of GFB_ERROR_*.
    gfb_status status() const noexcept { return status_; }

private:
    gfb_status status_;
};

/// Borrowed memory as a container.
template <class T> class View {
public:
    View() = default;
    View(T *data, std::size_t size) noexcept : data_(data), size_(size) {}
    template <class Array, class Pointer = decltype(std::data(std::declval<Array &>())),
              class = std::enable_if_t<std::is_convertible_v<Pointer, T *>>>
    View(Array &&array) : data_(std::data(array)), size_(static_cast<std::size_t>(std::size(array))) {}
    T *data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }

private:
    T *data_ = nullptr;
    std::size_t size_ = 0;
};

using Bytes = std::vector<std::uint8_t>;

enum class Basis { packet = GFB_DEFAULT, wavelet = GFB_WAVELET, adapted = GFB_ADAPTED };
enum class Method { weighted = GFB_DEFAULT, classic = GFB_CLASSIC };
enum class Threshold { hard = GFB_THRESHOLD_HARD, soft = GFB_THRESHOLD_SOFT };
enum class Bound { absolute = GFB_BOUND_ABSOLUTE, range = GFB_BOUND_RANGE, l2 = GFB_BOUND_L2 };
enum class ValueType { float64 = GFB_TYPE_DOUBLE, float32 = GFB_TYPE_FLOAT };
enum class Isa {
    automatic = GFB_ISA_AUTO,
    portable = GFB_ISA_PORTABLE,
    avx2 = GFB_ISA_AVX2,
    avx512 = GFB_ISA_AVX512
};

/// Value i of signal s is at `s * distance + i * stride`.
struct Batch { std::int64_t count, stride, distance; };
/// One of `count` signals that are interleaved in an array.
struct Component { std::int64_t index = 0, count = 1; };
/// What a stream says of itself.
struct StreamInfo { std::int64_t n; ValueType value_type; Bound mode; double bound; int version; };
/// `count` signals of n values, one after another.
struct Signals { std::int64_t n, count; std::vector<double> values; };
/// Coefficients by index.
template <class T> struct Terms { std::vector<std::int64_t> indices; std::vector<T> values; };
/// A square matrix in compressed rows.
template <class T> struct SparseMatrix {
    std::vector<std::int64_t> offsets, columns;
    std::vector<T> values;
};

namespace detail {

template <class Array>
using Element = std::remove_cv_t<std::remove_pointer_t<decltype(std::data(std::declval<Array &>()))>>;

inline void check(gfb_status status) {
    if (status != GFB_OK) throw Error(status, gfb_last_error());
}

/// The C calls trust some lengths, which containers let us check.
inline void require(bool holds, const char *message) {
    if (!holds) throw Error(GFB_ERROR_ARGUMENT, message);
}

template <class Array> std::int64_t length(const Array &array) {
    return static_cast<std::int64_t>(std::size(array));
}

template <class A, class B> std::int64_t same_length(const A &a, const B &b) {
    if (length(a) == length(b)) return length(a);
    throw Error(GFB_ERROR_ARGUMENT, "two arrays must be equally long, but have " +
        std::to_string(length(a)) + " and " + std::to_string(length(b)) + " entries");
}

template <class T> std::vector<T> zeros(std::int64_t count) {
    return std::vector<T>(static_cast<std::size_t>(count));
}

/// Picks the twin of a C call that suits an array of reals.
template <class Array, class Double, class Float> auto by_real(Double for_double, Float for_float) {
    using T = Element<Array>;
    static_assert(std::is_same_v<T, double> || std::is_same_v<T, float>, "signals hold double or float");
    if constexpr (std::is_same_v<T, double>) return for_double; else return for_float;
}

/// Picks the twin of a C call that suits an array of indices.
template <class Array, class Wide, class Narrow> auto by_index(Wide wide, Narrow narrow) {
    if constexpr (sizeof(Element<Array>) == 8) return wide; else return narrow;
}

/// The cast lets `long` and `long long` both stand for int64_t; only the library reads through it.
template <class Array> auto indices(const Array &array) {
    using T = Element<const Array>;
    static_assert(std::is_integral_v<T> && std::is_signed_v<T> && (sizeof(T) == 4 || sizeof(T) == 8),
                  "indices are 32- or 64-bit signed integers");
    using Fixed = std::conditional_t<sizeof(T) == 8, std::int64_t, std::int32_t>;
    return reinterpret_cast<const Fixed *>(std::data(array));
}

/// The number of rows. A first offset other than `base` is left for the library to explain.
template <class Offsets, class Entries>
std::int64_t rows(const Offsets &offsets, const Entries &entries, int base) {
    require(length(offsets) > 0, "the offsets are empty; n rows take n + 1");
    const std::int64_t count = length(offsets) - 1;
    require(std::data(offsets)[0] != base || std::data(offsets)[count] <= length(entries) + base,
            "the last offset points past the end of the indices");
    return count;
}

template <class Entries> const double *weights_of(const Entries &entries, View<const double> weights) {
    if (weights.size() == 0) return nullptr;
    same_length(entries, weights);
    return weights.data();
}

/// The one result that a call writes through its last parameter.
template <class T, class Call, class... Arguments> T result(Call call, Arguments... arguments) {
    T value{};
    check(call(arguments..., &value));
    return value;
}

template <class Call, class Handle> Bytes bytes_of(Call call, Handle handle) {
    auto bytes = zeros<std::uint8_t>(result<std::int64_t>(call, handle, nullptr, 0));
    bytes.resize(static_cast<std::size_t>(result<std::int64_t>(call, handle, bytes.data(), length(bytes))));
    return bytes;
}

template <class Handle, void (*free_handle)(Handle *)> class Owner {
public:
    /// Holds nothing, as after a move. Calls on it throw.
    Owner() = default;
    /// Takes over a handle from the C API.
    explicit Owner(Handle *handle) noexcept : handle_(handle) {}
    /// The handle for the C API, which stays this object's.
    Handle *get() const noexcept { return handle_.get(); }

private:
    struct Free { void operator()(Handle *handle) const noexcept { free_handle(handle); } };
    std::unique_ptr<Handle, Free> handle_;
};

} // namespace detail

inline std::string version() { return gfb_version(); }
// These four concern the calling thread alone.
inline int threads() { return gfb_threads(); }
inline void set_threads(int count) { detail::check(gfb_set_threads(count)); }
inline Isa isa() { return static_cast<Isa>(gfb_isa()); }
inline void set_isa(Isa isa) { detail::check(gfb_set_isa(static_cast<std::int32_t>(isa))); }

inline Signals read_signals(const std::string &path) {
    Signals signals{};
    detail::check(gfb_signals_read(path.c_str(), nullptr, 0, &signals.n, &signals.count));
    auto &values = signals.values = detail::zeros<double>(signals.n * signals.count);
    detail::check(gfb_signals_read(path.c_str(), values.data(), detail::length(values), &signals.n,
                                   &signals.count));
    return signals;
}

class Graph : public detail::Owner<gfb_graph, gfb_graph_free> {
public:
    using Owner::Owner;

    template <class Offsets, class Neighbors>
    static Graph from_csr(const Offsets &offsets, const Neighbors &neighbors,
                          View<const double> weights = {}, int base = 0) {
        return make(detail::by_index<Offsets>(gfb_graph_from_csr, gfb_graph_from_csr_i32),
                    detail::rows(offsets, neighbors, base), detail::indices(offsets),
                    detail::indices(neighbors), detail::weights_of(neighbors, weights), base);
    }
    template <class Sources, class Targets>
    static Graph from_edges(std::int64_t n, const Sources &sources, const Targets &targets,
                            View<const double> weights = {}, int base = 0) {
        return make(detail::by_index<Sources>(gfb_graph_from_edges, gfb_graph_from_edges_i32), n,
                    detail::same_length(sources, targets), detail::indices(sources),
                    detail::indices(targets), detail::weights_of(sources, weights), base);
    }
    /// Row-major: the last axis varies fastest.
    static Graph from_lattice(const std::vector<std::int64_t> &shape) {
        return make(gfb_graph_from_lattice, shape.data(), static_cast<std::int32_t>(shape.size()));
    }
    template <class Eptr, class Eind>
    static Graph from_mesh_nodal(std::int64_t nodes, const Eptr &eptr, const Eind &eind, int base = 0) {
        return make(detail::by_index<Eptr>(gfb_graph_from_mesh_nodal, gfb_graph_from_mesh_nodal_i32),
                    detail::rows(eptr, eind, base), nodes, detail::indices(eptr), detail::indices(eind), base);
    }
    template <class Eptr, class Eind>
    static Graph from_mesh_dual(std::int64_t nodes, const Eptr &eptr, const Eind &eind, int common,
                                int base = 0) {
        return make(detail::by_index<Eptr>(gfb_graph_from_mesh_dual, gfb_graph_from_mesh_dual_i32),
                    detail::rows(eptr, eind, base), nodes, detail::indices(eptr), detail::indices(eind),
                    common, base);
    }
    static Graph read(const std::string &path) { return make(gfb_graph_read, path.c_str()); }

    /// `xyz` runs x0 y0 x1 y1 ...
    void set_coordinates(View<const double> xyz, int dims) {
        detail::require(dims > 0 && detail::length(xyz) % dims == 0, "xyz must hold dims values a vertex");
        detail::check(gfb_graph_set_coordinates(get(), xyz.data(), detail::length(xyz) / dims, dims));
    }
    std::int64_t size() const { return detail::result<std::int64_t>(gfb_graph_size, get()); }
    std::int64_t edge_count() const { return detail::result<std::int64_t>(gfb_graph_edge_count, get()); }

private:
    template <class... Call> static Graph make(Call... call) {
        return Graph(detail::result<gfb_graph *>(call...));
    }
};

class Plan : public detail::Owner<gfb_plan, gfb_free> {
public:
    using Owner::Owner;

    explicit Plan(const Graph &graph, Basis basis = Basis::packet, Method method = Method::weighted,
                  std::int64_t seed = 0)
        : Plan(make(gfb_build, graph.get(), static_cast<int>(basis) | static_cast<int>(method), seed)) {}

    static Plan load(View<const std::uint8_t> saved) {
        return make(gfb_plan_load, saved.data(), detail::length(saved));
    }
    Bytes save() const { return detail::bytes_of(gfb_plan_save, get()); }

    std::int64_t size() const { return detail::result<std::int64_t>(gfb_plan_size, get()); }
    std::int64_t bytes() const { return detail::result<std::int64_t>(gfb_plan_bytes, get()); }
    Method method() const { return static_cast<Method>(flags() & ~basis_flags); }
    Basis basis() const { return static_cast<Basis>(flags() & basis_flags); }
    int levels() const { return detail::result<std::int32_t>(gfb_plan_levels, get()); }
    std::int64_t level_size(int level) const {
        return detail::result<std::int64_t>(gfb_plan_level_size, get(), level);
    }
    std::vector<std::int64_t> aggregates(int level) const {
        auto aggregate = detail::zeros<std::int64_t>(size());
        detail::check(gfb_aggregates(get(), level, aggregate.data(), size()));
        return aggregate;
    }
    template <class T = double> SparseMatrix<T> level_operator(int level) const {
        const auto call = detail::by_real<View<T>>(gfb_level_operator, gfb_level_operator_f32);
        const auto n = level_size(level);
        auto count = detail::result<std::int64_t>(call, get(), level, nullptr, n, nullptr, nullptr, 0);
        SparseMatrix<T> matrix{detail::zeros<std::int64_t>(n + 1), detail::zeros<std::int64_t>(count),
                               detail::zeros<T>(count)};
        detail::check(call(get(), level, matrix.offsets.data(), n, matrix.columns.data(),
                           matrix.values.data(), count, &count));
        return matrix;
    }

    template <class In, class Out> void forward(const In &signal, Out &&coeffs) const {
        map(gfb_forward, gfb_forward_f32, signal, coeffs);
    }
    template <class In, class Out> void inverse(const In &coeffs, Out &&signal) const {
        map(gfb_inverse, gfb_inverse_f32, coeffs, signal);
    }
    template <class In, class Out> void forward(const In &signals, Out &&coeffs, Batch batch) const {
        map_batch(detail::by_real<In>(gfb_forward_batch, gfb_forward_batch_f32), signals, coeffs, batch);
    }
    template <class In, class Out> void inverse(const In &coeffs, Out &&signals, Batch batch) const {
        map_batch(detail::by_real<In>(gfb_inverse_batch, gfb_inverse_batch_f32), coeffs, signals, batch);
    }
    template <class Out> void basis_vector(std::int64_t index, Out &&vector) const {
        const auto call = detail::by_real<Out>(gfb_basis_vector, gfb_basis_vector_f32);
        detail::check(call(get(), index, std::data(vector), detail::length(vector)));
    }

    template <class In, class Out> void filter(const In &signal, Out &&filtered, std::int64_t k) const {
        map(gfb_filter, gfb_filter_f32, signal, filtered, k);
    }
    template <class In> Terms<detail::Element<In>> terms(const In &signal, std::int64_t k) const {
        detail::require(0 <= k && k <= detail::length(signal), "k must be from 0 to the signal's length");
        Terms<detail::Element<In>> kept{detail::zeros<std::int64_t>(k), detail::zeros<detail::Element<In>>(k)};
        measure(gfb_terms, gfb_terms_f32, signal, kept.indices.data(), kept.values.data(), k);
        return kept;
    }
    template <class Values, class Out>
    void from_terms(View<const std::int64_t> indices, const Values &values, Out &&signal) const {
        const auto call = detail::by_real<Values>(gfb_from_terms, gfb_from_terms_f32);
        detail::check(call(get(), indices.data(), std::data(values), detail::same_length(indices, values),
                           std::data(signal), detail::length(signal)));
    }
    template <class In> std::int64_t terms_needed(const In &signal, double error) const {
        std::int64_t k = 0;
        measure(gfb_terms_needed, gfb_terms_needed_f32, signal, error, &k);
        return k;
    }
    template <class In> std::vector<detail::Element<In>> error_curve(const In &signal) const {
        auto errors = detail::zeros<detail::Element<In>>(size() + 1);
        measure(gfb_error_curve, gfb_error_curve_f32, signal, errors.data(), detail::length(errors));
        return errors;
    }

    template <class In, class Out>
    void filter_levels(const In &signal, Out &&filtered, View<const double> gains) const {
        map(gfb_filter_levels, gfb_filter_levels_f32, signal, filtered, gains.data(), detail::length(gains));
    }
    template <class In> std::vector<double> level_energies(const In &signal) const {
        auto energies = detail::zeros<double>(levels() + 1);
        measure(gfb_level_energies, gfb_level_energies_f32, signal, energies.data(), detail::length(energies));
        return energies;
    }
    template <class In> double estimate_threshold(const In &signal) const {
        double threshold = 0;
        measure(gfb_estimate_threshold, gfb_estimate_threshold_f32, signal, &threshold);
        return threshold;
    }
    template <class In, class Out>
    void denoise(const In &signal, Out &&denoised, Threshold mode, double threshold) const {
        map(gfb_denoise, gfb_denoise_f32, signal, denoised, static_cast<std::int32_t>(mode), threshold);
    }

    /// The best basis for `count` signals stored one after another.
    template <class In> Plan adapt(const In &signals, std::int64_t count = 1) const {
        detail::require(count > 0 && detail::length(signals) % count == 0,
                        "the array must hold count signals, and count must be 1 or more");
        return make(detail::by_real<In>(gfb_adapt, gfb_adapt_f32), get(), std::data(signals),
                    detail::length(signals) / count, count);
    }
    Bytes choice() const { return detail::bytes_of(gfb_choice, get()); }
    Plan with_choice(View<const std::uint8_t> choice) const {
        return make(gfb_with_choice, get(), choice.data(), detail::length(choice));
    }

private:
    static constexpr int basis_flags = GFB_WAVELET | GFB_ADAPTED;
    int flags() const { return detail::result<std::int32_t>(gfb_plan_flags, get()); }

    template <class... Call> static Plan make(Call... call) {
        return Plan(detail::result<gfb_plan *>(call...));
    }
    template <class Double, class Float, class In, class... Rest>
    void measure(Double for_double, Float for_float, const In &signal, Rest... rest) const {
        const auto call = detail::by_real<In>(for_double, for_float);
        detail::check(call(get(), std::data(signal), detail::length(signal), rest...));
    }
    template <class Double, class Float, class In, class Out, class... Rest>
    void map(Double for_double, Float for_float, const In &in, Out &out, Rest... rest) const {
        const auto call = detail::by_real<In>(for_double, for_float);
        detail::check(call(get(), std::data(in), std::data(out), detail::same_length(in, out), rest...));
    }
    template <class Call, class In, class Out>
    void map_batch(Call call, const In &in, Out &out, Batch batch) const {
        const std::int64_t n = size(), last = detail::same_length(in, out) - 1;
        // The library refuses negative layouts. Dividing keeps the check from overflowing.
        if (n > 0 && batch.count > 0 && batch.stride > 0 && batch.distance >= 0) {
            const bool one_fits = last >= 0 && n - 1 <= last / batch.stride;
            detail::require(one_fits && (batch.distance == 0 ||
                                batch.count - 1 <= (last - (n - 1) * batch.stride) / batch.distance),
                            "the batch reaches past the end of the arrays");
        }
        detail::check(call(get(), std::data(in), std::data(out), n, batch.count, batch.stride, batch.distance));
    }
};

/// The `fill` of a signal that has no fill value.
inline constexpr double no_fill = std::numeric_limits<double>::quiet_NaN();

class Codec : public detail::Owner<gfb_codec, gfb_codec_free> {
public:
    using Owner::Owner;

    explicit Codec(const Graph &graph)
        : Owner(detail::result<gfb_codec *>(gfb_codec_build, graph.get(), GFB_DEFAULT)) {}

    static Codec load(View<const std::uint8_t> saved) {
        return Codec(detail::result<gfb_codec *>(gfb_codec_load, saved.data(), detail::length(saved)));
    }
    Bytes save() const { return detail::bytes_of(gfb_codec_save, get()); }

    std::int64_t size() const { return detail::result<std::int64_t>(gfb_codec_size, get()); }
    std::int64_t bytes() const { return detail::result<std::int64_t>(gfb_codec_bytes, get()); }

    /// `fill` is rounded to the signal's type.
    template <class In>
    Bytes compress(const In &signal, Bound mode, double bound, double fill = no_fill,
                   Component component = {}) const {
        const auto [start, n] = locate(signal, component);
        const auto capacity = detail::result<std::int64_t>(gfb_compress_bound, n);
        // Left uninitialised, so that only the pages that the stream needs are touched.
        const std::unique_ptr<std::uint8_t[]> room(new std::uint8_t[static_cast<std::size_t>(capacity)]);
        const auto written = detail::result<std::int64_t>(
            detail::by_real<In>(gfb_compress_strided, gfb_compress_strided_f32), get(), start, n,
            component.count, static_cast<detail::Element<In>>(fill), static_cast<std::int32_t>(mode), bound,
            room.get(), capacity);
        return Bytes(room.get(), room.get() + written);
    }
    template <class Out>
    void decompress(View<const std::uint8_t> stream, Out &&signal, Component component = {}) const {
        const auto [start, n] = locate(signal, component);
        const auto call = detail::by_real<Out>(gfb_decompress_strided, gfb_decompress_strided_f32);
        detail::check(call(get(), stream.data(), detail::length(stream), start, n, component.count));
    }

private:
    template <class Array>
    static auto locate(Array &array, Component component) -> std::pair<decltype(std::data(array)), std::int64_t> {
        detail::require(0 <= component.index && component.index < component.count,
                        "a component's index must be from 0 to its count - 1");
        detail::require(detail::length(array) % component.count == 0,
                        "the array must hold count components a vertex");
        const std::int64_t n = detail::length(array) / component.count;
        return {std::data(array) + (n > 0 ? component.index : 0), n};
    }
};

inline StreamInfo stream_info(View<const std::uint8_t> stream) {
    std::int64_t n = 0;
    std::int32_t value_type = 0, mode = 0, format = 0;
    double bound = 0;
    detail::check(gfb_stream_info(stream.data(), detail::length(stream), &n, &value_type, &mode, &bound, &format));
    return {n, static_cast<ValueType>(value_type), static_cast<Bound>(mode), bound, format};
}

} // namespace gfb

#endif // GFB_HPP
