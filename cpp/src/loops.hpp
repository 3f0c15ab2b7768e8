// Loops over rows, in forms that compilers vectorise.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

#include "cpu.hpp"

namespace bnpci::detail {

/// Sum of term(i) for i < n, in eight lanes so that the compiler may use vector instructions.
template <class Term>
double sum_of(std::size_t n, const Term& term) {
  return vectorised([=] {
    std::array<double, 8> lanes{};
    const std::size_t blocks = n / lanes.size();
    for (std::size_t block = 0; block < blocks; ++block) {
      for (std::size_t k = 0; k < lanes.size(); ++k) lanes[k] += term(block * lanes.size() + k);
    }
    double sum = 0;
    for (std::size_t i = blocks * lanes.size(); i < n; ++i) sum += term(i);
    for (const double lane : lanes) sum += lane;
    return sum;
  });
}

template <class Body>
void for_rows(std::size_t n, const Body& body) {
  vectorised([=] {
    for (std::size_t i = 0; i < n; ++i) body(i);
  });
}

template <class A, class B>
double dot(const A* a, const B* b, std::size_t n) {
  return sum_of(n, [=](std::size_t i) { return double{a[i]} * b[i]; });
}

template <class T>
double mean_of(const T* values, std::size_t n) {
  return sum_of(n, [=](std::size_t i) { return double{values[i]}; }) / static_cast<double>(n);
}

/// The least and the greatest of value(i) for i < n, which must not be 0.
template <class Value>
auto extremes_of(std::size_t n, const Value& value) {
  return vectorised([=] {
    std::array<decltype(value(0)), 8> low{};
    low.fill(value(0));
    auto high = low;
    std::size_t i = 0;
    for (; i + low.size() <= n; i += low.size()) {
      for (std::size_t k = 0; k < low.size(); ++k) {
        low[k] = value(i + k) < low[k] ? value(i + k) : low[k];
        high[k] = value(i + k) > high[k] ? value(i + k) : high[k];
      }
    }
    std::pair range(*std::min_element(low.begin(), low.end()),
                    *std::max_element(high.begin(), high.end()));
    for (; i < n; ++i) range = {std::min(range.first, value(i)), std::max(range.second, value(i))};
    return range;
  });
}

template <class T>
std::pair<T, T> extremes(const T* values, std::size_t n) {
  return extremes_of(n, [=](std::size_t i) { return values[i]; });
}

/// Subtracts the mean, and returns the sum of squares that is left.
inline double centre(double* values, std::size_t n) {
  const double mean = mean_of(values, n);
  for_rows(n, [=](std::size_t i) { values[i] -= mean; });
  return dot(values, values, n);
}

}  // namespace bnpci::detail
