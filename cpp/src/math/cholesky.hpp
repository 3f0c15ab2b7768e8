// The little linear algebra that the regression needs.
#pragma once

#include <cstddef>
#include <vector>

#include "math/f64x4.hpp"
#include "runtime/loops.hpp"

namespace bnpci::detail {

/// A positive semidefinite band matrix, and then its Cholesky factor L. A column that earlier
/// ones explain is dropped: its part of every solution is 0.
class Cholesky {
 public:
  Cholesky() = default;
  /// `band` counts the diagonals below the main one; `size - 1` makes the matrix dense.
  Cholesky(std::size_t size, std::size_t band)
      : size_(size), band_(band), entries_(size * (band + 1)) {}
  /// From the lower triangle of a dense matrix.
  Cholesky(const std::vector<double>& square, std::size_t size);

  /// The entry at row >= column, until `factorise` is called.
  double& at(std::size_t row, std::size_t column) { return entries_[index(row, column)]; }

  /// Adds `ridge` to the diagonal and factorises. Returns the degrees of freedom of a fit.
  /// A column is dropped if earlier ones leave no more than `tolerance` of its sum of squares.
  double factorise(double ridge, double tolerance = 1e-9);

  /// Replaces b by inverse(L) b, and returns its squared length: the sum of squares explained.
  double forward(double* b) const;
  /// Turns the result of `forward` into coefficients.
  void backward(double* b) const;

  /// Whether `factorise` kept a column.
  [[nodiscard]] bool kept(std::size_t column) const { return entries_[index(column, column)] > 0; }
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
