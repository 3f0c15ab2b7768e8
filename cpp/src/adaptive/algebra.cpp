#include "adaptive/algebra.hpp"

#include <cmath>

namespace bnpci::detail {

namespace {

/// Most bands are too narrow to repay vector instructions.
double short_dot(const double* a, const double* b, std::size_t n) {
  if (n >= 16) return dot(a, b, n);
  double sum = 0;
  for (std::size_t i = 0; i < n; ++i) sum += a[i] * b[i];
  return sum;
}

}  // namespace

double Cholesky::factorise(double ridge, double tolerance) {
  double freedom = 0;
  for (std::size_t row = 0; row < size_; ++row) {
    const double diagonal = at(row, row);
    double pivot = diagonal + ridge;
    for (std::size_t column = first(row); column < row; ++column) {
      const std::size_t from = first(row);
      double value = at(row, column) - short_dot(&at(row, from), &at(column, from), column - from);
      value *= at(column, column);
      at(row, column) = value;
      pivot -= value * value;
    }
    const bool kept = pivot > tolerance * diagonal && pivot > 1e-12;
    at(row, row) = kept ? 1 / std::sqrt(pivot) : 0;
    if (kept) freedom += 1 - ridge / pivot;
  }
  return freedom;
}

double Cholesky::forward(double* b) const {
  double squares = 0;
  if (band_ == 1) {  // every curve: worth keeping the last value in a register
    double last = 0;
    for (std::size_t row = 0; row < size_; ++row) {
      const double inverse = entries_[2 * row + 1];
      b[row] = last = b[row] * inverse - entries_[2 * row] * inverse * last;
      squares += last * last;
    }
    return squares;
  }
  for (std::size_t row = 0; row < size_; ++row) {
    const std::size_t from = first(row);
    const double value = b[row] - short_dot(&entries_[index(row, from)], b + from, row - from);
    b[row] = value * entries_[index(row, row)];
    squares += b[row] * b[row];
  }
  return squares;
}

double Cholesky::log_determinant() const {
  double sum = 0;
  for (std::size_t row = 0; row < size_; ++row) {
    if (const double inverse = entries_[index(row, row)]; inverse > 0) sum -= 2 * std::log(inverse);
  }
  return sum;
}

void Cholesky::backward(double* b) const {
  for (std::size_t row = size_; row-- > 0;) {
    b[row] *= entries_[index(row, row)];
    for (std::size_t k = first(row); k < row; ++k) b[k] -= entries_[index(row, k)] * b[row];
  }
}

}  // namespace bnpci::detail
