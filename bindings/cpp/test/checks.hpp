// What the tests share.

#pragma once

#include <gfb.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <numeric>

#define EXPECT(...) expect((__VA_ARGS__), #__VA_ARGS__, __LINE__)
#define FAILS(status, words, ...) expect(fails(status, words, [&] { __VA_ARGS__; }), #__VA_ARGS__, __LINE__)

using gfb::Bound, gfb::Codec, gfb::Graph, gfb::Plan;
using Doubles = std::vector<double>;
using Ints = std::vector<int>;
using Longs = std::vector<long long>;

inline void expect(bool holds, const char *text, int line) {
    if (holds) return;
    std::cerr << "line " << line << ": " << text << '\n';
    std::exit(1);
}

template <class Body> bool fails(gfb_status status, const std::string &words, Body body) {
    try {
        body();
    } catch (const gfb::Error &error) {
        return error.status() == status && std::string(error.what()).find(words) != std::string::npos;
    }
    return false;
}

template <class A, class B> double gap(const A &a, const B &b) {
    double largest = a.size() == b.size() ? 0 : INFINITY;
    for (std::size_t i = 0; i < std::min(a.size(), b.size()); i++) {
        const double difference = std::abs(double(a[i]) - double(b[i]));
        largest = std::isnan(difference) ? INFINITY : std::max(largest, difference);
    }
    return largest;
}

template <class T> double energy(const std::vector<T> &u) {
    return std::inner_product(u.begin(), u.end(), u.begin(), 0.0);
}

template <class T> std::vector<T> wave(std::size_t n) {
    std::vector<T> u(n);
    for (std::size_t v = 0; v < n; v++) u[v] = T(std::sin(double(v) / 9) + double(v) / 50);
    return u;
}
