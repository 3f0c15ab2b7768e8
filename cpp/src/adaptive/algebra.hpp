// The little linear algebra that the regression needs.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "cpu.hpp"
#include "quad.hpp"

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

template <class T>
std::pair<T, T> extremes(const T* values, std::size_t n) {
  return vectorised([=] {
    std::array<T, 8> low{};
    low.fill(values[0]);
    std::array<T, 8> high = low;
    std::size_t i = 0;
    for (; i + low.size() <= n; i += low.size()) {
      for (std::size_t k = 0; k < low.size(); ++k) {
        low[k] = values[i + k] < low[k] ? values[i + k] : low[k];
        high[k] = values[i + k] > high[k] ? values[i + k] : high[k];
      }
    }
    std::pair range(*std::min_element(low.begin(), low.end()),
                    *std::max_element(high.begin(), high.end()));
    for (; i < n; ++i)
      range = {std::min(range.first, values[i]), std::max(range.second, values[i])};
    return range;
  });
}

/// Subtracts the mean, and returns the sum of squares that is left.
inline double centre(double* values, std::size_t n) {
  const double mean = mean_of(values, n);
  for_rows(n, [=](std::size_t i) { values[i] -= mean; });
  return dot(values, values, n);
}

/// A positive semidefinite band matrix, and then its Cholesky factor L. A column that earlier
/// ones explain is dropped: its part of every solution is 0.
class Cholesky {
 public:
  Cholesky() = default;
  /// `band` counts the diagonals below the main one; `size - 1` makes the matrix dense.
  Cholesky(std::size_t size, std::size_t band)
      : size_(size), band_(band), entries_(size * (band + 1)) {}

  /// The entry at row >= column, until `factorise` is called.
  double& at(std::size_t row, std::size_t column) { return entries_[index(row, column)]; }

  /// Adds `ridge` to the diagonal and factorises. Returns the degrees of freedom of a fit.
  /// A column is dropped if earlier ones leave no more than `tolerance` of its sum of squares.
  double factorise(double ridge, double tolerance = 1e-9);

  /// Replaces b by inverse(L) b, and returns its squared length: the sum of squares explained.
  double forward(double* b) const;
  /// Turns the result of `forward` into coefficients.
  void backward(double* b) const;

  /// Over the columns that were kept.
  [[nodiscard]] double log_determinant() const;
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  double factorise_tridiagonal(double ridge, double tolerance);
  [[nodiscard]] std::size_t index(std::size_t row, std::size_t column) const {
    return (row + 1) * band_ + column;
  }
  [[nodiscard]] std::size_t first(std::size_t row) const { return row > band_ ? row - band_ : 0; }

  std::size_t size_ = 0;
  std::size_t band_ = 0;
  std::vector<double> entries_;  // after factorising, the diagonal holds reciprocals
};

}  // namespace bnpci::detail
