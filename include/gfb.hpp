// gfb for C++17: move-only owners, contiguous containers in, exceptions out.
// gfb.h describes each call under the same name. Licence: MIT OR Apache-2.0.
//
// An array is anything contiguous with std::data and std::size, a gfb::View of a pointer, or a braced
// list. Signals hold double or float. Indices, coordinates, weights and gains may have any type that
// suits them, and bytes may be char, unsigned char or std::byte. A call that makes a signal returns it,
// or writes it to an array that you pass, which may be the input.

#ifndef GFB_HPP
#define GFB_HPP

#include "gfb.h"

#include <cstddef>
#include <cstdint>
#include <initializer_list>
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

enum class Basis { packet = GFB_DEFAULT, wavelet = GFB_WAVELET, adapted = GFB_ADAPTED, smooth = GFB_SMOOTH };
enum class Method { weighted = GFB_DEFAULT, classic = GFB_CLASSIC };
enum class Threshold { hard = GFB_THRESHOLD_HARD, soft = GFB_THRESHOLD_SOFT };
enum class Bound {
    absolute = GFB_BOUND_ABSOLUTE,
    range = GFB_BOUND_RANGE,
    l2 = GFB_BOUND_L2,
    pointwise = GFB_BOUND_POINTWISE
};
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
/// How a table of cells numbers its nodes, and which entry stands for none.
struct Numbering { int base = 0; std::int64_t padding = -1; };
/// What a stream says of itself.
struct StreamInfo { std::int64_t n; ValueType value_type; Bound mode; double bound; int version; };
/// What a frame says of itself. The next frame starts `size` bytes on.
struct FrameInfo { std::int64_t size, step; bool is_key; };
/// `count` signals of n values, one after another.
struct Signals { std::int64_t n, count; std::vector<double> values; };
/// Coefficients by index.
template <class T> struct Terms { std::vector<std::int64_t> indices; std::vector<T> values; };
/// For each bin of scale: the energy of all signals, and how many coefficients of one signal lie in it.
struct Spectrum { std::vector<double> energies; std::vector<std::int64_t> terms; };
/// A square matrix in compressed rows.
template <class T> struct SparseMatrix {
    std::vector<std::int64_t> offsets, columns;
    std::vector<T> values;
};

namespace detail {

template <class Array>
using Element = std::remove_cv_t<std::remove_pointer_t<decltype(std::data(std::declval<Array &>()))>>;

template <class T, class = void> inline constexpr bool is_array = false;
template <class T> inline constexpr bool is_array<T, std::void_t<Element<T>>> = true;

template <class T> inline constexpr bool is_byte =
    std::is_same_v<T, std::byte> || (std::is_integral_v<T> && sizeof(T) == 1 && !std::is_same_v<T, bool>);

// What a braced list stands for, where a template cannot deduce it.
using Reals = std::initializer_list<double>;
using Integers = std::initializer_list<std::int64_t>;
using Cells = std::initializer_list<Integers>;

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

/// An array that a call reads as T: borrowed where it holds that, and otherwise converted.
template <class T> class Input {
    template <class From> static constexpr bool suits =
        sizeof(T) == 1 ? is_byte<From> : std::is_integral_v<T> ? std::is_integral_v<From> : std::is_arithmetic_v<From>;

public:
    Input() = default;
    Input(const T *data, std::size_t size) : borrowed_(data, size) {}
    Input(std::initializer_list<T> list) : converted_(list) {}
    template <class Array, class From = Element<const Array>, class = std::enable_if_t<suits<From>>>
    Input(const Array &array) {
        // Only the library reads through the cast, so `long long` may stand for int64_t. An unsigned
        // value that turns negative is out of range either way.
        if constexpr (sizeof(From) == sizeof(T) && std::is_floating_point_v<From> == std::is_floating_point_v<T>) {
            borrowed_ = {reinterpret_cast<const T *>(std::data(array)), static_cast<std::size_t>(std::size(array))};
        } else {
            converted_.reserve(static_cast<std::size_t>(std::size(array)));
            for (std::int64_t at = 0; at < length(array); at++) converted_.push_back(static_cast<T>(std::data(array)[at]));
        }
    }
    const T *data() const noexcept { return converted_.empty() ? borrowed_.data() : converted_.data(); }
    std::size_t size() const noexcept { return converted_.empty() ? borrowed_.size() : converted_.size(); }

private:
    View<const T> borrowed_;
    std::vector<T> converted_;
};

using Doubles = Input<double>;
using Stored = Input<std::uint8_t>;

/// Arrays of signed 32-bit indices go to the library as they are, and all others as int64_t.
template <class... Arrays>
inline constexpr bool narrow = (... && (std::is_signed_v<Element<const Arrays>> && sizeof(Element<const Arrays>) == 4));
template <class... Arrays> using Indices = Input<std::conditional_t<narrow<Arrays...>, std::int32_t, std::int64_t>>;

/// Picks the twin of a C call that suits arrays of indices.
template <class... Arrays, class Wide, class Narrow> auto by_index(Wide for_wide, Narrow for_narrow) {
    if constexpr (narrow<Arrays...>) return for_narrow; else return for_wide;
}

/// The number of rows. A first offset other than `base` is left for the library to explain.
template <class Index> std::int64_t rows(const Input<Index> &offsets, const Input<Index> &entries, int base) {
    require(length(offsets) > 0, "the offsets are empty; n rows take n + 1");
    const std::int64_t count = length(offsets) - 1;
    require(offsets.data()[0] != base || offsets.data()[count] <= length(entries) + base,
            "the last offset points past the end of the indices");
    return count;
}

template <class Entries> const double *weights_of(const Entries &entries, const Doubles &weights) {
    if (weights.size() == 0) return nullptr;
    same_length(entries, weights);
    return weights.data();
}

/// An array of arrays, as rows of one width.
template <class T> struct Table {
    std::vector<T> entries;
    std::int64_t width = 0;

    template <class Rows> Table(const Rows &rows, T padding) {
        const auto *first = std::data(rows), *last = first + length(rows);
        static_assert(std::is_floating_point_v<T> || std::is_integral_v<Element<decltype(*first)>>, "nodes are integers");
        for (auto row = first; row != last; ++row) width = length(*row) > width ? length(*row) : width;
        entries.assign(static_cast<std::size_t>(length(rows) * width), padding);
        for (auto row = first; row != last; ++row) {
            T *to = entries.data() + (row - first) * width;
            for (std::int64_t at = 0; at < length(*row); at++) to[at] = static_cast<T>(std::data(*row)[at]);
        }
    }
};

template <class Rows> using IfRows = std::enable_if_t<is_array<Element<const Rows>>, int>;

/// A point that is shorter than the others gets NaN, which the library refuses.
template <class Points> Table<double> table_of_points(const Points &points) {
    Table<double> table(points, std::numeric_limits<double>::quiet_NaN());
    if (length(points) == 0) table.width = 1;
    return table;
}

inline std::int64_t point_count(const Doubles &xyz, int dims) {
    require(dims > 0 && length(xyz) % dims == 0, "xyz must hold dims values a vertex");
    return length(xyz) / dims;
}

/// A new signal of the type and length of `in`, which `write` fills.
template <class In, class Write> std::vector<Element<In>> like(const In &in, Write write) {
    auto out = zeros<Element<In>>(length(in));
    write(out);
    return out;
}

/// Whether `length` values hold a batch. The library refuses negative layouts. Dividing avoids overflow.
inline bool fits(std::int64_t n, Batch batch, std::int64_t length) {
    if (n <= 0 || batch.count <= 0 || batch.stride <= 0 || batch.distance < 0) return true;
    const std::int64_t last = length - 1;
    return last >= 0 && n - 1 <= last / batch.stride &&
           (batch.distance == 0 || batch.count - 1 <= (last - (n - 1) * batch.stride) / batch.distance);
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

/// What a call that ends in a buffer, its capacity and a size writes.
template <class... Call> Bytes packed(std::int64_t capacity, Call... call) {
    // Left uninitialised, so that only the pages that the bytes need are touched.
    const std::unique_ptr<std::uint8_t[]> room(new std::uint8_t[static_cast<std::size_t>(capacity)]);
    return Bytes(room.get(), room.get() + result<std::int64_t>(call..., room.get(), capacity));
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

    template <class Offsets = detail::Integers, class Neighbors = detail::Integers>
    static Graph from_csr(const Offsets &offsets, const Neighbors &neighbors, const detail::Doubles &weights = {},
                          int base = 0) {
        const detail::Indices<Offsets, Neighbors> starts(offsets), ends(neighbors);
        return make(detail::by_index<Offsets, Neighbors>(gfb_graph_from_csr, gfb_graph_from_csr_i32),
                    detail::rows(starts, ends, base), starts.data(), ends.data(), detail::weights_of(ends, weights), base);
    }
    template <class Sources = detail::Integers, class Targets = detail::Integers>
    static Graph from_edges(std::int64_t n, const Sources &sources, const Targets &targets,
                            const detail::Doubles &weights = {}, int base = 0) {
        const detail::Indices<Sources, Targets> from(sources), to(targets);
        return make(detail::by_index<Sources, Targets>(gfb_graph_from_edges, gfb_graph_from_edges_i32), n,
                    detail::same_length(from, to), from.data(), to.data(), detail::weights_of(from, weights), base);
    }
    /// Row-major: the last axis varies fastest.
    static Graph from_lattice(const std::vector<std::int64_t> &shape) {
        return make(gfb_graph_from_lattice, shape.data(), static_cast<std::int32_t>(shape.size()));
    }
    template <class Shape, class = detail::Element<const Shape>> static Graph from_lattice(const Shape &shape) {
        const detail::Input<std::int64_t> lengths(shape);
        return make(gfb_graph_from_lattice, lengths.data(), static_cast<std::int32_t>(lengths.size()));
    }
    template <class Length, std::size_t dims> static Graph from_lattice(const Length (&shape)[dims]) {
        return from_lattice(View<const Length>(shape, dims));
    }

    template <class Eptr = detail::Integers, class Eind = detail::Integers>
    static Graph from_mesh_nodal(std::int64_t nodes, const Eptr &eptr, const Eind &eind, int base = 0) {
        const detail::Indices<Eptr, Eind> starts(eptr), entries(eind);
        return make(detail::by_index<Eptr, Eind>(gfb_graph_from_mesh_nodal, gfb_graph_from_mesh_nodal_i32),
                    detail::rows(starts, entries, base), nodes, starts.data(), entries.data(), base);
    }
    template <class Eptr = detail::Integers, class Eind = detail::Integers>
    static Graph from_mesh_dual(std::int64_t nodes, const Eptr &eptr, const Eind &eind, int common, int base = 0) {
        const detail::Indices<Eptr, Eind> starts(eptr), entries(eind);
        return make(detail::by_index<Eptr, Eind>(gfb_graph_from_mesh_dual, gfb_graph_from_mesh_dual_i32),
                    detail::rows(starts, entries, base), nodes, starts.data(), entries.data(), common, base);
    }

    /// `cells` holds an array for each cell, as std::vector<std::array<int, 3>> does. They may differ in length.
    template <class Cells = detail::Cells, detail::IfRows<Cells> = 0>
    static Graph from_table_nodal(std::int64_t nodes, const Cells &cells, Numbering numbering = {}) {
        const detail::Table<std::int64_t> table(cells, numbering.padding);
        return make(gfb_graph_from_table_nodal, detail::length(cells), nodes, table.entries.data(), table.width,
                    numbering.padding, numbering.base);
    }
    template <class Cells = detail::Cells, detail::IfRows<Cells> = 0>
    static Graph from_table_dual(std::int64_t nodes, const Cells &cells, int common, Numbering numbering = {}) {
        const detail::Table<std::int64_t> table(cells, numbering.padding);
        return make(gfb_graph_from_table_dual, detail::length(cells), nodes, table.entries.data(), table.width,
                    numbering.padding, common, numbering.base);
    }
    /// `table` is flat: `width` entries for one cell after another.
    template <class Flat = detail::Integers>
    static Graph from_table_nodal(std::int64_t nodes, const Flat &table, std::int64_t width, Numbering numbering = {}) {
        return make(detail::by_index<Flat>(gfb_graph_from_table_nodal, gfb_graph_from_table_nodal_i32),
                    cell_count(table, width), nodes, detail::Indices<Flat>(table).data(), width, numbering.padding,
                    numbering.base);
    }
    template <class Flat = detail::Integers>
    static Graph from_table_dual(std::int64_t nodes, const Flat &table, std::int64_t width, int common,
                                 Numbering numbering = {}) {
        return make(detail::by_index<Flat>(gfb_graph_from_table_dual, gfb_graph_from_table_dual_i32),
                    cell_count(table, width), nodes, detail::Indices<Flat>(table).data(), width, numbering.padding,
                    common, numbering.base);
    }

    /// Joins each point to its k nearest, and sets the coordinates. `xyz` runs x0 y0 x1 y1 ...
    static Graph from_points(const detail::Doubles &xyz, int dims, int k = 6) {
        return make(gfb_graph_from_points, xyz.data(), detail::point_count(xyz, dims), dims, k);
    }
    /// `points` holds an array for each point.
    template <class Points, detail::IfRows<Points> = 0> static Graph from_points(const Points &points, int k = 6) {
        const auto table = detail::table_of_points(points);
        return from_points(table.entries, static_cast<int>(table.width), k);
    }
    static Graph read(const std::string &path) { return make(gfb_graph_read, path.c_str()); }

    /// `xyz` runs x0 y0 x1 y1 ...
    void set_coordinates(const detail::Doubles &xyz, int dims) {
        detail::check(gfb_graph_set_coordinates(get(), xyz.data(), detail::point_count(xyz, dims), dims));
    }
    /// `points` holds an array for each vertex.
    template <class Points, detail::IfRows<Points> = 0> void set_coordinates(const Points &points) {
        const auto table = detail::table_of_points(points);
        set_coordinates(table.entries, static_cast<int>(table.width));
    }
    void set_volumes(const detail::Doubles &volumes) {
        detail::check(gfb_graph_set_volumes(get(), volumes.data(), detail::length(volumes)));
    }
    std::int64_t size() const { return detail::result<std::int64_t>(gfb_graph_size, get()); }
    std::int64_t edge_count() const { return detail::result<std::int64_t>(gfb_graph_edge_count, get()); }

private:
    template <class Flat> static std::int64_t cell_count(const Flat &table, std::int64_t width) {
        detail::require(width > 0 && detail::length(table) % width == 0, "the table must hold width entries a cell");
        return detail::length(table) / width;
    }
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

    static Plan load(const detail::Stored &saved) {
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
    std::vector<std::int64_t> aggregates(int level) const { return listed<std::int64_t>(gfb_aggregates, level); }
    std::vector<double> volumes() const { return listed<double>(gfb_plan_volumes); }
    std::vector<double> scales() const { return listed<double>(gfb_scales); }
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

    template <class In = detail::Reals, class Out> void forward(const In &signal, Out &&coeffs) const {
        map(gfb_forward, gfb_forward_f32, signal, coeffs);
    }
    template <class In = detail::Reals, class Out> void inverse(const In &coeffs, Out &&signal) const {
        map(gfb_inverse, gfb_inverse_f32, coeffs, signal);
    }
    template <class In = detail::Reals, class Out> void forward(const In &signals, Out &&coeffs, Batch batch) const {
        map_batch(detail::by_real<In>(gfb_forward_batch, gfb_forward_batch_f32), signals, coeffs, batch);
    }
    template <class In = detail::Reals, class Out> void inverse(const In &coeffs, Out &&signals, Batch batch) const {
        map_batch(detail::by_real<In>(gfb_inverse_batch, gfb_inverse_batch_f32), coeffs, signals, batch);
    }
    template <class In = detail::Reals> auto forward(const In &signal) const {
        return detail::like(signal, [&](auto &coeffs) { forward(signal, coeffs); });
    }
    template <class In = detail::Reals> auto inverse(const In &coeffs) const {
        return detail::like(coeffs, [&](auto &signal) { inverse(coeffs, signal); });
    }
    template <class Out> void basis_vector(std::int64_t index, Out &&vector) const {
        const auto call = detail::by_real<Out>(gfb_basis_vector, gfb_basis_vector_f32);
        detail::check(call(get(), index, std::data(vector), detail::length(vector)));
    }
    template <class T = double> std::vector<T> basis_vector(std::int64_t index) const {
        auto vector = detail::zeros<T>(size());
        basis_vector(index, vector);
        return vector;
    }

    template <class In = detail::Reals, class Out> void filter(const In &signal, Out &&filtered, std::int64_t k) const {
        map(gfb_filter, gfb_filter_f32, signal, filtered, k);
    }
    template <class In = detail::Reals> auto filter(const In &signal, std::int64_t k) const {
        return detail::like(signal, [&](auto &filtered) { filter(signal, filtered, k); });
    }
    template <class In = detail::Reals> Terms<detail::Element<In>> terms(const In &signal, std::int64_t k) const {
        detail::require(0 <= k && k <= detail::length(signal), "k must be from 0 to the signal's length");
        Terms<detail::Element<In>> kept{detail::zeros<std::int64_t>(k), detail::zeros<detail::Element<In>>(k)};
        measure(gfb_terms, gfb_terms_f32, signal, kept.indices.data(), kept.values.data(), k);
        return kept;
    }
    template <class Values = detail::Reals, class Out>
    void from_terms(const detail::Input<std::int64_t> &indices, const Values &values, Out &&signal) const {
        const auto call = detail::by_real<Values>(gfb_from_terms, gfb_from_terms_f32);
        detail::check(call(get(), indices.data(), std::data(values), detail::same_length(indices, values),
                           std::data(signal), detail::length(signal)));
    }
    template <class Values = detail::Reals>
    auto from_terms(const detail::Input<std::int64_t> &indices, const Values &values) const {
        auto signal = detail::zeros<detail::Element<Values>>(size());
        from_terms(indices, values, signal);
        return signal;
    }
    template <class In = detail::Reals> std::int64_t terms_needed(const In &signal, double error) const {
        std::int64_t k = 0;
        measure(gfb_terms_needed, gfb_terms_needed_f32, signal, error, &k);
        return k;
    }
    template <class In = detail::Reals> std::vector<detail::Element<In>> error_curve(const In &signal) const {
        auto errors = detail::zeros<detail::Element<In>>(size() + 1);
        measure(gfb_error_curve, gfb_error_curve_f32, signal, errors.data(), detail::length(errors));
        return errors;
    }

    template <class In = detail::Reals, class Out>
    void filter_levels(const In &signal, Out &&filtered, const detail::Doubles &gains) const {
        map(gfb_filter_levels, gfb_filter_levels_f32, signal, filtered, gains.data(), detail::length(gains));
    }
    template <class In = detail::Reals> auto filter_levels(const In &signal, const detail::Doubles &gains) const {
        return detail::like(signal, [&](auto &filtered) { filter_levels(signal, filtered, gains); });
    }
    template <class In = detail::Reals> std::vector<double> level_energies(const In &signal) const {
        auto energies = detail::zeros<double>(levels() + 1);
        measure(gfb_level_energies, gfb_level_energies_f32, signal, energies.data(), detail::length(energies));
        return energies;
    }

    template <class In = detail::Reals, class Out>
    void filter_scales(const In &signal, Out &&filtered, const detail::Doubles &scales, const detail::Doubles &gains) const {
        map(gfb_filter_scales, gfb_filter_scales_f32, signal, filtered, scales.data(), gains.data(),
            detail::same_length(scales, gains));
    }
    template <class In = detail::Reals>
    auto filter_scales(const In &signal, const detail::Doubles &scales, const detail::Doubles &gains) const {
        return detail::like(signal, [&](auto &filtered) { filter_scales(signal, filtered, scales, gains); });
    }
    /// Of `count` signals stored one after another, in the bins between the `edges`.
    template <class In = detail::Reals>
    Spectrum spectrum(const In &signals, const detail::Doubles &edges, std::int64_t count = 1) const {
        const std::int64_t bins = detail::length(edges) - 1;
        detail::require(bins > 0, "edges must hold at least 2 scales");
        Spectrum sums{detail::zeros<double>(bins), detail::zeros<std::int64_t>(bins)};
        detail::check(detail::by_real<In>(gfb_spectrum, gfb_spectrum_f32)(get(), std::data(signals),
            signal_length(signals, count), count, edges.data(), sums.energies.data(), sums.terms.data(), bins));
        return sums;
    }

    template <class In = detail::Reals> double estimate_threshold(const In &signal) const {
        double threshold = 0;
        measure(gfb_estimate_threshold, gfb_estimate_threshold_f32, signal, &threshold);
        return threshold;
    }
    template <class In = detail::Reals, class Out>
    void denoise(const In &signal, Out &&denoised, Threshold mode, double threshold) const {
        map(gfb_denoise, gfb_denoise_f32, signal, denoised, static_cast<std::int32_t>(mode), threshold);
    }
    template <class In = detail::Reals> auto denoise(const In &signal, Threshold mode, double threshold) const {
        return detail::like(signal, [&](auto &denoised) { denoise(signal, denoised, mode, threshold); });
    }
    template <class In = detail::Reals, class Out> void denoise_auto(const In &signal, Out &&denoised) const {
        map(gfb_denoise_auto, gfb_denoise_auto_f32, signal, denoised);
    }
    template <class In = detail::Reals> auto denoise_auto(const In &signal) const {
        return detail::like(signal, [&](auto &denoised) { denoise_auto(signal, denoised); });
    }

    /// The best basis for `count` signals stored one after another.
    template <class In = detail::Reals> Plan adapt(const In &signals, std::int64_t count = 1) const {
        return make(detail::by_real<In>(gfb_adapt, gfb_adapt_f32), get(), std::data(signals),
                    signal_length(signals, count), count);
    }
    Bytes choice() const { return detail::bytes_of(gfb_choice, get()); }
    Plan with_choice(const detail::Stored &choice) const {
        return make(gfb_with_choice, get(), choice.data(), detail::length(choice));
    }

private:
    static constexpr int basis_flags = GFB_WAVELET | GFB_ADAPTED | GFB_SMOOTH;
    int flags() const { return detail::result<std::int32_t>(gfb_plan_flags, get()); }

    template <class... Call> static Plan make(Call... call) {
        return Plan(detail::result<gfb_plan *>(call...));
    }
    /// One value for each vertex or coefficient.
    template <class T, class Call, class... Rest> std::vector<T> listed(Call call, Rest... rest) const {
        auto values = detail::zeros<T>(size());
        detail::check(call(get(), rest..., values.data(), size()));
        return values;
    }
    template <class In> static std::int64_t signal_length(const In &signals, std::int64_t count) {
        detail::require(count > 0 && detail::length(signals) % count == 0,
                        "the array must hold count signals, and count must be 1 or more");
        return detail::length(signals) / count;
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
        const std::int64_t n = size();
        detail::require(detail::fits(n, batch, detail::same_length(in, out)), "the batch reaches past the end of the arrays");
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

    static Codec load(const detail::Stored &saved) {
        return Codec(detail::result<gfb_codec *>(gfb_codec_load, saved.data(), detail::length(saved)));
    }
    Bytes save() const { return detail::bytes_of(gfb_codec_save, get()); }

    std::int64_t size() const { return detail::result<std::int64_t>(gfb_codec_size, get()); }
    std::int64_t bytes() const { return detail::result<std::int64_t>(gfb_codec_bytes, get()); }

    /// `fill` is rounded to the signal's type.
    template <class In = detail::Reals>
    Bytes compress(const In &signal, Bound mode, double bound, double fill = no_fill,
                   Component component = {}) const {
        const auto [start, n] = locate(signal, component);
        const auto capacity = detail::result<std::int64_t>(gfb_compress_bound, n);
        return detail::packed(capacity, detail::by_real<In>(gfb_compress_strided, gfb_compress_strided_f32), get(),
                              start, n, component.count, static_cast<detail::Element<In>>(fill),
                              static_cast<std::int32_t>(mode), bound);
    }
    template <class Out>
    void decompress(const detail::Stored &stream, Out &&signal, Component component = {}) const {
        const auto [start, n] = locate(signal, component);
        const auto call = detail::by_real<Out>(gfb_decompress_strided, gfb_decompress_strided_f32);
        detail::check(call(get(), stream.data(), detail::length(stream), start, n, component.count));
    }
    /// A stream of floats is widened unless you ask for `decompress<float>`.
    template <class T = double> std::vector<T> decompress(const detail::Stored &stream) const {
        auto signal = detail::zeros<T>(size());
        decompress(stream, signal);
        return signal;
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

inline StreamInfo stream_info(const detail::Stored &stream) {
    std::int64_t n = 0;
    std::int32_t value_type = 0, mode = 0, format = 0;
    double bound = 0;
    detail::check(gfb_stream_info(stream.data(), detail::length(stream), &n, &value_type, &mode, &bound, &format));
    return {n, static_cast<ValueType>(value_type), static_cast<Bound>(mode), bound, format};
}

/// Compresses or decompresses a run step by step. One thread at a time may use it.
class Series : public detail::Owner<gfb_series, gfb_series_free> {
public:
    Series() = default;
    /// A step is `layers` signals, one after another until you set strides.
    explicit Series(const Codec &codec, std::int64_t layers = 1)
        : Owner(detail::result<gfb_series *>(gfb_series_new, codec.get(), layers)), n_(codec.size()),
          layers_{layers, 1, n_} {}

    /// Vertex v of layer l is at `v * stride + l * distance`. A column's layers together are (layers, 1).
    void set_strides(std::int64_t stride, std::int64_t distance) {
        detail::check(gfb_series_set_strides(get(), stride, distance));
        layers_ = {layers_.count, stride, distance};
    }
    /// The next frame is a key frame.
    void restart() { detail::check(gfb_series_restart(get())); }
    /// The step of the next frame, from 0.
    std::int64_t step() const { return detail::result<std::int64_t>(gfb_series_step, get()); }
    std::int64_t bytes() const { return detail::result<std::int64_t>(gfb_series_bytes, get()); }

    /// The next step's frame. `fill` is rounded to the signal's type.
    template <class In = detail::Reals> Bytes compress(const In &signal, Bound mode, double bound, double fill = no_fill) {
        const std::int64_t count = value_count(signal);
        detail::check(gfb_series_set_fill(get(), static_cast<detail::Element<In>>(fill)));
        return detail::packed(detail::result<std::int64_t>(gfb_series_bound, get()),
                              detail::by_real<In>(gfb_series_compress, gfb_series_compress_f32), get(),
                              std::data(signal), count, static_cast<std::int32_t>(mode), bound);
    }
    template <class Out> void decompress(const detail::Stored &frame, Out &&signal) {
        const auto call = detail::by_real<Out>(gfb_series_decompress, gfb_series_decompress_f32);
        detail::check(call(get(), frame.data(), detail::length(frame), std::data(signal), value_count(signal)));
    }
    /// For strides that leave no gaps. Floats are widened unless you ask for `decompress<float>`.
    template <class T = double> std::vector<T> decompress(const detail::Stored &frame) {
        auto signal = detail::zeros<T>(n_ * layers_.count);
        decompress(frame, signal);
        return signal;
    }

private:
    /// Only strides that leave gaps allow an array that is longer than the step.
    template <class Array> std::int64_t value_count(const Array &array) const {
        const std::int64_t count = n_ * layers_.count;
        if (detail::fits(n_, layers_, count)) return detail::length(array);
        detail::require(detail::fits(n_, layers_, detail::length(array)), "the strides reach past the end of the array");
        return count;
    }

    std::int64_t n_ = 0;
    Batch layers_{};
};

/// Of the frame at the front of `bytes`.
inline FrameInfo frame_info(const detail::Stored &bytes) {
    std::int64_t size = 0, step = 0;
    const auto is_key = detail::result<std::int32_t>(gfb_frame_info, bytes.data(), detail::length(bytes), &size, &step);
    return {size, step, is_key != 0};
}

} // namespace gfb

#endif // GFB_HPP
