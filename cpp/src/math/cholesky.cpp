#include "math/cholesky.hpp"

#include <cmath>

namespace bnpci::detail {

namespace {

/// Most bands are too narrow to repay vector instructions.
double short_dot(const double* a, const double* b, std::size_t n) {
  if (n >= 24) return dot(a, b, n);
  double even = 0;
  double odd = 0;
  std::size_t i = 0;
  for (; i + 2 <= n; i += 2) {
    even += a[i] * b[i];
    odd += a[i + 1] * b[i + 1];
  }
  return i < n ? even + odd + a[i] * b[i] : even + odd;
}

void subtract_multiple(const double* __restrict of, double factor, std::size_t n,
                       double* __restrict from) {
  for (std::size_t i = 0; i < n; ++i) from[i] -= factor * of[i];
}

bool is_kept(double pivot, double diagonal, double tolerance) {
  return pivot > tolerance * diagonal && pivot > 1e-12;
}

}  // namespace

/// Every curve comes here. Each row waits only for the last one's division, not its square root.
double Cholesky::factorise_tridiagonal(double ridge, double tolerance) {
  double freedom = 0;
  double reciprocal = 0;  // of the last pivot
  double inverse = 0;
  for (std::size_t row = 0; row < size_; ++row) {
    const double beside = entries_[2 * row];
    const double diagonal = entries_[2 * row + 1];
    const double pivot = diagonal + ridge - beside * beside * reciprocal;
    const bool kept = is_kept(pivot, diagonal, tolerance);
    reciprocal = kept ? 1 / pivot : 0;
    entries_[2 * row] = beside * inverse;
    entries_[2 * row + 1] = inverse = std::sqrt(reciprocal);
    if (kept) freedom += 1 - ridge * reciprocal;
  }
  return freedom;
}

double Cholesky::factorise(double ridge, double tolerance) {
  if (band_ == 1) return factorise_tridiagonal(ridge, tolerance);
  double freedom = 0;
  std::vector<double> diagonals(size_);
  for (std::size_t row = 0; row < size_; ++row) diagonals[row] = at(row, row);
  std::vector<double> below(band_);
  // A column at a time, so that the updates of the later rows do not wait for each other.
  vectorised([&, band = band_, size = size_, entries = entries_.data(), column = below.data()] {
    for (std::size_t k = 0; k < size; ++k) {
      double* corner = entries + (k + 1) * band + k;
      const double pivot = *corner + ridge;
      const bool kept = is_kept(pivot, diagonals[k], tolerance);
      const double inverse = *corner = kept ? 1 / std::sqrt(pivot) : 0;
      if (kept) freedom += 1 - ridge * inverse * inverse;
      const std::size_t reach = std::min(band, size - 1 - k);
      for (std::size_t i = 0; i < reach; ++i) column[i] = corner[(i + 1) * band] *= inverse;
      for (std::size_t i = 0; i < reach; ++i) {
        subtract_multiple(column, column[i], i + 1, corner + (i + 1) * band + 1);
      }
    }
  });
  return freedom;
}

double Cholesky::forward(double* b) const {
  double squares = 0;
  if (band_ == 1) {  // every curve: worth keeping the last value in a register
    double last = 0;
    const double* entry = entries_.data();
    std::size_t row = 0;
    for (; row + 2 <= size_; row += 2, entry += 4) {  // two rows a step halve the waiting
      const double own = b[row] * entry[1];
      const double carry = entry[0] * entry[1];
      const double next_carry = entry[2] * entry[3];
      const double first = b[row] = own - carry * last;
      b[row + 1] = last = (b[row + 1] * entry[3] - next_carry * own) + next_carry * carry * last;
      squares += first * first + last * last;
    }
    if (row == size_) return squares;
    b[row] = (b[row] - entry[0] * last) * entry[1];
    return squares + b[row] * b[row];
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
